//! What follows from reachability alone: trimming, emptiness and finiteness.
//!
//! A state is useful if a start reaches it and it reaches acceptance. The language is empty if no
//! state is useful, and infinite if a cycle of useful states reads a character. Each takes linear
//! time on any NFA.

use fixedbitset::FixedBitSet;

use super::draft::Draft;
use super::lists::Lists;
use super::nfa::Move;
use super::state::Names;
use crate::automata::{Error, Nfa, StateId};

/// Marks and returns the unmarked states that `moves` lead to from `seeds`, seeds included.
pub(crate) fn flood<M: Copy>(
    moves: &Lists<M>,
    far_end: impl Fn(M) -> StateId,
    seeds: impl IntoIterator<Item = StateId>,
    marked: &mut FixedBitSet,
) -> Vec<StateId> {
    let mut found: Vec<_> = seeds
        .into_iter()
        .filter(|s| !marked.put(s.index()))
        .collect();
    let mut explored = 0;
    while let Some(&state) = found.get(explored) {
        explored += 1;
        let targets = moves[state.index()].iter().map(|&m| far_end(m));
        found.extend(targets.filter(|target| !marked.put(target.index())));
    }
    found
}

fn reached(moves: &Lists<Move>, seeds: impl IntoIterator<Item = StateId>) -> FixedBitSet {
    let mut marked = FixedBitSet::with_capacity(moves.len());
    flood(moves, |m| m.target, seeds, &mut marked);
    marked
}

impl Nfa {
    /// Whether no word is accepted.
    pub fn is_empty(&self) -> bool {
        self.reachable().is_disjoint(&self.accepting)
    }

    /// Whether only finitely many words are accepted.
    pub fn is_finite(&self) -> bool {
        // Kosaraju's algorithm finds the cycles. One that reads a character can be pumped.
        let useful = self.useful();
        let mut marked = useful.clone();
        marked.toggle_range(..);
        let reversed = self.reversed_moves();
        let mut component = vec![None; self.state_count()];
        for root in self.finishing_order().into_iter().rev() {
            for state in flood(&reversed, |m| m.target, [root], &mut marked) {
                component[state.index()] = Some(root);
            }
        }
        !self.all_moves().any(|(source, m)| {
            !m.is_epsilon()
                && useful.contains(source.index())
                && component[source.index()] == component[m.target.index()]
        })
    }

    /// Drops the states that no accepting run uses. If that is all of them, one start remains.
    pub fn trim(&self) -> Result<Nfa, Error> {
        let useful = self.useful();
        let mut kept: Vec<StateId> = useful.ones().map(StateId::new).collect();
        if kept.is_empty() {
            kept.extend(self.starts.first());
        }
        let mut draft = Draft::new(&self.limits);
        let mut renamed = vec![None; self.state_count()];
        for &state in &kept {
            renamed[state.index()] = Some(draft.add_state(self.is_accepting(state))?);
        }
        let labels = draft.labels(&self.labels)?;
        for (source, m) in self
            .all_moves()
            .filter(|(_, m)| useful.contains(m.target.index()))
        {
            if let (Some(from), Some(to)) = (renamed[source.index()], renamed[m.target.index()]) {
                draft.add_move(from, labels[m.label.index()], to)?;
            }
        }
        draft.starts = self
            .starts
            .iter()
            .filter_map(|start| renamed[start.index()])
            .collect();
        let names = Names::listing(
            kept.iter().map(|&state| self.name(state)),
            &mut draft.budget,
        )?;
        draft.finish(self.alphabet.clone(), names)
    }

    pub(crate) fn reachable(&self) -> FixedBitSet {
        reached(&self.moves, self.starts.iter().copied())
    }

    /// The states that some accepting run uses.
    pub(crate) fn useful(&self) -> FixedBitSet {
        &self.reachable() & &reached(&self.reversed_moves(), self.accepting_states())
    }

    /// The reachable states, in the order in which a depth-first search leaves them.
    fn finishing_order(&self) -> Vec<StateId> {
        let mut entered = FixedBitSet::with_capacity(self.state_count());
        let mut order = Vec::new();
        let mut stack = Vec::new();
        for &start in &self.starts {
            if !entered.put(start.index()) {
                stack.push((start, self.moves_from(start).iter()));
            }
            while let Some((state, moves)) = stack.last_mut() {
                if let Some(m) = moves.find(|m| !entered.put(m.target.index())) {
                    stack.push((m.target, self.moves_from(m.target).iter()));
                } else {
                    order.push(*state);
                    stack.pop();
                }
            }
        }
        order
    }
}
