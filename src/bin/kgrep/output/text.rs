//! grep's output, byte for byte, and the additions that change a line: `--replace` and `--window`.

use kleene::bytes::Match;

use super::colors::{LinePaints, Paint};
use super::sink::Event;
use super::slot::Slot;
use super::{Format, Line, Role, Style, Subject};
use crate::pattern::Query;

/// Stands for the text that `--window` leaves out.
const ELLIPSIS: &[u8] = "…".as_bytes();

pub struct Text<'a, 'o> {
    query: &'a Query,
    style: &'a Style,
    subject: Subject<'a>,
    out: &'a mut Slot<'o>,
    /// Lines are printed as they are, so nobody asks where their matches lie.
    verbatim: bool,
}

impl<'a, 'o> Text<'a, 'o> {
    pub fn new(
        query: &'a Query,
        style: &'a Style,
        subject: Subject<'a>,
        out: &'a mut Slot<'o>,
    ) -> Text<'a, 'o> {
        let plain = |paints: &LinePaints| paints.matches.is_plain() && paints.rest.is_plain();
        let changed = style.only_matching || style.replacement.is_some() || style.window.is_some();
        let colored = !plain(&style.colors.selected) || !plain(&style.colors.context);
        Text {
            query,
            style,
            subject,
            out,
            verbatim: !changed && !colored && !style.show_pattern,
        }
    }

    /// The output of `-c`.
    pub fn count(&mut self, count: u64) {
        if self.subject.shows_name {
            self.name_field(b':');
        }
        self.out.put(itoa::Buffer::new().format(count).as_bytes());
        self.out.put_byte(b'\n');
    }

    /// The output of `-l` and `-L`, and a heading.
    pub fn name_line(&mut self) {
        self.paint(&self.style.colors.name, self.subject.name);
        let nul = self.style.nul_after_name;
        self.out.put_byte(if nul { 0 } else { b'\n' });
    }

    fn separator_line(&self) -> Vec<u8> {
        let Some(separator) = &self.style.group_separator else {
            return Vec::new();
        };
        let mut line = self.style.colors.separator.around(separator);
        line.push(b'\n');
        line
    }

    #[inline(always)]
    fn paint(&mut self, paint: &Paint, text: &[u8]) {
        if paint.is_plain() {
            self.out.put(text);
        } else {
            self.out.put(&paint.on);
            self.out.put(text);
            self.out.put(&paint.off);
        }
    }

    #[inline(always)]
    fn name_field(&mut self, separator: u8) {
        self.paint(&self.style.colors.name, self.subject.name);
        if self.style.nul_after_name {
            self.out.put_byte(0);
        } else {
            self.paint(&self.style.colors.separator, &[separator]);
        }
    }

    #[inline(always)]
    fn number_field(&mut self, paint: &Paint, number: u64, separator: u8) {
        if self.style.initial_tab {
            let width = self.subject.number_width;
            self.paint(paint, format!("{number:width$}").as_bytes());
        } else {
            self.paint(paint, itoa::Buffer::new().format(number).as_bytes());
        }
        self.paint(&self.style.colors.separator, &[separator]);
    }

    /// The fields before `part`, which is the line or one match in it.
    #[inline]
    fn fields(&mut self, line: &Line<'_>, part: Part) {
        let style = self.style;
        let separator = match line.role {
            Role::Selected => b':',
            Role::Context => b'-',
        };
        let named = self.subject.shows_name && !style.heading;
        if named {
            self.name_field(separator);
        }
        if style.line_numbers {
            self.number_field(&style.colors.line_number, line.number, separator);
        }
        if style.byte_offsets {
            let offset = line.offset + part.start as u64;
            self.number_field(&style.colors.byte_offset, offset, separator);
        }
        if let Some(pattern) = part.pattern {
            self.out.put(self.query.patterns.get(pattern));
            self.paint(&style.colors.separator, &[separator]);
        }
        if style.initial_tab && (named || style.line_numbers || style.byte_offsets) && !part.empty {
            self.out.put_byte(b'\t');
        }
    }

    /// Calls `visit` with each match in the line, and the text to show for it.
    fn each_match(&mut self, line: &Line<'_>, mut visit: impl FnMut(&mut Self, Match<'_>, &[u8])) {
        if !line.has_matches {
            return;
        }
        let (matcher, text) = (&self.query.matcher, self.query.visible(line.content()));
        let Some(template) = &self.style.replacement else {
            return (matcher.find_iter(text))
                .for_each(|found| visit(self, found, found.as_bytes()));
        };
        let mut replacement = Vec::new();
        for groups in matcher.captures_iter(text) {
            replacement.clear();
            groups.expand(template, &mut replacement);
            visit(self, groups.get_match(), &replacement);
        }
    }

    fn only_matches(&mut self, line: &Line<'_>, paints: &LinePaints) {
        let terminator = line.text[line.text.len() - 1];
        self.each_match(line, |this, found, shown| {
            if found.is_empty() && shown.is_empty() {
                return;
            }
            let part = Part {
                start: found.start(),
                empty: false,
                pattern: this.style.show_pattern.then(|| found.pattern()),
            };
            this.fields(line, part);
            this.paint(&paints.matches, shown);
            this.out.put_byte(terminator);
        });
    }

    fn whole_line(&mut self, line: &Line<'_>, paints: &LinePaints) {
        let content = line.content();
        let mut part = Part::whole(line);
        if self.style.show_pattern && line.has_matches {
            let first = self.query.matcher.find(self.query.visible(content));
            part.pattern = first.map(|found| found.pattern());
        }
        self.fields(line, part);

        // Where the last match that was shown ends.
        let mut done = None;
        let rewritten = self.style.replacement.is_some() || self.style.window.is_some();
        if rewritten || !paints.matches.is_plain() {
            self.each_match(line, |this, found, shown| {
                if found.is_empty() && !rewritten {
                    return;
                }
                this.out.put(&paints.rest.on);
                let between = &content[done.unwrap_or(0)..found.start()];
                this.between_matches(between, done.is_some(), true);
                this.paint(&paints.matches, shown);
                done = Some(found.end());
            });
        }
        let rest = &content[done.unwrap_or(0)..];
        let tail = rest.strip_suffix(b"\r").unwrap_or(rest);
        if !tail.is_empty() {
            self.out.put(&paints.rest.on);
            self.between_matches(tail, true, false);
            self.out.put(&paints.rest.off);
        }
        let ending = done.unwrap_or(0) + tail.len();
        self.out.put(&line.text[ending..]);
    }

    /// Prints `text`, or under `--window` just the ends of it that are asked for.
    fn between_matches(&mut self, text: &[u8], keep_head: bool, keep_tail: bool) {
        let Some(window) = self.style.window else {
            return self.out.put(text);
        };
        let kept = |keep: bool| if keep { window } else { 0 };
        let starts = || (0..text.len()).filter(|&at| starts_character(text, at));
        let head = starts().nth(kept(keep_head)).unwrap_or(text.len());
        let tail = starts().rev().take(kept(keep_tail)).last();
        let tail = tail.unwrap_or(text.len());
        if head >= tail {
            return self.out.put(text);
        }
        self.out.put(&text[..head]);
        self.out.put(ELLIPSIS);
        self.out.put(&text[tail..]);
    }
}

impl Format for Text<'_, '_> {
    fn begin(&mut self) {
        if self.style.heading && self.subject.shows_name {
            self.out.event(Event::Begin(b"\n".to_vec()));
            self.name_line();
        } else if self.style.group_separator.is_some() {
            self.out.event(Event::Begin(self.separator_line()));
        }
    }

    #[inline]
    fn gap(&mut self) {
        if self.style.group_separator.is_some() {
            self.out.put(&self.separator_line());
        }
    }

    #[inline]
    fn line(&mut self, line: Line<'_>) {
        if self.verbatim {
            self.fields(&line, Part::whole(&line));
            return self.out.put(line.text);
        }
        let paints = match line.role {
            Role::Selected => &self.style.colors.selected,
            Role::Context => &self.style.colors.context,
        };
        if self.style.only_matching {
            self.only_matches(&line, paints);
        } else {
            self.whole_line(&line, paints);
        }
    }
}

/// The part of a line that follows some fields.
#[derive(Clone, Copy)]
struct Part {
    start: usize,
    empty: bool,
    /// The number of the pattern to show.
    pattern: Option<usize>,
}

impl Part {
    fn whole(line: &Line<'_>) -> Part {
        Part {
            start: 0,
            empty: line.content().is_empty(),
            pattern: None,
        }
    }
}

/// A continuation byte that no leading byte accounts for counts as a character of its own.
fn starts_character(text: &[u8], at: usize) -> bool {
    let continues = |byte: &u8| byte.leading_ones() == 1;
    let mut before = text[..at].iter().rev().take(3).zip(1..);
    let lead = before.find(|(byte, _)| !continues(byte));
    !continues(&text[at]) || lead.is_none_or(|(byte, distance)| byte.leading_ones() <= distance)
}
