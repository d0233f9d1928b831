//! The kernel's faults in words.

use crate::language::RuleSet;
use crate::language::notation::{Printer, Style};
use crate::logic::kernel::{Fault, Flaw, Rejection, Step, Warrant};
use crate::logic::term::Store;

/// Names the step, its rule and the terms that don't fit. Steps count from 0, as in a saved file.
pub(crate) fn describe_rejection(set: &RuleSet, store: &Store, rejection: &Rejection) -> String {
    let printer = Printer::new(&set.signature, store, Style::BRIEF);
    match &rejection.fault {
        Fault::Step(id, flaw) => {
            let step = rejection.derivation.step(*id);
            let conclusion = printer.judgement(step.warrant.judgement(set), step.conclusion);
            format!(
                "step {id}, {conclusion}: {}",
                describe_flaw(set, &printer, step, flaw)
            )
        }
        Fault::Open(call, rule) => {
            let goal = printer.goal(
                call.judgement,
                &call.arguments(set.judgement(call.judgement).arity()),
            );
            let source = rule.map_or("a fact".to_owned(), |rule| {
                format!("rule ({})", set.rule(rule).name)
            });
            format!("the refutation of {goal} does not rule out {source}")
        }
        fault @ Fault::Exhausted => format!("{fault}; raise it with --max-search"),
        other => other.to_string(),
    }
}

fn describe_flaw(set: &RuleSet, printer: &Printer, step: Step, flaw: &Flaw) -> String {
    let Warrant::Rule(id) = step.warrant else {
        return "this is not among the facts".to_owned();
    };
    let (rule, name) = (set.rule(id), &set.rule(id).name);
    let value = |var: usize| {
        step.values
            .get(var)
            .copied()
            .filter(|_| !rule.variables[var].local)
    };
    let premise = |at: &usize| match rule
        .written_premises
        .iter()
        .find(|written| written.premises.contains(at))
    {
        Some(written) => printer.fragments(rule, &written.fragments, value),
        None => format!("premise {}", at + 1),
    };
    match flaw {
        Flaw::NotInForce => format!("rule ({name}) is not in force"),
        Flaw::NotAFact | Flaw::Malformed => {
            format!("it does not have the values and premises of rule ({name})")
        }
        Flaw::WrongSort(var) => {
            let variable = &rule.variables[*var];
            let sort = &set.signature.sort(variable.sort).name;
            format!(
                "in rule ({name}), {} is {}, which is not of sort {sort}",
                variable.name,
                printer.term(step.values[*var], variable.sort)
            )
        }
        Flaw::OutsideDomain(at) => format!(
            "its argument {} is not among the terms that rule ({name}) is about",
            at + 1
        ),
        Flaw::WrongConclusion => format!(
            "rule ({name}) concludes {}",
            printer.fragments(rule, &rule.written_conclusion, value)
        ),
        Flaw::Circular(at) => format!(
            "for {}, rule ({name}) cites a step that is not earlier",
            premise(at)
        ),
        Flaw::Unsupported(at, row) => {
            let needed = rule.premises[*at]
                .dependency()
                .map(|(atom, _)| printer.judgement(atom.judgement, row));
            format!(
                "rule ({name}) needs {}, which no cited step concludes",
                needed.unwrap_or_default()
            )
        }
        Flaw::NotUniform(at) => format!(
            "rule ({name}) needs {}, which may not hold of every term that its parameters stand for",
            premise(at)
        ),
        Flaw::False(at) => format!("rule ({name}) needs {}, which is false", premise(at)),
        Flaw::Unrefuted(at) => format!(
            "rule ({name}) needs {}, which no refutation shows",
            premise(at)
        ),
    }
}
