//! The packed search's loop, compiled for each number and kind of probes.

#![allow(unsafe_code)]

use super::{Candidates, MOST_COMPARED, MOST_IN_USE, Packed, Selection};
use crate::scan::arch::{Entries, Kernel, Mask, Vector, low_bits};

pub(super) const FORMS: usize = 8;

/// A text of this length repays a shorter first step that aligns the first probe's loads.
const WORTH_ALIGNING: usize = 512;

/// How far ahead of the probes the text is fetched.
const PREFETCH: usize = 1024;

/// The number of the loop for so many probes.
pub(super) fn form(count: usize, compares: bool) -> u8 {
    let before = if compares { 0 } else { MOST_COMPARED };
    (before + count - 1).min(FORMS - 1) as u8
}

/// The first candidates among the first `count` positions of `text`. `count` is not zero.
#[inline]
pub(super) fn run(packed: &Packed, selection: Selection, text: &[u8], count: usize) -> Candidates {
    let forms: &[_; FORMS] = const {
        &[
            Entries::of::<Form<1, true>>(),
            Entries::of::<Form<2, true>>(),
            Entries::of::<Form<MOST_COMPARED, true>>(),
            Entries::of::<Form<1, false>>(),
            Entries::of::<Form<2, false>>(),
            Entries::of::<Form<3, false>>(),
            Entries::of::<Form<4, false>>(),
            Entries::of::<Form<MOST_IN_USE, false>>(),
        ]
    };
    let search = Search { packed, selection };
    packed
        .simd
        .enter(&forms[selection.form()], search, text, count)
}

struct Search<'a> {
    packed: &'a Packed,
    selection: Selection,
}

/// `N` probes, compared or looked up.
struct Form<const N: usize, const COMPARE: bool>;

/// The probes in registers. Every method needs the CPU to have `V`'s instructions.
struct Loaded<V, const N: usize, const COMPARE: bool> {
    offsets: [usize; N],
    registers: [[V; 2]; N],
}

impl<V: Vector, const N: usize, const COMPARE: bool> Loaded<V, N, COMPARE> {
    /// Not zero in the lanes of candidates. Unless `TAIL`, every probe's load must fit.
    #[inline(always)]
    unsafe fn test<const TAIL: bool>(&self, text: &[u8], at: usize) -> V {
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
                all = all.and(if COMPARE {
                    bytes.and(mask).equals(value)
                } else {
                    bytes.look_up([mask, value])
                });
                probe += 1;
            }
            all
        }
    }

    /// The first candidates before `whole`, which is at least `V::LANES`. Every probe can be read at
    /// the positions before it.
    #[inline(always)]
    unsafe fn blocks(&self, text: &[u8], whole: usize) -> Candidates {
        // In a short text the vectors of the one block overlap, so that no branch depends on its length.
        let place = |vector: usize| (vector * V::LANES).min(whole - V::LANES);
        let last = whole.saturating_sub(64);
        let (mut base, mut next) = (0, 64);
        if whole >= WORTH_ALIGNING {
            next -= (text.as_ptr().addr() + self.offsets[0]) % V::LANES;
        }
        // SAFETY: the caller has the instructions, and `base + place(_) + V::LANES <= whole`.
        unsafe {
            loop {
                let mut verdicts = [self.test::<false>(text, base); 4];
                let (mut any, mut vector) = (verdicts[0], 1);
                while vector < 64 / V::LANES {
                    verdicts[vector] = self.test::<false>(text, base + place(vector));
                    any = any.or(verdicts[vector]);
                    vector += 1;
                }
                if any.nonzeros().any() {
                    let mut mask = 0;
                    while vector > 0 {
                        vector -= 1;
                        mask |= verdicts[vector].nonzeros().bits() << place(vector);
                    }
                    return Candidates { base, mask };
                }
                if base == last {
                    return Candidates::default();
                }
                V::prefetch(text, base + PREFETCH);
                // The last block overlaps positions that are known to be no candidates.
                (base, next) = (next.min(last), next + 64);
            }
        }
    }

    /// The first candidates in `base..count`. A probe past the end of the text reads anything, which
    /// fails no needle that is short enough to fit.
    #[inline(always)]
    unsafe fn tail(&self, text: &[u8], mut base: usize, count: usize) -> Candidates {
        let (mut mask, mut lane) = (0, 0);
        loop {
            // SAFETY: the caller has the instructions.
            mask |= unsafe { self.test::<true>(text, base + lane).nonzeros() }.bits() << lane;
            lane += V::LANES;
            if base + lane >= count {
                let mask = mask & low_bits(count - base);
                return Candidates { base, mask };
            }
            if lane == 64 {
                if mask != 0 {
                    return Candidates { base, mask };
                }
                (base, lane) = (base + 64, 0);
            }
        }
    }
}

impl<const N: usize, const COMPARE: bool> Kernel<Form<N, COMPARE>> for Search<'_> {
    type Output = Candidates;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], count: usize) -> Candidates {
        // SAFETY: the caller has the instructions, and whole loads stay below `whole + furthest`.
        unsafe {
            let mut loaded = Loaded::<V, N, COMPARE> {
                offsets: [0; N],
                registers: [[V::splat(0); 2]; N],
            };
            let (mut furthest, mut index) = (0, 0);
            while index < N {
                let probe = &self.packed.probes[self.selection.probe(index)];
                loaded.offsets[index] = probe.offset;
                loaded.registers[index] = if COMPARE {
                    [V::splat_words(probe.mask), V::splat_words(probe.value)]
                } else {
                    V::load_lookup(&probe.lookup)
                };
                furthest = furthest.max(probe.offset);
                index += 1;
            }
            let whole = text.len().saturating_sub(furthest).min(count);
            let mut done = 0;
            if whole >= if whole == count { V::LANES } else { 64 } {
                let found = loaded.blocks(text, whole);
                if found.mask != 0 || whole == count {
                    return found;
                }
                done = whole;
            }
            loaded.tail(text, done, count)
        }
    }

    fn portable(self, text: &[u8], count: usize) -> Candidates {
        let found = self.one_by_one(text, count);
        found.map_or(Candidates::default(), |base| Candidates { base, mask: 1 })
    }
}

impl Search<'_> {
    #[inline(never)]
    fn one_by_one(self, text: &[u8], count: usize) -> Option<usize> {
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
