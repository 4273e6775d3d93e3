//! Operations fused into steps, since dispatching one costs as much as running it.
//!
//! A step has a prelude and an action. The prelude is up to eight bytes of literals and simple classes,
//! tested in one word, with the marks among them. It is gathered across jumps, so `(GET|PUT) (\S+)`
//! is a choice and then one step.

#![allow(unsafe_code)]

use crate::backtrack::class::{Ascii, ByteRange, Class};
use crate::backtrack::guard::Guard;
use crate::backtrack::program::{Literal, Op, OpId, Scope};
use crate::nfa::Slot;
use crate::syntax::{PatternId, Side};

/// With more a step would not fit in two cache lines.
const MOST_MARKS: usize = 6;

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
    pub const EMPTY: Prelude = Prelude {
        mask: 0,
        low: 0,
        slack: 0x7F * EACH_BYTE,
        literal: 0,
        len: 0,
        has_wide: false,
        marks: 0,
        marking: Marking::NONE,
        offsets: [0; MOST_MARKS],
        slots: [0; MOST_MARKS],
    };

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
        // All is read before any store, for which a later load may have to wait.
        let read = |mark: usize| (self.slots[mark], self.offsets[mark]);
        for (slot, offset) in [read(first), read(first + 1)] {
            // SAFETY: the caller has that slot.
            let slot = unsafe { slots.get_unchecked_mut(slot as usize) };
            // A slot adds one to its position, which the offset has done already.
            *slot = Slot::new(at + usize::from(offset) - 1);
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
        // No masked word has a bit outside the mask. If there is none, the lowest value will do.
        let is_literal = self.slack == Prelude::EMPTY.slack;
        self.literal = self.low | if is_literal { 0 } else { !self.mask };
    }

    /// Takes in an operation, if it can.
    pub fn add(&mut self, op: &Op) -> bool {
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
    /// A greedy run of at most one ASCII member.
    Maybe {
        gives_back: bool,
        members: Ascii,
    },
    Greedy(Scan),
    Lazy(Scan),
    /// Tries the next step, and then the other.
    Split(Guard, Link),
    /// The same at the end of a loop, after the turns that take these bytes. If they have marks, the
    /// last of them is run.
    Loop {
        guard: Guard,
        other: Link,
        skipped: Ascii,
        has_marks: bool,
    },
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

/// A run, with the table that its first scan reads.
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
    /// A wide class, if the text is valid UTF-8 and the run need not count its members.
    pub uncounted: Option<Class>,
    /// The top bit, if some member is not ASCII.
    pub wide: u8,
    pub gives_back: bool,
    pub gives_back_wide: bool,
    pub leading: bool,
    /// If it is neither of those and has no likely length, how many lengths it may have. Otherwise zero.
    pub plain_lengths: u32,
    /// If it is likely to take just `min` members, how many lengths of the scan lead to that.
    pub likely_lengths: u32,
}
