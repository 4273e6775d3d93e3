//! Passes a file's [`Progress`] from each window to the next, across threads.
//!
//! A window with nothing to print leaves its summary and does not wait for its turn.

use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard};

use super::SearchOptions;
use super::progress::Progress;
use super::select::{Request, Summary};
use crate::output::order::Place;

/// How often a thread offers its core to others before it sleeps. Its turn usually comes within
/// the time of one window, which is less than a sleep and a waking take.
const YIELDS: u32 = 200;

/// The turn once the search is over: later than any window's.
const OVER: u64 = u64::MAX;

/// How far the search has come, in the file and in the output.
pub struct Cursor {
    pub progress: Progress,
    /// The place for the next window that prints.
    pub place: Place,
    pub error: Option<io::Error>,
}

pub struct Sequencer<'a> {
    options: &'a SearchOptions,
    /// The window that is next. It changes only under the lock, which orders all else.
    turn: AtomicU64,
    state: Mutex<State>,
    passed: Condvar,
}

struct State {
    cursor: Cursor,
    left: BTreeMap<u64, Summary>,
    sleepers: usize,
}

impl<'a> Sequencer<'a> {
    /// Windows are numbered from 0.
    pub fn new(options: &'a SearchOptions, cursor: Cursor) -> Sequencer<'a> {
        Sequencer {
            options,
            turn: AtomicU64::new(0),
            state: Mutex::new(State {
                cursor,
                left: BTreeMap::new(),
                sleepers: 0,
            }),
            passed: Condvar::new(),
        }
    }

    /// Has a window's summary absorbed in its turn. Returns what to ask of later windows, or
    /// `None` if the search is over.
    pub fn leave(&self, window: u64, summary: Summary) -> Option<Request> {
        let mut state = self.state.lock().unwrap();
        state.left.insert(window, summary);
        self.pass(&mut state, self.turn.load(Relaxed))
    }

    /// Calls `run` in a window's turn, unless the search is over by then. Returns as `leave` does.
    pub fn take_turn(&self, window: u64, run: impl FnOnce(&mut Cursor)) -> Option<Request> {
        for _ in (0..YIELDS).take_while(|_| self.turn.load(Relaxed) < window) {
            std::thread::yield_now();
        }
        let mut state = self.state.lock().unwrap();
        while self.turn.load(Relaxed) < window {
            state.sleepers += 1;
            state = self.passed.wait(state).unwrap();
            state.sleepers -= 1;
        }
        if self.turn.load(Relaxed) == OVER {
            return None;
        }
        run(&mut state.cursor);
        self.pass(&mut state, window + 1)
    }

    pub fn into_cursor(self) -> Cursor {
        self.state.into_inner().unwrap().cursor
    }

    /// Moves the turn to `next`, and on past the windows that have left their summaries.
    fn pass(&self, state: &mut MutexGuard<'_, State>, mut next: u64) -> Option<Request> {
        loop {
            if state.cursor.progress.is_done() || state.cursor.error.is_some() {
                next = OVER;
            }
            let Some(summary) = state.left.remove(&next) else {
                break;
            };
            state.cursor.progress.absorb(self.options, &summary);
            next += 1;
        }
        if self.turn.swap(next, Relaxed) != next && state.sleepers > 0 {
            self.passed.notify_all();
        }
        (next != OVER).then(|| state.cursor.progress.request())
    }
}
