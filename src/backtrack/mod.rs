//! The backtracker over runs: an interpreter that pays for each item of a pattern, not for each byte.
//!
//! A literal is one comparison for eight bytes and a repeated class one vector mask for 32. Guards
//! look at the next four bytes before each choice, so most choices leave nothing to come back to.
//! `^(\S+) (\S+) \[([^\]]+)\]` is four steps, whatever the length of the line.
//!
//! Backtracking can take exponential time, so it is offered in two forms:
//!
//! - [`Program::search`] and its variants spend the caller's fuel and stop when it is gone.
//!   The caller then turns to the DFA or, with back-references, reports its work limit.
//! - [`Program::search_exactly`] never gives up. When its own fuel is gone it goes on with a memo,
//!   which keeps a whole iteration linear. It serves what no automaton can run.
//!
//! | file | job |
//! |---|---|
//! | `program`, `class` | the operations, and what they refer to |
//! | `compile` | syntax tree to operations |
//! | `outlook` | which bytes can come next at each operation |
//! | `prune`, `guard` | what that lets a search leave out, and the tables for choices |
//! | `fast` | the interpreter with a budget |
//! | `exact` | the interpreter with a memo |
//! | `supply` | further starts for one search, and a place for its matches |
//! | `assertion` | assertions and back-references, for both interpreters |

mod assertion;
mod class;
mod compile;
mod exact;
mod fast;
mod guard;

mod outlook;
mod program;
mod prune;
mod supply;

#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

pub(crate) use program::Program;
pub(crate) use supply::{Collector, Feed, Supply};

use crate::nfa::{Found, Slot};

/// What to look for. Matches lie within `start..end`, and assertions see the whole haystack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Query<'h> {
    pub haystack: &'h [u8],
    /// Also where `\G` holds.
    pub start: usize,
    pub end: usize,
    /// A match must end at `end`.
    pub to_end: bool,
    /// A match must not end at `start`, so an empty one there does not count.
    pub not_empty: bool,
    /// Of the matches with the leftmost start the longest wins, not the first.
    pub longest: bool,
}

impl<'h> Query<'h> {
    #[inline]
    pub fn new(haystack: &'h [u8], start: usize, end: usize) -> Query<'h> {
        Query {
            haystack,
            start,
            end,
            to_end: false,
            not_empty: false,
            longest: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Matched(Found),
    Failed,
    /// The fuel or the stack ran out. No match starts before `resume`.
    OutOfFuel {
        resume: usize,
    },
}

/// The memory of searches. It starts with no allocation.
///
/// One cache serves the budgeted searches of any number of programs.
#[derive(Debug, Default)]
pub(crate) struct Cache {
    stacks: fast::Stacks,
    /// What exact searches know of the haystack, once one has needed a memo.
    exact: Option<Box<exact::Shared>>,
    credit: exact::Credit,
}

impl Cache {
    /// Starts a new iteration. [`Program::search_exactly`] needs this whenever the program, the
    /// haystack, or the query's `end`, `to_end` or `longest` changes.
    #[inline]
    pub fn forget(&mut self) {
        self.credit = exact::Credit::default();
        self.exact = None;
    }

    pub fn heap_size(&self) -> usize {
        self.stacks.heap_size() + self.exact.as_ref().map_or(0, |exact| exact.heap_size())
    }
}

impl Program {
    /// The preferred match among those that begin at the first possible place in `starts`.
    ///
    /// A unit of `fuel` is about the time of one step of the DFA. `slots` may have any even length,
    /// must be empty, and is left so unless there is a match. Slots 0 and 1 get the match's bounds.
    #[inline(always)]
    pub fn search(
        &self,
        cache: &mut Cache,
        query: &Query<'_>,
        starts: RangeInclusive<usize>,
        slots: &mut [Slot],
        fuel: &mut usize,
    ) -> Outcome {
        fast::search(self, &mut cache.stacks, query, starts, (slots, None), fuel)
    }

    /// [`Self::search`], which goes on with the starts that the supply has, and after each match that it
    /// takes. The outcome is that of the last search.
    #[inline]
    pub fn search_fed(
        &self,
        cache: &mut Cache,
        query: &Query<'_>,
        starts: RangeInclusive<usize>,
        (slots, supply): (&mut [Slot], Option<&mut Supply<'_>>),
        fuel: &mut usize,
    ) -> Outcome {
        fast::search(
            self,
            &mut cache.stacks,
            query,
            starts,
            (slots, supply),
            fuel,
        )
    }

    /// [`Self::search`] at one place.
    #[inline]
    pub fn attempt(
        &self,
        cache: &mut Cache,
        query: &Query<'_>,
        at: usize,
        slots: &mut [Slot],
        fuel: &mut usize,
    ) -> Outcome {
        self.search(cache, query, at..=at, slots, fuel)
    }

    /// [`Self::search`] with no budget, for a program without back-references.
    ///
    /// All the searches between two calls of [`Cache::forget`] take linear time together.
    #[inline]
    pub fn search_exactly(
        &self,
        cache: &mut Cache,
        query: &Query<'_>,
        starts: RangeInclusive<usize>,
        slots: &mut [Slot],
    ) -> Option<Found> {
        exact::search(self, cache, query, starts, slots)
    }
}
