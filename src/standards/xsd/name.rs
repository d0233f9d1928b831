//! Universal names, as in sections 2.1 and 3.1 of the MSL paper.

use std::fmt;
use std::sync::Arc;

/// The paper's six symbol spaces, and that of identity constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SymbolSpace {
    Element,
    Attribute,
    Type,
    AttributeGroup,
    ModelGroup,
    Notation,
    IdentityConstraint,
}

impl SymbolSpace {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Element => "element",
            Self::Attribute => "attribute",
            Self::Type => "type",
            Self::AttributeGroup => "attributeGroup",
            Self::ModelGroup => "modelGroup",
            Self::Notation => "notation",
            Self::IdentityConstraint => "identityConstraint",
        }
    }
}

/// A name that only one component of a schema has. It prints in the paper's long form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UniversalName {
    /// The target namespace of the component's file, even if the component is unqualified.
    pub(crate) namespace: Arc<str>,
    pub(crate) path: Arc<[Step]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub(crate) space: SymbolSpace,
    /// `None` for an anonymous type.
    pub(crate) local: Option<Arc<str>>,
    /// Counts, from 1, the components that would otherwise share the name: locals in document
    /// order, and after a redefinition what it replaces. From 2 on it prints as in `a~2`.
    pub(crate) ordinal: usize,
}

impl fmt::Display for UniversalName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.namespace)?;
        for (index, step) in self.path.iter().enumerate() {
            let separator = if index == 0 { '#' } else { '/' };
            let local = step.local.as_deref().unwrap_or("*");
            write!(out, "{separator}{}::{local}", step.space.name())?;
            if step.ordinal > 1 {
                write!(out, "~{}", step.ordinal)?;
            }
        }
        Ok(())
    }
}
