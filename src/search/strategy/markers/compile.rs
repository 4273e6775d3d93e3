//! A syntax tree as operations on markers, from its last item to its first.
//!
//! The text is ASCII, so a class is its ASCII members and every member is one byte.

use super::machine::{Op, Program, REGISTERS, Register};
use crate::scan::ByteSet;
use crate::syntax::{Assertion, Look, Node, Repeat, Side, Syntax, Test};

/// In instructions: the word of one class, and one operation.
const COST_OF_CLASS: usize = 18;
const COST_OF_OP: usize = 8;

/// A loop is guessed to take this many turns. It takes 64 at most, and loops do not nest.
const TURNS: usize = 3;

/// The classes get the registers below this, and saved markers the others.
const FIRST_SAVED: u8 = 22;

/// The program for a tree, unless its cost exceeds `budget` or it has what markers cannot do.
pub(super) fn compile(root: &Node, syntax: &Syntax, budget: usize) -> Option<Program> {
    let mut compiler = Compiler {
        syntax,
        program: Program {
            classes: Vec::new(),
            ops: Vec::new(),
            cost: 0,
        },
        left: budget,
        free: FIRST_SAVED,
        is_in_loop: false,
    };
    compiler.node(root)?;
    compiler.program.cost = budget - compiler.left;
    Some(compiler.program)
}

/// The length of every match of `node` in ASCII text, if they all have one.
pub(super) fn ascii_length(node: &Node) -> Option<usize> {
    let mut below = node.children().iter().map(ascii_length);
    match node {
        Node::Literal(bytes) => Some(bytes.len()),
        Node::Set(_) => Some(1),
        Node::Repeat(repeat) if repeat.max == Some(repeat.min) => {
            below.next()??.checked_mul(repeat.min as usize)
        }
        Node::Alternate(_) => below.reduce(|a, b| a.filter(|_| a == b))?,
        Node::Repeat(_) | Node::Graph(_) | Node::Irregular(_) => None,
        _ => below.try_fold(0, |sum: usize, next| sum.checked_add(next?)),
    }
}

struct Compiler<'a> {
    syntax: &'a Syntax,
    program: Program,
    /// What is left of the budget. Every node takes some, which also bounds the recursion.
    left: usize,
    /// The first register that holds nothing.
    free: u8,
    is_in_loop: bool,
}

impl Compiler<'_> {
    fn pay(&mut self, cost: usize) -> Option<()> {
        self.left = self.left.checked_sub(cost)?;
        Some(())
    }

    fn emit(&mut self, op: Op) -> Option<()> {
        self.program.ops.push(op);
        self.pay(if self.is_in_loop {
            TURNS * COST_OF_OP
        } else {
            COST_OF_OP
        })
    }

    fn class(&mut self, members: impl Iterator<Item = u8>) -> Option<Register> {
        let table = members.collect::<ByteSet>().tables()[0];
        if table == [0xFF; 16] {
            return Some(Register::TEXT);
        }
        let classes = &mut self.program.classes;
        let known = classes.iter().position(|&class| class == table);
        let number = 1 + known.unwrap_or(classes.len());
        if known.is_none() {
            classes.push(table);
            self.pay(COST_OF_CLASS)?;
        }
        (number < FIRST_SAVED.into()).then_some(Register(number as u8))
    }

    /// The class of a node that is one character.
    fn single(&mut self, node: &Node) -> Option<Register> {
        match node {
            Node::Set(id) => {
                let ranges = self.syntax.set(*id).ascii_ranges();
                self.class(ranges.flat_map(|(first, last)| first as u8..=last as u8))
            }
            Node::Literal(bytes) if bytes.len() == 1 => self.class(bytes.iter().copied()),
            Node::Group(_, body) => self.single(body),
            _ => None,
        }
    }

    /// Saves the markers in a register that `then` may use.
    fn saving(&mut self, then: impl FnOnce(&mut Self, Register) -> Option<()>) -> Option<()> {
        let register = Register(self.free);
        (usize::from(self.free) < REGISTERS).then_some(())?;
        self.emit(Op::Save(register))?;
        self.free += 1;
        then(self, register)?;
        self.free -= 1;
        Some(())
    }

    /// The union of what `branch` makes of the markers for each of `nodes`.
    fn any_of(&mut self, nodes: &[Node], branch: fn(&mut Self, &Node) -> Option<()>) -> Option<()> {
        let (first, others) = nodes.split_first()?;
        self.saving(|this, before| {
            branch(this, first)?;
            others.iter().try_for_each(|node| {
                this.saving(|this, so_far| {
                    this.emit(Op::Load(before))?;
                    branch(this, node)?;
                    this.emit(Op::Add(so_far))
                })
            })
        })
    }

    fn node(&mut self, node: &Node) -> Option<()> {
        self.pay(1)?;
        match node {
            Node::Empty => Some(()),
            Node::Literal(bytes) => bytes.iter().rev().try_for_each(|&byte| {
                let class = self.class([byte].into_iter())?;
                self.emit(Op::One(class))
            }),
            Node::Set(_) => self
                .single(node)
                .and_then(|class| self.emit(Op::One(class))),
            Node::Assert(assertion) => self.assertion(*assertion),
            Node::Repeat(repeat) => self.repeat(repeat),
            Node::Group(_, body) => self.node(body),
            Node::Concat(nodes) => nodes.iter().rev().try_for_each(|node| self.node(node)),
            Node::Alternate(nodes) => self.any_of(nodes, Self::node),
            Node::Graph(_) | Node::Irregular(_) => None,
        }
    }

    fn repeat(&mut self, Repeat { min, max, body, .. }: &Repeat) -> Option<()> {
        // With markers everywhere, further turns would add none.
        let more = match self.program.ops.last() {
            None | Some(Op::Everywhere) => Some(0),
            Some(_) => max.map(|max| max - min),
        };
        if let Some(class) = self.single(body) {
            // No text is long enough to tell a larger count from none, or from 64.
            let (more, min) = (more.filter(|&more| more < 63), (*min).min(64) as u8);
            let sure = if more.is_none() {
                min.saturating_sub(1)
            } else {
                min
            };
            if sure > 0 {
                self.emit(Op::Times(class, sure))?;
                self.pay(3 * usize::from(sure))?;
            }
            return match more {
                Some(0) => Some(()),
                Some(more) => self
                    .pay(2 * COST_OF_OP)
                    .and(self.emit(Op::UpTo(class, more as u8))),
                None if min > 0 => self.emit(Op::Plus(class)),
                None => self.emit(Op::Star(class)),
            };
        }
        (0..*min).try_for_each(|_| self.node(body))?;
        if let Some(more) = more {
            return (0..more).try_for_each(|_| {
                self.saving(|this, before| this.node(body).and(this.emit(Op::Add(before))))
            });
        }
        (!self.is_in_loop).then_some(())?;
        self.saving(|this, all| {
            let first = this.program.ops.len();
            this.is_in_loop = true;
            this.node(body)?;
            this.emit(Op::Repeat(
                all,
                (this.program.ops.len() + 1 - first).try_into().ok()?,
            ))?;
            this.is_in_loop = false;
            Some(())
        })
    }

    fn assertion(&mut self, Assertion { test, negated }: Assertion) -> Option<()> {
        let around = match test {
            Test::Look(look) if negated => {
                return self
                    .saving(|this, before| this.look(look).and(this.emit(Op::Unless(before))));
            }
            Test::Look(look) => return self.look(look),
            Test::Around(id) => self.syntax.around(id),
        };
        if let Some(class) = self.single(&around.body) {
            return self.emit(match (around.side, negated) {
                (Side::Ahead, false) => Op::Keep(class),
                (Side::Ahead, true) => Op::Drop(class),
                (Side::Behind, false) => Op::KeepAfter(class),
                (Side::Behind, true) => Op::DropAfter(class),
            });
        }
        self.saving(|this, before| {
            this.emit(Op::Everywhere)?;
            match around.side {
                Side::Ahead => this.node(&around.body)?,
                Side::Behind => this.ends(&around.body)?,
            }
            this.emit(if negated {
                Op::Unless(before)
            } else {
                Op::Keep(before)
            })
        })
    }

    /// From markers everywhere to the ends of the matches of a look-behind, whose branches must each have one length.
    fn ends(&mut self, body: &Node) -> Option<()> {
        if let Node::Alternate(nodes) = body {
            return self.any_of(nodes, Self::ends);
        }
        self.node(body)?;
        self.emit(Op::Forward(
            ascii_length(body).filter(|&length| length < 64)? as u8,
        ))
    }

    fn look(&mut self, look: Look) -> Option<()> {
        use Look::*;
        let terminator = self.syntax.line_terminator;
        let class = match look {
            Start | End => Register::TEXT,
            StartLF | EndLF => self.class((0..0x80).filter(|&byte| byte != terminator))?,
            StartCRLF | EndCRLF => return None,
            _ => self.class((0..0x80).filter(|&byte| regex_syntax::is_word_byte(byte)))?,
        };
        match look {
            Start | StartLF | WordStartHalfAscii | WordStartHalfUnicode => {
                self.emit(Op::DropAfter(class))
            }
            End | EndLF | WordEndHalfAscii | WordEndHalfUnicode => self.emit(Op::Drop(class)),
            WordStartAscii | WordStartUnicode => self
                .emit(Op::Keep(class))
                .and(self.emit(Op::DropAfter(class))),
            WordEndAscii | WordEndUnicode => self
                .emit(Op::Drop(class))
                .and(self.emit(Op::KeepAfter(class))),
            WordAscii | WordUnicode => self.emit(Op::KeepEdges(class)),
            WordAsciiNegate | WordUnicodeNegate => self.saving(|this, before| {
                this.emit(Op::KeepEdges(class))
                    .and(this.emit(Op::Unless(before)))
            }),
            StartCRLF | EndCRLF => None,
        }
    }
}
