//! The command line.

use std::path::PathBuf;

use lexopt::prelude::*;

use crate::Result;
use crate::timing::Timing;

const HELP: &str = "\
Usage: cargo bench --bench compare [--features peers] -- [OPTION...] [FILTER...]

Runs the workloads whose SUITE/NAME matches any FILTER, which is a regular expression.

  curated, opt+unicode, compile    from the rebar `benchmarks` folder that KLEENE_REBAR names
  field                            patterns from production, as field/SET/NUMBER, from the folder
                                   that KLEENE_FIELD names; without it, our own sets
  rules, rules-build               whole rule files from both folders, and generated ones, against
                                   Hyperscan; these need the feature `peers`
  everyday, look-around, sets, sets-build, streams, readers, scaling    on generated text

PCRE2-JIT is always a peer. The feature `peers` adds Hyperscan, from the system's library.

  --time MS         measure each workload for this long [default: 500]
  --fastest         take the fastest sample instead of the median, for a busy machine
  --cpu             time by the thread's CPU clock, for a busy machine (Unix only)
  --quick           a rough look: --time 15 --fastest --patterns 8, and few turns for slow jobs
  --patterns N      take up to N evenly spaced patterns of each field set [default: 25]
  --alone           after the check, time only Kleene, for a profiler
  --list            print the names and run nothing
  --markdown FILE   write the results as Markdown tables
  --chart FILE      write the ratios as an SVG chart
";

#[derive(Default)]
pub struct Options {
    filters: Vec<regex::Regex>,
    pub timing: Timing,
    /// The most patterns to take from a field set.
    pub patterns: usize,
    pub alone: bool,
    pub list: bool,
    pub markdown: Option<PathBuf>,
    pub chart: Option<PathBuf>,
}

impl Options {
    pub fn from_arguments() -> Result<Options> {
        let mut options = Options::default();
        let (mut milliseconds, mut patterns) = (None::<u32>, None);
        let mut parser = lexopt::Parser::from_env();
        while let Some(argument) = parser.next()? {
            match argument {
                Long("time") => milliseconds = Some(parser.value()?.parse()?),
                Long("fastest") => options.timing.fastest = true,
                #[cfg(unix)]
                Long("cpu") => options.timing.clock = crate::timing::Clock::Thread,
                Long("quick") => options.timing.quick = true,
                Long("patterns") => patterns = Some(parser.value()?.parse()?),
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
        let quick = options.timing.quick;
        let milliseconds = milliseconds.unwrap_or(if quick { 15 } else { 500 });
        options.timing.seconds = f64::from(milliseconds) / 1000.0;
        options.timing.fastest |= quick;
        options.patterns = patterns.unwrap_or(if quick { 8 } else { 25 });
        Ok(options)
    }

    pub fn selects(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| filter.is_match(name))
    }
}
