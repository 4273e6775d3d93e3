//! Drives a search by its plan. `searcher` has the loop; this has the searches that need it once.

mod batches;
mod doomed;
mod iterator;
mod searcher;
mod succession;
mod task;
mod verifier;

pub(crate) use iterator::Finder;
pub(super) use searcher::Searcher;
pub(super) use succession::Succession;
pub(super) use task::{OpenEnd, Outcome, Task, Want};

use super::cache::{Loan, Pool};
use super::plan::Plan;
use super::strategy::Step;
use super::{Found, Input, Slot};

/// A plan, and a searcher for each thread that follows it.
pub(super) struct Driver {
    pub plan: Plan,
    pub pool: Pool<Searcher>,
}

impl Driver {
    pub fn new(plan: Plan) -> Driver {
        let pool = Pool::default();
        Driver { plan, pool }
    }

    /// This thread's searcher, ready for a new haystack.
    #[inline]
    pub fn lend(&self) -> Loan<'_, Searcher> {
        let mut loan = self.pool.lend(|| Searcher::new(&self.plan));
        loan.get().reset(&self.plan);
        loan
    }

    /// The first match, with its groups in `slots` unless those are none. They must be empty.
    #[inline]
    pub fn first(&self, input: &Input<'_>, want: Want, slots: &mut [Slot]) -> Option<Found> {
        self.plan.admits(input).then_some(())?;
        match self.plan.first_step(input, want == Want::Match) {
            Step::Nothing => None,
            Step::Match(found) if slots.is_empty() => Some(found),
            step => self.search_once(input, want, slots, &step),
        }
    }

    #[inline(never)]
    fn search_once(
        &self,
        input: &Input<'_>,
        want: Want,
        slots: &mut [Slot],
        step: &Step,
    ) -> Option<Found> {
        let task = &mut Task {
            slots,
            ..Task::new(*input, want)
        };
        let Outcome::Match(found) = self.lend().get().search(&self.plan, task, *step) else {
            return None;
        };
        if self.plan.splits_character(input.haystack, found.end) {
            slots.fill(Slot::NONE);
            return Finder::new(self, *input).advance(slots);
        }
        Some(found)
    }
}
