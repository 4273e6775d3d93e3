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

use crate::alphabet::{Traits, Unit, utf8};
use crate::dfa::{Budget, Dfa, Goal, Program, Run, Stop, Text};
use crate::nfa::{Direction, Oracle, Origin};
use crate::syntax::{Around, AroundId, Assertion, Side, Test};
use crate::tuning::Threshold;

/// What starting a run costs, in bytes read.
const COST_OF_ASKING: usize = 4;

/// What a question costs a search in steps of the DFA, and a run that answers it as much again.
const COST_OF_QUESTION: usize = 16;

/// So much is read on the spot before a sweep is even considered.
const FREE_WORK: Threshold = Threshold::new(256, 16);

/// A sweep goes this much further than it must, so that it is not resumed for every question.
const SWEEP_AHEAD: Threshold = Threshold::new(1024, 3);

/// What is known about one look-around in the current haystack.
#[derive(Debug, Default)]
struct Knowledge {
    /// It can hold only this near to the end of the haystack that it looks towards.
    reach: usize,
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
pub(super) struct LookArounds {
    program: Arc<Program>,
    budget: Budget,
    known: Vec<Knowledge>,
    search: u64,
    work: usize,
}

impl Oracle for LookArounds {
    fn holds(&mut self, assertion: Assertion, text: &[u8], at: usize) -> bool {
        let holds = match assertion.test {
            Test::Look(look) => {
                Traits::word_look_holds(look, self.program.syntax.conventions.word, text, at)
            }
            Test::Around(id) => self.body_matches(id, text, at),
        };
        self.work = self.work.saturating_add(COST_OF_QUESTION);
        holds != assertion.negated
    }

    #[inline]
    fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }
}

impl LookArounds {
    pub fn new(program: Arc<Program>, budget: Budget) -> LookArounds {
        let syntax = &program.syntax;
        let know = |Around { side, body }: &Around| {
            let reach = body
                .distance_from(*side, syntax)
                .zip(body.lengths(syntax).max);
            Knowledge {
                reach: reach.map_or(usize::MAX, |(after, own)| after.saturating_add(own)),
                ..Knowledge::default()
            }
        };
        let known = syntax.arounds.iter().map(know).collect();
        LookArounds {
            program,
            budget,
            known,
            search: 0,
            work: 0,
        }
    }

    /// Forgets the last haystack.
    #[inline]
    pub fn reset(&mut self) {
        self.search += 1;
    }

    fn body_matches(&mut self, id: AroundId, text: &[u8], at: usize) -> bool {
        let syntax = &self.program.syntax;
        let side = syntax.around(id).side;
        let known = &mut self.known[id.0 as usize];
        if known.reach
            < if side == Side::Ahead {
                text.len() - at
            } else {
                at
            }
        {
            return false;
        }
        if known.search != self.search
            || known
                .extent
                .as_ref()
                .is_some_and(|extent| at < extent.start || at > extent.end)
        {
            (known.search, known.work, known.extent, known.sweep) = (self.search, 0, None, None);
        }
        if known.work > FREE_WORK.get(self.program.settings.tuning)
            && (self.program.settings.unit == Unit::Byte || utf8::split_char(text, at).is_none())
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
        let mut dfa =
            held.unwrap_or_else(|| self.program.lookaround_dfa(id, direction, &self.budget));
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
            advance(dfa, direction, &mut run, text, far_end);
            run
        });
        self.known[id.0 as usize].work += COST_OF_ASKING + run.at.abs_diff(at);
        self.work = self
            .work
            .saturating_add(COST_OF_QUESTION + run.at.abs_diff(at));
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
        let reach = extent
            .len()
            .min(distance + SWEEP_AHEAD.get(self.program.settings.tuning));
        let (direction, origin, mut goal) = match side {
            Side::Ahead => (Direction::Backward, extent.end, extent.end - reach),
            Side::Behind => (Direction::Forward, extent.start, extent.start + reach),
        };
        if self.program.settings.unit == Unit::Char {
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
                let stop = advance(dfa, direction, &mut sweep.run, text, goal);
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
fn advance(
    dfa: &mut Dfa,
    direction: Direction,
    run: &mut Run,
    text: &mut Text<'_>,
    goal: usize,
) -> Stop {
    if direction == Direction::Backward {
        return dfa.backward(Goal::Earliest, run, text, goal);
    }
    let stop = dfa.forward(Goal::Earliest, run, text, goal, usize::MAX);
    if stop == Stop::End {
        dfa.finish(run, text);
    }
    stop
}

fn line_around(text: &[u8], at: usize, terminator: u8) -> Range<usize> {
    let start = memchr::memrchr(terminator, &text[..at]).map_or(0, |before| before + 1);
    start..memchr::memchr(terminator, &text[at..]).map_or(text.len(), |length| at + length)
}
