//! The items of a hints file.

use super::{Context, Loader, ParsedRule};
use crate::base::nearest;
use crate::language::syntax::Declaration;
use crate::language::syntax::fields::{Field, fields, strings, unquoted};
use crate::language::{Hint, HintGroup, JudgementId, SyntaxError};

impl Loader<'_> {
    /// Starts the group that the hints below belong to, in place of any earlier one of its name.
    pub(super) fn open_group(
        &mut self,
        text: &str,
        declaration: &Declaration,
    ) -> Result<(), SyntaxError> {
        let name = unquoted(&text[declaration.head.clone()]);
        self.set
            .hints
            .retain(|earlier| earlier.name != name || earlier.lemma.is_some());
        self.start_group(name);
        let fields = fields(text, &declaration.fields, &["rely", "sealed"])?;
        if let Some(fault) = self.broken_digest(&fields)? {
            self.object(fault);
        }
        Ok(())
    }

    fn start_group(&mut self, name: String) {
        let seal = self.set.seals.len() - 1;
        self.set.hints.push(HintGroup {
            name,
            seal,
            opened_under: seal,
            ..HintGroup::default()
        });
    }

    /// Before there were files of seals, a group had `sealed`, a digest of the judgements after `rely on`.
    /// Where there is no such file, that digest is all that can show an edit.
    fn broken_digest(&self, fields: &[Field]) -> Result<Option<String>, SyntaxError> {
        let mut listed = Vec::new();
        for field in fields.iter().filter(|field| field.word == "rely") {
            let keys = field
                .value
                .strip_prefix("on")
                .and_then(|keys| strings(keys.trim_start()));
            let keys =
                keys.ok_or_else(|| field.error("expected `rely on` and judgements in quotes"))?;
            for key in keys.iter().filter(|_| self.set.definitions.is_none()) {
                let judgement = self.judgement_called(key, field)?;
                listed.extend((!listed.contains(&judgement)).then_some(judgement));
            }
        }
        let has_stored_seal = self.set.seals.last().is_some_and(|seal| seal.is_stored);
        let Some(sealed) = fields
            .iter()
            .find(|field| field.word == "sealed")
            .filter(|_| !has_stored_seal)
        else {
            return Ok(None);
        };
        let digest = self.set.digest(
            listed
                .iter()
                .flat_map(|&it| self.set.judgement(it).rules.iter().copied()),
        );
        let fault = "their digest is not that of the rules; if they still hold, run `gentzen rules PATH --seal`";
        Ok((digest.get(..8) != Some(sealed.value)).then(|| fault.to_owned()))
    }

    /// The judgement that `field` names by `key`.
    pub(super) fn judgement_called(
        &self,
        key: &str,
        field: &Field,
    ) -> Result<JudgementId, SyntaxError> {
        self.set.signature.find_judgement(key).ok_or_else(|| {
            let known = self.set.signature.judgements.iter();
            let help = nearest(key, known.map(|judgement| judgement.key.as_str())).map_or_else(
                || "write each position as the first stem of its sort".to_owned(),
                |near| format!("is \"{near}\" meant?"),
            );
            field
                .error(format!("there is no judgement \"{key}\""))
                .help(help)
        })
    }

    fn group(&mut self) -> &mut HintGroup {
        // Hints before any `hints` line make a group of their own.
        let seal = self.set.seals.len() - 1;
        if self
            .set
            .hints
            .last()
            .is_none_or(|last| last.lemma.is_some() || last.opened_under != seal)
        {
            self.start_group("hints".to_owned());
        }
        let last = self.set.hints.len() - 1;
        &mut self.set.hints[last]
    }

    pub(super) fn object(&mut self, fault: String) {
        self.group().fault.get_or_insert(fault);
    }

    pub(super) fn add_hint(
        &mut self,
        context: &Context,
        parsed: &ParsedRule,
        name: &str,
    ) -> Result<(), SyntaxError> {
        let (judgement, hint) = self.read_hint(context, parsed, name)?;
        self.group().hinted.push(judgement);
        match hint {
            Ok(hint) => self.group().hints.push(hint),
            Err(lack) => self.object(lack),
        }
        Ok(())
    }

    /// The judgement of a hint for the rule `name`, and the hint. An edited copy may lack the rule, and must still load.
    pub(super) fn read_hint(
        &mut self,
        context: &Context,
        parsed: &ParsedRule,
        name: &str,
    ) -> Result<(JudgementId, Result<Hint, String>), SyntaxError> {
        let judgement = self
            .draft(context, parsed, String::new(), &[])?
            .conclusion
            .judgement;
        let Some(rule) = self.set.find_rule(judgement, name) else {
            let key = &self.set.judgement(judgement).key;
            return Ok((
                judgement,
                Err(format!("there is no rule ({name}) for `{key}`")),
            ));
        };
        let shared = self.set.rule(rule).variables.clone();
        let body = self
            .draft(context, parsed, format!("hint for {name}"), &shared)?
            .flatten(&mut self.set)?;
        let text = context.file.source.text();
        let fields = fields(text, &parsed.layout.fields, &["untabled", "once"])?;
        let has = |word| fields.iter().any(|field| field.word == word);
        Ok((
            judgement,
            Ok(Hint {
                rule,
                body,
                is_untabled: has("untabled"),
                is_final: has("once"),
            }),
        ))
    }

    /// A precondition becomes a judgement of its own, with the positions of the goals that it is for.
    pub(super) fn add_precondition(
        &mut self,
        context: &Context,
        parsed: &ParsedRule,
    ) -> Result<(), SyntaxError> {
        let mut draft = self.draft(context, parsed, "precondition".to_owned(), &[])?;
        let goal = draft.conclusion.judgement;
        let (sorts, modes) = (
            self.set.judgement(goal).sorts.clone(),
            self.set.judgement(goal).modes.clone(),
        );
        let test = self
            .set
            .add_auxiliary("precondition".to_owned(), "precondition", &sorts, true);
        self.set.signature.judgements[test.0 as usize].modes = modes;
        draft.conclusion.judgement = test;
        let rule = draft.flatten(&mut self.set)?;
        self.set.put(rule);
        self.group().preconditions.push((goal, test));
        Ok(())
    }
}
