//! Choices: meeting one, coming back to it, and noting what became of it.

use super::explorer::{Explorer, Next};
use super::memo::{Known, Row, Success};
use crate::alphabet::utf8;
use crate::backtrack::program::{GivesBack, Op, OpId, Run, Scope, ScopeKind};
use crate::nfa::Slot;

/// The bits of a context that say that the search started here, and that it must move on.
const AT_START: u64 = 1 << 63;
const NOT_EMPTY: u64 = 1 << 62;

/// A choice with one viable path gets a frame only if it is its scope's first in a block of so many
/// bytes. Two paths that meet then share the next such frame, and a long match takes little stack.
const BLOCK: usize = 16;

/// Stands for the block of the last choice, before a scope has had one.
pub(super) const NO_BLOCK: usize = usize::MAX;

/// A choice that is being explored, or an open scope.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    op: OpId,
    pub trail: usize,
    context: u64,
    /// Where the choice was met. For an unbounded run, the first of the positions that it covers.
    from: usize,
    /// Where a run or a step back stands now, the lanes that a split has left, or the block of the last
    /// choice before a scope.
    at: usize,
    /// The least end of a greedy run, how many more members a lazy one may take, or the limit outside
    /// a scope.
    rest: usize,
}

impl Explorer<'_> {
    /// Meets a choice, and takes its first path unless the memo knows what becomes of it.
    pub fn choose(&mut self, id: OpId, at: usize) -> Next {
        let (program, text) = (self.program, self.query.haystack);
        let op = &program.ops[id.index()];
        let mut lanes = 0;
        if let Op::Split { guard, .. } | Op::Switch { guard, .. } = op {
            lanes = usize::from(program.guards.viable(guard, text, at)) >> guard.first_lane();
            if lanes == 0 || (lanes.is_power_of_two() && at / BLOCK == self.block) {
                return Some((self.target(id, lanes)?, at));
            }
        }
        let mut frame = self.frame(id, at);
        match self.recall(&frame, at) {
            Known::Nothing => {}
            Known::Fails => return None,
            Known::Succeeds(success) => return self.replay(success),
        }
        match op {
            Op::Back { min, max } => {
                frame.at = at.saturating_sub(*max as usize);
                frame.rest = at.checked_sub(*min as usize)?;
                self.leave(frame)
            }
            Op::Lazy(run) => self.leave(Frame {
                rest: run.most(),
                ..frame
            }),
            Op::Greedy(run) if run.max == Run::UNBOUNDED => self.extend(frame, run),
            Op::Greedy(run) => {
                frame.rest = self.pass_least(run, at)?;
                frame.at = frame.rest;
                for _ in run.min..run.max {
                    let Some(next) = self.pass(run.class, frame.at) else {
                        break;
                    };
                    frame.at = next;
                }
                self.leave(frame)
            }
            _ => self.resume(Frame { at: lanes, ..frame }),
        }
    }

    /// Where the first of a split's lanes leads, if it has one.
    fn target(&self, id: OpId, lanes: usize) -> Option<OpId> {
        let targets = match &self.program.ops[id.index()] {
            Op::Split { targets, .. } => targets,
            Op::Switch {
                count, branches, ..
            } => self.program.targets(*branches, *count),
            _ => return None,
        };
        targets.get(lanes.trailing_zeros() as usize).copied()
    }

    /// Takes an unbounded greedy run to its end, or to a position that the memo knows.
    fn extend(&mut self, mut frame: Frame, run: &Run) -> Next {
        frame.rest = frame.from;
        while let Some(next) = self.pass(run.class, frame.at) {
            match self.recall(&frame, next) {
                Known::Nothing => frame.at = next,
                Known::Fails if run.gives_back != GivesBack::Never => break,
                Known::Fails => return self.give_up(&frame),
                Known::Succeeds(success) => {
                    self.memory.frames.push(frame);
                    return self.replay(success);
                }
            }
        }
        self.leave(frame)
    }

    /// Goes on after a run or a step back that stands at `frame.at`.
    fn leave(&mut self, frame: Frame) -> Next {
        self.memory.frames.push(frame);
        self.block = frame.at / BLOCK;
        let inside = self.program.splits_str(self.query.haystack, frame.at);
        (!inside).then_some((frame.op.next(), frame.at))
    }

    /// Takes the next path of a choice whose frame is off the stack.
    pub fn resume(&mut self, mut frame: Frame) -> Next {
        match &self.program.ops[frame.op.index()] {
            Op::Split { .. } | Op::Switch { .. } if frame.at != 0 => {
                let target = self.target(frame.op, frame.at)?;
                frame.at &= frame.at - 1;
                self.memory.frames.push(frame);
                self.block = frame.from / BLOCK;
                Some((target, frame.from))
            }
            Op::Back { .. } if frame.at < frame.rest => {
                frame.at += 1;
                self.leave(frame)
            }
            Op::Greedy(run) if frame.at > frame.rest && run.gives_back != GivesBack::Never => {
                if run.max == Run::UNBOUNDED {
                    self.note(&frame, frame.at, Known::Fails);
                }
                frame.at -= 1;
                while run.class.is_wide() && utf8::is_continuation(self.query.haystack[frame.at]) {
                    frame.at -= 1;
                }
                self.leave(frame)
            }
            Op::Lazy(run) if frame.rest > 0 => self.lengthen(frame, run),
            Op::Open { scope, after, .. } => {
                self.leave_scope(&frame);
                scope.negated.then_some((*after, frame.from))
            }
            _ => self.give_up(&frame),
        }
    }

    /// Makes a lazy run one member longer.
    fn lengthen(&mut self, mut frame: Frame, run: &Run) -> Next {
        let Some(next) = self.pass(run.class, frame.at) else {
            return self.give_up(&frame);
        };
        if run.max == Run::UNBOUNDED {
            match self.recall(&frame, next) {
                Known::Nothing => {}
                Known::Fails => return self.give_up(&frame),
                Known::Succeeds(success) => {
                    self.memory.frames.push(frame);
                    return self.replay(success);
                }
            }
        }
        (frame.at, frame.rest) = (next, frame.rest - 1);
        self.leave(frame)
    }

    fn give_up(&mut self, frame: &Frame) -> Next {
        self.settle(frame, Known::Fails, usize::MAX);
        None
    }

    /// Notes what became of a choice, at every position that its frame covers up to `last`.
    fn settle(&mut self, frame: &Frame, known: Known, last: usize) {
        self.note(frame, frame.from, known);
        if let Op::Greedy(run) | Op::Lazy(run) = &self.program.ops[frame.op.index()]
            && run.max == Run::UNBOUNDED
        {
            let mut at = frame.from;
            while at < frame.at.min(last)
                && let Some(next) = self.pass(run.class, at)
            {
                at = next;
                self.note(frame, at, known);
            }
        }
    }

    pub fn open(&mut self, id: OpId, scope: Scope, at: usize) {
        let frame = Frame {
            at: std::mem::replace(&mut self.block, NO_BLOCK),
            rest: self.limit,
            ..self.frame(id, at)
        };
        self.memory.scopes.push(self.memory.frames.len());
        self.memory.frames.push(frame);
        if scope.kind != ScopeKind::Atomic {
            self.limit = self.query.haystack.len();
        }
    }

    fn leave_scope(&mut self, open: &Frame) {
        self.memory.scopes.pop();
        (self.block, self.limit) = (open.at, open.rest);
    }

    /// Ends the innermost scope at `at`, and returns the position after it unless that fails.
    pub fn close(&mut self, scope: Scope, at: usize) -> Option<usize> {
        let depth = *self.memory.scopes.last()?;
        let open = self.memory.frames[depth];
        if scope.kind == ScopeKind::BehindVarying && at != open.from {
            return None;
        }
        self.memory.memo.make_room();
        // Each choice that is still open succeeds with the last writes that were made after it.
        self.memory.closings += 1;
        let (mut success, mut trail) = (None, self.memory.trail.len());
        while self.memory.frames.len() > depth + 1
            && let Some(frame) = self.memory.frames.pop()
        {
            let memory = &mut *self.memory;
            let mut way = success.unwrap_or_else(|| memory.memo.ending_at(at));
            for &(index, _) in &memory.trail[frame.trail..trail] {
                let cell = &mut memory.cells[index as usize];
                if std::mem::replace(&mut cell.closing, memory.closings) != memory.closings {
                    way = memory.memo.writing(index, cell.value, way);
                }
            }
            (success, trail) = (Some(way), frame.trail);
            if frame.from.abs_diff(open.from) <= self.reach {
                let last = open.from.saturating_add(self.reach);
                self.settle(&frame, Known::Succeeds(way), last);
            }
        }
        self.memory.frames.pop();
        self.leave_scope(&open);
        (!scope.negated).then_some(match scope.kind {
            ScopeKind::Atomic => at,
            _ => open.from,
        })
    }

    /// Goes straight to the end of the innermost scope, as an earlier path did.
    fn replay(&mut self, success: Success) -> Next {
        let mut way = success;
        let end = loop {
            match self.memory.memo.first_of(way) {
                Ok((cell, value, rest)) => {
                    self.memory.write(cell, value);
                    way = rest;
                }
                Err(end) => break end,
            }
        };
        let Op::Open { after, .. } = self.program.ops[self.scope()?.op.index()] else {
            unreachable!("a scope's frame is that of its opening")
        };
        Some((OpId(after.0 - 1), end))
    }

    fn scope(&self) -> Option<&Frame> {
        Some(&self.memory.frames[*self.memory.scopes.last()?])
    }

    fn frame(&self, op: OpId, at: usize) -> Frame {
        let registers = &self.program.registers;
        let compared = (registers.compared.iter()).map(|&cell| self.read(cell) == Slot::new(at));
        let tested = (registers.tested.iter()).map(|&cell| self.read(cell) != Slot::NONE);
        Frame {
            op,
            trail: self.memory.trail.len(),
            context: (compared.chain(tested)).fold(0, |bits, holds| bits << 1 | u64::from(holds)),
            from: at,
            at,
            rest: 0,
        }
    }

    /// The row of a frame's choice at `at`, one of the positions that it covers.
    fn row(&self, frame: &Frame, at: usize) -> Row {
        let (program, start) = (self.program, self.query.start);
        let mut context = frame.context;
        if at != frame.from {
            // Something has been consumed since any loop saved its position.
            context &= (1 << program.registers.tested.len()) - 1;
        }
        if at == start {
            context |= AT_START | if self.query.not_empty { NOT_EMPTY } else { 0 };
        }
        let varies = |open: &&Frame| {
            let op = &program.ops[open.op.index()];
            matches!(op, Op::Open { scope, .. } if scope.kind == ScopeKind::BehindVarying)
        };
        let sees_start = program.sight > 0 && at.saturating_sub(start) <= program.sight;
        Row {
            op: frame.op,
            goal: self
                .scope()
                .filter(varies)
                .map_or(0, |open| open.from as u32),
            context,
            origin: if sees_start { start } else { usize::MAX },
        }
    }

    fn recall(&mut self, frame: &Frame, at: usize) -> Known {
        let row = self.row(frame, at);
        self.memory.memo.get(row, at)
    }

    fn note(&mut self, frame: &Frame, at: usize, known: Known) {
        let row = self.row(frame, at);
        self.memory.memo.note(row, at, known);
    }
}
