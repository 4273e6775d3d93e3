//! Keeps a way of searching for as long as it is found to pay.

use crate::tuning::{Threshold, Tuning};

/// No more of a lead is saved up, so that a change in the text is noticed.
const MOST_LEAD: usize = 256;

/// A way that has fallen behind pauses for this many bytes, and twice as many each time until it has its
/// full lead again.
const FIRST_PAUSE: Threshold = Threshold::new(1 << 15, 24);
const LONGEST_PAUSE: Threshold = Threshold::new(1 << 21, 48);

#[derive(Debug, Default)]
pub(super) struct Trial {
    /// For so many more bytes it pauses, and how long that pause was.
    pause: usize,
    last_pause: usize,
    /// How many steps of the DFA it has saved.
    lead: usize,
}

impl Trial {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.pause == 0
    }

    pub fn is_well_ahead(&self) -> bool {
        self.lead == MOST_LEAD
    }

    /// Notes that the search has moved on by so many bytes.
    #[inline]
    pub fn pass(&mut self, bytes: usize) {
        self.pause = self.pause.saturating_sub(bytes);
    }

    /// Notes what it has spent, and what another way would have. False if it must pause.
    pub fn compare(&mut self, cost: usize, other: usize, tuning: Tuning) -> bool {
        let lead = self.lead.saturating_add(other).checked_sub(cost);
        self.lead = lead.map_or(0, |lead| lead.min(MOST_LEAD));
        if lead.is_none() {
            self.last_pause =
                (2 * self.last_pause).clamp(FIRST_PAUSE.get(tuning), LONGEST_PAUSE.get(tuning));
            self.pause = self.last_pause;
        } else if self.is_well_ahead() {
            self.last_pause = 0;
        }
        lead.is_some()
    }
}
