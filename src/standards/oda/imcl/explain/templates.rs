//! Faults in the words of a file of messages.

use super::fault::{Fault, Finding, Words};
use super::inquiry::{Inquiry, Template, Value};
use super::search::{Search, Searched, Values};
use crate::search::engine::Halt;
use crate::standards::oda::builtins::entity::{Entity, Spot};
use crate::standards::oda::imcl::compile::ENTITY;
use crate::standards::oda::imcl::syntax::{Phrase, Response};

impl<'a> Search<'a, '_, '_> {
    /// What the templates say of a false formula. One with no range speaks only if none has yet.
    pub(super) fn worded(&mut self, inquiry: &'a Inquiry, values: &Values<'a>) -> Searched<'a> {
        let mut all = Finding::default();
        for template in &inquiry.templates {
            let Some((name, range)) = &template.each else {
                if all.holds() {
                    all = self.respond(inquiry, template, values)?;
                }
                continue;
            };
            let range = self.value(range, values)?;
            all.add(self.each(range, |search, member| {
                search.respond(inquiry, template, &values.update(name, member))
            })?);
        }
        Ok(all)
    }

    fn respond(
        &mut self,
        inquiry: &'a Inquiry,
        template: &'a Template,
        values: &Values<'a>,
    ) -> Searched<'a> {
        if let Some(condition) = &template.condition
            && self.ask(condition, values)?.is_none()
        {
            return Ok(Finding::default());
        }
        let own = inquiry.place.as_ref().filter(|_| template.each.is_none());
        let place = template.place.as_ref().or(own);
        let words = match &template.response {
            Response::Says(words) => Words::Template(self.fill(words, values)?),
            Response::Expects(words) => {
                let found = place.map(|place| self.value(place, values)).transpose()?;
                let spot = found.and_then(|found| Spot::of(self.prover.store(), found));
                let found = spot.map(|spot| spot.component).or(found);
                let found = found.map_or("something else".to_owned(), |found| self.text(found));
                Words::Expected(found, vec![words.clone()])
            }
            Response::Because(cause) => return self.explain(cause, values),
        };
        let mut fault = Fault::new(inquiry, words);
        if let Response::Says(phrases) = &template.response {
            for phrase in phrases {
                if let Phrase::Slot(slot) = phrase {
                    let value = self.value(slot, values)?;
                    fault.is_vague |= Entity::of(self.prover.store(), value) == Entity::Undefined;
                }
            }
        }
        self.locate_at(fault.into(), place, values)
    }

    pub(super) fn fill(
        &mut self,
        words: &[Phrase<Value>],
        values: &Values,
    ) -> Result<String, Halt> {
        let word = |phrase: &Phrase<Value>| match phrase {
            Phrase::Text(text) => Ok(text.clone()),
            Phrase::Slot(value) => {
                let term = self.value(value, values)?;
                Ok(self.scene().printer().term(term, ENTITY))
            }
        };
        words.iter().map(word).collect()
    }
}
