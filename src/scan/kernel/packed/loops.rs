//! The packed search's loop, compiled for each number and kind of probes.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use super::{Candidates, MOST_COMPARED, MOST_IN_USE, MOST_OFFSETS, Packed, Probe, Selection};
use crate::scan::arch::EntryPoints;
use crate::scan::kernel::overlap::{self, Positions, Test};
use crate::scan::{Kernel, Vector};

pub(super) const FORMS: usize = 8;

/// How far ahead of the probes the text is fetched.
const PREFETCH: usize = 1024;

/// The most positions that count as a short text. The loop for long ones would make it pay for its set-up.
const SHORT: usize = 256;

/// The number of the loop for so many probes.
pub(super) fn form(count: usize, compares: bool) -> u8 {
    let before = if compares { 0 } else { MOST_COMPARED };
    (before + count - 1).min(FORMS - 1) as u8
}

/// The first candidates among the first `count` positions of `text`. A result accounts for 64 positions
/// from its base on.
#[inline]
pub(super) fn run(packed: &Packed, selection: Selection, text: &[u8], count: usize) -> Candidates {
    let forms: &[[_; 2]; FORMS] = const {
        &[
            entries::<1, true>(),
            entries::<2, true>(),
            entries::<MOST_COMPARED, true>(),
            entries::<1, false>(),
            entries::<2, false>(),
            entries::<3, false>(),
            entries::<4, false>(),
            entries::<MOST_IN_USE, false>(),
        ]
    };
    let ([short, long], search) = (&forms[selection.form()], Search { packed, selection });
    let form = std::hint::select_unpredictable(count > SHORT, long, short);
    packed.simd.enter(form, search, text, count)
}

const fn entries<'a, const N: usize, const COMPARE: bool>()
-> [EntryPoints<Search<'a>, Candidates>; 2] {
    [
        EntryPoints::of::<Short<N, COMPARE>>(),
        EntryPoints::of::<Long<N, COMPARE>>(),
    ]
}

pub(super) struct Search<'a> {
    pub packed: &'a Packed,
    pub selection: Selection,
}

/// `N` probes, compared or looked up, for a [`SHORT`] text and for any other.
struct Short<const N: usize, const COMPARE: bool>;
struct Long<const N: usize, const COMPARE: bool>;

/// The same for a kernel that has one loop for any length.
pub(super) struct Form<const N: usize, const COMPARE: bool>;

/// The probes in registers. `WHOLE` says that no comparison has bits to ignore. Every method needs the
/// CPU to have `V`'s instructions.
pub(super) struct Loaded<V, const N: usize, const COMPARE: bool, const WHOLE: bool = false> {
    offsets: [usize; N],
    furthest: usize,
    registers: [[V; 2]; N],
}

impl<V: Vector, const N: usize, const COMPARE: bool, const WHOLE: bool>
    Loaded<V, N, COMPARE, WHOLE>
{
    #[inline(always)]
    pub unsafe fn new(search: &Search<'_>) -> Self {
        // SAFETY: the caller's contract is the same.
        unsafe { Self::of(|index| &search.packed.probes[search.selection.probe(index)]) }
    }

    #[inline(always)]
    pub unsafe fn of<'a>(probe: impl Fn(usize) -> &'a Probe) -> Self {
        // SAFETY: the caller has the instructions.
        unsafe {
            let (mut offsets, mut registers) = ([0; N], [[V::splat(0); 2]; N]);
            let (mut furthest, mut index) = (0, 0);
            while index < N {
                let probe = probe(index);
                (offsets[index], furthest) = (probe.offset, furthest.max(probe.offset));
                registers[index] = if COMPARE {
                    [V::splat_words(probe.mask), V::splat_words(probe.value)]
                } else {
                    V::load_lookup(&probe.lookup)
                };
                index += 1;
            }
            Loaded {
                offsets,
                furthest,
                registers,
            }
        }
    }

    /// The first candidates in the whole steps among `count` positions, or else where those end.
    #[inline(always)]
    unsafe fn steps(&self, text: &[u8], count: usize) -> Candidates {
        let Some(last) =
            (text.len().saturating_sub(self.furthest).min(count)).checked_sub(Self::STEP)
        else {
            return Candidates::default();
        };
        // After the first step, the first probe's loads cross no cache line.
        let mut next = Self::STEP - (text.as_ptr().addr() + self.offsets[0]) % V::LANES;
        let mut base = 0;
        while base <= last {
            // SAFETY: the caller has the instructions, and each probe can be read throughout the step.
            unsafe {
                if let Some(found) = overlap::step(self, text, base, usize::MAX) {
                    return found;
                }
                V::prefetch(text, base + PREFETCH);
                if Self::STEP > 64 {
                    V::prefetch(text, base + PREFETCH + 64);
                }
            }
            (base, next) = (next, next + Self::STEP);
        }
        Candidates { base, mask: 0 }
    }
}

impl<V: Vector, const N: usize, const COMPARE: bool, const WHOLE: bool> Test<V>
    for Loaded<V, N, COMPARE, WHOLE>
{
    /// Heavy probes gain nothing from a longer step.
    const STEP: usize = if V::LANES > 16 && (COMPARE || N <= 2) {
        128
    } else {
        64
    };

    #[inline(always)]
    unsafe fn at(&self, text: &[u8], positions: impl Positions) -> V {
        // SAFETY: the caller has the instructions and has checked the bounds.
        unsafe {
            let (mut all, mut probe) = (V::splat(0xFF), 0);
            while probe < N {
                let bytes: V = positions.load(text, self.offsets[probe]);
                let [mask, value] = self.registers[probe];
                all = all.and(if WHOLE {
                    bytes.equals(value)
                } else if COMPARE {
                    bytes.and(mask).equals(value)
                } else {
                    bytes.look_up([mask, value])
                });
                probe += 1;
            }
            all
        }
    }
}

impl<const N: usize, const COMPARE: bool> Kernel<Short<N, COMPARE>> for Search<'_> {
    type Output = Candidates;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], count: usize) -> Candidates {
        // SAFETY: the caller has the instructions, and each probe can be read at each position.
        unsafe {
            let loaded = Loaded::<V, N, COMPARE>::new(&self);
            if count < overlap::FEWEST {
                self.few(text, count)
            } else if count + loaded.furthest > text.len() {
                self.padded(text, count)
            } else {
                overlap::first_block(&loaded, text, count)
            }
        }
    }

    fn portable(self, text: &[u8], count: usize) -> Candidates {
        self.one_by_one(text, count)
    }
}

impl<const N: usize, const COMPARE: bool> Kernel<Long<N, COMPARE>> for Search<'_> {
    type Output = Candidates;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], count: usize) -> Candidates {
        // SAFETY: the caller has the instructions.
        let found = unsafe {
            if COMPARE && self.compares_whole_bytes::<N>() {
                Loaded::<V, N, COMPARE, true>::new(&self).steps(text, count)
            } else {
                Loaded::<V, N, COMPARE>::new(&self).steps(text, count)
            }
        };
        match found.mask {
            0 => self.finish(text, found.base, count),
            _ => found,
        }
    }

    fn portable(self, text: &[u8], count: usize) -> Candidates {
        self.one_by_one(text, count)
    }
}

impl Search<'_> {
    #[inline]
    fn compares_whole_bytes<const N: usize>(&self) -> bool {
        (0..N).all(|index| self.packed.probes[self.selection.probe(index)].mask == u32::MAX)
    }

    /// The first candidates in `from..count`, which is what the steps have left.
    #[inline(never)]
    fn finish(self, text: &[u8], from: usize, count: usize) -> Candidates {
        const { assert!(128 + MOST_OFFSETS <= SHORT) };
        let mut found = run(self.packed, self.selection, &text[from..], count - from);
        found.base += from;
        found
    }

    #[inline(never)]
    fn few(self, text: &[u8], count: usize) -> Candidates {
        let passing = |index, at| self.packed.probes[self.selection.probe(index)].passing(text, at);
        match count {
            0 => Candidates::default(),
            _ => Candidates::among_few(count, |at| passing(0, at) & passing(1, at) != 0),
        }
    }

    /// Searches a copy of a short text, for a probe that lies beyond the shortest needle. What that reads
    /// past the end fails no needle that is short enough to fit.
    #[inline(never)]
    fn padded(self, text: &[u8], count: usize) -> Candidates {
        let mut copy = [MaybeUninit::<u8>::uninit(); SHORT + 2 * MOST_OFFSETS];
        let (own, padding) = copy[..text.len() + MOST_OFFSETS].split_at_mut(text.len());
        // SAFETY: both parts are filled, and the first is as long as the text.
        let copy = unsafe {
            text.as_ptr()
                .copy_to_nonoverlapping(own.as_mut_ptr().cast(), text.len());
            padding.fill(MaybeUninit::new(0));
            std::slice::from_raw_parts(copy.as_ptr().cast(), text.len() + MOST_OFFSETS)
        };
        run(self.packed, self.selection, copy, count)
    }

    #[inline(never)]
    fn one_by_one(self, text: &[u8], count: usize) -> Candidates {
        self.first(text, count)
            .map_or(Candidates::default(), |base| Candidates { base, mask: 1 })
    }

    fn first(self, text: &[u8], count: usize) -> Option<usize> {
        if let Some((finder, offset)) = self.packed.substring.as_deref() {
            let end = text.len().min(offset + count + finder.needle().len() - 1);
            return finder.find(text.get(*offset..end)?);
        }
        let probe = |index| &self.packed.probes[self.selection.probe(index)];
        let (first, second) = (probe(0), probe(1));
        (0..count).find(|&at| {
            let passing = first.passing(text, at) & second.passing(text, at);
            passing != 0
                && (2..MOST_IN_USE).fold(passing, |all, index| all & probe(index).passing(text, at))
                    != 0
        })
    }
}
