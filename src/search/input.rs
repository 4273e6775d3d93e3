//! What a search is given, and what it finds.

use std::num::NonZeroUsize;

pub(crate) use crate::nfa::Found;
use crate::syntax::PatternId;

/// Which ends of the span a match must touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    None,
    Start,
    /// The span matches whole, by the most preferred path that does so.
    Both,
}

/// How much of a match the caller needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Want {
    /// The leftmost match.
    Match,
    /// Whether there is one.
    Existence,
    /// The end of some match, found with as little reading as possible.
    EarliestEnd,
    /// The next place where any match ends. The run is suspended there.
    EveryEnd,
}

/// A span to search, in a haystack that assertions see all of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input<'h> {
    pub haystack: &'h [u8],
    /// If this is past `end`, nothing matches.
    pub start: usize,
    /// At most the haystack's length.
    pub end: usize,
    pub anchor: Anchor,
}

impl<'h> Input<'h> {
    #[inline]
    pub fn new(haystack: &[u8]) -> Input<'_> {
        Input {
            haystack,
            start: 0,
            end: haystack.len(),
            anchor: Anchor::None,
        }
    }

    #[inline]
    pub(super) fn is_whole(&self) -> bool {
        self.start == 0 && self.end == self.haystack.len()
    }

    /// The haystack up to the end of the span.
    #[inline]
    pub(super) fn text(&self) -> &'h [u8] {
        &self.haystack[..self.end]
    }
}

/// The ends of a match in a form that a function returns in registers, which spares a [`Found`] its stall.
#[derive(Clone, Copy)]
pub(super) struct Bounds(usize, NonZeroUsize);

impl Bounds {
    /// Leaves the match's pattern in `pattern`.
    #[inline]
    pub fn of(found: Found, pattern: &mut PatternId) -> Option<Bounds> {
        *pattern = found.pattern;
        Some(Bounds(found.start, NonZeroUsize::new(found.end + 1)?))
    }

    /// The match that `search` finds.
    #[inline(always)]
    pub fn found(search: impl FnOnce(&mut PatternId) -> Option<Bounds>) -> Option<Found> {
        let mut pattern = PatternId(0);
        search(&mut pattern).map(|bounds| bounds.of_pattern(pattern))
    }

    #[inline]
    pub fn of_pattern(self, pattern: PatternId) -> Found {
        Found {
            start: self.0,
            pattern,
            end: self.1.get() - 1,
        }
    }
}
