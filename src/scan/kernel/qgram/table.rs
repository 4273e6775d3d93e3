//! The shift-or table, and the loop that runs it over the samples of a text.
//!
//! Vectors hash 64 bytes of text at once. The look-ups are scalar, since a gather is no faster on most CPUs.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use super::QGrams;
use super::shape::{Buckets, CHAIN, Shape};
use crate::scan::arch::EntryPoints;
use crate::scan::needles::word_at;
use crate::scan::{Kernel, Mask, Simd, Vector, low_bits};

/// The samples in so many bytes are looked up without a branch on any of them.
const BLOCK: usize = 64;

/// Hashing a block reads so many bytes.
const READ: usize = BLOCK + 7;

/// For the two halves of a gram.
const MULTIPLIERS: [u32; 2] = [0x9E37_79B1, 0x85EB_CA77];

/// Some consecutive samples, and those of them where a chain may end.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::scan) struct Sampled {
    start: usize,
    /// The sample of the mask's lowest bit. Each further bit is a stride on.
    pub base: usize,
    pub mask: u64,
    /// Where sampling goes on, at most a stride after the last sample.
    pub end: usize,
    /// For each bit of the mask, a byte with the buckets that refuse the sample.
    refusals: [[u8; 4]; BLOCK / 4],
}

impl Sampled {
    /// Keeps what this says about the samples from `at` on. If it starts later, that is nothing.
    #[inline]
    pub fn advance(&mut self, at: usize, stride: usize) {
        if (self.start..self.end).contains(&at) {
            let passed = (at.saturating_sub(self.base) + stride - 1) >> stride.trailing_zeros();
            self.mask &= !low_bits(passed);
        } else {
            (self.mask, self.end) = (0, at);
        }
        self.start = at;
    }

    /// The buckets that may have a chain ending at the sample of this bit.
    #[inline]
    pub(super) fn passing(&self, bit: usize) -> u8 {
        !self.refusals.as_flattened()[bit % BLOCK]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub shape: Shape,
    gram_mask: u64,
    /// Bit `b` of byte `n` is clear if bucket `b` allows the gram `n` samples before the end of a chain.
    /// There are `1 << (32 - shift)` entries, each after four bytes of zeros, and four more end the table.
    /// So a load of eight bytes can shift an entry by where it starts.
    entries: Vec<[u8; 4]>,
    shift: u32,
    /// The entry of a gram that no needle has.
    absent: u32,
    simd: Simd,
}

impl Table {
    pub fn new(shape: Shape, buckets: &Buckets, simd: Simd) -> Table {
        // Before its shorter chains, a bucket allows anything.
        let mut absent = u32::MAX;
        for group in buckets.groups() {
            (group.grams..CHAIN)
                .for_each(|back| absent &= !(u32::from(group.buckets()) << (8 * back)));
        }
        let mut entries = [[0; 4], absent.to_le_bytes()].repeat(buckets.table_len + 1);
        entries.pop();
        Table {
            shape,
            gram_mask: shape.gram_mask(),
            entries,
            shift: 32 - buckets.table_len.ilog2(),
            absent,
            simd,
        }
    }

    /// The place of the gram that a word starts with.
    #[inline]
    pub fn place(&self, word: u64) -> usize {
        let gram = word & self.gram_mask;
        let [low, high] = [gram as u32, (gram >> 32) as u32];
        ((low.wrapping_mul(MULTIPLIERS[0]) ^ high.wrapping_mul(MULTIPLIERS[1])) >> self.shift)
            as usize
    }

    pub fn add(&mut self, gram: u64, bucket: usize, back: usize) {
        let place = self.place(gram);
        self.entries[2 * place + 1][back] &= !(1 << bucket);
    }

    #[inline]
    fn entry(&self, text: &[u8], sample: usize) -> u32 {
        u32::from_le_bytes(self.entries[2 * self.place(word_at(text, sample)) + 1])
    }

    /// What the samples before `at` refuse at it and at those after it, a byte for each.
    #[inline(never)]
    fn carry(&self, text: &[u8], at: usize) -> u32 {
        (1..CHAIN).fold(0, |carry, back| {
            let sample = at.checked_sub(back * self.shape.stride);
            carry | sample.map_or(self.absent, |sample| self.entry(text, sample)) >> (8 * back)
        })
    }
}

impl QGrams {
    /// Goes on from where `sampled` ends, to the first block with candidates before `end`.
    #[inline]
    pub fn refill(&self, text: &[u8], end: usize, sampled: &mut Sampled) {
        let fitting = end.min((text.len() + 1).saturating_sub(self.table.shape.q));
        (sampled.start, sampled.mask) = (sampled.end, 0);
        if sampled.start < fitting {
            let forms = const {
                &[
                    EntryPoints::of::<Stride<1>>(),
                    EntryPoints::of::<Stride<2>>(),
                    EntryPoints::of::<Stride<4>>(),
                ]
            };
            let search = Search {
                filter: self,
                sampled,
            };
            self.table
                .simd
                .enter(&forms[self.table.shape.stride / 2], search, text, fitting);
        }
        sampled.end = if sampled.mask == 0 {
            end
        } else {
            end.min(sampled.base + BLOCK)
        };
    }
}

/// Finds the first block with candidates, among the samples from its start up to the kernel's count.
struct Search<'a> {
    filter: &'a QGrams,
    sampled: &'a mut Sampled,
}

struct Stride<const STRIDE: usize>;

/// Room for a block's bytes, with 16 before them.
type Padded = [u8; 16 + READ.next_multiple_of(16)];

/// Copies what a text has from `base` on, in pieces that overlap so that few branches depend on the length.
#[inline(never)]
fn pad(text: &[u8], base: usize, padded: &mut Padded) {
    let Some(last) = text.len().checked_sub(16) else {
        return padded[16..][..text.len() - base].copy_from_slice(&text[base..]);
    };
    for piece in 0..READ.div_ceil(16) {
        let from = last.min(base + 16 * piece);
        padded[16 + from - base..][..16].copy_from_slice(&text[from..][..16]);
    }
}

/// The places of a block's grams. A vector's 32-bit lanes are four bytes apart, so row `r` has the
/// grams at `r`, `r + 4` and so on.
type Places = [[MaybeUninit<u32>; BLOCK / 4]; 4];

impl Table {
    /// Fills every `STRIDE`th row. Needs `V`'s instructions, and [`READ`] bytes in `block`.
    #[inline(always)]
    unsafe fn hash<V: Vector, const STRIDE: usize>(&self, block: &[u8], places: &mut Places) {
        // SAFETY: the caller has the instructions. The last load ends at `3 + 4 + BLOCK`, and the
        // last store at the end of its row.
        unsafe {
            let masks = [
                V::splat_words(self.gram_mask as u32),
                V::splat_words((self.gram_mask >> 32) as u32),
            ];
            let multipliers = [
                V::splat_words(MULTIPLIERS[0]),
                V::splat_words(MULTIPLIERS[1]),
            ];
            let mut vector = 0;
            while vector < 4 / STRIDE * BLOCK / V::LANES {
                let (row, lane) = (
                    vector % (4 / STRIDE) * STRIDE,
                    vector / (4 / STRIDE) * V::LANES,
                );
                let mut hashes = V::load(block, row + lane)
                    .and(masks[0])
                    .multiply_words(multipliers[0]);
                if self.shape.q > 4 {
                    let high = V::load(block, row + lane + 4).and(masks[1]);
                    hashes = hashes.xor(high.multiply_words(multipliers[1]));
                }
                let to = places[row].as_mut_ptr().add(lane / 4);
                to.cast::<V>()
                    .write_unaligned(hashes.shift_words(self.shift));
                vector += 1;
            }
        }
    }
}

impl<const STRIDE: usize> Kernel<Stride<STRIDE>> for Search<'_> {
    type Output = ();

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], end: usize) {
        let Search { filter, sampled } = self;
        let table = &filter.table;
        let mut base = sampled.start;
        let mut carry = match base {
            0 => table.absent >> 8 | table.absent >> 16 | table.absent >> 24,
            _ => table.carry(text, base),
        };
        let entries = table.entries.as_ptr().cast::<u8>();
        let mut buffers: [Places; 2] = [[[MaybeUninit::uninit(); _]; _]; _];
        let [mut places, mut ahead] = buffers.each_mut();
        let mut hashed = base;
        let mut padded: Padded = [0; _];
        // SAFETY: the caller has the instructions. A block has `READ` bytes, and the rows that are read
        // were filled. The shift leaves each place within the table, where an entry has four bytes
        // on either side.
        unsafe {
            while base < end {
                // Hashing stays a block ahead, so that the look-ups need not wait for it.
                std::mem::swap(&mut places, &mut ahead);
                if hashed < end {
                    let mut block = &text[hashed..];
                    if block.len() < READ {
                        pad(text, hashed, &mut padded);
                        block = &padded[16..];
                    }
                    table.hash::<V, STRIDE>(block, ahead);
                }
                hashed += BLOCK;
                if hashed == base + BLOCK {
                    continue;
                }
                let (mut all, mut four) = (u32::MAX, 0);
                while four < BLOCK / STRIDE / 4 {
                    // The carry joins last, so that no look-up waits for those of earlier samples.
                    let (mut word, mut sample) = (0, 0);
                    while sample < 4 {
                        let offset = (4 * four + sample) * STRIDE;
                        // A plain read would become an extraction from the vector, which costs more.
                        let place = places[offset % 4][offset / 4].as_ptr().read_volatile();
                        let shifted = entries.add(8 * place as usize + 4 - sample);
                        word |= u64::from_le(shifted.cast::<u64>().read_unaligned());
                        sample += 1;
                    }
                    let refusals = carry | word as u32;
                    sampled.refusals[four] = refusals.to_le_bytes();
                    (all, carry, four) = (all & refusals, (word >> 32) as u32, four + 1);
                }
                if all != u32::MAX {
                    let (mut mask, mut lane) = (0, 0);
                    while lane < BLOCK / STRIDE {
                        let passing =
                            V::load(sampled.refusals.as_flattened(), lane).xor(V::splat(0xFF));
                        mask |= passing.nonzeros().bits() << lane;
                        lane += V::LANES;
                    }
                    let samples = (end - base).min(BLOCK).div_ceil(STRIDE);
                    (sampled.base, sampled.mask) = (base, mask & u64::MAX >> (64 - samples));
                    // Leaving the loop and starting it again costs several look-ups in the index.
                    if filter.skip_to_suspect(text, sampled) {
                        return;
                    }
                }
                base += BLOCK;
            }
        }
    }

    fn portable(self, text: &[u8], end: usize) {
        self.one_by_one(text, end);
    }
}

impl Search<'_> {
    #[inline(never)]
    fn one_by_one(self, text: &[u8], end: usize) {
        let Search {
            filter: QGrams { table, .. },
            sampled,
        } = self;
        let mut carry = table.carry(text, sampled.start);
        for base in (sampled.start..end).step_by(BLOCK) {
            let mut mask = 0;
            for (bit, sample) in (base..end.min(base + BLOCK))
                .step_by(table.shape.stride)
                .enumerate()
            {
                carry |= table.entry(text, sample);
                sampled.refusals.as_flattened_mut()[bit] = carry as u8;
                mask |= u64::from(carry as u8 != 0xFF) << bit;
                carry >>= 8;
            }
            if mask != 0 {
                (sampled.base, sampled.mask) = (base, mask);
                return;
            }
        }
    }
}
