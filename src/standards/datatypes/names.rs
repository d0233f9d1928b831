//! XML names and whitespace.

use super::name_ranges::{EARLY_REST, EARLY_START, FIFTH_REST, FIFTH_START};

/// The edition of XML 1.0 that says which characters a name may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum XmlEdition {
    /// The first four editions, which list the characters in Appendix B.
    Early,
    /// The fifth edition, which allows every name of the early ones and many more.
    Fifth,
}

impl XmlEdition {
    #[inline]
    pub(crate) fn is_name_start_char(self, c: char) -> bool {
        if c.is_ascii() {
            return c.is_ascii_alphabetic() || c == '_' || c == ':';
        }
        match self {
            Self::Early => contains(EARLY_START, c),
            Self::Fifth => contains(FIFTH_START, c),
        }
    }

    #[inline]
    pub(crate) fn is_name_char(self, c: char) -> bool {
        if c.is_ascii() {
            return c.is_ascii_alphanumeric() || matches!(c, '_' | ':' | '-' | '.');
        }
        match self {
            Self::Early => contains(EARLY_START, c) || contains(EARLY_REST, c),
            Self::Fifth => contains(FIFTH_START, c) || contains(FIFTH_REST, c),
        }
    }

    pub(crate) fn is_name(self, text: &str) -> bool {
        let mut chars = text.chars();
        chars.next().is_some_and(|c| self.is_name_start_char(c))
            && chars.all(|c| self.is_name_char(c))
    }

    /// Whether `text` is a name without a colon.
    pub(crate) fn is_ncname(self, text: &str) -> bool {
        self.is_name(text) && !text.as_bytes().contains(&b':')
    }

    pub(crate) fn is_nmtoken(self, text: &str) -> bool {
        !text.is_empty() && text.chars().all(|c| self.is_name_char(c))
    }

    pub(crate) fn is_qname(self, text: &str) -> bool {
        match text.split_once(':') {
            Some((prefix, local)) => self.is_ncname(prefix) && self.is_ncname(local),
            None => self.is_name(text),
        }
    }
}

fn contains(ranges: &[(u32, u32)], c: char) -> bool {
    let code = u32::from(c);
    let index = ranges.partition_point(|&(_, last)| last < code);
    ranges.get(index).is_some_and(|&(first, _)| first <= code)
}

/// Whether `c` is one of XML's four whitespace characters.
#[inline]
pub(crate) fn is_whitespace(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// The whitespace-separated parts of `text`.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let is_space = |byte: u8| is_whitespace(byte.into());
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = &rest[rest.bytes().position(|byte| !is_space(byte))?..];
        let token;
        (token, rest) = rest.split_at(rest.bytes().position(is_space).unwrap_or(rest.len()));
        Some(token)
    })
}

#[cfg(test)]
mod tests {
    use super::XmlEdition::{Early, Fifth};

    #[test]
    fn kinds_of_name() {
        assert!(Early.is_name(":a-1") && !Early.is_ncname(":a-1") && !Early.is_qname(":a-1"));
        assert!(Early.is_qname("é:ü") && !Early.is_qname("a:b:c") && !Early.is_qname("a:1"));
        assert!(Early.is_nmtoken("1.·") && !Early.is_name("1") && !Early.is_nmtoken(""));
    }

    #[test]
    fn the_fifth_edition_only_adds_characters() {
        assert!(Fifth.is_name("ሀ") && !Early.is_name("ሀ"));
        for c in char::MIN..=char::MAX {
            assert!(!Early.is_name_start_char(c) || Fifth.is_name_start_char(c));
            assert!(!Early.is_name_char(c) || Fifth.is_name_char(c));
        }
    }
}
