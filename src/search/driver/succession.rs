//! Where the search after a match starts, and which empty matches count.

use crate::search::Found;
use crate::search::plan::Plan;
use crate::syntax::Iteration;

#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct Succession {
    /// Where the next search starts.
    pub start: usize,
    /// An empty match there does not count, and a less preferred one that is not empty does.
    pub not_empty: bool,
    /// An empty match here is passed over, with all that it outranks.
    last_end: usize,
}

impl Succession {
    /// The start once no match can come.
    pub const OVER: usize = usize::MAX;

    #[inline]
    pub fn new(start: usize) -> Succession {
        Succession {
            start,
            not_empty: false,
            last_end: usize::MAX,
        }
    }

    /// Moves past a match, and says whether it counts.
    #[inline]
    pub fn keep(&mut self, plan: &Plan, haystack: &[u8], found: Found) -> bool {
        let is_empty = found.start == found.end;
        let is_perl = is_empty && plan.program.syntax.conventions.iteration == Iteration::Perl;
        let touches = found.end == self.last_end && !is_perl;
        if is_empty && (touches || plan.splits_character(haystack, found.end)) {
            (self.start, self.not_empty) = (found.end + 1, false);
            return false;
        }
        (self.start, self.last_end, self.not_empty) = (found.end, found.end, is_perl);
        true
    }

    /// Whether the last match ended at `at`.
    pub fn ended_at(&self, at: usize) -> bool {
        self.last_end == at
    }

    /// Notes that no further match starts before `at`.
    #[inline]
    pub fn skip_to(&mut self, at: usize) {
        self.not_empty &= at == self.start;
        self.start = at;
    }

    /// Notes that the text has lost its first `count` bytes.
    pub fn shift(&mut self, count: usize) {
        if self.start != Succession::OVER {
            self.not_empty &= self.start >= count;
            self.start = self.start.saturating_sub(count);
        }
        self.last_end = self.last_end.checked_sub(count).unwrap_or(usize::MAX);
    }
}
