//! Thompson's ε-NFA, its ε-closure, and the simulations, which never give up.

mod bit_parallel;
mod closure;
mod condition;
mod found;
mod frontier;
mod links;
mod pike_vm;
mod size;
mod thompson;
mod trie;

use fixedbitset::FixedBitSet;

pub(crate) use bit_parallel::BitParallel;
pub(crate) use closure::{Move, Stepper};
pub(crate) use condition::{Condition, Context, Contexts};
pub(crate) use found::Found;
pub(crate) use frontier::{Frontier, Head, MatchKind, Origin, Thread, View};
pub(crate) use links::{Block, Links, Logged, Slot};
pub(crate) use pike_vm::{Oracle, PikeVm, Subject};
pub(crate) use size::{check_size, is_word_list};

use crate::alphabet::{Alphabet, Symbol};
use crate::syntax::{Node, PatternId, Syntax};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StateId(pub u32);

impl StateId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The place of a set of symbols in its NFA.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LabelId(u32);

/// The place of a [`Condition`] in its NFA.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ConditionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum State {
    /// Consumes this symbol.
    Step(Symbol, StateId),
    /// Consumes any symbol of the label.
    StepAny(LabelId, StateId),
    /// Two ε-moves. The first has priority.
    Split(StateId, StateId),
    /// An ε-move that records the position in a slot: `2g` opens group `g` and `2g + 1` closes it.
    Mark(u32, StateId),
    /// An ε-move that is open where the condition holds.
    Assert(ConditionId, StateId),
    Accept(PatternId),
    Fail,
}

/// The order in which an automaton reads the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Forward,
    /// The automaton accepts the reversed words, and has no marks.
    Backward,
}

#[derive(Clone, Debug)]
pub(crate) struct Nfa {
    states: Vec<State>,
    start: StateId,
    direction: Direction,
    labels: Vec<FixedBitSet>,
    conditions: Vec<Condition>,
    contexts: Contexts,
}

impl Nfa {
    /// The NFA of all the patterns. [`check_size`] says whether it is affordable.
    pub fn new(syntax: &Syntax, alphabet: &Alphabet, direction: Direction) -> Nfa {
        let roots = syntax.patterns.iter().map(|pattern| &pattern.root);
        Nfa::from_roots(roots, syntax, alphabet, direction)
    }

    /// The NFA of some trees of `syntax`, which become patterns 0, 1 and so on.
    pub fn from_roots<'a>(
        roots: impl IntoIterator<Item = &'a Node>,
        syntax: &'a Syntax,
        alphabet: &'a Alphabet,
        direction: Direction,
    ) -> Nfa {
        thompson::Builder::new(syntax, alphabet, direction).build(roots)
    }

    pub fn start(&self) -> StateId {
        self.start
    }

    pub fn direction(&self) -> Direction {
        self.direction
    }

    pub fn states(&self) -> &[State] {
        &self.states
    }

    #[inline]
    pub fn state(&self, id: StateId) -> State {
        self.states[id.index()]
    }

    /// The symbols of a label, by their numbers.
    #[inline]
    pub fn label(&self, id: LabelId) -> &FixedBitSet {
        &self.labels[id.0 as usize]
    }

    pub fn condition(&self, id: ConditionId) -> &Condition {
        &self.conditions[id.0 as usize]
    }

    #[inline]
    pub fn contexts(&self) -> &Contexts {
        &self.contexts
    }

    /// Whether a condition holds after a symbol of `context` was read and before `next` is.
    /// `None` if it depends on more of the text.
    pub fn decide(
        &self,
        alphabet: &Alphabet,
        id: ConditionId,
        context: Context,
        next: Symbol,
    ) -> Option<bool> {
        let last = self.contexts.example(context);
        match self.direction {
            Direction::Forward => self.condition(id).decide(alphabet, last, next),
            Direction::Backward => self.condition(id).decide(alphabet, next, last),
        }
    }
}
