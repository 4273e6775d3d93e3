//! What follows a backslash in Python.

use regex_syntax::ast::AssertionKind;

use super::Parser;
use crate::syntax::Word;
use crate::syntax::fault::Fault;
use crate::syntax::front::members::{Item, Member};
use crate::syntax::front::scanner::{Encoding, Unit};

impl Parser<'_, '_, '_> {
    /// An escape outside a class. Its backslash is at `at`, and has been read.
    pub(super) fn escape(&mut self, at: usize) -> Result<(), Fault> {
        let flags = self.tree.flags;
        let builder = &mut *self.tree.builder;
        let assertion = match self.text.rest() {
            [b'A', ..] => builder.assertion(&AssertionKind::StartText, flags),
            // `\z` is Python 3.14's name for it.
            [b'Z' | b'z', ..] => builder.assertion(&AssertionKind::EndText, flags),
            [b'b', ..] => builder.assertion(&AssertionKind::WordBoundary, flags),
            [b'B', ..] => builder.python_not_word_boundary(flags),
            [b'1'..=b'7', b'0'..=b'7', b'0'..=b'7', ..] => return self.escaped_atom(at),
            [b'1'..=b'9', ..] => {
                let group = self.text.digits(10, 2).unwrap_or(0);
                return self.backreference(group, at);
            }
            _ => return self.escaped_atom(at),
        };
        self.text.at += 1;
        self.tree.assertion(assertion);
        Ok(())
    }

    fn escaped_atom(&mut self, at: usize) -> Result<(), Fault> {
        let member = self.escaped_member(at)?;
        self.tree.member(member, self.text.since(at))
    }

    /// An escape that takes one character, as it is read in a class.
    pub(super) fn escaped_member(&mut self, at: usize) -> Result<Member, Fault> {
        if let Some(code) = self.text.digits(8, 3) {
            if code > 0o377 {
                return self.text.fail(at, r"an octal escape is at most \377");
            }
            return Ok(Member::One(Unit::Point(code)));
        }
        let letter = match self.text.next() {
            None => return (self.text).fail(at, r"the pattern ends with a backslash; write \\"),
            Some(Unit::Point(point @ 0..0x80)) if (point as u8).is_ascii_alphanumeric() => {
                point as u8
            }
            Some(unit) => return Ok(Member::One(unit)),
        };
        let is_text = self.tree.encoding == Encoding::Utf8;
        let code = match letter {
            b'a' => 0x07,
            b'b' => 0x08,
            b't' => 0x09,
            b'n' => 0x0A,
            b'v' => 0x0B,
            b'f' => 0x0C,
            b'r' => 0x0D,
            b'x' => self.hexadecimal(2, at)?,
            b'u' if is_text => self.hexadecimal(4, at)?,
            b'U' if is_text => self.hexadecimal(8, at)?,
            b'N' if is_text => {
                let cause =
                    r"characters by name, \N{...}, are not supported; write \U and the code";
                return self.text.fail(at, cause);
            }
            b'd' | b'D' | b's' | b'S' | b'w' | b'W' => {
                let class = match (letter.to_ascii_lowercase(), self.tree.flags.unicode) {
                    (b'd', true) => Item::named(r"\d"),
                    (b'd', false) => Item::named("[0-9]"),
                    (b's', true) => Item::named(r"[\s\x1C-\x1F]"),
                    (b's', false) => Item::named("[[:space:]]"),
                    (_, true) => Item::Word(Word::Python),
                    (_, false) => Item::named("[[:word:]]"),
                };
                return Ok(Member::Class(class.negate_if(letter.is_ascii_uppercase())));
            }
            _ => return self.text.fail(at, "Python has no such escape here"),
        };
        Ok(Member::One(Unit::Point(code)))
    }

    fn hexadecimal(&mut self, len: usize, at: usize) -> Result<u32, Fault> {
        let end = self.text.at + len;
        match self.text.digits(16, len) {
            Some(code @ ..=0x10_FFFF) if self.text.at == end => Ok(code),
            _ => (self.text).fail(
                at,
                format_args!("expected a code point in {len} hex digits"),
            ),
        }
    }
}
