//! Which patterns of a set match.
//!
//! One DFA for thousands of patterns has too many states to cache. So in a large set, one scan
//! finds the required literals of all the patterns, and only those whose literal occurs are run, each
//! on an engine of its own that is built when first needed. The patterns with no rare literal share
//! one DFA, as do all those of a small set.

mod choice;
mod filter;
mod joint;
mod member;
mod overlapping;
mod select;

use std::ops::ControlFlow;
use std::sync::OnceLock;

use smallvec::SmallVec;

use super::{Config, Engine, Found, Input};
use crate::Error;
use crate::alphabet::Unit;
use crate::nfa;
use crate::syntax::{self, PatternId, Syntax};
use filter::Filter;
use joint::{Ends, Joint};
use member::Member;
pub(crate) use overlapping::Overlapping;
use select::Repertoire;

/// Up to this many patterns share one DFA, which then costs less than running a few of them apart.
const SMALL_SET: usize = if cfg!(fuzzing) { 2 } else { 16 };

/// Patterns in increasing order. Few usually match, and those need no allocation.
pub(crate) type PatternList = SmallVec<[PatternId; 6]>;

pub(crate) struct SetEngine {
    syntax: Syntax,
    config: Config,
    filter: Option<Filter>,
    /// The patterns that the filter does not serve.
    unfiltered: Option<Joint>,
    /// All the patterns, for overlapping matches, unless `unfiltered` has them all.
    all: OnceLock<Joint>,
    members: Box<[Member]>,
}

impl SetEngine {
    pub fn new(patterns: &[String], config: &Config) -> Result<SetEngine, Error> {
        let syntax = syntax::parse(patterns, &config.syntax)?;
        // Any selection of the patterns is then within the limit too, so no later build can fail.
        nfa::check_size(
            &syntax,
            Unit::choose(&syntax),
            config.size_limit_for(patterns),
        )?;
        let config = Config {
            size_limit: None,
            ..config.clone()
        };
        let (filter, unfiltered) = match patterns.len() {
            ..=SMALL_SET => (None, numbers(&syntax).collect()),
            _ => Filter::new(&syntax, &config),
        };
        Ok(SetEngine {
            filter,
            unfiltered: (!unfiltered.is_empty()).then(|| Joint::new(&syntax, unfiltered, &config)),
            all: OnceLock::new(),
            members: patterns.iter().map(|_| Member::default()).collect(),
            syntax,
            config,
        })
    }

    fn all(&self) -> &Joint {
        match (&self.filter, &self.unfiltered) {
            (None, Some(all)) => all,
            _ => self.all.get_or_init(|| {
                Joint::new(&self.syntax, numbers(&self.syntax).collect(), &self.config)
            }),
        }
    }

    pub fn is_match(&self, input: Input<'_>) -> bool {
        let filtered = |filter: &Filter| {
            filter
                .for_each_match(self, &input, |_| ControlFlow::Break(()))
                .is_break()
        };
        self.filter.as_ref().is_some_and(filtered)
            || self
                .unfiltered
                .as_ref()
                .is_some_and(|joint| joint.is_match(input))
    }

    /// The first match of one pattern.
    pub fn find(&self, pattern: PatternId, haystack: &[u8]) -> Option<Found> {
        let found = self
            .member(pattern, Repertoire::of(haystack))
            .find(Input::new(haystack))?;
        Some(Found { pattern, ..found })
    }

    pub fn matches(&self, input: Input<'_>) -> PatternList {
        let mut matched = PatternList::new();
        if let Some(filter) = &self.filter {
            let _ = filter.for_each_match(self, &input, |pattern| {
                matched.push(pattern);
                ControlFlow::Continue(())
            });
        }
        if let Some(joint) = &self.unfiltered {
            joint.add_matches(input, &mut matched);
        }
        if matched.len() > 1 {
            matched.sort_unstable();
        }
        matched
    }
}

fn numbers(syntax: &Syntax) -> impl Iterator<Item = PatternId> + use<> {
    (0..syntax.patterns.len() as u32).map(PatternId)
}

fn compile(selection: Syntax, config: &Config) -> Engine {
    Engine::from_syntax(selection, config).expect("the size of the whole set was checked")
}

/// A set of numbers that is emptied in constant time.
struct Marks {
    stamps: Box<[u32]>,
    current: u32,
}

impl Marks {
    fn new(len: usize) -> Marks {
        Marks {
            stamps: vec![0; len].into(),
            current: 1,
        }
    }

    #[inline]
    fn clear(&mut self) {
        if self.current == u32::MAX {
            *self = Marks::new(self.stamps.len());
        }
        self.current += 1;
    }

    #[inline]
    fn insert(&mut self, number: u32) -> bool {
        std::mem::replace(&mut self.stamps[number as usize], self.current) != self.current
    }
}
