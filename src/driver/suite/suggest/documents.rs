//! Cases made from those that have a schema, by a small change to it or to their document.

use std::path::{Path, PathBuf};

use super::{Hunt, SCREENING, Suggestion, are_opposed};
use crate::driver::Input;
use crate::driver::suite::case::{Asked, Case};
use crate::driver::suite::run::Prepared;
use crate::search::prover::Prover;
use crate::standards::standard_of;
use crate::standards::vary::DocumentSyntax;
use crate::views::{Verdict, View};

/// A file takes as long to try as about this many goals.
const COST_OF_A_FILE: usize = 16;
/// How many variations of one file are tried before another file has its turn.
const TURN: usize = 42;
/// How many cuts of one file are tried in all.
const SHRINKING: usize = 600;

/// A file of a case that can be varied.
struct Part<'c> {
    path: &'c Path,
    syntax: &'static dyn DocumentSyntax,
    is_document: bool,
}

impl Hunt<'_> {
    pub(super) fn vary_documents(&mut self, tries: usize) -> Option<Suggestion> {
        let cases = &self.suggester.trial.cases;
        let has_files = |at: &usize| matches!(cases[*at].case.asked, Asked::Validity { .. });
        let donors = Vec::from_iter(self.origins.iter().copied().filter(has_files));
        let turns = self.turns().take(self.relevant * 3).filter(has_files);
        let origins = Vec::from_iter(turns).into_iter().cycle();
        origins
            .take(tries.div_ceil(COST_OF_A_FILE * TURN))
            .find_map(|at| {
                let donor = cases[*self.rng.choice(&donors)?].case;
                self.vary_file_of(cases[at].case, donor)
            })
    }

    fn vary_file_of(&mut self, origin: &Case, donor: &Case) -> Option<Suggestion> {
        // A change to a schema more often misses all that its document has.
        let parts = self.parts_of(origin);
        let part = parts
            .get(usize::from(self.rng.u8(..3) == 0))
            .or(parts.first())?;
        let lent = self
            .parts_of(donor)
            .into_iter()
            .find(|it| it.is_document == part.is_document);
        let (text, lent) = (
            self.text_of(origin, part)?,
            lent.and_then(|it| self.text_of(donor, &it)),
        );
        let variations = (part.syntax).variations(&text, lent.as_deref(), &mut self.rng, TURN);
        let case = self.suggester.runner.with_replacements_made(origin).ok()?;
        let found = self.trying(&case, part, |tells_apart| {
            variations.into_iter().find(|it| tells_apart(&it.text))
        })?;
        let case = self.shrunk(case.with_file(part.path, &found.text));
        // The line is that of the file before it was cut.
        let change = found
            .change
            .rsplit_once(", line ")
            .map_or(&*found.change, |it| it.0);
        self.confirmed(
            case,
            Some(format!("Cut down from \"{}\", {change}.", origin.name)),
        )
    }

    /// Its document, and then its schema.
    fn parts_of<'c>(&self, case: &'c Case) -> Vec<Part<'c>> {
        let (schema, document) = match &case.asked {
            Asked::Validity { schema, document } => (Some(schema), document.as_ref()),
            Asked::Goal { givens, .. } => (givens.with.first(), None),
        };
        let standard = schema.and_then(|it| standard_of(it, self.suggester.runner.files()).ok());
        let part = |path: Option<&'c PathBuf>, syntax: Option<_>, is_document| {
            Some(Part {
                path: path?,
                syntax: syntax?,
                is_document,
            })
        };
        let document = part(document, standard.map(|it| it.document_syntax()), true);
        let schema = part(schema, standard.and_then(|it| it.schema_syntax()), false);
        document.into_iter().chain(schema).collect()
    }

    fn text_of(&self, case: &Case, part: &Part) -> Option<String> {
        let reading = self.suggester.runner.reading_for(case).ok()?;
        part.syntax.text_of(part.path, &reading.read).ok()
    }

    /// Gives `work` a test of whether the case tells the mutant apart, when `part` has some other text.
    fn trying<T>(
        &self,
        case: &Case,
        part: &Part,
        work: impl FnOnce(&mut dyn FnMut(&str) -> bool) -> Option<T>,
    ) -> Option<T> {
        if !part.is_document {
            return work(&mut |text| self.tells_apart(&case.with_file(part.path, text)));
        }
        // The schema is read and checked once for all documents.
        let [
            Prepared::Validity(original, _),
            Prepared::Validity(mutated, _),
        ] = self.sides(case, SCREENING)?
        else {
            return None;
        };
        let mut sides = [&original, &mutated].map(|it| (it, it.rules.prover()));
        for (validation, prover) in &mut sides {
            prover.spare_refutations();
            if validation.refusal(prover).is_some() {
                return None;
            }
        }
        let view = View::new().verdict_only(true);
        work(&mut |text| {
            let document = Input::memory(part.path, text);
            let [original, mutated]: [Verdict; 2] = sides.each_ref().map(|(validation, prover)| {
                validation
                    .judge(&mut Prover::clone(prover), &document, &view)
                    .verdict()
            });
            are_opposed(original, mutated)
        })
    }

    /// The case with all that it does not need cut from its inline files. Those on the disk are only named.
    pub(super) fn shrunk(&self, mut case: Case) -> Case {
        let whole = case.clone();
        for part in self.parts_of(&whole) {
            let Some(text) = case.inline_text(part.path).map(str::to_owned) else {
                continue;
            };
            let cut = |test: &mut dyn FnMut(&str) -> bool| {
                Some(part.syntax.shrunk(text, SHRINKING, test))
            };
            if let Some(text) = self.trying(&case, &part, cut) {
                case = case.with_file(part.path, &text);
            }
        }
        case
    }
}
