//! Where the kernels stand in a text, and how many probes that text needs.

use super::grams::Sampled;
use super::probes::{Candidates, Probes};

/// One more probe is added when this many false candidates came within this many bytes.
const PATIENCE: (u32, usize) = (16, 16 * 512);

/// It is dropped again after this many bytes without a candidate.
const QUIET: usize = 1 << 15;

/// What a scanner has learnt about one text. It serves successive scans that move forward in it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pace {
    /// The candidates that are still to be checked, in the last block that had any.
    pub(super) pending: Candidates,
    /// The last block of the first hash kernel.
    pub(super) sampled: Sampled,
    /// A word, since padding would make every lone search stall on zeroing this.
    extra_probes: u32,
    misses: u32,
    misses_since: usize,
    /// The work of the last scan.
    pub work: usize,
}

impl Pace {
    /// Starts from what a glance at the text has seen.
    #[inline(always)]
    pub fn adopt(&mut self, glance: Candidates) {
        self.pending = glance;
    }

    /// The pace for more text of the same kind.
    pub fn without_candidates(self) -> Pace {
        Pace {
            extra_probes: self.extra_probes,
            ..Pace::default()
        }
    }

    /// Makes the first candidates in `from..end` the pending ones, and says whether there are any.
    #[inline(always)]
    pub(super) fn refill(&mut self, probes: &Probes, text: &[u8], from: usize, end: usize) -> bool {
        let pending = &mut self.pending;
        pending.mask &= u64::MAX.unbounded_shl(from.wrapping_sub(pending.base).min(64) as u32);
        if pending.mask == 0 && from < end {
            if self.extra_probes > 0 {
                return self.refill_with_extra_probes(probes, text, from, end);
            }
            let found = probes.next(0, &text[from..], end - from);
            *pending = Candidates {
                base: from + found.base,
                mask: found.mask,
            };
        }
        pending.mask != 0
    }

    /// Drops a probe again after each long stretch without a candidate.
    #[inline(never)]
    fn refill_with_extra_probes(
        &mut self,
        probes: &Probes,
        text: &[u8],
        mut from: usize,
        end: usize,
    ) -> bool {
        while from < end {
            let count = if self.extra_probes > 0 {
                QUIET.min(end - from)
            } else {
                end - from
            };
            let found = probes.next(self.extra_probes, &text[from..], count);
            if found.mask != 0 {
                self.pending = Candidates {
                    base: from + found.base,
                    ..found
                };
                return true;
            }
            from += count;
            self.extra_probes = self.extra_probes.saturating_sub(1);
        }
        false
    }

    #[inline(always)]
    pub(super) fn miss(&mut self, at: usize) {
        self.misses += 1;
        if self.misses == PATIENCE.0 {
            if at.wrapping_sub(self.misses_since) < PATIENCE.1 {
                self.extra_probes = (self.extra_probes + 1).min(Probes::MOST_EXTRA);
            }
            (self.misses, self.misses_since) = (0, at);
        }
    }
}
