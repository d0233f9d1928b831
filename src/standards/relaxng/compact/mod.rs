//! The compact syntax, after appendix A of its specification: whole files and the members of grammars.

mod annotations;
mod declarations;
mod escapes;
mod name_classes;
mod patterns;
#[cfg(test)]
mod tests;
mod tokens;

use std::cell::{Cell, RefCell};

use crate::standards::xml::resolve::Uri;
use nom::branch::alt;
use nom::combinator::{eof, opt, value};
use nom::sequence::{delimited, preceded};
use nom::{Finish, Parser};

use super::grammar::{Place, Prefixes};
use super::syntax::{
    Component, DefineSyntax, File, Kind, Link, Node, Operator, Reference, check_href,
};
use crate::base::{InputError, InputLimits, Problem, Source};
use annotations::Level;
use declarations::{Environment, preamble};
use escapes::Unescaped;
use tokens::{
    Fault, Parsed, Word, expected, fatal, identifier_or_keyword, keyword, literal, need, require,
    separators, symbol, word,
};

struct CompactReader<'a> {
    unescaped: &'a Unescaped,
    uri: &'a Uri,
    file: u32,
    limits: &'a InputLimits,
    environment: Environment<'a>,
    prefixes: Prefixes,
    references: RefCell<Vec<Reference>>,
    depth: Cell<usize>,
    has_schematron: Cell<bool>,
}

pub(super) fn parse(
    source: &Source,
    uri: &Uri,
    file: u32,
    limits: &InputLimits,
) -> Result<File, InputError> {
    let unescaped = &Unescaped::new(source)?;
    let report = |fault: Fault| {
        let problem = fault.problem.map_or_else(
            || breaks("A.1", "this is not the compact syntax"),
            |problem| *problem,
        );
        source.report_at(unescaped.source_offset(fault.remaining), problem)
    };
    let (body, environment) = preceded(separators, preamble)
        .parse(&unescaped.text)
        .finish()
        .map_err(report)?;
    let prefixes = environment.prefixes();
    let reader = CompactReader {
        unescaped,
        uri,
        file,
        limits,
        environment,
        prefixes,
        references: RefCell::default(),
        depth: Cell::new(0),
        has_schematron: Cell::new(false),
    };
    let (_, root) = reader.top_level(body).finish().map_err(report)?;
    Ok(File {
        root,
        references: reader.references.into_inner(),
        has_schematron: reader.has_schematron.get(),
    })
}

/// An incorrect schema, by a section of the compact syntax's specification.
fn breaks(section: &str, message: impl AsRef<str>) -> Problem {
    Problem::unusable(format!(
        "{} (RELAX NG Compact Syntax section {section})",
        message.as_ref()
    ))
}

/// Ends a pattern or a name class, after which an operator can only be one too many.
fn no_mixing<T>(input: &str, result: T) -> Parsed<'_, T> {
    match input.chars().next() {
        Some(sign @ ('|' | ',' | '&' | '-')) => {
            let problem = breaks("2", format!("`{sign}` is not allowed here"));
            let help = "operators have no precedence, so mixing them needs parentheses; `-` follows only a datatype or a wildcard";
            Err(fatal(input, problem.with_help(help)))
        }
        _ => Ok((input, result)),
    }
}

fn assignment(input: &str) -> Parsed<'_, Option<Operator>> {
    alt((
        value(None, symbol("=")),
        value(Some(Operator::Choice), symbol("|=")),
        value(Some(Operator::Interleave), symbol("&=")),
    ))
    .parse(input)
}

impl<'a> CompactReader<'a> {
    fn place(&self, input: &str) -> Place {
        Place {
            file: self.file,
            offset: self.unescaped.source_offset(input.len()) as u32,
        }
    }

    /// Runs a parser one level down, within the limit on nesting.
    fn nested<T>(
        &self,
        input: &'a str,
        parser: impl FnOnce(&'a str) -> Parsed<'a, T>,
    ) -> Parsed<'a, T> {
        let depth = self.depth.get();
        self.limits
            .check_schema_nesting(depth + 1)
            .map_err(|problem| fatal(input, problem))?;
        self.depth.set(depth + 1);
        let result = parser(input);
        self.depth.set(depth);
        result
    }

    fn top_level(&self, input: &'a str) -> Parsed<'a, Node> {
        let (first, _) = self.annotations(input)?;
        let is_grammar = match word(first) {
            Ok((_, Word::Keyword("start" | "div" | "include"))) => true,
            Ok((_, Word::Keyword(_))) => false,
            Ok((rest, _)) => rest.starts_with('[') || assignment(rest).is_ok(),
            Err(_) => first.is_empty(),
        };
        if is_grammar {
            let (rest, components) = self.members(input, true)?;
            return require("a definition", eof)(rest).map(|(rest, _)| {
                (
                    rest,
                    Node {
                        kind: Kind::Grammar(components),
                        place: self.place(first),
                    },
                )
            });
        }
        let (rest, pattern) = self.pattern(input)?;
        if pattern.has_siblings {
            return Err(fatal(
                input,
                breaks(
                    "A.1",
                    "the annotations of a file's pattern can't stand beside it",
                ),
            ));
        }
        require("the end of the file", eof)(rest).map(|(rest, _)| (rest, pattern.node))
    }

    /// The members of a grammar, a `div` or an `include`, in braces.
    fn block(&self, input: &'a str, may_include: bool) -> Parsed<'a, Vec<Component>> {
        self.nested(input, |input| {
            delimited(
                need("{"),
                |input| self.members(input, may_include),
                need("}"),
            )
            .parse(input)
        })
    }

    fn members(&self, mut input: &'a str, may_include: bool) -> Parsed<'a, Vec<Component>> {
        let mut components = Vec::new();
        while !input.is_empty() && !input.starts_with('}') {
            input = match word(input) {
                Ok((rest, Word::Identifier(_) | Word::Prefixed(..))) if rest.starts_with('[') => {
                    self.annotation_element(input, Level::Foreign)?.0
                }
                _ => {
                    self.component(self.annotations(input)?.0, may_include, &mut components)?
                        .0
                }
            };
        }
        Ok((input, components))
    }

    fn component(
        &self,
        input: &'a str,
        may_include: bool,
        components: &mut Vec<Component>,
    ) -> Parsed<'a, ()> {
        let place = self.place(input);
        let (rest, name) = match word(input) {
            Ok((rest, Word::Keyword("start"))) => (rest, None),
            Ok((rest, Word::Identifier(name))) => (rest, Some(name.to_owned())),
            Ok((rest, Word::Keyword("div"))) => {
                return self
                    .block(rest, may_include)
                    .map(|(rest, members)| (rest, components.extend(members)));
            }
            Ok((rest, Word::Keyword("include"))) if may_include => {
                let (rest, link) = self.link(rest, place)?;
                let (rest, overrides) = if rest.starts_with('{') {
                    self.block(rest, false)?
                } else {
                    (rest, Vec::new())
                };
                components.push(Component::Include {
                    link,
                    overrides,
                    place,
                });
                return Ok((rest, ()));
            }
            _ => return Err(expected(input, "a definition")),
        };
        let (rest, (combine, body)) = (require("`=`, `|=` or `&=`", assignment), |input| {
            self.pattern(input)
        })
            .parse(rest)?;
        components.push(Component::DefineSyntax(DefineSyntax {
            name,
            combine,
            body: body.node,
            place,
        }));
        Ok((rest, ()))
    }

    /// What follows `include` or `external`.
    fn link(&self, input: &'a str, place: Place) -> Parsed<'a, Link> {
        let inherit = preceded(
            (keyword("inherit"), need("=")),
            require("a prefix", identifier_or_keyword),
        );
        let (rest, (href, prefix)) = (require("a literal", literal), opt(inherit)).parse(input)?;
        check_href(&href).map_err(|problem| fatal(input, problem))?;
        let ns = match prefix {
            Some(prefix) => self.environment.namespace(input, prefix)?,
            None => self.environment.default_namespace(),
        };
        let mut references = self.references.borrow_mut();
        references.push(Reference {
            base: self.uri.clone(),
            href,
            place,
        });
        Ok((
            rest,
            Link {
                reference: references.len() - 1,
                ns,
            },
        ))
    }
}
