//! Learns which probes suit short texts, none of which is long enough to teach a [`Tuner`](super::Tuner).
//!
//! After every few false candidates, one probe gives way to another that would have refused the last of
//! them. That costs nothing, and a choice lasts the longer the better it is. If no choice lasts, a probe
//! is added. Then learning ends, so that threads do not go on writing to what all of them read. Any
//! choice is sound, so an update may be lost.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use super::{MOST_COMPARED, PROBES, Packed, Selection, compares};

/// The probes change after so many false candidates, and at most so many times.
const PATIENCE: u32 = 16;
const MOST_CHANGES: u32 = 12;

#[derive(Debug)]
pub(super) struct Habit {
    selection: AtomicU64,
    misses: AtomicU32,
}

impl Habit {
    pub fn new(selection: Selection) -> Habit {
        Habit {
            selection: selection.0.into(),
            misses: 0.into(),
        }
    }

    #[inline]
    pub fn selection(&self) -> Selection {
        Selection(self.selection.load(Relaxed))
    }

    /// Notes that the candidate at `at` was false.
    #[inline]
    pub fn miss(&self, packed: &Packed, text: &[u8], at: usize) {
        let misses = self.misses.load(Relaxed) + 1;
        if misses <= PATIENCE * MOST_CHANGES {
            self.misses.store(misses, Relaxed);
            if misses.is_multiple_of(PATIENCE) {
                self.change(packed, text, at, misses / PATIENCE);
            }
        }
    }

    /// Only comparisons are changed. The worth of a look-up depends on the others beside it.
    #[cold]
    fn change(&self, packed: &Packed, text: &[u8], at: usize, changes: u32) {
        let selection = self.selection();
        let (mut probes, count) = (selection.probes(), selection.probes().count_ones());
        let refuses = |&probe: &usize| {
            (packed.comparable & !probes) >> probe & 1 != 0
                && packed.probes[probe].passing(text, at) == 0
        };
        let Some(better) = (0..PROBES)
            .find(refuses)
            .filter(|_| compares(probes, packed.comparable))
        else {
            return;
        };
        if count > 1 && (changes < MOST_CHANGES || count as usize == MOST_COMPARED) {
            // The first probe is the best guess, so it gives way least often.
            let dropped = if changes.is_multiple_of(3) {
                0
            } else {
                count as usize - 1
            };
            probes &= !(1 << selection.probe(dropped));
        }
        let selection = Selection::new(probes | 1 << better, packed.comparable);
        self.selection.store(selection.0, Relaxed);
    }
}
