//! Which patterns of a set matched, and where.

use std::fmt;
use std::iter::FusedIterator;
use std::slice;

use super::{Match, Text, as_bytes};
use crate::search::{Overlapping, PatternList, SetEngine};
use crate::syntax::PatternId;

/// Which patterns matched, from [`MatcherSet::matches`](super::MatcherSet::matches).
///
/// Iterating gives their numbers in increasing order.
#[derive(Clone, Debug)]
pub struct SetMatches {
    /// Sorted. A list costs nothing for the many patterns that did not match, as bits would.
    pub(super) matched: PatternList,
    pub(super) len: usize,
}

impl SetMatches {
    /// Whether any pattern matched.
    #[inline]
    pub fn matched_any(&self) -> bool {
        !self.matched.is_empty()
    }

    /// Whether every pattern matched.
    #[inline]
    pub fn matched_all(&self) -> bool {
        self.matched.len() == self.len
    }

    /// Whether there is a pattern with this number, and it matched.
    #[inline]
    pub fn matched(&self, index: usize) -> bool {
        u32::try_from(index).is_ok_and(|id| self.matched.binary_search(&PatternId(id)).is_ok())
    }

    /// How many patterns the set has, whether they matched or not.
    #[inline]
    #[expect(
        clippy::len_without_is_empty,
        reason = "it would be taken for `!matched_any()`"
    )]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The numbers of the patterns that matched, in increasing order.
    #[inline]
    pub fn iter(&self) -> SetMatchesIter<'_> {
        SetMatchesIter(self.matched.iter())
    }
}

impl IntoIterator for SetMatches {
    type Item = usize;
    type IntoIter = SetMatchesIntoIter;

    #[inline]
    fn into_iter(self) -> SetMatchesIntoIter {
        SetMatchesIntoIter(self.matched.into_iter())
    }
}

impl<'a> IntoIterator for &'a SetMatches {
    type Item = usize;
    type IntoIter = SetMatchesIter<'a>;

    #[inline]
    fn into_iter(self) -> SetMatchesIter<'a> {
        self.iter()
    }
}

/// The numbers of the patterns that matched, from a borrowed [`SetMatches`].
#[derive(Clone, Debug)]
pub struct SetMatchesIter<'a>(slice::Iter<'a, PatternId>);

/// The numbers of the patterns that matched, from an owned [`SetMatches`].
#[derive(Debug)]
pub struct SetMatchesIntoIter(<PatternList as IntoIterator>::IntoIter);

macro_rules! pattern_numbers {
    ($($iterator:ty),+) => {$(
        impl Iterator for $iterator {
            type Item = usize;

            #[inline]
            fn next(&mut self) -> Option<usize> {
                self.0.next().map(|id| id.0 as usize)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl DoubleEndedIterator for $iterator {
            #[inline]
            fn next_back(&mut self) -> Option<usize> {
                self.0.next_back().map(|id| id.0 as usize)
            }
        }

        impl FusedIterator for $iterator {}
    )+};
}
pattern_numbers!(SetMatchesIter<'_>, SetMatchesIntoIter);

/// The first match of each pattern, from [`MatcherSet::find_each`](super::MatcherSet::find_each).
pub struct FirstMatches<'s, 'h> {
    pub(super) engine: &'s SetEngine,
    pub(super) haystack: &'h Text,
    pub(super) patterns: <PatternList as IntoIterator>::IntoIter,
}

impl<'h> Iterator for FirstMatches<'_, 'h> {
    type Item = Match<'h>;

    fn next(&mut self) -> Option<Match<'h>> {
        let pattern = self.patterns.next()?;
        let found = self.engine.find(pattern, as_bytes(self.haystack));
        let found = found.expect("a pattern that matches has a first match");
        Some(Match::new(self.haystack, found))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.patterns.size_hint()
    }
}

impl ExactSizeIterator for FirstMatches<'_, '_> {}
impl FusedIterator for FirstMatches<'_, '_> {}

impl fmt::Debug for FirstMatches<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FirstMatches").finish_non_exhaustive()
    }
}

/// Every match of every pattern, from
/// [`MatcherSet::find_overlapping_iter`](super::MatcherSet::find_overlapping_iter).
pub struct OverlappingMatches<'s, 'h> {
    pub(super) haystack: &'h Text,
    pub(super) matches: Overlapping<'s, 'h>,
}

impl<'h> Iterator for OverlappingMatches<'_, 'h> {
    type Item = Match<'h>;

    #[inline]
    fn next(&mut self) -> Option<Match<'h>> {
        self.matches
            .next()
            .map(|found| Match::new(self.haystack, found))
    }
}

impl FusedIterator for OverlappingMatches<'_, '_> {}

impl fmt::Debug for OverlappingMatches<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OverlappingMatches").finish_non_exhaustive()
    }
}
