//! An A* search for the best word that reaches a goal: the shortest, and of those the most
//! printable.
//!
//! The estimate is what a state still needs to be accepted in its own automaton. It is exact
//! there and a lower bound in any product, so a search walks straight to a witness that nothing
//! blocks, however large the product is.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Add;

use foldhash::HashMap;

use crate::automata::construct::product::Pair;
use crate::automata::model::limits::Budget;
use crate::automata::model::printable::{blemish, example};
use crate::automata::{Error, Nfa, StateId};

/// What a word costs. Length comes first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cost {
    length: u32,
    blemishes: u32,
}

impl Cost {
    /// The cost of one move, which reads nothing if it is an ε-move.
    fn of(read: Option<char>) -> Cost {
        read.map_or(Cost::default(), |c| Cost {
            length: 1,
            blemishes: blemish(c),
        })
    }
}

impl Add for Cost {
    type Output = Cost;

    fn add(self, other: Cost) -> Cost {
        let blemishes = self.blemishes.saturating_add(other.blemishes);
        Cost {
            length: self.length + other.length,
            blemishes,
        }
    }
}

/// The first move of the best way from a state to acceptance.
#[derive(Clone, Copy)]
struct Way {
    cost: Cost,
    /// The character read and the next state. An accepting state needs no move.
    first: Option<(Option<char>, StateId)>,
}

/// For each state, its best way to acceptance, if it has one.
pub(crate) struct Ways(Vec<Option<Way>>);

impl Ways {
    /// Dijkstra's algorithm, backwards from the accepting states.
    pub fn new(nfa: &Nfa) -> Ways {
        let examples: Vec<_> = nfa
            .labels
            .iter()
            .map(|set| example(set).map(|(_, c)| c))
            .collect();
        let reversed = nfa.reversed_moves();
        let mut ways = vec![None; nfa.state_count()];
        let mut queue: BinaryHeap<_> = nfa
            .accepting_states()
            .map(|state| Reverse((Cost::default(), state, None)))
            .collect();
        while let Some(Reverse((cost, state, first))) = queue.pop() {
            if ways[state.index()].is_some() {
                continue;
            }
            ways[state.index()] = Some(Way { cost, first });
            for m in reversed[state.index()]
                .iter()
                .filter(|m| ways[m.target.index()].is_none())
            {
                let read = examples[m.label.index()];
                queue.push(Reverse((
                    cost + Cost::of(read),
                    m.target,
                    Some((read, state)),
                )));
            }
        }
        Ways(ways)
    }

    pub fn cost(&self, state: StateId) -> Option<Cost> {
        self.0[state.index()].map(|way| way.cost)
    }

    /// The word along the best way from `state`.
    pub fn word(&self, state: StateId) -> String {
        let first = |state: StateId| self.0[state.index()]?.first;
        std::iter::successors(first(state), |&(_, next)| first(next))
            .filter_map(|(c, _)| c)
            .collect()
    }
}

/// One arrival at a node, and so one word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Visit {
    index: u32,
    pub node: Pair,
    cost: Cost,
}

/// The fields are in the order of their weight in choosing what to explore next.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct OpenNode {
    total: Cost,
    remaining: Cost,
    rank: u32,
    visit: Visit,
}

/// The nodes that are still to be explored, best first.
#[derive(Default)]
pub(crate) struct OpenSet {
    queue: BinaryHeap<Reverse<OpenNode>>,
    best: HashMap<Pair, Cost>,
    /// For each visit, the one before it and the character between them.
    trail: Vec<(u32, Option<char>)>,
}

/// In the trail, what a start has in place of an earlier visit.
const ORIGIN: u32 = u32::MAX;

impl OpenSet {
    /// Offers `node`, as a start or as reached by a move from an earlier visit. Among equally
    /// good nodes, the one of lowest `rank` is explored first, and then the earliest.
    pub fn offer(
        &mut self,
        node: Pair,
        via: Option<(Visit, Option<char>)>,
        remaining: Cost,
        rank: usize,
        budget: &mut Budget,
    ) -> Result<(), Error> {
        let cost = via.map_or(Cost::default(), |(visit, read)| visit.cost + Cost::of(read));
        budget.work(16)?;
        if self.best.get(&node).is_some_and(|&best| best <= cost) {
            return Ok(());
        }
        budget.keep::<(OpenNode, Pair)>(1)?;
        self.best.insert(node, cost);
        let visit = Visit {
            index: self.trail.len() as u32,
            node,
            cost,
        };
        self.trail
            .push(via.map_or((ORIGIN, None), |(visit, read)| (visit.index, read)));
        let (total, rank) = (cost + remaining, rank as u32);
        self.queue.push(Reverse(OpenNode {
            total,
            remaining,
            rank,
            visit,
        }));
        Ok(())
    }

    /// The next node to explore, reached by its best word.
    pub fn pop(&mut self) -> Option<Visit> {
        let mut visits = std::iter::from_fn(|| self.queue.pop()).map(|best| best.0.visit);
        visits.find(|visit| self.best[&visit.node] == visit.cost)
    }

    pub fn word(&self, visit: Visit) -> String {
        let step = |index: u32| self.trail.get(index as usize);
        let steps = std::iter::successors(step(visit.index), |&&(before, _)| step(before));
        let backwards: Vec<char> = steps.filter_map(|&(_, read)| read).collect();
        backwards.into_iter().rev().collect()
    }
}
