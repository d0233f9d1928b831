//! The tokens that the prolog, the DTD and content share.

use super::is_xml_char;
use crate::base::Problem;
use crate::standards::datatypes::names::{XmlEdition, is_whitespace};

/// A failure lies where the cursor stopped. It is boxed to keep results small on the hot path.
pub(super) type Scan<T> = Result<T, Box<Problem>>;

#[cold]
pub(super) fn fail<T>(problem: impl Into<Problem>) -> Scan<T> {
    Err(Box::new(problem.into()))
}

/// What follows an `&`.
pub(super) enum Reference<'a> {
    Character(char),
    Entity(&'a str),
}

impl Reference<'_> {
    /// Reads the five predefined entities as their characters.
    pub(super) fn predefined(self) -> Self {
        Self::Character(match self {
            Self::Entity("lt") => '<',
            Self::Entity("gt") => '>',
            Self::Entity("amp") => '&',
            Self::Entity("apos") => '\'',
            Self::Entity("quot") => '"',
            other => return other,
        })
    }
}

const ASCII_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] =
            byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':' | b'-' | b'.');
        byte += 1;
    }
    table
};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    #[inline]
    pub(super) fn bytes(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.offset).copied()
    }

    #[inline]
    pub(super) fn take(&mut self, length: usize) -> &'a str {
        self.offset += length;
        &self.text[self.offset - length..self.offset]
    }

    #[inline]
    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.bytes().starts_with(token.as_bytes());
        if found {
            self.offset += token.len();
        }
        found
    }

    #[inline]
    pub(super) fn expect(&mut self, token: &str) -> Scan<()> {
        if self.eat(token) {
            Ok(())
        } else {
            self.expected(&format!("`{token}`"))
        }
    }

    #[cold]
    pub(super) fn expected<T>(&self, what: &str) -> Scan<T> {
        fail(format!(
            "expected {what}, found {}",
            describe_next(self.rest())
        ))
    }

    pub(super) fn fail_at<T>(&mut self, offset: usize, problem: impl Into<Problem>) -> Scan<T> {
        self.offset = offset;
        fail(problem)
    }

    /// Whether there was any white space to skip.
    #[inline]
    pub(super) fn skip_space(&mut self) -> bool {
        let start = self.offset;
        while self.peek().is_some_and(|byte| is_whitespace(byte.into())) {
            self.offset += 1;
        }
        self.offset > start
    }

    pub(super) fn space(&mut self) -> Scan<()> {
        if self.skip_space() {
            Ok(())
        } else {
            self.expected("white space")
        }
    }

    pub(super) fn equals(&mut self) -> Scan<()> {
        self.skip_space();
        self.expect("=")?;
        self.skip_space();
        Ok(())
    }

    /// The longest run of name characters, which may be empty.
    #[inline]
    pub(super) fn name_characters(&mut self) -> &'a str {
        let bytes = self.bytes();
        let mut length = bytes
            .iter()
            .position(|&byte| !ASCII_NAME[usize::from(byte)])
            .unwrap_or(bytes.len());
        if bytes.get(length).is_some_and(|byte| !byte.is_ascii()) {
            let rest = &self.rest()[length..];
            length += rest
                .find(|c| !XmlEdition::Fifth.is_name_char(c))
                .unwrap_or(rest.len());
        }
        self.take(length)
    }

    #[inline]
    pub(super) fn name(&mut self) -> Scan<&'a str> {
        if !self.peek().is_some_and(|it| it.is_ascii_alphabetic())
            && !(self.rest()).starts_with(|c| XmlEdition::Fifth.is_name_start_char(c))
        {
            return self.expected("a name");
        }
        Ok(self.name_characters())
    }

    /// A name of an element or an attribute in the DTD.
    pub(super) fn qname(&mut self) -> Scan<&'a str> {
        let name = self.name()?;
        split_qname(name).map(|_| name)
    }

    /// A name of an entity, a notation or a processing instruction, where Namespaces in XML allows no colon.
    pub(super) fn ncname(&mut self) -> Scan<&'a str> {
        let start = self.offset;
        match self.name()? {
            name if name.contains(':') => {
                self.fail_at(start, format!("the name `{name}` can't contain a colon"))
            }
            name => Ok(name),
        }
    }

    /// Goes on to the next of these bytes, or to the end.
    #[inline]
    pub(super) fn skip_to(&mut self, [one, two, three]: [u8; 3]) {
        // Most texts end before a vectorized search has started.
        const NEAR: usize = 12;
        let bytes = self.bytes();
        let near = bytes
            .iter()
            .take(NEAR)
            .position(|&it| it == one || it == two || it == three);
        let found = near.or_else(|| memchr::memchr3(one, two, three, bytes));
        self.offset += found.unwrap_or(bytes.len());
    }

    pub(super) fn quoted(&mut self) -> Scan<&'a str> {
        let Some(quote @ (b'"' | b'\'')) = self.peek() else {
            return self.expected("a value in quotes");
        };
        match memchr::memchr(quote, &self.bytes()[1..]) {
            Some(length) => Ok(&self.take(length + 2)[1..=length]),
            None => fail("this quote is never closed"),
        }
    }

    /// The text up to `end`, which is consumed too.
    pub(super) fn until(&mut self, end: &str, construct: &str) -> Scan<&'a str> {
        match memchr::memmem::find(self.bytes(), end.as_bytes()) {
            Some(length) => Ok(&self.take(length + end.len())[..length]),
            None => fail(format!("this {construct} is never closed")),
        }
    }

    /// Skips a comment or a processing instruction, and says whether there was one.
    pub(super) fn skip_comment_or_instruction(&mut self) -> Scan<bool> {
        let start = self.offset;
        if self.eat("<!--") {
            self.until("--", "comment")?;
            if !self.eat(">") {
                return self.fail_at(self.offset - 2, "`--` is not allowed inside a comment");
            }
        } else if self.eat("<?") {
            if self.ncname()?.eq_ignore_ascii_case("xml") {
                return self.fail_at(start, "an XML declaration is allowed only at the very start of a file, as `<?xml version=\"1.0\"?>`");
            }
            if !self.eat("?>") {
                self.space()?;
                self.until("?>", "processing instruction")?;
            }
        }
        Ok(self.offset > start)
    }

    /// Skips white space, comments and processing instructions.
    pub(super) fn skip_misc(&mut self) -> Scan<()> {
        while self.skip_space() || self.skip_comment_or_instruction()? {}
        Ok(())
    }

    /// Reads a reference, from its `&`.
    pub(super) fn reference(&mut self) -> Scan<Reference<'a>> {
        let start = self.offset;
        let radix = if self.eat("&#x") {
            16
        } else if self.eat("&#") {
            10
        } else {
            self.offset += 1;
            return match self.name() {
                Ok(name) if self.eat(";") => Ok(Reference::Entity(name)),
                _ => self.fail_at(
                    start,
                    Problem::unusable("this `&` starts no reference")
                        .with_help("write `&amp;` for an ampersand"),
                ),
            };
        };
        let digits = self.name_characters();
        self.expect(";")?;
        match u32::from_str_radix(digits, radix)
            .ok()
            .and_then(char::from_u32)
        {
            Some(c) if is_xml_char(c) => Ok(Reference::Character(c)),
            _ => {
                let written = &self.text[start..self.offset];
                self.fail_at(
                    start,
                    format!("`{written}` is not a character that XML allows"),
                )
            }
        }
    }
}

/// The prefix and the local part of a name.
pub(super) fn split_qname(qname: &str) -> Scan<(&str, &str)> {
    match qname.split_once(':') {
        None => Ok(("", qname)),
        Some((prefix, local))
            if !prefix.is_empty()
                && local.starts_with(|c| XmlEdition::Fifth.is_name_start_char(c))
                && !local.contains(':') =>
        {
            Ok((prefix, local))
        }
        Some(_) => fail(format!(
            "`{qname}` is not of the form `name` or `prefix:name`"
        )),
    }
}

/// Names the first character of a text, with its code point unless it is plain ASCII.
pub(crate) fn describe_next(text: &str) -> String {
    match text.chars().next() {
        None => "the end of the input".into(),
        Some('\n') => "the end of the line".into(),
        Some(' ' | '\t') => "white space".into(),
        Some(c) if c.is_ascii_graphic() => format!("`{c}`"),
        Some(c) => format!("`{c}` (U+{:04X})", u32::from(c)),
    }
}
