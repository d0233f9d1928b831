//! The forms and judgements that a front end needs a rule set to declare.

use crate::base::InputError;
use crate::language::{JudgementId, RuleSet};
use crate::logic::term::ConstructorId;

pub(crate) fn lacks(rules: &str, key: &str) -> InputError {
    InputError::new(
        rules.as_ref(),
        format!("these rules don't declare `{key}`, which this kind of file is read into"),
    )
}

pub(crate) fn constructor(set: &RuleSet, key: &str) -> Result<ConstructorId, InputError> {
    set.signature
        .find_constructor(key)
        .ok_or_else(|| lacks(&set.name, key))
}

pub(crate) fn judgement(set: &RuleSet, key: &str) -> Result<JudgementId, InputError> {
    set.signature
        .find_judgement(key)
        .ok_or_else(|| lacks(&set.name, key))
}
