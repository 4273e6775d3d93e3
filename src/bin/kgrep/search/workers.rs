//! Shares the inputs out between threads, in batches.
//!
//! No thread is set aside for the walk: whichever finds the queue low walks on, while the others
//! go on searching. No thread is started for a run that has only one batch.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock};
use std::{io, thread};

use super::file::Worker;
use super::{Report, SearchOptions};
use crate::input::walk::{Input, Walk};
use crate::output::Style;
use crate::output::order::{Order, Place};
use crate::output::stats::Stats;
use crate::pattern::Query;
use crate::system::{self, Identity, Kind};

/// The most inputs in a batch. More saves locking; fewer share the work out more evenly. The
/// first batches are smaller still, so that a few large files go to different threads.
const BATCH: usize = 32;

/// The most directories in a batch. Each stays open until its files have been searched.
const BATCH_DIRECTORIES: usize = 4;

/// How many batches are kept ready, so that no thread waits while a large directory is listed.
/// It also bounds the threads that take batches, and so the directories that are open.
const READY: usize = 24;

/// More threads than this gain nothing unless asked for: they queue for the walk and the output.
const DEFAULT_THREADS: usize = 12;

/// What all threads share.
pub struct Job<'a> {
    pub query: &'a Query,
    pub options: &'a SearchOptions,
    pub style: &'a Style,
    pub order: &'a Order,
    pub has_several_operands: bool,
    /// The file that output goes to, if searching it would feed on that output.
    pub output_file: Option<Identity>,
    /// Found when first needed, since the system takes a while to say.
    threads: OnceLock<usize>,
    /// How many threads are taking batches.
    working: AtomicUsize,
}

impl Job<'_> {
    /// How many threads may join in on the file whose output goes to `place`. Only the file that
    /// is first in the output gets any, so there is one split at a time.
    pub fn spare_threads(&self, place: Place) -> usize {
        let idle = self.threads().saturating_sub(self.working.load(Relaxed));
        let held = self.order.threads_held_by(place);
        held.map_or(0, |held| held + idle)
    }

    fn threads(&self) -> usize {
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        *self.threads.get_or_init(|| match self.options.threads {
            Some(threads) => threads.get(),
            None => cores().min(DEFAULT_THREADS),
        })
    }
}

/// Searches everything that `walk` lists.
pub fn search_all(
    walk: Walk<'_>,
    query: &Query,
    options: &SearchOptions,
    style: &Style,
    order: &Order,
) -> Stats {
    let job = Job {
        query,
        options,
        style,
        order,
        has_several_operands: walk.has_several_operands(),
        output_file: output_file(options),
        threads: OnceLock::new(),
        working: AtomicUsize::new(1),
    };
    let queue = Queue {
        walker: Mutex::new(Walker {
            walk,
            place: Place::default(),
            batches: 0,
        }),
        ready: Mutex::new(VecDeque::new()),
    };
    thread::scope(|scope| {
        let mut others = Vec::new();
        let work = || take_batches(&job, &queue, || ());
        let mut stats = take_batches(&job, &queue, || {
            let backlog = queue.ready.lock().unwrap().len();
            while others.len() < backlog && others.len() + 1 < job.threads() {
                // If the system has no more threads to give, those that there are do the work.
                job.working.fetch_add(1, Relaxed);
                others.push(thread::Builder::new().spawn_scoped(scope, work));
            }
        });
        for other in others.into_iter().flatten() {
            stats += other.join().unwrap();
        }
        stats
    })
}

fn take_batches(job: &Job<'_>, queue: &Queue<'_>, mut recruit: impl FnMut()) -> Stats {
    let mut worker = Worker::new(job);
    let mut stats = Stats::default();
    while let Some((place, inputs)) = queue.next() {
        recruit();
        worker.out.open(place);
        for input in inputs {
            stats += worker.search(input);
        }
        worker.out.close(place.next_batch());
    }
    job.working.fetch_sub(1, Relaxed);
    stats
}

/// Counts and names do not grow with what is read, and neither does a single line.
fn output_file(options: &SearchOptions) -> Option<Identity> {
    if options.report != Report::Lines || options.limit() <= 1 {
        return None;
    }
    let status = system::status_of(io::stdout()).ok()?;
    (status.kind == Kind::File).then_some(status.identity)
}

type Batch = (Place, Vec<Input>);

struct Queue<'a> {
    walker: Mutex<Walker<'a>>,
    /// In order, so that the earliest batch that is unfinished always has a thread.
    ready: Mutex<VecDeque<Batch>>,
}

struct Walker<'a> {
    walk: Walk<'a>,
    place: Place,
    batches: usize,
}

impl Queue<'_> {
    fn next(&self) -> Option<Batch> {
        let low = self.ready.lock().unwrap().len() < READY / 2;
        if low && let Ok(walker) = self.walker.try_lock() {
            self.refill(walker);
        }
        loop {
            if let Some(batch) = self.ready.lock().unwrap().pop_front() {
                return Some(batch);
            }
            if !self.refill(self.walker.lock().unwrap()) {
                return self.ready.lock().unwrap().pop_front();
            }
        }
    }

    /// Returns whether the walk has more.
    fn refill(&self, mut walker: MutexGuard<'_, Walker<'_>>) -> bool {
        for _ in 0..READY {
            let Some(batch) = walker.next_batch() else {
                return false;
            };
            let mut ready = self.ready.lock().unwrap();
            ready.push_back(batch);
            if ready.len() >= READY {
                break;
            }
        }
        true
    }
}

impl Walker<'_> {
    fn next_batch(&mut self) -> Option<Batch> {
        let size = (1 + self.batches / 4).min(BATCH);
        let mut inputs: Vec<Input> = Vec::with_capacity(size);
        let mut directories = 0;
        while inputs.len() < size && directories < BATCH_DIRECTORIES {
            let Some(input) = self.walk.next() else { break };
            directories += usize::from(!inputs.last().is_some_and(|last| last.is_beside(&input)));
            inputs.push(input);
        }
        let place = self.place;
        (self.place, self.batches) = (place.next_batch(), self.batches + 1);
        (!inputs.is_empty()).then_some((place, inputs))
    }
}
