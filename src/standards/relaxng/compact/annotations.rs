//! Annotations, which are checked and then dropped.

use std::sync::Arc;

use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0_count;
use nom::sequence::{preceded, terminated};
use nom::{Err, Parser};
use rustc_hash::FxHashSet;

use super::tokens::{
    Fault, Parsed, Word, documentation, expected, fatal, literal, need, require, symbol, word,
};
use super::{CompactReader, breaks};
use crate::standards::relaxng::{NAMESPACE, XMLNS};
use crate::standards::xml::is_schematron;

/// What came before a construct.
#[derive(Clone, Copy)]
pub(super) struct Annotations {
    pub(super) any: bool,
    /// Whether there were elements in square brackets.
    pub(super) elements: bool,
}

/// Directly on a construct, an annotation must be foreign to RELAX NG. Inside another it need not be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Level {
    Foreign,
    Nested,
}

impl<'a> CompactReader<'a> {
    pub(super) fn annotations(&self, input: &'a str) -> Parsed<'a, Annotations> {
        let attributes = |input| self.annotation_attributes(input, Level::Foreign);
        let elements = many0_count(|input| self.annotation_element(input, Level::Foreign));
        let brackets = (symbol("["), attributes, elements, need("]"))
            .map(|(_, attributes, elements, _)| (attributes, elements));
        let (rest, (comments, brackets)) =
            (many0_count(documentation), opt(brackets)).parse(input)?;
        let (attributes, elements) = brackets.unwrap_or((0, 0));
        Ok((
            rest,
            Annotations {
                any: comments + attributes + elements > 0,
                elements: elements > 0,
            },
        ))
    }

    /// Whether there are any `>>` annotations.
    pub(super) fn following_annotations(&self, input: &'a str) -> Parsed<'a, bool> {
        let element = require("an annotation element", |input| {
            self.annotation_element(input, Level::Foreign)
        });
        many0_count(preceded(symbol(">>"), element))
            .map(|count| count > 0)
            .parse(input)
    }

    pub(super) fn annotation_element(&self, input: &'a str, level: Level) -> Parsed<'a, ()> {
        let (rest, name) = terminated(word, symbol("[")).parse(input)?;
        let (namespace, local) = self.annotation_name(input, name, level)?;
        if is_schematron(&namespace, local) {
            self.has_schematron.set(true);
        }
        self.nested(rest, |rest| {
            let content = alt((literal.map(drop), |input| {
                self.annotation_element(input, Level::Nested)
            }));
            (
                |input| self.annotation_attributes(input, Level::Nested),
                many0_count(content),
                need("]"),
            )
                .map(drop)
                .parse(rest)
        })
    }

    /// The number of attributes.
    fn annotation_attributes(&self, mut input: &'a str, level: Level) -> Parsed<'a, usize> {
        let mut seen = FxHashSet::default();
        while let Ok((rest, name)) = terminated(word, symbol("=")).parse(input) {
            let (namespace, local) = self.annotation_name(input, name, level)?;
            let fault = if level == Level::Foreign && namespace.is_empty() {
                "needs a prefix that stands for a namespace"
            } else if *namespace == *XMLNS || (namespace.is_empty() && local == "xmlns") {
                "would be a namespace declaration"
            } else if !seen.insert((namespace, local)) {
                "is given twice"
            } else {
                input = require("a literal", literal)(rest)?.0;
                continue;
            };
            return Err(fatal(
                input,
                breaks("A.1", format!("the annotation attribute `{local}` {fault}")),
            ));
        }
        Ok((input, seen.len()))
    }

    fn annotation_name(
        &self,
        input: &'a str,
        name: Word<'a>,
        level: Level,
    ) -> Result<(Arc<str>, &'a str), Err<Fault>> {
        let (prefix, local) = match name {
            Word::Identifier(local) | Word::Keyword(local) => return Ok((Arc::default(), local)),
            Word::Prefixed(prefix, local) => (prefix, local),
            Word::Wildcard(_) => return Err(expected(input, "the name of an annotation")),
        };
        let fault = match self.environment.namespace(input, prefix)? {
            None => "an inherited namespace",
            Some(namespace) if level == Level::Foreign && *namespace == *NAMESPACE => {
                "the RELAX NG namespace"
            }
            Some(namespace) => return Ok((namespace, local)),
        };
        Err(fatal(
            input,
            breaks(
                "A.1",
                format!("the annotation `{prefix}:{local}` can't be in {fault}"),
            ),
        ))
    }
}
