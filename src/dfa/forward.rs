//! The hot loop.
//!
//! A step is one load that depends on the last, and all the bookkeeping hides in its shadow as
//! conditional moves. Only every few bytes does the loop ask whether to accelerate or to leave.

#![allow(unsafe_code)]

use std::hint::select_unpredictable as select;

use super::miss::Bounds;
use super::stride2;
use super::table::{self, Transition, opaque};
use super::{Dfa, Goal, Run, State, Stop, Text};
use crate::alphabet::{Symbol, Unit, utf8};

/// How many bytes are read between two looks at the state. Fewer find self-loops and idle stretches
/// sooner, and cost more on text that has neither.
const STRIDE: usize = 8;
const FIRST_STRIDE: usize = 4;

/// Why the inner loop returned.
#[derive(Clone, Copy)]
enum Pause {
    Stop(Stop),
    /// The transition on the next symbol is no state.
    Miss,
    /// The state's accelerator should rest.
    Unprofitable,
    /// The run has gone far without a match.
    Far,
}

impl Dfa {
    /// Reads up to `end`, which must not split a symbol. The step at `end` is left to
    /// [`Self::finish`]. Gives way with [`Stop::Idle`] once all threads started after `leave_after`.
    #[inline]
    pub fn forward(
        &mut self,
        goal: Goal,
        run: &mut Run,
        text: &mut Text<'_>,
        end: usize,
        leave_after: usize,
    ) -> Stop {
        let span = &text.bytes[..end];
        loop {
            let pause = match (goal, self.settings.unit) {
                (Goal::Last, Unit::Byte) => self.walk::<false, false>(run, span, leave_after),
                (Goal::Last, Unit::Char) => self.walk::<false, true>(run, span, leave_after),
                (Goal::Earliest, Unit::Byte) => self.walk::<true, false>(run, span, leave_after),
                (Goal::Earliest, Unit::Char) => self.walk::<true, true>(run, span, leave_after),
            };
            let bounds = Bounds {
                goal,
                end,
                leave_after,
            };
            match pause {
                Pause::Stop(stop) => return stop,
                Pause::Far => self.take_pairs(run, span, leave_after),
                Pause::Unprofitable => {
                    (self.accelerators).put_to_rest(&mut self.table, run.state, self.read)
                }
                Pause::Miss => {
                    if let Some(stop) = self.slow_steps(run, text, bounds) {
                        return stop;
                    }
                }
            }
        }
    }

    /// Reads a whole text of which the first few bytes are likely to decide, so that [`Self::forward`]
    /// would spend most of its time in setting out. It takes only cached steps on ASCII, and leaves the
    /// rest to that. Says whether the run is over.
    #[inline(always)]
    pub fn sprint<const EARLIEST: bool>(&mut self, run: &mut Run, text: &[u8]) -> bool {
        let (classifier, cells) = (&self.reader.classifier, &self.table.cells[..]);
        let is_over = loop {
            let symbol = match text.get(run.at) {
                Some(&byte) if byte.is_ascii() => classifier.byte(byte),
                Some(_) => break false,
                None => classifier.after(text, text.len()).0,
            };
            let cell = cells[run.state.row() + symbol.index()];
            let (Transition::Live(state) | Transition::Dead(state)) = Transition::decode(cell)
            else {
                break false;
            };
            run.state = state;
            run.fresh = select(state.is_fresh(), run.at, run.fresh);
            if !EARLIEST {
                run.accept = select(state.accepts(), state, run.accept);
                run.accept_at = select(state.accepts(), run.at, run.accept_at);
            } else if state.accepts() {
                (run.accept, run.accept_at) = (state, run.at);
                break true;
            }
            if Transition::live(cell).is_none() || run.at == text.len() {
                break true;
            }
            run.at += 1;
        };
        self.read += run.at as u64;
        is_over
    }

    /// Looks whether a match ends at `run.at`, without moving on.
    #[inline]
    pub fn finish(&mut self, run: &mut Run, text: &mut Text<'_>) {
        let (symbol, _) = self.reader.classifier.after(text.bytes, run.at);
        self.look_at(run, symbol, text)
    }

    #[inline]
    pub(super) fn look_at(&mut self, run: &mut Run, symbol: Symbol, text: &mut Text<'_>) {
        let state = match self.table.transition(run.state.row() + symbol.index()) {
            Transition::Live(state) | Transition::Dead(state) => state,
            _ => self.resolve(run, symbol, text).state,
        };
        if state.accepts() {
            run.fresh = if state.is_fresh() { run.at } else { run.fresh };
            (run.accept, run.accept_at) = (state, run.at);
        }
    }

    #[inline(never)]
    fn walk<const EARLIEST: bool, const DECODE: bool>(
        &mut self,
        run: &mut Run,
        text: &[u8],
        leave_after: usize,
    ) -> Pause {
        let (classifier, cells) = (&self.reader.classifier, self.table.cells.as_ptr());
        let Run {
            mut at,
            mut fresh,
            mut accept,
            mut accept_at,
            ..
        } = *run;
        let mut row = run.state.row();
        // From here on `row` is always a row of the table.
        assert!(row + self.table.columns <= self.table.cells.len());
        let mut stride_end = at + FIRST_STRIDE;
        let pause = 'walk: loop {
            stride_end = stride_end.min(text.len());
            while at < stride_end {
                // SAFETY: `at < stride_end <= text.len()`.
                let byte = unsafe { *text.get_unchecked(at) };
                let (symbol, width) = if DECODE && byte >= 0x80 {
                    classifier.decode(text, at)
                } else {
                    (classifier.byte(byte), 1)
                };
                // SAFETY: a row has a cell for each symbol, and every live transition is a row.
                let cell = unsafe { *opaque(cells.add(symbol.index())).add(row) };
                let Some(state) = Transition::live(cell) else {
                    let Transition::Dead(state) = Transition::decode(cell) else {
                        break 'walk Pause::Miss;
                    };
                    row = state.row();
                    fresh = select(state.is_fresh(), at, fresh);
                    (accept, accept_at) = select(state.accepts(), (state, at), (accept, accept_at));
                    at += width;
                    break 'walk Pause::Stop(Stop::Dead);
                };
                row = state.row();
                fresh = select(state.is_fresh(), at, fresh);
                if !EARLIEST {
                    accept = select(state.accepts(), state, accept);
                    accept_at = select(state.accepts(), at, accept_at);
                } else if state.accepts() {
                    (accept, accept_at) = (state, at);
                    at += width;
                    break 'walk Pause::Stop(Stop::Accepted);
                }
                at += width;
            }
            if at >= text.len() {
                break Pause::Stop(Stop::End);
            }
            if fresh > leave_after && accept == State::NONE {
                break Pause::Stop(Stop::Idle);
            }
            // SAFETY: a row has its header before it.
            let accelerator = unsafe { *cells.add(row - table::ACCELERATOR) };
            if accelerator != 0 {
                let simd = self.settings.simd;
                let (length, pays) = self.accelerators.measure(accelerator, simd, &text[at..]);
                // The loop takes the last of these steps, and so notes its position.
                at += length.saturating_sub(1);
                if DECODE {
                    at = utf8::floor(text, at);
                }
                if !pays {
                    break Pause::Unprofitable;
                }
                stride_end = at + FIRST_STRIDE;
                continue;
            }
            if at - run.at > self.stride2_delay
                && accept == State::NONE
                && text.len() - at >= 2 * stride2::STRIDE
            {
                break Pause::Far;
            }
            stride_end = at + STRIDE;
        };
        self.read += (at - run.at) as u64;
        *run = Run {
            state: State(row as u32),
            at,
            fresh,
            accept,
            accept_at,
        };
        if self.accelerators.are_due(self.read) {
            self.accelerators.wake(&mut self.table);
        }
        pause
    }
}
