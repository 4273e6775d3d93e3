//! Every match of every pattern of a set.
//!
//! The patterns' shared DFA finds each end and the patterns that end there. For each of those, the
//! pattern's reversed DFA then finds each start, unless its length tells.

use super::{Ends, Repertoire, SetEngine};
use crate::alphabet::{Unit, utf8};
use crate::dfa::{Goal, Run, State, Stop};
use crate::nfa::Origin;
use crate::search::cache::{Loan, Role};
use crate::search::driver::Searcher;
use crate::search::{Anchor, Found, Input};
use crate::syntax::PatternId;

/// The matches in order of end, then of pattern, then from the shortest to the longest.
pub(crate) struct Overlapping<'e, 'h> {
    set: &'e SetEngine,
    haystack: &'h [u8],
    repertoire: Repertoire,
    ends: Option<Ends<'e, 'h>>,
    end: usize,
    /// The patterns that are still to be reported at `end`, the next one last.
    waiting: Vec<PatternId>,
    starts: Option<Starts<'e>>,
    /// On bytes, the patterns that match inside every character, where the DFA does not stop.
    always_empty: Vec<PatternId>,
}

/// A run backwards from the end of one pattern's matches.
struct Starts<'e> {
    pattern: PatternId,
    searcher: Loan<'e, Searcher>,
    run: Run,
    is_over: bool,
}

impl SetEngine {
    pub fn overlapping<'e, 'h>(&'e self, haystack: &'h [u8]) -> Overlapping<'e, 'h> {
        let input = Input::new(haystack);
        let mut matches = Overlapping {
            set: self,
            haystack,
            repertoire: Repertoire::of(haystack),
            // Most haystacks match no rule of a large set, and its filter says so fastest.
            ends: self.is_match(input).then(|| self.all().ends(input)),
            end: 0,
            waiting: Vec::new(),
            starts: None,
            always_empty: Vec::new(),
        };
        if matches.move_to_next_end() == Some(0)
            && !self.syntax.utf8
            && self.all().reads_characters()
        {
            // The DFA reads characters only if what matches inside one of them matches at every
            // position. So those patterns are among these, and any character will tell them.
            let inside = Input {
                haystack: "é".as_bytes(),
                start: 1,
                end: 1,
                anchor: Anchor::Both,
            };
            let waiting = matches.waiting.iter().copied();
            matches.always_empty = waiting
                .filter(|&pattern| self.member(pattern, Repertoire::All).is_match(inside))
                .collect();
        }
        matches
    }
}

impl<'e> Overlapping<'e, '_> {
    fn move_to_next_end(&mut self) -> Option<usize> {
        let ends = self.ends.as_mut()?;
        if !self.always_empty.is_empty() && utf8::split_char(self.haystack, self.end + 1).is_some()
        {
            self.end += 1;
            self.waiting.clone_from(&self.always_empty);
        } else {
            self.end = ends.advance()?;
            self.waiting.extend(ends.patterns().iter().rev());
        }
        Some(self.end)
    }

    /// The start of the only match of `pattern` that can end here, if there is only one.
    fn only_start(&self, pattern: PatternId) -> Option<usize> {
        let lengths = self.set.syntax.patterns[pattern.0 as usize]
            .root
            .lengths(&self.set.syntax);
        if lengths.max == Some(lengths.min) {
            return Some(self.end - lengths.min);
        }
        // No move of an automaton over characters ends inside one.
        let is_inside = utf8::split_char(self.haystack, self.end).is_some();
        (is_inside
            && self
                .set
                .member(pattern, self.repertoire)
                .driver
                .plan
                .program
                .settings
                .unit
                == Unit::Char)
            .then_some(self.end)
    }

    fn read_back(&self, pattern: PatternId) -> Starts<'e> {
        let mut searcher = self.set.member(pattern, self.repertoire).driver.lend();
        let (dfa, _) = searcher.get().cache.dfa(Role::Backward, self.haystack);
        let run = dfa.start(Origin::Here, self.haystack, self.end);
        Starts {
            pattern,
            searcher,
            run,
            is_over: false,
        }
    }
}

impl Starts<'_> {
    fn next(&mut self, haystack: &[u8]) -> Option<usize> {
        if self.is_over {
            return None;
        }
        let (dfa, mut text) = self.searcher.get().cache.dfa(Role::Backward, haystack);
        self.run.accept = State::NONE;
        self.is_over = dfa.backward(Goal::Earliest, &mut self.run, &mut text, 0) != Stop::Accepted;
        self.run.accepted().then_some(self.run.accept_at)
    }
}

impl Iterator for Overlapping<'_, '_> {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        loop {
            let end = self.end;
            if let Some(starts) = &mut self.starts {
                match starts.next(self.haystack) {
                    Some(start) => {
                        return Some(Found {
                            start,
                            end,
                            pattern: starts.pattern,
                        });
                    }
                    None => self.starts = None,
                }
            } else if let Some(pattern) = self.waiting.pop() {
                match self.only_start(pattern) {
                    Some(start) => {
                        return Some(Found {
                            start,
                            end,
                            pattern,
                        });
                    }
                    None => self.starts = Some(self.read_back(pattern)),
                }
            } else {
                self.move_to_next_end()?;
            }
        }
    }
}
