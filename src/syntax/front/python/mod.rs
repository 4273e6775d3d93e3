//! The patterns of Python's `re`, as CPython 3.11 to 3.13 read them.

mod escape;
mod group;

use super::Parsed;
use super::assembler::{Assembler, Greed};
use super::members::{Item, Member};
use super::scanner::Scanner;
use crate::syntax::build::Builder;
use crate::syntax::fault::Fault;

pub(super) fn parse(text: &[u8], builder: &mut Builder) -> Result<Parsed, Fault> {
    let tree = Assembler::new(builder);
    let mut parser = Parser {
        text: Scanner::new(text, tree.encoding),
        chose_alphabet: !tree.flags.unicode,
        tree,
        before_look_behind: 0,
    };
    while let Some(byte) = parser.text.peek() {
        parser.item(byte)?;
    }
    parser.tree.finish()
}

struct Parser<'p, 'b, 'c> {
    text: Scanner<'p>,
    tree: Assembler<'b, 'c>,
    /// Whether `a` or `u` has been set for the whole pattern.
    chose_alphabet: bool,
    /// How many groups come before the outermost open look-behind.
    before_look_behind: usize,
}

impl Parser<'_, '_, '_> {
    fn item(&mut self, byte: u8) -> Result<(), Fault> {
        let at = self.text.at;
        let flags = self.tree.flags;
        self.text.at += 1;
        match byte {
            b' ' | b'\t'..=b'\r' if flags.ignore_whitespace => {}
            b'#' if flags.ignore_whitespace => drop(self.skip_past(b'\n')),
            b'\\' => self.escape(at)?,
            b'[' => self.class(at)?,
            b'(' => self.group(at)?,
            b'*' => self.repeat((0, None), at)?,
            b'+' => self.repeat((1, None), at)?,
            b'?' => self.repeat((0, Some(1)), at)?,
            b'{' => match self.counts(at)? {
                Some(counts) => self.repeat(counts, at)?,
                None => self.tree.literal(byte.into()),
            },
            _ => {
                self.text.at = at;
                self.tree.read_character(&mut self.text)?;
            }
        }
        Ok(())
    }

    /// Skips a comment, in which an escaped `closer` does not count. False if it is never closed.
    fn skip_past(&mut self, closer: u8) -> bool {
        while let Some(byte) = self.text.byte() {
            if byte == closer {
                return true;
            }
            if byte == b'\\' {
                self.text.byte();
            }
        }
        false
    }

    /// Reads what follows a `{`, if it is a repeat's counts.
    fn counts(&mut self, at: usize) -> Result<Option<(u32, Option<u32>)>, Fault> {
        let mut ahead = self.text.clone();
        let min = ahead.decimal();
        let max = if ahead.eat(",") { ahead.decimal() } else { min };
        if ahead.at == self.text.at || !ahead.eat("}") {
            return Ok(None);
        }
        self.text = ahead;
        let min = min.unwrap_or(0);
        if min == u32::MAX || max == Some(u32::MAX) {
            return self.text.fail(at, "the repetition number is too large");
        }
        if max.is_some_and(|max| max < min) {
            return self.text.fail(at, "the least count is over the greatest");
        }
        Ok(Some((min, max)))
    }

    fn repeat(&mut self, counts: (u32, Option<u32>), at: usize) -> Result<(), Fault> {
        let greed = Greed::read(&mut self.text);
        self.tree.repeat(counts, greed, self.text.since(at))?;
        self.tree.settle();
        Ok(())
    }

    fn class(&mut self, open: usize) -> Result<(), Fault> {
        let negated = self.text.eat("^");
        let mut items = Vec::new();
        while items.is_empty() || !self.text.eat("]") {
            let at = self.text.at;
            let low = self.member(open)?;
            if self.text.sees("-]") || !self.text.eat("-") {
                items.push(low.into());
                continue;
            }
            let range = match (low, self.member(open)?) {
                (Member::One(low), Member::One(high)) => Item::between(low, high),
                _ => None,
            };
            let cause = "a range goes from one character to a later one; escape a literal -";
            items.push(range.ok_or_else(|| Fault::new(self.text.since(at), cause))?);
        }
        self.tree.class(items, negated, self.text.since(open))
    }

    fn member(&mut self, open: usize) -> Result<Member, Fault> {
        let at = self.text.at;
        if self.text.eat("\\") {
            return self.escaped_member(at);
        }
        let unclosed = || Fault::new(open..open + 1, "unclosed character class");
        self.text.next().map(Member::One).ok_or_else(unclosed)
    }
}
