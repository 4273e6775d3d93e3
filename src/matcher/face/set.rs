//! Many patterns, each of which is matched on its own.

use std::fmt;
use std::sync::Arc;

use super::{FirstMatches, MatcherSetBuilder, OverlappingMatches, SetMatches, Text, as_bytes};
use crate::Error;
use crate::matcher::options::Options;
use crate::matcher::tail;
use crate::search::{Input, SetEngine};
use crate::syntax::Power;

/// A set of patterns, which tells all those that match a haystack.
///
/// Each pattern answers as if it were searched for alone, so matches may overlap. To find the one
/// pattern that matches first, use [`Matcher::new_many`](super::Matcher::new_many).
///
/// A set of tens of thousands of patterns stays fast if each has some text that all its matches
/// contain, because it runs only those whose text occurs.
///
/// ```
/// let rules = kleene::MatcherSet::new([r"\.rs$", "^src/", "^docs/"])?;
/// assert!(rules.matches("src/lib.rs").iter().eq([0, 1]));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone)]
pub struct MatcherSet {
    engine: Arc<SetEngine>,
    patterns: Arc<[String]>,
}

impl MatcherSet {
    /// Compiles the patterns with the default options. [`MatcherSetBuilder`] sets others.
    ///
    /// # Errors
    ///
    /// If the set is past a limit, or a pattern is not valid. The message then gives its number.
    pub fn new<I, S>(patterns: I) -> Result<MatcherSet, Error>
    where
        S: AsRef<str>,
        I: IntoIterator<Item = S>,
    {
        MatcherSetBuilder::new(patterns).build()
    }

    /// The set of no patterns, which matches nothing.
    pub fn empty() -> MatcherSet {
        MatcherSet::new([""; 0]).expect("an empty set has no pattern to refuse")
    }

    pub(super) fn compile(options: &Options) -> Result<MatcherSet, Error> {
        let engine = SetEngine::new(&options.patterns, &options.resolve(Power::Linear))?;
        Ok(MatcherSet {
            engine: Arc::new(engine),
            patterns: Arc::clone(&options.patterns),
        })
    }

    /// Whether any pattern matches. It stops at the first that does.
    #[inline]
    pub fn is_match(&self, haystack: &Text) -> bool {
        self.is_match_at(haystack, 0)
    }

    /// [`is_match`](Self::is_match) from an offset, with the text before it still in view.
    ///
    /// # Panics
    ///
    /// If `start` is greater than `haystack.len() + 1`.
    #[inline]
    #[track_caller]
    pub fn is_match_at(&self, haystack: &Text, start: usize) -> bool {
        self.engine.is_match(tail(as_bytes(haystack), start))
    }

    /// Which patterns match.
    #[inline]
    pub fn matches(&self, haystack: &Text) -> SetMatches {
        self.matches_at(haystack, 0)
    }

    /// [`matches`](Self::matches) from an offset, with the text before it still in view.
    ///
    /// # Panics
    ///
    /// If `start` is greater than `haystack.len() + 1`.
    #[inline]
    #[track_caller]
    pub fn matches_at(&self, haystack: &Text, start: usize) -> SetMatches {
        let matched = self.engine.matches(tail(as_bytes(haystack), start));
        SetMatches {
            matched,
            len: self.len(),
        }
    }

    /// The first match of each pattern that has one, in the order of the patterns.
    ///
    /// ```
    /// let set = kleene::MatcherSet::new([r"\d+", "x", "[a-c]+"])?;
    /// let found = set.find_each("abc 12 cab").map(|m| (m.pattern(), m.as_str()));
    /// assert!(found.eq([(0, "12"), (2, "abc")]));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn find_each<'s, 'h>(&'s self, haystack: &'h Text) -> FirstMatches<'s, 'h> {
        let patterns = self
            .engine
            .matches(Input::new(as_bytes(haystack)))
            .into_iter();
        FirstMatches {
            engine: &self.engine,
            haystack,
            patterns,
        }
    }

    /// Every span that any pattern can match, whatever its greed and however they overlap.
    ///
    /// They come in order of their ends, then of their patterns, then from short to long. Unlike
    /// every other search, this may take time quadratic in the haystack: `a+` has that many matches.
    /// For a pattern with an atomic group, `\K` or the like, these are the spans that it matches
    /// whole, and checking one takes time linear in its length.
    ///
    /// ```
    /// let set = kleene::MatcherSet::new(["aba", "abb", "bab"])?;
    /// let found = set.find_overlapping_iter("ababb").map(|m| (m.pattern(), m.range()));
    /// assert!(found.eq([(0, 0..3), (2, 1..4), (1, 2..5)]));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn find_overlapping_iter<'s, 'h>(
        &'s self,
        haystack: &'h Text,
    ) -> OverlappingMatches<'s, 'h> {
        OverlappingMatches {
            haystack,
            matches: self.engine.overlapping(as_bytes(haystack)),
        }
    }

    /// How many patterns there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.patterns.len()
    }

    /// Whether there are no patterns.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    /// The patterns as they were given. A pattern's number is its place here.
    #[inline]
    pub fn patterns(&self) -> &[String] {
        &self.patterns
    }

    // `regex` has these two without documenting them, so programs may use them.

    #[doc(hidden)]
    pub fn matches_read_at(&self, matches: &mut [bool], haystack: &Text, start: usize) -> bool {
        let found = self.matches_at(haystack, start);
        found.iter().for_each(|pattern| matches[pattern] = true);
        found.matched_any()
    }

    #[doc(hidden)]
    pub fn read_matches_at(&self, matches: &mut [bool], haystack: &Text, start: usize) -> bool {
        self.matches_read_at(matches, haystack, start)
    }
}

impl Default for MatcherSet {
    fn default() -> MatcherSet {
        MatcherSet::empty()
    }
}

impl fmt::Debug for MatcherSet {
    /// As in `regex`, since programs that switch have it in their messages and snapshots.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RegexSet({:?})", self.patterns())
    }
}
