//! A DFA's transition table: a row for each state, and a column for each class of characters.

use fixedbitset::FixedBitSet;

use super::limits::Budget;
use crate::automata::{Error, StateId};

/// Stands in a cell that has no move. The state limit keeps real ids below it.
const MISSING: StateId = StateId::new(u32::MAX as usize);

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub accepting: FixedBitSet,
    cells: Vec<StateId>,
    width: usize,
}

impl Table {
    pub fn new(width: usize) -> Table {
        Table {
            accepting: FixedBitSet::new(),
            cells: Vec::new(),
            width,
        }
    }

    pub fn len(&self) -> usize {
        self.accepting.len()
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Adds a row with no moves.
    pub fn add_state(&mut self, accepting: bool, budget: &mut Budget) -> Result<StateId, Error> {
        budget.add_state()?;
        budget.keep::<StateId>(self.width)?;
        let state = StateId::new(self.len());
        self.cells.resize(self.cells.len() + self.width, MISSING);
        self.accepting.grow(state.index() + 1);
        self.accepting.set(state.index(), accepting);
        Ok(state)
    }

    pub fn get(&self, state: StateId, class: usize) -> Option<StateId> {
        Some(self.cells[state.index() * self.width + class]).filter(|&target| target != MISSING)
    }

    pub fn set(&mut self, state: StateId, class: usize, target: StateId) {
        self.cells[state.index() * self.width + class] = target;
    }

    /// The moves out of `state`, as a class and a target.
    pub fn row(&self, state: StateId) -> impl Iterator<Item = (usize, StateId)> + Clone {
        let cells = &self.cells[state.index() * self.width..][..self.width];
        cells
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, target)| target != MISSING)
    }

    pub fn is_full(&self) -> bool {
        !self.cells.contains(&MISSING)
    }

    /// Sends every missing move to `sink`.
    pub fn fill(&mut self, sink: StateId) {
        self.cells
            .iter_mut()
            .filter(|cell| **cell == MISSING)
            .for_each(|cell| *cell = sink);
    }
}
