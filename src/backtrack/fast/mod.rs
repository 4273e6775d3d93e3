//! The fast interpreter: depth-first, with an explicit stack and a budget.
//!
//! It tries paths in the order of their priority, and leaves out only those that a guard or the shape
//! of a run proves to fail. So its first match is the Pike VM's. It remembers nothing, and the fuel
//! alone bounds its time.
//!
//! | file | job |
//! |---|---|
//! | `step`, `fuse` | operations fused into steps |
//! | `starts` | the places where an attempt is worth making |
//! | `machine` | the loop, for ASCII text and common operations |
//! | `rare` | the rest, compiled once for all instruction sets |
//! | `stack`, `lanes` | choices and marks, and the scans of runs |

mod fuse;
mod lanes;
mod machine;
mod rare;
mod stack;
mod starts;
mod step;

use std::ops::RangeInclusive;

pub(super) use fuse::fuse;
pub(super) use stack::Stacks;
pub(super) use starts::Starts;
pub(super) use step::Step;

use super::program::Program;
use super::{Collector, Found, Outcome, Query, Supply};
use crate::nfa::Slot;
use crate::syntax::PatternId;
use starts::Places;
use step::Marking;

/// A search under way: what the loop does not keep in registers.
struct Search<'a, 's> {
    program: &'a Program,
    stacks: &'a mut Stacks,
    query: &'a Query<'a>,
    slots: &'a mut [Slot],
    supply: Option<&'a mut Supply<'s>>,
    /// A match needs no check but that of its last step.
    is_plain: bool,
    fuel: isize,
    /// Where consuming stops outside all look-arounds.
    limit: usize,
    /// The next few places to try, and the last of all. The attempt under way is at the first.
    places: Places,
    last: usize,
    /// No attempt is wanted before here.
    covered: usize,
    /// The preludes whose marks go straight to the slots, and those that are logged. If all are logged,
    /// their operations are run again for the marks.
    written: Marking,
    logged: Marking,
    /// The match, or the longest so far. It is not a [`Found`], which would be written in parts and
    /// read whole, at the cost of a stall.
    start: usize,
    end: Slot,
    pattern: PatternId,
}

/// Why the loop stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stop {
    /// It has its match, or there is none.
    Done,
    OutOfFuel,
    StackFull,
}

#[inline(always)]
pub(super) fn search(
    program: &Program,
    stacks: &mut Stacks,
    query: &Query<'_>,
    starts: RangeInclusive<usize>,
    (slots, mut supply): (&mut [Slot], Option<&mut Supply<'_>>),
    fuel: &mut usize,
) -> Outcome {
    let mut left = (*fuel).min(isize::MAX as usize) as isize;
    let (limit, longest) = (program.limit(query), query.longest);
    let is_plain = !(query.to_end | query.not_empty | longest) && program.registers.count == 0;
    // Most searches that fail do so here, before anything is set up.
    let (mut places, mut last) = program.first_places(query, &starts, &mut left);
    if places.is_empty() {
        if let Some(supply) = &mut supply {
            (places, last) = program.supplied_places(query, supply, *starts.end() + 1, &mut left);
        }
        if places.is_empty() {
            *fuel = left.max(0) as usize;
            return Outcome::Failed;
        }
    }
    let (written, logged) = match slots.len() {
        ..=2 => (Marking::NONE, Marking::NONE),
        count if count < program.slots || longest => (Marking::NONE, Marking::ANY),
        _ => (Marking::SURE_PAIR, Marking::OTHER),
    };
    let mut search = Search {
        program,
        stacks,
        query,
        slots,
        supply,
        is_plain,
        fuel: left.max(0),
        limit,
        places,
        last,
        covered: 0,
        written,
        logged,
        start: 0,
        end: Slot::NONE,
        pattern: PatternId(0),
    };
    let mut stop = search.run();
    if stop == Stop::StackFull {
        stop = search.run_with_more_stack();
    }
    *fuel = search.fuel.max(0) as usize;
    if let (Stop::Done, Some(end)) = (stop, search.end.get()) {
        let Search { start, pattern, .. } = search;
        let found = Found {
            start,
            end,
            pattern,
        };
        found.write(search.slots);
        return Outcome::Matched(found);
    }
    if search.slots.len() > 2 {
        Slot::clear(search.slots);
    }
    match stop {
        Stop::Done => Outcome::Failed,
        _ => Outcome::OutOfFuel {
            resume: search.places.first,
        },
    }
}

impl<'s> Search<'_, 's> {
    #[inline(always)]
    fn collector(&mut self) -> Option<&mut Collector<'s>> {
        self.supply.as_mut()?.collector.as_mut()
    }

    #[inline(always)]
    fn run(&mut self) -> Stop {
        let (program, text) = (self.program, self.query.haystack);
        if program.registers.count > 0 {
            self.stacks.clear_registers(program.registers.count);
        }
        program.simd.run(self, text, 0)
    }

    /// Starts the attempt again. The stack grows so fast that this costs little.
    #[cold]
    #[inline(never)]
    fn run_with_more_stack(&mut self) -> Stop {
        let mut stop = Stop::StackFull;
        while stop == Stop::StackFull && self.stacks.grow(self.program.irregular) {
            stop = self.run();
        }
        self.stacks.shrink();
        stop
    }

    /// Moves on to the place of the next attempt, if there is one.
    #[inline(always)]
    fn move_on(&mut self) -> bool {
        self.places = self.places.later(self.covered);
        let from = self.places.first;
        if self.places.is_empty() && from <= self.last {
            self.places = (self.program).next_places(self.query.haystack, from, self.last);
            self.fuel -= self.places.cost_from(from, &self.program.starts) as isize;
        }
        if !self.places.is_empty() {
            return true;
        }
        let Some(supply) = &mut self.supply else {
            return false;
        };
        if let Some(place) = supply.next_place(from..=self.limit) {
            (self.places, self.last) = (Places::only(place), place);
            return true;
        }
        supply.feed.is_some() && self.ask_feed()
    }

    #[inline(never)]
    fn ask_feed(&mut self) -> bool {
        let from = self.covered.max(self.last + 1);
        if let Some(supply) = &mut self.supply {
            (self.places, self.last) =
                (self.program).supplied_places(self.query, supply, from, &mut self.fuel);
        }
        !self.places.is_empty()
    }
}
