//! Splits the characters into the classes that a pattern can tell apart, and classifies text.
//!
//! Automata move on these classes, their symbols, so `\pL{50}` is fifty states. Patterns that need
//! no decoding, or that name raw bytes, get classes of bytes instead.

mod classifier;
pub(crate) mod partition;
mod traits;
mod unit;
pub(crate) mod utf8;

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use regex_syntax::hir::LookSet;

pub(crate) use classifier::Classifier;
pub(crate) use traits::Traits;
pub(crate) use unit::Unit;

use crate::syntax::{Look, Syntax, Word};
use partition::{Partition, Ranges};
use unit::Usage;

/// A class of characters or bytes, or one of the two symbols that no move takes: invalid UTF-8 and
/// the edge of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(pub u32);

impl Symbol {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The symbols of one list of patterns.
#[derive(Clone, Debug)]
pub(crate) struct Alphabet {
    unit: Unit,
    partition: Partition,
    /// The symbol of each of the first 256 members, which literals mostly use.
    low: [Symbol; 256],
    traits: Vec<Traits>,
}

const ASCII_WORD: [(u32, u32); 4] = [(0x30, 0x39), (0x41, 0x5A), (0x5F, 0x5F), (0x61, 0x7A)];

fn unicode_word(words: Word) -> &'static [(u32, u32)] {
    static RANGES: [OnceLock<Ranges>; 4] = [const { OnceLock::new() }; 4];
    let ranges = match words {
        Word::Rust => &RANGES[0],
        Word::Pcre => &RANGES[1],
        Word::Python => &RANGES[2],
        Word::Posix => &RANGES[3],
    };
    ranges.get_or_init(|| {
        let ranges = words.class().iter();
        ranges
            .map(|range| (range.start().into(), range.end().into()))
            .collect()
    })
}

/// The word characters of a word assertion, as inclusive ranges.
pub(crate) fn word_ranges(look: Look, words: Word) -> &'static [(u32, u32)] {
    if LookSet::singleton(look).contains_word_unicode() {
        unicode_word(words)
    } else {
        &ASCII_WORD
    }
}

impl Alphabet {
    /// With [`Unit::Char`], the patterns must not name raw bytes.
    pub fn new(syntax: &Syntax, unit: Unit) -> Alphabet {
        let usage = Usage::new(syntax);
        let (looks, words) = (usage.looks, syntax.conventions.word);
        let mut sets: Vec<Ranges> = Vec::new();
        let mut singles = usage.literal_members(unit);
        for set in &syntax.sets {
            if unit == Unit::Byte && set.is_wide() {
                // Its other members are spelled out in UTF-8, which may use any range of high bytes.
                sets.push(set.ascii_ranges().collect());
            } else {
                sets.push(set.ranges().collect());
            }
        }
        if unit == Unit::Byte && usage.wide_sets > 0 {
            singles.extend(0x80..=0xFF);
        }
        if looks.contains_anchor_lf() {
            singles.push(syntax.line_terminator.into());
        }
        if looks.contains_anchor_crlf() {
            singles.extend([b'\n', b'\r'].map(u32::from));
        }
        if looks.contains_word() {
            sets.push(ASCII_WORD.to_vec());
        }
        if looks.contains_word_unicode() {
            sets.push(match unit {
                Unit::Char => unicode_word(words).to_vec(),
                Unit::Byte => vec![(0x80, 0xFF)],
            });
        }
        let partition = Partition::new(unit.limit(), &sets, &singles);

        let mut traits = Vec::with_capacity(partition.classes() + 2);
        for (first, _, symbol) in partition.intervals() {
            if symbol.index() == traits.len() {
                traits.push(Traits::of_member(
                    first,
                    unit,
                    words,
                    syntax.line_terminator,
                ));
            }
        }
        traits.extend([Traits::INVALID, Traits::EDGE]);
        let mut low = [Symbol(0); 256];
        for (first, last, symbol) in partition.intervals().take_while(|&(first, ..)| first < 256) {
            low[first as usize..=last.min(255) as usize].fill(symbol);
        }
        Alphabet {
            unit,
            partition,
            low,
            traits,
        }
    }

    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// How many symbols there are. The last two are [`Self::invalid`] and [`Self::edge`].
    pub fn len(&self) -> usize {
        self.traits.len()
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.len() as u32).map(Symbol)
    }

    /// A byte that is no part of a character.
    pub fn invalid(&self) -> Symbol {
        Symbol(self.len() as u32 - 2)
    }

    /// What lies before the start of the text and after its end.
    pub fn edge(&self) -> Symbol {
        Symbol(self.len() as u32 - 1)
    }

    /// What assertions can see of a symbol. Only the traits that the patterns test are reliable.
    pub fn traits(&self, symbol: Symbol) -> Traits {
        self.traits[symbol.index()]
    }

    /// The symbol of a code point or a byte.
    pub fn symbol(&self, member: u32) -> Symbol {
        match self.low.get(member as usize) {
            Some(&symbol) => symbol,
            None => self.partition.class_of(member),
        }
    }

    /// The symbols that have a member in one of the inclusive `ranges`.
    pub fn symbols_in(&self, ranges: impl IntoIterator<Item = (u32, u32)>) -> FixedBitSet {
        let mut symbols = FixedBitSet::with_capacity(self.len());
        self.partition
            .for_each_class_in(ranges, |symbol| symbols.insert(symbol.index()));
        symbols
    }

    /// All members in ascending order, as `(first, last, symbol)`. No bound is a surrogate.
    pub fn intervals(&self) -> impl Iterator<Item = (u32, u32, Symbol)> + '_ {
        self.partition.intervals()
    }
}
