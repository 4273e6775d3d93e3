//! Reduces look-around to the cheapest assertions that hold at the same positions.
//!
//! A look-around asks only whether its body matches, not how. So what is optional at the body's far
//! end can go, and an alternation can be asked branch by branch. Often one character remains, which
//! the DFA decides from its context.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::build::{Builder, concat, is_single, is_zero_width, repeat};
use super::{Around, AroundId, Assertion, Irregular, Node, Repeat, Side, Test};

/// Gives equal look-arounds the same id.
#[derive(Default)]
pub(super) struct Arounds {
    arounds: Vec<Around>,
    ids: HashTable<(u64, AroundId)>,
    hasher: RandomState,
}

impl Arounds {
    pub fn get(&self, id: AroundId) -> &Around {
        &self.arounds[id.0 as usize]
    }

    fn intern(&mut self, around: Around) -> AroundId {
        let hash = self.hash(&around);
        match self.ids.find(hash, |&(_, id)| *self.get(id) == around) {
            Some(&(_, id)) => id,
            None => self.insert(hash, around),
        }
    }

    /// Gives `around` the next id, even if it equals an earlier one.
    pub fn append(&mut self, around: Around) {
        self.insert(self.hash(&around), around);
    }

    pub fn into_vec(self) -> Vec<Around> {
        self.arounds
    }

    fn hash(&self, around: &Around) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        digest(&around.body, &mut hasher);
        hasher.finish()
    }

    fn insert(&mut self, hash: u64, around: Around) -> AroundId {
        let id = AroundId(self.arounds.len() as u32);
        self.ids.insert_unique(hash, (hash, id), |&(hash, _)| hash);
        self.arounds.push(around);
        id
    }
}

fn digest(node: &Node, hasher: &mut impl Hasher) {
    (std::mem::discriminant(node), node.children().len()).hash(hasher);
    match node {
        Node::Literal(bytes) => bytes.hash(hasher),
        Node::Set(id) => id.hash(hasher),
        Node::Assert(Assertion { test, negated }) => match test {
            Test::Look(look) => (negated, look.as_repr()).hash(hasher),
            Test::Around(id) => (id, negated).hash(hasher),
        },
        Node::Repeat(repeat) => (repeat.min, repeat.max, repeat.greedy).hash(hasher),
        _ => {}
    }
    for child in node.children() {
        digest(child, hasher);
    }
}

impl Builder<'_> {
    /// A look-around with any body. It is irregular if it matters how the body matches.
    pub fn any_look_around(&mut self, side: Side, negated: bool, body: Node) -> Node {
        if body.any(&|node| matches!(node, Node::Group(..) | Node::Irregular(_))) {
            return Irregular::Around {
                side,
                negated,
                body,
            }
            .into();
        }
        self.look_around(side, negated, body)
    }

    /// The condition that `body`, which has no groups, matches on that side, or that it does not.
    pub fn look_around(&mut self, side: Side, negated: bool, body: Node) -> Node {
        let questions = match self.trim(body, side) {
            Node::Alternate(branches) => self.separate(branches.into()),
            body => vec![body],
        };
        let answers = questions.into_iter().map(|body| {
            if is_zero_width(&body) {
                return if negated { self.negate(body) } else { body };
            }
            let test = Test::Around(self.arounds.intern(Around { side, body }));
            Node::Assert(Assertion { test, negated })
        });
        let answers: Vec<Node> = answers.collect();
        if negated {
            concat(answers)
        } else {
            self.alternate(answers)
        }
    }

    /// Splits branches into each assertion, the single characters together, and the rest together.
    fn separate(&mut self, branches: Vec<Node>) -> Vec<Node> {
        let (mut parts, wide): (Vec<_>, Vec<_>) = branches.into_iter().partition(is_zero_width);
        let (single, long): (Vec<_>, Vec<_>) = wide.into_iter().partition(is_single);
        if !single.is_empty() {
            match self.alternate(single) {
                // Characters and raw bytes make no one set.
                Node::Alternate(mixed) => parts.extend(mixed),
                set => parts.push(set),
            }
        }
        if !long.is_empty() {
            parts.push(self.alternate(long));
        }
        parts
    }

    /// Cuts the far end of a look-around body down to what must match.
    fn trim(&mut self, body: Node, side: Side) -> Node {
        match body {
            Node::Repeat(inner) => match inner.min {
                0 => Node::Empty,
                1 => self.trim(inner.body, side),
                min => repeat(Repeat {
                    max: Some(min),
                    greedy: true,
                    ..*inner
                }),
            },
            Node::Concat(nodes) => self.trim_concat(nodes.into(), side),
            Node::Alternate(branches) => self.trim_branches(branches.into(), side),
            leaf => leaf,
        }
    }

    fn trim_concat(&mut self, mut nodes: Vec<Node>, side: Side) -> Node {
        if side == Side::Behind {
            nodes.reverse();
        }
        while let Some(far) = nodes.pop() {
            let far = self.trim(far, side);
            if far != Node::Empty {
                nodes.push(far);
                break;
            }
        }
        if side == Side::Behind {
            nodes.reverse();
        }
        concat(nodes)
    }

    fn trim_branches(&mut self, branches: Vec<Node>, side: Side) -> Node {
        let mut trimmed = Vec::with_capacity(branches.len());
        for branch in branches {
            match self.trim(branch, side) {
                Node::Empty => return Node::Empty,
                branch => trimmed.push(branch),
            }
        }
        self.alternate(trimmed)
    }

    /// De Morgan's laws, on a node that consumes nothing.
    fn negate(&mut self, node: Node) -> Node {
        match node {
            Node::Assert(Assertion { test, negated }) => Node::Assert(Assertion {
                test,
                negated: !negated,
            }),
            Node::Concat(nodes) => {
                let negations = self.negate_each(nodes);
                self.alternate(negations)
            }
            Node::Alternate(nodes) => concat(self.negate_each(nodes)),
            // Nothing, or an optional assertion: it always holds.
            _ => self.fail(),
        }
    }

    fn negate_each(&mut self, nodes: Box<[Node]>) -> Vec<Node> {
        let mut negations = Vec::with_capacity(nodes.len());
        for node in nodes {
            negations.push(self.negate(node));
        }
        negations
    }
}
