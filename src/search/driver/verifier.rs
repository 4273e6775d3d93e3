//! When the backtracker decides a candidate, and when the DFA does.
//!
//! The backtracker needs no warming up, finds groups in the same pass, and is faster on most
//! patterns. But it can take exponential time. So it runs on credit: it earns what the DFA would have
//! spent on the text that it settles, and pays for each step. When the credit is gone the DFA takes
//! over where it stopped, and it rests for many times as long as it worked. So all its work is within
//! a constant of the text's length.

use std::ops::RangeInclusive;

use super::feeds::{Gatherer, Source};
use super::task::Task;
use crate::alphabet::utf8;
use crate::backtrack::{self, Feed, Outcome, Query, Supply};
use crate::nfa::MatchKind;
use crate::search::ahead::Batch;
use crate::search::input::Want;
use crate::search::plan::Plan;
use crate::search::{Anchor, Found, Input, Slot};
use crate::syntax::Power;
use crate::tuning::Threshold;

/// Credit is counted in steps of the DFA. It starts at this, about what building one would cost, and
/// no more is saved up.
const MOST_CREDIT: Threshold = Threshold::new(1 << 13, 40);

/// The credit after a rest.
const NEW_CREDIT: Threshold = Threshold::new(1 << 8, 12);

/// One attempt may overdraw by a step for so many bytes that are left, which lets a class run
/// through all of them.
const BYTES_PER_OVERDRAFT: usize = 8;

/// A rest lasts for this many steps of the DFA, and twice as many each further time. The longest allows for
/// a DFA that passes most bytes with a vector scan, and so for far less than a step.
const FIRST_REST: Threshold = Threshold::new(1 << 11, 8);
const LONGEST_REST: Threshold = Threshold::new(1 << 22, 32);

/// What starting and ending a run of the DFA costs.
pub(super) const COST_OF_RUN: usize = 16;

/// What readying a searcher for a haystack costs, and releasing it.
const COST_OF_READYING: usize = 24;

/// What a byte of a match is worth if the DFA could not finish the job alone.
const COST_OF_SECOND_PASS: usize = 4;

/// What a byte costs a DFA that thrashes. It is also the least where look-arounds have no bound.
pub(super) const COST_OF_SIMULATION: usize = 8;

/// What a byte is taken to cost at most, however many look-arounds are asked about there.
const MOST_BYTE_COST: usize = 64;

/// The default work limit with back-references is this, and so much for each byte of the span.
const BASE_WORK: usize = 50_000_000;
const WORK_PER_BYTE: usize = 100;

/// What the backtracker says of a range of starts.
pub(in crate::search) enum Verdict {
    Match(Found),
    Refuted,
    /// No match starts before this, and the DFA must see to the rest.
    Open(usize),
}

#[derive(Debug)]
pub(in crate::search) struct Verifier {
    cache: backtrack::Cache,
    credit: usize,
    /// How many steps of the DFA the rest still lasts, and how long it was.
    resting: usize,
    rest: usize,
    /// What a byte costs the DFA.
    pub byte_cost: usize,
    /// The fuel that the last attempt took.
    pub last_spent: usize,
    /// What is left of the work limit in this haystack, once it is in use.
    work: Option<usize>,
    /// All the fuel that was spent on credit.
    #[cfg(test)]
    pub spent: usize,
}

impl Verifier {
    pub fn new(plan: &Plan) -> Verifier {
        Verifier {
            cache: backtrack::Cache::default(),
            credit: MOST_CREDIT.get(plan.program.settings.tuning),
            // Every step with back-references counts against the work limit.
            resting: if plan.power == Power::Backreferences {
                usize::MAX
            } else {
                0
            },
            rest: 0,
            byte_cost: if plan.has_long_lookarounds {
                COST_OF_SIMULATION
            } else {
                1
            },
            last_spent: 0,
            work: None,
            #[cfg(test)]
            spent: 0,
        }
    }

    /// Forgets the last haystack.
    #[inline]
    pub fn reset(&mut self, plan: &Plan) {
        if plan.power != Power::Regular {
            self.cache.forget();
            self.work = None;
        }
    }

    /// Frees the memo, which may be large, once the haystack is done with.
    pub fn release(&mut self) {
        self.cache.forget();
    }

    /// Whether a search has stopped at the work limit.
    pub fn is_exhausted(&self) -> bool {
        self.work == Some(0)
    }

    /// Notes that the DFA has read so many bytes in one run, and what its questions cost.
    #[inline]
    pub fn note_run(&mut self, plan: &Plan, bytes: usize, is_thrashing: bool, asked: usize) {
        self.byte_cost = if is_thrashing || plan.has_long_lookarounds {
            COST_OF_SIMULATION
        } else {
            1
        };
        if asked > bytes {
            self.byte_cost = (asked / (bytes + COST_OF_RUN)).clamp(self.byte_cost, MOST_BYTE_COST);
        }
        self.resting =
            (self.resting).saturating_sub(COST_OF_RUN + bytes.saturating_mul(self.byte_cost));
    }

    /// Whether the backtracker should get the next candidate of a search that wants this.
    #[inline]
    pub fn is_ready(&self, want: Want) -> bool {
        self.resting == 0 && matches!(want, Want::Match | Want::Existence)
    }

    #[inline]
    pub fn attempt_task(
        &mut self,
        plan: &Plan,
        task: &mut Task<'_>,
        from: usize,
        last: usize,
    ) -> Verdict {
        if !self.is_ready(task.want) || task.open_end.is_some() {
            return Verdict::Open(from);
        }
        let query = query(plan, &task.input, task.want, task.not_empty);
        self.attempt(plan, &query, (from, last), task.slots, None)
    }

    /// Notes that a lone search begins. For the DFA it would have to ready the searcher.
    #[inline]
    pub fn note_lone_search(&mut self) {
        self.credit += COST_OF_READYING;
    }

    /// Decides all starts of a whole haystack with this much fuel. It needs no credit, and earns none.
    #[inline(always)]
    pub fn attempt_whole(
        &mut self,
        plan: &Plan,
        (haystack, want): (&[u8], Want),
        slots: &mut [Slot],
        fuel: &mut usize,
    ) -> Verdict {
        let Some(program) = plan.backtracker() else {
            return Verdict::Open(0);
        };
        // Made after that call, its values are known to the compiler throughout the set-up.
        let query = &query(plan, &Input::new(haystack), want, false);
        match program.search(&mut self.cache, query, 0..=query.end, slots, fuel) {
            Outcome::Matched(found) => Verdict::Match(found),
            Outcome::Failed => Verdict::Refuted,
            Outcome::OutOfFuel { .. } => Verdict::Open(0),
        }
    }

    /// Decides the starts `from..=last`, and then the feed's, as far as the credit lasts.
    #[inline(always)]
    pub fn attempt(
        &mut self,
        plan: &Plan,
        query: &Query<'_>,
        (from, last): (usize, usize),
        slots: &mut [Slot],
        feed: Option<&mut dyn Feed>,
    ) -> Verdict {
        let Some(program) = plan.backtracker() else {
            self.resting = usize::MAX;
            return Verdict::Open(from);
        };
        let overdraft = (query.end - from) / BYTES_PER_OVERDRAFT;
        let granted = plan.forced_fuel().unwrap_or(self.credit + overdraft);
        let mut fuel = granted;
        let mut supply = feed.map(|feed| Supply {
            feed: Some(feed),
            ..Supply::default()
        });
        let outcome = program.search_fed(
            &mut self.cache,
            query,
            from..=last,
            (slots, supply.as_mut()),
            &mut fuel,
        );
        let (settled, verdict) = match outcome {
            Outcome::Matched(found) if !slots.is_empty() || plan.power != Power::Regular => {
                let second_pass =
                    COST_OF_SECOND_PASS.saturating_mul(COST_OF_RUN + found.end - found.start);
                (
                    second_pass.saturating_add(found.end - from),
                    Verdict::Match(found),
                )
            }
            Outcome::Matched(found) => (found.end - from, Verdict::Match(found)),
            Outcome::Failed => (last - from, Verdict::Refuted),
            Outcome::OutOfFuel { resume } => {
                return self.run_out(plan, query, from, resume.min(last), granted);
            }
        };
        self.settle(plan, settled, granted - fuel);
        verdict
    }

    /// Earns the credit for `settled` bytes, and pays for `spent` steps.
    #[inline(always)]
    fn settle(&mut self, plan: &Plan, settled: usize, spent: usize) {
        #[cfg(test)]
        (self.spent += spent);
        self.last_spent = spent;
        let most = MOST_CREDIT.get(plan.program.settings.tuning);
        let earned = settled.saturating_mul(self.byte_cost);
        match earned
            .saturating_add(self.credit + COST_OF_RUN)
            .checked_sub(spent)
        {
            Some(credit) if credit >= most => (self.credit, self.rest) = (most, 0),
            Some(credit) => self.credit = credit,
            None => self.start_rest(plan, spent),
        }
    }

    /// The starts before `resume` are refuted, and all the fuel is gone.
    #[cold]
    fn run_out(
        &mut self,
        plan: &Plan,
        query: &Query<'_>,
        from: usize,
        resume: usize,
        spent: usize,
    ) -> Verdict {
        self.settle(plan, resume - from, spent);
        if self.resting == 0 {
            self.start_rest(plan, spent);
        }
        Verdict::Open(utf8::floor(query.haystack, resume).max(from))
    }

    /// Adds to the batch the matches at the source's starts, as far as `fuel` lasts. Returns where to
    /// search on.
    pub(super) fn fill(
        &mut self,
        plan: &Plan,
        input: &Input<'_>,
        source: Source<'_>,
        batch: &mut Batch,
        fuel: &mut usize,
    ) -> usize {
        let Some(program) = plan.backtracker() else {
            return input.start;
        };
        let query = query(plan, input, Want::Match, false);
        let takes_empty = plan.lengths.max == Some(0);
        let places = match source {
            Source::Places(places, _) => places,
            _ => &[],
        };
        let mut gatherer = Gatherer {
            source,
            resume: input.start,
            asked: 0,
        };
        #[cfg(test)]
        (self.spent += *fuel);
        while let Some((first, last)) = gatherer.first_starts() {
            let (collector, slots) = batch.collector(takes_empty);
            let mut supply = Supply {
                places: &places[places.partition_point(|&place| place <= first)..],
                feed: Some(&mut gatherer),
                collector: Some(collector),
            };
            let search = (&mut *slots, Some(&mut supply));
            let outcome = program.search_fed(&mut self.cache, &query, first..=last, search, fuel);
            let (mut collector, slots) = batch.collector(takes_empty);
            // If a `\K` has made a match empty, the iterator must know.
            let goes_on = matches!(outcome, Outcome::Matched(found) if collector.take(found));
            match goes_on {
                true => collector.take_groups(slots),
                false => slots.fill(Slot::NONE),
            }
            let end =
                (collector.matches.last()).map_or(0, |found| found.end + usize::from(takes_empty));
            gatherer.resume = gatherer.resume.max(end);
            if !goes_on {
                break;
            }
        }
        #[cfg(test)]
        (self.spent -= *fuel);
        gatherer.resume
    }

    #[cold]
    fn start_rest(&mut self, plan: &Plan, spent: usize) {
        if plan.forced_fuel().is_some() {
            return;
        }
        let settings = &plan.program.settings;
        let [first, longest] = [FIRST_REST, LONGEST_REST].map(|rest| rest.get(settings.tuning));
        self.rest = (2 * self.rest).clamp(first, longest);
        self.resting = self.rest.max(spent.saturating_mul(BYTES_PER_OVERDRAFT));
        self.credit = NEW_CREDIT.get(settings.tuning);
        if plan.power == Power::Regular && self.cache.heap_size() > settings.cache_limit / 16 {
            self.cache = backtrack::Cache::default();
        }
    }

    /// Decides the starts of patterns that no automaton can run. `None` also at the work limit.
    #[inline(never)]
    pub fn decide(
        &mut self,
        plan: &Plan,
        task: &mut Task<'_>,
        starts: RangeInclusive<usize>,
    ) -> Option<Found> {
        let program = plan
            .backtracker()
            .expect("an irregular plan has a backtracker");
        let (query, cache) = (
            query(plan, &task.input, task.want, task.not_empty),
            &mut self.cache,
        );
        if plan.power == Power::Linear {
            return program.search_exactly(cache, &query, starts, task.slots);
        }
        let default =
            || BASE_WORK.saturating_add((query.end - query.start).saturating_mul(WORK_PER_BYTE));
        let work = (self.work).get_or_insert_with(|| plan.work_limit.unwrap_or_else(default));
        let outcome = program.search(cache, &query, starts, task.slots, work);
        // None is left only if a search was cut short.
        *work = match outcome {
            Outcome::OutOfFuel { .. } => 0,
            _ => (*work).max(1),
        };
        match outcome {
            Outcome::Matched(found) => Some(found),
            _ => None,
        }
    }

    /// Sets the slots of a match that is known, unless that takes longer than tracing it would.
    pub fn groups(&mut self, plan: &Plan, task: &mut Task<'_>, found: Found) -> bool {
        let query = Query {
            to_end: true,
            ..Query::new(task.input.haystack, found.start, found.end)
        };
        let ample = COST_OF_SECOND_PASS.saturating_mul(COST_OF_RUN + found.end - found.start);
        let mut fuel = plan.forced_fuel().unwrap_or(ample);
        plan.backtracker().is_some_and(|program| {
            let outcome =
                program.attempt(&mut self.cache, &query, found.start, task.slots, &mut fuel);
            matches!(outcome, Outcome::Matched(_))
        })
    }
}

/// What the backtracker is asked for a search.
#[inline(always)]
pub(super) fn query<'h>(plan: &Plan, input: &Input<'h>, want: Want, not_empty: bool) -> Query<'h> {
    let to_end = input.anchor == Anchor::Both;
    let is_longest = plan.program.settings.match_kind == MatchKind::Longest;
    Query {
        to_end,
        not_empty,
        longest: is_longest && !to_end && (want == Want::Match || plan.power != Power::Regular),
        ..Query::new(input.haystack, input.start, input.end)
    }
}
