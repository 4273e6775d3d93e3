//! One step of the subset construction: the ε-closure of a frontier, then the moves on one symbol.
//!
//! The closure is taken only now, when the symbols on both sides of the position are known, so this
//! is the one place where assertions are resolved.

use std::ops::Range;

use super::links::{Links, Place, Trail};
use super::{ConditionId, Context, Frontier, Head, MatchKind, Nfa, State, StateId, Thread, View};
use crate::alphabet::{Alphabet, Symbol};
use crate::syntax::PatternId;

/// How far to look for a reason not to ask about a look-around. More saves questions in rare
/// patterns, and slows every step that meets one.
const LOOKOUT_STATES: usize = 32;

/// A set of states that is emptied in constant time.
#[derive(Clone, Debug)]
struct StateSet {
    stamps: Vec<u32>,
    current: u32,
}

impl StateSet {
    fn new(states: usize) -> StateSet {
        StateSet {
            stamps: vec![0; states],
            current: 0,
        }
    }

    fn clear(&mut self) {
        if self.current == u32::MAX {
            self.stamps.fill(0);
            self.current = 0;
        }
        self.current += 1;
    }

    #[inline]
    fn insert(&mut self, state: StateId) -> bool {
        std::mem::replace(&mut self.stamps[state.index()], self.current) != self.current
    }
}

/// Takes steps in one NFA.
#[derive(Clone, Debug)]
pub(crate) struct Stepper {
    match_kind: MatchKind,
    visited: StateSet,
    queued: StateSet,
    stack: Vec<(StateId, Trail)>,
    /// Where a new thread gets to in its first step, by context and symbol, as places in `born`.
    /// The closure of the start state is as large as the list of patterns, and most steps need it.
    births: foldhash::HashMap<(Context, Symbol), Range<usize>>,
    born: Vec<StateId>,
    /// The most bytes that those two take.
    births_limit: usize,
    /// Room for a frontier that is not kept.
    spare: Frontier,
    pub(super) next: Frontier,
}

/// The step to take.
pub(crate) struct Move<'a> {
    pub nfa: &'a Nfa,
    pub alphabet: &'a Alphabet,
    pub symbol: Symbol,
    /// Decides the conditions that the two adjacent symbols leave open.
    pub ask: &'a mut dyn FnMut(ConditionId) -> bool,
    /// Receives a block that says where each new thread came from.
    pub links: Option<&'a mut Links>,
}

/// A step under way.
struct Walk<'a, 'b> {
    step: &'b mut Move<'a>,
    context: Context,
    to: &'b mut Frontier,
    /// The next thread to be queued started later than the one before it.
    younger: bool,
    /// The thread being followed started after the last fresh step.
    late: bool,
    asked: bool,
    /// No match may end here.
    not_empty: bool,
}

impl Stepper {
    pub fn new(nfa: &Nfa, match_kind: MatchKind, births_limit: usize) -> Stepper {
        Stepper {
            match_kind,
            visited: StateSet::new(nfa.states().len()),
            queued: StateSet::new(nfa.states().len()),
            stack: Vec::new(),
            births: foldhash::HashMap::default(),
            born: Vec::new(),
            births_limit,
            spare: Frontier::default(),
            next: Frontier::default(),
        }
    }

    /// The bytes of what has been learnt from the text.
    pub fn heap_size(&self) -> usize {
        32 * self.births.capacity() + self.born.capacity() * size_of::<StateId>()
    }

    /// Frees them.
    pub fn forget(&mut self) {
        (self.births, self.born) = Default::default();
    }

    /// Writes to `to` the frontier that follows `from`.
    pub fn step(&mut self, from: View<'_>, mut step: Move<'_>, to: &mut Frontier) {
        let context = from.head.context;
        let first_step = if from.head.open && step.links.is_none() {
            self.first_step(context, &step)
        } else {
            None
        };
        if let Some(links) = &mut step.links {
            links.open_block();
        }
        let mut walk = self.begin(&mut step, context, to);
        walk.not_empty = from.head.not_empty;

        let (doomed, live) = from.threads.split_at(from.head.doomed as usize);
        for thread in doomed {
            if from.head.doomed_ahead {
                self.queue(&mut walk, thread.state());
            } else {
                self.follow(&mut walk, thread.state(), Place::NEW);
            }
        }
        walk.to.head.doomed = walk.to.threads.len() as u32;

        for (index, thread) in live.iter().enumerate() {
            if !walk.to.accepted.is_empty() && self.is_outranked(thread.is_younger()) {
                break;
            }
            if thread.is_younger() {
                self.start_generation(&mut walk);
            }
            self.follow(&mut walk, thread.state(), Place::thread(index));
        }

        if from.head.open && (walk.to.accepted.is_empty() || !self.is_outranked(true)) {
            if walk.to.threads.len() == walk.to.head.doomed as usize {
                (walk.to.head.fresh, walk.younger, walk.late) = (true, false, false);
            } else {
                self.start_generation(&mut walk);
            }
            match first_step {
                Some(born) => born.for_each(|index| {
                    self.queue(&mut walk, self.born[index]);
                }),
                None => {
                    let start = walk.step.nfa.start();
                    self.follow(&mut walk, start, Place::NEW);
                }
            }
        }

        to.head.open =
            from.head.open && (to.accepted.is_empty() || self.match_kind == MatchKind::All);
        if self.match_kind == MatchKind::All {
            // Order means nothing here, so equal sets become one state.
            to.threads.sort_unstable();
            to.accepted.sort_unstable();
        }
    }

    fn begin<'a, 'b>(
        &mut self,
        step: &'b mut Move<'a>,
        context: Context,
        to: &'b mut Frontier,
    ) -> Walk<'a, 'b> {
        self.visited.clear();
        self.queued.clear();
        to.head = Head {
            context: step.nfa.contexts().of(step.symbol),
            ..Head::default()
        };
        to.threads.clear();
        to.accepted.clear();
        Walk {
            step,
            context,
            to,
            younger: false,
            late: false,
            asked: false,
            not_empty: false,
        }
    }

    /// Whether a thread can no longer win once one before it has accepted.
    fn is_outranked(&self, younger: bool) -> bool {
        match self.match_kind {
            MatchKind::First => true,
            MatchKind::Longest => younger,
            MatchKind::All => false,
        }
    }

    fn start_generation(&self, walk: &mut Walk<'_, '_>) {
        // Leftmost-first only needs to know where the eldest threads end.
        match self.match_kind {
            MatchKind::First => walk.younger |= !walk.late,
            MatchKind::Longest => walk.younger = true,
            MatchKind::All => return,
        }
        walk.late = true;
    }

    /// The cached first step of a new thread, unless that accepts or depends on more of the text.
    fn first_step(&mut self, context: Context, step: &Move<'_>) -> Option<Range<usize>> {
        const UNCACHEABLE: Range<usize> = usize::MAX..usize::MAX;
        let key = (context, step.symbol);
        if let Some(born) = self.births.get(&key) {
            return Some(born.clone()).filter(|born| *born != UNCACHEABLE);
        }
        if self.heap_size() > self.births_limit {
            self.forget();
        }
        let mut spare = std::mem::take(&mut self.spare);
        let mut alone = Move {
            ask: &mut |_| false,
            links: None,
            ..*step
        };
        let mut walk = self.begin(&mut alone, context, &mut spare);
        self.follow(&mut walk, step.nfa.start(), Place::NEW);
        let born = (!walk.asked && spare.accepted.is_empty()).then(|| {
            let first = self.born.len();
            self.born
                .extend(spare.threads.iter().map(|thread| thread.state()));
            first..self.born.len()
        });
        self.spare = spare;
        self.births.insert(key, born.clone().unwrap_or(UNCACHEABLE));
        born
    }

    #[inline]
    fn queue(&mut self, walk: &mut Walk<'_, '_>, state: StateId) -> bool {
        let new = self.queued.insert(state);
        if new {
            walk.to
                .threads
                .push(Thread::new(state, std::mem::take(&mut walk.younger)));
        }
        new
    }

    /// Follows one thread through its ε-closure, depth first, and queues the moves on the symbol.
    fn follow(&mut self, walk: &mut Walk<'_, '_>, from: StateId, source: Place) {
        let (nfa, symbol) = (walk.step.nfa, walk.step.symbol);
        let (mut at, mut trail) = (from, Trail::EMPTY);
        loop {
            let mut moved = None;
            if self.visited.insert(at) {
                match nfa.state(at) {
                    State::Step(own, next) if own == symbol => moved = Some(next),
                    State::StepAny(label, next) if nfa.label(label).contains(symbol.index()) => {
                        moved = Some(next)
                    }
                    State::Split(first, second) => {
                        self.stack.push((second, trail));
                        at = first;
                        continue;
                    }
                    State::Mark(slot, next) => {
                        if let Some(links) = &mut walk.step.links {
                            trail = links.extend(trail, slot);
                        }
                        at = next;
                        continue;
                    }
                    State::Assert(condition, next) if walk.passes(condition, next) => {
                        at = next;
                        continue;
                    }
                    State::Accept(pattern) if !walk.not_empty => {
                        self.accept(walk, pattern, source, trail)
                    }
                    _ => {}
                }
            }
            if let Some(next) = moved
                && self.queue(walk, next)
                && let Some(links) = &mut walk.step.links
            {
                links.add_thread(source, trail);
            }
            let Some(pending) = self.stack.pop() else {
                return;
            };
            (at, trail) = pending;
        }
    }

    fn accept(&mut self, walk: &mut Walk<'_, '_>, pattern: PatternId, source: Place, trail: Trail) {
        if walk.to.accepted.is_empty() {
            walk.to.head.late = walk.late;
            if let Some(links) = &mut walk.step.links {
                links.set_winner(source, trail);
            }
        } else if self.match_kind != MatchKind::All {
            return;
        }
        walk.to.accepted.push(pattern);
        if self.match_kind == MatchKind::First {
            self.stack.clear();
        }
    }
}

impl Walk<'_, '_> {
    fn passes(&mut self, condition: ConditionId, next: StateId) -> bool {
        let Move {
            nfa,
            alphabet,
            symbol,
            ..
        } = *self.step;
        nfa.decide(alphabet, condition, self.context, symbol)
            .unwrap_or_else(|| {
                self.may_go_on(next) && {
                    self.asked = true;
                    (self.step.ask)(condition)
                }
            })
    }

    /// False only if no thread in `from` can take the symbol or accept.
    fn may_go_on(&self, from: StateId) -> bool {
        let Move {
            nfa,
            alphabet,
            symbol,
            ..
        } = *self.step;
        let mut pending = smallvec::SmallVec::<[StateId; LOOKOUT_STATES]>::from_slice(&[from]);
        for _ in 0..LOOKOUT_STATES {
            let Some(state) = pending.pop() else {
                return false;
            };
            match nfa.state(state) {
                State::Step(own, _) if own == symbol => return true,
                State::StepAny(label, _) if nfa.label(label).contains(symbol.index()) => {
                    return true;
                }
                State::Accept(_) => return true,
                State::Split(first, second) => pending.extend([first, second]),
                State::Mark(_, next) => pending.push(next),
                State::Assert(condition, next)
                    if nfa.decide(alphabet, condition, self.context, symbol) != Some(false) =>
                {
                    pending.push(next)
                }
                _ => {}
            }
        }
        true
    }
}
