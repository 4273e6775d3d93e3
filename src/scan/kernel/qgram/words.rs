//! Which words of each needle the hash kernel enters.

use crate::scan::needles::{Cell, Needles};
use crate::scan::{ByteSet, low_bits};

/// A needle with classes enters every word that they allow, up to this many for each offset.
const MOST_VARIANTS: usize = 64;

/// A longer stride is faster to scan with, and multiplies the index. It is cut to keep about this
/// many words.
const AMPLE_WORDS: usize = 1 << 19;

/// How many places in a needle are tried for its words.
const MOST_WINDOWS: usize = 12;

/// So many needles are enough to show which words are popular.
const MOST_SURVEYED: usize = 1 << 13;

/// Past this many needles for the average word, checking them costs more than a shorter stride.
const LARGEST_CROWD: usize = 4;

const CASE_BITS: u64 = 0x2020_2020_2020_2020;
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// The length of the words and the distance between samples.
#[derive(Clone, Copy, Debug)]
pub(in crate::scan) struct Shape {
    pub(super) width: usize,
    pub(super) stride: usize,
    /// Which bits of a word count: those of its bytes, less the case bit if any needle has a class.
    pub(super) mask: u64,
}

impl Shape {
    pub fn new(needles: &Needles, numbers: &[u32]) -> Shape {
        let shortest = numbers
            .iter()
            .map(|&number| needles.get(number).len())
            .min()
            .unwrap_or(1);
        let plain = numbers.iter().all(|&number| {
            needles
                .get(number)
                .iter()
                .all(|cell| cell.as_byte().is_some())
        });
        // The more needles there are, the longer a word must be to be rare in text.
        let wanted = match numbers.len() {
            ..200 => 4,
            200..2000 => 5,
            2000..20_000 => 6,
            _ => 8,
        };
        // The lead bytes of UTF-8 say almost nothing.
        let surveyed = numbers.iter().step_by(numbers.len() / 64 + 1);
        let cells = surveyed.flat_map(|&number| needles.get(number));
        let (leads, all) = cells.fold((0, 0), |(leads, all), &cell| {
            (
                leads + usize::from(needles.cells.bits(cell).1 >= 0xC0),
                all + 1,
            )
        });
        let wanted = wanted * all.max(1) / (all - leads).max(1);
        let width = shortest.min(wanted.max(shortest.saturating_sub(7)).min(8));
        let stride = (shortest - width + 1)
            .min(8)
            .min((AMPLE_WORDS / numbers.len().max(1)).max(1));
        Shape {
            width,
            stride,
            mask: low_bits(8 * width) & if plain { u64::MAX } else { !CASE_BITS },
        }
    }

    /// The shape that asks least of a needle.
    pub fn narrowed(self) -> Shape {
        self.resized(self.width.min(4))
    }

    /// The shape that samples every position with words of `width` bytes.
    fn resized(self, width: usize) -> Shape {
        let byte_mask = u64::from_le_bytes([self.mask as u8; 8]);
        Shape {
            width,
            stride: 1,
            mask: byte_mask & low_bits(8 * width),
        }
    }

    /// The guessed cost of scanning, in cycles a byte.
    pub fn cost(&self) -> f32 {
        2.0 / self.stride as f32
    }

    #[inline(always)]
    pub(super) fn hash(&self, word: u64) -> u64 {
        (word & self.mask).wrapping_mul(MULTIPLIER)
    }

    fn span(&self) -> usize {
        self.width + self.stride - 1
    }

    /// Calls `visit` with each word that `cells` allow.
    fn for_each_word(
        &self,
        needles: &Needles,
        cells: &[Cell],
        word: u64,
        visit: &mut impl FnMut(u64),
    ) {
        let mut word = word;
        for (index, &cell) in cells.iter().enumerate().rev() {
            let (common, value, _) = needles.cells.bits(cell);
            if common | !(self.mask as u8) == 0xFF {
                word = word << 8 | u64::from(value);
                continue;
            }
            for byte in self.folded(needles, cell).iter() {
                self.for_each_word(needles, &cells[..index], word << 8 | u64::from(byte), visit);
            }
            return;
        }
        visit(word & self.mask);
    }

    /// The bits that all words at the start of `cells` share.
    fn common_word(&self, needles: &Needles, cells: &[Cell]) -> u64 {
        let values = cells[..self.width]
            .iter()
            .map(|&cell| needles.cells.bits(cell).1);
        values.rfold(0, |word, value| word << 8 | u64::from(value)) & self.mask
    }

    fn folded(&self, needles: &Needles, cell: Cell) -> ByteSet {
        needles
            .cells
            .set(cell)
            .iter()
            .map(|byte| byte & self.mask as u8)
            .collect()
    }

    /// Whether the words of a stretch of a needle are few enough to enter.
    fn is_narrow(&self, needles: &Needles, window: &[Cell]) -> bool {
        let variants = |&cell: &Cell| {
            if needles.cells.bits(cell).0 | 0x20 == 0xFF {
                1
            } else {
                self.folded(needles, cell).len()
            }
        };
        window.iter().all(|cell| cell.as_byte().is_some())
            || window.windows(self.width).all(|word| {
                word.iter().map(variants).fold(1, usize::saturating_mul) <= MOST_VARIANTS
            })
    }
}

/// Roughly how often each hash was added.
struct Tally(Vec<u8>);

impl Tally {
    fn new(size: usize) -> Tally {
        Tally(vec![0; size.next_power_of_two().max(2)])
    }

    fn place(&self, hash: u64) -> usize {
        (hash >> (64 - self.0.len().ilog2())) as usize
    }

    fn get(&self, hash: u64) -> u8 {
        self.0[self.place(hash)]
    }

    /// Returns the count before.
    fn add(&mut self, hash: u64) -> u8 {
        let (place, before) = (self.place(hash), self.get(hash));
        self.0[place] = before.saturating_add(1);
        before
    }
}

pub(super) struct Word {
    pub bytes: u64,
    /// Where it stands in its needle.
    pub offset: u16,
    pub needle: u32,
}

pub(super) struct Choice {
    pub shape: Shape,
    pub words: Vec<Word>,
    /// The needles that have no stretch narrow enough to enter.
    pub refused: Vec<u32>,
    /// How many words the average one meets in the index.
    crowd: usize,
}

/// The words for this shape, or for a denser one if that tells the needles apart better.
pub(super) fn choose(needles: &Needles, numbers: &[u32], shape: Shape) -> Choice {
    let wanted = choose_for(needles, numbers, shape);
    // A long stride takes most of each needle, so needles that share a part share words.
    if wanted.crowd > LARGEST_CROWD && shape.stride > 1 {
        let dense = choose_for(needles, numbers, shape.resized(shape.span().min(8)));
        if dense.crowd < wanted.crowd && dense.refused.len() <= wanted.refused.len() {
            return dense;
        }
    }
    wanted
}

fn choose_for(needles: &Needles, numbers: &[u32], shape: Shape) -> Choice {
    let hash_at =
        |needle: &[Cell], offset: usize| shape.hash(shape.common_word(needles, &needle[offset..]));
    let starts = |needle: &[Cell]| {
        let last = (needle.len() - shape.span()).min(usize::from(u16::MAX) - 8);
        (0..last + 1).rev().step_by(last / MOST_WINDOWS + 1)
    };
    // A word that many needles hold, as URLs do, is common in the text too.
    let mut popularity = Tally::new(numbers.len().min(MOST_SURVEYED) * 4 * MOST_WINDOWS);
    for &number in numbers.iter().step_by(numbers.len() / MOST_SURVEYED + 1) {
        let needle = needles.get(number);
        for offset in 0..=(needle.len() - shape.width).min(8 * MOST_WINDOWS) {
            popularity.add(hash_at(needle, offset));
        }
    }

    let (mut words, mut refused) = (Vec::with_capacity(numbers.len() * shape.stride), Vec::new());
    let (mut crowding, mut meetings) = (Tally::new(2 * words.capacity()), 0);
    for &number in numbers {
        let needle = needles.get(number);
        let window = |start: usize| &needle[start..start + shape.span()];
        let cost = |&start: &usize| {
            let shared = [start, start + shape.stride - 1]
                .map(|offset| popularity.get(hash_at(needle, offset)));
            let rate: f32 = window(start)
                .iter()
                .map(|&cell| needles.cells.rate(cell))
                .product();
            (shared[0].max(shared[1]).saturating_sub(3), rate.to_bits())
        };
        let narrow = starts(needle).filter(|&start| shape.is_narrow(needles, window(start)));
        let Some(start) = narrow.min_by_key(cost) else {
            refused.push(number);
            continue;
        };
        for offset in start..start + shape.stride {
            shape.for_each_word(
                needles,
                &needle[offset..offset + shape.width],
                0,
                &mut |word| {
                    meetings += usize::from(crowding.add(shape.hash(word)));
                    words.push(Word {
                        bytes: word,
                        offset: offset as u16,
                        needle: number,
                    });
                },
            );
        }
    }
    let crowd = meetings / words.len().max(1);
    Choice {
        shape,
        words,
        refused,
        crowd,
    }
}
