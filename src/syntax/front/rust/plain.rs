//! Patterns that are only text, or an alternation of texts, built without the parser.
//!
//! The parser makes a node for each character, which would dominate the time and the memory that a
//! long word list takes to compile. The tree is the same either way.

use regex_syntax::is_escapeable_character;

use crate::syntax::Node;
use crate::syntax::build::{Builder, Sequence};
use crate::syntax::config::Flags;

/// The parser counts an alternation of groups of concatenations as this many levels of nesting,
/// and a leading flag as one more.
const NESTING: u32 = 4;

/// The tree of `pattern`, if it is plain. `sequence` is empty scratch space, and is left so.
pub(in crate::syntax) fn parse(
    pattern: &str,
    builder: &mut Builder,
    sequence: &mut Sequence,
) -> Option<Node> {
    let config = builder.config;
    let mut flags = Flags::new(config);
    if config.ignore_whitespace || config.nest_limit < NESTING {
        return None;
    }
    let mut rest = pattern;
    if let Some(after_flag) = pattern.strip_prefix("(?i)") {
        flags.case_insensitive = true;
        rest = after_flag;
    }
    let mut branches = Vec::new();
    loop {
        let (mut text, after) = split_branch(rest)?;
        while let Some(at) = text.bytes().position(|byte| byte == b'\\') {
            builder.push_text(sequence, &text[..at], flags.fold());
            builder.push_text(sequence, &text[at + 1..at + 2], flags.fold());
            text = &text[at + 2..];
        }
        builder.push_text(sequence, text, flags.fold());
        if after.is_empty() && branches.is_empty() {
            return Some(sequence.take());
        }
        branches.push(sequence.take());
        match after.strip_prefix('|') {
            Some(next) => rest = next,
            None => return Some(builder.alternate(branches)),
        }
    }
}

/// The text of the first branch, which may be wrapped in `(?:…)`, and what follows the branch.
fn split_branch(pattern: &str) -> Option<(&str, &str)> {
    let (text, after) = match pattern.strip_prefix("(?:") {
        Some(inside) => {
            let (text, after) = split_text(inside);
            (text, after.strip_prefix(')')?)
        }
        None => split_text(pattern),
    };
    (after.is_empty() || after.starts_with('|')).then_some((text, after))
}

/// Splits before the first operator, or the first escape of anything but ASCII punctuation.
fn split_text(pattern: &str) -> (&str, &str) {
    let mut rest = pattern.as_bytes();
    loop {
        rest = match rest {
            [b'\\', next, rest @ ..] if is_escapeable_character(char::from(*next)) => rest,
            []
            | [
                b'\\' | b'|' | b'(' | b')' | b'[' | b'{' | b'.' | b'*' | b'+' | b'?' | b'^' | b'$',
                ..,
            ] => break,
            [_, rest @ ..] => rest,
        };
    }
    pattern.split_at(pattern.len() - rest.len())
}
