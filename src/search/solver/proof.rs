//! From a finished branch to steps for the kernel, and from a failed one to the path that led there.

use rustc_hash::FxHashMap;

use super::Solver;
use super::heap::{Parts, Value};
use super::machine::{Culprit, Site};
use crate::language::{Bindings, JudgementId, Premise, RuleId};
use crate::logic::builtin::Row;
use crate::logic::kernel::{Citing, StepId, Warrant};
use crate::logic::term::Term;
use crate::search::engine::Found;

/// What a premise rests on.
#[derive(Clone, Copy)]
pub(super) enum Support {
    None,
    Frame(u32),
    /// A step of the engine's.
    Step(StepId),
    /// So many supports, from this one on.
    Several(u32, u32),
}

/// The way from the goal to where a failed search got furthest. What was open there is a parameter.
#[derive(Clone)]
pub(crate) struct Miss {
    pub(crate) stops: Vec<Stop>,
    /// Whether the last premise is a condition that is false, and not a goal that no rule fits.
    pub(crate) is_false: bool,
}

/// A rule, and the premise of it that the search went on with.
#[derive(Clone)]
pub(crate) struct Stop {
    pub(crate) rule: RuleId,
    pub(crate) premise: usize,
    pub(crate) bindings: Bindings,
    /// Of its judgement, or the sides of its equation.
    pub(crate) arguments: Vec<Option<Term>>,
}

impl Solver<'_, '_> {
    fn row(&mut self, values: Parts) -> Row {
        (0..values.len as usize)
            .map(|at| self.generalised(self.heap.values(values)[at]))
            .collect()
    }

    /// The arguments of the goal.
    pub(super) fn answer(&mut self) -> Row {
        self.row(self.asked[0].arguments)
    }

    /// Gives the engine a step for each frame. A frame's premises have later frames, so those go first.
    pub(super) fn derivation(&mut self) -> Found {
        let mut steps = vec![0; self.frames.len()];
        let mut known: FxHashMap<(JudgementId, Row), StepId> = FxHashMap::default();
        let step_of = |support, steps: &[StepId]| match support {
            Support::Frame(frame) => Some(steps[frame as usize]),
            Support::Step(step) => Some(step),
            Support::None | Support::Several(..) => None,
        };
        for at in (0..self.frames.len()).rev() {
            let frame = &self.frames[at];
            let (id, values, supports) = (frame.rule, frame.values, frame.supports as usize);
            let (rule, conclusion) = (
                self.set.rule(id),
                self.row(self.asked[frame.call as usize].arguments),
            );
            let key = (rule.conclusion.judgement, conclusion);
            if let Some(&step) = known.get(&key) {
                steps[at] = step;
                continue;
            }
            let mut cites = Vec::new();
            for (premise, &support) in rule.premises.iter().zip(&self.supports[supports..]) {
                match (Citing::of(self.set, premise), support) {
                    (Citing::Nothing, _) => {}
                    (Citing::Several, Support::Several(first, count)) => {
                        cites.push(count);
                        cites.extend(
                            self.supports[first as usize..][..count as usize]
                                .iter()
                                .filter_map(|&it| step_of(it, &steps)),
                        );
                    }
                    _ => cites.extend(step_of(support, &steps)),
                }
            }
            let value = |(var, variable): (usize, &crate::language::Variable)| match variable.local
            {
                true => Term::EMPTY_SEQUENCE,
                false => self.generalised(self.heap.values(values)[var]),
            };
            let values: Row = rule.variables.iter().enumerate().map(value).collect();
            steps[at] = self
                .engine
                .add_step(Warrant::Rule(id), &key.1, &values, &cites);
            known.insert(key, steps[at]);
        }
        Found {
            arguments: self.answer(),
            step: step_of(self.supports[0], &steps).unwrap_or_default(),
        }
    }

    pub(super) fn path_to_culprit(&mut self) -> Miss {
        let above = |this: &Self, site: Site| {
            this.asked[this.frames[site.frame as usize].call as usize].site
        };
        let (mut site, is_false) = match self.at.culprit {
            Culprit::Call(call) => (self.asked[call as usize].site, false),
            // That a rule is for other names says less than that no rule is for this one.
            Culprit::Condition(site) if self.is_mere_mismatch(site) => (above(self, site), false),
            Culprit::Condition(site) => (Some(site), true),
        };
        let mut sites = Vec::new();
        while let Some(next) = site {
            sites.push(next);
            site = above(self, next);
        }
        // The last one is named first, as it is the one that is read.
        let mut stops = Vec::from_iter(sites.into_iter().map(|site| self.stop(site)));
        stops.reverse();
        Miss { stops, is_false }
    }

    fn is_mere_mismatch(&self, site: Site) -> bool {
        matches!(self.premise_at(site), Premise::Holds(atom)
            if atom.judgement == JudgementId::DIFFERENT || self.set.signature.plumbing.is_shaping(atom.judgement))
    }

    fn stop(&mut self, site: Site) -> Stop {
        let (rule, premise) = (self.rule_at(site), self.premise_at(site));
        let patterns = match (premise, premise.dependency()) {
            (Premise::Equal(left, right), _) => vec![left, right],
            (_, body) => body.into_iter().flat_map(|it| &it.0.arguments).collect(),
        };
        let values = Vec::from_iter(
            patterns
                .into_iter()
                .map(|it| self.heap.instance(it, site.values)),
        );
        let arguments = values
            .into_iter()
            .map(|it| Some(self.generalised(it)))
            .collect();
        let own: Vec<Value> = self.heap.values(site.values).to_vec();
        let bindings = own
            .into_iter()
            .zip(&rule.variables)
            .map(|(it, variable)| self.ground(it).ok().filter(|_| !variable.local));
        Stop {
            bindings: bindings.collect(),
            rule: self.frames[site.frame as usize].rule,
            premise: site.premise as usize,
            arguments,
        }
    }
}
