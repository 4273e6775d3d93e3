//! What lets the backtracker go from one candidate to the next without leaving its loop.

use crate::backtrack::Feed;
use crate::search::Input;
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
    /// These alone, of all before this position.
    Places(&'a [usize], usize),
    /// The candidates in a text that may go on.
    Prefilter(&'a Prefilter, &'a [u8], &'a mut Progress),
}

/// Follows a batch through its starts. All matches or none must be empty, and none may depend on where its
/// search starts.
pub(super) struct Gatherer<'a> {
    pub source: Source<'a>,
    /// Where to search on.
    pub resume: usize,
    /// How often it has been asked for starts.
    pub asked: usize,
}

impl Gatherer<'_> {
    /// The starts to set up a search with.
    pub fn first_starts(&mut self) -> Option<(usize, usize)> {
        if let Source::Places(places, _) = self.source
            && let Some(&place) = places.iter().find(|&&place| place >= self.resume)
        {
            self.resume = place;
            return Some((place, place));
        }
        self.starts(0)
    }
}

impl Feed for Gatherer<'_> {
    fn starts(&mut self, from: usize) -> Option<(usize, usize)> {
        (self.resume, self.asked) = (self.resume.max(from), self.asked + 1);
        (self.asked <= MOST_CANDIDATES).then_some(())?;
        match &mut self.source {
            Source::Before(end) => (self.resume < *end).then(|| (self.resume, *end - 1)),
            Source::Places(_, end) => {
                self.resume = self.resume.max(*end);
                None
            }
            Source::Prefilter(prefilter, text, progress) => {
                let (floor, until) = prefilter.next_in_prefix(text, self.resume, progress);
                self.resume = floor;
                Some((floor, until?))
            }
        }
    }
}
