//! Finding several matches at once: by the strategy if it can, or by the DFA where they are dense.

use super::Searcher;
use crate::alphabet::utf8;
use crate::dfa::Ending;
use crate::search::cache::Role;
use crate::search::input::Batch;
use crate::search::plan::{Batches, Plan};
use crate::search::{Anchor, Found, Input};
use crate::tuning::Threshold;

/// A search for one match costs as much as the DFA's dense loop does for so many bytes.
const BYTES_PER_MATCH: Threshold = Threshold::new(16, 64);

/// What entering that loop costs, in bytes.
const COST_OF_BATCH: Threshold = Threshold::new(24, 0);

/// The loop is entered when it would have saved the first of these, and reads at most the second.
const LEAST_SAVING: Threshold = Threshold::new(64, 1);
const MOST_SAVING: usize = 1024;

/// How dense the matches have lately been. The loop reads no further than it has saved, so what it
/// reads in vain is within a constant of the number of matches.
#[derive(Debug, Default)]
pub(super) struct Density {
    /// What the dense loop has saved, or would have, in bytes.
    saving: usize,
    /// Where the last search started, if it was in this text.
    pub reckoned_at: Option<usize>,
}

impl Searcher {
    /// Fills the batch with the first matches of a text that may go on after the span, if there is a
    /// faster way to do so than searching for each. Returns where to search on.
    #[inline]
    pub fn read_ahead(&mut self, plan: &Plan, input: &Input<'_>) -> usize {
        self.batch.clear();
        match plan.batches {
            _ if input.anchor != Anchor::None || !self.doomed.is_empty() => input.start,
            Batches::Nobody => input.start,
            Batches::Strategy => plan
                .strategy
                .fill(input, &mut self.progress, &mut self.batch),
            Batches::Dfa => {
                let (density, tuning) = (&mut self.density, plan.program.settings.tuning);
                if let Some(last) = density.reckoned_at.replace(input.start) {
                    let saving = density.saving + BYTES_PER_MATCH.get(tuning);
                    density.saving = saving.saturating_sub(input.start - last).min(MOST_SAVING);
                }
                match density.saving >= LEAST_SAVING.get(tuning) {
                    true => self.read_dense_matches(plan, input),
                    false => input.start,
                }
            }
        }
    }

    #[inline(never)]
    fn read_dense_matches(&mut self, plan: &Plan, input: &Input<'_>) -> usize {
        let Input {
            haystack, start, ..
        } = *input;
        let end = utf8::floor(haystack, input.end.min(start + self.density.saving));
        if end <= start || utf8::split_char(haystack, start).is_some() {
            return start;
        }
        let mut endings = [Ending::NONE; Batch::CAPACITY];
        let (dfa, mut text) = self.cache.dfa(Role::Search, haystack);
        let (count, reached) = dfa.dense_matches(&mut text, start..end, &mut endings);
        let mut is_any_late = false;
        self.batch.extend(endings[..count].iter().map(|ending| {
            let (pattern, late) = dfa.verdict(ending.accept);
            is_any_late |= late;
            Found {
                start: ending.fresh,
                end: ending.end,
                pattern,
            }
        }));
        for (index, ending) in endings[..if is_any_late { count } else { 0 }]
            .iter()
            .enumerate()
        {
            if self
                .cache
                .dfa(Role::Search, haystack)
                .0
                .verdict(ending.accept)
                .1
            {
                let start = self.start_of_match(plan, haystack, ending.fresh, ending.end);
                self.batch.set_start(index, start);
            }
        }
        let resume = endings[..count].last().map_or(start, |last| last.end);
        let tuning = plan.program.settings.tuning;
        let saving = self.density.saving + count * BYTES_PER_MATCH.get(tuning);
        let cost = COST_OF_BATCH.get(tuning) + (reached - start) + (reached - resume);
        self.density.saving = saving.saturating_sub(cost).min(MOST_SAVING);
        self.density.reckoned_at = (count == 0).then_some(start);
        resume
    }
}
