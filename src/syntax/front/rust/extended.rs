//! The default dialect's patterns that the `regex` crate refuses: those with look-around, atomic
//! groups, conditionals, back-references and the added escapes.
//!
//! The structure is read here. Each class, escape, count, name and list of flags still goes to
//! `regex-syntax`, so it means what it does in any other pattern. Two things have no meaning in
//! `regex` to keep here, and are read as in PCRE: `x++` is possessive, and `(?R)` is recursion.

use std::ops::Range;

use regex_syntax::ast::{Ast, GroupKind};

use super::read::OCTAL;
use super::token::{respell_escape, skip_braces, skip_class, skip_escape, skip_space};
use super::{Classes, Translator, Walk, counts};
use crate::syntax::build::Builder;
use crate::syntax::fault::Fault;
use crate::syntax::front::assembler::{Assembler, Enclosure, Greed};
use crate::syntax::front::members::{Item, LINE_BREAKS};
use crate::syntax::front::scanner::Scanner;
use crate::syntax::front::{Parsed, Refused};

impl<'p> Translator<'p> {
    pub fn parse_extended(
        &mut self,
        text: &'p [u8],
        builder: &mut Builder,
    ) -> Result<Parsed, Fault> {
        let tree = Assembler::new(builder);
        let mut parser = Parser {
            text: Scanner::new(text, tree.encoding),
            tree,
            shared: self,
        };
        loop {
            parser.skip_ignored()?;
            match parser.text.peek() {
                Some(byte) => parser.item(byte)?,
                None => return parser.tree.finish(),
            }
        }
    }
}

struct Parser<'t, 'p, 'b, 'c> {
    text: Scanner<'p>,
    tree: Assembler<'b, 'c>,
    shared: &'t mut Translator<'p>,
}

impl<'p> Parser<'_, 'p, '_, '_> {
    fn skip_ignored(&mut self) -> Result<(), Fault> {
        loop {
            skip_space(&mut self.text, self.tree.flags);
            let at = self.text.at;
            if !self.text.eat("(?#") {
                return Ok(());
            }
            let unclosed = || Fault::new(at..at + 3, "unclosed comment");
            self.text.until(b")").ok_or_else(unclosed)?;
        }
    }

    fn item(&mut self, byte: u8) -> Result<(), Fault> {
        let at = self.text.at;
        if !br"\()|.^$*+?{".contains(&byte) {
            if byte == b'[' {
                let spelling = skip_class(&mut self.text, self.tree.flags);
                return self.atom(at, spelling.as_deref());
            }
            if let Some(unit) = self.text.next() {
                self.tree.literal(unit);
            }
            return Ok(());
        }
        self.text.at += 1;
        match byte {
            b'\\' => self.escape(at)?,
            b'(' => self.group(at)?,
            b')' => self.tree.close(at..at + 1)?,
            b'|' => self.tree.bar(),
            b'*' => self.repeat((0, None), at)?,
            b'+' => self.repeat((1, None), at)?,
            b'?' => self.repeat((0, Some(1)), at)?,
            b'{' => self.counted_repeat(at)?,
            _ => self.atom(at, None)?,
        }
        Ok(())
    }

    /// The text from `at` to here.
    fn token(&self, at: usize) -> Result<&'p str, Fault> {
        as_text(
            &self.text.from(at)[..self.text.at - at],
            self.text.since(at),
        )
    }

    /// Parses the text from `at` to here, with `before` and `after` to make a pattern of it.
    fn complete(&mut self, before: &str, at: usize, after: &str) -> Result<Ast, Fault> {
        let pattern = [before, self.token(at)?, after].concat();
        let back = |offset: usize| at + offset.saturating_sub(before.len());
        (self
            .shared
            .reader
            .token(&pattern, self.tree.flags.ignore_whitespace))
        .map_err(|fault| fault.moved(|place| back(place.start)..back(place.end)))
    }

    /// Adds the class, literal or assertion that runs from `at` to here, or its other `spelling`.
    fn atom(&mut self, at: usize, spelling: Option<&[u8]>) -> Result<(), Fault> {
        fn walk<'t>(
            text: &'t str,
            ast: &Ast,
            classes: &mut Classes<'t>,
            tree: &mut Assembler,
        ) -> Result<(), Fault> {
            let mut walk = Walk {
                text,
                classes,
                builder: tree.builder,
                flags: tree.flags,
                names: Vec::new(),
            };
            walk.node(ast).map(|node| tree.atom(node))
        }
        let Some(spelling) = spelling else {
            let (text, ast) = (self.token(at)?, self.complete("", at, "")?);
            return walk(text, &ast, &mut self.shared.classes, &mut self.tree)
                .map_err(|fault| fault.moved(|place| at + place.start..at + place.end));
        };
        let text = as_text(spelling, self.text.since(at))?;
        (self
            .shared
            .reader
            .token(text, self.tree.flags.ignore_whitespace))
        .and_then(|ast| walk(text, &ast, &mut Classes::default(), &mut self.tree))
        .map_err(|fault| fault.moved(|_| self.text.since(at)))
    }

    fn counted_repeat(&mut self, at: usize) -> Result<(), Fault> {
        skip_braces(&mut self.text, self.tree.flags);
        let Ast::Repetition(repetition) = &self.complete("a", at, "")? else {
            unreachable!("braces after a letter are a repeat, or a mistake");
        };
        skip_space(&mut self.text, self.tree.flags);
        self.repeat(counts(&repetition.op.kind), at)
    }

    fn repeat(&mut self, counts: (u32, Option<u32>), at: usize) -> Result<(), Fault> {
        let place = self.text.since(at);
        if self.text.eat("?") {
            return self.tree.repeat(counts, Greed::Lazy, place);
        }
        self.skip_ignored()?;
        let greed = if self.text.eat("+") {
            Greed::Possessive
        } else {
            Greed::Greedy
        };
        self.tree.repeat(counts, greed, place)
    }

    fn escape(&mut self, at: usize) -> Result<(), Fault> {
        let flags = self.tree.flags;
        if let Some(refused) = Refused::opened_by(self.text.from(at)) {
            return Err(refused.fault(at..at + 3));
        }
        if let Some(spelling) = respell_escape(&mut self.text, flags) {
            return self.atom(at, Some(spelling.as_bytes()));
        }
        let node = match self.text.byte() {
            Some(b'G') => self.tree.builder.search_start(),
            Some(b'K') => self.tree.keep(at..at + 2)?,
            Some(b'Z') => {
                let cause =
                    r"\Z differs between engines; write \z for Python's, or (?=\n?\z) for PCRE's";
                return self.text.fail(at, cause);
            }
            Some(b'Q') => {
                while !self.text.eat(r"\E")
                    && let Some(unit) = self.text.next()
                {
                    self.tree.literal(unit);
                }
                return Ok(());
            }
            Some(b'R') => {
                let breaks = Item::named(if flags.unicode {
                    LINE_BREAKS
                } else {
                    r"[\n\v\f]"
                });
                let others = self
                    .tree
                    .members(vec![breaks], false, None, &(at..at + 2))?;
                self.tree.builder.line_break(others)
            }
            Some(b'g' | b'k') => {
                let group = self.reference(at)?;
                return self.tree.backreference(&[group], self.text.since(at));
            }
            Some(first @ b'0'..=b'9') if !self.tree.builder.config.octal => {
                self.text.at = at + 1;
                let group = self.text.decimal().unwrap_or(0);
                if first == b'0' || group > 9 && group as usize > self.tree.names.len() {
                    return self.text.fail(at, OCTAL);
                }
                return self.tree.backreference(&[group], self.text.since(at));
            }
            _ => {
                self.text.at = at + 1;
                skip_escape(&mut self.text, flags);
                return self.atom(at, None);
            }
        };
        self.tree.atom(node);
        Ok(())
    }

    /// Reads a group's number, or its name or number in brackets of any kind.
    fn reference(&mut self, at: usize) -> Result<u32, Fault> {
        let brackets = [("<", b">"), ("{", b"}"), ("'", b"'")];
        let written = match brackets.iter().find(|pair| self.text.eat(pair.0)) {
            Some((_, closer)) => self.text.until(*closer),
            None => Some(self.text.run(|byte| byte == b'-' || byte.is_ascii_digit())),
        };
        self.group_named(written, at)
    }

    /// The group with this number, or the earlier one with this name. `-1` is the last one opened.
    fn group_named(&mut self, written: Option<&[u8]>, at: usize) -> Result<u32, Fault> {
        let written = written
            .and_then(|name| str::from_utf8(name).ok())
            .unwrap_or_default();
        let group = match written.parse::<i32>() {
            Ok(back @ ..0) => (self.tree.names.len() as u32 + 1).checked_add_signed(back),
            Ok(number) => number.try_into().ok().filter(|_| !written.starts_with('+')),
            Err(_) => self.tree.numbers.get(written).map(|groups| groups[0]),
        };
        let place = self.text.since(at);
        let group =
            (group.filter(|&group| group > 0)).ok_or_else(|| Fault::no_such_group(place))?;
        self.tree.mention(group, self.text.since(at));
        Ok(group)
    }

    fn group(&mut self, at: usize) -> Result<(), Fault> {
        if let Some(refused) = Refused::opened_by(self.text.from(at)) {
            return Err(refused.fault(at..at + 3));
        }
        let text = &mut self.text;
        skip_space(text, self.tree.flags);
        let enclosure = if !text.eat("?") {
            return self.tree.open_capture(None, at..at + 1);
        } else if text.eat(":") {
            Enclosure::Plain
        } else if text.eat(">") {
            Enclosure::Atomic
        } else if let Some((side, negated)) = text.look_around() {
            Enclosure::Around(side, negated)
        } else if text.eat("P=") {
            let name = text.until(b")");
            let group = self.group_named(name, at)?;
            return self.tree.backreference(&[group], self.text.since(at));
        } else if text.sees("(") {
            self.condition(at)?
        } else {
            return self.name_or_flags(at);
        };
        self.tree.open(enclosure, self.text.since(at))
    }

    fn condition(&mut self, at: usize) -> Result<Enclosure, Fault> {
        let mut ahead = self.text.clone();
        if ahead.eat("(?") && ahead.look_around().is_some() {
            return Ok(Enclosure::IfAssertion);
        }
        self.text.at += 1;
        let name = self.text.until(b")").map(|written| match written {
            [b'<', name @ .., b'>'] | [b'\'', name @ .., b'\''] | name => name,
        });
        Ok(Enclosure::IfMatched(vec![self.group_named(name, at)?]))
    }

    fn name_or_flags(&mut self, at: usize) -> Result<(), Fault> {
        let is_named = self.text.sees("<") || self.text.sees("P<");
        let closers: &[u8] = if is_named { b">" } else { b":)" };
        self.text.run(|byte| !closers.contains(&byte));
        let is_open = matches!(self.text.byte(), Some(b'>' | b':'));
        let opener = self.text.since(at);
        match &self.complete("", at, if is_open { ")" } else { "" })? {
            Ast::Flags(set) => {
                self.tree.settle();
                self.tree.flags.apply(&set.flags);
            }
            Ast::Group(group) => match &group.kind {
                GroupKind::NonCapturing(flags) => {
                    self.tree.open(Enclosure::Plain, opener)?;
                    self.tree.flags.apply(flags);
                }
                GroupKind::CaptureName { name, .. }
                    if !self.tree.numbers.contains_key(&*name.name) =>
                {
                    self.tree.open_capture(Some(&name.name), opener)?;
                }
                _ => return self.text.fail(at, "duplicate capture group name"),
            },
            _ => unreachable!("a parenthesis opens flags or a group"),
        }
        Ok(())
    }
}

fn as_text(token: &[u8], place: Range<usize>) -> Result<&str, Fault> {
    let cause = r"this is not UTF-8; write a byte as (?-u:\xFF)";
    str::from_utf8(token).map_err(|_| Fault::new(place, cause))
}
