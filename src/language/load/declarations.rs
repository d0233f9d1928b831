//! The declarations of one set's files, in the order in which they rest on each other. Each stage reports
//! all its errors, and the next one runs only if it had none.

use super::declare::Declarer;
use super::files::RuleFile;
use super::sort::{self, SortText};
use super::{Loader, declarations, names};
use crate::base::{Errors, InputError};
use crate::language::syntax::{Declaration, Keyword};
use crate::language::{Origin, SortId};

/// The versions of the rule language that this build reads.
const FORMATS: [&str; 2] = ["1", "2"];

type NamedSort<'f> = (&'f RuleFile, &'f Declaration, SortId, SortText<'f>);

impl Loader<'_> {
    pub(super) fn declarer(&mut self, in_hints: bool) -> Declarer<'_> {
        Declarer {
            signature: &mut self.set.signature,
            stems: if in_hints {
                &mut self.hint_stems
            } else {
                &mut self.set.stems
            },
            in_hints,
            reads_lists: self.reads_lists,
            builtins: &self.builtins,
        }
    }

    pub(super) fn declare(
        &mut self,
        files: &[&RuleFile],
        in_hints: bool,
    ) -> Result<(), InputError> {
        for (file, declaration) in declarations(files, &[Keyword::Format]) {
            if !FORMATS.contains(&&file.source.text()[declaration.head.clone()]) {
                let problem = format!(
                    "this Gentzen reads rule files of format {}",
                    FORMATS.join(" and ")
                );
                return Err(file.source.report(declaration.head.clone(), problem));
            }
        }
        let (mut errors, mut sorts) = (Errors::default(), Vec::new());
        let mut declarer = self.declarer(in_hints);
        for (file, declaration) in declarations(files, &[Keyword::Symbol]) {
            let declared = declarer.symbol(file.source.text(), declaration);
            errors.keep(declared.map_err(|error| error.within(&file.source)));
        }
        for (file, declaration) in declarations(files, &[Keyword::Sort, Keyword::Context]) {
            let named = SortText::read(file.source.text(), declaration)
                .and_then(|text| Ok((file, declaration, declarer.name_sort(&text)?, text)));
            sorts.extend(errors.keep(named.map_err(|error| error.within(&file.source))));
        }
        errors.finish()?;
        if self.reads_lists {
            self.declare_lists(files, in_hints)?;
        }
        self.define_sorts(&sorts, in_hints)?;
        self.declare_judgements(files, in_hints)
    }

    fn define_sorts(&mut self, sorts: &[NamedSort], in_hints: bool) -> Result<(), InputError> {
        let (mut errors, mut subsets, mut contexts) = (Errors::default(), Vec::new(), Vec::new());
        let mut declarer = self.declarer(in_hints);
        for &(file, _, id, ref text) in sorts {
            if text.is_context {
                contexts.push((file, id, text));
            } else if declarer.signature.sort(id).base == id {
                errors.keep(
                    declarer
                        .define_sort(id, text)
                        .map_err(|error| error.within(&file.source)),
                );
            } else {
                subsets.push((id, text));
            }
        }
        errors.finish()?;
        let place_of = |id| sorts.iter().find(|sort| sort.2 == id).unwrap_or(&sorts[0]);
        let report = |id, problem: &str| {
            place_of(id)
                .0
                .source
                .report(place_of(id).1.head.clone(), problem)
        };
        let close = |loader: &mut Self| {
            let signature = &mut loader.set.signature;
            sort::close(signature).map_err(|id| match signature.plumbing.lists.get(&id) {
                Some(list) => report(
                    list.item,
                    "this sort has sequences, so a list of its terms would run together",
                )
                .with_help("wrap each in a constructor"),
                None => report(id, "a sort can't hold two kinds of sequence, or of set"),
            })?;
            loader.settle_scoping(false);
            Ok(())
        };
        close(self)?;
        for &(.., id, _) in sorts {
            if let Some(form) = names::misbound(&self.set.signature, id) {
                return Err(
                    report(id, &format!("what `{form}` binds is more than a name")).with_help(
                        "a form binds single metavariables of a sort that is just `identifier`",
                    ),
                );
            }
        }
        let mut store = std::mem::take(&mut self.set.store);
        let defined = self.declarer(in_hints).define_subsets(&mut store, &subsets);
        self.set.store = store;
        defined.map_err(|(id, error)| error.within(&place_of(id).0.source))?;
        close(self)?;
        if !contexts.is_empty() {
            self.define_contexts(&contexts, in_hints)?;
            close(self)?;
        }
        for &(file, declaration, id, _) in sorts.iter().filter(|it| !it.0.is_bundled && !in_hints) {
            if !self.set.signature.is_inhabited(id) {
                let (name, line) = (
                    &self.set.signature.sort(id).name,
                    file.source.position(declaration.head.start).line,
                );
                let place = format!("{}:{line}", file.source.path().display());
                self.empty_sorts.push((id, format!("{place}: the sort `{name}` has no term, as each of its forms needs one that is lacking")));
            }
        }
        Ok(())
    }

    fn declare_judgements(
        &mut self,
        files: &[&RuleFile],
        in_hints: bool,
    ) -> Result<(), InputError> {
        let (mut errors, mut by_names) = (Errors::default(), Vec::new());
        let mut declarer = self.declarer(in_hints);
        let declared = declarations(files, &[Keyword::Judgement, Keyword::Function]);
        for &(file, declaration) in &declared {
            let added = declarer.judgement(file.source.text(), declaration);
            let added = errors.keep(added.map_err(|error| error.within(&file.source)));
            by_names.extend(
                added
                    .flatten()
                    .map(|(id, name)| (file, declaration, id, name)),
            );
        }
        errors.finish()?;
        // A notation may have made a list.
        if let Some((file, declaration)) = declared.first().filter(|_| self.reads_lists) {
            let problem =
                "a list in these declarations has sequences for items, which would run together";
            sort::close(&mut self.set.signature)
                .map_err(|_| file.source.report(declaration.head.clone(), problem))?;
            self.settle_scoping(false);
        }
        for (file, declaration, id, name) in by_names {
            self.set.sources.push(file.source.clone());
            let origin = Origin {
                source: self.set.sources.len() - 1,
                span: declaration.head.clone(),
            };
            self.define_by_names(id, name, origin)
                .map_err(|error| error.within(&file.source))?;
        }
        Ok(())
    }
}
