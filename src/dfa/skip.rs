//! Skipping a state's self-loop with the vector scanner.
//!
//! A state's set of bytes grows as its loops are discovered. A skip that keeps finding short runs
//! costs more than it saves, so it is put to rest, and tried again later in case the text has changed.

use super::State;
use super::cache::Cache;
use crate::scan::{ByteSet, Simd};

/// A skip pays from about this many bytes on.
const BREAK_EVEN: isize = 12;

/// How many bytes a skip may be in debt, or in credit.
const MOST_CREDIT: isize = 256;

/// How many bytes are read before resting skips are tried again.
const REST: u64 = 1 << 18;

#[derive(Debug)]
struct Skip {
    /// The bytes that leave the state, or are not known to keep it.
    exits: ByteSet,
    state: State,
    credit: isize,
}

#[derive(Debug, Default)]
pub(super) struct Skips {
    skips: Vec<Skip>,
    numbers: foldhash::HashMap<u32, u32>,
    resting: Vec<u32>,
    /// When to wake them, in bytes read.
    wake_at: u64,
}

impl Skips {
    pub fn clear(&mut self) {
        self.skips.clear();
        self.numbers.clear();
        self.resting.clear();
    }

    pub fn bytes(&self) -> usize {
        self.skips.len() * (size_of::<Skip>() + 16)
    }

    /// Notes that `bytes` keep the DFA in `state`.
    pub fn add_loop(&mut self, cache: &mut Cache, state: State, bytes: &ByteSet) {
        let number = *self.numbers.entry(state.0).or_insert_with(|| {
            self.skips.push(Skip {
                exits: ByteSet::FULL,
                state,
                credit: MOST_CREDIT,
            });
            cache.set_skip_cell(state, self.skips.len() as u32);
            self.skips.len() as u32 - 1
        });
        let skip = &mut self.skips[number as usize];
        skip.exits = skip.exits.minus(bytes);
    }

    /// How many bytes at the start of `text` keep the DFA in the state whose skip cell is `cell`, and
    /// whether the skip still pays.
    #[inline(always)]
    pub fn measure(&mut self, cell: u32, simd: Simd, text: &[u8]) -> (usize, bool) {
        let skip = &mut self.skips[cell as usize - 1];
        let length = simd.find(&skip.exits, text).unwrap_or(text.len());
        skip.credit = (skip.credit + length as isize - BREAK_EVEN).min(MOST_CREDIT);
        (length, skip.credit >= 0)
    }

    pub fn put_to_rest(&mut self, cache: &mut Cache, state: State, read: u64) {
        let number = cache.skip_cell(state) - 1;
        cache.set_skip_cell(state, 0);
        if self.resting.is_empty() {
            self.wake_at = read + REST;
        }
        self.resting.push(number);
    }

    #[inline(always)]
    pub fn are_due(&self, read: u64) -> bool {
        self.wake_at < read
    }

    #[cold]
    pub fn wake(&mut self, cache: &mut Cache) {
        self.wake_at = u64::MAX;
        for number in self.resting.drain(..) {
            let skip = &mut self.skips[number as usize];
            skip.credit = MOST_CREDIT / 4;
            cache.set_skip_cell(skip.state, number + 1);
        }
    }
}
