//! Automaton to pattern, by state elimination.
//!
//! Edges carry expressions. Removing a state gives each path through it an edge of its own,
//! until one edge joins a new entry to a new exit. The state whose removal adds the least text
//! goes first (the weight of Delgado and Morais).
//!
//! How readable the result is depends most on the automaton, so several equal ones are tried.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::expression::{Expr, Expressions};
use crate::automata::model::limits::Budget;
use crate::automata::{Error, Nfa, StateId};

/// A pattern that matches nothing.
const NOTHING: &str = r"[^\s\S]";

/// An automaton with expressions on its edges. Its last two states are the entry and the exit.
pub(crate) struct Elimination {
    pub expressions: Expressions,
    outgoing: Vec<BTreeMap<usize, Expr>>,
    incoming: Vec<BTreeSet<usize>>,
    /// For each state, the sizes of its edges in and out, loops aside.
    sizes: Vec<(usize, usize)>,
    queue: BinaryHeap<Reverse<((usize, usize), usize)>>,
}

/// The removal of one state.
pub(crate) struct Round {
    pub removed: StateId,
    /// The edges that changed, by the indices of their ends.
    pub edges: Vec<(usize, Expr, usize)>,
}

impl Elimination {
    pub fn new(nfa: &Nfa) -> Result<Elimination, Error> {
        let (entry, exit) = (nfa.state_count(), nfa.state_count() + 1);
        let mut graph = Elimination {
            expressions: Expressions::new(Budget::new(&nfa.limits)),
            outgoing: vec![BTreeMap::new(); exit + 1],
            incoming: vec![BTreeSet::new(); exit + 1],
            sizes: vec![(0, 0); exit + 1],
            queue: BinaryHeap::new(),
        };
        let useful = nfa.useful();
        let mut labels = vec![Expr::EPSILON];
        for set in &nfa.labels[1..] {
            labels.push(graph.expressions.set(set)?);
        }
        for state in useful.ones().map(StateId::new) {
            graph.expressions.budget.keep::<[usize; 32]>(1)?;
            if nfa.starts.binary_search(&state).is_ok() {
                graph.add(entry, Expr::EPSILON, state.index())?;
            }
            for m in nfa
                .moves_from(state)
                .iter()
                .filter(|m| useful.contains(m.target.index()))
            {
                graph.add(state.index(), labels[m.label.index()], m.target.index())?;
            }
            if nfa.is_accepting(state) {
                graph.add(state.index(), Expr::EPSILON, exit)?;
            }
        }
        useful.ones().for_each(|state| graph.enqueue(state));
        Ok(graph)
    }

    /// Adds an edge, as an alternative to the one already there.
    fn add(&mut self, from: usize, expr: Expr, to: usize) -> Result<Expr, Error> {
        let expr = match self.take(from, to) {
            Some(old) => self.expressions.alternate(old, expr)?,
            None => {
                self.expressions.budget.keep::<[usize; 6]>(1)?;
                expr
            }
        };
        self.expressions.budget.work(64)?;
        self.outgoing[from].insert(to, expr);
        self.incoming[to].insert(from);
        if from != to {
            self.sizes[to].0 += self.expressions.size(expr);
            self.sizes[from].1 += self.expressions.size(expr);
        }
        Ok(expr)
    }

    fn take(&mut self, from: usize, to: usize) -> Option<Expr> {
        let expr = self.outgoing[from].remove(&to)?;
        self.incoming[to].remove(&from);
        if from != to {
            self.sizes[to].0 -= self.expressions.size(expr);
            self.sizes[from].1 -= self.expressions.size(expr);
        }
        Some(expr)
    }

    /// The text that removing `state` would add, and then the text that it would move. The second
    /// makes a long chain fold up evenly. There is none for a state that is gone, or must stay.
    fn weight(&self, state: usize) -> Option<(usize, usize)> {
        let own = self.outgoing[state].get(&state);
        let others = |count: usize| count.checked_sub(1 + usize::from(own.is_some()));
        let (ins, outs) = (
            others(self.incoming[state].len())?,
            others(self.outgoing[state].len())?,
        );
        let (in_size, out_size) = self.sizes[state];
        // An edge counts for one more than its text, so that ε-edges do not multiply for free.
        let copies = [
            (in_size + ins + 1, outs),
            (out_size + outs + 1, ins),
            (
                own.map_or(0, |&own| self.expressions.size(own)),
                ins * outs + ins + outs,
            ),
        ];
        let added = copies.iter().fold(0_usize, |sum, (size, n)| {
            sum.saturating_add(size.saturating_mul(*n))
        });
        Some((added, in_size + out_size))
    }

    fn enqueue(&mut self, state: usize) {
        self.queue
            .extend(self.weight(state).map(|weight| Reverse((weight, state))));
    }

    /// Removes the lightest state, unless none is left.
    pub fn round(&mut self) -> Result<Option<Round>, Error> {
        let state = loop {
            let Some(Reverse((weight, state))) = self.queue.pop() else {
                return Ok(None);
            };
            if self.weight(state) == Some(weight) {
                break state;
            }
        };
        let own = self.take(state, state).unwrap_or(Expr::EPSILON);
        let own = self.expressions.star(own)?;
        let sources: Vec<usize> = self.incoming[state].iter().copied().collect();
        let targets: Vec<usize> = self.outgoing[state].keys().copied().collect();
        let ins: Vec<_> = sources
            .iter()
            .filter_map(|&s| Some((s, self.take(s, state)?)))
            .collect();
        let outs: Vec<_> = targets
            .iter()
            .filter_map(|&t| Some((t, self.take(state, t)?)))
            .collect();
        let mut edges = Vec::new();
        for &(from, before) in &ins {
            for &(to, after) in &outs {
                let path = self.expressions.concat(&[before, own, after])?;
                edges.push((from, self.add(from, path, to)?, to));
            }
        }
        sources
            .into_iter()
            .chain(targets)
            .for_each(|neighbour| self.enqueue(neighbour));
        Ok(Some(Round {
            removed: StateId::new(state),
            edges,
        }))
    }

    /// Removes every state, or gives up once an edge is far longer than `to_beat`.
    fn finish(mut self, to_beat: usize) -> Result<Option<String>, Error> {
        let hopeless = to_beat.saturating_mul(4).saturating_add(64);
        while let Some(Round { edges, .. }) = self.round()? {
            if edges
                .iter()
                .any(|&(_, expr, _)| self.expressions.size(expr) > hopeless)
            {
                return Ok(None);
            }
        }
        let exit = self.outgoing.len() - 1;
        let whole = self.take(exit - 1, exit);
        Ok(Some(whole.map_or(NOTHING.into(), |whole| {
            self.expressions.pattern(whole)
        })))
    }
}

impl Nfa {
    /// A pattern that matches, whole, exactly the accepted words.
    ///
    /// It is simplified for reading, though it need not be the shortest there is. The empty word
    /// is written `()`, and the empty language `[^\s\S]`.
    pub fn to_pattern(&self) -> Result<String, Error> {
        Ok(self.best_elimination()?.0)
    }

    /// The shortest pattern found, and the automaton that gave it unless that is this one.
    pub(crate) fn best_elimination(&self) -> Result<(String, Option<Nfa>), Error> {
        // A DFA that is much larger than this automaton will not give a shorter pattern.
        let modest = self.limits.max_states.min(2 * self.state_count() + 256);
        let modest = self.limits.clone().max_states(modest);
        let minimal = |nfa: Nfa| {
            let dfa = nfa.with_limits(modest.clone()).minimize()?;
            dfa.with_limits(self.limits.clone()).to_nfa()
        };
        let forwards = minimal(self.clone());
        let backwards = self
            .reverse()
            .and_then(minimal)
            .and_then(|nfa| nfa.reverse());
        let mut candidates = vec![None];
        candidates.extend(
            [forwards, backwards]
                .into_iter()
                .filter_map(Result::ok)
                .map(Some),
        );
        crate::sort::by_key(&mut candidates, |nfa| {
            nfa.as_ref().unwrap_or(self).state_count()
        });

        let mut best: Option<(String, Option<Nfa>)> = None;
        let mut failure = None;
        for candidate in candidates {
            let to_beat = best
                .as_ref()
                .map_or(usize::MAX, |(pattern, _)| pattern.len());
            let nfa = candidate.as_ref().unwrap_or(self);
            match Elimination::new(nfa).and_then(|graph| graph.finish(to_beat)) {
                // On a tie, the automaton as it was given is the one that its author knows.
                Ok(Some(found)) if (found.len(), candidate.is_some()) < (to_beat, true) => {
                    best = Some((found, candidate));
                }
                Ok(_) => {}
                Err(error) => failure = Some(error),
            }
        }
        best.ok_or_else(|| failure.expect("the first candidate gives a pattern or an error"))
    }
}
