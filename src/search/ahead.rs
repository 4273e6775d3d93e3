//! Successive matches that were found ahead of the caller, which spreads the fixed cost of a search.

use crate::backtrack::Collector;
use crate::nfa::{Found, Slot};

/// More would save little, and delay the first of them.
const MOST_MATCHES: usize = 128;
const MOST_SLOTS: usize = 1024;

#[derive(Debug, Default)]
pub(super) struct Batch {
    matches: Vec<Found>,
    taken: usize,
    /// The slots of each match if groups are wanted, and those of the search under way.
    groups: Vec<Slot>,
    slots: Vec<Slot>,
}

impl Batch {
    /// Matches with more slots gain nothing from a batch.
    pub const WIDEST: usize = MOST_SLOTS / 4;

    #[inline]
    pub fn clear(&mut self) {
        self.matches.clear();
        self.taken = 0;
    }

    /// Starts a batch whose matches have so many slots each.
    #[inline]
    pub fn start(&mut self, slot_count: usize) {
        self.clear();
        self.groups.clear();
        self.slots.clear();
        self.slots.resize(slot_count, Slot::NONE);
    }

    pub fn has_groups(&self) -> bool {
        !self.slots.is_empty()
    }

    /// Adds a match without groups, and says whether there is room for another.
    #[inline]
    pub fn push(&mut self, found: Found) -> bool {
        self.matches.push(found);
        self.matches.len() < MOST_MATCHES
    }

    pub fn len(&self) -> usize {
        self.matches.len()
    }

    pub fn matches_mut(&mut self) -> &mut Vec<Found> {
        &mut self.matches
    }

    /// A way in for the backtracker, and the slots for its search.
    #[inline]
    pub fn collector(&mut self, takes_empty: bool) -> (Collector<'_>, &mut [Slot]) {
        let most = MOST_MATCHES.min(MOST_SLOTS >> self.slots.len().max(1).ilog2());
        (self.matches).reserve(most.saturating_sub(self.matches.len()));
        let collector = Collector {
            matches: &mut self.matches,
            groups: &mut self.groups,
            most,
            takes_empty,
        };
        (collector, &mut self.slots)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Found> {
        let found = *self.matches.get(self.taken)?;
        self.taken += 1;
        Some(found)
    }

    /// The same with its groups, if there are slots. They must be as many as the batch was started for.
    #[inline]
    pub fn pop_into(&mut self, slots: &mut [Slot]) -> Option<Found> {
        let (index, found) = (self.taken, self.pop()?);
        slots.copy_from_slice(&self.groups[index * slots.len()..][..slots.len()]);
        Some(found)
    }
}
