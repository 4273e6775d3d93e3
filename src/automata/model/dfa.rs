//! The deterministic automaton, and the operations that only rearrange its table.
//!
//! The table's columns are disjoint classes that together make up the alphabet, ordered by
//! their least members.

use std::borrow::Cow;

use super::draft::Draft;
use super::limits::Budget;
use super::nfa::Move;
use super::state::Names;
use super::table::Table;
use crate::automata::{CharSet, Error, Limits, Nfa, StateId};

/// A deterministic finite automaton. It may be partial: a missing move rejects.
///
/// Every DFA is an NFA, so for verdicts, words, patterns and files use [`to_nfa`](Dfa::to_nfa),
/// which keeps the states and their names.
///
/// ```
/// use kleene::automata::Nfa;
///
/// let dfa = Nfa::from_pattern("[01]*1[01]{2}")?.determinize()?.minimize()?;
/// assert_eq!(dfa.state_count(), 8);
/// assert!(dfa.accepts("0100") && dfa.complement()?.accepts("0010"));
/// # Ok::<(), kleene::automata::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dfa {
    pub(crate) classes: Vec<CharSet>,
    pub(crate) table: Table,
    pub(crate) start: StateId,
    pub(crate) names: Names,
    pub(crate) limits: Limits,
}

impl Dfa {
    /// The characters that words are made of.
    pub fn alphabet(&self) -> CharSet {
        CharSet::union_of(&self.classes)
    }

    /// Every state, in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + Clone + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.table.len()
    }

    /// The start state.
    pub fn start(&self) -> StateId {
        self.start
    }

    /// Whether a word that ends in `state` is accepted.
    pub fn is_accepting(&self, state: StateId) -> bool {
        self.table.accepting.contains(state.index())
    }

    /// The state called `name`.
    pub fn state(&self, name: &str) -> Option<StateId> {
        self.names.find(name, self.state_count())
    }

    /// The name of `state`.
    pub fn name(&self, state: StateId) -> Cow<'_, str> {
        self.names.get(state)
    }

    /// The same automaton, with other limits on the operations that follow.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Dfa {
        Dfa { limits, ..self }
    }

    /// The transition function: where `c` leads from `state`.
    pub fn next(&self, state: StateId, c: char) -> Option<StateId> {
        self.table.get(
            state,
            self.classes.iter().position(|class| class.contains(c))?,
        )
    }

    /// The extended transition function: where `word` leads from `state`.
    pub fn after(&self, state: StateId, word: &str) -> Option<StateId> {
        word.chars().try_fold(state, |state, c| self.next(state, c))
    }

    /// Whether the automaton accepts `word`.
    pub fn accepts(&self, word: &str) -> bool {
        self.after(self.start, word)
            .is_some_and(|state| self.is_accepting(state))
    }

    /// Whether every state has a move on every character of the alphabet.
    pub fn is_complete(&self) -> bool {
        self.table.is_full()
    }

    /// Sends every missing move to a new rejecting state, the sink, if any is missing.
    pub fn complete(&self) -> Result<Dfa, Error> {
        let mut complete = self.clone();
        if self.is_complete() {
            return Ok(complete);
        }
        // The minimal DFA of the empty language is its own sink.
        if self.state_count() == 1 && !self.is_accepting(self.start) {
            complete.table.fill(self.start);
            return Ok(complete);
        }
        let mut budget = Budget::new(&self.limits);
        let sink = complete.table.add_state(false, &mut budget)?;
        complete.table.fill(sink);
        if let Names::Listed(_) = self.names {
            let sink = if self.name(self.start).starts_with('{') {
                "{}"
            } else {
                "sink"
            };
            let names = self
                .states()
                .map(|state| self.name(state))
                .chain([sink.into()]);
            complete.names = Names::listing(names, &mut budget)?;
        }
        Ok(complete)
    }

    /// The words over the alphabet that this automaton rejects. The result is complete.
    pub fn complement(&self) -> Result<Dfa, Error> {
        let mut complement = self.complete()?;
        complement.table.accepting.toggle_range(..);
        Ok(complement)
    }

    /// Drops the states that no accepting run uses, except the start.
    pub fn trim(&self) -> Result<Dfa, Error> {
        Dfa::try_from(&self.to_nfa()?.trim()?)
    }

    /// The same states and moves, as an NFA.
    pub fn to_nfa(&self) -> Result<Nfa, Error> {
        let mut draft = Draft::new(&self.limits);
        let labels = draft.labels(&self.classes)?;
        let mut row = Vec::new();
        for state in self.states() {
            draft.add_state(self.is_accepting(state))?;
            let moves = self.table.row(state);
            row.extend(moves.map(|(class, target)| Move {
                label: labels[class],
                target,
            }));
            draft.add_row(state, &mut row)?;
        }
        draft.starts.push(self.start);
        draft.finish(self.alphabet(), self.names.clone())
    }
}

/// Takes an NFA that is already deterministic as it stands. For any other, see
/// [`Nfa::determinize`].
impl TryFrom<&Nfa> for Dfa {
    type Error = Error;

    fn try_from(nfa: &Nfa) -> Result<Dfa, Error> {
        let refuse = |cause| Err(Error::Invalid(format!("not deterministic: {cause}")));
        let &[start] = nfa.starts() else {
            return refuse(format!("there are {} start states", nfa.starts.len()));
        };
        if let Some(state) = nfa.first_choice() {
            let name = nfa.name(state);
            return refuse(format!(
                "{name} has an ε-move, or two moves on one character"
            ));
        }
        let mut budget = Budget::new(&nfa.limits);
        let minterms = nfa.minterms(&mut budget)?;
        let mut table = Table::new(minterms.classes.len());
        for state in nfa.states() {
            table.add_state(nfa.is_accepting(state), &mut budget)?;
            for m in nfa.moves_from(state) {
                for &class in &minterms.members[m.label.index()] {
                    table.set(state, class as usize, m.target);
                }
            }
        }
        let names = nfa.names.clone();
        Ok(Dfa {
            classes: minterms.classes,
            table,
            start,
            names,
            limits: budget.limits,
        })
    }
}
