//! The table of distinct sets, and case folding.

use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use regex_syntax::ast::Span;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::fault::{Fault, place};
use super::{Set, SetId};

/// The most ranges that are handled for all the different classes together, which bounds both time
/// and memory. It allows about 7,000 variations on `\w`.
const MAX_RANGES: usize = 1 << 24;

/// Folding visits each member, so a class with more than this is first cut down to its cased ones.
const FOLD_DIRECTLY: usize = 512;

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
        let mut hasher = self.hasher.build_hasher();
        let ranges = match &set {
            Set::Chars(class) => {
                for range in class.ranges() {
                    hasher.write_u64(u64::from(range.start()) << 32 | u64::from(range.end()));
                }
                class.ranges().len()
            }
            Set::Bytes(class) => {
                for range in class.ranges() {
                    hasher.write(&[range.start(), range.end()]);
                }
                class.ranges().len()
            }
        };
        let hash = hasher.finish();
        if let Some(&(_, id)) = self.ids.find(hash, |&(_, id)| *self.get(id) == set) {
            return id;
        }
        let id = SetId(self.sets.len() as u32);
        self.ids.insert_unique(hash, (hash, id), |&(hash, _)| hash);
        self.ranges += ranges;
        self.sets.push(set);
        id
    }

    /// Counts ranges that were handled for the text at `span`, and checks the total.
    pub fn charge(&mut self, ranges: usize, span: &Span) -> Result<(), Fault> {
        self.ranges += ranges;
        if self.ranges <= MAX_RANGES {
            return Ok(());
        }
        Err(Fault::new(
            place(span),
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
    match regex_syntax::parse(pattern).map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        _ => unreachable!("{pattern} is a Unicode class"),
    }
}

fn members(class: &ClassUnicode) -> usize {
    class.iter().map(ClassUnicodeRange::len).sum()
}
