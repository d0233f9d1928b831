//! The files of messages, which are parsed only when there is a failure to word.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::files::{Layer, RuleFile};
use super::{Context, LoadOptions, Loader, ParsedRule};
use crate::base::InputError;
use crate::base::decode_unicode;
use crate::base::nearest;
use crate::language::lower::formula::{Draft, Formula};
use crate::language::notation::{Scopes, Stems};
use crate::language::outlining;
use crate::language::syntax;
use crate::language::syntax::Label;
use crate::language::syntax::fields::{Field, fields, unquoted};
use crate::language::vocabulary;
use crate::language::{
    MessageForms, Messages, Mode, Pattern, Phrase, Piece, Role, RuleSet, Strategy, SyntaxError,
    Template, Var, Variable, modes, phrases, strata,
};

/// The variable that a template gives its value to, and that a `why not` rule answers with.
const RESULT: &str = "message";

/// A file's path and bytes.
pub(in crate::language) type Unread = (PathBuf, Vec<u8>);

/// What is kept of the files of messages until they are needed.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct UnreadMessages {
    /// Each set that has any, imported sets first.
    pub(super) sets: Vec<UnreadSet>,
    pub(super) scopes: Scopes,
    pub(super) spellings: super::Spellings,
    /// How many sets have been read, with or without messages.
    pub(super) count: usize,
}

pub(super) fn is_outline(file: &Unread) -> bool {
    file.0
        .extension()
        .is_some_and(|it| it == outlining::EXTENSION)
}

impl UnreadMessages {
    /// Each file of an outline, importers' first, with the stems that it sees and whether it is the top set's.
    pub(in crate::language) fn outline_files(
        &self,
    ) -> impl Iterator<Item = (&Unread, Stems, bool)> {
        self.sets.iter().rev().flat_map(move |set| {
            let files = set.files.iter().filter(|file| is_outline(file));
            files.map(move |file| {
                (
                    file,
                    self.scopes.seeing(&set.sees, false),
                    set.index + 1 == self.count,
                )
            })
        })
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct UnreadSet {
    pub(super) index: usize,
    pub(super) sees: Vec<usize>,
    pub(super) files: Vec<Unread>,
}

fn read((path, bytes): &Unread) -> Result<RuleFile, InputError> {
    let source = Arc::new(decode_unicode(path, bytes.clone())?);
    let items = syntax::parse(source.text()).map_err(|error| error.within(&source))?;
    Ok(RuleFile {
        is_bundled: false,
        source,
        layer: Layer::Messages,
        items,
    })
}

impl RuleSet {
    /// This set with its messages read, if it has any. Every id of this set keeps its meaning, but for
    /// those of terms: see [`Self::relocated`].
    pub(crate) fn with_messages(&self) -> Result<Option<RuleSet>, InputError> {
        if let Some(extended) = self.with_stored_messages() {
            return Ok(Some(extended));
        }
        let mut unread = UnreadMessages::clone(&self.unread_messages);
        unread.sets.retain_mut(|set| {
            set.files.retain(|file| !is_outline(file));
            !set.files.is_empty()
        });
        let has_any = !unread.sets.is_empty() || self.definitions.is_some();
        let Some(registry) = self.registry.filter(|_| has_any) else {
            return Ok(None);
        };
        let options = LoadOptions::default();
        let mut loader = Loader::new(registry, self.clone(), &options);
        // NAME.EXTENSION.messages is for the definitions in NAME.EXTENSION.
        let is_for_definitions = |file: &mut Unread| {
            super::files::language_of(registry, &file.0.with_extension("")).is_some()
        };
        let sets = unread.sets.iter_mut();
        let for_definitions =
            Vec::from_iter(sets.flat_map(|set| set.files.extract_if(.., is_for_definitions)));
        loader.add_messages(&unread)?;
        if let Some(definitions) = &self.definitions {
            let set = &mut loader.set;
            let first = set.sources.len();
            for (path, bytes) in for_definitions {
                set.sources.push(Arc::new(decode_unicode(&path, bytes)?));
            }
            set.definitions = Some(definitions.with_messages(set, first..set.sources.len())?);
        }
        Ok(Some(loader.set))
    }
}

impl Loader<'_> {
    fn add_messages(&mut self, unread: &UnreadMessages) -> Result<(), InputError> {
        let (checked, shared_terms) = (self.set.signature.judgements.len(), self.set.store.len());
        let prelude = include_bytes!("prelude.messages").to_vec();
        self.declare(&[&read(&(Path::new("prelude").into(), prelude))?], true)?;
        let form = |key| vocabulary::constructor(&self.set, &format!("message ::= {key}"));
        let forms = MessageForms {
            also: form("message also message")?,
            at_child: form("atChild(anything, message)")?,
            at_part: form("atPart(anything, message)")?,
            at_end: form("atEnd(message)")?,
            by_schema: form("bySchema(anything, message)")?,
            template: form("template(anything)")?,
            filled: form("filled(anything, message)")?,
        };
        self.set.messages = Some(Messages {
            shared_terms,
            forms,
            templates: Vec::new(),
            explainers: Vec::new(),
        });
        let mut scopes = unread.scopes.clone();
        scopes.record(None, true, &self.hint_stems, &self.set.signature);
        for set in &unread.sets {
            let files = set.files.iter().map(read).collect::<Result<Vec<_>, _>>()?;
            let files = Vec::from_iter(&files);
            self.add_in_scope(&mut scopes, set.index, &set.sees, &files, true)?;
        }
        for judgement in self.set.signature.judgement_ids().skip(checked) {
            modes::check_judgement(&mut self.set, judgement, &[])?;
        }
        strata::check(&self.set)
    }

    pub(super) fn add_message_rule(
        &mut self,
        context: &Context,
        parsed: &ParsedRule,
    ) -> Result<(), SyntaxError> {
        let (source, layout) = (&context.file.source, parsed.layout);
        let name = format!("line {}", source.position(layout.bar.start).line);
        let mut draft = self.draft(context, parsed, name, &[])?;
        let Some(mut messages) = self.set.messages.take() else {
            return Ok(());
        };
        let fields = fields(source.text(), &layout.fields, &["says", "help", "cites"])?;
        if !fields.is_empty() {
            self.add_template(&mut messages, &mut draft, &fields)?;
        }
        match layout.label {
            Label::WhyNot => self.make_explainer(&mut messages, &mut draft),
            Label::None | Label::Name(_)
                if self.set.judgement(draft.conclusion.judgement).in_hints => {}
            _ => {
                return Err(SyntaxError::new(
                    layout.bar.clone(),
                    "messages can't add a rule or a hint to a judgement of the rules",
                )
                .help("write `why not` after the bar of a rule that words a failed goal"));
            }
        }
        self.set.messages = Some(messages);
        let rule = draft.flatten(&mut self.set)?;
        self.set.put(rule);
        Ok(())
    }

    fn result_variable(&self, forms: MessageForms, draft: &mut Draft) -> Var {
        let known = draft.variables.iter().position(|var| var.name == RESULT);
        known.unwrap_or_else(|| {
            draft.variables.push(Variable {
                name: RESULT.to_owned(),
                sort: self.set.signature.constructor(forms.template).sort,
                local: false,
            });
            draft.variables.len() - 1
        })
    }

    /// Adds the premise that makes `message` this template, filled with the rule's values.
    fn add_template(
        &mut self,
        messages: &mut Messages,
        draft: &mut Draft,
        fields: &[Field],
    ) -> Result<(), SyntaxError> {
        let text = |word| {
            let field = fields.iter().find(|field| field.word == word);
            field.map(|field| unquoted(field.value))
        };
        let says = text("says").ok_or_else(|| fields[0].error("this needs a `says` as well"))?;
        let index = self.set.store.integer(messages.templates.len() as i64);
        let mut message = Pattern::Construct(messages.forms.template, vec![Pattern::Ground(index)]);
        let mut variables = Vec::new();
        for field in fields {
            for phrase in phrases(field.value) {
                let Phrase::Slot { name, .. } = phrase else {
                    continue;
                };
                let names = || draft.variables.iter().map(|var| var.name.as_str());
                let var = names().position(|other| other == name).ok_or_else(|| {
                    let help = nearest(name, names()).map(|near| format!("is `{near}` meant?"));
                    field
                        .error(format!("this rule has no variable `{name}`"))
                        .help(help.unwrap_or_default())
                })?;
                variables.push((name.to_owned(), draft.variables[var].sort));
                message =
                    Pattern::Construct(messages.forms.filled, vec![Pattern::Var(var), message]);
            }
        }
        let result = Pattern::Var(self.result_variable(messages.forms, draft));
        draft.premises.push((Formula::Equal(result, message), None));
        messages.templates.push(Template {
            says,
            help: text("help"),
            // An edited copy may lack the rule.
            cites: text("cites").and_then(|name| self.set.rules_called(&name).first().copied()),
            variables,
        });
        Ok(())
    }

    /// Has the rule conclude a judgement with the failed goal's positions and one for the message.
    fn make_explainer(&mut self, messages: &mut Messages, draft: &mut Draft) {
        let (goal, result) = (
            draft.conclusion.judgement,
            self.result_variable(messages.forms, draft),
        );
        let known = messages.explainers.iter().find(|entry| entry.0 == goal);
        let explainer = known.map(|entry| entry.1).unwrap_or_else(|| {
            let mut sorts = self.set.judgement(goal).sorts.clone();
            let modes = vec![Mode::all(sorts.len())];
            sorts.push(draft.variables[result].sort);
            let key = format!("why not {}", self.set.judgement(goal).key);
            let id = self.set.add_auxiliary(key, "why not", &sorts, true);
            // The messages of an importing set may apply it, as `why not` and the goal.
            let mut notation = self.set.judgement(goal).notation.clone();
            let opening = [Piece::Symbol("why not".to_owned()), Piece::Space];
            notation.pieces.splice(..0, opening);
            let is_relation = self.set.judgement(goal).role == Role::Relation;
            let declared = &mut self.set.signature.judgements[id.0 as usize];
            if is_relation {
                (declared.notation, declared.role) = (notation, Role::Function);
            }
            (declared.modes, declared.strategy) = (modes, Strategy::Once);
            messages.explainers.push((goal, id));
            id
        });
        draft.conclusion.judgement = explainer;
        draft.conclusion.arguments.push(Pattern::Var(result));
    }
}
