//! Drives a search by its plan. `searcher` has the loop; this has the searches that need it once.

mod audit;
mod batches;
mod doomed;
mod feeds;
mod iterator;
mod lead;
mod searcher;
mod succession;
mod task;
mod trial;
mod verifier;

pub(super) use audit::RivalId;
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
use feeds::Afresh;
use lead::Lead;
use verifier::Verdict;

/// On a span of up to so many bytes, a lone search asks the strategy afresh for each candidate.
const SHORT_SPAN: usize = 256;

/// On a longer span than this, the plan's strategy always leads.
const LONGEST_LINE: usize = 1024;

/// What a lone search costs in steps of the DFA, beside the engine's own work: if the backtracker finds no
/// place to try, if it finds one, and if the searcher must be readied.
const COST_OF_LOOKING: usize = 18;
const COST_OF_ATTEMPT: usize = 26;
const COST_OF_SEARCH: usize = 44;

/// A plan, and a searcher for each thread that follows it.
pub(super) struct Driver {
    pub plan: Plan,
    pub pool: Pool<Searcher>,
    pub audit: Audit,
}

impl Driver {
    pub fn new(plan: Plan) -> Driver {
        let pool = Pool::default();
        Driver {
            plan,
            pool,
            audit: Audit::default(),
        }
    }

    /// This thread's searcher, as its last search left it.
    #[inline]
    fn borrow(&self) -> Loan<'_, Searcher> {
        self.pool.lend(|| Searcher::new(&self.plan))
    }

    /// The same, ready for a new haystack.
    #[inline]
    pub fn lend(&self) -> Loan<'_, Searcher> {
        let mut loan = self.borrow();
        loan.get().reset(&self.plan);
        loan
    }

    /// The first match, with its groups in `slots` unless those are none. They must be empty.
    #[inline(always)]
    pub fn first(&self, input: &Input<'_>, want: Want, slots: &mut [Slot]) -> Option<Found> {
        self.plan.admits(input).then_some(())?;
        if let Some(screen) = self.audit.screen() {
            // A look-ahead's literals may lie beyond the span.
            let rest = input.haystack.get(input.start..)?;
            (rest.len() > LONGEST_LINE || screen.passes(rest)).then_some(())?;
        }
        // Which end is found first depends on the lead, and should not change from call to call.
        let is_audited = input.anchor == Anchor::None && want != Want::EarliestEnd;
        let lead = self.audit.lead();
        if is_audited && lead != Lead::Strategy && Driver::is_short(input) {
            let mut pattern = PatternId(0);
            let bounds = self.follow(lead, input, want, slots, &mut pattern);
            return bounds.map(|bounds| bounds.of_pattern(pattern));
        }
        let step = self.plan.first_step(input, want);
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
        let mut loan = self.borrow();
        let Searcher {
            verifier, meter, ..
        } = loan.get();
        if verifier.is_ready(want) {
            let (last, is_final) = plan.last_start(input, candidate);
            let is_fed = !is_final && input.end - input.start <= SHORT_SPAN;
            let mut afresh = Afresh { plan, input };
            let feed = is_fed.then_some(&mut afresh as &mut dyn Feed);
            let query = verifier::query(plan, input, want, false);
            verifier.note_lone_search();
            let verdict = verifier.attempt(plan, &query, (floor, last), slots, feed);
            let fixed = match verifier.last_spent {
                0 | 1 => COST_OF_LOOKING,
                _ => COST_OF_ATTEMPT,
            };
            self.audit.charge(plan, meter, fixed + verifier.last_spent);
            (candidate.floor, candidate.until) = match verdict {
                Verdict::Match(found) => return Bounds::of(found, pattern),
                Verdict::Refuted if is_final || is_fed => return None,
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
        let mut loan = self.lend();
        let searcher = loan.get();
        let outcome = searcher.search(&self.plan, task, step);
        searcher.verifier.release();
        // A guess: the engines read from the candidate on, as far as the match if there is one.
        let end = match outcome {
            Outcome::Match(found) => found.end,
            _ => input.end,
        };
        let bytes = end.saturating_sub(candidate.map_or(end, |it| it.floor));
        let work = COST_OF_SEARCH + bytes.min(LONGEST_LINE) * searcher.verifier.byte_cost;
        self.audit.charge(&self.plan, &mut searcher.meter, work);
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
