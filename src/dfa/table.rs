//! The table of transitions, and the frontier behind each state.
//!
//! A state is the place of its row in the table, so a step is one load. Rows are shifted so that
//! the two low bits of that place say whether the state is fresh and whether it accepts.
//!
//! Every cell without the special bit is the place of a whole row. The hot loops rely on that.

#![allow(unsafe_code)]

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::budget::{allocated, reserve};
use super::dense::Folded;
use crate::nfa::{ConditionId, Context, Head, Origin, Thread, View};
use crate::syntax::PatternId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State(pub(super) u32);

impl State {
    pub const NONE: State = State(0);

    #[inline]
    pub(super) fn is_fresh(self) -> bool {
        self.0 & 1 != 0
    }

    #[inline]
    pub fn accepts(self) -> bool {
        self.0 & 2 != 0
    }

    #[inline]
    pub(super) fn row(self) -> usize {
        self.0 as usize
    }
}

/// The cells before a row.
const INFO: usize = 1;
pub(super) const ACCELERATOR: usize = 2;
const VERDICT: usize = 3;
const HEADER: usize = 3;

/// Cells keep their top two bits for tags.
pub(super) const MOST_BYTES: usize = 1 << 30;

const SPECIAL: u32 = 1 << 31;
const ASK: u32 = 1 << 30;
const TAGS: u32 = SPECIAL | ASK;
const UNKNOWN: u32 = u32::MAX;

/// What a cell of a row says.
#[derive(Clone, Copy, Debug)]
pub(super) enum Transition {
    Live(State),
    Dead(State),
    /// The way depends on a look-around. The question is at this place in the table, and the transitions
    /// for no and yes follow it.
    Ask(usize),
    Unknown,
}

impl Transition {
    #[inline]
    pub fn live(cell: u32) -> Option<State> {
        (cell & SPECIAL == 0).then_some(State(cell))
    }

    #[inline]
    pub fn decode(cell: u32) -> Transition {
        if cell & SPECIAL == 0 {
            Transition::Live(State(cell))
        } else if cell & ASK == 0 {
            Transition::Dead(State(cell & !TAGS))
        } else if cell == UNKNOWN {
            Transition::Unknown
        } else {
            Transition::Ask((cell & !TAGS) as usize)
        }
    }

    fn encode(self) -> u32 {
        match self {
            Transition::Live(state) => state.0,
            Transition::Dead(state) => state.0 | SPECIAL,
            Transition::Ask(place) => place as u32 | TAGS,
            Transition::Unknown => UNKNOWN,
        }
    }
}

/// The context of a restart, whether the failed threads are ahead, and where matches may start.
pub(super) type Restart = (Context, bool, Origin);

#[derive(Clone, Debug)]
struct Info {
    head: Head,
    threads: (u32, u32),
    accepted: (u32, u32),
    /// The last state made by restarting from this one, and what else it was made from.
    restart: (Restart, State),
}

#[derive(Debug)]
pub(super) struct Table {
    pub cells: Vec<u32>,
    pub folded: Folded,
    pub columns: usize,
    infos: Vec<Info>,
    threads: Vec<Thread>,
    accepted: Vec<PatternId>,
    /// Each state with its hash.
    index: HashTable<(State, u32)>,
    hasher: RandomState,
    /// By origin, and then by context.
    starts: Vec<State>,
}

impl Table {
    pub fn new(columns: usize, contexts: usize) -> Table {
        Table {
            cells: Vec::new(),
            folded: Folded::default(),
            columns,
            infos: Vec::new(),
            threads: Vec::new(),
            accepted: Vec::new(),
            index: HashTable::new(),
            hasher: RandomState::default(),
            starts: vec![State::NONE; Origin::COUNT * contexts],
        }
    }

    pub fn states(&self) -> usize {
        self.infos.len()
    }

    pub fn heap_size(&self) -> usize {
        let arenas = self.folded.heap_size() + allocated(&self.threads) + allocated(&self.accepted);
        allocated(&self.cells) + allocated(&self.infos) + arenas + self.index.allocation_size()
    }

    #[inline]
    pub fn start_mut(&mut self, origin: Origin, context: Context) -> &mut State {
        let contexts = self.starts.len() / Origin::COUNT;
        &mut self.starts[origin as usize * contexts + context.0 as usize]
    }

    #[inline]
    pub fn info_index(&self, state: State) -> usize {
        self.cells[state.row() - INFO] as usize
    }

    #[inline]
    pub fn view(&self, state: State) -> View<'_> {
        let info = &self.infos[self.info_index(state)];
        View {
            head: info.head,
            threads: &self.threads[info.threads.0 as usize..info.threads.1 as usize],
            accepted: &self.accepted[info.accepted.0 as usize..info.accepted.1 as usize],
        }
    }

    #[inline]
    pub fn verdict(&self, state: State) -> (PatternId, bool) {
        let cell = self.cells[state.row() - VERDICT];
        (PatternId(cell >> 1), cell & 1 != 0)
    }

    /// The number of the state's accelerator plus one, or zero if it has none in use.
    #[inline]
    pub fn accelerator(&self, state: State) -> u32 {
        self.cells[state.row() - ACCELERATOR]
    }

    pub fn set_accelerator(&mut self, state: State, cell: u32) {
        self.cells[state.row() - ACCELERATOR] = cell;
    }

    #[inline]
    pub fn restart(&self, from: State, key: Restart) -> Option<State> {
        let (own, state) = self.infos[self.info_index(from)].restart;
        (own == key && state != State::NONE).then_some(state)
    }

    pub fn set_restart(&mut self, from: State, key: Restart, state: State) {
        let index = self.info_index(from);
        self.infos[index].restart = (key, state);
    }

    /// The state of a frontier, which is added if it is new.
    pub fn intern(&mut self, view: View<'_>) -> State {
        let hash = self.hasher.hash_one(view) as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        if let Some(&(state, _)) = self.index.find(spread(hash), |&(state, own)| {
            own == hash && self.view(state) == view
        }) {
            return state;
        }
        let low_bits = usize::from(view.head.fresh) | usize::from(!view.accepted.is_empty()) << 1;
        let verdict = (view.accepted.first()).map_or(0, |it| it.0 << 1 | u32::from(view.head.late));
        let info = Info {
            head: view.head,
            threads: append(&mut self.threads, view.threads),
            accepted: append(&mut self.accepted, view.accepted),
            restart: ((Context(0), false, Origin::Anywhere), State::NONE),
        };
        let state = self.add_row(info, low_bits, verdict);
        self.index
            .insert_unique(spread(hash), (state, hash), |&(_, hash)| spread(hash));
        state
    }

    /// Another state for the same frontier. No transition will lead to it.
    pub fn duplicate(&mut self, state: State) -> State {
        let info = self.infos[self.info_index(state)].clone();
        self.add_row(info, state.row(), self.cells[state.row() - VERDICT])
    }

    fn add_row(&mut self, info: Info, low_bits: usize, verdict: u32) -> State {
        let earliest = self.cells.len() + HEADER;
        let row = earliest + (low_bits.wrapping_sub(earliest) & 3);
        self.grow(row + self.columns);
        self.cells[row - INFO] = self.infos.len() as u32;
        self.cells[row - ACCELERATOR] = 0;
        self.cells[row - VERDICT] = verdict;
        reserve(&mut self.infos, 1);
        self.infos.push(info);
        State(row as u32)
    }

    fn grow(&mut self, len: usize) {
        let more = len - self.cells.len();
        reserve(&mut self.cells, more);
        self.cells.resize(len, UNKNOWN);
    }

    #[inline]
    pub fn transition(&self, place: usize) -> Transition {
        Transition::decode(self.cells[place])
    }

    /// The state of a transition that is live or dead.
    #[inline]
    pub fn target(&self, from: State, symbol: u32) -> State {
        State(self.cells[from.row() + symbol as usize] & !SPECIAL)
    }

    pub fn set_transition(&mut self, place: usize, transition: Transition) {
        self.cells[place] = transition.encode();
    }

    /// The condition that a [`Transition::Ask`] asks about.
    pub fn question(&self, place: usize) -> ConditionId {
        ConditionId(self.cells[place])
    }

    /// Makes the transition at `place` ask about `condition`, and returns the place of the question.
    pub fn add_question(&mut self, place: usize, condition: ConditionId) -> usize {
        let question = self.cells.len();
        self.grow(question + 3);
        self.cells[question] = condition.0;
        self.set_transition(place, Transition::Ask(question));
        question
    }
}

fn append<T: Copy>(arena: &mut Vec<T>, items: &[T]) -> (u32, u32) {
    let start = arena.len() as u32;
    reserve(arena, items.len());
    arena.extend_from_slice(items);
    (start, arena.len() as u32)
}

/// Hides how a column's address was computed. The compiler would otherwise add the symbol to the
/// state, which puts the addition on the path from one load to the next.
#[inline]
pub(super) fn opaque<T>(column: *const T) -> *const T {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    {
        let mut address = column.expose_provenance();
        // SAFETY: the block is empty, and leaves the address as it is.
        unsafe {
            std::arch::asm!("/* {0} */", inout(reg) address, options(pure, nomem, nostack, preserves_flags))
        };
        std::ptr::with_exposed_provenance(address)
    }
    #[cfg(not(all(target_arch = "x86_64", not(miri))))]
    column
}
