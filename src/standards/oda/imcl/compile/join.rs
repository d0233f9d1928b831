//! Joins by index.
//!
//! In `∃x ∈ s (f(x) = y and …)` only the members whose key `f(x)` is `y` matter, and so for the
//! counterexamples of a `∀` and the members of a comprehension. An auxiliary judgement pairs the
//! members of `s` with their keys, once for all `y`, and the quantifier goes through those under `y`.

use super::draft::{Draft, Scope};
use super::helper::Sought;
use super::{Compiled, Compiler, logic};
use crate::language::{Atom, Pattern};
use crate::standards::oda::imcl::syntax::{
    Connective, Formula, FormulaKind, Quantifier, Range, Relation, Term,
};
use crate::standards::oda::imcl::walk::{Names, Node};

/// The variables of an index's entries. No IMCL text can name them.
const KEY: &str = "%key";
const ITEM: &str = "%item";

/// A member can matter only if one of its keys is the value of one of the probes.
#[derive(Default)]
pub(super) struct Join {
    /// Each says that [`KEY`] is a key of the member.
    keys: Vec<Formula>,
    probes: Vec<Term>,
}

/// Which side of a join may mention each variable. Any other is of no use to either.
#[derive(Clone)]
struct Sides {
    /// The member, and the variables that range over its parts.
    member: Names,
    /// Those of the range, which one index has fixed.
    fixed: Names,
    /// The other known ones, which vary from one look-up to the next.
    varying: Names,
}

impl Sides {
    /// Whether `term` depends on some of `own`, and besides only on what is fixed.
    fn belongs(&self, term: &Term, own: &Names) -> bool {
        let free = &Node::Term(term).free_variables() - &self.fixed;
        !free.is_empty() && free.is_subset(own)
    }

    fn under(&self, name: &str, is_part_of_member: bool) -> Sides {
        let mut sides = self.clone();
        for names in [&mut sides.member, &mut sides.fixed, &mut sides.varying] {
            names.remove(name);
        }
        let part = is_part_of_member.then(|| name.to_owned());
        sides.member.extend(part);
        sides
    }

    fn link(&self, probe: &Term, relation: Relation, key: &Term) -> Option<Join> {
        (self.belongs(key, &self.member) && self.belongs(probe, &self.varying)).then(|| Join {
            keys: vec![logic::relation(logic::variable(KEY), relation, key.clone())],
            probes: vec![probe.clone()],
        })
    }
}

impl Join {
    fn or(mut self, other: Join) -> Join {
        for key in other.keys {
            self.keys.extend((!self.keys.contains(&key)).then_some(key));
        }
        self.probes.extend(other.probes);
        self
    }
}

impl Compiler<'_> {
    /// The bare set of the members of a range, less some of which `condition` is sure to be false.
    pub(super) fn candidates(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        name: &str,
        range: &Range,
        condition: &Formula,
    ) -> Compiled<Pattern> {
        let Some(join) = self.join(draft, scope, name, range, condition) else {
            let whole = self.value(draft, scope, &range.set)?;
            let members = match range.of_spots {
                true => "imcl-spots",
                false => "imcl-members",
            };
            return Ok(self.apply(draft, members, vec![whole]));
        };
        let entry = |key| {
            let item = logic::assignment(ITEM, &logic::variable(name));
            let body = logic::connected(Connective::And, vec![item, key]);
            logic::exists(name, Some(range.clone()), body)
        };
        let entries = join.keys.into_iter().map(entry).collect();
        let index = self.index(scope, range, &logic::connected(Connective::Or, entries))?;
        let arguments = vec![draft.result(index), self.row(draft, scope, &join.probes)?];
        Ok(draft.result(self.builtin("imcl-lookup", arguments)))
    }

    /// The function from the variables of `range` to the set of the entries that `entries` describes.
    fn index(&mut self, outer: &Scope, range: &Range, entries: &Formula) -> Compiled<Atom> {
        let given = Node::Term(&range.set).free_variables();
        let (judgement, name) = self.auxiliary(given.len(), 1)?;
        self.set.signature.judgements[judgement.0 as usize].is_index = true;
        let (mut draft, mut scope) = (Draft::default(), Scope::new());
        let mut arguments = draft.introduce(&mut scope, &given, true);
        let sought = [KEY, ITEM].map(str::to_owned);
        arguments.push(self.collect(&mut draft, &scope, entries, Sought::Entry(&sought))?);
        let rule = self.rule(name, draft, judgement, arguments);
        self.set.put(rule);
        Ok(Atom {
            judgement,
            arguments: given.iter().map(|name| outer[name].clone()).collect(),
        })
    }

    /// How to find the members of a range of which `condition` may hold, if there is a way.
    pub(super) fn join(
        &self,
        draft: &Draft,
        scope: &Scope,
        name: &str,
        range: &Range,
        condition: &Formula,
    ) -> Option<Join> {
        let fixed = Node::Term(&range.set).free_variables();
        let known = scope.iter().filter(|(_, value)| draft.is_bound(value));
        let known: Names = known.map(|(name, _)| name.clone()).collect();
        let sides = Sides {
            member: Names::new(),
            varying: &known - &fixed,
            fixed,
        };
        let join = self.links(condition, true, &sides.under(name, true), 0)?;
        // An index is a comprehension, which can't be part of a recursion.
        let recurses = |node| (self.defining).is_some_and(|own| self.theory.reaches(node, own));
        let mut parts = join.keys.iter().map(Node::Formula);
        (!parts.any(recurses) && !recurses(Node::Term(&range.set))).then_some(join)
    }

    /// A join that is met whenever `formula` has this truth value.
    fn links(&self, formula: &Formula, truth: bool, sides: &Sides, depth: usize) -> Option<Join> {
        match &formula.kind {
            FormulaKind::Not(operand) => self.links(operand, !truth, sides, depth),
            FormulaKind::Relation(left, relation, right) => match (relation, truth) {
                (Relation::Equal, true) | (Relation::NotEqual, false) => sides
                    .link(left, Relation::Equal, right)
                    .or_else(|| sides.link(right, Relation::Equal, left)),
                (Relation::In, true) | (Relation::NotIn, false) => {
                    sides.link(left, Relation::In, right)
                }
                _ => None,
            },
            FormulaKind::Connected(Connective::Iff | Connective::Xor, _) => None,
            FormulaKind::Connected(connective, operands) => {
                let mut joins = operands.iter().enumerate().map(|(i, operand)| {
                    let is_antecedent = *connective == Connective::Impl && i == 0;
                    self.links(operand, truth != is_antecedent, sides, depth)
                });
                if (*connective == Connective::And) == truth {
                    joins.find_map(|join| join)
                } else {
                    joins.try_fold(Join::default(), |all, join| Some(all.or(join?)))
                }
            }
            FormulaKind::Quantified(binder, body)
                if (binder.quantifier == Quantifier::Exists) == truth =>
            {
                let range = binder.range.as_ref();
                let range = range.filter(|range| sides.belongs(&range.set, &sides.member));
                let inner = sides.under(&binder.variable, range.is_some());
                let mut join = self.links(body, truth, &inner, depth)?;
                for key in &mut join.keys {
                    if Node::Formula(key)
                        .free_variables()
                        .contains(&binder.variable)
                    {
                        *key = logic::exists(&binder.variable, range.cloned(), key.clone());
                    }
                }
                Some(join)
            }
            FormulaKind::Call(call) if truth => {
                let free = Node::Formula(formula).free_variables();
                if free.is_disjoint(&sides.member) || free.is_disjoint(&sides.varying) {
                    return None;
                }
                self.links(&self.theory.unfold(call, depth)?, true, sides, depth + 1)
            }
            _ => None,
        }
    }
}
