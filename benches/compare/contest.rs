//! One job for several engines: their answers are checked, and then they are timed.

use std::fmt;

use crate::Result;
use crate::options::Options;

/// The error of a workload that cannot be run, though nothing is wrong.
#[derive(Debug)]
pub struct LeftOut(pub String);

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for LeftOut {}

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

    #[inline]
    pub fn extend(&mut self, spans: impl Iterator<Item = (usize, usize)>) {
        spans.for_each(|(start, end)| self.add(start, end));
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
}

pub struct Contest {
    pub ours: Runner,
    /// The peer that must agree with us, if there is one.
    pub oracle: Option<Runner>,
    /// Further peers. One whose answer differs is left out.
    pub others: Vec<Runner>,
    /// Printed after the times.
    pub remark: String,
}

/// The seconds that one run takes.
pub struct Outcome {
    pub ours: f64,
    pub peers: Vec<(&'static str, f64)>,
    pub remark: String,
}

impl Contest {
    pub fn new(ours: Runner, oracle: impl Into<Option<Runner>>) -> Contest {
        Contest {
            ours,
            oracle: oracle.into(),
            others: Vec::new(),
            remark: String::new(),
        }
    }

    pub fn run(mut self, options: &Options) -> Result<Outcome> {
        let ours = (self.ours.job)();
        let mut runners = vec![self.ours];
        if let Some(mut oracle) = self.oracle {
            let (peer, theirs) = (oracle.engine, (oracle.job)());
            if ours != theirs {
                let remark = self.remark;
                let fault = format!("we found {ours:?}, but {peer} found {theirs:?}  {remark}");
                return Err(fault.into());
            }
            runners.extend((!options.alone).then_some(oracle));
        }
        for mut other in self.others.into_iter().filter(|_| !options.alone) {
            if other.comparable && (other.job)() != ours {
                self.remark += &format!("  ({} gives another answer)", other.engine);
            } else {
                runners.push(other);
            }
        }
        let times = options.timing.in_turns(&mut runners);
        let engines = runners.iter().map(|runner| runner.engine);
        Ok(Outcome {
            ours: times[0],
            peers: engines.zip(times.iter().copied()).skip(1).collect(),
            remark: self.remark,
        })
    }
}
