//! Terms together with the rules that give them a notation.

use super::RuleSet;
use super::notation::{Printer, Style};
use crate::logic::term::Store;

/// What is needed to print a term or a judgement.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub(crate) set: &'a RuleSet,
    pub(crate) store: &'a Store,
    pub(crate) style: Style,
}

impl<'a> Scene<'a> {
    /// The same with half the width, for one of several terms in a sentence.
    pub(crate) fn narrow(mut self) -> Self {
        self.style.width = self.style.width.map(|width| width / 2);
        self
    }

    pub(crate) fn printer(&self) -> Printer<'a> {
        Printer::new(&self.set.signature, self.store, self.style)
    }

    /// Words of a rule file, in ASCII if the style asks for that.
    pub(crate) fn spelt(&self, text: &str) -> String {
        match self.style.ascii {
            true => self.set.signature.in_ascii(text),
            false => text.to_owned(),
        }
    }
}
