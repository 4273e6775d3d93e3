//! Abstract syntax to tree: applies the flags, numbers the groups and resolves the classes.

use foldhash::HashMap;
use regex_syntax::ast::{self, Ast, GroupKind, RepetitionKind, RepetitionRange};
use regex_syntax::hir::ErrorKind;

use super::build::{self, Builder, Sequence};
use super::config::Flags;
use super::fault::{Fault, place};
use super::read::{Opener, Reader};
use super::{Config, Node, Pattern, Repeat, class, plain};

/// The node of each class met so far, by its text and the flags on it.
type Classes<'p> = HashMap<(&'p str, Flags), Node>;

/// The names of a pattern's groups, from number 1 on.
type Names = Vec<Option<Box<str>>>;

/// What the patterns of one list share while they are translated.
pub(super) struct Translator<'p> {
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

    pub fn pattern(&mut self, text: &'p str, builder: &mut Builder) -> Result<Pattern, Fault> {
        let (root, names) = match plain::parse(text, builder, &mut self.scratch) {
            Some(root) => (root, Vec::new()),
            None => self.parse(text, builder)?,
        };
        let explicit = if names.is_empty() {
            Some(0)
        } else {
            static_groups(&root)
        };
        Ok(Pattern {
            root,
            groups: names.into(),
            static_groups: explicit.map(|count| count + 1),
        })
    }

    /// The tree and the names of its groups, by way of the parser.
    pub fn parse(&mut self, text: &'p str, builder: &mut Builder) -> Result<(Node, Names), Fault> {
        let (ast, openers) = self.reader.read(text)?;
        let mut walk = Walk {
            text,
            openers: &openers,
            classes: &mut self.classes,
            flags: Flags::new(builder.config),
            builder,
            names: Vec::new(),
            in_look_around: false,
        };
        Ok((walk.node(&ast)?, walk.names))
    }
}

/// How many groups take part in every match of `node`, if that is fixed.
fn static_groups(node: &Node) -> Option<u32> {
    match node {
        Node::Group(_, body) => Some(1 + static_groups(body)?),
        Node::Repeat(repeat) => {
            static_groups(&repeat.body).filter(|&count| count == 0 || repeat.min > 0)
        }
        Node::Alternate(branches) => {
            let mut counts = branches.iter().map(static_groups);
            let first = counts.next()?;
            first.filter(|_| counts.all(|count| count == first))
        }
        _ => node.children().iter().map(static_groups).sum(),
    }
}

/// One pattern's translation, from left to right. The reader has bounded the depth of recursion.
struct Walk<'a, 'p, 'c> {
    text: &'p str,
    openers: &'a [Opener],
    classes: &'a mut Classes<'p>,
    builder: &'a mut Builder<'c>,
    flags: Flags,
    names: Names,
    in_look_around: bool,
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
                let mut buffer = [0; 4];
                let text = literal.c.encode_utf8(&mut buffer);
                self.builder.push_text(sequence, text, self.flags);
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
        self.builder.sets.charge(0, ast.span())?;
        self.classes.insert(key, node.clone());
        Ok(node)
    }

    fn alternation(&mut self, alternation: &ast::Alternation) -> Result<Node, Fault> {
        let mut branches = Vec::with_capacity(alternation.asts.len());
        for ast in &alternation.asts {
            branches.push(self.node(ast)?);
        }
        let node = self.builder.alternate(branches);
        self.builder.sets.charge(0, &alternation.span)?;
        Ok(node)
    }

    fn repetition(&mut self, repetition: &ast::Repetition) -> Result<Node, Fault> {
        let (min, max) = match repetition.op.kind {
            RepetitionKind::ZeroOrOne => (0, Some(1)),
            RepetitionKind::ZeroOrMore => (0, None),
            RepetitionKind::OneOrMore => (1, None),
            RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
            RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
            RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
        };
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
        let start = group.span.start.offset;
        let node = match &group.kind {
            GroupKind::CaptureIndex(index) => self.capture(group, *index, None),
            GroupKind::CaptureName { name, .. } => {
                self.capture(group, name.index, Some(&name.name))
            }
            GroupKind::NonCapturing(flags) => {
                match self.openers.binary_search_by_key(&start, |open| open.group) {
                    Ok(found) => self.look_around(group, self.openers[found]),
                    Err(_) => {
                        self.flags.apply(flags);
                        self.node(&group.ast)
                    }
                }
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
        if self.in_look_around {
            return Err(Fault::new(
                place(&group.span),
                "a group inside a look-around cannot capture, because a look-around finds only \
                 whether it matches, not where; write (?:...) instead",
            ));
        }
        self.names.resize(index as usize - 1, None);
        self.names.push(name.map(Box::from));
        Ok(Node::Group(index, Box::new(self.node(&group.ast)?)))
    }

    fn look_around(&mut self, group: &ast::Group, opener: Opener) -> Result<Node, Fault> {
        let outer = std::mem::replace(&mut self.in_look_around, true);
        let body = self.node(&group.ast)?;
        self.in_look_around = outer;
        let node = self.builder.look_around(opener.side, opener.negated, body);
        self.builder.sets.charge(0, &group.span)?;
        Ok(node)
    }
}
