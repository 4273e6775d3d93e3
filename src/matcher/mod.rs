//! The public API.
//!
//! `face` is written once, against a type `Text`, and compiled twice: `string` sets
//! `Text` to `str` and `bytes` sets it to `[u8]`. Users get concrete types with concrete
//! signatures, and the two faces cannot drift apart. The other modules here work on bytes and
//! serve both.

pub mod bytes;
mod compiled;
mod from_automaton;
mod names;
mod options;
mod stream;
pub(crate) mod string;
mod template;

use crate::search::Input;

/// Escapes every character that has a meaning in a pattern, so that the result matches `text`.
///
/// ```
/// assert_eq!(kleene::escape("1+1=2?"), r"1\+1=2\?");
/// ```
pub fn escape(text: &str) -> String {
    regex_syntax::escape(text)
}

/// The search of `haystack[start..end]`, with the caller's offsets checked.
///
/// `start` may be one past `end`, which is where a loop that steps over an empty match arrives.
#[inline]
#[track_caller]
fn span(haystack: &[u8], start: usize, end: usize) -> Input<'_> {
    assert!(
        end <= haystack.len() && start <= end + 1,
        "the span {start}..{end} does not lie in a haystack of {} bytes",
        haystack.len()
    );
    Input {
        start,
        end,
        ..Input::new(haystack)
    }
}

/// The search of `haystack` from `start` to its end.
#[inline]
#[track_caller]
fn tail(haystack: &[u8], start: usize) -> Input<'_> {
    span(haystack, start, haystack.len())
}
