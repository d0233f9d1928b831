//! Rules, in the form that the engine runs and the kernel checks.

use serde::{Deserialize, Serialize};

use super::{JudgementId, Mode, SortId};
use crate::logic::builtin::Builtin;
use crate::logic::term::{Collection, ConstructorId, Store, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct RuleId(pub(crate) u32);

/// A variable, by its position in [`Clause::variables`].
pub(crate) type Var = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Pattern {
    Var(Var),
    Ground(Term),
    Construct(ConstructorId, Vec<Pattern>),
    /// A concatenation or union of two or more parts, none of them of the same kind.
    Join(Collection, Vec<Pattern>),
}

impl Pattern {
    pub(crate) fn each_variable(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Pattern::Var(var) => visit(*var),
            Pattern::Ground(_) => {}
            Pattern::Construct(_, parts) | Pattern::Join(_, parts) => {
                parts.iter().for_each(|part| part.each_variable(visit));
            }
        }
    }

    /// Whether `test` holds of all its variables.
    pub(crate) fn all_variables(&self, test: impl Fn(Var) -> bool) -> bool {
        let mut all = true;
        self.each_variable(&mut |var| all &= test(var));
        all
    }

    pub(crate) fn rename(&self, new: &mut impl FnMut(Var) -> Var) -> Pattern {
        let mut each = |parts: &[Pattern]| parts.iter().map(|part| part.rename(new)).collect();
        match self {
            Pattern::Var(var) => Pattern::Var(new(*var)),
            Pattern::Ground(term) => Pattern::Ground(*term),
            Pattern::Construct(constructor, parts) => Pattern::Construct(*constructor, each(parts)),
            Pattern::Join(collection, parts) => Pattern::Join(*collection, each(parts)),
        }
    }

    /// The term that it stands for, if `value` knows all its variables.
    #[inline(always)]
    pub(crate) fn instantiate(
        &self,
        store: &mut Store,
        value: &impl Fn(Var) -> Option<Term>,
    ) -> Option<Term> {
        match self {
            Pattern::Var(var) => value(*var),
            Pattern::Ground(term) => Some(*term),
            Pattern::Construct(_, parts) | Pattern::Join(_, parts) => {
                self.instantiate_parts(parts, store, value)
            }
        }
    }

    fn instantiate_parts(
        &self,
        parts: &[Pattern],
        store: &mut Store,
        value: &impl Fn(Var) -> Option<Term>,
    ) -> Option<Term> {
        let mut terms = crate::logic::builtin::Row::new();
        for part in parts {
            terms.push(part.instantiate(store, value)?);
        }
        match *self {
            Pattern::Construct(constructor, _) => Some(store.construct(constructor, &terms)),
            Pattern::Join(collection, _) => Some(store.join(collection, &terms)),
            Pattern::Var(_) | Pattern::Ground(_) => None,
        }
    }
}

/// A judgement applied to patterns.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Atom {
    pub(crate) judgement: JudgementId,
    pub(crate) arguments: Vec<Pattern>,
}

impl Atom {
    pub(crate) fn rename(&self, new: &mut impl FnMut(Var) -> Var) -> Atom {
        Atom {
            judgement: self.judgement,
            arguments: self.arguments.iter().map(|it| it.rename(new)).collect(),
        }
    }

    /// The positions whose patterns have only variables that `is_bound` accepts.
    pub(crate) fn bound_positions(&self, is_bound: impl Fn(Var) -> bool) -> Mode {
        Mode::of(
            self.arguments
                .iter()
                .map(|argument| argument.all_variables(&is_bound)),
        )
    }
}

/// What stands above the bar.
///
/// A *local* variable (see [`Variable::local`]) belongs to one premise, and appears in its atom
/// only as a whole argument. The loader makes an auxiliary judgement of any body that is more than
/// such an atom.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Premise {
    Holds(Atom),
    Equal(Pattern, Pattern),
    /// The atom holds for no value of its local variables.
    Not(Atom),
    /// `body` holds for each `item` of `range`.
    ForAll {
        item: Var,
        range: Pattern,
        body: Atom,
    },
    /// `result` is the sequence or set `range`, less the items of which `body` is false.
    Select {
        result: Var,
        item: Var,
        index: Option<Var>,
        range: Pattern,
        body: Atom,
    },
    /// `result` is the set of every `item` for which `body` holds.
    Collect {
        result: Var,
        item: Var,
        body: Atom,
    },
}

impl Premise {
    /// The judgement that it asks about, and whether a new instance of that can make it false.
    pub(crate) fn dependency(&self) -> Option<(&Atom, bool)> {
        match self {
            Premise::Equal(..) => None,
            Premise::Holds(atom) | Premise::ForAll { body: atom, .. } => Some((atom, false)),
            Premise::Not(atom)
            | Premise::Select { body: atom, .. }
            | Premise::Collect { body: atom, .. } => Some((atom, true)),
        }
    }

    /// Visits its variables, local ones included.
    pub(crate) fn each_variable(&self, visit: &mut impl FnMut(Var)) {
        if let Some((atom, _)) = self.dependency() {
            atom.arguments
                .iter()
                .for_each(|argument| argument.each_variable(visit));
        }
        match self {
            Premise::Equal(left, right) => {
                left.each_variable(visit);
                right.each_variable(visit);
            }
            Premise::ForAll { range, .. } => range.each_variable(visit),
            Premise::Select { result, range, .. } => {
                range.each_variable(visit);
                visit(*result);
            }
            Premise::Collect { result, .. } => visit(*result),
            Premise::Holds(_) | Premise::Not(_) => {}
        }
    }

    pub(crate) fn rename(&self, new: &mut impl FnMut(Var) -> Var) -> Premise {
        match self {
            Premise::Holds(body) => Premise::Holds(body.rename(new)),
            Premise::Not(body) => Premise::Not(body.rename(new)),
            Premise::Equal(left, right) => Premise::Equal(left.rename(new), right.rename(new)),
            Premise::ForAll { item, range, body } => Premise::ForAll {
                item: new(*item),
                range: range.rename(new),
                body: body.rename(new),
            },
            Premise::Select {
                result,
                item,
                index,
                range,
                body,
            } => Premise::Select {
                result: new(*result),
                item: new(*item),
                index: index.map(&mut *new),
                range: range.rename(new),
                body: body.rename(new),
            },
            Premise::Collect { result, item, body } => Premise::Collect {
                result: new(*result),
                item: new(*item),
                body: body.rename(new),
            },
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Variable {
    /// The loader's own variables, such as a function's result, start with `%`.
    pub(crate) name: String,
    pub(crate) sort: SortId,
    /// Bound within one premise, so that a step gives it no value.
    pub(crate) local: bool,
}

impl Variable {
    /// Whether its author wrote it, and a step gives it a value.
    pub(crate) fn is_shown(&self) -> bool {
        !self.local && !self.name.starts_with('%')
    }
}

/// A rule, with no name or notation: its conclusion holds for any values that make its premises hold.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Clause {
    pub(crate) variables: Vec<Variable>,
    pub(crate) premises: Vec<Premise>,
    pub(crate) conclusion: Atom,
}

impl Clause {
    /// Whether `premise`, if it holds with these values, holds whatever terms their parameters stand for.
    /// `builtin` is that of its judgement, if it has one.
    pub(crate) fn is_uniform(
        &self,
        premise: &Premise,
        builtin: Option<&Builtin>,
        values: &[Term],
        store: &mut Store,
    ) -> bool {
        let value = |var: Var| (!self.variables[var].local).then_some(values[var]);
        match (premise, builtin) {
            (Premise::Holds(atom), Some(builtin)) => {
                let row = Vec::from_iter(
                    atom.arguments
                        .iter()
                        .filter_map(|it| it.instantiate(store, &value)),
                );
                builtin.is_uniform(store, &row)
            }
            (Premise::Equal(..) | Premise::Holds(_), _) => true,
            _ => {
                let mut is_plain = true;
                premise.each_variable(&mut |var| {
                    is_plain &= value(var).is_none_or(|it| !store.has_parameter(it))
                });
                is_plain
            }
        }
    }
}

/// A judgement applied to terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fact {
    pub(crate) judgement: JudgementId,
    pub(crate) arguments: smallvec::SmallVec<[Term; 4]>,
}
