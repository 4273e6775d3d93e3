//! [`Vector`] for AVX-512 with VBMI.

// Each method's whole body rests on the one contract that `Vector` states.
#![allow(unsafe_op_in_unsafe_fn)]

use std::arch::x86_64::*;

use super::{Kernel, Lookup, Vector, low_bits};

/// Given that AVX2 is.
pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi")
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512vbmi")]
pub(super) unsafe fn run<K: Kernel<F>, F>(kernel: K, text: &[u8], count: usize) -> K::Output {
    kernel.vector::<__m512i>(text, count)
}

impl Vector for __m512i {
    const LANES: usize = 64;

    type Mask = u64;

    #[inline(always)]
    unsafe fn load(text: &[u8], at: usize) -> Self {
        debug_assert!(at + Self::LANES <= text.len());
        _mm512_loadu_si512(text.as_ptr().add(at).cast())
    }

    /// AVX-512, unlike AVX2, promises that a lane which is masked out never faults.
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
    unsafe fn equals(self, other: Self) -> Self {
        _mm512_movm_epi8(_mm512_cmpeq_epi8_mask(self, other))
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
    unsafe fn splat_words(word: u32) -> Self {
        _mm512_set1_epi32(word as i32)
    }

    #[inline(always)]
    unsafe fn multiply_words(self, other: Self) -> Self {
        _mm512_mullo_epi32(self, other)
    }

    #[inline(always)]
    unsafe fn shift_words(self, bits: u32) -> Self {
        _mm512_srlv_epi32(self, Self::splat_words(bits))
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
    unsafe fn prefetch(text: &[u8], at: usize) {
        _mm_prefetch(text.as_ptr().wrapping_add(at).cast(), _MM_HINT_T0);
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
}
