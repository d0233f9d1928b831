//! Builds patterns in which `notAllowed` and `empty` are already simplified (sections 4.20 and 4.21).

use super::grammar::{Define, NameClass, NameClassId, Pattern, PatternId, PatternKind, Place};
use super::syntax::{Operator, Wrapper};

/// The parts of a grammar, reachable or not. A define's name is empty unless the schema gives it one.
#[derive(Default)]
pub(super) struct Builder {
    pub(super) patterns: Vec<Pattern>,
    pub(super) name_classes: Vec<NameClass>,
    pub(super) defines: Vec<Define>,
    pub(super) pattern_names: Vec<(PatternId, String)>,
}

impl Builder {
    pub(super) fn kind(&self, id: PatternId) -> &PatternKind {
        &self.patterns[id.0].kind
    }

    pub(super) fn add(&mut self, kind: PatternKind, place: Place) -> PatternId {
        use PatternKind::{
            Attribute, Choice, Data, Empty, Group, Interleave, List, NotAllowed, OneOrMore,
        };
        let not_allowed = |id| matches!(self.kind(id), NotAllowed);
        let empty = |id| matches!(self.kind(id), Empty);
        let kind = match kind {
            Attribute(_, p) | List(p) | OneOrMore(p) | Group(p, _) | Interleave(p, _)
                if not_allowed(p) =>
            {
                return p;
            }
            Group(_, q) | Interleave(_, q) if not_allowed(q) => return q,
            Choice(p, q) | Choice(q, p) if not_allowed(p) => return q,
            Data(data, Some(except)) if not_allowed(except) => Data(data, None),
            Group(p, q) | Group(q, p) | Interleave(p, q) | Interleave(q, p) if empty(p) => {
                return q;
            }
            OneOrMore(p) if empty(p) => return p,
            Choice(p, q) if empty(p) && empty(q) => return p,
            Choice(p, q) if empty(q) => Choice(q, p),
            other => other,
        };
        self.patterns.push(Pattern { kind, place });
        PatternId(self.patterns.len() - 1)
    }

    /// Sections 4.13 to 4.15.
    pub(super) fn wrap(&mut self, wrapper: Wrapper, inner: PatternId, place: Place) -> PatternId {
        let kind = match wrapper {
            Wrapper::List => PatternKind::List(inner),
            Wrapper::OneOrMore => PatternKind::OneOrMore(inner),
            Wrapper::Mixed => PatternKind::Interleave(inner, self.add(PatternKind::Text, place)),
            Wrapper::Optional => PatternKind::Choice(inner, self.add(PatternKind::Empty, place)),
            Wrapper::ZeroOrMore => {
                let repeated = self.add(PatternKind::OneOrMore(inner), place);
                PatternKind::Choice(repeated, self.add(PatternKind::Empty, place))
            }
        };
        self.add(kind, place)
    }

    pub(super) fn operation(
        &mut self,
        operator: Operator,
        operands: &[PatternId],
        place: Place,
    ) -> PatternId {
        let kind = match operator {
            Operator::Choice => PatternKind::Choice,
            Operator::Group => PatternKind::Group,
            Operator::Interleave => PatternKind::Interleave,
        };
        balanced(operands, &mut |left, right| {
            self.add(kind(left, right), place)
        })
    }

    pub(super) fn add_name_class(&mut self, name_class: NameClass) -> NameClassId {
        self.name_classes.push(name_class);
        NameClassId(self.name_classes.len() - 1)
    }

    pub(super) fn name_choice(&mut self, members: &[NameClassId]) -> NameClassId {
        balanced(members, &mut |left, right| {
            self.add_name_class(NameClass::Choice(left, right))
        })
    }
}

/// Joins one item or more, in order, into a tree of the least height.
fn balanced<T: Copy>(items: &[T], join: &mut impl FnMut(T, T) -> T) -> T {
    if let [only] = items {
        return *only;
    }
    let (left, right) = items.split_at(items.len().div_ceil(2));
    let (left, right) = (balanced(left, join), balanced(right, join));
    join(left, right)
}
