//! What a builder collects, and the setters that all builders share.

use std::sync::Arc;

use crate::search::{Config, MatchKind};
use crate::syntax::{Extent, Power};

#[derive(Clone, Debug)]
pub(super) struct Options {
    /// Shared with whatever is built from them, since a list may hold a million.
    pub patterns: Arc<[String]>,
    /// The patterns themselves if some are not UTF-8. Those above are then only for show.
    pub raw_patterns: Option<Arc<[Vec<u8>]>>,
    pub config: Config,
    /// Unless it is set, the dialect decides.
    pub longest: Option<bool>,
    pub whole_word: bool,
    pub whole_line: bool,
    pub stream_limit: usize,
}

impl Options {
    pub fn new(patterns: impl IntoIterator<Item: AsRef<str>>, utf8: bool) -> Options {
        let mut config = Config::default();
        config.syntax.utf8 = utf8;
        Options {
            patterns: patterns
                .into_iter()
                .map(|pattern| pattern.as_ref().to_owned())
                .collect(),
            raw_patterns: None,
            config,
            longest: None,
            whole_word: false,
            whole_line: false,
            stream_limit: super::stream::DEFAULT_LIMIT,
        }
    }

    /// The engine's configuration, which does not depend on the order of the setters.
    pub fn resolve(&self, power: Power) -> Config {
        let mut config = self.config.clone();
        config.syntax.power = power;
        config.match_kind = match self.longest.unwrap_or(config.syntax.dialect.is_posix()) {
            true => MatchKind::Longest,
            false => MatchKind::First,
        };
        config.syntax.extent = match (self.whole_line, self.whole_word) {
            (true, _) => Extent::Line,
            (false, true) => Extent::Word,
            (false, false) => Extent::Any,
        };
        config
    }
}

/// The setters of a builder that has a field `options`.
macro_rules! setters {
    () => {
        $crate::matcher::options::setters! {
            /// Sets the dialect in which the patterns are written. The default is the `regex`
            /// crate's.
            syntax(syntax: $crate::Syntax) => config.syntax.dialect;
            /// Makes `\w`, `\d`, `\s`, `\b`, `.` and case folding follow Unicode instead of ASCII
            /// and bytes: the flag `u`. On by default.
            ///
            /// A search of `str` refuses a pattern that could then match invalid UTF-8. In the
            /// other dialects it goes on matching whole characters, while in a search of bytes each
            /// byte is a character, in the pattern too.
            unicode(yes: bool) => config.syntax.unicode;
            /// Lets a letter match in either case, by simple case folding: the flag `i`.
            case_insensitive(yes: bool) => config.syntax.case_insensitive;
            /// Lets `^` and `$` hold at the edges of every line: the flag `m`.
            multi_line(yes: bool) => config.syntax.multi_line;
            /// Lets `.` match a line terminator too: the flag `s`.
            dot_matches_new_line(yes: bool) => config.syntax.dot_matches_new_line;
            /// Makes `\r`, `\n` and `\r\n` each end a line, for `.` and for multi-line `^` and `$`:
            /// the flag `R`. Neither anchor then holds between `\r` and `\n`.
            crlf(yes: bool) => config.syntax.crlf;
            /// Sets the byte that ends a line, for `.` and for multi-line `^` and `$`. It is `\n`
            /// by default, and [`crlf`](Self::crlf) overrides it.
            ///
            /// A Unicode `.` is refused when the byte is not ASCII.
            line_terminator(byte: u8) => config.syntax.line_terminator;
            /// Makes `x*` lazy and `x*?` greedy, and likewise every other repeat: the flag `U`.
            swap_greed(yes: bool) => config.syntax.swap_greed;
            /// Skips white space in the pattern, and comments from `#` to the end of the line: the
            /// flag `x`.
            ignore_whitespace(yes: bool) => config.syntax.ignore_whitespace;
            /// Reads `\141` as an octal escape. By default it is refused. Other dialects have their
            /// own rules.
            octal(yes: bool) => config.syntax.octal;
            /// Sets how deeply groups, repeats and classes may nest. The default is 250.
            nest_limit(limit: u32) => config.syntax.nest_limit;
            /// Takes each pattern as plain text, in which no character is special.
            literal(yes: bool) => config.syntax.literal;
            /// Treats the haystack as a sequence of lines, as grep does.
            ///
            /// No match or look-around takes the [line terminator](Self::line_terminator), and
            /// `^`, `$`, `\A`, `\G` and `\z` hold at the edges of every line. With [`crlf`](Self::crlf),
            /// `$` also holds before a `\r` that ends a line.
            within_lines(yes: bool) => config.syntax.within_lines;
            /// Keeps only matches with no word character on either side, as `grep -w` does:
            /// `(?<!\w)(?:pattern)(?!\w)`.
            whole_word(yes: bool) => whole_word;
            /// Keeps only matches that fill a line, as `grep -x` does: `(?m:^)(?:pattern)(?m:$)`.
            /// It overrides [`whole_word`](Self::whole_word).
            whole_line(yes: bool) => whole_line;
        }

        /// Sets about how many bytes the compiled patterns may take. Past it, building fails with
        /// [`Error::CompiledTooBig`](crate::Error::CompiledTooBig).
        ///
        /// The default grows with the length of the patterns, so a long list needs no setting.
        pub fn size_limit(&mut self, bytes: usize) -> &mut Self {
            self.options.config.size_limit = Some(bytes);
            self
        }

        /// Makes searches use only a part of the machinery, so that a fuzzer can compare the parts.
        ///
        /// The lowest two bits of `engine` choose the part, the next lowers the thresholds, and the rest
        /// are the root of the backtracker's fuel.
        #[cfg(fuzzing)]
        pub fn force(&mut self, engine: u8, level: u8) -> &mut Self {
            use $crate::{scan::Level, search::Tier, tuning::Tuning};
            let force = &mut self.options.config.force;
            let fuel = usize::from(engine / 8).pow(2);
            force.engine = [
                Tier::Planned,
                Tier::Dfa,
                Tier::Simulation,
                Tier::Backtracker { fuel },
            ][usize::from(engine % 4)];
            force.tuning = [Tuning::Shipped, Tuning::Eager][usize::from(engine / 4 % 2)];
            force.level = Some(
                [Level::Portable, Level::Narrow, Level::Avx2, Level::Avx512][usize::from(level % 4)],
            );
            self
        }

        /// Sets about how many bytes of DFA states each searching thread may cache.
        ///
        /// It changes the speed of a search, never its answer.
        pub fn dfa_size_limit(&mut self, bytes: usize) -> &mut Self {
            self.options.config.cache_limit = Some(bytes);
            self
        }
    };
    ($($(#[$doc:meta])* $name:ident($value:ident: $type:ty) => $($field:ident).+;)+) => {$(
        $(#[$doc])*
        pub fn $name(&mut self, $value: $type) -> &mut Self {
            self.options.$($field).+ = $value;
            self
        }
    )+};
}
pub(super) use setters;
