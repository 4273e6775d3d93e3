//! What is wrong with a pattern, and the message that points at the place.

use std::fmt::Display;
use std::ops::Range;

use regex_syntax::ast::Span;

use super::MAX_DEPTH;
use crate::Error;

/// How many characters of a long line are shown before the fault, and from its start on.
const CONTEXT: usize = 80;

/// A cause, and the bytes of the pattern that it is about. Boxed, to keep recursion's frames small.
#[derive(Debug)]
pub(super) struct Fault(Box<(Range<usize>, String)>);

/// The bytes of the pattern that `span` covers.
pub(super) fn place(span: &Span) -> Range<usize> {
    span.start.offset..span.end.offset
}

impl Fault {
    #[cold]
    pub fn new(place: Range<usize>, cause: impl Display) -> Fault {
        Fault(Box::new((place, cause.to_string())))
    }

    pub fn too_deep(place: Range<usize>) -> Fault {
        Fault::new(
            place,
            format_args!(
                "the pattern nests deeper than the fixed depth limit of {MAX_DEPTH} levels; \
                 flatten its groups"
            ),
        )
    }

    pub fn over_nest_limit(place: Range<usize>, limit: u32) -> Fault {
        Fault::new(
            place,
            format_args!(
                "the pattern nests deeper than the nest limit of {limit} levels; \
                 flatten its groups or raise the limit"
            ),
        )
    }

    pub fn no_such_group(place: Range<usize>) -> Fault {
        Fault::new(
            place,
            "this refers to a group that the pattern does not have",
        )
    }

    /// The same fault, at the place that `moved` gives for its own.
    pub fn moved(mut self, moved: impl FnOnce(Range<usize>) -> Range<usize>) -> Fault {
        self.0.0 = moved(self.0.0);
        self
    }

    pub fn with_advice(mut self, advice: &str) -> Fault {
        self.0.1 = format!("{}; {advice}", self.0.1);
        self
    }

    /// Shows the line at fault, with carets under the place. `number` is given for one of a list.
    #[cold]
    pub fn report(self, pattern: &[u8], number: Option<usize>) -> Error {
        let (place, cause) = *self.0;
        // A pattern that is read as bytes may be at fault inside a character.
        let mut start = place.start.min(pattern.len());
        if let Ok(text) = str::from_utf8(pattern) {
            start = (0..=start)
                .rfind(|&at| text.is_char_boundary(at))
                .unwrap_or(0);
        }
        let (before, after) = pattern.split_at(start);
        let (before, after) = (
            &*String::from_utf8_lossy(before),
            &*String::from_utf8_lossy(after),
        );
        let line_before = before.rsplit('\n').next().unwrap_or(before);
        let line_after = after.split('\n').next().unwrap_or(after);

        let column = line_before.chars().count();
        let hidden = column.saturating_sub(CONTEXT);
        let mut excerpt = String::from(if hidden > 0 { "..." } else { "" });
        excerpt.extend(line_before.chars().skip(hidden).map(visible));
        let indent = " ".repeat(excerpt.chars().count());
        let mut rest = line_after.chars();
        excerpt.extend(rest.by_ref().take(CONTEXT).map(visible));
        if rest.next().is_some() {
            excerpt.push_str("...");
        }
        let marked = (line_after.char_indices()).take_while(|&(at, _)| start + at < place.end);
        let carets = "^".repeat(marked.take(CONTEXT).count().max(1));

        let mut heading = String::from("regex parse error");
        if let Some(number) = number {
            heading += &format!(" in pattern {number} (counting from 0)");
        }
        if hidden > 0 || pattern.contains(&b'\n') {
            let line = before.matches('\n').count() + 1;
            heading += &format!(" at line {line}, column {}", column + 1);
        }
        Error::Syntax(format!(
            "{heading}:\n    {excerpt}\n    {indent}{carets}\nerror: {cause}"
        ))
    }
}

/// A control character would move the carets, or give orders to a terminal.
fn visible(c: char) -> char {
    match c {
        '\t' | '\r' => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}
