//! Patterns. The operators have no precedence, so two different ones need parentheses.

use std::sync::Arc;

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};

use super::tokens::{
    Parsed, Word, expected, identifier, identifier_or_keyword, literal, need, require, symbol, word,
};
use super::{CompactReader, no_mixing};
use crate::standards::relaxng::grammar::{Data, Value};
use crate::standards::relaxng::syntax::{Kind, Node, Operator, Wrapper};

const OPERATORS: [(&str, Operator); 3] = [
    ("|", Operator::Choice),
    (",", Operator::Group),
    ("&", Operator::Interleave),
];

pub(super) struct Annotated {
    pub(super) node: Node,
    /// Whether, in the XML syntax, annotations would be its siblings.
    pub(super) has_siblings: bool,
    in_parentheses: bool,
}

impl Annotated {
    fn plain(node: Node) -> Self {
        Self {
            node,
            has_siblings: false,
            in_parentheses: false,
        }
    }
}

impl<'a> CompactReader<'a> {
    pub(super) fn pattern(&self, input: &'a str) -> Parsed<'a, Annotated> {
        self.nested(input, |input| {
            let (rest, mut first) = self.annotated_primary(input)?;
            if let (Kind::Data(_, except), false, Ok((rest, _))) = (
                &mut first.node.kind,
                first.in_parentheses,
                symbol("-")(rest),
            ) {
                let (rest, excepted) = self.annotated_primary(rest)?;
                *except = Some(Box::new(excepted.node));
                let (rest, has_siblings) = self.following_annotations(rest)?;
                return no_mixing(
                    rest,
                    Annotated {
                        has_siblings,
                        ..first
                    },
                );
            }
            let (rest, first) = self.repetition(rest, first)?;
            let Some(&(sign, operator)) = OPERATORS.iter().find(|(sign, _)| rest.starts_with(sign))
            else {
                return no_mixing(rest, first);
            };
            let (rest, mut operands) =
                many0(preceded(symbol(sign), |input| self.particle(input))).parse(rest)?;
            let place = first.node.place;
            operands.insert(0, first.node);
            no_mixing(
                rest,
                Annotated::plain(Node::operation(operator, operands, place)),
            )
        })
    }

    fn particle(&self, input: &'a str) -> Parsed<'a, Node> {
        let (rest, primary) = self.annotated_primary(input)?;
        self.repetition(rest, primary)
            .map(|(rest, particle)| (rest, particle.node))
    }

    /// What may follow a primary: annotations, and one of `?`, `*` and `+`.
    fn repetition(&self, input: &'a str, primary: Annotated) -> Parsed<'a, Annotated> {
        let following = |input| self.following_annotations(input);
        let sign = alt((
            value(Wrapper::Optional, symbol("?")),
            value(Wrapper::ZeroOrMore, symbol("*")),
            value(Wrapper::OneOrMore, symbol("+")),
        ));
        let (rest, (followed, repeated)) = (following, opt((sign, following))).parse(input)?;
        let Some((wrapper, has_siblings)) = repeated else {
            return Ok((
                rest,
                Annotated {
                    has_siblings: primary.has_siblings || followed,
                    ..primary
                },
            ));
        };
        let node = Node {
            place: primary.node.place,
            kind: Kind::Wrapped(wrapper, Box::new(primary.node)),
        };
        Ok((
            rest,
            Annotated {
                has_siblings,
                ..Annotated::plain(node)
            },
        ))
    }

    fn annotated_primary(&self, input: &'a str) -> Parsed<'a, Annotated> {
        let (input, annotations) = self.annotations(input)?;
        if let Ok((rest, _)) = symbol("(")(input) {
            let (rest, inner) = terminated(|input| self.pattern(input), need(")")).parse(rest)?;
            let has_siblings = inner.has_siblings && !annotations.any;
            return Ok((
                rest,
                Annotated {
                    node: inner.node,
                    has_siblings,
                    in_parentheses: true,
                },
            ));
        }
        let (rest, kind) = self.primary(input)?;
        let has_siblings = annotations.elements && matches!(kind, Kind::Value(..));
        Ok((
            rest,
            Annotated {
                has_siblings,
                ..Annotated::plain(Node {
                    kind,
                    place: self.place(input),
                })
            },
        ))
    }

    fn primary(&self, input: &'a str) -> Parsed<'a, Kind> {
        let Ok((rest, first)) = word(input) else {
            return require("a pattern", literal)
                .map(|text| self.value("", "token", text))
                .parse(input);
        };
        let body = |input| {
            delimited(need("{"), |input| self.pattern(input), need("}"))
                .map(|inner| Box::new(inner.node))
                .parse(input)
        };
        let named = |of_element| {
            (
                (move |input| self.name_class(input, of_element)).map(Box::new),
                body,
            )
        };
        match first {
            Word::Identifier(name) => Ok((rest, Kind::Ref(name.to_owned()))),
            Word::Keyword("empty") => Ok((rest, Kind::Empty)),
            Word::Keyword("text") => Ok((rest, Kind::Text)),
            Word::Keyword("notAllowed") => Ok((rest, Kind::NotAllowed)),
            Word::Keyword("element") => named(true)
                .map(|(names, content)| Kind::Element(names, content))
                .parse(rest),
            Word::Keyword("attribute") => named(false)
                .map(|(names, content)| Kind::Attribute(names, content))
                .parse(rest),
            Word::Keyword("list") => body
                .map(|inner| Kind::Wrapped(Wrapper::List, inner))
                .parse(rest),
            Word::Keyword("mixed") => body
                .map(|inner| Kind::Wrapped(Wrapper::Mixed, inner))
                .parse(rest),
            Word::Keyword("parent") => require("an identifier", identifier)
                .map(|name| Kind::ParentRef(name.to_owned()))
                .parse(rest),
            Word::Keyword("external") => self
                .link(rest, self.place(input))
                .map(|(rest, link)| (rest, Kind::External(link))),
            Word::Keyword("grammar") => self
                .block(rest, true)
                .map(|(rest, components)| (rest, Kind::Grammar(components))),
            Word::Keyword(name @ ("string" | "token")) => self.datatype_pattern(rest, "", name),
            Word::Prefixed(prefix, name) => {
                self.datatype_pattern(rest, self.environment.library(input, prefix)?, name)
            }
            _ => Err(expected(input, "a pattern")),
        }
    }

    /// What follows the name of a datatype: a value, or any parameters.
    fn datatype_pattern(&self, input: &'a str, library: &str, type_name: &str) -> Parsed<'a, Kind> {
        if let (rest, Some(text)) = opt(literal).parse(input)? {
            return Ok((rest, self.value(library, type_name, text)));
        }
        let param = (
            |input| self.annotations(input),
            identifier_or_keyword,
            need("="),
            require("a literal", literal),
        );
        let params = many0(param.map(|(_, name, _, value)| (name.to_owned(), value)));
        let (rest, params) = opt(delimited(symbol("{"), params, need("}"))).parse(input)?;
        let data = Data {
            library: library.to_owned(),
            type_name: type_name.to_owned(),
            params: params.unwrap_or_default(),
        };
        Ok((rest, Kind::Data(Arc::new(data), None)))
    }

    fn value(&self, library: &str, type_name: &str, text: String) -> Kind {
        let (library, type_name, prefixes) = (
            library.to_owned(),
            type_name.to_owned(),
            Arc::clone(&self.prefixes),
        );
        let value = Value {
            library,
            type_name,
            ns: Arc::default(),
            prefixes,
            text,
        };
        Kind::Value(Box::new(value), self.environment.default_namespace())
    }
}
