//! Reads a pattern's bytes as characters.

use super::Error;

/// A character, or a byte that is not part of one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Char(char),
    Byte(u8),
}

impl Unit {
    /// Appends a pattern that matches this unit alone. A character's is valid inside a class too.
    pub fn write_literal(self, out: &mut String) {
        match self {
            Unit::Char(c) if r"\.+*?()|[]{}^$&-~".contains(c) => out.extend(['\\', c]),
            Unit::Char(c) => out.push(c),
            Unit::Byte(byte) => out.push_str(&format!(r"(?-u:\x{byte:02X})")),
        }
    }
}

/// A position in a pattern.
#[derive(Clone)]
pub struct Scanner<'p> {
    pattern: &'p [u8],
    offset: usize,
}

impl<'p> Scanner<'p> {
    pub fn new(pattern: &'p [u8]) -> Scanner<'p> {
        Scanner { pattern, offset: 0 }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'p [u8] {
        &self.pattern[self.offset..]
    }

    pub fn at_end(&self) -> bool {
        self.rest().is_empty()
    }

    pub fn sees(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    /// Steps over `text` if it comes next.
    pub fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        if seen {
            self.offset += text.len();
        }
        seen
    }

    /// Reads a decimal number, which saturates.
    pub fn number(&mut self) -> Option<u32> {
        let mut number = None;
        while let Some(digit @ b'0'..=b'9') = self.rest().first() {
            let tens = number.unwrap_or(0u32).saturating_mul(10);
            number = Some(tens.saturating_add(u32::from(digit - b'0')));
            self.offset += 1;
        }
        number
    }

    /// Reads up to `closer` and steps over it.
    pub fn until(&mut self, closer: [u8; 2]) -> Option<&'p [u8]> {
        let rest = self.rest();
        let length = rest.windows(2).position(|pair| pair == closer)?;
        self.offset += length + closer.len();
        Some(&rest[..length])
    }

    pub fn error(&self, at: usize, reason: &'static str) -> Error {
        Error {
            pattern: String::from_utf8_lossy(self.pattern).into_owned(),
            column: String::from_utf8_lossy(&self.pattern[..at]).chars().count(),
            reason,
        }
    }
}

impl Iterator for Scanner<'_> {
    type Item = Unit;

    fn next(&mut self) -> Option<Unit> {
        let rest = self.rest();
        let chunk = rest[..rest.len().min(4)].utf8_chunks().next()?;
        let (unit, length) = match chunk.valid().chars().next() {
            Some(c) => (Unit::Char(c), c.len_utf8()),
            None => (Unit::Byte(rest[0]), 1),
        };
        self.offset += length;
        Some(unit)
    }
}
