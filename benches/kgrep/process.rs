//! Runs one process to its end, with its output going to a pipe.
//!
//! The output cannot go to `/dev/null`: GNU grep and ugrep notice, and stop at the first match.

use std::hash::{BuildHasher, Hasher};
use std::io::{self, BufRead, BufReader, Read};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use wait4::Wait4;

use crate::Result;
use crate::searches::Tool;

/// A tool that takes longer than this is stopped, and not run again on that search.
pub const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub wall: Duration,
    pub peak_memory: u64,
}

/// A digest of some lines that does not depend on their order, which two of the tools vary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Output {
    pub lines: u64,
    sum: u64,
}

pub fn version(tool: Tool) -> Result<String> {
    let (_, stdout) = start(Command::new(tool.program()).arg("--version"))?;
    let text = io::read_to_string(stdout)?;
    let words = text.lines().next().unwrap_or_default().split(' ');
    let mut seen = false;
    let up_to_number = words.take_while(|word| !std::mem::replace(&mut seen, word.contains('.')));
    Ok(Vec::from_iter(up_to_number).join(" "))
}

/// The digest of what a command prints, or `None` if it takes too long.
pub fn check(mut command: Command) -> Result<Option<Output>> {
    let (mut child, stdout) = start(&mut command)?;
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(digest(stdout)));
    let Ok(output) = receiver.recv_timeout(PATIENCE) else {
        child.kill()?;
        child.wait()?;
        return Ok(None);
    };
    match child.wait()?.code() {
        Some(0 | 1) => Ok(Some(output?)),
        _ => Err(format!("{command:?} failed").into()),
    }
}

pub fn time(mut command: Command) -> Result<Run> {
    let mut buffer = vec![0; 256 * 1024];
    let started = Instant::now();
    let (child, mut stdout) = start(&mut command)?;
    while stdout.read(&mut buffer)? > 0 {}
    let peak_memory = child.wait4()?.rusage.maxrss;
    let wall = started.elapsed();
    Ok(Run { wall, peak_memory })
}

fn start(command: &mut Command) -> Result<(Child, ChildStdout)> {
    let spawned = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let mut child = spawned.map_err(|error| format!("{:?}: {error}", command.get_program()))?;
    let stdout = child.stdout.take().ok_or("no pipe")?;
    Ok((child, stdout))
}

/// Counts of zero are left out, since the tools differ on whether a skipped file has one. So is a
/// byte-order mark, which kgrep and ripgrep do not print.
fn digest(stdout: ChildStdout) -> io::Result<Output> {
    let mut reader = BufReader::with_capacity(256 * 1024, stdout);
    let (mut output, mut line) = (Output::default(), Vec::new());
    let mark = memchr::memmem::Finder::new("\u{FEFF}");
    while reader.read_until(b'\n', &mut line)? > 0 {
        if let Some(at) = mark.find(&line) {
            line.drain(at..at + mark.needle().len());
        }
        if !line.ends_with(b":0\n") {
            let mut hasher = foldhash::quality::FixedState::default().build_hasher();
            hasher.write(&line);
            output.sum = output.sum.wrapping_add(hasher.finish());
            output.lines += 1;
        }
        line.clear();
    }
    Ok(output)
}
