//! The symbol at each byte of a window.
//!
//! Where scripts mix, a branch on the width of each character is often guessed wrong. So the top bits of a
//! block's bytes tell where the characters of each width start, and whether all are whole. Each width then has
//! a loop of its own.

use super::folded::WITHIN;
use super::window::{BLOCK, LONGEST, ROOM};
use crate::alphabet::{Classifier, Unit};
use crate::scan::{Simd, low_bits};

/// A character's symbol stands at its first byte, and [`WITHIN`] at the others.
pub(super) fn classify(
    classifier: &Classifier,
    simd: Simd,
    text: &[u8],
    symbols: &mut [u32; ROOM],
) {
    assert!(text.len() <= LONGEST);
    if classifier.unit() == Unit::Byte || text.is_ascii() {
        return by_bytes(classifier, text, symbols);
    }
    if by_widths(classifier, simd, text, symbols).is_none() {
        let mut at = 0;
        while at < text.len() {
            let (symbol, width) = classifier.after(text, at);
            symbols[at + 1..][..3].fill(WITHIN);
            (symbols[at], at) = (symbol.0, at + width);
        }
    }
}

#[inline]
fn by_bytes(classifier: &Classifier, text: &[u8], symbols: &mut [u32]) {
    for (symbol, &byte) in symbols.iter_mut().zip(text) {
        *symbol = classifier.byte(byte).0;
    }
}

/// `None` if the text is not valid, or has a character of four bytes.
#[inline(never)]
fn by_widths(
    classifier: &Classifier,
    simd: Simd,
    text: &[u8],
    symbols: &mut [u32; ROOM],
) -> Option<()> {
    let mut padded = [0; ROOM + BLOCK];
    padded[..text.len()].copy_from_slice(text);
    let mut carried = 0;
    for base in (0..text.len()).step_by(BLOCK) {
        let bytes: &[u8; BLOCK + 2] = padded[base..].first_chunk()?;
        let symbols: &mut [u32; BLOCK] = symbols[base..].first_chunk_mut()?;
        let [high, second, third, fourth] = simd.planes(bytes.first_chunk()?);
        let (leads, continuations) = (high & second, high & !second);
        let long = leads & third;
        (continuations == leads << 1 | long << 2 | carried && long & fourth == 0).then_some(())?;
        carried = leads >> 63 | long >> 62;
        if high == 0 {
            by_bytes(classifier, bytes, symbols);
            continue;
        }
        symbols.fill(WITHIN);
        for at in positions(!high & low_bits((text.len() - base).min(BLOCK))) {
            symbols[at] = classifier.byte(bytes[at]).0;
        }
        for at in positions(leads & !long) {
            symbols[at] = classifier.sequence::<2>(bytes[at..].first_chunk()?)?.0;
        }
        for at in positions(long) {
            symbols[at] = classifier.sequence::<3>(bytes[at..].first_chunk()?)?.0;
        }
    }
    (carried == 0).then_some(())
}

#[inline]
fn positions(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let at = bits.trailing_zeros() as usize % BLOCK;
        bits &= bits.checked_sub(1)?;
        Some(at)
    })
}
