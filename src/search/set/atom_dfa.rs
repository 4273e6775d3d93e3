//! Finds every atom in a text, at one load a byte however many there are.
//!
//! This is Aho–Corasick's automaton for letters that are sets. A byte may then fit several edges
//! of the atoms' trie, so a state is the list of all nodes whose atom ends the text so far. States are
//! built when the text first reaches them.
//!
//! Its speed is that of the CPU's caches. So ASCII case is ignored, which only finds more, a state
//! takes two bytes, and the table is laid out by columns: most bytes are rare, and the common states
//! are made first and so lie together.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::atom::{Atom, Letter, Letters};
use super::lists::Lists;
use crate::scan::ByteSet;

#[derive(Debug)]
struct TrieNode {
    /// What leads here from its parent.
    letter: Letter,
    children: Range<u32>,
    /// The number of the atom that ends here.
    atom: Option<u32>,
}

#[derive(Debug)]
pub(super) struct Trie {
    /// The root comes first.
    nodes: Vec<TrieNode>,
    letters: Vec<ByteSet>,
    /// Bytes that no letter tells apart share a column.
    column_of: [u8; 256],
    columns: usize,
    /// The root's children for each column. Every step needs them.
    firsts: Lists<u32>,
}

impl Trie {
    /// The atoms must be sorted and distinct, and none empty.
    pub fn new(atoms: &[Atom], letters: &Letters) -> Trie {
        let root = TrieNode {
            letter: Atom::EMPTY.letter(0),
            children: 0..0,
            atom: None,
        };
        let mut nodes = vec![root];
        let mut sets = vec![ByteSet::EMPTY; letters.len()];
        // For each node, its depth and the atoms that start with it.
        let mut below = vec![(0, 0..atoms.len())];
        let mut parent = 0;
        while let Some((depth, Range { mut start, end })) = below.get(parent).cloned() {
            if start < end && atoms[start].len() == depth {
                nodes[parent].atom = Some(start as u32);
                start += 1;
            }
            let first = nodes.len() as u32;
            for alike in atoms[start..end].chunk_by(|a, b| a.letter(depth) == b.letter(depth)) {
                let letter = alike[0].letter(depth);
                if sets[letter.index()] == ByteSet::EMPTY {
                    let bytes = letters.get(letter).bytes.iter();
                    let cases =
                        bytes.flat_map(|b| [b.to_ascii_lowercase(), b.to_ascii_uppercase()]);
                    sets[letter.index()] = cases.collect();
                }
                nodes.push(TrieNode {
                    letter,
                    children: 0..0,
                    atom: None,
                });
                below.push((depth + 1, start..start + alike.len()));
                start += alike.len();
            }
            nodes[parent].children = first..nodes.len() as u32;
            parent += 1;
        }
        let (column_of, samples) = columns(&sets);
        let mut trie = Trie {
            nodes,
            letters: sets,
            column_of,
            columns: samples.len(),
            firsts: Lists::default(),
        };
        trie.firsts = samples.iter().map(|&byte| trie.step(0, byte)).collect();
        trie
    }

    /// The children of `node` that `byte` leads to.
    fn step(&self, node: u32, byte: u8) -> impl Iterator<Item = u32> {
        let children = self.nodes[node as usize].children.clone();
        children.filter(move |&child| {
            self.letters[self.nodes[child as usize].letter.index()].contains(byte)
        })
    }
}

/// The column of each byte, and a byte of each column.
fn columns(sets: &[ByteSet]) -> ([u8; 256], Vec<u8>) {
    let mut blocks = vec![ByteSet::FULL];
    for set in sets.iter().filter(|&set| *set != ByteSet::EMPTY) {
        for place in 0..blocks.len() {
            let (inside, outside) = (blocks[place].intersection(set), blocks[place].minus(set));
            if inside != ByteSet::EMPTY && outside != ByteSet::EMPTY {
                blocks[place] = inside;
                blocks.push(outside);
            }
        }
    }
    let mut column_of = [0; 256];
    for (column, block) in blocks.iter().enumerate() {
        (block.iter()).for_each(|byte| column_of[usize::from(byte)] = column as u8);
    }
    let samples = blocks.iter().filter_map(|block| block.iter().next());
    (column_of, samples.collect())
}

/// It is odd if an atom ends in it.
type State = u16;

const UNKNOWN: State = 0;
const START: State = 2;

/// The text is read as this many stretches side by side, so that their loads overlap.
const LANES: usize = 4;

/// The most bytes that one call reads.
pub(super) const CHUNK: usize = 256;

/// Lanes overlap, so that each atom lies wholly in one.
pub(super) const OVERLAP: usize = Atom::LONGEST - 1;

/// No call takes more steps.
const MOST_STEPS: usize = 2 * CHUNK;

/// One thread's table.
pub(super) struct AtomDfa {
    table: Vec<State>,
    /// Where each byte's column starts in the table, and how many states a column has room for.
    column_starts: [u32; 256],
    room: usize,
    /// For the even states and for the odd ones, in order, their nodes. The first is for `UNKNOWN`.
    nodes: [Lists<u32>; 2],
    /// For the odd states, the labels of the atoms that end there.
    labels: Lists<u32>,
    index: HashTable<State>,
    hasher: RandomState,
    next: Vec<u32>,
    /// The states in which atoms ended, in the last call.
    ends: [State; MOST_STEPS],
}

fn nodes_of(nodes: &[Lists<u32>; 2], state: State) -> &[u32] {
    nodes[usize::from(state & 1)].get(usize::from(state >> 1))
}

impl AtomDfa {
    pub fn new(trie: &Trie) -> AtomDfa {
        let mut dfa = AtomDfa {
            table: Vec::new(),
            column_starts: [0; 256],
            room: 0,
            nodes: [Lists::from_iter([[]]), Lists::default()],
            labels: Lists::default(),
            index: HashTable::new(),
            hasher: RandomState::default(),
            next: Vec::new(),
            ends: [UNKNOWN; MOST_STEPS],
        };
        let start = dfa.intern(trie, &Lists::default());
        debug_assert_eq!(start, START);
        dfa
    }

    pub fn heap_size(&self) -> usize {
        let lists = self
            .nodes
            .iter()
            .chain([&self.labels])
            .map(Lists::heap_size);
        size_of_val(&*self.table) + lists.sum::<usize>() + self.index.allocation_size()
    }

    pub fn states(&self) -> usize {
        self.index.len()
    }

    /// Calls `visit` with the labels of the atoms in `chunk`, some perhaps several times.
    #[inline]
    pub fn read(
        &mut self,
        trie: &Trie,
        labels: &Lists<u32>,
        chunk: &[u8],
        mut visit: impl FnMut(&[u32]),
    ) {
        debug_assert!(chunk.len() <= CHUNK);
        if self.nodes[0].len().max(self.nodes[1].len()) + MOST_STEPS > usize::from(State::MAX / 2) {
            *self = AtomDfa::new(trie);
        }
        let count = match chunk.len() {
            ..16 => self.walk::<1>(trie, labels, chunk),
            16..64 => self.walk::<2>(trie, labels, chunk),
            _ => self.walk::<LANES>(trie, labels, chunk),
        };
        for &state in &self.ends[..count] {
            visit(self.labels.get(usize::from(state >> 1)));
        }
    }

    fn walk<const N: usize>(&mut self, trie: &Trie, labels: &Lists<u32>, chunk: &[u8]) -> usize {
        let len = (chunk.len() + (N - 1) * OVERLAP).div_ceil(N);
        let lanes: [&[u8]; N] = std::array::from_fn(|lane| {
            let start = (lane * len.saturating_sub(OVERLAP)).min(chunk.len() - len);
            &chunk[start..][..len]
        });
        let (mut states, mut count, mut at) = ([START; N], 0, 0);
        loop {
            let (table, ends) = (&self.table[..], &mut self.ends);
            while at < len {
                let next: [State; N] = std::array::from_fn(|lane| {
                    let column = self.column_starts[usize::from(lanes[lane][at])] as usize;
                    table[column + usize::from(states[lane])]
                });
                if next.contains(&UNKNOWN) {
                    break;
                }
                for state in next {
                    ends[count % MOST_STEPS] = state;
                    count += usize::from(state & 1);
                }
                (states, at) = (next, at + 1);
            }
            if at == len {
                return count;
            }
            for lane in 0..N {
                self.add_step(trie, labels, states[lane], lanes[lane][at]);
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn add_step(&mut self, trie: &Trie, labels: &Lists<u32>, from: State, byte: u8) {
        let place =
            |dfa: &AtomDfa| dfa.column_starts[usize::from(byte)] as usize + usize::from(from);
        if self.table[place(self)] == UNKNOWN {
            let nodes = nodes_of(&self.nodes, from).iter();
            self.next.clear();
            self.next
                .extend(nodes.flat_map(|&node| trie.step(node, byte)));
            self.next
                .extend(trie.firsts.get(trie.column_of[usize::from(byte)].into()));
            let state = self.intern(trie, labels);
            let place = place(self);
            self.table[place] = state;
        }
    }

    /// The state of the nodes in `next`, which is added if it is new.
    fn intern(&mut self, trie: &Trie, labels: &Lists<u32>) -> State {
        let hash = self.hasher.hash_one(&self.next[..]);
        let is_next = |&state: &State| nodes_of(&self.nodes, state) == self.next;
        if let Some(&state) = self.index.find(hash, is_next) {
            return state;
        }
        let atoms = (self.next.iter()).filter_map(|&node| trie.nodes[node as usize].atom);
        let parity = usize::from(atoms.clone().next().is_some());
        let state = (2 * self.nodes[parity].len() + parity) as State;
        self.nodes[parity].push(self.next.iter().copied());
        if parity == 1 {
            (self.labels).push(atoms.flat_map(|atom| labels.get(atom as usize)).copied());
        }
        let rehash = |&state: &State| self.hasher.hash_one(nodes_of(&self.nodes, state));
        self.index.insert_unique(hash, state, rehash);
        if usize::from(state) >= self.room {
            self.grow(trie);
        }
        state
    }

    fn grow(&mut self, trie: &Trie) {
        // This is never a round number, at which all columns would fall on the same cache sets.
        let room = self.room + self.room / 2 + 96;
        let mut table = vec![UNKNOWN; room * trie.columns];
        for (new, old) in table
            .chunks_mut(room)
            .zip(self.table.chunks(self.room.max(1)))
        {
            new[..old.len()].copy_from_slice(old);
        }
        self.column_starts = trie.column_of.map(|column| u32::from(column) * room as u32);
        (self.table, self.room) = (table, room);
    }
}
