//! A rule set in each format: the rules in force, then the judgements, errata and hints.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::figure::Item;
use super::tex_math::words;
use super::{Figure, Ground, dot, html, latex, printable, tree};
use crate::language::RuleName;
use crate::language::Scene;
use crate::language::modes;
use crate::language::notation::Style;
use crate::language::{HintGroup, JudgementId, Role, Rule, RuleId, RuleSet};

/// Premises share a line up to this width.
const WIDTH: usize = 100;

/// A rule as its author wrote it.
#[derive(Serialize)]
pub(crate) struct Card {
    #[serde(flatten)]
    pub(crate) name: RuleName,
    /// The number and title of its section.
    pub(crate) heading: Option<String>,
    /// That of its erratum.
    pub(crate) reason: Option<String>,
    pub(crate) premises: Vec<String>,
    pub(crate) conclusion: String,
    variables: Vec<String>,
}

impl Card {
    pub(crate) fn of(set: &RuleSet, rule: &Rule) -> Card {
        let mut errata = set.errata.iter();
        let erratum = errata.find(|it| Some(&it.name) == rule.erratum.as_ref());
        let shown = rule.variables.iter().filter(|it| it.is_shown());
        let premises = rule.written_premises.iter();
        Card {
            name: rule.into(),
            heading: rule.section.as_ref().map(|section| match &section.title {
                Some(title) => format!("{} {title}", section.number),
                None => section.number.clone(),
            }),
            reason: erratum.map(|erratum| erratum.reason.clone()),
            premises: premises.map(|it| rule.spell(&it.fragments)).collect(),
            conclusion: rule.spell(&rule.written_conclusion),
            variables: shown.map(|variable| variable.name.clone()).collect(),
        }
    }

    /// In the layout of a rule file.
    pub(crate) fn text(&self) -> String {
        self.text_in(str::to_owned)
    }

    fn text_in(&self, spell: impl Fn(&str) -> String) -> String {
        let (mut lines, conclusion) = (Vec::<String>::new(), spell(&self.conclusion));
        for premise in self.premises.iter().map(|it| spell(it)) {
            let has_room = |line: &&mut String| line.width() + 4 + premise.width() <= WIDTH;
            match lines.last_mut().filter(has_room) {
                Some(line) => *line += &format!("    {premise}"),
                None => lines.push(premise),
            }
        }
        let widths = lines.iter().chain([&conclusion]).map(|it| it.width());
        let bar = "-".repeat(widths.max().unwrap_or(0).clamp(3, WIDTH));
        let erratum = (self.name.erratum.as_ref()).map(|name| format!("    # erratum {name}"));
        lines.push(format!(
            "{bar} ({}){}",
            self.name.rule,
            erratum.unwrap_or_default()
        ));
        lines.push(conclusion);
        printable(&lines.join("\n")).into_owned() + "\n"
    }

    fn figure<'a>(&self, set: &'a RuleSet, id: RuleId, ascii: bool) -> Figure<'a> {
        let premise = |text: &String| Item::written(text.clone(), Ground::Other(""), Vec::new());
        let mut items: Vec<Item> = self.premises.iter().map(premise).collect();
        let children = (0..items.len()).collect();
        items.push(Item::written(
            self.conclusion.clone(),
            Ground::Rule(id),
            children,
        ));
        let (store, style) = (
            &set.store,
            Style {
                ascii,
                ..Style::FULL
            },
        );
        Figure::of_items(Scene::new(set, store, style), items)
    }
}

fn title(set: &RuleSet) -> &str {
    set.title.as_ref().unwrap_or(&set.name)
}

/// Each rule as `draw` has it, after the `heading` of its section if that is a new one.
fn listing(
    set: &RuleSet,
    heading: impl Fn(&str) -> String,
    draw: impl Fn(RuleId, &Card) -> String,
) -> String {
    let (mut out, mut section) = (String::new(), None);
    for id in set.stated_rules() {
        let card = Card::of(set, set.rule(id));
        if let Some(next) = card.heading.as_ref().filter(|_| card.heading != section) {
            out += &heading(next);
            section = card.heading.clone();
        }
        out += &format!("\n{}", draw(id, &card));
    }
    out
}

fn stated_judgements(set: &RuleSet) -> impl Iterator<Item = JudgementId> {
    let is_stated = |&id: &JudgementId| {
        let judgement = set.judgement(id);
        judgement.role != Role::Auxiliary && !judgement.in_hints && !judgement.is_builtin()
    };
    set.signature.judgement_ids().filter(is_stated)
}

fn hint_state(set: &RuleSet, group: &HintGroup) -> String {
    match group.doubt(set) {
        Some(doubt) => format!("on, but a \"no\" by them must be checked: {doubt}"),
        None => "on".to_owned(),
    }
}

fn plain(set: &RuleSet, draw: impl Fn(RuleId, &Card) -> String) -> String {
    let mut out = format!("{}\n", title(set));
    out += &listing(set, |heading| format!("\nsection {heading}\n"), draw);
    out.push('\n');
    out.extend(stated_judgements(set).map(|id| format!("judgement {}\n", set.judgement(id).key)));
    let is_hinted = |id: RuleId| {
        set.hints
            .iter()
            .flat_map(|it| &it.hints)
            .any(|it| it.rule == id)
    };
    let open = set
        .stated_rules()
        .filter(|&id| !is_hinted(id))
        .filter_map(|id| Some((set.rule(id), modes::open_variable(set, set.rule(id))?)));
    let open = Vec::from_iter(open.map(|(rule, variable)| match variable.is_shown() {
        true => format!("{} in ({})", variable.name, rule.name),
        false => format!("a part of ({})", rule.name),
    }));
    if !open.is_empty() {
        out += &format!(
            "\nfound by unification, as nothing that is given determines them: {}\n",
            open.join(", ")
        );
    }
    for erratum in &set.errata {
        let left_out = if erratum.applied { "" } else { " (left out)" };
        out += &format!("\nerratum {}{left_out}: {}\n", erratum.name, erratum.reason);
        out.extend(
            erratum
                .case
                .as_ref()
                .map(|case| format!("  case: {case}\n")),
        );
    }
    for lemma in &set.lemmas {
        let withdrawn = lemma
            .lapse
            .as_ref()
            .map_or(String::new(), |lapse| format!(" (withdrawn: {lapse})"));
        out += &format!("\nlemma {}{withdrawn}: {}\n", lemma.name, lemma.reason);
    }
    for group in set.hints.iter().filter(|group| group.lemma.is_none()) {
        out += &format!("\nhints \"{}\": {}\n", group.name, hint_state(set, group));
    }
    printable(&out).into_owned()
}

pub(crate) fn text(scene: Scene) -> String {
    scene.spelt(&plain(scene.set, |_, card| {
        card.text_in(|it| scene.spelt(it))
    }))
}

pub(crate) fn tree(set: &RuleSet, width: usize, ascii: bool) -> String {
    plain(set, |id, card| {
        tree::figure(&card.figure(set, id, ascii), width)
    })
}

pub(crate) fn latex(set: &RuleSet, width: usize, standalone: bool) -> String {
    let writer = std::cell::RefCell::new(latex::Writer::of(set));
    let grammar = writer.borrow_mut().grammar();
    let heading = |heading: &str| format!("\n\\subsection*{{{}}}\n", words(heading));
    let draw = |id, card: &Card| {
        writer
            .borrow_mut()
            .displays(&card.figure(set, id, false), width)
    };
    let body = format!(
        "\\section*{{{}}}\n{grammar}{}",
        words(title(set)),
        listing(set, heading, draw)
    );
    writer.borrow().wrapped(&body, standalone)
}

pub(crate) fn html(set: &RuleSet) -> String {
    let cards = Vec::from_iter(set.stated_rules().map(|id| Card::of(set, set.rule(id))));
    let chapter = html::rules::Chapter {
        title: title(set),
        summary: format!("{} rules", cards.len()),
        rules: cards.iter().map(|card| (card, None)).collect(),
    };
    html::rules::page(title(set), &[chapter])
}

/// The stated judgements that the rules of `head` ask about, and whether they do so under a negation.
fn asked_by(set: &RuleSet, head: JudgementId) -> BTreeSet<(JudgementId, bool)> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(head, false)]);
    while let Some((judgement, is_negated)) = pending.pop() {
        let rules = set.judgement(judgement).rules.iter();
        let premises = rules.flat_map(|&id| &set.rule(id).premises);
        for (atom, is_negative) in premises.filter_map(|premise| premise.dependency()) {
            let edge = (atom.judgement, is_negated || is_negative);
            if seen.insert(edge) && set.judgement(atom.judgement).role == Role::Auxiliary {
                pending.push(edge);
            }
        }
    }
    seen
}

/// Which judgement rests on which. A dashed edge goes through a negation.
pub(crate) fn dot(set: &RuleSet) -> String {
    let mut out = format!("digraph rules {{\n  rankdir=LR;\n{}", dot::STYLE);
    let stated: BTreeSet<JudgementId> = stated_judgements(set).collect();
    for &id in &stated {
        out += &format!(
            "  j{} [label={}];\n",
            id.0,
            dot::label(&[&set.judgement(id).key])
        );
        for (asked, is_negated) in asked_by(set, id).iter().filter(|it| stated.contains(&it.0)) {
            let look = if *is_negated {
                " [style=dashed, color=firebrick]"
            } else {
                ""
            };
            out += &format!("  j{} -> j{}{look};\n", id.0, asked.0);
        }
    }
    out + "}\n"
}

pub(crate) fn json(set: &RuleSet) -> serde_json::Value {
    #[derive(Serialize)]
    struct Entry {
        #[serde(flatten)]
        name: RuleName,
        premises: Vec<String>,
        conclusion: String,
    }
    let entry = |id| {
        let Card {
            name,
            premises,
            conclusion,
            ..
        } = Card::of(set, set.rule(id));
        Entry {
            name,
            premises,
            conclusion,
        }
    };
    let errata = set.errata.iter().map(
        |it| json!({"name": it.name, "reason": it.reason, "case": it.case, "applied": it.applied}),
    );
    let hints = (set.hints.iter())
        .map(|it| json!({"name": it.name, "seal": it.seal(set), "off_because": null, "doubted_because": it.doubt(set)}));
    let lemmas = (set.lemmas.iter())
        .map(|it| json!({"name": it.name, "reason": it.reason, "withdrawn_because": it.lapse}));
    json!({
        "version": super::json::VERSION,
        "name": set.name,
        "title": set.title,
        "rules": Vec::from_iter(set.stated_rules().map(entry)),
        "errata": Vec::from_iter(errata),
        "hints": Vec::from_iter(hints),
        "lemmas": Vec::from_iter(lemmas),
    })
}
