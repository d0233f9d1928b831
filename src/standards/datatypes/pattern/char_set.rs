//! Sets of characters, kept as written until a pattern is compiled.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::super::Dialect;
use super::super::name_ranges::{EARLY_REST, EARLY_START};
use super::blocks::BLOCKS;

pub(super) const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po \
                          Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";
/// The decimal digits of Unicode 3.1. The Ethiopic ones have since left the category.
const DIGITS_OF_UNICODE_3_1: &str = r"[[\p{Nd}&&\p{Age=3.1}]\x{1369}-\x{1371}]";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum CharSet {
    Range(char, char),
    Table(&'static [(u32, u32)]),
    /// A class in the syntax of `regex-syntax`, which has the Unicode tables.
    Class(&'static str),
    Category(&'static str),
    Union(Vec<CharSet>),
    Complement(Box<CharSet>),
    Difference(Box<[CharSet; 2]>),
}

impl CharSet {
    pub(super) fn single(c: char) -> Self {
        Self::Range(c, c)
    }

    pub(super) fn complement_if(self, negated: bool) -> Self {
        if negated {
            Self::Complement(Box::new(self))
        } else {
            self
        }
    }

    /// The set of `\s`, `\i`, `\c`, `\d` or `\w`, by its letter.
    pub(super) fn escape(letter: char, dialect: Dialect) -> Option<Self> {
        Some(match letter {
            's' => Self::Class(r"[ \t\n\r]"),
            'i' => Self::Union(vec![Self::Class("[A-Za-z_:]"), Self::Table(EARLY_START)]),
            'c' => Self::Union(vec![
                Self::Class("[-.0-9A-Za-z_:]"),
                Self::Table(EARLY_START),
                Self::Table(EARLY_REST),
            ]),
            'd' if dialect == Dialect::XmlSchema => Self::Class(DIGITS_OF_UNICODE_3_1),
            'd' => Self::Category("Nd"),
            'w' => Self::Class(r"[^\p{P}\p{Z}\p{C}]"),
            _ => return None,
        })
    }

    /// The set of `\p{name}`.
    pub(super) fn property(name: &str) -> Option<Self> {
        match name.strip_prefix("Is") {
            Some(block) => BLOCKS
                .iter()
                .find(|row| row.0 == block)
                .map(|row| Self::Table(row.1)),
            None => CATEGORIES
                .split(' ')
                .find(|&known| known == name)
                .map(Self::Category),
        }
    }

    pub(super) fn members(&self) -> ClassUnicode {
        match self {
            Self::Range(first, last) => ClassUnicode::new([ClassUnicodeRange::new(*first, *last)]),
            Self::Table(ranges) => ClassUnicode::new(ranges.iter().filter_map(|&(first, last)| {
                Some(ClassUnicodeRange::new(
                    char::from_u32(first)?,
                    char::from_u32(last)?,
                ))
            })),
            Self::Class(class) => unicode_class(class),
            Self::Category(name) => unicode_class(&format!(r"\p{{gc={name}}}")),
            Self::Union(parts) => ClassUnicode::new(
                parts
                    .iter()
                    .flat_map(|part| part.members().ranges().to_vec()),
            ),
            Self::Complement(set) => {
                let mut members = ClassUnicode::new([ClassUnicodeRange::new(char::MIN, char::MAX)]);
                members.difference(&set.members());
                members
            }
            Self::Difference(sets) => {
                let mut members = sets[0].members();
                members.difference(&sets[1].members());
                members
            }
        }
    }
}

fn unicode_class(class: &str) -> ClassUnicode {
    match regex_syntax::parse(class).map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(members))) => members,
        // A class of one character comes back as a literal.
        Ok(HirKind::Literal(literal)) => {
            let text = String::from_utf8_lossy(&literal.0);
            ClassUnicode::new(text.chars().map(|c| ClassUnicodeRange::new(c, c)))
        }
        _ => unreachable!("{class} is one of this file's own classes"),
    }
}
