//! What a search is given, and what it finds.

use crate::syntax::PatternId;

/// Which ends of the span a match must touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    None,
    Start,
    /// The span matches whole, by the most preferred path that does so.
    Both,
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

    /// The haystack up to the end of the span.
    #[inline]
    pub(super) fn text(&self) -> &'h [u8] {
        &self.haystack[..self.end]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Found {
    pub start: usize,
    pub end: usize,
    pub pattern: PatternId,
}

/// Successive matches that were found ahead of the caller, which spreads the fixed cost of a search.
#[derive(Debug, Default)]
pub(super) struct Batch {
    matches: Vec<Found>,
    taken: usize,
}

impl Batch {
    /// More would save little, and delay the first of them.
    pub const CAPACITY: usize = 64;

    #[inline]
    pub fn clear(&mut self) {
        self.matches.clear();
        self.taken = 0;
    }

    /// Adds a match, and says whether there is room for another.
    #[inline]
    pub fn push(&mut self, found: Found) -> bool {
        self.matches.push(found);
        self.matches.len() < Batch::CAPACITY
    }

    pub fn extend(&mut self, matches: impl Iterator<Item = Found>) {
        self.matches.extend(matches);
    }

    pub fn set_start(&mut self, index: usize, start: usize) {
        self.matches[index].start = start;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Found> {
        let found = *self.matches.get(self.taken)?;
        self.taken += 1;
        Some(found)
    }
}
