//! [`Vector`] for WebAssembly's SIMD. A module cannot ask for it at run time, so the build decides.

// Each method's whole body rests on the one contract that `Vector` states.
#![allow(unsafe_op_in_unsafe_fn)]

use std::arch::wasm32::*;

use super::vector::narrow_tail;
use super::{Kernel, Vector};

pub(super) fn is_available() -> bool {
    true
}

pub(super) unsafe fn run<K: Kernel<F>, F>(kernel: K, text: &[u8], count: usize) -> K::Output {
    kernel.vector::<v128>(text, count)
}

impl Vector for v128 {
    const LANES: usize = 16;

    type Mask = u64;

    #[inline(always)]
    unsafe fn load(text: &[u8], at: usize) -> Self {
        debug_assert!(at + Self::LANES <= text.len());
        v128_load(text.as_ptr().add(at).cast())
    }

    #[inline(always)]
    unsafe fn load_tail(text: &[u8], at: usize) -> Self {
        narrow_tail(text, at)
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        u8x16_splat(byte)
    }

    #[inline(always)]
    unsafe fn table(bytes: &[u8; 16]) -> Self {
        Self::load(bytes, 0)
    }

    #[inline(always)]
    unsafe fn and(self, other: Self) -> Self {
        v128_and(self, other)
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        v128_or(self, other)
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        v128_xor(self, other)
    }

    #[inline(always)]
    unsafe fn equals(self, other: Self) -> Self {
        u8x16_eq(self, other)
    }

    #[inline(always)]
    unsafe fn high_nibbles(self) -> Self {
        u8x16_shr(self, 4)
    }

    #[inline(always)]
    unsafe fn shuffle(self, indices: Self) -> Self {
        u8x16_swizzle(self, indices.and(Self::splat(0x8F)))
    }

    #[inline(always)]
    unsafe fn shuffle_nibbles(self, indices: Self) -> Self {
        u8x16_swizzle(self, indices)
    }

    #[inline(always)]
    unsafe fn splat_words(word: u32) -> Self {
        u32x4_splat(word)
    }

    #[inline(always)]
    unsafe fn multiply_words(self, other: Self) -> Self {
        u32x4_mul(self, other)
    }

    #[inline(always)]
    unsafe fn shift_words(self, bits: u32) -> Self {
        u32x4_shr(self, bits)
    }

    #[inline(always)]
    unsafe fn zeros(self) -> u64 {
        u8x16_bitmask(self.equals(Self::splat(0))).into()
    }

    #[inline(always)]
    unsafe fn nonzeros(self) -> u64 {
        self.zeros() ^ 0xFFFF
    }
}
