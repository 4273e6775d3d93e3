//! Reading a label: one character, an escape, or a class in the patterns' own syntax.

use std::str::FromStr;

use regex_syntax::hir::{Class, HirKind};

use crate::automata::{CharSet, Error};

pub(crate) fn is_epsilon(word: &str) -> bool {
    matches!(word, "ε" | "eps" | "λ")
}

/// The length in bytes of the label that `text` starts with.
pub(crate) fn label_len(text: &str) -> usize {
    let through = |count: usize| text.chars().take(count).map(char::len_utf8).sum();
    match text.as_bytes() {
        [b'[', ..] => class_len(text.as_bytes()).unwrap_or(text.len()),
        [b'\\', b'p' | b'P' | b'x' | b'u' | b'U', b'{', ..] => {
            text.find('}').map_or(text.len(), |end| end + 1)
        }
        [b'\\', b'p' | b'P', ..] => through(3),
        [b'\\', b'x', ..] => through(4),
        [b'\\', b'u', ..] => through(6),
        [b'\\', b'U', ..] => through(10),
        [b'\\', ..] => through(2),
        _ => through(1),
    }
}

fn class_len(text: &[u8]) -> Option<usize> {
    let (mut i, mut depth) = (0, 0);
    while i < text.len() {
        match text[i] {
            b'\\' => i += 1,
            b'[' => {
                depth += 1;
                // A `]` that comes first in a class is a member.
                i += usize::from(text.get(i + 1) == Some(&b'^'));
                i += usize::from(text.get(i + 1) == Some(&b']'));
            }
            b']' if depth == 1 => return Some(i + 1),
            b']' => depth -= 1,
            _ => {}
        }
        i += 1;
    }
    None
}

/// A class written in this crate's source.
pub(crate) fn builtin(class: &str) -> CharSet {
    class.parse().expect("built-in classes are valid")
}

fn only_char(text: &str) -> Option<char> {
    let mut chars = text.chars();
    chars.next().filter(|_| chars.next().is_none())
}

impl FromStr for CharSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<CharSet, Error> {
        if let Some(c) = only_char(text) {
            return Ok(c.into());
        }
        let not_a_label = || {
            Error::Invalid(format!(
                "`{text}` is not one character or a class in brackets, such as [ab] or [0-9]"
            ))
        };
        if label_len(text) != text.len() {
            return Err(not_a_label());
        }
        let hir = regex_syntax::parse(text).map_err(|error| {
            let cause = match &error {
                regex_syntax::Error::Parse(error) => error.kind().to_string(),
                regex_syntax::Error::Translate(error) => error.kind().to_string(),
                _ => error.to_string(),
            };
            Error::Invalid(format!("in `{text}`: {cause}"))
        })?;
        match hir.into_kind() {
            HirKind::Class(Class::Unicode(class)) => Ok(class
                .iter()
                .map(|range| range.start()..=range.end())
                .collect()),
            HirKind::Class(class) if class.is_empty() => Ok(CharSet::default()),
            HirKind::Literal(literal) => {
                let c = str::from_utf8(&literal.0).ok().and_then(only_char);
                c.map(CharSet::from).ok_or_else(not_a_label)
            }
            _ => Err(not_a_label()),
        }
    }
}
