//! The choices that have paths left, and the log of marks, at the two ends of one buffer.
//!
//! A path writes a slot only if every match does. It logs each step with other marks, so backing up
//! only cuts the log short, and those slots are written once, from the log of the match.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use super::step::Step;
use crate::backtrack::program::Register;
use crate::nfa::Slot;

/// The first size of the buffer in bytes, and how many times larger each next one is.
const FIRST_SIZE: usize = 2 << 10;
const GROWTH: usize = 8;

/// The most bytes where an automaton can take over.
const REGULAR_SIZE: usize = 1 << 20;

/// A larger buffer is freed after the search.
const KEPT_SIZE: usize = 128 << 10;

/// The most bytes where no automaton can take over.
const IRREGULAR_SIZE: usize = 64 << 20;

/// A choice that has paths left, or an open scope.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub step: &'a Step,
    pub at: usize,
    /// What is left: a switch's lanes, a greedy run's floor or a lazy one's count. For a scope, the
    /// limit outside it.
    pub rest: usize,
    log: *mut Logged<'a>,
}

/// A step with marks, and where it started.
pub(super) type Logged<'a> = (&'a Step, usize);

/// What a register held before it was written.
#[derive(Clone, Copy, Debug)]
struct Undo {
    /// How many frames lie below the write.
    depth: u32,
    register: Register,
    old: Slot,
}

#[derive(Debug, Default)]
pub(in crate::backtrack) struct Stacks {
    buffer: Box<[MaybeUninit<usize>]>,
    registers: Vec<Slot>,
    trail: Vec<Undo>,
}

impl Stacks {
    /// An empty stack in the buffer.
    ///
    /// # Safety
    ///
    /// It must not be used after the next call of this, [`Self::grow`] or [`Self::shrink`].
    #[inline(always)]
    pub(super) unsafe fn start<'a>(&mut self) -> Stack<'a> {
        let ends = self.buffer.as_mut_ptr_range();
        Stack {
            bottom: ends.start.cast(),
            top: ends.start.cast(),
            log: ends.end.cast(),
            end: ends.end.cast(),
        }
    }

    /// Makes the buffer larger, unless it is as large as it may be.
    #[cold]
    pub(super) fn grow(&mut self, irregular: bool) -> bool {
        let size = (size_of_val(&*self.buffer) * GROWTH).max(FIRST_SIZE);
        let may_grow = size
            <= if irregular {
                IRREGULAR_SIZE
            } else {
                REGULAR_SIZE
            };
        if may_grow {
            self.buffer = Box::new_uninit_slice(size / size_of::<usize>());
        }
        may_grow
    }

    #[inline]
    pub(super) fn shrink(&mut self) {
        if size_of_val(&*self.buffer) > KEPT_SIZE {
            *self = Stacks::default();
        }
    }

    #[inline(never)]
    pub(super) fn clear_registers(&mut self, count: usize) {
        self.trail.clear();
        self.registers.clear();
        self.registers.resize(count, Slot::NONE);
    }

    pub(super) fn read(&self, register: Register) -> Slot {
        self.registers[register.index()]
    }

    /// Writes a register above `depth` frames. False if the trail is as large as the buffer.
    pub(super) fn write(&mut self, register: Register, value: Slot, depth: usize) -> bool {
        self.trail.push(Undo {
            depth: depth as u32,
            register,
            old: std::mem::replace(&mut self.registers[register.index()], value),
        });
        size_of_val(&self.trail[..]) < size_of_val(&*self.buffer)
    }

    /// Restores the registers that were written above `depth` frames or more.
    #[cold]
    pub(super) fn undo(&mut self, depth: usize) {
        while let Some(undo) = self.trail.pop_if(|undo| undo.depth as usize >= depth) {
            self.registers[undo.register.index()] = undo.old;
        }
    }

    /// Notes that all frames but `depth` were dropped, though their writes stand.
    #[cold]
    pub(super) fn keep_writes(&mut self, depth: usize) {
        let writes = self.trail.iter_mut().rev();
        for undo in writes.take_while(|undo| undo.depth as usize > depth) {
            undo.depth = depth as u32;
        }
    }

    pub fn heap_size(&self) -> usize {
        size_of_val(&*self.buffer)
            + self.trail.capacity() * size_of::<Undo>()
            + self.registers.capacity() * size_of::<Slot>()
    }
}

/// Frames lie in `bottom..top`, and the log in `log..end` with its newest entry first.
pub(super) struct Stack<'a> {
    bottom: *mut Frame<'a>,
    top: *mut Frame<'a>,
    log: *mut Logged<'a>,
    end: *mut Logged<'a>,
}

impl<'a> Stack<'a> {
    #[inline(always)]
    pub fn clear(&mut self) {
        (self.top, self.log) = (self.bottom, self.end);
    }

    /// False if there is no room.
    #[inline(always)]
    pub fn push(&mut self, step: &'a Step, at: usize, rest: usize) -> bool {
        let (log, top) = (self.log, self.top.wrapping_add(1));
        if top.addr() > log.addr() {
            return false;
        }
        // SAFETY: the frame lies in the buffer, below the log.
        unsafe {
            self.top.write(Frame {
                step,
                at,
                rest,
                log,
            })
        };
        self.top = top;
        true
    }

    /// Takes off the last frame, and what was logged since.
    #[inline(always)]
    pub fn back_up(&mut self) -> Option<Frame<'a>> {
        let frame = self.pop()?;
        self.log = frame.log;
        Some(frame)
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Frame<'a>> {
        if self.top == self.bottom {
            return None;
        }
        self.top = self.top.wrapping_sub(1);
        // SAFETY: a frame was pushed there.
        Some(unsafe { self.top.read() })
    }

    /// A copy from which frames can be popped without changing this one.
    #[inline(always)]
    pub fn peek(&self) -> Stack<'a> {
        Stack { ..*self }
    }

    #[inline(always)]
    pub fn depth(&self) -> usize {
        (self.top.addr() - self.bottom.addr()) / size_of::<Frame<'_>>()
    }

    /// False if there is no room.
    #[inline(always)]
    pub fn log(&mut self, step: &'a Step, at: usize) -> bool {
        // The buffer and a frame are each a whole number of entries.
        const { assert!(size_of::<Frame<'_>>().is_multiple_of(size_of::<Logged<'_>>())) };
        if self.log.addr() == self.top.addr() {
            return false;
        }
        // SAFETY: the entry lies in the buffer, above the frames.
        unsafe {
            self.log = self.log.sub(1);
            self.log.write((step, at));
        }
        true
    }

    /// The newest entry comes first.
    #[inline(always)]
    pub fn logged(&self) -> &[Logged<'a>] {
        // SAFETY: every entry from `log` to the end has been written.
        unsafe { std::slice::from_raw_parts(self.log, self.end.offset_from_unsigned(self.log)) }
    }
}
