//! One face over the library's two matchers: the linear one, and the one for back-references.
//!
//! The second can run out of work. That is an error here too, and never an answer.

use std::io;
use std::ops::Range;

use kleene::WorkLimitExceeded;
use kleene::bytes::{BackrefMatcher, Captures, Match, Matcher};

pub struct Engine {
    pub(super) matcher: BackrefMatcher,
    /// Many lines can be searched at once, with the answers that each would give alone.
    pub(super) keeps_within_lines: bool,
    /// An empty match inside a character does not count.
    pub(super) whole_characters: bool,
    /// The library steps from match to match as PCRE does.
    pub(super) steps_as_pcre: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: usize,
    pub end: usize,
    pub pattern: usize,
}

/// The matches in some text, in order, with their replacements if there are any.
#[derive(Default)]
pub struct Matches {
    pub spans: Vec<Span>,
    replacements: Vec<u8>,
    /// Where each span's replacement ends.
    ends: Vec<usize>,
}

impl Engine {
    /// The matcher, if its time is linear.
    pub fn linear(&self) -> Option<&Matcher> {
        self.matcher.as_linear()
    }

    /// The matcher, if one search of a block finds its first matching line.
    pub fn for_blocks(&self) -> Option<&Matcher> {
        self.linear().filter(|_| self.keeps_within_lines)
    }

    /// Whether the matches in a block are just those in each of its lines.
    pub fn collects_by_blocks(&self) -> bool {
        self.for_blocks().is_some() && !self.steps_as_pcre
    }

    /// False if a character is a byte.
    pub fn reads_characters(&self) -> bool {
        self.whole_characters
    }

    pub fn is_match(&self, line: &[u8]) -> io::Result<bool> {
        let end = match self.linear() {
            Some(matcher) => matcher.shortest_match(line),
            None => (self.matcher.find(line).map_err(exhausted)?).map(|found| found.end()),
        };
        match end {
            Some(end) if self.splits_character(line, end) => Ok(self.count(line)? > 0),
            _ => Ok(end.is_some()),
        }
    }

    pub fn count(&self, text: &[u8]) -> io::Result<u64> {
        let mut count = 0;
        self.each_match(text, |_| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    /// Adds the matches in `text` to `matches`.
    #[inline]
    pub fn collect(
        &self,
        text: &[u8],
        template: Option<&[u8]>,
        matches: &mut Matches,
    ) -> io::Result<()> {
        let Some(template) = template else {
            return self.each_match(text, |found| matches.push(span(found)));
        };
        let add = |groups: Captures<'_>| {
            matches.push_replaced(span(groups.get_match()), &groups, template)
        };
        let place = |groups: &Captures<'_>| groups.get_match().range();
        match self.linear() {
            Some(matcher) => self.iterate(
                text,
                |at| matcher.search(text).range(at..).captures_iter().map(Ok),
                place,
                add,
            ),
            None => self.iterate(
                text,
                |at| self.matcher.search(text).range(at..).captures_iter(),
                place,
                add,
            ),
        }
    }

    #[inline]
    fn each_match(
        &self,
        text: &[u8],
        mut visit: impl FnMut(Match<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        match self.linear() {
            Some(matcher) if !self.steps_as_pcre => {
                for found in &mut matcher.find_iter(text) {
                    if !self.discounts(text, found.range()) {
                        visit(found)?;
                    }
                }
                Ok(())
            }
            Some(matcher) => self.iterate(
                text,
                |at| matcher.search(text).range(at..).find_iter().map(Ok),
                Match::range,
                visit,
            ),
            None => self.iterate(
                text,
                |at| self.matcher.search(text).range(at..).find_iter(),
                Match::range,
                visit,
            ),
        }
    }

    /// Visits what `search_from(0)` finds, as grep and ripgrep step through a line in every syntax:
    /// no empty match touches the match before it, and no match starts at an empty one. PCRE's own
    /// iteration has both.
    #[inline]
    fn iterate<T, I: Iterator<Item = Result<T, WorkLimitExceeded>>>(
        &self,
        text: &[u8],
        search_from: impl Fn(usize) -> I,
        place: impl Fn(&T) -> Range<usize>,
        mut visit: impl FnMut(T) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut search = search_from(0);
        let mut last = usize::MAX..usize::MAX;
        while let Some(found) = search.next() {
            let found = found.map_err(exhausted)?;
            let range = place(&found);
            let touches = range.start == last.end;
            if touches && last.is_empty() && !range.is_empty() {
                let next =
                    (range.start + 1..range.end).find(|&at| !self.splits_character(text, at));
                search = search_from(next.unwrap_or(range.end));
                continue;
            }
            last = range.clone();
            if !(touches && range.is_empty() || self.discounts(text, range)) {
                visit(found)?;
            }
        }
        Ok(())
    }

    /// Whether a match that the library found is to be passed over.
    #[inline]
    pub fn discounts(&self, text: &[u8], found: Range<usize>) -> bool {
        found.is_empty() && self.splits_character(text, found.start)
    }

    /// Whether a match that ends at `at` may be one to pass over.
    #[inline]
    pub fn splits_character(&self, text: &[u8], at: usize) -> bool {
        self.whole_characters
            && text.get(at).is_some_and(continues)
            && is_inside_character(text, at)
    }
}

fn continues(byte: &u8) -> bool {
    byte.leading_ones() == 1
}

/// Whether `at` lies between two bytes of one valid character.
pub fn is_inside_character(text: &[u8], at: usize) -> bool {
    let Some(lead) = (at.saturating_sub(3)..at).rfind(|&place| !continues(&text[place])) else {
        return false;
    };
    let end = lead + text[lead].leading_ones() as usize;
    end > at
        && text
            .get(lead..end)
            .is_some_and(|it| str::from_utf8(it).is_ok())
}

fn span(found: Match<'_>) -> Span {
    Span {
        start: found.start(),
        end: found.end(),
        pattern: found.pattern(),
    }
}

fn exhausted(_: WorkLimitExceeded) -> io::Error {
    io::Error::other(
        "the back-references took too much work on a line, so the search stopped there",
    )
}

impl Matches {
    pub fn clear(&mut self) {
        self.spans.clear();
        self.replacements.clear();
        self.ends.clear();
    }

    #[inline]
    pub fn push(&mut self, span: Span) -> io::Result<()> {
        if self.spans.try_reserve(1).is_err() {
            return Err(io::Error::other(
                "the matches in a line do not fit in memory",
            ));
        }
        self.spans.push(span);
        Ok(())
    }

    pub fn push_replaced(
        &mut self,
        span: Span,
        groups: &Captures<'_>,
        template: &[u8],
    ) -> io::Result<()> {
        self.push(span)?;
        groups.expand(template, &mut self.replacements);
        self.ends.push(self.replacements.len());
        Ok(())
    }

    pub fn replacement(&self, index: usize) -> Option<&[u8]> {
        let end = *self.ends.get(index)?;
        Some(&self.replacements[self.replacement_start(index)..end])
    }

    fn replacement_start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |last| self.ends[last])
    }

    /// The number of the first match that starts at `place` or later. It is at least `least`.
    #[inline]
    pub fn first_from(&self, place: usize, least: usize) -> usize {
        least
            + self.spans[least..]
                .iter()
                .take_while(|span| span.start < place)
                .count()
    }

    /// Adds those of `all` that start in `part`, cut to it and counted from its start. `first` is
    /// the number of the first.
    #[inline]
    pub fn copy_part(&mut self, all: &Matches, first: usize, part: Range<usize>) {
        let inside = all.spans.iter().enumerate().skip(first);
        for (index, span) in inside.take_while(|(_, span)| span.start < part.end) {
            self.spans.push(Span {
                start: span.start - part.start,
                end: span.end.min(part.end) - part.start,
                ..*span
            });
            if let Some(replacement) = all.replacement(index) {
                self.replacements.extend(replacement);
                self.ends.push(self.replacements.len());
            }
        }
    }
}
