//! Running a reversed automaton towards the start of the text.

use super::miss::Bounds;
use super::table::Transition;
use super::{Dfa, Goal, Run, Stop, Text};

impl Dfa {
    /// Reads back to `start`, which must not split a symbol, and looks for a match there too.
    /// After [`Stop::Accepted`] the run may be continued.
    pub fn backward(
        &mut self,
        goal: Goal,
        run: &mut Run,
        text: &mut Text<'_>,
        start: usize,
    ) -> Stop {
        loop {
            let classifier = &self.reader.classifier;
            let mut local = *run;
            let (mut symbol, mut width) = classifier.before(text.bytes, local.at);
            let mut stop = None;
            while stop.is_none() && local.at > start {
                let state = match self.table.transition(local.state.row() + symbol.index()) {
                    Transition::Live(state) => state,
                    Transition::Dead(state) => {
                        stop = Some(Stop::Dead);
                        state
                    }
                    _ => break,
                };
                local.enter(state);
                local.at -= width;
                if goal == Goal::Earliest && state.accepts() {
                    stop = stop.or(Some(Stop::Accepted));
                }
                (symbol, width) = classifier.before(text.bytes, local.at);
            }
            self.read += (run.at - local.at) as u64;
            *run = local;
            if stop.is_none() && run.at == start {
                self.look_at(run, symbol, text);
                return Stop::End;
            }
            let bounds = Bounds {
                goal,
                end: start,
                leave_after: usize::MAX,
            };
            if let Some(stop) = stop.or_else(|| self.slow_steps(run, text, bounds)) {
                return stop;
            }
        }
    }
}
