//! The options that change what a pattern means, and the flags among them that it can set itself.

use regex_syntax::ast;

/// How patterns are read. The default is the one for searching a `str`.
#[derive(Clone, Debug)]
pub(crate) struct Config {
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
        }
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
