//! Times several engines on one job, in short turns so that noise falls on all of them alike.

use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::Result;
use crate::options::Options;

/// Long enough to dwarf the clock's cost, and short enough for most turns to run undisturbed.
const TURN: Duration = Duration::from_millis(1);

/// The fewest turns that a slow job gets, even if they overrun the time allowed.
const MIN_ROUNDS: usize = 5;

/// A workload, which is set up only if it is selected.
pub struct Entry {
    pub suite: &'static str,
    pub name: String,
    pub prepare: Box<dyn FnOnce() -> Result<Contest>>,
}

impl Entry {
    pub fn new(
        suite: &'static str,
        name: impl Into<String>,
        prepare: impl FnOnce() -> Result<Contest> + 'static,
    ) -> Entry {
        Entry {
            suite,
            name: name.into(),
            prepare: Box::new(prepare),
        }
    }
}

/// Every number that a job finds, folded into a count and a checksum.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    count: u64,
    checksum: u64,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, start: usize, end: usize) {
        self.count += 1;
        self.checksum = self.checksum.rotate_left(5) ^ (start as u64) << 32 ^ end as u64;
    }
}

/// One engine, ready to do the job again and again.
pub struct Runner {
    pub engine: &'static str,
    pub job: Box<dyn FnMut() -> Tally>,
    /// Its answers are defined like ours. Hyperscan's are not: it reports every end of a match.
    pub comparable: bool,
}

impl Runner {
    pub fn new(engine: &'static str, job: impl FnMut() -> Tally + 'static) -> Runner {
        Runner {
            engine,
            job: Box::new(job),
            comparable: true,
        }
    }

    /// The seconds that one run takes, on average over `runs`.
    fn turn(&mut self, runs: u32) -> f64 {
        let start = Instant::now();
        for _ in 0..runs {
            black_box((self.job)());
        }
        start.elapsed().as_secs_f64() / f64::from(runs)
    }

    fn runs_per_turn(&mut self) -> u32 {
        let mut runs = 1;
        while self.turn(runs) * f64::from(runs) < TURN.as_secs_f64() / 2.0 {
            runs *= 2;
        }
        runs
    }
}

pub struct Contest {
    pub ours: Runner,
    /// The suite's peer, which must agree with us.
    pub peer: Runner,
    /// Further peers. One whose answer differs is left out.
    pub others: Vec<Runner>,
}

/// The seconds that one run takes.
pub struct Outcome {
    pub ours: f64,
    pub peers: Vec<(&'static str, f64)>,
}

impl Contest {
    pub fn new(ours: Runner, peer: Runner) -> Contest {
        Contest {
            ours,
            peer,
            others: Vec::new(),
        }
    }

    pub fn run(mut self, options: &Options) -> Result<Outcome> {
        let (ours, theirs) = ((self.ours.job)(), (self.peer.job)());
        if ours != theirs {
            let peer = self.peer.engine;
            return Err(format!("we found {ours:?}, but {peer} found {theirs:?}").into());
        }
        let mut runners = vec![self.ours];
        if !options.alone {
            runners.push(self.peer);
            for mut other in self.others {
                if other.comparable && (other.job)() != ours {
                    eprintln!("{} gives another answer on the next workload", other.engine);
                } else {
                    runners.push(other);
                }
            }
        }
        let times = time_in_turns(&mut runners, options);
        let engines = runners.iter().map(|runner| runner.engine);
        Ok(Outcome {
            ours: times[0],
            peers: engines.zip(times).skip(1).collect(),
        })
    }
}

/// The seconds that one run of each takes.
pub fn time_in_turns(runners: &mut [Runner], options: &Options) -> Vec<f64> {
    let runs: Vec<u32> = runners.iter_mut().map(Runner::runs_per_turn).collect();
    let mut samples = vec![Vec::new(); runners.len()];
    let start = Instant::now();
    while samples[0].len() < MIN_ROUNDS || start.elapsed() < options.time {
        for ((runner, &runs), samples) in runners.iter_mut().zip(&runs).zip(&mut samples) {
            samples.push(runner.turn(runs));
        }
    }
    let typical = |mut samples: Vec<f64>| {
        samples.sort_by(f64::total_cmp);
        samples[if options.fastest {
            0
        } else {
            samples.len() / 2
        }]
    };
    samples.into_iter().map(typical).collect()
}
