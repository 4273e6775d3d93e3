//! The class kernels: a set of bytes as a bit mask for each block of text.
//!
//! Three shuffles tell exactly whether each byte of a vector is in any set. From that come the first
//! member, the last, the first run of some length (`[a-f0-9]{32}`), or the mask itself. Sequences of
//! different sets are for the [packed](super::packed) kernel.

#![allow(unsafe_code)]

use super::overlap::{self, Candidates, Positions, Test};
use crate::scan::{ByteSet, Kernel, Mask, Simd, Vector, low_bits};

/// Most searches end within so many bytes. One that does not has time to look at its set.
const NEAR: usize = 192;

impl Simd {
    /// The position of the first byte of `text` that is in `set`.
    #[inline]
    pub fn find(self, set: &ByteSet, text: &[u8]) -> Option<usize> {
        let near = self.run(First(set), &text[..text.len().min(NEAR)], 0);
        if near.is_some() || text.len() <= NEAR {
            return near;
        }
        self.find_far(set, text)
    }

    /// One or two bytes, such as the end of a line, need no lookup.
    fn find_far(self, set: &ByteSet, text: &[u8]) -> Option<usize> {
        let (rest, mut members) = (&text[NEAR..], set.iter());
        let found = match (members.next()?, members.next(), members.next()) {
            (a, None, _) => memchr::memchr(a, rest),
            (a, Some(b), None) => memchr::memchr2(a, b, rest),
            _ => self.run(First(set), rest, 0),
        };
        Some(NEAR + found?)
    }

    /// The position of the last byte of `text` that is in `set`.
    #[inline]
    pub fn rfind(self, set: &ByteSet, text: &[u8]) -> Option<usize> {
        self.run(Last(set), text, 0)
    }

    /// A bit for each of the first 64 bytes of `text` that is in `set`, and one for each that is not ASCII.
    #[inline]
    pub fn masks(self, set: &ByteSet, text: &[u8]) -> (u64, u64) {
        self.run(Masks(set), text, 0)
    }

    /// For each of the four highest bits of a byte, from the top down, the bytes of the block that have it.
    #[inline]
    pub fn planes(self, block: &[u8; 64]) -> [u64; 4] {
        self.run(Planes, block, 0)
    }
}

/// A set of bytes in registers.
#[derive(Clone, Copy)]
pub(crate) struct Members<V> {
    ascii: V,
    high: V,
    bits: V,
}

/// Every method needs the CPU to have `V`'s instructions.
impl<V: Vector> Members<V> {
    #[inline(always)]
    pub unsafe fn new(set: &ByteSet) -> Members<V> {
        const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
        let halves = set.tables();
        // SAFETY: the caller has the instructions.
        unsafe {
            Members {
                ascii: V::table(&halves[0]),
                high: V::table(&halves[1]),
                bits: V::table(&BITS),
            }
        }
    }

    /// Not zero in the lanes that hold members.
    #[inline(always)]
    pub unsafe fn test(self, bytes: V) -> V {
        // SAFETY: the caller has the instructions.
        unsafe {
            let entries = self
                .ascii
                .shuffle(bytes)
                .or(self.high.shuffle(bytes.xor(V::splat(0x80))));
            entries.and(self.bits.shuffle_nibbles(bytes.high_nibbles()))
        }
    }

    /// The members among the 64 bytes from `at`, as far as the text goes.
    #[inline(always)]
    pub(super) unsafe fn block(self, text: &[u8], at: usize) -> u64 {
        let (mut mask, mut lane) = (0, 0);
        // SAFETY: the caller has the instructions, and a whole load is made only where it fits.
        unsafe {
            if at + 64 <= text.len() {
                while lane < 64 {
                    mask |= self.test(V::load(text, at + lane)).nonzeros().bits() << lane;
                    lane += V::LANES;
                }
                return mask;
            }
            while at + lane < text.len() {
                mask |= self.test(V::load_tail(text, at + lane)).nonzeros().bits() << lane;
                lane += V::LANES;
            }
        }
        mask & low_bits(text.len() - at)
    }
}

struct First<'a>(&'a ByteSet);

impl<V: Vector> Test<V> for Members<V> {
    const STEP: usize = 64;

    #[inline(always)]
    unsafe fn at(&self, text: &[u8], positions: impl Positions) -> V {
        // SAFETY: the caller's contract is the same.
        unsafe { self.test(positions.load(text, 0)) }
    }
}

impl Kernel for First<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], _: usize) -> Option<usize> {
        let found = match text.len() {
            0 => return None,
            // SAFETY: the caller has the instructions, and the test loads only the positions' own bytes.
            len @ overlap::FEWEST.. => unsafe {
                overlap::first_block(&Members::<V>::new(self.0), text, len)
            },
            len => Candidates::among_few(len, |at| self.0.contains(text[at])),
        };
        (found.mask != 0).then(|| found.first())
    }

    fn portable(self, text: &[u8], _: usize) -> Option<usize> {
        text.iter().position(|&byte| self.0.contains(byte))
    }
}

struct Last<'a>(&'a ByteSet);

impl Kernel for Last<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], _: usize) -> Option<usize> {
        // SAFETY: the caller has the instructions, and each whole load is checked to fit.
        unsafe {
            let members = Members::<V>::new(self.0);
            let mut end = text.len();
            while end >= V::LANES {
                end -= V::LANES;
                let found = members.test(V::load(text, end)).nonzeros();
                if found.any() {
                    return Some(end + 63 - found.bits().leading_zeros() as usize);
                }
            }
            let mask = members.test(V::load_tail(text, 0)).nonzeros().bits() & low_bits(end);
            mask.checked_ilog2().map(|lane| lane as usize)
        }
    }

    fn portable(self, text: &[u8], _: usize) -> Option<usize> {
        text.iter().rposition(|&byte| self.0.contains(byte))
    }
}

struct Masks<'a>(&'a ByteSet);

impl Kernel for Masks<'_> {
    type Output = (u64, u64);

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], _: usize) -> (u64, u64) {
        let (mut found, mut high, mut lane) = (0, 0, 0);
        // SAFETY: the caller has the instructions, and a whole load is made only where it fits.
        unsafe {
            let members = Members::<V>::new(self.0);
            if text.len() >= 64 {
                while lane < 64 {
                    let bytes = V::load(text, lane);
                    found |= members.test(bytes).nonzeros().bits() << lane;
                    high |= bytes.and(V::splat(0x80)).nonzeros().bits() << lane;
                    lane += V::LANES;
                }
                return (found, high);
            }
            while lane < text.len() {
                let bytes = V::load_tail(text, lane);
                found |= members.test(bytes).nonzeros().bits() << lane;
                high |= bytes.and(V::splat(0x80)).nonzeros().bits() << lane;
                lane += V::LANES;
            }
        }
        (found & low_bits(text.len()), high & low_bits(text.len()))
    }

    fn portable(self, text: &[u8], _: usize) -> (u64, u64) {
        let block = text[..text.len().min(64)].iter();
        block.rfold((0, 0), |(found, high), &byte| {
            (
                found << 1 | u64::from(self.0.contains(byte)),
                high << 1 | u64::from(byte >> 7),
            )
        })
    }
}

struct Planes;

impl Kernel for Planes {
    type Output = [u64; 4];

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, block: &[u8], _: usize) -> [u64; 4] {
        let (mut planes, mut part) = ([0; 4], 0);
        while part < 4 * 64 {
            let (bit, lane) = (part / 64, part % 64);
            // SAFETY: the caller has the instructions, and the block has 64 bytes.
            let bytes = unsafe { V::load(block, lane).and(V::splat(0x80 >> bit)).nonzeros() };
            planes[bit] |= bytes.bits() << lane;
            part += V::LANES;
        }
        planes
    }

    fn portable(self, block: &[u8], _: usize) -> [u64; 4] {
        const LOWEST: u64 = u64::MAX / 0xFF;
        // Multiplying by this gathers the lowest bits of all bytes in the top one.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        std::array::from_fn(|bit| {
            block.as_chunks().0.iter().rfold(0, |plane, &word| {
                plane << 8
                    | (u64::from_le_bytes(word) >> (7 - bit) & LOWEST).wrapping_mul(GATHER) >> 56
            })
        })
    }
}

/// Finds where a number of bytes of one set stand in a row.
#[derive(Clone, Debug)]
pub(crate) struct RunFinder {
    set: ByteSet,
    length: usize,
    /// Shifting a mask by each of these in turn, and keeping the common bits, leaves the starts of runs.
    shifts: [u32; 5],
}

impl RunFinder {
    /// The longest run that five shifts can find.
    pub const LONGEST: usize = 32;

    /// `length` is from 1 to [`Self::LONGEST`].
    pub fn new(set: ByteSet, length: usize) -> RunFinder {
        let mut covered = 1;
        let shifts = [(); 5].map(|()| {
            let shift = covered.min(length - covered);
            covered += shift;
            shift as u32
        });
        RunFinder {
            set,
            length,
            shifts,
        }
    }

    /// The start of the first run in `text`.
    #[inline]
    pub fn find(&self, simd: Simd, text: &[u8]) -> Option<usize> {
        simd.run(self, text, 0)
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// The positions in a block's mask where a run starts that ends within the block.
    #[inline]
    pub fn starts(&self, mask: u64) -> u64 {
        self.shifts
            .iter()
            .fold(mask, |starts, &shift| starts & starts >> shift)
    }
}

impl Kernel for &RunFinder {
    type Output = Option<usize>;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], _: usize) -> Option<usize> {
        // SAFETY: the caller has the instructions.
        let members = unsafe { Members::<V>::new(&self.set) };
        // How many members the last block ended with. Fewer than `length`, so fewer than a block.
        let mut carried = 0;
        let mut at = 0;
        while at < text.len() {
            // SAFETY: as above.
            let mask = unsafe { members.block(text, at) };
            if carried + mask.trailing_ones() as usize >= self.length {
                return Some(at - carried);
            }
            let starts = self.starts(mask);
            if starts != 0 {
                return Some(at + starts.trailing_zeros() as usize);
            }
            carried = mask.leading_ones() as usize;
            at += 64;
        }
        None
    }

    /// Reads each window from its end, so that a byte outside the set skips all before it.
    fn portable(self, text: &[u8], _: usize) -> Option<usize> {
        let (mut start, mut known) = (0, 0);
        while let Some(unknown) = text.get(known..start + self.length) {
            let Some(gap) = unknown.iter().rposition(|&byte| !self.set.contains(byte)) else {
                return Some(start);
            };
            (start, known) = (known + gap + 1, start + self.length);
        }
        None
    }
}
