//! A rule set as text or JSON: the rules in force, then the errata and the hints.

use std::io::{self, Write};

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::json::RuleName;
use super::printable;
use crate::rules::{HintGroup, Rule, RuleSet};

/// Premises share a line up to this width.
const WIDTH: usize = 100;

fn premises(rule: &Rule) -> Vec<String> {
    rule.written_premises
        .iter()
        .map(|written| rule.spell(&written.fragments))
        .collect()
}

fn write_rule(out: &mut dyn Write, rule: &Rule) -> io::Result<()> {
    let mut lines: Vec<String> = Vec::new();
    for premise in premises(rule) {
        match lines
            .last_mut()
            .filter(|line| line.width() + 4 + premise.width() <= WIDTH)
        {
            Some(line) => *line += &format!("    {premise}"),
            None => lines.push(premise),
        }
    }
    let conclusion = rule.spell(&rule.written_conclusion);
    let width = lines
        .iter()
        .chain([&conclusion])
        .map(|line| line.width())
        .max()
        .unwrap_or(0);
    let erratum = rule
        .erratum
        .as_ref()
        .map_or(String::new(), |name| format!("    # erratum {name}"));
    lines.extend([
        format!(
            "{} ({}){erratum}",
            "-".repeat(width.clamp(3, WIDTH)),
            rule.name
        ),
        conclusion,
    ]);
    writeln!(out, "\n{}", printable(&lines.join("\n")))
}

fn state(set: &RuleSet, group: &HintGroup) -> String {
    group.objection(set).map_or_else(
        || format!("on, seal {}", group.seal),
        |objection| format!("off: {objection}"),
    )
}

pub(crate) fn text(out: &mut dyn Write, set: &RuleSet) -> io::Result<()> {
    writeln!(
        out,
        "{}",
        printable(set.title.as_ref().unwrap_or(&set.name))
    )?;
    let mut section = None;
    for rule in set.stated_rules().map(|id| set.rule(id)) {
        if let Some(next) = rule.section.as_ref().filter(|&next| section != Some(next)) {
            let heading = format!(
                "section {} {}",
                next.number,
                next.title.as_deref().unwrap_or_default()
            );
            writeln!(out, "\n{}", printable(heading.trim_end()))?;
            section = Some(next);
        }
        write_rule(out, rule)?;
    }
    for erratum in &set.errata {
        let left_out = if erratum.applied { "" } else { " (left out)" };
        let case = erratum
            .case
            .as_ref()
            .map_or(String::new(), |case| format!("\n  case: {case}"));
        writeln!(
            out,
            "\n{}",
            printable(&format!(
                "erratum {}{left_out}: {}{case}",
                erratum.name, erratum.reason
            ))
        )?;
    }
    for group in &set.hints {
        writeln!(
            out,
            "\n{}",
            printable(&format!("hints \"{}\": {}", group.name, state(set, group)))
        )?;
    }
    Ok(())
}

pub(crate) fn json(set: &RuleSet) -> serde_json::Value {
    #[derive(serde::Serialize)]
    struct Entry {
        #[serde(flatten)]
        name: RuleName,
        premises: Vec<String>,
        conclusion: String,
    }
    let entry = |rule: &Rule| Entry {
        name: rule.into(),
        premises: premises(rule),
        conclusion: rule.spell(&rule.written_conclusion),
    };
    let errata = set.errata.iter().map(|erratum| json!({"name": erratum.name, "reason": erratum.reason, "case": erratum.case, "applied": erratum.applied}));
    let hints = set.hints.iter().map(|group| json!({"name": group.name, "seal": group.seal, "off_because": group.objection(set)}));
    json!({
        "version": super::json::VERSION,
        "name": set.name,
        "title": set.title,
        "rules": set.stated_rules().map(|id| entry(set.rule(id))).collect::<Vec<_>>(),
        "errata": errata.collect::<Vec<_>>(),
        "hints": hints.collect::<Vec<_>>(),
    })
}
