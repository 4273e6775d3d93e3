//! A 64-lane [`Vector`] in plain code, with AVX-512's meaning for each operation.

#![allow(unsafe_code)]

use std::array::from_fn;

use super::vector::{Kernel, Lookup, Vector};

#[derive(Clone, Copy)]
pub(super) struct Model([u8; 64]);

#[inline(never)]
pub(super) fn run<K: Kernel>(data: &K::Data, text: &[u8], count: usize) -> K::Output {
    // SAFETY: the model needs no instructions.
    unsafe { K::vector::<Model>(data, text, count) }
}

impl Vector for Model {
    const LANES: usize = 64;

    #[inline(never)]
    unsafe fn load(text: &[u8], at: usize) -> Self {
        Model(text[at..at + 64].try_into().unwrap())
    }

    #[inline(never)]
    unsafe fn load_tail(text: &[u8], at: usize) -> Self {
        Model(from_fn(|lane| text.get(at + lane).copied().unwrap_or(0)))
    }

    #[inline(never)]
    unsafe fn splat(byte: u8) -> Self {
        Model([byte; 64])
    }

    #[inline(never)]
    unsafe fn table(bytes: &[u8; 16]) -> Self {
        Model(from_fn(|lane| bytes[lane % 16]))
    }

    #[inline(never)]
    unsafe fn and(self, other: Self) -> Self {
        Model(from_fn(|lane| self.0[lane] & other.0[lane]))
    }

    #[inline(never)]
    unsafe fn or(self, other: Self) -> Self {
        Model(from_fn(|lane| self.0[lane] | other.0[lane]))
    }

    #[inline(never)]
    unsafe fn xor(self, other: Self) -> Self {
        Model(from_fn(|lane| self.0[lane] ^ other.0[lane]))
    }

    #[inline(never)]
    unsafe fn min(self, other: Self) -> Self {
        Model(from_fn(|lane| self.0[lane].min(other.0[lane])))
    }

    unsafe fn prefetch(_: &[u8], _: usize) {}

    #[inline(never)]
    unsafe fn high_nibbles(self) -> Self {
        Model(self.0.map(|byte| byte >> 4))
    }

    #[inline(never)]
    unsafe fn shuffle(self, indices: Self) -> Self {
        Model(indices.0.map(|index| {
            if index < 0x80 {
                self.0[usize::from(index & 15)]
            } else {
                0
            }
        }))
    }

    #[inline(never)]
    unsafe fn zeros(self) -> u64 {
        self.0
            .iter()
            .rfold(0, |mask, &byte| mask << 1 | u64::from(byte == 0))
    }

    #[inline(never)]
    unsafe fn load_lookup(lookup: &Lookup) -> [Self; 2] {
        [0, 64].map(|half| Model(from_fn(|lane| lookup.folded[half + lane])))
    }

    #[inline(never)]
    unsafe fn look_up(self, halves: [Self; 2]) -> Self {
        Model(
            self.0
                .map(|byte| halves[usize::from(byte >> 6 & 1)].0[usize::from(byte & 63)]),
        )
    }
}
