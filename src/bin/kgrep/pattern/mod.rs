//! From the patterns that the user wrote to a [`Query`], which says what lines match and where.

mod compile;
mod engine;
mod hints;
mod list;
mod mentions;
mod refusal;

use std::io;

pub use compile::{Case, Characters, Compiler, Extent, Syntax};
pub use engine::{Engine, Matches, Span, is_inside_character};
pub use list::{List, ListOptions, Source, read_whole};
pub use mentions::Mentions;

use crate::fault::Fault;
use crate::input::encoding::Decoding;

/// Everything that decides whether a line matches.
#[derive(Debug)]
pub struct PatternOptions {
    pub sources: Vec<Source>,
    /// `--and`: a line must match each of these too.
    pub required: Vec<Source>,
    /// `--not`: a line must match none of these.
    pub forbidden: Vec<Source>,
    pub list: ListOptions,
    pub compiler: Compiler,
    pub replacement: Option<Vec<u8>>,
    pub carriage_returns: CarriageReturns,
    /// Matches may cross the ends of lines.
    pub multiline: bool,
    /// A pattern that spells a byte which the search never shows it is an error.
    pub refuses_unseen: bool,
    /// The search shows NULs to the patterns.
    pub sees_nuls: bool,
    /// How the files to be searched are decoded.
    pub decoding: Decoding,
}

/// When the patterns see the CR of a CRLF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CarriageReturns {
    Seen,
    Hidden,
    /// They are hidden if that changes what `$`, `-x` or a replacement does, and no pattern names CR.
    AsMeant,
}

/// The patterns, compiled.
pub struct Query {
    /// Finds the matches that are shown.
    pub engine: Engine,
    /// The text of each of the engine's patterns.
    pub patterns: List,
    /// What is shown in place of each match.
    pub replacement: Option<Vec<u8>>,
    /// Further engines, each with the answer that it must give on a line.
    conditions: Vec<(Engine, bool)>,
    /// The engine is to be given the whole input, and not its lines.
    pub is_multiline: bool,
    /// A CR that ends a line is to be hidden from the patterns.
    pub hides_cr: bool,
    pub mentions: Mentions,
    /// What was probably meant, should nothing match.
    pub hints: Vec<&'static str>,
}

impl Query {
    pub fn new(options: &PatternOptions, warnings: &mut Vec<String>) -> Result<Query, Fault> {
        let compiler = &options.compiler;
        let mut read = |sources: &[Source]| List::read(sources, options.list, warnings);
        let patterns = read(&options.sources)?;
        let mut others = Vec::new();
        for source in options.required.chunks(1) {
            others.push((read(source)?, true));
        }
        if !options.forbidden.is_empty() {
            others.push((read(&options.forbidden)?, false));
        }

        let own = Mentions::of(&patterns, compiler.syntax);
        let mut mentions = own;
        let mut conditions = Vec::new();
        for (list, wanted) in &others {
            let theirs = Mentions::of(list, compiler.syntax);
            conditions.push((compiler.compile(list, theirs, Scope::Line)?, *wanted));
            mentions |= theirs;
        }
        let hides_cr = match options.carriage_returns {
            CarriageReturns::AsMeant => {
                let at_end = mentions.has(Mentions::LINE_END) || compiler.extent == Extent::Line;
                (at_end || options.replacement.is_some()) && !mentions.has(Mentions::CR)
            }
            other => other == CarriageReturns::Hidden,
        };
        let is_multiline = options.multiline && compiler.may_cross_lines(&patterns);
        let scope = match is_multiline {
            true => Scope::Input { crlf: hides_cr },
            false => Scope::Line,
        };
        let engine = compiler.compile(&patterns, own, scope)?;
        if options.refuses_unseen {
            hints::refuse_unseen(options, own)?;
        }
        Ok(Query {
            engine,
            patterns,
            replacement: options.replacement.clone(),
            conditions,
            is_multiline,
            hides_cr: hides_cr && !is_multiline,
            mentions,
            hints: hints::for_no_match(options, mentions),
        })
    }

    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    /// Whether a line, without its terminator, satisfies every `--and` and `--not`.
    pub fn meets_conditions(&self, line: &[u8]) -> io::Result<bool> {
        for (engine, wanted) in &self.conditions {
            if engine.is_match(line)? != *wanted {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What the patterns see of a line that is given without its terminator.
    pub fn visible<'l>(&self, line: &'l [u8]) -> &'l [u8] {
        match line {
            [rest @ .., b'\r'] if self.hides_cr => rest,
            _ => line,
        }
    }
}

/// What a pattern sees at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scope {
    Line,
    Input { crlf: bool },
}
