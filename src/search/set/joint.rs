//! Patterns that share one DFA, in which no match outranks another.

use super::select::{Repertoire, select};
use super::{Marks, PatternList, compile};
use crate::alphabet::Unit;
use crate::search::cache::{Loan, Pool, Role};
use crate::search::driver::{Driver, Outcome, Searcher, Task, Want};
use crate::search::strategy::Step;
use crate::search::{Config, Engine, Input};
use crate::syntax::{PatternId, Syntax};

pub(super) struct Joint {
    engine: Engine,
    /// The number in the set of each of the engine's patterns.
    numbers: Vec<PatternId>,
    /// The patterns that a search has reported.
    matched: Pool<Marks>,
}

impl Joint {
    pub fn new(syntax: &Syntax, numbers: Vec<PatternId>, config: &Config) -> Joint {
        Joint {
            engine: compile(select(syntax, &numbers, Repertoire::All), config),
            numbers,
            matched: Pool::default(),
        }
    }

    #[inline]
    pub fn is_match(&self, input: Input<'_>) -> bool {
        self.engine.is_match(input)
    }

    pub fn add_matches(&self, input: Input<'_>, matched: &mut PatternList) {
        if let [only] = self.numbers[..] {
            return matched.extend(self.is_match(input).then_some(only));
        }
        let complete = matched.len() + self.numbers.len();
        let mut ends = self.ends(input);
        let mut marks = (self.matched).lend(|| Box::new(Marks::new(self.numbers.len())));
        marks.get().clear();
        while matched.len() < complete && ends.advance().is_some() {
            let new = ends.patterns().iter().filter(|id| marks.get().insert(id.0));
            matched.extend(new.map(|id| self.numbers[id.0 as usize]));
        }
    }

    /// Whether [`Ends`] steps over whole characters, and so sees no empty match inside one.
    pub fn reads_characters(&self) -> bool {
        self.engine.driver.plan.program.settings.unit == Unit::Char
    }

    /// The input must be unanchored, and run to the end of its haystack.
    #[inline]
    pub fn ends<'e, 'h>(&'e self, input: Input<'h>) -> Ends<'e, 'h> {
        let driver = &self.engine.driver;
        Ends {
            driver,
            searcher: driver.lend(),
            input,
            is_over: !driver.plan.admits(&input),
        }
    }
}

/// The positions at which some match ends, from left to right.
pub(super) struct Ends<'e, 'h> {
    driver: &'e Driver,
    searcher: Loan<'e, Searcher>,
    input: Input<'h>,
    is_over: bool,
}

impl Ends<'_, '_> {
    /// The engine's patterns that have a match ending at the last position.
    pub fn patterns(&mut self) -> &[PatternId] {
        let Searcher { cache, run, .. } = self.searcher.get();
        cache.dfa(Role::EveryEnd, b"").0.view(run.accept).accepted
    }

    pub fn advance(&mut self) -> Option<usize> {
        let (plan, searcher) = (&self.driver.plan, self.searcher.get());
        while !self.is_over {
            let task = &mut Task::new(self.input, Want::EveryEnd);
            let outcome = searcher.search(plan, task, Step::Undecided);
            self.is_over = !searcher.is_suspended;
            if let Outcome::Match(found) = outcome
                && !plan.splits_character(self.input.haystack, found.end)
            {
                return Some(found.end);
            }
        }
        None
    }
}
