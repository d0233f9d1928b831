//! `drop (NAME)`, perhaps `from` one of the judgements that have a rule of that name.

use super::{Context, Loader};
use crate::language::syntax::Declaration;
use crate::language::syntax::fields::fields;
use crate::language::{RuleId, SyntaxError};

impl Loader<'_> {
    pub(super) fn drop_rules(
        &mut self,
        context: &Context,
        declaration: &Declaration,
    ) -> Result<(), SyntaxError> {
        let source = &context.file.source;
        let (text, head) = (source.text(), declaration.head.clone());
        let name = &text[head.clone()];
        let all = self.set.rules_called(name);
        // Whatever else follows a `drop` has always been passed over.
        let from = declaration
            .fields
            .iter()
            .find(|&span| text[span.clone()].starts_with("from "));
        let from = fields(text, from.map_or(&[][..], std::slice::from_ref), &["from"])?.pop();
        let is_meant = |&id: &RuleId| {
            from.as_ref()
                .is_none_or(|it| self.shape(it.value) == self.shape(self.concluded(id)))
        };
        let meant = Vec::from_iter(all.iter().copied().filter(is_meant));
        // An erratum that is left out may be what would have added it.
        if meant.is_empty() && self.set.errata.iter().all(|erratum| erratum.applied) {
            return Err(match from.filter(|_| !all.is_empty()) {
                Some(from) => from
                    .error("this judgement has no such rule to drop")
                    .help(format!("there is one in {}", self.listed(&all))),
                None => SyntaxError::new(head, "there is no such rule to drop"),
            });
        }
        if !context.applies() {
            return Ok(());
        }
        if meant.len() > 1 && from.is_none() {
            let (path, line) = (source.path().display(), source.position(head.start).line);
            self.set.notes.push(format!(
                "{path}:{line}: `drop {name}` takes out {} rules, of {}; to name one, write `drop {name}    from {}`",
                meant.len(),
                self.listed(&meant),
                self.concluded(meant[0]),
            ));
        }
        meant.into_iter().for_each(|id| self.set.withdraw(id));
        Ok(())
    }

    fn concluded(&self, id: RuleId) -> &str {
        &self
            .set
            .judgement(self.set.rule(id).conclusion.judgement)
            .key
    }

    fn listed(&self, rules: &[RuleId]) -> String {
        Vec::from_iter(rules.iter().map(|&id| format!("`{}`", self.concluded(id)))).join(" and ")
    }

    /// A judgement's form in ASCII, without spacing or the digits and primes of its metavariables.
    fn shape(&self, form: &str) -> String {
        let mut form = form.to_owned();
        for (symbol, spelling) in self.set.signature.spellings.iter().rev() {
            form = form.replace(symbol, spelling.ascii.as_ref().unwrap_or(symbol));
        }
        form.replace(
            |c: char| c.is_whitespace() || c.is_numeric() || "'′".contains(c),
            "",
        )
    }
}
