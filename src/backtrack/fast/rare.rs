//! What the loop leaves out: characters beyond ASCII, registers, and what is done with a match.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use super::Search;
use super::lanes::{Lanes, Scalar, Text, Vectors};
use super::stack::Logged;
use super::step::{Marking, Step};
use crate::alphabet::utf8;
use crate::backtrack::Found;
use crate::backtrack::assertion::pass_copy;
use crate::backtrack::class::Table;
use crate::backtrack::program::{Op, OpId, Program, Register, Run};
use crate::nfa::Slot;
use crate::scan::{Kernel, Vector};
use crate::syntax::{Case, PatternId};

/// The fuel for a character of several bytes, and for leaving the loop.
const COST_OF_WIDE: isize = 2;
const COST_OF_CALL: isize = 4;

/// What became of a rare operation.
pub(super) enum Verdict {
    Passes(usize),
    Jumps,
    Fails,
    TrailFull,
}

impl Program {
    /// Runs the operations of a prelude one by one, and returns its end.
    fn walk_prelude(
        &self,
        step: &Step,
        text: &[u8],
        mut at: usize,
        slots: &mut [Slot],
    ) -> Option<usize> {
        let mut id = step.first;
        while id != step.op {
            match self.ops[id.index()] {
                Op::Jump(target) => {
                    id = target;
                    continue;
                }
                Op::Mark { slot, .. } => (slots.get_mut(slot as usize).into_iter())
                    .for_each(|slot| *slot = Slot::new(at)),
                Op::Literal(literal) if literal.is_at(text, at) => at += literal.len as usize,
                Op::Class(class) => at = self.classes.pass(class, text, at)?,
                Op::Greedy(run) => {
                    at = (0..run.min)
                        .try_fold(at, |at, _| self.classes.pass(run.class, text, at))?;
                }
                _ => return None,
            }
            id = id.next();
        }
        Some(at)
    }
}

impl Search<'_, '_> {
    /// Decides an assertion beside a byte beyond ASCII.
    #[inline(never)]
    pub(super) fn holds_beyond_ascii(&mut self, op: OpId, at: usize) -> bool {
        self.fuel -= COST_OF_CALL + 2 * COST_OF_WIDE;
        (self.program).holds(&self.program.ops[op.index()], self.query.haystack, at)
    }

    /// The position after the member that an operation's class has at `at`.
    #[inline(never)]
    pub(super) fn pass_beyond_ascii(&mut self, op: OpId, at: usize, limit: usize) -> Option<usize> {
        let (Op::Class(class) | Op::Lazy(Run { class, .. })) = self.program.ops[op.index()] else {
            unreachable!("no other action takes one member")
        };
        self.fuel -= COST_OF_CALL;
        (self.program.classes).pass(class, &self.query.haystack[..limit], at)
    }

    #[inline(never)]
    pub(super) fn pass_wide_prelude(
        &mut self,
        step: &Step,
        at: usize,
        limit: usize,
    ) -> Option<usize> {
        self.fuel -= COST_OF_CALL;
        let end = (self.program).walk_prelude(step, &self.query.haystack[..limit], at, &mut [])?;
        if self.logged != Marking::NONE {
            // Its marks are not at their usual offsets.
            (self.written, self.logged) = (Marking::NONE, Marking::ANY);
        }
        Some(end)
    }

    /// The end of the bytes of a table from `at` on, but at most `most`. It is short if the fuel runs out.
    fn span(&mut self, table: u32, at: usize, most: usize) -> usize {
        let Program { classes, simd, .. } = self.program;
        self.fuel -= COST_OF_CALL;
        let span = Span(&classes.bytes[table as usize], &mut self.fuel);
        simd.run(span, &self.query.haystack[..most], at)
    }

    /// Goes on with the scan of a lazy run, which has met a byte beyond ASCII at `at`.
    #[inline(never)]
    pub(super) fn advance_wide(&mut self, op: OpId, at: usize, most: usize) -> usize {
        let Op::Lazy(run) = &self.program.ops[op.index()] else {
            unreachable!("the action is a lazy run's")
        };
        let passed = &self.program.classes.bytes[run.passed as usize];
        if passed.contains(self.query.haystack[at]) {
            self.span(run.passed, at, most)
        } else {
            at
        }
    }

    /// Goes on with a greedy run from `from` that has met a byte beyond ASCII at `at`. Returns the
    /// least end that it may have and its end.
    #[inline(never)]
    pub(super) fn extend_wide(
        &mut self,
        op: OpId,
        from: usize,
        mut at: usize,
        limit: usize,
    ) -> (usize, usize) {
        let Program { classes, ops, .. } = self.program;
        let Op::Greedy(run) = &ops[op.index()] else {
            unreachable!("the action is a greedy run's")
        };
        let text = &self.query.haystack[..limit];
        let (set, mut count) = (&classes.bytes[run.class.bytes as usize], at - from);
        self.fuel -= COST_OF_CALL;
        while self.fuel >= 0 && count < run.most() {
            if run.class.is_wide() {
                let most = (run.most() - count).min(self.fuel as usize + 1);
                let (end, members) = classes.pass_wide(run.class, text, at, most);
                self.fuel -= COST_OF_WIDE * members as isize;
                (at, count) = (end, count + members);
            }
            if count == run.most() || !text.get(at).is_some_and(|&byte| set.contains(byte)) {
                break;
            }
            let most = at.saturating_add(run.most() - count).min(limit);
            let end = self.span(run.class.bytes, at, most);
            (at, count) = (end, count + (end - at));
        }
        let floor = match run.min as usize {
            min if count < min => at + 1,
            min if count == min => at,
            min if !run.class.is_wide() => from + min,
            min => from + width_of_chars(&text[from..], min),
        };
        (floor, at)
    }

    /// Runs an operation that has no action of its own, above `depth` frames.
    #[cold]
    #[inline(never)]
    pub(super) fn run_rare(&mut self, op: OpId, at: usize, limit: usize, depth: usize) -> Verdict {
        let (program, text, stacks) = (self.program, self.query.haystack, &mut *self.stacks);
        let here = Slot::new(at);
        self.fuel -= COST_OF_CALL / 2;
        let passes = |end: Option<usize>| end.map_or(Verdict::Fails, Verdict::Passes);
        let has_room = match program.ops[op.index()] {
            ref look @ (Op::Look { .. } | Op::EndOrBefore(_)) => {
                return passes(program.holds(look, text, at).then_some(at));
            }
            Op::SearchStart => return passes((at == self.query.start).then_some(at)),
            Op::ClassBack(class) => return passes(program.classes.pass_back(class, text, at)),
            Op::Backreference { side, case, bounds } => {
                let [start, end] = [0, 1].map(|nth| stacks.read(bounds.plus(nth)).get());
                let Some((start, end)) = start.zip(end) else {
                    return Verdict::Fails;
                };
                let (end, compared) = pass_copy(&text[start..end], case, side, &text[..limit], at);
                let bytes_a_unit = if case == Case::Exact { 32 } else { 1 };
                self.fuel -= COST_OF_CALL + (compared / bytes_a_unit) as isize;
                return passes(end);
            }
            Op::ExitIfEmpty { since, .. } if stacks.read(since) == here => return Verdict::Jumps,
            Op::IfSet { register, .. } if stacks.read(register) == Slot::NONE => {
                return Verdict::Jumps;
            }
            Op::ExitIfEmpty { .. } | Op::IfSet { .. } => true,
            Op::Once(register) if stacks.read(register) == here => return Verdict::Fails,
            Op::Save(register) | Op::Once(register) => stacks.write(register, here, depth),
            Op::Clear { from, to } => {
                (from..to).all(|index| stacks.write(Register(index), Slot::NONE, depth))
            }
            Op::Capture(entry) => {
                let entered = stacks.read(entry);
                stacks.write(entry.plus(1), entered.min(here), depth)
                    && stacks.write(entry.plus(2), entered.max(here), depth)
            }
            _ => unreachable!("the loop runs the other operations"),
        };
        if has_room {
            Verdict::Passes(at)
        } else {
            Verdict::TrailFull
        }
    }

    /// Takes a match if the query allows it and it is the best so far. True if none can be better.
    #[cold]
    #[inline(never)]
    pub(super) fn weigh(&mut self, end: usize, pattern: PatternId, log: &[Logged<'_>]) -> bool {
        let (program, query, start) = (self.program, self.query, self.places.first);
        let mut found = Found {
            start,
            end,
            pattern,
        };
        if !program.accepts(query, found.start, found.end) {
            return false;
        }
        let is_final = !query.longest || program.first_is_longest || found.end == self.limit;
        if let Some(best) = self.end.get() {
            if best >= found.end {
                return is_final;
            }
            self.slots.fill(Slot::NONE);
            self.fuel -= (log.len() + self.slots.len() / 8) as isize;
        }
        if program.registers.count > 0 {
            found = found.keeping(self.stacks.read(Register::KEEP));
        }
        self.take(found, log);
        is_final
    }

    /// Makes `found` the match, and writes the slots of its groups.
    #[inline(always)]
    pub(super) fn take(&mut self, found: Found, log: &[Logged<'_>]) {
        (self.start, self.end, self.pattern) = (found.start, Slot::new(found.end), found.pattern);
        if !log.is_empty() {
            self.replay(log);
        }
    }

    /// Gives the collector the groups of the match that it has just taken.
    #[inline(never)]
    pub(super) fn hand_over_groups(&mut self, found: Found, log: &[Logged<'_>]) {
        if !log.is_empty() {
            self.replay(log);
        }
        found.write(self.slots);
        if let Some(collector) = self.supply.as_mut().and_then(|it| it.collector.as_mut()) {
            collector.take_groups(self.slots);
        }
    }

    #[inline(never)]
    fn replay(&mut self, log: &[Logged<'_>]) {
        let slots = &mut *self.slots;
        if self.logged == Marking::ANY {
            for &(step, at) in log.iter().rev() {
                (self.program).walk_prelude(step, self.query.haystack, at, slots);
            }
            return;
        }
        for &(step, at) in log.iter().rev() {
            // SAFETY: all marks would be logged if there were too few slots.
            unsafe { step.prelude.mark(at, slots) };
        }
    }
}

/// Finds where the bytes of a set end, and pays for that.
struct Span<'a>(&'a Table, &'a mut isize);

impl Span<'_> {
    /// # Safety
    ///
    /// The CPU has `L`'s instructions, and `at` is within the text.
    #[inline(always)]
    unsafe fn end<L: Lanes>(self, text: &[u8], at: usize) -> usize {
        let (Span(set, fuel), room) = (self, &mut MaybeUninit::uninit());
        // SAFETY: the caller's contract is the same.
        unsafe { Text::<L>::new(text, room).span(set, at, text.len(), fuel) }
    }
}

impl Kernel for Span<'_> {
    type Output = usize;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], at: usize) -> usize {
        if const { V::LANES > 32 } {
            return self.portable(text, at);
        }
        // SAFETY: the CPU has `V`'s instructions, and the caller's place is within the text.
        unsafe { self.end::<Vectors<V>>(text, at) }
    }

    #[inline(never)]
    fn portable(self, text: &[u8], at: usize) -> usize {
        // SAFETY: it needs no special instructions, and the caller's place is within the text.
        unsafe { self.end::<Scalar>(text, at) }
    }
}

/// The width of the first `count` characters of valid UTF-8.
fn width_of_chars(text: &[u8], count: usize) -> usize {
    let mut starts = (0..text.len()).filter(|&at| !utf8::is_continuation(text[at]));
    starts.nth(count).unwrap_or(text.len())
}
