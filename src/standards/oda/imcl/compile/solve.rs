//! Finding values for variables that have no range, from the equations and memberships that they are in.

use super::draft::{Draft, Scope};
use super::helper::Sought;
use super::{Compiled, Compiler, ENTITY, ROW, logic};
use crate::language::Pattern;
use crate::logic::term::{Collection, ConstructorId};
use crate::standards::oda::builtins::entity::{CATENATION, COLLECTION, ENTRY, NOMINATION};
use crate::standards::oda::imcl::syntax::{
    Call, Connective, Formula, FormulaKind, Infix, Quantifier, Relation, Term, TermKind,
};
use crate::standards::oda::imcl::walk::{Names, Node};

fn is_known(term: &Term, unknown: &Names) -> bool {
    Node::Term(term).free_variables().is_disjoint(unknown)
}

fn unknown_in(formula: &Formula, unknown: &Names) -> Names {
    &Node::Formula(formula).free_variables() & unknown
}

/// Whether a value of `term` leaves finitely many values for its unknowns.
fn is_pattern(term: &Term, unknown: &Names) -> bool {
    let are_patterns = || {
        let is_part = |part| matches!(part, Node::Term(part) if is_pattern(part, unknown));
        Node::Term(term).children().into_iter().all(is_part)
    };
    match &term.kind {
        TermKind::Variable(_) => true,
        TermKind::Collection(_)
        | TermKind::Nomination(_)
        | TermKind::Catenation(_)
        | TermKind::Infix(_, Infix::Union | Infix::Catenate, _) => are_patterns(),
        _ => is_known(term, unknown),
    }
}

/// The operands of a chain of one operator.
pub(super) fn operands(term: &Term, operator: Infix) -> Vec<&Term> {
    match &term.kind {
        TermKind::Infix(left, found, right) if *found == operator => {
            [operands(left, operator), operands(right, operator)].concat()
        }
        _ => vec![term],
    }
}

fn wrapped(constructor: ConstructorId, inner: Pattern) -> Pattern {
    Pattern::Construct(constructor, vec![inner])
}

impl Compiler<'_> {
    /// Whether `formula` determines all of `unknown`, with `depth` calls unfolded so far.
    pub(super) fn solves(&self, formula: &Formula, unknown: &Names, depth: usize) -> bool {
        if unknown.is_empty() {
            return true;
        }
        if unknown_in(formula, unknown) != *unknown {
            return false;
        }
        let matches = |known, other| is_known(known, unknown) && is_pattern(other, unknown);
        match &formula.kind {
            FormulaKind::Relation(left, Relation::Equal, right) => {
                matches(left, right) || matches(right, left)
            }
            FormulaKind::Relation(member, Relation::In | Relation::SpotIn, set) => {
                matches(set, member)
            }
            FormulaKind::Call(call) => self.bounds(call, unknown, depth).is_some(),
            FormulaKind::Connected(Connective::And, _) => {
                self.solvers(formula, unknown, depth).is_some()
            }
            FormulaKind::Connected(Connective::Or, ways) => {
                ways.iter().all(|way| self.solves(way, unknown, depth))
            }
            FormulaKind::Quantified(binder, body) if binder.quantifier == Quantifier::Exists => {
                let range = binder.range.iter();
                let range = range.map(|range| logic::membership(&binder.variable, range));
                let whole = range.chain([(**body).clone()]).collect();
                let whole = logic::connected(Connective::And, whole);
                let mut unknown = unknown.clone();
                unknown.insert(binder.variable.clone());
                self.solves(&whole, &unknown_in(&whole, &unknown), depth)
            }
            _ => false,
        }
    }

    /// Conjuncts of `formula` that between them determine all of `unknown`, in the order to run them.
    fn solvers(&self, formula: &Formula, unknown: &Names, depth: usize) -> Option<Vec<Formula>> {
        let (conjuncts, mut unknown) = (logic::conjuncts(formula), unknown.clone());
        let mut solvers = Vec::new();
        while !unknown.is_empty() {
            let (solver, solved) = conjuncts.iter().find_map(|&conjunct| {
                let own = unknown_in(conjunct, &unknown);
                (!own.is_empty() && self.solves(conjunct, &own, depth)).then_some((conjunct, own))
            })?;
            solvers.push(solver.clone());
            unknown = &unknown - &solved;
        }
        Some(solvers)
    }

    /// What the called definition says that determines `unknown`.
    fn bounds(&self, call: &Call, unknown: &Names, depth: usize) -> Option<Vec<Formula>> {
        // Inside an auxiliary rule the depth would start again, so recursion is never unfolded.
        let body = self.theory.unfold(call, depth)?;
        let solvers = self.solvers(&body, unknown, depth + 1)?;
        let recurses = |solver| self.theory.reaches(Node::Formula(solver), &call.symbol);
        (!solvers.iter().any(recurses)).then_some(solvers)
    }

    /// Adds premises that say `formula`, and that determine its unknowns, as `solves` has found it to.
    pub(super) fn solve(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        formula: &Formula,
        depth: usize,
    ) -> Compiled<()> {
        let unknown = draft.unknown(scope, &Node::Formula(formula).free_variables());
        match &formula.kind {
            _ if unknown.is_empty() => self.test(draft, scope, formula, true),
            FormulaKind::Relation(left, Relation::Equal, right) => {
                let (known, pattern) = match is_known(left, &unknown) {
                    true => (left, right),
                    false => (right, left),
                };
                let value = self.value(draft, scope, known)?;
                self.take_apart(draft, scope, pattern, value)
            }
            FormulaKind::Relation(member, sign, set) => {
                let name = match sign {
                    Relation::SpotIn => "imcl-spot-in",
                    _ => "imcl-in",
                };
                let set = self.value(draft, scope, set)?;
                self.pick(draft, scope, member, name, set)
            }
            FormulaKind::Call(call) => {
                for solver in self.bounds(call, &unknown, depth).unwrap_or_default() {
                    self.solve(draft, scope, &solver, depth + 1)?;
                }
                self.guess(draft, scope, &Vec::from_iter(unknown));
                self.test(draft, scope, formula, true)
            }
            _ => {
                let sought = Vec::from_iter(unknown);
                let mut atom = self.helper(scope, formula, Sought::Values(&sought))?;
                let found = sought.iter().map(|name| scope[name].clone());
                atom.arguments.extend(found);
                draft.hold(atom);
                Ok(())
            }
        }
    }

    /// Lets those of `names` that are unknown be anything. A search that runs out of guesses is undecided.
    pub(super) fn guess(&mut self, draft: &mut Draft, scope: &Scope, names: &[String]) {
        for name in names {
            let (Pattern::Var(var), false) = (&scope[name], draft.is_bound(&scope[name])) else {
                continue;
            };
            let mut known: Vec<_> = scope.iter().collect();
            known.retain(|(_, value)| draft.is_bound(value));
            known.sort_by_key(|&(name, _)| name);
            let known = known.into_iter().map(|(_, value)| value.clone()).collect();
            let known = self.joined(Collection::Sequence, known);
            let name = Pattern::Ground(self.set.store.string(name));
            draft.guessed.push(*var);
            draft.hold(self.builtin("imcl-guess", [name, known, Pattern::Var(*var)]));
        }
    }

    /// A variable to hold the value of `term`: its own if it is one.
    fn holder(draft: &mut Draft, scope: &Scope, term: &Term) -> Pattern {
        match &term.kind {
            TermKind::Variable(name) => scope[name].clone(),
            _ => Pattern::Var(draft.temporary(ENTITY)),
        }
    }

    /// Makes `term` each member of a set in turn, by the named built-in.
    fn pick(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        term: &Term,
        name: &str,
        set: Pattern,
    ) -> Compiled<()> {
        let member = Self::holder(draft, scope, term);
        draft.hold(self.builtin(name, [member.clone(), set]));
        self.take_apart(draft, scope, term, member)
    }

    /// Says that `term`, a pattern, has this value.
    fn take_apart(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        term: &Term,
        value: Pattern,
    ) -> Compiled<()> {
        let unknown = draft.unknown(scope, &Node::Term(term).free_variables());
        match &term.kind {
            _ if unknown.is_empty() => {}
            TermKind::Catenation(parts) => {
                let holders: Vec<_> = (parts.iter())
                    .map(|part| Self::holder(draft, scope, part))
                    .collect();
                let row = self.joined(Collection::Sequence, holders.clone());
                draft.equate(value, wrapped(CATENATION, row));
                return (parts.iter().zip(holders))
                    .try_for_each(|(part, holder)| self.take_apart(draft, scope, part, holder));
            }
            TermKind::Infix(_, Infix::Catenate, _) => {
                let parts = operands(term, Infix::Catenate);
                let rows: Vec<_> = (parts.iter())
                    .map(|_| Pattern::Var(draft.temporary(ROW)))
                    .collect();
                let whole = Pattern::Join(Collection::Sequence, rows.clone());
                draft.equate(value, wrapped(CATENATION, whole));
                return parts.into_iter().zip(rows).try_for_each(|(part, row)| {
                    self.take_apart(draft, scope, part, wrapped(CATENATION, row))
                });
            }
            TermKind::Infix(..) => return self.cover(draft, scope, term, value),
            TermKind::Collection(members) => {
                for member in members {
                    self.pick(draft, scope, member, "imcl-in", value.clone())?;
                }
            }
            TermKind::Nomination(pairs) => {
                let entries = Pattern::Var(draft.temporary(ENTITY));
                draft.equate(value.clone(), wrapped(NOMINATION, entries.clone()));
                for (name, component) in pairs {
                    let holders = [name, component].map(|part| Self::holder(draft, scope, part));
                    let entry = Pattern::Construct(ENTRY, holders.to_vec());
                    draft.hold(self.builtin("member", [entry, entries.clone()]));
                    for (part, holder) in [name, component].into_iter().zip(holders) {
                        self.take_apart(draft, scope, part, holder)?;
                    }
                }
            }
            _ => {}
        }
        let built = self.value(draft, scope, term)?;
        if built != value {
            draft.equate(built, value);
        }
        Ok(())
    }

    /// Takes a union apart. Listed members are picked first, so that what is asked of them is
    /// settled before the rest is built.
    fn cover(
        &mut self,
        draft: &mut Draft,
        scope: &Scope,
        union: &Term,
        mut whole: Pattern,
    ) -> Compiled<()> {
        let mut set = draft.result(self.builtin("imcl-coverable", [whole.clone()]));
        let unknown = draft.unknown(scope, &Node::Term(union).free_variables());
        let is_listed =
            |part: &&Term| matches!(part.kind, TermKind::Collection(_)) || is_known(part, &unknown);
        let parts = operands(union, Infix::Union).into_iter();
        let (listed, open): (Vec<&Term>, Vec<&Term>) = parts.partition(is_listed);
        let mut known = None;
        for part in listed {
            if let TermKind::Collection(members) = &part.kind {
                for member in members {
                    self.pick(draft, scope, member, "member", set.clone())?;
                }
            }
            let value = self.value(draft, scope, part)?;
            known = Some(match known {
                Some(earlier) => self.apply(draft, "imcl-union", vec![earlier, value]),
                None => value,
            });
        }
        if let Some(known) = known {
            let rest = match open[..] {
                [] => {
                    draft.equate(known, whole);
                    return Ok(());
                }
                [only] => Self::holder(draft, scope, only),
                _ => Pattern::Var(draft.temporary(ENTITY)),
            };
            draft.hold(self.builtin("imcl-complement", [whole, known, rest.clone()]));
            whole = rest;
            if let [only] = open[..] {
                return self.take_apart(draft, scope, only, whole);
            }
            set = draft.result(self.builtin("imcl-coverable", [whole]));
        }
        let sets: Vec<_> = (open.iter())
            .map(|_| Pattern::Var(draft.temporary(ENTITY)))
            .collect();
        draft.equate(set, Pattern::Join(Collection::Set, sets.clone()));
        (open.into_iter().zip(sets)).try_for_each(|(part, set)| {
            self.take_apart(draft, scope, part, wrapped(COLLECTION, set))
        })
    }
}
