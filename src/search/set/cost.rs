//! A guess at what it costs to know a pattern by some atoms.
//!
//! The unit is confirmations for each byte of text. Besides the rates of its bytes, an atom is
//! judged by how many patterns have it: what many rules share, as user agents share `Mozilla`, is
//! likely to be in the text too. The guess only chooses among sound filters.

use super::atom::{Atom, Letters};

/// Text is far more predictable than the rates of its bytes suggest. So but for the rarest letter
/// of an atom, each counts for only this share of its bits.
const NOVELTY: f32 = 0.6;

/// What a place costs that has the narrow letters of an atom, and that only the others rule out.
const FALSE_CANDIDATE: f32 = 0.15;

/// What each atom adds to the scan, by its number of narrow letters.
const LOAD: [f32; Atom::LONGEST + 1] = [1e-4, 1e-4, 1e-4, 2e-5, 7e-6, 4e-6, 3e-6, 3e-6, 1e-6];

/// The rate of an atom that every pattern has.
const RATE_OF_SHARED: f32 = 2e-3;

/// The last four letters of some text, with case ignored, or as many as are single bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Gram {
    bytes: u32,
    len: u32,
}

impl Gram {
    #[must_use]
    pub fn then(self, folded: Option<u8>) -> Gram {
        folded.map_or_else(Gram::default, |byte| Gram {
            bytes: self.bytes << 8 | u32::from(byte),
            len: (self.len + 1).min(4),
        })
    }
}

/// How many patterns have each gram. Grams that hash alike share a count.
pub(super) struct Census {
    /// The count, and the low bits of the last pattern that raised it.
    counts: Box<[(u16, u16)]>,
    patterns: usize,
}

impl Census {
    pub fn new(patterns: usize) -> Census {
        let len = (128 * patterns).next_power_of_two().clamp(1 << 10, 1 << 20);
        Census {
            counts: vec![(0, 0); len].into(),
            patterns,
        }
    }

    fn place(&self, bytes: u32) -> usize {
        (bytes.wrapping_mul(0x9E37_79B1) >> (32 - self.counts.len().ilog2())) as usize
    }

    /// Counts a gram and its shorter endings, so that no atom seems rarer for being cut short.
    pub fn note(&mut self, gram: Gram, pattern: usize) {
        for len in 2..=gram.len {
            let bytes = gram.bytes & u32::MAX >> (32 - 8 * len);
            let place = self.place(bytes);
            let (count, last) = &mut self.counts[place];
            let is_new = std::mem::replace(last, pattern as u16) != pattern as u16 || *count == 0;
            *count = count.saturating_add(is_new.into());
        }
    }

    pub fn cost(&self, atom: Atom, letters: &Letters) -> f32 {
        let (mut all, mut narrow) = (Evidence::default(), Evidence::default());
        let (mut gram, mut sharers, mut is_high) = (Gram::default(), None::<u16>, false);
        for letter in atom.letters().map(|letter| letters.get(letter)) {
            all.add(letter.bits);
            // Atoms beyond ASCII have a scanner of their own, which most text never meets.
            is_high |= letter.is_high;
            if letter.is_narrow || letter.is_high {
                narrow.add(letter.bits);
            }
            gram = gram.then(letter.folded);
            if gram.len >= 2 {
                let (count, _) = self.counts[self.place(gram.bytes)];
                sharers = Some(count.min(sharers.unwrap_or(u16::MAX)));
            }
        }
        let shared = f32::from(sharers.unwrap_or(1).saturating_sub(1)) / self.patterns as f32;
        let load = LOAD[narrow.letters];
        all.rate()
            + FALSE_CANDIDATE * narrow.rate()
            + RATE_OF_SHARED * shared
            + if is_high { 0.0 } else { load }
    }
}

#[derive(Default)]
struct Evidence {
    letters: usize,
    bits: f32,
    most_bits: f32,
}

impl Evidence {
    fn add(&mut self, bits: f32) {
        self.letters += 1;
        self.bits += bits;
        self.most_bits = self.most_bits.max(bits);
    }

    fn rate(&self) -> f32 {
        (-self.most_bits - NOVELTY * (self.bits - self.most_bits)).exp2()
    }
}
