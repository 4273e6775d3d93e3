//! Stride two: two steps in one load, for long stretches without a match.
//!
//! The plain loop waits for one load a byte. With few symbols, a second table with a column for each
//! pair of them halves that. It is filled from the plain table as the text asks, and holds only
//! pairs of ordinary steps that do not accept. Anything else is left to the plain loop.

#![allow(unsafe_code)]

use std::hint::select_unpredictable as select;

use super::budget::allocated;
use super::table::{Table, Transition, opaque};
use super::{Dfa, Reader, Run, State};
use crate::alphabet::Symbol;
use crate::tuning::Threshold;

/// A row grows with the square of this.
const MOST_SYMBOLS: usize = 40;

/// The states that come later get no row. A larger table would miss the CPU's caches, and lose.
const MOST_CELLS: usize = 1 << 16;

/// How many bytes are read between two looks at the state.
pub(super) const STRIDE: usize = 16;

/// A run goes this far before it tries two steps at a time, and twice as far each time that those
/// end within a few strides, as they do among dense matches and in text that needs decoding.
pub(super) const SHORTEST_DELAY: Threshold = Threshold::new(16, 2);
const LONGEST_DELAY: Threshold = Threshold::new(4096, 16);

const UNKNOWN: u32 = u32::MAX;
const REFUSED: u32 = u32::MAX - 1;

#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
struct Pair {
    /// The place of a row, or one of the two marks. In the cell before a row, its state.
    next: u32,
    /// 0 if neither step is fresh, else 1 or 2 for the later one that is.
    fresh: u32,
}

#[derive(Debug)]
pub(super) struct Stride2 {
    /// The column of each byte as the first and as the second of a pair. A byte that needs
    /// decoding counts as the invalid symbol, whose pairs are all refused.
    columns: [[u16; 256]; 2],
    symbols: usize,
    undecoded: Symbol,
    cells: Vec<Pair>,
    most_cells: usize,
    rows: foldhash::HashMap<u32, u32>,
}

impl Dfa {
    /// Takes what steps it can two at a time.
    #[inline(never)]
    pub(super) fn take_pairs(&mut self, run: &mut Run, text: &[u8], leave_after: usize) {
        if self.stride2.is_none() {
            self.stride2 = Stride2::new(&self.reader, self.budget.allowance());
        }
        let Some(pairs) = &mut self.stride2 else {
            self.stride2_delay = isize::MAX as usize;
            return;
        };
        let (from, tuning) = (run.at, self.settings.tuning);
        pairs.run(&self.table, run, text, leave_after);
        self.read += (run.at - from) as u64;
        self.stride2_delay = match run.at - from >= 2 * STRIDE {
            true => SHORTEST_DELAY.get(tuning).max(self.stride2_delay / 4),
            false => LONGEST_DELAY.get(tuning).min(2 * self.stride2_delay),
        };
    }
}

impl Stride2 {
    /// `None` if the alphabet is too large.
    #[cold]
    fn new(reader: &Reader, allowance: usize) -> Option<Box<Stride2>> {
        let (classifier, undecoded) = (&reader.classifier, reader.alphabet.invalid());
        let symbols = undecoded.index() + 1;
        let symbol = |byte: u8| {
            if classifier.stands_alone(byte) {
                classifier.byte(byte)
            } else {
                undecoded
            }
        };
        (symbols <= MOST_SYMBOLS).then(|| {
            Box::new(Stride2 {
                columns: [symbols, 1].map(|scale| {
                    std::array::from_fn(|byte| (scale * symbol(byte as u8).index()) as u16)
                }),
                symbols,
                undecoded,
                cells: Vec::new(),
                most_cells: MOST_CELLS.min(allowance / 4 / size_of::<Pair>()),
                rows: foldhash::HashMap::default(),
            })
        })
    }

    pub fn heap_size(&self) -> usize {
        allocated(&self.cells) + 16 * self.rows.capacity()
    }

    fn row(&mut self, state: State) -> Option<u32> {
        if let Some(&row) = self.rows.get(&state.0) {
            return Some(row);
        }
        let row = self.cells.len() + 1;
        let end = row + self.symbols * self.symbols;
        (end <= self.most_cells).then(|| {
            self.cells.push(Pair {
                next: state.0,
                fresh: 0,
            });
            self.cells.resize(
                end,
                Pair {
                    next: UNKNOWN,
                    fresh: 0,
                },
            );
            self.rows.insert(state.0, row as u32);
            row as u32
        })
    }

    #[inline]
    fn state(&self, row: usize) -> State {
        State(self.cells[row - 1].next)
    }

    /// Fills a cell from the plain table, unless that does not know both steps yet.
    #[cold]
    fn learn(&mut self, table: &Table, row: usize, column: usize) -> bool {
        let (mut state, mut fresh) = (self.state(row), 0);
        for (step, symbol) in [(1, column / self.symbols), (2, column % self.symbols)] {
            match table.transition(state.row() + symbol) {
                Transition::Live(next) if symbol != self.undecoded.index() && !next.accepts() => {
                    state = next
                }
                Transition::Unknown if symbol != self.undecoded.index() => return false,
                _ => {
                    self.cells[row + column].next = REFUSED;
                    return false;
                }
            }
            fresh = if state.is_fresh() { step } else { fresh };
        }
        self.cells[row + column] = Pair {
            next: self.row(state).unwrap_or(REFUSED),
            fresh,
        };
        true
    }

    /// Takes pairs of steps until the plain loop is needed: for a step that is not here, near the end
    /// of `text`, to leave after `leave_after`, or to accelerate.
    fn run(&mut self, table: &Table, run: &mut Run, text: &[u8], leave_after: usize) {
        let Some(row) = self.row(run.state) else {
            return;
        };
        let (mut row, mut at) = (row as usize, run.at);
        // One more than the position, so that a cell's `fresh` can simply be added.
        let mut past_fresh = run.fresh + 1;
        'strides: while let Some(bytes) = text[at..].first_chunk::<STRIDE>() {
            for pair in 0..STRIDE / 2 {
                let column = usize::from(self.columns[0][usize::from(bytes[2 * pair])])
                    + usize::from(self.columns[1][usize::from(bytes[2 * pair + 1])]);
                // SAFETY: a row has a cell for each column, and every `next` below the marks is a row.
                let cell = unsafe { *opaque(self.cells.as_ptr().add(column)).add(row) };
                if cell.next >= REFUSED {
                    at += 2 * pair;
                    if cell.next == UNKNOWN && self.learn(table, row, column) {
                        continue 'strides;
                    }
                    break 'strides;
                }
                row = cell.next as usize;
                past_fresh = select(
                    cell.fresh != 0,
                    at + 2 * pair + cell.fresh as usize,
                    past_fresh,
                );
            }
            at += STRIDE;
            if past_fresh - 1 > leave_after || table.accelerator(self.state(row)) != 0 {
                break;
            }
        }
        (run.state, run.at, run.fresh) = (self.state(row), at, past_fresh - 1);
    }
}
