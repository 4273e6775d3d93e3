//! Runs Kleene and its peers in turns, checks that they agree, and prints how their speeds compare.
//!
//! `cargo bench --bench compare -- --help` lists the options.

mod chart;
mod contest;
#[path = "../corpus/mod.rs"]
mod corpus;
mod engines;
mod everyday;
mod field;
#[path = "../../tests/limits/heap.rs"]
#[expect(dead_code, reason = "only the peak is reported")]
mod heap;
#[cfg(feature = "peers")]
mod hyperscan;
mod lookaround;
mod options;
#[cfg(not(kleene_lean))]
mod pcre;
mod rebar;
mod report;
#[cfg(feature = "peers")]
mod rules;
mod scaling;
mod sets;
mod streams;
mod timing;
mod workload;

use std::process::ExitCode;

use contest::{Entry, LeftOut};
use options::Options;
use report::Report;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn entries(options: &Options) -> Result<Vec<Entry>> {
    let mut entries = match std::env::var_os(rebar::FOLDER_VARIABLE) {
        Some(folder) => rebar::entries(folder.as_ref())?,
        None => {
            eprintln!(
                "{} is not set, so rebar's workloads are left out",
                rebar::FOLDER_VARIABLE
            );
            Vec::new()
        }
    };
    let sets = field::sets()?;
    entries.extend(field::entries(&sets, options.patterns));
    #[cfg(feature = "peers")]
    entries.extend(rules::entries(&sets));
    entries.extend(everyday::entries());
    entries.extend(lookaround::entries());
    entries.extend(sets::entries());
    entries.extend(streams::entries());
    Ok(entries)
}

/// Whether every workload ran, with equal results.
fn run(options: &Options) -> Result<bool> {
    let mut report = Report::default();
    let mut all_agree = true;
    for entry in entries(options)? {
        let name = format!("{}/{}", entry.suite, entry.name);
        if !options.selects(&name) {
            continue;
        }
        if options.list {
            println!("{name}");
            continue;
        }
        match (entry.prepare)().and_then(|contest| contest.run(options)) {
            Ok(outcome) => report.add(entry.suite, entry.name, outcome),
            Err(error) if error.is::<LeftOut>() => report.leave_out(entry.suite, &name, &error),
            Err(error) => {
                println!("{name}: FAILED: {error}");
                all_agree = false;
            }
        }
    }
    report.print_summary();
    scaling::measure(options, &mut report)?;
    if let Some(path) = &options.markdown {
        std::fs::write(path, report.markdown())?;
    }
    if let Some(path) = &options.chart {
        std::fs::write(path, chart::svg(&report))?;
    }
    Ok(all_agree)
}

fn main() -> ExitCode {
    match Options::from_arguments().and_then(|options| run(&options)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("compare: {error}");
            ExitCode::from(2)
        }
    }
}
