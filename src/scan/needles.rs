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
    /// How many members differ in more than the bit of case.
    caseless_len: u8,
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
            caseless_len: 128,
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
                    caseless_len: set
                        .iter()
                        .filter(|&byte| byte & 0x20 == 0 || !set.contains(byte ^ 0x20))
                        .count() as u8,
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

    /// How many members differ in more than the bit of case.
    #[inline]
    pub(super) fn caseless_len(&self, cell: Cell) -> usize {
        cell.as_byte()
            .map_or_else(|| self.class(cell).caseless_len.into(), |_| 1)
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

    /// Whether a needle has no classes.
    pub(super) fn is_plain(&self, number: u32) -> bool {
        self.get(number).iter().all(|cell| cell.as_byte().is_some())
    }

    pub fn numbers(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }
}

/// Checks whole needles against text, eight bytes at a time.
#[derive(Clone, Debug)]
pub(super) struct Verifier {
    heads: Vec<Head>,
    /// The whole of a lone needle, if two words decide it.
    lone: Option<[Word; 2]>,
    /// What the heads leave unchecked.
    checks: Vec<Check>,
    sets: Vec<ByteSet>,
}

/// Eight bytes, of which the bits of the mask must have the value.
#[derive(Clone, Copy, Debug, Default)]
struct Word {
    mask: u64,
    value: u64,
}

#[derive(Clone, Copy, Debug)]
struct Head {
    first: Word,
    len: u32,
    checks: (u32, u32),
}

#[derive(Clone, Copy, Debug)]
enum Check {
    Word(u32, Word),
    /// A cell that a mask and a value do not define: its offset, and its place among the sets.
    Member(u32, u16),
}

/// The eight bytes from `at`, with zeros past the end.
#[inline(always)]
pub(super) fn word_at(bytes: &[u8], at: usize) -> u64 {
    match bytes[at..].first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => last_word(bytes, at),
    }
}

/// The eight bytes before `end`, with zeros before the start.
#[inline]
pub(super) fn word_before(bytes: &[u8], end: usize) -> u64 {
    match bytes[..end].last_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => word_at(bytes, 0).unbounded_shl(64 - 8 * end as u32),
    }
}

#[inline(never)]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    match bytes.last_chunk() {
        Some(&last) => u64::from_le_bytes(last).unbounded_shr(8 * (at + 8 - bytes.len()) as u32),
        None => bytes[at..]
            .iter()
            .rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

impl Word {
    fn new(cells: &Cells, needle: &[Cell]) -> Word {
        needle.iter().take(8).rfold(Word::default(), |word, &cell| {
            let (mask, value, _) = cells.bits(cell);
            Word {
                mask: word.mask << 8 | u64::from(mask),
                value: word.value << 8 | u64::from(value),
            }
        })
    }

    #[inline(always)]
    fn stands_at(self, text: &[u8], at: usize) -> bool {
        word_at(text, at) & self.mask == self.value
    }
}

impl Verifier {
    pub fn new(needles: &Needles) -> Verifier {
        let cells = &needles.cells;
        let mut checks = Vec::new();
        let heads = needles.numbers().map(|number| {
            let (needle, first_check) = (needles.get(number), checks.len() as u32);
            for offset in (8..needle.len()).step_by(8) {
                // The last word overlaps the one before, so that it is whole.
                let offset = offset.min(needle.len() - 8);
                checks.push(Check::Word(
                    offset as u32,
                    Word::new(cells, &needle[offset..]),
                ));
            }
            let irregular = (0..).zip(needle).filter(|&(_, &cell)| !cells.bits(cell).2);
            checks.extend(irregular.map(|(offset, cell)| Check::Member(offset, cell.0 - 256)));
            Head {
                first: Word::new(cells, needle),
                len: needle.len() as u32,
                checks: (first_check, checks.len() as u32),
            }
        });
        let lone = (needles.len() == 1).then(|| needles.get(0));
        let lone = lone
            .filter(|needle| needle.len() <= 16 && needle.iter().all(|&cell| cells.bits(cell).2));
        Verifier {
            lone: lone.map(|needle| {
                [0, needle.len().min(8)].map(|offset| Word::new(cells, &needle[offset..]))
            }),
            heads: heads.collect(),
            checks,
            sets: cells.classes.iter().map(|class| class.set).collect(),
        }
    }

    #[inline(always)]
    pub fn len(&self, needle: u32) -> usize {
        self.heads[needle as usize].len as usize
    }

    /// Whether a lone needle stands at `at`, as far as a quick look can tell.
    #[inline]
    pub fn first_is_sure(&self, text: &[u8], at: usize) -> bool {
        let (Some([first, second]), Some(bytes)) = (&self.lone, text.get(at..at + 16)) else {
            return false;
        };
        first.stands_at(bytes, 0) & second.stands_at(bytes, 8)
    }

    /// Whether the needle stands at `at`. Adds the words compared to `work`.
    #[inline(always)]
    pub fn matches(&self, needle: u32, text: &[u8], at: usize, work: &mut usize) -> bool {
        let head = &self.heads[needle as usize];
        *work += 1;
        if !head.first.stands_at(text, at) || head.len as usize > text.len() - at {
            return false;
        }
        for check in &self.checks[head.checks.0 as usize..head.checks.1 as usize] {
            *work += 1;
            let passes = match *check {
                Check::Word(offset, word) => word.stands_at(text, at + offset as usize),
                Check::Member(offset, set) => {
                    self.sets[usize::from(set)].contains(text[at + offset as usize])
                }
            };
            if !passes {
                return false;
            }
        }
        true
    }
}
