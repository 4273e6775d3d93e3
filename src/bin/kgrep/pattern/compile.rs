//! Turns a list of patterns, in any syntax, into an engine.

use std::borrow::Cow;

use kleene::Error;
use kleene::bytes::MatcherBuilder;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::engine::Engine;
use super::list::List;
use super::mentions::Mentions;
use super::{Scope, refusal};
use crate::fault::Fault;

/// The most text that a match across lines, or the attempt at one, may keep in memory.
const STREAM_LIMIT: usize = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// The library's own.
    Rust,
    Pcre,
    /// `Rust` if the regex crate would take the patterns, and otherwise `Pcre`.
    RustOrPcre,
    /// `Pcre`, or else `Rust` for what only that takes, such as `(?-u:.)`.
    PcreOrRust,
    Basic,
    Extended,
    Fixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Sensitive,
    Insensitive,
    /// Insensitive unless a pattern has an upper-case letter, or a class that is about case.
    Smart,
    /// Insensitive if the patterns have literal characters, none of them upper case.
    SmartByLiterals,
}

/// How much of a line a match must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Any,
    Word,
    Line,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Characters {
    Unicode,
    /// The same, but PCRE's `\w`, `\d`, `\s` and `\b` know only ASCII.
    UnicodeWithoutProperties,
    Bytes,
}

/// How to read patterns.
#[derive(Clone, Copy, Debug)]
pub struct Compiler {
    pub syntax: Syntax,
    pub case: Case,
    pub extent: Extent,
    pub characters: Characters,
    pub terminator: u8,
    /// Of several strings that match at one place, the longest wins, and not the first.
    pub longest_string: bool,
    /// Groups are numbered on from one pattern to the next.
    pub joins_groups: bool,
    /// In a line that ends with NUL, `^` and `$` hold beside each line feed.
    pub anchors_at_line_feeds: bool,
    /// In a match across lines, `.` takes a line feed.
    pub dot_all: bool,
    pub size_limit: Option<usize>,
    pub dfa_size_limit: Option<usize>,
    /// A bad pattern gets one line, in POSIX's words.
    pub terse: bool,
}

impl Compiler {
    pub(super) fn compile(
        &self,
        list: &List,
        mentions: Mentions,
        scope: Scope,
    ) -> Result<Engine, Fault> {
        let syntax = match self.syntax {
            Syntax::RustOrPcre if list.iter().all(|it| self.parse(it).is_some()) => Syntax::Rust,
            Syntax::RustOrPcre => Syntax::Pcre,
            Syntax::PcreOrRust => Syntax::Pcre,
            syntax => syntax,
        };
        let ignores_case = match self.case {
            Case::Smart => !mentions.has(Mentions::UPPER_CASE | Mentions::CASED_CLASS),
            Case::SmartByLiterals => {
                mentions.has(Mentions::LITERAL) && !mentions.has(Mentions::UPPER_CASE)
            }
            case => case == Case::Insensitive,
        };
        let plan = Plan {
            compiler: self,
            syntax,
            ignores_case,
            sees_start: mentions.has(Mentions::SEARCH_START),
            scope,
        };
        if self.joins_groups && list.len() > 1 && syntax != Syntax::Fixed {
            let groups = Vec::from_iter(list.iter().map(|it| [b"(?:", it, b")"].concat()));
            if let Ok(engine) = plan.build([&groups.join(&b'|')[..]].into_iter()) {
                return Ok(engine);
            }
        }
        let error = match plan.build(list.iter()) {
            Ok(engine) => return Ok(engine),
            Err(error) => error,
        };
        // Of all that PCRE2 takes and the library refuses, only this means something in its own syntax.
        let recurses = |pattern: &[u8]| memchr::memmem::find(pattern, b"(?R)").is_some();
        let is_unread = matches!(error, Error::Syntax(_));
        if self.syntax == Syntax::PcreOrRust && is_unread && !list.iter().any(recurses) {
            let plan = Plan {
                syntax: Syntax::Rust,
                ..plan
            };
            match plan.build(list.iter()) {
                Err(Error::Syntax(_)) => {}
                built => return built.map_err(|error| plan.explain(list, &error)),
            }
        }
        Err(plan.explain(list, &error))
    }

    /// False if searching line by line is known to find the same matches as searching the whole.
    pub(super) fn may_cross_lines(&self, list: &List) -> bool {
        let crosses = |pattern: &[u8]| match self.syntax {
            Syntax::Fixed => pattern.contains(&self.terminator),
            Syntax::Rust | Syntax::RustOrPcre => self.parse(pattern).is_none_or(|tree| {
                tree.properties().look_set().contains_anchor() || takes(&tree, self.terminator)
            }),
            _ => true,
        };
        self.extent == Extent::Line || list.iter().any(crosses)
    }

    /// The pattern as the regex crate reads it.
    fn parse(&self, pattern: &[u8]) -> Option<Hir> {
        let mut parser = regex_syntax::ParserBuilder::new();
        parser
            .utf8(false)
            .unicode(self.characters != Characters::Bytes);
        parser.dot_matches_new_line(self.dot_all);
        parser.build().parse(str::from_utf8(pattern).ok()?).ok()
    }
}

/// Whether a match may hold this ASCII byte. The parser has bounded the depth.
fn takes(tree: &Hir, byte: u8) -> bool {
    match tree.kind() {
        HirKind::Literal(literal) => literal.0.contains(&byte),
        HirKind::Class(Class::Unicode(class)) => {
            (class.iter()).any(|range| (range.start()..=range.end()).contains(&byte.into()))
        }
        HirKind::Class(Class::Bytes(class)) => {
            (class.iter()).any(|range| (range.start()..=range.end()).contains(&byte))
        }
        kind => kind.subs().iter().any(|part| takes(part, byte)),
    }
}

/// All that has been decided about one list.
#[derive(Clone, Copy)]
struct Plan<'a> {
    compiler: &'a Compiler,
    syntax: Syntax,
    ignores_case: bool,
    /// It matters where a search starts, so one must start at each line.
    sees_start: bool,
    scope: Scope,
}

impl Plan<'_> {
    fn explain(&self, list: &List, error: &Error) -> Fault {
        refusal::explain(list, error, self.syntax, self.compiler.terse, |part| {
            self.build(part.map(|index| list.get(index))).err()
        })
    }

    fn build<'p>(&self, patterns: impl Iterator<Item = &'p [u8]>) -> Result<Engine, Error> {
        let Plan {
            compiler, syntax, ..
        } = *self;
        // The library's syntax knows one terminator. To keep `.` and `(?m)` for the line feed, lines
        // that end with NUL are searched one by one, each as a whole text.
        let one_by_one = self.scope == Scope::Line
            && compiler.terminator != b'\n'
            && (syntax == Syntax::Rust
                || (syntax == Syntax::Pcre && compiler.anchors_at_line_feeds));
        let is_whole =
            compiler.extent == Extent::Line && one_by_one && !compiler.anchors_at_line_feeds;
        let is_utf =
            syntax == Syntax::Pcre && compiler.characters == Characters::UnicodeWithoutProperties;
        let mut builder =
            MatcherBuilder::from_bytes(patterns.map(|pattern| match (is_whole, is_utf) {
                (true, _) => [br"\A(?:", pattern, br")\z"].concat().into(),
                (_, true) => [b"(*UTF)", pattern].concat().into(),
                _ => Cow::Borrowed(pattern),
            }));
        builder
            .syntax(match syntax {
                Syntax::Pcre => kleene::Syntax::Pcre,
                Syntax::Basic => kleene::Syntax::PosixBasic,
                Syntax::Extended => kleene::Syntax::PosixExtended,
                _ => kleene::Syntax::Rust,
            })
            .unicode(compiler.characters != Characters::Bytes && !is_utf)
            .case_insensitive(self.ignores_case)
            .whole_word(compiler.extent == Extent::Word)
            .whole_line(compiler.extent == Extent::Line && !is_whole);
        if syntax == Syntax::Fixed {
            builder
                .literal(true)
                .leftmost_longest(compiler.longest_string);
        }
        match self.scope {
            Scope::Input { crlf } => builder
                .multi_line(true)
                .crlf(crlf)
                .dot_matches_new_line(compiler.dot_all)
                .stream_limit(STREAM_LIMIT),
            Scope::Line if one_by_one => builder.multi_line(compiler.anchors_at_line_feeds),
            Scope::Line => builder
                .line_terminator(compiler.terminator)
                .within_lines(true),
        };
        if let Some(limit) = compiler.size_limit {
            builder.size_limit(limit);
        }
        if let Some(limit) = compiler.dfa_size_limit {
            builder.dfa_size_limit(limit);
        }
        let matcher = builder.build_backref()?;
        if syntax == Syntax::Rust && matcher.as_linear().is_none() {
            // The default syntax promises linear time, and this gives the library's reason.
            builder.build()?;
        }
        Ok(Engine {
            matcher,
            keeps_within_lines: self.scope == Scope::Line && !one_by_one && !self.sees_start,
            steps_as_pcre: syntax == Syntax::Pcre,
            whole_characters: compiler.characters != Characters::Bytes,
        })
    }
}
