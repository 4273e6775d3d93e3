//! Where whole words and whole lines can start and end, from the bit mask of one class.
//!
//! The class is the word characters, or every byte but the line terminator.

use std::ops::RangeInclusive;

use crate::alphabet::{self, utf8};
use crate::scan::{ByteSet, Simd};
use crate::syntax::{Assertion, Look, Node, Set, Side, Syntax, Test};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// `^` and `$`.
    Lines,
    /// `(?<!\w)` and `(?!\w)`.
    Apart,
    /// `\b` and `\b`.
    Boundaries,
}

#[derive(Debug)]
pub(super) struct Edges {
    kind: Kind,
    /// The members of one byte, and the ranges of the others.
    narrow: ByteSet,
    wide: Vec<(u32, u32)>,
    /// All ones if some entry starts, or ends, with no member. Otherwise those places are left out.
    odd_starts: u64,
    odd_ends: u64,
    simd: Simd,
}

/// The starts and ends among 64 positions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Places {
    base: usize,
    masks: [u64; 2],
}

impl Places {
    pub const NONE: Places = Places {
        base: usize::MAX / 2 + 1,
        masks: [0; 2],
    };
}

impl Edges {
    pub fn new(before: &Node, after: &Node, syntax: &Syntax, simd: Simd) -> Option<Edges> {
        let (&Node::Assert(Assertion { test, negated }), Node::Assert(after)) = (before, after)
        else {
            return None;
        };
        (negated == after.negated).then_some(())?;
        let (kind, mut wide): (_, Vec<_>) = match (test, after.test, negated) {
            (Test::Look(Look::StartLF), Test::Look(Look::EndLF), false) => {
                (Kind::Lines, Vec::new())
            }
            (Test::Look(look @ (Look::WordAscii | Look::WordUnicode)), other, false)
                if other == test =>
            {
                (
                    Kind::Boundaries,
                    alphabet::word_ranges(look, syntax.conventions.word).into(),
                )
            }
            (Test::Around(behind), Test::Around(ahead), true) => {
                let (behind, ahead) = (syntax.around(behind), syntax.around(ahead));
                let Node::Set(id) = behind.body else {
                    return None;
                };
                let is_mirrored = (behind.side, ahead.side) == (Side::Behind, Side::Ahead)
                    && behind.body == ahead.body;
                (is_mirrored && matches!(syntax.set(id), Set::Chars(_))).then_some(())?;
                (Kind::Apart, syntax.set(id).ranges().collect())
            }
            _ => return None,
        };
        let narrow = match kind {
            Kind::Lines => ByteSet::FULL.minus(&[syntax.line_terminator].into_iter().collect()),
            _ => wide
                .iter()
                .flat_map(|&(first, last)| first..=last.min(0x7F))
                .map(|byte| byte as u8)
                .collect(),
        };
        wide.retain(|&(_, last)| last > 0x7F);
        Some(Edges {
            kind,
            narrow,
            wide,
            odd_starts: 0,
            odd_ends: 0,
            simd,
        })
    }

    pub fn are_lines(&self) -> bool {
        self.kind == Kind::Lines
    }

    /// Whether the class holds all of a character.
    pub fn holds(&self, member: char) -> bool {
        if member.is_ascii() || self.wide.is_empty() {
            return member
                .encode_utf8(&mut [0; 4])
                .bytes()
                .all(|byte| self.narrow.contains(byte));
        }
        let range = self
            .wide
            .get(self.wide.partition_point(|range| range.1 < member.into()));
        range.is_some_and(|range| range.0 <= member.into())
    }

    /// Makes room for an entry. Returns at most how many ends it spans, or `None` if it cannot be served.
    pub fn admit(&mut self, entry: &[u8]) -> Option<usize> {
        let is_inside = |byte: &u8| self.narrow.contains(*byte);
        if self.are_lines() || entry.iter().all(is_inside) {
            if entry.is_empty() {
                (self.odd_starts, self.odd_ends) = (u64::MAX, u64::MAX);
                return self.are_lines().then_some(1);
            }
            return entry.iter().all(is_inside).then_some(1);
        }
        let members = str::from_utf8(entry).ok()?.chars();
        let is_odd = |member: Option<char>| member.is_some_and(|member| !self.holds(member));
        let odd = [members.clone().next(), members.clone().next_back()].map(is_odd);
        let outside: usize = members
            .filter(|&member| !self.holds(member))
            .map(char::len_utf8)
            .sum();
        self.odd_starts |= if odd[0] { u64::MAX } else { 0 };
        self.odd_ends |= if odd[1] { u64::MAX } else { 0 };
        // There may be an end before each byte outside the class, and one after it.
        Some(1 + 2 * outside)
    }

    #[inline]
    pub fn next_start(
        &self,
        text: &[u8],
        range: RangeInclusive<usize>,
        places: &mut Places,
    ) -> Option<usize> {
        self.next(0, text, range, places)
    }

    #[inline]
    pub fn next_end(
        &self,
        text: &[u8],
        range: RangeInclusive<usize>,
        places: &mut Places,
    ) -> Option<usize> {
        self.next(1, text, range, places)
    }

    #[inline]
    fn next(
        &self,
        which: usize,
        text: &[u8],
        range: RangeInclusive<usize>,
        places: &mut Places,
    ) -> Option<usize> {
        let (mut at, last) = range.into_inner();
        while at <= last {
            if at.wrapping_sub(places.base) >= 64 {
                *places = self.load(text, at);
            }
            let mask = places.masks[which] >> (at - places.base);
            if mask != 0 {
                return Some(at + mask.trailing_zeros() as usize).filter(|&place| place <= last);
            }
            at = places.base + 64;
        }
        None
    }

    fn load(&self, text: &[u8], base: usize) -> Places {
        let (mut inside, mut high) = self.simd.masks(&self.narrow, &text[base..]);
        let mut was_inside = base > 0 && self.narrow.contains(text[base - 1]);
        if !self.wide.is_empty() {
            if base > 0 && !text[base - 1].is_ascii() {
                let start = utf8::floor(text, base - 1);
                if let Some(member) =
                    utf8::first_char(&text[start..]).filter(|&member| self.holds(member))
                {
                    was_inside = true;
                    inside |= (1 << (start + member.len_utf8() - base)) - 1;
                }
            }
            while high != 0 {
                let offset = high.trailing_zeros();
                let member = utf8::first_char(&text[base + offset as usize..]);
                let bytes = ((1 << member.map_or(1, char::len_utf8)) - 1) << offset;
                inside |= if member.is_some_and(|member| self.holds(member)) {
                    bytes
                } else {
                    0
                };
                high &= !bytes;
            }
        }
        let after = inside << 1 | u64::from(was_inside);
        let (entering, leaving, outside) = (inside & !after, after & !inside, !(inside | after));
        let [odd_starts, odd_ends] = match self.kind {
            Kind::Boundaries => [leaving, entering],
            _ => [outside, outside],
        };
        Places {
            base,
            masks: [
                entering | odd_starts & self.odd_starts,
                leaving | odd_ends & self.odd_ends,
            ],
        }
    }
}
