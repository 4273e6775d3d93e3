//! Dense matches: the DFA with its restarts folded in.
//!
//! It serves patterns that match every few bytes and are never empty, as a tokeniser's do. There a
//! stop and a start for each match would cost more than all the reading.
//!
//! A match is usually seen to be over by the step that starts at its end. The next search would take
//! its first step on that same symbol, so the loop loads both transitions and picks one without a
//! branch. That is the very run that a new search would make, so the matches are the same.

#![allow(unsafe_code)]

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::table::{Transition, opaque};
use super::{Dfa, Run, State, Text};
use crate::alphabet::Unit;
use crate::nfa::Origin;

/// A match that is seen to be over more bytes later than this ends the batch. The general search
/// knows how to keep such reading linear.
const LONGEST_OVERRUN: usize = 8;

/// A match, as [`Run`] has it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending {
    pub fresh: usize,
    pub end: usize,
    pub accept: State,
}

impl Ending {
    pub const NONE: Ending = Ending {
        fresh: 0,
        end: 0,
        accept: State::NONE,
    };
}

impl Dfa {
    /// Writes the first matches that `span` decides, or some of them. Returns their number, and how
    /// far it has read. The span must split no symbol.
    pub fn dense_matches(
        &mut self,
        text: &mut Text<'_>,
        span: Range<usize>,
        endings: &mut [Ending],
    ) -> (usize, usize) {
        let (bytes, mut count) = (text.bytes, 0);
        let mut run = self.start(Origin::Anywhere, bytes, span.start);
        loop {
            count += match self.settings.unit {
                Unit::Byte => {
                    self.fold::<false>(&mut run, &bytes[..span.end], &mut endings[count..])
                }
                Unit::Char => {
                    self.fold::<true>(&mut run, &bytes[..span.end], &mut endings[count..])
                }
            };
            if run.at >= span.end || count == endings.len() {
                break;
            }
            // The endings name states, so the table must not be emptied.
            let (symbol, width) = self.reader.classifier.after(bytes, run.at);
            let mut place = self.answer(run.state.row() + symbol.index(), text, run.at);
            if matches!(self.table.transition(place), Transition::Unknown) {
                if self.is_thrashing() || self.is_full() {
                    break;
                }
                place = self.add_transition(&run, symbol, text);
            }
            let transition = self.table.transition(place);
            let (Transition::Live(state) | Transition::Dead(state)) = transition else {
                break;
            };
            run.enter(state);
            if matches!(transition, Transition::Live(_)) {
                run.at += width;
                continue;
            }
            if run.at - run.accept_at > LONGEST_OVERRUN {
                break;
            }
            endings[count] = Ending {
                fresh: run.fresh,
                end: run.accept_at,
                accept: run.accept,
            };
            count += 1;
            let context = self.context(bytes, run.accept_at);
            if *self.table.start_mut(Origin::Anywhere, context) == State::NONE && self.is_full() {
                break;
            }
            run = self.start(Origin::Anywhere, bytes, run.accept_at);
        }
        self.read += (run.at - span.start) as u64;
        (count, run.at)
    }

    /// Takes the steps that need no branch, and returns how many endings it wrote.
    #[inline(never)]
    fn fold<const DECODE: bool>(
        &self,
        run: &mut Run,
        text: &[u8],
        endings: &mut [Ending],
    ) -> usize {
        let (classifier, cells) = (&self.reader.classifier, self.table.cells.as_ptr());
        let (contexts, starts) = (self.nfa.contexts().of_symbols(), self.table.open_starts());
        let Run {
            mut at,
            mut fresh,
            mut accept,
            mut accept_at,
            ..
        } = *run;
        let (mut row, mut count) = (run.state.row(), 0);
        assert!(row + self.table.columns <= self.table.cells.len());
        // Where a search from `at` would start. The first row stands for one that is not known.
        let mut start = State::NONE;
        while at < text.len() && count < endings.len() {
            let (symbol, width) = match text[at] {
                0x80.. if DECODE => classifier.decode(text, at),
                byte => (classifier.byte(byte), 1),
            };
            // SAFETY: a row has a cell for each symbol. Every live transition and every start is a row.
            let (cell, restart) = unsafe {
                let column = opaque(cells.add(symbol.index()));
                (*column.add(row), *column.add(start.row()))
            };
            let (next, ends) = Transition::fold(cell, restart);
            let Some(next) = next else { break };
            endings[count] = Ending {
                fresh,
                end: at,
                accept: Transition::target(cell),
            };
            count += usize::from(ends);
            fresh = select(next.is_fresh(), at, fresh);
            accept = select(next.accepts(), next, accept);
            accept_at = select(next.accepts(), at, accept_at);
            // SAFETY: each symbol has a context, and each context a start.
            start =
                unsafe { *starts.get_unchecked(contexts.get_unchecked(symbol.index()).0 as usize) };
            (row, at) = (next.row(), at + width);
        }
        *run = Run {
            state: State(row as u32),
            at,
            fresh,
            accept,
            accept_at,
        };
        count
    }
}
