//! Hopcroft's minimisation, in O(moves × log states) on a partial DFA.
//!
//! States start in two blocks, accepting or not. A block splits when only some of its states
//! move into some block on some class. Only the smaller part has to be looked at again.
//!
//! States that cannot reach acceptance are in no block, so a move to one is the same as a
//! missing move. As there is no sink, neither first block implies the other, and both are looked at.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::automata::model::draft::Discovery;
use crate::automata::model::limits::Budget;
use crate::automata::model::lists::Lists;
use crate::automata::model::reach::flood;
use crate::automata::model::state::Names;
use crate::automata::model::table::Table;
use crate::automata::{Dfa, Error, StateId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct BlockId(u32);

struct Block {
    /// Its part of [`Blocks::states`].
    span: Range<usize>,
    /// How many states at the front of the span are marked.
    marked: usize,
}

/// A partition of the live states that can be refined in time proportional to what is marked.
struct Blocks {
    blocks: Vec<Block>,
    states: Vec<StateId>,
    /// For each live state, its block and its index in `states`.
    places: Vec<Option<(BlockId, u32)>>,
    touched: Vec<BlockId>,
}

impl Blocks {
    /// One block of the `live` states, out of `count` in all.
    fn new(live: Vec<StateId>, count: usize) -> Blocks {
        let mut places = vec![None; count];
        for (index, state) in live.iter().enumerate() {
            places[state.index()] = Some((BlockId(0), index as u32));
        }
        let blocks = vec![Block {
            span: 0..live.len(),
            marked: 0,
        }];
        Blocks {
            blocks,
            states: live,
            places,
            touched: Vec::new(),
        }
    }

    fn block_of(&self, state: StateId) -> Option<BlockId> {
        self.places[state.index()].map(|(block, _)| block)
    }

    fn members(&self, block: BlockId) -> &[StateId] {
        &self.states[self.blocks[block.0 as usize].span.clone()]
    }

    /// Splits every block that `states`, which are distinct, cut in two. The smaller part of
    /// each becomes a new block.
    fn split(&mut self, states: impl Iterator<Item = StateId>) {
        states.for_each(|state| self.mark(state));
        while let Some(id) = self.touched.pop() {
            let new_id = BlockId(self.blocks.len() as u32);
            let block = &mut self.blocks[id.0 as usize];
            let middle = block.span.start + std::mem::take(&mut block.marked);
            let mut parts = [block.span.start..middle, middle..block.span.end];
            parts.sort_by_key(Range::len);
            let [smaller, larger] = parts;
            block.span = larger;
            for index in smaller.clone() {
                self.places[self.states[index].index()] = Some((new_id, index as u32));
            }
            if !smaller.is_empty() {
                self.blocks.push(Block {
                    span: smaller,
                    marked: 0,
                });
            }
        }
    }

    fn mark(&mut self, state: StateId) {
        let Some((id, index)) = self.places[state.index()] else {
            return;
        };
        let block = &mut self.blocks[id.0 as usize];
        if block.marked == 0 {
            self.touched.push(id);
        }
        let front = block.span.start + block.marked;
        block.marked += 1;
        self.places.swap(state.index(), self.states[front].index());
        self.states.swap(index as usize, front);
    }
}

impl Dfa {
    /// The equal DFA with the fewest states, which has no sink.
    ///
    /// Its states are numbered breadth-first, taking characters in order. So two DFAs with one
    /// language and one alphabet give the very same result.
    pub fn minimize(&self) -> Result<Dfa, Error> {
        let mut budget = Budget::new(&self.limits);
        let blocks = self.equivalent_states(&mut budget)?;
        let mut table = Table::new(self.table.width());
        let mut found = Discovery::new();
        match blocks.block_of(self.start) {
            Some(block) => found.id(block, &mut budget)?,
            None => table.add_state(false, &mut budget)?,
        };
        while let Some(block) = found.next_unexplored() {
            let delegate = blocks.members(block)[0];
            let source = table.add_state(self.is_accepting(delegate), &mut budget)?;
            for (class, target) in self.table.row(delegate) {
                if let Some(block) = blocks.block_of(target) {
                    table.set(source, class, found.id(block, &mut budget)?);
                }
            }
        }
        let (classes, start) = (self.classes.clone(), StateId::new(0));
        Ok(Dfa {
            classes,
            table,
            start,
            names: Names::Numbered,
            limits: budget.limits,
        })
    }

    fn equivalent_states(&self, budget: &mut Budget) -> Result<Blocks, Error> {
        let moves = self.states().flat_map(|source| {
            let row = self.table.row(source);
            row.map(move |(class, target)| (target.index(), (class as u32, source)))
        });
        budget.keep::<(u32, StateId)>(moves.clone().count())?;
        budget.keep::<(Block, [u32; 6])>(self.state_count())?;
        let incoming = Lists::grouped(self.state_count(), moves);

        let accepting = || self.table.accepting.ones().map(StateId::new);
        let mut marked = FixedBitSet::with_capacity(self.state_count());
        let live = flood(&incoming, |(_, source)| source, accepting(), &mut marked);
        let mut blocks = Blocks::new(live, self.state_count());
        blocks.split(accepting());
        let mut pending: Vec<BlockId> = (0..blocks.blocks.len() as u32).map(BlockId).collect();
        let mut sources = vec![Vec::new(); self.table.width()];
        let mut classes = Vec::new();
        while let Some(splitter) = pending.pop() {
            for &(class, source) in blocks
                .members(splitter)
                .iter()
                .flat_map(|s| &incoming[s.index()])
            {
                if sources[class as usize].is_empty() {
                    classes.push(class as usize);
                }
                sources[class as usize].push(source);
            }
            let before = blocks.blocks.len() as u32;
            for class in classes.drain(..) {
                budget.work(4 * sources[class].len())?;
                blocks.split(sources[class].drain(..));
            }
            pending.extend((before..blocks.blocks.len() as u32).map(BlockId));
        }
        Ok(blocks)
    }
}
