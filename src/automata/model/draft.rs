//! An NFA under construction. Every NFA is made here, so the limits and the invariants of
//! [`Nfa`] are enforced once.

use std::hash::Hash;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;

use super::limits::Budget;
use super::lists::Lists;
use super::nfa::{LabelId, Move};
use super::state::Names;
use crate::automata::{CharSet, Error, Limits, Nfa, StateId};

#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub budget: Budget,
    pub starts: Vec<StateId>,
    accepting: FixedBitSet,
    moves: Vec<(StateId, Move)>,
    labels: Vec<CharSet>,
    label_ids: HashMap<CharSet, LabelId>,
    unions: HashMap<Vec<LabelId>, LabelId>,
}

impl Draft {
    pub fn new(limits: &Limits) -> Draft {
        Draft {
            budget: Budget::new(limits),
            starts: Vec::new(),
            accepting: FixedBitSet::new(),
            moves: Vec::new(),
            labels: vec![CharSet::default()],
            label_ids: HashMap::default(),
            unions: HashMap::default(),
        }
    }

    pub fn add_state(&mut self, accepting: bool) -> Result<StateId, Error> {
        self.budget.add_state()?;
        self.budget.keep::<usize>(2)?;
        let state = StateId::new(self.accepting.len());
        self.accepting.grow(state.index() + 1);
        self.accepting.set(state.index(), accepting);
        Ok(state)
    }

    pub fn accept(&mut self, states: &[StateId]) {
        self.accepting
            .extend(states.iter().map(|state| state.index()));
    }

    /// The label for a set, or none for the empty set, on which there can be no move.
    pub fn label(&mut self, set: &CharSet) -> Result<Option<LabelId>, Error> {
        self.budget.work(set.bounds().len() / 8)?;
        if set.is_empty() || self.label_ids.contains_key(set) {
            return Ok(self.label_ids.get(set).copied());
        }
        self.budget.keep::<u32>(set.bounds().len() + 16)?;
        let label = LabelId(self.labels.len() as u32);
        self.labels.push(set.clone());
        self.label_ids.insert(set.clone(), label);
        Ok(Some(label))
    }

    /// Our labels for sets that are not empty, and ε for those that are.
    pub fn labels(&mut self, sets: &[CharSet]) -> Result<Vec<LabelId>, Error> {
        sets.iter()
            .map(|set| Ok(self.label(set)?.unwrap_or(LabelId::EPSILON)))
            .collect()
    }

    pub fn add_move(
        &mut self,
        from: StateId,
        label: LabelId,
        target: StateId,
    ) -> Result<(), Error> {
        self.moves.push((from, Move { label, target }));
        // Finishing holds a second copy.
        self.budget.keep::<(StateId, Move, Move)>(1)
    }

    pub fn add_epsilon(&mut self, from: StateId, to: StateId) -> Result<(), Error> {
        self.add_move(from, LabelId::EPSILON, to)
    }

    pub fn add_on(&mut self, from: StateId, set: &CharSet, to: StateId) -> Result<(), Error> {
        self.label(set)?
            .map_or(Ok(()), |label| self.add_move(from, label, to))
    }

    /// Adds moves that may repeat their targets many times, and keeps only the merged ones.
    pub fn add_row(&mut self, from: StateId, row: &mut Vec<Move>) -> Result<(), Error> {
        self.merge(row)?;
        row.drain(..)
            .try_for_each(|m| self.add_move(from, m.label, m.target))
    }

    /// Orders one state's moves, and joins the labels of those that share a target.
    fn merge(&mut self, row: &mut Vec<Move>) -> Result<(), Error> {
        let key = |m: &Move| (!m.is_epsilon(), m.target);
        self.budget.work(4 * row.len())?;
        row.sort_unstable_by_key(|m| (key(m), m.label));
        row.dedup();
        for parallel in row
            .chunk_by_mut(|a, b| key(a) == key(b))
            .filter(|run| run.len() > 1)
        {
            parallel[0].label = self.union(parallel.iter().map(|m| m.label).collect())?;
        }
        row.dedup_by_key(|m| key(m));
        Ok(())
    }

    fn union(&mut self, parts: Vec<LabelId>) -> Result<LabelId, Error> {
        if let Some(&label) = self.unions.get(&parts) {
            return Ok(label);
        }
        let set = CharSet::union_of(parts.iter().map(|part| &self.labels[part.index()]));
        let label = self.label(&set)?.expect("labels are not empty");
        self.budget.keep::<LabelId>(parts.len() + 8)?;
        self.unions.insert(parts, label);
        Ok(label)
    }

    /// Copies the states and moves of `nfa`, with no state starting or accepting.
    pub fn embed(&mut self, nfa: &Nfa) -> Result<Embedded, Error> {
        let offset = self.accepting.len();
        let shift = |state: StateId| StateId::new(offset + state.index());
        for _ in nfa.states() {
            self.add_state(false)?;
        }
        let labels = self.labels(&nfa.labels)?;
        for (source, m) in nfa.all_moves() {
            self.add_move(shift(source), labels[m.label.index()], shift(m.target))?;
        }
        Ok(Embedded {
            starts: nfa.starts.iter().copied().map(shift).collect(),
            accepting: nfa.accepting_states().map(shift).collect(),
        })
    }

    /// Every character that some label holds.
    pub fn used_characters(&self) -> CharSet {
        CharSet::union_of(&self.labels)
    }

    pub fn finish(mut self, alphabet: CharSet, names: Names) -> Result<Nfa, Error> {
        let pending = std::mem::take(&mut self.moves);
        let by_source = pending.iter().map(|&(source, m)| (source.index(), m));
        let rows = Lists::grouped(self.accepting.len(), by_source);
        drop(pending);
        let mut moves = Lists::new();
        for state in 0..rows.len() {
            let mut row = rows[state].to_vec();
            self.merge(&mut row)?;
            moves.push(&row);
        }
        self.starts.sort_unstable();
        self.starts.dedup();
        let Draft {
            labels,
            starts,
            accepting,
            budget,
            ..
        } = self;
        Ok(Nfa {
            alphabet,
            labels,
            moves,
            starts,
            accepting,
            names,
            limits: budget.limits,
        })
    }
}

/// Where the start and accepting states of a copied automaton went.
pub(crate) struct Embedded {
    pub starts: Vec<StateId>,
    pub accepting: Vec<StateId>,
}

/// Numbers the states of a construction as it finds them, and hands each out once to be explored.
pub(crate) struct Discovery<K> {
    pub keys: Vec<K>,
    ids: HashMap<K, StateId>,
    explored: usize,
}

impl<K: Copy + Eq + Hash> Discovery<K> {
    pub fn new() -> Discovery<K> {
        Discovery {
            keys: Vec::new(),
            ids: HashMap::default(),
            explored: 0,
        }
    }

    pub fn id(&mut self, key: K, budget: &mut Budget) -> Result<StateId, Error> {
        if let Some(&id) = self.ids.get(&key) {
            return Ok(id);
        }
        budget.keep::<(K, K, StateId)>(1)?;
        let id = StateId::new(self.keys.len());
        self.ids.insert(key, id);
        self.keys.push(key);
        Ok(id)
    }

    /// The earliest state not yet explored, which makes the numbering breadth-first.
    pub fn next_unexplored(&mut self) -> Option<K> {
        let key = *self.keys.get(self.explored)?;
        self.explored += 1;
        Some(key)
    }
}
