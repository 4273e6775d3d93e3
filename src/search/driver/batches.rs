//! Finding several matches at once: by the strategy if it can, or by an engine where they are dense.
//!
//! A search for each match costs a few dozen steps beside its reading. The backtracker's batch saves
//! most of those. It takes its starts from the scanner's marks, from the prefilter's candidates, or from its
//! own look at the first bytes. The DFA's dense loop saves them all, and pays for every byte. Each is kept
//! for as long as it is found to pay.

use super::doomed;
use super::feeds::Source;
use super::trial::Trial;
use super::verifier;
use super::{Searcher, Want};
use crate::alphabet::utf8;
use crate::nfa::Origin;
use crate::search::ahead::Batch;
use crate::search::cache::Role;
use crate::search::plan::{Batches, Plan};
use crate::search::{Anchor, Found, Input};
use crate::syntax::Power;
use crate::tuning::{Threshold, Tuning};

/// A search for one match costs as much as the DFA's dense loop does for so many bytes.
const BYTES_PER_MATCH: Threshold = Threshold::new(32, 64);

/// It reads so many bytes in the time of one step of the DFA.
const DENSE_PER_STEP: usize = 2;

/// In bytes, what entering that loop costs, and a step that it cannot fold or a start that it must look for.
const COST_OF_BATCH: Threshold = Threshold::new(96, 0);
const COST_OF_DETOUR: Threshold = Threshold::new(64, 0);

/// The loop is entered when it would have saved the first of these, and reads at most the second.
const LEAST_SAVING: Threshold = Threshold::new(256, 1);
const MOST_SAVING: usize = 2048;

/// The backtracker tries a batch after a match that came within so many bytes. It looks as far again
/// in a trial, and through a window once it is ahead.
const SPARSEST: usize = 1024;
const WINDOW: usize = 4096;

/// In steps of the DFA: what a match costs in such a batch beside its fuel, in one that the prefilter
/// feeds, and in a search of its own.
const COST_IN_BATCH: usize = 8;
const COST_IF_FED: usize = 20;
const COST_OF_SEARCH: usize = 48;

/// The same for a match whose start the scanner has marked, and for each of its marks.
const COST_IF_MARKED: usize = 4;
const COST_OF_MARK: usize = 3;

/// So many marks in a window may come to nothing, and one for each match, before the scanner is told.
const FEW_IN_VAIN: usize = 8;

/// What a byte may cost in a batch if the dense loop cannot run the patterns.
const COST_WITHOUT_DFA: usize = 32;

/// A prefilter scans about so many bytes in the time of one step.
const FILTERED_PER_STEP: usize = 32;

/// The fuel of a batch that the prefilter feeds.
const FED_FUEL: usize = 4096;

/// How dense the matches have lately been. The loop reads no further than it has saved, so what it
/// reads in vain is within a constant of the number of matches.
#[derive(Debug, Default)]
pub(super) struct Density {
    /// What the dense loop has saved, or would have, in bytes.
    saving: usize,
    /// Where the last search started, if it was in this text.
    pub reckoned_at: Option<usize>,
    /// The backtracker's batches without the prefilter, and with it.
    unfed: Trial,
    fed: Trial,
    /// Those that take the scanner's candidates unchecked, and the room for them.
    marked: Trial,
    places: Vec<usize>,
    /// What a match cost in its last one, in bytes of the dense loop.
    backtracked: Option<usize>,
    /// What the dense loop's detours last cost for each match, in bytes.
    detours: usize,
}

impl Density {
    /// Notes that a search starts at `start`, and says whether the last one was near.
    #[inline]
    fn reckon(&mut self, start: usize, tuning: Tuning) -> bool {
        let Some(gap) = self.reckoned_at.replace(start).map(|last| start - last) else {
            return false;
        };
        let saving = self.saving + self.match_cost(tuning);
        self.saving = saving.saturating_sub(gap).min(MOST_SAVING);
        self.unfed.pass(gap);
        self.fed.pass(gap);
        self.marked.pass(gap);
        gap < SPARSEST
    }

    /// How far the backtracker looks.
    fn window(&self) -> usize {
        if self.unfed.is_well_ahead() {
            WINDOW
        } else {
            SPARSEST
        }
    }

    fn match_cost(&self, tuning: Tuning) -> usize {
        let searched = BYTES_PER_MATCH.get(tuning);
        self.backtracked
            .map_or(searched, |cost| cost.clamp(searched / 2, 4 * searched))
    }
}

fn suits_dense_loop(plan: &Plan) -> bool {
    plan.power == Power::Regular && plan.lengths.min > 0
}

/// Whether the next search can continue a run that the dense loop leaves.
fn may_suspend(input: &Input<'_>, horizon: Option<usize>) -> bool {
    horizon.is_some() && utf8::split_char(input.haystack, input.end).is_none()
}

impl Searcher {
    /// Fills the batch with the next matches, if there is a faster way to do so than searching for
    /// each. Returns where to search on. It looks as far as `horizon`, or if there is none the text
    /// may go on after the span. Each match gets so many slots for its groups.
    #[inline]
    pub fn read_ahead(
        &mut self,
        plan: &Plan,
        input: &Input<'_>,
        horizon: Option<usize>,
        slot_count: usize,
    ) -> usize {
        if slot_count > Batch::WIDEST {
            return input.start;
        }
        self.batch.start(slot_count);
        let (end, may_be_dense) = (
            horizon.unwrap_or(input.end),
            slot_count == 0 && suits_dense_loop(plan),
        );
        match plan.batches {
            _ if input.anchor != Anchor::None || self.is_suspended => input.start,
            Batches::Engines
                if !self.doomed.is_empty() && may_be_dense && may_suspend(input, horizon) =>
            {
                // The next search would read every byte too.
                self.density.saving = self.density.saving.max(doomed::STRIDE);
                self.read_dense_matches(plan, input, horizon)
            }
            _ if !self.doomed.is_empty() => input.start,
            Batches::Nobody => input.start,
            Batches::Strategy if slot_count > 0 => input.start,
            Batches::Strategy => (plan.strategy).fill(
                &Input { end, ..*input },
                self.progress.get_or_insert_default(),
                &mut self.batch,
            ),
            Batches::Engines => {
                let tuning = plan.program.settings.tuning;
                let is_near = self.density.reckon(input.start, tuning);
                let may_backtrack = horizon.is_some() && self.verifier.is_ready(Want::Match);
                if may_backtrack
                    && self.density.marked.is_on()
                    && let Some(resume) = self.read_marked(plan, input, end)
                {
                    resume
                } else if may_backtrack && is_near && self.density.unfed.is_on() {
                    let end = end.min(input.start + self.density.window());
                    self.read_by_backtracking(plan, input, utf8::floor(input.haystack, end))
                } else if self.density.saving >= LEAST_SAVING.get(tuning) && may_be_dense {
                    self.read_dense_matches(plan, input, horizon)
                } else if may_backtrack && self.density.fed.is_on() {
                    self.read_candidates(plan, input, end)
                } else {
                    input.start
                }
            }
        }
    }

    /// The most that the backtracker may spend on so many bytes.
    fn fuel_for(&self, bytes: usize) -> usize {
        let groups = 2 * usize::from(self.batch.has_groups());
        (self.verifier.byte_cost + 1 + groups) * bytes + COST_OF_SEARCH
    }

    /// What the dense loop would take for so many matches and bytes, in steps of the DFA.
    fn cost_if_dense(&self, plan: &Plan, count: usize, bytes: usize) -> usize {
        match suits_dense_loop(plan) {
            // It finds no groups, so each match would be searched for and then read again.
            true if self.batch.has_groups() => {
                bytes * (self.verifier.byte_cost + 2) + count * COST_OF_SEARCH
            }
            true if self.verifier.byte_cost == 1 => {
                (bytes + bytes / 4 + count * self.density.detours) / DENSE_PER_STEP + count
            }
            true => (bytes + bytes / 4) * self.verifier.byte_cost + count,
            false => bytes * COST_WITHOUT_DFA,
        }
    }

    /// `None` unless the scanner can mark the starts.
    #[inline(never)]
    fn read_marked(&mut self, plan: &Plan, input: &Input<'_>, end: usize) -> Option<usize> {
        let mut start = self.read_marked_window(plan, input, end)?;
        while self.batch.len() == 0
            && self.density.marked.is_on()
            && let Some(resume) = self.read_marked_window(plan, &Input { start, ..*input }, end)
            && resume > start
        {
            start = resume;
        }
        Some(start)
    }

    fn read_marked_window(&mut self, plan: &Plan, input: &Input<'_>, end: usize) -> Option<usize> {
        let (text, span) = (input.haystack, input.start..end.min(input.start + WINDOW));
        let prefilter = (plan.feeder()).filter(|it| it.marks_starts(text, span.clone()))?;
        let (program, scanner) = (plan.backtracker()?, &prefilter.scanner);
        let query = verifier::query(plan, input, Want::Match, false);
        let granted = self.fuel_for(span.len());
        let pace = &mut self.progress.get_or_insert_default().prefilter.pace;
        let places = &mut self.density.places;
        places.clear();
        let may_start = |at| program.may_start(&query, at);
        let (end, met) = scanner.gather((text, span), pace, places, may_start)?;
        let end = utf8::floor(text, end);
        let (source, mut fuel) = (Source::Places(places, end), granted);
        let resume = (self.verifier).fill(plan, input, source, &mut self.batch, &mut fuel);
        let (count, bytes) = (self.batch.len(), resume - input.start);
        if met > FEW_IN_VAIN + 2 * count {
            scanner.review(text, input.start..end, pace);
        }
        let attempts = granted - fuel + count * COST_IF_MARKED;
        let cost = attempts + met * COST_OF_MARK + bytes / FILTERED_PER_STEP + COST_OF_SEARCH;
        let fed = met * COST_IF_FED + bytes / (3 * FILTERED_PER_STEP);
        let unfed = count * COST_IF_FED + bytes / 8;
        let other = (attempts + fed.min(unfed)).min(self.cost_if_dense(plan, count, bytes));
        let (density, tuning) = (&mut self.density, plan.program.settings.tuning);
        (density.marked).compare(cost, if fuel == 0 { 0 } else { other }, tuning);
        density.reckoned_at = Some(resume - bytes / count.max(1));
        Some(resume)
    }

    #[inline(never)]
    fn read_by_backtracking(&mut self, plan: &Plan, input: &Input<'_>, end: usize) -> usize {
        if end <= input.start {
            return input.start;
        }
        let granted = self.fuel_for(end - input.start);
        let mut fuel = granted;
        let resume =
            (self.verifier).fill(plan, input, Source::Before(end), &mut self.batch, &mut fuel);
        let (count, bytes) = (self.batch.len(), resume - input.start);
        let cost = granted - fuel + count * COST_IN_BATCH;
        let dense = self.cost_if_dense(plan, count, bytes);
        let filtered = match plan.has_prefilter && !plan.has_long_lookarounds {
            // Some of the attempts would be made after a prefilter too.
            true if plan.feeder().is_some() => {
                count * COST_IF_FED + bytes / (2 * FILTERED_PER_STEP) + cost / 2
            }
            true => count * COST_OF_SEARCH + bytes / FILTERED_PER_STEP + cost / 4,
            false => usize::MAX,
        };
        let density = &mut self.density;
        let other = if fuel == 0 { 0 } else { dense.min(filtered) };
        if !density
            .unfed
            .compare(cost, other, plan.program.settings.tuning)
        {
            density.backtracked = (cost * DENSE_PER_STEP)
                .checked_div(count)
                .filter(|_| cost <= filtered);
            density.saving = if dense < cost.min(filtered) {
                MOST_SAVING
            } else {
                0
            };
        }
        density.marked.pass(bytes);
        // After an empty window the next gap counts from its start, so that sparse matches end this.
        density.reckoned_at = Some(if count == 0 { input.start } else { resume });
        resume
    }

    #[inline(never)]
    fn read_candidates(&mut self, plan: &Plan, input: &Input<'_>, end: usize) -> usize {
        let Some(prefilter) = plan.feeder() else {
            return input.start;
        };
        let (progress, mut fuel) = (
            &mut self.progress.get_or_insert_default().prefilter,
            FED_FUEL,
        );
        // The candidates in a text that is cut short are not those in the whole.
        progress.pace.forget_candidates();
        let source = Source::Prefilter(prefilter, &input.haystack[..end], progress);
        let resume = (self.verifier).fill(plan, input, source, &mut self.batch, &mut fuel);
        progress.pace.forget_candidates();
        let cost = FED_FUEL - fuel + std::mem::take(&mut progress.pace.work);
        let (count, bytes) = (self.batch.len(), resume - input.start);
        let (density, tuning) = (&mut self.density, plan.program.settings.tuning);
        let by_dfa = count * COST_OF_SEARCH + bytes.saturating_mul(self.verifier.byte_cost);
        density.fed.compare(cost, by_dfa, tuning);
        density.unfed.pass(bytes);
        density.marked.pass(bytes);
        let saving = density.saving + count * density.match_cost(tuning);
        density.saving = saving.saturating_sub(bytes).min(MOST_SAVING);
        // The next gap counts as an average one.
        density.reckoned_at = Some(resume - bytes / count.max(1));
        resume
    }

    #[inline(never)]
    fn read_dense_matches(
        &mut self,
        plan: &Plan,
        input: &Input<'_>,
        horizon: Option<usize>,
    ) -> usize {
        let Input {
            haystack, start, ..
        } = *input;
        let end = horizon
            .unwrap_or(input.end)
            .min(start + self.density.saving);
        let end = utf8::floor(haystack, end);
        if end <= start || utf8::split_char(haystack, start).is_some() {
            return start;
        }
        let matches = self.batch.matches_mut();
        let (dfa, mut text) = self.cache.dfa(Role::Search, haystack);
        let carried = self.doomed.start(dfa, Origin::Anywhere, haystack, start);
        let mut run = carried.unwrap_or_else(|| dfa.start(Origin::Anywhere, haystack, start));
        let pass = dfa.dense_matches((&mut text, end), &mut run, matches);
        let resume = matches.last().map_or(start, |found| found.end);
        let reached = run.at;
        if pass.goes_on && may_suspend(input, horizon) {
            (self.run, self.until, self.is_suspended) = (run, reached + doomed::STRIDE, true);
        }
        let tuning = plan.program.settings.tuning;
        let detours = (pass.stops + pass.lates.len()) * COST_OF_DETOUR.get(tuning);
        for index in pass.lates {
            let Found { start, end, .. } = self.batch.matches_mut()[index];
            self.batch.matches_mut()[index].start = self.start_of_match(plan, haystack, start, end);
        }
        let count = self.batch.len();
        let saving = self.density.saving + count * self.density.match_cost(tuning);
        let cost = COST_OF_BATCH.get(tuning) + detours + (reached - start) + (reached - resume);
        self.density.saving = saving.saturating_sub(cost).min(MOST_SAVING);
        self.density.detours = detours / count.max(1);
        self.density.reckoned_at = (count == 0).then_some(start);
        self.density.unfed.pass(resume - start);
        self.density.marked.pass(resume - start);
        resume
    }
}
