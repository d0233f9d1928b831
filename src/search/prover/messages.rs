//! Going on from a failed search with the set's messages.

use super::Prover;
use crate::language::{Goal, RuleSet};
use crate::logic::term::Store;

impl Prover<'_> {
    /// The rule set with its messages, if it has any.
    fn read_messages(&mut self, goal: &Goal) -> Option<RuleSet> {
        let set = self.set;
        let extended = match self.messages.clone().get_or_init(|| set.with_messages()) {
            Ok(extended) => extended.as_ref()?.relocated(set, &mut self.engine.store),
            Err(error) => {
                self.note(format!("the messages are off: {error}"));
                return None;
            }
        };
        // The verdict is in, so the hints can't change it, and messages rest on what they rest on.
        let no_hints = std::mem::take(&mut self.settings.no_hints);
        let notes = self.notes.len();
        let is_prepared = self.prepare(goal).is_ok();
        self.settings.no_hints = no_hints;
        self.notes.truncate(notes);
        is_prepared.then_some(extended)
    }

    /// Runs `word` on a prover that knows the set's messages too, and all that this one has found
    /// about the failed `goal`. This one then starts afresh, but for its terms.
    pub(crate) fn with_messages<T>(
        &mut self,
        goal: &Goal,
        word: impl FnOnce(&mut Prover) -> T,
    ) -> T {
        let Some(extended) = self.read_messages(goal) else {
            return word(self);
        };
        let mut fresh = self.afresh_over(self.set, Store::default(), self.settings);
        fresh.messages = self.messages.clone();
        let mut heir: Prover = std::mem::replace(self, fresh);
        heir.set = &extended;
        heir.engine.extend_to(&extended);
        heir.renew_limits();
        let worded = word(&mut heir);
        (self.engine.store, self.notes) = (heir.engine.store, heir.notes);
        (self.phases, self.costs) = (heir.phases, heir.costs);
        self.forget_search();
        worded
    }
}
