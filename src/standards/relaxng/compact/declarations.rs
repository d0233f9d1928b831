//! The declarations at the head of a file, and the prefixes that they bind.

use std::sync::Arc;

use nom::branch::alt;
use nom::combinator::opt;
use nom::sequence::preceded;
use nom::{Err, Parser};
use rustc_hash::FxHashMap;

use super::breaks;
use super::tokens::{
    Fault, Parsed, Word, fatal, identifier_or_keyword, keyword, literal, need, require, word,
};
use crate::base::Problem;
use crate::standards::relaxng::XSD_LIBRARY;
use crate::standards::relaxng::grammar::Prefixes;
use crate::standards::relaxng::syntax::{Ns, check_library};
use crate::standards::xml::XML_NAMESPACE;

#[derive(Default)]
pub(super) struct Environment<'a> {
    /// The default namespace has the empty prefix.
    namespaces: FxHashMap<&'a str, Ns>,
    libraries: FxHashMap<&'a str, String>,
}

pub(super) fn preamble(mut input: &str) -> Parsed<'_, Environment<'_>> {
    let mut environment = Environment::default();
    let prefix = || require("a prefix", identifier_or_keyword);
    let uri = || {
        let inherit = keyword("inherit").map(|_| None);
        preceded(
            need("="),
            require(
                "a literal or `inherit`",
                alt((literal.map(|uri| Some(uri.into())), inherit)),
            ),
        )
    };
    loop {
        let (rest, declared) = match word(input) {
            Ok((rest, Word::Keyword("namespace"))) => {
                let (rest, (prefix, ns)) = (prefix(), uri()).parse(rest)?;
                (rest, environment.bind(prefix, ns))
            }
            Ok((rest, Word::Keyword("default"))) => {
                let (rest, (_, prefix, ns)) = (
                    require("`namespace`", keyword("namespace")),
                    opt(identifier_or_keyword),
                    uri(),
                )
                    .parse(rest)?;
                (rest, environment.bind_default(prefix, ns))
            }
            Ok((rest, Word::Keyword("datatypes"))) => {
                let (rest, (prefix, _, uri)) =
                    (prefix(), need("="), require("a literal", literal)).parse(rest)?;
                (rest, environment.bind_library(prefix, uri))
            }
            _ => break,
        };
        declared.map_err(|problem| fatal(input, problem))?;
        input = rest;
    }
    environment
        .namespaces
        .insert("xml", Some(XML_NAMESPACE.into()));
    environment.libraries.insert("xsd", XSD_LIBRARY.to_owned());
    Ok((input, environment))
}

impl<'a> Environment<'a> {
    fn bind(&mut self, prefix: &'a str, ns: Ns) -> Result<(), Problem> {
        if prefix == "xmlns" {
            return Err(breaks("A.1", "the prefix `xmlns` can't be declared"));
        }
        if (prefix == "xml") != (ns.as_deref() == Some(XML_NAMESPACE)) {
            return Err(breaks(
                "A.1",
                format!("only the prefix `xml` can, and must, stand for {XML_NAMESPACE}"),
            ));
        }
        self.namespaces
            .insert(prefix, ns)
            .map_or(Ok(()), |_| Err(declared_twice(prefix)))
    }

    fn bind_default(&mut self, prefix: Option<&'a str>, ns: Ns) -> Result<(), Problem> {
        let Some(prefix) = prefix else {
            return self.bind("", ns);
        };
        self.bind(prefix, ns.clone())?;
        self.namespaces
            .insert("", ns)
            .map_or(Ok(()), |_| Err(declared_twice("")))
    }

    fn bind_library(&mut self, prefix: &'a str, uri: String) -> Result<(), Problem> {
        if prefix == "xsd" && uri != XSD_LIBRARY {
            return Err(breaks(
                "A.1",
                format!("the prefix `xsd` must stand for {XSD_LIBRARY}"),
            ));
        }
        check_library(&uri)?;
        self.libraries
            .insert(prefix, uri)
            .map_or(Ok(()), |_| Err(declared_twice(prefix)))
    }

    pub(super) fn default_namespace(&self) -> Ns {
        self.namespaces.get("").cloned().flatten()
    }

    /// The namespace of a prefix that is written at `input`.
    pub(super) fn namespace(&self, input: &str, prefix: &str) -> Result<Ns, Err<Fault>> {
        self.namespaces
            .get(prefix)
            .cloned()
            .ok_or_else(|| undeclared(input, "namespace", prefix))
    }

    /// The datatype library of a prefix that is written at `input`.
    pub(super) fn library(&self, input: &str, prefix: &str) -> Result<&str, Err<Fault>> {
        self.libraries
            .get(prefix)
            .map(String::as_str)
            .ok_or_else(|| undeclared(input, "datatypes", prefix))
    }

    /// The context of the file's values.
    pub(super) fn prefixes(&self) -> Prefixes {
        let known = self
            .namespaces
            .iter()
            .filter_map(|(&prefix, ns)| Some((prefix.to_owned(), ns.as_deref()?.to_owned())));
        Arc::new(
            known
                .filter(|(prefix, namespace)| !prefix.is_empty() && !namespace.is_empty())
                .collect(),
        )
    }
}

fn declared_twice(prefix: &str) -> Problem {
    match prefix {
        "" => breaks("A.1", "the default namespace is declared twice"),
        _ => breaks("A.1", format!("the prefix `{prefix}` is declared twice")),
    }
}

fn undeclared(input: &str, declaration: &str, prefix: &str) -> Err<Fault> {
    fatal(
        input,
        breaks(
            "A.1",
            format!("the prefix `{prefix}` has no `{declaration}` declaration"),
        ),
    )
}
