//! Dense matches: the DFA with its restarts folded in.
//!
//! It serves patterns that match every few bytes and are never empty, as a tokeniser's do. There a
//! stop and a start for each match would cost more than all the reading.
//!
//! A match is usually seen to be over by the step that starts at its end. The next search would take
//! its first step on that same symbol, so a second table leads straight to where that step does, and
//! the loop notes the match without a branch. That is the very run that a new search would make, so
//! the matches are the same. Doomed threads that outlive a match go on into the next run.

#![allow(unsafe_code)]

use std::hint::select_unpredictable as select;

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

/// The steps of a block, by their offsets.
struct Steps {
    /// The last fresh step before each, from the block's start. It may wrap around.
    fresh: [usize; BLOCK],
    /// Each one's cell in the plain table. Within a character it is zero.
    cells: [u32; BLOCK],
}

impl Dfa {
    /// Takes a new run towards `limit`, which must split no symbol, and reports the matches on the way.
    /// A match is its last fresh step, its end, and its [verdict](Self::verdict).
    ///
    /// The run that is left is that of the next match. Says whether it had better be continued than begun
    /// again: it has doomed threads, or has read far past a match.
    pub fn dense_matches(
        &mut self,
        text: &mut Text<'_>,
        run: &mut Run,
        limit: usize,
        mut report: impl FnMut(usize, usize, (PatternId, bool)),
    ) -> bool {
        let (bytes, start, mut last_end) = (text.bytes, run.at, run.at);
        let steps = &mut Steps {
            fresh: [0; _],
            cells: [0; _],
        };
        while run.at < limit {
            if self.table.folded.len() != self.table.cells.len() {
                self.table.extend_folded();
            }
            let (base, end) = (run.at, limit.min(run.at + BLOCK));
            let mut ends = match self.settings.unit == Unit::Byte || bytes[base..end].is_ascii() {
                true => self.fold::<false>(run, &bytes[..limit], end, steps),
                false => self.fold::<true>(run, &bytes[..limit], end, steps),
            };
            while ends != 0 {
                let offset = ends.trailing_zeros() as usize % BLOCK;
                let (state, _) = Transition::target(steps.cells[offset]);
                last_end = base + offset;
                let fresh = base.wrapping_add(steps.fresh[offset]);
                report(fresh, last_end, self.verdict(state));
                ends &= ends - 1;
            }
            if run.at >= end {
                continue;
            } else if self.is_thrashing() {
                break;
            }
            let (symbol, width) = self.reader.classifier.after(bytes, run.at);
            let step = self.resolve(run, symbol, text);
            if !step.is_dead || step.state.accepts() {
                self.learn_fold(run.state, symbol);
            }
            if step.is_dead && !step.state.accepts() && run.at - run.accept_at > LONGEST_OVERRUN {
                break;
            }
            run.enter(step.state);
            if !step.is_dead {
                run.at += width;
                continue;
            }
            last_end = run.accept_at;
            report(run.fresh, last_end, self.verdict(run.accept));
            *run = match self.view(run.accept).head.doomed {
                0 => self.start(Origin::Anywhere, bytes, last_end),
                _ => self.restart(run.accept, true, Origin::Anywhere, bytes, last_end),
            };
        }
        self.read += (run.at - start) as u64;
        // A folded step leaves the match before it in the run.
        if run.accept_at <= last_end {
            run.accept = State::NONE;
        }
        self.view(run.state).head.doomed > 0
            || (run.accepted() && run.at - run.accept_at > LONGEST_OVERRUN)
    }

    /// Adds a step to the folded table, if it asks no question and is live or ends a match just here.
    fn learn_fold(&mut self, from: State, symbol: Symbol) {
        let place = from.row() + symbol.index();
        let mut step = self.table.transition(place);
        if let Transition::Dead(state) = step
            && state.accepts()
        {
            let context = self.view(from).head.context;
            let start = match self.view(state).head.doomed {
                0 => Some(*self.table.start_mut(Origin::Anywhere, context)),
                _ => self.table.restart(state, (context, true, Origin::Anywhere)),
            };
            if let Some(start) = start.filter(|&start| start != State::NONE) {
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
        let (text, len) = (&text[base..], end - base);
        let (mut at, mut fresh) = (0, run.fresh.wrapping_sub(base));
        assert!(
            row + table.columns <= table.cells.len() && table.folded.len() == table.cells.len()
        );
        assert!(len <= text.len() && len <= BLOCK);
        if DECODE {
            steps.cells.fill(0);
        }
        // SAFETY: `at < len`. In both tables a row has a cell for each symbol, and every live transition
        // is a row.
        unsafe {
            while at < len {
                let (symbol, after) = match *text.get_unchecked(at) {
                    0x80.. if DECODE => {
                        let (symbol, width) = classifier.decode(text, at);
                        (symbol, at + width)
                    }
                    byte => (classifier.byte(byte), at + 1),
                };
                let next = *opaque(folded.add(symbol.index())).add(row);
                let Some(next) = Transition::live(next) else {
                    break;
                };
                let cell = *cells.add(row + symbol.index());
                *steps.fresh.get_unchecked_mut(at) = fresh;
                *steps.cells.get_unchecked_mut(at) = cell;
                ends |= u64::from(Transition::target(cell).1) << at;
                fresh = select(next.is_fresh(), at, fresh);
                (row, at) = (next.row(), after);
            }
        }
        (run.state, run.at, run.fresh) = (State(row as u32), base + at, base.wrapping_add(fresh));
        // Where matches are dense, one of the last few steps accepted.
        let states = steps.cells[..at.min(len)].iter();
        let mut states = states.map(|&cell| Transition::target(cell).0).enumerate();
        if let Some((offset, state)) = states.rfind(|(_, state)| state.accepts()) {
            (run.accept, run.accept_at) = (state, base + offset);
        }
        ends
    }
}
