//! Learns from a text which probes it needs.
//!
//! This is a local search. When false candidates crowd, the probe that would have refused most of them
//! comes in. The first few times a comparison takes the place of another, which costs nothing. Later it
//! is added. After a calm stretch one is dropped on trial, a different one after each failure, and
//! each failure makes the next trial wait longer.

use super::{
    COMPARE_COST, Candidates, MOST_IN_USE, PROBES, Packed, Selection, compares, loop_cost, loops,
};

/// A probe is added after this many false candidates, if they cost more than it would have.
const PATIENCE: u16 = 8;

/// What a false candidate costs, in cycles.
const MISS_COST: f32 = 60.0;

/// False candidates come in bursts. One must be so much denser to turn comparisons into look-ups,
/// which cost several times as much.
const LEAP_CAUTION: f32 = 6.0;

/// So many swaps are tried for each comparison after the first, before a probe is added. One is forgotten
/// whenever false candidates are few.
const SWAPS_PER_PROBE: u16 = 4;

/// The probe that gives way is the one that passes most of so many bytes.
const COUNTED: usize = 256;

/// The first trial comes after this many bytes, and the wait grows fourfold so many times.
pub(super) const FIRST_WAIT: usize = 1 << 12;
const MOST_GROWTHS: u16 = 5;

/// A trial that ends after more bytes than this has saved what it cost, and is no failure.
const LASTING_TRIAL: usize = 1 << 15;

/// A scan goes so far beyond the place of a trial, since a block near its end may not account for all
/// of its positions.
const BEYOND_TRIAL: usize = 128;

/// All zeros is the state for a new text.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::scan) struct Tuner {
    /// How the probes in use differ from the usual ones, bit by bit.
    difference: u64,
    /// How much later than [`FIRST_WAIT`] the next trial is due.
    delay: usize,
    /// Where the count of false candidates began.
    misses_since: usize,
    /// For each probe, in four bits, how many of those candidates it would have refused.
    refusals: u32,
    misses: u16,
    /// Where the trial under way began, or zero.
    trial_since: usize,
    /// How many trials have lately failed, and how often a probe took another's place.
    failures: u16,
    swaps: u16,
}

/// The probes that have a bit.
fn among(probes: u8) -> impl DoubleEndedIterator<Item = usize> + Clone {
    (0..PROBES).filter(move |probe| probes >> probe & 1 != 0)
}

impl Tuner {
    /// What was learnt, for more text of the same kind.
    pub fn for_next_text(self) -> Tuner {
        Tuner {
            difference: self.difference,
            failures: self.failures,
            swaps: self.swaps,
            ..Tuner::default()
        }
    }

    #[inline]
    pub(super) fn selection(&self, packed: &Packed) -> Selection {
        Selection(packed.usual.0 ^ self.difference)
    }

    #[cfg(test)]
    pub fn offsets(&self, packed: &Packed) -> Vec<usize> {
        let in_use = among(self.selection(packed).probes());
        let mut offsets: Vec<usize> = in_use.map(|probe| packed.probes[probe].offset).collect();
        offsets.sort_unstable();
        offsets
    }

    fn wait(&self) -> usize {
        FIRST_WAIT << (2 * self.failures.min(MOST_GROWTHS))
    }

    fn select(&mut self, packed: &Packed, probes: u8, at: usize) {
        self.difference = packed.usual.0 ^ Selection::new(probes, packed.comparable).0;
        self.delay = match probes.count_ones() {
            1 => usize::MAX / 2,
            _ => at + self.wait() - FIRST_WAIT,
        };
        (self.misses, self.refusals, self.misses_since) = (0, 0, at);
    }

    /// The first candidates in `from..end`, which is not empty.
    #[inline(always)]
    pub fn next(
        &mut self,
        packed: &Packed,
        text: &[u8],
        mut from: usize,
        end: usize,
    ) -> Candidates {
        loop {
            let trial = self.delay + FIRST_WAIT;
            let stop = end.min(trial + BEYOND_TRIAL);
            if from < stop {
                let found = loops::run(packed, self.selection(packed), &text[from..], stop - from);
                let base = from + found.base;
                if stop == end || (found.mask != 0 && base < trial) {
                    return Candidates { base, ..found };
                }
                from = if found.mask != 0 { base } else { stop };
            }
            self.drop_probe(packed, from);
        }
    }

    /// Notes that another loop has come this far.
    #[inline]
    pub fn reach(&mut self, packed: &Packed, at: usize) {
        if at >= self.delay + FIRST_WAIT {
            self.drop_probe(packed, at);
        }
    }

    #[cold]
    fn drop_probe(&mut self, packed: &Packed, at: usize) {
        // A search that starts far into its text has not had its wait yet.
        if self.delay == 0 && at > FIRST_WAIT + BEYOND_TRIAL {
            self.delay = at;
            return;
        }
        let selection = self.selection(packed);
        let (mut probes, count) = (selection.probes(), selection.probes().count_ones() as usize);
        if count > 1 {
            probes &= !(1 << selection.probe(count - 1 - usize::from(self.failures) % count));
            // The last trial has succeeded if it is still under way.
            let succeeded = std::mem::replace(&mut self.trial_since, at) != 0;
            self.failures = self.failures.saturating_sub(succeeded.into());
        }
        self.select(packed, probes, at);
    }

    /// Notes that the candidate at `at` was false.
    #[inline]
    pub fn miss(&mut self, packed: &Packed, text: &[u8], at: usize) {
        self.misses += 1;
        // Most counts lapse early, so only the second half is looked into.
        if self.misses > PATIENCE / 2 {
            self.study(packed, text, at);
        }
    }

    #[inline(never)]
    fn study(&mut self, packed: &Packed, text: &[u8], at: usize) {
        let in_use = self.selection(packed).probes();
        let spare = among(packed.prepared & !in_use);
        let bytes = at.wrapping_sub(self.misses_since) as f32;
        // What each false candidate must save, so that a probe of this cost pays.
        let price = |cost: f32| cost * bytes / f32::from(self.misses);
        if price(COMPARE_COST) < MISS_COST && (in_use.count_ones() as usize) < MOST_IN_USE {
            let passing = |probe: usize| packed.probes[probe].passing(text, at);
            let buckets = among(in_use).fold(0xFF, |buckets, probe| buckets & passing(probe));
            for probe in spare.clone() {
                self.refusals += u32::from(buckets & passing(probe) == 0) << (4 * probe);
            }
            if self.misses < PATIENCE {
                return;
            }
            if let Some(probes) = self.swapped(packed, text, at) {
                self.swaps += 1;
                return self.select(packed, probes, at);
            }
            let mut best = (0.0, in_use);
            for probe in spare {
                let refused = self.refused_by(probe) as f32 / f32::from(PATIENCE / 2);
                let more = in_use | 1 << probe;
                let cost =
                    loop_cost(more, packed.comparable) - loop_cost(in_use, packed.comparable);
                let is_leap =
                    compares(in_use, packed.comparable) && !compares(more, packed.comparable);
                let gain =
                    refused * MISS_COST - price(cost) * if is_leap { LEAP_CAUTION } else { 1.0 };
                if gain > best.0 {
                    best = (gain, more);
                }
            }
            if best.1 != in_use {
                // A trial that lasted was right, and this is a burst that will soon be over.
                self.failures = match std::mem::take(&mut self.trial_since) {
                    0 => self.failures,
                    since if at.wrapping_sub(since) > LASTING_TRIAL => 0,
                    _ => self.failures.saturating_add(1),
                };
                return self.select(packed, best.1, at);
            }
        } else {
            self.swaps = self.swaps.saturating_sub(1);
        }
        (self.misses, self.refusals, self.misses_since) = (0, 0, at);
    }

    fn refused_by(&self, probe: usize) -> u32 {
        self.refusals >> (4 * probe) & 15
    }

    /// The comparisons in use with the weakest replaced, if that is still worth a try.
    fn swapped(&self, packed: &Packed, text: &[u8], at: usize) -> Option<u8> {
        let in_use = self.selection(packed).probes();
        let allowed = SWAPS_PER_PROBE * (in_use.count_ones() as u16 - 1);
        (compares(in_use, packed.comparable) && self.swaps < allowed).then_some(())?;
        // Of equals, the last is taken, which is the better guess.
        let spare = among(packed.comparable & !in_use).rev();
        let better = spare.max_by_key(|&probe| self.refused_by(probe))?;
        (self.refused_by(better) > u32::from(PATIENCE / 4)).then_some(())?;
        let lately = &text[at.saturating_sub(COUNTED)..at];
        let weakest = among(in_use).max_by_key(|&probe| packed.probes[probe].count_in(lately))?;
        Some(in_use & !(1 << weakest) | 1 << better)
    }
}
