//! Turning operands into automata.

use std::fs::File;
use std::io::{self, Read};

use kleene::automata::{Error, Limits, Nfa, PatternOptions};

use crate::args::{One, Reading, Syntax, Two};
use crate::failure::Failure;
use crate::{output, progress};

pub struct Loader<'a> {
    pub reading: &'a Reading,
    pub patterns: PatternOptions,
    limits: Limits,
    max_bytes: usize,
}

/// What to call a file in messages.
pub fn file_name(path: &str) -> &str {
    if path == "-" {
        "(standard input)"
    } else {
        path
    }
}

impl<'a> Loader<'a> {
    pub fn new(reading: &'a Reading) -> Loader<'a> {
        let max_bytes = reading.max_memory.saturating_mul(1 << 20);
        let limits = Limits::new()
            .max_states(reading.max_states)
            .max_memory(max_bytes)
            .on_progress(|states| progress::show(format_args!("working, {states} states so far")));
        let mut patterns = PatternOptions::new()
            .syntax(reading.syntax.into())
            .search(reading.search)
            .limits(limits.clone());
        if let Some(alphabet) = &reading.alphabet {
            patterns = patterns.alphabet(alphabet.clone());
        }
        Loader {
            reading,
            patterns,
            limits,
            max_bytes,
        }
    }

    pub fn one(&self, operand: &One) -> Result<Nfa, Failure> {
        self.note_idle_options(&[&operand.a]);
        self.load(&operand.a)
    }

    pub fn pair(&self, operands: &Two) -> Result<(Nfa, Nfa), Failure> {
        let (a, b) = (&operands.first.a, &operands.b);
        self.note_idle_options(&[a, b]);
        let left = self.load(a)?;
        // Standard input can be read only once.
        let right = if a == b { left.clone() } else { self.load(b)? };
        Ok((left, right))
    }

    fn note_idle_options(&self, operands: &[&str]) {
        let has_options = self.reading.search || self.reading.alphabet.is_some();
        if operands.iter().any(|operand| !operand.starts_with('@')) {
            return;
        }
        if has_options {
            output::warn(
                "--search and --alphabet apply only to patterns, so they change nothing here",
            );
        }
        if self.reading.syntax != Syntax::Rust {
            output::warn("--syntax says only how patterns are read, so it changes nothing here");
        }
    }

    fn load(&self, operand: &str) -> Result<Nfa, Failure> {
        let Some(path) = operand.strip_prefix('@') else {
            if operand.contains('.') && std::path::Path::new(operand).is_file() {
                output::warn(format_args!(
                    "{operand} is taken as a pattern; for the file, write @{operand}"
                ));
            }
            return Ok(self.patterns.build(operand)?);
        };
        let (nfa, warnings) = Nfa::read_with_warnings(&self.read(path)?, &self.limits)
            .map_err(|error| Failure::about(file_name(path), Failure::from(error)))?;
        for warning in warnings {
            output::warn(format_args!("{}: warning: {warning}", file_name(path)));
        }
        Ok(nfa)
    }

    /// The bytes of a file, or of standard input for `-`.
    pub fn read(&self, path: &str) -> Result<Vec<u8>, Failure> {
        let mut bytes = Vec::new();
        let mut take = |source: &mut dyn Read| {
            source
                .take((self.max_bytes as u64).saturating_add(1))
                .read_to_end(&mut bytes)
        };
        let result = match path {
            "-" => take(&mut io::stdin()),
            _ => File::open(path).and_then(|mut file| take(&mut file)),
        };
        match result {
            Ok(length) if length <= self.max_bytes => Ok(bytes),
            Ok(_) => Err(Failure::about(
                file_name(path),
                Failure::from(Error::TooMuchMemory(self.max_bytes)),
            )),
            Err(error) => Err(Failure::about(file_name(path), error)),
        }
    }
}
