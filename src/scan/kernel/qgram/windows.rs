//! Which stretch of each needle the q-gram filter enters, and the words that its classes spell.

use super::shape::{LONGEST_WINDOW, Shape};
use crate::scan::{ByteSet, Cell, Cells, Needles};

/// A window with classes is entered with every word that they allow, up to this many.
const MOST_VARIANTS: usize = 32;

/// A wider class than this fills its bucket with grams, so it is entered only if the needle has no
/// window of so many cells without it.
const WIDEST_CLASS: usize = 4;
const ENOUGH_WITHOUT: usize = 3;

/// Windows lie within so many bytes of a needle's start.
const FURTHEST: usize = u16::MAX as usize;

/// A search for the first needle reads on past a hit as far as any window lies, so near ones are preferred.
const NEAR: usize = 24;

/// About so many places in a needle are tried.
const MOST_TRIED: usize = 12;

/// So many needles, and so much of each, are enough to show which words are popular.
const MOST_SURVEYED: (usize, usize) = (1 << 13, 128);

#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    pub start: u16,
    pub end: u16,
}

impl Window {
    pub fn len(self) -> usize {
        usize::from(self.end - self.start)
    }
}

fn masked(cells: &Cells, cell: Cell, byte_mask: u8) -> ByteSet {
    cells
        .set(cell)
        .iter()
        .map(|byte| byte & byte_mask)
        .collect()
}

/// Calls `visit` with the longest window of at most `most` cells that ends at each place.
fn for_each_window(cells: &Cells, needle: &[Cell], most: usize, mut visit: impl FnMut(Window)) {
    let is_wide = |&cell: &Cell| cells.caseless_len(cell) > WIDEST_CLASS;
    let needle = &needle[..needle.len().min(FURTHEST)];
    let avoids_wide = needle
        .split(is_wide)
        .any(|narrow| narrow.len() >= ENOUGH_WITHOUT);
    let variants = |cell: Cell| match avoids_wide && is_wide(&cell) {
        true => MOST_VARIANTS + 1,
        false => cells.caseless_len(cell).max(1),
    };
    let (mut start, mut product) = (0, 1);
    for (last, &cell) in needle.iter().enumerate() {
        product *= variants(cell);
        while product > MOST_VARIANTS || last + 1 - start > most {
            product /= variants(needle[start]);
            start += 1;
        }
        visit(Window {
            start: start as u16,
            end: last as u16 + 1,
        });
    }
}

/// The length of a needle's longest window.
pub(super) fn usable_len(needles: &Needles, number: u32, byte_mask: u8) -> usize {
    let needle = needles.get(number);
    if byte_mask == 0xFF {
        return needle.len().min(LONGEST_WINDOW);
    }
    let mut longest = 0;
    for_each_window(&needles.cells, needle, LONGEST_WINDOW, |window| {
        longest = longest.max(window.len());
    });
    longest
}

/// The bits that all words of up to eight cells share.
pub(super) fn common_word(cells: &Cells, word: &[Cell], shape: Shape) -> u64 {
    word.iter()
        .rfold(0, |word, &cell| word << 8 | u64::from(cells.bits(cell).1))
        & shape.significant()
}

/// Calls `visit` with each word that up to eight cells allow, followed by the bytes of `suffix`.
pub(super) fn for_each_word(
    cells: &Cells,
    word: &[Cell],
    shape: Shape,
    mut suffix: u64,
    visit: &mut dyn FnMut(u64),
) {
    for (index, &cell) in word.iter().enumerate().rev() {
        let (common, value, _) = cells.bits(cell);
        if common | !shape.byte_mask != 0xFF {
            for byte in masked(cells, cell, shape.byte_mask).iter() {
                for_each_word(
                    cells,
                    &word[..index],
                    shape,
                    suffix << 8 | u64::from(byte),
                    visit,
                );
            }
            return;
        }
        suffix = suffix << 8 | u64::from(value & shape.byte_mask);
    }
    visit(suffix);
}

/// Roughly how many needles hold each word of eight bytes.
struct Popularity(Vec<u8>);

impl Popularity {
    fn new(needles: &Needles, numbers: &[u32], shape: Shape) -> Popularity {
        let surveyed = numbers.iter().step_by(numbers.len() / MOST_SURVEYED.0 + 1);
        let surveyed = surveyed.map(|&number| needles.get(number));
        let surveyed = surveyed.map(|needle| &needle[..needle.len().min(MOST_SURVEYED.1)]);
        let words: usize = surveyed
            .clone()
            .map(|needle| needle.len().saturating_sub(7))
            .sum();
        let mut counts = Popularity(vec![0; (2 * words).next_power_of_two().max(2)]);
        for needle in surveyed {
            let mut word = 0;
            for (index, &cell) in needle.iter().enumerate() {
                word = word >> 8 | u64::from(needles.cells.bits(cell).1 & shape.byte_mask) << 56;
                if index >= 7 {
                    let place = counts.place(word);
                    counts.0[place] = counts.0[place].saturating_add(1);
                }
            }
        }
        counts
    }

    fn place(&self, word: u64) -> usize {
        (word.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - self.0.len().ilog2())) as usize
    }

    /// Of the word that `needle` ends with. A few needles may share a count by chance.
    fn of_end(&self, cells: &Cells, needle: &[Cell], shape: Shape) -> u8 {
        needle.last_chunk::<8>().map_or(0, |word| {
            self.0[self.place(common_word(cells, word, shape))].saturating_sub(4)
        })
    }
}

/// The best window of each needle, all of which must have one that is long enough for the shape.
pub(super) fn choose(needles: &Needles, numbers: &[u32], shape: Shape) -> Vec<Window> {
    let (cells, mut popularity) = (&needles.cells, None);
    let choose_one = |&number: &u32| {
        let needle = needles.get(number);
        let longest = usable_len(needles, number, shape.byte_mask).min(shape.longest());
        let mut best = (
            None,
            Window {
                start: 0,
                end: longest as u16,
            },
        );
        if longest == needle.len() {
            return best.1;
        }
        // A word that many needles hold, as URLs do, is common in the text too, and crowds the index.
        let popularity = popularity.get_or_insert_with(|| Popularity::new(needles, numbers, shape));
        let step = (needle.len().min(FURTHEST) - longest) / MOST_TRIED + 1;
        let mut due = 0;
        for_each_window(cells, needle, longest, |window| {
            let (start, end) = (usize::from(window.start), usize::from(window.end));
            if window.len() < longest || (end < due && end < needle.len()) {
                return;
            }
            due = end + step;
            let shared = |end: usize| popularity.of_end(cells, &needle[..end], shape);
            let rate: f32 = needle[start..end]
                .iter()
                .map(|&cell| cells.rate(cell))
                .product();
            let cost = (
                shared(end).max(shared(end + 1 - shape.stride)),
                end > NEAR,
                rate.to_bits(),
            );
            if best.0.is_none_or(|least| cost < least) {
                best = (Some(cost), window);
            }
        });
        best.1
    };
    numbers.iter().map(choose_one).collect()
}
