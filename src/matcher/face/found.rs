//! One match.

use std::fmt;
use std::ops::Range;

use super::{TEXT_LABEL, Text, quoted};
use crate::search::Found;
use crate::syntax::PatternId;

/// The part of a haystack that a pattern, or one of its groups, matched.
///
/// Offsets count bytes from the start of the haystack. In a `str` they never split a character.
///
/// ```
/// let found = kleene::regex!(r"\d+").find("größe 42").unwrap();
/// assert_eq!((found.range(), found.as_str()), (8..10, "42"));
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Match<'h> {
    haystack: &'h Text,
    start: usize,
    end: usize,
    pattern: PatternId,
}

impl<'h> Match<'h> {
    #[inline]
    pub(super) fn new(
        haystack: &'h Text,
        Found {
            start,
            end,
            pattern,
        }: Found,
    ) -> Match<'h> {
        Match {
            haystack,
            start,
            end,
            pattern,
        }
    }

    #[inline]
    pub(in crate::matcher) fn text(&self) -> &'h Text {
        &self.haystack[self.range()]
    }

    /// The offset of the first byte.
    #[inline]
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset just past the last byte.
    #[inline]
    pub fn end(&self) -> usize {
        self.end
    }

    /// `start()..end()`.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The length in bytes.
    #[inline]
    pub fn len(&self) -> usize {
        self.end - self.start
    }

    /// Whether the length is zero.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    /// Which pattern of the list matched, counting from 0.
    #[inline]
    pub fn pattern(&self) -> usize {
        self.pattern.0 as usize
    }
}

impl fmt::Debug for Match<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Match");
        fields.field("start", &self.start).field("end", &self.end);
        fields.field(TEXT_LABEL, &quoted(self.text()));
        // A lone pattern's match prints as it does in `regex`, which snapshot tests rely on.
        if self.pattern() != 0 {
            fields.field("pattern", &self.pattern());
        }
        fields.finish()
    }
}

impl<'h> From<Match<'h>> for &'h Text {
    #[inline]
    fn from(found: Match<'h>) -> &'h Text {
        found.text()
    }
}

impl From<Match<'_>> for Range<usize> {
    #[inline]
    fn from(found: Match<'_>) -> Range<usize> {
        found.range()
    }
}
