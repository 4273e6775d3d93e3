//! The dialects, and those of their conventions that no node of the tree can carry.

use std::sync::{LazyLock, OnceLock};

use regex_syntax::hir::ClassUnicode;

use super::sets::{BASIC_PLANE, bitmap, contains, named};

/// The dialect in which a pattern is written.
///
/// Each gives the matches, the groups and the iteration of the engine that it is named for.
/// `docs/syntax.md` in the package compares them.
///
/// ```
/// use kleene::{MatcherBuilder, Syntax};
///
/// let last = MatcherBuilder::new(r"\w+$").syntax(Syntax::Pcre).build()?;
/// assert_eq!(last.find("one two\n").unwrap().as_str(), "two");
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// The `regex` crate's, with look-around, atomic groups and more of what that crate refuses.
    #[default]
    Rust,
    /// PCRE2's, as in PHP and `grep -P`. The option `unicode` stands for UTF with UCP.
    Pcre,
    /// That of Python's `re`. With `unicode` off it is `re.ASCII`, or on bytes a bytes pattern.
    Python,
    /// POSIX basic, with GNU's extensions, as in `grep`. The longest match wins.
    PosixBasic,
    /// POSIX extended, with GNU's extensions, as in `grep -E`. The longest match wins.
    PosixExtended,
}

impl Syntax {
    pub(crate) fn is_posix(self) -> bool {
        matches!(self, Syntax::PosixBasic | Syntax::PosixExtended)
    }

    /// Whether iteration, loops and `$` follow Perl.
    pub(crate) fn is_perl_like(self) -> bool {
        matches!(self, Syntax::Pcre | Syntax::Python)
    }
}

/// What a search must know of the dialect. The default is the `regex` crate's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Conventions {
    pub iteration: Iteration,
    /// The word characters of the Unicode word assertions.
    pub word: Word,
    /// Even on bytes, no empty match lies inside a character.
    pub whole_characters: bool,
}

/// How an iterator goes on after a match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Iteration {
    /// An empty match at the end of the last match is left out, and the search moves on a step.
    #[default]
    Rust,
    /// PCRE's and Python's. An empty match may touch the end of a match that is not empty. After an
    /// empty match, the best match at that place that is not empty comes next, if there is one.
    Perl,
}

/// Whose Unicode `\w` holds. All agree on ASCII.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Word {
    #[default]
    Rust,
    Pcre,
    Python,
    Posix,
}

impl Word {
    pub fn class(self) -> &'static ClassUnicode {
        static RUST: LazyLock<ClassUnicode> = LazyLock::new(|| named(r"\w"));
        static PCRE: LazyLock<ClassUnicode> = LazyLock::new(|| named(r"[\pL\pN\p{Mn}\p{Pc}]"));
        static PYTHON: LazyLock<ClassUnicode> = LazyLock::new(|| named(r"[\pL\pN_]"));
        static POSIX: LazyLock<ClassUnicode> = LazyLock::new(|| named(r"[\p{Alphabetic}\d_]"));
        match self {
            Word::Posix => &POSIX,
            Word::Rust => &RUST,
            Word::Pcre => &PCRE,
            Word::Python => &PYTHON,
        }
    }

    pub fn contains(self, c: char) -> bool {
        match self.plane().get(c as usize / 64) {
            Some(bits) => bits >> (c as usize % 64) & 1 != 0,
            None => contains(self.class(), c),
        }
    }

    /// A bit for each character of the basic plane.
    pub fn plane(self) -> &'static [u64] {
        static PLANES: [OnceLock<Vec<u64>>; 4] = [const { OnceLock::new() }; _];
        PLANES[self as usize].get_or_init(|| bitmap(self.class().ranges(), BASIC_PLANE))
    }
}
