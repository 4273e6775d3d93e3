//! The table of transitions, and the frontier behind each state.
//!
//! A state is the place of its row in the table, so a step is one load. Rows are shifted so that
//! the two low bits of that place say whether the state is fresh and whether it accepts.
//!
//! Every entry without the special bit is the place of a whole row. The hot loop relies on that.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::nfa::{Block, ConditionId, Context, Head, Origin, Thread, View};
use crate::syntax::PatternId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State(pub(super) u32);

impl State {
    pub const NONE: State = State(0);

    #[inline(always)]
    pub(super) fn is_fresh(self) -> bool {
        self.0 & 1 != 0
    }

    #[inline(always)]
    pub fn accepts(self) -> bool {
        self.0 & 2 != 0
    }

    #[inline(always)]
    pub(super) fn row(self) -> usize {
        self.0 as usize
    }
}

/// The cells before a row.
const INFO: usize = 1;
pub(super) const SKIP: usize = 2;
const VERDICT: usize = 3;
const HEADER: usize = 3;

/// Entries keep their top two bits for tags.
pub(super) const MOST_BYTES: usize = 1 << 30;

const SPECIAL: u32 = 1 << 31;
const ASK: u32 = 1 << 30;
const UNKNOWN: u32 = u32::MAX;

/// What a cell of a row says.
#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Live(State),
    Dead(State),
    /// The way depends on a look-around. The question is at this place in the table, and the entries
    /// for no and yes follow it.
    Ask(usize),
    Unknown,
}

impl Entry {
    #[inline(always)]
    pub fn live(cell: u32) -> Option<State> {
        (cell & SPECIAL == 0).then_some(State(cell))
    }

    #[inline(always)]
    pub fn decode(cell: u32) -> Entry {
        if cell & SPECIAL == 0 {
            Entry::Live(State(cell))
        } else if cell & ASK == 0 {
            Entry::Dead(State(cell & !SPECIAL))
        } else if cell == UNKNOWN {
            Entry::Unknown
        } else {
            Entry::Ask((cell & !(SPECIAL | ASK)) as usize)
        }
    }

    fn encode(self) -> u32 {
        match self {
            Entry::Live(state) => state.0,
            Entry::Dead(state) => state.0 | SPECIAL,
            Entry::Ask(place) => place as u32 | SPECIAL | ASK,
            Entry::Unknown => UNKNOWN,
        }
    }
}

/// A cell of the side table: a block of links, and in the low bit whether the step must be logged.
pub(super) fn links_cell(block: Block, logged: bool) -> u32 {
    block.0 << 1 | u32::from(logged)
}

#[inline(always)]
pub(super) fn block_of(cell: u32) -> Block {
    Block(cell >> 1)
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
pub(super) struct Cache {
    pub table: Vec<u32>,
    /// In a traced DFA, the links of each entry of the table. Otherwise empty.
    pub side: Vec<u32>,
    traced: bool,
    pub columns: usize,
    infos: Vec<Info>,
    threads: Vec<Thread>,
    accepted: Vec<PatternId>,
    /// Each state with its hash.
    index: HashTable<(State, u32)>,
    hasher: RandomState,
    starts: Vec<State>,
}

impl Cache {
    pub fn new(columns: usize, contexts: usize, traced: bool) -> Cache {
        Cache {
            table: Vec::with_capacity((columns + HEADER + 3).min(64) * 16),
            side: Vec::new(),
            traced,
            columns,
            infos: Vec::with_capacity(16),
            threads: Vec::with_capacity(64),
            accepted: Vec::new(),
            index: HashTable::with_capacity(14),
            hasher: RandomState::default(),
            starts: vec![State::NONE; 3 * contexts],
        }
    }

    pub fn clear(&mut self) {
        self.table.clear();
        self.side.clear();
        self.infos.clear();
        self.threads.clear();
        self.accepted.clear();
        self.index.clear();
        self.starts.fill(State::NONE);
    }

    pub fn states(&self) -> usize {
        self.infos.len()
    }

    pub fn bytes(&self) -> usize {
        let words = self.table.len() + self.side.len() + self.threads.len() + self.accepted.len();
        4 * words + self.infos.len() * (size_of::<Info>() + 16)
    }

    #[inline(always)]
    pub fn start_mut(&mut self, origin: Origin, context: Context) -> &mut State {
        &mut self.starts[3 * context.0 as usize + origin as usize]
    }

    #[inline(always)]
    fn info_index(&self, state: State) -> usize {
        self.table[state.row() - INFO] as usize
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

    #[inline(always)]
    pub fn verdict(&self, state: State) -> (PatternId, bool) {
        let cell = self.table[state.row() - VERDICT];
        (PatternId(cell >> 1), cell & 1 != 0)
    }

    /// The number of the state's skip plus one, or zero if it has none in use.
    #[inline(always)]
    pub fn skip_cell(&self, state: State) -> u32 {
        self.table[state.row() - SKIP]
    }

    pub fn set_skip_cell(&mut self, state: State, cell: u32) {
        self.table[state.row() - SKIP] = cell;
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
        let earliest = self.table.len() + HEADER;
        let row = earliest + (low_bits.wrapping_sub(earliest) & 3);
        self.grow(row + self.columns);
        self.table[row - INFO] = self.infos.len() as u32;
        self.table[row - SKIP] = 0;
        self.table[row - VERDICT] = view
            .accepted
            .first()
            .map_or(0, |first| first.0 << 1 | u32::from(view.head.late));
        self.infos.push(Info {
            head: view.head,
            threads: append(&mut self.threads, view.threads),
            accepted: append(&mut self.accepted, view.accepted),
            restart: ((Context(0), false, Origin::Anywhere), State::NONE),
        });
        let state = State(row as u32);
        self.index
            .insert_unique(spread(hash), (state, hash), |&(_, hash)| spread(hash));
        state
    }

    fn grow(&mut self, len: usize) {
        self.table.resize(len, UNKNOWN);
        if self.traced {
            self.side.resize(len, 0);
        }
    }

    #[inline(always)]
    pub fn entry(&self, place: usize) -> Entry {
        Entry::decode(self.table[place])
    }

    pub fn set_entry(&mut self, place: usize, entry: Entry) {
        self.table[place] = entry.encode();
    }

    /// The condition that an [`Entry::Ask`] asks about.
    pub fn question(&self, place: usize) -> ConditionId {
        ConditionId(self.table[place])
    }

    /// Makes the entry at `place` ask about `condition`, and returns the place of the question.
    pub fn add_question(&mut self, place: usize, condition: ConditionId) -> usize {
        let question = self.table.len();
        self.grow(question + 3);
        self.table[question] = condition.0;
        self.set_entry(place, Entry::Ask(question));
        question
    }
}

fn append<T: Copy>(arena: &mut Vec<T>, items: &[T]) -> (u32, u32) {
    let start = arena.len() as u32;
    arena.extend_from_slice(items);
    (start, arena.len() as u32)
}
