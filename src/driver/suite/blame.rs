//! Which changed rules a case turns on. It turns on a change if undoing just that one alters its result,
//! or if making just that one does. The second test finds two changes of which either would be enough.

use super::changes::RuleChange;
use super::run::Prepared;
use crate::language::{RuleId, RuleSet};
use crate::views::{Verdict, View};

/// One case, to be run by mixtures of two editions.
pub(super) struct Experiment<'a> {
    before: &'a RuleSet,
    after: &'a Prepared,
    changes: &'a [&'a RuleChange],
    /// The verdict is the same in both editions, so the result to watch is the tree.
    watches_tree: bool,
}

/// A verdict, and perhaps a tree. There is none if the mixture can't be made, or leaves the case undecided.
type Seen = Option<(Verdict, String)>;

fn find(set: &RuleSet, change: &RuleChange) -> Option<RuleId> {
    set.find_rule(
        set.signature.find_judgement(&change.judgement)?,
        &change.rule,
    )
}

fn differ(one: &Seen, other: &Seen) -> Option<bool> {
    Some(one.as_ref()? != other.as_ref()?)
}

impl<'a> Experiment<'a> {
    pub(super) fn new(
        [before, after]: &'a [Prepared; 2],
        changes: &'a [&'a RuleChange],
        watches_tree: bool,
    ) -> Self {
        Experiment {
            before: &before.rules().set,
            after,
            changes,
            watches_tree,
        }
    }

    /// The result by the later edition, with the changes at the positions that `is_undone` picks undone.
    fn run(&self, is_undone: impl Fn(usize) -> bool) -> Seen {
        let mut set = RuleSet::clone(&self.after.rules().set);
        for (_, change) in self.changes.iter().enumerate().filter(|it| is_undone(it.0)) {
            match (find(self.before, change), find(&set, change)) {
                (Some(old), _) => set.take_rule(self.before, old)?,
                (None, Some(added)) => set.leave_out_rule(added),
                (None, None) => {}
            }
        }
        let mut mixture = self.after.clone();
        mixture.rules_mut().set = set.into();
        let view = View::new()
            .explain(self.watches_tree)
            .verdict_only(!self.watches_tree);
        let report = mixture.run(&view, |_, _| {}).render(&view);
        let verdict = report.verdict();
        (verdict != Verdict::Undecided).then_some((verdict, report.picture))
    }

    /// For each change, whether the case turns on it, if that can be told.
    pub(super) fn findings(&self) -> Vec<Option<bool>> {
        let (all_made, none_made) = (self.run(|_| false), self.run(|_| true));
        let mut findings = vec![Some(false); self.changes.len()];
        // Changes are tried in groups, and only a group that may matter is halved.
        let mut groups = Vec::from_iter((!findings.is_empty()).then_some(0..findings.len()));
        while let Some(group) = groups.pop() {
            let undoing_matters = match group.len() == findings.len() {
                true => differ(&none_made, &all_made),
                false => differ(&self.run(|at| group.contains(&at)), &all_made),
            };
            let matters = match undoing_matters {
                _ if group.len() == findings.len() => undoing_matters,
                Some(true) => Some(true),
                _ => match differ(&self.run(|at| !group.contains(&at)), &none_made) {
                    Some(true) => Some(true),
                    making_matters => making_matters.and(undoing_matters),
                },
            };
            let middle = group.start + group.len() / 2;
            match matters {
                Some(false) => {}
                _ if group.len() == 1 => findings[group.start] = matters,
                _ => groups.extend([group.start..middle, middle..group.end]),
            }
        }
        findings
    }
}
