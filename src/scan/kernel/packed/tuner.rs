//! Learns from a text which probes it needs.
//!
//! This is a local search. When false candidates crowd, the probe that would have refused most of them
//! is added. After a calm stretch one is dropped on trial, a different one after each failure, and
//! each failure makes the next trial wait longer.

use super::{Candidates, MOST_IN_USE, PROBES, Packed, Selection, loops};

/// A probe is added when this many false candidates come within this many bytes.
const PATIENCE: (u8, usize) = (8, 8 * 768);

/// The first trial comes after this many bytes, and the wait grows fourfold so many times.
const FIRST_WAIT: usize = 1 << 12;
const MOST_GROWTHS: u8 = 5;

/// All zeros is the state for a new text.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::scan) struct Tuner {
    /// How the probes in use differ from the usual ones, bit by bit.
    difference: u64,
    /// Where the probes last changed, and where the count of false candidates began.
    changed_at: usize,
    misses_since: usize,
    /// For each probe, in four bits, how many of those candidates it would have refused.
    refusals: u32,
    misses: u16,
    /// How often a probe was added.
    additions: u16,
}

impl Tuner {
    /// What was learnt, for more text of the same kind.
    pub fn for_next_text(self) -> Tuner {
        Tuner {
            difference: self.difference,
            additions: self.additions,
            ..Tuner::default()
        }
    }

    #[inline]
    fn selection(&self, packed: &Packed) -> Selection {
        Selection(packed.usual.0 ^ self.difference)
    }

    fn select(&mut self, packed: &Packed, probes: u8, at: usize) {
        self.difference = packed.usual.0 ^ Selection::new(probes, packed.comparable).0;
        (self.changed_at, self.misses_since) = (at, at);
        (self.misses, self.refusals) = (0, 0);
    }

    /// The first candidates in `from..end`, which is not empty.
    #[inline]
    pub fn next(&mut self, packed: &Packed, text: &[u8], from: usize, end: usize) -> Candidates {
        let selection = self.selection(packed);
        if end - from > FIRST_WAIT && !selection.probes().is_power_of_two() {
            return self.next_with_trials(packed, text, from, end);
        }
        let found = loops::run(packed, selection, &text[from..], end - from);
        Candidates {
            base: from + found.base,
            ..found
        }
    }

    fn next_with_trials(
        &mut self,
        packed: &Packed,
        text: &[u8],
        mut from: usize,
        end: usize,
    ) -> Candidates {
        loop {
            let selection = self.selection(packed);
            let wait = FIRST_WAIT << (2 * self.additions.min(MOST_GROWTHS.into()));
            let trial = if selection.probes().is_power_of_two() {
                end
            } else {
                self.changed_at + wait
            };
            if from >= trial {
                self.drop_probe(packed, from);
                continue;
            }
            // A block that is cut short would not account for all of its positions.
            let stop = end.min(trial + 64);
            let found = loops::run(packed, selection, &text[from..], stop - from);
            let base = from + found.base;
            if stop == end || (found.mask != 0 && base + 64 <= stop) {
                return Candidates { base, ..found };
            }
            from = trial;
        }
    }

    #[cold]
    fn drop_probe(&mut self, packed: &Packed, at: usize) {
        let selection = self.selection(packed);
        let count = selection.probes().count_ones() as usize;
        let dropped = selection.probe(count - 1 - usize::from(self.additions) % count);
        self.select(packed, selection.probes() & !(1 << dropped), at);
    }

    /// Notes that the candidate at `at` was false.
    #[inline(never)]
    pub fn miss(&mut self, packed: &Packed, text: &[u8], at: usize) {
        let in_use = self.selection(packed).probes();
        let spare = packed.prepared & !in_use;
        if spare == 0 || in_use.count_ones() as usize == MOST_IN_USE {
            return;
        }
        if at.wrapping_sub(self.misses_since) > PATIENCE.1 {
            (self.misses, self.refusals, self.misses_since) = (0, 0, at);
        }
        self.misses += 1;
        // Most counts lapse early, so only the second half is looked into.
        if self.misses <= u16::from(PATIENCE.0 / 2) {
            return;
        }
        let passing = packed
            .probes
            .each_ref()
            .map(|probe| probe.passing(text, at));
        let among = |probes: u8| (0..PROBES).filter(move |probe| probes >> probe & 1 != 0);
        let buckets = among(in_use).fold(0xFF, |buckets, probe| buckets & passing[probe]);
        for probe in among(spare) {
            self.refusals += u32::from(buckets & passing[probe] == 0) << (4 * probe);
        }
        if self.misses < PATIENCE.0.into() {
            return;
        }
        let refusals = |probe: &usize| self.refusals >> (4 * probe) & 15;
        // Of equals the last wins, so they come in reverse.
        match among(spare)
            .rev()
            .max_by_key(refusals)
            .filter(|best| refusals(best) > 0)
        {
            Some(best) => {
                self.additions = self.additions.saturating_add(1);
                self.select(packed, in_use | 1 << best, at);
            }
            None => (self.misses, self.refusals, self.misses_since) = (0, 0, at),
        }
    }
}
