//! Dense matches: the DFA with its restarts folded in.
//!
//! It serves patterns that match every few bytes and are never empty, as a tokeniser's do. There a
//! stop and a start for each match would cost more than all the reading.
//!
//! A match is usually seen to be over by the step that starts at its end. The next search would take
//! its first step on that same symbol, so a second table leads straight to where that step does, and
//! the loop notes the match without a branch. That is the very run that a new search would make, so
//! the matches are the same.

#![allow(unsafe_code)]

use std::hint::select_unpredictable as select;
use std::mem::MaybeUninit;
use std::ops::Range;

use super::table::{Transition, opaque};
use super::{Dfa, Run, State, Text};
use crate::alphabet::{Symbol, Unit};
use crate::nfa::Origin;
use crate::syntax::PatternId;

/// A match that is seen to be over more bytes later than this ends the batch. The general search
/// knows how to keep such reading linear.
const LONGEST_OVERRUN: usize = 8;

/// The loop takes the steps that start within so many bytes, with a bit for each.
const BLOCK: usize = 64;

/// For each step of a block, the last fresh step before it and its cell in the plain table.
type Steps = [MaybeUninit<(usize, u32)>; BLOCK];

impl Dfa {
    /// Reports the first matches that `span` decides, or some of them, and returns how far it has
    /// read. The span must split no symbol. A match is its last fresh step, its end, and its
    /// [verdict](Self::verdict).
    pub fn dense_matches(
        &mut self,
        text: &mut Text<'_>,
        span: Range<usize>,
        mut report: impl FnMut(usize, usize, (PatternId, bool)),
    ) -> usize {
        let (bytes, steps) = (text.bytes, &mut [MaybeUninit::uninit(); BLOCK]);
        let mut run = self.start(Origin::Anywhere, bytes, span.start);
        while run.at < span.end {
            self.table.extend_folded();
            let (base, end) = (run.at, span.end.min(run.at + BLOCK));
            let mut ends = match self.settings.unit {
                Unit::Byte => self.fold::<false>(&mut run, &bytes[..span.end], end, steps),
                Unit::Char => self.fold::<true>(&mut run, &bytes[..span.end], end, steps),
            };
            while ends != 0 {
                let offset = ends.trailing_zeros() as usize;
                // SAFETY: a step that has a bit has been written.
                let (fresh, cell) = unsafe { steps[offset % BLOCK].assume_init() };
                report(
                    fresh,
                    base + offset,
                    self.verdict(Transition::target(cell).0),
                );
                ends &= ends - 1;
            }
            if run.at >= end {
                continue;
            } else if self.is_thrashing() {
                break;
            }
            let (symbol, width) = self.reader.classifier.after(bytes, run.at);
            let step = self.resolve(&mut run, symbol, text);
            self.learn_fold(run.state, symbol);
            run.enter(step.state);
            if !step.is_dead {
                run.at += width;
            } else if run.at - run.accept_at <= LONGEST_OVERRUN {
                report(run.fresh, run.accept_at, self.verdict(run.accept));
                run = self.start(Origin::Anywhere, bytes, run.accept_at);
            } else {
                break;
            }
        }
        self.read += (run.at - span.start) as u64;
        run.at
    }

    /// Adds a step to the folded table, if it asks no question and is live or ends a match just here.
    fn learn_fold(&mut self, from: State, symbol: Symbol) {
        let place = from.row() + symbol.index();
        let mut step = self.table.transition(place);
        if matches!(step, Transition::Dead(state) if state.accepts()) {
            let context = self.view(from).head.context;
            let start = *self.table.start_mut(Origin::Anywhere, context);
            if start != State::NONE {
                step = self.table.transition(start.row() + symbol.index());
            }
        }
        if let (Transition::Live(next), Some(cell)) = (step, self.table.folded.get_mut(place)) {
            *cell = next.0;
        }
    }

    /// Takes the folded steps that start before `end`. Returns a bit for each that ended a match.
    ///
    /// Each step is written at its own offset, not appended. A CPU that is told not to guess past
    /// stores, as those of virtual machines often are, would make each load wait for that address.
    #[inline(never)]
    fn fold<const DECODE: bool>(
        &self,
        run: &mut Run,
        text: &[u8],
        end: usize,
        steps: &mut Steps,
    ) -> u64 {
        let (classifier, table) = (&self.reader.classifier, &self.table);
        let (cells, folded) = (table.cells.as_ptr(), table.folded.as_ptr());
        let (base, mut row, mut ends) = (run.at, run.state.row(), 0);
        let (mut at, mut fresh) = (base, run.fresh);
        let (mut accept, mut accept_at) = (run.accept, run.accept_at);
        assert!(
            row + table.columns <= table.cells.len() && table.folded.len() == table.cells.len()
        );
        assert!(end <= text.len() && end <= base + BLOCK);
        // SAFETY: `at < end <= text.len()`, and `at - base < BLOCK`. In both tables a row has a cell for
        // each symbol, and every live transition is a row.
        unsafe {
            while at < end {
                let (symbol, width) = match *text.get_unchecked(at) {
                    0x80.. if DECODE => classifier.decode(text, at),
                    byte => (classifier.byte(byte), 1),
                };
                let next = *opaque(folded.add(symbol.index())).add(row);
                let Some(next) = Transition::live(next) else {
                    break;
                };
                let cell = *cells.add(row + symbol.index());
                steps.get_unchecked_mut(at - base).write((fresh, cell));
                ends |= u64::from(Transition::target(cell).1) << (at - base);
                fresh = select(next.is_fresh(), at, fresh);
                accept = select(next.accepts(), next, accept);
                accept_at = select(next.accepts(), at, accept_at);
                (row, at) = (next.row(), at + width);
            }
        }
        *run = Run {
            state: State(row as u32),
            at,
            fresh,
            accept,
            accept_at,
        };
        ends
    }
}
