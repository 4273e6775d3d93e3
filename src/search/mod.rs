//! Plans a search from the patterns and drives it: scanner, then DFA, then NFA.

mod around;
mod bytes;
mod cover;
mod cursor;
mod drive;
mod factors;
mod finder;
mod groups;
mod literals;
mod machine;
mod memory;
mod offsets;
mod overlapping;
mod partial;
mod plan;
mod pool;
mod reaching;
mod rewind;
mod runs;
mod set;
mod skipper;
mod strays;
#[cfg(test)]
mod tests;

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

pub(crate) use crate::nfa::{Preference, Slot};
pub(crate) use cursor::{Cursor, More};
pub(crate) use finder::Finder;
pub(crate) use overlapping::Overlapping;
pub use partial::Partial;
pub(crate) use set::{PatternList, SetEngine};

use crate::Error;
use crate::alphabet::Unit;
use crate::nfa;
use crate::scan::{Level, Simd};
use crate::syntax::{self, PatternId, Syntax};
use machine::{Machine, Scratch, Settings};
use plan::Plan;
use pool::Pool;

/// The default size limit is this, and so much for each byte of the patterns: a long list is its
/// author's choice, while a counted repeat can make a short pattern huge.
const BASE_SIZE_LIMIT: usize = 10 << 20;
const SIZE_PER_PATTERN_BYTE: usize = 64;

/// The default limit of a DFA's cache is this, or so many times the size of a larger NFA.
const BASE_CACHE_LIMIT: usize = 16 << 20;
const CACHE_PER_NFA_BYTE: usize = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Config {
    pub syntax: syntax::Config,
    pub preference: Preference,
    pub size_limit: Option<usize>,
    pub cache_limit: Option<usize>,
    pub force: Force,
}

/// Overrides for tests and fuzzers.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Force {
    pub level: Option<Level>,
    pub engine: Tier,
}

/// How much of the machinery a search may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(any(test, fuzzing)), allow(dead_code))]
pub(crate) enum Tier {
    #[default]
    Planned,
    /// No scanner and no shortcut.
    Dfa,
    /// Not even a cache.
    Simulation,
}

/// Which ends of the span a match must touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    None,
    Start,
    /// The span matches whole, by the most preferred path that does so.
    Both,
}

/// A span to search, in a haystack that assertions see all of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input<'h> {
    pub haystack: &'h [u8],
    /// If this is past `end`, nothing matches.
    pub start: usize,
    /// At most the haystack's length.
    pub end: usize,
    pub anchor: Anchor,
}

impl Input<'_> {
    #[inline(always)]
    pub fn new(haystack: &[u8]) -> Input<'_> {
        Input {
            haystack,
            start: 0,
            end: haystack.len(),
            anchor: Anchor::None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Found {
    pub start: usize,
    pub end: usize,
    pub pattern: PatternId,
}

impl Found {
    /// The same match, read field by field. Where a rare path hands one back in memory, this keeps
    /// the usual path from passing through that memory too.
    #[inline(always)]
    fn unpacked(self) -> Found {
        Found {
            start: std::hint::black_box(self.start),
            end: self.end,
            pattern: self.pattern,
        }
    }
}

/// A compiled list of patterns. It never changes, and each thread searches with scratch of its own.
pub(crate) struct Engine {
    syntax: Arc<Syntax>,
    plan: Plan,
    settings: Settings,
    slot_count: usize,
    /// Built on first need: a list of literals may never need an automaton.
    machine: OnceLock<Arc<Machine>>,
    /// A panic loses the scratch that was in use, and leaves the rest sound.
    pool: AssertUnwindSafe<Pool<Scratch>>,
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
        let unit = Unit::choose(&syntax);
        let size = nfa::check_size(&syntax, unit, size_limit)?;
        let settings = Settings {
            unit,
            preference: config.preference,
            simd: config.force.level.map_or_else(Simd::detect, Simd::at_most),
            cache_limit: config
                .cache_limit
                .unwrap_or(BASE_CACHE_LIMIT.max(size.saturating_mul(CACHE_PER_NFA_BYTE))),
            tier: config.force.engine,
        };
        let groups = syntax
            .patterns
            .iter()
            .map(|pattern| pattern.groups.len())
            .max();
        Ok(Engine {
            plan: Plan::new(&syntax, &settings),
            slot_count: 2 * (1 + groups.unwrap_or(0)),
            syntax: Arc::new(syntax),
            settings,
            machine: OnceLock::new(),
            pool: AssertUnwindSafe(Pool::default()),
        })
    }

    #[inline]
    pub fn syntax(&self) -> &Syntax {
        &self.syntax
    }

    /// Two for each group of the pattern that has most, the whole match included.
    #[inline]
    pub fn slot_count(&self) -> usize {
        self.slot_count
    }

    fn machine(&self) -> &Arc<Machine> {
        self.machine
            .get_or_init(|| Arc::new(Machine::new(self.syntax.clone(), self.settings)))
    }

    #[inline]
    pub fn is_match(&self, input: Input<'_>) -> bool {
        self.shortest_end(input).is_some()
    }

    /// The end of some match, found with as little reading as possible.
    #[inline]
    pub fn shortest_end(&self, input: Input<'_>) -> Option<usize> {
        finder::earliest(self, &input, self.plan.glance(&input)?)
    }

    #[inline]
    pub fn find(&self, input: Input<'_>) -> Option<Found> {
        finder::first(self, &input, self.plan.glance(&input)?)
    }

    /// Like [`Self::find`], and overwrites all [`Self::slot_count`] slots, which must be
    /// empty or left by an earlier search.
    #[inline]
    pub fn captures(&self, input: Input<'_>, slots: &mut [Slot]) -> Option<Found> {
        clear(slots);
        finder::first_with_groups(self, &input, self.plan.glance(&input)?, slots)
    }

    /// All matches that do not overlap, in linear time altogether.
    #[inline]
    pub fn iter<'e, 'h>(&'e self, input: Input<'h>) -> Finder<'e, 'h> {
        Finder::new(self, input)
    }
}

/// Empties slots that a search has left. A search that sets any sets the first.
#[inline(always)]
fn clear(slots: &mut [Slot]) {
    if slots[0] != Slot::NONE {
        slots.fill(Slot::NONE);
    }
}
