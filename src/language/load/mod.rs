//! From files to a checked rule set: declarations, then rules, errata and hints, set by set.

mod contexts;
mod declarations;
mod declare;
mod definitions;
mod drops;
mod files;
mod format;
mod hints;
mod items;
mod lemmas;
mod lists;
mod messages;
mod names;
mod seals;
mod sort;

use std::sync::Arc;

pub(crate) use files::{export, own_files};
pub(crate) use format::FormatDeclaration;
pub(crate) use messages::UnreadMessages;

use super::Registry;
use super::SyntaxError;
use super::notation::{Grammar, Scopes, Stems, Tree};
use super::syntax::{Declaration, Item, Keyword, RuleText};
use super::{Erratum, RuleId, RuleSet, Section, modes, strata};
use crate::base::Errors;
use crate::base::InputError;
use crate::base::SharedFiles;
use crate::logic::builtin::Builtin;
use files::{Layer, RuleFile};
use lists::Listing;
use messages::UnreadSet;

type Spellings = std::collections::BTreeMap<String, super::Spelling>;

#[derive(Clone, Debug, Default)]
pub(crate) struct LoadOptions {
    pub(crate) as_printed: bool,
    /// Errata to leave out. Other names are passed over.
    pub(crate) without: Vec<String>,
    /// Don't read the files of hints or messages.
    pub(crate) rules_only: bool,
    /// A bundled set, and the path to read wherever it is named or imported.
    pub(crate) stand_in: Option<(String, String)>,
    pub(crate) files: SharedFiles,
    /// Seal the set's rules as they stand, whatever its file of seals says.
    pub(crate) reseals: bool,
}

impl LoadOptions {
    /// Whether a bundled set is loaded as with no option.
    fn change_nothing(&self) -> bool {
        let LoadOptions {
            as_printed,
            without,
            rules_only,
            stand_in,
            files: _,
            reseals,
        } = self;
        !(*as_printed || *rules_only || *reseals) && without.is_empty() && stand_in.is_none()
    }

    fn applies(&self, erratum: &str) -> bool {
        !self.as_printed && self.without.iter().all(|name| name != erratum)
    }
}

/// Loads the bundled set or the path called `name`.
pub(crate) fn load(
    registry: &'static Registry,
    name: &str,
    options: &LoadOptions,
) -> Result<RuleSet, InputError> {
    match registry.stored.iter().find(|set| set.name == name) {
        Some(stored) if options.change_nothing() => Ok(stored.load(registry)),
        _ => parse(registry, name, options),
    }
}

/// The same from its files, even if it is stored.
pub(crate) fn parse(
    registry: &'static Registry,
    name: &str,
    options: &LoadOptions,
) -> Result<RuleSet, InputError> {
    let sets = files::gather(registry, name, options)?;
    let listings = Vec::from_iter(sets.iter().map(Listing::of));
    let first = load_sets(registry, name, options, sets, Listing::Likely);
    let again = |least| {
        load_sets(
            registry,
            name,
            options,
            files::gather(registry, name, options)?,
            least,
        )
    };
    match first {
        Err(_) if listings.contains(&Listing::Perhaps) => again(Listing::Perhaps),
        Err(error) if listings.contains(&Listing::Likely) => {
            again(Listing::Always).map_err(|_| error)
        }
        loaded => loaded,
    }
}

/// Stars and dots are lists in those of `sets` that are at least as likely to mean that as `least` says.
fn load_sets(
    registry: &'static Registry,
    name: &str,
    options: &LoadOptions,
    sets: Vec<files::Gathered>,
    least: Listing,
) -> Result<RuleSet, InputError> {
    let set = RuleSet {
        name: name.to_owned(),
        identity: match registry.find(name, "".as_ref(), &options.files).is_some() {
            true => name.to_owned(),
            false => options.files.identity(name.as_ref()).display().to_string(),
        },
        registry: Some(registry),
        ..RuleSet::default()
    };
    let mut loader = Loader::new(registry, set, options);
    let own = sets.last().into_iter().flat_map(|set| &set.files);
    loader.set.own_files = own.map(|file| file.source.path().to_owned()).collect();
    let is_definitions = |file: &&RuleFile| file.layer == Layer::Definitions;
    let all = sets.iter().flat_map(|set| &set.files);
    loader.add_definitions(&Vec::from_iter(all.filter(is_definitions)))?;
    let mut unread = UnreadMessages {
        count: sets.len(),
        ..UnreadMessages::default()
    };
    (unread.scopes).record(None, false, &loader.set.stems, &loader.set.signature);
    let last = sets.len() - 1;
    for (index, gathered) in sets.into_iter().enumerate() {
        loader.reads_lists = Listing::of(&gathered) >= least;
        let of = |layers: &[Layer]| {
            Vec::from_iter(
                gathered
                    .files
                    .iter()
                    .filter(|file| layers.contains(&file.layer)),
            )
        };
        loader.add_in_scope(
            &mut unread.scopes,
            index,
            &gathered.sees,
            &of(&[Layer::Rules, Layer::Errata]),
            false,
        )?;
        loader.add_lemmas(&mut unread.scopes, &gathered.sees, &of(&[Layer::Lemmas]))?;
        loader.add_seal(&gathered, options.reseals && index == last)?;
        if !options.rules_only {
            loader.add_in_scope(
                &mut unread.scopes,
                index,
                &gathered.sees,
                &of(&[Layer::Hints]),
                true,
            )?;
        }
        let mut files = gathered.messages;
        files.retain(|file| !options.rules_only || messages::is_outline(file));
        if !files.is_empty() {
            let sees = gathered.sees;
            unread.sets.push(UnreadSet { index, sees, files });
        }
    }
    let mut set = loader.set;
    unread.spellings = loader.helper_spellings;
    set.unread_messages = unread.into();
    let empty = loader
        .empty_sorts
        .into_iter()
        .filter(|it| !set.signature.is_inhabited(it.0));
    set.notes.extend(Vec::from_iter(empty.map(|it| it.1)));
    // A goal may be about any judgement.
    set.stems.hide_nothing();
    // What a rule leaves open, its hints may settle. Without them, only a kernel will read it.
    let hinted = set.hints.iter().flat_map(|group| &group.hints);
    let heirs = hinted.filter_map(|hint| {
        set.find_rule(hint.body.conclusion.judgement, &set.rule(hint.rule).name)
    });
    loader.excused.extend(heirs);
    let all = (0..set.rules.len() as u32).map(RuleId);
    loader.excused.extend(all.filter(|_| options.rules_only));
    modes::check(&mut set, &loader.excused)?;
    modes::check_hints(&set)?;
    strata::check(&set)?;
    set.check_blindness_to_names();
    set.review();
    Ok(set)
}

struct Loader<'a> {
    set: RuleSet,
    options: &'a LoadOptions,
    /// The stems of the rules and of the hints.
    hint_stems: Stems,
    /// The symbols that hints and messages declare, which no rule or goal may use.
    helper_spellings: Spellings,
    /// The rules that an erratum would have replaced, had it been applied. Their fault may be one of modes.
    excused: Vec<RuleId>,
    /// Whether the declarations at hand have lists in their stars and dots.
    reads_lists: bool,
    /// The sorts that had no term when they were declared, each with a note that says so.
    empty_sorts: Vec<(super::SortId, String)>,
    registry: &'static Registry,
    /// Those of the registry, and those of the set's language of definitions.
    builtins: Vec<&'static Builtin>,
}

/// A rule whose lines are parsed.
struct ParsedRule<'a> {
    layout: &'a RuleText,
    premises: Vec<Tree>,
    conclusion: Tree,
}

/// Where in a file the loader is.
struct Context<'a> {
    file: &'a RuleFile,
    source: usize,
    /// The first rule of this set's own, as against an imported one.
    first_own: RuleId,
    section: Option<Arc<Section>>,
    erratum: Option<Erratum>,
    /// The lemma that is open, by its position in the set.
    lemma: Option<usize>,
}

impl Context<'_> {
    /// Whether what stands here is to take effect, which it is not in an erratum that is left out.
    fn applies(&self) -> bool {
        self.erratum.as_ref().is_none_or(|erratum| erratum.applied)
    }
}

fn declarations<'f>(
    files: &[&'f RuleFile],
    keywords: &[Keyword],
) -> Vec<(&'f RuleFile, &'f Declaration)> {
    let items = files
        .iter()
        .flat_map(|&file| file.items.iter().map(move |item| (file, item)));
    let wanted = |(file, item): (_, &'f Item)| match item {
        Item::Declaration(declaration) if keywords.contains(&declaration.keyword) => {
            Some((file, declaration))
        }
        _ => None,
    };
    items.filter_map(wanted).collect()
}

impl<'a> Loader<'a> {
    fn new(registry: &'static Registry, set: RuleSet, options: &'a LoadOptions) -> Self {
        let own = set
            .definitions
            .iter()
            .flat_map(|it| it.language().builtins());
        Loader {
            helper_spellings: set.unread_messages.spellings.clone(),
            builtins: registry.builtins.iter().copied().chain(own).collect(),
            set,
            options,
            registry,
            hint_stems: Stems::default(),

            excused: Vec::new(),
            reads_lists: false,
            empty_sorts: Vec::new(),
        }
    }

    /// Adds files of the set at `index`, which see the declarations of the sets `sees`.
    fn add_in_scope(
        &mut self,
        scopes: &mut Scopes,
        index: usize,
        sees: &[usize],
        files: &[&RuleFile],
        in_hints: bool,
    ) -> Result<(), InputError> {
        *self.stems(in_hints) = scopes.seeing(sees, in_hints);
        match in_hints {
            true => {
                self.helper_spellings = self.add_helpers(files, self.helper_spellings.clone())?
            }
            false => self.add_files(files, false)?,
        }
        let stems = self.stems(in_hints).clone();
        scopes.record(Some(index), in_hints, &stems, &self.set.signature);
        Ok(())
    }

    /// Adds files that give no meaning. They see the symbols `known` too, and those are returned with
    /// their own. The rules keep the symbols that they had.
    fn add_helpers(
        &mut self,
        files: &[&RuleFile],
        known: Spellings,
    ) -> Result<Spellings, InputError> {
        if files.is_empty() {
            return Ok(known);
        }
        let own = self.set.signature.spellings.clone();
        self.set.signature.spellings = known.into_iter().chain(own.clone()).collect();
        self.add_files(files, true)?;
        Ok(std::mem::replace(&mut self.set.signature.spellings, own))
    }

    fn stems(&mut self, in_hints: bool) -> &mut Stems {
        if in_hints {
            &mut self.hint_stems
        } else {
            &mut self.set.stems
        }
    }

    fn add_files(&mut self, files: &[&RuleFile], in_hints: bool) -> Result<(), InputError> {
        self.declare(files, in_hints)?;
        let (first_own, mut errors) = (RuleId(self.set.rules.len() as u32), Errors::default());
        for (file, parsed) in files.iter().zip(self.parse_rules(files, in_hints)?) {
            self.set.sources.push(file.source.clone());
            let mut context = Context {
                file,
                source: self.set.sources.len() - 1,
                first_own,
                section: None,
                erratum: None,
                lemma: None,
            };
            let mut parsed = parsed.iter();
            for item in &file.items {
                let done = match item {
                    Item::Declaration(declaration) => self.obey(&mut context, declaration),
                    Item::Rule(_) => parsed
                        .next()
                        .map_or(Ok(()), |rule| self.add_rule(&context, rule)),
                };
                errors.keep(done.map_err(|error| error.within(&file.source)));
            }
        }
        errors.finish()
    }

    fn parse_rules<'f>(
        &mut self,
        files: &[&'f RuleFile],
        in_hints: bool,
    ) -> Result<Vec<Vec<ParsedRule<'f>>>, InputError> {
        let stems = if in_hints {
            &self.hint_stems
        } else {
            &self.set.stems
        };
        let grammar = Grammar::new(&self.set.signature, stems, in_hints);
        let mut errors = Errors::default();
        let mut parse_file = |file: &'f RuleFile| {
            let mut rules = Vec::new();
            for item in &file.items {
                if let Item::Rule(layout) = item {
                    let lines = [
                        &layout.premises[..],
                        std::slice::from_ref(&layout.conclusion),
                    ]
                    .concat();
                    let trees = grammar.parse_rule(
                        &mut self.set.store,
                        file.source.text(),
                        &lines,
                        self.reads_lists,
                    );
                    let kept = |tree: Result<Tree, SyntaxError>| {
                        errors.keep(tree.map_err(|it| it.within(&file.source)))
                    };
                    let mut premises = Vec::from_iter(trees.into_iter().filter_map(kept));
                    rules.extend(premises.pop().map(|conclusion| ParsedRule {
                        layout,
                        premises,
                        conclusion,
                    }));
                }
            }
            rules
        };
        let parsed = files.iter().map(|file| parse_file(file)).collect();
        errors.finish().map(|()| parsed)
    }
}
