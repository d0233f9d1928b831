//! The simple syntax of section 5, as a graph in which children come before their parents.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::base::{InputError, Problem, Source};
use crate::standards::xml::Name;

/// A point in one of the schema's files. `Grammar::locate` gives its file, line and column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(super) file: u32,
    pub(super) offset: u32,
}

/// An index into `Grammar::patterns`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PatternId(pub(crate) usize);

/// An index into `Grammar::name_classes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameClassId(pub(crate) usize);

/// An index into `Grammar::defines`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DefineId(pub(crate) usize);

/// A simplified schema. All that it holds is reachable from `start`.
#[derive(Debug)]
pub(crate) struct Grammar {
    pub(crate) start: PatternId,
    pub(crate) defines: Vec<Define>,
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) name_classes: Vec<NameClass>,
    /// The patterns that the schema has defined, elements aside, with their names.
    pub(crate) pattern_names: Vec<(PatternId, String)>,
    /// The files that were read, the schema's own first.
    pub(crate) sources: Vec<Arc<Source>>,
    pub(crate) has_schematron: bool,
}

/// A `define` with its `element`.
#[derive(Debug)]
pub(crate) struct Define {
    /// An NCName that no other define has.
    pub(crate) name: String,
    pub(crate) name_class: NameClassId,
    pub(crate) content: PatternId,
    pub(crate) place: Place,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) kind: PatternKind,
    pub(crate) place: Place,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    Empty,
    NotAllowed,
    Text,
    Data(Arc<Data>, Option<PatternId>),
    Value(Arc<Value>),
    List(PatternId),
    Attribute(NameClassId, PatternId),
    Ref(DefineId),
    OneOrMore(PatternId),
    Choice(PatternId, PatternId),
    Group(PatternId, PatternId),
    Interleave(PatternId, PatternId),
}

/// A `data` pattern, apart from its `except`.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Data {
    pub(crate) library: String,
    pub(crate) type_name: String,
    pub(crate) params: Vec<(String, String)>,
}

/// Namespaces by prefix, without the default one.
pub(crate) type Prefixes = Arc<BTreeMap<String, String>>;

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub(crate) library: String,
    pub(crate) type_name: String,
    /// The default namespace of the value's context.
    pub(crate) ns: Arc<str>,
    pub(crate) prefixes: Prefixes,
    pub(crate) text: String,
}

/// The optional name classes are `except` children.
#[derive(Debug)]
pub(crate) enum NameClass {
    Name(Name),
    AnyName(Option<NameClassId>),
    NsName(Arc<str>, Option<NameClassId>),
    Choice(NameClassId, NameClassId),
}

impl Grammar {
    pub(crate) fn report(&self, place: Place, problem: impl Into<Problem>) -> InputError {
        place.report(&self.sources, problem)
    }

    pub(super) fn describe(&self, place: Place) -> String {
        self.sources[place.file as usize].describe(place.offset as usize)
    }

    /// The outermost pattern in `top`, itself included, that passes the test.
    pub(super) fn first_within(
        &self,
        top: PatternId,
        test: impl Fn(PatternId) -> bool,
    ) -> Option<PatternId> {
        let (mut pending, mut seen) = (VecDeque::from([top]), FxHashSet::default());
        while let Some(next) = pending.pop_front() {
            if test(next) {
                return Some(next);
            }
            pending.extend(
                self[next]
                    .kind
                    .children()
                    .filter(|&child| seen.insert(child)),
            );
        }
        None
    }
}

impl Place {
    pub(super) fn report(self, sources: &[Arc<Source>], problem: impl Into<Problem>) -> InputError {
        sources[self.file as usize].report_at(self.offset as usize, problem)
    }
}

impl PatternKind {
    /// The patterns directly inside this one. A `Ref` has none.
    pub(crate) fn children(&self) -> impl Iterator<Item = PatternId> + use<> {
        let children = match *self {
            Self::Empty | Self::NotAllowed | Self::Text | Self::Value(_) | Self::Ref(_) => {
                [None, None]
            }
            Self::Data(_, except) => [except, None],
            Self::List(p) | Self::Attribute(_, p) | Self::OneOrMore(p) => [Some(p), None],
            Self::Choice(p, q) | Self::Group(p, q) | Self::Interleave(p, q) => [Some(p), Some(q)],
        };
        children.into_iter().flatten()
    }
}

impl Index<PatternId> for Grammar {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        &self.patterns[id.0]
    }
}

impl Index<NameClassId> for Grammar {
    type Output = NameClass;

    fn index(&self, id: NameClassId) -> &NameClass {
        &self.name_classes[id.0]
    }
}
