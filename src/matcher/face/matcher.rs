//! The compiled pattern, and its searches.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::{
    CaptureLocations, CaptureMatches, CaptureNames, Captures, Match, MatcherBuilder, Matches,
    Search, Split, SplitN, Text, as_bytes,
};
use crate::matcher::compiled::{Compiled, Slots};
use crate::matcher::options::Options;
use crate::matcher::tail;
use crate::syntax::Power;
use crate::{Error, Partial};

/// A compiled pattern, or a list of patterns that are searched for at once.
///
/// A search finds the match that starts leftmost, anywhere in the haystack. Among those it prefers
/// the earlier branch and the greedier repeat, as Perl does. Its time is at most proportional to
/// the size of the pattern times the length of the haystack, and so is that of a whole iterator.
///
/// Compiling costs far more than a short search, so keep the matcher, or use
/// [`regex!`](crate::regex). Threads can share one, and a clone shares the compiled pattern.
///
/// ```
/// use kleene::Matcher;
///
/// let date = Matcher::new(r"(?<year>\d{4})-(?<month>\d\d)")?;
/// let text = "from 1951-12 to 1956-04";
/// assert_eq!(date.find(text).unwrap().range(), 5..12);
/// assert_eq!(&date.captures(text).unwrap()["year"], "1951");
/// assert_eq!(date.replace_all(text, "$month/$year"), "from 12/1951 to 04/1956");
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone)]
pub struct Matcher {
    pub(in crate::matcher) compiled: Arc<Compiled>,
}

/// Compiling and searching.
impl Matcher {
    /// Compiles a pattern with the default options. [`MatcherBuilder`] sets others.
    ///
    /// # Errors
    ///
    /// If the pattern is not valid, or is past a limit.
    pub fn new(pattern: &str) -> Result<Matcher, Error> {
        MatcherBuilder::new(pattern).build()
    }

    /// Compiles a list of patterns, to be searched for like the branches of an alternation.
    ///
    /// Where several match at the same place the earliest wins, and [`Match::pattern`] says which
    /// that was. Each pattern has its own flags, group numbers and group names. An empty list
    /// matches nothing.
    ///
    /// # Errors
    ///
    /// If a pattern is not valid, or the list is past a limit.
    ///
    /// ```
    /// let size = kleene::Matcher::new_many([r"(\d+) KB", r"(\d+) MB"])?;
    /// let found = size.captures("about 12 MB").unwrap();
    /// assert_eq!((found.get_match().pattern(), &found[1]), (1, "12"));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn new_many<I, S>(patterns: I) -> Result<Matcher, Error>
    where
        I: IntoIterator<Item = S>,
        S: AsRef<str>,
    {
        MatcherBuilder::new_many(patterns).build()
    }

    pub(super) fn compile(options: &Options, power: Power) -> Result<Matcher, Error> {
        Ok(Matcher {
            compiled: Arc::new(Compiled::new(options, power)?),
        })
    }

    /// Whether there is a match anywhere in the haystack. This is the cheapest search.
    ///
    /// ```
    /// assert!(kleene::regex!(r"\bstar\b").is_match("the star height"));
    /// ```
    #[inline]
    pub fn is_match(&self, haystack: &Text) -> bool {
        self.search(haystack).is_match()
    }

    /// Whether the pattern can match the haystack from its first byte to its last.
    ///
    /// ```
    /// let unit = kleene::regex!("m|mm");
    /// assert!(unit.is_whole_match("mm") && !unit.is_whole_match("mmm"));
    /// ```
    #[inline]
    pub fn is_whole_match(&self, haystack: &Text) -> bool {
        self.search(haystack).whole().is_match()
    }

    /// Whether the text matches whole, could with more text after it, or never can. This checks
    /// input as it is typed or received.
    ///
    /// ```
    /// use kleene::Partial;
    ///
    /// let time = kleene::regex!("([01][0-9]|2[0-3]):[0-5][0-9]");
    /// assert_eq!(time.partial_match("23:59"), Partial::Complete);
    /// assert_eq!(time.partial_match("23:"), Partial::Incomplete);
    /// assert_eq!(time.partial_match("24"), Partial::Impossible);
    /// ```
    pub fn partial_match(&self, text: &Text) -> Partial {
        self.compiled.engine.partial(as_bytes(text))
    }

    /// The first match.
    ///
    /// ```
    /// assert_eq!(kleene::regex!("[01]+").find("0b1101").unwrap().as_str(), "0");
    /// ```
    #[inline]
    pub fn find<'h>(&self, haystack: &'h Text) -> Option<Match<'h>> {
        self.search(haystack).find()
    }

    /// All matches that do not overlap, from left to right.
    ///
    /// An empty match at the very end of the previous match is left out, except in PCRE's and
    /// Python's [`Syntax`](crate::Syntax).
    ///
    /// ```
    /// let runs: Vec<_> = kleene::regex!("a*").find_iter("baab").map(|m| m.range()).collect();
    /// assert_eq!(runs, [0..0, 1..3, 4..4]);
    /// ```
    #[inline]
    pub fn find_iter<'r, 'h>(&'r self, haystack: &'h Text) -> Matches<'r, 'h> {
        self.search(haystack).find_iter()
    }

    /// The first match, with its groups. It costs more than [`find`](Self::find).
    ///
    /// ```
    /// let time = kleene::regex!(r"(\d\d):(\d\d)").captures("at 09:30").unwrap();
    /// assert_eq!((&time[1], &time[2]), ("09", "30"));
    /// ```
    #[inline]
    pub fn captures<'h>(&self, haystack: &'h Text) -> Option<Captures<'h>> {
        self.search(haystack).captures()
    }

    /// The matches of [`find_iter`](Self::find_iter), with their groups.
    ///
    /// ```
    /// let pairs = kleene::regex!(r"(\w)=(\d)").captures_iter("x=1 y=2");
    /// assert!(pairs.map(|pair| pair.extract().1).eq([["x", "1"], ["y", "2"]]));
    /// ```
    #[inline]
    pub fn captures_iter<'r, 'h>(&'r self, haystack: &'h Text) -> CaptureMatches<'r, 'h> {
        self.search(haystack).captures_iter()
    }

    /// The parts of the haystack before, between and after the matches, empty ones included.
    ///
    /// ```
    /// assert!(kleene::regex!(" *, *").split("a , b,,c").eq(["a", "b", "", "c"]));
    /// ```
    #[inline]
    pub fn split<'r, 'h>(&'r self, haystack: &'h Text) -> Split<'r, 'h> {
        Split::new(self.find_iter(haystack))
    }

    /// Like [`split`](Self::split), but with at most `limit` parts. The last holds all the rest.
    ///
    /// ```
    /// assert!(kleene::regex!(": *").splitn("Time: 09:30", 2).eq(["Time", "09:30"]));
    /// ```
    #[inline]
    pub fn splitn<'r, 'h>(&'r self, haystack: &'h Text, limit: usize) -> SplitN<'r, 'h> {
        SplitN {
            parts: self.split(haystack),
            remaining: limit,
        }
    }
}

/// Searching part of a haystack, and searching with less work.
///
/// The `_at` forms look for a match that starts at or after the offset `start`. The text before it
/// stays in view of `^`, `\b` and look-behind, as it would not in a slice. They find nothing if
/// `start` is `haystack.len() + 1`, and panic if it is greater.
impl Matcher {
    /// A search that can be confined to a range, anchored at its start, or made to fill it.
    #[inline]
    pub fn search<'r, 'h>(&'r self, haystack: &'h Text) -> Search<'r, 'h> {
        Search::new(&self.compiled, haystack)
    }

    /// [`is_match`](Self::is_match) from an offset.
    #[inline]
    #[track_caller]
    pub fn is_match_at(&self, haystack: &Text, start: usize) -> bool {
        self.search(haystack).range(start..).is_match()
    }

    /// [`find`](Self::find) from an offset.
    ///
    /// ```
    /// let word = kleene::regex!(r"\b\w+");
    /// assert_eq!(word.find_at("one two", 1).unwrap().as_str(), "two");
    /// ```
    #[inline]
    #[track_caller]
    pub fn find_at<'h>(&self, haystack: &'h Text, start: usize) -> Option<Match<'h>> {
        self.search(haystack).range(start..).find()
    }

    /// [`captures`](Self::captures) from an offset.
    #[inline]
    #[track_caller]
    pub fn captures_at<'h>(&self, haystack: &'h Text, start: usize) -> Option<Captures<'h>> {
        self.search(haystack).range(start..).captures()
    }

    /// An offset at which some match ends, found by stopping as soon as a match is certain.
    ///
    /// It is at most the end of the match that [`find`](Self::find) gives. Which offset it is
    /// depends on how the search ran, and may change between versions.
    #[inline]
    pub fn shortest_match(&self, haystack: &Text) -> Option<usize> {
        self.shortest_match_at(haystack, 0)
    }

    /// [`shortest_match`](Self::shortest_match) from an offset.
    #[inline]
    #[track_caller]
    pub fn shortest_match_at(&self, haystack: &Text, start: usize) -> Option<usize> {
        self.compiled
            .engine
            .shortest_end(tail(as_bytes(haystack), start))
    }

    /// Storage for [`captures_read`](Self::captures_read).
    #[inline]
    pub fn capture_locations(&self) -> CaptureLocations {
        CaptureLocations {
            slots: Slots::new(&self.compiled.engine),
        }
    }

    /// The first match, with the offsets of its groups written to `locs`.
    #[inline]
    pub fn captures_read<'h>(
        &self,
        locs: &mut CaptureLocations,
        haystack: &'h Text,
    ) -> Option<Match<'h>> {
        self.captures_read_at(locs, haystack, 0)
    }

    /// [`captures_read`](Self::captures_read) from an offset.
    #[inline]
    #[track_caller]
    pub fn captures_read_at<'h>(
        &self,
        locs: &mut CaptureLocations,
        haystack: &'h Text,
        start: usize,
    ) -> Option<Match<'h>> {
        let engine = &self.compiled.engine;
        let found = engine.captures(tail(as_bytes(haystack), start), locs.slots.fit(engine))?;
        Some(Match::new(haystack, found))
    }

    // `regex` keeps these older names, so programs may still use them.

    #[doc(hidden)]
    #[inline]
    pub fn locations(&self) -> CaptureLocations {
        self.capture_locations()
    }

    #[doc(hidden)]
    #[inline]
    pub fn read_captures_at<'h>(
        &self,
        locs: &mut CaptureLocations,
        haystack: &'h Text,
        start: usize,
    ) -> Option<Match<'h>> {
        self.captures_read_at(locs, haystack, start)
    }
}

/// What is known of the pattern.
impl Matcher {
    /// The pattern as it was given. A list has a line feed between each pattern and the next.
    #[inline]
    pub fn as_str(&self) -> &str {
        self.compiled.source()
    }

    /// The patterns as they were given, in the order that [`Match::pattern`] counts.
    #[inline]
    pub fn patterns(&self) -> &[String] {
        &self.compiled.patterns
    }

    /// The name of each group in order from 0, with `None` for those without one.
    ///
    /// For a list, these are the groups of the first pattern among those that have the most.
    ///
    /// ```
    /// assert!(kleene::regex!("(a)(?<tail>b)").capture_names().eq([None, None, Some("tail")]));
    /// ```
    #[inline]
    pub fn capture_names(&self) -> CaptureNames<'_> {
        CaptureNames::new(self.compiled.most_groups())
    }

    /// How many groups the pattern has, counting group 0. For a list, the most that any has.
    #[inline]
    pub fn captures_len(&self) -> usize {
        (self.compiled.engine.slot_count() / 2).max(1)
    }

    /// How many groups take part in a match, counting group 0, if that is the same in every match.
    ///
    /// ```
    /// assert_eq!(kleene::regex!("(a)|(b)").static_captures_len(), Some(2));
    /// assert_eq!(kleene::regex!("(a)(b)?").static_captures_len(), None);
    /// ```
    #[inline]
    pub fn static_captures_len(&self) -> Option<usize> {
        self.compiled.static_groups()
    }
}

impl fmt::Display for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.compiled.fmt(f)
    }
}

impl FromStr for Matcher {
    type Err = Error;

    fn from_str(pattern: &str) -> Result<Matcher, Error> {
        Matcher::new(pattern)
    }
}

impl TryFrom<&str> for Matcher {
    type Error = Error;

    fn try_from(pattern: &str) -> Result<Matcher, Error> {
        Matcher::new(pattern)
    }
}

impl TryFrom<String> for Matcher {
    type Error = Error;

    fn try_from(pattern: String) -> Result<Matcher, Error> {
        Matcher::new(&pattern)
    }
}
