//! The bounds on one operation, and the meter that enforces them.
//!
//! Whatever can outgrow its input charges a [`Budget`] as it goes. Nothing reads a clock, so
//! an input that passes on one machine passes on all.

use std::fmt;
use std::sync::Arc;

use crate::automata::Error;

const DEFAULT_MAX_STATES: usize = 1_000_000;

/// Vectors double as they grow and operands stay alive, so this keeps a process under 1 GiB.
const DEFAULT_MAX_MEMORY: usize = 256 << 20;

/// Steps allowed for each permitted state. By default they last some seconds.
const STEPS_PER_STATE: u64 = 2_000;

/// Often enough for a lively display, and too rare to cost anything.
const STEPS_PER_REPORT: u64 = 1 << 22;

/// Ids are 32 bits wide, and two automata may be laid side by side.
const MOST_STATES: usize = i32::MAX as usize;

/// Bounds on each operation on an automaton.
///
/// An automaton carries its limits, and a result takes those of the left operand.
///
/// ```
/// use kleene::automata::{Error, Limits, Nfa};
///
/// let nfa = Nfa::from_pattern("[01]*1[01]{40}")?.with_limits(Limits::new().max_states(1000));
/// assert_eq!(nfa.determinize().unwrap_err(), Error::TooManyStates(1000));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Limits {
    pub(crate) max_states: usize,
    pub(crate) max_memory: usize,
    progress: Option<Arc<dyn Fn(usize) + Send + Sync>>,
}

impl Limits {
    /// A million states and 256 MiB.
    pub fn new() -> Limits {
        Limits {
            max_states: DEFAULT_MAX_STATES,
            max_memory: DEFAULT_MAX_MEMORY,
            progress: None,
        }
    }

    /// Sets the most states that an operation may build.
    ///
    /// Time is bounded too, at 2,000 steps for each of these states or of a million, whichever
    /// is more.
    #[must_use]
    pub fn max_states(mut self, states: usize) -> Limits {
        self.max_states = states.min(MOST_STATES);
        self
    }

    /// Sets the most bytes that an operation's tables may hold.
    #[must_use]
    pub fn max_memory(mut self, bytes: usize) -> Limits {
        self.max_memory = bytes;
        self
    }

    /// Has long operations call `report` many times a second, with the states built so far.
    #[must_use]
    pub fn on_progress(mut self, report: impl Fn(usize) + Send + Sync + 'static) -> Limits {
        self.progress = Some(Arc::new(report));
        self
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits::new()
    }
}

impl fmt::Debug for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Limits")
            .field("max_states", &self.max_states)
            .field("max_memory", &self.max_memory)
            .finish_non_exhaustive()
    }
}

/// What one operation has used so far.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub limits: Limits,
    states: usize,
    bytes: usize,
    steps: u64,
    next_report: u64,
}

impl Budget {
    pub fn new(limits: &Limits) -> Budget {
        let limits = limits.clone();
        Budget {
            limits,
            states: 0,
            bytes: 0,
            steps: 0,
            next_report: STEPS_PER_REPORT,
        }
    }

    pub fn add_state(&mut self) -> Result<(), Error> {
        self.states += 1;
        if self.states > self.limits.max_states {
            return Err(Error::TooManyStates(self.limits.max_states));
        }
        Ok(())
    }

    /// Charges for `count` values that stay in memory.
    pub fn keep<T>(&mut self, count: usize) -> Result<(), Error> {
        self.bytes = self
            .bytes
            .saturating_add(count.saturating_mul(size_of::<T>()));
        if self.bytes > self.limits.max_memory {
            return Err(Error::TooMuchMemory(self.limits.max_memory));
        }
        self.work(count)
    }

    pub fn work(&mut self, steps: usize) -> Result<(), Error> {
        self.steps += steps as u64;
        if self.steps < self.next_report {
            return Ok(());
        }
        self.next_report = self.steps + STEPS_PER_REPORT;
        if let Some(report) = &self.limits.progress {
            report(self.states);
        }
        let limit = STEPS_PER_STATE * self.limits.max_states.max(DEFAULT_MAX_STATES) as u64;
        if self.steps > limit {
            return Err(Error::TooMuchWork(limit));
        }
        Ok(())
    }
}
