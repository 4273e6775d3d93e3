//! What follows an opening parenthesis in PCRE.

use super::Parser;
use crate::syntax::Side;
use crate::syntax::config::{Ascii, Flags};
use crate::syntax::fault::Fault;
use crate::syntax::front::Refused;
use crate::syntax::front::assembler::Enclosure;
use crate::syntax::front::scanner::{Encoding, Unit};

const NON_ATOMIC: &str = "non-atomic look-around is not supported; use (?=...) or (?<=...)";

impl<'p> Parser<'p, '_, '_> {
    /// Reads the opener whose `(` is at `at`, or all of a flag, a verb or a back-reference.
    pub(super) fn group(&mut self, at: usize) -> Result<(), Fault> {
        if self.text.eat("*F)") || self.text.eat("*FAIL)") {
            let node = self.tree.builder.fail();
            self.tree.assertion(node);
            return Ok(());
        }
        if let Some(refused) = Refused::opened_by(self.text.from(at)) {
            return Err(refused.fault(at..at + 3));
        }
        let text = &mut self.text;
        let enclosure = if text.eat("*") {
            self.spelled_out(at)?
        } else if !text.eat("?") {
            if !self.tree.flags.only_named_groups {
                return self.tree.open_capture(None, at..at + 1);
            }
            Enclosure::Plain
        } else if text.eat(">") {
            Enclosure::Atomic
        } else if let Some((side, negated)) = text.look_around() {
            Enclosure::Around(side, negated)
        } else if text.eat("*") || text.eat("<*") {
            return text.fail(at, NON_ATOMIC);
        } else if text.eat("[") {
            return text.fail(at, "extended classes are not supported; use look-ahead");
        } else if text.eat("P<") || text.eat("<") {
            return self.named_capture(">", at);
        } else if text.eat("'") {
            return self.named_capture("'", at);
        } else if text.eat("P=") {
            let groups = self.named_groups(at)?;
            self.expect(")", at)?;
            return self.tree.backreference(&groups, self.text.since(at));
        } else if text.sees("(") {
            self.condition(at)?
        } else {
            return self.flags(at);
        };
        self.tree.open(enclosure, self.text.since(at))
    }

    /// A group such as `(*atomic:`.
    fn spelled_out(&mut self, at: usize) -> Result<Enclosure, Fault> {
        let name = self
            .text
            .run(|byte| byte.is_ascii_lowercase() || byte == b'_');
        let enclosure = match name {
            b"atomic" => Enclosure::Atomic,
            b"pla" | b"positive_lookahead" => Enclosure::Around(Side::Ahead, false),
            b"nla" | b"negative_lookahead" => Enclosure::Around(Side::Ahead, true),
            b"plb" | b"positive_lookbehind" => Enclosure::Around(Side::Behind, false),
            b"nlb" | b"negative_lookbehind" => Enclosure::Around(Side::Behind, true),
            _ if name.starts_with(b"nap") || name.starts_with(b"non_atomic") => {
                return self.text.fail(at, NON_ATOMIC);
            }
            b"sr" | b"asr" | b"script_run" | b"atomic_script_run" => {
                let cause = r"script runs are not supported; name the scripts, as in \p{Latin}+";
                return self.text.fail(at, cause);
            }
            b"scs" | b"scan_substring" => {
                let cause = "substring scans are not supported; search the group afterwards";
                return self.text.fail(at, cause);
            }
            _ => return self.text.fail(at, "PCRE has no such kind of group"),
        };
        self.expect(":", at)?;
        Ok(enclosure)
    }

    pub(super) fn expect(&mut self, closer: &str, at: usize) -> Result<(), Fault> {
        if self.text.eat(closer) {
            return Ok(());
        }
        (self.text).fail(at, format_args!("expected {closer} after this"))
    }

    fn name(&mut self, at: usize) -> Result<&'p str, Fault> {
        let (start, rest) = (self.text.at, self.text.rest());
        let is_letter = |c: char| {
            c.is_ascii_alphanumeric()
                || c == '_'
                || self.tree.encoding == Encoding::Utf8 && c.is_alphanumeric()
        };
        let mut ahead = self.text.clone();
        while let Some(Unit::Point(point)) = ahead.next()
            && char::from_u32(point).is_some_and(is_letter)
        {
            self.text.at = ahead.at;
        }
        match str::from_utf8(&rest[..self.text.at - start]) {
            Ok(name) if name.starts_with(|c: char| !c.is_numeric()) => Ok(name),
            _ => (self.text).fail(at, "a name has letters, digits and _, and no digit first"),
        }
    }

    fn named_capture(&mut self, closer: &str, at: usize) -> Result<(), Fault> {
        let name = self.name(at)?;
        self.expect(closer, at)?;
        if self.tree.numbers.contains_key(name) && !self.tree.flags.duplicate_names {
            return (self.text).fail(at, "an earlier group has this name; (?J) allows that");
        }
        self.tree.open_capture(Some(name), self.text.since(at))
    }

    /// Reads a name, and gives its groups. The first reading knows none.
    pub(super) fn named_groups(&mut self, at: usize) -> Result<Vec<u32>, Fault> {
        let name = self.name(at)?;
        self.needs_names = true;
        let Some(numbers) = &self.numbers else {
            return Ok(Vec::new());
        };
        (numbers.get(name).cloned()).ok_or_else(|| Fault::no_such_group(self.text.since(at)))
    }

    /// The groups of `<name>` or `'name'`, if that comes next.
    pub(super) fn quoted_groups(&mut self, at: usize) -> Result<Option<Vec<u32>>, Fault> {
        for (opener, closer) in [("<", ">"), ("'", "'")] {
            if self.text.eat(opener) {
                let groups = self.named_groups(at)?;
                self.expect(closer, at)?;
                return Ok(Some(groups));
            }
        }
        Ok(None)
    }

    /// Reads a group's number, if one comes next. With a sign it counts from here.
    pub(super) fn group_number(&mut self, at: usize) -> Result<Option<u32>, Fault> {
        let opened = self.tree.names.len() as u32;
        let (back, forth) = (self.text.eat("-"), self.text.eat("+"));
        let group = match (self.text.decimal(), back, forth) {
            (None, false, false) => return Ok(None),
            (Some(number @ 1..), false, false) => number,
            (Some(number @ 1..), true, false) if number <= opened => opened + 1 - number,
            (Some(number @ 1..), false, true) => opened.saturating_add(number),
            _ => return Err(Fault::no_such_group(self.text.since(at))),
        };
        self.tree.mention(group, self.text.since(at));
        Ok(Some(group))
    }

    /// Reads the condition of a conditional, unless it is an assertion.
    fn condition(&mut self, at: usize) -> Result<Enclosure, Fault> {
        let mut ahead = self.text.clone();
        let is_assertion = ahead.eat("(?") && ahead.look_around().is_some()
            || ["(*pl", "(*nl", "(*positive_", "(*negative_"]
                .iter()
                .any(|opener| self.text.sees(opener));
        if is_assertion {
            return Ok(Enclosure::IfAssertion);
        }
        if let Some(refused) = Refused::opened_by(self.text.rest()) {
            return Err(refused.fault(self.text.at..self.text.at + 3));
        }
        self.text.at += 1;
        let is_name = |name: &str| {
            self.numbers
                .as_ref()
                .is_none_or(|all| all.contains_key(name))
        };
        let groups = match self.text.rest() {
            [b'R', b'&' | b'0'..=b'9', ..] => return Err(Refused::Recursion.fault(at..at + 4)),
            [b'R', b')', ..] if !is_name("R") => return Err(Refused::Recursion.fault(at..at + 4)),
            _ if self.text.sees("VERSION=") || self.text.sees("VERSION>") => {
                let cause = "a condition on PCRE's version is not supported; keep one branch";
                return self.text.fail(at, cause);
            }
            // Its groups are counted, and never match.
            _ if self.text.eat("DEFINE)") => return Ok(Enclosure::IfMatched(Vec::new())),
            _ => match self.group_number(at)? {
                Some(group) => vec![group],
                None => match self.quoted_groups(at)? {
                    Some(groups) => groups,
                    None => self.named_groups(at)?,
                },
            },
        };
        self.expect(")", at)?;
        Ok(Enclosure::IfMatched(groups))
    }

    /// Reads `(?on-off)` or `(?on-off:`.
    fn flags(&mut self, at: usize) -> Result<(), Fault> {
        let mut flags = self.tree.flags;
        let reset = self.text.eat("^");
        if reset {
            flags = Flags {
                case_insensitive: false,
                multi_line: false,
                only_named_groups: false,
                restrict_folding: false,
                dot_matches_new_line: false,
                ignore_whitespace: false,
                ignore_blanks_in_classes: false,
                ..flags
            };
        }
        let mut on = true;
        loop {
            match self.text.byte() {
                Some(b')') => break self.tree.settle(),
                Some(b':') => break self.tree.open(Enclosure::Plain, self.text.since(at))?,
                Some(b'-') if on && !reset => on = false,
                Some(b'i') => flags.case_insensitive = on,
                Some(b'm') => flags.multi_line = on,
                Some(b'n') => flags.only_named_groups = on,
                Some(b'r') => flags.restrict_folding = on,
                Some(b's') => flags.dot_matches_new_line = on,
                Some(b'J') => flags.duplicate_names = on,
                Some(b'U') => flags.swap_greed = on,
                Some(b'x') => {
                    flags.ignore_whitespace = on;
                    flags.ignore_blanks_in_classes = !self.text.run(|x| x == b'x').is_empty() && on;
                }
                Some(b'a') => {
                    let kinds = [
                        ("D", Ascii::DIGIT),
                        ("S", Ascii::SPACE),
                        ("W", Ascii::WORD),
                        ("T", Ascii::POSIX_DIGIT),
                        ("P", Ascii::ALL_POSIX),
                    ];
                    let kind = kinds.into_iter().find(|(letter, _)| self.text.eat(letter));
                    flags
                        .ascii
                        .set(kind.map_or(Ascii::ALL, |(_, kind)| kind), on);
                }
                None => return Err(Fault::new(at..at + 1, "unclosed group")),
                Some(_) => return (self.text).fail(at, "PCRE has no such flag or kind of group"),
            }
        }
        self.tree.flags = flags;
        Ok(())
    }
}
