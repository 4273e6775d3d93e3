//! A 64-lane [`Vector`] in plain code, with AVX-512's meaning for each operation.

use std::array::from_fn;

use super::{Kernel, Lookup, Vector};

#[derive(Clone, Copy)]
pub(super) struct Model([u8; 64]);

pub(super) fn run<K: Kernel<F>, F>(kernel: K, text: &[u8], count: usize) -> K::Output {
    // SAFETY: the model needs no instructions.
    unsafe { kernel.vector::<Model>(text, count) }
}

impl Model {
    fn word(self, lane: usize) -> u32 {
        u32::from_le_bytes(self.0.as_chunks().0[lane])
    }

    fn of_words(word: impl Fn(usize) -> u32) -> Model {
        let words: [u32; 16] = from_fn(word);
        Model(from_fn(|lane| words[lane / 4].to_le_bytes()[lane % 4]))
    }
}

impl Vector for Model {
    const LANES: usize = 64;

    type Mask = u64;

    unsafe fn load(text: &[u8], at: usize) -> Self {
        Model(text[at..at + 64].try_into().unwrap())
    }

    unsafe fn load_tail(text: &[u8], at: usize) -> Self {
        Model(from_fn(|lane| text.get(at + lane).copied().unwrap_or(0)))
    }

    unsafe fn splat(byte: u8) -> Self {
        Model([byte; 64])
    }

    unsafe fn table(bytes: &[u8; 16]) -> Self {
        Model(from_fn(|lane| bytes[lane % 16]))
    }

    unsafe fn and(self, other: Self) -> Self {
        Model(from_fn(|lane| self.0[lane] & other.0[lane]))
    }

    unsafe fn or(self, other: Self) -> Self {
        Model(from_fn(|lane| self.0[lane] | other.0[lane]))
    }

    unsafe fn xor(self, other: Self) -> Self {
        Model(from_fn(|lane| self.0[lane] ^ other.0[lane]))
    }

    unsafe fn equals(self, other: Self) -> Self {
        Model(from_fn(|lane| {
            0xFF * u8::from(self.0[lane] == other.0[lane])
        }))
    }

    unsafe fn high_nibbles(self) -> Self {
        Model(self.0.map(|byte| byte >> 4))
    }

    unsafe fn shuffle(self, indices: Self) -> Self {
        // Each 16 lanes are a table of their own.
        Model(from_fn(|lane| match indices.0[lane] {
            index @ ..0x80 => self.0[lane / 16 * 16 + usize::from(index & 15)],
            _ => 0,
        }))
    }

    unsafe fn splat_words(word: u32) -> Self {
        Model::of_words(|_| word)
    }

    unsafe fn multiply_words(self, other: Self) -> Self {
        Model::of_words(|lane| self.word(lane).wrapping_mul(other.word(lane)))
    }

    unsafe fn shift_words(self, bits: u32) -> Self {
        Model::of_words(|lane| self.word(lane) >> bits)
    }

    unsafe fn zeros(self) -> u64 {
        self.0
            .iter()
            .rfold(0, |mask, &byte| mask << 1 | u64::from(byte == 0))
    }

    unsafe fn nonzeros(self) -> u64 {
        // SAFETY: the model needs no instructions.
        !unsafe { self.zeros() }
    }

    unsafe fn load_lookup(lookup: &Lookup) -> [Self; 2] {
        [0, 64].map(|half| Model(from_fn(|lane| lookup.folded[half + lane])))
    }

    unsafe fn look_up(self, halves: [Self; 2]) -> Self {
        Model(
            self.0
                .map(|byte| halves[usize::from(byte >> 6 & 1)].0[usize::from(byte & 63)]),
        )
    }
}
