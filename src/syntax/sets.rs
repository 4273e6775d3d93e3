//! The table of distinct sets, and case folding.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::fault::Fault;
use super::{Set, SetId};

/// The most ranges that are handled for all the different classes together, which bounds both time
/// and memory. It allows about 7,000 variations on `\w`.
const MAX_RANGES: usize = 1 << 24;

/// Folding visits each member, so a class with more than this is first cut down to its cased ones.
const FOLD_DIRECTLY: usize = 512;

/// Which letters count as the same when case is ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Fold {
    Ascii,
    /// Unicode's simple folding.
    Unicode,
    /// The same, but never between ASCII and the rest.
    Restricted,
    /// Unicode's, and the dotted and dotless `i` are one letter.
    Python,
}

/// Gives equal sets the same id.
#[derive(Default)]
pub(super) struct Sets {
    sets: Vec<Set>,
    ids: HashTable<(u64, SetId)>,
    hasher: RandomState,
    ranges: usize,
}

impl Sets {
    pub fn get(&self, id: SetId) -> &Set {
        &self.sets[id.0 as usize]
    }

    pub fn intern(&mut self, set: Set) -> SetId {
        let hash = self.hash(&set);
        match self.ids.find(hash, |&(_, id)| *self.get(id) == set) {
            Some(&(_, id)) => id,
            None => self.insert(hash, set),
        }
    }

    /// Gives `set` the next id, even if it equals an earlier one.
    pub fn append(&mut self, set: Set) {
        self.insert(self.hash(&set), set);
    }

    fn hash(&self, set: &Set) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        match set {
            Set::Chars(class) => {
                for range in class.ranges() {
                    hasher.write_u64(u64::from(range.start()) << 32 | u64::from(range.end()));
                }
            }
            Set::Bytes(class) => {
                for range in class.ranges() {
                    hasher.write(&[range.start(), range.end()]);
                }
            }
        }
        hasher.finish()
    }

    fn insert(&mut self, hash: u64, set: Set) -> SetId {
        let id = SetId(self.sets.len() as u32);
        self.ids.insert_unique(hash, (hash, id), |&(hash, _)| hash);
        self.ranges += match &set {
            Set::Chars(class) => class.ranges().len(),
            Set::Bytes(class) => class.ranges().len(),
        };
        self.sets.push(set);
        id
    }

    /// Counts ranges that were handled for the text at `place`, and checks the total.
    pub fn charge(&mut self, ranges: usize, place: Range<usize>) -> Result<(), Fault> {
        self.ranges += ranges;
        if self.ranges <= MAX_RANGES {
            return Ok(());
        }
        Err(Fault::new(
            place,
            format_args!(
                "working out the different classes exceeds the limit of {MAX_RANGES} ranges; \
                 use fewer variations on large Unicode classes"
            ),
        ))
    }

    /// Closes `class` under Unicode's simple case folding. Each character visited counts as a range.
    pub fn fold(&mut self, class: &mut ClassUnicode) {
        static CASED: LazyLock<ClassUnicode> =
            LazyLock::new(|| named(r"\p{Changes_When_Casemapped}"));

        let mut fold_each = |class: &mut ClassUnicode| {
            self.ranges += members(class);
            class.case_fold_simple();
        };
        if members(class) <= FOLD_DIRECTLY {
            return fold_each(class);
        }
        let mut cased = CASED.clone();
        cased.intersect(class);
        // A class that has every cased character, as `\w` has, is closed already.
        if cased != *CASED {
            fold_each(&mut cased);
            class.union(&cased);
        }
    }

    pub fn fold_by(&mut self, fold: Fold, class: &mut ClassUnicode) {
        let ascii = ClassUnicode::new([ClassUnicodeRange::new('\0', '\x7F')]);
        match fold {
            Fold::Unicode => self.fold(class),
            Fold::Python => {
                self.fold(class);
                let forms = ['I', 'i', '\u{130}', '\u{131}'];
                if forms.iter().any(|&form| contains(class, form)) {
                    class.union(&ClassUnicode::new(
                        forms.map(|c| ClassUnicodeRange::new(c, c)),
                    ));
                }
            }
            Fold::Ascii | Fold::Restricted => {
                let mut letters = class.clone();
                letters.intersect(&ascii);
                letters.case_fold_simple();
                letters.intersect(&ascii);
                if fold == Fold::Restricted {
                    class.difference(&ascii);
                    self.fold(class);
                    class.difference(&ascii);
                }
                class.union(&letters);
            }
        }
    }

    pub fn into_vec(self) -> Vec<Set> {
        self.sets
    }
}

/// The class of one character.
pub(super) fn singleton(c: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(c, c)])
}

/// The class that a constant pattern such as `\w` names.
pub(super) fn named(pattern: &'static str) -> ClassUnicode {
    try_named(pattern).unwrap_or_else(|| unreachable!("{pattern} is a Unicode class"))
}

/// The class that `pattern` names, if it is one.
pub(super) fn try_named(pattern: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(pattern).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        // The form that an empty class takes.
        HirKind::Class(Class::Bytes(class)) => class.to_unicode_class(),
        HirKind::Literal(member) => only_char(&member.0).map(singleton),
        _ => None,
    }
}

/// The number of characters in Unicode's basic plane.
pub(crate) const BASIC_PLANE: usize = 0x1_0000;

/// A bit for each of the first `count` characters, a multiple of 64.
pub(crate) fn bitmap(ranges: &[ClassUnicodeRange], count: usize) -> Vec<u64> {
    let mut bits = vec![0; count / 64];
    for range in ranges {
        let (mut c, end) = (range.start() as usize, count.min(range.end() as usize + 1));
        while c < end {
            let taken = (64 - c % 64).min(end - c);
            bits[c / 64] |= u64::MAX >> (64 - taken) << (c % 64);
            c += taken;
        }
    }
    bits
}

pub(super) fn contains(class: &ClassUnicode, c: char) -> bool {
    let ranges = class.ranges();
    let place = ranges.partition_point(|range| range.end() < c);
    ranges.get(place).is_some_and(|range| range.start() <= c)
}

/// The character that `bytes` encode, if they encode exactly one.
pub(super) fn only_char(bytes: &[u8]) -> Option<char> {
    if bytes.len() > 4 {
        return None;
    }
    let mut chars = str::from_utf8(bytes).ok()?.chars();
    chars.next().filter(|_| chars.next().is_none())
}

fn members(class: &ClassUnicode) -> usize {
    class.iter().map(ClassUnicodeRange::len).sum()
}
