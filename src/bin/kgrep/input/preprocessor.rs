//! `--pre`: a command whose output is searched in place of a file.
//!
//! It gets the file's path as its last argument, and the file as its standard input. No shell is
//! involved. If it fails, that is an error for the file, with what it wrote to standard error.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::{self, JoinHandle};

use ignore::overrides::Override;

use crate::{fault, system};

/// How much of a command's standard error is kept for the message.
const COMPLAINT: u64 = 4096;

#[derive(Debug)]
pub struct Preprocessor {
    pub program: OsString,
    /// Which files it is for. With no globs, all.
    pub globs: Option<Override>,
}

impl Preprocessor {
    pub fn applies_to(&self, path: &Path) -> bool {
        self.globs
            .as_ref()
            .is_none_or(|globs| !globs.matched(path, false).is_ignore())
    }
}

/// The output of a command that is running.
pub struct Output {
    program: String,
    child: Child,
    /// Reads standard error, so that the command never waits to write there.
    complaint: Option<JoinHandle<Vec<u8>>>,
}

impl Output {
    pub fn of(program: &OsStr, flags: &[&str], path: &Path, file: File) -> io::Result<Output> {
        let mut command = Command::new(program);
        command.args(flags);
        match system::bytes(path).starts_with(b"-") {
            true => command.arg(Path::new(".").join(path)),
            false => command.arg(path),
        };
        command
            .stdin(file)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let program = program.to_string_lossy().into_owned();
        let child = command.spawn().map_err(|error| {
            io::Error::other(format!("cannot run {program}: {}", fault::describe(&error)))
        })?;
        let mut output = Output {
            program,
            child,
            complaint: None,
        };
        let mut errors = output.child.stderr.take().expect("it is piped");
        output.complaint = Some(thread::Builder::new().spawn(move || {
            let mut start = Vec::new();
            // Whatever goes wrong here, the exit status still tells of a failure.
            let _ = (&mut errors).take(COMPLAINT).read_to_end(&mut start);
            let _ = io::copy(&mut errors, &mut io::sink());
            start
        })?);
        Ok(output)
    }
}

impl Read for Output {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.child.stdout.as_mut().expect("it is piped").read(out)?;
        if length > 0 {
            return Ok(length);
        }
        let status = self.child.wait()?;
        let Some(complaint) = self.complaint.take().filter(|_| !status.success()) else {
            return Ok(0);
        };
        let complaint = complaint.join().unwrap_or_default();
        let complaint = String::from_utf8_lossy(&complaint);
        let message = format!("{} failed ({status}): {}", self.program, complaint.trim());
        Err(io::Error::other(message.trim_end_matches([':', ' '])))
    }
}

impl Drop for Output {
    /// The search may have its answer before the command has finished.
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
