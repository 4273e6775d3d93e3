//! Strategies: what the shape of the patterns lets a search know without reading every byte.
//!
//! A strategy either finds a match itself or names the next [`Candidate`], a range of places where
//! one may start. It is sound if no match starts in what it passes over. To add one, implement
//! [`Strategy`] in a file here and give it a line in the planner.

mod anchored;
mod dictionary;
mod edges;
mod literals;
mod markers;
mod prefixes;
mod required;
mod runs;
mod spelling;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

pub(super) use anchored::{AnchoredEnd, AnchoredStart};
pub(super) use dictionary::Dictionary;
pub(super) use markers::Markers;
pub(super) use prefixes::for_literals;
pub(super) use required::Required;
pub(super) use runs::Runs;

use super::ahead::Batch;
use super::cache::Cache;
use super::input::Want;
use super::prefilter::{self, Candidate, Prefilter};
use super::{Found, Input};
use crate::scan::{Scanner, Screen};

/// In steps of the DFA: what a scan of a short text costs, and a hit in it. It passes so many bytes in a step.
const COST_OF_SCAN: usize = 8;
const COST_OF_HIT: usize = 8;
const BYTES_PER_STEP: usize = 32;

/// What a strategy says of a span.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Nothing,
    /// The leftmost match.
    Match(Found),
    Candidate(Candidate),
    /// Only [`Strategy::next`] can tell.
    Undecided,
}

/// What the strategy has learnt of one haystack. It serves searches that move forward in it.
#[derive(Debug, Default)]
pub(super) struct Progress {
    stretch: literals::Fallback,
    pub prefilter: prefilter::Progress,
    masks: runs::Masks,
}

impl Progress {
    /// The progress for other text of the same kind.
    pub fn without_text(&self) -> Progress {
        let mut progress = Progress::default();
        progress.prefilter.pace = self.prefilter.pace.without_candidates();
        progress
    }
}

/// Every input is unanchored, and has no more start than end.
pub(super) trait Strategy: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The step of a search that has no cache yet. Most searches of short lines end here.
    fn first(&self, input: &Input<'_>) -> Step;

    /// The same, but a match need only be right in its end, which should be the earliest.
    fn first_end(&self, input: &Input<'_>) -> Step {
        self.first(input)
    }

    /// The same, but a match may have any bounds.
    fn any(&self, input: &Input<'_>) -> Step {
        self.first_end(input)
    }

    /// What such a step is guessed to cost on a short text, in steps of the DFA. Unless `is_hit`, it
    /// is [`Step::Nothing`].
    fn cost(&self, input: &Input<'_>, _: Want, is_hit: bool) -> usize {
        // A prefilter must also work out the candidate.
        let hits = usize::from(is_hit) * (1 + usize::from(self.prefilter().is_some()));
        let scanner = (self.prefilter().map(|it| &it.scanner)).or(self.exact_scanner());
        let weight = scanner.map_or(0, Scanner::weight);
        COST_OF_SCAN + weight + input.end * (1 + weight / 4) / BYTES_PER_STEP + hits * COST_OF_HIT
    }

    /// Never [`Step::Undecided`]. The span splits no symbol.
    fn next(&self, input: &Input<'_>, _: &mut Progress, _: &mut Cache) -> Step {
        self.first(input)
    }

    /// For a text that may go on: what [`Self::next`] says from `at` on holds for the matches that
    /// start before the position returned, whatever follows.
    fn horizon(&self, _text: &[u8], at: usize) -> usize {
        at
    }

    /// The prefilter that names its candidates, if one does.
    fn prefilter(&self) -> Option<&Prefilter> {
        None
    }

    /// The scanner whose needles are the matches, whatever stands around them.
    fn exact_scanner(&self) -> Option<&Scanner> {
        None
    }

    /// A scanner of which every match has a needle, from its start to the end of its own haystack.
    fn row_scanner(&self) -> Option<&Scanner> {
        (self.exact_scanner()).or_else(|| self.prefilter()?.row_scanner())
    }

    /// A screen by that scanner's needles, for texts like these.
    fn screen(&self, texts: &[&[u8]]) -> Option<Screen> {
        self.row_scanner()?.screen(texts)
    }

    /// Whether [`Self::fill`] can find matches.
    fn fills(&self) -> bool {
        false
    }

    /// Adds to the empty batch the first matches of a text that may go on after the span, as far as
    /// they are certain. Returns where to search on. None of them is empty.
    fn fill(&self, input: &Input<'_>, _: &mut Progress, _: &mut Batch) -> usize {
        input.start
    }

    /// The strategy's name, and those of its kernels.
    #[cfg(test)]
    fn describe(&self) -> String;
}

/// For patterns of which nothing is known: a match may start anywhere.
#[derive(Debug)]
pub(super) struct Everywhere;

impl Strategy for Everywhere {
    fn first(&self, input: &Input<'_>) -> Step {
        Step::Candidate(Candidate::all_from(input.start))
    }

    fn cost(&self, _: &Input<'_>, _: Want, _: bool) -> usize {
        1
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        "everywhere".into()
    }
}
