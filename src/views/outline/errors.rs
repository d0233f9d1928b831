//! The outline of an invalid document: the way down to each error. It claims nothing of the other parts.

use rustc_hash::FxHashMap;

use super::{Outline, Row};
use crate::language::{RuleId, RuleName, RuleSet};
use crate::search::explain::Complaint;
use crate::views::context::Context;

fn rule_named(set: &RuleSet, name: &RuleName) -> Option<RuleId> {
    let mut named = set.rules_called(&name.rule).into_iter();
    named.find(|&id| RuleName::from(set.rule(id)).section == name.section)
}

impl<'a> Outline<'a> {
    pub(in crate::views) fn of_errors(context: &'a Context<'a>, errors: &[Complaint]) -> Self {
        let (document, mut row_of_part) = (&context.document, FxHashMap::default());
        let mut rows: Vec<(Row, Option<usize>)> = Vec::new();
        for (at, complaint) in errors.iter().enumerate() {
            let (file, location) = (&complaint.error.file, complaint.error.location.as_ref());
            let path = location.map_or(Vec::new(), |it| document.path_to(file, it.span.start));
            let trail = complaint
                .trail
                .iter()
                .map(|(place, term)| (place.span.start, *term));
            let trail = FxHashMap::from_iter(trail);
            let (mut last, mut near) = (None, None);
            for part in path {
                let region = &document.parts[part];
                let label = match context.label_of(part) {
                    label if !label.is_empty() => label,
                    _ if last.is_none() => "the document".to_owned(),
                    _ => continue,
                };
                let source = trail
                    .get(&region.span.start)
                    .and_then(|&it| context.source_for(near, it));
                near = source.or(near);
                let row = *row_of_part.entry(part).or_insert_with(|| {
                    rows.push((failing(label, Some(part)), last));
                    rows.len() - 1
                });
                rows[row].0.source = rows[row].0.source.or(source);
                last = Some(row);
            }
            // Each error has a row of its own.
            let row = last
                .filter(|&it| rows[it].0.error.is_none())
                .unwrap_or_else(|| {
                    rows.push(match last.map(|it| &rows[it]) {
                        Some((taken, _)) => (failing("and".to_owned(), taken.part), last),
                        None => (failing(file.display().to_string(), None), None),
                    });
                    rows.len() - 1
                });
            let row = &mut rows[row].0;
            // What is not allowed at all has no line of its own, so it gets that of what it is in.
            (row.error, row.source) = (Some(at), near);
            row.words.push(complaint.error.message.as_str().into());
            row.rules.extend(
                complaint
                    .rule
                    .as_ref()
                    .and_then(|it| rule_named(context.scene.set, it)),
            );
        }
        Outline::in_order(context, rows)
    }
}

fn failing(label: String, part: Option<usize>) -> Row {
    Row {
        label,
        part,
        fails: true,
        ..Row::default()
    }
}
