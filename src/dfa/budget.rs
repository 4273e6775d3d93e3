//! One limit on the memory of all the automata in a cache.
//!
//! A pattern may come to use one DFA or a dozen, so fixed shares would waste most of the limit.
//! Instead each may fill half of what the others leave. A buffer at most doubles when it grows, so
//! the sum stays within the limit, capacity included.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Debug)]
struct Ledger {
    limit: usize,
    used: AtomicUsize,
}

/// One automaton's account of a shared limit, in bytes.
#[derive(Debug)]
pub(crate) struct Budget {
    ledger: Arc<Ledger>,
    held: usize,
}

impl Budget {
    pub fn new(limit: usize) -> Budget {
        let used = AtomicUsize::new(0);
        Budget {
            ledger: Arc::new(Ledger { limit, used }),
            held: 0,
        }
    }

    /// Another account of the same limit.
    pub fn share(&self) -> Budget {
        Budget {
            ledger: self.ledger.clone(),
            held: 0,
        }
    }

    /// How much this account may hold.
    pub fn allowance(&self) -> usize {
        let others = self.ledger.used.load(Relaxed) - self.held;
        self.ledger.limit.saturating_sub(others) / 2
    }

    /// Notes that this account now holds `bytes`.
    pub fn hold(&mut self, bytes: usize) {
        if bytes != self.held {
            let change = bytes.wrapping_sub(self.held);
            self.ledger.used.fetch_add(change, Relaxed);
            self.held = bytes;
        }
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        self.hold(0);
    }
}

/// The bytes that a vector has allocated.
pub(crate) fn allocated<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

/// Makes room for `more` items. A large vector grows by a quarter, so that little of an allowance
/// is spent on room that is never filled.
pub(super) fn reserve<T>(vector: &mut Vec<T>, more: usize) {
    const SMALLEST: usize = 8;
    const LARGE: usize = 64 << 10;
    if vector.capacity() - vector.len() < more {
        let share = if allocated(vector) < LARGE { 1 } else { 4 };
        vector.reserve_exact(more.max(vector.len() / share).max(SMALLEST));
    }
}
