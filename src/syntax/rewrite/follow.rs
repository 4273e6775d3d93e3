//! The FIRST and FOLLOW sets of LL(1) parsing, on the syntax tree.

use smallvec::{SmallVec, smallvec};

use crate::syntax::sets::Sets;
use crate::syntax::{Irregular, Node, Repeat, Set, SetId};

/// More leaves than this count as "anything", which keeps each union and each test short.
const MAX_LEAVES: usize = 16;

/// How a part of a pattern can begin.
#[derive(Clone)]
pub(super) struct First {
    /// What can consume its first character. `None` is anything.
    leaves: Option<SmallVec<[Leaf; 2]>>,
    /// It can match without consuming.
    pub nullable: bool,
    /// Whether it does so may depend on the position.
    guarded: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Leaf {
    Set(SetId),
    /// A literal's first byte, and its first character if it has one.
    Text(u8, Option<char>),
}

impl First {
    /// That of the empty pattern, which is what follows a whole one.
    pub fn empty() -> First {
        First {
            leaves: Some(SmallVec::new()),
            nullable: true,
            guarded: false,
        }
    }

    pub fn unknown() -> First {
        First {
            leaves: None,
            ..First::assertion()
        }
    }

    fn assertion() -> First {
        First {
            guarded: true,
            ..First::empty()
        }
    }

    fn leaf(leaf: Leaf) -> First {
        First {
            leaves: Some(smallvec![leaf]),
            nullable: false,
            guarded: false,
        }
    }

    pub fn of(node: &Node) -> First {
        match node {
            Node::Empty => First::empty(),
            Node::Set(id) => First::leaf(Leaf::Set(*id)),
            Node::Literal(bytes) => {
                let chunk = bytes[..bytes.len().min(4)].utf8_chunks().next();
                let first = chunk.and_then(|chunk| chunk.valid().chars().next());
                First::leaf(Leaf::Text(bytes[0], first))
            }
            Node::Assert(_) => First::assertion(),
            Node::Group(_, body) => First::of(body),
            Node::Repeat(repeat) => First::of_repeat(repeat),
            Node::Alternate(branches) => First::of_any(branches),
            Node::Concat(nodes) => {
                let mut first = First::empty();
                for node in nodes {
                    first = first.then(&First::of(node));
                    if !first.nullable {
                        break;
                    }
                }
                first
            }
            Node::Graph(_) => First::unknown(),
            Node::Irregular(irregular) => match &**irregular {
                Irregular::Atomic(body) => First::of(body),
                Irregular::Loop(repeat, _) => First::of_repeat(repeat),
                Irregular::Keep => First::empty(),
                Irregular::Around { .. } | Irregular::SearchStart => First::assertion(),
                Irregular::Conditional { .. } | Irregular::Backreference { .. } => First::unknown(),
            },
        }
    }

    fn of_any(branches: &[Node]) -> First {
        let mut first = First::of(&branches[0]);
        for branch in &branches[1..] {
            first = first.or(&First::of(branch));
        }
        first
    }

    fn of_repeat(repeat: &Repeat) -> First {
        let mut first = First::of(&repeat.body);
        first.nullable |= repeat.min == 0;
        first
    }

    /// What follows the body of a repeat that `self` follows.
    pub fn after_body(&self, repeat: &Repeat) -> First {
        match repeat.max {
            Some(1) => self.clone(),
            _ => First::of(&repeat.body).or(&First::empty()).then(self),
        }
    }

    pub fn or(mut self, other: &First) -> First {
        self.leaves = (self.leaves.zip(other.leaves.as_ref())).and_then(|(mut leaves, more)| {
            for leaf in more {
                if !leaves.contains(leaf) {
                    leaves.push(*leaf);
                }
            }
            (leaves.len() <= MAX_LEAVES).then_some(leaves)
        });
        self.nullable |= other.nullable;
        self.guarded |= other.guarded;
        self
    }

    pub fn then(self, next: &First) -> First {
        if !self.nullable {
            return self;
        }
        let both = self.or(next);
        First {
            nullable: next.nullable,
            guarded: next.nullable && both.guarded,
            leaves: both.leaves,
        }
    }

    /// Whether, where `preferred` can go on, `self` can at most match nothing, as it can anywhere.
    pub fn yields_to(&self, preferred: &First, sets: &Sets) -> bool {
        let (Some(ours), Some(theirs)) = (&self.leaves, &preferred.leaves) else {
            return false;
        };
        !(self.guarded || preferred.nullable)
            && (ours.iter()).all(|&a| theirs.iter().all(|&b| are_disjoint(a, b, sets)))
    }
}

fn are_disjoint(a: Leaf, b: Leaf, sets: &Sets) -> bool {
    match (a, b) {
        (Leaf::Text(_, Some(a)), Leaf::Text(_, Some(b))) => a != b,
        (Leaf::Text(a, _), Leaf::Text(b, _)) => a != b,
        (Leaf::Set(id), Leaf::Text(byte, c)) | (Leaf::Text(byte, c), Leaf::Set(id)) => {
            let set = sets.get(id);
            let member = if set.is_wide() {
                c.map(u32::from)
            } else {
                Some(byte.into())
            };
            member.is_some_and(|member| {
                !set.ranges()
                    .any(|(low, high)| (low..=high).contains(&member))
            })
        }
        (Leaf::Set(a), Leaf::Set(b)) => {
            let (a, b) = (sets.get(a), sets.get(b));
            let is_raw = |set: &Set| matches!(set, Set::Bytes(_));
            !(a.is_wide() && is_raw(b) || b.is_wide() && is_raw(a) || overlap(a, b))
        }
    }
}

fn overlap(a: &Set, b: &Set) -> bool {
    let mut others = b.ranges().peekable();
    a.ranges().any(|(low, high)| {
        while others.next_if(|other| other.1 < low).is_some() {}
        others.peek().is_some_and(|other| other.0 <= high)
    })
}
