//! Trying a property on many instances, on all cores.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::case::Trials;
use crate::driver::Rules;
use crate::driver::parallel::in_waves;
use crate::language::{Property, RuleId};
use crate::search::batches::{Harvest, Plan};
use crate::search::counterexample::{Hunt, Ruling};
use crate::search::engine::{Found, Halt};
use crate::search::shrink::Size;
use crate::search::stages::Order;

/// The moves that a property gets in any case, and for each instance that is wanted.
const MOVES: (u64, u64) = (2_000_000, 5000);

/// Shrinking may stick. While a counterexample has more parts than this, others are sought, up to so many in all.
const READABLE: (u64, usize) = (24, 4);

pub(super) enum Finding<'a> {
    /// None of the instances is a counterexample.
    Nothing {
        /// Whether the premises have no others.
        is_exhaustive: bool,
        unused: Vec<RuleId>,
    },
    /// The hunt has its terms.
    Counterexample(Box<Hunt<'a>>, Found),
    /// The conclusion of this instance is undecided.
    Undecided(Box<Hunt<'a>>, Found, Halt),
    /// No instance was found, for this reason if there may be one.
    NoInstance(Option<Halt>),
    /// The kernel has not accepted the instances.
    Unchecked(Halt),
}

/// What came of it, and how many instances were tried. `watch` is told how far it is, and of how much.
pub(super) fn try_out<'a>(
    rules: &'a Rules,
    property: &'a Property,
    trials: &Trials,
    watch: &mut dyn FnMut(usize, usize),
) -> (Finding<'a>, usize) {
    let moves = MOVES
        .1
        .saturating_mul(trials.most as u64)
        .saturating_add(MOVES.0);
    let prover = rules.prover();
    let moves = prover.max_search().unwrap_or(moves);
    let mut plan = Plan::new(trials.most, moves, Order::Random(trials.seed)).with_the_smallest();
    let mut trial = Trial::default();
    in_waves(
        &mut plan,
        watch,
        |batch, known| {
            let mut hunt = Box::new(Hunt::new(prover.clone(), property));
            hunt.run(batch, known).map(|it| (hunt, it))
        },
        |plan, result| match result {
            Ok((hunt, (harvest, rulings))) => trial.take(plan, hunt, harvest, rulings),
            Err(halt) => {
                trial.finding.get_or_insert(Finding::Unchecked(halt));
                ControlFlow::Break(())
            }
        },
    );
    let finding = trial.finding.unwrap_or_else(|| match trial.tried {
        0 => Finding::NoInstance(plan.halt()),
        _ => Finding::Nothing {
            is_exhaustive: plan.is_exhaustive() && trial.tried == plan.known().len(),
            unused: Vec::from_iter(&Hunt::new(prover, property).reached() - &trial.used),
        },
    });
    (finding, trial.tried)
}

/// What the batches so far have come to.
#[derive(Default)]
struct Trial<'a> {
    /// The instances up to the first counterexample.
    tried: usize,
    used: BTreeSet<RuleId>,
    finding: Option<Finding<'a>>,
    /// The sizes of the counterexamples, once shrunk.
    sizes: Vec<Size>,
}

impl<'a> Trial<'a> {
    fn take(
        &mut self,
        plan: &mut Plan,
        mut hunt: Box<Hunt<'a>>,
        harvest: Harvest,
        rulings: Vec<Ruling>,
    ) -> ControlFlow<()> {
        let (are_new, mut undecided, mut failed) = (plan.record(&harvest), None, None);
        for ((instance, ruling), is_new) in harvest.found.into_iter().zip(rulings).zip(are_new) {
            let ruling = match ruling {
                _ if !is_new || failed.is_some() => continue,
                Ruling::Undecided(_) if self.finding.is_some() || undecided.is_some() => continue,
                Ruling::Undecided(_) => hunt.settle(&instance),
                ruling => ruling,
            };
            self.tried += usize::from(self.sizes.is_empty());
            match ruling {
                Ruling::Holds => {}
                Ruling::Undecided(halt) => undecided = Some((instance, halt)),
                Ruling::Fails => failed = Some(instance),
            }
        }
        plan.spend(hunt.moves);
        self.used.append(&mut hunt.used);
        let (least, ruling) = match (failed, undecided) {
            (Some(instance), _) => (hunt.shrunk(instance, &Ruling::Fails), Ruling::Fails),
            (None, Some((instance, halt))) => hunt.least_undecided(instance, halt),
            (None, None) => return ControlFlow::Continue(()),
        };
        if let Ruling::Undecided(halt) = ruling {
            // It has failed, but a counterexample would say more. That is worth a little of what is left.
            plan.spend(plan.moves_left() / 8 * 7);
            self.finding = Some(Finding::Undecided(hunt, least, halt));
            return ControlFlow::Continue(());
        }
        let size = Size::of(hunt.prover.store(), &least.arguments);
        if self.sizes.iter().all(|&it| size < it) {
            self.finding = Some(Finding::Counterexample(hunt, least));
        }
        self.sizes.push(size);
        match size.parts() <= READABLE.0 || self.sizes.len() == READABLE.1 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}
