//! The default dialect. This file takes `regex-syntax`'s abstract syntax to a tree: it applies the
//! flags, numbers the groups and resolves the classes.

mod class;
mod extended;
pub(in crate::syntax) mod plain;
mod read;
mod token;

use foldhash::HashMap;
use regex_syntax::ast::{self, Ast, GroupKind, RepetitionKind, RepetitionRange};
use regex_syntax::hir::ErrorKind;

use super::{Names, Parsed};
use crate::syntax::build::{self, Builder, Sequence};
use crate::syntax::config::Flags;
use crate::syntax::fault::{Fault, place};
use crate::syntax::{Config, Node, Repeat};
use read::Reader;

/// The node of each class met so far, by its text and the flags on it.
type Classes<'p> = HashMap<(&'p str, Flags), Node>;

/// What the patterns of one list share while they are translated.
pub(in crate::syntax) struct Translator<'p> {
    reader: Reader,
    classes: Classes<'p>,
    scratch: Sequence,
}

impl<'p> Translator<'p> {
    pub fn new(config: &Config) -> Translator<'p> {
        Translator {
            reader: Reader::new(config),
            classes: Classes::default(),
            scratch: Sequence::default(),
        }
    }

    pub(super) fn pattern(
        &mut self,
        text: &'p [u8],
        builder: &mut Builder,
    ) -> Result<Parsed, Fault> {
        if let Ok(text) = str::from_utf8(text) {
            if let Some(root) = plain::parse(text, builder, &mut self.scratch) {
                return Ok(Parsed::plain(root));
            }
            if let Some(parsed) = self.parse(text, builder)? {
                return Ok(parsed);
            }
        }
        self.parse_extended(text, builder)
    }

    /// The pattern by way of the parser, unless that stops at one of our additions.
    pub fn parse(&mut self, text: &'p str, builder: &mut Builder) -> Result<Option<Parsed>, Fault> {
        let Some(ast) = self.reader.pattern(text)? else {
            return Ok(None);
        };
        let mut walk = Walk {
            text,
            classes: &mut self.classes,
            flags: Flags::new(builder.config),
            builder,
            names: Vec::new(),
        };
        Ok(Some(Parsed {
            root: walk.node(&ast)?,
            names: walk.names,
            references: Vec::new(),
        }))
    }
}

fn counts(kind: &RepetitionKind) -> (u32, Option<u32>) {
    match *kind {
        RepetitionKind::ZeroOrOne => (0, Some(1)),
        RepetitionKind::ZeroOrMore => (0, None),
        RepetitionKind::OneOrMore => (1, None),
        RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
        RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
        RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
    }
}

/// One pattern's translation, from left to right. The reader has bounded the depth of recursion.
struct Walk<'a, 'p, 'c> {
    text: &'p str,
    classes: &'a mut Classes<'p>,
    builder: &'a mut Builder<'c>,
    flags: Flags,
    names: Names,
}

impl Walk<'_, '_, '_> {
    fn node(&mut self, ast: &Ast) -> Result<Node, Fault> {
        match ast {
            Ast::Empty(_) => Ok(Node::Empty),
            Ast::Flags(set) => {
                self.flags.apply(&set.flags);
                Ok(Node::Empty)
            }
            Ast::Literal(_) => self.concat(std::slice::from_ref(ast)),
            Ast::Concat(concat) => self.concat(&concat.asts),
            Ast::Assertion(assertion) => Ok(self.builder.assertion(&assertion.kind, self.flags)),
            Ast::Dot(_) | Ast::ClassPerl(_) | Ast::ClassUnicode(_) | Ast::ClassBracketed(_) => {
                self.class(ast)
            }
            Ast::Repetition(repetition) => self.repetition(repetition),
            Ast::Group(group) => self.group(group),
            Ast::Alternation(alternation) => self.alternation(alternation),
        }
    }

    fn concat(&mut self, asts: &[Ast]) -> Result<Node, Fault> {
        let mut sequence = Sequence::default();
        for ast in asts {
            match ast {
                Ast::Literal(literal) => self.literal(literal, &mut sequence)?,
                _ => sequence.push(self.node(ast)?),
            }
        }
        Ok(sequence.take())
    }

    fn literal(&mut self, literal: &ast::Literal, sequence: &mut Sequence) -> Result<(), Fault> {
        match literal.byte() {
            Some(byte) if !self.flags.unicode && !byte.is_ascii() => {
                if self.builder.config.utf8 {
                    return Err(Fault::new(place(&literal.span), ErrorKind::InvalidUtf8));
                }
                self.builder.push_bytes(sequence, &[byte]);
            }
            _ => {
                self.builder
                    .push_char(sequence, literal.c, self.flags.fold());
            }
        }
        Ok(())
    }

    fn class(&mut self, ast: &Ast) -> Result<Node, Fault> {
        let key = (&self.text[place(ast.span())], self.flags);
        if let Some(node) = self.classes.get(&key) {
            return Ok(node.clone());
        }
        let members = class::members(ast, self.flags, self.builder.config, &mut self.builder.sets)?;
        let node = self.builder.class(members);
        self.builder.sets.charge(0, place(ast.span()))?;
        self.classes.insert(key, node.clone());
        Ok(node)
    }

    fn alternation(&mut self, alternation: &ast::Alternation) -> Result<Node, Fault> {
        let mut branches = Vec::with_capacity(alternation.asts.len());
        for ast in &alternation.asts {
            branches.push(self.node(ast)?);
        }
        let node = self.builder.alternate(branches);
        self.builder.sets.charge(0, place(&alternation.span))?;
        Ok(node)
    }

    fn repetition(&mut self, repetition: &ast::Repetition) -> Result<Node, Fault> {
        let (min, max) = counts(&repetition.op.kind);
        let groups_before = self.names.len();
        let body = self.node(&repetition.ast)?;
        if max == Some(0) {
            // As in the regex crate, these groups lose their names, and count only if one follows.
            self.names.truncate(groups_before);
        }
        Ok(build::repeat(Repeat {
            min,
            max,
            greedy: repetition.greedy != self.flags.swap_greed,
            body,
        }))
    }

    fn group(&mut self, group: &ast::Group) -> Result<Node, Fault> {
        let outer = self.flags;
        let node = match &group.kind {
            GroupKind::CaptureIndex(index) => self.capture(group, *index, None),
            GroupKind::CaptureName { name, .. } => {
                self.capture(group, name.index, Some(&name.name))
            }
            GroupKind::NonCapturing(flags) => {
                self.flags.apply(flags);
                self.node(&group.ast)
            }
        };
        self.flags = outer;
        node
    }

    fn capture(
        &mut self,
        group: &ast::Group,
        index: u32,
        name: Option<&str>,
    ) -> Result<Node, Fault> {
        self.names.resize(index as usize - 1, None);
        self.names.push(name.map(Box::from));
        Ok(Node::Group(index, Box::new(self.node(&group.ast)?)))
    }
}
