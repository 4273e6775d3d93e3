//! Drawing with Graphviz's `dot`.

use std::io::{self, Write};
use std::process::{Command, Stdio};

use kleene::automata::{Format, Nfa};

use crate::failure::Failure;
use crate::progress;

/// `dot` can take minutes to lay out more moves than this, and nobody could read the picture.
const MOST_MOVES: usize = 400;

/// Past this many moves, `dot` gets [`HASTE`]: a slightly worse layout in a tenth of the time.
const MOST_MOVES_AT_LEISURE: usize = 100;
const HASTE: [&str; 3] = ["-Gnslimit=1", "-Gnslimit1=1", "-Gmclimit=0.1"];

/// The picture, in one of `dot`'s output formats.
pub fn draw(nfa: &Nfa, image_format: &str) -> Result<Vec<u8>, Failure> {
    let moves: usize = nfa.states().map(|state| nfa.moves(state).count()).sum();
    if moves.max(nfa.state_count()) > MOST_MOVES {
        return Err(Failure::new(format_args!(
            "{} states and {moves} moves are too many to draw (the limit is {MOST_MOVES}); \
             try --to min, or give the output of --format dot to Graphviz yourself",
            nfa.state_count()
        )));
    }
    let source = nfa.display(Format::Dot)?.to_string();
    progress::clear();
    let options = if moves > MOST_MOVES_AT_LEISURE {
        &HASTE[..]
    } else {
        &[]
    };
    run_dot(&source, image_format, options).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Failure::new(format_args!(
            "--format {image_format} needs Graphviz's `dot`, which is not on the PATH; \
             install the package graphviz, or use --format dot or mermaid"
        )),
        _ => Failure::about("Graphviz's `dot`", error),
    })
}

fn run_dot(source: &str, image_format: &str, options: &[&str]) -> io::Result<Vec<u8>> {
    let mut command = Command::new("dot");
    command
        .arg(format!("-T{image_format}"))
        .args(options)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn()?;
    // `dot` reads the whole graph before it writes, so the pipes cannot block each other.
    let sent = child
        .stdin
        .take()
        .map_or(Ok(()), |mut input| input.write_all(source.as_bytes()));
    let output = child.wait_with_output()?;
    if !output.status.success() {
        return Err(io::Error::other(format!(
            "it failed with {}",
            output.status
        )));
    }
    sent.map(|()| output.stdout)
}
