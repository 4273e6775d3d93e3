//! The nondeterministic automaton, and what can be read straight off it.
//!
//! From one state to another there is at most one ε-move and one labelled move. Every label is
//! part of the alphabet, and none is empty.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;
use foldhash::HashSet;

use super::lists::Lists;
use super::state::Names;
use crate::automata::{CharSet, Limits, StateId};

/// The place of a label in its automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LabelId(pub u32);

impl LabelId {
    /// Its set is empty, so no character takes an ε-move.
    pub const EPSILON: LabelId = LabelId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Move {
    pub label: LabelId,
    pub target: StateId,
}

impl Move {
    pub fn is_epsilon(&self) -> bool {
        self.label == LabelId::EPSILON
    }
}

/// A nondeterministic finite automaton, with ε-moves and any number of start states.
///
/// It comes from a [pattern](Nfa::from_pattern), a [file](Nfa::read), a
/// [`Builder`](crate::automata::Builder) or an operation on others, and never changes. It prints in the
/// text format.
///
/// ```
/// use kleene::automata::Nfa;
///
/// let nfa: Nfa = "
///     start: q0
///     accept: q2
///     q0 [01] -> q0
///     q0 0    -> q1
///     q1 1    -> q2
/// ".parse()?;
/// assert!(nfa.accepts("00101"));
/// assert_eq!(nfa.to_pattern()?, "[01]*01");
/// # Ok::<(), kleene::automata::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Nfa {
    pub(crate) alphabet: CharSet,
    pub(crate) labels: Vec<CharSet>,
    /// For each state: its ε-moves, then the others, each by rising target.
    pub(crate) moves: Lists<Move>,
    pub(crate) starts: Vec<StateId>,
    pub(crate) accepting: FixedBitSet,
    pub(crate) names: Names,
    pub(crate) limits: Limits,
}

impl Nfa {
    /// The characters that words are made of. A complement is taken within them.
    pub fn alphabet(&self) -> &CharSet {
        &self.alphabet
    }

    /// Every state, in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + Clone + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.moves.len()
    }

    /// The start states, in order.
    pub fn starts(&self) -> &[StateId] {
        &self.starts
    }

    /// Whether a word that ends in `state` is accepted.
    pub fn is_accepting(&self, state: StateId) -> bool {
        self.accepting.contains(state.index())
    }

    /// The moves out of `state`, as a label and a target. An ε-move has no label.
    pub fn moves(&self, state: StateId) -> impl Iterator<Item = (Option<&CharSet>, StateId)> {
        let label = |m: &Move| (!m.is_epsilon()).then(|| self.label(m.label));
        self.moves_from(state)
            .iter()
            .map(move |m| (label(m), m.target))
    }

    /// The state called `name`.
    pub fn state(&self, name: &str) -> Option<StateId> {
        self.names.find(name, self.state_count())
    }

    /// The name of `state`.
    pub fn name(&self, state: StateId) -> Cow<'_, str> {
        self.names.get(state)
    }

    /// A set of states written as `{q2,q10}`, which is also its name in the subset construction.
    pub fn set_name(&self, states: &[StateId]) -> String {
        self.names.of_set(states)
    }

    /// The same automaton, with other limits on the operations that follow.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Nfa {
        Nfa { limits, ..self }
    }

    /// Whether there is one start state, no ε-move, and never a choice of moves.
    pub fn is_deterministic(&self) -> bool {
        self.starts.len() == 1 && self.first_choice().is_none()
    }

    /// Whether every state has a move on every character of the alphabet.
    pub fn is_complete(&self) -> bool {
        self.label_rows()
            .all(|(_, labels)| CharSet::union_of(labels) == self.alphabet)
    }

    /// The first state with an ε-move, or with two moves on one character.
    pub(crate) fn first_choice(&self) -> Option<StateId> {
        let has_choice = |labels: &[&CharSet]| {
            let total: usize = labels.iter().map(|label| label.len()).sum();
            labels.iter().any(|label| label.is_empty())
                || total > CharSet::union_of(labels.iter().copied()).len()
        };
        self.label_rows()
            .find(|(_, labels)| has_choice(labels))
            .map(|(state, _)| state)
    }

    /// Each distinct list of labels that leaves a state, with the first such state.
    fn label_rows(&self) -> impl Iterator<Item = (StateId, Vec<&CharSet>)> {
        let mut seen = HashSet::default();
        self.states().filter_map(move |state| {
            let row: Vec<LabelId> = self.moves_from(state).iter().map(|m| m.label).collect();
            let labels = row.iter().map(|&label| self.label(label)).collect();
            seen.insert(row).then_some((state, labels))
        })
    }

    pub(crate) fn label(&self, label: LabelId) -> &CharSet {
        &self.labels[label.index()]
    }

    pub(crate) fn moves_from(&self, state: StateId) -> &[Move] {
        &self.moves[state.index()]
    }

    /// Every move, with its source.
    pub(crate) fn all_moves(&self) -> impl Iterator<Item = (StateId, Move)> + Clone {
        self.states()
            .flat_map(|state| self.moves_from(state).iter().map(move |&m| (state, m)))
    }

    /// For each state, the moves into it, turned round.
    pub(crate) fn reversed_moves(&self) -> Lists<Move> {
        let turn = |(source, m): (StateId, Move)| {
            (
                m.target.index(),
                Move {
                    target: source,
                    ..m
                },
            )
        };
        Lists::grouped(self.state_count(), self.all_moves().map(turn))
    }

    pub(crate) fn accepting_states(&self) -> impl Iterator<Item = StateId> {
        self.accepting.ones().map(StateId::new)
    }

    pub(crate) fn any_accepting(&self, states: &[StateId]) -> bool {
        states.iter().any(|&state| self.is_accepting(state))
    }
}
