//! Wildcards, with their union and intersection.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::node::Node;
use crate::standards::datatypes::names::tokens;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Wildcard {
    pub(crate) namespaces: Namespaces,
    pub(crate) process: ProcessContents,
}

/// A set of namespaces. The empty string stands for no namespace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Namespaces {
    Only(BTreeSet<Arc<str>>),
    Except(BTreeSet<Arc<str>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProcessContents {
    Strict,
    Lax,
    Skip,
}

impl Wildcard {
    /// That of `anyType`.
    pub(super) const ANY_LAX: Self = Self {
        namespaces: Namespaces::Except(BTreeSet::new()),
        process: ProcessContents::Lax,
    };

    /// Reads an `any` or `anyAttribute`.
    pub(super) fn read(node: Node) -> Self {
        let target = &node.file.namespace;
        let member = |token| match token {
            "##targetNamespace" => target.clone(),
            "##local" => "".into(),
            uri => Arc::from(uri),
        };
        let namespaces = match node.get("namespace").unwrap_or("##any") {
            "##any" => Namespaces::Except(BTreeSet::new()),
            "##other" => Namespaces::Except([target.clone(), "".into()].into()),
            list => Namespaces::Only(tokens(list).map(member).collect()),
        };
        let process = match node.get("processContents") {
            Some("lax") => ProcessContents::Lax,
            Some("skip") => ProcessContents::Skip,
            _ => ProcessContents::Strict,
        };
        Self {
            namespaces,
            process,
        }
    }

    /// Keeps the `processContents` of `self`.
    pub(super) fn intersection(self, other: Self) -> Self {
        Self {
            namespaces: self.namespaces.intersection(other.namespaces),
            ..self
        }
    }

    /// Keeps the `processContents` of `self`.
    pub(super) fn union(self, other: Self) -> Self {
        let neither = self
            .namespaces
            .complement()
            .intersection(other.namespaces.complement());
        Self {
            namespaces: neither.complement(),
            ..self
        }
    }
}

impl Namespaces {
    fn complement(self) -> Self {
        match self {
            Self::Only(set) => Self::Except(set),
            Self::Except(set) => Self::Only(set),
        }
    }

    fn intersection(self, other: Self) -> Self {
        match (self, other) {
            (Self::Only(a), Self::Only(b)) => Self::Only(&a & &b),
            (Self::Except(a), Self::Except(b)) => Self::Except(&a | &b),
            (Self::Only(a), Self::Except(b)) | (Self::Except(b), Self::Only(a)) => {
                Self::Only(&a - &b)
            }
        }
    }
}
