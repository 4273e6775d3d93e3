//! Running a reversed automaton towards the start of the text.

use super::cache::Entry;
use super::miss::Bounds;
use super::{Dfa, Goal, Run, Stop, Text};

impl Dfa {
    /// Reads back to `start`, which must not split a symbol, and looks for a match there too.
    /// After [`Stop::Accepted`] the run may be continued.
    pub fn backward<G: Goal>(&mut self, run: &mut Run, text: &mut Text<'_>, start: usize) -> Stop {
        loop {
            if self.is_thrashing() {
                let bounds = Bounds {
                    end: start,
                    leave_after: usize::MAX,
                    earliest: G::EARLIEST,
                };
                if let Some(stop) = self.simulate(run, text, bounds) {
                    return stop;
                }
            }
            let classifier = &self.reader.classifier;
            let mut local = *run;
            let (mut symbol, mut width) = classifier.before(text.bytes, local.at);
            let mut stop = None;
            while stop.is_none() && local.at > start {
                let state = match self.cache.entry(local.state.row() + symbol.index()) {
                    Entry::Live(state) => state,
                    Entry::Dead(state) => {
                        stop = Some(Stop::Dead);
                        state
                    }
                    _ => break,
                };
                local.enter(state);
                local.at -= width;
                if G::EARLIEST && state.accepts() {
                    stop = stop.or(Some(Stop::Accepted));
                }
                (symbol, width) = classifier.before(text.bytes, local.at);
            }
            self.read += (run.at - local.at) as u64;
            *run = local;
            if let Some(stop) = stop {
                return stop;
            }
            if run.at == start {
                self.look_at::<G>(run, symbol, text);
                return Stop::End;
            }
            let stop = self.slow_step(run, symbol, text);
            run.at -= width;
            self.read += width as u64;
            match stop {
                Some(stop) => return stop,
                None if G::EARLIEST && run.state.accepts() => return Stop::Accepted,
                None => {}
            }
        }
    }
}
