//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use lexopt::prelude::*;

use crate::Result;

const HELP: &str = "\
Usage: cargo bench --bench compare [--features peers] -- [OPTION...] [FILTER...]

Runs the workloads whose SUITE/NAME matches any FILTER, which is a regular expression.
The suites are curated, opt+unicode and compile, read from the rebar `benchmarks` folder that
KLEENE_REBAR names, and everyday, look-around, sets, sets-build, streams, readers and
scaling, on generated text.
The feature `peers` adds PCRE2-JIT and Hyperscan.

  --time MS         measure each workload for this long [default: 500]
  --fastest         take the fastest sample instead of the median, for a busy machine
  --alone           after the check, time only Kleene, for a profiler
  --list            print the names and run nothing
  --markdown FILE   write the results as Markdown tables
  --chart FILE      write the ratios as an SVG chart
";

#[derive(Default)]
pub struct Options {
    filters: Vec<regex::Regex>,
    pub time: Duration,
    pub fastest: bool,
    pub alone: bool,
    pub list: bool,
    pub markdown: Option<PathBuf>,
    pub chart: Option<PathBuf>,
}

impl Options {
    pub fn from_arguments() -> Result<Options> {
        let mut options = Options {
            time: Duration::from_millis(500),
            ..Options::default()
        };
        let mut parser = lexopt::Parser::from_env();
        while let Some(argument) = parser.next()? {
            match argument {
                Long("time") => options.time = Duration::from_millis(parser.value()?.parse()?),
                Long("fastest") => options.fastest = true,
                Long("alone") => options.alone = true,
                Long("list") => options.list = true,
                Long("markdown") => options.markdown = Some(parser.value()?.into()),
                Long("chart") => options.chart = Some(parser.value()?.into()),
                // Cargo passes this to every benchmark.
                Long("bench") => {}
                Long("help") | Short('h') => {
                    print!("{HELP}");
                    std::process::exit(0);
                }
                Value(filter) => options.filters.push(filter.parse()?),
                _ => return Err(argument.unexpected().into()),
            }
        }
        Ok(options)
    }

    pub fn selects(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| filter.is_match(name))
    }
}
