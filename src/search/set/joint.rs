//! Regular patterns that share one DFA, in which no match outranks another.

use crate::dfa::Budget;
use crate::search::cache::Role;
use crate::search::driver::{Outcome, Searcher, Task, Want};
use crate::search::plan::Plan;
use crate::search::strategy::Step;
use crate::search::{Config, Engine, Input};
use crate::syntax::{PatternId, Syntax};

/// Steps in a table of more bytes than this mostly miss the CPU's second cache, and take longer than
/// those of two small tables together.
const LARGE_TABLE: usize = 3 << 19;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    Good,
    Large,
    /// It has just been emptied, after less text than the cache has bytes.
    Overflowing,
}

pub(super) struct Joint {
    engine: Engine,
    len: usize,
}

/// One thread's memory for a joint.
pub(super) struct JointCache {
    searcher: Box<Searcher>,
    is_over: bool,
    /// The last end that was given. A run that gives way to the strategy goes back to where its
    /// threads started, and may pass such ends again.
    last_end: Option<usize>,
    /// How much each DFA had read when its table was last seen to be emptied.
    read_at_flush: [u64; 2],
    /// A bit for each pattern.
    matched: Box<[u64]>,
}

impl JointCache {
    pub fn new(joint: &Joint, budget: &Budget) -> JointCache {
        JointCache {
            searcher: Searcher::with_budget(joint.plan(), budget.share()),
            is_over: true,
            last_end: None,
            read_at_flush: [0; 2],
            matched: vec![0; joint.len.div_ceil(64)].into(),
        }
    }

    /// The joint's patterns that have a match at the last end.
    pub fn patterns(&mut self) -> &[PatternId] {
        let Searcher { cache, run, .. } = &mut *self.searcher;
        cache.dfa(Role::EveryEnd, b"").0.view(run.accept).accepted
    }
}

impl Joint {
    pub fn new(syntax: Syntax, config: &Config) -> Joint {
        Joint {
            len: syntax.patterns.len(),
            engine: super::compile(syntax, config),
        }
    }

    fn plan(&self) -> &Plan {
        &self.engine.driver.plan
    }

    /// Whether any pattern matches.
    #[inline]
    pub fn is_match(&self, cache: &mut JointCache, input: &Input<'_>) -> bool {
        let plan = self.plan();
        let step = match plan
            .admits(input)
            .then(|| plan.first_step(input, Want::EveryEnd))
        {
            None | Some(Step::Nothing) => return false,
            Some(Step::Match(_)) => return true,
            Some(step) => step,
        };
        cache.searcher.reset(plan);
        match (cache.searcher).search(plan, &mut Task::new(*input, Want::Existence), step) {
            Outcome::Match(found) if plan.splits_character(input.haystack, found.end) => {
                self.begin(cache, input);
                self.next_end(cache, input).is_some()
            }
            outcome => matches!(outcome, Outcome::Match(_)),
        }
    }

    /// How the table of [`Self::is_match`] fares, or else that of the other searches.
    #[inline]
    pub fn fit(&self, cache: &mut JointCache, of_is_match: bool) -> Fit {
        let role = if of_is_match {
            Role::Search
        } else {
            Role::EveryEnd
        };
        let Some(dfa) = cache.searcher.cache.built(role) else {
            return Fit::Good;
        };
        let last = &mut cache.read_at_flush[usize::from(of_is_match)];
        let read = dfa.read_at_flush() - std::mem::replace(last, dfa.read_at_flush());
        if read != 0 && read < self.plan().program.settings.cache_limit as u64 {
            Fit::Overflowing
        } else if dfa.table_size() > LARGE_TABLE {
            Fit::Large
        } else {
            Fit::Good
        }
    }

    /// Calls `visit` with the place of each pattern that matches, in increasing order.
    #[inline]
    pub fn for_each_match(
        &self,
        cache: &mut JointCache,
        input: &Input<'_>,
        mut visit: impl FnMut(usize),
    ) {
        self.begin(cache, input);
        if self.next_end(cache, input).is_none() {
            return;
        }
        let is_complete = |matched: &[u64]| {
            let counts = matched.iter().map(|word| word.count_ones() as usize);
            matched[0] & 1 != 0 && counts.sum::<usize>() == self.len
        };
        cache.matched.fill(0);
        loop {
            let (searcher, matched) = (&mut *cache.searcher, &mut cache.matched[..]);
            let (dfa, _) = searcher.cache.dfa(Role::EveryEnd, input.haystack);
            dfa.note_accepted(searcher.run.accept, matched);
            // Where one match ends, more tend to.
            while searcher.is_suspended
                && !is_complete(matched)
                && dfa.gather(&mut searcher.run, input.haystack, matched)
            {}
            if is_complete(matched) || self.next_end(cache, input).is_none() {
                break;
            }
        }
        for (place, mut word) in cache.matched.iter().copied().enumerate() {
            while word != 0 {
                visit(64 * place + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    /// Starts on an input, which must be unanchored and run to the end of its haystack.
    #[inline]
    pub fn begin(&self, cache: &mut JointCache, input: &Input<'_>) {
        cache.searcher.reset(self.plan());
        cache.is_over = !self.plan().admits(input);
        cache.last_end = None;
    }

    /// The next position at which some match ends.
    #[inline]
    pub fn next_end(&self, cache: &mut JointCache, input: &Input<'_>) -> Option<usize> {
        while !cache.is_over {
            let task = &mut Task::new(*input, Want::EveryEnd);
            let outcome = cache.searcher.search(self.plan(), task, Step::Undecided);
            cache.is_over = !cache.searcher.is_suspended;
            if let Outcome::Match(found) = outcome
                && !self.plan().splits_character(input.haystack, found.end)
                && Some(found.end) > cache.last_end
            {
                cache.last_end = Some(found.end);
                return cache.last_end;
            }
        }
        None
    }
}
