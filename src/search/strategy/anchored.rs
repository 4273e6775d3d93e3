//! Patterns whose every match lies at one end of the haystack, such as `^\w+|^-` and `\.txt$`.
//!
//! Only that end is read. `(?m)^` and `(?m)$` do not qualify; they lend literals to the prefilter.

use super::{Progress, Step, Strategy};
use crate::alphabet::{Unit, utf8};
use crate::nfa::Origin;
use crate::search::cache::Cache;
use crate::search::input::Want;
use crate::search::prefilter::Candidate;
use crate::search::{Found, Input};
use crate::syntax::PatternId;

/// Every match starts at the start of the haystack.
#[derive(Debug)]
pub(in crate::search) struct AnchoredStart;

impl Strategy for AnchoredStart {
    fn first(&self, input: &Input<'_>) -> Step {
        match input.start {
            0 => Step::Candidate(Candidate::all_from(0)),
            _ => Step::Nothing,
        }
    }

    fn cost(&self, _: &Input<'_>, _: Want, _: bool) -> usize {
        1
    }

    fn horizon(&self, _: &[u8], _: usize) -> usize {
        usize::MAX
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        "anchored-start".into()
    }
}

/// Every match ends near the end of the haystack. The reversed DFA reads from each place where one
/// may end, and so finds the leftmost start.
#[derive(Debug)]
pub(in crate::search) struct AnchoredEnd {
    /// The most bytes after a match.
    pub distance: usize,
    /// Nothing but its bounds need be known of a match.
    pub is_one_regular_pattern: bool,
}

impl AnchoredEnd {
    /// That allows for a line's terminator. Each further byte would be another run.
    pub const MOST_DISTANCE: usize = 2;
}

impl Strategy for AnchoredEnd {
    fn first(&self, _: &Input<'_>) -> Step {
        Step::Undecided
    }

    fn next(&self, input: &Input<'_>, _: &mut Progress, cache: &mut Cache) -> Step {
        let (haystack, unit) = (input.haystack, cache.program.settings.unit);
        let (mut leftmost, mut count) = (usize::MAX, 0);
        let mut last_end = input.end;
        for end in haystack
            .len()
            .saturating_sub(self.distance)
            .max(input.start)..=input.end
        {
            if (unit == Unit::Byte || utf8::split_char(haystack, end).is_none())
                && let Some(start) = cache.read_back(Origin::Here, haystack, input.start..end)
            {
                (leftmost, last_end, count) = (leftmost.min(start), end, count + 1);
            }
        }
        match count {
            0 => Step::Nothing,
            1 if self.is_one_regular_pattern && leftmost < last_end => Step::Match(Found {
                start: leftmost,
                end: last_end,
                pattern: PatternId(0),
            }),
            _ => Step::Candidate(Candidate::all_from(leftmost)),
        }
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        "anchored-end".into()
    }
}
