//! Finds the selected lines of one block.
//!
//! The matcher is given the whole block, and a line's ends are looked for only around a match.

use std::io;
use std::ops::Range;

use super::SearchOptions;
use crate::input::block::{self, Block, End};
use crate::pattern::Query;

/// A selected line, terminator included, as a range of its block.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub start: usize,
    pub end: usize,
    /// How many of the block's lines come before it, if lines are counted.
    pub lines_before: u64,
}

/// All that later blocks need to know about a block, unless it prints something.
#[derive(Clone, Copy, Debug)]
pub struct Survey {
    /// 0 if no later block will ask.
    pub lines: u64,
    pub selected: u64,
    /// The patterns matched some line, selected or not.
    pub matched: bool,
    /// The block was checked, and is not UTF-8.
    pub not_utf8: bool,
    pub nul: Option<u64>,
    /// Where in the input its last line ends, if it has one.
    pub reach: Option<u64>,
    pub is_last: bool,
}

/// What is wanted from a block.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// No more selected lines than this.
    pub limit: u64,
    /// If nothing matches, whether it is UTF-8.
    pub checks_utf8: bool,
}

/// One thread's means of selecting lines.
pub struct Selector<'a> {
    query: &'a Query,
    options: &'a SearchOptions,
    /// The selected lines of the last block, if the options need more than their number.
    pub hits: Vec<Hit>,
    /// A copy of the block with its CRs hidden.
    masked: Vec<u8>,
}

impl<'a> Selector<'a> {
    pub fn new(query: &'a Query, options: &'a SearchOptions) -> Selector<'a> {
        Selector {
            query,
            options,
            hits: Vec::new(),
            masked: Vec::new(),
        }
    }

    pub fn survey(&mut self, block: &Block<'_>, request: Request) -> io::Result<Survey> {
        let (text, options) = (block.text, self.options);
        let framing = options.framing;
        self.hits.clear();
        let masks = self.query.hides_cr && memchr::memchr(b'\r', text).is_some();
        if masks {
            mask_crs(text, &mut self.masked)?;
        }
        let mut lines = MatchingLines {
            query: self.query,
            terminator: framing.terminator,
            text,
            haystack: if masks {
                &self.masked[..text.len()]
            } else {
                text
            },
            next: 0,
        };

        let limit = usize::try_from(request.limit).unwrap_or(usize::MAX);
        let (selected, matched) = if !options.lists_lines() {
            let count = lines.count();
            match options.invert {
                true => (framing.count_lines(text) - count, count > 0),
                false => (count, count > 0),
            }
        } else if options.invert {
            let matched = lines.list_others(limit, &mut self.hits);
            (self.hits.len() as u64, matched)
        } else {
            lines.list(limit, &mut self.hits);
            (self.hits.len() as u64, !self.hits.is_empty())
        };

        if framing.counts_lines {
            self.number_hits(text);
        }
        let length = text.len() - usize::from(block.end == End::Unterminated);
        Ok(Survey {
            lines: block.lines,
            selected,
            matched,
            not_utf8: request.checks_utf8 && !matched && simdutf8::basic::from_utf8(text).is_err(),
            nul: block.nul,
            reach: (length > 0).then_some(block.offset + length as u64),
            is_last: block.end != End::NotYet,
        })
    }

    fn number_hits(&mut self, text: &[u8]) {
        let framing = self.options.framing;
        let (mut lines, mut counted) = (0, 0);
        for hit in &mut self.hits {
            if counted < hit.start {
                lines += framing.count_lines(&text[counted..hit.start]);
            }
            hit.lines_before = lines;
            (lines, counted) = (lines + 1, hit.end);
        }
    }

    pub fn release_memory(&mut self) {
        block::release(&mut self.masked);
    }
}

/// Copies `text` with the CR of each CRLF turned into LF. Every line then ends before its CR,
/// and is followed by an empty one that does not exist, but all offsets stay as they were.
fn mask_crs(text: &[u8], masked: &mut Vec<u8>) -> io::Result<()> {
    block::grow(masked, text.len())?;
    for ((out, &byte), &next) in masked.iter_mut().zip(text).zip(&text[1..]) {
        *out = if byte == b'\r' && next == b'\n' {
            next
        } else {
            byte
        };
    }
    masked[text.len() - 1] = b'\n';
    Ok(())
}

/// The lines of a block that the query matches.
struct MatchingLines<'a> {
    query: &'a Query,
    terminator: u8,
    text: &'a [u8],
    /// `text`, perhaps with its CRs masked.
    haystack: &'a [u8],
    /// The start of the first line that has not been searched.
    next: usize,
}

impl MatchingLines<'_> {
    /// Moves past the next line in which the main patterns match. Returns a range that starts at
    /// or before that line and ends in it, and the end of what the patterns see of the line.
    #[inline(always)]
    fn next_candidate(&mut self) -> Option<(Range<usize>, usize)> {
        loop {
            // Without the last terminator, there is no empty line after it to be matched.
            let from = self.next;
            let rest = self
                .haystack
                .get(from..self.haystack.len().checked_sub(1)?)?;
            let at = from + self.query.matcher.shortest_match(rest)?;
            let end = at + memchr::memchr(self.terminator, &self.haystack[at..])?;
            let masked = |at: usize| self.text[at] != self.haystack[at];
            self.next = end + 1 + usize::from(masked(end));
            if end == from || !masked(end - 1) {
                return Some((from..at, end));
            }
        }
    }

    #[inline(always)]
    fn next_line(&mut self) -> Option<Range<usize>> {
        loop {
            let (before, end) = self.next_candidate()?;
            let last_end = memchr::memrchr(self.terminator, &self.haystack[before.clone()]);
            let start = before.start + last_end.map_or(0, |at| at + 1);
            if self.query.meets_conditions(&self.text[start..end]) {
                return Some(start..self.next);
            }
        }
    }

    fn count(&mut self) -> u64 {
        let count = if self.query.has_conditions() {
            std::iter::from_fn(|| self.next_line()).count()
        } else {
            std::iter::from_fn(|| self.next_candidate()).count()
        };
        count as u64
    }

    fn list(&mut self, limit: usize, hits: &mut Vec<Hit>) {
        hits.extend(std::iter::from_fn(|| self.next_line()).take(limit).map(hit));
    }

    /// Lists the lines that do not match, and returns whether any did.
    fn list_others(&mut self, limit: usize, hits: &mut Vec<Hit>) -> bool {
        let (mut start, mut matched) = (0, false);
        while start < self.text.len() && hits.len() < limit {
            let line = self.next_line();
            matched |= line.is_some();
            let line = line.unwrap_or(self.text.len()..self.text.len());
            let base = start;
            for end in memchr::memchr_iter(self.terminator, &self.text[base..line.start]) {
                hits.push(hit(start..base + end + 1));
                start = base + end + 1;
            }
            start = line.end;
        }
        hits.truncate(limit);
        matched
    }
}

fn hit(line: Range<usize>) -> Hit {
    Hit {
        start: line.start,
        end: line.end,
        lines_before: 0,
    }
}
