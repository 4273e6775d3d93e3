//! The packed search's loop, compiled for each number and kind of probes.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use super::{Candidates, MOST_COMPARED, MOST_IN_USE, MOST_OFFSETS, Packed, Selection};
use crate::scan::arch::EntryPoints;
use crate::scan::{Kernel, Level, Mask, Simd, Vector};

pub(super) const FORMS: usize = 8;

/// How far ahead of the probes the text is fetched.
const PREFETCH: usize = 1024;

/// The number of the loop for so many probes.
pub(super) fn form(count: usize, compares: bool) -> u8 {
    let before = if compares { 0 } else { MOST_COMPARED };
    (before + count - 1).min(FORMS - 1) as u8
}

/// The first candidates among the first `count` positions of `text`. `count` is not zero.
///
/// A result accounts for 64 positions from its base on, or at least for those that lie
/// [`MOST_OFFSETS`] before the last.
#[inline]
pub(super) fn run(packed: &Packed, selection: Selection, text: &[u8], count: usize) -> Candidates {
    // The loops for long texts would make short ones pay for their set-up.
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
    // The two calls differ so that they stay two. One with two targets is predicted less well.
    if count > packed.short {
        packed.simd.enter(long, search, text, count)
    } else {
        Candidates {
            base: 0,
            ..packed.simd.enter(short, search, text, count)
        }
    }
}

const fn entries<'a, const N: usize, const COMPARE: bool>()
-> [EntryPoints<Search<'a>, Candidates>; 2] {
    [
        EntryPoints::of::<Short<N, COMPARE>>(),
        EntryPoints::of::<Long<N, COMPARE>>(),
    ]
}

/// The most positions that count as a short text: a vector, and at least 32.
pub(super) fn short(simd: Simd) -> usize {
    if simd.level() > Level::Avx2 { 64 } else { 32 }
}

struct Search<'a> {
    packed: &'a Packed,
    selection: Selection,
}

/// `N` probes, compared or looked up, for a [`short`] text and for any other.
struct Short<const N: usize, const COMPARE: bool>;
struct Long<const N: usize, const COMPARE: bool>;

/// The probes in registers. Every method needs the CPU to have `V`'s instructions.
struct Loaded<V, const N: usize, const COMPARE: bool> {
    offsets: [usize; N],
    registers: [[V; 2]; N],
}

impl<V: Vector, const N: usize, const COMPARE: bool> Loaded<V, N, COMPARE> {
    #[inline(always)]
    unsafe fn new(search: &Search<'_>) -> Self {
        // SAFETY: the caller has the instructions.
        unsafe {
            let (mut offsets, mut registers, mut index) = ([0; N], [[V::splat(0); 2]; N], 0);
            while index < N {
                let probe = &search.packed.probes[search.selection.probe(index)];
                offsets[index] = probe.offset;
                registers[index] = if COMPARE {
                    [V::splat_words(probe.mask), V::splat_words(probe.value)]
                } else {
                    V::load_lookup(&probe.lookup)
                };
                index += 1;
            }
            Loaded { offsets, registers }
        }
    }

    /// Not zero in the lanes of candidates. Unless `TAIL`, every probe's load must fit. `WHOLE` says that
    /// no comparison has bits to ignore.
    #[inline(always)]
    unsafe fn test<const TAIL: bool, const WHOLE: bool>(&self, text: &[u8], at: usize) -> V {
        // SAFETY: the caller has the instructions and has checked the bounds.
        unsafe {
            let (mut all, mut probe) = (V::splat(0xFF), 0);
            while probe < N {
                let from = at + self.offsets[probe];
                let bytes = if TAIL {
                    V::load_tail(text, from)
                } else {
                    V::load(text, from)
                };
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

    /// How many positions one step of the main loop takes. Heavy probes gain nothing from a longer one.
    const STEP: usize = if V::LANES > 16 && (COMPARE || N <= 2) {
        128
    } else {
        64
    };

    /// The first candidates in one step, whose loads must fit.
    #[inline(always)]
    unsafe fn step<const WHOLE: bool>(&self, text: &[u8], base: usize) -> Option<Candidates> {
        // SAFETY: the caller has the instructions and has checked the bounds.
        unsafe {
            let (mut verdicts, mut any, mut vector) = ([V::splat(0); 4], V::splat(0), 0);
            while vector < Self::STEP / V::LANES {
                verdicts[vector] = self.test::<false, WHOLE>(text, base + vector * V::LANES);
                any = any.or(verdicts[vector]);
                vector += 1;
            }
            if !any.nonzeros().any() {
                return None;
            }
            let mut masks = [0; 2];
            while vector > 0 {
                vector -= 1;
                let lane = vector * V::LANES;
                masks[lane / 64] |= verdicts[vector].nonzeros().bits() << (lane % 64);
            }
            let is_first = Self::STEP == 64 || masks[0] != 0;
            let (base, mask) =
                std::hint::select_unpredictable(is_first, (base, masks[0]), (base + 64, masks[1]));
            Some(Candidates { base, mask })
        }
    }

    /// The first candidates in the steps that start up to `last`, or else where those end.
    #[inline(always)]
    unsafe fn steps<const WHOLE: bool>(&self, text: &[u8], last: usize) -> Candidates {
        // After the first step, the first probe's loads cross no cache line.
        let mut next = Self::STEP - (text.as_ptr().addr() + self.offsets[0]) % V::LANES;
        let mut base = 0;
        while base <= last {
            // SAFETY: the caller has the instructions and has checked the bounds.
            unsafe {
                if let Some(found) = self.step::<WHOLE>(text, base) {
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

impl<const N: usize, const COMPARE: bool> Kernel<Short<N, COMPARE>> for Search<'_> {
    type Output = Candidates;

    /// A probe past the end of the text reads anything, which fails no needle that is short enough to fit.
    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], count: usize) -> Candidates {
        let (mut mask, mut lane) = (0, 0);
        // SAFETY: the caller has the instructions, and the copy is filled as far as any probe reads.
        unsafe {
            let loaded = Loaded::<V, N, COMPARE>::new(&self);
            // Many probes share one copy of the text, which costs less than a careful load for each.
            let (mut copy, mut bytes) = ([MaybeUninit::<V>::uninit(); 4], text);
            if N > 2 {
                let mut vector = 0;
                while vector * V::LANES < V::LANES.max(32) + MOST_OFFSETS {
                    copy[vector].write(V::load_tail(text, vector * V::LANES));
                    vector += 1;
                }
                bytes = std::slice::from_raw_parts(copy.as_ptr().cast(), vector * V::LANES);
            }
            while lane < 32 {
                let verdicts = if N > 2 {
                    loaded.test::<false, false>(bytes, lane)
                } else {
                    loaded.test::<true, false>(text, lane)
                };
                mask |= verdicts.nonzeros().bits() << lane;
                lane += V::LANES;
            }
        }
        let mask = mask & u64::MAX >> (64 - count);
        Candidates { base: 0, mask }
    }

    fn portable(self, text: &[u8], count: usize) -> Candidates {
        self.one_by_one(text, count)
    }
}

impl<const N: usize, const COMPARE: bool> Kernel<Long<N, COMPARE>> for Search<'_> {
    type Output = Candidates;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], count: usize) -> Candidates {
        // SAFETY: the caller has the instructions, and whole loads stay below `whole + furthest`.
        unsafe {
            let loaded = Loaded::<V, N, COMPARE>::new(&self);
            let (mut furthest, mut index) = (0, 0);
            while index < N {
                (furthest, index) = (furthest.max(loaded.offsets[index]), index + 1);
            }
            // Every probe can be read at the positions before this.
            let whole = text.len().saturating_sub(furthest).min(count);
            if whole < V::LANES {
                return self.finish(text, 0, count);
            }
            let (step, mut base) = (Loaded::<V, N, COMPARE>::STEP, 0);
            if let Some(last) = whole.checked_sub(step) {
                let found = if COMPARE && self.compares_whole_bytes::<N>() {
                    loaded.steps::<true>(text, last)
                } else {
                    loaded.steps::<false>(text, last)
                };
                if found.mask != 0 {
                    return found;
                }
                base = found.base;
            }
            // The last vectors overlap, so that few branches depend on the length.
            let last = whole - V::LANES;
            while base < whole {
                let (first, mut mask, mut lane) = (base.min(last), 0, 0);
                while lane < 64 {
                    let at = (base + lane).min(last);
                    mask |= loaded.test::<false, false>(text, at).nonzeros().bits() << (at - first);
                    lane += V::LANES;
                }
                if mask != 0 {
                    return Candidates { base: first, mask };
                }
                base += 64;
            }
            if whole == count {
                Candidates::default()
            } else {
                self.finish(text, whole, count)
            }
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

    /// The first candidates in `from..count`, where some probe is near the end of the text.
    #[inline(never)]
    fn finish(self, text: &[u8], mut from: usize, count: usize) -> Candidates {
        loop {
            let taken = self.packed.short.min(count - from);
            let Candidates { mask, .. } = run(self.packed, self.selection, &text[from..], taken);
            if mask != 0 || from + taken == count {
                return Candidates { base: from, mask };
            }
            from += taken;
        }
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
