//! Drives a search by its plan. `searcher` has the loop; this has the searches that need it once.

mod audit;
mod batches;
mod bypass;
mod doomed;
mod feeds;
mod iterator;
mod searcher;
mod succession;
mod task;
mod trial;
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
use super::{Anchor, Found, Input, Slot};
use crate::backtrack::Feed;
use crate::syntax::PatternId;
use audit::Audit;
use bypass::Bypass;
use feeds::Afresh;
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
    pub audit: Audit,
}

impl Driver {
    pub fn new(plan: Plan) -> Driver {
        let pool = Pool::default();
        Driver {
            plan,
            pool,
            bypass: Bypass::default(),
            audit: Audit::default(),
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
            false => self.audit.first_step(&self.plan, input, want),
        };
        // With more arms this would be a jump through a table, which a short search feels.
        match step {
            Step::Nothing => None,
            Step::Match(found) if slots.is_empty() => Some(found),
            _ => Bounds::found(|pattern| self.attempt(input, &step, want, slots, pattern)),
        }
    }

    #[inline]
    fn is_short(input: &Input<'_>) -> bool {
        input.end - input.start <= LONGEST_LINE
    }

    /// Gives the first candidate to the backtracker, and in a short span the others too. That ends most
    /// lone searches before the searcher has been readied for a haystack.
    #[inline(never)]
    fn attempt(
        &self,
        input: &Input<'_>,
        step: &Step,
        want: Want,
        slots: &mut [Slot],
        pattern: &mut PatternId,
    ) -> Option<Bounds> {
        let mut candidate = match *step {
            Step::Candidate(candidate) => candidate,
            Step::Match(Found { start, .. }) => Candidate::all_from(start),
            _ => return self.search_once(input, None, want, slots, pattern),
        };
        let (plan, Candidate { floor, until }) = (&self.plan, candidate);
        let mut loan = self.pool.lend(|| Searcher::new(plan));
        let Searcher {
            verifier,
            account,
            misses,
            ..
        } = loan.get();
        if verifier.is_ready(want) {
            let (last, is_final) = plan.last_start(input, candidate);
            let is_fed = !is_final && input.end - input.start <= SHORT_SPAN;
            let mut afresh = Afresh { plan, input };
            let feed = is_fed.then_some(&mut afresh as &mut dyn Feed);
            let query = verifier::query(plan, input, want, false);
            verifier.note_lone_search();
            let verdict = verifier.attempt(plan, &query, (floor, last), slots, feed);
            if !slots.is_empty() && plan.is_worth_asking && Driver::is_short(input) {
                let matched = matches!(verdict, Verdict::Match(_));
                let tuning = plan.program.settings.tuning;
                account.note(&self.bypass, matched, verifier.last_spent, tuning);
            }
            (candidate.floor, candidate.until) = match verdict {
                Verdict::Match(found) => return Bounds::of(found, pattern),
                Verdict::Refuted if is_final || is_fed => {
                    // A start that is refuted at no cost leaves a prefilter nothing to save.
                    if input.anchor == Anchor::None
                        && (plan.has_prefilter || verifier.last_spent > 0)
                    {
                        self.audit.note_miss(plan, misses);
                    }
                    return None;
                }
                Verdict::Refuted => (plan.after(input.haystack, last).min(input.end), last),
                Verdict::Open(from) => (from, until),
            };
            candidate.until = candidate.until.max(candidate.floor);
        }
        drop(loan);
        self.search_once(input, Some(candidate), want, slots, pattern)
    }

    #[inline(never)]
    fn search_once(
        &self,
        input: &Input<'_>,
        candidate: Option<Candidate>,
        want: Want,
        slots: &mut [Slot],
        pattern: &mut PatternId,
    ) -> Option<Bounds> {
        let step = candidate.map_or(Step::Undecided, Step::Candidate);
        let task = &mut Task {
            slots,
            ..Task::new(*input, want)
        };
        self.bypass.stop();
        let mut loan = self.lend();
        let searcher = loan.get();
        let outcome = searcher.search(&self.plan, task, step);
        searcher.verifier.release();
        let Outcome::Match(found) = outcome else {
            return None;
        };
        if self.plan.splits_character(input.haystack, found.end) {
            slots.fill(Slot::NONE);
            drop(loan);
            return Finder::new(self, *input).advance(slots, pattern);
        }
        Bounds::of(found, pattern)
    }
}
