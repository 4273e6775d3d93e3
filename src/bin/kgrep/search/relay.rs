//! Passes a file's [`Progress`] from each window to the next, across threads.
//!
//! A window with nothing to print leaves its survey and does not wait for its turn.

use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard};

use super::SearchOptions;
use super::progress::Progress;
use super::select::{Request, Survey};
use crate::output::order::Place;

/// How often a thread offers its core to others before it sleeps. Its turn usually comes within
/// the time of one window, which is less than a sleep and a waking take.
const YIELDS: u32 = 200;

/// The turn once the search is over: later than any window's.
const OVER: u64 = u64::MAX;

/// What is passed on.
pub struct Baton {
    pub progress: Progress,
    /// The place for the next window that prints.
    pub place: Place,
    pub error: Option<io::Error>,
}

pub struct Relay<'a> {
    options: &'a SearchOptions,
    /// The window that is next. It changes only under the lock, which orders all else.
    turn: AtomicU64,
    state: Mutex<State>,
    passed: Condvar,
}

struct State {
    baton: Baton,
    left: BTreeMap<u64, Survey>,
    sleepers: usize,
}

impl<'a> Relay<'a> {
    /// Windows are numbered from 0.
    pub fn new(options: &'a SearchOptions, baton: Baton) -> Relay<'a> {
        Relay {
            options,
            turn: AtomicU64::new(0),
            state: Mutex::new(State {
                baton,
                left: BTreeMap::new(),
                sleepers: 0,
            }),
            passed: Condvar::new(),
        }
    }

    /// Has a window's survey absorbed in its turn. Returns what to ask of later windows, or
    /// `None` if the search is over.
    pub fn leave(&self, window: u64, survey: Survey) -> Option<Request> {
        let mut state = self.state.lock().unwrap();
        state.left.insert(window, survey);
        self.pass(&mut state, self.turn.load(Relaxed))
    }

    /// Calls `run` in a window's turn, unless the search is over by then. Returns as `leave` does.
    pub fn take_turn(&self, window: u64, run: impl FnOnce(&mut Baton)) -> Option<Request> {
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
        run(&mut state.baton);
        self.pass(&mut state, window + 1)
    }

    pub fn into_baton(self) -> Baton {
        self.state.into_inner().unwrap().baton
    }

    /// Moves the turn to `next`, and on past the windows that have left their surveys.
    fn pass(&self, state: &mut MutexGuard<'_, State>, mut next: u64) -> Option<Request> {
        loop {
            if state.baton.progress.is_done() || state.baton.error.is_some() {
                next = OVER;
            }
            let Some(survey) = state.left.remove(&next) else {
                break;
            };
            state.baton.progress.absorb(self.options, &survey);
            next += 1;
        }
        if self.turn.swap(next, Relaxed) != next && state.sleepers > 0 {
            self.passed.notify_all();
        }
        (next != OVER).then(|| state.baton.progress.request())
    }
}
