//! Pattern text to one syntax tree, whatever the dialect.
//!
//! A front end in `front` reads the text and calls the constructors in `build`, `anchors` and
//! `lookaround`. `rewrite` then makes the tree regular where it can, and `compact` drops what is
//! no longer used. A class is worked out and stored once however often the patterns name it.

mod anchors;
mod build;
mod compact;
mod config;
mod dialect;
mod fault;
mod front;
mod lookaround;
mod rewrite;
mod sets;
mod shape;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use config::{Config, Extent, Power};
pub use dialect::Syntax as Dialect;
pub(crate) use dialect::{Conventions, Iteration, Word};
pub(crate) use rewrite::trimmed;
pub(crate) use sets::{BASIC_PLANE, bitmap};
pub(crate) use tree::*;

use crate::Error;
use build::Builder;
use compact::Compactor;
use fault::Fault;
use front::{FrontEnd, Parsed};

/// A longer pattern that is refused is not read again to see whether PCRE would take it.
const MAX_RETRIED: usize = 1 << 16;

/// Parses a list of patterns. The first one at fault gives the error.
pub(crate) fn parse<S: AsRef<str>>(patterns: &[S], config: &Config) -> Result<Syntax, Error> {
    parse_bytes(
        &mut patterns.iter().map(|text| text.as_ref().as_bytes()),
        config,
    )
}

/// [`parse`] for patterns that need not be UTF-8.
pub(crate) fn parse_bytes(
    patterns: &mut dyn ExactSizeIterator<Item = &[u8]>,
    config: &Config,
) -> Result<Syntax, Error> {
    if config.within_lines && !config.line_terminator.is_ascii() {
        return Err(Error::Syntax(format!(
            "a search within lines needs an ASCII line terminator, not the byte {:#04X}",
            config.line_terminator
        )));
    }
    if (config.surrogates).is_some_and(|first| !('\u{F0000}'..='\u{10F800}').contains(&first)) {
        return Err(Error::Syntax(
            "the stand-ins for surrogates must start between U+F0000 and U+10F800".into(),
        ));
    }
    let mut builder = Builder::new(config);
    let mut front_end = FrontEnd::new(config);
    let mut compactor = Compactor::default();
    let is_list = patterns.len() > 1;
    let mut parsed = Vec::with_capacity(patterns.len());
    for (number, text) in patterns.enumerate() {
        let report = |fault: Fault| fault.report(text, is_list.then_some(number));
        let written = (front_end.parse(text, &mut builder))
            .map_err(|fault| report(suggest_pcre(fault, text, config)))?;
        let mut pattern = finish(written, &mut builder).map_err(report)?;
        compactor
            .renumber(&mut pattern.root, &builder)
            .map_err(report)?;
        parsed.push(pattern);
    }
    let conventions = builder.conventions;
    let (sets, arounds) = compactor.finish(builder);
    Ok(Syntax {
        patterns: parsed,
        sets,
        arounds,
        line_terminator: config.line_terminator,
        within_lines: config.within_lines,
        utf8: config.utf8,
        conventions,
    })
}

/// Confines and rewrites a pattern, and checks that its user can run what remains.
fn finish(written: Parsed, builder: &mut Builder) -> Result<Pattern, Fault> {
    let explicit = match written.names.len() {
        0 => Some(0),
        _ => static_groups(&written.root),
    };
    let root = rewrite::regularize(builder.confine(written.root), builder);
    let power = builder.config.power;
    if power < Power::Backreferences
        && let Some((_, place)) = written.references.first()
        && root.any(&Node::is_backreference)
    {
        let cause = "back-references cannot be matched in linear time, unless each follows a group \
                     that is a small finite choice; capture both parts and compare them, or compile \
                     with `build_backref`, whose searches stop at a work limit";
        return Err(Fault::new(place.clone(), cause));
    }
    if power == Power::Regular
        && let Some(construct) = root.irregularity()
    {
        let cause = format_args!("a finite automaton cannot run {construct}; only a `Matcher` can");
        return Err(Fault::new(0..0, cause));
    }
    Ok(Pattern {
        root,
        groups: written.names.into(),
        static_groups: explicit.map(|count| count + 1),
    })
}

/// How many groups take part in every match of `node`, if that is fixed.
fn static_groups(node: &Node) -> Option<u32> {
    let of_repeat =
        |repeat: &Repeat| static_groups(&repeat.body).filter(|&count| count == 0 || repeat.min > 0);
    let mut counts = node.children().iter().map(static_groups);
    match (node, node.as_irregular()) {
        (Node::Group(_, body), _) => Some(1 + static_groups(body)?),
        (Node::Repeat(repeat), _) => of_repeat(repeat),
        (_, Some(Irregular::Loop(repeat, _))) => of_repeat(repeat),
        (_, Some(Irregular::Around { negated: true, .. })) => Some(0),
        (Node::Alternate(_), _) | (_, Some(Irregular::Conditional { .. })) => {
            let first = counts.next()?;
            first.filter(|_| counts.all(|count| count == first))
        }
        _ => counts.sum(),
    }
}

/// Says so if the default dialect refuses a pattern that PCRE's takes.
#[cold]
fn suggest_pcre(fault: Fault, text: &[u8], config: &Config) -> Fault {
    let pcre = Config {
        dialect: Dialect::Pcre,
        ..config.clone()
    };
    if config.dialect == Dialect::Rust
        && text.len() <= MAX_RETRIED
        && parse_bytes(&mut [text].into_iter(), &pcre).is_ok()
    {
        return fault.with_advice("PCRE's syntax takes this pattern (`Syntax::Pcre`, `kgrep -P`)");
    }
    fault
}
