//! Searches that are confined to a range, or anchored.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use super::{CaptureLocations, CaptureMatches, Captures, Match, Matches, Text, as_bytes, quoted};
use crate::matcher::compiled::Compiled;
use crate::matcher::span;
use crate::search::{Anchor, Input};

/// A search of one haystack that can be narrowed before it runs, from
/// [`Matcher::search`](super::Matcher::search).
///
/// Unlike a slice, a range leaves the rest of the haystack in view of `^`, `$`, `\b` and
/// look-around, and offsets still count from the haystack's start.
///
/// ```
/// let number = kleene::regex!(r"\b\d+");
/// let text = "x12 345";
/// assert_eq!(number.search(text).range(1..6).find().unwrap().as_str(), "34");
/// assert!(number.search(text).range(4..).anchored().is_match());
/// assert!(!number.search(text).range(3..).anchored().is_match());
/// ```
#[derive(Clone, Copy)]
#[must_use = "nothing is searched until a method such as `find` is called"]
pub struct Search<'r, 'h> {
    compiled: &'r Compiled,
    haystack: &'h Text,
    input: Input<'h>,
}

impl<'r, 'h> Search<'r, 'h> {
    #[inline]
    pub(super) fn new(compiled: &'r Compiled, haystack: &'h Text) -> Self {
        Search {
            compiled,
            haystack,
            input: Input::new(as_bytes(haystack)),
        }
    }

    /// Keeps matches inside this range of byte offsets.
    ///
    /// # Panics
    ///
    /// If the range ends past the haystack, or starts more than one byte past its own end.
    #[inline]
    #[track_caller]
    pub fn range(mut self, range: impl RangeBounds<usize>) -> Self {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.haystack.len(),
        };
        self.input = Input {
            anchor: self.input.anchor,
            ..span(self.input.haystack, start, end)
        };
        self
    }

    /// Requires the match to start where the range does. In an iterator, each further match must
    /// start where the last one ended.
    #[inline]
    pub fn anchored(mut self) -> Self {
        self.input.anchor = Anchor::Start;
        self
    }

    /// Requires the match to fill the range. Any way of matching will do, so `a|ab` fills `ab`.
    #[inline]
    pub fn whole(mut self) -> Self {
        self.input.anchor = Anchor::Both;
        self
    }

    /// Whether there is a match.
    #[inline]
    pub fn is_match(self) -> bool {
        self.compiled.engine.is_match(self.input)
    }

    /// The first match.
    #[inline]
    pub fn find(self) -> Option<Match<'h>> {
        self.compiled
            .engine
            .find(self.input)
            .map(|found| Match::new(self.haystack, found))
    }

    /// All matches that do not overlap, from left to right.
    #[inline]
    pub fn find_iter(self) -> Matches<'r, 'h> {
        Matches::new(self.compiled, self.haystack, self.input)
    }

    /// The first match, with its groups.
    #[inline]
    pub fn captures(self) -> Option<Captures<'h>> {
        let Search {
            compiled,
            haystack,
            input,
        } = self;
        Captures::find(compiled, haystack, |slots| {
            compiled.engine.captures(input, slots)
        })
    }

    /// The first match, with the offsets of its groups written to `locs`.
    ///
    /// ```
    /// let pair = kleene::regex!(r"(\w)=(\d)");
    /// let mut groups = pair.capture_locations();
    /// pair.search("a=1 b=2").range(4..).anchored().captures_read(&mut groups);
    /// assert_eq!(groups.get(2), Some((6, 7)));
    /// ```
    #[inline]
    pub fn captures_read(self, locs: &mut CaptureLocations) -> Option<Match<'h>> {
        let engine = &self.compiled.engine;
        let found = engine.captures(self.input, locs.slots.fit(engine))?;
        Some(Match::new(self.haystack, found))
    }

    /// The matches of [`find_iter`](Self::find_iter), with their groups.
    #[inline]
    pub fn captures_iter(self) -> CaptureMatches<'r, 'h> {
        CaptureMatches::new(self.compiled, self.haystack, self.input)
    }
}

impl fmt::Debug for Search<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("matcher", self.compiled)
            .field("haystack", &quoted(self.haystack))
            .field("range", &(self.input.start..self.input.end))
            .finish_non_exhaustive()
    }
}
