//! Where the kernels stand in a text, and what they have learnt about it.

use super::kernel::overlap::Candidates;
use super::kernel::packed::{Packed, Tuner};
use super::kernel::qgram::Sampled;

/// A scanner's state in one text. It serves successive scans of one scanner that move forward there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pace {
    /// The candidates that are still to be checked, in the last block that had any.
    pub(super) pending: Candidates,
    /// While there are any, there are no others before here.
    known_end: usize,
    pub(super) tuner: Tuner,
    /// The last batch of the first q-gram filter.
    pub(super) sampled: Sampled,
    /// The work of the scans since it was last taken.
    pub work: usize,
}

impl Pace {
    /// Starts from what a glance at the text has seen.
    #[inline]
    pub(super) fn adopt(&mut self, glance: Candidates) {
        (self.pending, self.known_end) = (glance, 0);
    }

    /// Readies it for a text that is the last one with more after it.
    #[inline]
    pub fn forget_candidates(&mut self) {
        self.pending.mask = 0;
        self.sampled.end = 0;
    }

    /// The pace for more text of the same kind.
    pub fn without_candidates(self) -> Pace {
        Pace {
            tuner: self.tuner.for_next_text(),
            ..Pace::default()
        }
    }

    /// Makes the first candidates in `from..end` the pending ones, and says whether there are any.
    #[inline(always)]
    pub(super) fn refill(
        &mut self,
        packed: &Packed,
        text: &[u8],
        mut from: usize,
        end: usize,
    ) -> bool {
        let passed = from.wrapping_sub(self.pending.base);
        if passed < 64 && self.pending.mask != 0 {
            self.pending.mask &= u64::MAX << passed;
            if self.pending.mask != 0 {
                return true;
            }
            from = from.max(self.known_end);
        }
        self.pending.mask = 0;
        if from < end {
            self.pending = self.tuner.next(packed, text, from, end);
            self.known_end = packed.known_end(self.pending, end);
        }
        self.pending.mask != 0
    }
}
