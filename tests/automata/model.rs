//! Small random automata, with a meaning worked out by brute force and not by the library.

use std::collections::BTreeSet;

use kleene::automata::{Builder, CharSet, Nfa};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;

const STATES: usize = 5;

/// Laws are checked on every word of up to this length.
pub const LONGEST: usize = 5;

#[derive(Clone, Debug)]
pub struct Model {
    pub alphabet: &'static str,
    starts: BTreeSet<usize>,
    accepting: BTreeSet<usize>,
    /// An empty label is ε.
    moves: Vec<(usize, &'static str, usize)>,
}

pub fn models() -> impl Strategy<Value = Model> {
    let label = prop::sample::select(vec!["", "a", "a", "b", "b", "c", "ab", "bc", "abc"]);
    let states = |count| btree_set(0..STATES, count);
    let moves = vec((0..STATES, label, 0..STATES), 0..14);
    (
        prop::sample::select(vec!["ab", "abc"]),
        states(1..3),
        states(0..4),
        moves,
    )
        .prop_map(|(alphabet, starts, accepting, mut moves)| {
            moves.retain(|(_, label, _)| label.chars().all(|c| alphabet.contains(c)));
            Model {
                alphabet,
                starts,
                accepting,
                moves,
            }
        })
}

/// Every word over `alphabet` of up to `longest` characters, shortest first.
pub fn words(alphabet: &str, longest: usize) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut next = 0;
    while words[next].chars().count() < longest {
        let stem = words[next].clone();
        words.extend(alphabet.chars().map(|c| format!("{stem}{c}")));
        next += 1;
    }
    words
}

impl Model {
    pub fn nfa(&self) -> Nfa {
        self.named(&["0", "1", "2", "3", "4"], |c| c.into())
    }

    /// With other names for the states, and a set of characters in place of each letter.
    pub fn named(&self, names: &[impl AsRef<str>], letter: impl Fn(char) -> CharSet) -> Nfa {
        let set = |text: &str| {
            text.chars()
                .fold(CharSet::default(), |set, c| set.union(&letter(c)))
        };
        let name = |state: usize| names[state].as_ref();
        let mut builder = Builder::new();
        builder.alphabet(set(self.alphabet));
        for state in 0..STATES {
            builder.state(name(state));
            if self.starts.contains(&state) {
                builder.start(name(state));
            }
            if self.accepting.contains(&state) {
                builder.accept(name(state));
            }
        }
        for &(from, label, to) in &self.moves {
            match label {
                "" => builder.epsilon(name(from), name(to)),
                _ => builder.on(name(from), set(label), name(to)),
            };
        }
        builder.build().unwrap()
    }

    /// The states that some run on `word` ends in.
    pub fn after(&self, word: &str) -> BTreeSet<usize> {
        let mut seen = BTreeSet::new();
        let mut pending: Vec<_> = self.starts.iter().map(|&state| (state, word)).collect();
        while let Some((state, rest)) = pending.pop() {
            if seen.insert((state, rest)) {
                for &(_, label, to) in self.moves.iter().filter(|m| m.0 == state) {
                    let next = if label.is_empty() {
                        Some(rest)
                    } else {
                        rest.strip_prefix(|c| label.contains(c))
                    };
                    pending.extend(next.map(|rest| (to, rest)));
                }
            }
        }
        seen.into_iter()
            .filter(|(_, rest)| rest.is_empty())
            .map(|(state, _)| state)
            .collect()
    }

    pub fn accepts(&self, word: &str) -> bool {
        !self.after(word).is_disjoint(&self.accepting)
    }

    /// By the pumping lemma, an infinite language has a word whose length is in this range.
    pub fn is_finite(&self) -> bool {
        let erased = self
            .moves
            .iter()
            .map(|&(from, label, to)| (from, &"a"[..label.len().min(1)], to));
        let unary = Model {
            moves: erased.collect(),
            ..self.clone()
        };
        !(STATES..2 * STATES).any(|length| unary.accepts(&"a".repeat(length)))
    }
}
