//! From files to a checked rule set: declarations, then rules, errata and hints, set by set.

mod declare;
mod definitions;
mod fields;
mod files;
mod format;
mod hints;
mod messages;
mod sort;

use std::sync::Arc;

pub(crate) use files::{bundled_names, export};
pub(crate) use format::{BUNDLED_GRAMMARS, Format};
pub(crate) use messages::UnreadMessages;

use super::file::{Declaration, Item, Keyword, Label, RuleText};
use super::formula::Draft;
use super::lower::Lowering;
use super::notation::{Dialect, Grammar, Scopes, Stems, Target, Tree};
use super::{
    Erratum, JudgementId, Origin, Rule, RuleId, RuleSet, Section, SyntaxError, Variable, modes,
    strata,
};
use crate::formats::{InputError, InputErrorKind, Problem};
use declare::Declarer;
use fields::{fields, unquoted};
use files::{Layer, RuleFile};
use messages::UnreadSet;
use sort::SortText;

/// The version of the rule language that this build reads.
const FORMAT: &str = "1";

#[derive(Clone, Debug, Default)]
pub(crate) struct LoadOptions {
    pub(crate) as_printed: bool,
    /// Errata to leave out. Other names are passed over.
    pub(crate) without: Vec<String>,
    /// Don't read the files of hints or messages.
    pub(crate) rules_only: bool,
    /// A bundled set, and the path to read wherever it is named or imported.
    pub(crate) stand_in: Option<(String, String)>,
}

/// Loads the bundled set or the path called `name`.
pub(crate) fn load(name: &str, options: &LoadOptions) -> Result<RuleSet, InputError> {
    let set = RuleSet {
        name: name.to_owned(),
        ..RuleSet::default()
    };
    let mut loader = Loader {
        set,
        options,
        hint_stems: Stems::default(),
        unmended: Vec::new(),
        excused: Vec::new(),
        corrected: Vec::new(),
    };
    let sets = files::gather(name, options.stand_in.as_ref())?;
    let own = sets.last().into_iter().flat_map(|set| &set.files);
    loader.set.own_files = own.map(|file| file.source.path().to_owned()).collect();
    let is_imcl = |file: &&RuleFile| file.layer == Layer::Definitions;
    let all = sets.iter().flat_map(|set| &set.files);
    loader.add_definitions(&Vec::from_iter(all.filter(is_imcl)))?;
    let mut unread = UnreadMessages::default();
    (unread.scopes).record((None, false), &loader.set.stems, &loader.set.signature);
    for (index, gathered) in sets.into_iter().enumerate() {
        let files = gathered.files.iter().filter(|file| !is_imcl(file));
        let (hints, rules): (Vec<_>, Vec<_>) = files.partition(|file| file.layer == Layer::Hints);
        let seen = (index, &gathered.sees[..]);
        loader.add_in_scope(&mut unread.scopes, seen, &rules, false)?;
        if !options.rules_only {
            loader.add_in_scope(&mut unread.scopes, seen, &hints, true)?;
            let messages = (!gathered.messages.is_empty()).then_some(gathered.messages);
            unread.sets.extend(messages.map(|files| UnreadSet {
                index,
                sees: gathered.sees,
                files,
            }));
        }
    }
    let mut set = loader.set;
    set.unread_messages = unread;
    // A goal may be about any judgement.
    set.stems.hide_nothing();
    // What a rule leaves open, its hints may settle. Without them, only a kernel will read it.
    let hinted = set.hints.iter().flat_map(|group| &group.hints);
    loader.excused.extend(hinted.map(|hint| hint.rule));
    let all = (0..set.rules.len() as u32).map(RuleId);
    loader.excused.extend(all.filter(|_| options.rules_only));
    modes::check(&mut set, &loader.excused)?;
    strata::check(&set)?;
    Ok(set)
}

struct Loader<'a> {
    set: RuleSet,
    options: &'a LoadOptions,
    /// The stems of the rules and of the hints.
    hint_stems: Stems,
    /// The judgements that an erratum would have changed, had it been applied.
    unmended: Vec<(JudgementId, String)>,
    /// The rules that such an erratum would have replaced. Their fault may be one of modes.
    excused: Vec<RuleId>,
    /// The IMCL definitions with all their errata, even those left out, which is what hints are sealed to.
    corrected: Vec<crate::imcl::syntax::Definition>,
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

impl Loader<'_> {
    /// Adds files of the set at `index`, which see the declarations of the sets `sees`.
    fn add_in_scope(
        &mut self,
        scopes: &mut Scopes,
        (index, sees): (usize, &[usize]),
        files: &[&RuleFile],
        in_hints: bool,
    ) -> Result<(), InputError> {
        *self.stems(in_hints) = scopes.seeing(sees, in_hints);
        self.add_files(files, in_hints)?;
        let stems = self.stems(in_hints).clone();
        scopes.record((Some(index), in_hints), &stems, &self.set.signature);
        Ok(())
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
        let first_own = RuleId(self.set.rules.len() as u32);
        for (file, parsed) in files.iter().zip(self.parse_rules(files, in_hints)?) {
            self.set.sources.push(file.source.clone());
            let mut context = Context {
                file,
                source: self.set.sources.len() - 1,
                first_own,
                section: None,
                erratum: None,
            };
            let mut parsed = parsed.iter();
            for item in &file.items {
                let done = match item {
                    Item::Declaration(declaration) => self.obey(&mut context, declaration),
                    Item::Rule(_) => parsed
                        .next()
                        .map_or(Ok(()), |rule| self.add_rule(&context, rule)),
                };
                done.map_err(|error| error.within(&file.source))?;
            }
        }
        Ok(())
    }

    fn declare(&mut self, files: &[&RuleFile], in_hints: bool) -> Result<(), InputError> {
        for (file, declaration) in declarations(files, &[Keyword::Format]) {
            if file.source.text()[declaration.head.clone()] != *FORMAT {
                let problem = Problem::new(
                    InputErrorKind::Unusable,
                    format!("this Gentzen reads rule files of format {FORMAT}"),
                );
                return Err(file.source.report(declaration.head.clone(), problem));
            }
        }
        let stems = if in_hints {
            &mut self.hint_stems
        } else {
            &mut self.set.stems
        };
        let mut declarer = Declarer {
            signature: &mut self.set.signature,
            stems,
            in_hints,
        };
        for (file, declaration) in declarations(files, &[Keyword::Symbol]) {
            declarer
                .symbol(file.source.text(), declaration)
                .map_err(|error| error.within(&file.source))?;
        }
        let mut sorts = Vec::new();
        for (file, declaration) in declarations(files, &[Keyword::Sort]) {
            let named = SortText::read(file.source.text(), declaration)
                .and_then(|text| Ok((declarer.name_sort(&text)?, text)));
            sorts.push((
                file,
                declaration,
                named.map_err(|error| error.within(&file.source))?,
            ));
        }
        let mut subsets = Vec::new();
        for (file, _, (id, text)) in &sorts {
            if declarer.signature.sort(*id).base == *id {
                declarer
                    .define_sort(*id, text)
                    .map_err(|error| error.within(&file.source))?;
            } else {
                subsets.push((*id, text));
            }
        }
        let place_of = |id| {
            sorts
                .iter()
                .find(|sort| sort.2.0 == id)
                .unwrap_or(&sorts[0])
        };
        let two_kinds = |id| {
            let (file, declaration, _) = place_of(id);
            file.source.report(
                declaration.head.clone(),
                "a sort can't hold two kinds of sequence, or of set",
            )
        };
        sort::close(declarer.signature).map_err(two_kinds)?;
        declarer
            .define_subsets(&mut self.set.store, &subsets)
            .map_err(|(id, error)| error.within(&place_of(id).0.source))?;
        sort::close(declarer.signature).map_err(two_kinds)?;
        for (file, declaration) in declarations(files, &[Keyword::Judgement, Keyword::Function]) {
            declarer
                .judgement(file.source.text(), declaration)
                .map_err(|error| error.within(&file.source))?;
        }
        Ok(())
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
        let mut parse_file = |file: &'f RuleFile| {
            let mut parse = |span: &std::ops::Range<usize>| {
                let tree = grammar.parse(
                    &mut self.set.store,
                    file.source.text(),
                    span.clone(),
                    Target::Formula,
                    Dialect::Rule,
                );
                tree.map_err(|error| error.within(&file.source))
            };
            let mut rules = Vec::new();
            for item in &file.items {
                if let Item::Rule(layout) = item {
                    let premises = layout
                        .premises
                        .iter()
                        .map(&mut parse)
                        .collect::<Result<_, _>>()?;
                    rules.push(ParsedRule {
                        layout,
                        premises,
                        conclusion: parse(&layout.conclusion)?,
                    });
                }
            }
            Ok(rules)
        };
        files.iter().map(|file| parse_file(file)).collect()
    }

    /// Acts on the declarations whose place in the file matters.
    fn obey(
        &mut self,
        context: &mut Context,
        declaration: &Declaration,
    ) -> Result<(), SyntaxError> {
        let text = context.file.source.text();
        let head = &text[declaration.head.clone()];
        let misplaced = |extension| {
            Err(SyntaxError::new(
                declaration.head.clone(),
                format!("this belongs in a file whose name ends in .{extension}"),
            ))
        };
        match declaration.keyword {
            Keyword::Title => self.set.title = Some(unquoted(head)),
            Keyword::Section => {
                let end = declaration.fields.last().unwrap_or(&declaration.head).end;
                let whole = &text[declaration.head.start..end];
                let (number, title) = whole
                    .split_once(char::is_whitespace)
                    .map_or((whole, None), |(number, title)| {
                        (number, Some(unquoted(title.trim())))
                    });
                context.section = Some(Arc::new(Section {
                    number: number.to_owned(),
                    title,
                }));
            }
            Keyword::Erratum if context.file.layer != Layer::Errata => return misplaced("errata"),
            Keyword::Erratum => context.erratum = Some(self.open_erratum(text, declaration)?),
            Keyword::Drop | Keyword::Grammar if context.file.layer >= Layer::Hints => {
                return misplaced("rules or .errata");
            }
            Keyword::Drop => {
                let named = self.set.rules_called(head);
                // An erratum that is left out may be what would have added it.
                if named.is_empty() && self.set.errata.iter().all(|erratum| erratum.applied) {
                    return Err(SyntaxError::new(
                        declaration.head.clone(),
                        "there is no such rule to drop",
                    ));
                }
                for id in named {
                    if self.applies(context, self.set.rule(id).conclusion.judgement) {
                        self.set.withdraw(id);
                    }
                }
            }
            Keyword::Grammar => self.declare_grammar(context, declaration)?,
            Keyword::Hints if context.file.layer != Layer::Hints => return misplaced("hints"),
            Keyword::Hints => self.open_group(text, declaration)?,
            _ => {}
        }
        Ok(())
    }

    fn open_erratum(
        &mut self,
        text: &str,
        declaration: &Declaration,
    ) -> Result<Erratum, SyntaxError> {
        let name = unquoted(&text[declaration.head.clone()]);
        let fields = fields(text, &declaration.fields, &["reason", "case"])?;
        let field = |word| {
            fields
                .iter()
                .find(|field| field.word == word)
                .map(|field| unquoted(field.value))
        };
        let Some(reason) = field("reason") else {
            return Err(
                SyntaxError::new(declaration.head.clone(), "an erratum gives its reason")
                    .help("add an indented line `reason \"...\"`"),
            );
        };
        let applied = !self.options.as_printed && !self.options.without.contains(&name);
        let erratum = Erratum {
            name,
            reason,
            case: field("case"),
            applied,
        };
        self.set.errata.push(erratum.clone());
        Ok(erratum)
    }

    /// Whether a change to `judgement` is to be made here. If not, hints get to know.
    fn applies(&mut self, context: &Context, judgement: JudgementId) -> bool {
        let skipped = context.erratum.as_ref().filter(|erratum| !erratum.applied);
        self.unmended
            .extend(skipped.map(|erratum| (judgement, erratum.name.clone())));
        skipped.is_none()
    }

    /// The rule's formulas. `shared` are the variables of the rule that it is a hint for.
    fn draft(
        &mut self,
        context: &Context,
        parsed: &ParsedRule,
        name: String,
        shared: &[Variable],
    ) -> Result<Draft, SyntaxError> {
        let text = context.file.source.text();
        let mut lowering = Lowering::new(&self.set.signature, &mut self.set.store, shared);
        let (conclusion, written_conclusion, calls) =
            lowering.conclusion(&parsed.conclusion, text)?;
        let mut premises = Vec::new();
        for tree in &parsed.premises {
            let (formula, fragments) = lowering.premise(tree, text)?;
            premises.push((formula, Some(fragments)));
        }
        premises.extend(calls.into_iter().map(|call| (call, None)));
        Ok(Draft {
            name,
            section: context.section.clone(),
            erratum: context.erratum.as_ref().map(|erratum| erratum.name.clone()),
            origin: Origin {
                source: context.source,
                span: parsed.layout.bar.start..parsed.layout.conclusion.end,
            },
            in_hints: context.file.layer >= Layer::Hints,
            variables: lowering.variables,
            shared: shared.len(),
            premises,
            conclusion,
            written_conclusion,
        })
    }

    fn add_rule(&mut self, context: &Context, parsed: &ParsedRule) -> Result<(), SyntaxError> {
        let (layer, bar) = (context.file.layer, parsed.layout.bar.clone());
        let name = match &parsed.layout.label {
            _ if layer == Layer::Messages => return self.add_message_rule(context, parsed),
            Label::WhyNot => {
                return Err(SyntaxError::new(
                    bar,
                    "this belongs in a file whose name ends in .messages",
                ));
            }
            Label::Name(name) => name.clone(),
            Label::None if layer == Layer::Hints => {
                format!("line {}", context.file.source.position(bar.start).line)
            }
            Label::None => {
                return Err(SyntaxError::new(bar, "this rule has no name")
                    .help("write it after the bar, as in `------ (NAME)`"));
            }
            _ if layer != Layer::Hints => {
                return Err(SyntaxError::new(
                    bar,
                    "this belongs in a file whose name ends in .hints",
                ));
            }
            Label::HintFor(name) => return self.add_hint(context, parsed, name),
            Label::Precondition => return self.add_precondition(context, parsed),
        };
        let mut rule: Rule = self
            .draft(context, parsed, name, &[])?
            .flatten(&mut self.set)?;
        let says = fields(context.file.source.text(), &parsed.layout.fields, &["says"])?;
        rule.says = says.first().map(|field| unquoted(field.value));
        let judgement = rule.conclusion.judgement;
        let is_repeated = self
            .set
            .find_rule(judgement, &rule.name)
            .is_some_and(|old| old >= context.first_own);
        match layer {
            _ if self.is_defined_in_imcl(judgement) => {
                return Err(
                    SyntaxError::new(bar, "this judgement has an IMCL definition")
                        .help("change it with an erratum in a file whose name ends in .imcl"),
                );
            }
            Layer::Hints if !self.set.judgement(judgement).in_hints => {
                return Err(SyntaxError::new(
                    bar,
                    "hints can't add a rule to a judgement of the rules",
                )
                .help("a hint's bar is followed by `hint for (NAME)`"));
            }
            Layer::Errata if context.erratum.is_none() => {
                return Err(SyntaxError::new(bar, "this rule belongs to no erratum")
                    .help("put `erratum NAME` and its reason before it"));
            }
            Layer::Rules | Layer::Hints if is_repeated => {
                return Err(SyntaxError::new(
                    bar,
                    "this judgement has a rule of this name already",
                ));
            }
            _ => {}
        }
        if self.applies(context, judgement) {
            self.set.put(rule);
        } else {
            self.excused
                .extend(self.set.find_rule(judgement, &rule.name));
        }
        Ok(())
    }
}
