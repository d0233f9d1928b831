//! Terms together with the rules that give them a notation.

use super::RuleSet;
use super::notation::{Naming, Printer, Style};
use crate::logic::term::Store;

/// What is needed to print a term or a judgement.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub(crate) set: &'a RuleSet,
    pub(crate) store: &'a Store,
    pub(crate) style: Style,
    /// The names of large terms, in a view that has a legend for them.
    pub(crate) naming: Option<&'a Naming<'a>>,
}

impl<'a> Scene<'a> {
    pub(crate) fn new(set: &'a RuleSet, store: &'a Store, style: Style) -> Self {
        Scene {
            set,
            store,
            style,
            naming: None,
        }
    }

    /// The same with half the width, for one of several terms in a sentence.
    pub(crate) fn narrow(mut self) -> Self {
        self.style.width = self.style.width.map(|width| width / 2);
        self
    }

    pub(crate) fn printer(&self) -> Printer<'a> {
        Printer::new(&self.set.signature, self.store, self.style).with_naming(self.naming)
    }

    /// Words of a rule file, in ASCII if the style asks for that.
    pub(crate) fn spelt(&self, text: &str) -> String {
        match self.style.ascii {
            true => self.set.signature.in_ascii(text),
            false => text.to_owned(),
        }
    }
}
