//! Patterns with back-references, whose searches may stop at a work limit.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::RangeBounds;

use super::{CaptureMatches, CaptureNames, Captures, Match, Matcher, MatcherBuilder, Search, Text};
use crate::matcher::options::Options;
use crate::syntax::Power;
use crate::{Error, WorkLimitExceeded};

/// A compiled pattern that may have any back-reference, from
/// [`MatcherBuilder::build_backref`].
///
/// Such a pattern cannot be matched in linear time, so a search stops with an error when it reaches
/// the [work limit](MatcherBuilder::work_limit). That never looks like "no match". A pattern that
/// [`Matcher`] takes runs here just as it does there, and its searches never fail.
///
/// ```
/// let doubled = kleene::BackrefMatcher::new(r"\b(\w+) \1\b")?;
/// assert_eq!(doubled.find("it is is so")?.unwrap().as_str(), "is is");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct BackrefMatcher {
    /// Its own searches must not be called unless `is_linear`.
    matcher: Matcher,
    is_linear: bool,
}

impl BackrefMatcher {
    /// Compiles a pattern with the default options. [`MatcherBuilder`] sets others.
    ///
    /// # Errors
    ///
    /// If the pattern is not valid, or is past a limit.
    pub fn new(pattern: &str) -> Result<BackrefMatcher, Error> {
        MatcherBuilder::new(pattern).build_backref()
    }

    pub(super) fn compile(options: &Options) -> Result<BackrefMatcher, Error> {
        let matcher = Matcher::compile(options, Power::Backreferences)?;
        Ok(BackrefMatcher {
            is_linear: !matcher.compiled.engine.syntax().has_backreferences(),
            matcher,
        })
    }

    /// The same pattern as a [`Matcher`], if it can be searched for in linear time.
    ///
    /// ```
    /// use kleene::BackrefMatcher;
    ///
    /// assert!(BackrefMatcher::new(r#"(["']).*?\1"#)?.as_linear().is_some());
    /// assert!(BackrefMatcher::new(r"(\w+)=\1")?.as_linear().is_none());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn as_linear(&self) -> Option<&Matcher> {
        self.is_linear.then_some(&self.matcher)
    }

    /// A search that can be confined to a range, anchored at its start, or made to fill it.
    #[inline]
    pub fn search<'r, 'h>(&'r self, haystack: &'h Text) -> BackrefSearch<'r, 'h> {
        BackrefSearch(self.matcher.search(haystack))
    }

    /// As [`Matcher::is_match`].
    ///
    /// # Errors
    ///
    /// If the search reaches the work limit. The other searches fail in the same way.
    #[inline]
    pub fn is_match(&self, haystack: &Text) -> Result<bool, WorkLimitExceeded> {
        self.search(haystack).is_match()
    }

    /// As [`Matcher::find`].
    #[inline]
    pub fn find<'h>(&self, haystack: &'h Text) -> Result<Option<Match<'h>>, WorkLimitExceeded> {
        self.search(haystack).find()
    }

    /// As [`Matcher::find_iter`]. An error is the last item.
    #[inline]
    pub fn find_iter<'r, 'h>(&'r self, haystack: &'h Text) -> BackrefMatches<'r, 'h> {
        self.search(haystack).find_iter()
    }

    /// As [`Matcher::captures`].
    #[inline]
    pub fn captures<'h>(
        &self,
        haystack: &'h Text,
    ) -> Result<Option<Captures<'h>>, WorkLimitExceeded> {
        self.search(haystack).captures()
    }

    /// As [`Matcher::captures_iter`]. An error is the last item.
    #[inline]
    pub fn captures_iter<'r, 'h>(&'r self, haystack: &'h Text) -> BackrefCaptureMatches<'r, 'h> {
        self.search(haystack).captures_iter()
    }

    /// As [`Matcher::as_str`].
    pub fn as_str(&self) -> &str {
        self.matcher.as_str()
    }

    /// As [`Matcher::capture_names`].
    pub fn capture_names(&self) -> CaptureNames<'_> {
        self.matcher.capture_names()
    }

    /// As [`Matcher::captures_len`].
    pub fn captures_len(&self) -> usize {
        self.matcher.captures_len()
    }
}

impl fmt::Debug for BackrefMatcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("BackrefMatcher")
            .field(&self.as_str())
            .finish()
    }
}

/// A [`Search`] that may stop at the work limit, from [`BackrefMatcher::search`].
#[derive(Clone, Copy, Debug)]
#[must_use = "nothing is searched until a method such as `find` is called"]
pub struct BackrefSearch<'r, 'h>(Search<'r, 'h>);

impl<'r, 'h> BackrefSearch<'r, 'h> {
    /// As [`Search::range`].
    #[inline]
    #[track_caller]
    pub fn range(self, range: impl RangeBounds<usize>) -> Self {
        BackrefSearch(self.0.range(range))
    }

    /// As [`Search::anchored`].
    #[inline]
    pub fn anchored(self) -> Self {
        BackrefSearch(self.0.anchored())
    }

    /// As [`Search::whole`].
    #[inline]
    pub fn whole(self) -> Self {
        BackrefSearch(self.0.whole())
    }

    /// Whether there is a match.
    #[inline]
    pub fn is_match(self) -> Result<bool, WorkLimitExceeded> {
        self.find().map(|found| found.is_some())
    }

    /// The first match.
    #[inline]
    pub fn find(self) -> Result<Option<Match<'h>>, WorkLimitExceeded> {
        self.find_iter().next().transpose()
    }

    /// All matches that do not overlap, from left to right. An error is the last item.
    #[inline]
    pub fn find_iter(self) -> BackrefMatches<'r, 'h> {
        BackrefMatches(self.0.find_iter())
    }

    /// The first match, with its groups.
    #[inline]
    pub fn captures(self) -> Result<Option<Captures<'h>>, WorkLimitExceeded> {
        self.captures_iter().next().transpose()
    }

    /// The matches of [`find_iter`](Self::find_iter), with their groups.
    #[inline]
    pub fn captures_iter(self) -> BackrefCaptureMatches<'r, 'h> {
        BackrefCaptureMatches(self.0.captures_iter())
    }
}

/// Successive matches, from [`BackrefMatcher::find_iter`].
#[derive(Debug)]
pub struct BackrefMatches<'r, 'h>(super::Matches<'r, 'h>);

impl<'h> Iterator for BackrefMatches<'_, 'h> {
    type Item = Result<Match<'h>, WorkLimitExceeded>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        (self.0.next().map(Ok)).or_else(|| self.0.take_error())
    }
}

impl FusedIterator for BackrefMatches<'_, '_> {}

/// Successive matches with their groups, from [`BackrefMatcher::captures_iter`].
#[derive(Debug)]
pub struct BackrefCaptureMatches<'r, 'h>(CaptureMatches<'r, 'h>);

impl<'h> Iterator for BackrefCaptureMatches<'_, 'h> {
    type Item = Result<Captures<'h>, WorkLimitExceeded>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        (self.0.next().map(Ok)).or_else(|| self.0.matches.take_error())
    }
}

impl FusedIterator for BackrefCaptureMatches<'_, '_> {}
