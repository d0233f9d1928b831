//! Formulas. A `(` may open a formula, a term or a list of arguments, so the rules here read an
//! expression and learn which it was.

use super::{Parsed, Parser};
use crate::standards::oda::imcl::error::{MAX_DEPTH, Problem};
use crate::standards::oda::imcl::syntax::{
    Binder, Call, Connective, Expression, Formula, FormulaKind, Quantifier, Range, Relation, Term,
};
use crate::standards::oda::imcl::token::{Sign, Token};

/// Shared ranges within shared ranges multiply, so their copies are counted, in tokens.
const MAX_COPIED: usize = 1 << 20;

impl Parser<'_> {
    pub(super) fn formula(&mut self) -> Parsed<Formula> {
        let expression = self.expression()?;
        self.as_formula(expression)
    }

    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        self.connected(0)
    }

    fn as_formula(&self, expression: Expression) -> Parsed<Formula> {
        match expression {
            Expression::Formula(formula) => Ok(formula),
            Expression::Term(_) => Err(self.unexpected("a relation or a predicate symbol")),
        }
    }

    /// Operands joined by connectives of precedence `weakest` or more, grouped from the left.
    fn connected(&mut self, weakest: u8) -> Parsed<Expression> {
        self.nested(|parser| {
            let start = parser.start();
            let mut left = parser.operand()?;
            while let Token::Sign(sign @ Sign::Connective(connective)) = parser.peek()
                && connective.precedence() >= weakest
            {
                let mut operands = vec![parser.as_formula(left)?];
                parser.deepen()?;
                let chains = matches!(connective, Connective::And | Connective::Or);
                while (chains || operands.len() < 2) && parser.eat(sign) {
                    let right = parser.connected(connective.precedence() + 1)?;
                    operands.push(parser.as_formula(right)?);
                }
                left = Expression::Formula(
                    parser.node(start, FormulaKind::Connected(connective, operands)),
                );
            }
            Ok(left)
        })
    }

    fn operand(&mut self) -> Parsed<Expression> {
        let start = self.start();
        let kind = match self.peek() {
            Token::Sign(Sign::Not) => {
                self.advance();
                let operand = self.nested(Self::operand)?;
                FormulaKind::Not(self.as_formula(operand)?.into())
            }
            Token::Sign(Sign::Truth(truth)) => {
                self.advance();
                FormulaKind::Truth(truth)
            }
            Token::Sign(Sign::Is(sort)) => {
                self.advance();
                FormulaKind::Is(sort, self.term()?.into())
            }
            Token::Sign(Sign::Quantifier(_)) => return self.quantified().map(Expression::Formula),
            Token::Sign(Sign::OpenRound) => return self.bracketed(),
            Token::PredicateWord => self.predicate_call(Vec::new())?,
            Token::Hole if self.in_patch => {
                let mut hole = Call::after(Vec::new());
                hole.push_word(self.advance());
                FormulaKind::Call(hole)
            }
            _ if self.sees_term() => {
                let term = self.term()?;
                return self.after_terms(start, vec![term]);
            }
            _ => return Err(self.unexpected("a formula")),
        };
        Ok(Expression::Formula(self.node(start, kind)))
    }

    fn bracketed(&mut self) -> Parsed<Expression> {
        let start = self.start();
        self.advance();
        let mut list = match self.expression()? {
            Expression::Term(first) => vec![first],
            formula => {
                self.expect(Sign::CloseRound, "a connective or `)`")?;
                return Ok(formula);
            }
        };
        while self.eat(Sign::Comma) {
            list.push(self.term()?);
        }
        self.expect(Sign::CloseRound, "`,` or `)`")?;
        let terms = self.terms_after(start, list)?;
        self.after_terms(start, terms)
    }

    /// The relation or predicate whose first arguments are `terms`, or else the lone term.
    fn after_terms(&mut self, start: usize, terms: Vec<Term>) -> Parsed<Expression> {
        let kind = if self.peek() == Token::PredicateWord {
            self.predicate_call(terms)?
        } else {
            let Ok([left]) = <[Term; 1]>::try_from(terms) else {
                return Err(self.unexpected("a predicate symbol after these arguments"));
            };
            let Token::Sign(Sign::Relation(relation)) = self.peek() else {
                return Ok(Expression::Term(left));
            };
            self.advance();
            FormulaKind::Relation(left.into(), relation, self.term()?.into())
        };
        Ok(Expression::Formula(self.node(start, kind)))
    }

    fn predicate_call(&mut self, leading: Vec<Term>) -> Parsed<FormulaKind> {
        let mut call = Call::after(leading);
        while self.peek() == Token::PredicateWord {
            call.push_word(self.advance());
            if self.sees(0, Sign::OpenRound) {
                let start = self.start();
                let list = self.bracketed_terms()?;
                call.push_arguments(self.terms_after(start, list)?);
            } else if self.sees_term() {
                call.push_arguments(vec![self.term()?]);
            }
        }
        Ok(FormulaKind::Call(call))
    }

    /// A run of quantifiers, abbreviated as 4.6 allows, and the bracketed formula that they govern.
    fn quantified(&mut self) -> Parsed<Formula> {
        let mut binders = Vec::new();
        while let Token::Sign(Sign::Quantifier(quantifier)) = self.peek() {
            self.binders(quantifier, &mut binders)?;
        }
        self.expect(Sign::OpenRound, "a range, a quantifier or `(`")?;
        let mut formula = self.formula()?;
        self.expect(Sign::CloseRound, "a connective or `)`")?;
        for (start, binder) in binders.into_iter().rev() {
            self.deepen()?;
            formula = self.node(start, FormulaKind::Quantified(binder, formula.into()));
        }
        Ok(formula)
    }

    fn shared_range(&mut self, variables: usize) -> Parsed<Term> {
        let before = self.position + self.copied;
        let set = self.term()?;
        self.copied += (self.position + self.copied - before) * (variables - 1);
        if self.copied > MAX_COPIED {
            return Err(Problem::TooLarge.at(set.span));
        }
        Ok(set)
    }

    /// The variables of one quantifier sign. A range governs all those since the previous range.
    fn binders(
        &mut self,
        quantifier: Quantifier,
        binders: &mut Vec<(usize, Binder)>,
    ) -> Parsed<()> {
        let start = self.start();
        self.advance();
        let mut unranged = binders.len();
        loop {
            if binders.len() == MAX_DEPTH {
                return Err(Problem::TooDeep(MAX_DEPTH).at(self.ahead(0).span));
            }
            let variable = self.take(Token::Variable, "a variable")?.to_owned();
            binders.push((
                start,
                Binder {
                    quantifier,
                    variable,
                    range: None,
                },
            ));
            let of_spots = self.eat(Sign::Relation(Relation::SpotIn));
            if of_spots || self.eat(Sign::Relation(Relation::In)) {
                let range = Range {
                    of_spots,
                    set: self.shared_range(binders.len() - unranged)?.into(),
                };
                for (_, binder) in &mut binders[unranged..] {
                    binder.range = Some(range.clone());
                }
                unranged = binders.len();
            }
            if !self.eat(Sign::Comma) {
                return Ok(());
            }
        }
    }
}
