//! The options that change what a pattern means, and the flags among them that it can set itself.

use regex_syntax::ast;

use super::sets::Fold;
use super::{Conventions, Dialect, Iteration, Word};

/// How patterns are read. The default is the one for searching a `str`.
#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub dialect: Dialect,
    pub power: Power,
    pub case_insensitive: bool,
    pub multi_line: bool,
    pub dot_matches_new_line: bool,
    pub crlf: bool,
    pub swap_greed: bool,
    pub ignore_whitespace: bool,
    pub unicode: bool,
    pub octal: bool,
    /// Refuse a pattern that could match invalid UTF-8.
    pub utf8: bool,
    pub line_terminator: u8,
    pub nest_limit: u32,
    /// The patterns are plain strings.
    pub literal: bool,
    /// Nothing takes the line terminator, and every anchor holds at the edges of each line.
    pub within_lines: bool,
    pub extent: Extent,
    /// The first of the 2,048 characters that stand for the surrogates in the haystack.
    pub surrogates: Option<char>,
}

/// What the user of a tree can run. A pattern that needs more is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Power {
    Regular,
    /// Every irregular node but a back-reference.
    Linear,
    Backreferences,
}

/// What a match must cover.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Extent {
    #[default]
    Any,
    /// No word character touches it.
    Word,
    /// It runs from the start of a line to the end of one.
    Line,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            dialect: Dialect::Rust,
            power: Power::Regular,
            case_insensitive: false,
            multi_line: false,
            dot_matches_new_line: false,
            crlf: false,
            swap_greed: false,
            ignore_whitespace: false,
            unicode: true,
            octal: false,
            utf8: true,
            line_terminator: b'\n',
            nest_limit: 250,
            literal: false,
            within_lines: false,
            extent: Extent::Any,
            surrogates: None,
        }
    }
}

impl Config {
    /// The byte that `.` does not take. In `grep -Pz` that is not the one that ends a record.
    pub(super) fn newline(&self) -> u8 {
        if self.within_lines && self.dialect.is_perl_like() {
            b'\n'
        } else {
            self.line_terminator
        }
    }

    pub(super) fn conventions(&self) -> Conventions {
        Conventions {
            iteration: if self.dialect.is_perl_like() {
                Iteration::Perl
            } else {
                Iteration::Rust
            },
            word: match self.dialect {
                Dialect::Rust => Word::Rust,
                Dialect::Pcre => Word::Pcre,
                Dialect::Python => Word::Python,
                Dialect::PosixBasic | Dialect::PosixExtended => Word::Posix,
            },
            whole_characters: self.dialect != Dialect::Rust && self.unicode,
        }
    }
}

/// The flags in force at one place in a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Flags {
    pub case_insensitive: bool,
    pub multi_line: bool,
    pub dot_matches_new_line: bool,
    pub crlf: bool,
    pub swap_greed: bool,
    pub ignore_whitespace: bool,
    pub unicode: bool,
    /// PCRE's `n`.
    pub only_named_groups: bool,
    /// PCRE's `r`.
    pub restrict_folding: bool,
    /// PCRE's `xx`.
    pub ignore_blanks_in_classes: bool,
    /// PCRE's `J`.
    pub duplicate_names: bool,
    /// PCRE's `a`.
    pub ascii: Ascii,
}

/// The kinds of class that are held to ASCII.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ascii(u8);

impl Ascii {
    const NONE: Ascii = Ascii(0);
    pub const DIGIT: Ascii = Ascii(1);
    pub const SPACE: Ascii = Ascii(2);
    pub const WORD: Ascii = Ascii(4);
    pub const POSIX_DIGIT: Ascii = Ascii(8);
    pub const POSIX: Ascii = Ascii(16);
    pub const ALL_POSIX: Ascii = Ascii(8 | 16);
    pub const ALL: Ascii = Ascii(31);

    pub fn has(self, kind: Ascii) -> bool {
        self.0 & kind.0 != 0
    }

    pub fn set(&mut self, kind: Ascii, on: bool) {
        self.0 = if on {
            self.0 | kind.0
        } else {
            self.0 & !kind.0
        };
    }
}

impl Flags {
    /// The flags at the start of a pattern.
    pub fn new(config: &Config) -> Flags {
        Flags {
            case_insensitive: config.case_insensitive,
            multi_line: config.multi_line,
            dot_matches_new_line: config.dot_matches_new_line,
            // Within lines, the option changes `$` alone.
            crlf: config.crlf && !config.within_lines,
            swap_greed: config.swap_greed,
            ignore_whitespace: config.ignore_whitespace,
            unicode: config.unicode,
            only_named_groups: false,
            restrict_folding: false,
            ignore_blanks_in_classes: false,
            duplicate_names: false,
            ascii: Ascii::NONE,
        }
    }

    /// How case is ignored, if it is.
    pub fn fold(self) -> Option<Fold> {
        self.case_insensitive
            .then_some(match (self.unicode, self.restrict_folding) {
                (false, _) => Fold::Ascii,
                (true, false) => Fold::Unicode,
                (true, true) => Fold::Restricted,
            })
    }

    /// Applies a list such as `i-u`.
    pub fn apply(&mut self, list: &ast::Flags) {
        let mut on = true;
        for item in &list.items {
            let ast::FlagsItemKind::Flag(flag) = item.kind else {
                on = false;
                continue;
            };
            match flag {
                ast::Flag::CaseInsensitive => self.case_insensitive = on,
                ast::Flag::MultiLine => self.multi_line = on,
                ast::Flag::DotMatchesNewLine => self.dot_matches_new_line = on,
                ast::Flag::CRLF => self.crlf = on,
                ast::Flag::SwapGreed => self.swap_greed = on,
                ast::Flag::IgnoreWhitespace => self.ignore_whitespace = on,
                ast::Flag::Unicode => self.unicode = on,
            }
        }
    }
}
