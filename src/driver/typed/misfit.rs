//! Why a rule doesn't fit a line: the metavariable or the premise to blame.

use smallvec::smallvec;

use super::check::Cited;
use super::fit::{known, main_premises, matches, premise_with};
use crate::language::notation::Style;
use crate::language::{Bindings, Pattern, Rule, SortChecker, Var};
use crate::logic::term::Term;
use crate::search::engine::Halt;
use crate::search::prover::Prover;

enum Clash {
    Form,
    Sort(Var, Term),
    /// The variable has another value already.
    Value(Var, Term),
}

struct Inquiry<'p, 'a> {
    prover: &'p mut Prover<'a>,
    rule: &'a Rule,
    bindings: Bindings,
    /// What gave each variable its value.
    origins: Vec<String>,
}

impl Inquiry<'_, '_> {
    fn bind(&mut self, var: Var, term: Term, place: &str) -> Option<Clash> {
        let (signature, sort) = (&self.prover.set.signature, self.rule.variables[var].sort);
        if !SortChecker::default().has_sort(signature, self.prover.store(), term, sort) {
            return Some(Clash::Sort(var, term));
        }
        if let Some(value) = self.bindings[var] {
            return (value != term).then_some(Clash::Value(var, term));
        }
        (self.bindings[var], self.origins[var]) = (Some(term), place.to_owned());
        None
    }

    /// The first clash in matching. A sequence or set that can be cut in several ways binds nothing.
    fn walk(&mut self, pattern: &Pattern, term: Term, place: &str) -> Option<Clash> {
        match pattern {
            Pattern::Var(var) => self.bind(*var, term, place),
            Pattern::Ground(ground) => (*ground != term).then_some(Clash::Form),
            Pattern::Construct(constructor, parts) => {
                match self.prover.store().as_construct(term) {
                    Some((head, arguments)) if head == *constructor => {
                        let mut pairs = parts.iter().zip(arguments.to_vec());
                        pairs.find_map(|(part, argument)| self.walk(part, argument, place))
                    }
                    _ => Some(Clash::Form),
                }
            }
            Pattern::Join(..) => {
                let (patterns, terms) = (std::slice::from_ref(pattern), &[Some(term)][..]);
                let mut ways =
                    matches(self.prover, self.rule, patterns, terms, &self.bindings).ok()?;
                if ways.len() > 1 {
                    return None;
                }
                if ways.is_empty() {
                    ways = matches(
                        self.prover,
                        self.rule,
                        patterns,
                        terms,
                        &smallvec![None; self.bindings.len()],
                    )
                    .ok()?;
                }
                let agreement = |way: &&Bindings| {
                    way.iter()
                        .zip(&self.bindings)
                        .filter(|(a, b)| a == b)
                        .count()
                };
                let Some(nearest) = ways.iter().max_by_key(agreement) else {
                    return Some(Clash::Form);
                };
                (nearest.iter().enumerate())
                    .find_map(|(var, value)| self.bind(var, (*value)?, place))
            }
        }
    }

    /// What is wrong with `terms`, which stand at `place`, as an instance of `patterns`.
    fn fit(
        &mut self,
        patterns: &[Pattern],
        terms: &[Option<Term>],
        place: &str,
        form: &str,
    ) -> Option<String> {
        let mut pairs = patterns.iter().zip(terms);
        let clash = pairs.find_map(|(pattern, &term)| self.walk(pattern, term?, place))?;
        let (name, printer) = (
            &self.rule.name,
            self.prover.scene(Style::BRIEF).narrow().printer(),
        );
        let variable = |var: Var| &self.rule.variables[var];
        let show = |var, term| printer.term(term, variable(var).sort);
        Some(match clash {
            Clash::Form => format!("rule ({name}) has {form}, and {place} is not of that form"),
            Clash::Sort(var, term) => {
                let sort = self.prover.set.signature.sort(variable(var).sort);
                let sort = sort.description.as_ref().unwrap_or(&sort.name);
                let (variable, term) = (&variable(var).name, show(var, term));
                format!(
                    "in rule ({name}), {variable} would be {term} to fit {place}, but that is no {sort}"
                )
            }
            Clash::Value(var, term) => {
                let (before, now) = (show(var, self.bindings[var]?), show(var, term));
                let (variable, origin) = (&variable(var).name, &self.origins[var]);
                let place = if origin == place {
                    "another part of it"
                } else {
                    place
                };
                format!(
                    "in rule ({name}), {variable} must be {before} to fit {origin}, but {now} to fit {place}"
                )
            }
        })
    }
}

/// Takes the cited lines for the premises in order, and reports the first thing that doesn't fit.
pub(super) fn explain<'a>(
    prover: &mut Prover<'a>,
    rule: &'a Rule,
    claim: &[Option<Term>],
    cited: &[Cited],
    mut holes: usize,
) -> Result<String, Halt> {
    let (set, count) = (prover.set, rule.variables.len());
    let mut inquiry = Inquiry {
        prover,
        rule,
        bindings: smallvec![None; count],
        origins: vec![String::new(); count],
    };
    let (patterns, this) = (&rule.conclusion.arguments, "this line");
    let conclusion = format!("the conclusion {}", rule.spell(&rule.written_conclusion));
    if let Some(misfit) = inquiry.fit(patterns, claim, this, &conclusion) {
        return Ok(misfit);
    }
    let mut unused: Vec<&Cited> = cited.iter().collect();
    for (at, atom) in main_premises(set, rule) {
        let Some(next) = unused
            .iter()
            .position(|line| line.judgement == atom.judgement)
        else {
            let Some(left) = holes.checked_sub(1) else {
                let premise = premise_with(inquiry.prover, rule, at, &inquiry.bindings);
                return Ok(format!(
                    "rule ({}) needs {premise}, and no cited line gives it",
                    rule.name
                ));
            };
            holes = left;
            continue;
        };
        let line = unused.remove(next);
        let form = format!(
            "the premise {}",
            premise_with(inquiry.prover, rule, at, &smallvec![None; count])
        );
        let place = format!("line {}", line.number);
        if let Some(misfit) = inquiry.fit(
            &atom.arguments,
            &known(&line.found.arguments),
            &place,
            &form,
        ) {
            return Ok(misfit);
        }
    }
    let misfit = inquiry.fit(patterns, claim, this, &conclusion);
    Ok(misfit.unwrap_or_else(|| match unused.first() {
        Some(line) => format!(
            "rule ({}) has no premise for line {}",
            rule.name, line.number
        ),
        None => format!(
            "rule ({}) doesn't lead from the cited lines to this one",
            rule.name
        ),
    }))
}
