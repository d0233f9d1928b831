//! Binders and multisets in patterns. Neither can be matched part by part, so a variable stands for the
//! whole, and a built-in relates it to the parts.

use super::Lowering;
use super::formula::Formula;
use crate::language::DefinedBy;
use crate::language::{Atom, Clause, Pattern, Premise, Rule, RuleSet, SortId, Var};
use crate::logic::builtin::{Builtin, multisets, names};
use crate::logic::term::{Collection, ConstructorId, Term};

impl Lowering<'_> {
    fn call(&self, builtin: &Builtin, arguments: Vec<Pattern>) -> Formula {
        Formula::Holds(self.signature.plumbing.call(builtin, arguments))
    }

    /// What stands for a term of `constructor`. If that binds, the premise that says so joins `calls`.
    pub(in crate::language) fn construct(
        &mut self,
        constructor: ConstructorId,
        parts: Vec<Pattern>,
        calls: &mut Vec<Formula>,
    ) -> Pattern {
        let binders = self.signature.constructor(constructor).binders.iter();
        let bound = super::join(
            Collection::Sequence,
            binders.map(|it| parts[it.name].clone()).collect(),
        );
        let open = Pattern::Construct(constructor, parts);
        let Some(&sort) = self.signature.plumbing.binder_sorts.get(&constructor) else {
            return open;
        };
        let term = open.instantiate(self.store, &|_| None);
        if let Some(closed) = term.and_then(|it| self.store.close(it)) {
            return Pattern::Ground(closed);
        }
        let closed = Pattern::Var(self.add_temporary(sort));
        calls.push(self.call(&names::BINDS, vec![open, bound, closed.clone()]));
        closed
    }

    /// What stands for the multiset of `parts`, which have some variable. Members come off before it is cut in two.
    pub(super) fn multiset(
        &mut self,
        mut parts: Vec<Pattern>,
        calls: &mut Vec<Formula>,
    ) -> Pattern {
        let rank = |this: &Self, part: &Pattern| match *part {
            Pattern::Ground(term) if this.store.members(Collection::Multiset, &term).len() != 1 => {
                0
            }
            Pattern::Var(var)
                if this
                    .signature
                    .sort(this.variables[var].sort)
                    .members
                    .multisets
                    .is_some() =>
            {
                3
            }
            Pattern::Var(_) => 2,
            _ => 1,
        };
        parts.sort_by_key(|part| rank(self, part));
        let mut rest = parts.pop().unwrap_or(Pattern::Ground(Term::EMPTY_MULTISET));
        while let Some(part) = parts.pop() {
            let builtin = match rank(self, &part) {
                1 | 2 => &multisets::WITH_ONE,
                _ => &multisets::SUM,
            };
            let whole = Pattern::Var(self.add_temporary(SortId::ANY));
            calls.push(self.call(builtin, vec![part, rest, whole.clone()]));
            rest = whole;
        }
        rest
    }
}

impl RuleSet {
    /// Gives `rule` the variable convention: a name that it binds is fresh for its conclusion, unless it
    /// [escapes](Self::escapes). The search may guess a new name for either kind.
    pub(super) fn add_convention(&mut self, rule: &mut Rule) {
        let plumbing = &self.signature.plumbing;
        let Some(binds) = plumbing.judgement(&names::BINDS) else {
            return;
        };
        let mut context = rule.conclusion.arguments.clone();
        let (mut fresh, mut by_binder, mut by_stem) = (Vec::new(), Vec::new(), Vec::new());
        for atom in shaping_premises(self, rule)
            .filter(|it| it.judgement == binds)
            .cloned()
            .collect::<Vec<_>>()
        {
            let mut bound = Vec::new();
            atom.arguments[1].each_variable(&mut |var| bound.push(var));
            for (which, var) in bound.into_iter().enumerate() {
                let name = Pattern::Var(var);
                let stem = Pattern::Ground(self.store.identifier(&rule.variables[var].name));
                let which = Pattern::Ground(self.store.integer(which as i64));
                // The engine fills in the third argument: all that is known when it guesses.
                let guess = |like| {
                    let arguments = vec![
                        like,
                        which.clone(),
                        Pattern::Ground(Term::EMPTY_SEQUENCE),
                        name.clone(),
                    ];
                    Premise::Holds(plumbing.call(&names::NEW_NAME, arguments))
                };
                by_binder.push(guess(atom.arguments[2].clone()));
                by_stem.push(guess(stem));
                if !self.escapes(rule, var) && !context.contains(&name) {
                    let others = super::join(Collection::Sequence, context.clone());
                    fresh.push(Premise::Holds(
                        plumbing.call(&names::FRESH, vec![name.clone(), others]),
                    ));
                    context.push(name);
                }
            }
        }
        rule.premises.extend(fresh);
        rule.guesses.extend(by_binder.into_iter().chain(by_stem));
    }

    /// Whether `name` is one that `rule` wants fresh, and one fresh name is as good as another.
    pub(crate) fn is_any_fresh_name(&self, rule: &Rule, name: &Pattern) -> bool {
        rule.premises.iter().any(|premise| matches!(premise, Premise::Holds(atom) if atom.arguments.first() == Some(name)
   && matches!(self.judgement(atom.judgement).definition, DefinedBy::Builtin(it) if it.is(&names::FRESH))))
    }

    /// Whether `rule` may mean the bound `name` to be free in its conclusion. It does if it writes the name
    /// there. It may if a variable from the name's scope is there outside that scope, as in `λx. e ⟶ e`,
    /// unless the conclusion only makes the binder, of a name that no premise speaks of.
    fn escapes(&self, rule: &Clause, name: Var) -> bool {
        let uses = |patterns: &mut dyn Iterator<Item = &Pattern>| {
            let mut uses = Uses::default();
            patterns.for_each(|it| self.add_uses(rule, it, name, false, &mut uses));
            uses
        };
        let (conclusion, modes) = (
            &rule.conclusion.arguments,
            &self.judgement(rule.conclusion.judgement).modes,
        );
        let is_input = |at: &usize| modes.is_empty() || modes.iter().any(|mode| mode.gives(*at));
        let concluded = uses(&mut conclusion.iter());
        let given = uses(
            &mut (0..conclusion.len())
                .filter(is_input)
                .map(|at| &conclusion[at]),
        );
        let plain = |premise: &&Premise| !matches!(premise, Premise::Holds(atom) if self.signature.plumbing.is_shaping(atom.judgement));
        let mut asked = Vec::new();
        rule.premises
            .iter()
            .filter(plain)
            .for_each(|it| it.each_variable(&mut |var| asked.push(Pattern::Var(var))));
        let asked = uses(&mut asked.iter());
        let is_shared = |inside: &[Var]| {
            inside
                .iter()
                .any(|var| *var != name && concluded.outside.contains(var))
        };
        concluded.outside.contains(&name)
            || is_shared(&given.inside)
            || is_shared(&asked.inside)
            || is_shared(&concluded.inside) && asked.outside.contains(&name)
    }

    /// Notes the variables that `pattern` has as it was written, by whether they are in a scope of `name`.
    fn add_uses(
        &self,
        rule: &Clause,
        pattern: &Pattern,
        name: Var,
        is_inside: bool,
        uses: &mut Uses,
    ) {
        let binds = self.signature.plumbing.judgement(&names::BINDS);
        pattern.each_variable(&mut |var| {
            let is_whole = |atom: &&Atom| atom.arguments.last() == Some(&Pattern::Var(var));
            let shaping = shaping_premises(self, rule)
                .find(is_whole)
                .filter(|_| !rule.variables[var].is_shown());
            match shaping.map(|it| (it.judgement, &it.arguments[..])) {
                Some((judgement, [Pattern::Construct(form, parts), _, _]))
                    if binds == Some(judgement) =>
                {
                    let binders = &self.signature.constructor(*form).binders;
                    for (at, part) in parts
                        .iter()
                        .enumerate()
                        .filter(|it| binders.iter().all(|binder| binder.name != it.0))
                    {
                        let is_bound = binders.iter().any(|it| {
                            it.scope.contains(&at) && parts[it.name] == Pattern::Var(name)
                        });
                        self.add_uses(rule, part, name, is_inside || is_bound, uses);
                    }
                }
                Some((_, [parts @ .., _])) => parts
                    .iter()
                    .for_each(|part| self.add_uses(rule, part, name, is_inside, uses)),
                _ if is_inside => uses.inside.push(var),
                _ => uses.outside.push(var),
            }
        });
    }
}

#[derive(Default)]
struct Uses {
    inside: Vec<Var>,
    outside: Vec<Var>,
}

fn shaping_premises<'r>(set: &RuleSet, rule: &'r Clause) -> impl Iterator<Item = &'r Atom> {
    rule.premises.iter().filter_map(|premise| match premise {
        Premise::Holds(atom) if set.signature.plumbing.is_shaping(atom.judgement) => Some(atom),
        _ => None,
    })
}
