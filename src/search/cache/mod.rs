//! One thread's DFAs for one list of patterns. Each is made when a search first needs it, and all
//! share one limit on memory.

mod pool;

use std::ops::Range;
use std::sync::Arc;

pub(super) use pool::{Loan, Pool};

use super::Found;
use super::lookaround::LookArounds;
use crate::dfa::{Budget, Dfa, Goal, Program, Stop, Text};
use crate::nfa::{Direction, MatchKind, Origin};

/// What a DFA is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The end of the preferred match.
    Search,
    /// A match of a whole span: the longest match from its start is one, if any is.
    Whole,
    /// The end of every match.
    EveryEnd,
    /// The starts of the matches that end somewhere.
    Backward,
    /// The groups of a match that is known. The preferred match is preferred among those of its span.
    Groups,
}

#[derive(Debug)]
pub(super) struct Cache {
    pub program: Arc<Program>,
    pub lookarounds: LookArounds,
    budget: Budget,
    dfas: [Option<Box<Dfa>>; 5],
}

impl Cache {
    pub fn new(program: &Arc<Program>, budget: Budget) -> Cache {
        Cache {
            program: program.clone(),
            lookarounds: LookArounds::new(program.clone(), budget.share()),
            budget,
            dfas: Default::default(),
        }
    }

    /// A DFA, if a search has needed it.
    #[inline]
    pub fn built(&self, role: Role) -> Option<&Dfa> {
        self.dfas[role as usize].as_deref()
    }

    /// A DFA, and the haystack as it reads it.
    #[inline]
    pub fn dfa<'a>(&'a mut self, role: Role, bytes: &'a [u8]) -> (&'a mut Dfa, Text<'a>) {
        let dfa = self.dfas[role as usize].get_or_insert_with(|| {
            let (direction, match_kind) = match role {
                Role::Search => (Direction::Forward, self.program.settings.match_kind),
                Role::Whole | Role::Groups => (Direction::Forward, MatchKind::Longest),
                Role::EveryEnd => (Direction::Forward, MatchKind::All),
                Role::Backward => (Direction::Backward, MatchKind::All),
            };
            self.program.dfa(direction, match_kind, &self.budget)
        });
        let oracle = &mut self.lookarounds;
        (dfa, Text { bytes, oracle })
    }

    /// Reads `span` backwards from its end, and returns the last place where the reversed automaton accepts.
    pub fn read_back(
        &mut self,
        origin: Origin,
        haystack: &[u8],
        span: Range<usize>,
    ) -> Option<usize> {
        let (dfa, mut text) = self.dfa(Role::Backward, haystack);
        let mut run = dfa.start(origin, haystack, span.end);
        dfa.backward(Goal::Last, &mut run, &mut text, span.start);
        run.accepted().then_some(run.accept_at)
    }

    /// The match that covers exactly `span`, if there is one.
    pub fn match_whole(&mut self, haystack: &[u8], span: Range<usize>) -> Option<Found> {
        let (dfa, mut text) = self.dfa(Role::Whole, haystack);
        let mut run = dfa.start(Origin::Here, haystack, span.start);
        if dfa.forward(Goal::Last, &mut run, &mut text, span.end, usize::MAX) == Stop::End {
            dfa.finish(&mut run, &mut text);
        }
        (run.accepted() && run.accept_at == span.end).then(|| Found {
            start: span.start,
            end: span.end,
            pattern: dfa.verdict(run.accept).0,
        })
    }
}
