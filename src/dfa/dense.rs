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

/// The loop is not entered again for fewer bytes than this.
const LEAST_ROOM: usize = 96;

/// A match, as [`Run`] has it.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Ending {
    pub fresh: usize,
    pub accept: State,
    pub end: usize,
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
            // Each byte ends one match at most.
            let end = span.end.min(run.at + endings.len() - count);
            let (part, room) = (&bytes[..span.end], &mut endings[count..]);
            count += match (self.settings.unit, self.nfa.contexts().len()) {
                (Unit::Byte, 1) => self.fold::<false, false>(&mut run, part, end, room),
                (Unit::Byte, _) => self.fold::<false, true>(&mut run, part, end, room),
                (Unit::Char, 1) => self.fold::<true, false>(&mut run, part, end, room),
                (Unit::Char, _) => self.fold::<true, true>(&mut run, part, end, room),
            };
            if run.at >= span.end || count + LEAST_ROOM > endings.len() {
                break;
            } else if run.at >= end {
                continue;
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

    /// Takes the steps that start before `end` and need no branch. Returns how many endings it wrote.
    #[inline(never)]
    fn fold<const DECODE: bool, const CONTEXTS: bool>(
        &self,
        run: &mut Run,
        text: &[u8],
        end: usize,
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
        let (mut row, first) = (run.state.row(), endings.as_mut_ptr());
        assert!(row + self.table.columns <= self.table.cells.len());
        assert!(end <= text.len() && end <= at + endings.len());
        // Where a search from `at` would start. The first row stands for one that is not known.
        let mut start = if CONTEXTS { State::NONE } else { starts[0] };
        let mut ending = first;
        // SAFETY: `at < end <= text.len()`. A row has a cell for each symbol, and every live transition
        // and every start is a row. Each symbol has a context, and each context a start. There is room
        // for an ending for each step.
        let count = unsafe {
            while at < end {
                let (symbol, width) = match *text.get_unchecked(at) {
                    0x80.. if DECODE => classifier.decode(text, at),
                    byte => (classifier.byte(byte), 1),
                };
                let column = opaque(cells.add(symbol.index()));
                let cell = *column.add(row);
                let (next, ends) = Transition::fold(cell, *column.add(start.row()));
                let Some(next) = next else { break };
                ending.write(Ending {
                    fresh,
                    accept: Transition::target(cell),
                    end: at,
                });
                ending = ending.add(usize::from(ends));
                fresh = select(next.is_fresh(), at, fresh);
                accept = select(next.accepts(), next, accept);
                accept_at = select(next.accepts(), at, accept_at);
                if CONTEXTS {
                    start =
                        *starts.get_unchecked(contexts.get_unchecked(symbol.index()).0 as usize);
                }
                (row, at) = (next.row(), at + width);
            }
            ending.offset_from_unsigned(first)
        };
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
