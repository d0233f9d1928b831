//! The items of a file in their order: sections, errata, drops and rules.

use super::files::Layer;
use super::{Context, Loader, ParsedRule};
use crate::language::lower::Lowering;
use crate::language::lower::formula::Draft;
use crate::language::syntax::fields::{fields, unquoted};
use crate::language::syntax::{Declaration, Keyword, Label};
use crate::language::{Erratum, Origin, Rule, Section, SyntaxError, Variable};
use std::sync::Arc;

impl Loader<'_> {
    /// Acts on the declarations whose place in the file matters.
    pub(super) fn obey(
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
            Keyword::Title if context.file.layer >= Layer::Lemmas => {}
            Keyword::Lemma => context.lemma = Some(self.open_lemma(text, declaration)?),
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
            Keyword::Drop | Keyword::Grammar if context.file.layer >= Layer::Lemmas => {
                return misplaced("rules or .errata");
            }
            Keyword::Drop => self.drop_rules(context, declaration)?,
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
        let applied = self.options.applies(&name);
        let erratum = Erratum {
            name,
            reason,
            case: field("case"),
            applied,
        };
        self.set.errata.push(erratum.clone());
        Ok(erratum)
    }

    /// The rule's formulas. `shared` are the variables of the rule that it is a hint for.
    pub(super) fn draft(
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
        let unwritten = calls.into_iter().chain(lowering.index_premises());
        premises.extend(unwritten.map(|call| (call, None)));
        Ok(Draft {
            name,
            section: context.section.clone(),
            erratum: context.erratum.as_ref().map(|erratum| erratum.name.clone()),
            origin: Origin {
                source: context.source,
                span: parsed.layout.bar.start..parsed.layout.conclusion.end,
            },
            in_hints: context.file.layer >= Layer::Lemmas,
            variables: lowering.variables,
            shared: shared.len(),
            premises,
            conclusion,
            written_conclusion,
        })
    }

    pub(super) fn add_rule(
        &mut self,
        context: &Context,
        parsed: &ParsedRule,
    ) -> Result<(), SyntaxError> {
        let (layer, bar) = (context.file.layer, parsed.layout.bar.clone());
        let name = match &parsed.layout.label {
            _ if layer == Layer::Messages => return self.add_message_rule(context, parsed),
            _ if layer == Layer::Lemmas => return self.add_to_lemma(context, parsed),
            Label::Needed | Label::ImpliedIn(_) | Label::Whatever => {
                return Err(SyntaxError::new(
                    bar,
                    "this belongs in a file whose name ends in .lemmas",
                ));
            }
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
            _ if self.is_defined(judgement) => {
                let ending = self
                    .set
                    .definitions
                    .iter()
                    .map(|it| it.language().extension());
                let ending = String::from_iter(ending);
                let problem = format!("this judgement has an {} definition", ending.to_uppercase());
                let help =
                    format!("change it with an erratum in a file whose name ends in .{ending}");
                return Err(SyntaxError::new(bar, problem).help(help));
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
        if context.applies() {
            self.set.put(rule);
        } else {
            self.excused
                .extend(self.set.find_rule(judgement, &rule.name));
        }
        Ok(())
    }
}
