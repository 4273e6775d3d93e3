//! The ways to begin a lone search in a short text, of which the [audit](super::audit) chooses one.
//!
//! Such a search is mostly fixed cost. An engine that leads gets the whole haystack with nothing before
//! it, so it needs no candidate, no credit and no searcher that is ready.

use super::verifier::{COST_OF_RUN, COST_OF_SIMULATION, Verdict};
use super::{Driver, Searcher, Want};
use crate::dfa::{Goal, Run, Stop};
use crate::search::cache::Role;
use crate::search::input::Bounds;
use crate::search::prefilter::Candidate;
use crate::search::strategy::Step;
use crate::search::{Found, Input, Slot};
use crate::syntax::PatternId;

/// In steps of the DFA, beside an engine's own work: what a search costs if the DFA leads, if the
/// backtracker does and finds no place to try, and if it finds one.
pub(super) const COST_OF_SPRINT: usize = 10;
const COST_OF_LOOKING: usize = 15;
const COST_OF_ATTEMPT: usize = 21;

/// What it costs to ask another strategy than the plan's.
pub(super) const COST_OF_DETOUR: usize = 2;

/// A backtracker that leads may spend this much, and so much for each byte, before the DFA takes over.
const FREE_FUEL: usize = 128;
const FUEL_PER_BYTE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lead {
    /// The plan's strategy, while a sample is taken.
    Sampler,
    Strategy,
    /// For `is_match`, the strategy of the [trimmed](crate::syntax::trimmed) patterns.
    Trimmed,
    /// Not for back-references, whose steps must all count against the work limit.
    Backtracker,
    /// Only for regular patterns. If groups are wanted, it names the match to find them in.
    Dfa,
}

impl Lead {
    #[inline]
    pub fn from_number(number: u8) -> Lead {
        match number {
            0 => Lead::Sampler,
            1 => Lead::Strategy,
            2 => Lead::Trimmed,
            3 => Lead::Backtracker,
            _ => Lead::Dfa,
        }
    }
}

impl Driver {
    /// [`Self::first`] for an unanchored search of a match or its existence.
    #[inline(always)]
    pub(super) fn follow(
        &self,
        lead: Lead,
        input: &Input<'_>,
        want: Want,
        slots: &mut [Slot],
        pattern: &mut PatternId,
    ) -> Option<Bounds> {
        let (haystack, is_existence) = (input.haystack, want == Want::Existence);
        let is_whole = input.is_whole();
        if lead == Lead::Backtracker && is_whole {
            return self.backtrack(haystack, want, slots, pattern);
        }
        if lead == Lead::Dfa && is_whole && slots.is_empty() {
            return match is_existence {
                true => self.sprint::<true>(haystack, pattern),
                false => self.sprint::<false>(haystack, pattern),
            };
        }
        self.follow_strategy(lead, input, want, slots, pattern)
    }

    #[inline(never)]
    fn follow_strategy(
        &self,
        lead: Lead,
        input: &Input<'_>,
        want: Want,
        slots: &mut [Slot],
        pattern: &mut PatternId,
    ) -> Option<Bounds> {
        let step = if (lead, want) == (Lead::Trimmed, Want::Existence)
            && let Some(trimmed) = self.audit.trimmed()
        {
            trimmed.first_step(input, want)
        } else if lead == Lead::Dfa && input.is_whole() {
            let found = Bounds::found(|pattern| self.sprint::<false>(input.haystack, pattern));
            found.map_or(Step::Nothing, Step::Match)
        } else if lead == Lead::Backtracker {
            Step::Candidate(Candidate::all_from(input.start))
        } else {
            if lead == Lead::Sampler {
                self.offer(input, want, slots.len());
            }
            self.plan.first_step(input, want)
        };
        match step {
            Step::Nothing => None,
            Step::Match(found) if slots.is_empty() => Bounds::of(found, pattern),
            _ => self.attempt(input, &step, want, slots, pattern),
        }
    }

    #[inline(never)]
    fn backtrack(
        &self,
        haystack: &[u8],
        want: Want,
        slots: &mut [Slot],
        pattern: &mut PatternId,
    ) -> Option<Bounds> {
        let (plan, mut loan) = (&self.plan, self.borrow());
        let Searcher {
            verifier, meter, ..
        } = loan.get();
        let granted = (plan.forced_fuel()).unwrap_or(FREE_FUEL + FUEL_PER_BYTE * haystack.len());
        let mut fuel = granted;
        let verdict = verifier.attempt_whole(plan, (haystack, want), slots, &mut fuel);
        let fixed = match granted - fuel {
            0 | 1 => COST_OF_LOOKING,
            _ => COST_OF_ATTEMPT,
        };
        self.audit.charge(plan, meter, fixed + granted - fuel);
        match verdict {
            Verdict::Match(found) => Bounds::of(found, pattern),
            Verdict::Refuted => None,
            Verdict::Open(from) => {
                drop(loan);
                let candidate = Some(Candidate::all_from(from));
                self.search_once(&Input::new(haystack), candidate, want, slots, pattern)
            }
        }
    }

    /// With `EARLIEST`, the match may have any bounds.
    #[inline(never)]
    fn sprint<const EARLIEST: bool>(
        &self,
        haystack: &[u8],
        pattern: &mut PatternId,
    ) -> Option<Bounds> {
        let (plan, mut loan) = (&self.plan, self.borrow());
        let searcher = loan.get();
        let (dfa, _) = searcher.cache.dfa(Role::Search, haystack);
        let mut run = dfa.start(plan.origin, haystack, 0);
        let mut work = COST_OF_SPRINT;
        if !dfa.sprint::<EARLIEST>(&mut run, haystack) {
            let goal = if EARLIEST { Goal::Earliest } else { Goal::Last };
            let more;
            (run, more) = searcher.run_to_end(goal, run, haystack);
            work += more;
        }
        let (mut start, end, mut first) = (run.fresh, run.accept_at, PatternId(0));
        if !EARLIEST && run.accepted() {
            let late;
            (first, late) = (searcher.cache.dfa(Role::Search, haystack).0).verdict(run.accept);
            if late {
                work += COST_OF_RUN + end - start;
                start = searcher.start_of_match(plan, haystack, start, end);
            }
        }
        self.audit.charge(plan, &mut searcher.meter, work + run.at);
        drop(loan);
        run.accepted().then_some(())?;
        if plan.splits_character(haystack, end) {
            return self.search_once(&Input::new(haystack), None, Want::Match, &mut [], pattern);
        }
        let found = Found {
            start,
            end,
            pattern: first,
        };
        Bounds::of(found, pattern)
    }
}

impl Searcher {
    /// Ends a run that a sprint could not. Also returns the work beyond a step for each byte.
    #[inline(never)]
    fn run_to_end(&mut self, goal: Goal, mut run: Run, haystack: &[u8]) -> (Run, usize) {
        self.cache.lookarounds.reset();
        let (dfa, mut text) = self.cache.dfa(Role::Search, haystack);
        if dfa.forward(goal, &mut run, &mut text, haystack.len(), usize::MAX) == Stop::End {
            dfa.finish(&mut run, &mut text);
        }
        let uncached = usize::from(dfa.is_thrashing()) * COST_OF_SIMULATION * run.at;
        (run, COST_OF_RUN + uncached + text.oracle.take_work())
    }
}
