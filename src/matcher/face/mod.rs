//! The types that a face offers, for the `Text` and `Buffer` of the module that includes this one.

mod backref;
mod batch;
mod builder;
mod captures;
mod found;
mod iter;
mod matcher;
mod replace;
mod search;
mod set;
mod set_matches;

use super::{Buffer, TEXT_LABEL, Text, UTF8, append, as_bytes, quoted};

pub use backref::{BackrefCaptureMatches, BackrefMatcher, BackrefMatches, BackrefSearch};
pub use builder::{MatcherBuilder, MatcherSetBuilder};
pub use captures::{CaptureLocations, CaptureNames, Captures, SubCaptureMatches};
pub use found::Match;
pub use iter::{CaptureMatches, Matches, Split, SplitN};
pub use matcher::Matcher;
pub use replace::{NoExpand, Replacer, ReplacerRef};
pub use search::Search;
pub use set::MatcherSet;
pub use set_matches::{
    FirstMatches, OverlappingMatches, SetMatches, SetMatchesIntoIter, SetMatchesIter,
};

/// [`Matcher`], by its name in the `regex` crate.
pub type Regex = Matcher;
/// [`MatcherBuilder`], by its name in the `regex` crate.
pub type RegexBuilder = MatcherBuilder;
/// [`MatcherSet`], by its name in the `regex` crate.
pub type RegexSet = MatcherSet;
/// [`MatcherSetBuilder`], by its name in the `regex` crate.
pub type RegexSetBuilder = MatcherSetBuilder;
#[doc(hidden)]
pub type Locations = CaptureLocations;
