//! Times several runners in short turns, so that noise falls on all of them alike.

use std::hint::black_box;
use std::sync::LazyLock;
use std::time::Instant;

use crate::contest::Runner;

/// Seconds. Long enough to dwarf the clock's cost, and short enough for most turns to run undisturbed.
const TURN: f64 = 0.001;

/// The fewest turns that a slow job gets, even if they overrun the time allowed.
const MIN_ROUNDS: usize = 5;
const MIN_QUICK_ROUNDS: usize = 2;

/// A runner that has taken this many seconds gets no more turns, unless the time allowed is longer.
const PATIENCE: f64 = 3.0;

#[derive(Clone, Copy, Default)]
pub enum Clock {
    #[default]
    Wall,
    /// The CPU time of this thread, which other programs disturb less.
    #[cfg(unix)]
    Thread,
}

impl Clock {
    /// Seconds since some fixed moment.
    fn now(self) -> f64 {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        match self {
            Clock::Wall => START.elapsed().as_secs_f64(),
            #[cfg(unix)]
            #[expect(unsafe_code, reason = "the standard library has no CPU clock")]
            Clock::Thread => {
                let mut time = libc::timespec::default();
                // SAFETY: the pointer is to a live `timespec`.
                let status =
                    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
                assert_eq!(status, 0, "this system has no CPU clock for a thread");
                time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
            }
        }
    }

    /// The seconds that one run takes, on average over `runs`.
    fn turn(self, runner: &mut Runner, runs: u32) -> f64 {
        let start = self.now();
        for _ in 0..runs {
            black_box((runner.job)());
        }
        (self.now() - start) / f64::from(runs)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Timing {
    pub clock: Clock,
    /// For all the runners together.
    pub seconds: f64,
    /// The fastest sample counts, not the median.
    pub fastest: bool,
    /// A slow runner gets as few turns as will do.
    pub quick: bool,
}

/// A runner's turns so far.
struct Samples {
    runs_per_turn: u32,
    times: Vec<f64>,
}

impl Timing {
    /// The seconds that one run of each takes.
    pub fn in_turns(&self, runners: &mut [Runner]) -> Vec<f64> {
        let (rounds, patience) = match self.quick {
            true => (MIN_QUICK_ROUNDS, self.seconds),
            false => (MIN_ROUNDS, PATIENCE.max(self.seconds)),
        };
        let mut all: Vec<Samples> = (runners.iter_mut())
            .map(|runner| self.first_turn(runner))
            .collect();
        let start = self.clock.now();
        for round in 1.. {
            if round >= rounds && self.clock.now() - start >= self.seconds {
                break;
            }
            let mut is_anyone_left = false;
            for (runner, samples) in runners.iter_mut().zip(&mut all) {
                let runs = samples.runs_per_turn;
                if samples.times.iter().sum::<f64>() * f64::from(runs) < patience {
                    samples.times.push(self.clock.turn(runner, runs));
                    is_anyone_left = true;
                }
            }
            if !is_anyone_left {
                break;
            }
        }
        let typical = |Samples { mut times, .. }| {
            times.sort_by(f64::total_cmp);
            times[if self.fastest { 0 } else { times.len() / 2 }]
        };
        all.into_iter().map(typical).collect()
    }

    /// Finds how many runs fill a turn.
    fn first_turn(&self, runner: &mut Runner) -> Samples {
        let mut runs = 1;
        loop {
            let time = self.clock.turn(runner, runs);
            if time * f64::from(runs) >= TURN / 2.0 {
                return Samples {
                    runs_per_turn: runs,
                    times: vec![time],
                };
            }
            runs *= 2;
        }
    }
}
