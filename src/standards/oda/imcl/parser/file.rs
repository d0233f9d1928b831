//! Rule files: definitions, then errata. Their keywords are not reserved, since no term can run into them.
//!
//! ```text
//! file       ::= definition… erratum…
//! definition ::= "definition" number string formula
//! erratum    ::= "erratum" name string [case] {patch | definition}…
//! case       ::= "case" "{" formula "}" ["on" string]
//! patch      ::= "in" number ["," number]… "replace" [count "times"] "{" expression "}" "by" "{" expression "}"
//! ```

use super::{Parsed, Parser};
use crate::standards::oda::imcl::error::Problem;
use crate::standards::oda::imcl::lexer::unquote;
use crate::standards::oda::imcl::syntax::{
    Binder, Call, Case, Connective, Definition, Erratum, Expression, Formula, FormulaKind, Patch,
    Quantifier, Relation, RuleFile, Spanned, Step, TermKind,
};
use crate::standards::oda::imcl::token::{Sign, Token};

impl Parser<'_> {
    pub(super) fn rule_file(&mut self) -> Parsed<RuleFile> {
        let mut file = RuleFile::default();
        while self.eat_keyword("definition") {
            file.definitions.push(self.definition()?);
        }
        while self.eat_keyword("erratum") {
            let span = self.ahead(0).span;
            let erratum = self.erratum()?;
            if file
                .errata
                .iter()
                .any(|earlier| earlier.name == erratum.name)
            {
                return Err(Problem::Duplicate(erratum.name).at(span));
            }
            file.errata.push(erratum);
        }
        self.take(Token::End, "`definition` or `erratum`")?;
        Ok(file)
    }

    pub(super) fn eat_keyword(&mut self, keyword: &str) -> bool {
        let seen = self.next_text() == keyword;
        self.position += usize::from(seen);
        seen
    }

    pub(super) fn keyword(&mut self, keyword: &str, expected: &'static str) -> Parsed<()> {
        if self.eat_keyword(keyword) {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    /// Words, numbers and dots with no blank between them: `2.10`, `E15.1`.
    pub(super) fn label(&mut self) -> Parsed<String> {
        let fits = |token| {
            matches!(
                token,
                Token::Number
                    | Token::Variable
                    | Token::OperatorWord
                    | Token::PredicateWord
                    | Token::Sign(Sign::Step(Step::Inward))
            )
        };
        if !fits(self.peek()) {
            return Err(self.unexpected("a number or a name"));
        }
        let mut label = String::new();
        loop {
            let goes_on = self.touches_next();
            label += self.advance();
            if !(goes_on && fits(self.peek())) {
                return Ok(label);
            }
        }
    }

    /// A string whose line breaks and indentation don't count.
    pub(super) fn prose(&mut self, expected: &'static str) -> Parsed<String> {
        let text = unquote(self.take(Token::String, expected)?);
        Ok(text.split_whitespace().collect::<Vec<_>>().join(" "))
    }

    fn definition(&mut self) -> Parsed<Definition> {
        let number = self.label()?;
        let gloss = self.prose("a gloss in double quotes")?;
        let mut formula = self.formula()?;
        let mut quantified = Vec::new();
        while let FormulaKind::Quantified(
            Binder {
                quantifier: Quantifier::All,
                variable,
                range: None,
            },
            body,
        ) = formula.kind
        {
            quantified.push(variable);
            formula = *body;
        }
        let span = formula.span;
        let (head, body) = head_and_body(formula).ok_or_else(|| {
            Problem::Misshapen("`Predicate(…) iff formula` or `OPERATOR(…) = term`").at(span)
        })?;
        let parameters = parameters(&head.kind, quantified).ok_or_else(|| {
            Problem::Misshapen("each quantified variable as an argument, once").at(head.span)
        })?;
        let symbol = Spanned {
            kind: head.kind.symbol,
            span: head.span,
        };
        Ok(Definition {
            number,
            gloss,
            symbol,
            parameters,
            body,
            errata: Vec::new(),
        })
    }

    fn erratum(&mut self) -> Parsed<Erratum> {
        let mut erratum = Erratum {
            name: self.label()?,
            reason: self.prose("a reason in double quotes")?,
            case: self.eat_keyword("case").then(|| self.case()).transpose()?,
            patches: Vec::new(),
            helpers: Vec::new(),
        };
        loop {
            let start = self.start();
            if self.eat_keyword("in") {
                let patch = self.patch()?;
                erratum.patches.push(self.node(start, patch));
            } else if self.eat_keyword("definition") {
                erratum.helpers.push(self.definition()?);
            } else {
                return Ok(erratum);
            }
        }
    }

    fn case(&mut self) -> Parsed<Case> {
        let goal = self.braced(Self::formula)?;
        let path = self
            .eat_keyword("on")
            .then(|| self.take(Token::String, "a path in double quotes"));
        Ok(Case {
            goal,
            document: path.transpose()?.map(unquote),
        })
    }

    fn patch(&mut self) -> Parsed<Patch> {
        let definitions = self.separated(Sign::Comma, Self::label)?;
        self.keyword("replace", "`replace`")?;
        let mut times = 1;
        if let Ok(count) = self.next_text().parse() {
            times = count;
            self.advance();
            self.keyword("times", "`times`")?;
        }
        self.in_patch = true;
        let old = self.braced(Self::expression)?;
        self.keyword("by", "`by`")?;
        let new = match old {
            Expression::Formula(_) => Expression::Formula(self.braced(Self::formula)?),
            Expression::Term(_) => Expression::Term(self.braced(Self::term)?),
        };
        self.in_patch = false;
        Ok(Patch {
            definitions,
            times,
            old,
            new,
        })
    }

    pub(super) fn braced<Output>(
        &mut self,
        rule: fn(&mut Self) -> Parsed<Output>,
    ) -> Parsed<Output> {
        self.expect(Sign::OpenCurly, "`{`")?;
        let output = rule(self)?;
        self.expect(Sign::CloseCurly, "`}`")?;
        Ok(output)
    }
}

fn head_and_body(formula: Formula) -> Option<(Spanned<Call>, Expression)> {
    let (kind, span, body) = match formula.kind {
        FormulaKind::Connected(Connective::Iff, sides) => {
            let [head, body] = <[Formula; 2]>::try_from(sides).ok()?;
            let FormulaKind::Call(call) = head.kind else {
                return None;
            };
            (call, head.span, Expression::Formula(body))
        }
        FormulaKind::Relation(head, Relation::Equal, body) => {
            let TermKind::Call(call) = head.kind else {
                return None;
            };
            (call, head.span, Expression::Term(*body))
        }
        _ => return None,
    };
    Some((Spanned { kind, span }, body))
}

/// The head's arguments, if they are the `quantified` variables in some order and all different.
fn parameters(head: &Call, mut quantified: Vec<String>) -> Option<Vec<String>> {
    quantified.sort();
    quantified.dedup();
    let mut parameters = Vec::new();
    for argument in &head.arguments {
        let TermKind::Variable(name) = &argument.kind else {
            return None;
        };
        parameters.push(quantified.remove(quantified.binary_search(name).ok()?));
    }
    quantified.is_empty().then_some(parameters)
}
