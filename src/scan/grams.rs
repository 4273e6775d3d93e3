//! The hash kernel: thousands of needles, by one word of the text every few bytes.
//!
//! Each needle enters the words at `stride` consecutive offsets, so wherever it stands, one of them
//! falls on a sample. A bit table rejects nearly all samples, and an index names the needles for
//! the rest.

#![allow(unsafe_code)]

use super::needles::{Cell, Needles, word_at};
use super::vector::{Kernel, Simd, Vector, low_bits};

/// A needle with classes enters every word that they allow, up to this many for each offset.
const MOST_VARIANTS: usize = 64;

/// The table's size, in bits for each word entered. More reject better, until they outgrow the cache.
const BITS_PER_WORD: usize = 64;
const SMALL_TABLE_BITS: usize = 1 << 20;
const MOST_TABLE_BITS: usize = 1 << 26;

/// A longer stride is faster to scan with, and multiplies the index. It is cut to keep about this
/// many words.
const AMPLE_WORDS: usize = 1 << 19;

/// How many places in a needle are tried for its words.
const MOST_WINDOWS: usize = 12;

/// So many needles are enough to show which words are popular.
const MOST_SURVEYED: usize = 1 << 13;

/// Past this many needles for the average word, checking them costs more than a shorter stride.
const LARGEST_CROWD: usize = 4;

/// A word's hash, its offset in its needle, and that needle.
type Word = (u64, u16, u32);

const CASE_BITS: u64 = 0x2020_2020_2020_2020;
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// The length of the words and the distance between samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    width: usize,
    stride: usize,
    /// Which bits of a word count: those of its bytes, less the case bit if any needle has a class.
    mask: u64,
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

    fn folded(&self, needles: &Needles, cell: Cell) -> super::ByteSet {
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

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    /// Bits of the hash that neither table uses.
    check: u16,
    offset: u16,
    needle: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Grams {
    shape: Shape,
    /// Its length is `1 << (64 - table_shift)`.
    table: Vec<u64>,
    table_shift: u32,
    /// Where the entries of each slot start, and then their end.
    slots: Vec<u32>,
    slot_shift: u32,
    entries: Vec<Entry>,
    /// The greatest offset of any entry.
    pub reach: usize,
}

impl Grams {
    /// Also returns the needles that have no stretch narrow enough to enter.
    pub fn new(needles: &Needles, numbers: &[u32], shape: Shape) -> (Grams, Vec<u32>) {
        let (words, refused, crowd) = Grams::words(needles, numbers, shape);
        // A long stride takes most of each needle, so needles that share a part share words.
        let dense = shape.resized(shape.span().min(8));
        if crowd > LARGEST_CROWD && shape.stride > 1 {
            let (dense_words, dense_refused, dense_crowd) = Grams::words(needles, numbers, dense);
            if dense_crowd < crowd && dense_refused.len() <= refused.len() {
                return (Grams::index(dense, &dense_words), dense_refused);
            }
        }
        (Grams::index(shape, &words), refused)
    }

    /// The words to enter, the needles that have none, and how many words the average one meets in the index.
    fn words(needles: &Needles, numbers: &[u32], shape: Shape) -> (Vec<Word>, Vec<u32>, usize) {
        let hash_at = |needle: &[Cell], offset: usize| {
            shape
                .common_word(needles, &needle[offset..])
                .wrapping_mul(MULTIPLIER)
        };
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

        let (mut words, mut refused) =
            (Vec::with_capacity(numbers.len() * shape.stride), Vec::new());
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
                        let hash = word.wrapping_mul(MULTIPLIER);
                        meetings += usize::from(crowding.add(hash));
                        words.push((hash, offset as u16, number));
                    },
                );
            }
        }
        let crowd = meetings / words.len().max(1);
        (words, refused, crowd)
    }

    fn index(shape: Shape, words: &[Word]) -> Grams {
        let table_bits = (words.len() * BITS_PER_WORD)
            .max(SMALL_TABLE_BITS.min(words.len() * 8 * BITS_PER_WORD));
        let table_bits = table_bits
            .next_power_of_two()
            .clamp(1 << 12, MOST_TABLE_BITS);
        let slot_count = words.len().next_power_of_two().max(2);
        let mut grams = Grams {
            shape,
            table: vec![0; table_bits / 64],
            table_shift: 64 - (table_bits / 64).ilog2(),
            slots: vec![0; slot_count + 1],
            slot_shift: 64 - slot_count.ilog2(),
            entries: vec![Entry::default(); words.len()],
            reach: words
                .iter()
                .map(|&(_, offset, _)| offset.into())
                .max()
                .unwrap_or(0),
        };
        for &(hash, ..) in words {
            grams.table[(hash >> grams.table_shift) as usize] |= 1 << table_bit(hash);
            grams.slots[(hash >> grams.slot_shift) as usize] += 1;
        }
        for slot in 1..=slot_count {
            grams.slots[slot] += grams.slots[slot - 1];
        }
        for &(hash, offset, needle) in words.iter().rev() {
            let slot = &mut grams.slots[(hash >> grams.slot_shift) as usize];
            *slot -= 1;
            grams.entries[*slot as usize] = Entry {
                check: check_bits(hash),
                offset,
                needle,
            };
        }
        grams
    }

    pub fn stride(&self) -> usize {
        self.shape.stride
    }

    #[inline(always)]
    fn hash(&self, word: u64) -> u64 {
        (word & self.shape.mask).wrapping_mul(MULTIPLIER)
    }

    /// In its low bit, whether the table has the word.
    #[inline(always)]
    fn probe(&self, word: u64) -> u64 {
        let hash = self.hash(word);
        // SAFETY: the shift leaves an index below the table's length.
        unsafe {
            self.table
                .get_unchecked((hash >> self.table_shift) as usize)
                >> table_bit(hash)
        }
    }

    /// The first of the samples `at`, `at + stride` and so on, below `end`, that the table has.
    #[inline(always)]
    pub fn next(&self, simd: Simd, text: &[u8], at: usize, end: usize) -> Option<usize> {
        let count = end
            .min((text.len() + 1).saturating_sub(self.shape.width))
            .checked_sub(at)?;
        Some(at + simd.entry::<Grams>().run(self, &text[at..], count)?)
    }

    #[inline(always)]
    fn first_sample(&self, text: &[u8], count: usize) -> Option<usize> {
        const GROUP: usize = 8;
        let stride = self.shape.stride;
        let mut at = 0;
        while at < count && at + (GROUP - 1) * stride + 8 <= text.len() {
            let mut hits = 0;
            for later in 1..GROUP + 1 {
                let sample = GROUP - later;
                // SAFETY: the group's last word was checked to fit.
                let word = unsafe {
                    text.as_ptr()
                        .add(at + sample * stride)
                        .cast::<u64>()
                        .read_unaligned()
                };
                hits = 2 * hits + (self.probe(u64::from_le(word)) & 1);
            }
            if hits != 0 {
                return Some(at + hits.trailing_zeros() as usize * stride).filter(|&at| at < count);
            }
            at += GROUP * stride;
        }
        let last = text.len().saturating_sub(8);
        while at < count {
            // A word that runs past the end is the last one, shifted.
            let word = word_at(text, at.min(last)) >> (8 * at.saturating_sub(last));
            if self.probe(word) & 1 != 0 {
                return Some(at);
            }
            at += stride;
        }
        None
    }

    /// Calls `visit` with each needle that may cover the sample at `at`, and its offset there.
    #[inline(always)]
    pub fn for_each_suspect(&self, text: &[u8], at: usize, mut visit: impl FnMut(u32, usize)) {
        let hash = self.hash(word_at(text, at));
        let slot = (hash >> self.slot_shift) as usize;
        for entry in &self.entries[self.slots[slot] as usize..self.slots[slot + 1] as usize] {
            if entry.check == check_bits(hash) {
                visit(entry.needle, entry.offset.into());
            }
        }
    }
}

/// It uses no vectors, but gains from the shifts that come with them.
impl Kernel for Grams {
    type Data = Grams;
    type Output = Option<usize>;

    #[inline(always)]
    unsafe fn vector<V: Vector>(grams: &Grams, text: &[u8], count: usize) -> Option<usize> {
        grams.first_sample(text, count)
    }

    fn portable(grams: &Grams, text: &[u8], count: usize) -> Option<usize> {
        grams.first_sample(text, count)
    }
}

#[inline(always)]
fn table_bit(hash: u64) -> u64 {
    hash.rotate_right(36) % 64
}

#[inline(always)]
fn check_bits(hash: u64) -> u16 {
    (hash >> 20) as u16
}
