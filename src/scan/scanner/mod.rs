//! Finds the first of many needles, or all of them, with whichever kernels suit them.

mod scan;

use std::ops::Range;

use super::kernel::overlap::Candidates;
use super::kernel::packed::{Marks, Packed, Screen};
use super::kernel::qgram::Sampled;
use super::needles::{Needles, Verifier};
use super::parts::{self, Part};
use super::{Chain, Pace, Simd};
use scan::{Every, First, Scan};

/// Work is counted in bytes that an automaton could have read instead. A false candidate of the packed
/// search costs this much, and each word compared one more.
const CANDIDATE_WORK: usize = 10;

/// By the same measure, what a probe that is looked up adds to the scan of a short text, and each part
/// of a scanner that is not one packed search.
const WEIGHT_OF_LOOKUP: usize = 2;
const WEIGHT_OF_PART: usize = 10;

/// So many candidates of a lone search are checked before anything is learnt from them.
const FEW_CANDIDATES: usize = 4;

/// A review goes as far as so many needles.
const REVIEWED: usize = 4;

/// The scanner gives up when its work exceeds this, plus its tolerance for each byte that it passed.
const FREE_WORK: usize = 512;

#[derive(Debug)]
pub(crate) struct Scanner {
    /// The packed search, if it is the only part.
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
    /// No needle starts before here. Checking candidates cost more than an automaton would.
    GaveUp {
        at: usize,
    },
}

/// What a quick look at a text has seen.
pub(crate) type Glance = Candidates;

impl Scanner {
    /// The usual work for each byte before it gives up, which may mean building a large automaton.
    pub const TOLERANCE: usize = 16;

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
            tolerance: Scanner::TOLERANCE,
            shortest: lengths().min().unwrap_or(usize::MAX),
            longest: lengths().max().unwrap_or(0),
        })
    }

    /// A scanner whose one needle is the last byte of a chain that starts where the scan does, or later.
    pub fn for_chain(chain: Chain, simd: Simd) -> Scanner {
        Scanner {
            lone: None,
            parts: vec![Part::Chain(chain)],
            verifier: Verifier::new(&Needles::default()),
            simd,
            tolerance: Scanner::TOLERANCE,
            shortest: 1,
            longest: 1,
        }
    }

    /// Makes the scanner give up as soon as the DFA would be faster, where a DFA is needed anyway.
    pub fn impatient(self) -> Scanner {
        Scanner {
            tolerance: 2,
            ..self
        }
    }

    /// How many times it reads a text.
    pub fn passes(&self) -> usize {
        self.parts.len().max(1)
    }

    /// What its probes add to the scan of a short text, in steps of the DFA.
    pub fn weight(&self) -> usize {
        let of_parts = WEIGHT_OF_PART * self.parts.len();
        (self.lone.as_ref()).map_or(of_parts, |packed| WEIGHT_OF_LOOKUP * packed.lookups())
    }

    /// A screen for texts like these, if it is one packed search.
    pub fn screen(&self, texts: &[&[u8]]) -> Option<Screen> {
        Screen::fit(self.lone.as_ref()?, self.shortest, texts)
    }

    /// The length of the shortest needle.
    pub fn shortest(&self) -> usize {
        self.shortest
    }

    /// The length of the longest needle.
    pub fn longest(&self) -> usize {
        self.longest
    }

    #[inline]
    pub fn len_of(&self, needle: u32) -> usize {
        self.verifier.len(needle)
    }

    /// The names of the kernels in use.
    #[cfg(test)]
    pub fn kernels(&self) -> Vec<&'static str> {
        let name = |part: &Part| match part {
            Part::Packed(_) => "packed",
            Part::QGrams(_) => "q-grams",
            Part::Run(..) => "run",
            Part::Chain(_) => "chain",
        };
        let lone = self.lone.iter().map(|_| "packed");
        lone.chain(self.parts.iter().map(name)).collect()
    }

    /// The offsets that the lone packed search tests at this pace.
    #[cfg(test)]
    pub(super) fn probed_offsets(&self, pace: &Pace) -> Vec<usize> {
        pace.tuner.offsets(self.lone.as_ref().unwrap())
    }

    /// One more than the last position where a needle fits.
    #[inline]
    fn starts_end(&self, text: &[u8]) -> usize {
        (text.len() + 1).saturating_sub(self.shortest)
    }

    /// `None` if a quick look shows that no needle starts at or after `at`, as in most short texts.
    /// Otherwise what it saw, for [`Pace::adopt`]. It looks no further than a pace would before it learns.
    #[inline]
    pub fn glance(&self, text: &[u8], at: usize) -> Option<Glance> {
        let end = self.starts_end(text);
        match &self.lone {
            Some(packed) if end.wrapping_sub(at) <= Packed::SHORT_TEXT => {
                packed.next(text, at, end)
            }
            _ => (at < end).then(Candidates::default),
        }
    }

    /// [`Self::find`] for a search that has learnt nothing yet.
    #[inline]
    pub fn first(&self, text: &[u8], at: usize) -> Hit {
        match self.glance(text, at) {
            None => Hit::None,
            Some(glance) => self.first_after_glance(text, at, glance),
        }
    }

    /// The rest of [`Self::first`].
    #[inline(never)]
    pub fn first_after_glance(&self, text: &[u8], mut at: usize, mut glance: Glance) -> Hit {
        // One of the first few candidates settles most short texts, and a pace would cost as much again.
        if let Some(packed) = &self.lone {
            for _ in 0..FEW_CANDIDATES {
                if glance.mask == 0 {
                    break;
                }
                at = glance.first();
                if let Some(needle) = self.needle_at(packed, text, at, &mut 0) {
                    return Hit::Needle { at, needle };
                }
                packed.miss(text, at);
                (at, glance.mask) = (at + 1, glance.mask & (glance.mask - 1));
                if glance.mask == 0 {
                    let Some(next) = self.glance(text, at) else {
                        return Hit::None;
                    };
                    glance = next;
                }
            }
        }
        let mut pace = Pace::default();
        pace.adopt(glance);
        self.find(text, at, &mut pace)
    }

    /// The first needle that stands at a candidate. Adds the words compared to `work`.
    #[inline(always)]
    fn needle_at(&self, packed: &Packed, text: &[u8], at: usize, work: &mut usize) -> Option<u32> {
        let mut needle = u32::MAX;
        for suspect in packed.suspects(text, at) {
            if suspect < needle && self.verifier.matches(suspect, text, at, work) {
                needle = suspect;
            }
        }
        (needle != u32::MAX).then_some(needle)
    }

    /// The first needle that starts at or after `at`.
    #[inline(always)]
    pub fn find(&self, text: &[u8], at: usize, pace: &mut Pace) -> Hit {
        if let Some(packed) = &self.lone {
            if !pace.refill(packed, text, at, self.starts_end(text)) {
                return Hit::None;
            }
            // Where hits are dense, the call would cost as much as the rest.
            let at = pace.pending.first();
            if self.verifier.first_is_sure(text, at) {
                return Hit::Needle { at, needle: 0 };
            }
        }
        match &self.lone {
            Some(packed) => self.find_among_pending(packed, text, at, pace),
            None => self.find_in_parts(text, at, pace),
        }
    }

    /// There must be pending candidates.
    #[inline(never)]
    fn find_among_pending(
        &self,
        packed: &Packed,
        text: &[u8],
        from: usize,
        pace: &mut Pace,
    ) -> Hit {
        let before = pace.work;
        loop {
            let at = pace.pending.first();
            if let Some(needle) = self.needle_at(packed, text, at, &mut pace.work) {
                return Hit::Needle { at, needle };
            }
            pace.tuner.miss(packed, text, at);
            pace.work += CANDIDATE_WORK;
            if self.is_hopeless(pace.work - before, at - from) {
                return Hit::GaveUp { at };
            }
            if !pace.refill(packed, text, at + 1, self.starts_end(text)) {
                return Hit::None;
            }
        }
    }

    /// Adds the candidates from the start of `span` on that are worth keeping, among which are the starts
    /// of all needles there that are. It checks none. Returns how far it has looked, and how many
    /// candidates it met, or `None` if it has no fast way.
    #[inline]
    pub fn gather(
        &self,
        (text, span): (&[u8], Range<usize>),
        pace: &mut Pace,
        places: &mut Vec<usize>,
        keeps: impl Fn(usize) -> bool,
    ) -> Option<(usize, usize)> {
        let (packed, mut met) = (self.lone.as_ref()?, 0);
        pace.tuner.reach(packed, span.start);
        let mut marks = Marks::new();
        let len = marks.fill(packed, &pace.tuner, &text[span.start..], span.len())?;
        // In a variable of its own, the list's length stays in a register.
        let mut kept = std::mem::take(places);
        marks.for_each(|offset| {
            let at = span.start + offset;
            met += 1;
            if keeps(at) {
                kept.push(at);
            }
        });
        *places = kept;
        Some((span.start + len, met))
    }

    /// Learns from the first few candidates in a span, since too many of them came to nothing.
    #[cold]
    pub fn review(&self, text: &[u8], span: Range<usize>, pace: &mut Pace) {
        let mut at = span.start;
        pace.forget_candidates();
        for _ in 0..REVIEWED {
            match self.find(&text[..span.end], at, pace) {
                Hit::Needle { at: start, .. } => at = start + 1,
                _ => break,
            }
        }
        pace.forget_candidates();
    }

    /// Whether this work is too much for so many bytes.
    #[inline]
    fn is_hopeless(&self, work: usize, bytes: usize) -> bool {
        work > FREE_WORK && work - FREE_WORK > self.tolerance.saturating_mul(bytes)
    }

    #[inline(never)]
    fn find_in_parts(&self, text: &[u8], at: usize, pace: &mut Pace) -> Hit {
        let first = First {
            at: usize::MAX,
            needle: u32::MAX,
        };
        let mut scan = Scan {
            scanner: self,
            text,
            sink: first,
            work: 0,
        };
        let gave_up = scan.in_windows(at..self.starts_end(text), &mut pace.sampled);
        pace.work += scan.work;
        match (gave_up, scan.sink) {
            (Some(at), first) => Hit::GaveUp {
                at: at.min(first.at),
            },
            (None, First { at: usize::MAX, .. }) => Hit::None,
            (None, First { at, needle }) => Hit::Needle { at, needle },
        }
    }

    /// Calls `visit` with the position and number of every needle in `text`, in no order and rarely
    /// twice. A run of one class is reported only where it first occurs.
    #[inline]
    pub fn for_each(&self, text: &[u8], visit: impl FnMut(usize, u32)) {
        let mut scan = Scan {
            scanner: self,
            text,
            sink: Every(visit),
            work: 0,
        };
        let end = self.starts_end(text);
        if let Some(packed) = &self.lone {
            scan.packed(packed, 0..end);
        }
        for part in &self.parts {
            scan.part(part, 0..end, &mut Sampled::default());
        }
    }
}
