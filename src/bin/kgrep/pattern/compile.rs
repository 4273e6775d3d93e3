//! Turns a list of patterns, in any of the four syntaxes, into a matcher.

use std::borrow::Cow;
use std::mem::discriminant;

use kleene::bytes::{Matcher, MatcherBuilder};

use super::list::List;
use super::mentions::Mentions;
use super::posix::{self, Dialect};
use crate::fault::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// The library's own.
    Native,
    Posix(Dialect),
    Fixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Sensitive,
    Insensitive,
    /// Insensitive unless a pattern has an upper-case letter.
    Smart,
}

/// How much of a line a match must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Any,
    Word,
    Line,
}

/// How to read patterns.
#[derive(Clone, Copy, Debug)]
pub struct Compiler {
    pub syntax: Syntax,
    pub case: Case,
    pub extent: Extent,
    pub terminator: u8,
}

impl Compiler {
    pub fn compile(&self, list: &List) -> Result<(Matcher, Mentions), Fault> {
        let literal = self.syntax == Syntax::Fixed && list.iter().all(is_utf8);
        let mut mentions = Mentions::default();
        let mut patterns = Vec::with_capacity(list.len());
        for (index, written) in list.iter().enumerate() {
            let pattern = match self.syntax {
                Syntax::Posix(dialect) => posix::translate(written, dialect)
                    .map_err(|error| refusal(list, Some(index), &error))?
                    .into(),
                Syntax::Fixed if !literal => spell_bytes(written, kleene::escape).into(),
                _ => match str::from_utf8(written) {
                    Ok(pattern) => Cow::Borrowed(pattern),
                    Err(_) => spell_bytes(written, str::to_owned).into(),
                },
            };
            if literal {
                mentions.add_literal(&pattern);
            } else {
                mentions.add_pattern(&pattern);
            }
            patterns.push(pattern);
        }
        mentions.line_end |= self.extent == Extent::Line;

        let build = |patterns: &[Cow<'_, str>]| {
            MatcherBuilder::new_many(patterns)
                .literal(literal)
                .case_insensitive(match self.case {
                    Case::Smart => !mentions.upper_case,
                    case => case == Case::Insensitive,
                })
                .leftmost_longest(self.syntax != Syntax::Native)
                .whole_word(self.extent == Extent::Word)
                .whole_line(self.extent == Extent::Line)
                .line_terminator(self.terminator)
                .within_lines(true)
                .build()
        };
        let error = match build(&patterns) {
            Ok(matcher) => return Ok((matcher, mentions)),
            Err(error) => error,
        };
        let alike = |other: &kleene::Error| discriminant(other) == discriminant(&error);
        let refuse = |part: &[_]| build(part).err().filter(alike);
        let index = first_invalid(&patterns, |part| refuse(part).is_some());
        // Alone, the pattern's error does not give a number that counts from zero. And a list may be
        // too large though none of its patterns is.
        Err(match patterns.get(index..=index).and_then(refuse) {
            Some(own) => refusal(list, Some(index), &own),
            None => refusal(list, None, &error),
        })
    }
}

fn is_utf8(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_ok()
}

/// Writes each byte that is not part of a character as a pattern for that byte.
fn spell_bytes(written: &[u8], convert_text: impl Fn(&str) -> String) -> String {
    let mut pattern = String::new();
    for chunk in written.utf8_chunks() {
        pattern.push_str(&convert_text(chunk.valid()));
        for byte in chunk.invalid() {
            pattern.push_str(&format!(r"(?-u:\x{byte:02X})"));
        }
    }
    pattern
}

/// Finds the first invalid pattern by halving, which compiles no more than the list's length.
fn first_invalid<T>(patterns: &[T], has_invalid: impl Fn(&[T]) -> bool) -> usize {
    let (mut low, mut high) = (0, patterns.len());
    while high - low > 1 {
        let middle = low.midpoint(high);
        if has_invalid(&patterns[low..middle]) {
            high = middle;
        } else {
            low = middle;
        }
    }
    low
}

fn refusal(list: &List, index: Option<usize>, error: &dyn std::error::Error) -> Fault {
    match index.and_then(|index| list.place(index)) {
        Some(place) => Fault::new(format!("{place}: {error}")),
        None => Fault::new(error.to_string()),
    }
}
