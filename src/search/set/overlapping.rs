//! Every match of every pattern of a set.
//!
//! The patterns' shared DFA finds each end and the patterns that end there. For each of those, the
//! pattern's reversed DFA then finds each start, unless its length tells. For an irregular pattern
//! both are only those of its relaxed form, and the backtracker checks each span.

use super::joint::JointCache;
use super::{SetCache, SetEngine};
use crate::alphabet::utf8;
use crate::dfa::{Goal, Run, State, Stop};
use crate::nfa::{Direction, Origin};
use crate::search::cache::Loan;
use crate::search::{Found, Input};
use crate::syntax::PatternId;

/// The matches in order of end, then of pattern, then from the shortest to the longest.
pub(crate) struct Overlapping<'e, 'h> {
    set: &'e SetEngine,
    haystack: &'h [u8],
    /// None if no pattern matches.
    cache: Option<Loan<'e, SetCache>>,
    end: usize,
    /// The patterns that are still to be reported at `end`, the next one last.
    waiting: Vec<PatternId>,
    /// A run backwards from `end`, for one pattern.
    starts: Option<(PatternId, Run)>,
    /// On bytes, the patterns that match inside every character, where the DFA does not stop.
    always_empty: Vec<PatternId>,
}

impl SetEngine {
    pub fn overlapping<'e, 'h>(&'e self, haystack: &'h [u8]) -> Overlapping<'e, 'h> {
        let input = Input::new(haystack);
        // Most haystacks match no rule of a large set, and its filter says so fastest.
        let mut cache = self.is_match(input).then(|| self.lend());
        if let Some(SetCache { all, budget, .. }) = cache.as_mut().map(Loan::get) {
            let all = all.get_or_insert_with(|| JointCache::new(self.all(), budget));
            self.all().begin(all, &input);
        }
        let mut matches = Overlapping {
            set: self,
            haystack,
            cache,
            end: 0,
            waiting: Vec::new(),
            starts: None,
            always_empty: Vec::new(),
        };
        let members = &self.members;
        if matches.move_to_next_end() == Some(0)
            && !members.syntax.utf8
            && members.reads_characters()
            && let Some(cache) = &mut matches.cache
        {
            // The DFA reads characters only if what matches inside one of them matches at every
            // position. So those patterns are among these, and any character will tell them.
            let cache = &mut cache.get().members;
            let waiting = matches.waiting.iter().copied();
            let inside = |&pattern: &_| members.matches_whole(cache, pattern, "é".as_bytes(), 1..1);
            matches.always_empty = waiting.filter(inside).collect();
        }
        matches
    }
}

impl Overlapping<'_, '_> {
    fn move_to_next_end(&mut self) -> Option<usize> {
        let all = self.cache.as_mut()?.get().all.as_mut()?;
        if !self.always_empty.is_empty() && utf8::split_char(self.haystack, self.end + 1).is_some()
        {
            self.end += 1;
            self.waiting.clone_from(&self.always_empty);
        } else {
            self.end = self.set.all().next_end(all, &Input::new(self.haystack))?;
            self.waiting.extend(all.patterns().iter().rev());
        }
        Some(self.end)
    }

    /// The start of the only match of `pattern` that can end here, if there is only one.
    fn only_start(&self, pattern: PatternId) -> Option<usize> {
        let members = &self.set.members;
        let syntax = &members.program.syntax;
        let lengths = syntax.patterns[pattern.0 as usize].root.lengths(syntax);
        if lengths.max == Some(lengths.min) {
            return Some(self.end - lengths.min);
        }
        // No move of an automaton over characters ends inside one.
        let is_inside = utf8::split_char(self.haystack, self.end).is_some();
        (is_inside && members.reads_characters()).then_some(self.end)
    }

    /// The next pattern and start that the DFAs find for some end.
    fn next_candidate(&mut self) -> Option<(PatternId, usize)> {
        let members = &self.set.members;
        loop {
            if let Some((pattern, mut run)) = self.starts.take() {
                let cache = &mut self.cache.as_mut()?.get().members;
                let key = (pattern, Direction::Backward);
                let (dfa, mut text) = cache.dfa(members, key, self.haystack);
                if run.state == State::NONE {
                    run = dfa.start(Origin::Here, self.haystack, self.end);
                }
                run.accept = State::NONE;
                if dfa.backward(Goal::Earliest, &mut run, &mut text, 0) == Stop::Accepted {
                    self.starts = Some((pattern, run));
                }
                if run.accepted() {
                    return Some((pattern, run.accept_at));
                }
            } else if let Some(pattern) = self.waiting.pop() {
                match self.only_start(pattern) {
                    Some(start) => return Some((pattern, start)),
                    None => self.starts = Some((pattern, Run::new(State::NONE, self.end))),
                }
            } else {
                self.move_to_next_end()?;
            }
        }
    }
}

impl Iterator for Overlapping<'_, '_> {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        let members = &self.set.members;
        loop {
            let (pattern, start) = self.next_candidate()?;
            let (cache, end) = (&mut self.cache.as_mut()?.get().members, self.end);
            if !members.is_irregular(pattern)
                || members.matches_whole(cache, pattern, self.haystack, start..end)
            {
                return Some(Found {
                    start,
                    end,
                    pattern,
                });
            }
        }
    }
}
