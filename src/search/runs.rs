//! Patterns that are one repeated class, alone or between word boundaries, such as `[a-z]{8,13}` or
//! `\b\w+\b`. Their matches are runs of ones in the class's bit mask, so finding one takes a few
//! shifts and no branch for each byte.
//!
//! Between boundaries the class must hold word characters only. No boundary then lies inside a run,
//! so a match is a whole run.

use std::ops::Range;
use std::sync::OnceLock;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::machine::Settings;
use super::memory::Memory;
use super::{Engine, Found, bytes};
use crate::alphabet::{self, Traits, Unit, utf8};
use crate::scan::{ByteSet, RunFinder, Simd, low_bits};
use crate::syntax::{Assertion, Look, Node, PatternId, Set, Syntax, Test};

#[derive(Debug)]
pub(super) struct Runs {
    class: Set,
    /// The members of one byte.
    narrow: ByteSet,
    /// If there are longer members: whether each symbol is in the class.
    wide: Option<OnceLock<Vec<bool>>>,
    /// All bytes of all members.
    bytes: ByteSet,
    /// The bytes that members start with, and those of them that start a longer one.
    firsts: ByteSet,
    leads: ByteSet,
    min: usize,
    max: usize,
    boundary: Option<Boundary>,
    finder: RunFinder,
    simd: Simd,
}

#[derive(Clone, Copy, Debug)]
struct Boundary {
    look: Look,
    /// The class is all word characters, so the end of a run is a boundary.
    implied: bool,
}

/// Up to 64 bytes of text, in whole characters, as masks.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Block {
    start: usize,
    len: usize,
    members: u64,
    /// The members' continuation bytes.
    tails: u64,
    /// Where a run may start that is long enough.
    starts: u64,
}

fn without_groups(mut node: &Node) -> &Node {
    while let Node::Group(_, body) = node {
        node = body;
    }
    node
}

impl Runs {
    pub fn new(syntax: &Syntax, settings: &Settings) -> Option<Runs> {
        let [pattern] = &syntax.patterns[..] else {
            return None;
        };
        let (body, look) = match without_groups(&pattern.root) {
            Node::Concat(nodes) => match &nodes[..] {
                [
                    first @ Node::Assert(Assertion {
                        test: Test::Look(look @ (Look::WordAscii | Look::WordUnicode)),
                        negated: false,
                    }),
                    body,
                    last,
                ] if first == last => (without_groups(body), Some(*look)),
                _ => return None,
            },
            body => (body, None),
        };
        let (body, min, max) = match body {
            Node::Repeat(repeat) if repeat.min > 0 && (repeat.greedy || look.is_some()) => (
                &repeat.body,
                repeat.min as usize,
                repeat.max.map_or(usize::MAX, |max| max as usize),
            ),
            body => (body, 1, 1),
        };
        let class = match body {
            Node::Set(id) => syntax.set(*id),
            Node::Literal(bytes) if bytes.len() == 1 && bytes.is_ascii() => {
                let only = char::from(bytes[0]);
                &Set::Chars(ClassUnicode::new([ClassUnicodeRange::new(only, only)]))
            }
            _ => return None,
        };
        let boundary = match look {
            Some(look) => {
                let word = alphabet::word_ranges(look);
                let is_word = |(first, last)| {
                    word.get(word.partition_point(|range| range.1 < first))
                        .is_some_and(|range| range.0 <= first && last <= range.1)
                };
                let is_text = matches!(class, Set::Chars(_));
                (is_text && class.ranges().all(is_word)).then_some(())?;
                Some(Boundary {
                    look,
                    implied: class.ranges().eq(word.iter().copied()),
                })
            }
            None => None,
        };
        if class.is_wide() && settings.unit != Unit::Char {
            return None;
        }
        let (bytes, firsts) = (bytes::all_bytes(class), bytes::first_bytes(class));
        let narrow = if class.is_wide() {
            bytes.minus(&ByteSet::HIGH)
        } else {
            bytes
        };
        let finder = RunFinder::new(
            bytes,
            min.saturating_mul(class.widths().0).min(RunFinder::LONGEST),
        );
        Some(Runs {
            class: class.clone(),
            narrow,
            wide: class.is_wide().then(OnceLock::new),
            bytes,
            firsts,
            leads: firsts.minus(&narrow),
            min,
            max,
            boundary,
            finder,
            simd: settings.simd,
        })
    }

    /// Where the run at the end of `text` starts at the earliest, but not before `floor`.
    pub fn trailing_run(&self, text: &[u8], floor: usize) -> usize {
        text[floor..]
            .iter()
            .rposition(|&byte| !self.bytes.contains(byte))
            .map_or(floor, |gap| floor + gap + 1)
    }

    /// Whether `byte` is a match by itself, whatever is beside it.
    #[inline(always)]
    pub fn accepts_alone(&self, byte: u8) -> bool {
        self.min == 1 && self.boundary.is_none() && self.narrow.contains(byte)
    }

    /// Where the shortest match at the start of `found` ends.
    #[inline]
    pub fn earliest_end(&self, text: &[u8], found: Found) -> usize {
        match (self.boundary, &self.wide) {
            (Some(_), _) => found.end,
            (None, None) => found.start + self.min,
            (None, Some(_)) => (found.start..found.end)
                .filter(|&at| !utf8::is_continuation(text[at]))
                .nth(self.min)
                .unwrap_or(found.end),
        }
    }

    #[inline(never)]
    pub fn find_out_of_line(
        &self,
        engine: &Engine,
        haystack: &[u8],
        span: Range<usize>,
        memory: &mut Memory,
    ) -> Option<Found> {
        self.find(engine, haystack, span, memory)
    }

    /// The first match in `span`.
    #[inline(always)]
    pub fn find(
        &self,
        engine: &Engine,
        haystack: &[u8],
        span: Range<usize>,
        memory: &mut Memory,
    ) -> Option<Found> {
        let Range { start: mut at, end } = span;
        let (text, origin, block) = (&haystack[..end], memory.origin, &mut memory.block);
        let found = |start, end| {
            Some(Found {
                start,
                end,
                pattern: PatternId(0),
            })
        };
        loop {
            let mut starts =
                block.starts & u64::MAX.unbounded_shl(at.wrapping_sub(block.start).min(64) as u32);
            if starts == 0 {
                self.seek(engine, text, at, block)?;
                starts = block.starts;
            }
            let offset = starts.trailing_zeros() as usize;
            let start = block.start + offset;
            let mut count = (block.members >> offset).trailing_ones() as usize;
            // A whole run between boundaries must be measured even if it is too long.
            let most = if self.boundary.is_some() {
                usize::MAX
            } else {
                self.max
            };
            if block.tails == 0 && offset + count < block.len {
                count = count.min(most);
                at = start + count;
            } else if most == 1 {
                (at, count) = (
                    start + 1 + (block.tails >> offset >> 1).trailing_ones() as usize,
                    1,
                );
            } else if self.min == 1 && self.max == usize::MAX && offset + count < block.len {
                // The number of characters does not matter.
                at = start + count;
            } else {
                (at, count) = self.measure(engine, text, start, most, block);
            }
            if count < self.min {
                continue;
            }
            let Some(Boundary { look, implied }) = self.boundary else {
                return found(start, at);
            };
            // Near the ends of the span, a run may have been cut.
            let sure = implied && start >= origin + 4 && at + 4 <= end;
            if count <= self.max
                && (sure
                    || (Traits::word_look_holds(look, haystack, start)
                        && Traits::word_look_holds(look, haystack, at)))
            {
                return found(start, at);
            }
        }
    }

    /// Moves `block` to the next one at or after `at` in which a run may start.
    #[inline(never)]
    fn seek(&self, engine: &Engine, text: &[u8], mut at: usize, block: &mut Block) -> Option<()> {
        if at >= block.start {
            at = at.max(block.start + block.len);
        }
        while at < text.len() {
            self.load(engine, text, at, block);
            if block.starts != 0 {
                return Some(());
            }
            at += block.len;
            if self.min > 1 {
                at += self.finder.find(self.simd, &text[at..])?;
            }
            if self.min == 1 || self.wide.is_some() {
                // Any character has continuation bytes, so the lead bytes say more.
                at += self.simd.find(&self.firsts, &text[at..])?;
            }
        }
        None
    }

    /// Follows the run at `start` for at most `most` characters. Returns its end and their number.
    #[inline(never)]
    fn measure(
        &self,
        engine: &Engine,
        text: &[u8],
        start: usize,
        most: usize,
        block: &mut Block,
    ) -> (usize, usize) {
        let (mut offset, mut count) = (start - block.start, 0);
        loop {
            let bytes = (block.members >> offset).trailing_ones() as usize;
            let mut firsts = !(block.tails >> offset) & low_bits(bytes);
            let chars = if block.tails == 0 {
                bytes
            } else {
                firsts.count_ones() as usize
            };
            if chars > most - count {
                for _ in count..most {
                    firsts &= firsts - 1;
                }
                return (
                    block.start + offset + firsts.trailing_zeros() as usize,
                    most,
                );
            }
            count += chars;
            let end = block.start + offset + bytes;
            if offset + bytes < block.len || end == text.len() || count == most {
                return (end, count);
            }
            self.load(engine, text, end, block);
            offset = 0;
        }
    }

    #[inline(always)]
    fn load(&self, engine: &Engine, text: &[u8], start: usize, block: &mut Block) {
        let (members, high) = self.simd.masks(&self.narrow, &text[start..]);
        *block = Block {
            start,
            len: (text.len() - start).min(64),
            members,
            tails: 0,
            starts: 0,
        };
        if high != 0
            && let Some(wide) = &self.wide
        {
            self.add_wide_members(engine, wide, text, high, block);
        }
        // A run that reaches the end of the block may go on in the next.
        let unfinished = (block.members << (64 - block.len)).leading_ones() as usize;
        block.starts = self.finder.starts(block.members)
            | (low_bits(block.len) & !low_bits(block.len - unfinished));
    }

    #[inline(never)]
    fn add_wide_members(
        &self,
        engine: &Engine,
        wide: &OnceLock<Vec<bool>>,
        text: &[u8],
        high: u64,
        block: &mut Block,
    ) {
        let reader = &engine.machine().reader;
        let is_member = wide.get_or_init(|| {
            let symbols = reader.alphabet.symbols_in(self.class.ranges());
            (0..symbols.len())
                .map(|symbol| symbols.contains(symbol))
                .collect()
        });
        block.len = utf8::floor(text, block.start + block.len) - block.start;
        let (mut leads, _) = self.simd.masks(&self.leads, &text[block.start..]);
        leads &= high & low_bits(block.len);
        let (mut members, mut rest) = (0, leads);
        while rest != 0 {
            let offset = rest.trailing_zeros();
            let (symbol, width) = reader
                .classifier
                .decode(text, block.start + offset as usize);
            members |= (u64::from(is_member[symbol.index()]) * ((1 << width) - 1)) << offset;
            rest &= rest - 1;
        }
        block.members |= members;
        block.tails = members & !leads;
    }
}
