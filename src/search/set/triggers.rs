//! Finds the places where patterns may match, with the vector scanner.
//!
//! A pattern's trigger is its best clause. The scanner skips text faster than any automaton reads
//! it, as long as hits are rare, and each hit says within a few bytes where a match would start.

use std::ops::Range;
use std::sync::OnceLock;

use super::atom::{Atom, Letters};
use super::lists::Lists;
use crate::scan::{ByteSet, Cells, Needles, Scanner, Simd};
use crate::syntax::PatternId;

/// After a byte beyond ASCII, so many more are scanned for the atoms that have such bytes.
const HIGH_STRETCH: usize = 256;

/// An atom, by its number, and where it starts in a window.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Occurrence {
    pub at: u32,
    atom: u32,
}

/// Each with the number of its first atom.
type Scanners = Vec<(Scanner, u32)>;

pub(super) struct Triggers {
    /// Those that ASCII text can have come first.
    atoms: Vec<Atom>,
    first_high: usize,
    /// By atom, the patterns that it triggers.
    owners: Lists<PatternId>,
    plain: Scanners,
    passes: usize,
    /// For the atoms beyond ASCII, which would slow the others for nothing in most text.
    high: OnceLock<Scanners>,
    simd: Simd,
}

impl Triggers {
    pub fn new(atoms: Vec<(Atom, PatternId)>, letters: &Letters, simd: Simd) -> Triggers {
        let pairs = (atoms.into_iter()).map(|(atom, owner)| ((letters.is_high(atom), atom), owner));
        let (keys, owners) = Lists::group(pairs.collect());
        let first_high = keys.partition_point(|&(is_high, _)| !is_high);
        let atoms: Vec<Atom> = keys.into_iter().map(|(_, atom)| atom).collect();
        let plain = scanners(&atoms[..first_high], 0, letters, simd);
        Triggers {
            passes: plain.iter().map(|(scanner, _)| scanner.passes()).sum(),
            plain,
            high: OnceLock::new(),
            atoms,
            first_high,
            owners,
            simd,
        }
    }

    /// How many times a scan reads ASCII text.
    #[inline]
    pub fn passes(&self) -> usize {
        self.passes
    }

    #[inline]
    pub fn owners(&self, occurrence: Occurrence) -> &[PatternId] {
        self.owners.get(occurrence.atom as usize)
    }

    /// Lists the atoms that start in the first `window` bytes of `text`, from left to right.
    #[inline]
    pub fn scan(&self, text: &[u8], window: usize, letters: &Letters, found: &mut Vec<Occurrence>) {
        found.clear();
        let text = &text[..text.len().min(window + Atom::LONGEST - 1)];
        let mut scan = |scanners: &Scanners, starts: Range<usize>| {
            let part = &text[starts.start..text.len().min(starts.end + Atom::LONGEST - 1)];
            for (scanner, first) in scanners {
                scanner.for_each(part, |at, needle| {
                    if at < starts.len() {
                        let (at, atom) = ((starts.start + at) as u32, first + needle);
                        found.push(Occurrence { at, atom });
                    }
                });
            }
        };
        scan(&self.plain, 0..window);
        let high = &self.atoms[self.first_high..];
        // On a line, this is quicker than calling a kernel.
        let is_plain = high.is_empty() || (text.len() < HIGH_STRETCH && text.is_ascii());
        let mut from = if is_plain { window } else { 0 };
        while from < window.min(text.len())
            && let Some(distance) = self.simd.find(&ByteSet::HIGH, &text[from..])
        {
            let scanners =
                (self.high).get_or_init(|| scanners(high, self.first_high, letters, self.simd));
            let start = from + distance.saturating_sub(Atom::LONGEST - 1);
            from = window.min(from + distance + HIGH_STRETCH);
            scan(scanners, start.min(from)..from);
        }
        if found.len() > 1 {
            found.sort_unstable();
        }
    }
}

/// As few scanners as can hold these atoms.
fn scanners(atoms: &[Atom], first: usize, letters: &Letters, simd: Simd) -> Scanners {
    if atoms.is_empty() {
        return Vec::new();
    }
    let mut needles = Needles::default();
    let mut cells = vec![None; letters.len()];
    let mut needle = Vec::new();
    for atom in atoms {
        needle.clear();
        needle.extend(atom.letters().map(|letter| {
            let intern = || needles.cells.intern(letters.get(letter).bytes);
            *cells[letter.index()].get_or_insert_with(intern)
        }));
        // The scanner would report a run only once.
        while Cells::is_run(&needle) {
            needle.pop();
        }
        needles.push(needle.iter().copied());
    }
    if let Some(scanner) = Scanner::new(&needles, simd) {
        return vec![(scanner, first as u32)];
    }
    let (left, right) = atoms.split_at(atoms.len() / 2);
    let mut halves = scanners(left, first, letters, simd);
    halves.extend(scanners(right, first + left.len(), letters, simd));
    halves
}
