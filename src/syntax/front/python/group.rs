//! What follows an opening parenthesis in Python.

use super::Parser;
use crate::syntax::Side;
use crate::syntax::fault::Fault;
use crate::syntax::front::Refused;
use crate::syntax::front::assembler::Enclosure;
use crate::syntax::front::scanner::Encoding;
use crate::syntax::sets::{contains, named};

impl<'p> Parser<'p, '_, '_> {
    /// Reads the opener whose `(` is at `at`, or all of a comment, a flag or a back-reference.
    pub(super) fn group(&mut self, at: usize) -> Result<(), Fault> {
        let text = &mut self.text;
        let enclosure = if !text.eat("?") {
            return self.tree.open_capture(None, at..at + 1);
        } else if text.eat(":") {
            Enclosure::Plain
        } else if text.eat(">") {
            Enclosure::Atomic
        } else if let Some((side, negated)) = text.look_around() {
            if !self.is_in_look_behind() {
                self.before_look_behind = self.tree.names.len();
            }
            Enclosure::Around(side, negated)
        } else if text.eat("P<") {
            let name = self.name(b'>', at)?;
            if self.tree.numbers.contains_key(name) {
                return self.text.fail(at, "an earlier group has this name");
            }
            return self.tree.open_capture(Some(name), self.text.since(at));
        } else if text.eat("P=") {
            let group = self.named_group(at)?;
            return self.backreference(group, at);
        } else if text.eat("(") {
            Enclosure::IfMatched(vec![self.condition(at)?])
        } else if text.eat("#") {
            if self.skip_past(b')') {
                return Ok(());
            }
            return Err(Fault::new(at..at + 3, "unclosed comment"));
        } else {
            return self.flags(at);
        };
        self.tree.open(enclosure, self.text.since(at))
    }

    fn name(&mut self, closer: u8, at: usize) -> Result<&'p str, Fault> {
        let name = self.text.until(&[closer]).map(str::from_utf8);
        match name {
            Some(Ok(name)) if is_identifier(name) => Ok(name),
            Some(_) => self.text.fail(at, "a group's name is an identifier"),
            None => self.text.fail(at, "unclosed group name"),
        }
    }

    fn named_group(&mut self, at: usize) -> Result<u32, Fault> {
        let name = self.name(b')', at)?;
        let groups = self.tree.numbers.get(name);
        (groups.map(|groups| groups[0])).ok_or_else(|| Fault::no_such_group(self.text.since(at)))
    }

    fn condition(&mut self, at: usize) -> Result<u32, Fault> {
        let group = match self.text.decimal() {
            None => self.named_group(at)?,
            Some(group @ 1..) if self.text.eat(")") => group,
            Some(_) => return Err(Fault::no_such_group(self.text.since(at))),
        };
        self.check_look_behind(group, at)?;
        self.tree.mention(group, self.text.since(at));
        Ok(group)
    }

    pub(super) fn backreference(&mut self, group: u32, at: usize) -> Result<(), Fault> {
        if group as usize > self.tree.names.len() {
            return Err(Fault::no_such_group(self.text.since(at)));
        }
        if self.tree.is_open(group) {
            return self
                .text
                .fail(at, "a back-reference cannot be inside its own group");
        }
        self.check_look_behind(group, at)?;
        self.tree.backreference(&[group], self.text.since(at))
    }

    fn is_in_look_behind(&self) -> bool {
        (self.tree.enclosures()).any(|open| matches!(open, Enclosure::Around(Side::Behind, _)))
    }

    fn check_look_behind(&self, group: u32, at: usize) -> Result<(), Fault> {
        if self.is_in_look_behind()
            && (group as usize > self.before_look_behind || self.tree.is_open(group))
        {
            let cause = "a look-behind can refer only to a group that is closed before it";
            return self.text.fail(at, cause);
        }
        Ok(())
    }

    /// Reads `(?flags)` or `(?on-off:`.
    fn flags(&mut self, at: usize) -> Result<(), Fault> {
        if let Some(refused) = Refused::opened_by(self.text.from(at)) {
            return Err(refused.fault(at..at + 3));
        }
        let on = self.text.run(|byte| byte.is_ascii_alphabetic());
        let off = (self.text.eat("-")).then(|| self.text.run(|byte| byte.is_ascii_alphabetic()));
        let is_global = match self.text.byte() {
            Some(b')') if !on.is_empty() && off.is_none() => true,
            Some(b':') if off != Some(&[]) => false,
            _ => return self.text.fail(at, "Python has no such kind of group"),
        };
        let mut flags = self.tree.flags;
        let off = off.unwrap_or_default();
        for (letters, value) in [(on, true), (off, false)] {
            for letter in letters {
                match letter {
                    _ if !value && on.contains(letter) => {
                        return self.text.fail(at, "a flag is turned both on and off");
                    }
                    b'i' => flags.case_insensitive = value,
                    b'm' => flags.multi_line = value,
                    b's' => flags.dot_matches_new_line = value,
                    b'x' => flags.ignore_whitespace = value,
                    b'a' if value && !on.contains(&b'u') => flags.unicode = false,
                    b'u' if value && self.tree.encoding == Encoding::Utf8 => flags.unicode = true,
                    b'L' => {
                        let cause = "the flag L, for the locale, is not supported; use a or u";
                        return self.text.fail(at, cause);
                    }
                    _ => {
                        let cause = "the flags are i, m, s and x, and one of a and u, which cannot \
                                     be turned off; u is not for bytes";
                        return self.text.fail(at, cause);
                    }
                }
            }
        }
        if !is_global {
            self.tree.open(Enclosure::Plain, self.text.since(at))?;
        } else if !self.tree.is_at_start() {
            let cause = "global flags must start the pattern; move them, or write (?flags:...)";
            return self.text.fail(at, cause);
        } else if self.chose_alphabet && flags.unicode != self.tree.flags.unicode {
            return self.text.fail(at, "the flags a and u exclude each other");
        } else {
            self.chose_alphabet |= on.contains(&b'a') || on.contains(&b'u');
        }
        self.tree.flags = flags;
        Ok(())
    }
}

fn is_identifier(name: &str) -> bool {
    let mut chars = name.chars();
    if name.is_ascii() {
        return chars.next().is_some_and(|c| c == '_' || c.is_alphabetic())
            && chars.all(|c| c == '_' || c.is_alphanumeric());
    }
    let (first, further) = (named(r"[\p{XID_Start}_]"), named(r"\p{XID_Continue}"));
    chars.next().is_some_and(|c| contains(&first, c)) && chars.all(|c| contains(&further, c))
}
