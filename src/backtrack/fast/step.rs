//! Operations fused into steps, since dispatching one costs as much as running it.
//!
//! A step has a prelude and an action. The prelude is up to eight bytes of literals and simple classes,
//! tested in one word, with the marks among them. It is gathered across jumps, so `(GET|PUT) (\S+)`
//! is a choice and then one step.

#![allow(unsafe_code)]

use crate::backtrack::class::{Ascii, ByteRange, Class, Half, WORD, bit};
use crate::backtrack::guard::Guard;
use crate::backtrack::program::{GivesBack, Literal, Op, OpId, Program, Run, Scope};
use crate::nfa::Slot;
use crate::syntax::{Look, PatternId, Side};

/// With more a step would not fit in two cache lines.
const MOST_MARKS: usize = 6;

/// A prelude follows no more jumps and marks than this, which keeps fusing linear.
const LONGEST_PRELUDE: usize = 24;

const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);

#[derive(Debug)]
#[repr(C)]
pub(in crate::backtrack) struct Step {
    pub(super) action: Action,
    pub(super) prelude: Prelude,
    /// Where the action goes on, unless it names another place.
    pub(super) next: Link,
    /// The prelude's operations lead from `first` to `op`, which is the action's.
    pub(super) first: OpId,
    pub(super) op: OpId,
}

/// The distance in bytes from one step to another of the same program.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link(pub i32);

#[derive(Debug)]
pub(super) struct Prelude {
    /// Each byte of the text, under its `mask`, is at least `low` and at most `0x7F - slack` more.
    mask: u64,
    low: u64,
    slack: u64,
    /// `low` if that is the only value that matches.
    literal: u64,
    pub len: u8,
    /// Some class also has members of several bytes.
    pub has_wide: bool,
    marks: u8,
    pub marking: Marking,
    /// Of the marks, each one too high. The last mark fills the rest of both.
    offsets: [u8; MOST_MARKS],
    slots: [u32; MOST_MARKS],
}

/// Some kinds of prelude, by their marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Marking(u8);

impl Marking {
    pub const NONE: Marking = Marking(0);
    /// It has one or two, and every match makes them, so a path that fails need not take them back.
    pub const SURE_PAIR: Marking = Marking(1);
    pub const OTHER: Marking = Marking(2);
    pub const ANY: Marking = Marking(3);

    #[inline(always)]
    pub fn is_among(self, kinds: Marking) -> bool {
        self.0 & kinds.0 != 0
    }
}

impl Prelude {
    /// Whether it is a literal, and matches the start of `word`.
    #[inline(always)]
    pub fn is_literally(&self, word: u64) -> bool {
        word & self.mask == self.literal
    }

    /// Whether it matches the start of `word`, taking one byte for each class.
    #[inline(always)]
    pub fn matches(&self, word: u64) -> bool {
        // A borrow or a carry can only leave a byte that has failed already.
        let above = (word & self.mask).wrapping_sub(self.low);
        (above.wrapping_add(self.slack) | above) & (0x80 * EACH_BYTE) == 0
    }

    /// Whether `word`, which it does not match, may do so with characters of several bytes.
    #[inline(always)]
    pub fn may_match_wide(&self, word: u64) -> bool {
        word & self.mask & (0x80 * EACH_BYTE) != 0 && self.has_wide
    }

    /// Writes its marks, given that it matched from `at` with one byte for each class.
    ///
    /// # Safety
    ///
    /// There is a slot for every group of the program.
    #[inline(always)]
    pub unsafe fn mark(&self, at: usize, slots: &mut [Slot]) {
        // SAFETY: the caller's contract is the same.
        unsafe {
            self.mark_pair(0, at, slots);
            if self.marks > 2 {
                self.mark_pair(2, at, slots);
                self.mark_pair(4, at, slots);
            }
        }
    }

    /// The same for two marks from `first` on.
    #[inline(always)]
    pub unsafe fn mark_pair(&self, first: usize, at: usize, slots: &mut [Slot]) {
        for mark in [first, first + 1] {
            // SAFETY: the caller has that slot.
            let slot = unsafe { slots.get_unchecked_mut(self.slots[mark] as usize) };
            // A slot adds one to its position, which the offset has done already.
            *slot = Slot::new(at + usize::from(self.offsets[mark]) - 1);
        }
    }

    fn has_room(&self, bytes: u32) -> bool {
        bytes as usize + usize::from(self.len) <= Literal::CAPACITY
    }

    fn add_class(&mut self, class: Class, count: u32) -> bool {
        let Some(ByteRange { mask, low, span }) = class.range.filter(|_| self.has_room(count))
        else {
            return false;
        };
        for _ in 0..count {
            self.slack -= u64::from(span) << (8 * self.len);
            self.add_bytes(mask.into(), low.into(), 1);
        }
        self.has_wide |= class.is_wide();
        true
    }

    fn add_bytes(&mut self, mask: u64, low: u64, len: u8) {
        self.mask |= mask << (8 * self.len);
        self.low |= low << (8 * self.len);
        self.len += len;
    }

    /// Takes in an operation, if it can.
    fn add(&mut self, op: &Op) -> bool {
        match *op {
            Op::Literal(literal) if self.has_room(literal.len) => {
                self.add_bytes(literal.mask, literal.value, literal.len as u8);
                true
            }
            Op::Class(class) => self.add_class(class, 1),
            Op::Greedy(run) if run.min == run.max => self.add_class(run.class, run.min),
            Op::Mark { slot, certain } if usize::from(self.marks) < MOST_MARKS => {
                self.offsets[self.marks.into()..].fill(self.len + 1);
                self.slots[self.marks.into()..].fill(slot);
                self.marks += 1;
                let is_sure = certain && self.marks <= 2 && self.marking != Marking::OTHER;
                self.marking = if is_sure {
                    Marking::SURE_PAIR
                } else {
                    Marking::OTHER
                };
                true
            }
            _ => false,
        }
    }
}

/// What the loop needs of an operation for ASCII text. For the rest it looks at the operation.
#[derive(Debug)]
#[repr(u8)]
pub(super) enum Action {
    /// The prelude was full.
    Nothing,
    One(Ascii),
    Greedy(Scan),
    Lazy(Scan),
    /// Tries the next step, and then the other.
    Split(Guard, Link),
    /// The targets are placed by their lanes.
    Switch(Guard, [Link; 8]),
    /// An assertion on one side: what it says at the edge of the text, and the bytes that it allows.
    Before(bool, Ascii),
    After(bool, Ascii),
    Boundary {
        negated: bool,
    },
    PeekLiteral {
        side: Side,
        negated: bool,
        literal: Literal,
    },
    /// The link leads past the scope.
    Open(Scope, Guard, Link),
    Close(Scope),
    Back {
        min: u32,
        max: u32,
    },
    /// Any other operation, with its target if it has one.
    Rare(Link),
    Match {
        pattern: PatternId,
        ending: Ending,
    },
}

/// Where a match may end: anywhere, or as the anchor before it says.
#[derive(Clone, Copy, Debug)]
pub(super) enum Ending {
    Anywhere,
    End,
    EndOrBefore(u8),
}

impl Ending {
    #[inline(always)]
    pub fn allows(self, text: &[u8], at: usize) -> bool {
        at >= text.len()
            || match self {
                Ending::Anywhere => true,
                Ending::End => false,
                Ending::EndOrBefore(byte) => at + 1 == text.len() && text[at] == byte,
            }
    }
}

/// A [`Run`], with the table that its first scan reads.
#[derive(Debug)]
pub(super) struct Scan {
    /// The members of a greedy run, or what a lazy one passes.
    pub table: Ascii,
    pub min: u32,
    /// The most members that it takes.
    pub most: usize,
    pub guard: Guard,
    /// In [`Classes::bytes`](crate::backtrack::class::Classes::bytes), what a greedy run passes on its
    /// way back, or the members of a lazy one.
    pub other: u32,
    /// The top bit, if some member is not ASCII.
    pub wide: u8,
    pub gives_back: bool,
    pub leading: bool,
    /// If it is neither of those, how many lengths it may have. Otherwise zero.
    pub plain_lengths: u32,
}

/// The steps of a program whose guards are made. An attempt starts with the first.
pub(in crate::backtrack) fn fuse(program: &Program) -> Box<[Step]> {
    let mut fuser = Fuser {
        program,
        places: vec![UNSEEN; program.ops.len()],
        firsts: Vec::with_capacity(program.ops.len()),
        done: 0,
    };
    // The search itself sees to a `^` at the start.
    fuser.link(OpId(program.starts_with_anchor().into()));
    let mut steps = Vec::with_capacity(program.ops.len());
    while let Some(&first) = fuser.firsts.get(fuser.done) {
        steps.push(fuser.step(first));
        fuser.done += 1;
    }
    steps.into()
}

const UNSEEN: u32 = u32::MAX;

struct Fuser<'a> {
    program: &'a Program,
    /// For each operation, the step that starts with it.
    places: Vec<u32>,
    /// The first operation of each step that is wanted, and how many of those steps are made.
    firsts: Vec<OpId>,
    done: usize,
}

impl Fuser<'_> {
    /// The way from the step that is being made to one that starts with `op`.
    fn link(&mut self, mut op: OpId) -> Link {
        if let Op::Jump(target) = self.program.ops[op.index()] {
            op = target;
        }
        let place = &mut self.places[op.index()];
        if *place == UNSEEN {
            *place = self.firsts.len() as u32;
            self.firsts.push(op);
        }
        Link((*place as i32 - self.done as i32) * size_of::<Step>() as i32)
    }

    fn step(&mut self, first: OpId) -> Step {
        let mut prelude = Prelude {
            mask: 0,
            low: 0,
            slack: 0x7F * EACH_BYTE,
            len: 0,
            has_wide: false,
            marks: 0,
            marking: Marking::NONE,
            literal: 0,
            offsets: [0; MOST_MARKS],
            slots: [0; MOST_MARKS],
        };
        let mut op = first;
        for _ in 0..LONGEST_PRELUDE {
            op = match &self.program.ops[op.index()] {
                Op::Jump(target) => *target,
                other if prelude.add(other) => op.next(),
                _ => break,
            };
        }

        let is_literal = prelude.slack == 0x7F * EACH_BYTE;
        // No masked word has a bit outside the mask. If there is none, the lowest value will do.
        prelude.literal = if is_literal {
            prelude.low
        } else {
            prelude.low | !prelude.mask
        };
        let (action, next) = self.action(op);
        Step {
            action,
            prelude,
            next: next.map_or(Link(0), |next| self.link(next)),
            first,
            op,
        }
    }

    /// The action of an operation, and the operation that is next after it.
    fn action(&mut self, id: OpId) -> (Action, Option<OpId>) {
        let Program { classes, .. } = self.program;
        let ascii = |class: Class| classes.halves(class)[0];
        match self.program.ops[id.index()..] {
            [
                Op::Look {
                    negated: false,
                    look: Look::End,
                },
                Op::Match(pattern),
                ..,
            ] => {
                return (
                    Action::Match {
                        pattern,
                        ending: Ending::End,
                    },
                    None,
                );
            }
            [Op::EndOrBefore(byte), Op::Match(pattern), ..] => {
                return (
                    Action::Match {
                        pattern,
                        ending: Ending::EndOrBefore(byte),
                    },
                    None,
                );
            }
            _ => {}
        }
        let action = match self.program.ops[id.index()] {
            Op::Literal(_) | Op::Mark { .. } | Op::Jump(_) => return (Action::Nothing, Some(id)),
            Op::Class(class) => Action::One(Ascii::new(ascii(class))),
            Op::Greedy(run) => Action::Greedy(self.scan(&run, run.class.bytes, run.passed)),
            Op::Lazy(run) => Action::Lazy(self.scan(&run, run.passed, run.class.bytes)),
            Op::Split { guard, targets } => {
                return (
                    Action::Split(guard, self.link(targets[1])),
                    Some(targets[0]),
                );
            }
            Op::Switch {
                count,
                guard,
                branches,
            } => {
                let mut links = [Link(0); 8];
                for (lane, &target) in
                    (guard.first_lane()..).zip(self.program.targets(branches, count))
                {
                    links[lane] = self.link(target);
                }
                return (Action::Switch(guard, links), None);
            }
            Op::Look { negated, look } => self.look(look, negated),
            Op::PeekClass {
                side,
                negated,
                class,
            } => beside(side, negated, false, ascii(class)),
            Op::PeekLiteral {
                side,
                negated,
                literal,
            } => Action::PeekLiteral {
                side,
                negated,
                literal,
            },
            Op::Open {
                scope,
                guard,
                after,
            } => Action::Open(scope, guard, self.link(after)),
            Op::Close(scope) => Action::Close(scope),
            Op::Back { min, max } => Action::Back { min, max },
            Op::ExitIfEmpty { exit: target, .. }
            | Op::IfSet {
                otherwise: target, ..
            } => Action::Rare(self.link(target)),
            Op::EndOrBefore(_)
            | Op::ClassBack(_)
            | Op::Save(_)
            | Op::Once(_)
            | Op::Clear { .. }
            | Op::Capture(_)
            | Op::Backreference { .. }
            | Op::SearchStart => Action::Rare(Link(0)),
            Op::Match(pattern) => {
                return (
                    Action::Match {
                        pattern,
                        ending: Ending::Anywhere,
                    },
                    None,
                );
            }
        };
        (action, Some(id.next()))
    }

    fn scan(&self, run: &Run, table: u32, other: u32) -> Scan {
        Scan {
            table: Ascii(self.program.classes.bytes[table as usize].0[0]),
            min: run.min,
            most: run.most(),
            guard: run.guard,
            other,
            wide: if self.program.classes.first_bytes(run.class)[1] == 0 {
                0
            } else {
                0x80
            },
            gives_back: run.gives_back == GivesBack::Always,
            leading: run.leading,
            plain_lengths: if run.leading || run.gives_back == GivesBack::Always {
                0
            } else {
                (run.max - run.min).min(i32::MAX as u32) + 1
            },
        }
    }

    fn look(&self, look: Look, negated: bool) -> Action {
        let terminator = self.program.line_terminator;
        let line_end = if terminator.is_ascii() {
            bit(terminator)
        } else {
            0
        };
        let (side, allowed) = match look {
            Look::Start => (Side::Behind, 0),
            Look::End => (Side::Ahead, 0),
            Look::StartLF => (Side::Behind, line_end),
            Look::EndLF => (Side::Ahead, line_end),
            Look::WordStartHalfAscii | Look::WordStartHalfUnicode => (Side::Behind, !WORD),
            Look::WordEndHalfAscii | Look::WordEndHalfUnicode => (Side::Ahead, !WORD),
            Look::WordAscii | Look::WordUnicode => return Action::Boundary { negated },
            Look::WordAsciiNegate | Look::WordUnicodeNegate => {
                return Action::Boundary { negated: !negated };
            }
            _ => return Action::Rare(Link(0)),
        };
        beside(side, negated, true, allowed)
    }
}

fn beside(side: Side, negated: bool, at_edge: bool, allowed: Half) -> Action {
    let allowed = Ascii::new(if negated { !allowed } else { allowed });
    match side {
        Side::Behind => Action::Before(at_edge != negated, allowed),
        Side::Ahead => Action::After(at_edge != negated, allowed),
    }
}
