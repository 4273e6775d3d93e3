//! Messages for standard error.

use std::fmt;
use std::io::{self, Write};
use std::sync::OnceLock;

/// The exit status after any error.
pub const TROUBLE: u8 = 2;

/// How every message of the run is worded.
#[derive(Clone, Copy, Debug)]
pub struct Voice {
    pub program: &'static str,
    /// A system error keeps its number.
    pub numbers_errors: bool,
}

static VOICE: OnceLock<Voice> = OnceLock::new();

impl Voice {
    /// Only the first call counts, and it comes before any message.
    pub fn adopt(self) {
        VOICE.get_or_init(|| self);
    }
}

/// An error that stops the run before any file is searched.
#[derive(Debug)]
pub struct Fault {
    /// Each is told with the program's name before it.
    messages: Vec<String>,
    /// Follows them as it is.
    usage: String,
}

impl Fault {
    pub fn new(message: impl fmt::Display) -> Fault {
        Fault::of_usage(vec![message.to_string()], String::new())
    }

    pub fn of_usage(messages: Vec<String>, usage: String) -> Fault {
        Fault { messages, usage }
    }

    pub fn about(file: &std::path::Path, error: &io::Error) -> Fault {
        Fault::new(format!("{}: {}", file.display(), describe(error)))
    }

    pub fn tell(&self) {
        self.messages.iter().for_each(tell);
        write(self.usage.as_bytes());
    }
}

/// The system's description of an error.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    if !VOICE.get().is_some_and(|voice| voice.numbers_errors) {
        text.truncate(text.find(" (os error").unwrap_or(text.len()));
    }
    text
}

/// Writes one message, which holds file names byte for byte.
pub fn tell(message: impl AsRef<[u8]>) {
    let program = VOICE.get().map_or("kgrep", |voice| voice.program);
    write(&[program.as_bytes(), b": ", message.as_ref(), b"\n"].concat());
}

fn write(bytes: &[u8]) {
    // If standard error fails too, the exit status is all that is left to say it with.
    let _ = io::stderr().write_all(bytes);
}
