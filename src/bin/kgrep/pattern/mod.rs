//! From the patterns that the user wrote to a [`Query`], which says what lines match and where.

mod compile;
mod list;
mod mentions;
mod posix;

use kleene::bytes::Matcher;

pub use compile::{Case, Compiler, Extent, Syntax};
pub use list::{List, Source};
pub use posix::Dialect;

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
    pub compiler: Compiler,
    /// Whether CRLF may be taken for the end of a line.
    pub crlf: bool,
}

/// The patterns, compiled.
pub struct Query {
    /// Finds the matches that are shown. No match crosses a line's end.
    pub matcher: Matcher,
    /// The text of each of `matcher`'s patterns.
    pub patterns: List,
    /// Further matchers, each with the answer that it must give on a line.
    conditions: Vec<(Matcher, bool)>,
    /// A CR that ends a line is to be hidden from the patterns.
    pub hides_cr: bool,
    pub is_ascii: bool,
}

impl Query {
    pub fn new(
        options: &PatternOptions,
        decoding: Decoding,
        warnings: &mut Vec<String>,
    ) -> Result<Query, Fault> {
        let (mut line_end, mut carriage_return, mut is_ascii) = (false, false, true);
        let mut compile = |sources: &[Source]| {
            let list = List::read(sources, decoding, warnings)?;
            let (matcher, mentions) = options.compiler.compile(&list)?;
            line_end |= mentions.line_end;
            carriage_return |= mentions.carriage_return;
            is_ascii &= list.is_ascii();
            Ok::<_, Fault>((matcher, list))
        };
        let (matcher, patterns) = compile(&options.sources)?;
        let mut conditions = Vec::new();
        for source in options.required.chunks(1) {
            conditions.push((compile(source)?.0, true));
        }
        if !options.forbidden.is_empty() {
            conditions.push((compile(&options.forbidden)?.0, false));
        }
        Ok(Query {
            matcher,
            patterns,
            conditions,
            hides_cr: options.crlf && line_end && !carriage_return,
            is_ascii,
        })
    }

    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    /// Whether a line, without its terminator, satisfies every `--and` and `--not`.
    pub fn meets_conditions(&self, line: &[u8]) -> bool {
        let holds = |(matcher, wanted): &(Matcher, bool)| matcher.is_match(line) == *wanted;
        self.conditions.iter().all(holds)
    }

    /// What the patterns see of a line that is given without its terminator.
    pub fn visible<'l>(&self, line: &'l [u8]) -> &'l [u8] {
        match line {
            [rest @ .., b'\r'] if self.hides_cr => rest,
            _ => line,
        }
    }
}
