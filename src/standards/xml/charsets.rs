//! The encodings that XML files name, as IANA registers them.
//!
//! `encoding_rs` has the browsers' tables. Those add vendors' characters, fill undefined bytes, and map
//! a few characters as Windows does. Here each is cut back to its standard, as Java has it.

use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, ISO_2022_JP, KOI8_U, SHIFT_JIS, WINDOWS_1255,
};

/// A browser's table, and how the standard differs from it.
#[derive(Clone, Copy)]
pub(super) struct LegacyCharset {
    table: &'static Encoding,
    standard: Standard,
}

#[derive(Clone, Copy, PartialEq)]
enum Standard {
    Ascii,
    /// The web reads some parts as Windows code pages, which differ from 0x80 to 0x9F.
    Iso8859,
    /// The web reads the undefined bytes as control characters.
    CodePage,
    Koi8U,
    ShiftJis,
    EucJp,
    Iso2022Jp,
    Gb2312,
    Gbk,
    EucKr,
    Big5,
    AsTheTable,
}

impl LegacyCharset {
    pub(super) fn named(label: &str) -> Option<Self> {
        let label = label.to_ascii_lowercase();
        let (known, standard) = match label.as_str() {
            "us-ascii" | "ascii" | "ansi_x3.4-1968" | "iso646-us" | "us" | "csascii" => {
                ("ascii", Some(Standard::Ascii))
            }
            "latin-1" => ("latin1", None),
            "latin-9" | "latin9" => ("iso-8859-15", None),
            "macroman" => ("macintosh", None),
            "gbk" | "x-gbk" | "cp936" | "ms936" | "windows-936" => ("gbk", Some(Standard::Gbk)),
            "cp932" | "ms932" | "windows-31j" => ("shift_jis", Some(Standard::AsTheTable)),
            "cp949" | "windows-949" => ("euc-kr", Some(Standard::AsTheTable)),
            "cp950" | "big5-hkscs" => ("big5", Some(Standard::AsTheTable)),
            "koi8-ru" => ("koi8-u", Some(Standard::AsTheTable)),
            other => (other, None),
        };
        let table = Encoding::for_label_no_replacement(known.as_bytes())?;
        let by_table = [
            (KOI8_U, Standard::Koi8U),
            (SHIFT_JIS, Standard::ShiftJis),
            (EUC_JP, Standard::EucJp),
            (ISO_2022_JP, Standard::Iso2022Jp),
            (GBK, Standard::Gb2312),
            (EUC_KR, Standard::EucKr),
            (BIG5, Standard::Big5),
        ];
        let standard = standard.unwrap_or_else(|| match table.name().strip_prefix("windows-") {
            Some(number) if known.ends_with(number) => Standard::CodePage,
            Some(_) => Standard::Iso8859,
            None => {
                (by_table.iter().find(|it| it.0 == table)).map_or(Standard::AsTheTable, |it| it.1)
            }
        });
        Some(LegacyCharset { table, standard })
    }

    /// Whether it is one of the forms of Unicode that the browsers know under further names.
    pub(super) fn is_wide(self) -> bool {
        self.table.output_encoding() != self.table
    }

    /// The text, or else the text before the first bytes that stand for no character.
    pub(super) fn decode(self, bytes: &[u8]) -> Result<String, String> {
        use crate::base::decode::{collect, decode_by};
        match self.standard {
            Standard::AsTheTable => decode_by(self.table, bytes),
            // Its escapes keep a state, so the characters are looked at once they are decoded.
            Standard::Iso2022Jp => {
                let euc = LegacyCharset {
                    table: EUC_JP,
                    standard: Standard::EucJp,
                };
                let revise = |text: String| {
                    collect(
                        text.chars()
                            .map(|c| euc.character(&EUC_JP.encode(c.encode_utf8(&mut [0; 4])).0)),
                    )
                };
                decode_by(self.table, bytes)
                    .map_or_else(|before| revise(before).and_then(Err), revise)
            }
            _ => {
                let singles = Vec::from_iter((0..=u8::MAX).map(|byte| self.character(&[byte])));
                let mut rest = bytes;
                collect(std::iter::from_fn(|| {
                    let code;
                    (code, rest) = rest.split_at(self.length(*rest.first()?).min(rest.len()));
                    Some(match code {
                        &[byte] => singles[usize::from(byte)],
                        _ => self.character(code),
                    })
                }))
            }
        }
    }

    /// How many bytes the character has that starts with `lead`.
    fn length(self, lead: u8) -> usize {
        use Standard::*;
        match (self.standard, lead) {
            (ShiftJis, 0xA1..=0xDF) => 1,
            (EucJp, 0x8F) => 3,
            (ShiftJis | EucJp | Gb2312 | Gbk | EucKr | Big5, 0x81..) => 2,
            _ => 1,
        }
    }

    fn character(self, code: &[u8]) -> Option<char> {
        use Standard::*;
        if let &[byte @ 0..0x80] = code {
            return Some(byte.into());
        }
        let in_table = || {
            let text = self
                .table
                .decode_without_bom_handling_and_without_replacement(code)?;
            text.chars().next()
        };
        match (self.standard, code) {
            (Ascii, _) => None,
            (Iso8859, &[byte @ 0..0xA0]) => Some(byte.into()),
            (CodePage, [0xCA]) if self.table == WINDOWS_1255 => None,
            (CodePage, _) => in_table().filter(|c| !c.is_control()),
            (Koi8U, [0xAE]) => Some('╝'),
            (Koi8U, [0xBE]) => Some('╬'),
            // The rows of NEC and IBM, and the private ones.
            (ShiftJis, [0x80 | 0x87 | 0xEB..=0xFF, ..]) | (EucJp, [0xAD | 0xF5..=0xFF, _]) => None,
            (ShiftJis | EucJp, [_, _]) => in_table().map(as_in_jis),
            (Gb2312, [0xA1, 0xA4]) => Some('\u{30FB}'),
            (Gb2312, [0xA1, 0xAA]) => Some('\u{2015}'),
            (Gb2312, [0xA2, 0xA1..=0xAA | 0xE3] | [0xA6, 0xD9..=0xFF] | [0xA8, 0xBB..=0xC0]) => {
                None
            }
            (Gb2312 | EucKr, [0xA1..=0xFF, 0xA1..=0xFF]) => {
                in_table().filter(|c| !('\u{E000}'..='\u{F8FF}').contains(c))
            }
            (Gb2312 | EucKr, _) => None,
            // The extensions of Hong Kong, and the pictures of control characters.
            (Big5, [0..=0xA0 | 0xC8 | 0xFA..=0xFF, _] | [0xA3, 0xC0..=0xE0]) => None,
            _ => in_table(),
        }
    }
}

/// The characters of JIS X 0208 that Windows maps to others.
fn as_in_jis(c: char) -> char {
    match c {
        '\u{2015}' => '\u{2014}',
        '\u{FF5E}' => '\u{301C}',
        '\u{2225}' => '\u{2016}',
        '\u{FF0D}' => '\u{2212}',
        '\u{FFE0}' => '¢',
        '\u{FFE1}' => '£',
        '\u{FFE2}' => '¬',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::LegacyCharset;

    #[test]
    fn characters_are_the_standards_and_not_the_browsers() {
        let cases: [(&str, &[u8], Option<&str>); 16] = [
            (
                "Shift_JIS",
                b"\x81\x60\x81\x7C\xB1\x5C",
                Some("\u{301C}\u{2212}ｱ\\"),
            ),
            ("Shift_JIS", b"\x87\x40", None),
            ("Shift_JIS", b"\x81", None),
            ("windows-31j", b"\x81\x60\x87\x40", Some("\u{FF5E}①")),
            ("EUC-JP", b"\xA1\xC1\x8F\xB0\xA1", Some("\u{301C}丂")),
            ("EUC-JP", b"\xAD\xA1", None),
            ("ISO-2022-JP", b"\x1B$B\x21\x41\x1B(Ba", Some("\u{301C}a")),
            ("GB2312", b"\xA1\xA4\xB0\xA1", Some("\u{30FB}啊")),
            ("GB2312", b"\x81\x40", None),
            ("GBK", b"\x81\x40", Some("丂")),
            ("GBK", b"\x81\x30\x81\x30", None),
            ("EUC-KR", b"\x81\x41", None),
            ("KOI8-U", b"\xAE\xA4", Some("╝є")),
            ("windows-1252", b"\x80", Some("€")),
            ("windows-1252", b"\x81", None),
            ("ISO-8859-1", b"\x80", Some("\u{80}")),
        ];
        for (label, bytes, expected) in cases {
            let decoded = LegacyCharset::named(label).unwrap().decode(bytes).ok();
            assert_eq!(decoded.as_deref(), expected, "{label} {bytes:X?}");
        }
    }
}
