//! Valid documents that cover a schema, and near misses of them.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::proposals::{Proposal, Proposer};
use super::{BATCH, MOST_UNDECIDED, PATIENCE, Sample, Samples, Sampling, label, label_of};
use crate::base::{InputError, InputErrorKind};
use crate::driver::Stage;
use crate::driver::parallel::in_order;
use crate::driver::{Error, Progress, Schema};
use crate::views::View;

const DEFAULT_COUNT: usize = 100;
/// How many changes of one valid document compete to be its near miss.
const RIVALS: usize = 4;

impl Schema {
    /// A conformance suite for any validator. Half of it is valid documents that cover the schema, and half is
    /// near misses: one of those with one change, which gives one error. `watch` is told of each.
    ///
    /// ```
    /// use gentzen::{Options, Sampling, Schema, Verdict};
    ///
    /// let options = Options::new().file("age.rnc", "element age { xsd:nonNegativeInteger }");
    /// let schema = Schema::load_with("age.rnc", &options)?;
    /// let samples = schema.sample(&Sampling::new().count(10), |_| {})?;
    /// let last = &samples.documents()[9];
    /// assert_eq!(last.verdict(), Verdict::Invalid);
    /// assert!(last.error().unwrap().section().is_some());
    /// # Ok::<(), gentzen::Error>(())
    /// ```
    pub fn sample(
        &self,
        sampling: &Sampling,
        mut watch: impl FnMut(Progress),
    ) -> Result<Samples, Error> {
        let total = sampling.count.unwrap_or(DEFAULT_COUNT);
        let misses = if sampling.is_valid_only { 0 } else { total / 2 };
        let mut maker = Maker {
            schema: self,
            proposer: Proposer::new(self, sampling)?,
            total,
            made: Vec::new(),
            undecided: 0,
            watch: &mut watch,
        };
        let valid = maker.valid(total - misses);
        let schema = self.validation().path();
        if valid.is_empty() && total > 0 {
            let error = InputError::new(schema, "undecided: no valid document was found");
            return Err(Error::of(error.with_kind(InputErrorKind::Limit)).with_help(
                "the schema may have none; if it has, give some to vary, with --from DIR",
            ));
        }
        maker.near_misses(&valid, misses);
        let mut notes = maker.proposer.notes;
        if maker.undecided > 0 {
            notes.push(format!(
                "{} documents got no checked verdict, and were left out",
                maker.undecided
            ));
        }
        if maker.made.len() < total {
            notes.push(format!(
                "only {} of {total} documents were found",
                maker.made.len()
            ));
        }
        Ok(Samples {
            schema: schema.to_owned(),
            documents: maker.made,
            coverage: maker.proposer.author.map(|it| it.coverage()),
            notes,
        })
    }
}

struct Maker<'a> {
    schema: &'a Schema,
    proposer: Proposer,
    total: usize,
    made: Vec<Sample>,
    undecided: usize,
    watch: &'a mut dyn FnMut(Progress),
}

impl Maker<'_> {
    /// Adds a document as the `number`th of its kind, and gives it its name.
    fn keep(&mut self, proposal: &mut Proposal, number: usize, error: Option<Error>) {
        let kind = if error.is_some() { "invalid" } else { "valid" };
        let ending = Path::new(&proposal.name)
            .extension()
            .and_then(|it| it.to_str());
        let ending = ending.filter(|it| it.chars().all(char::is_alphanumeric) && *it != "gz");
        let width = self.total.to_string().len();
        proposal.name = format!("{kind}-{number:0width$}.{}", ending.unwrap_or("xml"));
        self.made.push(Sample {
            name: proposal.name.clone(),
            text: proposal.text.clone(),
            origin: proposal.origin.clone(),
            error,
        });
        (self.watch)(Progress {
            stage: Stage::Generating,
            done: self.made.len(),
            total: self.total,
            text: "",
        });
    }

    fn valid(&mut self, wanted: usize) -> Vec<Proposal> {
        let (schema, mut valid, mut idle) = (self.schema, Vec::new(), 0);
        while valid.len() < wanted && idle < PATIENCE && self.undecided < MOST_UNDECIDED {
            let size = BATCH.min(wanted - valid.len());
            idle += size;
            let proposals = self.proposer.propose(size);
            in_order(
                &proposals,
                |it| label_of(schema, &it.text),
                |proposal, label| {
                    self.proposer.settle(proposal, label == Some(true));
                    self.undecided += usize::from(label.is_none());
                    if label == Some(true) {
                        let mut proposal = proposal.clone();
                        self.keep(&mut proposal, valid.len() + 1, None);
                        valid.push(proposal);
                        idle = 0;
                    }
                },
            );
        }
        valid
    }

    /// Takes the valid documents in turn, and of each the change whose rule has been broken least.
    fn near_misses(&mut self, valid: &[Proposal], wanted: usize) {
        // A change to a document with references may leave one dangling, which many validators don't look for.
        let mut bases = Vec::from_iter(
            valid
                .iter()
                .filter(|it| !it.draft.as_ref().is_some_and(|it| it.has_references)),
        );
        if bases.is_empty() {
            bases.extend(valid);
        }
        let (schema, view) = (self.schema, View::new().max_errors(2));
        let judge = |rivals: &Vec<Proposal>| {
            let outcomes = rivals
                .iter()
                .map(|it| schema.validate_alone(&it.name, &it.text, &view));
            Vec::from_iter(outcomes.map(|it| (label(&it), it.errors().to_vec())))
        };
        let mut broken = FxHashMap::<Option<String>, usize>::default();
        let (mut turn, mut found, mut idle) = (0, 0, 0);
        while found < wanted && idle < PATIENCE && self.undecided < MOST_UNDECIDED {
            let batch = Vec::from_iter((0..BATCH.min(wanted - found)).map(|_| {
                let (base, donor) = (
                    bases[turn % bases.len()],
                    bases[(turn / 2 + 1) % bases.len()],
                );
                (turn, idle) = (turn + 1, idle + RIVALS);
                self.proposer.neighbours(base, donor, RIVALS)
            }));
            in_order(&batch, judge, |rivals, verdicts| {
                self.undecided += verdicts.iter().filter(|it| it.0.is_none()).count();
                let misses =
                    rivals
                        .iter()
                        .zip(&verdicts)
                        .filter_map(|(rival, verdict)| match verdict {
                            (Some(false), errors) if errors.len() == 1 => Some((rival, &errors[0])),
                            _ => None,
                        });
                let rule = |error: &Error| error.rule().map(str::to_owned);
                if let Some((miss, error)) = misses.min_by_key(|it| broken.get(&rule(it.1))) {
                    *broken.entry(rule(error)).or_default() += 1;
                    (found, idle) = (found + 1, 0);
                    self.keep(&mut miss.clone(), found, Some(error.clone()));
                }
            });
        }
    }
}
