//! The `\x{...}` escapes, which are replaced before there are any tokens (appendix A.2.4).

use nom::bytes::complete::take_while1;
use nom::character::complete::{char, hex_digit1};
use nom::combinator::map_opt;
use nom::sequence::terminated;
use nom::{IResult, Parser};

use crate::base::{InputError, Source};
use crate::standards::xml::is_xml_char;

/// Stands for `\x{A}`, which is not a line end. No source has this character, as XML excludes it.
pub(super) const ESCAPED_LINE_FEED: char = '\u{1}';

pub(super) struct Unescaped {
    pub(super) text: String,
    /// The offset after each escape, here and in the source.
    shifts: Vec<(usize, usize)>,
}

impl Unescaped {
    pub(super) fn new(source: &Source) -> Result<Self, InputError> {
        let mut rest = source.text();
        let (mut text, mut shifts) = (String::with_capacity(rest.len()), vec![(0, 0)]);
        let offset = |rest: &str| source.text().len() - rest.len();
        while let Some(backslash) = rest.find('\\') {
            text.push_str(&rest[..backslash]);
            let escape = &rest[backslash..];
            let Ok((digits, ())) = opening(escape) else {
                text.push('\\');
                rest = &escape[1..];
                continue;
            };
            let Ok((after, c)) = character(digits) else {
                let problem = super::breaks(
                    "A.2.4",
                    "an escape must be `\\x{N}`, where N is the hexadecimal code of an XML character",
                );
                return Err(source.report_at(offset(escape), problem));
            };
            text.push(if c == '\n' { ESCAPED_LINE_FEED } else { c });
            shifts.push((text.len(), offset(after)));
            rest = after;
        }
        text.push_str(rest);
        Ok(Self { text, shifts })
    }

    /// The offset in the source of the point that has `remaining` bytes after it.
    pub(super) fn source_offset(&self, remaining: usize) -> usize {
        let offset = self.text.len() - remaining;
        let (here, there) = self.shifts[self.shifts.partition_point(|shift| shift.0 <= offset) - 1];
        there + (offset - here)
    }
}

fn opening(input: &str) -> IResult<&str, ()> {
    (char('\\'), take_while1(|c| c == 'x'), char('{'))
        .map(drop)
        .parse(input)
}

fn character(input: &str) -> IResult<&str, char> {
    let decode =
        |digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?).filter(|&c| is_xml_char(c));
    map_opt(terminated(hex_digit1, char('}')), decode).parse(input)
}
