//! Finds the first of many needles, or all of them, with whichever kernels suit them.

use std::ops::Range;

use super::kernel::packed::{Candidates, Packed};
use super::kernel::qgram::{Grams, Sampled};
use super::needles::{Needles, Verifier};
use super::parts::{self, Part};
use super::{Pace, Simd};

/// Several kernels take turns on a window that starts this small and doubles, so that none reads
/// far beyond another's hit.
const FIRST_WINDOW: usize = 256;
const LARGEST_WINDOW: usize = 1 << 14;

/// Work is counted in bytes that the DFA could have read instead. A false candidate costs this much,
/// and each word compared one more.
const CANDIDATE_WORK: usize = 10;

/// The scanner gives up when its work exceeds this, plus its tolerance for each byte that it passed.
const FREE_WORK: usize = 512;

/// The usual tolerance. Giving up may mean building a large automaton.
const TOLERANCE: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Scanner {
    /// The packed, if they are the only part.
    lone: Option<Box<Packed>>,
    /// Otherwise all parts.
    parts: Vec<Part>,
    verifier: Verifier,
    simd: Simd,
    tolerance: usize,
    shortest: usize,
    longest: usize,
}

/// The result of a scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hit {
    None,
    /// The first needle, by position and then by number.
    Needle {
        at: usize,
        needle: u32,
    },
    /// No needle starts before here. Checking candidates cost more than the DFA would.
    GaveUp {
        at: usize,
    },
}

/// Who hears of needles.
trait Sink {
    const GIVES_UP: bool;
    fn report(&mut self, at: usize, needle: u32);
    /// Needles that start after this are of no interest.
    fn horizon(&self) -> usize;
}

struct First {
    at: usize,
    needle: u32,
}

impl First {
    const NONE: First = First {
        at: usize::MAX,
        needle: u32::MAX,
    };

    #[inline(always)]
    fn into_hit(self, gave_up: Option<usize>) -> Hit {
        match gave_up {
            Some(at) => Hit::GaveUp {
                at: at.min(self.at),
            },
            None if self.at == usize::MAX => Hit::None,
            None => Hit::Needle {
                at: self.at,
                needle: self.needle,
            },
        }
    }
}

impl Sink for First {
    const GIVES_UP: bool = true;

    #[inline(always)]
    fn report(&mut self, at: usize, needle: u32) {
        if (at, needle) < (self.at, self.needle) {
            *self = First { at, needle };
        }
    }

    #[inline(always)]
    fn horizon(&self) -> usize {
        self.at
    }
}

struct Every<F>(F);

impl<F: FnMut(usize, u32)> Sink for Every<F> {
    const GIVES_UP: bool = false;

    #[inline(always)]
    fn report(&mut self, at: usize, needle: u32) {
        self.0(at, needle);
    }

    #[inline(always)]
    fn horizon(&self) -> usize {
        usize::MAX
    }
}

impl Scanner {
    /// `None` if the needles would take too many passes.
    pub fn new(needles: &Needles, simd: Simd) -> Option<Scanner> {
        let mut parts = parts::parts(needles, simd)?;
        let lengths = || needles.numbers().map(|number| needles.get(number).len());
        let alone = parts.len() == 1;
        let lone = match parts.pop_if(|part| alone && matches!(part, Part::Packed(_))) {
            Some(Part::Packed(packed)) => Some(packed),
            _ => None,
        };
        Some(Scanner {
            lone,
            parts,
            verifier: Verifier::new(needles),
            simd,
            tolerance: TOLERANCE,
            shortest: lengths().min().unwrap_or(usize::MAX),
            longest: lengths().max().unwrap_or(0),
        })
    }

    /// Makes the scanner give up as soon as the DFA would be faster, where a DFA is needed anyway.
    pub fn impatient(self) -> Scanner {
        Scanner {
            tolerance: 1,
            ..self
        }
    }

    /// The length of the longest needle.
    pub fn longest(&self) -> usize {
        self.longest
    }

    #[inline(always)]
    pub fn len_of(&self, needle: u32) -> usize {
        self.verifier.len(needle)
    }

    /// The names of the kernels in use.
    #[cfg(test)]
    pub fn kernels(&self) -> Vec<&'static str> {
        let name = |part: &Part| match part {
            Part::Packed(_) => "probes",
            Part::Grams(_) => "grams",
            Part::Run(..) => "run",
        };
        self.lone
            .iter()
            .map(|_| "probes")
            .chain(self.parts.iter().map(name))
            .collect()
    }

    /// One more than the last position where a needle fits.
    #[inline(always)]
    fn starts_end(&self, text: &[u8]) -> usize {
        (text.len() + 1).saturating_sub(self.shortest)
    }

    /// `None` if a quick look shows that no needle starts at or after `at`, as in most short texts.
    /// Otherwise what it saw, for [`Pace::adopt`].
    #[inline(always)]
    pub fn glance(&self, text: &[u8], at: usize) -> Option<Candidates> {
        let Some(packed) = &self.lone else {
            return Some(Candidates::default());
        };
        let count = self
            .starts_end(text)
            .checked_sub(at)
            .filter(|&count| count > 0)?;
        let found = packed.next(&text[at..], count);
        (found.mask != 0).then_some(Candidates {
            base: at + found.base,
            ..found
        })
    }

    /// The first needle that starts at or after `at`.
    #[inline(always)]
    pub fn find(&self, text: &[u8], at: usize, pace: &mut Pace) -> Hit {
        let end = self.starts_end(text);
        let Some(packed) = &self.lone else {
            return self.find_in_windows(text, at, end, pace);
        };

        if !pace.refill(packed, text, at, end) {
            return Hit::None;
        }
        self.find_among_candidates(packed, text, at, end, pace)
    }

    #[inline(never)]
    fn find_among_candidates(
        &self,
        packed: &Packed,
        text: &[u8],
        at: usize,
        end: usize,
        pace: &mut Pace,
    ) -> Hit {
        let mut first = First::NONE;
        let gave_up = self.check_candidates(packed, text, at, end, pace, &mut first);
        first.into_hit(gave_up)
    }

    /// Calls `visit` with the position and number of every needle in `text`, in no order. A run of
    /// one class is reported only where it first occurs.
    #[inline(always)]
    pub fn for_each(&self, text: &[u8], visit: impl FnMut(usize, u32)) {
        let mut sink = Every(visit);
        let end = self.starts_end(text);
        // Most long lists come to this, and on a short line the set-up for the rest would show.
        if let [Part::Grams(grams)] = &self.parts[..] {
            self.scan_grams(grams, text, 0..end, None, &mut sink);
        } else {
            self.scan_all_parts(text, end, &mut sink);
        }
    }

    #[inline(never)]
    fn scan_all_parts(&self, text: &[u8], end: usize, sink: &mut impl Sink) {
        let pace = &mut Pace::default();
        if let Some(packed) = &self.lone
            && pace.refill(packed, text, 0, end)
        {
            self.check_candidates(packed, text, 0, end, pace, sink);
        }
        for part in &self.parts {
            self.scan(part, text, 0, end, pace, sink);
        }
    }

    #[inline(never)]
    fn find_in_windows(&self, text: &[u8], mut at: usize, end: usize, pace: &mut Pace) -> Hit {
        let mut first = First::NONE;
        let mut window = if self.parts.len() == 1 {
            end
        } else {
            FIRST_WINDOW
        };
        while at < end && first.at == usize::MAX {
            let window_end = end.min(at + window);
            for part in &self.parts {
                let end = window_end.min(first.at.saturating_add(1));
                if let Some(reached) = self.scan(part, text, at, end, pace, &mut first) {
                    return first.into_hit(Some(if self.parts.len() == 1 { reached } else { at }));
                }
            }
            at = window_end;
            window = LARGEST_WINDOW.min(2 * window);
        }
        first.into_hit(None)
    }

    /// Reports needles that start in `at..end`. Returns how far it got, if it gave up.
    #[inline(always)]
    fn scan<S: Sink>(
        &self,
        part: &Part,
        text: &[u8],
        at: usize,
        end: usize,
        pace: &mut Pace,
        sink: &mut S,
    ) -> Option<usize> {
        match part {
            Part::Packed(packed) => {
                let pace = &mut Pace::default();
                pace.refill(packed, text, at, end)
                    .then(|| self.check_candidates(packed, text, at, end, pace, sink))?
            }
            Part::Grams(grams) => {
                // Only one block is remembered, and only a search for the first needle comes back.
                let last = (S::GIVES_UP && grams.is_first).then_some(&mut pace.sampled);
                self.scan_grams(grams, text, at..end, last, sink)
            }
            Part::Run(finder, needle) => {
                let window = &text[at..text.len().min(end + finder.length() - 1)];
                if let Some(start) = finder.find(self.simd, window) {
                    sink.report(at + start, *needle);
                }
                None
            }
        }
    }

    /// Checks the pending candidates, of which there must be some, and those after them.
    #[inline(always)]
    fn check_candidates<S: Sink>(
        &self,
        packed: &Packed,
        text: &[u8],
        from: usize,
        end: usize,
        pace: &mut Pace,
        sink: &mut S,
    ) -> Option<usize> {
        let work = &mut 0;
        let gave_up = loop {
            let at = pace.pending.base + pace.pending.mask.trailing_zeros() as usize;
            for needle in packed.suspects(text, at) {
                if self.verifier.matches(needle, text, at, work) {
                    sink.report(at, needle);
                }
            }
            if sink.horizon() <= at {
                break None;
            }
            pace.tuner.miss(packed, text, at);
            *work += CANDIDATE_WORK;
            if S::GIVES_UP && *work > FREE_WORK + self.tolerance * (at - from) {
                break Some(at);
            }
            if !pace.refill(packed, text, at + 1, end) {
                break None;
            }
        };
        pace.work = *work;
        gave_up
    }

    /// Starts from `last`, the block that an earlier scan ended with, if that is of use.
    #[inline(always)]
    fn scan_grams<S: Sink>(
        &self,
        grams: &Grams,
        text: &[u8],
        starts: Range<usize>,
        mut last: Option<&mut Sampled>,
        sink: &mut S,
    ) -> Option<usize> {
        let (from, stride, mut work) = (starts.start, grams.stride(), 0);
        // A needle's sample lies at most `reach` bytes into it.
        let end = |sink: &S| starts.end.min(sink.horizon().saturating_add(1)) + grams.reach;
        let known = last.as_ref().and_then(|last| last.since(from, stride));
        let mut block = known.unwrap_or(Sampled::before(from));
        loop {
            while block.mask != 0 {
                let sample = block.base + block.mask.trailing_zeros() as usize * stride;
                if sample >= end(sink) {
                    return None;
                }
                grams.for_each_suspect(text, sample, |needle, offset| {
                    let at = sample.wrapping_sub(offset);
                    if starts.contains(&at) && self.verifier.matches(needle, text, at, &mut work) {
                        sink.report(at, needle);
                    }
                });
                if S::GIVES_UP && work > FREE_WORK + 2 * self.tolerance * (sample - from) {
                    return Some(sample.saturating_sub(grams.reach).max(from));
                }
                block.mask &= block.mask - 1;
            }
            if block.end >= end(sink) {
                return None;
            }
            block = grams.next(text, block.end, end(sink));
            if let Some(last) = &mut last {
                **last = block;
            }
        }
    }
}
