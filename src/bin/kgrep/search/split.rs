//! Searches the rest of one large file on several threads, a window at a time.
//!
//! Each thread reads its windows itself, so the copy out of the page cache is shared out too, and
//! the bytes are searched in the cache of the core that read them.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use super::file::Worker;
use super::progress::Progress;
use super::relay::{Baton, Relay};
use super::select::Request;
use crate::input::block::{End, WINDOW};
use crate::input::window::Windows;
use crate::output::Subject;

/// With less than this left to search, starting a thread costs about as much as it saves.
pub const WORTHWHILE: u64 = 1 << 20;

struct Split<'a> {
    windows: Windows<'a>,
    subject: Subject<'a>,
    /// The offset of window 0.
    start: u64,
    claimed: AtomicU64,
    relay: Relay<'a>,
}

/// Carries on from `start`, with `helpers` more threads, until `progress` is done.
pub fn search_rest(
    worker: &mut Worker<'_>,
    helpers: usize,
    (windows, start): (Windows<'_>, u64),
    subject: Subject<'_>,
    progress: &mut Progress,
) -> io::Result<()> {
    let job = worker.job;
    let place = worker.out.place().next_part();
    worker.out.close(place);
    let baton = Baton {
        progress: *progress,
        place,
        error: None,
    };
    let split = Split {
        windows,
        subject,
        start,
        claimed: AtomicU64::new(0),
        relay: Relay::new(job.options, baton),
    };
    let request = progress.request();
    let mut lost_context = Ok(());
    thread::scope(|scope| {
        let help = || {
            let mut helper = Worker::new(job);
            (split.work(&mut helper, request), helper.stats)
        };
        // If the system has no more threads to give, those that there are do the work.
        let start = |_| thread::Builder::new().spawn_scoped(scope, help).ok();
        let helpers: Vec<_> = (0..helpers).map_while(start).collect();
        lost_context = split.work(worker, request);
        for (result, stats) in helpers.into_iter().map(|helper| helper.join().unwrap()) {
            worker.stats += stats;
            if result.is_err() {
                lost_context = result;
            }
        }
    });
    let baton = split.relay.into_baton();
    *progress = baton.progress;
    worker.out.open(baton.place);
    baton.error.map_or(lost_context, Err)
}

impl Split<'_> {
    /// An error that stops the search goes in the baton. One that only loses context is returned.
    fn work(&self, worker: &mut Worker<'_>, request: Request) -> io::Result<()> {
        let options = worker.job.options;
        let mut buffer = Vec::new();
        let mut result = Ok(());
        let mut next = Some(request);
        while let Some(request) = next {
            let window = self.claimed.fetch_add(1, Relaxed);
            let offset = self.start + window * WINDOW as u64;
            let surveyed = (self.windows.read(offset, &mut buffer))
                .and_then(|block| Ok((block, worker.selector.survey(&block, request)?)));
            let (block, survey) = match surveyed {
                Ok(surveyed) => surveyed,
                Err(error) => {
                    self.relay
                        .take_turn(window, |baton| baton.error = Some(error));
                    break;
                }
            };

            let hits = &worker.selector.hits;
            let mut turn = None;
            next = if Progress::survey_suffices(options, hits) {
                self.relay.leave(window, survey)
            } else {
                self.relay.take_turn(window, |baton| {
                    let step = baton.progress.advance(options, &survey, &block, hits);
                    turn = Some((step, baton.place));
                    if step.prints {
                        baton.place = baton.place.next_part();
                    }
                })
            };
            next = next.filter(|_| block.end == End::NotYet);

            let Some((step, place)) = turn else { continue };
            let mut earlier = Vec::new();
            if step.prints && step.taken > 0 && options.before > 0 {
                let floor = step.printed_to.unwrap_or(0);
                match self
                    .windows
                    .lines_before(block.offset, options.before, floor)
                {
                    Ok(lines) => earlier = lines,
                    Err(error) => result = Err(error),
                }
            }
            worker.out.open(place);
            worker.finish_block(self.subject, &step, &block, &earlier);
            if step.prints {
                worker.out.close(place.next_part());
            }
        }
        result
    }
}
