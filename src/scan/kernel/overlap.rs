//! Tests every position of a short text with loads that overlap.
//!
//! Lines vary in length, so each branch on the length is a guess that the CPU often gets wrong, and that
//! costs more than the test. Here a fixed number of loads covers a wide range of lengths: those that
//! would pass the end move back over positions that others have. None leaves the text.

#![allow(unsafe_code)]
// Each function's whole body rests on the contract of `first_block`.
#![allow(unsafe_op_in_unsafe_fn)]

use std::hint::select_unpredictable;

use crate::scan::{Mask, Vector, low_bits};

/// Fewer positions than this are for plain code.
pub(super) const FEWEST: usize = 4;

/// Some of 64 positions.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Candidates {
    pub(in crate::scan) base: usize,
    pub(in crate::scan) mask: u64,
}

impl Candidates {
    /// There must be one.
    #[inline]
    pub(in crate::scan) fn first(self) -> usize {
        self.base + self.mask.trailing_zeros() as usize
    }

    /// Those among one to three positions, with no branch on their number.
    #[inline]
    pub(super) fn among_few(count: usize, passes: impl Fn(usize) -> bool) -> Candidates {
        let bit = |at: usize| u64::from(passes(at)) << at;
        let mask = bit(0) | bit(count / 2) | bit(count - 1);
        Candidates { base: 0, mask }
    }
}

/// The positions that the lanes of a vector stand for.
pub(super) trait Positions: Copy {
    /// The bytes that lie `offset` after them.
    unsafe fn load<V: Vector>(self, text: &[u8], offset: usize) -> V;
}

/// As many as there are lanes, from this one on.
impl Positions for usize {
    #[inline(always)]
    unsafe fn load<V: Vector>(self, text: &[u8], offset: usize) -> V {
        V::load(text, self + offset)
    }
}

/// Sixteen from each, as far as there are lanes.
impl Positions for [usize; 2] {
    #[inline(always)]
    unsafe fn load<V: Vector>(self, text: &[u8], offset: usize) -> V {
        V::load_pieces(text, [self[0] + offset, self[1] + offset])
    }
}

/// Four from each.
impl Positions for [usize; 4] {
    #[inline(always)]
    unsafe fn load<V: Vector>(self, text: &[u8], offset: usize) -> V {
        debug_assert!(self.iter().all(|at| at + offset + 4 <= text.len()));
        let word = |at: usize| {
            text.as_ptr()
                .add(at + offset)
                .cast::<u32>()
                .read_unaligned()
        };
        V::from_words([word(self[0]), word(self[1]), word(self[2]), word(self[3])])
    }
}

/// All of a text that fits in a vector.
impl Positions for () {
    #[inline(always)]
    unsafe fn load<V: Vector>(self, text: &[u8], offset: usize) -> V {
        V::load_tail(text, offset)
    }
}

pub(super) trait Test<V: Vector> {
    /// How many positions a step takes in a longer text: 64, or 128 in four vectors at most.
    const STEP: usize;

    /// Not zero in the lanes whose positions pass.
    unsafe fn at(&self, text: &[u8], positions: impl Positions) -> V;
}

/// The first of `count` positions that pass. The result accounts for 64 from its base on.
///
/// # Safety
///
/// The CPU has `V`'s instructions, there are at least [`FEWEST`] positions, and all that the test loads
/// for them lies within the text.
#[inline(always)]
pub(super) unsafe fn first_block<V: Vector, T: Test<V>>(
    test: &T,
    text: &[u8],
    count: usize,
) -> Candidates {
    let mask = if count > 64 {
        let (last, mut base) = (count - V::LANES, 0);
        while base < count {
            if let Some(found) = step(test, text, base, last) {
                return found;
            }
            base += T::STEP;
        }
        0
    } else if const { V::LANES == 64 } {
        test.at(text, ()).nonzeros().bits() & low_bits(count)
    } else if count >= 16 {
        in_pieces(test, text, count - 16)
    } else {
        let (second, last) = (count / 8 * 4, count - 4);
        let passing = test.at(text, [0, second, last - second, last]);
        let bits = passing.nonzeros().bits() & 0xFFFF;
        if bits == 0 {
            return Candidates::default();
        }
        bits & 15
            | (bits >> 4 & 15) << second
            | (bits >> 8 & 15) << (last - second)
            | bits >> 12 << last
    };
    Candidates { base: 0, mask }
}

/// A bit for each position that passes, in four pieces of 16. The last starts at `last`.
#[inline(always)]
unsafe fn in_pieces<V: Vector>(test: &impl Test<V>, text: &[u8], last: usize) -> u64 {
    let second = last.min(16);
    let (starts, each) = ([0, second, last - second, last], V::LANES / 16);
    let (mut verdicts, mut any, mut piece) = ([V::splat(0); 4], V::splat(0), 0);
    while piece < 4 {
        verdicts[piece / each] = test.at(text, [starts[piece], starts[piece + each - 1]]);
        (any, piece) = (any.or(verdicts[piece / each]), piece + each);
    }
    let mut mask = 0;
    if any.nonzeros().any() {
        while piece > 0 {
            piece -= 1;
            let bits = verdicts[piece / each].nonzeros().bits() >> (piece % each * 16);
            mask |= (bits & 0xFFFF) << starts[piece];
        }
    }
    mask
}

/// The first candidates in one step from `base` on, in which no vector starts after `last`. None may lie
/// before `base`.
#[inline(always)]
pub(super) unsafe fn step<V: Vector, T: Test<V>>(
    test: &T,
    text: &[u8],
    base: usize,
    last: usize,
) -> Option<Candidates> {
    let start = |lane: usize| (base + lane).min(last);
    let (mut verdicts, mut any, mut lane) = ([V::splat(0); 4], V::splat(0), 0);
    while lane < T::STEP {
        verdicts[lane / V::LANES] = test.at(text, start(lane));
        (any, lane) = (any.or(verdicts[lane / V::LANES]), lane + V::LANES);
    }
    if !any.nonzeros().any() {
        return None;
    }
    let mut masks = [0; 2];
    while lane > 0 {
        lane -= V::LANES;
        let bits = verdicts[lane / V::LANES].nonzeros().bits();
        masks[lane / 64] |= bits << (start(lane) - start(lane / 64 * 64));
    }
    let is_first = T::STEP == 64 || masks[0] != 0;
    let (base, mask) = select_unpredictable(is_first, (start(0), masks[0]), (start(64), masks[1]));
    Some(Candidates { base, mask })
}
