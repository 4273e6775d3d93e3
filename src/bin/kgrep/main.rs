//! `kgrep`: the interfaces of GNU grep and of ripgrep on the Kleene engine.
//!
//! [`cli`] reads the flags, in whichever manner the program's name asks for, and [`pattern`] compiles
//! the query. [`search`] then takes blocks of lines from [`input`] and hands what it selects to
//! [`output`]. Only `cli` knows the manner, and only [`system`] the operating system.

mod cli;
mod fault;
mod input;
mod output;
mod pattern;
mod search;
mod system;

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

const NOTHING_SEARCHED: &str = "No files were searched, which means ripgrep probably applied a \
    filter you didn't expect.\nRunning with --debug will show why files are being skipped.";

fn main() -> ExitCode {
    // Threads wait for one another's output, so none may be left running after one has died.
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report_panic(panic);
        process::exit(TROUBLE.into());
    }));
    run().unwrap_or_else(|fault| {
        fault.tell();
        ExitCode::from(TROUBLE)
    })
}

fn run() -> Result<ExitCode, Fault> {
    let task = cli::parse(std::env::args_os())?;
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
    if options.dies_at_closed_pipe {
        system::end_at_closed_pipe();
    }
    let mut warnings = Vec::new();
    let query = Query::new(&options.patterns, &mut warnings);
    if search.advises {
        warnings.iter().for_each(fault::tell);
    }
    // The process is about to end, and freeing a million patterns one by one takes a while.
    let query = ManuallyDrop::new(query?);
    let filter = Filter::new(&options.filter)?;
    if selects_nothing(options, &query)
        && !matches!(search.report, Report::NameIfNone | Report::Name)
    {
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

    if search.advises && stats.searches > 0 && stats.inputs_matched == 0 {
        query
            .hints
            .iter()
            .for_each(|hint| fault::tell(format!("warning: {hint}")));
    }
    let lacks_inputs = options.needs_inputs && stats.inputs == 0;
    if lacks_inputs && !search.silent {
        fault::tell(NOTHING_SEARCHED);
    }
    Ok(match stats.successes > 0 {
        true if search.quiet => ExitCode::SUCCESS,
        _ if sink.has_failed() || lacks_inputs => ExitCode::from(TROUBLE),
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
    (hopeless || options.search.max_count == Some(0))
        && !options.search.keeps_stats
        && !options.search.passthru
}
