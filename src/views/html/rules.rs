//! A page of rules, which may show how far some cases cover them.

use crate::views::escape_markup as escape;
use crate::views::rules::Card;

/// How many cases used a rule, and how many failed on each of its premises.
#[derive(Clone, Default)]
pub(crate) struct Tally {
    pub(crate) used: usize,
    pub(crate) failed: Vec<usize>,
}

/// A rule set's part of the page.
pub(crate) struct Chapter<'a> {
    pub(crate) title: &'a str,
    pub(crate) summary: String,
    pub(crate) rules: Vec<(&'a Card, Option<&'a Tally>)>,
}

fn badge(count: Option<usize>, meaning: &str) -> (&'static str, String) {
    match count {
        None => ("", String::new()),
        Some(count) => (
            if count == 0 { " missed" } else { " covered" },
            format!(r#"<small title="{meaning}">{count}</small>"#),
        ),
    }
}

fn rule(card: &Card, tally: Option<&Tally>) -> String {
    let premise = |(at, text): (usize, &String)| {
        let (class, badge) = badge(tally.map(|it| it.failed[at]), "cases that failed here");
        format!(
            r#"<span class="premise{class}">{}{badge}</span>"#,
            escape(text)
        )
    };
    let premises: String = card.premises.iter().enumerate().map(premise).collect();
    let (class, badge) = badge(tally.map(|it| it.used), "cases that used this rule");
    let erratum = card.name.erratum.as_ref().map_or(String::new(), |name| {
        let reason = escape(card.reason.as_deref().unwrap_or_default());
        format!(
            r#"<p class="erratum">Erratum {}: {reason}</p>"#,
            escape(name)
        )
    });
    let (name, conclusion) = (escape(&card.name.rule), escape(&card.conclusion));
    format!(
        r#"<article><div class="rule"><div class="premises">{premises}</div><div class="conclusion">{conclusion}</div><div class="name{class}">({name}){badge}</div></div>{erratum}</article>
"#
    )
}

pub(crate) fn page(title: &str, chapters: &[Chapter]) -> String {
    let mut body = String::from("<body class=\"rules\">\n");
    for chapter in chapters {
        body += &format!(
            "<h1>{}</h1>\n<p>{}</p>\n",
            escape(chapter.title),
            escape(&chapter.summary)
        );
        for run in chapter
            .rules
            .chunk_by(|one, next| one.0.heading == next.0.heading)
        {
            let heading = run[0].0.heading.as_deref();
            body.extend(heading.map(|heading| format!("<h2>{}</h2>\n", escape(heading))));
            body += "<section>\n";
            body.extend(run.iter().map(|&(card, tally)| rule(card, tally)));
            body += "</section>\n";
        }
    }
    super::page(title, &(body + "</body>\n"))
}
