//! Successive matches, and the rules for empty ones.

use std::fmt;
use std::iter::FusedIterator;

use super::drive::Supply;
use super::literals::Literals;
use super::machine::Scratch;
use super::memory::Memory;
use super::plan::Strategy;
use super::pool::Loan;
use super::runs::Runs;
use super::{Anchor, Engine, Found, Input, Slot};
use crate::alphabet::utf8;
use crate::nfa::Origin;
use crate::scan::{Candidates, Hit};

/// Borrows scratch for one search.
struct Once<'e>(&'e Engine);

impl Supply for Once<'_> {
    #[inline(always)]
    fn with<T>(&mut self, task: impl FnOnce(&mut Scratch) -> T) -> T {
        task(self.0.lend().get())
    }
}

/// Borrows scratch when a search first needs it, and keeps it.
struct Borrower<'e> {
    engine: &'e Engine,
    loan: Option<Loan<'e, Scratch>>,
}

impl Supply for Borrower<'_> {
    #[inline(always)]
    fn with<T>(&mut self, task: impl FnOnce(&mut Scratch) -> T) -> T {
        let loan = match &mut self.loan {
            Some(loan) => loan,
            empty => empty.insert(self.engine.lend()),
        };
        task(loan.get())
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
        super::clear(slots);
        let plan = &self.borrower.engine.plan;
        if plan.origin == Origin::Here && !(plan.admits(&self.input) && plan.fits_ends(&self.input))
        {
            return None;
        }
        self.next_with_groups(slots)
    }

    #[inline(never)]
    fn next_with_groups(&mut self, slots: &mut [Slot]) -> Option<Found> {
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

    /// A run is never empty and needs no DFA, so nothing else has to be asked.
    #[inline(never)]
    fn next_run(&mut self, runs: &Runs) -> Option<Found> {
        let Input {
            haystack,
            start,
            end,
            ..
        } = self.input;
        let found = runs.find(self.borrower.engine, haystack, start..end, &mut self.memory);
        self.input.start = found.map_or(usize::MAX, |found| found.end);
        found
    }

    /// Nor is a literal, unless the scanner gives up.
    #[inline(never)]
    fn next_literal(&mut self, literals: &Literals) -> Option<Found> {
        let Input {
            haystack,
            start,
            end,
            ..
        } = self.input;
        match literals
            .scanner
            .find(&haystack[..end], start, &mut self.memory.progress.pace)
        {
            Hit::Needle { at, needle } => {
                let found = literals.found(at, needle);
                self.input.start = found.end;
                Some(found)
            }
            Hit::None => {
                self.input.start = usize::MAX;
                None
            }
            Hit::GaveUp { at } => {
                self.input.start = at;
                self.next_match()
            }
        }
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
        let plan = &self.borrower.engine.plan;
        if !plan.admits(&self.input) {
            return None;
        }
        let direct = self.input.anchor == Anchor::None && self.memory.doomed.is_none();
        match &plan.strategy {
            Strategy::Runs(runs) if direct => self.next_run(runs),
            Strategy::Literals(literals) if direct => self.next_literal(literals),
            Strategy::FromStart if !plan.fits_ends(&self.input) => None,
            _ => self.next_match(),
        }
    }
}

impl FusedIterator for Finder<'_, '_> {}

/// The first match.
pub(super) fn first(engine: &Engine, input: &Input<'_>, glance: Candidates) -> Option<Found> {
    let mut memory = Memory::default();
    memory.begin(input.start, glance);
    let found = engine.search(&mut memory, &mut Once(engine), input)?;
    if engine.drops(input.haystack, &found, usize::MAX) {
        first_kept(engine, input, None)
    } else {
        Some(found)
    }
}

/// The first match, with its groups in `slots`, which must be empty.
pub(super) fn first_with_groups(
    engine: &Engine,
    input: &Input<'_>,
    glance: Candidates,
    slots: &mut [Slot],
) -> Option<Found> {
    let mut memory = Memory::default();
    memory.begin(input.start, glance);
    let found = engine.search_groups(&mut memory, &mut Once(engine), input, slots)?;
    if engine.drops(input.haystack, &found, usize::MAX) {
        first_kept(engine, input, Some(slots))
    } else {
        Some(found)
    }
}

/// The end of some match.
pub(super) fn earliest(engine: &Engine, input: &Input<'_>, glance: Candidates) -> Option<usize> {
    let mut memory = Memory::default();
    memory.begin(input.start, glance);
    let end = engine.search_earliest(&mut memory, &mut Once(engine), input)?;
    if engine.splits_character(input.haystack, end) {
        first_kept(engine, input, None).map(|found| found.end)
    } else {
        Some(end)
    }
}

/// The first match that does not split a character.
#[cold]
fn first_kept(engine: &Engine, input: &Input<'_>, slots: Option<&mut [Slot]>) -> Option<Found> {
    let mut finder = Finder::new(engine, *input);
    match slots {
        Some(slots) => finder.next_captures(slots),
        None => finder.next_match(),
    }
}
