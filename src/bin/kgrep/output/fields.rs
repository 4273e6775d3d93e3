//! All that is printed besides the text of lines: names, numbers, counts and separators.

use std::borrow::Cow;

use super::colors::Paint;
use super::hyperlink::{self, Hyperlinks};
use super::sink::Event;
use super::slot::Slot;
use super::{Role, Style, Subject};
use crate::system;

pub struct Fields<'a, 'o> {
    style: &'a Style,
    subject: Subject<'a>,
    pub out: &'a mut Slot<'o>,
    /// The name as it is shown.
    name: Cow<'a, [u8]>,
    link: Option<(&'a Hyperlinks, Vec<u8>)>,
    /// [`Style::field_separators`], painted.
    separators: [Cow<'a, [u8]>; 2],
}

/// What the fields say about some text.
#[derive(Clone, Copy)]
pub struct Position<'p> {
    pub role: Role,
    pub number: u64,
    pub offset: u64,
    /// Where the match starts in its line, counted from 0.
    pub column: Option<usize>,
    pub pattern: Option<&'p [u8]>,
}

impl<'a, 'o> Fields<'a, 'o> {
    pub fn new(style: &'a Style, subject: Subject<'a>, out: &'a mut Slot<'o>) -> Fields<'a, 'o> {
        let name = match style.path_separator {
            Some(separator) if subject.is_file => {
                let swap = |&byte: &u8| {
                    if system::is_separator(byte) {
                        separator
                    } else {
                        byte
                    }
                };
                subject.name.iter().map(swap).collect()
            }
            _ => Cow::Borrowed(subject.name),
        };
        let format = style.hyperlinks.as_ref().filter(|_| subject.is_file);
        let paint = &style.colors.separator;
        Fields {
            style,
            subject,
            out,
            name,
            link: format.and_then(|format| Some((format, hyperlink::target(subject.name)?))),
            separators: style
                .field_separators
                .each_ref()
                .map(|text| match paint.is_plain() {
                    true => Cow::Borrowed(&text[..]),
                    false => paint.around(text).into(),
                }),
        }
    }

    /// The output of `-c`.
    pub fn count(&mut self, count: u64) {
        if self.subject.shows_name {
            self.linked_name();
            match self.style.nul_after_name {
                true => self.out.put_byte(0),
                false => paint(self.out, &self.style.colors.separator, b":"),
            }
        }
        self.out.put(itoa::Buffer::new().format(count).as_bytes());
        self.out.put(&self.style.report_ending);
    }

    /// The output of `-l`, `-L` and `--files`, and a heading.
    pub fn name_line(&mut self) {
        self.linked_name();
        match self.style.nul_after_name {
            true => self.out.put_byte(0),
            false => self.out.put(&self.style.report_ending),
        }
    }

    /// A line that speaks of the input.
    pub fn note(&mut self, text: &str) {
        if self.subject.shows_name {
            self.linked_name();
            self.out.put(b": ");
        }
        self.out.put(text.as_bytes());
        self.out.put_byte(b'\n');
    }

    /// Divides what follows from the lines of an earlier input.
    pub fn divide(&mut self) {
        if self.style.heading && self.subject.shows_name {
            self.out
                .event(Event::Begin(self.style.report_ending.clone()));
        } else if self.style.group_separator.is_some() {
            self.out.event(Event::Begin(self.separator_line()));
        }
    }

    pub fn heading(&mut self) {
        if self.style.heading && self.subject.shows_name {
            self.name_line();
        }
    }

    #[inline]
    pub fn gap(&mut self) {
        if self.style.group_separator.is_some() {
            self.out.put(&self.separator_line());
        }
    }

    fn separator_line(&self) -> Vec<u8> {
        let separator = self.style.group_separator.as_deref().unwrap_or_default();
        [
            self.style.colors.separator.around(separator),
            self.style.report_ending.clone(),
        ]
        .concat()
    }

    fn linked_name(&mut self) {
        if let Some((format, target)) = &self.link {
            format.open(self.out, target, 1, 1);
        }
        paint(self.out, &self.style.colors.name, &self.name);
        if self.link.is_some() {
            self.out.put(hyperlink::CLOSE);
        }
    }

    /// The fields before some text.
    #[inline]
    pub fn before(&mut self, position: Position<'_>, is_empty: bool) {
        let Fields { style, subject, .. } = *self;
        let (out, colors) = (&mut *self.out, &style.colors);
        let separator = &self.separators[position.role as usize][..];
        let column = position.column.map(|column| column as u64 + 1);
        let is_linked = |link: &&(&Hyperlinks, _)| {
            subject.shows_name && (!style.heading || link.0.depends_on_line())
        };
        let link = self.link.as_ref().filter(is_linked);
        if let Some((format, target)) = link {
            let number = if style.line_numbers {
                position.number
            } else {
                1
            };
            format.open(out, target, number, column.unwrap_or(1));
        }

        // The last separator is left for after the link.
        let mut owed: Option<&[u8]> = None;
        if subject.shows_name && !style.heading {
            paint(out, &colors.name, &self.name);
            owed = Some(if style.nul_after_name {
                b"\0"
            } else {
                separator
            });
        }
        let mut number_field = |color: &Paint, number: u64| {
            out.put_short(owed.replace(separator).unwrap_or_default());
            match subject.number_width {
                0 => paint(out, color, itoa::Buffer::new().format(number).as_bytes()),
                width => paint(out, color, format!("{number:width$}").as_bytes()),
            }
        };
        if style.line_numbers {
            number_field(&colors.line_number, position.number);
        }
        if let Some(column) = column.filter(|_| style.columns) {
            number_field(&colors.byte_offset, column);
        }
        if style.byte_offsets {
            number_field(&colors.byte_offset, position.offset);
        }
        if link.is_some() {
            out.put(hyperlink::CLOSE);
        }
        out.put_short(owed.unwrap_or_default());
        if let Some(pattern) = position.pattern {
            out.put(pattern);
            out.put_short(separator);
        }
        if style.initial_tab && owed.is_some() && !is_empty {
            out.put_byte(b'\t');
        }
    }
}

#[inline]
pub fn paint(out: &mut Slot<'_>, paint: &Paint, text: &[u8]) {
    if paint.is_plain() {
        out.put(text);
    } else {
        out.put(&paint.on);
        out.put(text);
        out.put(&paint.off);
    }
}
