//! Successive matches, and the rules for empty ones.

use std::fmt;
use std::iter::FusedIterator;

use super::drive::{Memory, Supply};
use super::machine::Scratch;
use super::pool::Loan;
use super::{Anchor, Engine, Found, Input, Slot};
use crate::alphabet::utf8;

/// Borrows scratch from the engine's pool only when a search gets as far as the DFA.
struct Borrower<'e> {
    engine: &'e Engine,
    loan: Option<Loan<'e, Scratch>>,
}

impl Supply for Borrower<'_> {
    #[inline(always)]
    fn scratch(&mut self) -> &mut Scratch {
        let engine = self.engine;
        self.loan.get_or_insert_with(|| engine.lend()).get()
    }
}

/// The matches in a span that do not overlap, from left to right.
pub(crate) struct Finder<'e, 'h> {
    borrower: Borrower<'e>,
    /// What is left to search.
    input: Input<'h>,
    /// Where the last match ended, or `usize::MAX`.
    last_end: usize,
    memory: Memory,
}

impl fmt::Debug for Finder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Finder")
            .field("span", &(self.input.start..self.input.end))
            .finish_non_exhaustive()
    }
}

impl Engine {
    /// This thread's scratch, ready for a new haystack.
    #[inline(always)]
    pub(super) fn lend(&self) -> Loan<'_, Scratch> {
        let mut loan = self.pool.lend(|| Scratch::new(self.machine()));
        loan.get().arounds.reset();
        loan
    }

    /// Whether a match of a `str` would end inside a character. Only an empty one can.
    #[inline(always)]
    pub(super) fn splits_character(&self, haystack: &[u8], end: usize) -> bool {
        self.syntax.utf8
            && haystack
                .get(end)
                .is_some_and(|&byte| utf8::is_continuation(byte))
    }

    /// Whether a match is dropped because it is empty, and touches the last one or splits a character.
    #[inline(always)]
    pub(super) fn drops(&self, haystack: &[u8], found: &Found, last_end: usize) -> bool {
        found.start == found.end
            && (found.end == last_end || self.splits_character(haystack, found.end))
    }
}

impl<'e, 'h> Finder<'e, 'h> {
    #[inline(always)]
    pub(super) fn new(engine: &'e Engine, input: Input<'h>) -> Finder<'e, 'h> {
        Finder {
            borrower: Borrower { engine, loan: None },
            input,
            last_end: usize::MAX,
            memory: Memory::new(input.start),
        }
    }

    /// The next match. Overwrites all of the engine's slots with its groups.
    #[inline]
    pub fn next_captures(&mut self, slots: &mut [Slot]) -> Option<Found> {
        slots.fill(Slot::NONE);
        self.advance(Some(slots))
    }

    #[inline(always)]
    fn advance(&mut self, mut slots: Option<&mut [Slot]>) -> Option<Found> {
        let engine = self.borrower.engine;
        while engine.plan.admits(&self.input) {
            let found = match &mut slots {
                Some(slots) => {
                    engine.search_groups(&mut self.memory, &mut self.borrower, &self.input, slots)
                }
                None => engine.search(&mut self.memory, &mut self.borrower, &self.input),
            };
            let Some(found) = found else { break };
            if !engine.drops(self.input.haystack, &found, self.last_end) {
                (self.input.start, self.last_end) = (found.end, found.end);
                return Some(found);
            }
            if let Some(slots) = &mut slots {
                slots.fill(Slot::NONE);
            }
            if self.input.anchor != Anchor::None && found.end != self.last_end {
                break;
            }
            self.input.start = found.end + 1;
        }
        self.input.start = usize::MAX;
        None
    }

    #[inline(never)]
    fn next_match(&mut self) -> Option<Found> {
        self.advance(None)
    }
}

impl Iterator for Finder<'_, '_> {
    type Item = Found;

    #[inline]
    fn next(&mut self) -> Option<Found> {
        self.next_match()
    }
}

impl FusedIterator for Finder<'_, '_> {}

/// The first match.
pub(super) fn first(engine: &Engine, input: &Input<'_>) -> Option<Found> {
    Finder::new(engine, *input).advance(None)
}

/// The first match, with its groups in `slots`, which must be empty.
pub(super) fn first_with_groups(
    engine: &Engine,
    input: &Input<'_>,
    slots: &mut [Slot],
) -> Option<Found> {
    Finder::new(engine, *input).advance(Some(slots))
}

/// The end of some match.
pub(super) fn earliest(engine: &Engine, input: &Input<'_>) -> Option<usize> {
    let end = engine.search_earliest(
        &mut Memory::new(input.start),
        &mut Borrower { engine, loan: None },
        input,
    )?;
    if engine.splits_character(input.haystack, end) {
        first(engine, input).map(|found| found.end)
    } else {
        Some(end)
    }
}
