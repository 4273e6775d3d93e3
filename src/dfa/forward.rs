//! The hot loop.
//!
//! A step is one load that depends on the last, and all the bookkeeping hides in its shadow as
//! conditional moves. Only every few bytes does the loop ask whether to skip or to leave.

#![allow(unsafe_code)]

use std::hint::select_unpredictable as select;

use super::cache::{self, Entry};
use super::miss::Bounds;
use super::{Dfa, Run, State, Stop, Text};
use crate::alphabet::{Symbol, Unit, utf8};
use crate::nfa::Logged;

/// How many bytes are read between two looks at the state. Fewer find self-loops and idle stretches
/// sooner, and cost more on text that has neither.
const STRIDE: usize = 8;

/// What a run is after. Each goal gets a loop of its own.
pub(crate) trait Goal {
    const EARLIEST: bool = false;
    const TRACED: bool = false;
}

/// Stop at the first step that accepts.
pub(crate) struct Earliest;
/// Read on until no further match can come.
pub(crate) struct Last;
/// Like [`Last`], and log the steps for [`Dfa::groups`].
pub(crate) struct Traced;

impl Goal for Earliest {
    const EARLIEST: bool = true;
}

impl Goal for Last {}

impl Goal for Traced {
    const TRACED: bool = true;
}

/// Why the inner loop returned.
enum Pause {
    Stop(Stop),
    /// The entry for this symbol, of this width, is no state.
    Miss(Symbol, usize),
    /// The state has a skip, with this cell.
    Skip(u32),
    LogFull,
}

impl Dfa {
    /// Reads up to `end`, which must not split a symbol. The step at `end` is left to
    /// [`Self::finish`]. Gives way with [`Stop::Idle`] once all threads started after `leave_after`.
    #[inline(always)]
    pub fn forward<G: Goal>(
        &mut self,
        run: &mut Run,
        text: &mut Text<'_>,
        end: usize,
        leave_after: usize,
    ) -> Stop {
        assert!(end <= text.bytes.len() && G::TRACED == self.options.traced);
        if self.skips.are_due(self.read) {
            self.skips.wake(&mut self.cache);
        }
        loop {
            if self.is_thrashing() {
                let bounds = Bounds {
                    end,
                    leave_after,
                    earliest: G::EARLIEST,
                };
                let mut held = *run;
                let stop = self.simulate(&mut held, text, bounds);
                *run = held;
                match stop {
                    Some(stop) => return stop,
                    None if run.at == end => return Stop::End,
                    None => {}
                }
            }
            let from = run.at;
            let pause = match self.reader.classifier.unit() {
                Unit::Byte => self.walk::<G, false>(run, &text.bytes[..end], leave_after),
                Unit::Char => self.walk::<G, true>(run, &text.bytes[..end], leave_after),
            };
            self.read += (run.at - from) as u64;
            match pause {
                Pause::Stop(stop) => return stop,
                Pause::Skip(cell) => run.at = self.skip(cell, &text.bytes[..end], run.at),
                Pause::LogFull if self.make_log_room(run, STRIDE) => {}
                Pause::LogFull => return Stop::Lost,
                Pause::Miss(symbol, width) => {
                    // The copy lets `run` itself stay in registers.
                    let mut held = *run;
                    let stop = self.slow_step(&mut held, symbol, text);
                    *run = held;
                    run.at += width;
                    self.read += width as u64;
                    match stop {
                        Some(stop) => return stop,
                        None if G::EARLIEST && run.state.accepts() => return Stop::Accepted,
                        None if run.fresh > leave_after && !run.accepted() => return Stop::Idle,
                        None => {}
                    }
                }
            }
        }
    }

    /// Looks whether a match ends at `run.at`, without moving on.
    /// Returns false if a [`Traced`] run is lost.
    #[inline(always)]
    pub fn finish<G: Goal>(&mut self, run: &mut Run, text: &mut Text<'_>) -> bool {
        let (symbol, _) = self.reader.classifier.after(text.bytes, run.at);
        self.look_at::<G>(run, symbol, text)
    }

    #[inline(always)]
    pub(super) fn look_at<G: Goal>(
        &mut self,
        run: &mut Run,
        symbol: Symbol,
        text: &mut Text<'_>,
    ) -> bool {
        let mut place = run.state.row() + symbol.index();
        let state = match self.cache.entry(place) {
            Entry::Live(state) | Entry::Dead(state) => state,
            _ => {
                let mut held = *run;
                let resolved = self.resolve(&mut held, symbol, text);
                *run = held;
                let Some(resolved) = resolved else {
                    return false;
                };
                let state;
                (place, state, _) = resolved;
                state
            }
        };
        if state.accepts() {
            run.fresh = if state.is_fresh() { run.at } else { run.fresh };
            (run.accept, run.accept_at) = (state, run.at);
            if G::TRACED {
                run.accept_links = self.cache.side[place];
            }
        }
        true
    }

    /// Skips a self-loop up to its last step. The loop takes that one, and so notes its position.
    #[inline(always)]
    fn skip(&mut self, cell: u32, text: &[u8], at: usize) -> usize {
        let length = self.skips.measure(
            &mut self.cache,
            cell,
            self.reader.simd,
            &text[at..],
            self.read,
        );
        self.read += length as u64;
        let last = at + length.saturating_sub(1);
        if self.reader.classifier.stands_alone(text[last]) {
            last
        } else {
            utf8::floor(text, last)
        }
    }

    #[inline(always)]
    fn walk<G: Goal, const DECODE: bool>(
        &mut self,
        run: &mut Run,
        text: &[u8],
        leave_after: usize,
    ) -> Pause {
        let classifier = &self.reader.classifier;
        let (table, side) = (self.cache.table.as_ptr(), self.cache.side.as_ptr());
        // From here on the state is always a row of the table.
        assert!(run.state.row() + self.reader.alphabet.len() <= self.cache.table.len());
        loop {
            if G::TRACED && run.logged + STRIDE > self.log.len() {
                return Pause::LogFull;
            }
            let stride_end = text.len().min(run.at + STRIDE);
            while run.at < stride_end {
                // SAFETY: `run.at < stride_end <= text.len()`.
                let byte = unsafe { *text.get_unchecked(run.at) };
                let (symbol, width) = if DECODE && byte >= 0x80 {
                    classifier.decode(text, run.at)
                } else {
                    (classifier.byte(byte), 1)
                };
                // SAFETY: a row has a cell for each symbol, and every plain entry is a row.
                let cell = unsafe { *opaque(table.add(symbol.index())).add(run.state.row()) };
                // SAFETY: a traced DFA's side table is as long as its table.
                let links = if G::TRACED {
                    unsafe { *side.add(run.state.row() + symbol.index()) }
                } else {
                    0
                };
                let state = match Entry::decode(cell) {
                    Entry::Live(state) => state,
                    Entry::Dead(state) => {
                        run.enter(state);
                        if G::TRACED && state.accepts() {
                            run.accept_links = links;
                        }
                        run.at += width;
                        return Pause::Stop(Stop::Dead);
                    }
                    _ => return Pause::Miss(symbol, width),
                };
                run.state = state;
                run.fresh = select(state.is_fresh(), run.at, run.fresh);
                if G::TRACED {
                    run.accept_links = select(state.accepts(), links, run.accept_links);
                    run.logged = select(state.is_fresh(), 0, run.logged);
                    // SAFETY: the log had room for a stride of steps when this stride began.
                    unsafe {
                        *self.log.get_unchecked_mut(run.logged) = Logged {
                            block: cache::block_of(links),
                            at: run.at,
                        }
                    };
                    run.logged += (links & 1) as usize;
                }
                if !G::EARLIEST {
                    run.accept = select(state.accepts(), state, run.accept);
                    run.accept_at = select(state.accepts(), run.at, run.accept_at);
                } else if state.accepts() {
                    run.enter(state);
                    run.at += width;
                    return Pause::Stop(Stop::Accepted);
                }
                run.at += width;
            }
            if run.at >= text.len() {
                return Pause::Stop(Stop::End);
            }
            if run.fresh > leave_after && run.accept == State::NONE {
                return Pause::Stop(Stop::Idle);
            }
            let cell = self.cache.skip_cell(run.state);
            if cell != 0 {
                return Pause::Skip(cell);
            }
        }
    }
}

/// Hides how a column's address was computed. The compiler would otherwise add the symbol to the
/// state, which puts the addition on the path from one load to the next.
#[inline(always)]
fn opaque(column: *const u32) -> *const u32 {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    {
        let mut address = column.addr();
        // SAFETY: the block is empty, and leaves the address as it is.
        unsafe {
            std::arch::asm!("/* {0} */", inout(reg) address, options(pure, nomem, nostack, preserves_flags))
        };
        std::ptr::with_exposed_provenance({
            let _ = column.expose_provenance();
            address
        })
    }
    #[cfg(not(all(target_arch = "x86_64", not(miri))))]
    column
}
