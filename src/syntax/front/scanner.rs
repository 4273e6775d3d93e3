//! A position in a pattern's text, which need not be UTF-8.

use std::fmt::Display;
use std::ops::Range;

use crate::syntax::Side;
use crate::syntax::fault::Fault;

/// What one step of a pattern reads, in its own text and in the haystack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Encoding {
    Utf8,
    /// Each byte is the code point of the same number.
    Bytes,
}

/// Something that stands for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    /// A code point, which may be a surrogate.
    Point(u32),
    /// A byte that is no part of a character, in a pattern that is read as UTF-8.
    Stray(u8),
}

impl From<u8> for Unit {
    fn from(byte: u8) -> Unit {
        Unit::Point(byte.into())
    }
}

#[derive(Clone)]
pub(super) struct Scanner<'p> {
    text: &'p [u8],
    pub at: usize,
    pub encoding: Encoding,
}

impl<'p> Scanner<'p> {
    pub fn new(text: &'p [u8], encoding: Encoding) -> Scanner<'p> {
        Scanner {
            text,
            at: 0,
            encoding,
        }
    }

    pub fn rest(&self) -> &'p [u8] {
        &self.text[self.at..]
    }

    pub fn from(&self, start: usize) -> &'p [u8] {
        &self.text[start..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.at += 1)
    }

    pub fn sees(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    /// Steps over `text` if it comes next.
    pub fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        if seen {
            self.at += text.len();
        }
        seen
    }

    /// Steps over as many bytes as pass the test.
    pub fn run(&mut self, test: impl Fn(u8) -> bool) -> &'p [u8] {
        let rest = self.rest();
        let len = rest.iter().take_while(|&&byte| test(byte)).count();
        self.at += len;
        &rest[..len]
    }

    /// Reads up to `closer`, and steps over that too.
    pub fn until(&mut self, closer: &[u8]) -> Option<&'p [u8]> {
        let rest = self.rest();
        let len = (rest.windows(closer.len())).position(|window| window == closer)?;
        self.at += len + closer.len();
        Some(&rest[..len])
    }

    /// Reads from one to `most` digits. The number saturates.
    pub fn digits(&mut self, radix: u32, most: usize) -> Option<u32> {
        let mut number = None;
        for _ in 0..most {
            let Some(digit) = self
                .peek()
                .and_then(|byte| char::from(byte).to_digit(radix))
            else {
                break;
            };
            let shifted = number.unwrap_or(0u32).saturating_mul(radix);
            number = Some(shifted.saturating_add(digit));
            self.at += 1;
        }
        number
    }

    pub fn decimal(&mut self) -> Option<u32> {
        self.digits(10, usize::MAX)
    }

    /// Reads what follows the `(?` of a look-around: its side, and whether it is negated.
    pub fn look_around(&mut self) -> Option<(Side, bool)> {
        let kinds = [
            ("=", Side::Ahead, false),
            ("!", Side::Ahead, true),
            ("<=", Side::Behind, false),
            ("<!", Side::Behind, true),
        ];
        let (_, side, negated) = kinds.into_iter().find(|kind| self.eat(kind.0))?;
        Some((side, negated))
    }

    /// The place from `start` to here.
    pub fn since(&self, start: usize) -> Range<usize> {
        start..self.at
    }

    /// An error about the text from `start` to here.
    pub fn fail<T>(&self, start: usize, cause: impl Display) -> Result<T, Fault> {
        Err(Fault::new(self.since(start), cause))
    }
}

impl Iterator for Scanner<'_> {
    type Item = Unit;

    fn next(&mut self) -> Option<Unit> {
        let rest = self.rest();
        let first = self.byte()?;
        if first.is_ascii() || self.encoding == Encoding::Bytes {
            return Some(first.into());
        }
        let chunk = rest[..rest.len().min(4)].utf8_chunks().next()?;
        Some(
            chunk
                .valid()
                .chars()
                .next()
                .map_or(Unit::Stray(first), |c| {
                    self.at += c.len_utf8() - 1;
                    Unit::Point(c.into())
                }),
        )
    }
}
