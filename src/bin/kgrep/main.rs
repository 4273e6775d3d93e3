//! `kgrep`: GNU grep's interface on the Kleene engine.
//!
//! [`cli`] reads the flags and [`pattern`] compiles the query. [`search`] then takes blocks of
//! lines from [`input`] and hands what it selects to [`output`].

#[cfg(not(unix))]
compile_error!("kgrep needs a Unix-like system; build the other command with `--bin kleene`");

mod cli;
mod fault;
mod input;
mod output;
mod pattern;
mod search;

use std::mem::ManuallyDrop;
use std::process::{self, ExitCode};
use std::time::Instant;

use cli::{Options, Task};
use fault::{Fault, TROUBLE};
use input::filter::Filter;
use input::walk::Walk;
use output::order::Order;
use output::sink::Sink;
use pattern::Query;
use search::Report;

fn main() -> ExitCode {
    // Threads wait for one another's output, so none may be left running after one has died.
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report_panic(panic);
        process::exit(TROUBLE.into());
    }));
    run().unwrap_or_else(|fault| {
        fault::tell(fault.to_string());
        ExitCode::from(TROUBLE)
    })
}

fn run() -> Result<ExitCode, Fault> {
    let task = cli::parse(std::env::args_os().skip(1))?;
    let mut sink = Sink::new().map_err(|error| Fault::new(fault::describe(&error)))?;
    match task {
        Task::Search(options) => search(&options, sink),
        Task::Show(text) => {
            sink.write(&text);
            sink.flush();
            Ok(ExitCode::SUCCESS)
        }
    }
}

fn search(options: &Options, sink: Sink) -> Result<ExitCode, Fault> {
    let started = Instant::now();
    let Options { search, style, .. } = options;
    let mut warnings = Vec::new();
    let query = Query::new(&options.patterns, search.decoding, &mut warnings);
    if !search.silent {
        warnings.iter().for_each(fault::tell);
    }
    // The process is about to end, and freeing a million patterns one by one takes a while.
    let query = ManuallyDrop::new(query?);
    let filter = Filter::new(&options.filter)?;
    if selects_nothing(options, &query) && search.report != Report::NameIfNone {
        return Ok(ExitCode::FAILURE);
    }

    let order = Order::new(sink);
    let walk = Walk::new(&options.walk, &filter);
    let stats = search::search_all(walk, &query, search, style, &order);
    let mut sink = order.into_sink();
    if style.json {
        sink.write(&output::json::summary(stats, started.elapsed()));
    } else if search.keeps_stats {
        sink.write(stats.to_text(started.elapsed()).as_bytes());
    }
    sink.flush();

    let selected = stats.matched_lines > 0;
    Ok(match selected {
        true if search.report == Report::Nothing => ExitCode::SUCCESS,
        _ if sink.has_failed() => ExitCode::from(TROUBLE),
        true => ExitCode::SUCCESS,
        false => ExitCode::FAILURE,
    })
}

/// The cases in which GNU grep sees the answer at once, and opens no file and prints no count.
fn selects_nothing(options: &Options, query: &Query) -> bool {
    let patterns = &query.patterns;
    let plain = options.patterns.compiler.extent == pattern::Extent::Any && !query.has_conditions();
    let hopeless = match options.search.invert {
        true => plain && patterns.len() > 0 && patterns.iter().all(<[u8]>::is_empty),
        false => patterns.len() == 0,
    };
    (hopeless || options.search.max_count == Some(0)) && !options.search.keeps_stats
}
