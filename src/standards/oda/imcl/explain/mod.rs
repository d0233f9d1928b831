//! Why a predicate is false, in the terms of its definition: the member of the document, the
//! attribute, and the conjunct. `docs/standards/imcl.md` says how the likeliest causes are chosen.

mod comparison;
mod fault;
pub(crate) mod inquiry;
mod search;
mod templates;

use rustc_hash::FxHashMap;

use crate::base::Problem;
use crate::language::Goal;
use crate::logic::term::{Store, Term};
use crate::search::engine::Halt;
use crate::search::explain::{Complaint, Move, Request, Spot, cut_short, listed};
use crate::search::prover::Prover;
use crate::standards::oda::builtins::entity::Entity;
use fault::{Fault, Words};
pub(crate) use inquiry::Inquiries;
use search::{Search, Values};

/// Alternatives are compared by their faults, so at least this many are sought in a range.
const FEWEST_SOUGHT: usize = 32;
/// How many characters of a formula are quoted, unless terms are printed whole.
const QUOTED: usize = 100;

/// The complaints about a goal that is one false predicate, in a set whose messages have been read.
pub(crate) fn complaints(
    prover: &mut Prover,
    goal: &Goal,
    request: &Request,
) -> Result<Vec<Complaint>, Halt> {
    let arguments: Option<Vec<Term>> = goal.arguments.iter().copied().collect();
    let inquiries = crate::standards::oda::definitions::inquiries_of(prover.set);
    let inquiries = inquiries.filter(|it| it.predicates.contains_key(&goal.judgement));
    let (Some(inquiries), Some(arguments)) = (inquiries, arguments) else {
        return Ok(Vec::new());
    };
    let members = arguments.iter().flat_map(|&it| members(prover.store(), it));
    let mut search = Search {
        members: members.collect(),
        prover,
        inquiries,
        style: request.style,
        most: request.sought().max(FEWEST_SOUGHT),
        calls: FxHashMap::default(),
    };
    let mut faults = (search.call(goal.judgement, arguments)?.unwrap_or_default()).faults;
    faults.sort_by_key(|fault| fault.subject);
    let mut errors: Vec<Vec<Fault>> = Vec::new();
    for fault in faults {
        match errors.iter_mut().find(|error| error[0].goes_with(&fault)) {
            Some(error) => error.push(fault),
            None => errors.push(vec![fault]),
        }
    }
    let errors = errors.iter().take(request.sought());
    errors.map(|it| search.complaint(it, request)).collect()
}

/// The nominations in a collection, or the nomination itself.
fn members(store: &Store, whole: Term) -> Vec<Term> {
    let mut members = match Entity::of(store, whole) {
        Entity::Collection(set) => store.items(&set).to_vec(),
        _ => vec![whole],
    };
    members.retain(|&member| matches!(Entity::of(store, member), Entity::Nomination(_)));
    members
}

impl Search<'_, '_, '_> {
    fn name(&mut self, member: Term) -> Result<Option<String>, Halt> {
        for naming in &self.inquiries.namings {
            let values = Values::unit(&naming.variable, member);
            if self.ask(&naming.condition, &values)?.is_some() {
                return self.fill(&naming.words, &values).map(Some);
            }
        }
        Ok(None)
    }

    /// Names the other members that have the first of these faults.
    fn likewise(&mut self, faults: &[Fault]) -> Result<String, Halt> {
        let mut subjects = Vec::from_iter(faults.iter().filter_map(|fault| fault.subject));
        subjects.dedup();
        let second = subjects.get(1).map(|&it| self.name(it)).transpose()?;
        Ok(match (second.flatten(), subjects.len()) {
            (Some(name), 2) => format!("; likewise for {name}"),
            (Some(name), _) => format!("; likewise for {name} and others"),
            (None, ..=1) => String::new(),
            (None, _) => "; likewise for others".to_owned(),
        })
    }

    fn complaint(&mut self, faults: &[Fault], request: &Request) -> Result<Complaint, Halt> {
        let fault = &faults[0];
        let formula = match cut_short(&fault.inquiry.text, QUOTED, self.style) {
            Some(start) => format!("{start} …"),
            None => fault.inquiry.text.clone(),
        };
        let words = match &fault.words {
            Words::Expected(found, all) => format!("found {found}, expected {}", listed(all, "or")),
            Words::Lacks(members) => format!("missing {}", listed(members, "and")),
            Words::Unwanted(found, None) => format!("{found} is not allowed here"),
            Words::Unwanted(found, Some(meant)) => {
                format!("{found} is not allowed here; is {meant} meant?")
            }
            Words::Template(words) => words.clone(),
            Words::False(values) if values.is_empty() => format!("{formula} is false"),
            Words::False(values) => format!("{formula} is false, where {}", listed(values, "and")),
        };
        let words = words + &self.likewise(faults)?;
        let subject = fault.subject.map(|it| self.name(it)).transpose()?.flatten();
        let attribute = (fault.attribute).map(|name| format!("attribute {}", self.text(name)));
        let message = match Vec::from_iter(subject.into_iter().chain(attribute)).join(", ") {
            about if about.is_empty() => words,
            about => format!("{about}: {words}"),
        };

        let mut spot = Spot::default();
        for &part in fault.subject.iter().chain(fault.path.iter().rev()) {
            spot = request.follow(self.prover.store(), spot, Move::Part(part));
        }
        let problem = Problem {
            help: Some(self.grounds(fault, &formula)),
            ..Problem::unusable(message)
        };
        let mut rules = self.prover.set.judgement(fault.trail[0]).rules.iter();
        let rule = rules.find(|&&id| self.prover.set.lemma_of(id).is_none());
        Ok(request.complaint(self.scene(), spot, problem, rule.copied()))
    }

    /// The definition's gloss, its false conjunct, and unless a template has said all, the
    /// definitions that lead to it.
    fn grounds(&self, fault: &Fault, formula: &str) -> String {
        let trail = fault.trail.iter().rev();
        let trail = Vec::from_iter(trail.map(|it| &self.inquiries.predicates[it]));
        let Some((own, callers)) = trail.split_last() else {
            return String::new();
        };
        let positions = fault.inquiry.conjunct.iter().map(usize::to_string);
        let conjunct = match Vec::from_iter(positions).join(".") {
            positions if positions.is_empty() => positions,
            positions => format!(" conjunct {positions}:"),
        };
        let mut text = format!("{}\n{} fails at{conjunct} {formula}", own.gloss, own.number);
        if !callers.is_empty() && !matches!(fault.words, Words::Template(_)) {
            let numbers = Vec::from_iter(callers.iter().map(|it| it.number.as_str()));
            text += &format!("\nreached by way of {}", numbers.join(", "));
        }
        text
    }
}
