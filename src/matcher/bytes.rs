//! Searching `&[u8]`, which need not be UTF-8.
//!
//! The types here have the methods of their namesakes at the crate's root, with `[u8]` for `str`
//! and `Vec<u8>` for `String`. They share their documentation too, so its examples are on `str`.
//! The differences:
//!
//! - With Unicode off, a pattern may match any byte: `(?-u:\xFF)`, `(?s-u:.)`. Unicode classes
//!   still match only valid UTF-8.
//! - An empty match may fall inside a character.
//! - Input can arrive in pieces: [`Matcher::find_in_reader`], [`Matcher::replace_in_reader`] and
//!   [`Matcher::stream`].
//!
//! ```
//! use kleene::bytes::Matcher;
//!
//! let field = Matcher::new(r"(?-u)(?<value>[^\x00]+)\x00")?;
//! let record = field.captures(b"caf\xE9\x00rest").unwrap();
//! assert_eq!(&record["value"], b"caf\xE9");
//! # Ok::<(), kleene::Error>(())
//! ```

use std::fmt;

use super::template::template_replacers;

#[expect(
    clippy::duplicate_mod,
    reason = "one source, compiled for each type of text"
)]
#[path = "face/mod.rs"]
mod face;

pub use super::stream::{
    ChunkMatch, ChunkMatches, ReaderMatches, Stream, StreamError, StreamMatch,
};
#[doc(inline)]
pub use crate::__bytes_regex as regex;
pub use face::*;

type Text = [u8];
type Buffer = Vec<u8>;

const UTF8: bool = false;
/// What `Debug` calls the text of a match.
const TEXT_LABEL: &str = "bytes";

#[inline]
fn as_bytes(text: &[u8]) -> &[u8] {
    text
}

#[inline]
fn append(buffer: &mut Vec<u8>, text: &[u8]) {
    buffer.extend_from_slice(text);
}

/// Shows bytes as a string, with `\xff` for each that is not part of a character.
pub(super) fn quoted(text: &[u8]) -> impl fmt::Debug {
    struct Quoted<'a>(&'a [u8]);

    impl fmt::Debug for Quoted<'_> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("\"")?;
            for chunk in self.0.utf8_chunks() {
                for character in chunk.valid().chars() {
                    match u8::try_from(character) {
                        Ok(byte @ (1..=0x19 | 0x7F)) => write!(f, "{}", byte.escape_ascii())?,
                        _ => write!(f, "{}", character.escape_debug())?,
                    }
                }
                write!(f, "{}", chunk.invalid().escape_ascii())?;
            }
            f.write_str("\"")
        }
    }

    Quoted(text)
}

impl<'h> Match<'h> {
    /// The bytes that matched.
    #[inline]
    pub fn as_bytes(&self) -> &'h [u8] {
        self.text()
    }
}

impl MatcherBuilder {
    /// Starts from a list of patterns that need not be UTF-8. A byte that is no part of a character
    /// stands for itself, and [`Matcher::as_str`] shows it as U+FFFD.
    ///
    /// ```
    /// let latin1 = kleene::bytes::MatcherBuilder::from_bytes([b"caf\xE9s?"]).build()?;
    /// assert!(latin1.is_match(b"un caf\xE9"));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn from_bytes(patterns: impl IntoIterator<Item: AsRef<[u8]>>) -> MatcherBuilder {
        let patterns: Vec<_> = patterns.into_iter().collect();
        let bytes = || patterns.iter().map(AsRef::as_ref);
        let mut builder = MatcherBuilder::new_many(bytes().map(String::from_utf8_lossy));
        if bytes().any(|pattern| str::from_utf8(pattern).is_err()) {
            builder.options.raw_patterns = Some(bytes().map(<[u8]>::to_vec).collect());
        }
        builder
    }

    /// Sets how many bytes of a stream may be kept for a match that is not yet decided. The default
    /// is 8 MiB. Past it, the search ends with [`StreamError::LimitExceeded`].
    ///
    /// The limit is checked between reads or chunks, and bounds memory rather than the length of a
    /// match: a longer one that is decided before the next check is still reported.
    pub fn stream_limit(&mut self, bytes: usize) -> &mut Self {
        self.options.stream_limit = bytes;
        self
    }
}

template_replacers!([const N: usize] [u8; N], [const N: usize] &[u8; N]);

/// A `&'static` [`bytes::Matcher`](crate::bytes::Matcher) for a literal pattern, compiled the
/// first time that it is reached.
///
/// # Panics
///
/// On first use, if the pattern is not valid.
///
/// ```
/// assert!(kleene::bytes::regex!(r"(?-u)^\x89PNG").is_match(b"\x89PNG\r\n"));
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __bytes_regex {
    ($pattern:literal) => {
        $crate::__static_matcher!($crate::bytes::Matcher, $pattern)
    };
}
