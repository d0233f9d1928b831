//! The grammar of Appendix F of XML Schema Part 2.

use rustc_hash::FxHashMap;

use super::super::decimal::Decimal;
use super::super::{DatatypeError, Dialect, Limit};
use super::char_set::CharSet;

/// Bounds the recursion through groups and subtractions, here and in the compiler.
const MAX_DEPTH: usize = 64;

#[derive(Debug)]
pub(super) struct Syntax {
    pub(super) root: Expression,
    pub(super) sets: Vec<CharSet>,
    pub(super) largest_count: usize,
}

#[derive(Debug)]
pub(super) enum Expression {
    /// One character of the set with this index.
    Set(usize),
    Sequence(Vec<Expression>),
    Choice(Vec<Expression>),
    Repeat {
        body: Box<Expression>,
        min: usize,
        max: Option<usize>,
    },
}

type Parsed<T> = Result<T, DatatypeError>;

pub(super) fn parse(source: &str, dialect: Dialect) -> Parsed<Syntax> {
    let mut parser = Parser {
        source,
        rest: source,
        dialect,
        depth: 0,
        sets: Vec::new(),
        index_of_set: FxHashMap::default(),
        largest_count: 0,
    };
    let root = parser.choice()?;
    if parser.eat(")") {
        return parser.fail("this \")\" closes no group");
    }
    Ok(Syntax {
        root,
        sets: parser.sets,
        largest_count: parser.largest_count,
    })
}

struct Parser<'a> {
    source: &'a str,
    rest: &'a str,
    dialect: Dialect,
    depth: usize,
    sets: Vec<CharSet>,
    index_of_set: FxHashMap<CharSet, usize>,
    largest_count: usize,
}

impl Parser<'_> {
    /// A fault at the character last read.
    fn fail<T>(&self, problem: &'static str) -> Parsed<T> {
        let read = &self.source[..self.source.len() - self.rest.len()];
        Err(DatatypeError::BadPattern {
            pattern: self.source.into(),
            position: read.chars().count(),
            problem,
        })
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest
            .strip_prefix(prefix)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn expect(&mut self, prefix: &str, problem: &'static str) -> Parsed<()> {
        if self.eat(prefix) {
            Ok(())
        } else {
            self.fail(problem)
        }
    }

    fn next(&mut self) -> Parsed<char> {
        let mut chars = self.rest.chars();
        let Some(c) = chars.next() else {
            return self.fail("the pattern ends too early");
        };
        self.rest = chars.as_str();
        Ok(c)
    }

    fn nested<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return Err(Limit::PatternDepth(self.source.into()).into());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn choice(&mut self) -> Parsed<Expression> {
        let mut branches = Vec::new();
        loop {
            let mut pieces = Vec::new();
            while !self.rest.is_empty() && !self.rest.starts_with(['|', ')']) {
                pieces.push(self.piece()?);
            }
            branches.push(Expression::Sequence(pieces));
            if !self.eat("|") {
                return Ok(Expression::Choice(branches));
            }
        }
    }

    fn piece(&mut self) -> Parsed<Expression> {
        let atom = self.atom()?;
        if !self.rest.starts_with(['?', '*', '+', '{']) {
            return Ok(atom);
        }
        let (min, max) = match self.next()? {
            '?' => (0, Some(1)),
            '*' => (0, None),
            '+' => (1, None),
            _ => self.quantity()?,
        };
        self.largest_count = self.largest_count.max(max.unwrap_or(min));
        Ok(Expression::Repeat {
            body: Box::new(atom),
            min,
            max,
        })
    }

    fn quantity(&mut self) -> Parsed<(usize, Option<usize>)> {
        let min = self.count()?;
        if self.eat(",}") {
            return Ok((min, None));
        }
        let max = if self.eat(",") { self.count()? } else { min };
        self.expect("}", "expected \"}\"")?;
        if max < min {
            return self.fail("the least count exceeds the greatest");
        }
        Ok((min, Some(max)))
    }

    fn count(&mut self) -> Parsed<usize> {
        let digits;
        let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        (digits, self.rest) = self.rest.split_at(length);
        let count = Decimal::parse(digits).and_then(|number| number.to_count());
        count.map_or_else(|| self.fail("expected a number"), Ok)
    }

    fn atom(&mut self) -> Parsed<Expression> {
        let set = match self.next()? {
            '(' => {
                let group = self.nested(Self::choice)?;
                self.expect(")", "a group is not closed")?;
                return Ok(group);
            }
            '[' => self.class()?,
            '\\' => self.escape()?,
            '.' => CharSet::Class(r"[^\n\r]"),
            '?' | '*' | '+' | '{' => return self.fail("there is nothing to repeat"),
            ']' | '}' => return self.fail("this bracket must be escaped"),
            c => CharSet::single(c),
        };
        let index = self.index_of_set.entry(set).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.sets.len() - 1
        });
        Ok(Expression::Set(*index))
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Parsed<CharSet> {
        let c = self.next()?;
        let set = match c {
            'n' => return Ok(CharSet::single('\n')),
            'r' => return Ok(CharSet::single('\r')),
            't' => return Ok(CharSet::single('\t')),
            _ if r"\|.?*+(){}-[]^".contains(c) => return Ok(CharSet::single(c)),
            'p' | 'P' => self.property()?,
            _ => match CharSet::escape(c.to_ascii_lowercase(), self.dialect) {
                Some(set) => set,
                None => return self.fail("unknown escape"),
            },
        };
        Ok(set.complement_if(c.is_ascii_uppercase()))
    }

    fn property(&mut self) -> Parsed<CharSet> {
        self.expect("{", "expected \"{\"")?;
        let Some((name, rest)) = self.rest.split_once('}') else {
            return self.fail("this \"{\" is not closed");
        };
        self.rest = rest;
        CharSet::property(name).map_or_else(|| self.fail("unknown category or block"), Ok)
    }

    /// What follows an opening square bracket.
    fn class(&mut self) -> Parsed<CharSet> {
        let negated = self.eat("^");
        let mut parts = vec![self.class_part(true)?];
        while !ends_group(self.rest) {
            parts.push(self.class_part(false)?);
        }
        let mut set = CharSet::Union(parts).complement_if(negated);
        if self.eat("-[") {
            set = CharSet::Difference(Box::new([set, self.nested(Self::class)?]));
        }
        self.expect("]", "a subtraction must end its class")?;
        Ok(set)
    }

    fn class_part(&mut self, is_first: bool) -> Parsed<CharSet> {
        if self.dialect == Dialect::XmlSchema
            && let Some(after) = self.rest.strip_prefix('-')
            && (is_first || ends_group(after))
        {
            self.rest = after;
            return Ok(CharSet::single('-'));
        }
        let start = self.class_member()?;
        let starts_range = |after: &str| !after.starts_with('[') && !ends_group(after);
        let (CharSet::Range(first, _), Some(after)) = (&start, self.rest.strip_prefix('-')) else {
            return Ok(start);
        };
        if !starts_range(after) {
            return Ok(start);
        }
        self.rest = after;
        match self.class_member()? {
            CharSet::Range(last, _) if *first <= last => Ok(CharSet::Range(*first, last)),
            CharSet::Range(..) => self.fail("the range runs backwards"),
            _ => self.fail("a range must end with a single character"),
        }
    }

    fn class_member(&mut self) -> Parsed<CharSet> {
        match self.next()? {
            '\\' => self.escape(),
            ']' => self.fail("the class is empty"),
            '[' => self.fail("\"[\" must be escaped in a class"),
            '-' => self.fail("\"-\" must be escaped here"),
            c => Ok(CharSet::single(c)),
        }
    }
}

/// Whether the characters that a class lists end before `rest`.
fn ends_group(rest: &str) -> bool {
    rest.starts_with(']') || rest.starts_with("-[")
}
