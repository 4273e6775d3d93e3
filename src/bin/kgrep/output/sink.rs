//! Standard output and standard error. When nothing more can be written, the process ends here.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::process;

use crate::fault::{self, TROUBLE};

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
    out: BufWriter<File>,
    begun: bool,
    failed: bool,
    pipe_widened: bool,
}

impl Sink {
    pub fn new() -> io::Result<Sink> {
        // `Stdout` itself would look for line ends in everything that is written.
        let out = File::from(io::stdout().as_fd().try_clone_to_owned()?);
        Ok(Sink {
            out: BufWriter::with_capacity(BUFFER, out),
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
            widen_pipe(self.out.get_ref());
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

/// With heavy output, a pipe of the usual 64 KiB stops the writer several times in each piece.
fn widen_pipe(_out: &File) {
    // This fails if the output is no pipe or the user's quota is spent, and neither matters.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(_out, 1 << 20);
}
