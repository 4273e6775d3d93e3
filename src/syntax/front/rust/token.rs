//! Where an escape or a class of the default dialect ends.
//!
//! `regex-syntax` cannot parse a prefix, so these functions cut out one token for it. They follow
//! its grammar only that far, and leave every mistake for it to find.

use std::fmt::Write;

use crate::syntax::config::Flags;
use crate::syntax::front::members::HORIZONTAL_SPACE;
use crate::syntax::front::scanner::{Scanner, Unit};

/// Skips white space and comments under the flag `x`.
pub(super) fn skip_space(text: &mut Scanner<'_>, flags: Flags) {
    let is_space = |point| char::from_u32(point).is_some_and(char::is_whitespace);
    if !flags.ignore_whitespace {
        return;
    }
    loop {
        let at = text.at;
        match text.next() {
            Some(Unit::Point(0x23)) => drop(text.run(|byte| byte != b'\n')),
            Some(Unit::Point(point)) if is_space(point) => {}
            _ => return text.at = at,
        }
    }
}

/// Steps over what follows a backslash.
pub(super) fn skip_escape(text: &mut Scanner<'_>, flags: Flags) {
    if text.digits(8, 3).is_some() {
        return;
    }
    let letter = text.peek();
    text.next();
    let len = match letter {
        Some(b'p' | b'P') => 1,
        Some(b'x') => 2,
        Some(b'u') => 4,
        Some(b'U') => 8,
        Some(b'b') if text.sees("{") => {
            // Anything but a name in the braces is a repeat's counts.
            let mut ahead = text.clone();
            ahead.at += 1;
            skip_space(&mut ahead, flags);
            usize::from(matches!(
                ahead.peek(),
                Some(b'a'..=b'z' | b'A'..=b'Z' | b'-')
            ))
        }
        _ => 0,
    };
    for _ in 0..len {
        skip_space(text, flags);
        if text.eat("{") {
            return skip_braces(text, flags);
        }
        text.next();
    }
}

/// Steps over what follows a `{`, up to and with its `}`.
pub(super) fn skip_braces(text: &mut Scanner<'_>, flags: Flags) {
    skip_space(text, flags);
    while !text.eat("}") && text.next().is_some() {
        skip_space(text, flags);
    }
}

/// Reads what follows a backslash, if it is an escape that we add and that a class can hold, and
/// spells it for `regex-syntax`.
pub(super) fn respell_escape(text: &mut Scanner<'_>, flags: Flags) -> Option<String> {
    let blanks = if flags.unicode {
        HORIZONTAL_SPACE
    } else {
        "[[:blank:]]"
    };
    let spelling = match text.peek()? {
        b'e' => r"\x1B".to_owned(),
        b'h' => blanks.to_owned(),
        b'H' => format!("[^{blanks}]"),
        _ => return None,
    };
    text.at += 1;
    Some(spelling)
}

/// Steps over the class whose `[` comes next. If it has escapes that we add, spells it anew.
pub(super) fn skip_class(text: &mut Scanner<'_>, flags: Flags) -> Option<Vec<u8>> {
    let mut class = Class {
        copied: text.at,
        text,
        flags,
        spelling: Vec::new(),
    };
    class.skip();
    if class.spelling.is_empty() {
        return None;
    }
    class.copy_up_to(class.text.at);
    Some(class.spelling)
}

struct Class<'t, 'p> {
    text: &'t mut Scanner<'p>,
    flags: Flags,
    /// The new spelling of the text before `copied`.
    spelling: Vec<u8>,
    copied: usize,
}

impl Class<'_, '_> {
    fn skip(&mut self) {
        let mut depth = 0usize;
        loop {
            if self.eat("[") {
                depth += 1;
                self.eat("^");
                if !self.eat("]") {
                    while self.eat("-") {}
                }
            } else if self.eat("]") {
                depth -= 1;
            } else if self.text.peek().is_none() {
                return;
            } else if !(self.eat("--") || self.eat("&&") || self.eat("~~")) {
                self.item();
                let before = self.text.at;
                // The end of a range may be a bare `[`.
                if self.eat("-") && !self.eat("]") && !self.eat("-") {
                    self.item();
                } else {
                    self.text.at = before;
                }
            }
            if depth == 0 {
                return;
            }
        }
    }

    fn eat(&mut self, token: &str) -> bool {
        skip_space(self.text, self.flags);
        self.text.eat(token)
    }

    fn item(&mut self) {
        let at = self.text.at;
        if !self.text.eat("\\") {
            self.text.next();
            return;
        }
        let spelling = if self.text.eat("Q") {
            let mut quoted = String::new();
            while !self.text.eat(r"\E")
                && let Some(Unit::Point(point)) = self.text.next()
            {
                let _ = write!(quoted, r"\x{{{point:X}}}");
            }
            Some(quoted)
        } else {
            respell_escape(self.text, self.flags)
        };
        let Some(spelling) = spelling else {
            return skip_escape(self.text, self.flags);
        };
        self.copy_up_to(at);
        self.spelling.extend(spelling.bytes());
        self.copied = self.text.at;
    }

    fn copy_up_to(&mut self, end: usize) {
        self.spelling
            .extend(&self.text.from(self.copied)[..end - self.copied]);
    }
}
