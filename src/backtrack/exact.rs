//! Searches that never give up: the fast interpreter while it pays, and else one with a memo.
//!
//! The fast one earns fuel as the iteration moves on, so all its work is linear. The other explores
//! no choice twice at one position. Every position inside an unbounded run counts as a choice, so that
//! `\w+x` does not read a run again. Inside an atomic group or a look-around it also remembers
//! successes, since those do not end the search (Fujinami and Hasuo, "Efficient Matching with
//! Memoization for Regexes with Look-around and Atomic Grouping", 2024).
//!
//! What becomes of a choice also depends on which loops have consumed nothing yet, which groups a
//! conditional will find set, and whether the search started here. Those are part of its [`Row`].
//! Back-references would add the groups' text, so they are not served.

use std::ops::RangeInclusive;

use super::class::Class;
use super::memo::{Known, Memo, Row, Success};
use super::program::{GivesBack, Op, OpId, Program, Register, Run, Scope, ScopeKind};
use super::{Cache, Found, Outcome, Query, fast};
use crate::alphabet::utf8;
use crate::nfa::Slot;

/// The fuel that an iteration starts with, besides some for each byte and each operation.
const FIRST_FUEL: usize = 1024;
const FIRST_FUEL_PER_ITEM: usize = 8;

/// The fuel for each byte that the iteration passes: about what the memo would have cost there.
const FUEL_PER_BYTE: usize = 64;

/// The memo makes the attempts at so many places before the fast interpreter gets another turn.
const MEMO_TURN: usize = 1024;

/// The bits of a context that say that the search started here, and that it must move on.
const AT_START: u64 = 1 << 63;
const NOT_EMPTY: u64 = 1 << 62;

/// The account of the fast interpreter.
#[derive(Debug, Default)]
pub(super) struct Credit {
    fuel: usize,
    /// Fuel has been earned up to here. `None` before the first search.
    earned_to: Option<usize>,
    /// All the fuel that was spent, and the steps with the memo.
    #[cfg(test)]
    pub work: usize,
}

pub(super) fn search(
    program: &Program,
    cache: &mut Cache,
    query: &Query<'_>,
    starts: RangeInclusive<usize>,
    slots: &mut [Slot],
) -> Option<Found> {
    let (mut from, last) = (*starts.start(), (*starts.end()).min(query.end));
    while from <= last {
        let credit = &mut cache.credit;
        let earned = match credit.earned_to {
            Some(to) => from.saturating_sub(to).saturating_mul(FUEL_PER_BYTE),
            None => (query.end - from + program.len())
                .saturating_mul(FIRST_FUEL_PER_ITEM)
                .saturating_add(FIRST_FUEL),
        };
        credit.fuel = credit.fuel.saturating_add(earned);
        credit.earned_to = credit.earned_to.max(Some(from));
        #[cfg(test)]
        let before = credit.fuel;
        let fuel = &mut credit.fuel;
        let outcome = fast::search(program, &mut cache.stacks, query, from..=last, slots, fuel);
        #[cfg(test)]
        (credit.work += before - credit.fuel);
        let resume = match outcome {
            Outcome::Matched(found) => return Some(found),
            Outcome::Failed => return None,
            Outcome::OutOfFuel { resume } => resume,
        };
        // If it has come a long way, it has earned another turn already.
        if resume - from >= MEMO_TURN {
            from = resume;
            continue;
        }
        let end = last.min(resume.saturating_add(MEMO_TURN));
        let limit = Memo::limit(query.haystack.len());
        if let Some(found) = search_with_memo(program, cache, query, resume..=end, slots, limit) {
            return Some(found);
        }
        from = end + 1;
    }
    None
}

/// A choice that is being explored, or an open scope.
#[derive(Clone, Copy, Debug)]
struct Frame {
    op: OpId,
    trail: usize,
    context: u64,
    /// Where the choice was met. For an unbounded run, the first of the positions that it covers.
    from: usize,
    /// Where a run or a step back stands now, or the lanes that a split has left.
    at: usize,
    /// The least end of a bounded greedy run, or how many more members a lazy one may take.
    rest: usize,
}

/// What the searches of one iteration share.
#[derive(Debug, Default)]
pub(super) struct Memory {
    memo: Memo,
    /// The memo holds for searches from these places.
    valid_from: usize,
    valid_to: usize,
    frames: Vec<Frame>,
    /// The places of the open scopes among the frames.
    scopes: Vec<usize>,
    /// The registers, and then the slots.
    cells: Vec<Slot>,
    trail: Vec<(u32, Slot)>,
    /// For each cell, the last closing of a scope that has seen it written.
    seen: Vec<u64>,
    closings: u64,
}

impl Memory {
    pub fn heap_size(&self) -> usize {
        self.memo.heap_size()
            + self.frames.capacity() * size_of::<Frame>()
            + self.scopes.capacity() * size_of::<usize>()
            + self.cells.capacity() * (size_of::<Slot>() + size_of::<u64>())
            + self.trail.capacity() * size_of::<(u32, Slot)>()
    }
}

/// The search by the interpreter with the memo alone, which takes at most `memo_limit` bytes.
#[inline(never)]
pub(super) fn search_with_memo(
    program: &Program,
    cache: &mut Cache,
    query: &Query<'_>,
    starts: RangeInclusive<usize>,
    slots: &mut [Slot],
    memo_limit: usize,
) -> Option<Found> {
    let memory = &mut **cache.exact.get_or_insert_default();
    let cells = program.registers.count + slots.len();
    if cells != memory.cells.len() || !(memory.valid_from..=memory.valid_to).contains(&query.start)
    {
        memory.memo = Memo::default();
        memory.cells = vec![Slot::NONE; cells];
        memory.seen = vec![0; cells];
    }
    (memory.valid_from, memory.valid_to) = match program.looks_back_at_start {
        true => (query.start, query.start),
        false => (0, usize::MAX),
    };
    let looks_behind = program.looks_behind;
    let limit = program.limit(query);
    let last = program.last_start(query, &starts)?;
    let mut explorer = Explorer {
        program,
        query,
        memory,
        memo_limit,
        outer_limit: limit,
        limit,
        steps: 0,
    };
    let found = (*starts.start()..=last).find_map(|start| {
        if !program.may_start_at(query.haystack, start) {
            return None;
        }
        let memo = &mut explorer.memory.memo;
        if !looks_behind && start > memo.horizon() && memo.heap_size() > 1 << 16 {
            *memo = Memo::default();
        }
        explorer.attempt(start, slots)
    });
    #[cfg(test)]
    (cache.credit.work += explorer.steps);
    let found = found?;
    if query.longest {
        // The paths to a match were noted as failures too, on the way to a longer one.
        memory.valid_from = found.end.max(query.start + 1);
    }
    found.write(slots);
    Some(found)
}

struct Explorer<'a> {
    program: &'a Program,
    query: &'a Query<'a>,
    memory: &'a mut Memory,
    memo_limit: usize,
    /// Where consuming stops outside all look-arounds, and where it does now.
    outer_limit: usize,
    limit: usize,
    steps: usize,
}

/// The operation to run next and the position, or `None` to back up.
type Next = Option<(usize, usize)>;

impl Explorer<'_> {
    fn attempt(&mut self, start: usize, slots: &mut [Slot]) -> Option<Found> {
        let mut best: Option<Found> = None;
        let mut next = Some((0, start));
        loop {
            self.steps += 1;
            if self.steps.is_multiple_of(64) {
                let at = self.memory.frames.last().map_or(start, |frame| frame.from);
                self.memory.memo.keep_within(self.memo_limit, at);
            }
            let Some((id, at)) = next else {
                let Some(frame) = self.memory.frames.pop() else {
                    break;
                };
                self.undo(frame.trail);
                next = self.resume(frame);
                continue;
            };
            let Op::Match(pattern) = self.program.ops[id] else {
                next = self.step(id, at);
                continue;
            };
            next = None;
            if self.program.accepts(self.query, start, at) && best.is_none_or(|best| best.end < at)
            {
                let (registers, groups) = self.memory.cells.split_at(self.program.registers.count);
                let found = Found {
                    start,
                    end: at,
                    pattern,
                };
                best = Some(
                    found.keeping(
                        registers
                            .get(Register::KEEP.index())
                            .copied()
                            .unwrap_or(Slot::NONE),
                    ),
                );
                slots.copy_from_slice(groups);
                if !self.query.longest {
                    break;
                }
            }
        }
        self.memory.frames.clear();
        self.undo(0);
        debug_assert_eq!(self.limit, self.outer_limit);
        best
    }

    fn step(&mut self, id: usize, at: usize) -> Next {
        let (program, text) = (self.program, self.query.haystack);
        let (classes, here) = (&program.classes, Slot::new(at));
        let stay_if = |holds: bool| holds.then_some((id + 1, at));
        match program.ops[id] {
            Op::Literal(literal) => (literal.is_at(&text[..self.limit], at))
                .then(|| (id + 1, at + literal.len as usize)),
            Op::Class(class) => Some((id + 1, self.pass(class, at)?)),
            Op::ClassBack(class) => Some((id + 1, classes.pass_back(class, text, at)?)),
            Op::Greedy(run) | Op::Lazy(run) => {
                let mut floor = at;
                if run.max == Run::UNBOUNDED {
                    for _ in 0..run.min {
                        floor = self.pass(run.class, floor)?;
                    }
                }
                self.choose(id, floor)
            }
            Op::Split { .. } | Op::Switch { .. } | Op::Back { .. } => self.choose(id, at),
            Op::Jump(target) => Some((target.index(), at)),
            Op::Mark { slot, .. } => {
                self.mark(slot as usize, at);
                stay_if(true)
            }
            ref op @ (Op::Look { .. } | Op::PeekClass { .. } | Op::PeekLiteral { .. }) => {
                stay_if(program.holds(op, text, at))
            }
            Op::Open { scope, .. } => {
                let frame = Frame {
                    rest: self.limit,
                    ..self.frame(id, at)
                };
                self.memory.scopes.push(self.memory.frames.len());
                self.memory.frames.push(frame);
                if scope.kind != ScopeKind::Atomic {
                    self.limit = text.len();
                }
                stay_if(true)
            }
            Op::Close(scope) => Some((id + 1, self.close(scope, at)?)),
            Op::Once(register) if self.read(register) == here => None,
            Op::Save(register) | Op::Once(register) => {
                self.write(register.0, here);
                stay_if(true)
            }
            Op::Clear { from, to } => {
                (from..to).for_each(|cell| self.write(cell, Slot::NONE));
                stay_if(true)
            }
            Op::ExitIfEmpty { since, exit } => {
                stay_if(self.read(since) != here).or(Some((exit.index(), at)))
            }
            // Only conditionals read this, and they ask no more than whether it is set.
            Op::Capture(entry) => {
                self.write(entry.0 + 1, here);
                stay_if(true)
            }
            Op::IfSet {
                register,
                otherwise,
            } => stay_if(self.read(register) != Slot::NONE).or(Some((otherwise.index(), at))),
            Op::SearchStart => stay_if(at == self.query.start),
            Op::Backreference { .. } => unreachable!("no memo holds for a back-reference"),
            Op::Match(_) => unreachable!("the attempt takes its matches"),
        }
    }

    /// Meets a choice, and takes its first path unless the memo knows what becomes of it.
    fn choose(&mut self, id: usize, at: usize) -> Next {
        let (program, text) = (self.program, self.query.haystack);
        let mut frame = self.frame(id, at);
        match self.recall(&frame, at) {
            Known::Nothing => {}
            Known::Fails => return None,
            Known::Succeeds(success) => return self.replay(success),
        }
        match program.ops[id] {
            Op::Split { guard, .. } | Op::Switch { guard, .. } => {
                frame.at =
                    usize::from(program.guards.viable(&guard, text, at)) >> guard.first_lane();
            }
            Op::Back { min, max } => {
                (frame.at, frame.rest) = (
                    at.saturating_sub(max as usize),
                    at.checked_sub(min as usize)?,
                );
                return self.step_back(frame);
            }
            Op::Lazy(run) => {
                frame.rest = run.most();
                return self.leave(frame);
            }
            Op::Greedy(run) if run.max == Run::UNBOUNDED => return self.extend(frame, &run),
            Op::Greedy(run) => {
                for _ in 0..run.min {
                    frame.at = self.pass(run.class, frame.at)?;
                }
                frame.rest = frame.at;
                for _ in run.min..run.max {
                    let Some(next) = self.pass(run.class, frame.at) else {
                        break;
                    };
                    frame.at = next;
                }
                return self.leave(frame);
            }
            _ => unreachable!("the operation is no choice"),
        }
        self.resume(frame)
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

    /// Goes on after a run that stands at `frame.at`.
    fn leave(&mut self, frame: Frame) -> Next {
        self.memory.frames.push(frame);

        Some((frame.op.index() + 1, frame.at))
    }

    fn step_back(&mut self, frame: Frame) -> Next {
        self.memory.frames.push(frame);
        let inside = self.program.splits_str(self.query.haystack, frame.at);
        (!inside).then_some((frame.op.index() + 1, frame.at))
    }

    /// Takes the next path of a choice whose frame is off the stack.
    fn resume(&mut self, mut frame: Frame) -> Next {
        let lane = frame.at.trailing_zeros() as usize;
        let target = match self.program.ops[frame.op.index()] {
            Op::Split { targets, .. } if frame.at != 0 => targets[lane],
            Op::Switch { branches, .. } if frame.at != 0 => {
                self.program.branches[branches as usize + lane]
            }
            Op::Back { .. } if frame.at < frame.rest => {
                frame.at += 1;
                return self.step_back(frame);
            }
            Op::Greedy(run) if frame.at > frame.rest && run.gives_back != GivesBack::Never => {
                if run.max == Run::UNBOUNDED {
                    self.note(&frame, frame.at, Known::Fails);
                }
                frame.at -= 1;
                while run.class.is_wide() && utf8::is_continuation(self.query.haystack[frame.at]) {
                    frame.at -= 1;
                }
                return self.leave(frame);
            }
            Op::Lazy(run) if frame.rest > 0 => return self.lengthen(frame, &run),
            Op::Open { scope, after, .. } => {
                self.memory.scopes.pop();
                self.limit = frame.rest;
                return scope.negated.then_some((after.index(), frame.from));
            }
            _ => return self.give_up(&frame),
        };
        frame.at &= frame.at - 1;
        self.memory.frames.push(frame);
        Some((target.index(), frame.from))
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
        self.settle(frame, Known::Fails);
        None
    }

    /// Notes what became of a choice, at every position that its frame covers.
    fn settle(&mut self, frame: &Frame, known: Known) {
        self.note(frame, frame.from, known);
        if let Op::Greedy(run) | Op::Lazy(run) = self.program.ops[frame.op.index()]
            && run.max == Run::UNBOUNDED
        {
            let mut at = frame.from;
            while at < frame.at
                && let Some(next) = self.pass(run.class, at)
            {
                at = next;
                self.note(frame, at, known);
            }
        }
    }

    /// Ends the innermost scope at `at`, and returns the position after it unless that fails.
    fn close(&mut self, scope: Scope, at: usize) -> Option<usize> {
        let depth = *self.memory.scopes.last()?;
        let open = self.memory.frames[depth];
        if scope.kind == ScopeKind::BehindVarying && at != open.from {
            return None;
        }
        // Each choice that is still open succeeds with the last writes that were made after it.
        self.memory.closings += 1;
        let (mut success, mut trail) = (None, self.memory.trail.len());
        while self.memory.frames.len() > depth + 1
            && let Some(frame) = self.memory.frames.pop()
        {
            let memory = &mut *self.memory;
            let mut way = success.unwrap_or_else(|| memory.memo.ending_at(at));
            for &(cell, _) in &memory.trail[frame.trail..trail] {
                let seen = std::mem::replace(&mut memory.seen[cell as usize], memory.closings);
                if seen != memory.closings {
                    way = memory.memo.writing(cell, memory.cells[cell as usize], way);
                }
            }
            (success, trail) = (Some(way), frame.trail);
            self.settle(&frame, Known::Succeeds(way));
        }
        self.memory.frames.pop();
        self.memory.scopes.pop();
        self.limit = open.rest;
        (!scope.negated).then_some(match scope.kind {
            ScopeKind::Atomic => at,
            _ => open.from,
        })
    }

    /// Goes straight to the end of the innermost scope, as an earlier path did.
    fn replay(&mut self, success: Success) -> Next {
        let Memory {
            memo, cells, trail, ..
        } = self.memory;
        let end = memo.replay(success, |cell, value| {
            trail.push((cell, std::mem::replace(&mut cells[cell as usize], value)));
        });
        let Op::Open { after, .. } = self.program.ops[self.scope()?.op.index()] else {
            unreachable!("a scope's frame is that of its opening")
        };
        Some((after.index() - 1, end))
    }

    fn scope(&self) -> Option<&Frame> {
        Some(&self.memory.frames[*self.memory.scopes.last()?])
    }

    fn frame(&self, id: usize, at: usize) -> Frame {
        let registers = &self.program.registers;
        let compared = (registers.compared.iter()).map(|&cell| self.read(cell) == Slot::new(at));
        let tested = (registers.tested.iter()).map(|&cell| self.read(cell) != Slot::NONE);
        Frame {
            op: OpId(id as u32),
            trail: self.memory.trail.len(),
            context: (compared.chain(tested)).fold(0, |bits, holds| bits << 1 | u64::from(holds)),
            from: at,
            at,
            rest: 0,
        }
    }

    /// The row of a frame's choice at `at`, one of the positions that it covers.
    fn row(&self, frame: &Frame, at: usize) -> Row {
        let mut context = frame.context;
        if at != frame.from {
            // Something has been consumed since any loop saved its position.
            context &= (1 << self.program.registers.tested.len()) - 1;
        }
        if at == self.query.start {
            context |= AT_START | if self.query.not_empty { NOT_EMPTY } else { 0 };
        }
        let varies = |open: &&Frame| {
            let op = self.program.ops[open.op.index()];
            matches!(op, Op::Open { scope, .. } if scope.kind == ScopeKind::BehindVarying)
        };
        Row {
            op: frame.op,
            context,
            goal: self.scope().filter(varies).map_or(0, |open| open.from),
        }
    }

    fn recall(&self, frame: &Frame, at: usize) -> Known {
        self.memory.memo.get(self.row(frame, at), at)
    }

    fn note(&mut self, frame: &Frame, at: usize, known: Known) {
        self.memory.memo.note(self.row(frame, at), at, known);
    }

    /// The position after the member at `at`.
    fn pass(&mut self, class: Class, at: usize) -> Option<usize> {
        #[cfg(test)]
        (self.steps += 1);
        let within = &self.query.haystack[..self.limit];
        match self.program.classes.width_at(class, within, at) {
            0 => None,
            width => Some(at + width),
        }
    }

    fn read(&self, register: Register) -> Slot {
        self.memory.cells[register.index()]
    }

    fn write(&mut self, cell: u32, value: Slot) {
        let old = std::mem::replace(&mut self.memory.cells[cell as usize], value);
        self.memory.trail.push((cell, old));
    }

    /// Writes a slot, if the caller has asked for it.
    fn mark(&mut self, slot: usize, at: usize) {
        let first = self.program.registers.count;
        if slot < self.memory.cells.len() - first {
            self.write((first + slot) as u32, Slot::new(at));
        }
    }

    fn undo(&mut self, len: usize) {
        for (cell, old) in self.memory.trail.drain(len..).rev() {
            self.memory.cells[cell as usize] = old;
        }
    }
}
