//! Searches that never give up: the fast interpreter while it pays, and else one with a memo.
//!
//! The fast one earns fuel as the iteration moves on, so all its work is linear. The other explores
//! no choice twice at one position. Every position inside an unbounded run counts as a choice, so that
//! `\w+x` does not read a run again. Inside an atomic group or a look-around it also remembers
//! successes, since those do not end the search (Fujinami and Hasuo, "Efficient Matching with
//! Memoization for Regexes with Look-around and Atomic Grouping", 2024).
//!
//! What becomes of a choice also depends on which loops have consumed nothing yet, which groups a
//! conditional will find set, and whether the search started here. Those are part of its row in the
//! memo. Back-references would add the groups' text, so they are not served. A `\G` in a look-behind
//! of unbounded length adds the search's start, so with one only each single search is linear.
//!
//! | file | job |
//! |---|---|
//! | `explorer` | an attempt, and the operations that are no choices |
//! | `choice` | choices, and what is noted of them |
//! | `memo` | the notes, and their limit |

mod choice;
mod explorer;
mod memo;

use std::ops::RangeInclusive;

pub(super) use explorer::{Shared, search_with_memo};
pub(super) use memo::limit as memo_limit;

use super::program::Program;
use super::{Cache, Found, Outcome, Query, fast};
use crate::nfa::Slot;

/// The fuel that an iteration starts with, besides some for each byte and each operation.
const FIRST_FUEL: usize = 1024;
const FIRST_FUEL_PER_ITEM: usize = 8;

/// The fuel for each byte that the iteration passes: about what the memo would have cost there.
const FUEL_PER_BYTE: usize = 32;

/// The memo makes the attempts at so many places before the fast interpreter gets another turn.
const MEMO_TURN: usize = 1024;

/// The account of the fast interpreter.
#[derive(Debug, Default)]
pub(super) struct Credit {
    fuel: usize,
    /// Fuel has been earned up to here. `None` before the first search.
    earned_to: Option<usize>,
    /// All the fuel that was spent, and the steps with the memo.
    #[cfg(test)]
    pub work: usize,
}

impl Credit {
    #[inline]
    fn earn(&mut self, program: &Program, query: &Query<'_>, from: usize) {
        let earned = match self.earned_to {
            Some(to) => from.saturating_sub(to).saturating_mul(FUEL_PER_BYTE),
            None => (query.end - from + program.len())
                .saturating_mul(FIRST_FUEL_PER_ITEM)
                .saturating_add(FIRST_FUEL),
        };
        self.fuel = self.fuel.saturating_add(earned);
        self.earned_to = self.earned_to.max(Some(from));
    }
}

pub(super) fn search(
    program: &Program,
    cache: &mut Cache,
    query: &Query<'_>,
    starts: RangeInclusive<usize>,
    slots: &mut [Slot],
) -> Option<Found> {
    let (mut from, last) = (*starts.start(), (*starts.end()).min(query.end));
    while from <= last {
        let Cache { stacks, credit, .. } = cache;
        credit.earn(program, query, from);
        #[cfg(test)]
        let before = credit.fuel;
        let outcome = fast::search(
            program,
            stacks,
            query,
            from..=last,
            (slots, None),
            &mut credit.fuel,
        );
        #[cfg(test)]
        (credit.work += before - credit.fuel);
        let resume = match outcome {
            Outcome::Matched(found) => return Some(found),
            Outcome::Failed => return None,
            Outcome::OutOfFuel { resume } => resume,
        };
        // If it has come a long way, it has earned another turn already.
        if resume - from >= MEMO_TURN {
            from = resume;
            continue;
        }
        let end = last.min(resume.saturating_add(MEMO_TURN));
        let limit = memo_limit(query.haystack.len());
        if let Some(found) = search_with_memo(program, cache, query, resume..=end, slots, limit) {
            return Some(found);
        }
        from = end + 1;
    }
    None
}
