//! Plans a search from the patterns, and drives it.
//!
//! | part | job |
//! |---|---|
//! | `input`, `ahead` | what a search is given, what it finds, and the matches that are found ahead |
//! | `lookaround` | decides the look-arounds that the DFA asks about |
//! | `cache` | one thread's DFAs, and the pool that keeps them |
//! | `prefilter` | required literals: their extraction, and the scan for them |
//! | `captures` | the groups of a match that is known |
//! | `strategy` | what the shape of the patterns tells without an automaton |
//! | `plan` | chooses the strategy |
//! | `driver` | the one search loop, and the iterator |
//! | `stream`, `set`, `batch` | texts in pieces, which of many patterns match, and which of many texts |
//!
//! Each part imports only those above it.

mod ahead;
mod batch;
mod cache;
mod captures;
mod driver;
mod input;
mod lookaround;
mod plan;
mod prefilter;
mod set;
mod strategy;
mod stream;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

pub(crate) use crate::nfa::{MatchKind, Slot};
pub(crate) use driver::Finder;
pub(crate) use input::{Anchor, Found, Input};
pub(crate) use set::{Overlapping, PatternList, SetEngine};
pub use stream::Partial;
pub(crate) use stream::{More, StreamState};

use crate::Error;
use crate::alphabet::Unit;
use crate::dfa::Settings;
use crate::nfa;
use crate::scan::{Level, Simd};
use crate::syntax::{self, Syntax};
use crate::tuning::Tuning;
use driver::{Driver, Want};
use plan::Plan;

/// The default size limit is this, and so much for each byte of the patterns: a long list is its
/// author's choice, while a counted repeat can make a short pattern huge.
const BASE_SIZE_LIMIT: usize = 10 << 20;
const SIZE_PER_PATTERN_BYTE: usize = 64;

/// The default limit of one thread's cache is this, or so many times the size of a larger NFA.
const BASE_CACHE_LIMIT: usize = 16 << 20;
const CACHE_PER_NFA_BYTE: usize = 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct Config {
    pub syntax: syntax::Config,
    pub match_kind: MatchKind,
    pub size_limit: Option<usize>,
    pub cache_limit: Option<usize>,
    /// For patterns with back-references.
    pub work_limit: Option<usize>,
    pub force: Force,
}

/// Overrides for tests and fuzzers.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Force {
    pub level: Option<Level>,
    pub engine: Tier,
    pub tuning: Tuning,
}

/// How much of the machinery a search may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(any(test, fuzzing)), allow(dead_code))]
pub(crate) enum Tier {
    #[default]
    Planned,
    /// No strategy. The backtracker gets this much fuel for each search, and then the DFA takes over.
    Backtracker { fuel: usize },
    /// No strategy and no shortcut.
    Dfa,
    /// Not even a table.
    Simulation,
}

/// A compiled list of patterns. It never changes, and each thread searches with a cache of its own.
pub(crate) struct Engine {
    driver: Driver,
    slot_count: usize,
    sieves: OnceLock<Box<batch::Sieves>>,
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").finish_non_exhaustive()
    }
}

impl Config {
    /// The size limit for these patterns.
    pub fn size_limit_for<S: AsRef<str>>(&self, patterns: &[S]) -> usize {
        self.size_limit.unwrap_or_else(|| {
            // Each pattern has states of its own, however short it is.
            let length: usize = patterns
                .iter()
                .map(|pattern| pattern.as_ref().len() + 2)
                .sum();
            BASE_SIZE_LIMIT.saturating_add(length.saturating_mul(SIZE_PER_PATTERN_BYTE)) >> 20 << 20
        })
    }

    /// How the automata of a regular tree are to run, unless they would be too large.
    fn settings(&self, syntax: &Syntax, size_limit: usize) -> Result<Settings, Error> {
        let unit = Unit::choose(syntax);
        let size = nfa::check_size(syntax, unit, size_limit).or_else(|error| {
            let size = nfa::check_size(syntax, unit, BASE_SIZE_LIMIT).ok();
            size.filter(|_| nfa::is_word_list(syntax)).ok_or(error)
        })?;
        Ok(Settings {
            unit,
            match_kind: self.match_kind,
            simd: self.force.level.map_or_else(Simd::detect, Simd::at_most),
            cache_limit: self
                .cache_limit
                .unwrap_or(BASE_CACHE_LIMIT.max(size.saturating_mul(CACHE_PER_NFA_BYTE))),
            simulate: self.force.engine == Tier::Simulation,
            tuning: self.force.tuning,
        })
    }
}

impl Engine {
    pub fn new<S: AsRef<str>>(patterns: &[S], config: &Config) -> Result<Engine, Error> {
        let syntax = syntax::parse(patterns, &config.syntax)?;
        Engine::within(syntax, config, config.size_limit_for(patterns))
    }

    /// For a tree that came from no text. It has no size limit unless `config` sets one.
    pub fn from_syntax(syntax: Syntax, config: &Config) -> Result<Engine, Error> {
        Engine::within(syntax, config, config.size_limit.unwrap_or(usize::MAX))
    }

    fn within(syntax: Syntax, config: &Config, size_limit: usize) -> Result<Engine, Error> {
        let groups = syntax.patterns.iter().map(|pattern| pattern.groups.len());
        Ok(Engine {
            slot_count: 2 * (1 + groups.max().unwrap_or(0)),
            sieves: OnceLock::new(),
            driver: Driver::new(Plan::new(syntax, config, size_limit)?),
        })
    }

    #[inline]
    pub fn syntax(&self) -> &Syntax {
        &self.driver.plan.syntax
    }

    /// Two for each group of the pattern that has most, the whole match included.
    #[inline]
    pub fn slot_count(&self) -> usize {
        self.slot_count
    }

    #[inline(always)]
    pub fn is_match(&self, input: Input<'_>) -> bool {
        self.driver
            .first(&input, Want::Existence, &mut [])
            .is_some()
    }

    /// [`Self::is_match`] for each of the rows, which lie in the buffer.
    pub fn is_match_batch(&self, buffer: &[u8], rows: &[Range<usize>], answers: &mut [bool]) {
        let new = || Box::new(batch::Sieves::new(&self.driver.plan));
        (self.sieves.get_or_init(new)).run(&self.driver, buffer, rows, answers);
    }

    /// The end of some match, found with as little reading as possible.
    #[inline(always)]
    pub fn shortest_end(&self, input: Input<'_>) -> Option<usize> {
        let found = self.driver.first(&input, Want::EarliestEnd, &mut []);
        found.map(|found| found.end)
    }

    #[inline(always)]
    pub fn find(&self, input: Input<'_>) -> Option<Found> {
        self.driver.first(&input, Want::Match, &mut [])
    }

    /// Like [`Self::find`], and overwrites all [`Self::slot_count`] slots, which must be
    /// empty or left by an earlier search.
    #[inline(always)]
    pub fn captures(&self, input: Input<'_>, slots: &mut [Slot]) -> Option<Found> {
        captures::clear(slots);
        let offsets = self.driver.plan.offsets.as_ref();
        let traced = if offsets.is_some() { 0 } else { slots.len() };
        let found = self
            .driver
            .first(&input, Want::Match, &mut slots[..traced])?;
        if let Some(offsets) = offsets {
            offsets.fill(found, slots);
        }
        Some(found)
    }

    /// All matches that do not overlap, in linear time altogether.
    #[inline]
    pub fn iter<'e, 'h>(&'e self, input: Input<'h>) -> Finder<'e, 'h> {
        Finder::new(&self.driver, input)
    }
}
