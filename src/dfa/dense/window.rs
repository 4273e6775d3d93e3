//! The folded steps over a stretch of text, taken by several runs at once.
//!
//! One run waits for a load at every byte. So the stretch is cut into segments, and the run over each
//! but the first starts from a guess. Restarts soon make two runs agree, and from there on the guess
//! does not matter: only the first few steps of a segment are taken again. Where they still differ, the
//! window has a *stop*, as it has at a step that is not folded. Between stops each step starts from
//! the state that the one before it led to.
//!
//! Each step is written at its own offset, not appended. A CPU that is told not to guess past stores,
//! as those of virtual machines often are, would make each load wait for that address.

#![allow(unsafe_code)]

use std::hint::select_unpredictable as select;

use super::classify::classify;
use super::folded::{Fold, Folded, USUAL, WITHIN};
use crate::alphabet::{Classifier, Symbol};
use crate::dfa::table::Table;
use crate::dfa::{Run, State};
use crate::nfa::Found;
use crate::scan::{Simd, low_bits};
use crate::syntax::PatternId;

/// The most bytes. More would push the table out of the CPU's first cache.
pub(super) const LONGEST: usize = 1024;

/// With so many runs the loads overlap fully, and all states stay in registers.
const SEGMENTS: usize = 6;

/// Two runs mostly agree after so many bytes.
pub(super) const SHORT_REPAIR: usize = 8;

/// Steps are read in blocks, with a bit for each.
pub(super) const BLOCK: usize = 64;

pub(super) const ROOM: usize = LONGEST + BLOCK;

/// All is by the offset of a byte.
#[derive(Debug)]
#[repr(C)]
pub(in crate::dfa) struct Window {
    symbols: [u32; ROOM],
    /// Each step's flags, and the stops.
    flags: [u8; ROOM],
    /// The step *before* each byte. All lead to rows of the folded table.
    steps: [Fold; ROOM],
    simd: Simd,
    base: usize,
    len: usize,
}

impl Window {
    pub(super) fn new(simd: Simd) -> Box<Window> {
        Box::new(Window {
            symbols: [0; _],
            flags: [0; _],
            steps: [Fold::to(State::NONE); _],
            simd,
            base: 0,
            len: 0,
        })
    }

    /// Whether it has the step at this position.
    pub(super) fn covers(&self, at: usize) -> bool {
        at.wrapping_sub(self.base) < self.len
    }

    pub(super) fn symbol(&self, at: usize) -> u32 {
        self.symbols[at - self.base]
    }

    /// The step that led to this position: the state that it started from, and its symbol.
    pub(super) fn step_before(&self, at: usize) -> Option<(State, Symbol)> {
        let offset = (at - self.base).checked_sub(1)?;
        let (from, symbol) = (self.steps[offset].state(), self.symbols[offset]);
        (symbol != WITHIN).then_some((from, Symbol(symbol)))
    }

    /// Takes the steps from the run's position to the end of `text`, which splits no symbol.
    ///
    /// # Safety
    ///
    /// `folded` has a column for each of the classifier's symbols.
    #[inline(never)]
    pub(super) unsafe fn fill(
        &mut self,
        (classifier, folded): (&Classifier, &Folded),
        text: &[u8],
        run: &Run,
        guess: State,
    ) {
        classify(classifier, self.simd, &text[run.at..], &mut self.symbols);
        (self.base, self.len) = (run.at, text.len() - run.at);
        let stride = self.len.div_ceil(SEGMENTS);
        self.symbols[self.len..][..SEGMENTS].fill(WITHIN);
        let mut steps = [folded.enter(guess); SEGMENTS];
        steps[0] = folded.enter(run.state);
        self.steps[0] = steps[0];
        // SAFETY: the caller vouches for the symbols, and the last segment ends within those just added.
        unsafe {
            for offset in 0..stride {
                for (segment, step) in steps.iter_mut().enumerate() {
                    *step = self.step(folded, *step, segment * stride + offset);
                }
            }
            for seam in (1..SEGMENTS).map(|segment| segment * stride) {
                self.retake(folded, seam, SHORT_REPAIR);
            }
        }
        self.flags[self.len] = Fold::STOP;
    }

    /// # Safety
    ///
    /// The offset is below `ROOM - 1`, and `folded` has `from`'s row and the symbol's column.
    #[inline(always)]
    unsafe fn step(&mut self, folded: &Folded, from: Fold, offset: usize) -> Fold {
        // SAFETY: the caller's contract is the same.
        unsafe {
            let step = folded.step(from, *self.symbols.get_unchecked(offset));
            *self.steps.get_unchecked_mut(offset + 1) = step;
            *self.flags.get_unchecked_mut(offset) = step.flags();
            step
        }
    }

    /// Takes some steps again from the run's position and state.
    ///
    /// # Safety
    ///
    /// The table has only grown since [`Self::fill`], and the window covers the position.
    #[inline]
    pub(super) unsafe fn repair(&mut self, folded: &Folded, run: &Run, count: usize) {
        self.steps[run.at - self.base] = folded.enter(run.state);
        // SAFETY: the caller's contract is the same.
        unsafe { self.retake(folded, run.at - self.base, count) }
    }

    #[inline]
    unsafe fn retake(&mut self, folded: &Folded, from: usize, count: usize) {
        let end = self.len.min(from + count);
        let (mut step, old) = (self.steps[from], self.steps[end]);
        for offset in from..end {
            // SAFETY: every step before the window's end leads to a row.
            step = unsafe { self.step(folded, step, offset) };
        }
        self.flags[end] |= select(step.state() == old.state(), 0, Fold::STOP);
    }

    /// Takes the run on to the next stop, and adds the matches that it passes. The window must be in step
    /// with it.
    #[inline]
    pub(super) fn harvest(
        &self,
        table: &Table,
        run: &mut Run,
        matches: &mut Vec<Found>,
        lates: &mut Vec<usize>,
    ) {
        let (first, mut is_stopped) = (run.at - self.base, false);
        let (mut offset, has_unusual) = (first, table.folded.has_unusual);
        while !is_stopped {
            let flags = self.flags[offset..].first_chunk().expect("there is room");
            let [fresh, ends, ends_before, stops] = self.simd.planes(flags);
            let count = (stops | 1 << (BLOCK - 1)).trailing_zeros() as usize;
            // From here on, the lowest bit stands for the byte before the block.
            let (at, earlier) = ((self.base + offset).wrapping_sub(1), run.fresh);
            let [fresh, mut ends] = [fresh, ends]
                .map(|bits| (bits & low_bits(count)) << 1 | ends_before & low_bits(count));
            let last_fresh = |own: u64| {
                select(
                    own == 0,
                    earlier,
                    at.wrapping_add((own | 1).ilog2() as usize),
                )
            };
            let mut next = || {
                let (end, before) = (
                    ends.trailing_zeros() as usize,
                    (ends.checked_sub(1)?) & !ends,
                );
                ends &= ends - 1;
                Some((last_fresh(fresh & before), at.wrapping_add(end)))
            };
            while has_unusual && let Some((start, end)) = next() {
                let verdict = self.verdict(table, first, end.wrapping_sub(self.base));
                add(matches, lates, (start, end, verdict));
            }
            // With `push`, each match would wait for the last one's length to be stored.
            matches.reserve(BLOCK);
            let (mut len, room) = (matches.len(), matches.as_mut_ptr());
            // SAFETY: a block has no more ends than there is room for, and each is written before it counts.
            unsafe {
                while let Some((start, end)) = next() {
                    room.add(len).write(Found {
                        start,
                        pattern: USUAL.0,
                        end,
                    });
                    len += 1;
                }
                matches.set_len(len);
            }
            run.fresh = last_fresh(fresh);
            (offset, is_stopped) = (offset + count, stops >> count & 1 != 0);
        }
        (run.state, run.at) = (self.steps[offset].state(), self.base + offset);
        // Where matches are dense, one of the last few steps accepted.
        let mut flags = self.flags[first..offset].iter();
        let telling = Fold::ACCEPTS | Fold::END | Fold::END_BEFORE;
        if let Some(last) = flags.rposition(|flags| flags & telling != 0) {
            run.accept_at = self.base + first + last;
            run.accept = match self.flags[first + last] & Fold::ACCEPTS {
                0 => State::NONE,
                _ => self.steps[first + last + 1].state(),
            };
        }
    }

    /// Of the match that ends at this offset, in a harvest from `first` on.
    #[inline]
    fn verdict(&self, table: &Table, first: usize, offset: usize) -> (PatternId, bool) {
        if offset.wrapping_add(1) == first || self.flags[offset] & Fold::UNUSUAL == 0 {
            return USUAL;
        }
        table.verdict(table.target(self.steps[offset].state(), self.symbols[offset]))
    }
}

/// A match's last fresh step, end and verdict.
pub(super) type Ended = (usize, usize, (PatternId, bool));

#[inline]
pub(super) fn add(matches: &mut Vec<Found>, lates: &mut Vec<usize>, ended: Ended) {
    let (start, end, (pattern, is_late)) = ended;
    if is_late {
        lates.push(matches.len());
    }
    matches.push(Found {
        start,
        pattern,
        end,
    });
}
