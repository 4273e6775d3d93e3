//! State acceleration: passing over a state's self-loop with a vector scan.
//!
//! It serves states that most bytes keep, such as the one inside `"[^"]*"`.
//! A state's set of bytes grows as its loops are discovered. An accelerator that keeps finding short runs
//! costs more than it saves, so it is put to rest, and tried again later in case the text has changed.

use super::State;
use super::budget::allocated;
use super::table::Table;
use crate::scan::{ByteSet, Simd};

/// An accelerator pays from about this many bytes on.
const BREAK_EVEN: isize = 12;

/// How many bytes an accelerator may be in debt, or in credit.
const MOST_CREDIT: isize = 256;

/// How many bytes are read before resting accelerators are tried again.
const REST: u64 = 1 << 18;

#[derive(Debug)]
struct Accelerator {
    /// The bytes that leave the state, or are not known to keep it.
    exits: ByteSet,
    state: State,
    credit: isize,
}

#[derive(Debug, Default)]
pub(super) struct Accelerators {
    all: Vec<Accelerator>,
    numbers: foldhash::HashMap<u32, u32>,
    resting: Vec<u32>,
    /// When to wake them, in bytes read.
    wake_at: u64,
}

impl Accelerators {
    pub fn heap_size(&self) -> usize {
        allocated(&self.all) + allocated(&self.resting) + 16 * self.numbers.capacity()
    }

    /// Notes that `bytes` keep the DFA in `state`.
    pub fn add_loop(&mut self, table: &mut Table, state: State, bytes: &ByteSet) {
        let number = *self.numbers.entry(state.0).or_insert_with(|| {
            self.all.push(Accelerator {
                exits: ByteSet::FULL,
                state,
                credit: MOST_CREDIT,
            });
            table.set_accelerator(state, self.all.len() as u32);
            self.all.len() as u32 - 1
        });
        let accelerator = &mut self.all[number as usize];
        accelerator.exits = accelerator.exits.minus(bytes);
    }

    /// How many bytes at the start of `text` keep the DFA in the state whose accelerator is `cell`, and
    /// whether that still pays.
    #[inline]
    pub fn measure(&mut self, cell: u32, simd: Simd, text: &[u8]) -> (usize, bool) {
        let accelerator = &mut self.all[cell as usize - 1];
        let length = simd.find(&accelerator.exits, text).unwrap_or(text.len());
        accelerator.credit = (accelerator.credit + length as isize - BREAK_EVEN).min(MOST_CREDIT);
        (length, accelerator.credit >= 0)
    }

    pub fn put_to_rest(&mut self, table: &mut Table, state: State, read: u64) {
        let number = table.accelerator(state) - 1;
        table.set_accelerator(state, 0);
        if self.resting.is_empty() {
            self.wake_at = read + REST;
        }
        self.resting.push(number);
    }

    #[inline]
    pub fn are_due(&self, read: u64) -> bool {
        self.wake_at < read
    }

    #[cold]
    pub fn wake(&mut self, table: &mut Table) {
        self.wake_at = u64::MAX;
        for number in self.resting.drain(..) {
            let accelerator = &mut self.all[number as usize];
            accelerator.credit = MOST_CREDIT / 4;
            table.set_accelerator(accelerator.state, number + 1);
        }
    }
}
