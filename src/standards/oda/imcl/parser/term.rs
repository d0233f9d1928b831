//! Terms, with the precedence of 4.4: `^`, then steps and selections, then the other operators.

use super::{Parsed, Parser};
use crate::standards::oda::imcl::lexer::unquote;
use crate::standards::oda::imcl::syntax::{
    Call, Comprehension, Infix, Prefix, Relation, Symbol, SymbolPart, Term, TermKind,
};
use crate::standards::oda::imcl::token::{Sign, Token};

const OPEN_ANGLE: Sign = Sign::Relation(Relation::Less);
const CLOSE_ANGLE: Sign = Sign::Relation(Relation::Greater);

/// The variable of a selection that names none (4.5).
const EXAMINED_SPOT: &str = "xs";

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<Term> {
        self.nested(|parser| {
            let start = parser.start();
            let first = parser.prefixed()?;
            parser.infixes(start, first, 0)
        })
    }

    /// Goes on after a bracketed list that began at `start`: gives one whole term, or else the list itself.
    pub(super) fn terms_after(&mut self, start: usize, list: Vec<Term>) -> Parsed<Vec<Term>> {
        if list.len() > 1 && self.peek() != Token::OperatorWord {
            return Ok(list);
        }
        let first = self.list_as_term(start, list)?;
        let first = self.suffixes(start, first)?;
        Ok(vec![self.infixes(start, first, 0)?])
    }

    /// `(t1, t2, …)`
    pub(super) fn bracketed_terms(&mut self) -> Parsed<Vec<Term>> {
        self.expect(Sign::OpenRound, "`(`")?;
        let list = self.separated(Sign::Comma, Self::term)?;
        self.expect(Sign::CloseRound, "`,` or `)`")?;
        Ok(list)
    }

    pub(super) fn sees_term(&self) -> bool {
        match self.peek() {
            Token::Variable | Token::OperatorWord | Token::Number | Token::Atom | Token::String => {
                true
            }
            Token::Sign(
                Sign::OpenRound | Sign::OpenSquare | Sign::Undefined | Sign::If | Sign::Prefix(_),
            ) => true,
            Token::Sign(Sign::Infix(Infix::Add | Infix::Subtract)) => {
                self.ahead(1).kind == Token::Number && self.touches_next()
            }
            Token::Sign(OPEN_ANGLE) => self.sees(1, CLOSE_ANGLE) || self.sees_binding(1, Sign::Bar),
            _ => false,
        }
    }

    fn sees_binding(&self, distance: usize, bar: Sign) -> bool {
        self.ahead(distance).kind == Token::Variable && self.sees(distance + 1, bar)
    }

    fn infixes(&mut self, start: usize, mut left: Term, weakest: u8) -> Parsed<Term> {
        loop {
            left = match self.peek() {
                Token::Sign(Sign::Infix(operator)) if operator.precedence() >= weakest => {
                    self.deepen()?;
                    self.advance();
                    let right = self.nested(|parser| {
                        let start = parser.start();
                        let first = parser.prefixed()?;
                        parser.infixes(start, first, operator.precedence() + 1)
                    })?;
                    self.node(start, TermKind::Infix(left.into(), operator, right.into()))
                }
                Token::OperatorWord if weakest == 0 => self.operator_call(start, vec![left])?,
                _ => return Ok(left),
            };
        }
    }

    /// A term with no infix operator outside brackets.
    fn prefixed(&mut self) -> Parsed<Term> {
        let start = self.start();
        match self.peek() {
            Token::Sign(Sign::Prefix(operator)) if operator != Prefix::OwnSpot => {
                self.advance();
                let operand = self.nested(Self::prefixed)?;
                Ok(self.node(start, TermKind::Prefix(operator, operand.into())))
            }
            Token::OperatorWord => self.operator_call(start, Vec::new()),
            _ => {
                let first = self.primary()?;
                self.suffixes(start, first)
            }
        }
    }

    /// A defined operator: words and parameter parts in turn, for as long as they come.
    fn operator_call(&mut self, start: usize, leading: Vec<Term>) -> Parsed<Term> {
        self.deepen()?;
        let mut call = Call::after(leading);
        while self.peek() == Token::OperatorWord {
            call.push_word(self.advance());
            if self.sees_term() {
                call.push_arguments(self.nested(Self::operator_arguments)?);
            }
        }
        Ok(self.node(start, TermKind::Call(call)))
    }

    fn operator_arguments(&mut self) -> Parsed<Vec<Term>> {
        if !self.sees(0, Sign::OpenRound) {
            return Ok(vec![self.prefixed()?]);
        }
        let start = self.start();
        match <[Term; 1]>::try_from(self.bracketed_terms()?) {
            Ok([only]) => Ok(vec![self.suffixes(start, only)?]),
            Err(list) => Ok(list),
        }
    }

    fn list_as_term(&mut self, start: usize, list: Vec<Term>) -> Parsed<Term> {
        match <[Term; 1]>::try_from(list) {
            Ok([only]) => Ok(only),
            Err(list) if self.peek() == Token::OperatorWord => self.operator_call(start, list),
            Err(_) => Err(self.unexpected("an operator symbol after these arguments")),
        }
    }

    /// The steps and selections that follow `spots`.
    fn suffixes(&mut self, start: usize, mut spots: Term) -> Parsed<Term> {
        loop {
            let kind = match self.peek() {
                Token::Sign(Sign::Step(step)) => {
                    self.advance();
                    TermKind::Step(spots.into(), step)
                }
                Token::Sign(Sign::Hash) => {
                    self.advance();
                    TermKind::Pick(spots.into(), self.nested(Self::primary)?.into())
                }
                Token::Atom | Token::Variable if self.follows_step() => {
                    TermKind::SelectNamed(spots.into(), vec![self.name()?])
                }
                Token::Sign(OPEN_ANGLE) if self.sees_names() => {
                    self.advance();
                    let names = self.separated(Sign::Comma, Self::name)?;
                    self.expect(CLOSE_ANGLE, "`,` or `>`")?;
                    TermKind::SelectNamed(spots.into(), names)
                }
                Token::Sign(OPEN_ANGLE) => match self.selection()? {
                    Some(selection) => TermKind::Select(spots.into(), selection),
                    None => return Ok(spots),
                },
                _ => return Ok(spots),
            };
            spots = self.node(start, kind);
            self.deepen()?;
        }
    }

    fn follows_step(&self) -> bool {
        matches!(
            self.tokens[self.position - 1].kind,
            Token::Sign(Sign::Step(_))
        )
    }

    /// Whether `<` opens a list of names. In `t<xs ‖ C xs < n>` the blank before `n` says that it does not.
    fn sees_names(&self) -> bool {
        let first = self.ahead(1).kind;
        (first == Token::Atom || first == Token::Variable && self.touches_next())
            && (self.sees(2, Sign::Comma) || self.sees(2, CLOSE_ANGLE))
    }

    fn name(&mut self) -> Parsed<Term> {
        match self.peek() {
            Token::Atom | Token::Variable => self.primary(),
            _ => Err(self.unexpected("an atom or a variable")),
        }
    }

    /// `<x ‖ F>` or `<F>`. Reads nothing if the `<` means "less than".
    fn selection(&mut self) -> Parsed<Option<Comprehension>> {
        if self.sees_binding(1, Sign::DoubleBar) {
            self.advance();
            return self.comprehension(CLOSE_ANGLE, "`>`").map(Some);
        }
        let (position, deepest) = (self.position, self.deepest);
        if self.comparisons.contains(&position) {
            return Ok(None);
        }
        self.advance();
        match self.formula() {
            Ok(condition) if self.eat(CLOSE_ANGLE) => Ok(Some(Comprehension {
                variable: EXAMINED_SPOT.to_owned(),
                condition: condition.into(),
            })),
            Err(error) if error.problem.is_limit() => Err(error),
            _ => {
                self.comparisons.insert(position);
                (self.position, self.deepest) = (position, deepest);
                Ok(None)
            }
        }
    }

    /// From the variable, whose bar has been seen, to the closing bracket.
    fn comprehension(&mut self, closer: Sign, expected: &'static str) -> Parsed<Comprehension> {
        let variable = self.advance().to_owned();
        self.advance();
        let condition = self.formula()?.into();
        self.expect(closer, expected)?;
        Ok(Comprehension {
            variable,
            condition,
        })
    }

    fn primary(&mut self) -> Parsed<Term> {
        if !self.sees_term() {
            return Err(self.unexpected("a term"));
        }
        let start = self.start();
        let token = self.peek();
        if token == Token::Sign(Sign::OpenRound) {
            let list = self.bracketed_terms()?;
            return self.list_as_term(start, list);
        }
        let text = self.advance();
        let kind = match token {
            Token::Variable => TermKind::Variable(text.to_owned()),
            Token::Atom => TermKind::Atom(unquote(text)),
            Token::String => TermKind::String(unquote(text)),
            Token::Number => number(false, text),
            Token::Sign(Sign::Infix(sign)) => number(sign == Infix::Subtract, self.advance()),
            Token::Sign(Sign::Undefined) => TermKind::Undefined,
            Token::Sign(Sign::OpenSquare) => self.composite()?,
            Token::Sign(Sign::If) => self.conditional()?,
            Token::Sign(OPEN_ANGLE) if self.eat(CLOSE_ANGLE) => TermKind::EmptySpotset,
            Token::Sign(OPEN_ANGLE) => TermKind::SpotsetOf(self.comprehension(CLOSE_ANGLE, "`>`")?),
            Token::Sign(Sign::Prefix(Prefix::OwnSpot)) => {
                TermKind::Prefix(Prefix::OwnSpot, self.nested(Self::primary)?.into())
            }
            _ => {
                self.position -= 1;
                return Err(self.unexpected("brackets around the operand of `^`"));
            }
        };
        Ok(self.node(start, kind))
    }

    fn conditional(&mut self) -> Parsed<TermKind> {
        let condition = self.formula()?;
        self.expect(Sign::Then, "`THEN`")?;
        let then = self.term()?;
        self.expect(Sign::Else, "`ELSE`")?;
        Ok(TermKind::Conditional(
            condition.into(),
            then.into(),
            self.term()?.into(),
        ))
    }

    /// What follows `[`.
    fn composite(&mut self) -> Parsed<TermKind> {
        if self.eat(Sign::CloseSquare) {
            return Ok(TermKind::Collection(Vec::new()));
        }
        if self.eat(Sign::Arrow) {
            return self.catenation();
        }
        if self.eat(Sign::Colon) {
            self.expect(Sign::CloseSquare, "`]`")?;
            return Ok(TermKind::Nomination(Vec::new()));
        }
        if self.sees_binding(0, Sign::Bar) {
            return self
                .comprehension(Sign::CloseSquare, "`]`")
                .map(TermKind::CollectionOf);
        }
        let first = self.term()?;
        if self.eat(Sign::Colon) {
            return self.nomination(first);
        }
        let mut members = vec![first];
        while self.eat(Sign::Semicolon) {
            members.push(self.term()?);
        }
        let expected = if members.len() == 1 {
            "`:`, `;` or `]`"
        } else {
            "`;` or `]`"
        };
        self.expect(Sign::CloseSquare, expected)?;
        Ok(TermKind::Collection(members))
    }

    fn nomination(&mut self, first_name: Term) -> Parsed<TermKind> {
        let mut pairs = vec![(first_name, self.term()?)];
        while self.eat(Sign::Semicolon) {
            let name = self.term()?;
            self.expect(Sign::Colon, "`:`")?;
            pairs.push((name, self.term()?));
        }
        self.expect(Sign::CloseSquare, "`;` or `]`")?;
        Ok(TermKind::Nomination(pairs))
    }

    fn catenation(&mut self) -> Parsed<TermKind> {
        let mut members = Vec::new();
        while self.sees_term() {
            members.push(self.term()?);
            self.expect(Sign::Arrow, "`→`")?;
        }
        self.expect(Sign::CloseSquare, "a term or `]`")?;
        Ok(TermKind::Catenation(members))
    }
}

fn number(negative: bool, digits: &str) -> TermKind {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let (whole, fraction) = (
        whole.trim_start_matches('0'),
        fraction.trim_end_matches('0'),
    );
    let is_zero = whole.is_empty() && fraction.is_empty();
    let sign = if negative && !is_zero { "-" } else { "" };
    let whole = if whole.is_empty() { "0" } else { whole };
    let point = if fraction.is_empty() { "" } else { "." };
    TermKind::Number([sign, whole, point, fraction].concat())
}

impl Call {
    /// The start of a call, with the arguments that stand before its first word.
    pub(super) fn after(leading: Vec<Term>) -> Self {
        let mut call = Self {
            symbol: Symbol::default(),
            arguments: Vec::new(),
        };
        if !leading.is_empty() {
            call.push_arguments(leading);
        }
        call
    }

    pub(super) fn push_word(&mut self, word: &str) {
        self.symbol.0.push(SymbolPart::Word(word.to_owned()));
    }

    pub(super) fn push_arguments(&mut self, arguments: Vec<Term>) {
        self.symbol.0.push(SymbolPart::Parameters(arguments.len()));
        self.arguments.extend(arguments);
    }
}
