//! Drives a search by its plan. `searcher` has the loop; this has the searches that need it once.

mod batches;
mod bypass;
mod doomed;
mod iterator;
mod searcher;
mod succession;
mod task;
mod verifier;

pub(crate) use iterator::Finder;
pub(super) use searcher::Searcher;
pub(super) use succession::Succession;
pub(super) use task::{OpenEnd, Outcome, Task};

use super::cache::{Loan, Pool};
use super::input::Bounds;
pub(super) use super::input::Want;
use super::plan::Plan;
use super::prefilter::Candidate;
use super::strategy::Step;
use super::{Found, Input, Slot};
use crate::syntax::PatternId;
use bypass::Bypass;
use verifier::Verdict;

/// On a span of up to so many bytes, a lone search asks the strategy afresh for each candidate.
const SHORT_SPAN: usize = 256;

/// On a longer span than this, the prefilter is never left out.
const LONGEST_LINE: usize = 1024;

/// A plan, and a searcher for each thread that follows it.
pub(super) struct Driver {
    pub plan: Plan,
    pub pool: Pool<Searcher>,
    bypass: Bypass,
}

impl Driver {
    pub fn new(plan: Plan) -> Driver {
        let pool = Pool::default();
        Driver {
            plan,
            pool,
            bypass: Bypass::default(),
        }
    }

    /// This thread's searcher, ready for a new haystack.
    #[inline]
    pub fn lend(&self) -> Loan<'_, Searcher> {
        let mut loan = self.pool.lend(|| Searcher::new(&self.plan));
        loan.get().reset(&self.plan);
        loan
    }

    /// The first match, with its groups in `slots` unless those are none. They must be empty.
    #[inline(always)]
    pub fn first(&self, input: &Input<'_>, want: Want, slots: &mut [Slot]) -> Option<Found> {
        self.plan.admits(input).then_some(())?;
        let is_bypassed = !slots.is_empty() && self.bypass.is_on() && Driver::is_short(input);
        let step = match is_bypassed {
            true => Step::Candidate(Candidate::all_from(input.start)),
            false => self.plan.first_step(input, want),
        };
        let Candidate { floor, until } = match step {
            Step::Nothing => return None,
            Step::Match(found) if slots.is_empty() => return Some(found),
            Step::Match(Found { start, .. }) => Candidate::all_from(start),
            Step::Candidate(candidate) => candidate,
            Step::Undecided => Candidate::all_from(Driver::UNDECIDED),
        };
        Bounds::found(|pattern| self.attempt(input, (floor, until), want, slots, pattern))
    }

    #[inline]
    fn is_short(input: &Input<'_>) -> bool {
        input.end - input.start <= LONGEST_LINE
    }

    /// In place of a floor.
    const UNDECIDED: usize = usize::MAX;

    /// Gives the first candidates to the backtracker. That ends most searches of short spans, before
    /// the searcher has been readied for a haystack.
    #[inline(never)]
    fn attempt(
        &self,
        input: &Input<'_>,
        (mut floor, mut until): (usize, usize),
        want: Want,
        slots: &mut [Slot],
        pattern: &mut PatternId,
    ) -> Option<Bounds> {
        let plan = &self.plan;
        let mut loan = self.pool.lend(|| Searcher::new(plan));
        let searcher = loan.get();
        while searcher.verifier.is_ready(want) && floor != Driver::UNDECIDED {
            let (last, is_final) = plan.last_start(input, Candidate { floor, until });
            let query = verifier::query(plan, input, want, false);
            let verdict = searcher.verifier.attempt(plan, &query, floor, last, slots);
            if !slots.is_empty() && plan.has_prefilter && Driver::is_short(input) {
                let matched = matches!(verdict, Verdict::Match(_));
                let (account, spent) = (&mut searcher.account, searcher.verifier.last_spent);
                match self.bypass.is_on() {
                    true => account.note_bypassed(&self.bypass, matched, spent),
                    false => account.note_filtered(
                        &self.bypass,
                        matched,
                        spent,
                        plan.program.settings.tuning,
                    ),
                }
            }
            match verdict {
                Verdict::Match(found) => return Bounds::of(found, pattern),
                Verdict::Refuted if is_final => return None,
                Verdict::Refuted => floor = plan.after(input.haystack, last).min(input.end),
                Verdict::Open(from) => {
                    floor = from;
                    break;
                }
            }
            until = floor;
            if input.end - input.start > SHORT_SPAN {
                break;
            }
            match plan.strategy.first(&Input {
                start: floor,
                ..*input
            }) {
                Step::Nothing => return None,
                Step::Candidate(next) => (floor, until) = (next.floor, next.until),
                _ => break,
            }
        }
        self.search_once(
            searcher,
            input,
            Candidate { floor, until },
            want,
            slots,
            pattern,
        )
    }

    #[inline(never)]
    fn search_once(
        &self,
        searcher: &mut Searcher,
        input: &Input<'_>,
        candidate: Candidate,
        want: Want,
        slots: &mut [Slot],
        pattern: &mut PatternId,
    ) -> Option<Bounds> {
        let step = match candidate.floor {
            Driver::UNDECIDED => Step::Undecided,
            _ => Step::Candidate(candidate),
        };
        let task = &mut Task {
            slots,
            ..Task::new(*input, want)
        };
        self.bypass.stop();
        searcher.reset(&self.plan);
        let outcome = searcher.search(&self.plan, task, step);
        searcher.verifier.release();
        let Outcome::Match(found) = outcome else {
            return None;
        };
        if self.plan.splits_character(input.haystack, found.end) {
            slots.fill(Slot::NONE);
            return Finder::new(self, *input).advance(slots, pattern);
        }
        Bounds::of(found, pattern)
    }
}
