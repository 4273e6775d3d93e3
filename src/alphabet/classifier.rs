//! Reads text as symbols.
//!
//! A character of several bytes is looked up in a trie shaped like UTF-8: the lead byte picks a
//! block of 64 entries and each continuation byte an entry in it. No code point is ever assembled.
//! Overlong forms and surrogates lead to the invalid symbol, so the trie validates too.

use foldhash::HashMap;

use super::{Alphabet, Symbol, Unit, utf8};

const BLOCK: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Classifier {
    unit: Unit,
    /// The symbol of a byte that stands alone, or the block of a lead byte.
    first: [u32; 256],
    trie: Vec<u32>,
    invalid: Symbol,
    edge: Symbol,
}

impl Classifier {
    pub fn new(alphabet: &Alphabet) -> Classifier {
        let mut classifier = Classifier {
            unit: alphabet.unit,
            first: alphabet.low.map(|symbol| symbol.0),
            trie: Vec::new(),
            invalid: alphabet.invalid(),
            edge: alphabet.edge(),
        };
        if alphabet.unit == Unit::Char {
            let mut builder = TrieBuilder::new(alphabet);
            for (leads, depth, payload) in [
                (0xC0..=0xDF, 1, 0x1F),
                (0xE0..=0xEF, 2, 0xF),
                (0xF0..=0xF7, 3, 0x7),
            ] {
                for lead in leads {
                    let base = (lead & payload) << (6 * depth);
                    classifier.first[lead as usize] = builder.lead(base, depth);
                }
            }
            classifier.trie = builder.trie;
            classifier.trie.shrink_to_fit();
        }
        classifier
    }

    #[inline]
    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// Whether `byte` is a whole symbol whatever follows it.
    #[inline]
    pub fn stands_alone(&self, byte: u8) -> bool {
        byte < 0x80 || self.unit == Unit::Byte
    }

    /// The symbol of a byte that [stands alone](Self::stands_alone).
    #[inline]
    pub fn byte(&self, byte: u8) -> Symbol {
        Symbol(self.first[usize::from(byte)])
    }

    /// The symbol at `at` and its width, where `text[at]` does not stand alone.
    #[inline(always)]
    pub fn decode(&self, text: &[u8], at: usize) -> (Symbol, usize) {
        let word = match text[at..].first_chunk() {
            Some(&bytes) => u32::from_le_bytes(bytes),
            None => short_word(&text[at..]),
        };
        let entry =
            |block: u32, place: u32| self.trie[(block + (word >> (8 * place) & 0x3F)) as usize];
        let block = self.first[word as u8 as usize];
        let (symbol, width) = if word & 0xC0E0 == 0x80C0 {
            (entry(block, 1), 2)
        } else if word & 0xC0_C0F0 == 0x80_80E0 {
            (entry(entry(block, 1), 2), 3)
        } else if word & 0xC0C0_C0F8 == 0x8080_80F0 {
            (entry(entry(entry(block, 1), 2), 3), 4)
        } else {
            return (self.invalid, 1);
        };
        if symbol == self.invalid.0 {
            // A conditional move here would make the next position wait for the lookup.
            rarely();
            return (self.invalid, 1);
        }
        (Symbol(symbol), width)
    }

    /// The symbol of a lead byte and as many continuation bytes as it asks for, unless they are invalid.
    #[inline(always)]
    pub fn sequence<const WIDTH: usize>(&self, bytes: &[u8; WIDTH]) -> Option<Symbol> {
        let entry = |block: u32, byte: &u8| self.trie[(block + u32::from(byte & 0x3F)) as usize];
        let symbol = Symbol(
            bytes[1..]
                .iter()
                .fold(self.first[usize::from(bytes[0])], entry),
        );
        (symbol != self.invalid).then_some(symbol)
    }

    /// The symbol that starts at `at` and its width. At the end that is the edge, of width 0.
    #[inline]
    pub fn after(&self, text: &[u8], at: usize) -> (Symbol, usize) {
        match text.get(at) {
            None => (self.edge, 0),
            Some(&byte) if self.stands_alone(byte) => (self.byte(byte), 1),
            Some(_) => self.decode_out_of_line(text, at),
        }
    }

    /// The symbol that ends at `at` and its width. At the start that is the edge, of width 0.
    #[inline]
    pub fn before(&self, text: &[u8], at: usize) -> (Symbol, usize) {
        match text[..at].last() {
            None => (self.edge, 0),
            Some(&byte) if self.stands_alone(byte) => (self.byte(byte), 1),
            Some(_) => self.decode_last(&text[..at]),
        }
    }

    #[inline(never)]
    fn decode_out_of_line(&self, text: &[u8], at: usize) -> (Symbol, usize) {
        self.decode(text, at)
    }

    fn decode_last(&self, text: &[u8]) -> (Symbol, usize) {
        let lead = text
            .iter()
            .rev()
            .take(4)
            .position(|&byte| !utf8::is_continuation(byte));
        lead.map(|back| (self.decode(text, text.len() - 1 - back), back + 1))
            .filter(|&((_, width), expected)| width == expected)
            .map_or((self.invalid, 1), |(decoded, _)| decoded)
    }
}

/// Marks the path that calls it as one that is seldom taken.
#[cold]
#[inline]
fn rarely() {}

/// Fewer than four bytes as a word.
#[inline]
fn short_word(bytes: &[u8]) -> u32 {
    let byte = |place: usize| {
        bytes
            .get(place)
            .map_or(0, |&byte| u32::from(byte) << (8 * place))
    };
    byte(0) | byte(1) | byte(2)
}

struct TrieBuilder {
    intervals: Vec<(u32, u32, Symbol)>,
    /// The interval of the last code point asked about. Questions come in ascending order.
    cursor: usize,
    invalid: Symbol,
    trie: Vec<u32>,
    /// The entry for a subtree of one symbol, by that symbol and its depth.
    uniform: HashMap<(Symbol, u32), u32>,
}

impl TrieBuilder {
    fn new(alphabet: &Alphabet) -> TrieBuilder {
        TrieBuilder {
            intervals: alphabet.intervals().collect(),
            cursor: 0,
            invalid: alphabet.invalid(),
            trie: Vec::new(),
            uniform: HashMap::default(),
        }
    }

    /// The entry for a lead byte that has `depth` continuation bytes and starts at code point `base`.
    fn lead(&mut self, base: u32, depth: u32) -> u32 {
        let shortest = [0x80, 0x800, 0x1_0000][depth as usize - 1];
        self.subtree(base, depth, shortest)
    }

    /// The symbol of `point`, and the last code point that surely shares it.
    fn run_at(&mut self, point: u32, shortest: u32) -> (Symbol, u32) {
        match point {
            _ if point < shortest => (self.invalid, shortest - 1),
            0xD800..=0xDFFF => (self.invalid, 0xDFFF),
            0x11_0000.. => (self.invalid, u32::MAX),
            _ => {
                while self.intervals[self.cursor].1 < point {
                    self.cursor += 1;
                }
                let (_, last, symbol) = self.intervals[self.cursor];
                (
                    symbol,
                    if point < 0xD800 {
                        last.min(0xD7FF)
                    } else {
                        last
                    },
                )
            }
        }
    }

    fn subtree(&mut self, base: u32, depth: u32, shortest: u32) -> u32 {
        let (symbol, last) = self.run_at(base, shortest);
        if last - base >= (1 << (6 * depth)) - 1 {
            return self.uniform(symbol, depth);
        }
        let shift = 6 * (depth - 1);
        let mut block = [0; BLOCK];
        let mut index = 0;
        while index < BLOCK {
            let point = base + ((index as u32) << shift);
            let (symbol, last) = self.run_at(point, shortest);
            let whole = (((last - point + 1) >> shift) as usize).min(BLOCK - index);
            if whole == 0 {
                block[index] = self.subtree(point, depth - 1, shortest);
                index += 1;
            } else {
                block[index..index + whole].fill(self.uniform(symbol, depth - 1));
                index += whole;
            }
        }
        self.push(block)
    }

    #[inline]
    fn uniform(&mut self, symbol: Symbol, depth: u32) -> u32 {
        if depth == 0 {
            return symbol.0;
        }
        if let Some(&entry) = self.uniform.get(&(symbol, depth)) {
            return entry;
        }
        let child = self.uniform(symbol, depth - 1);
        let entry = self.push([child; BLOCK]);
        self.uniform.insert((symbol, depth), entry);
        entry
    }

    fn push(&mut self, block: [u32; BLOCK]) -> u32 {
        self.trie.extend(block);
        (self.trie.len() - BLOCK) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax;

    fn tables() -> (Alphabet, Classifier) {
        let pattern = r"\w\p{Greek}☃[\x{D000}-\x{E100}]\x{10FFFF}";
        let syntax = syntax::parse(&[pattern], &syntax::Config::default()).unwrap();
        let alphabet = Alphabet::new(&syntax, Unit::Char);
        let classifier = Classifier::new(&alphabet);
        (alphabet, classifier)
    }

    #[test]
    fn every_character_reads_as_its_symbol_from_both_sides() {
        let (alphabet, classifier) = tables();
        for c in '\0'..=char::MAX {
            let mut buffer = [0; 4];
            let text = c.encode_utf8(&mut buffer).as_bytes();
            let expected = (alphabet.symbol(c.into()), text.len());
            assert_eq!(classifier.after(text, 0), expected, "{c:?}");
            assert_eq!(classifier.before(text, text.len()), expected, "{c:?}");
        }
    }

    #[test]
    fn each_byte_of_a_malformed_sequence_is_invalid() {
        let (alphabet, classifier) = tables();
        let malformed: [&[u8]; 7] = [
            b"\xC0\x80",
            b"\xE0\x9F\xBF",
            b"\xED\xA0\x80",
            b"\xF0\x8F\xBF\xBF",
            b"\xF4\x90\x80\x80",
            b"\xE2\x98",
            b"\xFF",
        ];
        for text in malformed {
            for at in 0..text.len() {
                assert_eq!(
                    classifier.after(text, at),
                    (alphabet.invalid(), 1),
                    "{text:x?}"
                );
                assert_eq!(
                    classifier.before(text, at + 1),
                    (alphabet.invalid(), 1),
                    "{text:x?}"
                );
            }
        }
    }
}
