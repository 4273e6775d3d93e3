//! Deciding the look-arounds that one symbol does not decide.
//!
//! A question is first answered on the spot, by running the body's automaton away from the position.
//! Once those runs have cost as much as reading the text from its far end would, that is done
//! instead: one sweep, backwards for a look-ahead and forwards for a look-behind, notes every position
//! where the body matches. So a short look-around reads only its surroundings, and no look-around
//! costs more than a few passes over the text.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::machine::Machine;
use crate::alphabet::{Traits, Unit, utf8};
use crate::dfa::{Dfa, Earliest, Run, Stop, Text};
use crate::nfa::{Direction, Oracle, Origin};
use crate::syntax::{AroundId, Assertion, Side, Test};

/// What starting a run costs, in bytes read.
const COST_OF_ASKING: usize = 4;

/// So much is read on the spot before a sweep is even considered.
const FREE_WORK: usize = if cfg!(any(test, fuzzing)) { 16 } else { 256 };

/// A sweep goes this much further than it must, so that it is not resumed for every question.
const SWEEP_AHEAD: usize = if cfg!(any(test, fuzzing)) { 3 } else { 1024 };

/// What is known about one look-around in the current haystack.
#[derive(Debug, Default)]
struct Knowledge {
    search: u64,
    /// Bytes read on the spot.
    work: usize,
    /// The text that no match of the body leaves: the haystack, or one line of it.
    extent: Option<Range<usize>>,
    sweep: Option<Sweep>,
    /// The DFAs for each direction. One is out while it runs.
    dfas: [Option<Box<Dfa>>; 2],
}

#[derive(Debug)]
struct Sweep {
    run: Run,
    /// By distance from the end of the extent that the sweep started at.
    holds: FixedBitSet,
    /// The distances below this are decided.
    decided: usize,
}

#[derive(Debug)]
pub(super) struct Arounds {
    machine: Arc<Machine>,
    known: Vec<Knowledge>,
    search: u64,
}

impl Oracle for Arounds {
    fn holds(&mut self, assertion: Assertion, text: &[u8], at: usize) -> bool {
        let holds = match assertion.test {
            Test::Look(look) => Traits::word_look_holds(look, text, at),
            Test::Around(id) => self.body_matches(id, text, at),
        };
        holds != assertion.negated
    }
}

impl Arounds {
    pub fn new(machine: Arc<Machine>) -> Arounds {
        let known = machine
            .syntax
            .arounds
            .iter()
            .map(|_| Knowledge::default())
            .collect();
        Arounds {
            machine,
            known,
            search: 0,
        }
    }

    /// Forgets the last haystack.
    #[inline(always)]
    pub fn reset(&mut self) {
        self.search += 1;
    }

    fn body_matches(&mut self, id: AroundId, text: &[u8], at: usize) -> bool {
        let syntax = &self.machine.syntax;
        let side = syntax.around(id).side;
        let known = &mut self.known[id.0 as usize];
        if known.search != self.search
            || known
                .extent
                .as_ref()
                .is_some_and(|extent| at < extent.start || at > extent.end)
        {
            (known.search, known.work, known.extent, known.sweep) = (self.search, 0, None, None);
        }
        if known.work > FREE_WORK
            && (self.machine.settings.unit == Unit::Byte || utf8::split_char(text, at).is_none())
        {
            let extent = known
                .extent
                .get_or_insert_with(|| match syntax.within_lines {
                    true => line_around(text, at, syntax.line_terminator),
                    false => 0..text.len(),
                });
            let distance = match side {
                Side::Ahead => extent.end - at,
                Side::Behind => at - extent.start,
            };
            match &known.sweep {
                Some(sweep) if distance < sweep.decided => return sweep.holds.contains(distance),
                None if known.work < distance => {}
                _ => {
                    let extent = extent.clone();
                    return self.sweep(id, side, text, extent, distance);
                }
            }
        }
        self.run_on_the_spot(id, side, text, at)
    }

    fn with_dfa<T>(
        &mut self,
        id: AroundId,
        direction: Direction,
        bytes: &[u8],
        task: impl FnOnce(&mut Dfa, &mut Text<'_>) -> T,
    ) -> T {
        let held = self.known[id.0 as usize].dfas[direction as usize].take();
        let mut dfa = held.unwrap_or_else(|| self.machine.around_dfa(id, direction));
        let result = task(
            &mut dfa,
            &mut Text {
                bytes,
                oracle: self,
            },
        );
        self.known[id.0 as usize].dfas[direction as usize] = Some(dfa);
        result
    }

    fn run_on_the_spot(&mut self, id: AroundId, side: Side, text: &[u8], at: usize) -> bool {
        let (direction, far_end) = match side {
            Side::Ahead => (Direction::Forward, text.len()),
            Side::Behind => (Direction::Backward, 0),
        };
        let run = self.with_dfa(id, direction, text, |dfa, text| {
            let mut run = dfa.start(Origin::Here, text.bytes, at);
            advance(dfa, &mut run, text, far_end);
            run
        });
        self.known[id.0 as usize].work += COST_OF_ASKING + run.at.abs_diff(at);
        run.accepted()
    }

    /// Starts or continues the sweep until it has decided `distance`, and returns that answer.
    #[inline(never)]
    fn sweep(
        &mut self,
        id: AroundId,
        side: Side,
        text: &[u8],
        extent: Range<usize>,
        distance: usize,
    ) -> bool {
        let reach = extent.len().min(distance + SWEEP_AHEAD);
        let (direction, origin, mut goal) = match side {
            Side::Ahead => (Direction::Backward, extent.end, extent.end - reach),
            Side::Behind => (Direction::Forward, extent.start, extent.start + reach),
        };
        if self.machine.settings.unit == Unit::Char {
            goal = utf8::floor(text, goal);
        }
        let held = self.known[id.0 as usize].sweep.take();
        let sweep = self.with_dfa(id, direction, text, |dfa, text| {
            let mut sweep = held.unwrap_or_else(|| Sweep {
                run: dfa.start(Origin::Anywhere, text.bytes, origin),
                holds: FixedBitSet::new(),
                decided: 0,
            });
            sweep.decided = origin.abs_diff(goal) + 1;
            if sweep.holds.len() < sweep.decided {
                sweep
                    .holds
                    .grow(sweep.decided.next_power_of_two().min(extent.len() + 1));
            }
            loop {
                let stop = advance(dfa, &mut sweep.run, text, goal);
                if sweep.run.accepted() {
                    sweep.holds.insert(origin.abs_diff(sweep.run.accept_at));
                }
                if stop != Stop::Accepted {
                    return sweep;
                }
            }
        });
        self.known[id.0 as usize]
            .sweep
            .insert(sweep)
            .holds
            .contains(distance)
    }
}

/// Runs to the next match or to `goal`, where it looks for one without moving on.
#[inline(never)]
fn advance(dfa: &mut Dfa, run: &mut Run, text: &mut Text<'_>, goal: usize) -> Stop {
    if dfa.nfa().direction() == Direction::Backward {
        return dfa.backward::<Earliest>(run, text, goal);
    }
    let stop = dfa.forward::<Earliest>(run, text, goal, usize::MAX);
    if stop == Stop::End {
        dfa.finish::<Earliest>(run, text);
    }
    stop
}

fn line_around(text: &[u8], at: usize, terminator: u8) -> Range<usize> {
    let start = memchr::memrchr(terminator, &text[..at]).map_or(0, |before| before + 1);
    start..memchr::memchr(terminator, &text[at..]).map_or(text.len(), |length| at + length)
}
