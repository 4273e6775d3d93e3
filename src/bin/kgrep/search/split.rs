//! Searches the rest of one large file on several threads, a window at a time.
//!
//! Each thread reads its windows itself, so the copy out of the page cache is shared out too, and
//! the bytes are searched in the cache of the core that read them.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use super::file::Worker;
use super::progress::Progress;
use super::select::Request;
use super::sequencer::{Cursor, Sequencer};
use crate::input::block::End;
use crate::input::window::Windows;
use crate::output::Subject;
use crate::output::context::Searched;

/// With less than this left to search, starting a thread costs about as much as it saves.
pub const WORTHWHILE: u64 = 1 << 20;

struct Split<'a> {
    windows: Windows<'a>,
    subject: Subject<'a>,
    /// The offset of window 0.
    start: u64,
    claimed: AtomicU64,
    sequencer: Sequencer<'a>,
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
    let cursor = Cursor {
        progress: *progress,
        place,
        error: None,
    };
    let split = Split {
        windows,
        subject,
        start,
        claimed: AtomicU64::new(0),
        sequencer: Sequencer::new(job.options, cursor),
    };
    let request = progress.request();
    let mut outcome = Ok(());
    thread::scope(|scope| {
        let help = || {
            let mut helper = Worker::new(job);
            (split.work(&mut helper, request), helper.stats)
        };
        // If the system has no more threads to give, those that there are do the work.
        let start = |_| thread::Builder::new().spawn_scoped(scope, help).ok();
        let helpers: Vec<_> = (0..helpers).map_while(start).collect();
        outcome = split.work(worker, request);
        for (result, stats) in helpers.into_iter().map(|helper| helper.join().unwrap()) {
            worker.stats += stats;
            if result.is_err() {
                outcome = result;
            }
        }
    });
    let cursor = split.sequencer.into_cursor();
    *progress = cursor.progress;
    worker.out.open(cursor.place);
    cursor.error.map_or(outcome, Err)
}

impl Split<'_> {
    /// An error in reading a window goes in the cursor. One that comes later is returned.
    fn work(&self, worker: &mut Worker<'_>, request: Request) -> io::Result<()> {
        let options = worker.job.options;
        let mut buffer = Vec::new();
        let mut result = Ok(());
        let mut next = Some(request);
        while let Some(request) = next {
            let window = self.claimed.fetch_add(1, Relaxed);
            let offset = self.start + window * self.windows.framing.window as u64;
            let summarized = (self.windows.read(offset, &mut buffer))
                .and_then(|block| Ok((block, worker.selector.summarize(&block, request)?)));
            let (block, summary) = match summarized {
                Ok(summarized) => summarized,
                Err(error) => {
                    self.sequencer
                        .take_turn(window, |cursor| cursor.error = Some(error));
                    break;
                }
            };

            let hits = &worker.selector.hits;
            let mut turn = None;
            next = if Progress::summary_suffices(options, hits) && worker.selector.failure.is_none()
            {
                self.sequencer.leave(window, summary)
            } else {
                self.sequencer.take_turn(window, |cursor| {
                    let step = cursor.progress.advance(options, &summary, &block, hits);
                    turn = Some((step, cursor.place));
                    if step.prints {
                        cursor.place = cursor.place.next_part();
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
            let searched = Searched {
                block: &block,
                earlier: &earlier,
                matches: None,
            };
            if let Err(error) = worker.finish_block(self.subject, &step, searched) {
                result = Err(error);
            }
            if step.prints {
                worker.out.close(place.next_part());
            }
        }
        result
    }
}
