//! Runs `regex-syntax`'s parser within our limits, on a whole pattern or on one token.

use regex_syntax::ast::parse::{Parser, ParserBuilder};
use regex_syntax::ast::{self, Ast, ErrorKind};

use crate::syntax::fault::{Fault, place};
use crate::syntax::front::Refused;
use crate::syntax::{Config, MAX_DEPTH};

/// The longest pattern, in bytes, that goes to the parser, whose tree takes over 100 times as much.
const MAX_LEN: usize = 2 << 20;

/// The most named groups in a pattern. The parser's time is quadratic in their number.
const MAX_NAMES: usize = 1 << 15;

pub(super) const OCTAL: &str =
    r"octal escapes need the option `octal`; write the code in hex, as in \x1B";

pub(super) struct Reader {
    options: ParserBuilder,
    nest_limit: u32,
    ignore_whitespace: bool,
    parser: Parser,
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
            ignore_whitespace: config.ignore_whitespace,
        }
    }

    /// The abstract syntax, unless the parser stops at what may be one of our additions.
    pub fn pattern(&mut self, pattern: &str) -> Result<Option<Ast>, Fault> {
        check_size(pattern)?;
        let error = match self.parser.parse(pattern) {
            Ok(ast) => return Ok(Some(ast)),
            Err(error) => error,
        };
        let from_previous = &pattern.as_bytes()[error.span().start.offset.saturating_sub(1)..];
        match error.kind() {
            ErrorKind::UnsupportedLookAround
            | ErrorKind::UnsupportedBackreference
            | ErrorKind::EscapeUnrecognized
            | ErrorKind::FlagUnrecognized => Ok(None),
            ErrorKind::RepetitionMissing if Refused::opened_by(from_previous).is_some() => Ok(None),
            _ => Err(self.explain(&error)),
        }
    }

    pub fn token(&mut self, token: &str, ignore_whitespace: bool) -> Result<Ast, Fault> {
        check_size(token)?;
        let ast = if ignore_whitespace == self.ignore_whitespace {
            self.parser.parse(token)
        } else {
            (self.options.ignore_whitespace(ignore_whitespace).build()).parse(token)
        };
        ast.map_err(|error| self.explain(&error))
    }

    fn explain(&self, error: &ast::Error) -> Fault {
        let place = place(error.span());
        match *error.kind() {
            ErrorKind::NestLimitExceeded(limit) if limit == self.nest_limit => {
                Fault::over_nest_limit(place, limit)
            }
            ErrorKind::NestLimitExceeded(_) => Fault::too_deep(place),
            ErrorKind::DecimalInvalid => Fault::new(
                place,
                format_args!("the count is over the limit of {}", u32::MAX),
            ),
            // Outside a class, back-references never come to the parser.
            ErrorKind::UnsupportedBackreference => Fault::new(place, OCTAL),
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
