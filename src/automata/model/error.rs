//! Why an automaton could not be built, read or analysed.

use std::fmt;

/// Why an automaton could not be built, read or analysed.
///
/// A limit that ran out is always an error, never a verdict.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The matcher refuses the pattern too.
    Pattern(crate::Error),
    /// The named feature cannot be handled exactly.
    Unsupported(String),
    /// A file has a mistake.
    #[non_exhaustive]
    Parse {
        /// Counted from 1.
        line: usize,
        /// Counted from 1, in characters.
        column: usize,
        /// What is wrong there.
        cause: String,
    },
    /// A name, a label or a move breaks a rule, which the text states.
    Invalid(String),
    /// The work needs more than this many states.
    TooManyStates(usize),
    /// The work needs more than this many bytes.
    TooMuchMemory(usize),
    /// The work needs more than this many steps. The allowance grows with the state limit.
    TooMuchWork(u64),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Pattern(error) => error.fmt(f),
            Error::Unsupported(cause) | Error::Invalid(cause) => f.write_str(cause),
            Error::Parse {
                line,
                column,
                cause,
            } => {
                write!(f, "line {line}, column {column}: {cause}")
            }
            Error::TooManyStates(limit) => write!(f, "stopped at the limit of {limit} states"),
            Error::TooMuchMemory(limit) if limit % (1 << 20) == 0 => {
                write!(f, "stopped at the memory limit of {} MiB", limit >> 20)
            }
            Error::TooMuchWork(limit) => write!(f, "stopped at the work limit of {limit} steps"),
            Error::TooMuchMemory(limit) => {
                write!(f, "stopped at the memory limit of {limit} bytes")
            }
        }
    }
}

impl std::error::Error for Error {}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Error {
        Error::Pattern(error)
    }
}
