//! The shift-or table, and the loop that runs it over the samples of a text.
//!
//! Vectors hash a batch of text. The look-ups are scalar, since a gather is no faster on most CPUs. The
//! vector loop takes words to be little-endian, as they are on every target that has a vector type.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use super::QGrams;
use super::sampled::{BLOCK, Batch, LARGEST_BATCH, Sampled};
use super::shape::{Buckets, CHAIN, Shape};
use crate::scan::arch::EntryPoints;
use crate::scan::needles::word_at;
use crate::scan::{Kernel, Mask, Simd, Vector};

/// Hashing a block reads so many bytes.
const READ: usize = BLOCK + 7;

/// For the two halves of a gram.
const MULTIPLIERS: [u32; 2] = [0x9E37_79B1, 0x85EB_CA77];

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
    /// Goes on from where `sampled` ends, to the first batch with samples that remain before `end`.
    #[inline]
    pub fn refill(&self, text: &[u8], end: usize, sampled: &mut Sampled) {
        let fitting = end.min((text.len() + 1).saturating_sub(self.table.shape.q));
        sampled.extend_to(end);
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
    }
}

/// Finds the first batch of which any remain, among the samples from its start up to the kernel's count.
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

/// The places of a batch's grams, in bytes and in pairs. A vector's 32-bit lanes are four bytes apart, so
/// row `r` has the grams at `r`, `r + 4` and so on.
#[repr(align(64))]
struct Places([[MaybeUninit<u64>; LARGEST_BATCH / 8]; 4]);

impl Table {
    /// Fills every `STRIDE`th row for the block that lies `distance` bytes into its batch. Needs `V`'s
    /// instructions, and [`READ`] bytes in `block`.
    #[inline(always)]
    unsafe fn hash<V: Vector, const STRIDE: usize>(
        &self,
        block: &[u8],
        distance: usize,
        places: &mut Places,
    ) {
        // SAFETY: the caller has the instructions. The last load ends at `3 + 4 + BLOCK`, and the
        // last store at most at the end of its row.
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
                let to = places.0[row].as_mut_ptr().add((distance + lane) / 8);
                let offsets = hashes.shift_words(self.shift - 3).and(V::splat_words(!7));
                to.cast::<V>().write_unaligned(offsets);
                vector += 1;
            }
        }
    }

    /// What the samples from `8 * eight` on refuse, a byte for each: among those eight, and at the
    /// samples after them. Their places must be filled.
    #[inline(always)]
    unsafe fn look_up<const STRIDE: usize>(&self, places: &Places, eight: usize) -> (u64, u64) {
        let entries = self.entries.as_ptr().cast::<u8>();
        let (mut words, mut sample) = ([0; 2], 0);
        while sample < 8 {
            let offset = sample * STRIDE;
            // SAFETY: the caller has filled the place. The shift leaves it within the table, where an
            // entry has four bytes on either side.
            unsafe {
                // Loads are what the loop waits for, so each fetches two places.
                let pair = places.0[offset % 4].get_unchecked(eight * STRIDE + offset / 8);
                let place = (pair.assume_init() >> (offset / 4 % 2 * 32)) as u32 as usize;
                let shifted = entries.add(place + 4 - sample % 4);
                words[sample / 4] |= shifted.cast::<u64>().read_unaligned();
            }
            sample += 1;
        }
        (words[0] | words[1] << 32, words[1] >> 32)
    }
}

impl<const STRIDE: usize> Kernel<Stride<STRIDE>> for Search<'_> {
    type Output = ();

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], end: usize) {
        let Search { filter, sampled } = self;
        let table = &filter.table;
        let mut base = sampled.start;
        let mut carry = u64::from(match base {
            0 => table.absent >> 8 | table.absent >> 16 | table.absent >> 24,
            _ => table.carry(text, base),
        });
        let mut places = Places([[MaybeUninit::uninit(); _]; _]);
        let mut padded: Padded = [0; _];
        let mut refusals = [MaybeUninit::<u64>::uninit(); LARGEST_BATCH / 8 + 8];
        let refusals = refusals.as_mut_ptr().cast::<u64>();
        let mut passing = [MaybeUninit::<(usize, u64)>::uninit(); LARGEST_BATCH / 64];
        // SAFETY: the caller has the instructions, and a block has `READ` bytes. Only samples of hashed
        // blocks are looked up. The refusals are filled up to 64 past the last before any is read.
        unsafe {
            while base < end {
                let (len, mut hashed) = (sampled.batch_len().min(end - base), 0);
                while hashed < len {
                    let mut block = &text[base + hashed..];
                    if block.len() < READ {
                        pad(text, base + hashed, &mut padded);
                        block = &padded[16..];
                    }
                    table.hash::<V, STRIDE>(block, hashed, &mut places);
                    V::prefetch(text, base + hashed + LARGEST_BATCH);
                    hashed += BLOCK;
                }
                let (mut all, mut eight) = (u64::MAX, 0);
                while eight < len.div_ceil(32) * 4 / STRIDE {
                    let (refused, later) = table.look_up::<STRIDE>(&places, eight);
                    refusals.add(eight).write(refused | carry);
                    (all, carry, eight) = (all & (refused | carry), later, eight + 1);
                }
                let (first, count) = (base, len.div_ceil(STRIDE));
                base += len;
                if all == u64::MAX {
                    sampled.grow();
                    continue;
                }
                refusals.cast::<u8>().add(count).write_bytes(0xFF, 64);
                let refusals = std::slice::from_raw_parts(refusals.cast(), count + 64);
                let (mut number, mut runs) = (0, 0);
                while number < count {
                    let (mut mask, mut lane) = (0, 0);
                    while lane < 64 {
                        let buckets = V::load(refusals, number + lane).xor(V::splat(0xFF));
                        mask |= buckets.nonzeros().bits() << lane;
                        lane += V::LANES;
                    }
                    passing[runs].write((number, mask));
                    (number, runs) = (number + 64, runs + usize::from(mask != 0));
                }
                let batch = Batch {
                    base: first,
                    refusals: &refusals[..count],
                    passing: std::slice::from_raw_parts(passing.as_ptr().cast(), runs),
                };
                if filter.sift(text, &batch, sampled) {
                    return;
                }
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
        let Search { filter, sampled } = self;
        let (table, stride) = (&filter.table, filter.table.shape.stride);
        let mut carry = table.carry(text, sampled.start);
        for base in (sampled.start..end).step_by(BLOCK) {
            let (mut refusals, mut mask) = ([0; BLOCK], 0);
            let count = (end - base).min(BLOCK).div_ceil(stride);
            for (number, refused) in refusals[..count].iter_mut().enumerate() {
                carry |= table.entry(text, base + number * stride);
                *refused = carry as u8;
                mask |= u64::from(*refused != 0xFF) << number;
                carry >>= 8;
            }
            let batch = Batch {
                base,
                refusals: &refusals[..count],
                passing: &[(0, mask)],
            };
            if mask != 0 && filter.sift(text, &batch, sampled) {
                return;
            }
        }
    }
}
