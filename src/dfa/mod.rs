//! The subset construction, done lazily and cached.
//!
//! A transition is computed the first time that the text takes it. The cache is bounded: when it is
//! full it is emptied, and when that happens too often the search takes its steps uncached for a
//! while, which is the plain simulation. So a search never fails and never starts again.

mod backward;
mod cache;
mod forward;
mod miss;
mod pairs;
mod skip;

use std::sync::Arc;

pub(crate) use cache::State;
pub(crate) use forward::{Earliest, Goal, Last, Traced};

use crate::alphabet::{Alphabet, Classifier, Symbol, Unit};
use crate::nfa::{
    self, Context, Direction, Frontier, Links, Logged, Nfa, Oracle, Origin, Preference, Slot,
    Source, Stepper, Thread, View,
};
use crate::scan::{ByteSet, Simd};
use cache::Cache;
use pairs::Pairs;
use skip::Skips;

/// How the automata of one list of patterns read text.
#[derive(Debug)]
pub(crate) struct Reader {
    pub alphabet: Alphabet,
    pub classifier: Classifier,
    pub simd: Simd,
    /// For each symbol, the bytes that are known to be it or a part of it.
    bytes: Vec<ByteSet>,
}

impl Reader {
    /// `utf8` promises that every text is valid UTF-8.
    pub fn new(alphabet: Alphabet, simd: Simd, utf8: bool) -> Reader {
        let classifier = Classifier::new(&alphabet);
        let mut bytes = vec![ByteSet::EMPTY; alphabet.len()];
        let wide = alphabet.intervals().find(|&(_, last, _)| last >= 0x80);
        let all_wide = wide.filter(|&(_, last, _)| utf8 && last == u32::from(char::MAX));
        for byte in 0..=u8::MAX {
            if classifier.stands_alone(byte) {
                bytes[classifier.byte(byte).index()].insert(byte);
            } else if let Some((.., symbol)) = all_wide {
                bytes[symbol.index()].insert(byte);
            }
        }
        Reader {
            alphabet,
            classifier,
            simd,
            bytes,
        }
    }
}

/// How a [`Dfa`] works.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub preference: Preference,
    /// Whether transitions keep their back-links, for [`Traced`] runs.
    pub traced: bool,
    /// The most bytes that the cache holds, beyond the few states that a step needs.
    pub limit: usize,
    /// Whether no step is ever cached.
    pub simulate: bool,
}

/// One thread's lazily built DFA for one NFA.
#[derive(Debug)]
pub(crate) struct Dfa {
    nfa: Arc<Nfa>,
    reader: Arc<Reader>,
    options: Options,
    cache: Cache,
    skips: Skips,
    /// Made when a run first goes far.
    pairs: Option<Box<Pairs>>,
    /// How far a run goes before it tries them.
    pairs_delay: usize,
    links: Links,
    /// The cells of the side table of some steps, and their positions.
    log: Vec<(u32, usize)>,
    stepper: Stepper,
    next: Frontier,
    /// How many bytes all runs have read, now and when the cache was last emptied.
    read: u64,
    read_at_flush: u64,
    /// Steps are uncached until `read` gets here.
    simulate_until: u64,
    /// The start states by origin and by the byte behind the start, or 256 for none. Left empty
    /// where that byte does not decide the context.
    starts: [[State; 257]; 3],
    forward: bool,
    decodes: bool,
    /// No step that a run survives is fresh or accepts, as when a pattern is anchored at both ends.
    uneventful: bool,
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
    /// In a traced run: that step's links, and how much of the log is in use.
    accept_links: u32,
    logged: usize,
}

impl Run {
    #[inline(always)]
    pub fn new(state: State, at: usize) -> Run {
        Run {
            state,
            at,
            fresh: at,
            accept: State::NONE,
            accept_at: 0,
            accept_links: 0,
            logged: 0,
        }
    }

    #[inline(always)]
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
    #[inline(always)]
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
    /// An [`Earliest`] run accepted. It may be continued.
    Accepted,
    /// It has no match, and no thread that started at or before the position that it was to leave after.
    Idle,
    /// A [`Traced`] run outgrew its log or its cache.
    Lost,
}

/// The text of a run, and who decides its look-arounds.
pub(crate) struct Text<'a> {
    pub bytes: &'a [u8],
    pub oracle: &'a mut dyn Oracle,
}

impl Dfa {
    pub fn new(nfa: Arc<Nfa>, reader: Arc<Reader>, options: Options) -> Dfa {
        Dfa {
            cache: Cache::new(reader.alphabet.len(), nfa.contexts().len(), options.traced),
            skips: Skips::default(),
            pairs: None,
            pairs_delay: forward::SHORTEST_DELAY,
            links: Links::default(),
            log: Vec::new(),
            stepper: Stepper::new(&nfa, options.preference),
            next: Frontier::default(),
            starts: [[State::NONE; 257]; 3],
            forward: nfa.direction() == Direction::Forward,
            decodes: reader.classifier.unit() == Unit::Char,
            uneventful: true,
            read: 0,
            read_at_flush: 0,
            simulate_until: if options.simulate { u64::MAX } else { 0 },
            nfa,
            reader,
            options,
        }
    }

    pub fn nfa(&self) -> &Nfa {
        &self.nfa
    }

    #[inline(always)]
    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// The frontier that a state stands for.
    #[inline]
    pub fn view(&self, state: State) -> View<'_> {
        self.cache.view(state)
    }

    /// The first pattern that an accepting state accepts, and whether its match started after
    /// [`Run::fresh`].
    #[inline(always)]
    pub fn verdict(&self, state: State) -> (crate::syntax::PatternId, bool) {
        self.cache.verdict(state)
    }

    /// Whether the cache has lately been too small to be of use.
    #[inline(always)]
    pub fn is_thrashing(&self) -> bool {
        self.read < self.simulate_until
    }

    #[cfg(test)]
    pub fn bytes_read(&self) -> u64 {
        self.read
    }

    /// Counts bytes that were read elsewhere because this DFA [was thrashing](Self::is_thrashing).
    pub fn rest(&mut self, bytes: usize) {
        self.read += bytes as u64;
    }

    /// The kind of symbol that a search from `at` has behind it.
    #[inline(always)]
    fn context(&self, text: &[u8], at: usize) -> Context {
        let contexts = self.nfa.contexts();
        if contexts.len() == 1 {
            return Context(0);
        }
        let (symbol, _): (Symbol, _) = match self.nfa.direction() {
            Direction::Forward => self.reader.classifier.before(text, at),
            Direction::Backward => self.reader.classifier.after(text, at),
        };
        contexts.of(symbol)
    }

    /// Starts a run at `at`, which must not split a symbol.
    #[inline(always)]
    pub fn start(&mut self, origin: Origin, text: &[u8], at: usize) -> Run {
        let behind = text
            .get(at.wrapping_sub(usize::from(self.forward)))
            .map_or(256, |&byte| usize::from(byte));
        let mut state = self.starts[origin as usize][behind];
        if state == State::NONE {
            state = self.look_up_start(origin, text, at, behind);
        }
        Run::new(state, at)
    }

    #[inline(never)]
    fn look_up_start(&mut self, origin: Origin, text: &[u8], at: usize, behind: usize) -> State {
        let context = self.context(text, at);
        let mut state = *self.cache.start_mut(origin, context);
        if state == State::NONE {
            self.next = Frontier::initial(&self.nfa, origin, context);
            state = self.add_first();
            *self.cache.start_mut(origin, context) = state;
        }
        if !self.decodes || !(0x80..=0xFF).contains(&behind) || self.nfa.contexts().len() == 1 {
            self.starts[origin as usize][behind] = state;
        }
        state
    }

    /// Starts a run at `at` that knows the threads of `failed` never to accept. They stand at `at`,
    /// or one symbol further if `ahead`.
    #[inline(always)]
    pub fn restart(
        &mut self,
        failed: State,
        ahead: bool,
        origin: Origin,
        text: &[u8],
        at: usize,
    ) -> Run {
        let key = (self.context(text, at), ahead, origin);
        let state = self
            .cache
            .restart(failed, key)
            .unwrap_or_else(|| self.add_restart(failed, key));
        Run::new(state, at)
    }

    #[cold]
    fn add_restart(&mut self, failed: State, key: cache::Restart) -> State {
        let (context, ahead, origin) = key;
        let threads = self.cache.view(failed).threads;
        self.next = Frontier::initial(&self.nfa, origin, context);
        (self.next.head.doomed, self.next.head.doomed_ahead) = (threads.len() as u32, ahead);
        self.next.threads.splice(
            ..0,
            threads
                .iter()
                .map(|thread| Thread::new(thread.state(), false)),
        );
        let survives = !self.is_full();
        let state = self.add_first();
        if survives {
            self.cache.set_restart(failed, key, state);
        }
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
        let mut state = match (
            &view.threads[view.head.doomed as usize..],
            self.options.preference,
        ) {
            ([first, ..], Preference::First) | ([first], _) => first.state(),
            _ => return false,
        };
        loop {
            match self.nfa.state(state) {
                nfa::State::Mark(_, next) => state = next,
                other => return matches!(other, nfa::State::Accept(_)),
            }
        }
    }

    /// Adds `self.next` as the first state of a run.
    fn add_first(&mut self) -> State {
        if self.is_full() {
            self.flush();
        }
        self.cache.intern(self.next.view())
    }

    /// Sets the slots, which must be empty, of a [`Traced`] run's match, and returns its start.
    #[inline(always)]
    pub fn groups(&self, run: &Run, slots: &mut [Slot]) -> usize {
        slots[0] = Slot::new(run.fresh);
        if self.nfa.marks_repeat() {
            self.trace::<true>(run, slots)
        } else {
            self.trace::<false>(run, slots)
        }
        slots[1] = Slot::new(run.accept_at);
        slots[0].get().unwrap_or(run.fresh)
    }

    #[inline(never)]
    fn trace<const REPEATS: bool>(&self, run: &Run, slots: &mut [Slot]) {
        let mut log = &self.log[..run.logged];
        while let [earlier @ .., last] = log
            && last.1 >= run.accept_at
        {
            log = earlier;
        }
        let step = |&(links, at): &(u32, usize)| Logged {
            block: cache::block_of(links),
            at,
        };
        let last = step(&(run.accept_links, run.accept_at));
        let place = self
            .links
            .trace::<REPEATS>([last].into_iter(), Source::WINNER, slots);
        if place != Source::NEW {
            self.links
                .trace::<REPEATS>(log.iter().rev().map(step), place, slots);
        }
    }
}
