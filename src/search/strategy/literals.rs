//! Patterns that are a finite list of needles, such as `foo|bar` or `(?i-u)colou?r`.
//!
//! The needles are listed in the order that a backtracker would try them, and the scanner reports
//! the first by position and then by number. So its hits are the matches, and no automaton is built.
//! Assertions, long repeats and classes beyond ASCII are not served.
//!
//! Where comparing candidates costs too much, Aho and Corasick's automaton takes a stretch of the text
//! that is at least as long as that work. So a whole iteration is linear in the text and the list.

use std::sync::OnceLock;

use super::spelling::List;
use super::{Progress, Step, Strategy};
use crate::dfa::Settings;
use crate::nfa::MatchKind;
use crate::scan::{AhoCorasick, Hit, NO_NEEDLE, Needles, Scanner};
use crate::search::ahead::Batch;
use crate::search::cache::Cache;
use crate::search::prefilter::Candidate;
use crate::search::{Found, Input};
use crate::syntax::PatternId;
use crate::tuning::{Threshold, Tuning};

/// Over many hits, the scanner may work this much beyond its tolerance.
const MOST_DEBT: Threshold = Threshold::new(1 << 16, 24);

/// The automaton's first stretch has this many bytes, and each further one twice as many, up to a limit.
const FIRST_STRETCH: Threshold = Threshold::new(256, 3);
const LONGEST_STRETCH: usize = 1 << 16;

#[derive(Debug)]
pub(super) struct Literals {
    scanner: Scanner,
    /// The pattern of each needle.
    patterns: Vec<PatternId>,
    needles: Needles,
    /// Built on first need. If it cannot serve the needles, the DFA takes its place.
    automaton: OnceLock<Option<Box<AhoCorasick>>>,
    tuning: Tuning,
}

/// The part of a text that is left to the automaton.
#[derive(Debug, Default)]
pub(super) struct Fallback {
    /// The scanner's work beyond its tolerance.
    debt: usize,
    /// The first needle at each position before `end`, as far back as there are entries.
    needles: Vec<u32>,
    end: usize,
}

impl Literals {
    pub fn new(mut list: List, settings: &Settings) -> Option<Literals> {
        if settings.match_kind == MatchKind::Longest {
            // The scanner prefers the lower number at one position.
            let mut order: Vec<u32> = list.needles.numbers().collect();
            order.sort_by_key(|&number| std::cmp::Reverse(list.needles.get(number).len()));
            list = list.select(&order);
        }
        let List { needles, patterns } = list;
        Some(Literals {
            scanner: Scanner::new(&needles, settings.simd)?,
            patterns,
            needles,
            automaton: OnceLock::new(),
            tuning: settings.tuning,
        })
    }

    #[inline]
    fn found(&self, start: usize, needle: u32) -> Found {
        Found {
            start,
            end: start + self.scanner.len_of(needle),
            pattern: self.patterns[needle as usize],
        }
    }

    /// The scanner's next hit. It also gives up when its work over many hits is too much.
    #[inline(always)]
    fn scan(&self, text: &[u8], at: usize, progress: &mut Progress) -> Hit {
        let (pace, debt) = (&mut progress.prefilter.pace, &mut progress.stretch.debt);
        let hit = self.scanner.find(text, at, pace);
        if pace.work > 0 {
            let passed = match hit {
                Hit::Needle { at: start, needle } => start + self.scanner.len_of(needle) - at,
                Hit::GaveUp { at: floor } => floor - at,
                Hit::None => text.len() - at,
            };
            *debt = (*debt + std::mem::take(&mut pace.work))
                .saturating_sub(passed.saturating_mul(Scanner::TOLERANCE));
            if let (Hit::Needle { at, .. }, true) = (hit, *debt > MOST_DEBT.get(self.tuning)) {
                return Hit::GaveUp { at };
            }
        }
        hit
    }

    /// Has the automaton read a stretch from `floor` on. If there is none, returns the DFA's task.
    #[cold]
    fn read_stretch(
        &self,
        text: &[u8],
        floor: usize,
        progress: &mut Progress,
    ) -> Option<Candidate> {
        let (stretch, longest) = (&mut progress.stretch, self.scanner.longest());
        let usual =
            (2 * stretch.needles.len()).clamp(FIRST_STRETCH.get(self.tuning), LONGEST_STRETCH);
        let len = usual
            .max(longest)
            .max(std::mem::take(&mut stretch.debt) / Scanner::TOLERANCE);
        let Some(automaton) = self
            .automaton
            .get_or_init(|| AhoCorasick::new(&self.needles).map(Box::new))
        else {
            let until = floor + len.max(LONGEST_STRETCH);
            return Some(Candidate { floor, until });
        };
        stretch.end = text.len().min(floor + len);
        stretch.needles.resize(stretch.end - floor, NO_NEEDLE);
        let read = &text[floor..text.len().min(stretch.end + longest)];
        automaton.first_needles(read, &mut stretch.needles);
        progress.prefilter.pace.forget_candidates();
        None
    }
}

impl Strategy for Literals {
    fn first(&self, input: &Input<'_>) -> Step {
        match self.scanner.first(input.text(), input.start) {
            Hit::None => Step::Nothing,
            Hit::Needle { at, needle } => Step::Match(self.found(at, needle)),
            Hit::GaveUp { .. } => Step::Undecided,
        }
    }

    fn next(&self, input: &Input<'_>, progress: &mut Progress, _: &mut Cache) -> Step {
        let (text, mut at) = (input.text(), input.start);
        loop {
            let Fallback { needles, end, .. } = &progress.stretch;
            if let Some(skipped) = (at + needles.len()).checked_sub(*end).filter(|_| at < *end) {
                match (at..)
                    .zip(&needles[skipped..])
                    .find(|&(_, &needle)| needle != NO_NEEDLE)
                {
                    Some((start, &needle)) => return Step::Match(self.found(start, needle)),
                    None => at = *end,
                }
            }
            at = match self.scan(text, at, progress) {
                Hit::None => return Step::Nothing,
                Hit::Needle { at, needle } => return Step::Match(self.found(at, needle)),
                Hit::GaveUp { at } => at,
            };
            if let Some(candidate) = self.read_stretch(text, at, progress) {
                return Step::Candidate(candidate);
            }
        }
    }

    /// From here on, a needle that outranks the one found may be cut off by the end of the text.
    fn horizon(&self, text: &[u8], at: usize) -> usize {
        (text.len() + 1)
            .saturating_sub(self.scanner.longest().max(1))
            .max(at)
    }

    fn exact_scanner(&self) -> Option<&Scanner> {
        Some(&self.scanner)
    }

    fn fills(&self) -> bool {
        true
    }

    fn fill(&self, input: &Input<'_>, progress: &mut Progress, batch: &mut Batch) -> usize {
        let (text, mut at) = (input.text(), input.start);
        let horizon = self.horizon(text, at);
        if at < progress.stretch.end {
            return at;
        }
        // The candidates in a text that is cut short are not those in the whole.
        progress.prefilter.pace.forget_candidates();
        let resume = loop {
            match self.scan(text, at, progress) {
                Hit::Needle { at: start, needle } if start < horizon => {
                    let found = self.found(start, needle);
                    at = found.end;
                    if !batch.push(found) {
                        break at;
                    }
                }
                Hit::GaveUp { at: floor } => break floor.min(horizon).max(at),
                _ => break horizon.max(at),
            }
        };
        progress.prefilter.pace.forget_candidates();
        resume
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        format!("literals {}", self.scanner.kernels().join(" "))
    }
}
