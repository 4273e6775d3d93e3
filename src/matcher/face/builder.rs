//! Compiling with options.

use super::{BackrefMatcher, Matcher, MatcherSet, UTF8};
use crate::Error;
use crate::matcher::options::{Options, setters};
use crate::syntax::Power;

/// Compiles a [`Matcher`] with options.
///
/// An option that is also a flag sets its starting value, which the pattern can still change.
///
/// ```
/// let heading = kleene::MatcherBuilder::new("^chapter")
///     .case_insensitive(true)
///     .multi_line(true)
///     .build()?;
/// assert_eq!(heading.find_iter("Chapter 1\nCHAPTER 2").count(), 2);
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MatcherBuilder {
    pub(in crate::matcher) options: Options,
}

impl MatcherBuilder {
    /// Starts from one pattern and the default options. Mistakes show in [`build`](Self::build).
    pub fn new(pattern: &str) -> MatcherBuilder {
        MatcherBuilder::new_many([pattern])
    }

    /// Starts from a list of patterns, as [`Matcher::new_many`] takes.
    pub fn new_many<I, S>(patterns: I) -> MatcherBuilder
    where
        I: IntoIterator<Item = S>,
        S: AsRef<str>,
    {
        MatcherBuilder {
            options: Options::new(patterns, UTF8),
        }
    }

    /// Compiles the patterns.
    ///
    /// # Errors
    ///
    /// If a pattern is not valid, or is past a limit.
    pub fn build(&self) -> Result<Matcher, Error> {
        Matcher::compile(&self.options, Power::Linear)
    }

    /// Compiles the patterns, which may have any back-reference.
    ///
    /// # Errors
    ///
    /// If a pattern is not valid, or is past a limit.
    pub fn build_backref(&self) -> Result<BackrefMatcher, Error> {
        BackrefMatcher::compile(&self.options)
    }

    /// Sets how many steps a search with back-references, or a whole iteration, may take before it
    /// gives up. The default is 50 million, and 100 more for each byte of the haystack. It has no
    /// effect on any other pattern.
    pub fn work_limit(&mut self, steps: usize) -> &mut Self {
        self.options.config.work_limit = Some(steps);
        self
    }

    /// Of the matches that start leftmost, chooses the longest, as POSIX does, instead of the one
    /// that the order of branches and the greed of repeats prefer. It is on by default in the
    /// POSIX dialects alone.
    ///
    /// Of equally long matches the earliest pattern wins. The groups are those of the most
    /// preferred way to match exactly that text, which is not POSIX's rule for groups.
    ///
    /// ```
    /// let sign = kleene::MatcherBuilder::new("<|<=").leftmost_longest(true).build()?;
    /// assert_eq!(sign.find("a <= b").unwrap().as_str(), "<=");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn leftmost_longest(&mut self, yes: bool) -> &mut Self {
        self.options.longest = Some(yes);
        self
    }

    /// Says that in the haystacks the 2,048 characters from `first` on stand for the surrogates,
    /// U+D800 to U+DFFF, which a Python string can hold and UTF-8 cannot.
    ///
    /// In Python's syntax, `\ud800` and ranges then match those stand-ins, and the characters in the
    /// block no longer match as themselves. Without this, a surrogate in a pattern matches nothing.
    /// `first` is a private-use character from U+F0000 to U+10F800.
    ///
    /// ```
    /// let mut builder = kleene::MatcherBuilder::new(r"[\udc80-\udcff]");
    /// let escaped = builder.syntax(kleene::Syntax::Python).surrogates_at('\u{F0000}').build()?;
    /// assert!(escaped.is_match("caf\u{F04E9}")); // "caf\udce9"
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn surrogates_at(&mut self, first: char) -> &mut Self {
        self.options.config.syntax.surrogates = Some(first);
        self
    }

    setters!();
}

/// Compiles a [`MatcherSet`] with options, which apply to every pattern.
///
/// ```
/// let set = kleene::MatcherSetBuilder::new(["bot", "spider"]).case_insensitive(true).build()?;
/// assert!(set.matches("Googlebot/2.1").matched(0));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MatcherSetBuilder {
    options: Options,
}

impl MatcherSetBuilder {
    /// Starts from the patterns and the default options. Mistakes show in [`build`](Self::build).
    pub fn new<I, S>(patterns: I) -> MatcherSetBuilder
    where
        I: IntoIterator<Item = S>,
        S: AsRef<str>,
    {
        MatcherSetBuilder {
            options: Options::new(patterns, UTF8),
        }
    }

    /// Compiles the patterns.
    ///
    /// # Errors
    ///
    /// If a pattern is not valid, or the set is past a limit.
    pub fn build(&self) -> Result<MatcherSet, Error> {
        MatcherSet::compile(&self.options)
    }

    /// As [`MatcherBuilder::surrogates_at`].
    pub fn surrogates_at(&mut self, first: char) -> &mut Self {
        self.options.config.syntax.surrogates = Some(first);
        self
    }

    setters!();
}
