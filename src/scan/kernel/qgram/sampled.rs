//! From the samples that pass the table to those that are worth a look in the index.
//!
//! Most that pass are false, and a wrong guess at a branch costs as much as a whole block of look-ups.
//! So the samples of many blocks are sifted together, in one loop whose only branch is its end.

use std::hint::select_unpredictable;

use super::QGrams;

/// The samples in so many bytes are hashed together.
pub(super) const BLOCK: usize = 64;

/// A batch has one block at first, and doubles so many times while few of its samples remain.
const MOST_DOUBLINGS: u8 = 3;
pub(super) const LARGEST_BATCH: usize = BLOCK << MOST_DOUBLINGS;

/// A batch is cut short after so many samples that remain.
const ROOM: usize = 16;

/// A sample where a chain may end.
#[derive(Clone, Copy, Debug)]
pub(in crate::scan) struct Passed {
    pub at: usize,
    /// A bit for each bucket that may have the chain.
    pub(super) buckets: u8,
}

/// Some consecutive samples, and those of them that remain.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::scan) struct Sampled {
    pub(super) start: usize,
    /// Where sampling goes on, at most a stride after the last sample.
    pub end: usize,
    /// Those from `next` to `len` remain, each as its distance from `base` and its buckets.
    kept: [(u16, u8); ROOM],
    base: usize,
    next: u8,
    len: u8,
    doublings: u8,
}

impl Sampled {
    /// Keeps what this says about the samples from `at` on. If it starts later, that is nothing.
    #[inline]
    pub fn advance(&mut self, at: usize) {
        if (self.start..self.end).contains(&at) {
            while self.remaining().next().is_some_and(|it| it.at < at) {
                self.next += 1;
            }
        } else {
            (self.next, self.len, self.end) = (0, 0, at);
        }
        self.start = at;
    }

    /// Starts afresh from where it ends, and takes it that nothing remains before `end`.
    #[inline]
    pub(super) fn extend_to(&mut self, end: usize) {
        (self.start, self.end, self.next, self.len) = (self.end, end, 0, 0);
    }

    #[inline]
    pub fn remaining(&self) -> impl Iterator<Item = Passed> {
        (self.next..self.len).map(|index| {
            let (distance, buckets) = self.kept[usize::from(index) % ROOM];
            let at = self.base + usize::from(distance);
            Passed { at, buckets }
        })
    }

    /// The number of bytes in the next batch.
    #[inline]
    pub(super) fn batch_len(&self) -> usize {
        BLOCK << self.doublings.min(MOST_DOUBLINGS)
    }

    #[inline]
    pub(super) fn grow(&mut self) {
        self.doublings = MOST_DOUBLINGS.min(self.doublings + 1);
    }
}

/// What the table says of the samples from `base` on.
pub(super) struct Batch<'a> {
    pub base: usize,
    /// For each sample, a byte with the buckets that refuse it.
    pub refusals: &'a [u8],
    /// Each run of 64 samples of which some pass: the number of its first, and a bit for each of those.
    pub passing: &'a [(usize, u64)],
}

impl QGrams {
    /// Keeps the samples whose key the index may have. If there are any, `sampled` ends with the batch.
    #[inline(never)]
    pub(super) fn sift(&self, text: &[u8], batch: &Batch<'_>, sampled: &mut Sampled) -> bool {
        let stride = self.table.shape.stride;
        let (mut run, mut seen, mut len) = (0, 0, 0);
        let mut reached = batch.refusals.len() * stride;
        while let Some(&(first, passing)) = batch.passing.get(run) {
            let left = passing & !seen;
            let number = first + left.trailing_zeros() as usize;
            let (distance, buckets) = (number * stride, !batch.refusals[number]);
            if len == ROOM {
                reached = distance;
                break;
            }
            sampled.kept[len % ROOM] = (distance as u16, buckets);
            let (key, others) = self.first_key(self.word(text, batch.base + distance), buckets);
            len += usize::from(self.index.may_have(key) | (others != 0));
            let is_last = left & (left - 1) == 0;
            seen = select_unpredictable(is_last, 0, left ^ (left - 1));
            run += usize::from(is_last);
        }
        match len {
            ROOM => sampled.doublings = sampled.doublings.saturating_sub(1),
            _ if len < ROOM / 4 => sampled.grow(),
            _ => {}
        }
        if len > 0 {
            (sampled.base, sampled.len) = (batch.base, len as u8);
            sampled.end = sampled.end.min(batch.base + reached);
        }
        len > 0
    }
}
