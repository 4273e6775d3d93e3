//! The hot loop.
//!
//! A step is one load that depends on the last, and all the bookkeeping hides in its shadow as
//! conditional moves. Only every few bytes does the loop ask whether to skip or to leave.

#![allow(unsafe_code)]

use std::hint::select_unpredictable as select;

use super::cache::{self, Entry};
use super::miss::Bounds;
use super::pairs::{self, Pairs};
use super::{Dfa, Run, State, Stop, Text};
use crate::alphabet::{Symbol, utf8};

/// How many bytes are read between two looks at the state. Fewer find self-loops and idle stretches
/// sooner, and cost more on text that has neither.
const STRIDE: usize = 8;
const FIRST_STRIDE: usize = 4;

/// A run goes this far before it tries two steps at a time, and twice as far each time that those
/// end within a few strides, as they do among dense matches and in text that needs decoding.
pub(super) const SHORTEST_DELAY: usize = if cfg!(any(test, fuzzing)) { 2 } else { 16 };
const LONGEST_DELAY: usize = if cfg!(any(test, fuzzing)) { 16 } else { 4096 };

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
#[derive(Clone, Copy)]
enum Pause {
    Stop(Stop),
    /// The entry for the next symbol is no state.
    Miss,
    /// The state's skip should rest.
    Unprofitable,
    /// The run has gone far without a match.
    Far,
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
        let span = &text.bytes[..end];
        loop {
            let pause = match (self.decodes, G::TRACED && self.uneventful) {
                (false, false) => self.walk::<G, false, false>(run, span, leave_after),
                (false, true) => self.walk::<G, false, true>(run, span, leave_after),
                (true, false) => self.walk::<G, true, false>(run, span, leave_after),
                (true, true) => self.walk::<G, true, true>(run, span, leave_after),
            };
            match pause {
                Pause::Stop(stop) => return stop,
                Pause::Far => self.take_pairs(run, span, leave_after),

                _ => {
                    let bounds = Bounds {
                        end,
                        leave_after,
                        earliest: G::EARLIEST,
                    };
                    if let Some(stop) = self.recover(pause, run, text, bounds) {
                        return stop;
                    }
                }
            }
        }
    }

    #[inline(never)]
    fn take_pairs(&mut self, run: &mut Run, text: &[u8], leave_after: usize) {
        if self.pairs.is_none() {
            self.pairs = Pairs::new(&self.reader, self.options.limit);
        }
        let Some(pairs) = &mut self.pairs else {
            self.pairs_delay = isize::MAX as usize;
            return;
        };
        let from = run.at;
        pairs.run(&self.cache, run, text, leave_after);
        self.read += (run.at - from) as u64;
        self.pairs_delay = match run.at - from >= 2 * pairs::STRIDE {
            true => SHORTEST_DELAY.max(self.pairs_delay / 4),
            false => LONGEST_DELAY.min(2 * self.pairs_delay),
        };
    }

    /// Does what the inner loop could not. Returns why the run stops, if it does.
    #[inline(never)]
    fn recover(
        &mut self,
        pause: Pause,
        run: &mut Run,
        text: &mut Text<'_>,
        bounds: Bounds,
    ) -> Option<Stop> {
        if matches!(pause, Pause::LogFull) {
            return (!self.make_log_room(run)).then_some(Stop::Lost);
        }
        if matches!(pause, Pause::Unprofitable) {
            self.skips
                .put_to_rest(&mut self.cache, run.state, self.read);
            return None;
        }
        if self.is_thrashing() {
            return self.simulate(run, text, bounds);
        }
        let (symbol, width) = self.reader.classifier.after(text.bytes, run.at);
        let stop = self.slow_step(run, symbol, text);
        run.at += width;
        self.read += width as u64;
        match stop {
            None if bounds.earliest && run.state.accepts() => Some(Stop::Accepted),
            None if run.fresh > bounds.leave_after && !run.accepted() => Some(Stop::Idle),
            _ => stop,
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
                let Some(resolved) = self.resolve(run, symbol, text) else {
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

    #[inline(never)]
    fn walk<G: Goal, const DECODE: bool, const UNEVENTFUL: bool>(
        &mut self,
        run: &mut Run,
        text: &[u8],
        leave_after: usize,
    ) -> Pause {
        let classifier = &self.reader.classifier;
        let (table, side, log) = (
            self.cache.table.as_ptr(),
            self.cache.side.as_ptr(),
            self.log.as_mut_ptr(),
        );
        let Run {
            mut at,
            mut fresh,
            mut accept,
            mut accept_at,
            mut accept_links,
            mut logged,
            ..
        } = *run;
        let mut row = run.state.row();
        // From here on `row` is always a row of the table.
        assert!(
            row + self.cache.columns
                <= if G::TRACED {
                    self.cache.side.len()
                } else {
                    self.cache.table.len()
                }
        );
        let mut stride_end = at + FIRST_STRIDE;
        let pause = 'walk: loop {
            if G::TRACED && logged + STRIDE > self.log.len() {
                break Pause::LogFull;
            }
            stride_end = stride_end.min(text.len());
            while at < stride_end {
                // SAFETY: `at < stride_end <= text.len()`.
                let byte = unsafe { *text.get_unchecked(at) };
                let (symbol, width) = if DECODE && byte >= 0x80 {
                    classifier.decode(text, at)
                } else {
                    (classifier.byte(byte), 1)
                };
                // SAFETY: a row has a cell for each symbol, and every plain entry is a row.
                let cell = unsafe { *opaque(table.add(symbol.index())).add(row) };
                let links = if G::TRACED {
                    // SAFETY: a traced DFA's side table is as long as its table.
                    unsafe { *side.add(row + symbol.index()) }
                } else {
                    0
                };
                let Some(state) = Entry::live(cell) else {
                    let Entry::Dead(state) = Entry::decode(cell) else {
                        break 'walk Pause::Miss;
                    };
                    row = state.row();
                    fresh = select(state.is_fresh(), at, fresh);
                    (accept, accept_at, accept_links) = select(
                        state.accepts(),
                        (state, at, links),
                        (accept, accept_at, accept_links),
                    );
                    at += width;
                    break 'walk Pause::Stop(Stop::Dead);
                };
                row = state.row();
                if G::TRACED {
                    // SAFETY: the log had room for a stride of steps when this stride began.
                    unsafe { log.add(logged).write((links, at)) };
                    logged += (links & 1) as usize;
                }
                if !UNEVENTFUL {
                    fresh = select(state.is_fresh(), at, fresh);
                    if !G::EARLIEST {
                        accept = select(state.accepts(), state, accept);
                        accept_at = select(state.accepts(), at, accept_at);
                    } else if state.accepts() {
                        (accept, accept_at) = (state, at);
                        at += width;
                        break 'walk Pause::Stop(Stop::Accepted);
                    }
                    if G::TRACED {
                        accept_links = select(state.accepts(), links, accept_links);
                    }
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
            let skip = unsafe { *table.add(row - cache::SKIP) };
            if skip != 0 {
                let (length, pays) = self.skips.measure(skip, self.reader.simd, &text[at..]);
                // The loop takes the last step of the skip, and so notes its position.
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
            if !G::TRACED
                && at - run.at > self.pairs_delay
                && accept == State::NONE
                && text.len() - at >= 2 * pairs::STRIDE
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
            accept_links,
            logged,
        };
        if self.skips.are_due(self.read) {
            self.skips.wake(&mut self.cache);
        }
        pause
    }
}

/// Hides how a column's address was computed. The compiler would otherwise add the symbol to the
/// state, which puts the addition on the path from one load to the next.
#[inline(always)]
pub(super) fn opaque<T>(column: *const T) -> *const T {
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
