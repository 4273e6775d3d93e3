//! Uncached steps, for as long as the table thrashes.
//!
//! The bit-parallel simulation skims the text in which no match ends, and the Pike VM takes the other
//! steps. Where the order of the threads matters and the skim has lost it, the Pike VM goes back to
//! the last fresh step: no older thread lives there, so a new search starts in the same state.

use super::miss::Bounds;
use super::{Dfa, Goal, Run, Stop, Text};
use crate::nfa::{BitParallel, Frontier, MatchKind, Origin};

/// A skim of fewer bytes than this does not pay. The Pike VM then goes on alone for a while, and
/// twice as long each further time.
const SHORTEST_SKIM: usize = 4;
const LONGEST_DELAY: usize = 256;

/// What uncached steps keep between runs.
#[derive(Debug, Default)]
pub(super) struct Simulation {
    pub bits: Option<Box<BitParallel>>,
    current: Frontier,
    accept: Frontier,
}

impl Dfa {
    /// Takes uncached steps while the table is thrashing. Returns why the run stopped, if it did.
    pub(super) fn simulate(
        &mut self,
        run: &mut Run,
        text: &mut Text<'_>,
        bounds: Bounds,
    ) -> Option<Stop> {
        let limit = self.budget.allowance() / 2;
        let Simulation {
            bits,
            current,
            accept,
        } = &mut self.simulation;
        if bits.is_none() {
            *bits = BitParallel::new(&self.nfa, self.table.columns, limit);
        }
        let mut subject = self.reader.subject(&self.nfa, text);
        let is_ordered = bounds.goal == Goal::Last && self.settings.match_kind != MatchKind::All;
        current.assign(self.table.view(run.state));
        accept.accepted.clear();
        // How many bytes the Pike VM reads before the next skim.
        let (mut stop, mut wait, mut delay) = (None, 0, 1);
        while stop.is_none() && run.at != bounds.end && self.read < self.simulate_until {
            let (at, mut has_match) = (run.at, run.accepted() || !accept.accepted.is_empty());
            if wait == 0
                && (!is_ordered || current.head.open)
                && let Some(bits) = bits
            {
                let leave_after = if has_match {
                    usize::MAX
                } else {
                    bounds.leave_after
                };
                let skimmed = bits.skim(
                    &subject,
                    current.view(),
                    (at, bounds.end),
                    leave_after,
                    limit,
                );
                let reached = skimmed.as_ref().map_or(at, |skimmed| skimmed.at);
                delay = match reached.abs_diff(at) < SHORTEST_SKIM {
                    true => LONGEST_DELAY.min(2 * delay),
                    false => 1,
                };
                if let Some(skimmed) = skimmed.filter(|_| reached != at) {
                    run.fresh = skimmed.fresh.unwrap_or(run.fresh);
                    if !is_ordered {
                        bits.write(&skimmed, current);
                        run.at = reached;
                    } else if let Some(fresh) = skimmed.fresh {
                        let context = subject
                            .nfa
                            .contexts()
                            .of(subject.classifier.before(subject.text, fresh).0);
                        *current = Frontier::initial(subject.nfa, Origin::Anywhere, context);
                        run.at = fresh;
                    }
                    self.read += run.at.abs_diff(at) as u64;
                    stop = bounds.stop(run, false, false, has_match);
                }
                wait = reached.abs_diff(run.at) + delay;
                continue;
            }
            run.at = subject.advance(&mut self.stepper, current, at, None);
            self.read += run.at.abs_diff(at) as u64;
            wait = wait.saturating_sub(run.at.abs_diff(at));
            if current.head.fresh {
                run.fresh = at;
            }
            let accepts = !current.accepted.is_empty();
            if accepts {
                accept.assign(current.view());
                (run.accept_at, has_match) = (at, true);
            }
            stop = bounds.stop(run, current.view().is_dead(), accepts, has_match);
        }
        // A run that ends here needs no state but for its verdict, and the table should not fill with them.
        if stop == Some(Stop::Accepted) && self.settings.match_kind != MatchKind::All {
            current.threads.clear();
            accept.threads.clear();
        }
        if self.is_full() {
            self.flush_around(run);
        }
        let Simulation {
            current, accept, ..
        } = &self.simulation;
        run.state = self.table.intern(current.view());
        if !accept.accepted.is_empty() {
            run.accept = self.table.intern(accept.view());
        }
        stop
    }
}
