//! Messages for standard error.

use std::fmt;
use std::io::{self, Write};

/// The exit status after any error.
pub const TROUBLE: u8 = 2;

/// An error that stops the run before any file is searched.
#[derive(Debug)]
pub struct Fault(String);

impl Fault {
    pub fn new(message: impl ToString) -> Fault {
        Fault(message.to_string())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The system's description of an error, without the number that Rust adds.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}

/// Writes one message, which holds file names byte for byte.
pub fn tell(message: impl AsRef<[u8]>) {
    // If standard error fails too, the exit status is all that is left to say it with.
    let _ = io::stderr().write_all(&[b"kgrep: ", message.as_ref(), b"\n"].concat());
}
