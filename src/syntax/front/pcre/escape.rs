//! What follows a backslash in PCRE.

use regex_syntax::ast::AssertionKind;

use super::{Parser, counts, skip_blanks};
use crate::syntax::config::Ascii;
use crate::syntax::fault::Fault;
use crate::syntax::front::Refused;
use crate::syntax::front::members::{HORIZONTAL_SPACE, Item, LINE_BREAKS, Member};
use crate::syntax::front::scanner::{Encoding, Unit};
use crate::syntax::{Node, Word};

const VERTICAL_SPACE: &str = r"[\n-\r\x85\u2028\u2029]";
pub(super) const UNICODE_SPACE: &str = r"[\s\x{180E}]";

impl Parser<'_, '_, '_> {
    /// An escape outside a class. Its backslash is at `at`, and has been read.
    pub(super) fn escape(&mut self, at: usize) -> Result<(), Fault> {
        let flags = self.tree.flags;
        let place = at..at + 2;
        let assertion = match self.text.byte() {
            Some(b'A') => self.anchor(AssertionKind::StartText),
            Some(b'z') => self.anchor(AssertionKind::EndText),
            Some(b'b') => self.anchor(AssertionKind::WordBoundary),
            Some(b'B') => self.anchor(AssertionKind::NotWordBoundary),
            Some(b'Z') => self.tree.builder.before_final_newline(flags),
            Some(b'G') => self.tree.builder.search_start(),
            Some(b'K') => self.tree.keep(place)?,
            Some(b'Q') => {
                while !self.text.eat(r"\E")
                    && let Some(unit) = self.text.next()
                {
                    self.tree.literal(unit);
                }
                return Ok(());
            }
            Some(b'N') if !self.text.sees("{") || self.sees_counts() => {
                return self.tree.dot(false, place);
            }
            Some(b'R') => return self.line_break(at),
            Some(b'C') if self.tree.encoding == Encoding::Bytes => {
                return self.tree.dot(true, place);
            }
            Some(b'C') => {
                let cause = r"\C could match part of a character; search bytes with Unicode off";
                return self.text.fail(at, cause);
            }
            Some(b'X') => return self.grapheme_cluster(at),
            Some(b'g') => return self.g_reference(at),
            Some(b'k') => return self.k_reference(at),
            first => {
                self.text.at = at + 1;
                if let Some(b'1'..=b'9') = first {
                    // Any other number is an octal escape, and then digits.
                    let group = self.text.decimal().unwrap_or(0);
                    if group < 10 || first >= Some(b'8') || group as usize <= self.tree.names.len()
                    {
                        return self.tree.backreference(&[group], self.text.since(at));
                    }
                    self.text.at = at + 1;
                }
                let member = self.escaped_member(at)?;
                return self.tree.member(member, self.text.since(at));
            }
        };
        self.tree.assertion(assertion);
        Ok(())
    }

    /// Whether the classes that `kind` governs follow Unicode here.
    pub(super) fn is_unicode(&self, kind: Ascii) -> bool {
        self.ucp && !self.tree.flags.ascii.has(kind)
    }

    pub(super) fn anchor(&mut self, kind: AssertionKind) -> Node {
        let mut flags = self.tree.flags;
        flags.unicode = self.is_unicode(Ascii::WORD);
        self.tree.builder.assertion(&kind, flags)
    }

    fn sees_counts(&self) -> bool {
        let mut ahead = self.text.clone();
        ahead.eat("{") && counts(&mut ahead).is_some()
    }

    fn line_break(&mut self, at: usize) -> Result<(), Fault> {
        let breaks = Item::named(if self.only_crlf_breaks {
            r"\n"
        } else {
            LINE_BREAKS
        });
        let others = (self.tree).members(vec![breaks], false, None, &self.text.since(at))?;
        let node = self.tree.builder.line_break(others);
        self.tree.atom(node);
        Ok(())
    }

    fn g_reference(&mut self, at: usize) -> Result<(), Fault> {
        if let Some(refused) = Refused::opened_by(self.text.from(at)) {
            return Err(refused.fault(at..at + 3));
        }
        let braced = self.text.eat("{");
        if braced {
            skip_blanks(&mut self.text);
        }
        let groups = match self.group_number(at)? {
            Some(group) => vec![group],
            None if braced => self.named_groups(at)?,
            None => return (self.text).fail(at, r"\g needs a number, or a name in braces"),
        };
        if braced {
            self.close_brace(at)?;
        }
        self.tree.backreference(&groups, self.text.since(at))
    }

    fn k_reference(&mut self, at: usize) -> Result<(), Fault> {
        let groups = if self.text.eat("{") {
            skip_blanks(&mut self.text);
            let groups = self.named_groups(at)?;
            self.close_brace(at)?;
            groups
        } else {
            let cause = || Fault::new(at..at + 2, r"\k needs a name, as in \k<name>");
            self.quoted_groups(at)?.ok_or_else(cause)?
        };
        self.tree.backreference(&groups, self.text.since(at))
    }

    fn close_brace(&mut self, at: usize) -> Result<(), Fault> {
        skip_blanks(&mut self.text);
        self.expect("}", at)
    }

    /// An escape that takes one character, as it is read in a class.
    pub(super) fn escaped_member(&mut self, at: usize) -> Result<Member, Fault> {
        if let Some(code) = self.text.digits(8, 3) {
            return self.code_point(code, at);
        }
        let letter = match self.text.next() {
            None => return (self.text).fail(at, r"the pattern ends with a backslash; write \\"),
            Some(Unit::Point(point @ 0..0x80)) if (point as u8).is_ascii_alphabetic() => {
                point as u8
            }
            Some(unit) => return Ok(Member::One(unit)),
        };
        let code = match letter {
            b'a' => 0x07,
            b'b' => 0x08,
            b't' => 0x09,
            b'n' => 0x0A,
            b'f' => 0x0C,
            b'r' => 0x0D,
            b'e' => 0x1B,
            b'g' | b'k' => letter.into(),
            b'c' => match self.text.byte() {
                Some(byte @ 0x20..0x7F) => u32::from(byte.to_ascii_uppercase() ^ 0x40),
                _ => return self.text.fail(at, r"\c needs a printable ASCII character"),
            },
            b'o' if self.text.eat("{") => self.braced_number(8, at)?,
            b'x' if self.text.eat("{") => self.braced_number(16, at)?,
            b'x' => match self.text.digits(16, 2) {
                Some(code) => code,
                None => return self.text.fail(at, r"\x needs hex digits"),
            },
            b'N' if self.tree.encoding == Encoding::Utf8 && self.text.eat("{") => {
                skip_blanks(&mut self.text);
                if !self.text.eat("U+") {
                    return (self.text).fail(at, r"PCRE has no \N{name}; write \N{U+code}");
                }
                self.braced_number(16, at)?
            }
            b'p' | b'P' => return self.property(letter == b'P', at).map(Member::Class),
            _ => {
                let class = self.letter_class(letter.to_ascii_lowercase());
                let cause = || Fault::new(self.text.since(at), "PCRE has no such escape here");
                let class = class.ok_or_else(cause)?;
                return Ok(Member::Class(class.negate_if(letter.is_ascii_uppercase())));
            }
        };
        self.code_point(code, at)
    }

    fn letter_class(&self, letter: u8) -> Option<Item> {
        Some(Item::named(match letter {
            b'd' if self.is_unicode(Ascii::DIGIT) => r"\d",
            b'd' => "[0-9]",
            b's' if self.is_unicode(Ascii::SPACE) => UNICODE_SPACE,
            b's' => "[[:space:]]",
            b'w' if self.is_unicode(Ascii::WORD) => return Some(Item::Word(Word::Pcre)),
            b'w' => "[[:word:]]",
            b'h' => HORIZONTAL_SPACE,
            b'v' => VERTICAL_SPACE,
            _ => return None,
        }))
    }

    fn braced_number(&mut self, radix: u32, at: usize) -> Result<u32, Fault> {
        skip_blanks(&mut self.text);
        let Some(code) = self.text.digits(radix, usize::MAX) else {
            return self.text.fail(at, "expected digits in the braces");
        };
        self.close_brace(at)?;
        Ok(code)
    }

    fn code_point(&self, code: u32, at: usize) -> Result<Member, Fault> {
        match self.tree.encoding {
            Encoding::Bytes if code > 0xFF => {
                (self.text).fail(at, "with Unicode off, a character's code is at most FF")
            }
            _ if char::from_u32(code).is_none() => {
                (self.text).fail(at, "no Unicode character has this code")
            }
            _ => Ok(Member::One(Unit::Point(code))),
        }
    }
}
