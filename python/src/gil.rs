//! When a search lets other threads run.
//!
//! Taking the GIL back from a busy thread takes milliseconds, and the length of a text does not tell
//! how long a search will be: a lexer matches a few characters of a long one. So searches of a long
//! text release it, and are timed. After quick ones, ever more on that same text keep it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::failure::contained;
use crate::text::Text;

/// Fewer bytes are searched within a small part of the interpreter's own switching interval.
const LONG: usize = 16 << 10;
const QUICK: Duration = Duration::from_micros(100);
const MOST_KEPT: usize = 1023;

/// How the last searches went. It is only read and written under the GIL.
#[derive(Default)]
pub struct Pace {
    text: AtomicUsize,
    granted: AtomicUsize,
    left: AtomicUsize,
}

impl Pace {
    /// Runs a search that may read `len` bytes of `text`.
    #[inline]
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        text: &Text<'_>,
        len: usize,
        search: impl FnOnce() -> PyResult<T> + Send,
    ) -> PyResult<T> {
        if len < LONG || text.is_writable() || self.keeps(text.bytes()) {
            return contained(search);
        }
        let (result, took) = py.detach(|| {
            let start = Instant::now();
            (contained(search), start.elapsed())
        });
        let granted = match took < QUICK {
            true => (2 * self.granted.load(Relaxed) + 1).min(MOST_KEPT),
            false => 0,
        };
        self.granted.store(granted, Relaxed);
        self.left.store(granted / 2, Relaxed);
        result
    }

    #[inline]
    fn keeps(&self, bytes: &[u8]) -> bool {
        let identity = bytes.as_ptr().addr() ^ bytes.len().rotate_left(32);
        if self.text.load(Relaxed) != identity {
            self.text.store(identity, Relaxed);
            self.granted.store(0, Relaxed);
            return false;
        }
        let left = self.left.load(Relaxed);
        self.left.store(left.saturating_sub(1), Relaxed);
        left > 0
    }
}
