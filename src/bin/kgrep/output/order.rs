//! Puts the output of many threads into one order, within a bound on memory.
//!
//! Each piece has a place, and names the place that follows it. A piece whose turn has come is
//! written by the thread that brings it, along with those that were waiting behind it. Others
//! are parked, and their threads go back to work unless too much is parked already. The thread
//! that has the current place never waits for room, so some thread always makes progress.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Condvar, Mutex};

use super::sink::{Event, Piece, Sink};

/// How many bytes may be parked. More keeps threads busy for longer behind a slow input.
const BUDGET: usize = 8 << 20;

/// What a parked piece costs besides its contents, roughly.
const OVERHEAD: usize = 512;

/// A place in the output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    batch: u64,
    /// A batch has several parts if one of its files is split between threads.
    part: u64,
}

impl Place {
    pub fn next_batch(self) -> Place {
        Place {
            batch: self.batch + 1,
            part: 0,
        }
    }

    pub fn next_part(self) -> Place {
        Place {
            part: self.part + 1,
            ..self
        }
    }
}

pub struct Order {
    state: Mutex<State>,
    moved: Condvar,
}

struct State {
    current: Place,
    /// Absent while a thread is writing to it, which it does without the lock.
    sink: Option<Sink>,
    parked: BTreeMap<Place, VecDeque<(Piece, Place)>>,
    parked_size: usize,
    waiting: usize,
}

impl State {
    fn is_ready_for(&self, place: Place) -> bool {
        self.current == place && self.sink.is_some()
    }

    fn unpark(&mut self) -> Option<(Piece, Place)> {
        let queue = self.parked.get_mut(&self.current)?;
        let (piece, then) = queue.pop_front()?;
        if queue.is_empty() {
            self.parked.remove(&self.current);
        }
        self.parked_size -= size(&piece);
        Some((piece, then))
    }
}

impl Order {
    pub fn new(sink: Sink) -> Order {
        Order {
            state: Mutex::new(State {
                current: Place::default(),
                sink: Some(sink),
                parked: BTreeMap::new(),
                parked_size: 0,
                waiting: 0,
            }),
            moved: Condvar::new(),
        }
    }

    /// Writes a piece in its turn. `then` is `place` itself if more is to come there.
    pub fn send(&self, place: Place, piece: &Piece, mut then: Place) {
        let mut state =
            self.wait_until(|state| state.parked_size < BUDGET || state.is_ready_for(place));
        let its_turn = state.current == place;
        let Some(mut sink) = state.sink.take_if(|_| its_turn) else {
            state.parked_size += size(piece);
            let queue = state.parked.entry(place).or_default();
            return queue.push_back((piece.clone(), then));
        };
        drop(state);
        sink.play(piece);
        loop {
            let mut state = self.state.lock().unwrap();
            state.current = then;
            if state.waiting > 0 {
                self.moved.notify_all();
            }
            let Some(next) = state.unpark() else {
                return state.sink = Some(sink);
            };
            drop(state);
            sink.play(&next.0);
            then = next.1;
        }
    }

    /// Waits until everything before `place` has been written.
    pub fn wait_for(&self, place: Place) {
        drop(self.wait_until(|state| state.is_ready_for(place)));
    }

    /// If `place` is the current one, how many threads have nothing to do until it is passed.
    pub fn threads_held_by(&self, place: Place) -> Option<usize> {
        let state = self.state.lock().unwrap();
        (state.current == place).then_some(state.waiting)
    }

    pub fn into_sink(self) -> Sink {
        let state = self.state.into_inner().unwrap();
        state.sink.expect("no thread is writing")
    }

    fn wait_until(&self, ready: impl Fn(&State) -> bool) -> std::sync::MutexGuard<'_, State> {
        let mut state = self.state.lock().unwrap();
        while !ready(&state) {
            state.waiting += 1;
            state = self.moved.wait(state).unwrap();
            state.waiting -= 1;
        }
        state
    }
}

fn size(piece: &Piece) -> usize {
    OVERHEAD + piece.bytes.len() + piece.events.len() * size_of::<(usize, Event)>()
}
