//! Atoms: the short literals by which a set knows its patterns.
//!
//! An atom has up to eight letters, and a letter is a set of bytes. So `(?i)key\d` is one atom, and
//! an atom is one number.

use foldhash::HashMap;

use crate::scan::{ByteSet, rarity};

/// The place of a set of bytes in [`Letters`]. Zero is no letter, and the single bytes come next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Letter(u16);

impl From<u8> for Letter {
    fn from(byte: u8) -> Letter {
        Letter(1 + u16::from(byte))
    }
}

impl Letter {
    const ANY: Letter = Letter(257);

    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// The first letter is in the highest bits, so an atom sorts just before those that it begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Atom(u128);

impl Atom {
    pub const EMPTY: Atom = Atom(0);
    pub const LONGEST: usize = 8;

    pub fn len(self) -> usize {
        Atom::LONGEST - self.0.trailing_zeros() as usize / 16
    }

    pub fn letter(self, place: usize) -> Letter {
        Letter((self.0 >> (112 - 16 * place)) as u16)
    }

    pub fn letters(self) -> impl Iterator<Item = Letter> {
        (0..self.len()).map(move |place| self.letter(place))
    }

    /// With `letter` in front. A full atom loses its last letter.
    pub fn after(self, letter: Letter) -> Atom {
        Atom(u128::from(letter.0) << 112 | self.0 >> 16)
    }

    /// The first `len` letters.
    pub fn cut(self, len: usize) -> Atom {
        Atom(self.0 & !u128::MAX.unbounded_shr(16 * len as u32))
    }

    pub fn starts_with(self, prefix: Atom) -> bool {
        self.cut(prefix.len()) == prefix
    }
}

/// Sorts a list of alternatives, and drops those that another one begins.
pub(super) fn minimize(atoms: &mut Vec<Atom>) {
    if atoms.len() > 1 {
        atoms.sort_unstable();
        atoms.dedup_by(|later, kept| later.starts_with(*kept));
    }
}

/// A letter with more members than this is of little use to a scanner that hashes.
const MOST_NARROW_MEMBERS: usize = 4;

/// The guessed share of bytes that begin a class's members beyond ASCII, as for the `\s` of `a\sb`.
const OUTLIER_RATE: f32 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub(super) struct LetterFacts {
    pub bytes: ByteSet,
    /// How much its presence says: the negated logarithm of its guessed rate.
    pub bits: f32,
    pub is_narrow: bool,
    /// No ASCII text has it.
    pub is_high: bool,
    /// Its one member, if case is ignored.
    pub folded: Option<u8>,
}

impl LetterFacts {
    fn new(bytes: ByteSet, rate: f32) -> LetterFacts {
        let mut folded = bytes.iter().map(|byte| byte.to_ascii_lowercase());
        LetterFacts {
            bytes,
            bits: -rate.max(1e-4).log2(),
            is_narrow: bytes.len() <= MOST_NARROW_MEMBERS,
            is_high: bytes.minus(&ByteSet::HIGH) == ByteSet::EMPTY,
            folded: (folded.next()).filter(|&first| folded.all(|byte| byte == first)),
        }
    }
}

#[derive(Debug)]
pub(super) struct Letters {
    facts: Vec<LetterFacts>,
    /// By the bytes, and by whether they are outliers.
    known: HashMap<(ByteSet, bool), Letter>,
}

impl Default for Letters {
    fn default() -> Letters {
        let singles = (0..=u8::MAX).map(|byte| ByteSet::from_iter([byte]));
        let sets = [ByteSet::EMPTY]
            .into_iter()
            .chain(singles)
            .chain([ByteSet::FULL]);
        Letters {
            facts: (sets.map(|set| LetterFacts::new(set, rarity::of_set(&set)))).collect(),
            known: HashMap::default(),
        }
    }
}

impl Letters {
    /// The letter of `bytes`, or that of all bytes if the numbers have run out.
    pub fn of(&mut self, bytes: ByteSet) -> Letter {
        match bytes.iter().next() {
            Some(byte) if bytes.len() == 1 => byte.into(),
            _ => self.intern(bytes, false),
        }
    }

    /// The same for the bytes that begin the rare members of a class.
    pub fn of_outliers(&mut self, bytes: ByteSet) -> Letter {
        self.intern(bytes, true)
    }

    fn intern(&mut self, bytes: ByteSet, are_outliers: bool) -> Letter {
        let Ok(number) = u16::try_from(self.facts.len()) else {
            return Letter::ANY;
        };
        *self.known.entry((bytes, are_outliers)).or_insert_with(|| {
            let rate = match are_outliers {
                true => OUTLIER_RATE,
                false => rarity::of_set(&bytes),
            };
            self.facts.push(LetterFacts::new(bytes, rate));
            Letter(number)
        })
    }

    pub fn len(&self) -> usize {
        self.facts.len()
    }

    #[inline]
    pub fn get(&self, letter: Letter) -> &LetterFacts {
        &self.facts[letter.index()]
    }

    /// Whether no ASCII text has the atom.
    pub fn is_high(&self, atom: Atom) -> bool {
        atom.letters().any(|letter| self.get(letter).is_high)
    }
}
