//! Texts that a pattern matches.

use fastrand::Rng;

use super::Pattern;
use super::char_set::CharSet;
use super::syntax::Expression;
use crate::base::decode::is_text_character;

/// An example is given up at this many bytes and rounds.
const MOST_WORK: usize = 20_000;
/// A set with more printable ASCII than this, such as `.` or `\S`, means "anything".
const WIDE: usize = 80;

impl Pattern {
    /// A text that matches, in which a repetition has at most `stretch` rounds more than it needs.
    pub(in super::super) fn example(&self, rng: &mut Rng, stretch: usize) -> Option<String> {
        let sets = &self.syntax.sets;
        let mut writer = Writer {
            sets: (self.readable).get_or_init(|| sets.iter().map(readable).collect()),
            rng,
            stretch,
            work: 0,
            text: String::new(),
        };
        writer.write(&self.syntax.root)?;
        Some(writer.text)
    }
}

struct Writer<'a> {
    sets: &'a [Vec<char>],
    rng: &'a mut Rng,
    stretch: usize,
    work: usize,
    text: String,
}

impl Writer<'_> {
    fn write(&mut self, expression: &Expression) -> Option<()> {
        self.work += 1;
        if self.work > MOST_WORK {
            return None;
        }
        match expression {
            Expression::Set(at) => self.text.push(*self.rng.choice(&self.sets[*at])?),
            Expression::Sequence(parts) => parts.iter().try_for_each(|it| self.write(it))?,
            Expression::Choice(parts) => {
                let part = self.rng.choice(parts)?;
                self.write(part)?;
            }
            Expression::Repeat { body, min, max } => {
                let most = (max.unwrap_or(usize::MAX)).min(min.saturating_add(self.stretch));
                // A length facet may need just so many.
                let rounds = match self.rng.u8(..3) {
                    0 => self.stretch.clamp(*min, most.max(*min)),
                    _ => self.rng.usize(*min..=most.max(*min)),
                };
                (0..rounds).try_for_each(|_| self.write(body))?;
            }
        }
        Some(())
    }
}

/// The members that are easiest on the eye: ASCII if there is any, and of a wide set only small letters.
fn readable(set: &CharSet) -> Vec<char> {
    let members = set.members();
    let ranges = || members.ranges().iter().map(|it| it.start()..=it.end());
    let ascii = ranges().flatten().take_while(char::is_ascii);
    let printable = Vec::from_iter(ascii.filter(|c| (' '..='~').contains(c)));
    let letters = Vec::from_iter(printable.iter().copied().filter(char::is_ascii_lowercase));
    match printable.len() {
        0 => (ranges().flatten().filter(|&c| is_text_character(c)))
            .take(8)
            .collect(),
        count if count > WIDE && !letters.is_empty() => letters,
        _ => printable,
    }
}
