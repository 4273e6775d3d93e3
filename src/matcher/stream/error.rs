//! Why a stream cannot be searched.

use std::{fmt, io};

/// Why a stream cannot be searched, or not any further.
///
/// The searches of a reader wrap it in an [`io::Error`], from which
/// [`downcast`](io::Error::downcast) recovers it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StreamError {
    /// A pattern has a look-ahead or look-behind of more than one character. PCRE's and Python's
    /// `$` is one, without the flag `m`.
    LongLookAround,
    /// A pattern has a construct that no automaton can run, such as `\K`. The text names it.
    Unsupported(&'static str),
    /// A match that may be under way needs more bytes kept than
    /// [`stream_limit`](crate::bytes::MatcherBuilder::stream_limit) allows.
    #[non_exhaustive]
    LimitExceeded {
        /// Where that match would start. Every match before it has been reported.
        offset: u64,
        /// The limit in bytes.
        limit: usize,
    },
}

impl fmt::Display for StreamError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            StreamError::LongLookAround => f.write_str(
                "a stream cannot be searched with a look-ahead or look-behind of more than one \
                 character, as PCRE's and Python's $ is; search the whole text instead",
            ),
            StreamError::Unsupported(construct) => write!(
                f,
                "a stream cannot be searched with {construct}; search the whole text instead"
            ),
            StreamError::LimitExceeded { offset, limit } => write!(
                f,
                "a possible match from byte {offset} exceeds the stream limit of {limit} bytes; \
                 bound the pattern's repeats or raise `stream_limit`"
            ),
        }
    }
}

impl std::error::Error for StreamError {}

impl From<StreamError> for io::Error {
    fn from(error: StreamError) -> io::Error {
        let kind = match error {
            StreamError::LongLookAround | StreamError::Unsupported(_) => io::ErrorKind::Unsupported,
            StreamError::LimitExceeded { .. } => io::ErrorKind::QuotaExceeded,
        };
        io::Error::new(kind, error)
    }
}
