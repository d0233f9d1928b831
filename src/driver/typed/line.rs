//! One step of a typed derivation, whichever layout it was read from.

use std::ops::Range;

use regex::Regex;

use crate::base::InputError;

pub(super) type Span = Range<usize>;

pub(super) const FORM: &str = "a line is `NUMBER. JUDGEMENT    by (RULE) from NUMBER, NUMBER`, with `?` for any part that is not known";

/// Why a line is said to hold.
#[derive(Clone, PartialEq)]
pub(super) enum By {
    Rule(String),
    Assumption,
    Computation,
    /// It stands at the top of a tree with no bar, so it is one of the two above.
    Leaf,
    Hole,
}

#[derive(Clone)]
pub(super) struct Line {
    /// What other lines and messages call it.
    pub(super) number: String,
    /// None is a hole.
    pub(super) judgement: Option<Span>,
    pub(super) by: By,
    /// The numbers of the lines that it rests on. None is a hole.
    pub(super) from: Vec<Option<String>>,
    pub(super) span: Span,
    /// Why it can't be read. It is then not checked, and nor is a line that cites it.
    pub(super) fault: Option<InputError>,
}

impl Line {
    pub(super) fn unreadable(number: &str, span: Span, fault: InputError) -> Line {
        Line {
            number: number.to_owned(),
            judgement: None,
            by: By::Hole,
            from: Vec::new(),
            span,
            fault: Some(fault),
        }
    }
}

pub(in crate::driver) fn pattern(text: &str) -> Regex {
    Regex::new(text).unwrap_or_else(|error| unreachable!("{error}"))
}
