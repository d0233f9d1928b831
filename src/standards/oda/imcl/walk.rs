//! Walks over the syntax tree: free variables, calls and substitution.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::syntax::{Call, Expression, Formula, FormulaKind, Span, Term, TermKind};

#[inline]
fn few<T, const N: usize>(items: [T; N]) -> SmallVec<[T; 3]> {
    let mut few = SmallVec::new();
    items.into_iter().for_each(|it| few.push(it));
    few
}

/// Declares a reference to a formula or a term, shared or mutable, with its parts.
macro_rules! node {
    ($(#[$attribute:meta])? $name:ident, $iter:ident $(, $mutable:tt)?) => {
        $(#[$attribute])?
        pub(super) enum $name<'a> {
            Formula(&'a $($mutable)? Formula),
            Term(&'a $($mutable)? Term),
        }

        impl $name<'_> {
            /// What a node binds a variable in comes last.
            pub(super) fn children(self) -> SmallVec<[Self; 3]> {
                use $name::{Formula, Term};
                match self {
                    Formula(formula) => match &$($mutable)? formula.kind {
                        FormulaKind::Truth(_) => SmallVec::new(),
                        FormulaKind::Is(_, term) => few([Term(term)]),
                        FormulaKind::Relation(left, _, right) => few([Term(left), Term(right)]),
                        FormulaKind::Call(call) => call.arguments.$iter().map(Term).collect(),
                        FormulaKind::Not(operand) => few([Formula(operand)]),
                        FormulaKind::Connected(_, parts) => parts.$iter().map(Formula).collect(),
                        FormulaKind::Quantified(binder, body) => {
                            let range = binder.range.$iter();
                            let range = range.map(|range| Term(&$($mutable)? range.set));
                            range.chain([Formula(body)]).collect()
                        }
                    },
                    Term(term) => match &$($mutable)? term.kind {
                        TermKind::Variable(_)
                        | TermKind::Undefined
                        | TermKind::Number(_)
                        | TermKind::Atom(_)
                        | TermKind::String(_)
                        | TermKind::EmptySpotset => SmallVec::new(),
                        TermKind::Collection(members) | TermKind::Catenation(members) => {
                            members.$iter().map(Term).collect()
                        }
                        TermKind::Nomination(pairs) => pairs
                            .$iter()
                            .flat_map(|(name, component)| [Term(name), Term(component)])
                            .collect(),
                        TermKind::Prefix(_, part) | TermKind::Step(part, _) => few([Term(part)]),
                        TermKind::Infix(left, _, right) | TermKind::Pick(left, right) => {
                            few([Term(left), Term(right)])
                        }
                        TermKind::Call(call) => call.arguments.$iter().map(Term).collect(),
                        TermKind::Conditional(condition, then, otherwise) => {
                            few([Formula(condition), Term(then), Term(otherwise)])
                        }
                        TermKind::CollectionOf(such) | TermKind::SpotsetOf(such) => {
                            few([Formula(&$($mutable)? such.condition)])
                        }
                        TermKind::Select(spots, such) => {
                            few([Term(spots), Formula(&$($mutable)? such.condition)])
                        }
                        TermKind::SelectNamed(spots, names) => {
                            let names = names.$iter().map(Term);
                            [Term(spots)].into_iter().chain(names).collect()
                        }
                    },
                }
            }

            /// The variable that it binds in its last child.
            fn binder(&$($mutable)? self) -> Option<&$($mutable)? String> {
                match self {
                    $name::Formula(Formula {
                        kind: FormulaKind::Quantified(binder, _),
                        ..
                    }) => Some(&$($mutable)? binder.variable),
                    $name::Term(Term {
                        kind:
                            TermKind::CollectionOf(such)
                            | TermKind::SpotsetOf(such)
                            | TermKind::Select(_, such),
                        ..
                    }) => Some(&$($mutable)? such.variable),
                    _ => None,
                }
            }
        }
    };
}

node!(
    #[derive(Clone, Copy)]
    Node,
    iter
);
node!(NodeMut, iter_mut, mut);

pub(super) type Names = BTreeSet<String>;

impl<'a> Node<'a> {
    pub(super) fn of(expression: &'a Expression) -> Self {
        match expression {
            Expression::Formula(formula) => Node::Formula(formula),
            Expression::Term(term) => Node::Term(term),
        }
    }

    /// Visits it and all its parts.
    fn each(self, visit: &mut impl FnMut(&Node<'a>)) {
        visit(&self);
        self.children()
            .into_iter()
            .for_each(|child| child.each(visit));
    }

    pub(super) fn free_variables(self) -> Names {
        let mut free = Names::new();
        self.add_free_variables(&mut Vec::new(), &mut free);
        free
    }

    fn add_free_variables(self, bound: &mut Vec<String>, free: &mut Names) {
        if let Node::Term(term) = self
            && let TermKind::Variable(name) = &term.kind
        {
            if !bound.contains(name) && !free.contains(name) {
                free.insert(name.clone());
            }
            return;
        }
        let (children, outer) = (self.children(), bound.len());
        for (at, child) in children.iter().enumerate() {
            // A binder's scope is its last child.
            if at + 1 == children.len()
                && let Some(name) = self.binder()
            {
                bound.push(name.clone());
            }
            child.add_free_variables(bound, free);
        }
        bound.truncate(outer);
    }

    pub(super) fn bound_variables(self) -> Names {
        let mut bound = Names::new();
        self.each(&mut |node| bound.extend(node.binder().cloned()));
        bound
    }

    /// Its calls of defined predicates and operators.
    pub(super) fn calls(self) -> Vec<&'a Call> {
        let mut calls = Vec::new();
        self.each(&mut |node| match *node {
            Node::Formula(Formula {
                kind: FormulaKind::Call(call),
                ..
            })
            | Node::Term(Term {
                kind: TermKind::Call(call),
                ..
            }) => calls.push(call),
            _ => {}
        });
        calls
    }
}

impl NodeMut<'_> {
    /// Gives it and all its parts this place.
    pub(super) fn move_to(mut self, span: Span) {
        match &mut self {
            NodeMut::Formula(formula) => formula.span = span,
            NodeMut::Term(term) => term.span = span,
        }
        (self.children().into_iter()).for_each(|child| child.move_to(span));
    }

    /// Puts `values` for free variables. Bound ones get `suffix`, so that they capture nothing.
    pub(super) fn substitute(mut self, values: &im::HashMap<String, TermKind>, suffix: &str) {
        if let NodeMut::Term(term) = &mut self
            && let TermKind::Variable(name) = &term.kind
        {
            term.kind = values.get(name).unwrap_or(&term.kind).clone();
            return;
        }
        let inner = self.binder().map(|name| {
            let old = std::mem::replace(name, format!("{name}{suffix}"));
            values.update(old, TermKind::Variable(name.clone()))
        });
        for (i, child) in self.children().into_iter().rev().enumerate() {
            child.substitute(inner.as_ref().filter(|_| i == 0).unwrap_or(values), suffix);
        }
    }
}
