//! The steps that the table does not have: computing and caching them, and emptying a full table.

use smallvec::SmallVec;

use super::table::{self, Table, Transition};
use super::{Dfa, Goal, Run, State, Stop, Text};
use crate::alphabet::Symbol;
use crate::nfa::{ConditionId, Frontier, Move, Subject};

/// Caching a step costs many times as much as only taking it. So a table that filled up at fewer
/// bytes for each state than this did harm.
const FEWEST_BYTES_PER_STATE: u64 = 6;

/// How long to simulate before trying the table again, in bytes for each state that it held. That
/// doubles, so many times at most, while each try does harm again.
const SIMULATED_BYTES_PER_STATE: u64 = 64;
const MOST_DOUBLINGS: u32 = 5;

/// When a run stops.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub goal: Goal,
    pub end: usize,
    pub leave_after: usize,
}

/// A transition with its questions answered.
pub(super) struct Resolved {
    pub state: State,
    /// Its place in the table.
    pub place: usize,
    pub is_dead: bool,
    /// The table was emptied on the way.
    pub flushed: bool,
}

impl Dfa {
    /// Charges the budget with all that grows with the text, and says whether that is too much.
    pub(super) fn is_full(&mut self) -> bool {
        let bytes = self.table.heap_size()
            + self.accelerators.heap_size()
            + self.stepper.heap_size()
            + super::budget::allocated(&self.accepted_bits)
            + self
                .simulation
                .bits
                .as_ref()
                .map_or(0, |bits| bits.heap_size())
            + self.stride2.as_ref().map_or(0, |pairs| pairs.heap_size())
            + self.tracer.as_ref().map_or(0, |tracer| tracer.heap_size());
        self.budget.hold(bytes);
        bytes > self.budget.allowance().min(table::MOST_BYTES)
    }

    /// Frees all states.
    pub(super) fn flush(&mut self) {
        let states = self.table.states() as u64;
        if !self.is_thrashing() {
            let read = self.read - self.read_at_flush.max(self.simulate_until);
            if read < FEWEST_BYTES_PER_STATE * states {
                self.simulate_until =
                    self.read + ((SIMULATED_BYTES_PER_STATE * states) << self.thrashes);
                self.thrashes = MOST_DOUBLINGS.min(self.thrashes + 1);
            } else {
                self.thrashes = 0;
            }
        }
        self.read_at_flush = self.read;
        self.starts = [[State::NONE; 257]; 2];
        self.table = Table::new(self.table.columns, self.nfa.contexts().len());
        self.accelerators = Default::default();
        self.stride2 = None;
        self.accepted_bits = Vec::new();
        self.stepper.forget();
        if !self.is_thrashing() {
            self.simulation.bits = None;
        }
        if let Some(tracer) = &mut self.tracer {
            **tracer = Default::default();
        }
    }

    /// Frees all states but those that `run` holds.
    pub(super) fn flush_around(&mut self, run: &mut Run) {
        let held = [&mut run.state, &mut run.accept].map(|state| {
            let mut frontier = Frontier::default();
            if *state != State::NONE {
                frontier.assign(self.table.view(*state));
            }
            (state, frontier)
        });
        self.flush();
        for (state, frontier) in held {
            if *state != State::NONE {
                *state = self.table.intern(frontier.view());
            }
        }
    }

    /// The transition that is cached at `place` for a step at `at`, once its questions are answered.
    pub(super) fn answer(&self, mut place: usize, text: &mut Text<'_>, at: usize) -> usize {
        while let Transition::Ask(question) = self.table.transition(place) {
            let assertion = self.nfa.condition(self.table.question(question)).assertion;
            place = question + 1 + usize::from(text.oracle.holds(assertion, text.bytes, at));
        }
        place
    }

    /// The step on `symbol` at `run.at`, which is computed if it must be.
    #[inline(never)]
    pub(super) fn resolve(&mut self, run: &mut Run, symbol: Symbol, text: &mut Text) -> Resolved {
        let mut place = self.answer(run.state.row() + symbol.index(), text, run.at);
        let mut flushed = false;
        loop {
            let (state, is_dead) = match self.table.transition(place) {
                Transition::Live(state) => (state, false),
                Transition::Dead(state) => (state, true),
                _ => {
                    flushed = self.is_full();
                    if flushed {
                        self.flush_around(run);
                    }
                    place = self.add_transition(run, symbol, text);
                    continue;
                }
            };
            return Resolved {
                state,
                place,
                is_dead,
                flushed,
            };
        }
    }

    /// Takes at least the step at which an inner loop missed. Returns why the run stops, if it does.
    #[inline(never)]
    pub(super) fn slow_steps(
        &mut self,
        run: &mut Run,
        text: &mut Text<'_>,
        bounds: Bounds,
    ) -> Option<Stop> {
        if self.is_thrashing() {
            return self.simulate(run, text, bounds);
        }
        let (symbol, next) = self.subject(text).symbol(run.at);
        let step = self.resolve(run, symbol, text);
        run.enter(step.state);
        self.read += next.abs_diff(run.at) as u64;
        run.at = next;
        bounds.stop(run, step.is_dead, step.state.accepts(), run.accepted())
    }

    fn subject<'a>(&'a self, text: &'a mut Text<'_>) -> Subject<'a> {
        self.reader.subject(&self.nfa, text)
    }

    /// Computes the step and returns the place of its transition.
    pub(super) fn add_transition(
        &mut self,
        run: &Run,
        symbol: Symbol,
        text: &mut Text<'_>,
    ) -> usize {
        let mut answers = SmallVec::<[(ConditionId, bool); 4]>::new();
        let ask = &mut |id| match answers.iter().find(|&&(asked, _)| asked == id) {
            Some(&(_, answer)) => answer,
            None => {
                let assertion = self.nfa.condition(id).assertion;
                let answer = text.oracle.holds(assertion, text.bytes, run.at);
                answers.push((id, answer));
                answer
            }
        };
        let step = Move {
            nfa: &self.nfa,
            alphabet: &self.reader.alphabet,
            symbol,
            ask,
            links: self.tracer.as_mut().map(|tracer| &mut tracer.links),
        };
        (self.stepper).step(self.table.view(run.state), step, &mut self.next);

        // Each question depends only on the answers before it, so the questions form a tree.
        let mut place = run.state.row() + symbol.index();
        for &(condition, answer) in &answers {
            let question = match self.table.transition(place) {
                Transition::Ask(question) => question,
                _ => self.table.add_question(place, condition),
            };
            place = question + 1 + usize::from(answer);
        }
        let state = self.table.intern(self.next.view());
        let transition = match self.next.view().is_dead() {
            true => Transition::Dead(state),
            false => Transition::Live(state),
        };
        self.table.set_transition(place, transition);
        if let Some(tracer) = &mut self.tracer {
            tracer.note_newest(place);
        } else if state == run.state && answers.is_empty() && self.forward {
            let bytes = &self.reader.bytes[symbol.index()];
            self.accelerators.add_loop(&mut self.table, state, bytes);
        }
        place
    }
}

impl Bounds {
    /// Why a run stops after a step, if it does.
    pub fn stop(&self, run: &Run, is_dead: bool, accepts: bool, has_match: bool) -> Option<Stop> {
        if is_dead {
            Some(Stop::Dead)
        } else if accepts && self.goal == Goal::Earliest {
            Some(Stop::Accepted)
        } else {
            (run.fresh > self.leave_after && !has_match).then_some(Stop::Idle)
        }
    }
}
