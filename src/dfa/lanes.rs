//! Many short texts at once: which of them have a match.
//!
//! One run waits for a load at every byte, and mispredicts its end. Here each round takes every open
//! text eight bytes further and keeps those still open, all without a branch, so the processor
//! overlaps the loads of several. That needs a table of its own, filled from a lazy DFA: a column
//! for each byte, and verdicts as states that are never left.
//!
//! It tells nothing of where a match is, and gives up on a text at a character that needs decoding.
//! A look-around that the next symbol does not decide is taken to hold. That can only add matches,
//! so "no" is still certain afterwards, and "yes" becomes "perhaps".

#![allow(unsafe_code)]

use std::hint::select_unpredictable as select;

use foldhash::HashMap;

use super::table::Transition;
use super::{Budget, Dfa, Program, Run, State, Text};
use crate::alphabet::utf8;
use crate::nfa::{Direction, Oracle, Origin};
use crate::syntax::Assertion;

const COLUMNS: usize = 256;

/// The column for the end of the text. A text that has this byte is given up.
const EDGE: u8 = 0xFF;

/// A larger table would miss the CPU's caches at every step.
const MOST_STATES: usize = 2048;

/// The place of a row in the table.
type Place = u32;

/// The step has not been computed.
const UNKNOWN: Place = 0;
const FIRST_OPEN: Place = 4 * COLUMNS as Place;

/// Its number is that of the row that stands for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Answer {
    No = 1,
    Yes = 2,
    Perhaps = 3,
}

impl Answer {
    const fn place(self) -> Place {
        self as Place * COLUMNS as Place
    }
}

/// A text, and how far it has been read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lane {
    at: usize,
    left: u16,
    /// The caller's number for it.
    id: u16,
    place: Place,
}

impl Lane {
    /// One long text would be left to run alone, and has faster searches.
    pub const LONGEST: usize = 1024;

    /// `len` counts only if it is at most [`Self::LONGEST`].
    #[inline]
    pub fn new(id: usize, start: usize, len: usize) -> Lane {
        Lane {
            at: start,
            left: len as u16,
            id: id as u16,
            place: FIRST_OPEN,
        }
    }

    #[inline]
    pub fn id(self) -> usize {
        self.id.into()
    }

    #[inline]
    pub fn answer(self) -> Answer {
        let unless_no = select(
            self.place == Answer::Yes.place(),
            Answer::Yes,
            Answer::Perhaps,
        );
        select(self.place == Answer::No.place(), Answer::No, unless_no)
    }
}

/// A state of the DFA, and whether a match from it is certain to be one.
type Key = (u32, bool);

#[derive(Debug)]
pub(crate) struct Lanes {
    /// It is never flushed. What does not fit is given up.
    dfa: Box<Dfa>,
    /// Every cell is the place of a whole row.
    cells: Vec<Place>,
    /// By row, from [`FIRST_OPEN`] on.
    keys: Vec<Key>,
    places: HashMap<Key, Place>,
    most_states: usize,
    is_full: bool,
}

struct Optimist;

impl Oracle for Optimist {
    fn holds(&mut self, _: Assertion, _: &[u8], _: usize) -> bool {
        true
    }
}

impl Lanes {
    /// Unless `is_exact`, the program matches more than its patterns do.
    pub fn new(program: &Program, origin: Origin, is_exact: bool) -> Lanes {
        let limit = program.settings.cache_limit / 4;
        let mut dfa = program.dfa(
            Direction::Forward,
            program.settings.match_kind,
            &Budget::new(limit),
        );
        let start = dfa.start(origin, &[], 0).state;
        let own_row = |cell| cell / COLUMNS as Place * COLUMNS as Place;
        let mut lanes = Lanes {
            dfa,
            cells: (0..FIRST_OPEN).map(own_row).collect(),
            keys: Vec::new(),
            places: HashMap::default(),
            most_states: (limit / 2 / size_of::<[Place; COLUMNS]>()).clamp(1, MOST_STATES),
            is_full: false,
        };
        lanes.place_of((start.0, is_exact));
        lanes
    }

    /// Whether texts have been given up for lack of room.
    pub fn is_full(&self) -> bool {
        self.is_full
    }

    /// Reads the texts, which lie in `buffer`, until each has its answer. Those that may match
    /// are put at the start of `passed`, which is as long as `lanes`. Returns their number, and how
    /// many bytes were read.
    #[inline(never)]
    pub fn run(
        &mut self,
        buffer: &[u8],
        mut lanes: &mut [Lane],
        passed: &mut [Lane],
    ) -> (usize, usize) {
        const ONES: u64 = u64::MAX / 0xFF;
        let (mut count, mut read) = (0, 0);
        while !lanes.is_empty() {
            for lane in &mut *lanes {
                let word = match buffer.get(lane.at..lane.at + 8) {
                    Some(bytes) => u64::from_le_bytes(bytes.try_into().expect("eight bytes")),
                    None => last_word(&buffer[lane.at..]),
                };
                let past_end = select(
                    lane.left < 8,
                    u64::MAX.wrapping_shl(8 * u32::from(lane.left)),
                    0,
                );
                let has_edge = (!word).wrapping_sub(ONES) & word & (ONES << 7) & !past_end != 0;
                let from = select(has_edge, Answer::Perhaps.place(), lane.place);
                let bytes = (word | past_end).to_le_bytes();
                let mut place = bytes.iter().fold(from, |place, &byte| {
                    // SAFETY: a lane starts at a row, every cell is a row, and a row has 256 cells.
                    unsafe {
                        *self
                            .cells
                            .get_unchecked((place + Place::from(byte)) as usize)
                    }
                });
                if place == UNKNOWN {
                    place = self.learn(from, bytes);
                }
                // A text of fewer than eight bytes has met its edge, and so has its answer.
                (lane.at, lane.left, lane.place) = (lane.at + 8, lane.left.wrapping_sub(8), place);
            }
            // In a pass of its own, no lane's loads wait to learn where an earlier lane is stored.
            let mut open = 0;
            for index in 0..lanes.len() {
                let lane @ Lane { place, .. } = lanes[index];
                (lanes[open], passed[count]) = (lane, lane);
                open += usize::from(place >= FIRST_OPEN);
                count += usize::from((place < FIRST_OPEN) & (place != Answer::No.place()));
            }
            read += 8 * lanes.len();
            lanes = &mut lanes[..open];
        }
        (count, read)
    }

    /// Takes the steps, and computes those that are not known.
    #[cold]
    fn learn(&mut self, from: Place, bytes: [u8; 8]) -> Place {
        bytes.iter().fold(from, |place, &byte| {
            let cell = place as usize + usize::from(byte);
            if self.cells[cell] == UNKNOWN {
                let key = self.keys[(place - FIRST_OPEN) as usize / COLUMNS];
                self.cells[cell] = self.step(key, byte);
            }
            self.cells[cell]
        })
    }

    fn step(&mut self, (state, is_exact): Key, byte: u8) -> Place {
        let dfa = &mut *self.dfa;
        let symbol = match byte {
            EDGE => dfa.reader.alphabet.edge(),
            _ if dfa.reader.classifier.stands_alone(byte) => dfa.reader.classifier.byte(byte),
            _ => return Answer::Perhaps.place(),
        };
        let text = &mut Text {
            bytes: &[],
            oracle: &mut Optimist,
        };
        let cell = State(state).row() + symbol.index();
        let (next, is_dead) = loop {
            match dfa.table.transition(dfa.answer(cell, text, 0)) {
                Transition::Live(next) => break (next, false),
                Transition::Dead(next) => break (next, true),
                _ if dfa.is_full() => {
                    self.is_full = true;
                    return Answer::Perhaps.place();
                }
                _ => dfa.add_transition(&Run::new(State(state), 0), symbol, text),
            };
        };
        let is_exact = is_exact && !matches!(dfa.table.transition(cell), Transition::Ask(_));
        match next.accepts() {
            // An empty match inside a character may not count.
            true if is_exact && !utf8::is_continuation(byte) => Answer::Yes.place(),
            true => Answer::Perhaps.place(),
            false if is_dead || byte == EDGE => Answer::No.place(),
            false => self.place_of((next.0, is_exact)),
        }
    }

    fn place_of(&mut self, key: Key) -> Place {
        if let Some(&place) = self.places.get(&key) {
            return place;
        } else if self.keys.len() == self.most_states {
            self.is_full = true;
            return Answer::Perhaps.place();
        }
        let place = self.cells.len() as Place;
        self.cells.extend([UNKNOWN; COLUMNS]);
        self.keys.push(key);
        self.places.insert(key, place);
        place
    }
}

#[cold]
fn last_word(bytes: &[u8]) -> u64 {
    (bytes.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte))
}
