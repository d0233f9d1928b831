//! Files of messages, which word the failures of definitions.
//!
//! ```text
//! file     ::= {naming | template}…
//! naming   ::= "name" variable "if" "{" formula "}" string
//! template ::= "in" {"any" | number ["," number]…} ["where" "{" formula "}"]
//!              ["each" variable "in" "{" term "}"] ["if" "{" formula "}"] ["at" "{" term "}"]
//!              {"says" string | "expects" string | "because" "{" formula "}"}
//! ```

use super::{Parsed, Parser};
use crate::standards::oda::imcl::error::Problem;
use crate::standards::oda::imcl::syntax::{MessageFile, Naming, Phrase, Response, Template, Term};
use crate::standards::oda::imcl::token::{Sign, Token};
use crate::standards::oda::imcl::walk::NodeMut;

impl Parser<'_> {
    pub(super) fn message_file(&mut self) -> Parsed<MessageFile> {
        let mut file = MessageFile::default();
        loop {
            if self.eat_keyword("name") {
                let variable = self.take(Token::Variable, "a variable")?.to_owned();
                self.keyword("if", "`if`")?;
                file.namings.push(Naming {
                    variable,
                    condition: self.braced(Self::formula)?,
                    words: self.phrases()?,
                });
            } else if self.eat_keyword("in") {
                file.templates.push(self.template()?);
            } else {
                self.take(Token::End, "`in` or `name`")?;
                return Ok(file);
            }
        }
    }

    fn after_keyword<Output>(
        &mut self,
        keyword: &str,
        rule: impl FnOnce(&mut Self) -> Parsed<Output>,
    ) -> Parsed<Option<Output>> {
        self.eat_keyword(keyword).then(|| rule(self)).transpose()
    }

    fn template(&mut self) -> Parsed<Template> {
        let definitions = match self.eat_keyword("any") {
            true => None,
            false => Some(self.separated(Sign::Comma, Self::label)?),
        };
        self.in_patch = true;
        let pattern = self.after_keyword("where", |parser| parser.braced(Self::formula))?;
        self.in_patch = false;
        Ok(Template {
            definitions,
            pattern,
            each: self.after_keyword("each", |parser| {
                let variable = parser.take(Token::Variable, "a variable")?.to_owned();
                parser.keyword("in", "`in`")?;
                Ok((variable, parser.braced(Self::term)?))
            })?,
            condition: self.after_keyword("if", |parser| parser.braced(Self::formula))?,
            place: self.after_keyword("at", |parser| parser.braced(Self::term))?,
            response: if self.eat_keyword("says") {
                Response::Says(self.phrases()?)
            } else if self.eat_keyword("expects") {
                Response::Expects(self.prose("words in double quotes")?)
            } else {
                self.keyword("because", "`says`, `expects` or `because`")?;
                Response::Because(self.braced(Self::formula)?)
            },
        })
    }

    /// A string with terms in curly brackets. Each term takes the place of the whole string.
    fn phrases(&mut self) -> Parsed<Vec<Phrase<Term>>> {
        let span = self.ahead(0).span;
        let text = self.prose("words in double quotes")?;
        let mut stretches = text.split('{');
        let mut phrases = Vec::from_iter(stretches.next().map(|it| Phrase::Text(it.to_owned())));
        for stretch in stretches {
            let unclosed = Problem::Misshapen("`}` after each `{` in this string");
            let (slot, rest) = stretch.split_once('}').ok_or(unclosed.at(span))?;
            let term = Parser::new(slot).whole(Parser::term);
            let mut term = term.map_err(|error| error.problem.at(span))?;
            NodeMut::Term(&mut term).move_to(span);
            phrases.extend([Phrase::Slot(term), Phrase::Text(rest.to_owned())]);
        }
        Ok(phrases)
    }
}
