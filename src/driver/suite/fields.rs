//! The layout of a case file: headings at the margin, each with indented fields.

use std::ops::Range;

use nom::Offset;

use crate::base::{InputError, Source};

/// A keyword, the rest of its line, and any text after a `|` there or on the lines below.
#[derive(Clone)]
pub(super) struct Field<'t> {
    pub(super) word: &'t str,
    pub(super) value: &'t str,
    pub(super) inline: Option<String>,
    pub(super) span: Range<usize>,
}

pub(super) struct Block<'t> {
    pub(super) heading: Field<'t>,
    pub(super) fields: Vec<Field<'t>>,
}

impl Field<'_> {
    /// The value, or the inline text without its last line end.
    pub(super) fn text(&self) -> &str {
        self.inline
            .as_deref()
            .map_or(self.value, |text| text.strip_suffix('\n').unwrap_or(text))
    }
}

/// Those whose line may be `KEYWORD [NAME] | TEXT`.
const FILE_WORDS: [&str; 5] = ["schema", "document", "with", "let", "file"];

fn after_bar(text: &str) -> String {
    format!(
        "{}\n",
        text.strip_prefix([' ', '\u{a0}', '\t']).unwrap_or(text)
    )
}

pub(super) fn blocks(source: &Source) -> Result<Vec<Block<'_>>, InputError> {
    let mut blocks: Vec<Block> = Vec::new();
    for whole in source.text().lines() {
        let line = whole.trim();
        let start = source.text().offset(line);
        let span = start..start + line.len();
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        if let Some(text) = whole.trim_start().strip_prefix('|') {
            let field = blocks.last_mut().and_then(|block| block.fields.last_mut());
            let field =
                field.ok_or_else(|| source.report(span, "this text belongs to no field"))?;
            field
                .inline
                .get_or_insert_default()
                .push_str(&after_bar(text));
            continue;
        }
        let (word, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (value, inline) = match value.split_once('|').filter(|_| FILE_WORDS.contains(&word)) {
            Some((name, text)) => (name, Some(after_bar(text))),
            None => (value, None),
        };
        let field = Field {
            word,
            value: value.trim(),
            inline,
            span,
        };
        match blocks
            .last_mut()
            .filter(|_| whole.starts_with(char::is_whitespace))
        {
            Some(block) => block.fields.push(field),
            None => blocks.push(Block {
                heading: field,
                fields: Vec::new(),
            }),
        }
    }
    Ok(blocks)
}
