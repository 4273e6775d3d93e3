//! What the successive searches in one haystack pass on to each other.
//!
//! Above all, the threads that outranked the last winner and then failed. Without them
//! `.*[^A-Z]|[A-Z]` would read to the end of the text again for every match.

use super::runs::Block;
use super::skipper::{Progress, Stretch};
use crate::dfa::{Dfa, Goal, Run, State, Stop, Text};
use crate::nfa::Origin;
use crate::scan::Candidates;

/// A search reads a symbol or two past its match before it knows that the match is over.
const FREE_OVERRUN: usize = if cfg!(any(test, fuzzing)) { 0 } else { 8 };

/// Failed threads are carried from search to search once the reading past the ends of matches
/// exceeds twice the progress by this much. Until then they would only make more states.
const FREE_OVERRUNS: usize = if cfg!(any(test, fuzzing)) { 0 } else { 64 };

/// How often a run that carries failed threads looks whether it still does, in bytes.
const DOOMED_STRIDE: usize = 256;

#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    /// Where the strategy last took over, which may be within a run.
    pub origin: usize,
    pub progress: Progress,
    pub block: Block,
    /// How far the searches have read past the ends of their matches, less twice their progress.
    overrun: usize,
    /// Where that was last reckoned.
    reckoned_at: usize,
    /// The state that holds the failed threads, and their position.
    pub doomed: Option<(State, usize)>,
}

/// A run of the forward DFA, and when it may give way to the strategy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flight {
    pub run: Run,
    pub until: usize,
}

impl Memory {
    #[inline(always)]
    pub fn new(origin: usize) -> Memory {
        Memory {
            origin,
            reckoned_at: origin,
            ..Memory::default()
        }
    }

    /// Readies an empty memory for a lone search. Doing so in place spares a copy that would stall.
    #[inline(always)]
    pub fn begin(&mut self, origin: usize, glance: Candidates) {
        (self.origin, self.reckoned_at) = (origin, origin);
        self.progress.pace.adopt(glance);
    }

    /// Forgets what the strategy has seen of the text.
    pub fn forget_text(&mut self) {
        let pace = self.progress.pace.without_candidates();
        (self.progress, self.block) = Default::default();
        self.progress.pace = pace;
    }

    /// Notes that the text has lost its first `count` bytes.
    pub fn shift(&mut self, count: usize) {
        self.origin = self.origin.saturating_sub(count);
        self.reckoned_at = self.reckoned_at.saturating_sub(count);
        self.doomed = self
            .doomed
            .and_then(|(state, at)| Some((state, at.checked_sub(count)?)));
    }

    /// Whether the next search should carry failed threads.
    #[inline(always)]
    pub fn is_wary(&self) -> bool {
        self.overrun > FREE_OVERRUNS
    }

    /// Notes how far a run that accepted has read past its match.
    #[inline(always)]
    pub fn note_overrun(&mut self, run: &Run) {
        let overrun = (run.at - run.accept_at).saturating_sub(FREE_OVERRUN);
        if overrun | self.overrun != 0 {
            let progress = run.accept_at.saturating_sub(self.reckoned_at);
            (self.overrun, self.reckoned_at) = (
                self.overrun.saturating_sub(2 * progress) + overrun,
                run.accept_at,
            );
        }
    }

    /// Keeps the threads that failed after `run` accepted, if it is time to.
    #[inline(always)]
    pub fn keep_doomed(&mut self, dfa: &Dfa, text: &[u8], run: &Run) {
        if self.is_wary() && !dfa.view(run.accept).threads.is_empty() {
            let (_, width) = dfa.reader().classifier.after(text, run.accept_at);
            self.doomed = Some((run.accept, run.accept_at + width));
        }
    }

    /// Starts a run that knows which threads are doomed, if any are.
    #[inline(always)]
    pub fn resume_doomed(
        &mut self,
        dfa: &mut Dfa,
        origin: Origin,
        text: &[u8],
        at: usize,
    ) -> Option<Flight> {
        let (failed, position) = self.doomed.take()?;
        let ahead = position != at;
        let usable = !ahead || position == at + dfa.reader().classifier.after(text, at).1;
        usable.then(|| Flight {
            run: dfa.restart(failed, ahead, origin, text, at),
            until: at + DOOMED_STRIDE,
        })
    }
}

impl Flight {
    #[inline(always)]
    pub fn new(dfa: &mut Dfa, origin: Origin, text: &[u8], stretch: Stretch) -> Flight {
        Flight {
            run: dfa.start(origin, text, stretch.floor),
            until: stretch.until,
        }
    }

    /// Runs on until `end`, or an idle place. If `wary`, that place has no doomed threads to lose.
    #[inline(always)]
    pub fn fly<G: Goal>(
        &mut self,
        dfa: &mut Dfa,
        text: &mut Text<'_>,
        end: usize,
        wary: bool,
    ) -> Stop {
        loop {
            let stop = dfa.forward::<G>(&mut self.run, text, end, self.until);
            if stop != Stop::Idle || !wary || dfa.view(self.run.state).head.doomed == 0 {
                return stop;
            }
            self.until = self.run.at + DOOMED_STRIDE;
        }
    }
}
