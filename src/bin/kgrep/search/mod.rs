//! Searches the inputs, on several threads.
//!
//! Every block goes through three stages: [`select`] finds its lines and sums it up, knowing nothing
//! of other blocks; [`progress`] places it after them; then it is printed. Only the second stage has
//! to happen in order, and it is tiny, so one file can be [`split`] between threads. Matches that
//! cross lines are found by [`multiline`], which chooses where each block ends.

mod advice;
mod file;
mod multiline;
mod open;
mod progress;
mod report;
mod select;
mod sequencer;
mod split;
mod workers;

use std::num::NonZeroUsize;

pub use progress::Step;
pub use select::Hit;
pub use workers::search_all;

use crate::input::archive::Archives;
use crate::input::block::{Framing, Nuls};
use crate::input::encoding::Decoding;
use crate::input::preprocessor::Preprocessor;

/// What is said about each input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report {
    Lines,
    Count,
    CountMatches,
    NameIfSelected,
    NameIfNone,
    /// Its name, without a search.
    Name,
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
    /// Stop. Unless a line has been selected, leave the input out of counts and lists.
    Stop,
}

/// How an input is found to be binary, and what follows from that.
#[derive(Clone, Copy, Debug)]
pub struct BinaryRule {
    pub action: Binary,
    pub nuls: Nuls,
    /// Past the first window, only a NUL in a selected line counts.
    pub samples: bool,
}

#[derive(Debug)]
pub struct SearchOptions {
    pub report: Report,
    /// Nothing is printed, and the run ends at the first success.
    pub quiet: bool,
    /// Under [`Report::NameIfNone`] a name is a success, and a selected line is not.
    pub succeeds_by_name: bool,
    pub invert: bool,
    /// `-m`.
    pub max_count: Option<u64>,
    /// A line of context that only `-m` kept from being selected is shown as selected.
    pub selects_past_limit: bool,
    /// The search of an input ends with its first run of selected lines.
    pub stops_at_gap: bool,
    /// Lines of context. Both are 0 unless lines are printed.
    pub before: u64,
    pub after: u64,
    /// The lines before the first selected one are all context too.
    pub passthru: bool,
    /// Each input's [`BinaryRule`] says what a NUL is.
    pub framing: Framing,
    pub decoding: Decoding,
    pub archives: Archives,
    pub preprocessor: Option<Preprocessor>,
    pub binary_if_piped: BinaryRule,
    pub binary_if_named: BinaryRule,
    pub binary_if_found: BinaryRule,
    /// The file that output goes to is passed over in a tree, and is not an error.
    pub skips_output: bool,

    /// Matches, bytes and time are totalled.
    pub keeps_stats: bool,
    pub line_buffered: bool,
    /// Nothing is said about inputs that cannot be searched.
    pub silent: bool,
    /// Say what is probably wrong with an input that gives no match.
    pub advises: bool,
    pub threads: Option<NonZeroUsize>,
}

impl SearchOptions {
    /// How many selected lines settle all that is asked about an input.
    fn limit(&self) -> u64 {
        let limit = self.max_count.unwrap_or(u64::MAX);
        match self.report {
            Report::Lines | Report::Count | Report::CountMatches => limit,
            _ if self.keeps_stats => limit,
            _ => limit.min(1),
        }
    }

    /// Whether it matters where the selected lines are, and not only how many.
    fn lists_lines(&self) -> bool {
        self.report != Report::Count
            || self.max_count.is_some()
            || self.keeps_stats
            || self.stops_at_gap
    }
}
