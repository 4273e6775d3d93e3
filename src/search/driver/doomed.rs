//! Doomed threads: those that outranked the last winner and then failed.
//!
//! Without them `.*[^A-Z]|[A-Z]` would read to the end of the text again for every match. The next
//! search starts with them in front, where they never accept and keep live threads out of their
//! states. That is sound because a thread's future depends on its state and position alone.

use crate::dfa::{Dfa, Run, State};
use crate::nfa::Origin;
use crate::tuning::{Threshold, Tuning};

/// A search reads a symbol or two past its match before it knows that the match is over.
const FREE_OVERRUN: Threshold = Threshold::new(8, 0);

/// Failed threads are carried from search to search once the reading past the ends of matches
/// exceeds twice the progress by this much. Until then they would only make more states.
const FREE_OVERRUNS: Threshold = Threshold::new(64, 0);

/// How often a run that carries failed threads looks whether it still does, in bytes.
pub(super) const STRIDE: usize = 256;

#[derive(Clone, Debug, Default)]
pub(super) struct Doomed {
    /// How far the searches have read past the ends of their matches, less twice their progress.
    overrun: usize,
    /// Where that was last reckoned.
    reckoned_at: usize,
    /// The state that holds the failed threads, and their position.
    threads: Option<(State, usize)>,
}

impl Doomed {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.threads.is_none()
    }

    /// Notes that the text has lost its first `count` bytes.
    pub fn shift(&mut self, count: usize) {
        self.reckoned_at = self.reckoned_at.saturating_sub(count);
        self.threads = (self.threads).and_then(|(state, at)| Some((state, at.checked_sub(count)?)));
    }

    /// Notes how far a run that accepted has read past its match, and keeps its threads if it is time to.
    #[inline]
    pub fn note(&mut self, dfa: &Dfa, text: &[u8], run: &Run, tuning: Tuning) {
        let overrun = (run.at - run.accept_at).saturating_sub(FREE_OVERRUN.get(tuning));
        if overrun | self.overrun == 0 {
            return;
        }
        let progress = run.accept_at.saturating_sub(self.reckoned_at);
        self.overrun = self.overrun.saturating_sub(2 * progress) + overrun;
        self.reckoned_at = run.accept_at;
        if self.overrun > FREE_OVERRUNS.get(tuning)
            && run.accept_at < text.len()
            && !dfa.view(run.accept).threads.is_empty()
        {
            let (_, width) = dfa.reader().classifier.after(text, run.accept_at);
            self.threads = Some((run.accept, run.accept_at + width));
        }
    }

    /// Starts a run at `at` that carries the threads, if they stand there or a symbol further.
    pub fn start(&mut self, dfa: &mut Dfa, origin: Origin, text: &[u8], at: usize) -> Option<Run> {
        let (failed, position) = self.threads.take()?;
        let ahead = position != at;
        let usable = !ahead || position == at + dfa.reader().classifier.after(text, at).1;
        usable.then(|| dfa.restart(failed, ahead, origin, text, at))
    }
}
