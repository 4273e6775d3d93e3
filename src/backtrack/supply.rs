//! What keeps a search going, which spares the cost of setting up another.

use std::ops::RangeInclusive;

use crate::nfa::{Found, Slot};

#[derive(Default)]
pub(crate) struct Supply<'a> {
    /// More starts, in ascending order. [`may_start`](super::Program::may_start) holds for each.
    pub places: &'a [usize],
    /// Has the starts after those.
    pub feed: Option<&'a mut dyn Feed>,
    /// Not every match is offered to it. After one that it takes, the search goes on with the later starts
    /// that are not inside that.
    pub collector: Option<Collector<'a>>,
}

impl Supply<'_> {
    #[inline(always)]
    pub(super) fn next_place(&mut self, among: RangeInclusive<usize>) -> Option<usize> {
        while let [place, ref later @ ..] = *self.places {
            self.places = later;
            if among.contains(&place) {
                return Some(place);
            }
        }
        None
    }
}

pub(crate) trait Feed {
    /// The first and the last of some more starts from `from` on. It is asked when all before are decided.
    fn starts(&mut self, from: usize) -> Option<(usize, usize)>;
}

/// Gathers matches, and the slots of each if the search has any.
pub(crate) struct Collector<'a> {
    pub matches: &'a mut Vec<Found>,
    pub groups: &'a mut Vec<Slot>,
    /// It takes no more once it has so many.
    pub most: usize,
    pub takes_empty: bool,
}

impl Collector<'_> {
    /// Whether it takes a match. If so, and there are slots, [`Self::take_groups`] must follow.
    #[inline(always)]
    pub fn take(&mut self, found: Found) -> bool {
        let fits = self.matches.len() < self.most.min(self.matches.capacity())
            && (found.start < found.end || self.takes_empty);
        if fits {
            self.matches.push(found);
        }
        fits
    }

    /// Leaves the slots empty.
    #[inline]
    pub fn take_groups(&mut self, slots: &mut [Slot]) {
        self.groups.extend_from_slice(slots);
        Slot::clear(slots);
    }
}
