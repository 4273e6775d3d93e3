//! Scratch for each thread, without a lock or an atomic read-modify-write on the usual path.
//!
//! A thread claims a slot once and for all. Taking its value is then a load and a store. Threads that
//! find no slot, nested searches and streams share a list behind a mutex.

#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::mem::ManuallyDrop;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, OnceLock, PoisonError};

/// The slots for all threads but the first. They are allocated when a second thread comes.
const SLOTS: usize = 128;

/// How many slots a thread tries.
const PROBES: usize = 8;

/// A burst of streams should not leave all their caches behind.
const MOST_SPARES: usize = 32;

const UNCLAIMED: usize = 0;
/// The value is out. No thread has either number.
const LENT: usize = 1;

/// Aligned so that no two threads write to one cache line.
#[repr(align(128))]
struct Slot<T> {
    owner: AtomicUsize,
    value: UnsafeCell<Option<Box<T>>>,
}

// SAFETY: the value is touched only by whoever set `owner` to `LENT`, or holds the ticket for that.
unsafe impl<T: Send> Sync for Slot<T> {}

impl<T> Default for Slot<T> {
    fn default() -> Slot<T> {
        Slot {
            owner: AtomicUsize::new(UNCLAIMED),
            value: UnsafeCell::new(None),
        }
    }
}

pub(super) struct Pool<T> {
    first: Slot<T>,
    others: OnceLock<Box<[Slot<T>]>>,
    spare: Mutex<Vec<Box<T>>>,
}

impl<T> Default for Pool<T> {
    fn default() -> Pool<T> {
        Pool {
            first: Slot::default(),
            others: OnceLock::new(),
            spare: Mutex::new(Vec::new()),
        }
    }
}

/// A value that is out of its pool. It goes back when this is dropped, on any thread.
pub(super) struct Loan<'p, T> {
    value: ManuallyDrop<Box<T>>,
    pool: &'p Pool<T>,
    /// The slot that it came from, and that slot's thread.
    ticket: Option<(&'p Slot<T>, usize)>,
}

/// A number that no other living thread has. A later thread may inherit it, and with it a slot.
#[inline(always)]
fn thread_number() -> usize {
    thread_local!(static MARKER: u64 = const { 0 });
    MARKER.with(|marker| std::ptr::from_ref(marker).addr())
}

impl<T> Pool<T> {
    /// `create` is called only if the pool has nothing for this thread.
    #[inline(always)]
    pub fn lend(&self, create: impl FnOnce() -> Box<T>) -> Loan<'_, T> {
        let thread = thread_number();
        let slot = if self.first.owner.load(Acquire) == thread {
            Some(&self.first)
        } else {
            self.find_slot(thread)
        };
        let value = match slot {
            Some(slot) => {
                slot.owner.store(LENT, Relaxed);
                // SAFETY: only this thread could see its own number there, and it has replaced it.
                unsafe { (*slot.value.get()).take() }
            }
            None => self.take_spare(),
        };
        Loan {
            value: ManuallyDrop::new(value.unwrap_or_else(create)),
            pool: self,
            ticket: slot.map(|slot| (slot, thread)),
        }
    }

    /// A value that belongs to no thread.
    #[cold]
    pub fn take_spare(&self) -> Option<Box<T>> {
        self.spare
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop()
    }

    #[cold]
    pub fn keep_spare(&self, value: Box<T>) {
        let mut spare = self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        if spare.len() < MOST_SPARES {
            spare.push(value);
        }
    }

    /// A slot that bears the number `thread`.
    #[inline(never)]
    fn find_slot(&self, thread: usize) -> Option<&Slot<T>> {
        let claim = |slot: &&Slot<T>| match slot.owner.load(Acquire) {
            UNCLAIMED => slot
                .owner
                .compare_exchange(UNCLAIMED, thread, Acquire, Relaxed)
                .is_ok(),
            owner => owner == thread,
        };
        if self.others.get().is_none() && claim(&&self.first) {
            return Some(&self.first);
        }
        let slots = self
            .others
            .get_or_init(|| (0..SLOTS).map(|_| Slot::default()).collect());
        let home =
            ((thread as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOTS.ilog2())) as usize;
        (home..home + PROBES)
            .map(|index| &slots[index % SLOTS])
            .find(claim)
    }
}

impl<T> Loan<'_, T> {
    #[inline(always)]
    pub fn get(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T> Drop for Loan<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the value is not used again.
        let value = unsafe { ManuallyDrop::take(&mut self.value) };
        let Some((slot, thread)) = self.ticket else {
            return self.pool.keep_spare(value);
        };
        // SAFETY: the slot says `LENT` until the store below, and this is its only ticket. It was
        // left empty, so nothing leaks.
        unsafe { slot.value.get().write(Some(value)) };
        slot.owner.store(thread, Release);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_loans_get_different_values_and_reuse_them() {
        let pool = Pool::default();
        let mut created = 0;
        for _ in 0..3 {
            let mut loans: Vec<_> = (0..2 * PROBES)
                .map(|_| {
                    pool.lend(|| {
                        created += 1;
                        Box::new(created)
                    })
                })
                .collect();
            let mut values: Vec<usize> = loans.iter_mut().map(|loan| *loan.get()).collect();
            values.sort_unstable();
            assert_eq!(values, (1..=2 * PROBES).collect::<Vec<_>>());
        }
    }

    #[test]
    fn no_two_threads_hold_one_value() {
        let pool = Pool::default();
        std::thread::scope(|scope| {
            for name in 0..2 * SLOTS {
                let pool = &pool;
                scope.spawn(move || {
                    for _ in 0..10 {
                        let mut loan = pool.lend(|| Box::new(0));
                        *loan.get() = name;
                        std::thread::yield_now();
                        assert_eq!(*loan.get(), name);
                    }
                });
            }
        });
    }
}
