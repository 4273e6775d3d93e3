//! One call of a scanner: its kernels take turns, and their candidates are checked.

use std::ops::Range;

use super::{CANDIDATE_WORK, Scanner};
use crate::scan::Pace;
use crate::scan::kernel::packed::Packed;
use crate::scan::kernel::qgram::{QGrams, Sampled};
use crate::scan::parts::Part;

/// Several kernels take turns on a window that starts this small and doubles, so that none reads
/// far beyond another's hit.
const FIRST_WINDOW: usize = 256;
const LARGEST_WINDOW: usize = 1 << 14;

/// Who hears of needles.
pub(super) trait Sink {
    const GIVES_UP: bool;
    fn wants(&self, at: usize, needle: u32) -> bool;
    /// Only needles that it wants.
    fn report(&mut self, at: usize, needle: u32);
    /// Needles that start after this are of no interest.
    fn horizon(&self) -> usize;
}

pub(super) struct First {
    pub at: usize,
    pub needle: u32,
}

impl Sink for First {
    const GIVES_UP: bool = true;

    fn wants(&self, at: usize, needle: u32) -> bool {
        (at, needle) < (self.at, self.needle)
    }

    fn report(&mut self, at: usize, needle: u32) {
        *self = First { at, needle };
    }

    fn horizon(&self) -> usize {
        self.at
    }
}

pub(super) struct Every<F>(pub F);

impl<F: FnMut(usize, u32)> Sink for Every<F> {
    const GIVES_UP: bool = false;

    fn wants(&self, _: usize, _: u32) -> bool {
        true
    }

    fn report(&mut self, at: usize, needle: u32) {
        self.0(at, needle);
    }

    fn horizon(&self) -> usize {
        usize::MAX
    }
}

/// One call of a scanner. Its methods report the needles that start in a range, and return how far
/// they got if they gave up.
pub(super) struct Scan<'a, S> {
    pub scanner: &'a Scanner,
    pub text: &'a [u8],
    pub sink: S,
    pub work: usize,
}

impl<S: Sink> Scan<'_, S> {
    #[inline]
    fn check(&mut self, at: usize, needle: u32) {
        let verifier = &self.scanner.verifier;
        if self.sink.wants(at, needle) && verifier.matches(needle, self.text, at, &mut self.work) {
            self.sink.report(at, needle);
        }
    }

    /// Whether the work done since it was `before` is too much for so many bytes.
    #[inline]
    fn is_hopeless(&self, before: usize, bytes: usize) -> bool {
        S::GIVES_UP && self.scanner.is_hopeless(self.work - before, bytes)
    }

    pub fn in_windows(&mut self, starts: Range<usize>, sampled: &mut Sampled) -> Option<usize> {
        let parts = &self.scanner.parts;
        let (mut at, mut window) = (
            starts.start,
            if parts.len() == 1 {
                starts.end
            } else {
                FIRST_WINDOW
            },
        );
        while at < starts.end && self.sink.horizon() == usize::MAX {
            let window_end = starts.end.min(at + window);
            for part in parts {
                let end = window_end.min(self.sink.horizon().saturating_add(1));
                if let Some(reached) = self.part(part, at..end, sampled) {
                    return Some(if parts.len() == 1 { reached } else { at });
                }
            }
            (at, window) = (window_end, LARGEST_WINDOW.min(2 * window));
        }
        None
    }

    #[inline]
    pub fn part(
        &mut self,
        part: &Part,
        starts: Range<usize>,
        sampled: &mut Sampled,
    ) -> Option<usize> {
        match part {
            Part::Packed(packed) => self.packed(packed, starts),
            Part::QGrams(filter) => {
                // Only one batch is remembered.
                let batch = if filter.is_first {
                    sampled
                } else {
                    &mut Sampled::default()
                };
                self.samples(filter, starts, batch)
            }
            Part::Chain(chain) => {
                if let Some(offset) = chain.find(self.scanner.simd, &self.text[starts.start..]) {
                    self.sink.report(starts.start + offset, 0);
                }
                None
            }
            Part::Run(finder, needle) => {
                let end = self.text.len().min(starts.end + finder.length() - 1);
                let found = finder.find(self.scanner.simd, &self.text[starts.start..end]);
                if let Some(at) = found.map(|offset| starts.start + offset)
                    && self.sink.wants(at, *needle)
                {
                    self.sink.report(at, *needle);
                }
                None
            }
        }
    }

    /// Most calls find no candidate, and need no pace.
    #[inline]
    pub fn packed(&mut self, packed: &Packed, starts: Range<usize>) -> Option<usize> {
        let found = packed.next(self.text, starts.start, starts.end)?;
        let mut pace = Pace::default();
        pace.adopt(found);
        self.candidates(packed, starts, &mut pace)
    }

    /// Checks the pending candidates, of which there must be some, and those after them.
    fn candidates(
        &mut self,
        packed: &Packed,
        starts: Range<usize>,
        pace: &mut Pace,
    ) -> Option<usize> {
        let before = self.work;
        loop {
            let at = pace.pending.first();
            for needle in packed.suspects(self.text, at) {
                self.check(at, needle);
            }
            if self.sink.horizon() <= at {
                return None;
            }
            pace.tuner.miss(packed, self.text, at);
            self.work += CANDIDATE_WORK;
            if self.is_hopeless(before, at - starts.start) {
                return Some(at);
            }
            if !pace.refill(packed, self.text, at + 1, starts.end) {
                return None;
            }
        }
    }

    /// Goes on from `batch`, if an earlier scan left one that is of use.
    #[inline]
    fn samples(
        &mut self,
        filter: &QGrams,
        starts: Range<usize>,
        batch: &mut Sampled,
    ) -> Option<usize> {
        let (text, before) = (self.text, self.work);
        // A needle's sample lies at most `reach` bytes into it.
        let end = |sink: &S| starts.end.min(sink.horizon().saturating_add(1)) + filter.reach;
        batch.advance(starts.start);
        loop {
            for passed in batch.remaining() {
                let sample = passed.at;
                if sample >= end(&self.sink) {
                    return None;
                }
                filter.for_each_suspect(text, passed, |at, needle| {
                    self.work += 1;
                    if starts.contains(&at) {
                        self.check(at, needle);
                    }
                });
                if self.is_hopeless(before, sample - starts.start) {
                    return Some(sample.saturating_sub(filter.reach).max(starts.start));
                }
            }
            if batch.end >= end(&self.sink) {
                return None;
            }
            filter.refill(text, end(&self.sink), batch);
        }
    }
}
