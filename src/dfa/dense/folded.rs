//! The DFA's transitions, as far as the dense loop has met them, with the restarts folded in.
//!
//! Its cells lie where the plain table's do. Every one leads to a row, so a run needs no check. A step
//! that is not folded leads to a guess, and says so.

#![allow(unsafe_code)]

use crate::dfa::State;
use crate::dfa::budget::{allocated, reserve};
use crate::syntax::PatternId;

/// The symbol of each byte of a character but the first. Its column lies just before the row, and leads
/// back to it.
pub(super) const WITHIN: u32 = u32::MAX;

/// The [verdict](crate::dfa::Dfa::verdict) of most matches: the first pattern, from the last fresh step.
pub(super) const USUAL: (PatternId, bool) = (PatternId(0), false);

/// A step: the state that it leads to, and a byte of flags.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fold(u32);

impl Fold {
    pub const FRESH: u8 = 1 << 7;
    /// A match ends here, and the step is the first of the next search.
    pub const END: u8 = 1 << 6;
    /// A match ended a byte earlier, and the next search took a fresh step there.
    pub const END_BEFORE: u8 = 1 << 5;
    /// The step is a guess.
    pub const STOP: u8 = 1 << 4;
    pub const ACCEPTS: u8 = 1 << 3;
    /// The match that ends here has another verdict than [`USUAL`].
    pub const UNUSUAL: u8 = 1 << 2;

    pub const fn to(state: State) -> Fold {
        Fold(state.0 << u8::BITS)
    }

    pub fn with(self, flag: u8, holds: bool) -> Fold {
        Fold(self.0 | u32::from(if holds { flag } else { 0 }))
    }

    #[inline]
    pub fn state(self) -> State {
        State(self.0 >> u8::BITS)
    }

    #[inline]
    pub fn flags(self) -> u8 {
        self.0 as u8
    }
}

/// A copy of an accepting state that also knows where a search would be if the match were over.
#[derive(Clone, Copy, Debug)]
pub(super) struct Twin {
    pub state: State,
    pub original: State,
    pub restarted: State,
}

#[derive(Debug, Default)]
pub(in crate::dfa) struct Folded {
    cells: Vec<Fold>,
    /// Whether any step is [`Fold::UNUSUAL`].
    pub(super) has_unusual: bool,
    pub(super) twins: Vec<Twin>,
    columns: usize,
}

impl Folded {
    /// A longer table has rows that a step cannot name.
    pub(super) const LONGEST: usize = 1 << (u32::BITS - u8::BITS);

    pub fn heap_size(&self) -> usize {
        allocated(&self.cells)
    }

    /// Grows to `len` cells, and makes `guess` a state that steps may lead to.
    pub(super) fn extend(&mut self, len: usize, columns: usize, guess: State) {
        assert!(self.cells.len() <= len && len <= Folded::LONGEST);
        let more = len - self.cells.len();
        reserve(&mut self.cells, more);
        (self.cells).resize(len, Fold::to(guess).with(Fold::STOP, true));
        self.columns = columns;
        self.admit(guess);
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    fn admit(&mut self, state: State) {
        // A character of several bytes takes the run more than a byte past the match.
        let within = self.enter(self.twin(state).map_or(state, |twin| twin.original));
        self.enter(state);
        for row in [state.row(), within.state().row()] {
            self.cells[row - 1] = within;
        }
    }

    pub(super) fn twin(&self, state: State) -> Option<Twin> {
        self.twins.iter().copied().find(|twin| twin.state == state)
    }

    /// A step to start from.
    #[inline]
    pub(super) fn enter(&self, state: State) -> Fold {
        assert!(state != State::NONE && state.row() + self.columns <= self.cells.len());
        Fold::to(state)
    }

    pub(super) fn set(&mut self, place: usize, step: Fold) {
        self.admit(step.state());
        self.cells[place] = step;
        self.has_unusual |= step.flags() & Fold::UNUSUAL != 0;
    }

    pub(super) fn knows(&self, from: State, symbol: u32) -> bool {
        self.cells[from.0.wrapping_add(symbol) as usize].flags() & Fold::STOP == 0
    }

    /// # Safety
    ///
    /// `from` came from this table, and the symbol is one of its columns or [`WITHIN`].
    #[inline(always)]
    pub(super) unsafe fn step(&self, from: Fold, symbol: u32) -> Fold {
        let place = from.state().0.wrapping_add(symbol) as usize;
        // SAFETY: `enter` has checked the row of every step that the table gives out.
        unsafe { *self.cells.get_unchecked(place) }
    }
}
