//! [`Vector`] for SSSE3, the first x86 instruction set with a byte shuffle.

// Each method's whole body rests on the one contract that `Vector` states.
#![allow(unsafe_op_in_unsafe_fn)]

#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use super::vector::narrow_tail;
use super::{Kernel, Vector};

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("ssse3")
}

#[target_feature(enable = "ssse3")]
pub(super) unsafe fn run<K: Kernel<F>, F>(kernel: K, text: &[u8], count: usize) -> K::Output {
    kernel.vector::<__m128i>(text, count)
}

impl Vector for __m128i {
    const LANES: usize = 16;

    type Mask = u64;

    #[inline(always)]
    unsafe fn load(text: &[u8], at: usize) -> Self {
        debug_assert!(at + Self::LANES <= text.len());
        _mm_loadu_si128(text.as_ptr().add(at).cast())
    }

    #[inline(always)]
    unsafe fn load_tail(text: &[u8], at: usize) -> Self {
        narrow_tail(text, at)
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        _mm_set1_epi8(byte as i8)
    }

    #[inline(always)]
    unsafe fn table(bytes: &[u8; 16]) -> Self {
        Self::load(bytes, 0)
    }

    #[inline(always)]
    unsafe fn and(self, other: Self) -> Self {
        _mm_and_si128(self, other)
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        _mm_or_si128(self, other)
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        _mm_xor_si128(self, other)
    }

    #[inline(always)]
    unsafe fn equals(self, other: Self) -> Self {
        _mm_cmpeq_epi8(self, other)
    }

    #[inline(always)]
    unsafe fn high_nibbles(self) -> Self {
        _mm_srli_epi16(self, 4).and(Self::splat(15))
    }

    #[inline(always)]
    unsafe fn shuffle(self, indices: Self) -> Self {
        _mm_shuffle_epi8(self, indices)
    }

    #[inline(always)]
    unsafe fn splat_words(word: u32) -> Self {
        _mm_set1_epi32(word as i32)
    }

    #[inline(always)]
    unsafe fn multiply_words(self, other: Self) -> Self {
        // SSSE3 multiplies only the even lanes, into 64 bits.
        let even = _mm_mul_epu32(self, other);
        let odd = _mm_mul_epu32(_mm_srli_epi64(self, 32), _mm_srli_epi64(other, 32));
        even.and(_mm_set1_epi64x(0xFFFF_FFFF))
            .or(_mm_slli_epi64(odd, 32))
    }

    #[inline(always)]
    unsafe fn shift_words(self, bits: u32) -> Self {
        _mm_srl_epi32(self, _mm_cvtsi32_si128(bits as i32))
    }

    #[inline(always)]
    unsafe fn zeros(self) -> u64 {
        u64::from(_mm_movemask_epi8(self.equals(Self::splat(0))) as u32)
    }

    #[inline(always)]
    unsafe fn nonzeros(self) -> u64 {
        self.zeros() ^ 0xFFFF
    }

    #[inline(always)]
    unsafe fn prefetch(text: &[u8], at: usize) {
        _mm_prefetch(text.as_ptr().wrapping_add(at).cast(), _MM_HINT_T0);
    }
}
