//! A value for each thread, without a lock or an atomic read-modify-write on the usual path.
//!
//! A thread claims a slot once and for all. Taking its value is then a load and a store. Threads that
//! find no slot, nested searches and streams share a list behind a mutex.

#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::mem::ManuallyDrop;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, OnceLock, PoisonError};

/// The slots for all threads but the first. They are allocated when a second thread comes.
const SLOTS: usize = 128;

/// How many slots a thread tries.
const PROBES: usize = 8;

/// A burst of streams should not leave all their caches behind.
const MOST_SPARES: usize = 32;

/// No thread has this number.
const UNCLAIMED: usize = 0;

/// Aligned so that no two threads write to one cache line.
#[repr(align(128))]
struct Slot<T> {
    lent: AtomicBool,
    value: UnsafeCell<Option<Box<T>>>,
}

// SAFETY: the value is touched only by the slot's one owner as it sets `lent`, and by the loan that
// clears it.
unsafe impl<T: Send> Sync for Slot<T> {}

impl<T> Default for Slot<T> {
    fn default() -> Slot<T> {
        Slot {
            lent: AtomicBool::new(false),
            value: UnsafeCell::new(None),
        }
    }
}

/// Slots and their owners. An owner is written once and read by all threads, so it is kept off the
/// cache line that its slot rewrites at every search.
struct Slots<T, const N: usize> {
    owners: [AtomicUsize; N],
    slots: [Slot<T>; N],
}

impl<T, const N: usize> Default for Slots<T, N> {
    fn default() -> Slots<T, N> {
        Slots {
            owners: std::array::from_fn(|_| AtomicUsize::new(UNCLAIMED)),
            slots: std::array::from_fn(|_| Slot::default()),
        }
    }
}

impl<T, const N: usize> Slots<T, N> {
    /// The slot at `index`, if it is or can become `thread`'s and its value is not out.
    #[inline]
    fn claim(&self, index: usize, thread: usize) -> Option<&Slot<T>> {
        let owned = match self.owners[index].load(Relaxed) {
            UNCLAIMED => self.owners[index]
                .compare_exchange(UNCLAIMED, thread, Relaxed, Relaxed)
                .is_ok(),
            owner => owner == thread,
        };
        Some(&self.slots[index]).filter(|slot| owned && !slot.lent.load(Acquire))
    }
}

pub(in crate::search) struct Pool<T> {
    first: Slots<T, 1>,
    others: OnceLock<Box<Slots<T, SLOTS>>>,
    spare: Mutex<Vec<Box<T>>>,
}

// A search calls no code of the user's, so a panic in that code finds every value between searches.
// The loan then returns it as usual, and the next search resets it.
impl<T> UnwindSafe for Pool<T> {}
impl<T> RefUnwindSafe for Pool<T> {}
impl<T> UnwindSafe for Loan<'_, T> {}
impl<T> RefUnwindSafe for Loan<'_, T> {}

impl<T> Default for Pool<T> {
    fn default() -> Pool<T> {
        Pool {
            first: Slots::default(),
            others: OnceLock::new(),
            spare: Mutex::new(Vec::new()),
        }
    }
}

/// A value that is out of its pool. It goes back when this is dropped, on any thread.
pub(in crate::search) struct Loan<'p, T> {
    value: ManuallyDrop<Box<T>>,
    pool: &'p Pool<T>,
    /// The slot that it came from.
    slot: Option<&'p Slot<T>>,
}

/// A number that no other living thread has. A later thread may inherit it, and with it a slot.
#[inline]
fn thread_number() -> usize {
    thread_local!(static MARKER: u64 = const { 0 });
    MARKER.with(|marker| std::ptr::from_ref(marker).addr())
}

impl<T> Pool<T> {
    /// `create` is called only if the pool has nothing for this thread.
    #[inline]
    pub fn lend(&self, create: impl FnOnce() -> Box<T>) -> Loan<'_, T> {
        let thread = thread_number();
        let slot = self
            .first
            .claim(0, thread)
            .or_else(|| self.find_slot(thread));
        let value = match slot {
            Some(slot) => {
                slot.lent.store(true, Relaxed);
                // SAFETY: this thread owns the slot, and no loan of it is out.
                unsafe { (*slot.value.get()).take() }
            }
            None => self.take_spare(),
        };
        Loan {
            value: ManuallyDrop::new(value.unwrap_or_else(create)),
            pool: self,
            slot,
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

    #[inline(never)]
    fn find_slot(&self, thread: usize) -> Option<&Slot<T>> {
        let slots = self.others.get_or_init(allocate);
        let home =
            ((thread as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOTS.ilog2())) as usize;
        (home..home + PROBES).find_map(|index| slots.claim(index % SLOTS, thread))
    }
}

/// Apart, so that its large frame is not set up at every search.
#[cold]
#[inline(never)]
fn allocate<T>() -> Box<Slots<T, SLOTS>> {
    Box::default()
}

impl<T> Loan<'_, T> {
    #[inline]
    pub fn get(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T> Drop for Loan<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the value is not used again.
        let value = unsafe { ManuallyDrop::take(&mut self.value) };
        let Some(slot) = self.slot else {
            return self.pool.keep_spare(value);
        };
        // SAFETY: the slot is lent until the store below, and this is its only loan. It was
        // left empty, so nothing leaks.
        unsafe { slot.value.get().write(Some(value)) };
        slot.lent.store(false, Release);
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
