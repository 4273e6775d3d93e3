//! One character of a pattern as the letters of atoms.
//!
//! A class such as `\s` or `(?i)k` has a few members that take more bytes than the rest. Spelling each
//! in full would double the prefixes at every such class, so a prefix ends at one of those.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::atom::{Atom, Letter, Letters, minimize};
use crate::scan::ByteSet;
use crate::search::prefilter::bytes;
use crate::syntax::Set;

/// Alternatives are multiplied out up to this many prefixes.
pub(super) const MOST_PREFIXES: usize = 64;

/// A class with fewer bits than this, such as `.`, is taken to be common beyond ASCII too.
const NEARLY_ANY: f32 = 0.4;

/// What some part of a pattern can consume.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    pub min: usize,
    /// `usize::MAX` if there is no bound.
    pub max: usize,
    pub bytes: ByteSet,
}

impl Reach {
    pub const NOTHING: Reach = Reach {
        min: 0,
        max: 0,
        bytes: ByteSet::EMPTY,
    };

    pub const ANYTHING: Reach = Reach {
        min: 0,
        max: usize::MAX,
        bytes: ByteSet::FULL,
    };

    pub fn and(self, other: Reach) -> Reach {
        Reach {
            min: self.min.saturating_add(other.min),
            max: self.max.saturating_add(other.max),
            bytes: self.bytes.union(&other.bytes),
        }
    }

    pub fn or(self, other: Reach) -> Reach {
        Reach {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            bytes: self.bytes.union(&other.bytes),
        }
    }

    pub fn times(self, min: u32, max: Option<u32>) -> Reach {
        Reach {
            min: self.min.saturating_mul(min as usize),
            max: (self.max).saturating_mul(max.map_or(usize::MAX, |max| max as usize)),
            bytes: self.bytes,
        }
    }
}

/// The ways to spell a member of a set.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    /// The common members.
    pub usual: Option<Atom>,
    /// All of those are as long as their atom, so a prefix may go on after it.
    pub is_whole: bool,
    /// How the others start, such as the Kelvin sign in `(?i)k`.
    pub outliers: Option<Atom>,
    pub reach: Reach,
}

/// Cuts prefixes short until at most `most` remain.
pub(super) fn shorten(prefixes: &mut Vec<Atom>, most: usize) {
    minimize(prefixes);
    let mut len = Atom::LONGEST;
    while prefixes.len() > most {
        len -= 1;
        prefixes.iter_mut().for_each(|atom| *atom = atom.cut(len));
        prefixes.dedup();
    }
}

impl Spelling {
    pub fn of_byte(byte: u8) -> Spelling {
        Spelling {
            usual: Some(Atom::EMPTY.after(byte.into())),
            is_whole: true,
            outliers: None,
            reach: Reach {
                min: 1,
                max: 1,
                bytes: ByteSet::from_iter([byte]),
            },
        }
    }

    pub fn prepend_to(&self, prefixes: &mut Vec<Atom>) {
        match self.usual {
            Some(usual) if self.is_whole => {
                for letter in (0..usual.len()).rev().map(|place| usual.letter(place)) {
                    prefixes
                        .iter_mut()
                        .for_each(|atom| *atom = atom.after(letter));
                }
            }
            usual => {
                prefixes.clear();
                prefixes.extend(usual);
            }
        }
        prefixes.extend(self.outliers);
        shorten(prefixes, MOST_PREFIXES);
    }

    pub fn of_set(set: &Set, letters: &mut Letters) -> Spelling {
        let (min, max) = set.widths();
        let (bytes, first_bytes) = (bytes::all_bytes(set), bytes::first_bytes(set));
        let atom =
            |letters: &[Letter]| (letters.iter().rev()).fold(Atom::EMPTY, |a, &b| a.after(b));
        let mut spelling = Spelling {
            usual: None,
            is_whole: min == max,
            outliers: None,
            reach: Reach { min, max, bytes },
        };
        match set {
            _ if first_bytes == ByteSet::EMPTY => {}
            Set::Chars(_) if min > 1 => {
                let places = bytes::by_place(set).0.into_iter();
                spelling.usual = Some(atom(&Vec::from_iter(places.map(|set| letters.of(set)))));
            }
            Set::Chars(class) if max > 1 => {
                let ascii = letters.of(first_bytes.minus(&ByteSet::HIGH));
                if letters.get(ascii).bits < NEARLY_ANY {
                    spelling.usual = Some(atom(&[letters.of(first_bytes)]));
                } else {
                    let mut wide = ClassUnicode::new([ClassUnicodeRange::new('\u{80}', char::MAX)]);
                    wide.intersect(class);
                    let mut places = bytes::by_place(&Set::Chars(wide)).0;
                    // Many outliers say little beyond their first byte.
                    let is_lone = places.iter().all(|set| set.len() == 1);
                    places.truncate(if is_lone { places.len() } else { 1 });
                    let places =
                        Vec::from_iter(places.into_iter().map(|set| letters.of_outliers(set)));
                    spelling.usual = Some(atom(&[ascii]));
                    spelling.is_whole = true;
                    spelling.outliers = Some(atom(&places));
                }
            }
            _ => spelling.usual = Some(atom(&[letters.of(first_bytes)])),
        }
        spelling
    }
}
