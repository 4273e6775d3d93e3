//! Syntax tree to operations. Guards are added afterwards.

mod repeat;
mod scope;

use foldhash::HashMap;
use regex_syntax::hir::{ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange};

use super::class::Class;
use super::guard::Guard;
use super::program::{Literal, Op, OpId, Program, Register};
use crate::Error;
use crate::syntax::{
    Assertion, Irregular, Lengths, Node, PatternId, Set, SetId, Side, Syntax, Test,
};

/// An operation, with its share of the steps and the guards.
const BYTES_PER_OP: usize = 256;

const TOO_TANGLED: &str = "a pattern that needs the backtracker may nest 19 loops that can match \
    nothing, have 12 choices that prefer to match nothing in one such loop, and test 12 groups in \
    conditionals; simplify it, or split it into several patterns";

/// Operations are numbered in 32 bits, and so are the bytes of their guards.
const MOST_OPS: usize = 1 << 22;

/// The most branches of one `Switch`: the lanes of a guard.
const WIDEST_SWITCH: usize = 8;

/// Each group that a conditional tests can double the memo.
const MOST_TESTED_GROUPS: usize = 12;

/// A target that is not known yet.
const LATER: OpId = OpId(u32::MAX);

pub(super) struct Compiler<'a> {
    syntax: &'a Syntax,
    program: &'a mut Program,
    /// How many more operations and nodes may be handled.
    room: usize,
    classes: Vec<Option<Class>>,
    /// No literal grows across this place, since something jumps to it.
    label: usize,
    /// The groups of this pattern that are referred to, each with the first of its three registers.
    referred: HashMap<u32, Register>,
    place: Place,
    /// The two registers of the loops at each depth.
    loop_registers: Vec<[Register; 2]>,
    /// How many registers for choices the outermost loop has used.
    choices: u32,
}

/// What encloses the node that is being compiled.
#[derive(Clone, Copy)]
struct Place {
    /// Every match passes through here once.
    certain: bool,
    /// The direction of reading.
    side: Side,
    /// How far back the enclosing look-behinds can move.
    behind: usize,
    /// Inside a look-around that asks only whether its body matches.
    unordered: bool,
    /// How many loops whose body can match nothing.
    loops: usize,
    /// One of those has the regex crate's rule, and lies in the same scope.
    visits_once: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(syntax: &'a Syntax, program: &'a mut Program, size_limit: usize) -> Compiler<'a> {
        Compiler {
            syntax,
            program,
            room: 2 * (size_limit / BYTES_PER_OP).min(MOST_OPS),
            classes: vec![None; syntax.sets.len()],
            label: 0,
            referred: HashMap::default(),
            place: Place {
                certain: true,
                side: Side::Ahead,
                behind: 0,
                unordered: false,
                loops: 0,
                visits_once: false,
            },
            loop_registers: Vec::new(),
            choices: 0,
        }
    }

    /// The error is for a graph, for a program over `size_limit`, or for one whose loops and
    /// conditionals need more bits than a row of the memo has.
    pub fn compile(mut self, size_limit: usize) -> Result<(), Error> {
        self.patterns().ok_or_else(|| match self.room {
            0 => Error::CompiledTooBig(size_limit),
            _ => Error::Syntax(TOO_TANGLED.into()),
        })
    }

    fn patterns(&mut self) -> Option<()> {
        let patterns = &self.syntax.patterns;
        self.choose(patterns.len(), &mut |this, number| {
            this.note_references(&patterns[number].root)?;
            this.node(&patterns[number].root)?;
            this.push(Op::Match(PatternId(number as u32))).map(drop)
        })?;
        // The jumps after each pattern are never taken, but they need a target.
        self.push(Op::Match(PatternId(0))).map(drop)
    }

    fn note_references(&mut self, root: &Node) -> Option<()> {
        self.referred.clear();
        root.walk(&mut |node| {
            let Node::Irregular(irregular) = node else {
                return;
            };
            self.program.irregular = true;
            if let Irregular::Conditional { group, .. } | Irregular::Backreference { group, .. } =
                **irregular
                && self.registers_of(group).is_none()
            {
                let first = self.new_registers(3);
                self.referred.insert(group, first);
            }
        });
        self.spend(self.referred.len())
    }

    fn registers_of(&self, group: u32) -> Option<Register> {
        self.referred.get(&group).copied()
    }

    /// The first of `count` registers. Those with fixed numbers exist from then on too.
    fn new_registers(&mut self, count: usize) -> Register {
        let used = &mut self.program.registers.count;
        let first = (*used).max(Register::KEEP.index() + 1);
        *used = first + count;
        Register(first as u32)
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        let has_room = work <= self.room;
        self.room = self.room.saturating_sub(work);
        has_room.then_some(())
    }

    fn push(&mut self, op: Op) -> Option<OpId> {
        self.spend(1)?;
        self.program.ops.push(op);
        Some(OpId(self.program.ops.len() as u32 - 1))
    }

    /// The place of the next operation, as a target.
    fn here(&mut self) -> OpId {
        self.label = self.program.ops.len();
        OpId(self.label as u32)
    }

    /// Makes the open targets of `ids` lead to the next operation.
    fn land(&mut self, ids: impl IntoIterator<Item = OpId>) {
        for id in ids {
            let here = self.here();
            match &mut self.program.ops[id.index()] {
                Op::Split { targets, .. } => targets[usize::from(targets[0] != LATER)] = here,
                Op::Jump(target)
                | Op::Open { after: target, .. }
                | Op::ExitIfEmpty { exit: target, .. }
                | Op::IfSet {
                    otherwise: target, ..
                } => *target = here,
                _ => unreachable!("the operation has no target"),
            }
        }
    }

    fn node(&mut self, node: &Node) -> Option<()> {
        self.spend(1)?;
        match node {
            Node::Empty => Some(()),
            Node::Literal(bytes) => self.literal(bytes),
            Node::Set(id) => self.set(*id),
            Node::Assert(assertion) => self.assertion(*assertion),
            Node::Repeat(repeat) => self.repeat(repeat, None),
            Node::Group(group, body) => self.group(*group, body),
            Node::Concat(nodes) => {
                for index in 0..nodes.len() {
                    self.node(match self.place.side {
                        Side::Ahead => &nodes[index],
                        Side::Behind => &nodes[nodes.len() - 1 - index],
                    })?;
                }
                Some(())
            }
            Node::Alternate(nodes) => {
                let others = &nodes[..nodes.len().saturating_sub(1)];
                if self.place.visits_once && others.iter().any(|node| self.may_be_empty(node)) {
                    self.visit_once()?;
                }
                self.choose(nodes.len(), &mut |this, index| this.node(&nodes[index]))
            }
            Node::Irregular(irregular) => self.irregular(irregular),
            Node::Graph(_) => None,
        }
    }

    fn literal(&mut self, bytes: &[u8]) -> Option<()> {
        let backwards = self.place.side == Side::Behind;
        if backwards {
            self.back(bytes.len(), bytes.len())?;
        }
        for &byte in bytes {
            self.byte(byte, 0xFF)?;
        }
        if backwards {
            self.back(bytes.len(), bytes.len())?;
        }
        Some(())
    }

    fn back(&mut self, min: usize, max: usize) -> Option<()> {
        let (min, max) = (min.try_into().ok()?, max.try_into().ok()?);
        self.push(Op::Back { min, max }).map(drop)
    }

    fn byte(&mut self, value: u8, mask: u8) -> Option<()> {
        let may_grow = self.label < self.program.ops.len();
        match self.program.ops.last_mut() {
            Some(Op::Literal(last)) if may_grow && (last.len as usize) < Literal::CAPACITY => {
                last.push(value, mask);
            }
            _ => {
                let mut literal = Literal::default();
                literal.push(value, mask);
                self.push(Op::Literal(literal))?;
            }
        }
        Some(())
    }

    fn set(&mut self, id: SetId) -> Option<()> {
        if self.place.side == Side::Behind {
            let class = self.class(id);
            return self.push(Op::ClassBack(class)).map(drop);
        }
        let set = self.syntax.set(id);
        let mut members = set.ranges().flat_map(|(first, last)| first..=last);
        if let (Some(a), Some(b @ ..0x80), None) = (members.next(), members.next(), members.next())
            && (a ^ b).is_power_of_two()
        {
            return self.byte(a as u8, !(a ^ b) as u8);
        }
        let class = self.class(id);
        self.push(Op::Class(class)).map(drop)
    }

    fn class(&mut self, id: SetId) -> Class {
        let Program { classes, word, .. } = self.program;
        *self.classes[id.0 as usize].get_or_insert_with(|| classes.add(self.syntax.set(id), *word))
    }

    /// The class that `node` is, if it takes exactly one character or byte.
    fn single(&mut self, node: &Node) -> Option<Class> {
        let set = match node {
            Node::Set(id) => return Some(self.class(*id)),
            Node::Literal(bytes) if bytes.len() == 1 => {
                Set::Bytes(ClassBytes::new([ClassBytesRange::new(bytes[0], bytes[0])]))
            }
            Node::Literal(bytes) if bytes.len() <= 4 => {
                let c: char = str::from_utf8(bytes).ok()?.parse().ok()?;
                Set::Chars(ClassUnicode::new([ClassUnicodeRange::new(c, c)]))
            }
            _ => return None,
        };
        Some(self.program.classes.add(&set, self.program.word))
    }

    fn group(&mut self, group: u32, body: &Node) -> Option<()> {
        let registers = self.registers_of(group);
        self.program.slots = self.program.slots.max(2 * group as usize + 2);
        let entry = 2 * group + u32::from(self.place.side == Side::Behind);
        let certain = self.place.certain;
        let mark = |slot| Op::Mark { slot, certain };
        self.push(mark(entry))?;
        if let Some(first) = registers {
            self.push(Op::Save(first))?;
        }
        self.node(body)?;
        if let Some(first) = registers {
            self.push(Op::Capture(first))?;
        }
        self.push(mark(entry ^ 1)).map(drop)
    }

    /// A choice among `count` branches, which `branch` compiles by their numbers.
    fn choose(
        &mut self,
        count: usize,
        branch: &mut dyn FnMut(&mut Self, usize) -> Option<()>,
    ) -> Option<()> {
        match count {
            0 => return self.fail(),
            1 => return branch(self, 0),
            _ => {}
        }

        let certain = std::mem::take(&mut self.place.certain);
        let (mut exits, mut done) = (Vec::new(), 0);
        while done < count {
            // The last lane of a full switch leads to the next switch.
            let lanes = (count - done).min(WIDEST_SWITCH);
            let own = lanes - usize::from(count - done > lanes);
            let id = self.push(Op::Jump(LATER))?;
            let mut targets = [LATER; WIDEST_SWITCH];
            for target in &mut targets[..own] {
                *target = self.here();
                branch(self, done)?;
                done += 1;
                if done < count {
                    exits.push(self.push(Op::Jump(LATER))?);
                }
            }
            if own < lanes {
                targets[own] = self.here();
            }
            self.program.ops[id.index()] = self.switch(&targets[..lanes]);
        }
        self.land(exits);
        self.place.certain = certain;
        Some(())
    }

    fn switch(&mut self, targets: &[OpId]) -> Op {
        let guard = Guard::UNSET;
        if let Ok(targets) = targets.try_into() {
            return Op::Split {
                guard,
                targets,
                skip: None,
            };
        }
        let branches = self.program.branches.len() as u32;
        self.program.branches.extend(targets);
        Op::Switch {
            count: targets.len() as u8,
            guard,
            branches,
        }
    }

    fn fail(&mut self) -> Option<()> {
        let nothing = Set::Chars(ClassUnicode::empty());
        let class = self.program.classes.add(&nothing, self.program.word);
        self.push(Op::Class(class)).map(drop)
    }

    fn assertion(&mut self, Assertion { test, negated }: Assertion) -> Option<()> {
        match test {
            Test::Look(look) => self.push(Op::Look { negated, look }).map(drop),
            Test::Around(id) => {
                let around = self.syntax.around(id);
                self.around(around.side, negated, &around.body, false)
            }
        }
    }

    fn irregular(&mut self, irregular: &Irregular) -> Option<()> {
        let op = match irregular {
            Irregular::Atomic(body) => return self.atomic(body),
            Irregular::Around {
                side,
                negated,
                body,
            } => return self.around(*side, *negated, body, true),
            Irregular::Loop(repeat, rule) => return self.repeat(repeat, Some(*rule)),
            Irregular::Conditional { group, branches } => {
                return self.conditional(*group, branches);
            }
            Irregular::Backreference { group, case } => Op::Backreference {
                side: self.place.side,
                case: *case,
                bounds: self.registers_of(*group)?.plus(1),
            },
            Irregular::Keep => {
                self.new_registers(0);
                Op::Save(Register::KEEP)
            }
            Irregular::SearchStart => {
                self.program.sight = self.program.sight.max(self.place.behind);
                Op::SearchStart
            }
        };
        self.push(op).map(drop)
    }

    fn conditional(&mut self, group: u32, [set, unset]: &[Node; 2]) -> Option<()> {
        let register = self.registers_of(group)?.plus(1);
        let tested = &mut self.program.registers.tested;
        if !tested.contains(&register) {
            tested.push(register);
        }
        if tested.len() > MOST_TESTED_GROUPS {
            return None;
        }

        let certain = std::mem::take(&mut self.place.certain);
        let test = self.push(Op::IfSet {
            register,
            otherwise: LATER,
        })?;
        self.node(set)?;
        let exit = self.push(Op::Jump(LATER))?;
        self.land([test]);
        self.node(unset)?;
        self.land([exit]);
        self.place.certain = certain;
        Some(())
    }

    fn lengths(&self, node: &Node) -> Lengths {
        node.lengths(self.syntax)
    }

    fn may_be_empty(&self, node: &Node) -> bool {
        self.lengths(node).min == 0
    }
}
