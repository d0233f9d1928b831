//! How a value differs from the constant that it is compared with.

use super::fault::{Fault, Finding, Words};
use super::inquiry::{Demand, Inquiry};
use super::search::Search;
use crate::base::nearest;
use crate::logic::term::Term;
use crate::standards::oda::builtins::entity::Entity;

impl<'a> Search<'a, '_, '_> {
    pub(super) fn comparison(
        &self,
        inquiry: &'a Inquiry,
        found: Term,
        demand: Demand,
        wanted: Term,
    ) -> Finding<'a> {
        let store = self.prover.store();
        let texts = |terms: &[Term]| {
            let mut texts = Vec::from_iter(terms.iter().map(|&term| self.text(term)));
            texts.sort();
            texts
        };
        let (has, listed) = (self.items(found), self.items(wanted));
        match (demand, Entity::of(store, found)) {
            (Demand::Is, _) => return self.expected(inquiry, found, texts(&[wanted])),
            (Demand::IsAmong, _) => return self.expected(inquiry, found, texts(&listed)),
            (Demand::Differs, _) => {
                return Fault::new(inquiry, Words::Unwanted(self.text(found), None)).into();
            }
            (_, Entity::Collection(_)) => {}
            _ => return self.expected(inquiry, found, vec!["a collection".to_owned()]),
        }
        let (mut all, mut missing) = (Finding::default(), listed.clone());
        missing.retain(|member| !has.contains(member));
        if matches!(demand, Demand::HasAll | Demand::HasJust) && !missing.is_empty() {
            all = Fault::new(inquiry, Words::Lacks(texts(&missing))).into();
        }
        let is_unwanted = |member: &&Term| {
            demand != Demand::HasAll && listed.contains(member) == (demand == Demand::HasNone)
        };
        for &member in has.iter().filter(is_unwanted).take(self.most) {
            let spellings = missing.iter().filter_map(|&it| store.as_text(it));
            let meant = (store.as_text(member)).and_then(|word| nearest(word, spellings));
            let words = Words::Unwanted(self.text(member), meant.map(|it| format!("'{it}'")));
            let mut finding = Fault::new(inquiry, words).into();
            self.locate(&mut finding, member);
            all.add_later(finding);
        }
        all
    }
}
