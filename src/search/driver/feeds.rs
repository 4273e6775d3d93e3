//! What lets the backtracker go from one candidate to the next without leaving its loop.

use crate::backtrack::{self, Feed};
use crate::search::Input;
use crate::search::input::Batch;
use crate::search::plan::Plan;
use crate::search::prefilter::{Candidate, Prefilter, Progress};
use crate::search::strategy::Step;

/// A batch ends after so many, in case they are too many to pay.
const MOST_CANDIDATES: usize = 256;

/// The further candidates of a lone search in a short span. The strategy is asked afresh for each.
pub(super) struct Afresh<'a> {
    pub plan: &'a Plan,
    pub input: &'a Input<'a>,
}

impl Feed for Afresh<'_> {
    fn starts(&mut self, from: usize) -> Option<(usize, usize)> {
        let Afresh { plan, input } = *self;
        (from <= input.end).then_some(())?;
        let start = plan.after(input.haystack, from - 1).min(input.end);
        let candidate = match plan.strategy.first(&Input { start, ..*input }) {
            Step::Nothing => return None,
            Step::Candidate(candidate) => candidate,
            Step::Match(_) | Step::Undecided => Candidate::all_from(start),
        };
        Some((candidate.floor, plan.last_start(input, candidate).0))
    }
}

/// Where the starts of a batch come from.
pub(super) enum Source<'a> {
    /// All before this position.
    Before(usize),
    /// The candidates in a text that may go on.
    Prefilter(&'a Prefilter, &'a [u8], &'a mut Progress),
}

/// Gathers a batch. All matches or none must be empty, and none may depend on where its search starts.
pub(super) struct Gatherer<'a> {
    pub source: Source<'a>,
    pub batch: &'a mut Batch,
    pub is_always_empty: bool,
    /// Where to search on.
    pub resume: usize,
    /// How often it has been asked for starts.
    pub asked: usize,
}

impl Feed for Gatherer<'_> {
    fn starts(&mut self, from: usize) -> Option<(usize, usize)> {
        (self.resume, self.asked) = (self.resume.max(from), self.asked + 1);
        (self.asked <= MOST_CANDIDATES).then_some(())?;
        match &mut self.source {
            Source::Before(end) => (self.resume < *end).then(|| (self.resume, *end - 1)),
            Source::Prefilter(prefilter, text, progress) => {
                let (floor, until) = prefilter.next_in_prefix(text, self.resume, progress);
                self.resume = floor;
                Some((floor, until?))
            }
        }
    }

    fn take(&mut self, found: backtrack::Found) -> bool {
        // If a `\K` has made a match empty, the iterator must know.
        let fits =
            self.batch.len() < Batch::CAPACITY && (found.start < found.end || self.is_always_empty);
        if fits {
            self.batch.push(found.into());
            self.resume = found.end + usize::from(self.is_always_empty);
        }
        fits
    }
}
