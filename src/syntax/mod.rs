//! Pattern text to syntax tree, through `regex-syntax`.
//!
//! `regex-syntax` reads the text and knows the Unicode tables. Its abstract syntax is translated
//! here, so that a class is worked out and stored once however often the patterns name it.

mod anchors;
mod build;
mod class;
mod compact;
mod config;
#[allow(dead_code)]
mod dialect;
mod fault;
mod lookaround;
mod plain;
mod read;
mod sets;
#[cfg(test)]
mod tests;
mod translate;
mod tree;

pub(crate) use config::{Config, Extent};
#[allow(unused_imports)]
pub(crate) use dialect::{Conventions, Iteration, Syntax as Dialect, Word};
pub(crate) use tree::*;

use crate::Error;
use build::Builder;
use compact::Compactor;
use fault::Fault;
use translate::Translator;

/// Parses a list of patterns. The first one at fault gives the error.
pub(crate) fn parse<S: AsRef<str>>(patterns: &[S], config: &Config) -> Result<Syntax, Error> {
    if config.within_lines && !config.line_terminator.is_ascii() {
        return Err(Error::Syntax(format!(
            "a search within lines needs an ASCII line terminator, not the byte {:#04X}",
            config.line_terminator
        )));
    }
    let mut builder = Builder::new(config);
    let mut translator = Translator::new(config);
    let mut compactor = Compactor::default();
    let mut parsed = Vec::with_capacity(patterns.len());
    for (number, text) in patterns.iter().map(AsRef::as_ref).enumerate() {
        let report = |fault: Fault| fault.report(text, (patterns.len() > 1).then_some(number));
        let mut pattern = translator.pattern(text, &mut builder).map_err(report)?;
        pattern.root = builder.confine(pattern.root);
        compactor
            .renumber(&mut pattern.root, &builder)
            .map_err(report)?;
        parsed.push(pattern);
    }
    let (sets, arounds) = compactor.finish(builder);
    Ok(Syntax {
        patterns: parsed,
        sets,
        arounds,
        line_terminator: config.line_terminator,
        within_lines: config.within_lines,
        utf8: config.utf8,
        conventions: Conventions::default(),
    })
}
