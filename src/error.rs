//! Why a pattern was refused.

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
