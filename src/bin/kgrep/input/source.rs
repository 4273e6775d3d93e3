//! An open input, and how to read one window of it.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::os::unix::fs::FileExt;

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;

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

/// The bytes of an input, in order.
pub struct Source<'f> {
    file: &'f File,
    short_read: ShortRead,
    decoder: Option<Box<dyn Read + 'f>>,
}

impl<'f> Source<'f> {
    pub fn new(file: &'f File, short_read: ShortRead) -> Source<'f> {
        Source {
            file,
            short_read,
            decoder: None,
        }
    }

    /// From now on gives UTF-8, beginning with the `start` that has been read already.
    pub fn convert(&mut self, encoding: &'static Encoding, start: &[u8]) {
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .build(Cursor::new(start.to_vec()).chain(self.file));
        self.decoder = Some(Box::new(decoder));
        if self.short_read == ShortRead::End {
            self.short_read = ShortRead::Nothing;
        }
    }

    pub fn is_converted(&self) -> bool {
        self.decoder.is_some()
    }

    /// Reads as much as can be had without a pause. Returns how much, and whether that was all.
    pub fn fill(&mut self, window: &mut [u8]) -> io::Result<(usize, bool)> {
        fill(window, self.short_read, |rest, _| match &mut self.decoder {
            Some(decoder) => decoder.read(rest),
            None => self.file.read(rest),
        })
    }
}

/// Reads from a place in a regular file, and returns how much there was.
pub fn fill_at(file: &File, window: &mut [u8], offset: u64) -> io::Result<usize> {
    let read = |rest: &mut [u8], done: usize| file.read_at(rest, offset + done as u64);
    Ok(fill(window, ShortRead::Nothing, read)?.0)
}

fn fill(
    window: &mut [u8],
    short_read: ShortRead,
    mut read: impl FnMut(&mut [u8], usize) -> io::Result<usize>,
) -> io::Result<(usize, bool)> {
    let mut filled = 0;
    while filled < window.len() {
        match read(&mut window[filled..], filled) {
            Ok(0) => return Ok((filled, true)),
            Ok(length) => filled += length,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        }
        match short_read {
            ShortRead::End => return Ok((filled, filled < window.len())),
            ShortRead::Pause => break,
            ShortRead::Nothing => {}
        }
    }
    Ok((filled, false))
}
