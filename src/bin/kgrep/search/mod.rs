//! Searches the inputs, on several threads.
//!
//! Every block goes through three stages: [`select`] finds its lines, knowing nothing of other
//! blocks; [`progress`] places it after them; then it is printed. Only the second stage has to
//! happen in order, and it is tiny, so one file can be [`split`] between threads.

mod crew;
mod file;
mod progress;
mod relay;
mod select;
mod split;

use std::num::NonZeroUsize;

pub use crew::search_all;
pub use progress::Step;
pub use select::Hit;

use crate::input::block::Framing;
use crate::input::encoding::Decoding;

/// What is said about each input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report {
    Lines,
    Count,
    NameIfSelected,
    NameIfNone,
    Nothing,
}

/// What is done with an input from the window that holds its first NUL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// Say whether it matches, but print no more lines.
    Announce,
    /// Go on printing.
    Print,
    /// Stop, and take it that no line is selected.
    NoMatch,
    /// The same, and leave it out of counts and lists.
    Omit,
}

#[derive(Debug)]
pub struct SearchOptions {
    pub report: Report,
    pub invert: bool,
    /// `-m`.
    pub max_count: Option<u64>,
    /// Lines of context. Both are 0 unless lines are printed.
    pub before: u64,
    pub after: u64,
    pub framing: Framing,
    pub decoding: Decoding,
    pub binary_if_named: Binary,
    pub binary_if_found: Binary,

    /// Matches, bytes and time are totalled.
    pub keeps_stats: bool,
    pub line_buffered: bool,
    /// `-s`.
    pub silent: bool,
    pub threads: Option<NonZeroUsize>,
}

impl SearchOptions {
    /// How many selected lines settle all that is asked about an input.
    fn limit(&self) -> u64 {
        let limit = self.max_count.unwrap_or(u64::MAX);
        match self.report {
            Report::Lines | Report::Count => limit,
            _ if self.keeps_stats => limit,
            _ => limit.min(1),
        }
    }

    /// Whether it matters where the selected lines are, and not only how many.
    fn lists_lines(&self) -> bool {
        self.report != Report::Count || self.max_count.is_some() || self.keeps_stats
    }
}
