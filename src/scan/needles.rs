//! Needles: sequences of byte sets. A literal is one, with or without its case.

use foldhash::HashMap;

use super::{ByteSet, RunFinder, rarity};

/// A needle of one repeated class is a run from this length on. Probes serve a shorter one whole.
const SHORTEST_RUN: usize = 5;

/// A set of bytes, by number. The first 256 are the single bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cell(u16);

impl From<u8> for Cell {
    fn from(byte: u8) -> Cell {
        Cell(byte.into())
    }
}

impl Cell {
    /// Any byte.
    pub const ANY: Cell = Cell(256);

    #[inline]
    pub fn as_byte(self) -> Option<u8> {
        self.0.try_into().ok()
    }
}

#[derive(Clone, Debug)]
struct Class {
    set: ByteSet,
    rate: f32,
    /// The bits that all members agree on, and their value.
    common: (u8, u8),
}

/// The sets behind cells.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    classes: Vec<Class>,
    numbers: HashMap<ByteSet, Cell>,
}

impl Default for Cells {
    fn default() -> Cells {
        let any = Class {
            set: ByteSet::FULL,
            rate: 1.0,
            common: (0, 0),
        };
        Cells {
            classes: vec![any],
            numbers: HashMap::default(),
        }
    }
}

impl Cells {
    /// The cell of `set`, or [`Cell::ANY`] if the numbers have run out.
    pub fn intern(&mut self, set: ByteSet) -> Cell {
        match (
            set.len(),
            set.iter().next(),
            u16::try_from(256 + self.classes.len()),
        ) {
            (1, Some(byte), _) => byte.into(),
            (256, ..) | (.., Err(_)) => Cell::ANY,
            (.., Ok(number)) => *self.numbers.entry(set).or_insert_with(|| {
                self.classes.push(Class {
                    set,
                    rate: rarity::of_set(&set),
                    common: set.common_bits(),
                });
                Cell(number)
            }),
        }
    }

    fn class(&self, cell: Cell) -> &Class {
        &self.classes[usize::from(cell.0) - 256]
    }

    #[inline]
    pub fn set(&self, cell: Cell) -> ByteSet {
        cell.as_byte()
            .map_or_else(|| self.class(cell).set, |byte| [byte].into_iter().collect())
    }

    /// The share of all bytes that the cell is guessed to match.
    #[inline]
    pub fn rate(&self, cell: Cell) -> f32 {
        cell.as_byte()
            .map_or_else(|| self.class(cell).rate, rarity::of_byte)
    }

    /// The share of all positions that are guessed to pass a needle's best four probes.
    pub fn probe_rate(&self, needle: &[Cell]) -> f32 {
        let mut least = [1.0; 4];
        for &cell in needle {
            let mut rate = self.rate(cell);
            for kept in &mut least {
                (*kept, rate) = if rate < *kept {
                    (rate, *kept)
                } else {
                    (*kept, rate)
                };
            }
        }
        least.iter().product()
    }

    /// Whether a needle is one class so many times over that the class kernel should find it.
    pub fn is_run(needle: &[Cell]) -> bool {
        (SHORTEST_RUN..=RunFinder::LONGEST).contains(&needle.len())
            && needle[0].as_byte().is_none()
            && needle.iter().all(|&cell| cell == needle[0])
    }

    /// The bits that all members agree on, their value, and whether those bits alone define the set.
    #[inline]
    pub(super) fn bits(&self, cell: Cell) -> (u8, u8, bool) {
        if let Some(byte) = cell.as_byte() {
            return (0xFF, byte, true);
        }
        let Class {
            set,
            common: (mask, value),
            ..
        } = *self.class(cell);
        (mask, value, set.len() == 1 << mask.count_zeros())
    }
}

/// A list of needles, none of them empty. A needle's number is its priority.
#[derive(Clone, Debug, Default)]
pub(crate) struct Needles {
    pub cells: Cells,
    flat: Vec<Cell>,
    ends: Vec<u32>,
}

impl Needles {
    pub fn push(&mut self, needle: impl IntoIterator<Item = Cell>) {
        self.flat.extend(needle);
        self.ends.push(self.flat.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, number: u32) -> &[Cell] {
        let start = number
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        &self.flat[start as usize..self.ends[number as usize] as usize]
    }

    pub fn numbers(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }
}

/// Checks whole needles against text, eight bytes at a time.
#[derive(Clone, Debug)]
pub(super) struct Verifier {
    heads: Vec<Head>,
    masks: Vec<u8>,
    values: Vec<u8>,
    /// The cells that a mask and a value do not define: their offsets and their places in `sets`.
    irregular: Vec<(u32, u16)>,
    sets: Vec<ByteSet>,
}

#[derive(Clone, Copy, Debug)]
struct Head {
    /// Of the first eight bytes.
    mask: u64,
    value: u64,
    start: u32,
    len: u32,
    irregular: (u32, u32),
}

/// The eight bytes from `at`, with zeros past the end.
#[inline(always)]
pub(super) fn word_at(bytes: &[u8], at: usize) -> u64 {
    match (bytes[at..].first_chunk(), bytes.last_chunk()) {
        (Some(&word), _) => u64::from_le_bytes(word),
        (None, Some(&last)) => {
            u64::from_le_bytes(last).unbounded_shr(8 * (at + 8 - bytes.len()) as u32)
        }
        (None, None) => bytes[at..]
            .iter()
            .rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

impl Verifier {
    pub fn new(needles: &Needles) -> Verifier {
        let mut verifier = Verifier {
            heads: Vec::with_capacity(needles.len()),
            masks: Vec::with_capacity(needles.flat.len()),
            values: Vec::with_capacity(needles.flat.len()),
            irregular: Vec::new(),
            sets: needles
                .cells
                .classes
                .iter()
                .map(|class| class.set)
                .collect(),
        };
        for number in needles.numbers() {
            let (start, first_irregular) = (verifier.masks.len(), verifier.irregular.len() as u32);
            for (offset, &cell) in (0..).zip(needles.get(number)) {
                let (mask, value, exact) = needles.cells.bits(cell);
                verifier.masks.push(mask);
                verifier.values.push(value);
                if !exact {
                    verifier.irregular.push((offset, cell.0 - 256));
                }
            }
            verifier.heads.push(Head {
                mask: word_at(&verifier.masks, start),
                value: word_at(&verifier.values, start),
                start: start as u32,
                len: (verifier.masks.len() - start) as u32,
                irregular: (first_irregular, verifier.irregular.len() as u32),
            });
        }
        verifier
    }

    #[inline(always)]
    pub fn len(&self, needle: u32) -> usize {
        self.heads[needle as usize].len as usize
    }

    /// Whether the needle stands at `at`. Adds the work that a refusal took to `work`.
    #[inline(always)]
    pub fn matches(&self, needle: u32, text: &[u8], at: usize, work: &mut usize) -> bool {
        let head = &self.heads[needle as usize];
        let len = head.len as usize;
        *work += 1;
        if word_at(text, at) & head.mask != head.value || len > text.len() - at {
            return false;
        }
        (len <= 8 && head.irregular.0 == head.irregular.1)
            || self.rest_matches(head, &text[at..at + len], work)
    }

    fn rest_matches(&self, head: &Head, text: &[u8], work: &mut usize) -> bool {
        let start = head.start as usize;
        let words_match = (8..text.len()).step_by(8).all(|offset| {
            let offset = offset.min(text.len() - 8);
            *work += 1;
            word_at(text, offset) & word_at(&self.masks, start + offset)
                == word_at(&self.values, start + offset)
        });
        let irregular = &self.irregular[head.irregular.0 as usize..head.irregular.1 as usize];
        words_match
            && irregular
                .iter()
                .all(|&(offset, set)| self.sets[usize::from(set)].contains(text[offset as usize]))
    }
}
