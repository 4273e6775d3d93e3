//! POSIX's basic and extended patterns, with GNU's extensions, as GNU grep reads them.
//!
//! With Unicode on, classes are those of a UTF-8 locale, and otherwise those of the C locale.

mod bracket;

use regex_syntax::ast::AssertionKind;

use super::Parsed;
use super::assembler::{Assembler, Greed};
use super::members::Item;
use super::scanner::{Scanner, Unit};
use crate::syntax::build::Builder;
use crate::syntax::fault::Fault;
use crate::syntax::{Dialect, Node, Word};

/// The largest count in `{m,n}`: `RE_DUP_MAX` on GNU systems.
const MAX_COUNT: u32 = 32_767;

pub(super) fn parse(text: &[u8], builder: &mut Builder) -> Result<Parsed, Fault> {
    let basic = builder.config.dialect == Dialect::PosixBasic;
    let tree = Assembler::new(builder);
    let mut parser = Parser {
        text: Scanner::new(text, tree.encoding),
        tree,
        basic,
        is_leading: true,
    };
    while parser.text.peek().is_some() {
        parser.item()?;
    }
    parser.tree.finish()
}

struct Parser<'p, 'b, 'c> {
    text: Scanner<'p>,
    tree: Assembler<'b, 'c>,
    basic: bool,
    /// The branch has nothing but assertions so far.
    is_leading: bool,
}

impl Parser<'_, '_, '_> {
    fn item(&mut self) -> Result<(), Fault> {
        let at = self.text.at;
        let was_leading = std::mem::take(&mut self.is_leading);
        let escaped = self.text.eat("\\");
        let Some(unit) = self.text.next() else {
            let cause = r"the pattern ends with a backslash; write \\ to match one";
            return self.text.fail(at, cause);
        };
        let place = self.text.since(at);
        let byte = match unit {
            Unit::Point(point @ 0..0x80) => point as u8,
            _ => 0,
        };
        let assertion = match (escaped, byte) {
            (_, b'(' | b')' | b'|' | b'{' | b'+' | b'?') if escaped == self.basic => {
                return self.operator(byte, at, was_leading);
            }
            (false, b'*') => return self.operator(byte, at, was_leading),
            (false, b'.') => return self.tree.dot(self.tree.flags.dot_matches_new_line, place),
            (false, b'[') => {
                let (items, negated) = bracket::read(&mut self.text, at, self.tree.flags)?;
                return self.tree.class(items, negated, self.text.since(at));
            }
            (true, b'1'..=b'9') => return self.backreference(u32::from(byte - b'0'), at),
            (true, b'w' | b'W' | b's' | b'S') => {
                let item = match (byte.to_ascii_lowercase(), self.tree.flags.unicode) {
                    (b'w', true) => Item::Word(Word::Posix),
                    (b'w', false) => Item::named("[[:word:]]"),
                    (_, true) => Item::named(bracket::UNICODE_SPACE),
                    (_, false) => Item::named("[[:space:]]"),
                };
                return self
                    .tree
                    .class(vec![item], byte.is_ascii_uppercase(), place);
            }
            (false, b'^') if !self.basic || self.tree.is_at_branch_start() => {
                AssertionKind::StartLine
            }
            (false, b'$') if !self.basic || self.is_at_basic_branch_end() => AssertionKind::EndLine,
            (true, b'`') => AssertionKind::StartText,
            (true, b'\'') => AssertionKind::EndText,
            (true, b'b') => AssertionKind::WordBoundary,
            (true, b'B') => AssertionKind::NotWordBoundary,
            (true, b'<') => AssertionKind::WordBoundaryStart,
            (true, b'>') => AssertionKind::WordBoundaryEnd,
            _ => {
                self.tree.literal(unit);
                return Ok(());
            }
        };
        let node = self.tree.builder.assertion(&assertion, self.tree.flags);
        self.tree.atom(node);
        self.is_leading = was_leading;
        Ok(())
    }

    fn operator(&mut self, operator: u8, at: usize, was_leading: bool) -> Result<(), Fault> {
        let place = self.text.since(at);
        let counts = match operator {
            b'(' => {
                self.is_leading = true;
                return self.tree.open_capture(None, place);
            }
            b'|' => {
                self.is_leading = true;
                self.tree.bar();
                return Ok(());
            }
            b')' if self.basic || self.tree.enclosures().next().is_some() => {
                return self.tree.close(place);
            }
            b')' => None,
            _ if self.basic && was_leading => None,
            b'*' => Some((0, None)),
            b'+' => Some((1, None)),
            b'?' => Some((0, Some(1))),
            _ => self.interval(at)?,
        };
        let Some(counts) = counts else {
            self.tree.literal(operator.into());
            return Ok(());
        };
        if !self.tree.has_operand() {
            self.tree.atom(Node::Empty);
        }
        self.tree.repeat(counts, Greed::Greedy, self.text.since(at))
    }

    /// Reads what follows a `{`. In the extended grammar, one that starts no interval is literal.
    fn interval(&mut self, at: usize) -> Result<Option<(u32, Option<u32>)>, Fault> {
        let mut ahead = self.text.clone();
        let min = ahead.decimal();
        let ranged = ahead.eat(",");
        let max = if ranged { ahead.decimal() } else { min };
        let closed = ahead.eat(if self.basic { r"\}" } else { "}" });
        if !closed && !self.basic && !ahead.sees(",") {
            return Ok(None);
        }
        let empty = min.is_none() && !ranged;
        let min = min.unwrap_or(0);
        if !closed || empty || max.is_some_and(|max| max < min) {
            let cause = "a repeat count is {n}, {n,}, {,m} or {n,m}, with n at most m";
            return ahead.fail(at, cause);
        }
        if max.unwrap_or(min) > MAX_COUNT {
            return ahead.fail(at, format_args!("a repeat count is at most {MAX_COUNT}"));
        }
        self.text = ahead;
        Ok(Some((min, max)))
    }

    fn backreference(&mut self, group: u32, at: usize) -> Result<(), Fault> {
        if group as usize > self.tree.names.len() || self.tree.is_open(group) {
            let cause = "invalid back-reference: its group must be closed before it";
            return self.text.fail(at, cause);
        }
        self.tree.backreference(&[group], self.text.since(at))
    }

    fn is_at_basic_branch_end(&self) -> bool {
        self.text.peek().is_none() || self.text.sees(r"\)") || self.text.sees(r"\|")
    }
}
