//! The steps that the table does not have: computing and caching them, emptying a full cache, and
//! simulating the NFA while the cache thrashes.

use smallvec::SmallVec;

use super::cache::{self, Entry};
use super::{Dfa, Run, State, Stop, Text};
use crate::alphabet::Symbol;
use crate::nfa::{ConditionId, Direction, Frontier, Move};

/// Caching a step costs a few times as much as only taking it. So a cache that filled up at fewer
/// bytes for each state than this did harm.
const FEWEST_BYTES_PER_STATE: u64 = 3;

/// How long to simulate before trying the cache again, in bytes for each state that it held.
const SIMULATED_BYTES_PER_STATE: u64 = 32;

/// The log's first length, and how far it grows before dead steps are dropped from it, in steps.
const SHORTEST_LOG: usize = 64;
const AMPLE_LOG: usize = 1024;

/// When a simulation gives way.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub end: usize,
    pub leave_after: usize,
    pub earliest: bool,
}

impl Dfa {
    pub(super) fn is_full(&self) -> bool {
        let bytes = self.cache.bytes() + self.links.bytes() + self.skips.bytes();
        bytes > self.options.limit.min(cache::MOST_BYTES)
    }

    pub(super) fn flush(&mut self) {
        let states = self.cache.states() as u64;
        if !self.is_thrashing()
            && self.read - self.read_at_flush.max(self.simulate_until)
                < FEWEST_BYTES_PER_STATE * states
        {
            self.simulate_until = self.read + SIMULATED_BYTES_PER_STATE * states;
        }
        self.read_at_flush = self.read;
        self.starts = [[State::NONE; 257]; 3];
        self.cache.clear();
        self.skips.clear();
        if let Some(pairs) = &mut self.pairs {
            pairs.clear();
        }
        self.links.clear();
    }

    /// Empties the cache of all but the states that `run` holds.
    fn flush_around(&mut self, run: &mut Run) {
        let held = [&mut run.state, &mut run.accept].map(|state| {
            let mut frontier = Frontier::default();
            if *state != State::NONE {
                frontier.assign(self.cache.view(*state));
            }
            (state, frontier)
        });
        self.flush();
        for (state, frontier) in held {
            if *state != State::NONE {
                *state = self.cache.intern(frontier.view());
            }
        }
    }

    /// The place of the entry for the step on `symbol` at `run.at`, the state that it leads to, and
    /// whether that is dead. `None` if a traced run is lost.
    #[inline(never)]
    pub(super) fn resolve(
        &mut self,
        run: &mut Run,
        symbol: Symbol,
        text: &mut Text<'_>,
    ) -> Option<(usize, State, bool)> {
        let mut place = run.state.row() + symbol.index();
        loop {
            match self.cache.entry(place) {
                Entry::Live(state) => return Some((place, state, false)),
                Entry::Dead(state) => return Some((place, state, true)),
                Entry::Ask(question) => {
                    let assertion = self.nfa.condition(self.cache.question(question)).assertion;
                    place = question
                        + 1
                        + usize::from(text.oracle.holds(assertion, text.bytes, run.at));
                }
                Entry::Unknown => {
                    if self.is_full() {
                        self.flush_around(run);
                        if self.options.traced {
                            return None;
                        }
                    }
                    place = self.add_transition(run, symbol, text);
                }
            }
        }
    }

    /// Takes the step on `symbol` at `run.at`, whatever its entry says, and leaves `run.at` alone.
    /// Returns why the run cannot go on, if it cannot.
    #[inline(never)]
    pub(super) fn slow_step(
        &mut self,
        run: &mut Run,
        symbol: Symbol,
        text: &mut Text<'_>,
    ) -> Option<Stop> {
        let Some((place, state, dead)) = self.resolve(run, symbol, text) else {
            return Some(Stop::Lost);
        };
        run.enter(state);
        if self.options.traced && !self.log_step(run, self.cache.side[place]) {
            return Some(Stop::Lost);
        }
        dead.then_some(Stop::Dead)
    }

    fn log_step(&mut self, run: &mut Run, links: u32) -> bool {
        if run.state.accepts() {
            run.accept_links = links;
        }
        let room = run.logged < self.log.len() || self.make_log_room(run);
        if room {
            self.log[run.logged] = (links, run.at);
            run.logged += (links & 1) as usize;
        }
        room
    }

    /// Drops the steps of threads that have died, and grows the log unless that left much room.
    /// Returns whether half of it is free.
    #[cold]
    pub(super) fn make_log_room(&mut self, run: &mut Run) -> bool {
        let dead = self.log[..run.logged].partition_point(|&(_, at)| at < run.fresh);
        self.log.copy_within(dead..run.logged, 0);
        run.logged -= dead;
        let len = (2 * self.log.len()).max(SHORTEST_LOG);
        let roomy = 2 * run.logged < self.log.len();
        if (!roomy || len <= AMPLE_LOG) && len * size_of::<(u32, usize)>() <= self.options.limit {
            self.log.resize(len, (0, 0));
            return true;
        }
        roomy
    }

    /// Computes the step and returns the place of its entry.
    fn add_transition(&mut self, run: &Run, symbol: Symbol, text: &mut Text<'_>) -> usize {
        let mut answers = SmallVec::<[(ConditionId, bool); 4]>::new();
        let ask = &mut |id| match answers.iter().find(|&&(asked, _)| asked == id) {
            Some(&(_, answer)) => answer,
            None => {
                let answer =
                    text.oracle
                        .holds(self.nfa.condition(id).assertion, text.bytes, run.at);
                answers.push((id, answer));
                answer
            }
        };
        let links = self.options.traced.then_some(&mut self.links);
        let step = Move {
            nfa: &self.nfa,
            alphabet: &self.reader.alphabet,
            symbol,
            ask,
            links,
        };
        self.stepper
            .step(self.cache.view(run.state), step, &mut self.next);

        // Each question depends only on the answers before it, so the questions form a tree.
        let mut place = run.state.row() + symbol.index();
        for &(condition, answer) in &answers {
            let question = match self.cache.entry(place) {
                Entry::Ask(question) => question,
                _ => self.cache.add_question(place, condition),
            };
            place = question + 1 + usize::from(answer);
        }
        let next = self.next.view();
        let state = self.cache.intern(next);
        self.uneventful &= next.is_dead() || !(state.is_fresh() || state.accepts());
        self.cache.set_entry(
            place,
            if next.is_dead() {
                Entry::Dead(state)
            } else {
                Entry::Live(state)
            },
        );

        let logged = self.options.traced && !self.links.newest_is_trivial();
        if self.options.traced {
            self.cache.side[place] = cache::links_cell(self.links.newest(), logged);
        }
        if state == run.state
            && answers.is_empty()
            && !logged
            && self.nfa.direction() == Direction::Forward
        {
            self.skips
                .add_loop(&mut self.cache, state, &self.reader.bytes[symbol.index()]);
        }
        place
    }

    /// Takes uncached steps while the cache is thrashing. Returns why the run stopped, if it did.
    #[inline(never)]
    pub(super) fn simulate(
        &mut self,
        run: &mut Run,
        text: &mut Text<'_>,
        bounds: Bounds,
    ) -> Option<Stop> {
        if self.options.traced {
            return Some(Stop::Lost);
        }
        let (nfa, reader) = (&*self.nfa, &*self.reader);
        let forward = nfa.direction() == Direction::Forward;
        let (mut current, mut accept) = (Frontier::default(), Frontier::default());
        current.assign(self.cache.view(run.state));
        let mut stop = None;
        while stop.is_none() && run.at != bounds.end && self.read < self.simulate_until {
            let at = run.at;
            let (symbol, width) = match forward {
                true => reader.classifier.after(text.bytes, at),
                false => reader.classifier.before(text.bytes, at),
            };
            let ask = &mut |id| {
                text.oracle
                    .holds(nfa.condition(id).assertion, text.bytes, at)
            };
            let step = Move {
                nfa,
                alphabet: &reader.alphabet,
                symbol,
                ask,
                links: None,
            };
            self.stepper.step(current.view(), step, &mut self.next);
            std::mem::swap(&mut current, &mut self.next);
            run.at = if forward { at + width } else { at - width };
            self.read += width as u64;
            if current.head.fresh {
                run.fresh = at;
            }
            if !current.accepted.is_empty() {
                accept.assign(current.view());
                run.accept_at = at;
                stop = bounds.earliest.then_some(Stop::Accepted);
            }
            if current.view().is_dead() {
                stop = Some(Stop::Dead);
            } else if run.fresh > bounds.leave_after
                && accept.accepted.is_empty()
                && !run.accepted()
            {
                stop = Some(Stop::Idle);
            }
        }
        if self.is_full() {
            self.flush_around(run);
        }
        run.state = self.cache.intern(current.view());
        if !accept.accepted.is_empty() {
            run.accept = self.cache.intern(accept.view());
        }
        stop
    }
}
