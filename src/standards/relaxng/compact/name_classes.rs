//! The name classes of elements and attributes.

use std::sync::Arc;

use nom::Parser;
use nom::multi::many0;
use nom::sequence::{preceded, terminated};

use super::tokens::{Parsed, Word, need, require, symbol, word};
use super::{CompactReader, no_mixing};
use crate::standards::relaxng::syntax::{Names, NamesKind};

impl<'a> CompactReader<'a> {
    pub(super) fn name_class(&self, input: &'a str, of_element: bool) -> Parsed<'a, Names> {
        let (rest, (mut first, in_parentheses)) = self.simple_name_class(input, of_element)?;
        if let (NamesKind::AnyName(except) | NamesKind::NsName(_, except), false, Ok((rest, _))) =
            (&mut first.kind, in_parentheses, symbol("-")(rest))
        {
            let (rest, (excepted, _)) = self.simple_name_class(rest, of_element)?;
            *except = Some(Box::new(excepted));
            let (rest, _) = self.following_annotations(rest)?;
            return no_mixing(rest, first);
        }
        let following = |input| self.following_annotations(input);
        let member = terminated(|input| self.simple_name_class(input, of_element), following)
            .map(|(names, _)| names);
        let (rest, mut members) =
            preceded(following, many0(preceded(symbol("|"), member))).parse(rest)?;
        let place = first.place;
        members.insert(0, first);
        no_mixing(rest, Names::choice(members, place))
    }

    /// A name class with no operator outside parentheses, and whether it is in parentheses.
    fn simple_name_class(&self, input: &'a str, of_element: bool) -> Parsed<'a, (Names, bool)> {
        let (input, _) = self.annotations(input)?;
        if let Ok((rest, _)) = symbol("(")(input) {
            let inner = |rest| self.nested(rest, |rest| self.name_class(rest, of_element));
            return terminated(inner, need(")"))
                .map(|names| (names, true))
                .parse(rest);
        }
        let place = self.place(input);
        if let Ok((rest, _)) = symbol("*")(input) {
            return Ok((
                rest,
                (
                    Names {
                        kind: NamesKind::AnyName(None),
                        place,
                    },
                    false,
                ),
            ));
        }
        let (rest, name) = require("a name class", word)(input)?;
        let kind = match name {
            Word::Identifier(local) | Word::Keyword(local) => {
                let ns = if of_element {
                    self.environment.default_namespace()
                } else {
                    Some(Arc::default())
                };
                NamesKind::Name(ns, local.into())
            }
            Word::Prefixed(prefix, local) => {
                NamesKind::Name(self.environment.namespace(input, prefix)?, local.into())
            }
            Word::Wildcard(prefix) => {
                NamesKind::NsName(self.environment.namespace(input, prefix)?, None)
            }
        };
        Ok((rest, (Names { kind, place }, false)))
    }
}
