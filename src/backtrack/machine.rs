//! The fast interpreter: depth-first, with an explicit stack and a budget.
//!
//! It tries paths in the order of their priority, and leaves out only those that a guard or the shape
//! of a run proves to fail. So its first match is the Pike VM's. It remembers nothing, and the fuel
//! alone bounds its time.

#![allow(unsafe_code)]
// The interpreter rests on the contract of `Machine::run`, and on what `Program` guarantees of its ids.
#![allow(unsafe_op_in_unsafe_fn)]

use std::ops::RangeInclusive;

use super::assertion::pass_copy;
use super::class::Table;
use super::lanes::{Lanes, Scalar};
use super::program::{GivesBack, Op, OpId, Program, Register, Run, ScopeKind};
use super::{Found, Outcome, Query};
use crate::alphabet::utf8;
use crate::nfa::Slot;
use crate::syntax::Side;

/// The most entries of each stack where an automaton can take over. They take 1.3 MB together.
const DEPTH: usize = 1 << 15;

/// The same where none can. What grows beyond [`DEPTH`] is freed after the search.
const IRREGULAR_DEPTH: usize = 1 << 21;

/// The fuel for coming back to a choice, or for starting an attempt. Both are seldom predicted.
const COST_OF_RETURN: isize = 4;

/// A choice that has paths left.
#[derive(Clone, Copy, Debug)]
struct Frame {
    op: OpId,
    /// The length of the trail when it was made.
    trail: u32,
    at: usize,
    /// What is left: a switch's lanes, a greedy run's floor or a lazy one's count. For a scope, the
    /// limit outside it.
    rest: usize,
}

/// What a slot or a register held before it was written.
#[derive(Clone, Copy, Debug)]
struct Undo {
    is_register: bool,
    index: u32,
    old: Slot,
}

#[derive(Debug, Default)]
pub(super) struct Stacks {
    frames: Vec<Frame>,
    trail: Vec<Undo>,
    registers: Vec<Slot>,
    /// The slots of the longest match so far.
    best: Vec<Slot>,
}

impl Stacks {
    pub fn heap_size(&self) -> usize {
        self.frames.capacity() * size_of::<Frame>()
            + self.trail.capacity() * size_of::<Undo>()
            + (self.registers.capacity() + self.best.capacity()) * size_of::<Slot>()
    }
}

/// Pushes `entry`, unless the stack is as deep as the program allows.
#[inline(always)]
fn push<T>(stack: &mut Vec<T>, entry: T, program: &Program) -> bool {
    #[cold]
    #[inline(never)]
    fn grow<T>(stack: &mut Vec<T>, program: &Program) -> bool {
        let depth = if program.irregular {
            IRREGULAR_DEPTH
        } else {
            DEPTH
        };
        let has_room = stack.len() < depth;
        if has_room {
            stack.reserve_exact(stack.len().max(32));
        }
        has_room
    }
    let len = stack.len();
    if len == stack.capacity() && !grow(stack, program) {
        return false;
    }
    // SAFETY: there is room for one more.
    unsafe {
        stack.as_mut_ptr().add(len).write(entry);
        stack.set_len(len + 1);
    }
    true
}

#[inline(always)]
pub(super) fn search(
    program: &Program,
    stacks: &mut Stacks,
    query: &Query<'_>,
    starts: RangeInclusive<usize>,
    slots: &mut [Slot],
    fuel: &mut usize,
) -> Outcome {
    let (first, mut last) = (*starts.start(), *starts.end());
    let limit = program.limit(query);
    if program.starts.anchored {
        last = last.min(query.start);
    }
    last = last.min(limit);
    // Most attempts that fail do so here, before anything is set up.
    let admitted = (program.guards).admits(program.starts.guard, query.haystack, first.min(limit));
    let from = first.saturating_add(usize::from(!admitted));
    if from > last {
        return Outcome::Failed;
    }
    let mut machine = Machine {
        program,
        stacks,
        query,
        slots,
        fuel,
        limit,
        last,
        admitted,
        window: 0,
        candidates: 0,
        unseen: from,
        covered: 0,
        best: None,
    };
    // SAFETY: it needs no special instructions, and `from` is within the text.
    unsafe { machine.run::<Scalar>(query.haystack, from) }
}

struct Machine<'a> {
    program: &'a Program,
    stacks: &'a mut Stacks,
    query: &'a Query<'a>,
    slots: &'a mut [Slot],
    fuel: &'a mut usize,
    /// Where consuming stops: the end of the query or, inside a look-around, of the haystack.
    limit: usize,
    /// The last place for an attempt.
    last: usize,
    /// The guard has passed the first place.
    admitted: bool,
    /// A bit for each place from `window` on that is yet to be tried.
    candidates: u64,
    window: usize,
    /// The place after that window.
    unseen: usize,
    /// The end of the leading run of the last attempt.
    covered: usize,
    /// The longest match so far.
    best: Option<Found>,
}

/// How an attempt ended.
enum Verdict {
    Matched(Found),
    Failed,
    OutOfFuel,
}

impl Machine<'_> {
    /// # Safety
    ///
    /// The CPU has `L`'s instructions, `text` is the query's haystack, and
    /// `from <= self.last <= self.limit <= text.len()`. The methods below have the same contract, with
    /// every position within the text.
    #[inline(always)]
    unsafe fn run<L: Lanes>(&mut self, text: &[u8], from: usize) -> Outcome {
        let mut fuel = (*self.fuel).min(isize::MAX as usize) as isize;
        if self.program.registers.count > 0 {
            self.clear_registers();
        }
        let mut start = from;
        let verdict = loop {
            if !std::mem::take(&mut self.admitted) {
                match self.next_start::<L>(text, start, &mut fuel) {
                    Some(next) => start = next,
                    None => break Verdict::Failed,
                }
            }
            fuel -= COST_OF_RETURN;
            if fuel < 0 {
                break Verdict::OutOfFuel;
            }
            match self.attempt::<L>(text, start, &mut fuel) {
                Verdict::Failed if self.best.is_none() => start = self.covered.max(start + 1),
                verdict => break verdict,
            }
        };
        *self.fuel = fuel.max(0) as usize;
        let Stacks { frames, trail, .. } = self.stacks;
        frames.clear();
        trail.clear();
        if frames.capacity().max(trail.capacity()) > DEPTH {
            self.release();
        }
        let found = match (verdict, self.best) {
            (Verdict::Matched(found), _) => found,
            (Verdict::Failed, Some(best)) => {
                self.slots.copy_from_slice(&self.stacks.best);
                best
            }
            (verdict, _) => {
                if !self.slots.is_empty() {
                    self.slots.fill(Slot::NONE);
                }
                return match verdict {
                    Verdict::OutOfFuel => Outcome::OutOfFuel { resume: start },
                    _ => Outcome::Failed,
                };
            }
        };
        found.write(self.slots);
        Outcome::Matched(found)
    }

    #[inline(never)]
    fn clear_registers(&mut self) {
        self.stacks.registers.clear();
        (self.stacks.registers).resize(self.program.registers.count, Slot::NONE);
    }

    #[cold]
    fn release(&mut self) {
        (self.stacks.frames, self.stacks.trail) = (Vec::new(), Vec::new());
    }

    /// The first place from `from` on where an attempt may succeed.
    #[inline(always)]
    unsafe fn next_start<L: Lanes>(
        &mut self,
        text: &[u8],
        from: usize,
        fuel: &mut isize,
    ) -> Option<usize> {
        let starts = &self.program.starts;
        if from > self.last {
            return None;
        }
        let (mut window, mut candidates) = (self.window, 0);
        if from < self.unseen {
            candidates = self.candidates >> (from - window) << (from - window);
        }
        let mut unseen = self.unseen.max(from);
        while candidates == 0 && unseen <= self.last {
            window = unseen;
            candidates = L::starts(starts, text, window);
            unseen += L::WIDTH;
            *fuel -= 1;
        }
        (self.window, self.candidates, self.unseen) = (window, candidates, unseen);
        let start = window + candidates.trailing_zeros() as usize;
        if candidates != 0 && start < text.len() {
            return (start <= self.last).then_some(start);
        }
        (starts.may_be_empty && self.last == text.len()).then_some(self.last)
    }

    #[inline(always)]
    unsafe fn attempt<L: Lanes>(&mut self, text: &[u8], start: usize, fuel: &mut isize) -> Verdict {
        let program = self.program;
        let Program {
            classes, guards, ..
        } = program;
        let ops = program.ops.as_ptr();
        let (mut op, mut at) = (ops, start);

        macro_rules! or_give_up {
            ($done:expr) => {
                if !$done {
                    return Verdict::OutOfFuel;
                }
            };
        }
        macro_rules! leave_choice {
            ($at:expr, $rest:expr) => {{
                let frame = Frame {
                    op: OpId(op.offset_from(ops) as u32),
                    trail: self.stacks.trail.len() as u32,
                    at: $at,
                    rest: $rest,
                };
                or_give_up!(push(&mut self.stacks.frames, frame, program));
            }};
        }
        // Takes the first of a switch's lanes, and leaves the others.
        macro_rules! take_lane {
            ($lanes:expr, $branches:expr) => {{
                let lanes: usize = $lanes;
                if lanes & (lanes - 1) != 0 {
                    leave_choice!(at, lanes & (lanes - 1));
                }
                let branch = $branches as usize + lanes.trailing_zeros() as usize;
                op = ops.add(program.branches.get_unchecked(branch).index());
            }};
        }

        'forward: loop {
            *fuel -= 1;
            let passed = match *op {
                Op::Literal(ref literal) => {
                    let found = literal.is_at(text, at, self.limit);
                    at += literal.len as usize;
                    found
                }
                Op::Class(class) => {
                    let width = classes.width_at(class, text.get_unchecked(..self.limit), at);
                    if width == 1 {
                        (op, at) = (op.add(1), at + 1);
                        continue;
                    }
                    at += width;
                    width > 0
                }
                Op::Greedy(ref run) => 'run: {
                    let from = at;
                    let most = at.saturating_add(run.most()).min(self.limit);
                    at = scan::<L>(self.set(run.class.bytes), text, at, most, fuel);
                    let (mut floor, mut wide) = (from + run.min as usize, false);
                    if run.class.is_wide() && at < most && !text.get_unchecked(at).is_ascii() {
                        let narrow = at;
                        (floor, at) = self.scan_wide::<L>(run, text, from, at, fuel);
                        wide = at > narrow;
                    }
                    or_give_up!(*fuel >= 0);
                    if run.leading {
                        self.covered = at;
                    }
                    if at < floor {
                        break 'run false;
                    }
                    self.mark_run(run, from, at);
                    if run.gives_back == GivesBack::Never
                        || (run.gives_back == GivesBack::IfWide && !wide)
                    {
                        break 'run true;
                    }
                    if at > floor {
                        leave_choice!(at, floor);
                    }
                    guards.admits(run.guard, text, at)
                }
                Op::Lazy(ref run) => {
                    let (from, mut left) = (at, run.most());
                    let stops = self.advance::<L>(run, text, &mut at, &mut left, fuel);
                    if stops {
                        self.mark_run(run, from, at);
                        leave_choice!(at, left);
                    }
                    stops
                }
                Op::Split { guard, targets } => {
                    or_give_up!(*fuel >= 0);
                    let lanes = guards.viable(guard, text, at);
                    if lanes & 1 != 0 {
                        if lanes & 2 != 0 {
                            leave_choice!(at, 0);
                        }
                        op = ops.add(targets[0].index());
                        continue;
                    }
                    if lanes & 2 != 0 {
                        op = ops.add(targets[1].index());
                        continue;
                    }
                    false
                }
                Op::Switch {
                    count,
                    guard,
                    branches,
                } => {
                    let lanes = guards.viable(guard, text, at) & ((1 << count) - 1);
                    if lanes != 0 {
                        take_lane!(lanes as usize, branches);
                        continue;
                    }
                    false
                }
                Op::Jump(target) => {
                    op = ops.add(target.index());
                    continue;
                }
                Op::Mark(slot) => {
                    if let Some(slot) = self.slots.get_mut(slot as usize) {
                        *slot = Slot::new(at);
                    }
                    true
                }
                Op::TrailedMark(index) => {
                    if let Some(slot) = self.slots.get_mut(index as usize) {
                        let undo = Undo {
                            is_register: false,
                            index,
                            old: std::mem::replace(slot, Slot::new(at)),
                        };
                        or_give_up!(push(&mut self.stacks.trail, undo, program));
                    }
                    true
                }
                Op::Look { negated, look } => program.look_holds(look, text, at) != negated,
                Op::PeekClass {
                    side,
                    negated,
                    class,
                } => match side {
                    Side::Ahead => (classes.width_at(class, text, at) > 0) != negated,
                    Side::Behind => (classes.width_before(class, text, at) > 0) != negated,
                },
                Op::PeekLiteral {
                    side,
                    negated,
                    ref literal,
                } => literal.is_beside(side, text, at) != negated,
                Op::Open {
                    scope,
                    guard,
                    after,
                } => {
                    let admitted = guards.admits(guard, text, at);
                    if admitted {
                        leave_choice!(at, self.limit);
                        if scope.kind != ScopeKind::Atomic {
                            self.limit = text.len();
                        }
                    } else if scope.negated {
                        op = ops.add(after.index());
                        continue;
                    }
                    admitted
                }
                Op::Close(scope) => 'close: {
                    let frames = &mut self.stacks.frames;
                    let is_open =
                        |frame: &Frame| matches!(*ops.add(frame.op.index()), Op::Open { .. });
                    let depth = frames.iter().rposition(is_open).unwrap_unchecked();
                    let open = *frames.get_unchecked(depth);
                    if scope.kind == ScopeKind::BehindVarying && at != open.at {
                        *fuel -= (frames.len() - depth) as isize;
                        break 'close false;
                    }
                    frames.set_len(depth);
                    self.limit = open.rest;
                    if scope.kind != ScopeKind::Atomic {
                        at = open.at;
                    }
                    !scope.negated
                }
                Op::Back { min, max } => {
                    let (min, origin) = (min as usize, at);
                    let passed = origin >= min;
                    at = origin.saturating_sub(max as usize);
                    if passed && at < origin - min {
                        leave_choice!(at, origin - min);
                    }
                    passed && !program.splits_str(text, at)
                }
                Op::ExitIfEmpty { since, exit } => {
                    if self.stacks.registers[since.index()] == Slot::new(at) {
                        op = ops.add(exit.index());
                        continue;
                    }
                    true
                }
                Op::IfSet {
                    register,
                    otherwise,
                } => {
                    if self.stacks.registers[register.index()] == Slot::NONE {
                        op = ops.add(otherwise.index());
                        continue;
                    }
                    true
                }
                Op::Match(pattern) => {
                    if program.accepts(self.query, start, at) {
                        let end = at;
                        let mut found = Found {
                            start,
                            end,
                            pattern,
                        };
                        if program.registers.count > 0 {
                            found =
                                found.keeping(self.stacks.registers.get(Register::KEEP.index()));
                        }
                        if !self.query.longest || end == self.limit {
                            return Verdict::Matched(found);
                        }
                        *fuel -= self.note_longest(found);
                    }
                    false
                }
                Op::ClassBack(_)
                | Op::Save(_)
                | Op::Once(_)
                | Op::Clear { .. }
                | Op::Capture(_)
                | Op::Backreference { .. }
                | Op::SearchStart => {
                    let (next, cost) = self.rare(&*op, text, at);
                    *fuel = fuel.saturating_sub(cost).max(-1);
                    or_give_up!(*fuel >= 0);
                    at = next.unwrap_or(at);
                    next.is_some()
                }
            };
            if passed {
                op = op.add(1);
                continue;
            }

            loop {
                *fuel -= COST_OF_RETURN;
                or_give_up!(*fuel >= 0);
                let Some(frame) = self.stacks.frames.pop() else {
                    self.undo(0);
                    return Verdict::Failed;
                };
                self.undo(frame.trail as usize);
                (op, at) = (ops.add(frame.op.index()), frame.at);
                match *op {
                    Op::Split { targets, .. } => op = ops.add(targets[1].index()),
                    Op::Switch { branches, .. } => take_lane!(frame.rest, branches),
                    Op::Greedy(ref run) => {
                        if !self.retreat::<L>(run, text, &mut at, frame.rest, fuel) {
                            continue;
                        }
                        if at > frame.rest {
                            leave_choice!(at, frame.rest);
                        }
                        self.mark_end(run, at);
                        op = op.add(1);
                    }
                    Op::Lazy(ref run) => {
                        let mut left = frame.rest;
                        if !(self.take_one(run, text, &mut at, &mut left)
                            && self.advance::<L>(run, text, &mut at, &mut left, fuel))
                        {
                            continue;
                        }
                        leave_choice!(at, left);
                        self.mark_end(run, at);
                        op = op.add(1);
                    }
                    Op::Open { scope, after, .. } => {
                        self.limit = frame.rest;
                        if !scope.negated {
                            continue;
                        }
                        op = ops.add(after.index());
                    }
                    _ => {
                        debug_assert!(matches!(*op, Op::Back { .. }));
                        at += 1;
                        if at < frame.rest {
                            leave_choice!(at, frame.rest);
                        }
                        if program.splits_str(text, at) {
                            continue;
                        }
                        op = op.add(1);
                    }
                }
                continue 'forward;
            }
        }
    }

    #[inline(always)]
    unsafe fn set(&self, index: u32) -> &Table {
        self.program.classes.bytes.get_unchecked(index as usize)
    }

    #[inline(always)]
    fn mark_run(&mut self, run: &Run, start: usize, end: usize) {
        if let Some([open, close]) = self.slots.get_mut(run.slots()) {
            (*open, *close) = (Slot::new(start), Slot::new(end));
        }
    }

    #[inline(always)]
    fn mark_end(&mut self, run: &Run, end: usize) {
        if let Some([_, close]) = self.slots.get_mut(run.slots()) {
            *close = Slot::new(end);
        }
    }

    /// Goes on with a greedy run from `from` that has met a byte beyond ASCII at `at`. Returns the
    /// least end that it may have, and its end.
    #[inline(always)]
    unsafe fn scan_wide<L: Lanes>(
        &self,
        run: &Run,
        text: &[u8],
        from: usize,
        mut at: usize,
        fuel: &mut isize,
    ) -> (usize, usize) {
        let (mut count, within) = (at - from, &text[..self.limit]);
        loop {
            let most = (run.most() - count).min((*fuel).max(0) as usize + 1);
            let (end, wide) = (self.program.classes).pass_wide(run.class, within, at, most);
            *fuel -= 2 * wide as isize;
            count += wide;
            let most = end.saturating_add(run.most() - count).min(self.limit);
            at = scan::<L>(self.set(run.class.bytes), text, end, most, fuel);
            count += at - end;
            if at == end || at == most || *fuel < 0 || text[at].is_ascii() {
                break;
            }
        }
        match run.min as usize {
            min if count < min => (at + 1, at),
            min if count == min => (at, at),
            min => (from + width_of_chars(&text[from..], min), at),
        }
    }

    /// Moves the end of a greedy run back to the next place where what follows may match.
    #[inline(always)]
    unsafe fn retreat<L: Lanes>(
        &self,
        run: &Run,
        text: &[u8],
        at: &mut usize,
        floor: usize,
        fuel: &mut isize,
    ) -> bool {
        while *at > floor && *fuel >= 0 {
            let window = at.saturating_sub(L::WIDTH).max(floor);
            let mut stops = L::outside(self.set(run.passed), text, window);
            stops &= (1 << (*at - window)) - 1;
            while stops != 0 {
                let lane = stops.ilog2() as usize;
                *at = window + lane;
                if self.program.guards.admits(run.guard, text, *at) {
                    return true;
                }
                stops ^= 1 << lane;
                *fuel -= 1;
            }
            *at = window;
            *fuel -= 1;
        }
        false
    }

    /// Moves the end of a lazy run on to the first place where what follows may match.
    #[inline(always)]
    unsafe fn advance<L: Lanes>(
        &mut self,
        run: &Run,
        text: &[u8],
        at: &mut usize,
        left: &mut usize,
        fuel: &mut isize,
    ) -> bool {
        loop {
            let most = at.saturating_add(*left).min(self.limit);
            let end = scan::<L>(self.set(run.passed), text, *at, most, fuel);
            (*left, *at) = (*left - (end - *at), end);
            *fuel -= 2;
            if *fuel < 0 {
                return false;
            }
            if self.program.guards.admits(run.guard, text, end) {
                return true;
            }
            if !self.take_one(run, text, at, left) {
                return false;
            }
        }
    }

    /// Makes a lazy run one member longer, if it can be.
    #[inline(always)]
    unsafe fn take_one(
        &mut self,
        run: &Run,
        text: &[u8],
        at: &mut usize,
        left: &mut usize,
    ) -> bool {
        let within = text.get_unchecked(..self.limit);
        let width = self.program.classes.width_at(run.class, within, *at);
        if width == 0 || *left == 0 {
            if run.leading {
                self.covered = *at;
            }
            return false;
        }
        (*at, *left) = (*at + width, *left - 1);
        true
    }

    /// Restores what was written since the trail had this length.
    #[inline(always)]
    fn undo(&mut self, len: usize) {
        let Stacks {
            trail, registers, ..
        } = self.stacks;
        while trail.len() > len
            && let Some(undo) = trail.pop()
        {
            match undo.is_register {
                true => registers[undo.index as usize] = undo.old,
                false => self.slots[undo.index as usize] = undo.old,
            }
        }
    }

    /// Keeps a match if it is the longest so far, and returns the cost of that.
    #[inline(never)]
    fn note_longest(&mut self, found: Found) -> isize {
        if self.best.is_some_and(|best| best.end >= found.end) {
            return 0;
        }
        self.best = Some(found);
        self.slots.clone_into(&mut self.stacks.best);
        self.slots.len() as isize / 8
    }

    /// Runs an operation that is too rare for a place in the loop. Returns the position after it, if
    /// it passes, and its cost, which is more than any fuel if the trail is full.
    #[inline(never)]
    fn rare(&mut self, op: &Op, text: &[u8], at: usize) -> (Option<usize>, isize) {
        let here = Slot::new(at);
        let registers = &self.stacks.registers;
        let written = match *op {
            Op::ClassBack(class) => {
                let width = self.program.classes.width_before(class, text, at);
                return ((width > 0).then(|| at - width), 1);
            }
            Op::SearchStart => return ((at == self.query.start).then_some(at), 0),
            Op::Backreference { side, case, bounds } => {
                let [start, end] = [0, 1].map(|end| registers[bounds.index() + end].get());
                let Some((start, end)) = start.zip(end) else {
                    return (None, 0);
                };
                let next = pass_copy(&text[start..end], case, side, &text[..self.limit], at);
                let compared = match case {
                    crate::syntax::Case::Exact => (end - start) / 16,
                    _ => end - start,
                };
                return (next, 4 + compared as isize);
            }
            Op::Once(register) if registers[register.index()] == here => return (None, 0),
            Op::Save(register) | Op::Once(register) => self.save(register.0, here),
            Op::Clear { from, to } => (from..to).all(|index| self.save(index, Slot::NONE)),
            Op::Capture(entry) => {
                let entered = registers[entry.index()];
                self.save(entry.0 + 1, entered.min(here))
                    && self.save(entry.0 + 2, entered.max(here))
            }
            _ => unreachable!("the loop runs the other operations"),
        };
        (Some(at), if written { 1 } else { isize::MAX })
    }

    fn save(&mut self, index: u32, value: Slot) -> bool {
        let undo = Undo {
            is_register: true,
            index,
            old: std::mem::replace(&mut self.stacks.registers[index as usize], value),
        };
        push(&mut self.stacks.trail, undo, self.program)
    }
}

/// The end of the bytes of `set` from `at` on, but at most `most`. It is short if the fuel runs out.
#[inline(always)]
unsafe fn scan<L: Lanes>(
    set: &Table,
    text: &[u8],
    mut at: usize,
    most: usize,
    fuel: &mut isize,
) -> usize {
    loop {
        let count = L::count(set, text, at);
        if count < L::WIDTH {
            return (at + count).min(most);
        }
        at += L::WIDTH;
        *fuel -= 2;
        if at >= most || *fuel < 0 {
            return at.min(most);
        }
    }
}

/// The width of the first `count` characters of valid UTF-8.
#[inline(never)]
fn width_of_chars(text: &[u8], count: usize) -> usize {
    let mut starts = (0..text.len()).filter(|&at| !utf8::is_continuation(text[at]));
    starts.nth(count).unwrap_or(text.len())
}
