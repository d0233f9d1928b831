//! Recovering the answers that hints lose, as they may once the rules are edited.

use super::table::GoalStatus;
use super::{Engine, Halt};
use crate::language::{Hint, Strategy};
use crate::logic::kernel::Call;

impl Engine<'_> {
    /// Tries the rules of `call` without their hints, though with those of its premises. If that finds an
    /// answer that the table lacked, all goals that might now have more are to be tried again.
    pub(super) fn learn(&mut self, call: &Call) -> Result<bool, Halt> {
        let known = self.answers(call)?.len();
        let procedure = self.program.procedure(self.set, call.judgement, call.mode);
        let twin = *(self.unhinted.entry(procedure)).or_insert_with(|| {
            self.program
                .add_procedure(self.set, call.judgement, call.mode)
        });
        if self.program.procedures[twin as usize].body.is_none() {
            // A lemma in force loses nothing, and without it the rule may be too costly to try.
            let sure = self.set.hints.iter().filter(|group| {
                group
                    .lemma
                    .is_some_and(|at| self.set.lemmas[at].is_in_force())
            });
            let sure: Vec<&Hint> = sure.flat_map(|group| &group.hints).collect();
            let body = self.compiler(false).body(call.judgement, call.mode, &sure);
            self.program.procedures[twin as usize].body = Some(body);
        }
        let outputs = self.program.procedures[procedure as usize].outputs;
        let goal = self.table.goal(procedure, &call.inputs, outputs);
        self.run(goal, twin, &call.inputs)?;
        if self.answers(call)?.len() == known {
            return Ok(false);
        }
        let goals = self.table.goals();
        self.spend(goals.len() as u64 / 8)?;
        for goal in goals {
            let declared = &self.program.procedures[self.table.procedure(goal) as usize];
            let wants_one = declared.outputs == 0 || declared.strategy != Strategy::Tabled;
            if !wants_one || !self.table.has_answer(goal) {
                self.table.set_status(goal, GoalStatus::Stale);
            }
        }
        Ok(true)
    }
}
