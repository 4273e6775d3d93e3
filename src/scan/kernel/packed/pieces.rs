//! Weak needles with a class that a look-up by nibbles would blur, such as `[-+*/<=>^|]`.
//!
//! A bucket passes every byte that has the high nibble of one member and the low nibble of another. So
//! such a needle is cut into pieces that are exact, and each can have a bucket. A text has the needle
//! just where it has one of the pieces.

use super::nibble_closure;
use crate::scan::{ByteSet, Cell, Needles, rarity};

/// A needle with more narrow cells than this has other probes to refuse the strangers.
const MOST_NARROW: usize = 2;

/// A wider class than this refuses few of them: letters stand beside letters.
const WIDEST_NARROW: usize = 24;

/// With more pieces the buckets would be blurred all the same.
const MOST_PIECES: usize = 12;

/// The strangers must be guessed to fill this share of the positions.
const LEAST_BLUR: f32 = 0.004;

/// The pieces, and the needle that each belongs to. `None` if no needle is worth cutting.
pub(super) fn cut(needles: &Needles, numbers: &[u32]) -> Option<(Needles, Vec<u32>)> {
    let blurred = |number: u32| {
        let (needle, cells) = (needles.get(number), &needles.cells);
        let is_narrow = |&offset: &usize| cells.caseless_len(needle[offset]) <= WIDEST_NARROW;
        let narrow = (0..needle.len()).filter(is_narrow);
        narrow.clone().nth(MOST_NARROW).is_none().then_some(())?;
        let rate: f32 = narrow.clone().map(|at| cells.rate(needle[at])).product();
        narrow.clone().find(|&offset| {
            let cell = needle[offset];
            cell.as_byte().is_none() && {
                let strangers = nibble_closure(&cells.set(cell)).minus(&cells.set(cell));
                rarity::of_set(&strangers) * rate > LEAST_BLUR * cells.rate(cell)
            }
        })
    };
    if numbers.len() >= MOST_PIECES || numbers.iter().all(|&number| blurred(number).is_none()) {
        return None;
    }
    let (mut pieces, mut owners) = (Needles::default(), Vec::new());
    pieces.cells = needles.cells.clone();
    for &number in numbers {
        let mut needle: Vec<Cell> = needles.get(number).into();
        let offset = blurred(number);
        let sets = offset.map(|offset| exact_parts(&needles.cells.set(needle[offset])));
        for set in sets.unwrap_or_else(|| vec![ByteSet::FULL]) {
            if let Some(offset) = offset {
                needle[offset] = pieces.cells.intern(set);
            }
            pieces.push(needle.iter().copied());
            owners.push(number);
        }
    }
    (owners.len() <= MOST_PIECES).then_some((pieces, owners))
}

/// The members by their high nibbles. Those go together that have the same low ones.
fn exact_parts(set: &ByteSet) -> Vec<ByteSet> {
    let mut rows = [0u16; 16];
    for byte in set.iter() {
        rows[usize::from(byte >> 4)] |= 1 << (byte & 15);
    }
    let is_new = |&high: &usize| rows[high] != 0 && !rows[..high].contains(&rows[high]);
    let part = |high: usize| {
        let members = set.iter();
        (members.filter(|byte| rows[usize::from(byte >> 4)] == rows[high])).collect()
    };
    (0..16).filter(is_new).map(part).collect()
}
