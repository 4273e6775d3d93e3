//! [`Vector`] for NEON.
//!
//! NEON has no instruction that takes a bit from each lane. So a mask stays in its register, and is
//! narrowed to four bits a lane for the common questions.

// Each method's whole body rests on the one contract that `Vector` states.
#![allow(unsafe_op_in_unsafe_fn)]

use std::arch::aarch64::*;

use super::vector::narrow_tail;
use super::{Kernel, Mask, Vector};

pub(super) fn is_available() -> bool {
    true
}

pub(super) unsafe fn run<K: Kernel<F>, F>(kernel: K, text: &[u8], count: usize) -> K::Output {
    kernel.vector::<uint8x16_t>(text, count)
}

/// All ones in the lanes that it holds, and zero in the others.
#[derive(Clone, Copy)]
pub(crate) struct Lanes(uint8x16_t);

impl Lanes {
    #[inline(always)]
    fn nibbles(self) -> u64 {
        // SAFETY: this file is compiled only for targets that have NEON.
        unsafe {
            let narrowed = vshrn_n_u16(vreinterpretq_u16_u8(self.0), 4);
            vget_lane_u64(vreinterpret_u64_u8(narrowed), 0)
        }
    }
}

impl Mask for Lanes {
    #[inline(always)]
    fn any(self) -> bool {
        self.nibbles() != 0
    }

    #[inline(always)]
    fn first(self) -> usize {
        self.nibbles().trailing_zeros() as usize / 4
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        // SAFETY: this file is compiled only for targets that have NEON.
        unsafe {
            let weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let mut sums = self.0.and(weights);
            for _ in 0..3 {
                sums = vpaddq_u8(sums, sums);
            }
            vgetq_lane_u16(vreinterpretq_u16_u8(sums), 0).into()
        }
    }
}

impl Vector for uint8x16_t {
    const LANES: usize = 16;

    type Mask = Lanes;

    #[inline(always)]
    unsafe fn load(text: &[u8], at: usize) -> Self {
        debug_assert!(at + Self::LANES <= text.len());
        vld1q_u8(text.as_ptr().add(at))
    }

    #[inline(always)]
    unsafe fn load_tail(text: &[u8], at: usize) -> Self {
        narrow_tail(text, at)
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        vdupq_n_u8(byte)
    }

    #[inline(always)]
    unsafe fn table(bytes: &[u8; 16]) -> Self {
        Self::load(bytes, 0)
    }

    #[inline(always)]
    unsafe fn and(self, other: Self) -> Self {
        vandq_u8(self, other)
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        vorrq_u8(self, other)
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        veorq_u8(self, other)
    }

    #[inline(always)]
    unsafe fn equals(self, other: Self) -> Self {
        vceqq_u8(self, other)
    }

    #[inline(always)]
    unsafe fn high_nibbles(self) -> Self {
        vshrq_n_u8(self, 4)
    }

    #[inline(always)]
    unsafe fn shuffle(self, indices: Self) -> Self {
        vqtbl1q_u8(self, indices.and(Self::splat(0x8F)))
    }

    #[inline(always)]
    unsafe fn shuffle_nibbles(self, indices: Self) -> Self {
        vqtbl1q_u8(self, indices)
    }

    #[inline(always)]
    unsafe fn splat_words(word: u32) -> Self {
        vreinterpretq_u8_u32(vdupq_n_u32(word))
    }

    #[inline(always)]
    unsafe fn multiply_words(self, other: Self) -> Self {
        vreinterpretq_u8_u32(vmulq_u32(
            vreinterpretq_u32_u8(self),
            vreinterpretq_u32_u8(other),
        ))
    }

    #[inline(always)]
    unsafe fn shift_words(self, bits: u32) -> Self {
        vreinterpretq_u8_u32(vshlq_u32(
            vreinterpretq_u32_u8(self),
            vdupq_n_s32(-(bits as i32)),
        ))
    }

    #[inline(always)]
    unsafe fn zeros(self) -> Lanes {
        Lanes(vceqzq_u8(self))
    }

    #[inline(always)]
    unsafe fn nonzeros(self) -> Lanes {
        Lanes(vtstq_u8(self, self))
    }
}
