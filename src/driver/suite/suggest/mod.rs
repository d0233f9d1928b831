//! Writing a case that notices a mutant which no case notices yet.
//!
//! [`documents`] and [`goals`] propose cases. One is suggested only after its text has been read back
//! as a case file, the kernel has checked its verdict, and the mutant has given the other verdict.

mod documents;
mod goals;
mod report;

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use super::case::{Case, Expectation};
use super::mutation::{Fate, Mutant, SEARCH, Trial};
use super::run::{Prepared, Runner};
use super::write::CaseWriter;
use super::{CaseFiles, Progress, Stage, SuiteReport, file, indented, watched};
use crate::base::{InputError, Source};
use crate::views::{Status, Verdict, View};
use goals::Examples;
pub(super) use report::Suggestions;

/// The moves for one proposal. What takes more would make a slow case.
const SCREENING: u64 = 100_000;
/// If the case with a document is longer than this, a shorter one with a goal is looked for.
const READABLE_LINES: usize = 16;

/// How to look for cases that notice the mutants which survive. This is `--suggest`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Suggest {
    tries: usize,
    seed: u64,
    file: Option<PathBuf>,
}

impl Default for Suggest {
    fn default() -> Self {
        Suggest::new()
    }
}

impl Suggest {
    /// With 4,000 tries and the seed 0. The cases are in the report.
    pub fn new() -> Suggest {
        Suggest {
            tries: 4000,
            seed: 0,
            file: None,
        }
    }

    /// About how many goals are tried for each mutant. Files are varied for about as long.
    pub fn tries(mut self, tries: usize) -> Suggest {
        self.tries = tries;
        self
    }

    /// Where the random choices start.
    pub fn seed(mut self, seed: u64) -> Suggest {
        self.seed = seed;
        self
    }

    /// Adds the cases to the end of this case file on the disk, which need not exist.
    pub fn file(mut self, path: impl AsRef<Path>) -> Suggest {
        self.file = Some(path.as_ref().to_owned());
        self
    }

    /// Refuses, before the long search, a file that the cases would spoil or can't be written to.
    pub(super) fn check_file(&self) -> Result<(), InputError> {
        let Some(path) = &self.file else {
            return Ok(());
        };
        let folder = Path::new(".").join(path.parent().unwrap_or(path));
        if path.extension().is_none_or(|it| it != "cases") {
            Err(InputError::new(
                path,
                "the name of a case file ends in .cases",
            ))
        } else if !folder.is_dir() {
            Err(InputError::new(
                path,
                "the file can't be written: there is no such folder",
            ))
        } else {
            Ok(())
        }
    }
}

/// A case for one mutant.
pub(super) struct Suggestion {
    /// Where it comes from, and what is wrong with its document.
    comments: Vec<String>,
    /// All but its name and tags.
    fields: String,
}

impl Suggestion {
    fn text(&self, name: &str, mutant: &Mutant) -> String {
        let comments = self
            .comments
            .iter()
            .map(|it| format!("# {}\n", it.replace('\n', " ")));
        let tags = mutant.section().map(|it| format!("tags {it}\n"));
        let lines = String::from_iter(comments.chain(tags)) + &self.fields;
        format!("case {name}\n{}", indented(&lines))
    }
}

pub(super) struct Suggester<'s> {
    runner: &'s Runner,
    trial: &'s Trial<'s>,
    wanted: &'s Suggest,
    /// All that were read, whether or not they pass.
    cases: &'s [Case],
    /// That of the file which the cases are for.
    folder: &'s Path,
    /// For each case of the trial.
    examples: Vec<OnceLock<Examples>>,
}

/// The search for one mutant's case.
struct Hunt<'h> {
    suggester: &'h Suggester<'h>,
    mutant: &'h Mutant,
    /// The positions of the cases that have its rule, those that use it first.
    origins: Vec<usize>,
    /// How many of them ask the rule's judgement, and how many of those use the rule.
    relevant: usize,
    users: usize,
    rng: Rng,
}

impl<'s> Suggester<'s> {
    pub(super) fn new(
        runner: &'s Runner,
        trial: &'s Trial,
        wanted: &'s Suggest,
        cases: &'s [Case],
    ) -> Self {
        let files = wanted.file.iter().chain(
            cases
                .iter()
                .map(|it| &it.file)
                .min_by_key(|it| it.iter().count()),
        );
        let folder = files
            .filter_map(|it| it.parent())
            .next()
            .unwrap_or(Path::new(""));
        Suggester {
            runner,
            trial,
            wanted,
            cases,
            folder,
            examples: trial.cases.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Looks for cases on all cores. Mutants that are called equivalent are tried too, as that may be wrong.
    pub(super) fn add_to<'m>(
        &self,
        report: &mut SuiteReport,
        fates: &[(&'m Mutant, Fate)],
        watch: &mut impl FnMut(Progress),
    ) -> Result<Suggestions<'m>, InputError> {
        let unnoticed = fates
            .iter()
            .filter(|it| !matches!(it.1, Fate::Noticed | Fate::Unrunnable));
        let (mutants, mut results) = (Vec::from_iter(unnoticed.map(|it| it.0)), Vec::new());
        watched(
            (Stage::Suggestions, &mutants),
            watch,
            |it| self.case_for(it),
            |&mutant, found| {
                results.push((mutant, found));
                String::new()
            },
        );
        let (suggestions, file) = (
            Suggestions::new(results, self.cases),
            self.wanted.file.as_deref(),
        );
        file.map_or(Ok(()), |it| suggestions.append_to(it))?;
        report.faults += suggestions.false_equivalents();
        report.text += &suggestions.text(self.folder, file);
        Ok(suggestions)
    }

    fn examples(&self, at: usize) -> &Examples {
        self.examples[at].get_or_init(|| Examples::of(&self.trial.cases[at].prepared))
    }

    /// The result depends on no other mutant, and on no thread. A whole document makes the better
    /// case, and a goal of the rule's own judgement is the easier to find.
    fn case_for(&self, mutant: &Mutant) -> Option<Suggestion> {
        let Suggest { tries, seed, .. } = *self.wanted;
        let mut rng = Rng::with_seed(seed ^ FxBuildHasher.hash_one(&mutant.what));
        let mut ranked = Vec::new();
        for (at, tried) in self.trial.cases.iter().enumerate() {
            if let Some(rule) = mutant.rule_in(&tried.prepared.rules().set) {
                let judgement = tried.prepared.rules().set.rule(rule).conclusion.judgement;
                let is_asked = tried.may_reach(mutant) && self.examples(at).asks(judgement);
                let is_used = tried.run.usage.used.contains(&mutant.key);
                // Those with flags of their own make the less telling cases.
                let is_special = tried.case.edition != Default::default();
                ranked.push(((!is_asked, !is_used, is_special, rng.u32(..)), at));
            }
        }
        ranked.sort();
        let mut hunt = Hunt {
            suggester: self,
            mutant,
            relevant: ranked.iter().filter(|it| !it.0.0).count(),
            users: ranked.iter().filter(|it| !it.0.0 && !it.0.1).count(),
            origins: ranked.into_iter().map(|it| it.1).collect(),
            rng,
        };
        let whole = hunt.vary_documents(tries);
        let is_long = |it: &Suggestion| it.fields.lines().count() > READABLE_LINES;
        let goal = whole
            .as_ref()
            .is_none_or(is_long)
            .then(|| hunt.vary_goals(tries));
        whole
            .into_iter()
            .chain(goal.flatten())
            .min_by_key(|it| it.fields.len())
    }
}

/// Whether one says yes and the other no, to the same question.
fn are_opposed(one: Verdict, other: Verdict) -> bool {
    use Verdict::{Correct, Derivable, Incorrect, Invalid, NotDerivable, Valid};
    let pairs = [
        [Derivable, NotDerivable],
        [Valid, Invalid],
        [Correct, Incorrect],
    ];
    one != other
        && pairs
            .iter()
            .any(|it| it.contains(&one) && it.contains(&other))
}

impl Hunt<'_> {
    /// The position of the case to start from in each turn, without end. The cases that use the rule
    /// get two turns in three. If none asks its judgement, any one has the rules for the solver.
    fn turns(&self) -> impl Iterator<Item = usize> + use<> {
        let first = |count: usize| Vec::from_iter(self.origins.iter().copied().take(count.max(1)));
        let (users, others) = self.origins[..self.relevant].split_at(self.users);
        let [mut users, mut others] = [users, others].map(|it| {
            let cases = if it.is_empty() {
                first(self.relevant)
            } else {
                it.to_vec()
            };
            cases.into_iter().cycle()
        });
        (1..).map_while(move |turn| {
            if turn % 3 == 0 {
                others.next()
            } else {
                users.next()
            }
        })
    }

    /// A case under the rules and under the mutant.
    fn sides(&self, case: &Case, moves: u64) -> Option<[Prepared; 2]> {
        let mut original = self.suggester.runner.prepare(case).ok()?.ok()?;
        original
            .rules_mut()
            .settings
            .max_search
            .get_or_insert(moves);
        let mutated = self.mutant.mutated(&original)?;
        Some([original, mutated])
    }

    fn tells_apart(&self, case: &Case) -> bool {
        self.sides(case, SCREENING).is_some_and(|sides| {
            let [original, mutated] = sides.map(|it| it.verdict());
            are_opposed(original, mutated)
        })
    }

    /// The case in its tidiest spelling that notices the mutant, if any does.
    fn confirmed(&self, mut case: Case, origin: Option<String>) -> Option<Suggestion> {
        let [original, _] = self.sides(&case, SEARCH)?;
        let outcome = original.ask(&mut original.rules().prover(), &View::new());
        if !outcome.is_checked() {
            return None;
        }
        case.expected = Expectation {
            verdict: outcome.verdict(),
            place: None,
        };
        let is_document = matches!(original, Prepared::Validity(..));
        let error = outcome
            .errors()
            .first()
            .filter(|_| is_document && outcome.status() == Status::No);
        let comments = origin
            .into_iter()
            .chain(error.map(|it| it.message().to_owned()));
        let Suggester { folder, runner, .. } = self.suggester;
        let spellings = [true, false].map(|is_tidy| {
            let writer = CaseWriter {
                folder,
                files: runner.files(),
                is_tidy,
            };
            writer.fields(&case)
        });
        Some(Suggestion {
            fields: spellings.into_iter().find(|it| self.is_noticed_by(it))?,
            comments: comments.collect(),
        })
    }

    /// Whether a case with these fields passes, and fails under the mutant.
    fn is_noticed_by(&self, fields: &str) -> bool {
        let text = format!("case new\n{}", indented(fields));
        let source = Source::new(&self.suggester.folder.join("new.cases"), text);
        let mut read = CaseFiles::default();
        let is_read = file::read(&source, self.suggester.runner.files(), &mut read).is_ok();
        let case = read.cases.first().filter(|_| is_read);
        case.and_then(|case| Some((case, self.sides(case, SEARCH)?)))
            .is_some_and(|(case, [original, mutated])| {
                let verdict = case.expected.verdict;
                original.verdict() == verdict && are_opposed(verdict, mutated.verdict())
            })
    }
}
