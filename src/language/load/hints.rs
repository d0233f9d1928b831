//! The items of a hints file.

use sha2::{Digest, Sha256};

use super::{Context, Loader, ParsedRule};
use crate::base::nearest;
use crate::language::syntax::Declaration;
use crate::language::syntax::fields::{Field, fields, strings, unquoted};
use crate::language::{Hint, HintGroup, JudgementId, SyntaxError};

/// How many digits of the digest a seal has.
const SEAL_LENGTH: usize = 8;

impl Loader<'_> {
    /// Starts the group that the hints below belong to, in place of any earlier one of its name.
    pub(super) fn open_group(
        &mut self,
        text: &str,
        declaration: &Declaration,
    ) -> Result<(), SyntaxError> {
        let name = unquoted(&text[declaration.head.clone()]);
        self.set.hints.retain(|earlier| earlier.name != name);
        self.set.hints.push(HintGroup {
            name,
            ..HintGroup::default()
        });
        let fields = fields(text, &declaration.fields, &["rely", "sealed"])?;
        let mut definitions = String::new();
        for field in fields.iter().filter(|field| field.word == "rely") {
            let keys = field
                .value
                .strip_prefix("on")
                .and_then(|keys| strings(keys.trim_start()));
            for key in
                keys.ok_or_else(|| field.error("expected `rely on` and judgements in quotes"))?
            {
                if let Some(text) = self.rely_on_definitions(&key) {
                    definitions += &text;
                    continue;
                }
                let judgement = self.judgement_called(&key, field)?;
                self.rely_on(judgement);
            }
        }
        let relied = self
            .group()
            .relies_on
            .clone()
            .into_iter()
            .filter(|&(judgement, _)| !self.is_defined(judgement))
            .flat_map(|(_, rules)| rules);
        let mut seal = self.set.digest(relied);
        if !definitions.is_empty() {
            seal = hex::encode(Sha256::digest(seal + &definitions));
        }
        seal.truncate(SEAL_LENGTH);
        if fields
            .iter()
            .any(|field| field.word == "sealed" && field.value != seal)
        {
            self.object(format!("the rules that they rely on have changed; if the hints still hold, seal them with {seal}"));
        }
        self.group().seal = seal;
        Ok(())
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
        if self.set.hints.is_empty() {
            self.set.hints.push(HintGroup {
                name: "hints".to_owned(),
                ..HintGroup::default()
            });
        }
        let last = self.set.hints.len() - 1;
        &mut self.set.hints[last]
    }

    pub(super) fn object(&mut self, fault: String) {
        self.group().fault.get_or_insert(fault);
    }

    pub(super) fn rely_on(&mut self, judgement: JudgementId) {
        if let Some((_, erratum)) = self.unmended.iter().find(|entry| entry.0 == judgement) {
            self.object(format!("erratum {erratum} is left out"));
        }
        let entry = (judgement, self.set.judgement(judgement).rules.clone());
        if !self.group().relies_on.contains(&entry) {
            self.group().relies_on.push(entry);
        }
    }

    pub(super) fn add_hint(
        &mut self,
        context: &Context,
        parsed: &ParsedRule,
        name: &str,
    ) -> Result<(), SyntaxError> {
        let judgement = self
            .draft(context, parsed, String::new(), &[])?
            .conclusion
            .judgement;
        self.rely_on(judgement);
        self.group().hinted.push(judgement);
        // An edited copy may lack the rule, and must still load.
        let Some(rule) = self.set.find_rule(judgement, name) else {
            self.object(format!(
                "there is no rule ({name}) for `{}`",
                self.set.judgement(judgement).key
            ));
            return Ok(());
        };
        let shared = self.set.rule(rule).variables.clone();
        let body = self
            .draft(context, parsed, format!("hint for {name}"), &shared)?
            .flatten(&mut self.set)?;
        let is_untabled = !fields(
            context.file.source.text(),
            &parsed.layout.fields,
            &["untabled"],
        )?
        .is_empty();
        self.group().hints.push(Hint {
            rule,
            body,
            is_untabled,
        });
        Ok(())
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
