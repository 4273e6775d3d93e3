//! The q-gram filter: hundreds to millions of needles, by a bucketed shift-or over hashed q-grams.
//!
//! The text is sampled every `stride` bytes, and the `q` bytes at each sample are hashed. Each needle
//! is entered once for every way that it can lie across the samples, as a chain of up to four grams. An
//! entry of the [`Table`] says, for each of eight buckets and each place in a chain, whether some needle
//! has such a gram there. Shifting and or-ing successive entries leaves the samples where a whole chain
//! may end. Needles share buckets by length, so a short one does not weaken the test of a long one. An
//! [`Index`] of the last bytes of each chain then [sifts](sampled) those samples, and names the needles to
//! compare.
//!
//! It is sound because wherever a needle stands, one of its chains falls on the samples, and hashing
//! only ever lets more pass. A needle needs a stretch of `q + stride - 1` bytes without wide classes;
//! others are left to another kernel.

mod index;
mod sampled;
mod shape;
mod table;
#[cfg(test)]
mod tests;
mod windows;

pub(in crate::scan) use sampled::Sampled;
pub(in crate::scan) use shape::Plan;

use crate::scan::needles::word_before;
use crate::scan::{Needles, Simd};
use index::{Index, Key};
use sampled::Passed;
use shape::{Buckets, Shape};
use table::Table;
use windows::Window;

/// Past this many needles for the average key, comparing them costs more than a shorter stride.
const LARGEST_CROWD: usize = 48;

#[derive(Clone, Debug)]
pub(in crate::scan) struct QGrams {
    table: Table,
    index: Index,
    /// For each bucket, the length of its keys and the buckets that share that length.
    widths: [(u8, u8); 8],
    /// No needle's last sample lies further into it.
    pub reach: usize,
    /// Whether its scanner has no other such filter before it.
    pub is_first: bool,
}

impl QGrams {
    /// `numbers` are needles that the plan [takes](Plan::takes).
    pub fn new(needles: &Needles, numbers: &[u32], plan: &Plan, simd: Simd) -> QGrams {
        let wanted = QGrams::with_shape(needles, numbers, plan.shape, simd);
        // A long stride uses most of each needle, so needles that share a part share keys.
        if plan.shape.stride > 1 && wanted.index.crowd() > LARGEST_CROWD {
            let dense = QGrams::with_shape(needles, numbers, plan.shape.dense(), simd);
            if 2 * dense.index.crowd() < wanted.index.crowd() {
                return dense;
            }
        }
        wanted
    }

    fn with_shape(needles: &Needles, numbers: &[u32], shape: Shape, simd: Simd) -> QGrams {
        let windows = windows::choose(needles, numbers, shape);
        let mut lengths = shape::NO_LENGTHS;
        windows.iter().for_each(|window| lengths[window.len()] += 1);
        let buckets = Buckets::new(shape, &lengths);
        let mut table = Table::new(shape, &buckets, simd);
        let mut keys = Vec::with_capacity(numbers.len() * shape.stride);
        let mut reach = 0;
        for (&needle, &Window { start, end }) in numbers.iter().zip(&windows) {
            let cells = needles.get(needle);
            for end in (usize::from(end) + 1 - shape.stride)..=end.into() {
                let group = buckets.group(end - usize::from(start));
                let words = |end: usize, len: usize, visit: &mut dyn FnMut(u64)| {
                    windows::for_each_word(&needles.cells, &cells[end - len..end], shape, 0, visit);
                };
                // Needles that end alike share a bucket, which then has fewer different grams.
                let last = windows::common_word(&needles.cells, &cells[end - shape.q..end], shape);
                let bucket = group.bucket(table.place(last));
                for back in 0..group.grams {
                    let end = end - back * shape.stride;
                    words(end, shape.q, &mut |gram| table.add(gram, bucket, back));
                }
                let offset = end - shape.q;
                words(end, group.width, &mut |word| {
                    keys.push((Key::new(word, group.width), needle, offset as u16));
                });
                reach = reach.max(offset);
            }
        }
        QGrams {
            table,
            index: Index::new(&keys),
            widths: buckets.widths(),
            reach,
            is_first: false,
        }
    }

    /// The eight bytes that end with a sample's gram.
    #[inline]
    fn word(&self, text: &[u8], sample: usize) -> u64 {
        word_before(text, sample + self.table.shape.q) & self.table.shape.significant()
    }

    /// The key of a word for the first of some buckets, and those of them whose keys have other lengths.
    #[inline]
    fn first_key(&self, word: u64, buckets: u8) -> (Key, u8) {
        let (width, alike) = self.widths[buckets.trailing_zeros() as usize % 8];
        let key = Key::new(word >> (64 - 8 * width), width.into());
        (key, buckets & !alike)
    }

    /// Calls `visit` with each needle whose chain may end at a sample, and where the needle would
    /// start. That may be before the text, and wrap around.
    #[inline]
    pub fn for_each_suspect(&self, text: &[u8], passed: Passed, mut visit: impl FnMut(usize, u32)) {
        let (word, mut buckets) = (self.word(text, passed.at), passed.buckets);
        while buckets != 0 {
            let key;
            (key, buckets) = self.first_key(word, buckets);
            for (needle, offset) in self.index.get(key) {
                visit(passed.at.wrapping_sub(offset), needle);
            }
        }
    }
}
