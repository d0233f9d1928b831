//! Where documents come from before they have a label.

use std::hash::BuildHasher;
use std::path::Path;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Sampling, label_of};
use crate::driver::parallel::in_order;
use crate::driver::{Error, Schema};
use crate::standards::standard_of;
use crate::standards::vary::{DocumentSyntax, Variation};
use crate::standards::xml::sample::{Author, Draft};

#[derive(Clone)]
pub(super) struct Proposal {
    pub(super) name: String,
    pub(super) text: String,
    /// The name of the document that it was made from, and the change.
    pub(super) origin: Option<String>,
    pub(super) draft: Option<Draft>,
}

impl Proposal {
    fn varied(&self, Variation { text, change }: Variation) -> Proposal {
        Proposal {
            name: self.name.clone(),
            text,
            origin: Some(format!("{} {change}", self.name)),
            draft: None,
        }
    }
}

pub(super) struct Proposer {
    pub(super) syntax: &'static dyn DocumentSyntax,
    /// There is one just if there are no `originals`.
    pub(super) author: Option<Author>,
    /// The valid documents that are varied, the smallest first.
    pub(super) originals: Vec<Proposal>,
    pub(super) notes: Vec<String>,
    /// The hashes of the texts that have been proposed.
    seen: FxHashSet<u64>,
    rng: Rng,
}

impl Proposer {
    pub(super) fn new(schema: &Schema, sampling: &Sampling) -> Result<Proposer, Error> {
        let validation = schema.validation();
        let standard = standard_of(validation.path(), &validation.reading.read.files)?;
        let mut proposer = Proposer {
            syntax: standard.document_syntax(),
            author: None,
            originals: Vec::new(),
            notes: Vec::new(),
            seen: FxHashSet::default(),
            rng: Rng::with_seed(sampling.seed),
        };
        match &sampling.folder {
            Some(folder) => proposer.read_originals(schema, folder)?,
            None => {
                let blueprint = validation.schema.blueprint().ok_or_else(|| {
                    Error::new(
                        validation.path(),
                        "this has no grammar to make documents from",
                    )
                    .with_help("give a folder of valid documents to vary, with --from DIR")
                })?;
                proposer.author = Some(Author::new(blueprint, proposer.rng.fork()));
            }
        }
        Ok(proposer)
    }

    fn read_originals(&mut self, schema: &Schema, folder: &Path) -> Result<(), Error> {
        let options = &schema.validation().reading.read;
        let (paths, syntax) = match options.files.is_folder(folder) {
            true => (options.files.below(folder)?, self.syntax),
            false => (
                self.syntax
                    .text_of(folder, options)
                    .map(|_| vec![folder.to_owned()])?,
                self.syntax,
            ),
        };
        let read = |path: &std::path::PathBuf| {
            let text = syntax.text_of(path, options).ok()?;
            (label_of(schema, &text) == Some(true)).then_some(text)
        };
        in_order(&paths, read, |path, text| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            self.originals.extend(text.map(|text| Proposal {
                name: name.into_owned(),
                text,
                origin: None,
                draft: None,
            }));
        });
        self.originals.sort_by_key(|it| it.text.len());
        (self.seen).extend(
            self.originals
                .iter()
                .map(|it| FxBuildHasher.hash_one(&it.text)),
        );
        match (self.originals.len(), paths.len()) {
            (0, _) => Err(Error::new(folder, "there is no valid document here to vary")
                .with_help("a document counts only if it is valid by itself, with no file that it links to")),
            (valid, all) => {
                let note = format!("{valid} of the {all} files are valid by themselves, and only those are varied");
                self.notes.extend((valid < all).then_some(note));
                Ok(())
            }
        }
    }

    fn is_new(&mut self, proposal: &Proposal) -> bool {
        self.seen.insert(FxBuildHasher.hash_one(&proposal.text))
    }

    /// Up to `count` new documents that are meant to be valid.
    pub(super) fn propose(&mut self, count: usize) -> Vec<Proposal> {
        let proposals = (0..count).filter_map(|_| self.any().filter(|it| self.is_new(it)));
        proposals.collect()
    }

    fn any(&mut self) -> Option<Proposal> {
        if let Some(author) = &mut self.author {
            let draft = author.draft()?;
            return Some(Proposal {
                name: "document.xml".to_owned(),
                text: author.write(&draft),
                origin: None,
                draft: Some(draft),
            });
        }
        // The less of two picks, as small documents make better cases.
        let mut pick = || self.rng.usize(..self.originals.len());
        let (original, donor) = (&self.originals[pick().min(pick())], &self.originals[pick()]);
        let variations =
            (self.syntax).variations(&original.text, Some(&donor.text), &mut self.rng, 1);
        Some(original.varied(variations.into_iter().next()?))
    }

    /// Tells the author, so that it aims again at what a refused draft was to cover.
    pub(super) fn settle(&mut self, proposal: &Proposal, is_valid: bool) {
        if let Some((author, draft)) = self.author.as_mut().zip(proposal.draft.as_ref()) {
            author.settle(draft, is_valid);
        }
    }

    /// A draft with more white space, which rules treat apart, if that is a new document.
    pub(super) fn padded(&mut self, base: &Proposal) -> Option<Proposal> {
        let text = self.author.as_mut()?.pad(base.draft.as_ref()?);
        let change = "with spaces added".to_owned();
        Some(base.varied(Variation { text, change })).filter(|it| self.is_new(it))
    }

    /// Up to `count` new documents that are one change away from `base`.
    pub(super) fn neighbours(
        &mut self,
        base: &Proposal,
        donor: &Proposal,
        count: usize,
    ) -> Vec<Proposal> {
        let drafted = self.author.as_mut().zip(base.draft.as_ref());
        let mut variations =
            Vec::from_iter(drafted.and_then(|(author, draft)| author.misspell(draft)));
        let others = count - variations.len();
        variations.extend((self.syntax).variations(
            &base.text,
            Some(&donor.text),
            &mut self.rng,
            others,
        ));
        let proposals = variations.into_iter().map(|it| base.varied(it));
        proposals.filter(|it| self.is_new(it)).collect()
    }
}
