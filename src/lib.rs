//! Regular expressions in linear time, with the API and the answers of the `regex` crate.
//!
//! ```
//! use kleene::Matcher;
//!
//! let request = Matcher::new(r"(?<method>GET|POST) (?<path>\S+)")?;
//! let found = request.captures("10:42 GET /index.html 200").unwrap();
//! assert_eq!((&found["method"], &found["path"]), ("GET", "/index.html"));
//! # Ok::<(), kleene::Error>(())
//! ```
//!
//! A search takes time proportional to the size of the pattern times the length of the text at
//! worst, and so does finding all matches. Memory is bounded, and a pattern that is too large is
//! refused. So both patterns and text may come from strangers.
//!
//! # Where to start
//!
//! | to | use |
//! |---|---|
//! | find, capture, split or replace in a `&str` | [`Matcher`], or [`regex!`] for a fixed pattern |
//! | do the same in a `&[u8]` | [`bytes::Matcher`] |
//! | set flags and limits, or choose the longest match | [`MatcherBuilder`] |
//! | take a pattern from PCRE, Python or `grep` | [`MatcherBuilder::syntax`] |
//! | use any back-reference, under a work limit | [`BackrefMatcher`] |
//! | find the first match of any of many patterns | [`Matcher::new_many`] |
//! | learn all the patterns that match, and where | [`MatcherSet`] |
//! | anchor a search, or keep it inside a range | [`Matcher::search`] |
//! | check input as it is typed | [`Matcher::partial_match`] |
//! | search a file, a socket or a rope in pieces | [`bytes::Matcher::find_in_reader`], [`bytes::Matcher::stream`] |
//!
//! # Syntax
//!
//! The default syntax is that of the `regex` crate, Unicode included. It adds look-around of any
//! length, atomic groups, conditionals, `\K` and `\G`, all in linear time. [`Syntax`] chooses PCRE's,
//! Python's or POSIX's instead. `docs/syntax.md` in the package is the reference.
//!
//! ```
//! let price = kleene::regex!(r"(?<=\$)\d+(?:\.\d\d)?");
//! assert_eq!(price.find("3 for $4.50").unwrap().as_str(), "4.50");
//! ```
//!
//! # Switching from `regex`
//!
//! [`Regex`], [`RegexBuilder`], [`RegexSet`] and [`RegexSetBuilder`] are aliases, so one line in
//! `Cargo.toml` switches a program. `docs/from-regex.md` lists the differences.
//!
//! ```toml
//! regex = { package = "kleene", path = "../kleene", default-features = false }
//! ```
//!
//! The default feature `cli` builds the commands `kgrep` and `kleene`. The library is the same
//! without it.

mod alphabet;
pub mod automata;
mod backtrack;
mod dfa;
mod error;
#[cfg(all(test, unix))]
mod fenced;
mod matcher;
mod nfa;
mod scan;
mod search;
#[cfg(test)]
mod seeded;
mod sort;
mod syntax;
mod tuning;

pub use error::{Error, WorkLimitExceeded};
pub use matcher::string::*;
pub use matcher::{bytes, escape};
pub use search::Partial;
pub use syntax::Dialect as Syntax;

/// The pages whose examples run as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    mod readme {}
    #[doc = include_str!("../docs/library.md")]
    mod library {}
    #[doc = include_str!("../docs/from-regex.md")]
    mod from_regex {}
    #[doc = include_str!("../docs/syntax.md")]
    mod syntax {}
    #[doc = include_str!("../docs/automata.md")]
    mod automata {}
}
