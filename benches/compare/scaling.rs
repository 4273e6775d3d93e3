//! Figures that have no peer: how time grows with the text and the threads, and memory.

use std::sync::Arc;

use kleene::Matcher;

use crate::contest::{Runner, Tally};
use crate::options::Options;
use crate::report::Report;
use crate::timing::{Clock, Timing};
use crate::{Result, corpus, heap};

/// The shorter text in a test of growth. Like the longer, it overflows the DFA's cache if the
/// pattern can.
const SHORT: usize = 1_000_000;

/// A name, and how to measure the figure and put it into words.
type Figure = (&'static str, fn(&Options) -> Result<String>);

const FIGURES: &[Figure] = &[
    ("growth/every-search-reads-on", |options| {
        growth(r".*[^A-Z]|[A-Z]", |len| "A".repeat(len), options)
    }),
    ("growth/nested-stars", |options| {
        growth(r"(a*)*b", |len| "a".repeat(len), options)
    }),
    ("growth/exponential-dfa", |options| {
        growth(r"1[01]{24}2?$", bits, options)
    }),
    ("growth/thrashing-cache", |options| {
        growth(r"[01]*1[01]{24}", bits, options)
    }),
    ("growth/far-look-ahead", |options| {
        growth(r"a(?=.*b)", |len| "a".repeat(len) + "b", options)
    }),
    ("two-threads", two_threads),
    ("heap/reader", |_| crate::streams::reader_memory()),
    ("heap/counted-class", |_| {
        let (matcher, bytes) = heap::peak(|| Matcher::new(r"\w{200}"));
        matcher?;
        Ok(format!(
            r"`\w{{200}}` builds in {} KB at the peak",
            bytes.div_ceil(1000)
        ))
    }),
];

pub fn measure(options: &Options, report: &mut Report) -> Result<()> {
    for (name, figure) in FIGURES {
        let name = format!("scaling/{name}");
        match (options.selects(&name), options.list) {
            (false, _) => {}
            (true, true) => println!("{name}"),
            (true, false) => report.add_figure(name, figure(options)?),
        }
    }
    Ok(())
}

fn bits(len: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..len).map(|_| rng.digit(2)).collect()
}

/// Ten short texts take turns, so that the CPU's caches hold no more of one than of the long text.
fn growth(pattern: &str, text: fn(usize) -> String, options: &Options) -> Result<String> {
    let matcher = Matcher::new(pattern)?;
    let mut runners = [(10, SHORT), (1, 10 * SHORT)].map(|(count, len)| {
        let matcher = matcher.clone();
        let texts: Vec<String> = (0..count).map(|_| text(len)).collect();
        Runner::new("kleene", move || {
            let mut tally = Tally::default();
            for found in texts.iter().flat_map(|text| matcher.find_iter(text)) {
                tally.add(found.start(), found.end());
            }
            tally
        })
    });
    let times = options.timing.in_turns(&mut runners);
    Ok(format!(
        "`{pattern}` takes {:.1} times as long on ten times the text ({} for 10 MB)",
        10.0 * times[1] / times[0],
        crate::report::duration(times[1]),
    ))
}

fn two_threads(options: &Options) -> Result<String> {
    let matcher = Arc::new(Matcher::new(r"^[\w.+-]+@[\w-]+(?:\.[\w-]+)+$")?);
    let text = corpus::FORM_FIELDS.generate(256 << 10);
    let lines: Arc<[String]> = text.lines().map(String::from).collect();
    let mut runners = [1, 2].map(|threads| {
        let (matcher, lines) = (matcher.clone(), lines.clone());
        Runner::new("kleene", move || {
            // Enough passes that starting a thread is lost in the time.
            let passes = || (0..100).flat_map(|_| lines.iter());
            let work = || passes().filter(|line| matcher.is_match(line)).count();
            let mut tally = Tally::default();
            std::thread::scope(|scope| {
                let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
                for worker in workers {
                    tally.add(0, worker.join().expect("a search does not panic"));
                }
            });
            tally
        })
    });
    // The work is done on other threads, which this thread's CPU clock would miss.
    let timing = Timing {
        clock: Clock::Wall,
        ..options.timing
    };
    let times = timing.in_turns(&mut runners);
    Ok(format!(
        "two threads that share a matcher check {:.2} times as many short lines as one",
        2.0 * times[0] / times[1]
    ))
}
