//! The bit-parallel simulation: one bit for each thread, and a step in a few word operations.
//!
//! It serves where the DFA has too many states, as for `1[01]{24}` or `a.{1,200}b`, whose threads are
//! many and mostly move along a chain. Threads are numbered so that such a move is a shift. Each other
//! move is an *exception*, and those with equal targets are applied together.
//!
//! A set of bits has no order, so this tells only that no match ends in a stretch of text. It stops
//! before a step that accepts or that asks about a look-around. The moves are learnt from the
//! [`Stepper`], one thread at a time, so the two always agree.

use foldhash::HashMap;

use super::{
    Context, Frontier, Head, MatchKind, Move, Nfa, State, StateId, Stepper, Subject, Thread, View,
};
use crate::alphabet::Symbol;

/// Threads that live in a frontier are taken as bits if there are at most so many words for each.
const WORDS_PER_THREAD: usize = 8;

const NONE: u32 = u32::MAX;

/// What happens to 64 threads in a step.
#[derive(Clone, Copy, Debug)]
struct Word {
    /// Those that move to the next bit, and those that stay.
    shift: u64,
    stay: u64,
    /// Those that have other moves too, or whose moves are not known yet.
    exceptional: u64,
    /// Where a new thread gets to.
    born: u64,
}

/// Threads that move to the same targets.
#[derive(Debug)]
struct Exception {
    sources: Box<[u64]>,
    /// `None` for a step that only the [`Stepper`] can take.
    targets: Option<Box<[u64]>>,
}

/// The step on one symbol in one context.
#[derive(Debug)]
struct Moves {
    words: Box<[Word]>,
    /// The exception of each thread that is known to have one.
    exception_of: Box<[u32]>,
    exceptions: Vec<Exception>,
    by_targets: HashMap<Option<Vec<u32>>, u32>,
    /// A new thread can take the step.
    can_start: bool,
}

#[derive(Debug)]
pub(crate) struct BitParallel {
    /// The state of each bit, and the bit of each state that a thread can stand in.
    states: Vec<StateId>,
    bits: Vec<u32>,
    /// By context, and then by symbol.
    moves: Vec<Option<Box<Moves>>>,
    symbols: usize,
    stepper: Stepper,
    active: Vec<u64>,
    next: Vec<u64>,
    pending: Vec<u64>,
    /// The bytes that the moves take.
    learnt: usize,
}

/// How far a skim got.
pub(crate) struct Skimmed {
    pub at: usize,
    /// Where the last fresh step was taken, if any was.
    pub fresh: Option<usize>,
    context: Context,
}

impl BitParallel {
    /// `None` if even the index of the moves would take more than `limit` bytes.
    pub fn new(nfa: &Nfa, symbols: usize, limit: usize) -> Option<Box<BitParallel>> {
        let steps = nfa.contexts().len() * symbols;
        (8 * (steps + nfa.states().len()) <= limit).then_some(())?;
        let mut bits = vec![NONE; nfa.states().len()];
        bits[nfa.start().index()] = 0;
        for state in nfa.states() {
            if let State::Step(_, next) | State::StepAny(_, next) = state {
                bits[next.index()] = 0;
            }
        }
        // A fragment is built after what follows it, so a chain runs down the states.
        let all = (0..bits.len() as u32).rev().map(StateId);
        let states: Vec<StateId> = all.filter(|state| bits[state.index()] == 0).collect();
        for (state, bit) in states.iter().zip(0..) {
            bits[state.index()] = bit;
        }
        let words = vec![0; states.len().div_ceil(64)];
        Some(Box::new(BitParallel {
            states,
            bits,
            moves: (0..steps).map(|_| None).collect(),
            symbols,
            stepper: Stepper::new(nfa, MatchKind::All, 0),
            active: words.clone(),
            next: words.clone(),
            pending: words,
            learnt: 0,
        }))
    }

    pub fn heap_size(&self) -> usize {
        self.learnt + 8 * (self.moves.len() + self.bits.len())
    }

    /// Steps from `from` at `at` towards `end`, while no match ends and some thread lives that started
    /// by `leave_after`. It stops rather than take more than `limit` bytes. `None` if the frontier
    /// does not suit it.
    pub fn skim(
        &mut self,
        subject: &Subject<'_>,
        from: View<'_>,
        (at, end): (usize, usize),
        leave_after: usize,
        limit: usize,
    ) -> Option<Skimmed> {
        let suits = self.active.len() <= WORDS_PER_THREAD * (1 + from.threads.len());
        (suits && from.head.doomed == 0 && !from.head.not_empty).then_some(())?;
        self.active.fill(0);
        for thread in from.threads {
            let bit = self.bits[thread.state().index()];
            *self.active.get_mut(bit as usize / 64)? |= 1 << (bit % 64);
        }
        let open = if from.head.open { u64::MAX } else { 0 };
        let mut done = Skimmed {
            at,
            fresh: None,
            context: from.head.context,
        };
        while done.at != end {
            let (symbol, after) = subject.symbol(done.at);
            let key = done.context.0 as usize * self.symbols + symbol.index();
            let Some(moves) = &self.moves[key] else {
                if self.heap_size() > limit {
                    break;
                }
                self.add_moves(subject, key, done.context, symbol);
                continue;
            };
            if from.head.open && !moves.can_start {
                break;
            }
            let (mut carry, mut survivors, mut exceptional) = (0, 0, 0);
            for ((word, &active), next) in moves.words.iter().zip(&self.active).zip(&mut self.next)
            {
                let moved = (active & word.shift) << 1 | carry | active & word.stay;
                carry = (active & word.shift) >> 63;
                (survivors, exceptional) =
                    (survivors | moved, exceptional | active & word.exceptional);
                *next = moved | word.born & open;
            }
            if exceptional != 0 {
                match self.apply_exceptions(key) {
                    Ok(moved) => survivors |= moved,
                    Err(bit)
                        if self.moves_of(key).exception_of[bit as usize] == NONE
                            && self.heap_size() <= limit =>
                    {
                        self.learn(subject, key, done.context, symbol, bit);
                        continue;
                    }
                    Err(_) => break,
                }
            }
            // The step that kills the last thread of an anchored run is left to the caller.
            if survivors | open == 0 {
                break;
            }
            std::mem::swap(&mut self.active, &mut self.next);
            done.fresh = if survivors == 0 {
                Some(done.at)
            } else {
                done.fresh
            };
            (done.at, done.context) = (after, subject.nfa.contexts().of(symbol));
            if done.fresh > Some(leave_after) {
                break;
            }
        }
        Some(done)
    }

    /// Writes the threads after a skim, in no order of priority.
    pub fn write(&self, skimmed: &Skimmed, frontier: &mut Frontier) {
        frontier.head = Head {
            context: skimmed.context,
            open: frontier.head.open,
            ..Head::default()
        };
        frontier.accepted.clear();
        frontier.threads.clear();
        for (index, &word) in self.active.iter().enumerate().rev() {
            let mut rest = word;
            while rest != 0 {
                let bit = rest.ilog2();
                frontier
                    .threads
                    .push(Thread::new(self.states[64 * index + bit as usize], false));
                rest ^= 1 << bit;
            }
        }
    }

    fn moves_of(&mut self, key: usize) -> &mut Moves {
        self.moves[key].as_mut().expect("the step has been added")
    }

    /// Adds the other moves of the active threads, and returns a word that is zero if there are none.
    /// The error is a thread whose moves are not known, or not for this simulation to take.
    fn apply_exceptions(&mut self, key: usize) -> Result<u64, u32> {
        let moves = self.moves[key].as_ref().expect("the step has been added");
        for ((pending, active), word) in self.pending.iter_mut().zip(&self.active).zip(&moves.words)
        {
            *pending = active & word.exceptional;
        }
        let mut moved = 0;
        for index in 0..self.pending.len() {
            while self.pending[index] != 0 {
                let bit = 64 * index as u32 + self.pending[index].trailing_zeros();
                let exception = moves
                    .exceptions
                    .get(moves.exception_of[bit as usize] as usize);
                let Some(Exception {
                    sources,
                    targets: Some(targets),
                }) = exception
                else {
                    return Err(bit);
                };
                for index in 0..targets.len() {
                    self.pending[index] &= !sources[index];
                    self.next[index] |= targets[index];
                }
                moved = 1;
            }
        }
        Ok(moved)
    }

    /// The bits that a thread in `state` moves to, unless it accepts or asks on the way.
    fn targets(
        &mut self,
        subject: &Subject<'_>,
        context: Context,
        symbol: Symbol,
        state: StateId,
    ) -> Option<Vec<u32>> {
        let from = View {
            head: Head {
                context,
                ..Head::default()
            },
            threads: &[Thread::new(state, false)],
            accepted: &[],
        };
        let (mut asked, mut to) = (false, Frontier::default());
        let step = Move {
            nfa: subject.nfa,
            alphabet: subject.alphabet,
            symbol,
            ask: &mut |_| std::mem::replace(&mut asked, true),
            links: None,
        };
        self.stepper.step(from, step, &mut to);
        let bits = to
            .threads
            .iter()
            .map(|thread| self.bits[thread.state().index()]);
        (!asked && to.accepted.is_empty()).then(|| bits.collect())
    }

    #[cold]
    fn add_moves(&mut self, subject: &Subject<'_>, key: usize, context: Context, symbol: Symbol) {
        let unknown = Word {
            shift: 0,
            stay: 0,
            exceptional: u64::MAX,
            born: 0,
        };
        let mut words: Box<[Word]> = vec![unknown; self.active.len()].into();
        let born = self.targets(subject, context, symbol, subject.nfa.start());
        for &bit in born.iter().flatten() {
            words[bit as usize / 64].born |= 1 << (bit % 64);
        }
        self.learnt += size_of::<Moves>() + size_of_val(&words[..]) + 4 * self.states.len();
        self.moves[key] = Some(Box::new(Moves {
            words,
            exception_of: vec![NONE; self.states.len()].into(),
            exceptions: Vec::new(),
            by_targets: HashMap::default(),
            can_start: born.is_some(),
        }));
    }

    #[cold]
    fn learn(
        &mut self,
        subject: &Subject<'_>,
        key: usize,
        context: Context,
        symbol: Symbol,
        bit: u32,
    ) {
        let mut targets = self.targets(subject, context, symbol, self.states[bit as usize]);
        let (index, mask, words) = (bit as usize / 64, 1 << (bit % 64), self.active.len());
        let moves = self.moves_of(key);
        if let Some(targets) = &mut targets {
            let word = &mut moves.words[index];
            word.stay |= if targets.contains(&bit) { mask } else { 0 };
            word.shift |= if targets.contains(&(bit + 1)) {
                mask
            } else {
                0
            };
            targets.retain(|&target| target != bit && target != bit + 1);
            if targets.is_empty() {
                word.exceptional &= !mask;
                return;
            }
        }
        let mut learnt = 0;
        let number = *moves
            .by_targets
            .entry(targets)
            .or_insert_with_key(|targets| {
                let as_words = |bits: &Vec<u32>| {
                    let mut all: Box<[u64]> = vec![0; words].into();
                    bits.iter()
                        .for_each(|&bit| all[bit as usize / 64] |= 1 << (bit % 64));
                    all
                };
                moves.exceptions.push(Exception {
                    sources: vec![0; words].into(),
                    targets: targets.as_ref().map(as_words),
                });
                learnt = 192 + 16 * words + 4 * targets.as_ref().map_or(0, Vec::capacity);
                moves.exceptions.len() as u32 - 1
            });
        moves.exceptions[number as usize].sources[index] |= mask;
        moves.exception_of[bit as usize] = number;
        self.learnt += learnt;
    }
}
