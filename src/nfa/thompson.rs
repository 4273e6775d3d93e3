//! Thompson's construction: one fragment for each node of the syntax tree.
//!
//! A fragment is built after the state that follows it, so only a loop needs patching. A split lists
//! its targets by priority, so a depth-first ε-closure visits threads in the order that
//! leftmost-first matching needs.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use regex_syntax::utf8::{Utf8Sequence, Utf8Sequences};

use super::condition::nearest_member;
use super::{Condition, ConditionId, Contexts, Direction, LabelId, Nfa, State, StateId};
use crate::alphabet::{Alphabet, Symbol, Unit};
use crate::syntax::{Assertion, Graph, Node, PatternId, Repeat, Set, SetId, Side, Syntax, Test};

pub(super) struct Builder<'a> {
    pub syntax: &'a Syntax,
    alphabet: &'a Alphabet,
    pub direction: Direction,
    states: Vec<State>,
    pub labels: Vec<FixedBitSet>,
    set_labels: HashMap<SetId, LabelId>,
    byte_labels: HashMap<(u8, u8), LabelId>,
    conditions: Vec<Condition>,
    condition_ids: HashMap<(u32, bool, bool), ConditionId>,
}

impl<'a> Builder<'a> {
    pub fn new(syntax: &'a Syntax, alphabet: &'a Alphabet, direction: Direction) -> Builder<'a> {
        Builder {
            syntax,
            alphabet,
            direction,
            states: Vec::with_capacity(64),
            labels: Vec::new(),
            set_labels: HashMap::default(),
            byte_labels: HashMap::default(),
            conditions: Vec::new(),
            condition_ids: HashMap::default(),
        }
    }

    pub fn build(mut self, roots: impl IntoIterator<Item = &'a Node>) -> Nfa {
        let numbered = roots.into_iter().zip((0..).map(PatternId));
        let branches = numbered
            .map(|(root, id)| (root, self.push(State::Accept(id))))
            .collect();
        let start = self.union(branches);
        self.states.shrink_to_fit();
        Nfa {
            states: self.states,
            start,
            direction: self.direction,
            labels: self.labels,
            contexts: Contexts::new(&self.conditions, self.alphabet, self.direction),
            conditions: self.conditions,
        }
    }

    pub fn push(&mut self, state: State) -> StateId {
        self.states.push(state);
        StateId(self.states.len() as u32 - 1)
    }

    pub fn set_state(&mut self, id: StateId, state: State) {
        self.states[id.index()] = state;
    }

    /// The start of a fragment that matches `node` and goes on to `next`.
    pub fn fragment(&mut self, node: &'a Node, next: StateId) -> StateId {
        match node {
            Node::Empty => next,
            Node::Literal(bytes) => self.literal(bytes, next),
            Node::Set(id) => self.set(*id, next),
            Node::Assert(assertion) => {
                let condition = self.condition(*assertion);
                self.push(State::Assert(condition, next))
            }
            Node::Group(_, body) if self.direction == Direction::Backward => {
                self.fragment(body, next)
            }
            Node::Group(group, body) => {
                let close = self.push(State::Mark(2 * group + 1, next));
                let body = self.fragment(body, close);
                self.push(State::Mark(2 * group, body))
            }
            Node::Concat(nodes) => self.concatenation(nodes, next),
            Node::Alternate(nodes) => self.union(nodes.iter().map(|node| (node, next)).collect()),
            Node::Repeat(repeat) => self.repetition(repeat, next),
            Node::Irregular(_) => unreachable!("an automaton is built from a regular tree"),
            Node::Graph(graph) => self.graph(graph, next),
        }
    }

    pub fn concatenation(&mut self, nodes: &'a [Node], mut next: StateId) -> StateId {
        for index in 0..nodes.len() {
            let node = match self.direction {
                Direction::Forward => &nodes[nodes.len() - 1 - index],
                Direction::Backward => &nodes[index],
            };
            next = self.fragment(node, next);
        }
        next
    }

    /// A state with ε-moves to all `targets`, in order of priority.
    pub fn fan_out(&mut self, targets: &[StateId]) -> StateId {
        let Some((&last, others)) = targets.split_last() else {
            return self.push(State::Fail);
        };
        others
            .iter()
            .rfold(last, |rest, &first| self.push(State::Split(first, rest)))
    }

    fn repetition(&mut self, repeat: &'a Repeat, exit: StateId) -> StateId {
        let choice = |again| {
            if repeat.greedy {
                State::Split(again, exit)
            } else {
                State::Split(exit, again)
            }
        };
        let mut copies = repeat.min;
        let mut start = exit;
        if let Some(max) = repeat.max {
            for _ in repeat.min..max {
                let body = self.fragment(&repeat.body, start);
                start = self.push(choice(body));
            }
        } else {
            let back = self.push(State::Fail);
            let body = self.fragment(&repeat.body, back);
            self.set_state(back, choice(body));
            start = match repeat.min {
                0 if repeat.body.lengths(self.syntax).min > 0 => back,
                // An empty pass through the body would find the loop's split visited and lose its
                // priority, so such a star is `(x+)?`.
                0 => self.push(choice(body)),
                _ => body,
            };
            copies = copies.saturating_sub(1);
        }
        for _ in 0..copies {
            start = self.fragment(&repeat.body, start);
        }
        start
    }

    /// Splits off the symbol at the front (ahead) or back (behind) of a literal.
    pub fn peel<'b>(&self, bytes: &'b [u8], side: Side) -> (Symbol, &'b [u8]) {
        let (member, width) = nearest_member(bytes, side, self.alphabet.unit());
        let rest = match side {
            Side::Ahead => &bytes[width..],
            Side::Behind => &bytes[..bytes.len() - width],
        };
        (self.alphabet.symbol(member), rest)
    }

    pub fn literal(&mut self, mut bytes: &[u8], mut next: StateId) -> StateId {
        let read_last = match self.direction {
            Direction::Forward => Side::Behind,
            Direction::Backward => Side::Ahead,
        };
        while !bytes.is_empty() {
            let symbol;
            (symbol, bytes) = self.peel(bytes, read_last);
            next = self.push(State::Step(symbol, next));
        }
        next
    }

    /// The label of a set, if each of its members is one symbol long.
    pub fn label(&mut self, id: SetId) -> Option<LabelId> {
        let set = self.syntax.set(id);
        if self.alphabet.unit() == Unit::Byte && set.is_wide() {
            return None;
        }
        Some(*self.set_labels.entry(id).or_insert_with(|| {
            self.labels.push(self.alphabet.symbols_in(set.ranges()));
            LabelId(self.labels.len() as u32 - 1)
        }))
    }

    pub fn symbol_count(&self) -> usize {
        self.alphabet.len()
    }

    fn set(&mut self, id: SetId, next: StateId) -> StateId {
        if let Some(label) = self.label(id) {
            return self.push(State::StepAny(label, next));
        }
        let Set::Chars(class) = self.syntax.set(id) else {
            unreachable!("a set of bytes has a label")
        };
        let mut sequences: Vec<Utf8Sequence> = class
            .iter()
            .flat_map(|range| Utf8Sequences::new(range.start(), range.end()))
            .collect();
        if self.direction == Direction::Backward {
            sequences.iter_mut().for_each(Utf8Sequence::reverse);
            crate::sort::by(&mut sequences, |a, b| a.as_slice().cmp(b.as_slice()));
        }
        self.spell(&sequences, 0, next, &mut HashMap::default())
    }

    /// Spells out UTF-8 sequences that agree before `depth`, sharing their beginnings and endings.
    fn spell(
        &mut self,
        sequences: &[Utf8Sequence],
        depth: usize,
        next: StateId,
        shared: &mut HashMap<State, StateId>,
    ) -> StateId {
        let mut targets = Vec::new();
        for group in sequences.chunk_by(|a, b| a.as_slice().get(depth) == b.as_slice().get(depth)) {
            let Some(range) = group[0].as_slice().get(depth) else {
                targets.push(next);
                continue;
            };
            let label = *self
                .byte_labels
                .entry((range.start, range.end))
                .or_insert_with(|| {
                    self.labels.push(
                        self.alphabet
                            .symbols_in([(range.start.into(), range.end.into())]),
                    );
                    LabelId(self.labels.len() as u32 - 1)
                });
            let step = State::StepAny(label, self.spell(group, depth + 1, next, shared));
            targets.push(*shared.entry(step).or_insert_with(|| self.push(step)));
        }
        self.fan_out(&targets)
    }

    pub fn condition(&mut self, assertion: Assertion) -> ConditionId {
        let key = match assertion.test {
            Test::Look(look) => (look.as_repr(), false, assertion.negated),
            Test::Around(id) => (id.0, true, assertion.negated),
        };
        *self.condition_ids.entry(key).or_insert_with(|| {
            self.conditions
                .push(Condition::new(assertion, self.syntax, self.alphabet));
            ConditionId(self.conditions.len() as u32 - 1)
        })
    }

    fn graph(&mut self, graph: &Graph, next: StateId) -> StateId {
        let hubs: Vec<StateId> = (0..graph.states).map(|_| self.push(State::Fail)).collect();
        let mut moves = vec![Vec::new(); hubs.len()];
        let forward = self.direction == Direction::Forward;
        for &(from, set, to) in &graph.edges {
            let (from, to) = if forward { (from, to) } else { (to, from) };
            let target = hubs[to as usize];
            moves[from as usize].push(set.map_or(target, |set| self.set(set, target)));
        }
        let (starts, accepts) = if forward {
            (&graph.starts, &graph.accepts)
        } else {
            (&graph.accepts, &graph.starts)
        };
        for &state in accepts {
            moves[state as usize].push(next);
        }
        for (&hub, targets) in hubs.iter().zip(&moves) {
            let target = self.fan_out(targets);
            self.set_state(hub, State::Split(target, target));
        }
        let starts: Vec<StateId> = starts.iter().map(|&state| hubs[state as usize]).collect();
        self.fan_out(&starts)
    }
}
