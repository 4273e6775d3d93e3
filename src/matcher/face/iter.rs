//! Iterators over the matches in a haystack, and over what lies between them.

use std::fmt;
use std::iter::FusedIterator;

use super::{Captures, Match, Text, quoted};
use crate::WorkLimitExceeded;
use crate::matcher::compiled::Compiled;
use crate::search::{Finder, Input};

/// Successive matches, from [`Matcher::find_iter`](super::Matcher::find_iter).
pub struct Matches<'r, 'h> {
    haystack: &'h Text,
    finder: Finder<'r, 'h>,
}

impl<'r, 'h> Matches<'r, 'h> {
    #[inline]
    pub(super) fn new(compiled: &'r Compiled, haystack: &'h Text, input: Input<'h>) -> Self {
        Matches {
            haystack,
            finder: compiled.engine.iter(input),
        }
    }

    /// The error, once, if the iteration has ended at the work limit.
    pub(super) fn take_error<T>(&mut self) -> Option<Result<T, WorkLimitExceeded>> {
        (self.finder.take_exhaustion()).then_some(Err(WorkLimitExceeded))
    }
}

impl<'h> Iterator for Matches<'_, 'h> {
    type Item = Match<'h>;

    #[inline]
    fn next(&mut self) -> Option<Match<'h>> {
        self.finder
            .next()
            .map(|found| Match::new(self.haystack, found))
    }

    #[inline]
    fn count(self) -> usize {
        self.finder.count()
    }
}

impl FusedIterator for Matches<'_, '_> {}

impl fmt::Debug for Matches<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches")
            .field("haystack", &quoted(self.haystack))
            .finish_non_exhaustive()
    }
}

/// Successive matches with their groups, from
/// [`Matcher::captures_iter`](super::Matcher::captures_iter).
#[derive(Debug)]
pub struct CaptureMatches<'r, 'h> {
    compiled: &'r Compiled,
    pub(super) matches: Matches<'r, 'h>,
}

impl<'r, 'h> CaptureMatches<'r, 'h> {
    #[inline]
    pub(super) fn new(compiled: &'r Compiled, haystack: &'h Text, input: Input<'h>) -> Self {
        CaptureMatches {
            compiled,
            matches: Matches::new(compiled, haystack, input),
        }
    }

    /// Like `next`, but overwrites the previous item instead of making another.
    #[inline]
    pub(super) fn next_into(&mut self, captures: &mut Captures<'h>) -> Option<()> {
        captures.advance(self.compiled, |slots| {
            self.matches.finder.next_captures(slots)
        })
    }
}

impl<'h> Iterator for CaptureMatches<'_, 'h> {
    type Item = Captures<'h>;

    #[inline]
    fn next(&mut self) -> Option<Captures<'h>> {
        let Matches { haystack, finder } = &mut self.matches;
        Captures::find(self.compiled, haystack, |slots| finder.next_captures(slots))
    }

    #[inline]
    fn count(self) -> usize {
        self.matches.count()
    }
}

impl FusedIterator for CaptureMatches<'_, '_> {}

/// The parts between matches, from [`Matcher::split`](super::Matcher::split).
#[derive(Debug)]
pub struct Split<'r, 'h> {
    matches: Matches<'r, 'h>,
    /// Where the next part starts, until the last one has been given.
    start: Option<usize>,
}

impl<'r, 'h> Split<'r, 'h> {
    #[inline]
    pub(super) fn new(matches: Matches<'r, 'h>) -> Self {
        Split {
            matches,
            start: Some(0),
        }
    }

    #[inline]
    fn rest(&mut self) -> Option<&'h Text> {
        Some(&self.matches.haystack[self.start.take()?..])
    }
}

impl<'h> Iterator for Split<'_, 'h> {
    type Item = &'h Text;

    #[inline]
    fn next(&mut self) -> Option<&'h Text> {
        let start = self.start?;
        let Some(separator) = self.matches.next() else {
            return self.rest();
        };
        self.start = Some(separator.end());
        Some(&self.matches.haystack[start..separator.start()])
    }
}

impl FusedIterator for Split<'_, '_> {}

/// A bounded number of parts between matches, from [`Matcher::splitn`](super::Matcher::splitn).
#[derive(Debug)]
pub struct SplitN<'r, 'h> {
    pub(super) parts: Split<'r, 'h>,
    pub(super) remaining: usize,
}

impl<'h> Iterator for SplitN<'_, 'h> {
    type Item = &'h Text;

    #[inline]
    fn next(&mut self) -> Option<&'h Text> {
        self.remaining = self.remaining.checked_sub(1)?;
        if self.remaining == 0 {
            self.parts.rest()
        } else {
            self.parts.next()
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.remaining))
    }
}

impl FusedIterator for SplitN<'_, '_> {}
