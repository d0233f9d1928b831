//! From the message that a `why not` rule derives to complaints, each at its place.

use super::wording::Wording;
use super::{Complaint, Move, Request, Spot};
use crate::base::Problem;
use crate::language::JudgementId;
use crate::language::Scene;
use crate::logic::term::Term;
use crate::search::prover::Prover;

/// The message that the rule set has for a failed goal.
pub(super) fn message_for(
    prover: &mut Prover,
    judgement: JudgementId,
    arguments: &[Option<Term>],
) -> Option<Term> {
    let explainers = &prover.set.messages.as_ref()?.explainers;
    let &(_, explainer) = explainers.iter().find(|entry| entry.0 == judgement)?;
    // What the goal leaves open is given as a term that no pattern but a variable matches.
    let open = prover.store_mut().identifier("?");
    let given = arguments.iter().map(|term| term.or(Some(open)));
    let arguments: Vec<_> = given.chain([None]).collect();
    match prover.engine().find(explainer, &arguments) {
        Ok(found) => found?.arguments.last().copied(),
        Err(halt) => {
            prover.note(format!("the messages were not worked out: {halt}"));
            None
        }
    }
}

/// The first `most` complaints in `message`, whose places are reached from `start`.
pub(super) fn complaints(
    scene: Scene,
    request: &Request,
    message: Term,
    start: Spot,
    most: usize,
) -> Vec<Complaint> {
    let Some(messages) = &scene.set.messages else {
        return Vec::new();
    };
    let (forms, store) = (messages.forms, scene.store);
    let (mut complaints, mut pending) = (Vec::new(), vec![(message, start, 0)]);
    // The parts of the schema that the message in hand lies under. A pending one knows how many are its own.
    let mut trail: Vec<(Spot, Term)> = Vec::new();
    while complaints.len() < most
        && let Some((message, spot, held)) = pending.pop()
    {
        trail.truncate(held);
        let follow = |step| request.follow(store, spot, step);
        match store.as_construct(message) {
            Some((form, &[first, rest])) if form == forms.also => {
                pending.extend([(rest, spot, held), (first, spot, held)]);
            }
            Some((form, &[index, inner])) if form == forms.at_child => {
                let index = store.as_integer(index).and_then(|i| i.try_into().ok());
                pending.push((inner, index.map(Move::Child).map_or(spot, follow), held));
            }
            Some((form, &[part, inner])) if form == forms.at_part => {
                pending.push((inner, follow(Move::Part(part)), held));
            }
            Some((form, &[inner])) if form == forms.at_end => {
                pending.push((inner, follow(Move::End), held));
            }
            Some((form, &[part, inner])) if form == forms.by_schema => {
                trail.push((spot, part));
                pending.push((inner, spot, held + 1));
            }
            _ => {
                let wording = Wording {
                    scene,
                    messages,
                    place: request.places.map(|places| (places, spot)),
                };
                let Some(filled) = wording.open(message) else {
                    continue;
                };
                let help = filled.template.help.as_ref();
                let problem = Problem {
                    help: help
                        .map(|help| wording.fill(&filled, help))
                        .filter(|help| !help.is_empty()),
                    ..wording.fill(&filled, &filled.template.says).into()
                };
                let located = |&(spot, part): &(Spot, Term)| {
                    Some((request.places?.report(spot, "".into()).location?, part))
                };
                let trail = trail.iter().filter(|_| request.wants_tree);
                complaints.push(Complaint {
                    trail: trail.filter_map(located).collect(),
                    ..request.complaint(scene, spot, problem, filled.template.cites)
                });
            }
        }
    }
    complaints
}
