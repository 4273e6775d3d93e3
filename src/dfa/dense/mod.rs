//! Dense matches: the DFA with its restarts folded in.
//!
//! It serves patterns that match every few bytes and are never empty, as a tokeniser's do. There a
//! stop and a start for each match would cost more than all the reading.
//!
//! A match is usually seen to be over by the step that starts at its end. The next search would take
//! its first step on that same symbol, so a second table leads straight to where that step does, and
//! the loop notes the match without a branch. That is the very run that a new search would make, so
//! the matches are the same. Doomed threads that outlive a match go on into the next run.

#![allow(unsafe_code)]

mod classify;
mod folded;
mod learn;
mod window;

pub(super) use folded::Folded;
pub(super) use window::Window;

use super::{Dfa, Run, State, Text};
use crate::alphabet::{Unit, utf8};
use crate::nfa::{Found, Origin};
use window::Ended;

/// What is read past a match is read again. Beyond so many bytes for each, that must not outweigh the
/// progress, or the batch ends. The general search knows how to keep such reading linear.
const FREE_OVERRUN: usize = 8;

/// How a pass of the loop went.
pub(crate) struct Pass {
    /// The run had better be continued than begun again: it has doomed threads, or has read far past a match.
    pub goes_on: bool,
    /// How often it left the folded steps.
    pub stops: usize,
    /// Which of the matches start [later](Dfa::verdict) than they say.
    pub lates: Vec<usize>,
}

impl Dfa {
    /// Takes a new run towards `limit`, which must split no symbol, and adds the matches on the way.
    /// The run that is left is that of the next match.
    pub fn dense_matches(
        &mut self,
        (text, limit): (&mut Text<'_>, usize),
        run: &mut Run,
        matches: &mut Vec<Found>,
    ) -> Pass {
        let (mut stops, mut lates) = (0, Vec::new());
        let (bytes, start, mut owed) = (text.bytes, run.at, run.at);
        let new = || Window::new(self.settings.simd);
        let mut window = self.window.take().unwrap_or_else(new);
        'windows: while run.at < limit
            && let Some(guess) = self.extend_folded(run.state)
        {
            let mut end = limit.min(run.at + window::LONGEST);
            if end < limit && self.settings.unit == Unit::Char {
                end = utf8::floor(bytes, end);
            }
            let tables = (&self.reader.classifier, &self.table.folded);
            // SAFETY: the classifier and the table are this DFA's.
            unsafe { window.fill(tables, &bytes[..end], run, guess) };
            loop {
                window.harvest(&self.table, run, matches, &mut lates);
                if run.at == end {
                    break;
                }
                stops += 1;
                // Runs that have not agreed so far may never do so.
                let (stop, mut repair) = (run.at, window::BLOCK);
                if !self.table.folded.knows(run.state, window.symbol(run.at)) {
                    let Some(ended) = self.step_unfolded(run, text, &window, &mut owed) else {
                        break 'windows;
                    };
                    if let Some(ended) = ended {
                        window::add(matches, &mut lates, ended);
                    }
                    // A flush has emptied the folded table too.
                    if self.table.folded.len() == 0 {
                        break 'windows;
                    }
                    if !window.covers(run.at) || !self.is_folded_whole(run.state) {
                        break;
                    }
                    repair = stop.saturating_sub(run.at) + window::SHORT_REPAIR;
                }
                // SAFETY: the table has not been flushed.
                unsafe { window.repair(&self.table.folded, run, repair) };
            }
        }
        self.window = Some(window);
        self.read += (run.at - start) as u64;
        let goes_on = self.view(run.state).head.doomed > 0
            || (run.accepted() && run.at - run.accept_at > FREE_OVERRUN);
        Pass {
            goes_on,
            stops,
            lates,
        }
    }

    /// Makes the folded table as long as the other, unless that is too long. Returns the state that a
    /// run is guessed to be in, which is like that of a new search after `state`.
    fn extend_folded(&mut self, state: State) -> Option<State> {
        let context = self.view(state).head.context;
        let start = *self.table.start_mut(Origin::Anywhere, context);
        let guess = if start == State::NONE { state } else { start };
        let (len, columns) = (self.table.cells.len(), self.table.columns);
        (len <= Folded::LONGEST).then(|| self.table.folded.extend(len, columns, guess))?;
        Some(guess)
    }

    fn is_folded_whole(&mut self, state: State) -> bool {
        self.table.folded.len() == self.table.cells.len() || self.extend_folded(state).is_some()
    }

    /// Takes a step in the plain table, and restarts if that ends a match. `None` ends the batch.
    /// The matches must have come as far as `owed`, to which overruns add.
    #[inline(never)]
    fn step_unfolded(
        &mut self,
        run: &mut Run,
        text: &mut Text<'_>,
        window: &Window,
        owed: &mut usize,
    ) -> Option<Option<Ended>> {
        (!self.is_thrashing()).then_some(())?;
        let bytes = text.bytes;
        let (symbol, width) = self.reader.classifier.after(bytes, run.at);
        let step = self.resolve(run, symbol, text);
        if !step.is_dead || step.state.accepts() {
            self.learn_fold(run.state, symbol);
        } else if run.at - run.accept_at == 1 && !step.flushed {
            self.learn_overrun(window.step_before(run.at), run.state, symbol);
        } else {
            *owed += (run.at - run.accept_at).saturating_sub(FREE_OVERRUN);
            (*owed <= run.accept_at).then_some(())?;
        }
        run.enter(step.state);
        if !step.is_dead {
            run.at += width;
            return Some(None);
        }
        let (fresh, end, verdict) = (run.fresh, run.accept_at, self.verdict(run.accept));
        *run = match self.view(run.accept).head.doomed {
            0 => self.start(Origin::Anywhere, bytes, end),
            _ => self.restart(run.accept, true, Origin::Anywhere, bytes, end),
        };
        Some(Some((fresh, end, verdict)))
    }
}
