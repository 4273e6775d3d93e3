//! Listing the accepted words by length, without determinising.
//!
//! Layer k holds the states that accept some word of exactly k characters. A depth-first walk
//! that keeps within the layers never meets a dead end, so every word comes promptly.

use std::iter::FusedIterator;
use std::ops::RangeInclusive;

use fixedbitset::FixedBitSet;

use crate::automata::model::limits::Budget;
use crate::automata::model::lists::Lists;
use crate::automata::model::nfa::Move;
use crate::automata::model::run::Closer;
use crate::automata::{CharSet, Error, Nfa, StateId};

/// The order of characters: by code point, but with control characters last.
const ORDER: [RangeInclusive<char>; 4] = [
    ' '..='~',
    '\u{A0}'..=char::MAX,
    '\0'..='\x1F',
    '\x7F'..='\u{9F}',
];

/// The first member of `set` that comes after `last` in [`ORDER`].
fn next_member(set: &CharSet, last: Option<char>) -> Option<char> {
    let mut ranges = ORDER.into_iter();
    if let Some(last) = last {
        let end = *ranges.find(|range| range.contains(&last))?.end();
        if let Some(next) = (last..=end)
            .nth(1)
            .and_then(|from| set.first_in(from..=end))
        {
            return Some(next);
        }
    }
    ranges.find_map(|range| set.first_in(range))
}

/// One position of the word in hand.
struct Prefix {
    /// Where the characters before it lead.
    states: Vec<StateId>,
    /// The characters here that can still be completed to a word of the right length.
    choices: CharSet,
    chosen: Option<char>,
}

/// The iterator that [`Nfa::words`] returns. It ends after an error.
pub struct Words<'a> {
    nfa: &'a Nfa,
    closer: Closer<'a>,
    reversed: Lists<Move>,
    reachable: FixedBitSet,
    /// Each in order. Words of as many characters as the last layer's number are being listed.
    layers: Lists<StateId>,
    layer_budget: Budget,
    positions: Vec<Prefix>,
    lengths: RangeInclusive<usize>,
    finished: bool,
}

impl Nfa {
    /// The accepted words, shortest first. Words of one length come in the order of their code
    /// points, except that control characters come last.
    ///
    /// ```
    /// let nfa = kleene::automata::Nfa::from_pattern("a*b")?;
    /// let words: Result<Vec<String>, _> = nfa.words().take(3).collect();
    /// assert_eq!(words?, ["b", "ab", "aab"]);
    /// # Ok::<(), kleene::automata::Error>(())
    /// ```
    pub fn words(&self) -> Words<'_> {
        self.words_within(0..=usize::MAX)
    }

    /// The accepted words of exactly `length` characters, in the order of [`words`](Nfa::words).
    pub fn words_of_length(&self, length: usize) -> Words<'_> {
        self.words_within(length..=length)
    }

    fn words_within(&self, lengths: RangeInclusive<usize>) -> Words<'_> {
        Words {
            nfa: self,
            closer: Closer::new(self),
            reversed: self.reversed_moves(),
            reachable: self.reachable(),
            layers: Lists::new(),
            layer_budget: Budget::new(&self.limits),
            positions: Vec::new(),
            lengths,
            finished: false,
        }
    }
}

impl Words<'_> {
    fn advance(&mut self) -> Result<Option<String>, Error> {
        let mut budget = Budget::new(&self.nfa.limits);
        loop {
            let Some(position) = self.positions.last_mut() else {
                let length = self.layers.len();
                if length > *self.lengths.end() || !self.add_layer()? {
                    return Ok(None);
                }
                let can_start = self.nfa.starts.iter().any(|&start| self.fits(start, 0));
                if !can_start || length < *self.lengths.start() {
                    continue;
                } else if length == 0 {
                    return Ok(Some(String::new()));
                }
                self.enter(self.nfa.starts.clone(), &mut budget)?;
                continue;
            };
            position.chosen = next_member(&position.choices, position.chosen);
            let Some(c) = position.chosen else {
                self.positions.pop();
                continue;
            };
            let targets = self.nfa.targets(&position.states, c).collect();
            if self.positions.len() + 1 == self.layers.len() {
                return Ok(Some(
                    self.positions.iter().filter_map(|p| p.chosen).collect(),
                ));
            }
            self.enter(targets, &mut budget)?;
        }
    }

    /// Whether `state`, after `read` characters, can accept a word of the current length.
    fn fits(&self, state: StateId, read: usize) -> bool {
        self.layers[self.layers.len() - 1 - read]
            .binary_search(&state)
            .is_ok()
    }

    fn enter(&mut self, mut states: Vec<StateId>, budget: &mut Budget) -> Result<(), Error> {
        let read = self.positions.len();
        budget.work(self.closer.close(&mut states))?;
        states.retain(|&state| self.fits(state, read));
        let moves = states.iter().flat_map(|&state| self.nfa.moves_from(state));
        let mut labels: Vec<_> = moves
            .filter(|m| self.fits(m.target, read + 1))
            .map(|m| m.label)
            .collect();
        labels.sort_unstable();
        labels.dedup();
        let choices = match labels[..] {
            [label] => self.nfa.label(label).clone(),
            _ => {
                let union = CharSet::union_of(labels.iter().map(|&label| self.nfa.label(label)));
                budget.keep::<u32>(union.bounds().len())?;
                union
            }
        };
        budget.keep::<StateId>(states.capacity())?;
        self.positions.push(Prefix {
            states,
            choices,
            chosen: None,
        });
        Ok(())
    }

    /// Moves on to the next length, unless no word is that long or longer.
    fn add_layer(&mut self) -> Result<bool, Error> {
        let mut pending: Vec<StateId> = match self.layers.len() {
            0 => self.nfa.accepting_states().collect(),
            count => {
                let moves = self.layers[count - 1]
                    .iter()
                    .flat_map(|s| &self.reversed[s.index()]);
                moves
                    .filter(|m| !m.is_epsilon())
                    .map(|m| m.target)
                    .collect()
            }
        };
        // Taking a state out of `reachable` marks it as seen, until the layer is whole.
        let mut layer = Vec::new();
        while let Some(state) = pending.pop() {
            if self.reachable.contains(state.index()) {
                self.reachable.remove(state.index());
                layer.push(state);
                let moves = &self.reversed[state.index()];
                self.layer_budget.work(moves.len())?;
                pending.extend(moves.iter().filter(|m| m.is_epsilon()).map(|m| m.target));
            }
        }
        self.reachable
            .extend(layer.iter().map(|state| state.index()));
        layer.sort_unstable();
        self.layer_budget.keep::<StateId>(layer.len() + 2)?;
        self.layers.push(&layer);
        Ok(!layer.is_empty())
    }
}

impl Iterator for Words<'_> {
    type Item = Result<String, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.finished {
            return None;
        }
        let next = self.advance().transpose();
        self.finished = !matches!(next, Some(Ok(_)));
        next
    }
}

impl FusedIterator for Words<'_> {}

impl std::fmt::Debug for Words<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Words").finish_non_exhaustive()
    }
}
