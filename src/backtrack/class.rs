//! Classes as the backtracker reads them: a table of single bytes, and ranges for the rest.

use std::borrow::Cow;
use std::sync::OnceLock;

use regex_syntax::hir::ClassUnicodeRange;

use crate::alphabet::utf8;
use crate::syntax::{BASIC_PLANE, Set, Word, bitmap};

/// A set of bytes as the two tables of a vector shuffle. Byte `b` is bit `(b >> 4) & 7` of entry
/// `b & 15`, in the first table if it is ASCII.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Table(pub [[u8; 16]; 2]);

impl Table {
    pub const FULL: Table = Table([[0xFF; 16]; 2]);

    pub fn from_halves(halves: [Half; 2]) -> Table {
        Table(halves.map(Half::to_le_bytes))
    }

    pub fn halves(&self) -> [Half; 2] {
        self.0.map(Half::from_le_bytes)
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 7)][usize::from(byte & 15)] >> (byte >> 4 & 7) & 1 != 0
    }
}

/// Some ASCII bytes, as the first half of a [`Table`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Ascii(pub [u8; 16]);

impl Ascii {
    pub fn new(half: Half) -> Ascii {
        Ascii(half.to_le_bytes())
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        u32::from(self.0[usize::from(byte & 15)]) >> (byte >> 4) & 1 != 0
    }
}

/// Half of a [`Table`], as one number: the ASCII bytes, or the others.
pub(super) type Half = u128;

/// The bit of `byte` in its half.
pub(super) const fn bit(byte: u8) -> Half {
    1 << ((byte & 15) * 8 + (byte >> 4 & 7))
}

/// The byte of a half of ASCII bytes, if it has just one.
pub(super) fn only_byte(ascii: Half) -> Option<u8> {
    let place = ascii.trailing_zeros() as u8;
    ascii
        .is_power_of_two()
        .then_some((place % 8) << 4 | (place / 8))
}

/// The bytes of a half whose high nibble is zero.
pub(super) const ROW: Half = Half::from_le_bytes([1; 16]);

/// The bytes that continue a character, in the upper half.
pub(super) const CONTINUATIONS: Half = ROW * 0x0F;

/// The bytes from `first` to `last`, which lie in the same half.
pub(super) const fn span(first: u8, last: u8) -> Half {
    let (mut half, mut row) = (0, first >> 4);
    while row <= last >> 4 {
        let from = if row == first >> 4 { first & 15 } else { 0 };
        let to = if row == last >> 4 { last & 15 } else { 15 };
        half |= (ROW >> (8 * (15 - (to - from))) << (8 * from)) << (row & 7);
        row += 1;
    }
    half
}

pub(super) const WORD: Half = span(b'0', b'9') | span(b'A', b'Z') | bit(b'_') | span(b'a', b'z');

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Class {
    /// Its entry in [`Classes::bytes`].
    pub bytes: u32,
    /// Its entry in [`Classes::wide`], or [`Class::NARROW`].
    wide: u32,
    /// Its members of one byte, if they have this simple form.
    pub range: Option<ByteRange>,
}

/// The ASCII bytes that, under `mask`, lie from `low` to `low + span`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ByteRange {
    pub mask: u8,
    pub low: u8,
    pub span: u8,
}

impl ByteRange {
    const CASE_BIT: u32 = 0x20;

    /// One range, or the same range in both cases.
    fn of(set: &Set) -> Option<ByteRange> {
        let mut ranges = set.ascii_ranges();
        let (low, high) = ranges.next().filter(|_| matches!(set, Set::Chars(_)))?;
        let other_case = (low + Self::CASE_BIT, high + Self::CASE_BIT);
        let mask = match (ranges.next(), ranges.next()) {
            (None, _) => !0,
            (Some(other), None) if other == other_case && (low | high) & Self::CASE_BIT == 0 => {
                !Self::CASE_BIT
            }
            _ => return None,
        };
        Some(ByteRange {
            mask: mask as u8,
            low: low as u8,
            span: (high - low) as u8,
        })
    }
}

impl Class {
    const NARROW: u32 = u32::MAX;

    /// Whether some member takes several bytes.
    #[inline(always)]
    pub fn is_wide(self) -> bool {
        self.wide != Class::NARROW
    }
}

/// The members of a class that take several bytes.
#[derive(Debug)]
struct Wide {
    ranges: Cow<'static, [ClassUnicodeRange]>,
    /// The bytes that they start with.
    leads: Half,
    /// A bit for each of the first characters, made when the text first has one.
    plane: OnceLock<Cow<'static, [u64]>>,
    /// See [`Classes::sure_bytes`].
    sure: OnceLock<Table>,
    /// Whose `\w` it is, if anyone's. The thousands of programs of a set then share one plane.
    word: Option<Word>,
}

/// With up to this many ranges, only the characters of two bytes get bits. Searching for the others is
/// nearly as quick, and takes no memory.
const FEW_RANGES: usize = 4;
const TWO_BYTES: usize = 0x800;

impl Wide {
    #[inline]
    fn contains(&self, c: u32) -> bool {
        self.contains_by(self.plane(), c)
    }

    /// A bit for each of the first characters.
    #[inline]
    fn plane(&self) -> &[u64] {
        self.plane.get_or_init(|| match self.word {
            Some(word) => Cow::Borrowed(word.plane()),
            None if self.ranges.len() > FEW_RANGES => bitmap(&self.ranges, BASIC_PLANE).into(),
            None => bitmap(&self.ranges, TWO_BYTES).into(),
        })
    }

    #[inline(always)]
    fn contains_by(&self, plane: &[u64], c: u32) -> bool {
        if let Some(word) = plane.get(c as usize / 64) {
            return word >> (c % 64) & 1 != 0;
        }
        let place = (self.ranges).partition_point(|range| u32::from(range.end()) < c);
        (self.ranges.get(place)).is_some_and(|range| u32::from(range.start()) <= c)
    }
}

/// The first bytes of the characters beyond ASCII in `ranges`.
fn leads(ranges: &[ClassUnicodeRange]) -> Half {
    // The lead of a character, counted from 0xC0.
    let lead = |c: char| match u32::from(c).max(0x80) {
        c @ ..0x800 => c >> 6,
        c @ ..0x1_0000 => 0x20 | c >> 12,
        c => 0x30 | c >> 18,
    };
    let between = |first: char, last: char| (2u64 << lead(last)) - (1 << lead(first));
    let ranges = &ranges[ranges
        .iter()
        .take_while(|range| range.end().is_ascii())
        .count()..];
    let bits = match ranges {
        [first, .., last] if ranges.len() > MANY_RANGES => between(first.start(), last.end()),
        _ => (ranges.iter()).fold(0, |bits, range| bits | between(range.start(), range.end())),
    };
    // Entry `low` of the table holds the leads 0xC0, 0xD0, 0xE0 and 0xF0 plus `low`, in its top bits.
    Half::from_le_bytes(std::array::from_fn(|low| {
        let column = bits >> low;
        ((column & 1 | column >> 15 & 2 | column >> 30 & 4 | column >> 45 & 8) << 4) as u8
    }))
}

/// The continuation bytes, and the leads whose characters all lie in `ranges`.
fn sure_high_bytes(ranges: &[ClassUnicodeRange]) -> Half {
    let is_sure = |&lead: &u8| {
        let (first, last) = match u32::from(lead) {
            0xE0 => (0x800, 0xFFF),
            0xED => (0xD000, 0xD7FF),
            0xF0 => (0x1_0000, 0x3_FFFF),
            0xF4 => (0x10_0000, 0x10_FFFF),
            lead @ ..0xE0 => ((lead & 0x1F) << 6, (lead & 0x1F) << 6 | 0x3F),
            lead @ ..0xF0 => ((lead & 0xF) << 12, (lead & 0xF) << 12 | 0xFFF),
            lead => ((lead & 7) << 18, (lead & 7) << 18 | 0x3_FFFF),
        };
        let place = ranges.partition_point(|range| u32::from(range.end()) < last);
        (ranges.get(place)).is_some_and(|range| u32::from(range.start()) <= first)
    };
    let leads = (0xC2..=0xF4).filter(is_sure);
    leads.fold(CONTINUATIONS, |all, lead| all | bit(lead))
}

/// `a == b` with no early exit, which lets the compiler use vectors.
fn are_equal(a: &[ClassUnicodeRange], b: &[ClassUnicodeRange]) -> bool {
    let differences = a
        .iter()
        .zip(b)
        .map(|(a, b)| (a.start() as u32 ^ b.start() as u32) | (a.end() as u32 ^ b.end() as u32));
    a.len() == b.len() && differences.fold(0, |all, bits| all | bits) == 0
}

/// A class with more ranges has nearly every lead, and is taken to have them all.
const MANY_RANGES: usize = 256;

#[derive(Debug, Default)]
pub(super) struct Classes {
    pub bytes: Vec<Table>,
    wide: Vec<Wide>,
}

impl Classes {
    pub fn add_bytes(&mut self, halves: [Half; 2]) -> u32 {
        self.bytes.push(Table::from_halves(halves));
        self.bytes.len() as u32 - 1
    }

    pub fn add(&mut self, set: &Set, word: Word) -> Class {
        let mut halves = [0; 2];
        for (first, last) in set.ascii_ranges() {
            halves[0] |= span(first as u8, last as u8);
        }
        let mut wide = Class::NARROW;
        match set {
            Set::Bytes(class) => {
                for range in class.iter().filter(|range| !range.end().is_ascii()) {
                    halves[1] |= span(range.start().max(0x80), range.end());
                }
            }
            Set::Chars(class) if set.is_wide() => {
                let is_word = halves[0] == WORD && are_equal(class.ranges(), word.class().ranges());
                wide = self.wide.len() as u32;
                self.wide.push(Wide {
                    ranges: match is_word {
                        true => Cow::Borrowed(word.class().ranges()),
                        false => Cow::Owned(class.ranges().to_vec()),
                    },
                    leads: leads(class.ranges()),
                    plane: OnceLock::new(),
                    sure: OnceLock::new(),
                    word: is_word.then_some(word),
                });
            }
            Set::Chars(_) => {}
        }
        Class {
            bytes: self.add_bytes(halves),
            wide,
            range: ByteRange::of(set),
        }
    }

    /// Whether every character beyond ASCII is a member.
    pub fn has_all_wide(&self, class: Class) -> bool {
        let last = (self.wide.get(class.wide as usize)).and_then(|wide| wide.ranges.last());
        last.is_some_and(|range| range.start() <= '\u{80}' && range.end() == char::MAX)
    }

    /// The same class with all bytes beyond ASCII in its table, so that a scan passes over them.
    pub fn passing_wide(&mut self, class: Class) -> Class {
        let [ascii, _] = self.halves(class);
        Class {
            bytes: self.add_bytes([ascii, Half::MAX]),
            ..class
        }
    }

    /// The bytes that lie in a member of a wide class wherever valid UTF-8 has them after members: its
    /// ASCII, continuation bytes, and each lead that starts only members. `\w` has those of Cyrillic and of
    /// most ideographs, so a run of these needs no decoding.
    #[inline(always)]
    pub fn sure_bytes(&self, class: Class) -> &Table {
        let wide = &self.wide[class.wide as usize];
        let table = || Table::from_halves([self.halves(class)[0], sure_high_bytes(&wide.ranges)]);
        wide.sure.get_or_init(table)
    }

    pub fn halves(&self, class: Class) -> [Half; 2] {
        self.bytes[class.bytes as usize].halves()
    }

    /// The bytes that a member starts with.
    pub fn first_bytes(&self, class: Class) -> [Half; 2] {
        let [ascii, high] = self.halves(class);
        let wide = self.wide.get(class.wide as usize);
        [ascii, wide.map_or(high, |wide| wide.leads)]
    }

    /// The width of the member that `text` has at `at`, or zero if it has none.
    #[inline]
    pub fn width_at(&self, class: Class, text: &[u8], at: usize) -> usize {
        match text.get(at) {
            Some(&byte) if !byte.is_ascii() && class.is_wide() => self.wide_at(class, text, at),
            Some(&byte) => self.bytes[class.bytes as usize].contains(byte).into(),
            None => 0,
        }
    }

    /// The position before the member that ends at `at`.
    pub fn pass_back(&self, class: Class, text: &[u8], at: usize) -> Option<usize> {
        let &byte = text[..at].last()?;
        if byte.is_ascii() || !class.is_wide() {
            return self.bytes[class.bytes as usize]
                .contains(byte)
                .then_some(at - 1);
        }
        let c = utf8::last_char(&text[..at])?;
        self.wide[class.wide as usize]
            .contains(c.into())
            .then(|| at - c.len_utf8())
    }

    /// The position after the member at `at`.
    #[inline]
    pub fn pass(&self, class: Class, text: &[u8], at: usize) -> Option<usize> {
        Some(at + self.width_at(class, text, at)).filter(|&end| end > at)
    }

    #[inline]
    fn wide_at(&self, class: Class, text: &[u8], at: usize) -> usize {
        match utf8::decode_wide(&text[at..]) {
            Some((c, width)) if self.wide[class.wide as usize].contains(c) => width,
            _ => 0,
        }
    }

    /// Passes over at most `most` members of a wide class, as far as a stretch of ASCII. Returns
    /// their end and their number.
    #[inline]
    pub fn pass_wide(
        &self,
        class: Class,
        text: &[u8],
        mut at: usize,
        most: usize,
    ) -> (usize, usize) {
        let (narrow, wide) = (
            &self.bytes[class.bytes as usize],
            &self.wide[class.wide as usize],
        );
        let (plane, mut left) = (wide.plane(), most);
        while left > 0 {
            at += match text.get(at..).unwrap_or(&[]) {
                rest @ &[byte @ ..0x80, ..] => {
                    let is_stretch = rest.first_chunk::<8>().is_some_and(|it| it.is_ascii());
                    if !narrow.contains(byte) || is_stretch {
                        break;
                    }
                    1
                }
                rest => match utf8::decode_wide(rest) {
                    Some((c, width)) if wide.contains_by(plane, c) => width,
                    _ => break,
                },
            };
            left -= 1;
        }
        (at, most - left)
    }
}
