//! The interpreter with the memo: an attempt, and the operations that are no choices.

use std::ops::RangeInclusive;

use super::choice::{Frame, NO_BLOCK};
use super::memo::Memo;
use crate::backtrack::class::Class;
use crate::backtrack::program::{Op, OpId, Program, Register, Run};
use crate::backtrack::{Cache, Found, Query};
use crate::nfa::Slot;

/// A memo that lies wholly behind the search is dropped once it has so many bytes.
const SPENT_MEMO: usize = 1 << 16;

/// A register or a slot.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    pub value: Slot,
    /// The place of its last entry in the trail, unless that has been undone.
    entry: usize,
    /// The last closing of a scope that has seen it written.
    pub closing: u64,
}

/// What the searches of one iteration share.
#[derive(Debug, Default)]
pub(in crate::backtrack) struct Shared {
    pub(super) memo: Memo,
    /// The memo holds for queries whose start and `not_empty` come no earlier than these.
    valid_from: (usize, bool),
    /// [`Memo::reach`] for this program.
    reach: usize,
    pub(super) frames: Vec<Frame>,
    /// The places of the open scopes among the frames.
    pub(super) scopes: Vec<usize>,
    /// The registers, and then the slots.
    pub(super) cells: Vec<Cell>,
    /// What each cell held before its first write since a frame.
    pub(super) trail: Vec<(u32, Slot)>,
    pub(super) closings: u64,
}

impl Shared {
    fn new(program: &Program, cells: usize, memo_limit: usize) -> Shared {
        let memo = Memo::new(memo_limit);
        let is_choice = |op: &&Op| {
            use Op::*;
            matches!(
                op,
                Greedy(_) | Lazy(_) | Split { .. } | Switch { .. } | Back { .. }
            )
        };
        Shared {
            reach: memo.reach(program.ops.iter().filter(is_choice).count()),
            memo,
            cells: vec![Cell::default(); cells],
            ..Shared::default()
        }
    }

    pub(super) fn write(&mut self, index: u32, value: Slot) {
        let cell = &mut self.cells[index as usize];
        let old = std::mem::replace(&mut cell.value, value);
        let since = self.frames.last().map_or(0, |frame| frame.trail);
        if cell.entry < since
            || self
                .trail
                .get(cell.entry)
                .is_none_or(|entry| entry.0 != index)
        {
            cell.entry = self.trail.len();
            self.trail.push((index, old));
        }
    }

    fn undo(&mut self, len: usize) {
        for (cell, old) in self.trail.drain(len..).rev() {
            self.cells[cell as usize].value = old;
        }
    }

    #[cfg(test)]
    pub fn memo_size(&self) -> usize {
        self.memo.heap_size()
    }

    pub fn heap_size(&self) -> usize {
        self.memo.heap_size()
            + self.frames.capacity() * size_of::<Frame>()
            + self.scopes.capacity() * size_of::<usize>()
            + self.cells.capacity() * size_of::<Cell>()
            + self.trail.capacity() * size_of::<(u32, Slot)>()
    }
}

/// The search by the interpreter with the memo alone, which takes at most `memo_limit` bytes.
#[inline(never)]
pub(in crate::backtrack) fn search_with_memo(
    program: &Program,
    cache: &mut Cache,
    query: &Query<'_>,
    starts: RangeInclusive<usize>,
    slots: &mut [Slot],
    memo_limit: usize,
) -> Option<Found> {
    let last = program.last_start(query, &starts)?;
    let cells = program.registers.count + slots.len();
    let is_stale = |memory: &mut Box<Shared>| {
        memory.cells.len() != cells || (query.start, query.not_empty) < memory.valid_from
    };
    cache.exact.take_if(is_stale);
    let memory =
        (cache.exact).get_or_insert_with(|| Shared::new(program, cells, memo_limit).into());
    let mut explorer = Explorer {
        program,
        query,
        reach: memory.reach,
        memory,
        limit: program.limit(query),
        block: NO_BLOCK,
        #[cfg(test)]
        steps: &mut cache.credit.work,
    };
    let mut places =
        (*starts.start()..=last).filter(|&at| program.may_start_at(query.haystack, at));
    let found = places.find_map(|start| {
        let memo = &mut explorer.memory.memo;
        if !program.looks_behind && start > memo.horizon() && memo.heap_size() > SPENT_MEMO {
            *memo = Memo::new(memo_limit);
        }
        explorer.attempt(start, slots)
    })?;
    if query.longest {
        // The paths to a match were noted as failures too, on the way to a longer one.
        explorer.memory.valid_from = (found.end, found.end == query.start);
    }
    found.write(slots);
    Some(found)
}

pub(super) struct Explorer<'a> {
    pub program: &'a Program,
    pub query: &'a Query<'a>,
    pub memory: &'a mut Shared,
    pub reach: usize,
    /// Where consuming stops: the end of the query or, inside a look-around, of the haystack.
    pub limit: usize,
    /// The block of the text in which the path made its last choice in this scope.
    pub block: usize,
    #[cfg(test)]
    steps: &'a mut usize,
}

/// The operation to run next and the position, or `None` to back up.
pub(super) type Next = Option<(OpId, usize)>;

impl Explorer<'_> {
    fn attempt(&mut self, start: usize, slots: &mut [Slot]) -> Option<Found> {
        let mut best: Option<Found> = None;
        let mut next = Some((OpId(0), start));
        self.block = NO_BLOCK;
        loop {
            #[cfg(test)]
            (*self.steps += 1);
            let Some((id, at)) = next.take() else {
                let Some(frame) = self.memory.frames.pop() else {
                    break;
                };
                self.memory.undo(frame.trail);
                next = self.resume(frame);
                continue;
            };
            let Op::Match(pattern) = self.program.ops[id.index()] else {
                next = self.step(id, at);
                continue;
            };
            if self.program.accepts(self.query, start, at) && best.is_none_or(|best| best.end < at)
            {
                let (registers, groups) = self.memory.cells.split_at(self.program.registers.count);
                let kept = registers.get(Register::KEEP.index());
                let found = Found {
                    start,
                    end: at,
                    pattern,
                };
                best = Some(found.keeping(kept.map_or(Slot::NONE, |cell| cell.value)));
                (slots.iter_mut().zip(groups)).for_each(|(slot, cell)| *slot = cell.value);
                if !self.query.longest {
                    break;
                }
            }
        }
        self.memory.frames.clear();
        self.memory.undo(0);
        best
    }

    fn step(&mut self, id: OpId, at: usize) -> Next {
        let (program, text, here) = (self.program, self.query.haystack, Slot::new(at));
        let end = match program.ops[id.index()] {
            Op::Literal(literal) => {
                (literal.is_at(&text[..self.limit], at)).then(|| at + literal.len as usize)?
            }
            Op::Class(class) => self.pass(class, at)?,
            Op::ClassBack(class) => program.classes.pass_back(class, text, at)?,
            Op::Greedy(ref run) if run.min == run.max => self.pass_least(run, at)?,
            Op::Greedy(ref run) if run.max == Run::UNBOUNDED => {
                let floor = self.pass_least(run, at)?;
                return self.choose(id, floor);
            }
            Op::Back { min, max } if min == max => {
                (at.checked_sub(min as usize)).filter(|&at| !program.splits_str(text, at))?
            }
            Op::Greedy(_)
            | Op::Lazy(_)
            | Op::Split { .. }
            | Op::Switch { .. }
            | Op::Back { .. } => {
                return self.choose(id, at);
            }
            Op::Jump(target) => return Some((target, at)),
            Op::Mark { slot, .. } => {
                // The caller may not have asked for it.
                let cell = program.registers.count + slot as usize;
                if cell < self.memory.cells.len() {
                    self.memory.write(cell as u32, here);
                }
                at
            }
            ref op @ (Op::Look { .. }
            | Op::EndOrBefore(_)
            | Op::PeekClass { .. }
            | Op::PeekLiteral { .. }) => program.holds(op, text, at).then_some(at)?,
            Op::Open { scope, .. } => {
                self.open(id, scope, at);
                at
            }
            Op::Close(scope) => self.close(scope, at)?,
            Op::Once(register) if self.read(register) == here => return None,
            Op::Save(register) | Op::Once(register) => {
                self.memory.write(register.0, here);
                at
            }
            Op::Clear { from, to } => {
                (from..to).for_each(|cell| self.memory.write(cell, Slot::NONE));
                at
            }
            // Only conditionals read this, and they ask no more than whether it is set.
            Op::Capture(entry) => {
                self.memory.write(entry.plus(1).0, here);
                at
            }
            Op::ExitIfEmpty { since, exit } if self.read(since) == here => return Some((exit, at)),
            Op::IfSet {
                register,
                otherwise,
            } if self.read(register) == Slot::NONE => return Some((otherwise, at)),
            Op::ExitIfEmpty { .. } | Op::IfSet { .. } => at,
            Op::SearchStart => (at == self.query.start).then_some(at)?,
            Op::Backreference { .. } => unreachable!("no memo holds for a back-reference"),
            Op::Match(_) => unreachable!("the attempt takes its matches"),
        };
        Some((id.next(), end))
    }

    /// The position after the member at `at`.
    pub fn pass(&mut self, class: Class, at: usize) -> Option<usize> {
        #[cfg(test)]
        (*self.steps += 1);
        (self.program.classes).pass(class, &self.query.haystack[..self.limit], at)
    }

    /// The position after the members that a run must take.
    pub fn pass_least(&mut self, run: &Run, at: usize) -> Option<usize> {
        (0..run.min).try_fold(at, |at, _| self.pass(run.class, at))
    }

    pub fn read(&self, register: Register) -> Slot {
        self.memory.cells[register.index()].value
    }
}
