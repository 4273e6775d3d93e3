//! [`Vector`] for AVX2.

// Each method's whole body rests on the one contract that `Vector` states.
#![allow(unsafe_op_in_unsafe_fn)]

use std::arch::x86_64::*;

use super::vector::{SLIDE, last_load, short_words};
use super::{Kernel, Vector};

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) unsafe fn run<K: Kernel<F>, F>(kernel: K, text: &[u8], count: usize) -> K::Output {
    kernel.vector::<__m256i>(text, count)
}

impl Vector for __m256i {
    const LANES: usize = 32;

    type Mask = u64;

    #[inline(always)]
    unsafe fn load(text: &[u8], at: usize) -> Self {
        debug_assert!(at + Self::LANES <= text.len());
        _mm256_loadu_si256(text.as_ptr().add(at).cast())
    }

    /// AVX2's masked load may fault on a lane that is masked out, so each half is loaded whole and slid.
    #[inline(always)]
    unsafe fn load_tail(text: &[u8], at: usize) -> Self {
        if text.len() < 16 {
            let bytes =
                __m128i::from_words(short_words(text)).shuffle(__m128i::load(&SLIDE, at % 16));
            return _mm256_zextsi128_si256(bytes);
        }
        let (low, high) = (last_load(text, at), last_load(text, at + 16));
        let bytes = _mm256_setr_m128i(__m128i::load(text, low.0), __m128i::load(text, high.0));
        bytes.shuffle(_mm256_setr_m128i(
            __m128i::load(&SLIDE, low.1),
            __m128i::load(&SLIDE, high.1),
        ))
    }

    #[inline(always)]
    unsafe fn load_pieces(text: &[u8], [low, high]: [usize; 2]) -> Self {
        _mm256_setr_m128i(__m128i::load(text, low), __m128i::load(text, high))
    }

    #[inline(always)]
    unsafe fn from_words(words: [u32; 4]) -> Self {
        _mm256_zextsi128_si256(__m128i::from_words(words))
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        _mm256_set1_epi8(byte as i8)
    }

    #[inline(always)]
    unsafe fn table(bytes: &[u8; 16]) -> Self {
        _mm256_broadcastsi128_si256(__m128i::load(bytes, 0))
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
    unsafe fn equals(self, other: Self) -> Self {
        _mm256_cmpeq_epi8(self, other)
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
    unsafe fn splat_words(word: u32) -> Self {
        _mm256_set1_epi32(word as i32)
    }

    #[inline(always)]
    unsafe fn multiply_words(self, other: Self) -> Self {
        _mm256_mullo_epi32(self, other)
    }

    #[inline(always)]
    unsafe fn shift_words(self, bits: u32) -> Self {
        _mm256_srlv_epi32(self, Self::splat_words(bits))
    }

    #[inline(always)]
    unsafe fn zeros(self) -> u64 {
        u64::from(_mm256_movemask_epi8(self.equals(Self::splat(0))) as u32)
    }

    #[inline(always)]
    unsafe fn nonzeros(self) -> u64 {
        self.zeros() ^ 0xFFFF_FFFF
    }

    #[inline(always)]
    unsafe fn prefetch(text: &[u8], at: usize) {
        _mm_prefetch(text.as_ptr().wrapping_add(at).cast(), _MM_HINT_T0);
    }
}
