//! The text of lines: whole or in parts, replaced, shortened and painted.

use std::io;
use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::colors::LinePaints;
use super::fields::{Fields, Position, paint};
use super::slot::Slot;
use super::{Format, Line, Parts, Role, Style, Subject};
use crate::pattern::{Matches, Query, Span, is_inside_character};

/// Stands for the text that `--window` leaves out.
const ELLIPSIS: &[u8] = "…".as_bytes();

pub struct Text<'a, 'o> {
    query: &'a Query,
    printer: Printer<'a, 'o>,
    /// Something depends on where the matches lie.
    needs_matches: bool,
    /// Lines are printed just as they are.
    verbatim: bool,
    matches: Matches,
    /// The line with its matches replaced, and where the replacements are.
    rewritten: (Vec<u8>, Vec<Span>),
}

struct Printer<'a, 'o> {
    query: &'a Query,
    style: &'a Style,
    fields: Fields<'a, 'o>,
    withheld: u64,
}

/// Whole lines, and the places in them that are shown as matches.
#[derive(Clone, Copy)]
struct Marked<'t> {
    line: &'t Line<'t>,
    text: &'t [u8],
    spans: &'t [Span],
    /// How many matches the lines have, shown or not.
    count: usize,
    is_multiline: bool,
}

impl<'a, 'o> Text<'a, 'o> {
    pub fn new(
        query: &'a Query,
        style: &'a Style,
        subject: Subject<'a>,
        out: &'a mut Slot<'o>,
    ) -> Text<'a, 'o> {
        let paints = [&style.colors.selected, &style.colors.context];
        let needs_matches = style.needs_matches(query);
        let changes_lines = style.trim
            || style.max_columns.is_some()
            || query.is_multiline
            || paints.iter().any(|paints| !paints.rest.is_plain());
        Text {
            query,
            printer: Printer {
                query,
                style,
                fields: Fields::new(style, subject, out),
                withheld: 0,
            },
            needs_matches,
            verbatim: !needs_matches && !changes_lines,
            matches: Matches::default(),
            rewritten: Default::default(),
        }
    }

    /// How many lines or matches were not printed, because they are not UTF-8.
    pub fn withheld(&self) -> u64 {
        self.printer.withheld
    }

    fn rewrite(&mut self, line: &Line<'_>) {
        let (text, spans) = &mut self.rewritten;
        text.clear();
        spans.clear();
        let mut done = 0;
        for (index, span) in self.matches.spans.iter().enumerate() {
            text.extend(&line.text[done..span.start]);
            let start = text.len();
            text.extend(self.matches.replacement(index).unwrap_or_default());
            spans.push(Span {
                start,
                end: text.len(),
                ..*span
            });
            done = span.end;
        }
        text.extend(&line.text[done..]);
        // A match across lines may have taken the last terminator.
        let terminator = line.text[line.text.len() - 1];
        if text.last().is_some_and(|&last| last != terminator) {
            text.extend(&self.printer.style.line_ending);
        }
    }

    fn changed_line(&mut self, line: &Line<'_>) -> io::Result<()> {
        if self.needs_matches {
            line.find_matches(self.query, &mut self.matches)?;
        }
        let mut marked = Marked {
            line,
            text: line.text,
            spans: &self.matches.spans,
            count: self.matches.spans.len(),
            is_multiline: self.query.is_multiline,
        };
        if self.query.replacement.is_some() && !marked.spans.is_empty() {
            self.rewrite(line);
            marked = Marked {
                line,
                text: &self.rewritten.0,
                spans: &self.rewritten.1,
                count: self.matches.spans.len(),
                is_multiline: self.query.is_multiline,
            };
        }
        match self.printer.style.parts {
            Parts::Matches => self.printer.matches_alone(marked, &self.matches.spans),
            _ if marked.spans.is_empty() => self.printer.whole_lines(marked),
            Parts::MatchesOrLine => self.printer.matches_alone(marked, marked.spans),
            Parts::LinePerMatch => self.printer.line_per_match(marked),
            Parts::Line => self.printer.whole_lines(marked),
        }
        Ok(())
    }
}

impl Format for Text<'_, '_> {
    fn begin(&mut self) {
        self.printer.fields.divide();
        self.printer.fields.heading();
    }

    #[inline]
    fn gap(&mut self) {
        self.printer.fields.gap();
    }

    #[inline]
    fn line(&mut self, line: Line<'_>) -> io::Result<()> {
        if !self.verbatim || !line.terminated {
            return self.changed_line(&line);
        }
        if !self.printer.withholds(line.text) {
            let position = self.printer.position(&line, 0, None);
            self.printer.fields.before(position, line.text.len() == 1);
            self.printer.fields.out.put(line.text);
        }
        Ok(())
    }
}

impl Marked<'_> {
    /// The line that starts at `start` or holds it, from there to after its terminator. Unless
    /// matches cross lines there is only one, whatever a replacement has put in it.
    fn rest_of_line(&self, start: usize) -> Range<usize> {
        let end = self
            .is_multiline
            .then(|| memchr::memchr(self.terminator(), &self.text[start..]));
        start..end.flatten().map_or(self.text.len(), |end| start + end + 1)
    }

    fn terminator(&self) -> u8 {
        self.line.text[self.line.text.len() - 1]
    }

    /// Each line, with how many come before it.
    fn lines(&self) -> impl Iterator<Item = (u64, Range<usize>)> {
        let from = |start| (start < self.text.len()).then(|| self.rest_of_line(start));
        (0..).zip(std::iter::successors(from(0), move |last| from(last.end)))
    }

    /// The spans that have something in `part`, or are empty and lie in it.
    fn spans_in(&self, part: &Range<usize>) -> &[Span] {
        let is_before = |span: &Span| span.start < part.start && span.end <= part.start;
        let later = &self.spans[self.spans.partition_point(is_before)..];
        &later[..later.partition_point(|span| span.start < part.end)]
    }
}

impl<'a> Printer<'a, '_> {
    #[inline]
    fn position(&self, line: &Line<'_>, offset: usize, span: Option<&Span>) -> Position<'a> {
        let shown = span.filter(|_| self.style.show_pattern);
        Position {
            role: line.role,
            number: line.number,
            offset: line.offset + offset as u64,
            column: span.map(|span| span.start),
            pattern: shown.map(|span| self.query.patterns.get(span.pattern)),
        }
    }

    #[inline]
    fn withholds(&mut self, text: &[u8]) -> bool {
        let withholds =
            self.style.withholds_invalid && !text.is_ascii() && str::from_utf8(text).is_err();
        self.withheld += u64::from(withholds);
        withholds
    }

    fn paints(&self, role: Role) -> &'a LinePaints {
        match role {
            Role::Selected => &self.style.colors.selected,
            Role::Context => &self.style.colors.context,
        }
    }

    fn whole_lines(&mut self, marked: Marked<'_>) {
        for (before, range) in marked.lines() {
            let mut position = self.position(marked.line, range.start, marked.spans.first());
            position.number += before;
            self.one_line(marked, range, position);
        }
    }

    /// A match that crosses lines is given only its first.
    fn line_per_match(&mut self, marked: Marked<'_>) {
        let is_multiline = self.query.is_multiline;
        for (before, range) in marked.lines() {
            for span in marked
                .spans_in(&range)
                .iter()
                .filter(|it| it.start >= range.start)
            {
                let offset = if is_multiline {
                    range.start
                } else {
                    span.start
                };
                let mut position = self.position(marked.line, offset, Some(span));
                position.number += before;
                position.column = Some(span.start - range.start);
                let spans = std::slice::from_ref(span);
                self.one_line(Marked { spans, ..marked }, range.clone(), position);
            }
        }
    }

    /// `places` are where the fields say that the matches are.
    #[inline]
    fn matches_alone(&mut self, marked: Marked<'_>, places: &[Span]) {
        if self.query.is_multiline && marked.line.role == Role::Selected {
            return self.matches_by_line(marked);
        }
        for (span, place) in marked.spans.iter().zip(places) {
            let text = &marked.text[span.start..span.end];
            let is_nothing = text.is_empty() && place.start == place.end;
            if !is_nothing || self.style.parts == Parts::MatchesOrLine {
                self.one_match(text, self.position(marked.line, place.start, Some(place)));
            }
        }
    }

    /// A match that crosses lines is printed in pieces, each with its own line's number.
    fn matches_by_line(&mut self, marked: Marked<'_>) {
        for (before, range) in marked.lines() {
            let end = range.end - self.ending_of(&marked.text[range.clone()]).len();
            for span in marked.spans_in(&range) {
                let piece = span.start.max(range.start)..span.end.min(end);
                if !piece.is_empty() {
                    let mut position = self.position(marked.line, span.start, Some(span));
                    position.number += before;
                    self.one_match(&marked.text[piece], position);
                }
            }
        }
    }

    #[inline]
    fn one_match(&mut self, text: &[u8], position: Position<'_>) {
        if self.withholds(text) {
            return;
        }
        self.fields.before(position, false);
        let text = &text[self.indent(text)..];
        let paints = self.paints(position.role);
        if self.style.max_columns.is_some_and(|most| text.len() > most) {
            let whole = Span {
                start: 0,
                end: text.len(),
                pattern: 0,
            };
            self.long_line(text, 0..text.len(), &[whole], position.role, None);
        } else if !text.is_empty() || !self.style.colors.paints_runs {
            paint(self.fields.out, &paints.matches, text);
        }
        self.fields.out.put_short(&self.style.line_ending);
    }

    fn one_line(&mut self, marked: Marked<'_>, range: Range<usize>, position: Position<'_>) {
        let text = &marked.text[range.clone()];
        if self.withholds(text) {
            return;
        }
        self.fields.before(position, text.len() == 1);
        let is_made_up = !marked.line.terminated && range.end == marked.text.len();
        let mut ending = self.ending_of(text);
        let start = range.start + self.indent(&text[..text.len() - ending.len()]);
        let content = start..range.end - ending.len();
        let spans = marked.spans_in(&range);
        let length = range.end - start - usize::from(is_made_up);
        if self.style.max_columns.is_some_and(|most| length > most) {
            let count = (self.style.parts != Parts::MatchesOrLine).then_some(marked.count);
            self.long_line(marked.text, content, spans, position.role, count);
            ending = &self.style.line_ending;
        } else {
            self.painted(marked.text, content, spans, self.paints(position.role));
            if is_made_up && ending.len() == 1 {
                ending = &self.style.line_ending;
            }
        }
        self.fields.out.put_short(ending);
    }

    /// A line's terminator, with the CR before it where that is part of the line's end.
    fn ending_of<'t>(&self, line: &'t [u8]) -> &'t [u8] {
        let has_cr = self.style.line_ending.len() == 2 && line.ends_with(b"\r\n");
        &line[line.len() - 1 - usize::from(has_cr)..]
    }

    /// How much `--trim` takes from the start of `text`.
    #[inline]
    fn indent(&self, text: &[u8]) -> usize {
        let is_space = |byte: &&u8| self.style.trim && b"\t\n\x0B\x0C\r ".contains(byte);
        text.iter().take_while(is_space).count()
    }

    /// What stands for a line that is longer than `--max-columns`, and has `count` matches.
    #[cold]
    fn long_line(
        &mut self,
        text: &[u8],
        part: Range<usize>,
        spans: &[Span],
        role: Role,
        count: Option<usize>,
    ) {
        let note = if self.style.previews {
            let most = self.style.max_columns.unwrap_or(0);
            let end = part.start + graphemes_length(&text[part.clone()], most);
            self.painted(text, part.start..end, spans, self.paints(role));
            match spans.iter().filter(|span| span.start >= end).count() {
                _ if spans.is_empty() => " [... omitted end of long line]".to_owned(),
                1 => " [... 1 more match]".to_owned(),
                more => format!(" [... {more} more matches]"),
            }
        } else {
            match (count, role) {
                (Some(count @ 1..), _) => format!("[Omitted long line with {count} matches]"),
                (_, Role::Selected) => "[Omitted long matching line]".to_owned(),
                (_, Role::Context) => "[Omitted long context line]".to_owned(),
            }
        };
        self.fields.out.put(note.as_bytes());
    }

    /// Prints `part` of `text`, with what it has of `spans` marked.
    fn painted(&mut self, text: &[u8], part: Range<usize>, spans: &[Span], paints: &LinePaints) {
        let inside = spans
            .iter()
            .filter(|it| it.end >= part.start && it.start <= part.end);
        let marks = inside.map(|span| span.start.max(part.start)..span.end.min(part.end));
        if self.style.colors.paints_runs && self.style.window.is_none() {
            let rest = if spans.is_empty() {
                self.paints(Role::Context)
            } else {
                paints
            };
            return self.painted_runs(text, part.clone(), marks, rest);
        }
        // Where the last match that was shown ends.
        let mut done = None;
        let shows_empty = self.style.window.is_some();
        let is_marked =
            shows_empty || self.query.replacement.is_some() || !paints.matches.is_plain();
        for mark in marks.filter(|mark| is_marked && (shows_empty || !mark.is_empty())) {
            self.fields.out.put(&paints.rest.on);
            let between = &text[done.unwrap_or(part.start)..mark.start];
            self.between_matches(between, done.is_some(), true);
            done = Some(mark.end);
            paint(self.fields.out, &paints.matches, &text[mark]);
        }
        let rest = &text[done.unwrap_or(part.start)..part.end];
        let tail = rest.strip_suffix(b"\r").unwrap_or(rest);
        if !tail.is_empty() {
            self.fields.out.put(&paints.rest.on);
            self.between_matches(tail, true, false);
            self.fields.out.put(&paints.rest.off);
        }
        self.fields.out.put_short(&rest[tail.len()..]);
    }

    fn painted_runs(
        &mut self,
        text: &[u8],
        part: Range<usize>,
        marks: impl Iterator<Item = Range<usize>>,
        paints: &LinePaints,
    ) {
        let out = &mut *self.fields.out;
        let after_match = if paints.rest.is_plain() {
            &paints.matches.off
        } else {
            &paints.rest.on
        };
        let mut marks = marks.filter(|mark| !mark.is_empty()).peekable();
        let mut done = part.start;
        out.put(&paints.rest.on);
        while let Some(mut run) = marks.next() {
            while let Some(touching) = marks.next_if(|next| next.start == run.end) {
                run.end = touching.end;
            }
            out.put(&text[done..run.start]);
            done = run.end;
            out.put(&paints.matches.on);
            out.put(&text[run]);
            out.put(after_match);
        }
        out.put(&text[done..part.end]);
        out.put(&paints.rest.off);
    }

    /// Prints `text`, or under `--window` just the ends of it that are asked for.
    fn between_matches(&mut self, text: &[u8], keep_head: bool, keep_tail: bool) {
        let out = &mut *self.fields.out;
        let Some(window) = self.style.window else {
            return out.put(text);
        };
        let kept = |keep: bool| if keep { window } else { 0 };
        let starts = || (0..text.len()).filter(|&at| !is_inside_character(text, at));
        let head = starts().nth(kept(keep_head)).unwrap_or(text.len());
        let tail = starts().rev().take(kept(keep_tail)).last();
        let tail = tail.unwrap_or(text.len());
        if head >= tail {
            return out.put(text);
        }
        out.put(&text[..head]);
        out.put(ELLIPSIS);
        out.put(&text[tail..]);
    }
}

/// The length of the first `count` graphemes of `text`. Bytes that are not UTF-8 count as one.
fn graphemes_length(text: &[u8], count: usize) -> usize {
    let lengths = text.utf8_chunks().flat_map(|chunk| {
        let invalid = Some(chunk.invalid().len()).filter(|&length| length > 0);
        chunk.valid().graphemes(true).map(str::len).chain(invalid)
    });
    lengths.take(count).sum()
}
