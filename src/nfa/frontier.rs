//! What a search knows between two symbols: its threads in order of priority, before their ε-closure.
//!
//! The Pike VM steps from one frontier to the next. The DFA's states are the same frontiers, cached.

use super::{Context, Nfa, StateId};
use crate::syntax::PatternId;

/// Which match wins among those that start leftmost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum MatchKind {
    /// The one that a backtracker would find first.
    #[default]
    First,
    Longest,
    /// None wins: every end of a match is reported, with all its patterns and without its start.
    All,
}

/// An NFA state, and whether its thread started later than the one before it in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Thread(u32);

impl Thread {
    const YOUNGER: u32 = 1 << 31;

    #[inline]
    pub fn new(state: StateId, younger: bool) -> Thread {
        Thread(state.0 | if younger { Thread::YOUNGER } else { 0 })
    }

    #[inline]
    pub fn state(self) -> StateId {
        StateId(self.0 & !Thread::YOUNGER)
    }

    /// On the first live thread: it started after the last [fresh](Head::fresh) step.
    #[inline]
    pub fn is_younger(self) -> bool {
        self.0 & Thread::YOUNGER != 0
    }
}

/// All of a frontier but its lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Head {
    /// The kind of the symbol just read.
    pub context: Context,
    /// This many threads at the front are known never to accept. They only keep live threads out
    /// of their states, so that a search does not disprove again what the last one did.
    pub doomed: u32,
    /// The doomed threads have already taken the next symbol.
    pub doomed_ahead: bool,
    /// A new thread starts at each position. This ends with the first match.
    pub open: bool,
    /// No thread outlived the last step, except those that it started.
    pub fresh: bool,
    /// The thread that accepted started after the last fresh step.
    pub late: bool,
    /// No match may end at this position.
    pub not_empty: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Frontier {
    pub head: Head,
    pub threads: Vec<Thread>,
    /// The patterns that have a match ending just before the symbol last read, in ascending order.
    pub accepted: Vec<PatternId>,
}

/// A borrowed [`Frontier`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct View<'a> {
    pub head: Head,
    pub threads: &'a [Thread],
    pub accepted: &'a [PatternId],
}

/// Where a match may start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Anywhere,
    /// Only where the search starts.
    Here,
    /// Before the search starts: it joins a match at any point.
    Inside,
    /// As the first two, but an empty match where the search starts does not count.
    AnywhereNotEmpty,
    HereNotEmpty,
}

impl Origin {
    pub const COUNT: usize = 5;

    pub fn not_empty(self) -> Origin {
        match self {
            Origin::Anywhere => Origin::AnywhereNotEmpty,
            Origin::Here => Origin::HereNotEmpty,
            other => other,
        }
    }
}

impl Frontier {
    /// The frontier before the first symbol of a search.
    pub fn initial(nfa: &Nfa, origin: Origin, context: Context) -> Frontier {
        Frontier {
            head: Head {
                context,
                open: matches!(origin, Origin::Anywhere | Origin::AnywhereNotEmpty),
                not_empty: matches!(origin, Origin::AnywhereNotEmpty | Origin::HereNotEmpty),
                ..Head::default()
            },
            threads: match origin {
                Origin::Anywhere | Origin::AnywhereNotEmpty => Vec::new(),
                Origin::Here | Origin::HereNotEmpty => vec![Thread::new(nfa.start(), false)],
                Origin::Inside => (0..nfa.states().len() as u32)
                    .map(|state| Thread::new(StateId(state), false))
                    .collect(),
            },
            accepted: Vec::new(),
        }
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        View {
            head: self.head,
            threads: &self.threads,
            accepted: &self.accepted,
        }
    }

    pub fn assign(&mut self, view: View<'_>) {
        self.head = view.head;
        view.threads.clone_into(&mut self.threads);
        view.accepted.clone_into(&mut self.accepted);
    }
}

impl View<'_> {
    /// Whether no further match can come.
    #[inline]
    pub fn is_dead(&self) -> bool {
        !self.head.open && self.threads.len() == self.head.doomed as usize
    }
}
