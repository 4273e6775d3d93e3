//! When a lone search for groups in a short text leaves the prefilter, or any other strategy, out.
//!
//! A program that takes fields from a log mostly searches lines that match. The prefilter then rules
//! nothing out, and costs about as much as the match. So after a run of matches the backtracker gets all
//! the starts, for as long as that is the cheaper way. Each thread keeps its own account, and the flag
//! that they share is seldom written: every trial that fails doubles the wait for the next.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::tuning::{Threshold, Tuning};

/// How many matches in a row lead to the first trial, and to a later one at most.
const FIRST_WAIT: Threshold = Threshold::new(16, 1);
const LONGEST_WAIT: Threshold = Threshold::new(1 << 14, 2);

/// In steps of the DFA: what the prefilter costs where it finds a candidate, and what taking a searcher
/// costs where it would have found none.
const COST_OF_CANDIDATE: usize = 24;
const COST_OF_LOAN: usize = 12;

/// No more is saved up, so that a change in the texts is soon noticed.
const MOST_SAVING: usize = 1024;

#[derive(Debug, Default)]
pub(in crate::search) struct Bypass(AtomicBool);

impl Bypass {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    #[inline]
    pub fn stop(&self) {
        if self.is_on() {
            self.0.store(false, Ordering::Relaxed);
        }
    }
}

/// One thread's record of its lone searches.
#[derive(Debug, Default)]
pub(in crate::search) struct Account {
    streak: usize,
    wait: usize,
    /// The fuel that a match takes after the prefilter, on average.
    usual: usize,
    saving: usize,
}

impl Account {
    /// Notes what became of a search, and how much fuel that took.
    #[inline]
    pub fn note(&mut self, bypass: &Bypass, matched: bool, spent: usize, tuning: Tuning) {
        match bypass.is_on() {
            true => self.note_bypassed(bypass, matched, spent),
            false => self.note_filtered(bypass, matched, spent, tuning),
        }
    }

    #[inline]
    fn note_filtered(&mut self, bypass: &Bypass, matched: bool, spent: usize, tuning: Tuning) {
        if !matched {
            self.streak = 0;
            return;
        }
        self.usual = if self.streak == 0 {
            spent
        } else {
            (3 * self.usual + spent).div_ceil(4)
        };
        self.streak += 1;
        if self.streak > self.wait.max(FIRST_WAIT.get(tuning)) {
            self.wait = (2 * self.streak).min(LONGEST_WAIT.get(tuning));
            (self.streak, self.saving) = (0, COST_OF_CANDIDATE + self.usual);
            bypass.0.store(true, Ordering::Relaxed);
        }
    }

    #[inline]
    fn note_bypassed(&mut self, bypass: &Bypass, matched: bool, spent: usize) {
        let (earned, spent) = match matched {
            true => (COST_OF_CANDIDATE + self.usual + self.usual / 4, spent),
            false => (0, COST_OF_LOAN + spent),
        };
        match (self.saving + earned).checked_sub(spent) {
            Some(saving) => self.saving = saving.min(MOST_SAVING),
            None => bypass.stop(),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::search::{Config, Engine, Input, Slot};

    #[test]
    fn the_prefilter_is_left_out_only_while_the_lines_match() {
        let engine = Engine::new(&[r"(\w+) took (\d+) ms"], &Config::default()).unwrap();
        let mut slots = vec![Slot::NONE; engine.slot_count()];
        let mut search = |line: &str| {
            let line = format!("{line}{}", " and so on".repeat(8));
            engine.captures(Input::new(line.as_bytes()), &mut slots);
            (slots[4].get(), engine.driver.bypass.is_on())
        };
        assert_eq!(search("load took 12 ms"), (Some(10), false));
        assert!((0..40).all(|_| search("load took 12 ms").0 == Some(10)));
        assert_eq!(search("a save took 7 ms"), (Some(12), true));
        assert!((0..40).all(|_| search("nothing to report").0.is_none()));
        assert_eq!(search("a save took 7 ms"), (Some(12), false));
    }
}
