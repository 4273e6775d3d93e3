//! Matches that cross lines.
//!
//! Each block is fed to one of the library's streams, which says before which offset no later match
//! can start. The block is then cut at the last line start before there that no match touches. What
//! precedes the cut is final, and is printed like any block. The rest goes back to the reader, to
//! begin the next one. So memory is bounded by the longest match or attempt at one.
//!
//! A stream cannot run long look-around or back-references. For those nothing is final before the
//! end, and the input is held whole.

use std::io;
use std::ops::Range;

use kleene::bytes::{ChunkMatch, Stream, StreamError};

use super::SearchOptions;
use crate::input::block::{Block, End, Framing};
use crate::pattern::{Matches, Query, Span};

/// Matches in neighbouring lines share a run, as in ripgrep's JSON, until it is this long.
const LONG_RUN: usize = 1 << 20;

/// The whole lines that some matches lie in.
#[derive(Clone, Debug)]
pub struct Run {
    pub lines: Range<usize>,
    pub matches: u64,
}

/// The search of one input. All places count from the start of the current block.
pub struct Multiline<'a> {
    query: &'a Query,
    framing: Framing,
    stream: Option<Stream>,
    /// The stream's offset of the block.
    base: u64,
    /// How much of the block the stream has had, and how many lines that is.
    fed: usize,
    fed_lines: u64,
    /// No later match starts before `settled`, in whose line `floor` is the start.
    settled: usize,
    floor: usize,
    /// How many more matches are wanted.
    wanted: u64,
    matches: Matches,
    /// How many of those are in `runs`. An empty match may have to wait for its line.
    placed: usize,
    runs: Vec<Run>,
    /// How many of those are before the cut.
    final_runs: usize,
}

impl<'a> Multiline<'a> {
    pub fn new(query: &'a Query, options: &SearchOptions) -> Multiline<'a> {
        Multiline {
            query,
            framing: options.framing,
            stream: query
                .engine
                .linear()
                .and_then(|matcher| matcher.stream().ok()),
            base: 0,
            fed: 0,
            fed_lines: 0,
            settled: 0,
            floor: 0,
            wanted: if options.invert {
                u64::MAX
            } else {
                options.limit()
            },
            matches: Matches::default(),
            placed: 0,
            runs: Vec::new(),
            final_runs: 0,
        }
    }

    /// Cuts `block` down to what is final, and returns the length of the rest. `with_earlier` is the
    /// block with the line before it.
    pub fn settle(&mut self, block: &mut Block<'_>, with_earlier: &[u8]) -> io::Result<usize> {
        let text = block.text;
        let made_up = usize::from(block.end == End::Unterminated);
        let haystack = &with_earlier[..with_earlier.len() - made_up];
        let is_last = block.end != End::NotYet;
        if self.wanted > 0 {
            self.search(haystack, with_earlier.len() - text.len(), is_last)?;
        }
        self.place_matches(text);

        let cut = if is_last || self.wanted == 0 {
            text.len()
        } else {
            self.find_cut(text)
        };
        self.final_runs = self.runs.partition_point(|run| run.lines.end <= cut);
        let (before, after) = text.split_at(cut);
        if self.framing.counts_lines {
            let lines = self.fed_lines + block.lines;
            block.lines = match before.len() < after.len() {
                true => self.framing.count_lines(before),
                false => lines.saturating_sub(self.framing.count_lines(after)),
            };
            self.fed_lines = lines.saturating_sub(block.lines);
        }
        (self.fed, block.text) = (text.len(), before);
        Ok(after.len())
    }

    /// Those of the block as it was cut.
    pub fn runs(&self) -> &[Run] {
        &self.runs[..self.final_runs]
    }

    /// Those of the block as it was cut, and perhaps some later ones.
    pub fn matches(&self) -> &Matches {
        &self.matches
    }

    /// Moves on to the next block, which starts at `cut`.
    pub fn pass(&mut self, cut: usize) {
        if cut == 0 {
            return;
        }
        let mut later = Matches::default();
        later.copy_part(
            &self.matches,
            self.matches.first_from(cut, 0),
            cut..usize::MAX,
        );
        self.placed = self
            .placed
            .saturating_sub(self.matches.spans.len() - later.spans.len());
        self.matches = later;
        self.runs.drain(..self.final_runs);
        for run in &mut self.runs {
            run.lines = run.lines.start - cut..run.lines.end - cut;
        }
        self.base += cut as u64;
        for place in [&mut self.fed, &mut self.settled, &mut self.floor] {
            *place = place.saturating_sub(cut);
        }
    }

    /// Adds the matches that the new text settles. The block starts at `lead` in `haystack`.
    fn search(&mut self, haystack: &[u8], lead: usize, is_last: bool) -> io::Result<()> {
        let Multiline {
            query, base, fed, ..
        } = *self;
        let (engine, template) = (&query.engine, query.replacement.as_deref());
        let (Some(stream), Some(matcher)) = (&mut self.stream, engine.linear()) else {
            if is_last {
                engine.collect(haystack, template, &mut self.matches)?;
                self.matches
                    .spans
                    .truncate(usize::try_from(self.wanted).unwrap_or(usize::MAX));
            }
            return Ok(());
        };
        // Returns whether more are wanted.
        let mut add = |found: Result<ChunkMatch<'_>, StreamError>| {
            let found = found.map_err(too_long)?;
            let (start, end) = (
                (found.start() - base) as usize,
                (found.end() - base) as usize,
            );
            let span = Span {
                start,
                end,
                pattern: found.pattern(),
            };
            if engine.discounts(haystack, lead + start..lead + end) {
                return Ok(true);
            }
            // No more text can change the match, so neither can the end of the text.
            let groups = template.and_then(|_| {
                matcher
                    .search(haystack)
                    .range(lead + start..lead + end)
                    .whole()
                    .captures()
            });
            match template.zip(groups) {
                Some((template, groups)) => self.matches.push_replaced(span, &groups, template)?,
                None => self.matches.push(span)?,
            }
            self.wanted -= 1;
            Ok::<_, io::Error>(self.wanted > 0)
        };
        for found in stream.feed(&haystack[lead + fed..]) {
            if !add(found)? {
                return Ok(());
            }
        }
        if is_last {
            for found in stream.finish() {
                if !add(found)? {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Puts each match in a run. One after the last line end is in no line yet.
    fn place_matches(&mut self, text: &[u8]) {
        let unplaced = self.matches.spans[self.placed..].iter();
        for span in unplaced.take_while(|span| span.start < text.len()) {
            self.placed += 1;
            let from = self.runs.last().map_or(0, |run| run.lines.end);
            let last = span.end.saturating_sub(1).max(span.start);
            let end = if last < from {
                from
            } else {
                self.framing.line_end(text, last)
            };
            let gap = text.get(from..span.start);
            let start = from
                + gap
                    .and_then(|gap| self.framing.last_line_start(gap))
                    .unwrap_or(0);
            // A replacement may join the lines of a run, so it matters where one ends.
            let may_grow =
                |run: &Run| run.lines.len() < LONG_RUN || self.query.replacement.is_some();
            match self.runs.last_mut() {
                Some(run) if gap.is_none() || (start == from && may_grow(run)) => {
                    (run.lines.end, run.matches) = (end, run.matches + 1);
                }
                _ => self.runs.push(Run {
                    lines: start..end,
                    matches: 1,
                }),
            }
        }
    }

    /// The last line start before which no run can grow and none can begin.
    fn find_cut(&mut self, text: &[u8]) -> usize {
        let settled = self.stream.as_ref().map_or(0, Stream::settled);
        let settled = (settled.saturating_sub(self.base) as usize).max(self.settled);
        if let Some(start) = self.framing.last_line_start(&text[self.settled..settled]) {
            self.floor = self.settled + start;
        }
        self.settled = settled;
        let open = self.runs.partition_point(|run| run.lines.end < self.floor);
        self.runs
            .get(open)
            .map_or(self.floor, |run| run.lines.start.min(self.floor))
    }
}

fn too_long(error: StreamError) -> io::Error {
    match error {
        StreamError::LimitExceeded { offset, limit, .. } => io::Error::other(format!(
            "a possible match from byte {offset} is longer than {limit} bytes; bound the pattern's repeats"
        )),
        other => other.into(),
    }
}
