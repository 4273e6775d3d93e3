//! The union construction, with the common beginnings of many branches shared.
//!
//! A word list becomes a trie, so a closure holds one thread where it would hold thousands. A
//! branch joins an earlier one only past branches that start with other symbols: no text matches
//! both, so priorities are unchanged.

use super::thompson::Builder;
use super::{ConditionId, Direction, LabelId, State, StateId};
use crate::alphabet::Symbol;
use crate::syntax::{Node, Side};

/// Smaller unions keep the textbook's shape; sharing would gain them nothing.
const FEWEST_BRANCHES: usize = 8;

/// What is left of a branch: the rest of a literal, more nodes, and then the state `next`.
#[derive(Clone, Copy)]
struct Branch<'a> {
    literal: &'a [u8],
    nodes: &'a [Node],
    next: StateId,
}

/// A first move that branches can share.
#[derive(Clone, Copy, PartialEq)]
enum Atom {
    Symbol(Symbol),
    Label(LabelId),
    Condition(ConditionId),
}

impl Atom {
    fn state(self, next: StateId) -> State {
        match self {
            Atom::Symbol(symbol) => State::Step(symbol, next),
            Atom::Label(label) => State::StepAny(label, next),
            Atom::Condition(condition) => State::Assert(condition, next),
        }
    }
}

/// Branches with their shared first move taken off, or one whole branch that has none to share.
type Bundle<'a> = (Option<Atom>, Vec<Branch<'a>>);

impl<'a> Builder<'a> {
    /// The union of `branches`, each with the state that follows it, in order of priority.
    pub(super) fn union(&mut self, branches: Vec<(&'a Node, StateId)>) -> StateId {
        if branches.len() < FEWEST_BRANCHES {
            let mut starts = Vec::with_capacity(branches.len());
            for (node, next) in branches {
                starts.push(self.fragment(node, next));
            }
            return self.fan_out(&starts);
        }
        let branches = branches.into_iter().map(|(node, next)| {
            let nodes = match node {
                Node::Concat(nodes) => nodes,
                _ => std::slice::from_ref(node),
            };
            Branch {
                literal: &[],
                nodes,
                next,
            }
        });
        // A work list, since a trie is as deep as its longest word.
        let mut pending = Vec::new();
        let mut owners = vec![usize::MAX; self.symbol_count()];
        let start = self.level(branches.collect(), &mut owners, &mut pending);
        while let Some((id, atom, branches)) = pending.pop() {
            let next = self.level(branches, &mut owners, &mut pending);
            self.set_state(id, atom.state(next));
        }
        start
    }

    /// Builds one node of the trie, and leaves its shared children in `pending`.
    fn level(
        &mut self,
        branches: Vec<Branch<'a>>,
        owners: &mut [usize],
        pending: &mut Vec<(StateId, Atom, Vec<Branch<'a>>)>,
    ) -> StateId {
        let mut starts = Vec::new();
        for (atom, branches) in self.bundles(branches, owners) {
            starts.push(match atom {
                Some(atom) if branches.len() > 1 => {
                    let id = self.push(State::Fail);
                    pending.push((id, atom, branches));
                    id
                }
                _ => {
                    let after_literal = self.concatenation(branches[0].nodes, branches[0].next);
                    let rest = self.literal(branches[0].literal, after_literal);
                    atom.map_or(rest, |atom| self.push(atom.state(rest)))
                }
            });
        }
        self.fan_out(&starts)
    }

    /// `owners` notes which bundle last claimed each symbol. Its entries may be stale.
    fn bundles(&mut self, branches: Vec<Branch<'a>>, owners: &mut [usize]) -> Vec<Bundle<'a>> {
        let mut bundles: Vec<Bundle<'a>> = Vec::new();
        // The bundles from here on start with disjoint symbols, so a branch may join any of them.
        let mut open = 0;
        let mut symbols = Vec::new();
        for whole in branches {
            let Some((atom, rest)) = self.first_atom(whole) else {
                bundles.push((None, vec![whole]));
                open = bundles.len();
                continue;
            };
            symbols.clear();
            match atom {
                Atom::Symbol(symbol) => symbols.push(symbol.index()),
                Atom::Label(label) => symbols.extend(self.labels[label.0 as usize].ones()),
                Atom::Condition(_) => {}
            }
            let claims = |bundle: usize, symbol: usize| match bundles[bundle].0 {
                Some(Atom::Symbol(own)) => own.index() == symbol,
                Some(Atom::Label(label)) => self.labels[label.0 as usize].contains(symbol),
                _ => false,
            };
            let rival = symbols
                .iter()
                .map(|&symbol| (owners[symbol], symbol))
                .find(|&(bundle, symbol)| {
                    (open..bundles.len()).contains(&bundle) && claims(bundle, symbol)
                })
                .map(|(bundle, _)| bundle);
            let twin = rival
                .or(bundles.len().checked_sub(1))
                .filter(|&bundle| bundles[bundle].0 == Some(atom));
            if let Some(twin) = twin {
                bundles[twin].1.push(rest);
                continue;
            }
            if rival.is_some() {
                open = bundles.len();
            }
            for &symbol in &symbols {
                owners[symbol] = bundles.len();
            }
            bundles.push((Some(atom), vec![rest]));
            if matches!(atom, Atom::Condition(_)) {
                open = bundles.len();
            }
        }
        bundles
    }

    fn first_atom(&mut self, mut branch: Branch<'a>) -> Option<(Atom, Branch<'a>)> {
        let forward = self.direction == Direction::Forward;
        if branch.literal.is_empty() {
            let node;
            (node, branch.nodes) = if forward {
                branch.nodes.split_first()?
            } else {
                branch.nodes.split_last()?
            };
            match node {
                Node::Literal(bytes) => branch.literal = bytes,
                Node::Set(id) => return Some((Atom::Label(self.label(*id)?), branch)),
                Node::Assert(assertion) => {
                    return Some((Atom::Condition(self.condition(*assertion)), branch));
                }
                _ => return None,
            }
        }
        let symbol;
        (symbol, branch.literal) = self.peel(
            branch.literal,
            if forward { Side::Ahead } else { Side::Behind },
        );
        Some((Atom::Symbol(symbol), branch))
    }
}
