//! The class kernel: a set of bytes as a bit mask for each block of text.
//!
//! It finds the first member, the first run of some length, or gives the mask itself.

#![allow(unsafe_code)]

use super::ByteSet;
use super::vector::{Kernel, Simd, Vector, low_bits};

impl Simd {
    /// The position of the first byte of `text` that is in `set`.
    #[inline(always)]
    pub fn find(self, set: &ByteSet, text: &[u8]) -> Option<usize> {
        let near = self
            .entry::<Near>()
            .run(set, &text[..text.len().min(64)], 0);
        if near.is_some() || text.len() <= 64 {
            return near;
        }
        self.entry::<Far>().run(set, text, 0)
    }

    /// The position of the last byte of `text` that is in `set`.
    #[inline(always)]
    pub fn rfind(self, set: &ByteSet, text: &[u8]) -> Option<usize> {
        self.entry::<FromEnd>().run(set, text, 0)
    }

    /// A bit for each of the first 64 bytes of `text` that is in `set`, and one for each that is not ASCII.
    #[inline(always)]
    pub fn masks(self, set: &ByteSet, text: &[u8]) -> (u64, u64) {
        self.entry::<Masks>().run(set, text, 0)
    }
}

#[derive(Clone, Copy)]
struct Members<V> {
    ascii: V,
    high: V,
    bits: V,
}

impl<V: Vector> Members<V> {
    #[inline(always)]
    unsafe fn new(set: &ByteSet) -> Members<V> {
        const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
        let (halves, _) = set.0.as_chunks();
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
    unsafe fn test(self, bytes: V) -> V {
        // SAFETY: the caller has the instructions.
        unsafe {
            let entries = self
                .ascii
                .shuffle(bytes)
                .or(self.high.shuffle(bytes.xor(V::splat(0x80))));
            entries.and(self.bits.shuffle(bytes.high_nibbles()))
        }
    }

    /// The members among the 64 bytes from `at`, as far as the text goes.
    #[inline(always)]
    unsafe fn block(self, text: &[u8], at: usize) -> u64 {
        let mut mask = 0;
        // SAFETY: the caller has the instructions, and a whole load is made only where it fits.
        unsafe {
            if at + 64 <= text.len() {
                for part in 0..64 / V::LANES {
                    let part = part * V::LANES;
                    mask |= self.test(V::load(text, at + part)).nonzeros() << part;
                }
                return mask;
            }
            for part in 0..64 / V::LANES {
                let part = part * V::LANES;
                mask |= self.test(V::load_tail(text, at + part)).nonzeros() << part;
            }
        }
        mask & low_bits(text.len() - at)
    }
}

fn portable_block(set: &ByteSet, text: &[u8], at: usize) -> u64 {
    let block = &text[at..text.len().min(at + 64)];
    block
        .iter()
        .rfold(0, |mask, &byte| mask << 1 | u64::from(set.contains(byte)))
}

/// Finds the first member in a text of at most 64 bytes. Most runs end that soon.
struct Near;

impl Kernel for Near {
    type Data = ByteSet;
    type Output = Option<usize>;

    #[inline(always)]
    unsafe fn vector<V: Vector>(set: &ByteSet, text: &[u8], _: usize) -> Option<usize> {
        // SAFETY: the caller has the instructions, and each whole load is checked to fit.
        let mask = unsafe {
            let members = Members::<V>::new(set);
            match text.len().checked_sub(V::LANES) {
                Some(last) => {
                    members.test(V::load(text, 0)).nonzeros()
                        | members.test(V::load(text, last)).nonzeros() << (last % 64)
                }
                None => members.test(V::load_tail(text, 0)).nonzeros(),
            }
        };
        Some(mask.trailing_zeros() as usize).filter(|&at| at < text.len())
    }

    fn portable(set: &ByteSet, text: &[u8], _: usize) -> Option<usize> {
        let mut members = set.iter();
        match (
            members.next(),
            members.next(),
            members.next(),
            members.next(),
        ) {
            (None, ..) => None,
            (Some(a), None, ..) => memchr::memchr(a, text),
            (Some(a), Some(b), None, _) => memchr::memchr2(a, b, text),
            (Some(a), Some(b), Some(c), None) => memchr::memchr3(a, b, c, text),
            _ => text.iter().position(|&byte| set.contains(byte)),
        }
    }
}

/// Finds the first member in a text of more than 64 bytes, whose first 64 hold none.
struct Far;

/// Moves on from `at` by groups of four vectors that hold none of `bytes`.
#[inline(always)]
unsafe fn pass_bytes<V: Vector, const N: usize>(
    bytes: [u8; N],
    text: &[u8],
    mut at: usize,
) -> usize {
    // SAFETY: the caller has the instructions, and each load is checked to fit.
    unsafe {
        while at + 4 * V::LANES <= text.len() {
            let mut least = [V::splat(1); 4];
            for (part, least) in least.iter_mut().enumerate() {
                let vector = V::load(text, at + part * V::LANES);
                *least = vector.xor(V::splat(bytes[0]));
                for &byte in &bytes[1..] {
                    *least = least.min(vector.xor(V::splat(byte)));
                }
            }
            if least[0].min(least[1]).min(least[2].min(least[3])).zeros() != 0 {
                break;
            }
            at += 4 * V::LANES;
        }
    }
    at
}

impl Kernel for Far {
    type Data = ByteSet;
    type Output = Option<usize>;

    #[inline(always)]
    unsafe fn vector<V: Vector>(set: &ByteSet, text: &[u8], _: usize) -> Option<usize> {
        assert!(text.len() > 64);
        // SAFETY: the caller has the instructions, and each load is checked to fit.
        unsafe {
            let members = Members::<V>::new(set);
            let mut at = 64 - text.as_ptr().addr() % V::LANES;
            let mut passed = false;
            while at + 64 <= text.len() {
                let mask = members.block(text, at);
                if mask != 0 {
                    return Some(at + mask.trailing_zeros() as usize);
                }
                at += 64;
                // One or two bytes, such as the end of a line, need no lookup.
                if at > 128 && !std::mem::replace(&mut passed, true) && set.len() <= 2 {
                    let mut bytes = set.iter();
                    at = match (bytes.next()?, bytes.next()) {
                        (a, None) => pass_bytes::<V, 1>([a], text, at),
                        (a, Some(b)) => pass_bytes::<V, 2>([a, b], text, at),
                    };
                }
            }
            // This may overlap what was read already, which holds no member.
            let last = text.len() - 64;
            Some(last + members.block(text, last).trailing_zeros() as usize)
                .filter(|&at| at < text.len())
        }
    }

    fn portable(set: &ByteSet, text: &[u8], _: usize) -> Option<usize> {
        Some(64 + Near::portable(set, &text[64..], 0)?)
    }
}

struct FromEnd;

impl Kernel for FromEnd {
    type Data = ByteSet;
    type Output = Option<usize>;

    #[inline(always)]
    unsafe fn vector<V: Vector>(set: &Self::Data, text: &[u8], _: usize) -> Option<usize> {
        // SAFETY: the caller has the instructions, and each whole load is checked to fit.
        unsafe {
            let members = Members::<V>::new(set);
            let mut end = text.len();
            while end >= V::LANES {
                end -= V::LANES;
                if let Some(lane) = members.test(V::load(text, end)).nonzeros().checked_ilog2() {
                    return Some(end + lane as usize);
                }
            }
            let mask = members.test(V::load_tail(text, 0)).nonzeros() & low_bits(end);
            mask.checked_ilog2().map(|lane| lane as usize)
        }
    }

    fn portable(set: &Self::Data, text: &[u8], _: usize) -> Option<usize> {
        text.iter().rposition(|&byte| set.contains(byte))
    }
}

struct Masks;

impl Kernel for Masks {
    type Data = ByteSet;
    type Output = (u64, u64);

    #[inline(always)]
    unsafe fn vector<V: Vector>(set: &Self::Data, text: &[u8], _: usize) -> (u64, u64) {
        let (mut members, mut high) = (0, 0);
        // SAFETY: the caller has the instructions, and a whole load is made only where it fits.
        unsafe {
            let lookup = Members::<V>::new(set);
            for part in 0..64 / V::LANES {
                let part = part * V::LANES;
                let bytes = if text.len() >= 64 {
                    V::load(text, part)
                } else {
                    V::load_tail(text, part)
                };
                members |= lookup.test(bytes).nonzeros() << part;
                high |= bytes.and(V::splat(0x80)).nonzeros() << part;
            }
        }
        (members & low_bits(text.len()), high & low_bits(text.len()))
    }

    fn portable(set: &Self::Data, text: &[u8], _: usize) -> (u64, u64) {
        let ascii = text[..text.len().min(64)].is_ascii();
        (
            portable_block(set, text, 0),
            if ascii {
                0
            } else {
                portable_block(&ByteSet::HIGH, text, 0)
            },
        )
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
    #[inline(always)]
    pub fn find(&self, simd: Simd, text: &[u8]) -> Option<usize> {
        simd.entry::<RunFinder>().run(self, text, 0)
    }

    pub(super) fn length(&self) -> usize {
        self.length
    }

    /// The positions in a block's mask where a run starts that ends within the block.
    #[inline(always)]
    pub fn starts(&self, mask: u64) -> u64 {
        self.shifts
            .iter()
            .fold(mask, |starts, &shift| starts & starts >> shift)
    }
}

impl Kernel for RunFinder {
    type Data = RunFinder;
    type Output = Option<usize>;

    #[inline(always)]
    unsafe fn vector<V: Vector>(finder: &Self::Data, text: &[u8], _: usize) -> Option<usize> {
        // SAFETY: the caller has the instructions.
        let members = unsafe { Members::<V>::new(&finder.set) };
        // How many members the last block ended with. Fewer than `length`, so fewer than a block.
        let mut carried = 0;
        let mut at = 0;
        while at < text.len() {
            // SAFETY: as above.
            let mask = unsafe { members.block(text, at) };
            if carried + mask.trailing_ones() as usize >= finder.length {
                return Some(at - carried);
            }
            let starts = finder.starts(mask);
            if starts != 0 {
                return Some(at + starts.trailing_zeros() as usize);
            }
            carried = mask.leading_ones() as usize;
            at += 64;
        }
        None
    }

    /// Reads each window from its end, so that a byte outside the set skips all before it.
    fn portable(finder: &Self::Data, text: &[u8], _: usize) -> Option<usize> {
        let (mut start, mut known) = (0, 0);
        while let Some(unknown) = text.get(known..start + finder.length) {
            let Some(gap) = unknown.iter().rposition(|&byte| !finder.set.contains(byte)) else {
                return Some(start);
            };
            (start, known) = (known + gap + 1, start + finder.length);
        }
        None
    }
}
