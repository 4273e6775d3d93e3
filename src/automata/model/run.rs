//! Running an NFA on a word, by keeping the set of states that it could be in.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;

use super::limits::Budget;
use crate::automata::{Error, Nfa, StateId};

/// Scratch space for ε-closures in one automaton.
pub(crate) struct Closer<'a> {
    nfa: &'a Nfa,
    /// All clear between calls.
    seen: FixedBitSet,
}

impl<'a> Closer<'a> {
    pub fn new(nfa: &'a Nfa) -> Closer<'a> {
        Closer {
            nfa,
            seen: FixedBitSet::with_capacity(nfa.state_count()),
        }
    }

    /// Replaces `states` with their ε-closure, in order, and returns the steps that took.
    pub fn close(&mut self, states: &mut Vec<StateId>) -> usize {
        let mut steps = states.len();
        states.retain(|state| !self.seen.put(state.index()));
        let mut explored = 0;
        while let Some(&state) = states.get(explored) {
            explored += 1;
            for m in self
                .nfa
                .moves_from(state)
                .iter()
                .take_while(|m| m.is_epsilon())
            {
                steps += 1;
                if !self.seen.put(m.target.index()) {
                    states.push(m.target);
                }
            }
        }
        states
            .iter()
            .for_each(|state| self.seen.remove(state.index()));
        states.sort_unstable();
        steps + 2 * states.len()
    }

    fn closed(&mut self, mut states: Vec<StateId>) -> Vec<StateId> {
        self.close(&mut states);
        states
    }
}

/// A moment in a run: the state, and the part of the word that is still to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Configuration<'w> {
    /// The state that the automaton is in.
    pub state: StateId,
    /// The unread end of the word.
    pub rest: &'w str,
}

impl Nfa {
    /// The states that ε-moves alone lead to from `states`, themselves included, in order.
    pub fn closure(&self, states: &[StateId]) -> Vec<StateId> {
        Closer::new(self).closed(states.to_vec())
    }

    /// The extended transition function: where `word` can lead from `states`, in order.
    pub fn after(&self, states: &[StateId], word: &str) -> Vec<StateId> {
        let mut closer = Closer::new(self);
        let mut states = closer.closed(states.to_vec());
        for c in word.chars() {
            if states.is_empty() {
                break;
            }
            states = closer.closed(self.targets(&states, c).collect());
        }
        states
    }

    /// Whether the automaton accepts `word`.
    pub fn accepts(&self, word: &str) -> bool {
        self.any_accepting(&self.after(&self.starts, word))
    }

    /// The set of states at the start, and then after each character of `word`.
    ///
    /// ```
    /// let nfa: kleene::automata::Nfa = "start: p\naccept: q\np a -> p q".parse()?;
    /// let sets: Vec<String> = nfa.trace("ab").map(|set| nfa.set_name(&set)).collect();
    /// assert_eq!(sets, ["{p}", "{p,q}", "{}"]);
    /// # Ok::<(), kleene::automata::Error>(())
    /// ```
    pub fn trace(&self, word: &str) -> impl Iterator<Item = Vec<StateId>> {
        let mut closer = Closer::new(self);
        let mut chars = word.chars();
        std::iter::successors(Some(closer.closed(self.starts.clone())), move |states| {
            Some(closer.closed(self.targets(states, chars.next()?).collect()))
        })
    }

    /// An accepting run on `word` with the fewest moves, if the word is accepted.
    pub fn accepting_run<'w>(
        &self,
        word: &'w str,
    ) -> Result<Option<Vec<Configuration<'w>>>, Error> {
        let mut budget = Budget::new(&self.limits);
        // A breadth-first search over pairs of a state and a number of bytes read.
        let mut queue: Vec<_> = self.starts.iter().map(|&state| (state, 0)).collect();
        let mut parents: HashMap<_, _> = queue.iter().map(|&node| (node, None)).collect();
        let mut explored = 0;
        while let Some(&node @ (state, read)) = queue.get(explored) {
            explored += 1;
            let next = word[read..].chars().next();
            if next.is_none() && self.is_accepting(state) {
                let mut run: Vec<_> = std::iter::successors(Some(node), |node| parents[node])
                    .map(|(state, read)| Configuration {
                        state,
                        rest: &word[read..],
                    })
                    .collect();
                run.reverse();
                return Ok(Some(run));
            }
            budget.keep::<[(StateId, usize); 4]>(1)?;
            budget.work(self.moves_from(state).len())?;
            for m in self.moves_from(state) {
                let child = match next {
                    _ if m.is_epsilon() => (m.target, read),
                    Some(c) if self.label(m.label).contains(c) => (m.target, read + c.len_utf8()),
                    _ => continue,
                };
                parents.entry(child).or_insert_with(|| {
                    queue.push(child);
                    Some(node)
                });
            }
        }
        Ok(None)
    }

    /// Where one move on `c` leads from `states`, with repeats.
    pub(crate) fn targets(&self, states: &[StateId], c: char) -> impl Iterator<Item = StateId> {
        let moves = states.iter().flat_map(|&state| self.moves_from(state));
        moves
            .filter(move |m| self.label(m.label).contains(c))
            .map(|m| m.target)
    }
}
