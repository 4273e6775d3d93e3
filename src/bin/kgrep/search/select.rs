//! Finds the selected lines of one block.
//!
//! The matcher is given the whole block, and a line's ends are looked for only around a match.

use std::io;
use std::ops::Range;

use kleene::bytes::Matcher;

use super::multiline::Run;
use super::{Report, SearchOptions};
use crate::input::block::{self, Block, End};
use crate::pattern::{Matches, Query};

/// A selected line, terminator included, as a range of its block. Matches that cross lines make one
/// of several lines.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub start: usize,
    pub end: usize,
    /// How many of the block's lines come before it, if lines are counted.
    pub lines_before: u64,
}

/// All that later blocks need to know about a block, unless it prints something.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    /// 0 if no later block will ask.
    pub lines: u64,
    pub selected: u64,
    /// The patterns matched some line, selected or not.
    pub matched: bool,
    /// The block was checked, and is not UTF-8.
    pub not_utf8: bool,
    pub nul: Option<u64>,
    /// If it was asked, the first hit that has a NUL, and where in the input that is.
    pub binary_hit: Option<(usize, u64)>,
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
    /// Whether a selected line has a NUL.
    pub watches_hits: bool,
}

/// One thread's means of selecting lines.
pub struct Selector<'a> {
    query: &'a Query,
    options: &'a SearchOptions,
    /// The selected lines of the last block, if the options need more than their number.
    pub hits: Vec<Hit>,
    /// Why the search of the last block stopped short.
    pub failure: Option<io::Error>,
    /// Every match will be printed, so one search can find both them and their lines.
    collects: bool,
    /// Those of the last block, if it was searched so.
    matches: Option<Matches>,
    /// A copy of the block with its CRs hidden.
    masked: Vec<u8>,
}

impl<'a> Selector<'a> {
    pub fn new(query: &'a Query, options: &'a SearchOptions, shows_matches: bool) -> Selector<'a> {
        let prints_all =
            options.report == Report::Lines && options.max_count.is_none() && !options.invert;
        Selector {
            query,
            options,
            hits: Vec::new(),
            failure: None,
            collects: shows_matches
                && prints_all
                && !query.has_conditions()
                && query.engine.collects_by_blocks(),
            matches: None,
            masked: Vec::new(),
        }
    }

    pub fn summarize(&mut self, block: &Block<'_>, request: Request) -> io::Result<Summary> {
        let (text, options) = (block.text, self.options);
        let framing = options.framing;
        self.hits.clear();
        let masks = self.query.hides_cr && memchr::memchr(b'\r', text).is_some();
        let mut matches = self.matches.take().unwrap_or_default();
        if masks {
            mask_crs(text, &mut self.masked)?;
        } else if self.collects
            && let [lines @ .., _] = text
        {
            matches.clear();
            self.query
                .engine
                .collect(lines, self.query.replacement.as_deref(), &mut matches)?;
            self.list_lines_of(&matches, text);
            self.matches = Some(matches);
            return Ok(self.sum_up(
                block,
                self.hits.len() as u64,
                !self.hits.is_empty(),
                request,
            ));
        }
        let mut lines = MatchingLines {
            query: self.query,
            matcher: self.query.engine.for_blocks(),
            terminator: framing.terminator,
            text,
            haystack: if masks {
                &self.masked[..text.len()]
            } else {
                text
            },
            next: 0,
            failure: None,
        };

        let limit = usize::try_from(request.limit).unwrap_or(usize::MAX);
        let (selected, matched) = if !options.lists_lines() {
            let count = lines.count();
            match options.invert {
                true => (framing.count_lines(lines.text) - count, count > 0),
                false => (count, count > 0),
            }
        } else if options.invert {
            let matched = lines.list_others(limit, &mut self.hits);
            (self.hits.len() as u64, matched)
        } else {
            lines.list(limit, &mut self.hits);
            (self.hits.len() as u64, !self.hits.is_empty())
        };
        self.failure = lines.failure;
        Ok(self.sum_up(block, selected, matched, request))
    }

    pub fn matches(&self) -> Option<&Matches> {
        self.matches.as_ref()
    }

    fn list_lines_of(&mut self, matches: &Matches, text: &[u8]) {
        let (framing, mut end) = (self.options.framing, 0);
        for span in &matches.spans {
            if span.start >= end {
                let start = end + framing.last_line_start(&text[end..span.start]).unwrap_or(0);
                end = framing.line_end(text, span.end);
                self.hits.push(hit(start..end));
            }
        }
    }

    /// Sums up a block whose matches may cross lines, and are known.
    pub fn summarize_runs(&mut self, block: &Block<'_>, runs: &[Run], request: Request) -> Summary {
        self.hits.clear();
        let lines = runs.iter().map(|run| run.lines.clone());
        let selected = if self.options.invert {
            let (mut start, length) = (0, block.text.len());
            for run in lines.chain(std::iter::once(length..length)) {
                list_lines(
                    block.text,
                    start..run.start,
                    self.options.framing.terminator,
                    &mut self.hits,
                );
                start = run.end;
            }
            self.hits.len() as u64
        } else {
            self.hits.extend(lines.map(hit));
            runs.iter().map(|run| run.matches).sum()
        };
        self.sum_up(block, selected, !runs.is_empty(), request)
    }

    fn sum_up(
        &mut self,
        block: &Block<'_>,
        selected: u64,
        matched: bool,
        request: Request,
    ) -> Summary {
        let text = block.text;
        if self.options.framing.counts_lines {
            self.number_hits(text);
        }
        let watches_hits = request.watches_hits && self.options.report == Report::Lines;
        let length = text.len() - usize::from(block.end == End::Unterminated);
        Summary {
            lines: block.lines,
            selected,
            matched,
            not_utf8: request.checks_utf8 && !matched && simdutf8::basic::from_utf8(text).is_err(),
            nul: block.nul,
            binary_hit: watches_hits.then(|| self.find_binary_hit(block)).flatten(),
            reach: (length > 0).then_some(block.offset + length as u64),
            is_last: block.end != End::NotYet || self.failure.is_some(),
        }
    }

    fn find_binary_hit(&self, block: &Block<'_>) -> Option<(usize, u64)> {
        let (first, last) = (self.hits.first()?, self.hits.last()?);
        let from = first.start + memchr::memchr(0, &block.text[first.start..last.end])?;
        let mut later = self
            .hits
            .iter()
            .enumerate()
            .filter(|(_, hit)| hit.end > from);
        later.find_map(|(index, hit)| {
            let at = hit.start + memchr::memchr(0, &block.text[hit.start..hit.end])?;
            Some((index, block.offset + at as u64))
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
            (lines, counted) = match self.query.is_multiline {
                true => (lines, hit.start),
                false => (lines + 1, hit.end),
            };
        }
    }

    pub fn release_memory(&mut self) {
        block::release(&mut self.masked);
        self.matches = None;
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
    /// Absent if each line has to be searched alone.
    matcher: Option<&'a Matcher>,
    terminator: u8,
    text: &'a [u8],
    /// `text`, perhaps with its CRs masked.
    haystack: &'a [u8],
    /// The start of the first line that has not been searched.
    next: usize,
    /// A line could not be searched. Both texts now end before it.
    failure: Option<io::Error>,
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
            let at = match self.matcher {
                Some(matcher) => from + matcher.shortest_match(rest)?,
                None => from,
            };
            let end = at + memchr::memchr(self.terminator, &self.haystack[at..])?;
            let masked = |at: usize| self.text[at] != self.haystack[at];
            self.next = end + 1 + usize::from(masked(end));
            let is_real = end == from || !masked(end - 1);
            let is_sure =
                self.matcher.is_some() && !self.query.engine.splits_character(self.haystack, at);
            if is_real
                && (is_sure || self.check(from..at, end, |query, line| query.engine.is_match(line)))
            {
                return Some((from..at, end));
            }
        }
    }

    /// Puts a question about the line that [`Self::next_candidate`] describes so.
    fn check(
        &mut self,
        before: Range<usize>,
        end: usize,
        test: impl Fn(&Query, &[u8]) -> io::Result<bool>,
    ) -> bool {
        let start = self.line_start(before);
        test(self.query, &self.text[start..end]).unwrap_or_else(|error| {
            (self.text, self.haystack) = (&self.text[..start], &self.haystack[..start]);
            self.failure = Some(error);
            false
        })
    }

    #[inline(always)]
    fn line_start(&self, before: Range<usize>) -> usize {
        let last_end = memchr::memrchr(self.terminator, &self.haystack[before.clone()]);
        before.start + last_end.map_or(0, |at| at + 1)
    }

    #[inline(always)]
    fn next_line(&mut self) -> Option<Range<usize>> {
        loop {
            let (before, end) = self.next_candidate()?;
            let start = self.line_start(before);
            if !self.query.has_conditions()
                || self.check(start..start, end, Query::meets_conditions)
            {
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
            list_lines(self.text, start..line.start, self.terminator, hits);
            start = line.end;
        }
        hits.truncate(limit);
        matched
    }
}

/// Makes a hit of each line in `part` of `text`.
#[inline]
fn list_lines(text: &[u8], part: Range<usize>, terminator: u8, hits: &mut Vec<Hit>) {
    let mut start = part.start;
    for end in memchr::memchr_iter(terminator, &text[part.clone()]) {
        hits.push(hit(start..part.start + end + 1));
        start = part.start + end + 1;
    }
}

fn hit(line: Range<usize>) -> Hit {
    Hit {
        start: line.start,
        end: line.end,
        lines_before: 0,
    }
}
