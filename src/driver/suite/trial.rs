//! Trying a property on many instances, on all cores.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::case::Trials;
use crate::driver::Rules;
use crate::driver::parallel::in_waves;
use crate::language::{Property, RuleId};
use crate::search::batches::Plan;
use crate::search::counterexample::{Hunt, Ruling};
use crate::search::engine::{Found, Halt};
use crate::search::stages::Order;

/// The moves that a property gets in any case, and for each instance that is wanted.
const MOVES: (u64, u64) = (2_000_000, 5000);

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
    let (mut tried, mut used, mut finding, mut is_whole) = (0, BTreeSet::new(), None, true);
    in_waves(
        &mut plan,
        watch,
        |batch, known| {
            let mut hunt = Box::new(Hunt::new(prover.clone(), property));
            hunt.run(batch, known).map(|it| (hunt, it))
        },
        |plan, result| {
            let (mut hunt, (harvest, rulings)) = match result {
                Ok(result) => result,
                Err(halt) => {
                    finding = Some(Finding::Unchecked(halt));
                    return ControlFlow::Break(());
                }
            };
            let (are_new, mut undecided) = (plan.record(&harvest), None);
            is_whole &= rulings.len() == harvest.found.len();
            for ((instance, ruling), is_new) in harvest.found.into_iter().zip(rulings).zip(are_new)
            {
                let ruling = match ruling {
                    _ if !is_new => continue,
                    Ruling::Undecided(_) if finding.is_some() || undecided.is_some() => continue,
                    Ruling::Undecided(_) => hunt.settle(&instance),
                    ruling => ruling,
                };
                tried += 1;
                match ruling {
                    Ruling::Holds => {}
                    Ruling::Undecided(halt) => undecided = Some((instance, halt)),
                    Ruling::Fails => {
                        let least = hunt.shrunk(instance, &Ruling::Fails);
                        finding = Some(Finding::Counterexample(hunt, least));
                        return ControlFlow::Break(());
                    }
                }
            }
            plan.spend(hunt.moves);
            used.append(&mut hunt.used);
            if let Some((instance, halt)) = undecided {
                // It has failed, but a counterexample would say more. That is worth a little of what is left.
                plan.spend(plan.moves_left() / 8 * 7);
                let (least, ruling) = hunt.least_undecided(instance, halt);
                let Ruling::Undecided(halt) = ruling else {
                    finding = Some(Finding::Counterexample(hunt, least));
                    return ControlFlow::Break(());
                };
                finding = Some(Finding::Undecided(hunt, least, halt));
            }
            ControlFlow::Continue(())
        },
    );
    let finding = finding.unwrap_or_else(|| match tried {
        0 => Finding::NoInstance(plan.halt()),
        _ => Finding::Nothing {
            is_exhaustive: is_whole && plan.is_exhaustive(),
            unused: Vec::from_iter(&Hunt::new(prover, property).reached() - &used),
        },
    });
    (finding, tried)
}
