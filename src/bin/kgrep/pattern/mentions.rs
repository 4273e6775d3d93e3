//! What a pattern's text mentions, as far as `--smart-case`, CRLF lines and the hints depend on it.
//!
//! One loose reading serves every syntax. A pattern that is not valid is read as well as may be.

use std::ops::{BitOr, BitOrAssign};

use super::compile::Syntax;
use super::list::List;

/// A set of the things below.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mentions(u16);

/// The Unicode properties and POSIX classes that are about case, without their prefixes and marks.
const CASED_CLASSES: [&str; 10] = [
    "ll",
    "lu",
    "lt",
    "lower",
    "upper",
    "lowercase",
    "uppercase",
    "lowercaseletter",
    "uppercaseletter",
    "titlecaseletter",
];

impl Mentions {
    /// A character that stands for itself, in brackets or not.
    pub const LITERAL: Mentions = Mentions(1);
    pub const UPPER_CASE: Mentions = Mentions(1 << 1);
    /// `\p{Ll}`, `[[:upper:]]` and their like.
    pub const CASED_CLASS: Mentions = Mentions(1 << 2);
    pub const CR: Mentions = Mentions(1 << 3);
    /// A line feed outside brackets.
    pub const LINE_FEED: Mentions = Mentions(1 << 4);
    /// A NUL outside brackets.
    pub const NUL: Mentions = Mentions(1 << 5);
    /// `$`, or another anchor at the end.
    pub const LINE_END: Mentions = Mentions(1 << 6);
    pub const NOT_ASCII: Mentions = Mentions(1 << 7);
    /// One of `\x80` to `\xFF`.
    pub const BYTE_ESCAPE: Mentions = Mentions(1 << 8);
    pub const NEGATED_CLASS: Mentions = Mentions(1 << 9);
    /// A byte-order mark, as a character or as bytes.
    pub const MARK: Mentions = Mentions(1 << 10);
    /// What looks like an operator of the basic syntax, in another.
    pub const BASIC_OPERATOR: Mentions = Mentions(1 << 11);
    /// `\n` in a syntax that has no such escape.
    pub const ESCAPED_N: Mentions = Mentions(1 << 12);
    /// The flag `u`, on or off.
    pub const UNICODE_FLAG: Mentions = Mentions(1 << 13);
    /// `\G`.
    pub const SEARCH_START: Mentions = Mentions(1 << 14);

    pub fn of(list: &List, syntax: Syntax) -> Mentions {
        let mut mentions = Mentions::default();
        for pattern in list.iter() {
            let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b" _-".contains(byte);
            if pattern.iter().all(is_plain) {
                // So are most in a list of a million.
                mentions.add_if(!pattern.is_empty(), Mentions::LITERAL);
                mentions.add_if(
                    pattern.iter().any(u8::is_ascii_uppercase),
                    Mentions::UPPER_CASE,
                );
            } else {
                mentions |= Reading::of(&String::from_utf8_lossy(pattern), syntax);
                let marks = pattern.starts_with(b"\xFF\xFE") || pattern.starts_with(b"\xFE\xFF");
                mentions.add_if(marks, Mentions::MARK);
            }
        }
        mentions
    }

    /// Whether any of `some` is here.
    pub fn has(self, some: Mentions) -> bool {
        self.0 & some.0 != 0
    }

    fn add_if(&mut self, condition: bool, more: Mentions) {
        if condition {
            *self |= more;
        }
    }
}

impl BitOr for Mentions {
    type Output = Mentions;

    fn bitor(self, other: Mentions) -> Mentions {
        Mentions(self.0 | other.0)
    }
}

impl BitOrAssign for Mentions {
    fn bitor_assign(&mut self, other: Mentions) {
        self.0 |= other.0;
    }
}

/// A pass over one pattern.
struct Reading<'p> {
    rest: &'p str,
    syntax: Syntax,
    mentions: Mentions,
    /// How many brackets are open.
    depth: usize,
    /// The last item was a class, which a repeat would be likely to follow.
    follows_class: bool,
    /// The last character that stood for itself.
    previous: char,
}

impl<'p> Reading<'p> {
    fn of(pattern: &'p str, syntax: Syntax) -> Mentions {
        let mut reading = Reading {
            rest: pattern,
            syntax,
            mentions: Mentions::default(),
            depth: 0,
            follows_class: false,
            previous: ' ',
        };
        while let Some(c) = reading.take() {
            reading.item(c);
        }
        reading.mentions
    }

    fn is_posix(&self) -> bool {
        matches!(self.syntax, Syntax::Basic | Syntax::Extended)
    }

    fn item(&mut self, c: char) {
        let follows_class = std::mem::take(&mut self.follows_class);
        let (outside, is_posix) = (self.depth == 0, self.is_posix());
        match c {
            _ if self.syntax == Syntax::Fixed => self.literal(c),
            '\\' if outside || !is_posix => self.escape(follows_class),
            '[' if !outside && self.rest.starts_with(':') => {
                let name = self.take_until(":]");
                self.named_class(name);
            }
            '[' if outside || self.syntax == Syntax::Rust => {
                self.depth += 1;
                let negated = self.eat("^");
                self.mentions.add_if(negated, Mentions::NEGATED_CLASS);
                self.eat("]");
            }
            ']' if !outside => (self.depth, self.follows_class) = (self.depth - 1, true),
            _ if !outside => self.literal(c),
            '$' => self.mentions |= Mentions::LINE_END,
            '.' => self.follows_class = true,
            '(' if !is_posix && self.eat("?") => self.group_header(),
            '{' if self.syntax != Syntax::Basic && self.sees_count("}") => _ = self.take_until("}"),
            '^' | '*' | '+' | '?' | '|' | '(' | ')' => {}
            _ => self.literal(c),
        }
    }

    fn escape(&mut self, follows_class: bool) {
        let Some(c) = self.take() else { return };
        let is_operator = match c {
            '|' => true,
            '{' => self.sees_count(r"\}"),
            '+' | '?' => follows_class,
            _ => false,
        };
        let is_astray = is_operator && self.depth == 0 && self.syntax != Syntax::Basic;
        self.mentions.add_if(is_astray, Mentions::BASIC_OPERATOR);
        match c {
            'w' | 's' | 'd' => self.follows_class = true,
            'W' | 'S' | 'D' => {
                self.follows_class = true;
                self.mentions |= Mentions::NEGATED_CLASS;
            }
            '\'' if self.is_posix() => self.mentions |= Mentions::LINE_END,
            'n' if self.is_posix() => self.mentions |= Mentions::ESCAPED_N,
            'b' | 'B' => {}
            _ if self.is_posix() => self.literal(c),
            'n' => self.literal('\n'),
            'r' => self.literal('\r'),
            'R' => self.mentions |= Mentions::CR,
            'G' => self.mentions |= Mentions::SEARCH_START,
            't' => self.literal('\t'),
            'z' | 'Z' => self.mentions |= Mentions::LINE_END,
            'p' | 'P' => {
                self.mentions.add_if(c == 'P', Mentions::NEGATED_CLASS);
                let name = self.take_argument(1);
                self.named_class(name);
            }
            'x' => self.code(2),
            'u' => self.code(4),
            'U' => self.code(8),
            'Q' => self.take_until(r"\E").chars().for_each(|c| self.literal(c)),
            'k' | 'g' if self.eat("<") => _ = self.take_until(">"),
            'k' | 'g' => _ = self.take_argument(0),
            _ if c.is_ascii_alphanumeric() => {}
            _ => self.literal(c),
        }
    }

    fn code(&mut self, digits: usize) {
        let is_byte = digits == 2 && !self.rest.starts_with('{');
        let code = u32::from_str_radix(self.take_argument(digits), 16);
        let Some(c) = code.ok().and_then(char::from_u32) else {
            return;
        };
        let pair = [self.previous, c].map(u32::from);
        let marks = matches!(pair, [0xEF, 0xBB] | [0xFF, 0xFE] | [0xFE, 0xFF]);
        self.mentions.add_if(marks, Mentions::MARK);
        if is_byte && !c.is_ascii() {
            // It may be meant as a byte, which has no case.
            self.mentions |= Mentions::BYTE_ESCAPE | Mentions::LITERAL;
            self.previous = c;
        } else {
            self.literal(c);
        }
    }

    fn literal(&mut self, c: char) {
        self.mentions |= Mentions::LITERAL;
        self.mentions.add_if(c.is_uppercase(), Mentions::UPPER_CASE);
        self.mentions.add_if(!c.is_ascii(), Mentions::NOT_ASCII);
        self.mentions |= match c {
            '\r' => Mentions::CR,
            '\n' if self.depth == 0 => Mentions::LINE_FEED,
            '\0' if self.depth == 0 => Mentions::NUL,
            '\u{FEFF}' => Mentions::MARK,
            _ => Mentions::default(),
        };
        self.previous = c;
    }

    fn named_class(&mut self, name: &str) {
        self.follows_class = self.depth == 0;
        self.mentions
            .add_if(name.contains('^'), Mentions::NEGATED_CLASS);
        let value = name.rsplit([':', '=']).next().unwrap_or_default();
        let bare = value.to_lowercase().replace([' ', '_', '-', '^'], "");
        let is_cased = CASED_CLASSES.contains(&bare.strip_prefix("is").unwrap_or(&bare));
        self.mentions.add_if(is_cased, Mentions::CASED_CLASS);
    }

    /// Steps over the flags, the name or the comment that follow a `(?`.
    fn group_header(&mut self) {
        if self.eat("#") {
            self.take_until(")");
            return;
        }
        let rest =
            (self.rest).trim_start_matches(|c: char| c.is_alphanumeric() || "<-_.".contains(c));
        let header = &self.rest[..self.rest.len() - rest.len()];
        let sets_unicode =
            header.contains('u') && !header.contains('<') && rest.starts_with([':', ')']);
        self.mentions.add_if(sets_unicode, Mentions::UNICODE_FLAG);
        self.rest = rest.strip_prefix([':', '=', '!', '>']).unwrap_or(rest);
    }

    /// Whether a repeat's counts and then `closer` come next.
    fn sees_count(&self, closer: &str) -> bool {
        let after = (self.rest).trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
        after.len() < self.rest.len() && after.starts_with(closer)
    }

    fn take(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, text: &str) -> bool {
        let rest = self.rest.strip_prefix(text);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn take_until(&mut self, closer: &str) -> &'p str {
        let taken;
        (taken, self.rest) = self.rest.split_once(closer).unwrap_or((self.rest, ""));
        taken
    }

    /// Takes the text in braces, or else `length` bytes.
    fn take_argument(&mut self, length: usize) -> &'p str {
        if self.eat("{") {
            return self.take_until("}");
        }
        let argument;
        (argument, self.rest) = self
            .rest
            .split_at_checked(length)
            .unwrap_or(("", self.rest));
        argument
    }
}

#[cfg(test)]
mod tests {
    use super::{Mentions, Reading, Syntax};

    fn has(pattern: &str, some: Mentions) -> bool {
        Reading::of(pattern, Syntax::Rust).has(some)
    }

    #[test]
    fn escapes_flags_and_names_are_not_upper_case_letters() {
        let cased = Mentions::UPPER_CASE | Mentions::CASED_CLASS;
        for pattern in [r"\S\W\pL\p{Greek}\xAB", "(?U)a", "(?P<Name>a)(?<N>b)"] {
            assert!(!has(pattern, cased), "{pattern}");
        }
        for pattern in [
            r"\sÉ",
            "[A-Z]",
            "(?:A)",
            "(?<=A)",
            r"\p{Lu}",
            "[[:upper:]]",
            r"\x41",
        ] {
            assert!(has(pattern, cased), "{pattern}");
        }
    }

    #[test]
    fn every_spelling_of_cr_is_seen() {
        for pattern in ["\r", r"\r", r"\x0d", r"\x{D}", r"\u000D", r"[^\r]"] {
            assert!(has(pattern, Mentions::CR), "{pattern}");
        }
        assert!(!has(r"\\r\x{d0}", Mentions::CR));
        assert!(!Reading::of(r"\r[\r]", Syntax::Basic).has(Mentions::CR));
    }

    #[test]
    fn a_literal_dollar_is_not_the_line_end() {
        assert!(!has(r"\$[$][]$]", Mentions::LINE_END));
        assert!(has(r"[a]$", Mentions::LINE_END) && has(r"\z", Mentions::LINE_END));
        assert!(Reading::of(r"[\]$", Syntax::Extended).has(Mentions::LINE_END));
    }
}
