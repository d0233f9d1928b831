//! Listing every derivation of an answer. One in which a judgement rests on itself is left out, as it
//! only pads a shorter one; so there are finitely many.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Engine, Halt};
use crate::base::deep;
use crate::logic::kernel::{Citing, StepId, StepList, Warrant};
use crate::logic::term::Term;

/// The steps that conclude the same as an answer's first step, by that step.
#[derive(Clone, Default)]
pub(super) struct Alternatives {
    further: FxHashMap<StepId, Vec<StepId>>,
    seen: FxHashSet<(StepId, Warrant, Vec<Term>)>,
}

impl Alternatives {
    /// A cycle's rules are tried more than once, so `step` may be no news.
    pub(super) fn add(&mut self, steps: &StepList, first: StepId, step: StepId) {
        let mut is_new = |id| {
            self.seen.insert((
                first,
                steps.step(id).warrant,
                steps.step(id).values.to_vec(),
            ))
        };
        is_new(first);
        if is_new(step) {
            self.further.entry(first).or_default().push(step);
        }
    }
}

/// The answers that are being derived above the one at hand.
type Ancestors = im::HashSet<StepId>;

impl Engine<'_> {
    /// Has the search from here on keep every way to each answer.
    pub(crate) fn keep_alternatives(&mut self) {
        self.alternatives = Some(Alternatives::default());
    }

    /// The last steps of at most `most` derivations of the answer whose first step is `first`.
    pub(crate) fn derivations(&mut self, first: StepId, most: usize) -> Result<Vec<StepId>, Halt> {
        self.trees(first, &Ancestors::new(), most)
    }

    fn trees(
        &mut self,
        first: StepId,
        above: &Ancestors,
        most: usize,
    ) -> Result<Vec<StepId>, Halt> {
        self.spend(8)?;
        let mut roots = Vec::new();
        if above.contains(&first) {
            return Ok(roots);
        }
        let above = above.update(first);
        let further = self
            .alternatives
            .as_ref()
            .and_then(|alternatives| alternatives.further.get(&first))
            .cloned();
        for id in [first].into_iter().chain(further.unwrap_or_default()) {
            if roots.len() == most {
                break;
            }
            for cites in deep(|| self.citations(id, &above, most - roots.len()))? {
                let step = self.steps.step(id);
                let (warrant, conclusion, values) =
                    (step.warrant, step.conclusion.to_vec(), step.values.to_vec());
                roots.push(self.steps.push(warrant, &conclusion, values, &cites));
            }
        }
        Ok(roots)
    }

    /// At most `most` ways to fill in the citations of a step.
    fn citations(
        &mut self,
        id: StepId,
        above: &Ancestors,
        most: usize,
    ) -> Result<Vec<Vec<StepId>>, Halt> {
        let premises = self.steps.step(id).premises(self.set);
        let groups: Vec<_> = premises
            .map(|(premise, cited)| (Citing::of(self.set, premise), cited.to_vec()))
            .collect();
        let mut ways = vec![Vec::new()];
        for (citing, cited) in groups {
            if citing == Citing::Several {
                ways.iter_mut()
                    .for_each(|way| way.push(cited.len() as StepId));
            }
            for earlier in cited {
                let trees = self.trees(earlier, above, most)?;
                let extended = ways
                    .iter()
                    .flat_map(|way| trees.iter().map(move |&tree| [way, &[tree][..]].concat()));
                ways = extended.take(most).collect();
                if ways.is_empty() {
                    return Ok(ways);
                }
            }
        }
        Ok(ways)
    }
}
