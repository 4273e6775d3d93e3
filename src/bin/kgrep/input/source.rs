//! An open input, and how to read one window of it.

use std::fs::File;
use std::io::{self, Cursor, Read};

use crate::system::{self, ShortRead};

/// Something that makes other bytes of an input's: a decompressor, a decoder or a command.
pub type Stage<'f> = Box<dyn Read + 'f>;

/// The bytes of an input, in order.
pub struct Source<'f> {
    file: &'f File,
    short_read: ShortRead,
    last_stage: Option<Stage<'f>>,
    /// Held back while the bytes that came before it are searched.
    error: Option<io::Error>,
}

impl<'f> Source<'f> {
    pub fn new(file: &'f File, short_read: ShortRead) -> Source<'f> {
        Source {
            file,
            short_read,
            last_stage: None,
            error: None,
        }
    }

    /// From now on gives what `stage` makes of the input, whose `start` has been read already.
    pub fn add_stage(
        &mut self,
        start: Vec<u8>,
        stage: impl FnOnce(Stage<'f>) -> io::Result<Stage<'f>>,
    ) -> io::Result<()> {
        let rest: Stage<'f> = match (self.error.take(), self.last_stage.take()) {
            (Some(error), _) => Box::new(Failing(Some(error))),
            (None, Some(stage)) => stage,
            (None, None) => Box::new(self.file),
        };
        self.last_stage = Some(stage(Box::new(Cursor::new(start).chain(rest)))?);
        if self.short_read == ShortRead::End {
            self.short_read = ShortRead::Nothing;
        }
        Ok(())
    }

    pub fn is_converted(&self) -> bool {
        self.last_stage.is_some()
    }

    /// Reads as much as can be had without a pause. Returns how much, and whether that was all.
    pub fn fill(&mut self, window: &mut [u8]) -> io::Result<(usize, bool)> {
        if let Some(error) = self.error.take() {
            return Err(error);
        }
        let (filled, end) = fill(window, self.short_read, |rest, _| {
            match &mut self.last_stage {
                Some(stage) => stage.read(rest),
                None => self.file.read(rest),
            }
        });
        match end {
            Ok(ended) => Ok((filled, ended)),
            Err(error) if filled == 0 => Err(error),
            Err(error) => {
                self.error = Some(error);
                Ok((filled, false))
            }
        }
    }
}

/// The rest of an input that has failed.
struct Failing(Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

/// Reads from a place in a regular file, and returns how much there was.
pub fn fill_at(file: &File, window: &mut [u8], offset: u64) -> io::Result<usize> {
    let read = |rest: &mut [u8], done: usize| system::read_at(file, rest, offset + done as u64);
    let (filled, end) = fill(window, ShortRead::Nothing, read);
    end.map(|_| filled)
}

/// Returns how much was read, and then whether the input ended, or how it failed.
fn fill(
    window: &mut [u8],
    short_read: ShortRead,
    mut read: impl FnMut(&mut [u8], usize) -> io::Result<usize>,
) -> (usize, io::Result<bool>) {
    let mut filled = 0;
    while filled < window.len() {
        match read(&mut window[filled..], filled) {
            Ok(0) => return (filled, Ok(true)),
            Ok(length) => filled += length,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return (filled, Err(error)),
        }
        match short_read {
            ShortRead::End => return (filled, Ok(filled < window.len())),
            ShortRead::Pause => break,
            ShortRead::Nothing => {}
        }
    }
    (filled, Ok(false))
}
