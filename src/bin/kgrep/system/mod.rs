//! Everything that depends on the operating system. No other module has a `cfg` for one.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::ffi::OsStr;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// What the walk puts between the names of a path.
pub const SEPARATOR: u8 = std::path::MAIN_SEPARATOR as u8;

pub const IS_WINDOWS: bool = cfg!(windows);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    Directory,
    Link,
    /// A FIFO or a socket.
    Pipe,
    /// A terminal, a disk, or anything else.
    Device,
}

/// What tells one file from every other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity {
    pub device: u64,
    inode: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub kind: Kind,
    pub identity: Identity,
    pub size: u64,
}

/// What a read that returns less than was asked for says about an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShortRead {
    /// The file is on a disk, and has ended.
    End,
    /// Nothing: the file may be one that the kernel makes up as it is read.
    Nothing,
    /// The rest is not written yet, so another read may wait for ever.
    Pause,
}

/// An argument or a path as it is printed. On Windows it is UTF-8 but for lone surrogates.
pub fn bytes(text: &(impl AsRef<OsStr> + ?Sized)) -> &[u8] {
    text.as_ref().as_encoded_bytes()
}

pub fn is_separator(byte: u8) -> bool {
    std::path::is_separator(byte.into())
}
