//! The operations of the backtracker. Each goes on to the next unless it names a target.

use super::class::{Class, Classes};
use super::compile::Compiler;
use super::fast::{self, Starts, Step};
use super::guard::{Guard, Guards};
use super::prune::prune;
use crate::Error;
use crate::scan::{Level, Simd};
use crate::syntax::{Case, Look, PatternId, Side, Syntax, Word};

/// A list of patterns, compiled for the backtracker.
#[derive(Debug)]
pub(crate) struct Program {
    /// Every path through these ends in a `Match` or fails, and every target is one of them.
    pub(super) ops: Vec<Op>,
    /// The branches of each `Switch`, side by side.
    pub(super) branches: Vec<OpId>,
    /// The same operations, as the fast interpreter runs them.
    pub(super) steps: Box<[Step]>,
    pub(super) classes: Classes,
    pub(super) guards: Guards,
    pub(super) starts: Starts,
    pub(super) registers: Registers,
    /// Every mark's slot is below this.
    pub(super) slots: usize,
    pub(super) line_terminator: u8,
    pub(super) word: Word,
    /// The haystack is valid UTF-8.
    pub(super) utf8: bool,
    /// No empty match lies inside a character.
    pub(super) whole_characters: bool,
    /// No automaton can take over, so the stack may grow further.
    pub(super) irregular: bool,
    /// Of the matches at one start, the first that a search finds is the longest.
    pub(super) first_is_longest: bool,
    /// How far back a look-behind can see a `\G`.
    pub(super) sight: usize,
    /// Some path moves backwards.
    pub(super) looks_behind: bool,

    pub(super) simd: Simd,
}

/// The place of an operation in its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct OpId(pub u32);

impl OpId {
    pub fn next(self) -> OpId {
        OpId(self.0 + 1)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A position that the program remembers for itself. Backtracking restores it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Register(pub u32);

impl Register {
    /// The registers below this guard the choices that prefer to match nothing, inside loops.
    pub const CHOICES: u32 = 12;
    /// Where `\K` was passed.
    pub const KEEP: Register = Register(Register::CHOICES);

    pub fn plus(self, count: u32) -> Register {
        Register(self.0 + count)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Default)]
pub(super) struct Registers {
    /// Zero if no operation uses one.
    pub count: usize,
    /// Those that operations compare with the position.
    pub compared: Vec<Register>,
    /// Those that operations test for being set.
    pub tested: Vec<Register>,
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Op {
    Literal(Literal),
    /// One member.
    Class(Class),
    /// As many members as possible.
    Greedy(Run),
    /// As few members as possible. Its `min` is zero.
    Lazy(Run),
    /// Tries the targets in order. The guard has a lane for each.
    Split {
        guard: Guard,
        targets: [OpId; 2],
        skip: Option<Skip>,
    },
    /// A split into three to eight of [`Program::branches`].
    Switch {
        count: u8,
        guard: Guard,
        branches: u32,
    },
    Jump(OpId),
    Mark {
        slot: u32,
        /// Every match passes it once, and no other writes its slot.
        certain: bool,
    },
    Look {
        negated: bool,
        look: Look,
    },
    /// The `$` of PCRE and Python: the end of the haystack, or before this ASCII byte as its last.
    EndOrBefore(u8),
    /// A look-around of one member.
    PeekClass {
        side: Side,
        negated: bool,
        class: Class,
    },
    /// A look-around of a short literal.
    PeekLiteral {
        side: Side,
        negated: bool,
        literal: Literal,
    },
    /// Starts a body that is matched in one way only. Its `Close` stands just before `after`.
    Open {
        scope: Scope,
        guard: Guard,
        after: OpId,
    },
    /// Drops the choices that the body has left.
    Close(Scope),
    /// Moves back by `max` bytes, or failing that by fewer, down to `min`.
    Back {
        min: u32,
        max: u32,
    },
    /// Moves back over one member.
    ClassBack(Class),
    Save(Register),
    /// Fails if the register holds the position, and otherwise saves that.
    Once(Register),
    /// Empties a range of registers.
    Clear {
        from: u32,
        to: u32,
    },
    /// Leaves a loop if nothing was consumed since the register was saved.
    ExitIfEmpty {
        since: Register,
        exit: OpId,
    },
    /// Completes a group that is referred to. The register holds where it was entered, and the two
    /// after it get its bounds.
    Capture(Register),
    /// Goes to `otherwise` unless the register is set.
    IfSet {
        register: Register,
        otherwise: OpId,
    },
    /// The text between the positions in `bounds` and the register after it.
    Backreference {
        side: Side,
        case: Case,
        bounds: Register,
    },
    SearchStart,
    Match(PatternId),
}

/// Up to eight bytes, the first one lowest. A bit outside `mask` may be anything, as in `[Aa]`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
pub(super) struct Literal {
    pub value: u64,
    pub mask: u64,
    pub len: u32,
}

impl Literal {
    pub const CAPACITY: usize = 8;

    pub fn push(&mut self, value: u8, mask: u8) {
        self.value |= u64::from(value & mask) << (8 * self.len);
        self.mask |= u64::from(mask) << (8 * self.len);
        self.len += 1;
    }

    /// The least and the greatest byte that may stand at `offset`. No other may.
    pub fn bytes_at(self, offset: usize) -> [u8; 2] {
        let value = (self.value >> (8 * offset)) as u8;
        [value, value | !(self.mask >> (8 * offset)) as u8]
    }
}

/// A repeat of one class.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub class: Class,
    pub min: u32,
    /// Or [`Run::UNBOUNDED`].
    pub max: u32,
    /// What can follow the run.
    pub guard: Guard,
    /// The bytes that are not worth stopping at, on the way back (greedy) or forward (lazy).
    pub passed: u32,
    pub gives_back: GivesBack,
    /// Every attempt starts with this run, so none that starts inside a failed one can succeed.
    pub leading: bool,
}

impl Run {
    pub const UNBOUNDED: u32 = u32::MAX;

    /// The most members that it takes.
    #[inline(always)]
    pub fn most(&self) -> usize {
        // Extending the sign makes `UNBOUNDED` the greatest number, and no bound has its top bit set.
        self.max as i32 as usize
    }
}

/// The turns of a loop that one scan can make: each takes one byte, and leaves no choice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Skip {
    /// Their entry in [`Classes::bytes`].
    pub bytes: u32,
    pub has_marks: bool,
}

/// Whether a shorter run can lead to a match where the longest does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GivesBack {
    Never,
    /// Only if it took a character of several bytes.
    IfWide,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scope {
    pub kind: ScopeKind,
    pub negated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ScopeKind {
    Atomic,
    Ahead,
    /// A look-behind whose body ends in the right place by construction.
    Behind,
    /// A look-behind whose body reads forwards from several starts, and must end where it was opened.
    BehindVarying,
}

impl Program {
    /// The program may take `size_limit` bytes.
    pub fn new(syntax: &Syntax, size_limit: usize) -> Result<Program, Error> {
        Program::with_simd(syntax, size_limit, Simd::detect())
    }

    /// [`Self::new`] at a given level.
    pub fn with_simd(syntax: &Syntax, size_limit: usize, simd: Simd) -> Result<Program, Error> {
        // Most runs are shorter than 32 bytes, so wider vectors would only add latency.
        let simd = Simd::at_most(simd.level().min(Level::Avx2));
        let mut program = Program {
            ops: Vec::with_capacity(16),
            branches: Vec::new(),
            steps: Box::default(),
            classes: Classes::default(),
            guards: Guards::default(),
            starts: Starts::ANYWHERE,
            registers: Registers::default(),
            slots: 2,
            line_terminator: syntax.line_terminator,
            word: syntax.conventions.word,
            utf8: syntax.utf8,
            whole_characters: syntax.utf8 || syntax.conventions.whole_characters,
            irregular: false,
            first_is_longest: false,
            sight: 0,
            looks_behind: false,

            simd,
        };
        Compiler::new(syntax, &mut program, size_limit).compile(size_limit)?;
        prune(&mut program);
        program.steps = fast::fuse(&program);
        Ok(program)
    }

    /// Whether a match can start only where the haystack or the search does.
    pub fn is_anchored(&self) -> bool {
        self.starts.anchored
    }

    /// Whether the first operation holds at the start of the haystack alone.
    pub(super) fn starts_with_anchor(&self) -> bool {
        matches!(
            self.ops[0],
            Op::Look {
                negated: false,
                look: Look::Start
            }
        )
    }

    /// If the operation ends a loop, where that starts and whether it is greedy.
    #[inline]
    pub(super) fn loop_at(&self, id: usize) -> Option<(usize, bool)> {
        let Op::Split { targets, .. } = self.ops[id] else {
            return None;
        };
        let head = targets[0].index().min(targets[1].index());
        (head <= id).then_some((head, head == targets[0].index()))
    }

    /// The targets of a `Switch`.
    pub(super) fn targets(&self, branches: u32, count: u8) -> &[OpId] {
        &self.branches[branches as usize..][..count.into()]
    }

    /// How many operations there are.
    pub fn len(&self) -> usize {
        self.ops.len()
    }
}
