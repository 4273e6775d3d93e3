//! The one loop behind every search: the strategy names a candidate, and an engine decides it.
//!
//! A lone search, an iterator, a stream and a set all call [`Searcher::search`]. They differ only in
//! who keeps the searcher, and for how long.

use super::audit::Meter;
use super::batches::Density;
use super::doomed::{self, Doomed};
use super::task::{Outcome, Task};
use super::verifier::{Verdict, Verifier};
use crate::alphabet::{Unit, utf8};
use crate::dfa::{Budget, Run, State, Stop};
use crate::nfa::Origin;
use crate::search::ahead::Batch;
use crate::search::cache::{Cache, Role};
use crate::search::input::Want;
use crate::search::plan::Plan;
use crate::search::prefilter::Candidate;
use crate::search::strategy::{Progress, Step};
use crate::search::{Anchor, Found, Input, Slot, captures};
use crate::syntax::Power;

/// All that a search writes to. It is aligned so that no two threads write to one cache line.
#[derive(Debug)]
#[repr(align(128))]
pub(in crate::search) struct Searcher {
    pub cache: Cache,
    pub batch: Batch,
    /// The DFA's last run.
    pub run: Run,
    /// That run has not ended, and the next search continues it.
    pub is_suspended: bool,
    /// The run may give way to the strategy once all its threads started after this.
    pub(super) until: usize,
    /// Made when the strategy is first asked about a haystack.
    pub(super) progress: Option<Progress>,
    pub(super) doomed: Doomed,
    pub(super) density: Density,
    pub verifier: Verifier,
    pub(super) meter: Meter,
}

impl Searcher {
    #[cold]
    pub fn new(plan: &Plan) -> Box<Searcher> {
        Searcher::with_budget(plan, Budget::new(plan.program.settings.cache_limit))
    }

    /// A searcher whose DFAs share a limit with others.
    pub fn with_budget(plan: &Plan, budget: Budget) -> Box<Searcher> {
        Box::new(Searcher {
            cache: Cache::new(&plan.program, budget),
            batch: Batch::default(),
            run: Run::new(State::NONE, 0),
            is_suspended: false,
            until: 0,
            progress: None,
            doomed: Doomed::default(),
            density: Density::default(),
            verifier: Verifier::new(plan),
            meter: Meter::new(plan.program.settings.tuning),
        })
    }

    /// Forgets the last haystack.
    #[inline]
    pub fn reset(&mut self, plan: &Plan) {
        self.verifier.reset(plan);
        self.density.reckoned_at = None;
        self.cache.lookarounds.reset();
        self.batch.clear();
        self.is_suspended = false;
        self.progress = None;
        self.doomed = Doomed::default();
    }

    /// Notes that the haystack has grown, or lost its first `count` bytes.
    pub fn shift(&mut self, count: usize) {
        if self.is_suspended {
            self.run.shift(count);
            self.until = self.until.saturating_sub(count);
        }
        self.doomed.shift(count);
        self.density.reckoned_at = None;
        self.progress = self.progress.as_ref().map(Progress::without_text);
        self.cache.lookarounds.reset();
    }

    /// Does the task. `step` is the strategy's first, if the caller has it.
    #[inline]
    pub fn search(&mut self, plan: &Plan, task: &mut Task<'_>, step: Step) -> Outcome {
        let Input {
            haystack,
            start,
            end,
            anchor,
        } = task.input;
        let splits = |at| haystack.get(at).copied().is_some_and(utf8::is_continuation);
        let is_plain = anchor != Anchor::Both && !(splits(start) || splits(end));
        let outcome = if is_plain || self.is_suspended {
            self.drive(plan, task, step)
        } else {
            self.drive_in_whole_symbols(plan, task)
        };
        if let (Outcome::Match(found), Some(&Slot::NONE)) = (outcome, task.slots.first())
            && !self.verifier.groups(plan, task, found)
        {
            captures::trace(&mut self.cache, haystack, found, task.slots);
        }
        outcome
    }

    /// A search that is anchored at its end, or whose span may split a character.
    #[inline(never)]
    fn drive_in_whole_symbols(&mut self, plan: &Plan, task: &mut Task<'_>) -> Outcome {
        let Input {
            haystack,
            mut start,
            mut end,
            anchor,
        } = task.input;
        if plan.power != Power::Regular {
            let last = if anchor == Anchor::None { end } else { start };
            let found = self.verifier.decide(plan, task, start..=last);
            return found.map_or(Outcome::Nothing, Outcome::Match);
        }
        let mut whole = |start, end| {
            let found = (start < end || !task.not_empty)
                .then(|| self.cache.match_whole(haystack, start..end));
            found.flatten().map_or(Outcome::Nothing, Outcome::Match)
        };
        if plan.program.settings.unit == Unit::Char {
            if let Some((_, after)) = utf8::split_char(haystack, start) {
                // Only an empty match can start here, and if none does, none does in the rest of the character.
                let counts = !plan.splits_character(haystack, start)
                    && task.want != Want::EveryEnd
                    && (anchor != Anchor::Both || start == end);
                let empty = if counts {
                    whole(start, start)
                } else {
                    Outcome::Nothing
                };
                if matches!(empty, Outcome::Match(_)) || anchor != Anchor::None || after > end {
                    return empty;
                }
                start = after;
            }
            end = utf8::floor(haystack, end);
        }
        match anchor {
            Anchor::Both if end == task.input.end => return whole(start, end),
            Anchor::Both => return Outcome::Nothing,
            _ => task.not_empty &= start == task.input.start,
        }
        (task.input.start, task.input.end) = (start, end);
        self.drive(plan, task, Step::Undecided)
    }

    /// Alternates between the strategy and the engines until one of them has the answer.
    fn drive(&mut self, plan: &Plan, task: &mut Task<'_>, mut step: Step) -> Outcome {
        let (Input { haystack, end, .. }, (role, goal)) = (task.input, task.dfa(plan));
        let pause = task.open_end.as_ref().map_or(usize::MAX, |open| open.pause);
        let mut at = task.input.start;
        // Only a run that goes on from an earlier search can carry doomed threads.
        let is_carried = (self.is_suspended || !self.doomed.is_empty()) && self.take_up(plan, task);
        let mut is_running = is_carried;
        loop {
            if !is_running {
                let candidate = match self.candidate(plan, task, at, step) {
                    Ok(candidate) => candidate,
                    Err(outcome) => return outcome,
                };
                let Candidate { floor, until } = candidate;
                let (last, is_final) = plan.last_start(&task.input, candidate);
                at = match self.verifier.attempt_task(plan, task, floor, last) {
                    Verdict::Match(found) => return Outcome::Match(found),
                    Verdict::Refuted if is_final => return Outcome::Nothing,
                    Verdict::Refuted => {
                        (at, step) = (plan.after(haystack, last), Step::Undecided);
                        continue;
                    }
                    Verdict::Open(from) => from,
                };
                let (dfa, _) = self.cache.dfa(role, haystack);
                (self.run, self.until) = (dfa.start(task.origin(plan, at), haystack, at), until);
            }
            let (run, (dfa, mut text)) = (&mut self.run, self.cache.dfa(role, haystack));
            let from = run.at;
            let stop = dfa.forward(goal, run, &mut text, end, self.until.min(pause));
            let (is_thrashing, asked) = (dfa.is_thrashing(), text.oracle.take_work());
            (self.verifier).note_run(plan, run.at - from, is_thrashing, asked);
            step = Step::Undecided;
            match stop {
                Stop::Idle => {
                    is_running = is_carried && dfa.view(run.state).head.doomed > 0;
                    if is_running {
                        self.until = run.at + doomed::STRIDE;
                    }
                    at = run.fresh;
                    continue;
                }
                // With no thread alive there is nothing to suspend.
                Stop::End if task.open_end.is_some() && dfa.is_idle(run) => {
                    return Outcome::Waiting(end);
                }
                Stop::End if task.open_end.is_some() && !dfa.is_decided(run) => {
                    (self.is_suspended, self.until) = (true, end);
                    return Outcome::Waiting(run.fresh);
                }
                Stop::End => dfa.finish(run, &mut text),
                Stop::Accepted => self.is_suspended = task.want == Want::EveryEnd,
                Stop::Dead => {}
            }
            if !run.accepted() {
                return Outcome::Nothing;
            }
            if plan.power == Power::Regular {
                return Outcome::Match(self.conclude(plan, task));
            }
            // The relaxed patterns have a match that ends here, and none that starts before `fresh`.
            let (floor, until) = (run.fresh, run.accept_at);
            let (last, is_final) = plan.last_start(&task.input, Candidate { floor, until });
            match self.verifier.decide(plan, task, floor..=last) {
                Some(found) => return Outcome::Match(found),
                None if is_final || self.verifier.is_exhausted() => return Outcome::Nothing,
                None => at = plan.after(haystack, last),
            }
        }
    }

    /// Readies the suspended run, or one that carries the doomed threads. Says whether there is one.
    #[inline(never)]
    fn take_up(&mut self, plan: &Plan, task: &Task<'_>) -> bool {
        if std::mem::take(&mut self.is_suspended) {
            if task.want == Want::EveryEnd {
                // A run that holds no match may give way to the strategy again.
                self.run.accept = State::NONE;
            }
            return true;
        }
        let Input {
            haystack, start, ..
        } = task.input;
        let (dfa, _) = self.cache.dfa(Role::Search, haystack);
        let run = self
            .doomed
            .start(dfa, task.origin(plan, start), haystack, start);
        (self.run, self.until) = (run.unwrap_or(self.run), start + doomed::STRIDE);
        run.is_some()
    }

    /// The next candidate from `at` on, unless the strategy ends the search.
    #[inline]
    fn candidate(
        &mut self,
        plan: &Plan,
        task: &mut Task<'_>,
        at: usize,
        mut step: Step,
    ) -> Result<Candidate, Outcome> {
        if matches!(step, Step::Undecided) {
            if task.open_end.as_ref().is_some_and(|open| at >= open.pause) {
                return Err(Outcome::Waiting(at));
            }
            let rest = Input {
                start: at,
                ..task.input
            };
            if rest.anchor == Anchor::None {
                step = plan.strategy.next(
                    &rest,
                    self.progress.get_or_insert_default(),
                    &mut self.cache,
                );
            }
            if let Some(open) = &mut task.open_end {
                step = open
                    .trim(plan, rest.haystack, at, step)
                    .map_err(Outcome::Waiting)?;
            }
        }
        match step {
            Step::Nothing => Err(Outcome::Nothing),
            // No match starts before the leftmost one.
            Step::Match(Found { start, .. }) if task.want == Want::EveryEnd => Ok(Candidate {
                floor: start,
                until: start,
            }),
            Step::Match(found) => Err(Outcome::Match(found)),
            Step::Candidate(candidate) => Ok(candidate),
            Step::Undecided => Ok(Candidate::all_from(at)),
        }
    }

    /// The match of a run that accepted.
    #[inline]
    fn conclude(&mut self, plan: &Plan, task: &Task<'_>) -> Found {
        let (haystack, run) = (task.input.haystack, &self.run);
        let (dfa, _) = self.cache.dfa(task.dfa(plan).0, haystack);
        let (pattern, late) = dfa.verdict(run.accept);
        let (mut start, end) = (run.fresh, run.accept_at);
        if task.want == Want::Match {
            (self.doomed).note(dfa, haystack, run, plan.program.settings.tuning);
            if late {
                start = self.start_of_match(plan, haystack, start, end);
            }
        }
        Found {
            start,
            end,
            pattern,
        }
    }

    /// The start of the leftmost match, which ends at `end` and starts at `floor` or later.
    #[inline(never)]
    pub(super) fn start_of_match(
        &mut self,
        plan: &Plan,
        haystack: &[u8],
        floor: usize,
        end: usize,
    ) -> usize {
        if plan.lengths.max == Some(plan.lengths.min) {
            return end - plan.lengths.min;
        }
        (self.cache.read_back(Origin::Here, haystack, floor..end))
            .expect("the reversed automaton accepts the match")
    }
}
