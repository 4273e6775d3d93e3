//! Patterns that are only text, or an alternation of texts, built without the parser.
//!
//! The parser makes a node for each character, which would dominate the time and the memory that a
//! long word list takes to compile. The tree is the same either way.

use super::Node;
use super::build::{Builder, Sequence};
use super::config::Flags;

/// The parser counts an alternation of concatenations as this many levels of nesting.
const NESTING: u32 = 2;

/// The tree of `pattern`, if it is plain. `sequence` is empty scratch space, and is left so.
pub(super) fn parse(pattern: &str, builder: &mut Builder, sequence: &mut Sequence) -> Option<Node> {
    let config = builder.config;
    let mut flags = Flags::new(config);
    if config.literal {
        builder.push_text(sequence, pattern, flags);
        return Some(sequence.take());
    }
    let mut rest = pattern;
    if let Some(after_flag) = pattern.strip_prefix("(?i)") {
        flags.case_insensitive = true;
        rest = after_flag;
    }
    if config.ignore_whitespace || config.nest_limit < NESTING || !is_plain(rest) {
        return None;
    }
    let mut branches = Vec::new();
    while let Some(at) = memchr::memchr2(b'|', b'\\', rest.as_bytes()) {
        builder.push_text(sequence, &rest[..at], flags);
        if rest.as_bytes()[at] == b'|' {
            branches.push(sequence.take());
            rest = &rest[at + 1..];
        } else {
            builder.push_text(sequence, &rest[at + 1..at + 2], flags);
            rest = &rest[at + 2..];
        }
    }
    builder.push_text(sequence, rest, flags);
    if branches.is_empty() {
        return Some(sequence.take());
    }
    branches.push(sequence.take());
    Some(builder.alternate(branches))
}

/// Whether `|` is the only operator, and only ASCII punctuation is escaped.
fn is_plain(pattern: &str) -> bool {
    let mut bytes = pattern.bytes();
    while let Some(byte) = bytes.next() {
        let plain = match byte {
            b'(' | b')' | b'[' | b'{' | b'.' | b'*' | b'+' | b'?' | b'^' | b'$' => false,
            b'\\' => bytes
                .next()
                .is_some_and(|next| regex_syntax::is_escapeable_character(next.into())),
            _ => true,
        };
        if !plain {
            return false;
        }
    }
    true
}
