//! PCRE2's patterns, as its version 10.46 reads them with a line feed for newline.
//!
//! Look-behind may have any length here.

mod class;
mod escape;
mod group;
mod property;

use foldhash::HashMap;

use super::Parsed;
use super::assembler::{Assembler, Greed};
use super::scanner::{Encoding, Scanner, Unit};
use crate::syntax::build::Builder;
use crate::syntax::fault::Fault;

/// The largest count in `{m,n}`.
const MAX_COUNT: u32 = 65_535;

/// The groups of each name.
type Numbers = HashMap<Box<str>, Vec<u32>>;

pub(super) fn parse(text: &[u8], builder: &mut Builder) -> Result<Parsed, Fault> {
    let mut parser = Parser::new(text, builder, None);
    parser.run()?;
    if parser.needs_names {
        // A name may be used before its group, so a second reading starts with them all.
        let numbers = parser.tree.numbers;
        parser = Parser::new(text, builder, Some(numbers));
        parser.run()?;
    }
    parser.tree.finish()
}

struct Parser<'p, 'b, 'c> {
    text: Scanner<'p>,
    tree: Assembler<'b, 'c>,
    /// Whether classes follow Unicode unless a flag says otherwise.
    ucp: bool,
    /// Whether `\R` takes only CR, LF and CRLF.
    only_crlf_breaks: bool,
    /// From the first reading, in the second.
    numbers: Option<Numbers>,
    needs_names: bool,
}

impl<'p, 'b, 'c> Parser<'p, 'b, 'c> {
    fn new(text: &'p [u8], builder: &'b mut Builder<'c>, numbers: Option<Numbers>) -> Self {
        let tree = Assembler::new(builder);
        Parser {
            text: Scanner::new(text, tree.encoding),
            ucp: tree.flags.unicode,
            tree,
            only_crlf_breaks: false,
            numbers,
            needs_names: false,
        }
    }

    fn run(&mut self) -> Result<(), Fault> {
        self.settings()?;
        loop {
            self.skip_ignored()?;
            match self.text.peek() {
                Some(byte) => self.item(byte)?,
                None => return Ok(()),
            }
        }
    }

    /// Reads the settings, such as `(*UTF)`, that only the start of a pattern can have.
    fn settings(&mut self) -> Result<(), Fault> {
        while self.text.sees("(*") {
            let mut ahead = self.text.clone();
            ahead.at += 2;
            match ahead.until(b")").unwrap_or_default() {
                b"UTF" | b"UTF8" => {
                    (self.tree.encoding, ahead.encoding) = (Encoding::Utf8, Encoding::Utf8);
                    self.tree.flags.unicode = true;
                    self.tree.builder.conventions.whole_characters = true;
                }
                b"UCP" => self.ucp = true,
                b"BSR_ANYCRLF" => self.only_crlf_breaks = true,
                b"BSR_UNICODE" => self.only_crlf_breaks = false,
                b"LF" if self.tree.builder.config.newline() == b'\n' => {}
                // These steer PCRE2's optimiser, and change no match.
                b"NO_AUTO_POSSESS" | b"NO_DOTSTAR_ANCHOR" | b"NO_JIT" | b"NO_START_OPT" => {}
                b"LF" | b"CR" | b"CRLF" | b"ANY" | b"ANYCRLF" | b"NUL" => {
                    let cause = "a newline setting in the pattern is not supported; \
                                 use the option `crlf` or `line_terminator`";
                    return ahead.fail(self.text.at, cause);
                }
                _ => break,
            }
            self.text = ahead;
        }
        if self.ucp && self.tree.encoding == Encoding::Bytes {
            let cause = "(*UCP) without UTF is not supported; add (*UTF), or turn `unicode` on";
            return self.text.fail(0, cause);
        }
        self.tree.flags.unicode |= self.ucp;
        Ok(())
    }

    /// Skips comments and empty quotes, and white space under the flag `x`.
    fn skip_ignored(&mut self) -> Result<(), Fault> {
        let extended = self.tree.flags.ignore_whitespace;
        loop {
            let at = self.text.at;
            match self.text.rest() {
                [b'\\', b'E', ..] => self.text.at += 2,
                [b'\\', b'Q', b'\\', b'E', ..] => self.text.at += 4,
                [b'(', b'?', b'#', ..] => {
                    let unclosed = || Fault::new(at..at + 3, "unclosed comment");
                    self.text.until(b")").ok_or_else(unclosed)?;
                }
                _ if !extended => return Ok(()),
                [b'#', ..] => {
                    let newline = self.tree.builder.config.newline();
                    self.text.run(|byte| byte != newline);
                    self.text.byte();
                }
                _ => {
                    let is_space = matches!(
                        self.text.next(),
                        Some(Unit::Point(
                            0x09..=0x0D | 0x20 | 0x85 | 0x200E | 0x200F | 0x2028 | 0x2029
                        ))
                    );
                    if !is_space {
                        self.text.at = at;
                        return Ok(());
                    }
                }
            }
        }
    }

    fn item(&mut self, byte: u8) -> Result<(), Fault> {
        let at = self.text.at;
        self.text.at += 1;
        match byte {
            b'\\' => self.escape(at)?,
            b'[' => self.class(at)?,
            b'(' => self.group(at)?,
            b'*' => self.repeat((0, None), at)?,
            b'+' => self.repeat((1, None), at)?,
            b'?' => self.repeat((0, Some(1)), at)?,
            b'{' => match counts(&mut self.text) {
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

    fn repeat(&mut self, (min, max): (u32, Option<u32>), at: usize) -> Result<(), Fault> {
        if min.max(max.unwrap_or(0)) > MAX_COUNT {
            return (self.text).fail(at, format_args!("a repeat count is at most {MAX_COUNT}"));
        }
        if max.is_some_and(|max| max < min) {
            return self.text.fail(at, "the least count is over the greatest");
        }
        let place = self.text.since(at);
        self.skip_ignored()?;
        let greed = Greed::read(&mut self.text);
        self.tree.repeat((min, max), greed, place)?;
        self.tree.settle();
        Ok(())
    }
}

fn skip_blanks(text: &mut Scanner<'_>) {
    text.run(|byte| matches!(byte, b' ' | b'\t'));
}

/// Reads what follows a `{`, if it is a repeat's counts.
fn counts(text: &mut Scanner<'_>) -> Option<(u32, Option<u32>)> {
    let number = |text: &mut Scanner<'_>| {
        skip_blanks(text);
        let number = text.decimal();
        skip_blanks(text);
        number
    };
    let mut ahead = text.clone();
    let min = number(&mut ahead);
    let max = if ahead.eat(",") {
        number(&mut ahead)
    } else {
        min
    };
    (min.or(max).is_some() && ahead.eat("}")).then(|| {
        *text = ahead;
        (min.unwrap_or(0), max)
    })
}
