//! The fast interpreter: depth-first, with an explicit stack and a budget.
//!
//! It tries paths in the order of their priority, and leaves out only those that a guard or the shape
//! of a run proves to fail. So its first match is the Pike VM's. It remembers nothing, and the fuel
//! alone bounds its time.
//!
//! | file | job |
//! |---|---|
//! | `step` | operations fused into steps |
//! | `starts` | the places where an attempt is worth making |
//! | `machine` | the loop, for ASCII text and common operations |
//! | `rare` | the rest, compiled once for all instruction sets |
//! | `stack`, `lanes` | choices and marks, and the scans of runs |

mod lanes;
mod machine;
mod rare;
mod stack;
mod starts;
mod step;

use std::ops::RangeInclusive;

pub(super) use stack::Stacks;
pub(super) use starts::Starts;
pub(super) use step::{Step, fuse};

use super::program::Program;
use super::{Found, Outcome, Query};
use crate::nfa::Slot;
use starts::Places;
use step::Marking;

/// A search under way: what the loop does not keep in registers.
struct Search<'a> {
    program: &'a Program,
    stacks: &'a mut Stacks,
    query: &'a Query<'a>,
    slots: &'a mut [Slot],
    fuel: isize,
    /// Where consuming stops outside all look-arounds.
    limit: usize,
    /// Those left to try. The attempt under way is at the first.
    places: Places,
    /// No attempt can succeed from before here.
    covered: usize,
    /// The preludes whose marks go straight to the slots, and those that are logged. If all are logged,
    /// their operations are run again for the marks.
    written: Marking,
    logged: Marking,
    /// The match, or the longest so far.
    found: Option<Found>,
}

/// Why the loop stopped.
enum Stop {
    Matched,
    /// All its places have failed.
    Failed,
    OutOfFuel,
    StackFull,
}

#[inline(always)]
pub(super) fn search(
    program: &Program,
    stacks: &mut Stacks,
    query: &Query<'_>,
    starts: RangeInclusive<usize>,
    slots: &mut [Slot],
    fuel: &mut usize,
) -> Outcome {
    // Most searches that fail do so here, before anything is set up.
    let Some(last) = program.last_start(query, &starts) else {
        return Outcome::Failed;
    };
    let (text, first) = (query.haystack, *starts.start());
    let mut places = Places::only(first);
    if first == last {
        if !program.may_start_at(text, first) {
            return Outcome::Failed;
        }
    } else if !(program.starts.are_dense && program.may_start_at(text, first)) {
        places = program.next_places(text, first, last);
        *fuel = fuel.saturating_sub(places.cost_from(first));
        if places.is_empty() {
            return Outcome::Failed;
        }
    }
    let (written, logged) = match slots.len() {
        ..=2 => (Marking::NONE, Marking::NONE),
        count if count < program.slots || query.longest => (Marking::NONE, Marking::ANY),
        _ => (Marking::SURE_PAIR, Marking::OTHER),
    };
    let mut search = Search {
        program,
        stacks,
        query,
        slots,
        fuel: (*fuel).min(isize::MAX as usize) as isize,
        limit: program.limit(query),
        places,
        covered: 0,
        written,
        logged,
        found: None,
    };
    let outcome = search.run(last);
    *fuel = search.fuel.max(0) as usize;
    outcome
}

impl Search<'_> {
    #[inline(always)]
    fn run(&mut self, last: usize) -> Outcome {
        match (self.try_places(), self.found) {
            (Stop::Matched, Some(found)) => Outcome::Matched(found),
            (Stop::Failed, None) if self.places.first > last && self.slots.is_empty() => {
                Outcome::Failed
            }
            (stop, _) => self.go_on(stop, last),
        }
    }

    #[inline(always)]
    fn try_places(&mut self) -> Stop {
        let (program, text) = (self.program, self.query.haystack);
        if program.registers.count > 0 {
            self.stacks.clear_registers(program.registers.count);
        }
        program.simd.run(self, text, 0)
    }

    #[inline(never)]
    fn go_on(&mut self, mut stop: Stop, last: usize) -> Outcome {
        let outcome = loop {
            let from = self.places.first;
            match (stop, self.found) {
                (Stop::Matched | Stop::Failed, Some(found)) => break Outcome::Matched(found),
                (Stop::Failed, None) if from > last => break Outcome::Failed,
                (Stop::Failed, None) => {
                    self.places = self.program.next_places(self.query.haystack, from, last);
                    self.fuel -= self.places.cost_from(from) as isize;
                    if self.places.is_empty() {
                        break Outcome::Failed;
                    }
                }
                // The attempt starts again. The stack grows so fast that this costs little.
                (Stop::StackFull, _) if self.stacks.grow(self.program.irregular) => {}
                _ => break Outcome::OutOfFuel { resume: from },
            }
            stop = self.try_places();
        };
        if !matches!(outcome, Outcome::Matched(_)) && !self.slots.is_empty() {
            self.slots.fill(Slot::NONE);
        }
        self.stacks.shrink();
        outcome
    }
}
