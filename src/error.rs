//! Why a pattern was refused, or a search gave up.

use std::fmt;

/// Why a pattern could not be compiled.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The pattern is not valid. The text points at the place and gives the cause.
    Syntax(String),
    /// The compiled pattern would be larger than this many bytes.
    CompiledTooBig(usize),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Syntax(message) => f.write_str(message),
            Error::CompiledTooBig(limit) => write!(
                f,
                "the compiled pattern exceeds the size limit of {limit} bytes; \
                 use smaller repeat counts or raise the limit"
            ),
        }
    }
}

impl fmt::Debug for Error {
    /// Keeps a message's lines as they are, so that its caret still points after an `unwrap`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Syntax(message) => write!(f, "Syntax(\n{message}\n)"),
            Error::CompiledTooBig(limit) => write!(f, "CompiledTooBig({limit})"),
        }
    }
}

impl std::error::Error for Error {}

/// A search with back-references gave up, so whether there is a match is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorkLimitExceeded;

impl fmt::Display for WorkLimitExceeded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            "the search with back-references exceeds its work limit; \
             make the pattern less ambiguous or raise the limit",
        )
    }
}

impl std::error::Error for WorkLimitExceeded {}
