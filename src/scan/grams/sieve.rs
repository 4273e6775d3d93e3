//! A Bloom filter that fits in registers, so that the hash kernel can reject sixteen samples at once.
//!
//! Only AVX-512 can look up so many bits in registers.

use crate::scan::{Level, Simd};

/// The samples in one vector.
pub(in crate::scan) const SAMPLES: usize = 16;

/// Mixes the second half of a word into the first.
pub(in crate::scan) const FOLD: u32 = 0xC2B2_AE3D;

/// Each product gives two filters their ten bits.
pub(in crate::scan) const MULTIPLIERS: [u32; 2] = [0x9E37_79B1, 0x85EB_CA77];

/// For each of those two filters, where in the product its cell's number and its bit's number start.
pub(in crate::scan) const FIELDS: [(u32, u32); 2] = [(27, 12), (22, 17)];

/// With so many words about a quarter of all samples pass, and the sieve saves little.
const MOST_WORDS: usize = 1200;

/// The first halves of the samples of one vector must lie within one load.
const LONGEST_STRIDE: usize = 4;

#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(in crate::scan) struct Sieve {
    /// By multiplier and field.
    pub filters: [[[u32; 32]; 2]; 2],
    /// Where in a load each byte of the first half of each sample lies.
    #[cfg_attr(any(not(target_arch = "x86_64"), kleene_portable), allow(dead_code))]
    pub places: [u8; 4 * SAMPLES],
    /// The bits of a sample that count.
    pub mask: u64,
    stride: usize,
}

impl Sieve {
    /// How many bytes are loaded for one vector of samples.
    pub const READ: usize = 4 * SAMPLES + 4;

    /// Whether a sieve is of use for so many words.
    pub fn suits(simd: Simd, words: usize, stride: usize) -> bool {
        simd.level() >= Level::Avx512 && words <= MOST_WORDS && stride <= LONGEST_STRIDE
    }

    pub fn new(words: impl Iterator<Item = u64>, mask: u64, stride: usize) -> Box<Sieve> {
        let mut sieve = Box::new(Sieve {
            filters: [[[0; 32]; 2]; 2],
            places: std::array::from_fn(|byte| (byte / 4 * stride + byte % 4) as u8),
            mask,
            stride,
        });
        for word in words {
            let filters = sieve.filters.as_flattened_mut();
            for (filter, (cell, bit)) in filters.iter_mut().zip(bits(word & mask)) {
                filter[cell] |= bit;
            }
        }
        sieve
    }

    /// What [`Vector::sift`](crate::scan::vector::Vector::sift) computes, one sample at a time.
    pub fn sift(&self, bytes: &[u8]) -> u64 {
        (0..SAMPLES).rfold(0, |passed, sample| {
            let byte = |index| bytes.get(sample * self.stride + index).copied();
            let word = u64::from_le_bytes(std::array::from_fn(|index| byte(index).unwrap_or(0)));
            let mut checks = self
                .filters
                .as_flattened()
                .iter()
                .zip(bits(word & self.mask));
            passed << 1 | u64::from(checks.all(|(filter, (cell, bit))| filter[cell] & bit != 0))
        })
    }
}

/// A word's cell and bit in each filter.
fn bits(word: u64) -> impl Iterator<Item = (usize, u32)> {
    let word = word as u32 ^ ((word >> 32) as u32).wrapping_mul(FOLD);
    MULTIPLIERS.into_iter().flat_map(move |multiplier| {
        let field = move |shift: u32| (word.wrapping_mul(multiplier) >> shift) % 32;
        FIELDS.map(|(cell, bit)| (field(cell) as usize, 1 << field(bit)))
    })
}
