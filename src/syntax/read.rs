//! Reads a pattern with `regex-syntax`'s parser, and teaches it the four look-around groups.
//!
//! Each opener is overwritten with a non-capturing one of the same length, so that every position
//! still refers to what the user wrote. Only the parser knows whether `(?=` opens a group or lies
//! in a class, an escape or a comment. So a first reading, with each suspect `?` turned into an
//! ordinary character, shows which of them come first in a group.

use std::convert::Infallible;

use regex_syntax::ast::parse::{Parser, ParserBuilder};
use regex_syntax::ast::{self, Ast, ErrorKind};

use super::fault::{Fault, place};
use super::{Config, MAX_DEPTH, Side};

/// The longest pattern, in bytes, that goes to the parser, whose tree takes over 100 times as much.
const MAX_LEN: usize = 2 << 20;

/// The most named groups in a pattern. The parser's time is quadratic in their number.
const MAX_NAMES: usize = 1 << 15;

/// The start of a look-around group.
#[derive(Clone, Copy, Debug)]
pub(super) struct Opener {
    /// The offset of its `(`.
    pub group: usize,
    /// The offset of its `?`. With the `x` flag, space may lie between the two.
    mark: usize,
    pub side: Side,
    pub negated: bool,
}

pub(super) struct Reader {
    options: ParserBuilder,
    parser: Parser,
    nest_limit: u32,
}

impl Reader {
    pub fn new(config: &Config) -> Reader {
        let mut options = ParserBuilder::new();
        options
            .nest_limit(config.nest_limit.min(MAX_DEPTH as u32))
            .octal(config.octal)
            .ignore_whitespace(config.ignore_whitespace);
        Reader {
            parser: options.build(),
            options,
            nest_limit: config.nest_limit,
        }
    }

    /// The abstract syntax, and those of its non-capturing groups that are look-arounds, in order.
    pub fn read(&mut self, pattern: &str) -> Result<(Ast, Vec<Opener>), Fault> {
        check_size(pattern)?;
        match self.parser.parse(pattern) {
            Ok(ast) => Ok((ast, Vec::new())),
            Err(error) if *error.kind() == ErrorKind::UnsupportedLookAround => {
                self.read_with_look_around(pattern)
            }
            Err(error) => Err(self.explain(&error, pattern)),
        }
    }

    fn read_with_look_around(&mut self, pattern: &str) -> Result<(Ast, Vec<Opener>), Fault> {
        let suspects = pattern.match_indices('?').map(|(at, _)| at).filter(|&at| {
            pattern[..at].ends_with(|c: char| c == '(' || c.is_whitespace())
                && direction(&pattern[at..]).is_some()
        });
        // `@` is the character after `?`, so a class range that ends in it stays in order.
        let probe = overwrite(pattern, suspects.map(|at| (at, "@")));
        let probed = (self.options.clone().nest_limit(u32::MAX).build())
            .parse(&probe)
            .map_err(|error| self.explain(&error, pattern))?;
        let openers = Vec::new();
        let Ok(openers) = ast::visit(&probed, OpenerSearch { pattern, openers });
        drop(probed);

        let disguises = openers.iter().map(|opener| match opener.side {
            Side::Ahead => (opener.mark, "?:"),
            // The flag only fills the space; the translator ignores it.
            Side::Behind => (opener.mark, "?U:"),
        });
        match self.parser.parse(&overwrite(pattern, disguises)) {
            Ok(ast) => Ok((ast, openers)),
            Err(error) => Err(self.explain(&error, pattern)),
        }
    }

    fn explain(&self, error: &ast::Error, pattern: &str) -> Fault {
        let place = place(error.span());
        let rest = &pattern[place.start..];
        let refers_back = match error.kind() {
            ErrorKind::UnsupportedBackreference => true,
            ErrorKind::EscapeUnrecognized => rest.starts_with(r"\k") || rest.starts_with(r"\g"),
            ErrorKind::FlagUnrecognized => rest.starts_with("P="),
            _ => false,
        };
        match *error.kind() {
            _ if refers_back => Fault::new(
                place,
                "backreferences are not supported, because they cannot be matched in linear \
                 time; capture both parts and compare them afterwards",
            ),
            ErrorKind::NestLimitExceeded(limit) if limit == self.nest_limit => Fault::new(
                place,
                format_args!(
                    "the pattern nests deeper than the nest limit of {limit} levels; \
                     flatten its groups or raise the limit"
                ),
            ),
            ErrorKind::DecimalInvalid => Fault::new(
                place,
                format_args!("the count is over the limit of {}", u32::MAX),
            ),
            ErrorKind::NestLimitExceeded(_) => Fault::too_deep(place),
            ref kind => Fault::new(place, kind),
        }
    }
}

fn check_size(pattern: &str) -> Result<(), Fault> {
    if pattern.len() > MAX_LEN {
        return Err(Fault::new(
            0..0,
            format_args!(
                "the pattern is longer than the length limit of {MAX_LEN} bytes; \
                 give its alternatives as a list of patterns"
            ),
        ));
    }
    if pattern.len() <= MAX_NAMES {
        return Ok(());
    }
    let mut names = pattern.match_indices('<').filter(|&(at, _)| {
        let (before, after) = (&pattern[..at], &pattern[at + 1..]);
        (before.ends_with('?') || before.ends_with("?P")) && !after.starts_with(['=', '!'])
    });
    match names.nth(MAX_NAMES) {
        None => Ok(()),
        Some((at, _)) => Err(Fault::new(
            at..at + 1,
            format_args!("the pattern is over the limit of {MAX_NAMES} named groups"),
        )),
    }
}

/// The side and the negation that the text after a `(` asks for, if it is a look-around's.
fn direction(text: &str) -> Option<(Side, bool)> {
    match text.as_bytes() {
        [b'?', sign @ (b'=' | b'!'), ..] => Some((Side::Ahead, *sign == b'!')),
        [b'?', b'<', sign @ (b'=' | b'!'), ..] => Some((Side::Behind, *sign == b'!')),
        _ => None,
    }
}

/// A copy of `pattern` with ASCII text written over ASCII text, at rising offsets.
fn overwrite(pattern: &str, edits: impl Iterator<Item = (usize, &'static str)>) -> String {
    let mut copy = String::with_capacity(pattern.len());
    for (at, text) in edits {
        copy.push_str(&pattern[copy.len()..at]);
        copy.push_str(text);
    }
    copy.push_str(&pattern[copy.len()..]);
    copy
}

/// Finds the groups of the first reading that begin with an overwritten `?`.
struct OpenerSearch<'p> {
    pattern: &'p str,
    openers: Vec<Opener>,
}

impl ast::Visitor for OpenerSearch<'_> {
    type Output = Vec<Opener>;
    type Err = Infallible;

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Infallible> {
        if let Ast::Group(group) = ast
            && let ast::GroupKind::CaptureIndex(_) = group.kind
            && let Some(mark) = first_literal(&group.ast)
            && let Some((side, negated)) = direction(&self.pattern[mark..])
        {
            self.openers.push(Opener {
                group: group.span.start.offset,
                mark,
                side,
                negated,
            });
        }
        Ok(())
    }

    fn finish(self) -> Result<Vec<Opener>, Infallible> {
        Ok(self.openers)
    }
}

/// The offset of the literal that a group's contents begin with.
fn first_literal(ast: &Ast) -> Option<usize> {
    match ast {
        Ast::Literal(literal) => Some(literal.span.start.offset),
        Ast::Concat(concat) => first_literal(concat.asts.first()?),
        Ast::Alternation(alternation) => first_literal(alternation.asts.first()?),
        _ => None,
    }
}
