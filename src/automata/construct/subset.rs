//! The subset construction, on reachable subsets only.
//!
//! A state of the DFA is the ε-closed set of NFA states that a word leads to, so it accepts
//! exactly when some run on that word does. It moves on minterms, since no label tells a minterm's
//! characters apart. Any NFA is served, but one such as `[01]*1[01]{40}` has exponentially many
//! subsets, and stops at the limits.

use crate::automata::model::limits::Budget;
use crate::automata::model::lists::Interner;
use crate::automata::model::minterms::Minterms;
use crate::automata::model::run::Closer;
use crate::automata::model::state::Names;
use crate::automata::model::table::Table;
use crate::automata::{Dfa, Error, Nfa, StateId};

/// Which states of an ε-closure a subset holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Members {
    /// All, as the textbook has it.
    All,
    /// Those that accept or have a labelled move. The others change nothing that follows, so
    /// there are fewer subsets, and smaller ones.
    Important,
}

/// The ε-closed sets of states found so far, numbered in order.
pub(crate) struct Subsets<'a> {
    nfa: &'a Nfa,
    members: Members,
    closer: Closer<'a>,
    sets: Interner<StateId>,
}

impl<'a> Subsets<'a> {
    pub fn new(nfa: &'a Nfa, members: Members) -> Subsets<'a> {
        Subsets {
            nfa,
            members,
            closer: Closer::new(nfa),
            sets: Interner::new(),
        }
    }

    pub fn get(&self, subset: StateId) -> &[StateId] {
        &self.sets.lists[subset.index()]
    }

    /// The subset that is the closure of `states`, and whether it is new. Uses up `states`.
    pub fn closure(
        &mut self,
        states: &mut Vec<StateId>,
        budget: &mut Budget,
    ) -> Result<(StateId, bool), Error> {
        budget.work(self.closer.close(states))?;
        if self.members == Members::Important {
            states.retain(|&state| {
                self.nfa.is_accepting(state)
                    || self
                        .nfa
                        .moves_from(state)
                        .last()
                        .is_some_and(|m| !m.is_epsilon())
            });
        }
        let (index, is_new) = self.sets.intern(states);
        if is_new {
            budget.keep::<u8>(size_of_val(&states[..]) + Interner::<StateId>::OVERHEAD)?;
        }
        states.clear();
        Ok((StateId::new(index), is_new))
    }
}

impl Nfa {
    /// An equal DFA, by the subset construction.
    ///
    /// Each state is named for its subset, and states come in breadth-first order. The empty
    /// subset is left out, so the result may be partial: see [`Dfa::complete`].
    pub fn determinize(&self) -> Result<Dfa, Error> {
        let mut budget = Budget::new(&self.limits);
        let mut subsets = Subsets::new(self, Members::All);
        let dfa = self.subset_construction(&mut subsets, &mut budget)?;
        let names = dfa
            .states()
            .map(|subset| self.set_name(subsets.get(subset)));
        Ok(Dfa {
            names: Names::listing(names, &mut budget)?,
            ..dfa
        })
    }

    /// The minimal DFA. It is that of `determinize()?.minimize()`, with less work on the way.
    pub fn minimize(&self) -> Result<Dfa, Error> {
        let mut budget = Budget::new(&self.limits);
        let dfa =
            self.subset_construction(&mut Subsets::new(self, Members::Important), &mut budget)?;
        dfa.minimize()
    }

    /// The words over the alphabet that this automaton rejects, by way of a complete DFA.
    pub fn complement(&self) -> Result<Dfa, Error> {
        self.determinize()?.complement()
    }

    fn subset_construction(
        &self,
        subsets: &mut Subsets<'_>,
        budget: &mut Budget,
    ) -> Result<Dfa, Error> {
        let Minterms { classes, members } = self.minterms(budget)?;
        let mut table = Table::new(classes.len());
        let (start, _) = subsets.closure(&mut self.starts.clone(), budget)?;
        table.add_state(self.any_accepting(subsets.get(start)), budget)?;

        let mut targets = vec![Vec::new(); classes.len()];
        let mut most_targets = 0;
        let mut explored = 0;
        while explored < table.len() {
            let source = StateId::new(explored);
            explored += 1;
            let mut count = 0;
            for m in subsets
                .get(source)
                .iter()
                .flat_map(|&state| self.moves_from(state))
            {
                let classes = &members[m.label.index()];
                count += classes.len();
                if count > most_targets {
                    budget.keep::<StateId>(count - most_targets)?;
                    most_targets = count;
                }
                classes
                    .iter()
                    .for_each(|&class| targets[class as usize].push(m.target));
            }
            for (class, states) in targets
                .iter_mut()
                .enumerate()
                .filter(|(_, s)| !s.is_empty())
            {
                let (target, is_new) = subsets.closure(states, budget)?;
                if is_new {
                    table.add_state(self.any_accepting(subsets.get(target)), budget)?;
                }
                table.set(source, class, target);
            }
        }
        Ok(Dfa {
            classes,
            table,
            start,
            names: Names::Numbered,
            limits: self.limits.clone(),
        })
    }
}
