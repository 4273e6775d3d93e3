//! The hash kernel: thousands of needles, by one word of the text every few bytes.
//!
//! Each needle enters the words at `stride` consecutive offsets, so wherever it stands, one of them
//! falls on a sample. A bit table rejects nearly all samples, and an index names the needles for
//! the rest.

mod table;
mod words;

pub(in crate::scan) use table::Sampled;
pub(in crate::scan) use words::Shape;

use crate::scan::Simd;
use crate::scan::needles::{Needles, word_at};
use table::Table;

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    /// Bits of the hash that neither table uses.
    check: u16,
    offset: u16,
    needle: u32,
}

#[derive(Clone, Debug)]
pub(in crate::scan) struct Grams {
    table: Table,
    /// Where the entries of each slot start, and then their end.
    slots: Vec<u32>,
    slot_shift: u32,
    entries: Vec<Entry>,
    /// The greatest offset of any entry.
    pub reach: usize,
    /// Whether its scanner has no other hash kernel before it.
    pub is_first: bool,
}

impl Grams {
    /// Also returns the needles that have no stretch narrow enough to enter.
    pub fn new(needles: &Needles, numbers: &[u32], shape: Shape, simd: Simd) -> (Grams, Vec<u32>) {
        let words::Choice {
            shape,
            words,
            refused,
            ..
        } = words::choose(needles, numbers, shape);
        let slot_count = words.len().next_power_of_two().max(2);
        let slot_shift = 64 - slot_count.ilog2();
        let mut slots = vec![0; slot_count + 1];
        for word in &words {
            slots[(shape.hash(word.bytes) >> slot_shift) as usize] += 1;
        }
        for slot in 1..=slot_count {
            slots[slot] += slots[slot - 1];
        }
        let mut entries = vec![Entry::default(); words.len()];
        for word in words.iter().rev() {
            let hash = shape.hash(word.bytes);
            let slot = &mut slots[(hash >> slot_shift) as usize];
            *slot -= 1;
            entries[*slot as usize] = Entry {
                check: check_bits(hash),
                offset: word.offset,
                needle: word.needle,
            };
        }
        let grams = Grams {
            table: Table::new(shape, &words, simd),
            slots,
            slot_shift,
            entries,
            reach: words
                .iter()
                .map(|word| word.offset.into())
                .max()
                .unwrap_or(0),
            is_first: false,
        };
        (grams, refused)
    }

    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.table.shape.stride
    }

    /// The samples `at`, `at + stride` and so on, below `end`, as far as the first block of which
    /// the table has some.
    #[inline(always)]
    pub fn next(&self, text: &[u8], at: usize, end: usize) -> Sampled {
        self.table.next(text, at, end)
    }

    /// Calls `visit` with each needle that may cover the sample at `at`, and its offset there.
    #[inline(always)]
    pub fn for_each_suspect(&self, text: &[u8], at: usize, mut visit: impl FnMut(u32, usize)) {
        let hash = self.table.shape.hash(word_at(text, at));
        let slot = (hash >> self.slot_shift) as usize;
        for entry in &self.entries[self.slots[slot] as usize..self.slots[slot + 1] as usize] {
            if entry.check == check_bits(hash) {
                visit(entry.needle, entry.offset.into());
            }
        }
    }
}

#[inline(always)]
fn check_bits(hash: u64) -> u16 {
    (hash >> 20) as u16
}
