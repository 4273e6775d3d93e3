//! Successive matches in one haystack.
//!
//! The iterator keeps its searcher from one match to the next, with all that it has learnt of the
//! haystack. That is what makes a whole iteration linear.

use std::fmt;
use std::iter::FusedIterator;

use super::{Driver, Outcome, Searcher, Succession, Task, Want};
use crate::alphabet::utf8;
use crate::search::cache::Loan;
use crate::search::input::Bounds;
use crate::search::strategy::Step;
use crate::search::{Anchor, Found, Input, Slot, captures};
use crate::syntax::PatternId;
use crate::tuning::Threshold;

/// After its first match an iterator reads ahead as far as it has come, and at least this far. On a
/// shorter rest it takes no searcher for that.
const READ_AHEAD: Threshold = Threshold::new(256, 12);

/// The matches in a span that do not overlap, from left to right.
pub(crate) struct Finder<'e, 'h> {
    driver: &'e Driver,
    input: Input<'h>,
    succession: Succession,
    /// Taken when a search first needs it.
    searcher: Option<Loan<'e, Searcher>>,
}

impl fmt::Debug for Finder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Finder")
            .field("span", &(self.succession.start..self.input.end))
            .finish_non_exhaustive()
    }
}

impl<'e, 'h> Finder<'e, 'h> {
    #[inline]
    pub(in crate::search) fn new(driver: &'e Driver, input: Input<'h>) -> Finder<'e, 'h> {
        Finder {
            driver,
            input,
            succession: Succession::new(input.start),
            searcher: None,
        }
    }

    /// The next match. Overwrites all of the engine's slots with its groups. It must not follow a
    /// call of `next`, which may have read ahead.
    #[inline]
    pub fn next_captures(&mut self, slots: &mut [Slot]) -> Option<Found> {
        if let Some(offsets) = &self.driver.plan.offsets {
            captures::clear(slots);
            return self.next().inspect(|&found| offsets.fill(found, slots));
        }
        let ahead = (self.searcher.as_mut()).and_then(|it| it.get().batch.pop_into(slots));
        ahead.or_else(|| {
            captures::clear(slots);
            Bounds::found(|pattern| self.advance(slots, pattern))
        })
    }

    /// After a search found nothing: whether that was for the work limit. It says so once.
    pub fn take_exhaustion(&mut self) -> bool {
        (self.searcher.take()).is_some_and(|mut searcher| searcher.get().verifier.is_exhausted())
    }

    #[inline(never)]
    pub(super) fn advance(
        &mut self,
        slots: &mut [Slot],
        pattern: &mut PatternId,
    ) -> Option<Bounds> {
        let (driver, haystack) = (self.driver, self.input.haystack);
        let (plan, least) = (
            &driver.plan,
            READ_AHEAD.get(driver.plan.program.settings.tuning),
        );
        loop {
            let mut input = Input {
                start: self.succession.start,
                ..self.input
            };
            if !plan.admits(&input) {
                break;
            }
            // If every match is empty, a search from the last one could only find that again.
            if plan.lengths.max == Some(0)
                && self.succession.ended_at(input.start)
                && input.anchor == Anchor::None
                && !plan.sees_search_start
            {
                self.succession.skip_to(input.start + 1);
                continue;
            }
            // After an empty match, `\G` holds there only for the match that starts there.
            let is_retry =
                self.succession.not_empty && plan.sees_search_start && input.anchor == Anchor::None;
            if is_retry {
                input.anchor = Anchor::Start;
            }
            let come = input.start - self.input.start;
            let step = match self.searcher {
                _ if self.succession.not_empty => Step::Undecided,
                None if come == 0 || input.end - input.start < least => {
                    plan.first_step(&input, Want::Match)
                }
                _ => Step::Undecided,
            };
            let found = match step {
                Step::Nothing => break,
                Step::Match(found) if slots.is_empty() => found,
                _ => {
                    let searcher = self.searcher.get_or_insert_with(|| driver.lend()).get();
                    if matches!(step, Step::Undecided) && come > 0 {
                        let end = input.end.min(input.start.saturating_add(come.max(least)));
                        let end = utf8::floor(haystack, end).max(input.start);
                        input.start = searcher.read_ahead(plan, &input, Some(end), slots.len());
                        self.succession.skip_to(input.start);
                        if let Some(found) = searcher.batch.pop_into(slots) {
                            return Bounds::of(found, pattern);
                        }
                    }
                    let task = &mut Task {
                        not_empty: self.succession.not_empty,
                        slots,
                        ..Task::new(input, Want::Match)
                    };
                    match searcher.search(plan, task, step) {
                        Outcome::Match(found) => found,
                        _ if is_retry && !searcher.verifier.is_exhausted() => {
                            let splits = |&at: &usize| plan.splits_character(haystack, at);
                            self.succession
                                .skip_to((input.start + 1..).find(|at| !splits(at))?);
                            continue;
                        }
                        _ => break,
                    }
                }
            };
            if self.succession.keep(plan, haystack, found) {
                return Bounds::of(found, pattern);
            }
            slots.fill(Slot::NONE);
            if self.input.anchor != Anchor::None && !self.succession.ended_at(found.end) {
                break;
            }
        }
        if let Some(searcher) = &mut self.searcher {
            searcher.get().verifier.release();
        }
        self.succession.skip_to(Succession::OVER);
        None
    }
}

impl Iterator for Finder<'_, '_> {
    type Item = Found;

    #[inline(always)]
    fn next(&mut self) -> Option<Found> {
        let ahead = (self.searcher.as_mut()).and_then(|searcher| searcher.get().batch.pop());
        match ahead {
            None => Bounds::found(|pattern| self.advance(&mut [], pattern)),
            ahead => ahead,
        }
    }
}

impl FusedIterator for Finder<'_, '_> {}
