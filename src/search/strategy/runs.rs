//! Patterns that are one repeated class, alone or between word boundaries, such as `[a-z]{8,13}` or
//! `\b\w+\b`. Their matches are runs of ones in the class's bit mask, so finding one takes a few
//! shifts and no branch for each byte.
//!
//! Between boundaries the class must hold word characters only. No boundary then lies inside a run,
//! so a match is a whole run.

use std::sync::{Arc, OnceLock};

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::{Progress, Step, Strategy};
use crate::alphabet::{self, Traits, Unit, utf8};
use crate::dfa::Program;
use crate::scan::{ByteSet, RunFinder, Simd, low_bits};
use crate::search::ahead::Batch;
use crate::search::cache::Cache;
use crate::search::prefilter::bytes;
use crate::search::{Found, Input};
use crate::syntax::{Assertion, Look, Node, PatternId, Set, Test};

#[derive(Debug)]
pub(in crate::search) struct Runs {
    program: Arc<Program>,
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
pub(super) struct Masks {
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
    pub fn new(program: &Arc<Program>) -> Option<Runs> {
        let (syntax, settings) = (&program.syntax, &program.settings);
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
        // A lone byte is a literal, and is found faster as one.
        if max == 1 && look.is_none() && bytes::all_bytes(class).len() == 1 {
            return None;
        }
        let boundary = match look {
            Some(look) => {
                let word = alphabet::word_ranges(look, syntax.conventions.word);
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
            program: program.clone(),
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

    /// Whether every match is one byte.
    fn is_one_byte(&self) -> bool {
        self.max == 1 && self.boundary.is_none() && self.wide.is_none()
    }

    /// [`Strategy::fill`] where each bit of the mask is a match.
    fn fill_with_bytes(&self, text: &[u8], mut at: usize, batch: &mut Batch) -> usize {
        while at < text.len() {
            let (mut members, _) = self.simd.masks(&self.narrow, &text[at..]);
            let mut next = text.len().min(at + 64);
            if members == 0 {
                next = (self.simd.find(&self.narrow, &text[next..]))
                    .map_or(text.len(), |gap| next + gap);
            }
            while members != 0 {
                let (start, pattern) = (at + members.trailing_zeros() as usize, PatternId(0));
                let end = start + 1;
                if !batch.push(Found {
                    start,
                    end,
                    pattern,
                }) {
                    return end;
                }
                members &= members - 1;
            }
            at = next;
        }
        at
    }

    /// Where the shortest match at the start of `found` ends.
    fn earliest_end(&self, text: &[u8], found: Found) -> usize {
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
    fn step(&self, input: &Input<'_>, masks: &mut Masks) -> Step {
        (self.find(input, input.start, masks)).map_or(Step::Nothing, Step::Match)
    }

    /// The first match from `at` on, which is the start of the span or the end of a match.
    #[inline(always)]
    fn find(&self, input: &Input<'_>, mut at: usize, masks: &mut Masks) -> Option<Found> {
        let (haystack, text, origin) = (input.haystack, input.text(), input.start);
        let found = |start, end| {
            Some(Found {
                start,
                end,
                pattern: PatternId(0),
            })
        };
        loop {
            let mut starts =
                masks.starts & u64::MAX.unbounded_shl(at.wrapping_sub(masks.start).min(64) as u32);
            if starts == 0 {
                self.seek(text, at, masks)?;
                starts = masks.starts;
            }
            let offset = starts.trailing_zeros() as usize;
            let start = masks.start + offset;
            let mut count = (masks.members >> offset).trailing_ones() as usize;
            // A whole run between boundaries must be measured even if it is too long.
            let most = if self.boundary.is_some() {
                usize::MAX
            } else {
                self.max
            };
            if masks.tails == 0 && offset + count < masks.len {
                count = count.min(most);
                at = start + count;
            } else if most == 1 {
                (at, count) = (
                    start + 1 + (masks.tails >> offset >> 1).trailing_ones() as usize,
                    1,
                );
            } else if self.min == 1 && self.max == usize::MAX && offset + count < masks.len {
                // The number of characters does not matter.
                at = start + count;
            } else {
                (at, count) = self.measure(text, start, most, masks);
            }
            if count < self.min {
                continue;
            }
            let Some(Boundary { look, implied }) = self.boundary else {
                return found(start, at);
            };
            // Near the ends of the span, a run may have been cut.
            let is_clear = start >= origin + 4 || (start > origin && text[start - 1].is_ascii());
            let sure = implied && is_clear && at + 4 <= input.end;
            let word = self.program.syntax.conventions.word;
            if count <= self.max
                && (sure
                    || (Traits::word_look_holds(look, word, haystack, start)
                        && Traits::word_look_holds(look, word, haystack, at)))
            {
                return found(start, at);
            }
        }
    }

    /// Moves `masks` to the next bytes at or after `at` in which a run may start.
    #[inline(never)]
    fn seek(&self, text: &[u8], mut at: usize, masks: &mut Masks) -> Option<()> {
        if at >= masks.start {
            at = at.max(masks.start + masks.len);
        }
        while at < text.len() {
            self.load(text, at, masks);
            if masks.starts != 0 {
                return Some(());
            }
            at += masks.len;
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
    fn measure(&self, text: &[u8], start: usize, most: usize, masks: &mut Masks) -> (usize, usize) {
        let (mut offset, mut count) = (start - masks.start, 0);
        loop {
            let bytes = (masks.members >> offset).trailing_ones() as usize;
            let mut firsts = !(masks.tails >> offset) & low_bits(bytes);
            let chars = if masks.tails == 0 {
                bytes
            } else {
                firsts.count_ones() as usize
            };
            if chars > most - count {
                for _ in count..most {
                    firsts &= firsts - 1;
                }
                return (
                    masks.start + offset + firsts.trailing_zeros() as usize,
                    most,
                );
            }
            count += chars;
            let end = masks.start + offset + bytes;
            if offset + bytes < masks.len || end == text.len() || count == most {
                return (end, count);
            }
            self.load(text, end, masks);
            offset = 0;
        }
    }

    #[inline]
    fn load(&self, text: &[u8], start: usize, masks: &mut Masks) {
        let (members, high) = self.simd.masks(&self.narrow, &text[start..]);
        *masks = Masks {
            start,
            len: (text.len() - start).min(64),
            members,
            tails: 0,
            starts: 0,
        };
        if high != 0
            && let Some(wide) = &self.wide
        {
            self.add_wide_members(wide, text, high, masks);
        }
        // A run that reaches the end of the masks may go on in the next.
        let unfinished = (masks.members << (64 - masks.len)).leading_ones() as usize;
        masks.starts = self.finder.starts(masks.members)
            | (low_bits(masks.len) & !low_bits(masks.len - unfinished));
    }

    #[inline(never)]
    fn add_wide_members(
        &self,
        wide: &OnceLock<Vec<bool>>,
        text: &[u8],
        high: u64,
        masks: &mut Masks,
    ) {
        let reader = self.program.reader();
        let is_member = wide.get_or_init(|| {
            let symbols = reader.alphabet.symbols_in(self.class.ranges());
            (0..symbols.len())
                .map(|symbol| symbols.contains(symbol))
                .collect()
        });
        masks.len = utf8::floor(text, masks.start + masks.len) - masks.start;
        let (mut leads, _) = self.simd.masks(&self.leads, &text[masks.start..]);
        leads &= high & low_bits(masks.len);
        let (mut members, mut rest) = (0, leads);
        while rest != 0 {
            let offset = rest.trailing_zeros();
            let (symbol, width) = reader
                .classifier
                .decode(text, masks.start + offset as usize);
            members |= (u64::from(is_member[symbol.index()]) * ((1 << width) - 1)) << offset;
            rest &= rest - 1;
        }
        masks.members |= members;
        masks.tails = members & !leads;
    }
}

impl Strategy for Runs {
    fn first(&self, input: &Input<'_>) -> Step {
        if self.is_one_byte() {
            return self.first_end(input);
        }
        self.step(input, &mut Masks::default())
    }

    fn first_end(&self, input: &Input<'_>) -> Step {
        if self.min == 1 && self.boundary.is_none() {
            let Some(offset) = self.simd.find(&self.firsts, &input.text()[input.start..]) else {
                return Step::Nothing;
            };
            let (start, pattern) = (input.start + offset, PatternId(0));
            if self.narrow.contains(input.haystack[start]) {
                let end = start + 1;
                return Step::Match(Found {
                    start,
                    end,
                    pattern,
                });
            }
        }
        match self.step(input, &mut Masks::default()) {
            Step::Match(found) => Step::Match(Found {
                end: self.earliest_end(input.haystack, found),
                ..found
            }),
            step => step,
        }
    }

    fn next(&self, input: &Input<'_>, progress: &mut Progress, _: &mut Cache) -> Step {
        self.step(input, &mut progress.masks)
    }

    /// Where the run at the end of the text starts at the earliest.
    fn horizon(&self, text: &[u8], at: usize) -> usize {
        let gap = text[at..]
            .iter()
            .rposition(|&byte| !self.bytes.contains(byte));
        gap.map_or(at, |gap| at + gap + 1)
    }

    fn fills(&self) -> bool {
        true
    }

    fn fill(&self, input: &Input<'_>, _: &mut Progress, batch: &mut Batch) -> usize {
        if self.is_one_byte() {
            return self.fill_with_bytes(input.text(), input.start, batch);
        }
        let (mut at, masks) = (input.start, &mut Masks::default());
        while let Some(found) = self.find(input, at, masks) {
            if found.end == input.end {
                return found.start;
            }
            at = found.end;
            if !batch.push(found) {
                return at;
            }
        }
        self.horizon(input.text(), at)
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        "runs".into()
    }
}
