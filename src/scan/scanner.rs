//! Finds the first of many needles, or all of them, with whichever kernels suit them.

use std::ops::Range;

use super::kernel::packed::{Candidates, Packed};
use super::kernel::qgram::{QGrams, Sampled};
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
    fn wants(&self, at: usize, needle: u32) -> bool;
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

    #[inline]
    fn wants(&self, at: usize, needle: u32) -> bool {
        (at, needle) < (self.at, self.needle)
    }

    #[inline]
    fn report(&mut self, at: usize, needle: u32) {
        if self.wants(at, needle) {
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

    #[inline]
    fn wants(&self, _: usize, _: u32) -> bool {
        true
    }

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
            Part::QGrams(_) => "grams",
            Part::Run(..) => "run",
        };
        self.lone
            .iter()
            .map(|_| "probes")
            .chain(self.parts.iter().map(name))
            .collect()
    }

    /// The offsets that the lone packed search tests at this pace.
    #[cfg(test)]
    pub(super) fn probed_offsets(&self, pace: &Pace) -> Vec<usize> {
        pace.tuner.offsets(self.lone.as_ref().unwrap())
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
        packed.next(text, at, self.starts_end(text))
    }

    /// The first needle that starts at or after `at`.
    #[inline]
    pub fn find(&self, text: &[u8], at: usize, pace: &mut Pace) -> Hit {
        let end = self.starts_end(text);
        let Some(packed) = &self.lone else {
            return self.find_in_windows(text, at, end, pace);
        };
        if !pace.refill(packed, text, at, end) {
            return Hit::None;
        }
        // In a text that is dense with hits, most first candidates are the first needle.
        let first = pace.pending.base + pace.pending.mask.trailing_zeros() as usize;
        if self.verifier.first_is_sure(text, first) {
            return Hit::Needle {
                at: first,
                needle: 0,
            };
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
        if let [Part::QGrams(grams)] = &self.parts[..] {
            self.scan_grams(grams, text, 0..end, &mut Sampled::default(), &mut sink);
        } else {
            self.scan_all_parts(text, end, &mut sink);
        }
    }

    #[inline(never)]
    fn scan_all_parts(&self, text: &[u8], end: usize, sink: &mut impl Sink) {
        if let Some(packed) = &self.lone {
            self.scan_packed(packed, text, 0, end, sink);
        }
        for part in &self.parts {
            self.scan(part, text, 0, end, &mut Sampled::default(), sink);
        }
    }

    /// Like [`Self::scan`]. Most calls find no candidate, and need no pace.
    #[inline]
    fn scan_packed(
        &self,
        packed: &Packed,
        text: &[u8],
        at: usize,
        end: usize,
        sink: &mut impl Sink,
    ) -> Option<usize> {
        let found = packed.next(text, at, end)?;
        let mut pace = Pace::default();
        pace.adopt(found);
        self.check_candidates(packed, text, at, end, &mut pace, sink)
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
                if let Some(reached) = self.scan(part, text, at, end, &mut pace.sampled, &mut first)
                {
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
        sampled: &mut Sampled,
        sink: &mut S,
    ) -> Option<usize> {
        match part {
            Part::Packed(packed) => self.scan_packed(packed, text, at, end, sink),
            Part::QGrams(grams) => {
                // Only one block is remembered.
                let last = if grams.is_first {
                    sampled
                } else {
                    &mut Sampled::default()
                };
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

    /// Goes on from `block`, if an earlier scan left one that is of use.
    #[inline(always)]
    fn scan_grams<S: Sink>(
        &self,
        grams: &QGrams,
        text: &[u8],
        starts: Range<usize>,
        block: &mut Sampled,
        sink: &mut S,
    ) -> Option<usize> {
        let (from, stride, mut work) = (starts.start, grams.stride(), 0);
        // A needle's sample lies at most `reach` bytes into it.
        let end = |sink: &S| starts.end.min(sink.horizon().saturating_add(1)) + grams.reach;
        block.advance(from, stride);
        loop {
            let mut mask = block.mask;
            while mask != 0 {
                let bit = mask.trailing_zeros() as usize;
                let sample = block.base + bit * stride;
                if sample >= end(sink) {
                    return None;
                }
                grams.for_each_suspect(text, block, bit, |at, needle| {
                    work += 1;
                    let is_wanted = starts.contains(&at) && sink.wants(at, needle);
                    if is_wanted && self.verifier.matches(needle, text, at, &mut work) {
                        sink.report(at, needle);
                    }
                });
                if S::GIVES_UP && work > FREE_WORK + 2 * self.tolerance * (sample - from) {
                    return Some(sample.saturating_sub(grams.reach).max(from));
                }
                mask &= mask - 1;
            }
            if block.end >= end(sink) {
                return None;
            }
            grams.refill(text, end(sink), block);
        }
    }
}
