//! Two steps in one load, for long stretches without a match.
//!
//! The plain loop waits for one load a byte. With few symbols, a second table with a column for each
//! pair of them halves that. It is filled from the plain table as the text asks, and holds only
//! pairs of ordinary steps that do not accept. Anything else is left to the plain loop.

#![allow(unsafe_code)]

use std::hint::select_unpredictable as select;

use super::cache::{Cache, Entry};
use super::forward::opaque;
use super::{Reader, Run, State};
use crate::alphabet::Symbol;

/// A row grows with the square of this.
const MOST_SYMBOLS: usize = 40;

/// The states that come later get no row. A larger table would miss the CPU's caches, and lose.
const MOST_CELLS: usize = 1 << 16;

/// How many bytes are read between two looks at the state.
pub(super) const STRIDE: usize = 16;

const UNKNOWN: u32 = u32::MAX;
const REFUSED: u32 = u32::MAX - 1;

#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
struct Cell {
    /// The place of a row, or one of the two marks. In the cell before a row, its state.
    next: u32,
    /// 0 if neither step is fresh, else 1 or 2 for the later one that is.
    fresh: u32,
}

#[derive(Debug)]
pub(super) struct Pairs {
    /// The column of each byte as the first and as the second of a pair. A byte that needs
    /// decoding counts as the invalid symbol, whose pairs are all refused.
    columns: [[u16; 256]; 2],
    symbols: usize,
    undecoded: Symbol,
    cells: Vec<Cell>,
    most_cells: usize,
    rows: foldhash::HashMap<u32, u32>,
}

impl Pairs {
    /// `None` if the alphabet is too large.
    #[cold]
    pub fn new(reader: &Reader, cache_limit: usize) -> Option<Box<Pairs>> {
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
            Box::new(Pairs {
                columns: [symbols, 1].map(|scale| {
                    std::array::from_fn(|byte| (scale * symbol(byte as u8).index()) as u16)
                }),
                symbols,
                undecoded,
                cells: Vec::new(),
                most_cells: MOST_CELLS.min(cache_limit / 4 / size_of::<Cell>()),
                rows: foldhash::HashMap::default(),
            })
        })
    }

    pub fn clear(&mut self) {
        self.cells.clear();
        self.rows.clear();
    }

    fn row(&mut self, state: State) -> Option<u32> {
        if let Some(&row) = self.rows.get(&state.0) {
            return Some(row);
        }
        let row = self.cells.len() + 1;
        let end = row + self.symbols * self.symbols;
        (end <= self.most_cells).then(|| {
            self.cells.push(Cell {
                next: state.0,
                fresh: 0,
            });
            self.cells.resize(
                end,
                Cell {
                    next: UNKNOWN,
                    fresh: 0,
                },
            );
            self.rows.insert(state.0, row as u32);
            row as u32
        })
    }

    #[inline(always)]
    fn state(&self, row: usize) -> State {
        State(self.cells[row - 1].next)
    }

    /// Fills a cell from the plain table, unless that does not know both steps yet.
    #[cold]
    fn learn(&mut self, cache: &Cache, row: usize, column: usize) -> bool {
        let (mut state, mut fresh) = (self.state(row), 0);
        for (step, symbol) in [(1, column / self.symbols), (2, column % self.symbols)] {
            match cache.entry(state.row() + symbol) {
                Entry::Live(next) if symbol != self.undecoded.index() && !next.accepts() => {
                    state = next
                }
                Entry::Unknown if symbol != self.undecoded.index() => return false,
                _ => {
                    self.cells[row + column].next = REFUSED;
                    return false;
                }
            }
            fresh = if state.is_fresh() { step } else { fresh };
        }
        self.cells[row + column] = Cell {
            next: self.row(state).unwrap_or(REFUSED),
            fresh,
        };
        true
    }

    /// Takes pairs of steps until the plain loop is needed: for a step that is not here, near the end
    /// of `text`, to leave after `leave_after`, or for a skip.
    pub fn run(&mut self, cache: &Cache, run: &mut Run, text: &[u8], leave_after: usize) {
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
                    if cell.next == UNKNOWN && self.learn(cache, row, column) {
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
            if past_fresh - 1 > leave_after || cache.skip_cell(self.state(row)) != 0 {
                break;
            }
        }
        (run.state, run.at, run.fresh) = (self.state(row), at, past_fresh - 1);
    }
}
