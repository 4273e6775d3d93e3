//! Standard output and standard error. When nothing more can be written, the process ends here.

use std::io::{self, BufWriter, Write};
use std::process;

use crate::fault::{self, TROUBLE};
use crate::system;

/// More saves system calls; less lets the reader of a pipe start sooner.
const BUFFER: usize = 32 * 1024;

/// Something that happens at a place in the output, and depends on all that came before.
#[derive(Clone, Debug)]
pub enum Event {
    /// An input's lines begin. These bytes divide them from those of an earlier input, if any.
    Begin(Vec<u8>),
    /// A message for standard error.
    Tell(Vec<u8>),
    /// The exit status is to be [`TROUBLE`].
    Fail,
    Flush,
    /// `-q` has its answer.
    Succeed,
}

/// A stretch of output.
#[derive(Clone, Debug, Default)]
pub struct Piece {
    pub bytes: Vec<u8>,
    /// Each with the number of bytes that come before it.
    pub events: Vec<(usize, Event)>,
}

pub struct Sink {
    out: BufWriter<Box<dyn Write + Send>>,
    begun: bool,
    failed: bool,
    pipe_widened: bool,
}

impl Sink {
    pub fn new() -> io::Result<Sink> {
        Ok(Sink {
            out: BufWriter::with_capacity(BUFFER, system::standard_output()?),
            begun: false,
            failed: false,
            pipe_widened: false,
        })
    }

    pub fn play(&mut self, piece: &Piece) {
        let mut written = 0;
        for (at, event) in &piece.events {
            self.write(&piece.bytes[written..*at]);
            written = *at;
            match event {
                Event::Begin(divider) if self.begun => self.write(divider),
                Event::Begin(_) => self.begun = true,
                Event::Tell(message) => {
                    self.flush();
                    fault::tell(message);
                }
                Event::Fail => self.failed = true,
                Event::Flush => self.flush(),
                Event::Succeed => process::exit(0),
            }
        }
        self.write(&piece.bytes[written..]);
    }

    pub fn write(&mut self, bytes: &[u8]) {
        if bytes.len() >= BUFFER && !std::mem::replace(&mut self.pipe_widened, true) {
            system::widen_output_pipe();
        }
        let result = self.out.write_all(bytes);
        self.check(result);
    }

    pub fn flush(&mut self) {
        let result = self.out.flush();
        self.check(result);
    }

    /// Whether some input could not be searched.
    pub fn has_failed(&self) -> bool {
        self.failed
    }

    fn check(&self, result: io::Result<()>) {
        let Err(error) = result else { return };
        let reader_left = error.kind() == io::ErrorKind::BrokenPipe;
        if !reader_left {
            fault::tell(format!("write error: {}", fault::describe(&error)));
        }
        let fine = reader_left && !self.failed;
        process::exit(if fine { 0 } else { TROUBLE.into() });
    }
}
