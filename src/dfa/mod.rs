//! The lazy DFA: the subset construction, done as the text asks for it and cached.
//!
//! It runs any regular tree. A transition is computed the first time that the text takes it. The
//! table is bounded: when it is full it is emptied, and when that happens too often the search takes
//! its steps uncached for a while. So a search never fails and never starts again.

mod accel;
mod backward;
mod budget;
mod dense;
mod forward;
mod lanes;
mod miss;
mod program;
mod sets;
mod simulate;
mod stride2;
mod table;
mod trace;

use std::sync::Arc;

pub(crate) use budget::Budget;
pub(crate) use lanes::{Answer, Lane, Lanes};
pub(crate) use program::{Program, Reader, Settings};
pub(crate) use table::State;

use crate::alphabet::Unit;
use crate::nfa::{
    self, Context, Direction, Frontier, MatchKind, Nfa, Oracle, Origin, Stepper, Thread, View,
};
use crate::syntax::PatternId;
use accel::Accelerators;
use simulate::Simulation;
use stride2::Stride2;
use table::Table;
use trace::Tracer;

/// One thread's lazily built DFA for one NFA.
#[derive(Debug)]
pub(crate) struct Dfa {
    nfa: Arc<Nfa>,
    reader: Arc<Reader>,
    settings: Settings,
    budget: Budget,
    table: Table,
    accelerators: Accelerators,
    /// Made when a run first goes far.
    stride2: Option<Box<Stride2>>,
    /// How far a run goes before it tries that.
    stride2_delay: usize,
    /// Made when matches are first dense.
    window: Option<Box<dense::Window>>,
    /// Only in a DFA that finds groups.
    tracer: Option<Box<Tracer>>,
    /// Only in a set: by state, a bit for each pattern that it accepts, or none if that is not known yet.
    accepted_bits: Vec<u64>,
    stepper: Stepper,
    simulation: Simulation,
    next: Frontier,
    /// How many bytes all runs have read, now and when the table was last emptied.
    read: u64,
    read_at_flush: u64,
    /// Steps are uncached until `read` gets here.
    simulate_until: u64,
    /// How many times in a row the table has filled too soon.
    thrashes: u32,
    /// The start states of the two usual origins, by the byte behind the start or 256 for none. Left
    /// empty where that byte does not decide the context.
    starts: [[State; 257]; 2],
    forward: bool,
}

/// What a run is after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Stop at the first step that accepts.
    Earliest,
    /// Read on until no further match can come.
    Last,
}

/// A search under way. It is valid until another run uses the same [`Dfa`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub state: State,
    /// The position of the next symbol.
    pub at: usize,
    /// Where the last fresh step was taken. No live thread started before it.
    pub fresh: usize,
    /// The state after the last step that accepted, or [`State::NONE`].
    pub accept: State,
    /// Where that step was taken, which is where the match ends.
    pub accept_at: usize,
}

impl Run {
    #[inline]
    pub fn new(state: State, at: usize) -> Run {
        Run {
            state,
            at,
            fresh: at,
            accept: State::NONE,
            accept_at: 0,
        }
    }

    #[inline]
    pub fn accepted(&self) -> bool {
        self.accept != State::NONE
    }

    /// Notes that the text has lost its first `count` bytes.
    pub fn shift(&mut self, count: usize) {
        self.at -= count;
        self.fresh = self.fresh.saturating_sub(count);
        self.accept_at = self.accept_at.saturating_sub(count);
    }

    /// Notes a step that was taken at `self.at` and led to `state`.
    #[inline]
    fn enter(&mut self, state: State) {
        self.state = state;
        if state.is_fresh() {
            self.fresh = self.at;
        }
        if state.accepts() {
            (self.accept, self.accept_at) = (state, self.at);
        }
    }
}

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// It read all that it was given.
    End,
    /// No further match can come.
    Dead,
    /// A run for [`Goal::Earliest`] accepted. It may be continued.
    Accepted,
    /// It has no match, and no thread that started at or before the position that it was to leave after.
    Idle,
}

/// The text of a run, and who decides its look-arounds.
pub(crate) struct Text<'a> {
    pub bytes: &'a [u8],
    pub oracle: &'a mut dyn Oracle,
}

impl Dfa {
    fn new(nfa: Arc<Nfa>, reader: Arc<Reader>, settings: Settings, budget: Budget) -> Dfa {
        Dfa {
            table: Table::new(reader.alphabet.len(), nfa.contexts().len()),
            accelerators: Accelerators::default(),
            stride2: None,
            stride2_delay: stride2::SHORTEST_DELAY.get(settings.tuning),
            window: None,
            tracer: None,
            accepted_bits: Vec::new(),
            stepper: Stepper::new(&nfa, settings.match_kind, budget.allowance() / 4),
            simulation: Simulation::default(),
            next: Frontier::default(),
            starts: [[State::NONE; 257]; 2],
            forward: nfa.direction() == Direction::Forward,
            read: 0,
            read_at_flush: 0,
            thrashes: 0,
            simulate_until: if settings.simulate { u64::MAX } else { 0 },
            nfa,
            reader,
            settings,
            budget,
        }
    }

    #[inline]
    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// The frontier that a state stands for.
    #[inline]
    pub fn view(&self, state: State) -> View<'_> {
        self.table.view(state)
    }

    /// The first pattern that an accepting state accepts, and whether its match started after
    /// [`Run::fresh`].
    #[inline]
    pub fn verdict(&self, state: State) -> (PatternId, bool) {
        self.table.verdict(state)
    }

    /// Whether the table has lately been too small to be of use.
    #[inline]
    pub fn is_thrashing(&self) -> bool {
        self.read < self.simulate_until
    }

    #[cfg(test)]
    pub fn bytes_read(&self) -> u64 {
        self.read
    }

    /// The kind of symbol that a search from `at` has behind it.
    fn context(&self, text: &[u8], at: usize) -> Context {
        let (contexts, classifier) = (self.nfa.contexts(), &self.reader.classifier);
        match self.forward {
            _ if contexts.len() == 1 => Context(0),
            true => contexts.of(classifier.before(text, at).0),
            false => contexts.of(classifier.after(text, at).0),
        }
    }

    /// Starts a run at `at`, which must not split a symbol.
    #[inline]
    pub fn start(&mut self, origin: Origin, text: &[u8], at: usize) -> Run {
        let behind = text.get(at.wrapping_sub(usize::from(self.forward)));
        let behind = behind.map_or(256, |&byte| usize::from(byte));
        let state = match self.starts.get(origin as usize) {
            Some(starts) if starts[behind] != State::NONE => starts[behind],
            _ => self.look_up_start(origin, text, at, behind),
        };
        Run::new(state, at)
    }

    #[inline(never)]
    fn look_up_start(&mut self, origin: Origin, text: &[u8], at: usize, behind: usize) -> State {
        let context = self.context(text, at);
        let mut state = *self.table.start_mut(origin, context);
        if state == State::NONE {
            self.next = Frontier::initial(&self.nfa, origin, context);
            if self.is_full() {
                self.flush();
            }
            state = self.table.intern(self.next.view());
            *self.table.start_mut(origin, context) = state;
        }
        let is_fragment = self.settings.unit == Unit::Char && (0x80..=0xFF).contains(&behind);
        if let Some(starts) = self.starts.get_mut(origin as usize)
            && (!is_fragment || self.nfa.contexts().len() == 1)
        {
            starts[behind] = state;
        }
        state
    }

    /// Starts a run at `at` that knows the threads of `failed` never to accept. They stand at `at`,
    /// or one symbol further if `ahead`.
    pub fn restart(
        &mut self,
        failed: State,
        ahead: bool,
        origin: Origin,
        text: &[u8],
        at: usize,
    ) -> Run {
        let key = (self.context(text, at), ahead, origin);
        let known = self.table.restart(failed, key);
        Run::new(known.unwrap_or_else(|| self.add_restart(failed, key)), at)
    }

    #[cold]
    fn add_restart(&mut self, failed: State, key: table::Restart) -> State {
        let (context, ahead, origin) = key;
        let threads = self.table.view(failed).threads;
        self.next = Frontier::initial(&self.nfa, origin, context);
        (self.next.head.doomed, self.next.head.doomed_ahead) = (threads.len() as u32, ahead);
        let doomed = threads.iter().map(|old| Thread::new(old.state(), false));
        self.next.threads.splice(..0, doomed);
        if self.is_full() {
            self.flush();
            return self.table.intern(self.next.view());
        }
        let state = self.table.intern(self.next.view());
        self.table.set_restart(failed, key, state);
        state
    }

    /// Whether a run that started at its position would be in the same state.
    pub fn is_idle(&self, run: &Run) -> bool {
        let view = self.view(run.state);
        view.head.open && view.threads.is_empty()
    }

    /// Whether the run's match ends at its position whatever comes next, so that a stream need not wait.
    pub fn is_decided(&self, run: &Run) -> bool {
        let view = self.view(run.state);
        let live = &view.threads[view.head.doomed as usize..];
        let mut state = match (live, self.settings.match_kind) {
            _ if view.head.not_empty => return false,
            ([first, ..], MatchKind::First) | ([first], _) => first.state(),
            _ => return false,
        };
        loop {
            match self.nfa.state(state) {
                nfa::State::Mark(_, next) => state = next,
                other => return matches!(other, nfa::State::Accept(_)),
            }
        }
    }
}
