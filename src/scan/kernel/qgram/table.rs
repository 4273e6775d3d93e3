//! A bit for each word that was entered, and the loops that ask it about the samples of a text.

#![allow(unsafe_code)]

use super::words::{Shape, Word};
use crate::scan::Candidates;
use crate::scan::arch::{Entries, Kernel, Simd, Vector};
use crate::scan::needles::word_at;

/// The table's size, in bits for each word entered. More reject better, until they outgrow the cache.
const BITS_PER_WORD: usize = 64;
const SMALL_TABLE_BITS: usize = 1 << 20;
const MOST_TABLE_BITS: usize = 1 << 26;

/// So many samples are probed without a branch on any of them.
const BLOCK: usize = 64;

/// So many of them share a check of the bounds.
const GROUP: usize = 8;

/// Some consecutive samples, and those of them that the table has.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::scan) struct Sampled {
    start: usize,
    /// The sample of the mask's lowest bit. Each further bit is a stride on.
    pub base: usize,
    pub mask: u64,
    /// Where sampling goes on, at most a stride after the last sample.
    pub end: usize,
}

impl Sampled {
    /// No samples yet, with the next at `at`.
    #[inline(always)]
    pub fn before(at: usize) -> Sampled {
        Sampled {
            end: at,
            ..Sampled::default()
        }
    }

    /// What this says about the samples from `at` on, if it starts no later.
    #[inline(always)]
    pub fn since(self, at: usize, stride: usize) -> Option<Sampled> {
        (self.start..self.end).contains(&at).then(|| {
            let passed = (at.saturating_sub(self.base) as u32).div_ceil(stride as u32);
            Sampled {
                mask: self.mask & u64::MAX.unbounded_shl(passed),
                ..self
            }
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub shape: Shape,
    /// Its length is `1 << (64 - shift)`.
    cells: Vec<u64>,
    shift: u32,
    simd: Simd,
}

impl Table {
    pub fn new(shape: Shape, words: &[Word], simd: Simd) -> Table {
        let bits = words.len() * BITS_PER_WORD;
        let bits = bits.max(SMALL_TABLE_BITS.min(8 * bits));
        let len = bits.next_power_of_two().clamp(1 << 12, MOST_TABLE_BITS) / 64;
        let (mut cells, shift) = (vec![0; len], 64 - len.ilog2());
        for word in words {
            let hash = shape.hash(word.bytes);
            cells[(hash >> shift) as usize] |= 1 << bit_of(hash);
        }
        Table {
            shape,
            cells,
            shift,
            simd,
        }
    }

    #[inline(always)]
    pub fn next(&self, text: &[u8], at: usize, end: usize) -> Sampled {
        let fitting = (text.len() + 1).saturating_sub(self.shape.width);
        let Candidates { base, mask } = match end.min(fitting).saturating_sub(at) {
            0 => Candidates::default(),
            count => {
                let forms = const {
                    &[
                        Entries::of::<Probing<ANY_STRIDE>>(),
                        Entries::of::<Probing<1>>(),
                        Entries::of::<Probing<2>>(),
                    ]
                };
                self.simd.enter(
                    forms.get(self.shape.stride).unwrap_or(&forms[0]),
                    self,
                    &text[at..],
                    count,
                )
            }
        };
        Sampled {
            start: at,
            base: at + base,
            mask,
            end: match mask {
                0 => end,
                _ => end.min(at + base + BLOCK * self.shape.stride),
            },
        }
    }

    /// 1 if the table has the word, or else 0.
    #[inline(always)]
    fn probe(&self, word: u64) -> u64 {
        let hash = self.shape.hash(word);
        // SAFETY: the shift leaves an index below the table's length.
        let cell = unsafe { self.cells.get_unchecked((hash >> self.shift) as usize) };
        cell >> bit_of(hash) & 1
    }
}

#[inline(always)]
fn bit_of(hash: u64) -> u64 {
    hash.rotate_right(36) % 64
}

/// The kernel that probes every sample. It uses no vectors, but gains from the shifts that come with
/// them, and from a constant stride.
struct Probing<const STRIDE: usize>;

const ANY_STRIDE: usize = 0;

impl<const STRIDE: usize> Kernel<Probing<STRIDE>> for &Table {
    type Output = Candidates;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], count: usize) -> Candidates {
        Kernel::<Probing<STRIDE>>::portable(self, text, count)
    }

    #[inline(always)]
    fn portable(self, text: &[u8], count: usize) -> Candidates {
        let stride = match STRIDE {
            ANY_STRIDE => self.shape.stride,
            constant => constant,
        };
        // A group that starts before here is wanted whole, and its last word fits.
        let whole = (text.len() + 1).saturating_sub(8).min(count);
        let whole = whole.saturating_sub((GROUP - 1) * stride);
        let (mut at, mut taken, mut mask) = (0, 0, 0);
        while at < whole {
            let mut hits = 0;
            for sample in (0..GROUP).rev() {
                // SAFETY: the group starts before `whole`.
                let word = unsafe {
                    let word = text.as_ptr().add(at + sample * stride);
                    word.cast::<u64>().read_unaligned()
                };
                hits = 2 * hits + self.probe(u64::from_le(word));
            }
            mask |= hits << taken;
            (at, taken) = (at + GROUP * stride, (taken + GROUP) % BLOCK);
            if taken == 0 && mask != 0 {
                let base = at - BLOCK * stride;
                return Candidates { base, mask };
            }
        }
        let last = text.len().saturating_sub(8);
        while at < count && (taken < BLOCK || mask == 0) {
            // A word that runs past the end is the last one, shifted.
            let word = word_at(text, at.min(last)) >> (8 * at.saturating_sub(last));
            taken %= BLOCK;
            mask |= self.probe(word) << taken;
            (at, taken) = (at + stride, taken + 1);
        }
        let base = at - taken * stride;
        Candidates { base, mask }
    }
}
