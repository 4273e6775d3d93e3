//! [`Vector`] for AVX2 and for AVX-512 with VBMI.

#![allow(unsafe_code)]
// Each method's whole body rests on the one contract that `Vector` states.
#![allow(unsafe_op_in_unsafe_fn)]

use std::arch::x86_64::*;

use super::grams::sieve::{FIELDS, FOLD, MULTIPLIERS, Sieve};
use super::vector::{Kernel, Level, Lookup, Vector, low_bits};

pub(super) fn best_level() -> Level {
    let avx2 = is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt");
    let avx512 = is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi");
    match (avx2, avx512) {
        (true, true) => Level::Avx512,
        (true, false) => Level::Avx2,
        (false, _) => Level::Portable,
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) unsafe fn with_avx2<K: Kernel>(data: &K::Data, text: &[u8], count: usize) -> K::Output {
    K::vector::<__m256i>(data, text, count)
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512vbmi")]
pub(super) unsafe fn with_avx512<K: Kernel>(
    data: &K::Data,
    text: &[u8],
    count: usize,
) -> K::Output {
    K::vector::<__m512i>(data, text, count)
}

/// Fewer than four bytes, as the end of a word.
#[inline(always)]
fn last_of_few(text: &[u8]) -> u32 {
    match *text {
        [a] => u32::from_le_bytes([0, 0, 0, a]),
        [a, b] => u32::from_le_bytes([0, 0, a, b]),
        [a, b, c] => u32::from_le_bytes([0, a, b, c]),
        _ => 0,
    }
}

impl Vector for __m256i {
    const LANES: usize = 32;

    #[inline(always)]
    unsafe fn load(text: &[u8], at: usize) -> Self {
        debug_assert!(at + Self::LANES <= text.len());
        _mm256_loadu_si256(text.as_ptr().add(at).cast())
    }

    /// AVX2 masks loads by words of four bytes. The odd bytes come from the text's last word.
    #[inline(always)]
    unsafe fn load_tail(text: &[u8], at: usize) -> Self {
        let left = (text.len() as isize - at as isize).min(Self::LANES as isize) as i32;
        let last = match text.last_chunk() {
            Some(&last) => u32::from_le_bytes(last),
            None => last_of_few(text),
        };
        let odd = (last >> (left.wrapping_mul(-8) & 24)) as i32;
        let whole = _mm256_cmpgt_epi32(
            _mm256_set1_epi32(left),
            _mm256_setr_epi32(3, 7, 11, 15, 19, 23, 27, 31),
        );
        let words = _mm256_maskload_epi32(text.as_ptr().wrapping_add(at).cast(), whole);
        _mm256_blendv_epi8(_mm256_set1_epi32(odd), words, whole)
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        _mm256_set1_epi8(byte as i8)
    }

    #[inline(always)]
    unsafe fn table(bytes: &[u8; 16]) -> Self {
        _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes.as_ptr().cast()))
    }

    #[inline(always)]
    unsafe fn and(self, other: Self) -> Self {
        _mm256_and_si256(self, other)
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        _mm256_or_si256(self, other)
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        _mm256_xor_si256(self, other)
    }

    #[inline(always)]
    unsafe fn min(self, other: Self) -> Self {
        _mm256_min_epu8(self, other)
    }

    #[inline(always)]
    unsafe fn prefetch(text: &[u8], at: usize) {
        _mm_prefetch(text.as_ptr().wrapping_add(at).cast(), _MM_HINT_T0);
    }

    #[inline(always)]
    unsafe fn high_nibbles(self) -> Self {
        _mm256_srli_epi16(self, 4).and(Self::splat(15))
    }

    #[inline(always)]
    unsafe fn shuffle(self, indices: Self) -> Self {
        _mm256_shuffle_epi8(self, indices)
    }

    #[inline(always)]
    unsafe fn zeros(self) -> u64 {
        u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(self, _mm256_setzero_si256())) as u32)
    }
}

/// The bits of `mask` in the four bytes at each of a sieve's samples from `at` on.
#[inline(always)]
unsafe fn half_words<const TAIL: bool>(
    sieve: &Sieve,
    text: &[u8],
    at: usize,
    mask: u32,
) -> __m512i {
    let bytes = if TAIL {
        __m512i::load_tail(text, at)
    } else {
        __m512i::load(text, at)
    };
    _mm512_permutexvar_epi8(__m512i::load(&sieve.places, 0), bytes)
        .and(_mm512_set1_epi32(mask as i32))
}

impl Vector for __m512i {
    const LANES: usize = 64;

    #[inline(always)]
    unsafe fn load(text: &[u8], at: usize) -> Self {
        debug_assert!(at + Self::LANES <= text.len());
        _mm512_loadu_si512(text.as_ptr().add(at).cast())
    }

    #[inline(always)]
    unsafe fn load_tail(text: &[u8], at: usize) -> Self {
        _mm512_maskz_loadu_epi8(
            low_bits(text.len().saturating_sub(at)),
            text.as_ptr().wrapping_add(at).cast(),
        )
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        _mm512_set1_epi8(byte as i8)
    }

    #[inline(always)]
    unsafe fn table(bytes: &[u8; 16]) -> Self {
        _mm512_broadcast_i32x4(_mm_loadu_si128(bytes.as_ptr().cast()))
    }

    #[inline(always)]
    unsafe fn and(self, other: Self) -> Self {
        _mm512_and_si512(self, other)
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        _mm512_or_si512(self, other)
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        _mm512_xor_si512(self, other)
    }

    #[inline(always)]
    unsafe fn min(self, other: Self) -> Self {
        _mm512_min_epu8(self, other)
    }

    #[inline(always)]
    unsafe fn prefetch(text: &[u8], at: usize) {
        _mm_prefetch(text.as_ptr().wrapping_add(at).cast(), _MM_HINT_T0);
    }

    #[inline(always)]
    unsafe fn high_nibbles(self) -> Self {
        _mm512_srli_epi16(self, 4).and(Self::splat(15))
    }

    #[inline(always)]
    unsafe fn shuffle(self, indices: Self) -> Self {
        _mm512_shuffle_epi8(self, indices)
    }

    #[inline(always)]
    unsafe fn zeros(self) -> u64 {
        _mm512_testn_epi8_mask(self, self)
    }

    #[inline(always)]
    unsafe fn nonzeros(self) -> u64 {
        _mm512_test_epi8_mask(self, self)
    }

    #[inline(always)]
    unsafe fn load_lookup(lookup: &Lookup) -> [Self; 2] {
        [
            Self::load(&lookup.folded, 0),
            Self::load(&lookup.folded, 64),
        ]
    }

    #[inline(always)]
    unsafe fn look_up(self, [first, second]: [Self; 2]) -> Self {
        _mm512_permutex2var_epi8(first, self, second)
    }

    #[inline(always)]
    unsafe fn sift<const TAIL: bool>(sieve: &Sieve, text: &[u8], at: usize) -> u64 {
        let mut words = half_words::<TAIL>(sieve, text, at, sieve.mask as u32);
        if sieve.mask >> 32 != 0 {
            let second = half_words::<TAIL>(sieve, text, at + 4, (sieve.mask >> 32) as u32);
            words = words.xor(_mm512_mullo_epi32(second, _mm512_set1_epi32(FOLD as i32)));
        }
        let mut passed = _mm512_set1_epi32(1);
        for (multiplier, filters) in MULTIPLIERS.into_iter().zip(&sieve.filters) {
            let product = _mm512_mullo_epi32(words, _mm512_set1_epi32(multiplier as i32));
            for ((cell, bit), filter) in FIELDS.into_iter().zip(filters) {
                // Both the permutation and the rotation heed the five low bits alone.
                let cells = _mm512_permutex2var_epi32(
                    _mm512_loadu_si512(filter.as_ptr().cast()),
                    _mm512_srlv_epi32(product, _mm512_set1_epi32(cell as i32)),
                    _mm512_loadu_si512(filter[16..].as_ptr().cast()),
                );
                let bits = _mm512_srlv_epi32(product, _mm512_set1_epi32(bit as i32));
                passed = passed.and(_mm512_rorv_epi32(cells, bits));
            }
        }
        _mm512_test_epi32_mask(passed, passed).into()
    }
}
