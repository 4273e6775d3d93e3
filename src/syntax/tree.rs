//! The syntax tree that every later stage reads.
//!
//! Flags are already applied, equal sets share one id, and no tree is deeper than
//! [`MAX_DEPTH`], counting through look-around bodies, so a stage may recurse over it.

pub(crate) use regex_syntax::hir::Look;
use regex_syntax::hir::{ClassBytes, ClassUnicode};

use super::Conventions;

/// The deepest tree that is accepted whatever the nest limit, so that recursion fits a 2 MB stack.
pub(crate) const MAX_DEPTH: usize = 1000;

/// A list of patterns, parsed.
#[derive(Clone, Debug)]
pub(crate) struct Syntax {
    /// In priority order.
    pub patterns: Vec<Pattern>,
    pub sets: Vec<Set>,
    /// A body refers only to entries before its own.
    pub arounds: Vec<Around>,
    /// The byte at which [`Look::StartLF`] and [`Look::EndLF`] hold.
    pub line_terminator: u8,
    /// No set or literal, even in a look-around body, takes the line terminator.
    pub within_lines: bool,
    /// The haystack is a `str`.
    pub utf8: bool,
    pub conventions: Conventions,
}

/// One pattern of the list.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub root: Node,
    /// The names of the groups from number 1 on.
    pub groups: Box<[Option<Box<str>>]>,
    /// How many groups take part in every match, the whole match included, if that is fixed.
    pub static_groups: Option<u32>,
}

/// The place of a pattern in [`Syntax::patterns`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PatternId(pub u32);

/// The place of a set in [`Syntax::sets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SetId(pub u32);

/// The place of a look-around in [`Syntax::arounds`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AroundId(pub u32);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    Empty,
    /// At least one byte. UTF-8, unless the pattern names raw bytes.
    Literal(Box<[u8]>),
    /// One member of a set. An empty set matches nothing.
    Set(SetId),
    Assert(Assertion),
    Repeat(Box<Repeat>),
    /// A capturing group, numbered from 1 within its pattern.
    Group(u32, Box<Node>),
    Concat(Box<[Node]>),
    /// In priority order.
    Alternate(Box<[Node]>),
    /// The words of an automaton. No pattern text parses to this.
    Graph(Box<Graph>),
    /// Only the backtracker runs this. Automata are built from trees that have none.
    Irregular(Box<Irregular>),
}

/// A construct whose meaning rests on the order in which a backtracker tries its paths.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Irregular {
    /// Keeps the first way in which the body matches, and never tries another.
    Atomic(Node),
    /// A look-around whose body has groups or irregular nodes. It is atomic.
    Around {
        side: Side,
        negated: bool,
        body: Node,
    },
    /// A repeat that an empty iteration ends, keeping that iteration's groups.
    Loop(Repeat, EmptyIteration),
    /// The first branch if the group has matched, and otherwise the second.
    Conditional { group: u32, branches: [Node; 2] },
    /// The text that the group last matched. It fails if the group has not matched.
    Backreference { group: u32, case: Case },
    /// `\K`: the match is reported as starting here.
    Keep,
    /// `\G`: holds where the search started.
    SearchStart,
}

/// Whose rule ends a loop on an empty iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EmptyIteration {
    Pcre,
    Python,
}

/// How a back-reference compares letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    Exact,
    IgnoreAscii,
    IgnoreUnicode,
}

impl From<Irregular> for Node {
    fn from(irregular: Irregular) -> Node {
        Node::Irregular(Box::new(irregular))
    }
}

impl Irregular {
    /// What an error calls it.
    pub fn name(&self) -> &'static str {
        match self {
            Irregular::Atomic(_) => "an atomic group or a possessive repeat",
            Irregular::Around { body, .. } => {
                (body.irregularity()).unwrap_or("a group inside a look-around")
            }
            Irregular::Loop(..) => "a loop that ends on an empty iteration",
            Irregular::Conditional { .. } => "a conditional",
            Irregular::Backreference { .. } => "a back-reference",
            Irregular::Keep => r"\K",
            Irregular::SearchStart => r"\G",
        }
    }

    pub fn children_mut(&mut self) -> &mut [Node] {
        match self {
            Irregular::Atomic(body)
            | Irregular::Around { body, .. }
            | Irregular::Loop(Repeat { body, .. }, _) => std::slice::from_mut(body),
            Irregular::Conditional { branches, .. } => branches,
            Irregular::Backreference { .. } | Irregular::Keep | Irregular::SearchStart => &mut [],
        }
    }

    pub fn children(&self) -> &[Node] {
        match self {
            Irregular::Atomic(body)
            | Irregular::Around { body, .. }
            | Irregular::Loop(Repeat { body, .. }, _) => std::slice::from_ref(body),
            Irregular::Conditional { branches, .. } => branches,
            Irregular::Backreference { .. } | Irregular::Keep | Irregular::SearchStart => &[],
        }
    }
}

/// An automaton whose states are the numbers below `states`. Its paths have no priorities.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Graph {
    pub states: u32,
    /// Source, label and target. An edge with no label is an ε-move.
    pub edges: Vec<(u32, Option<SetId>, u32)>,
    pub starts: Vec<u32>,
    pub accepts: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Repeat {
    pub min: u32,
    pub max: Option<u32>,
    pub greedy: bool,
    pub body: Node,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Set {
    Chars(ClassUnicode),
    /// Holds at least one byte above 0x7F; a set of ASCII bytes is `Chars`.
    Bytes(ClassBytes),
}

/// A condition on a position, which consumes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Assertion {
    pub test: Test,
    pub negated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    Look(Look),
    Around(AroundId),
}

/// Holds where a match of `body` starts (ahead) or ends (behind). The body has no groups.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Around {
    pub side: Side,
    pub body: Node,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Ahead,
    Behind,
}

impl Syntax {
    pub fn set(&self, id: SetId) -> &Set {
        &self.sets[id.0 as usize]
    }

    pub fn around(&self, id: AroundId) -> &Around {
        &self.arounds[id.0 as usize]
    }

    /// The name of the first construct that no automaton can run.
    pub fn irregularity(&self) -> Option<&'static str> {
        (self.patterns.iter()).find_map(|pattern| pattern.root.irregularity())
    }

    pub fn has_backreferences(&self) -> bool {
        (self.patterns.iter()).any(|pattern| pattern.root.any(&Node::is_backreference))
    }

    /// Calls `visit` on every node of every pattern and look-around body.
    pub fn walk(&self, mut visit: impl FnMut(&Node)) {
        let roots = self.patterns.iter().map(|pattern| &pattern.root);
        for root in roots.chain(self.arounds.iter().map(|around| &around.body)) {
            root.walk(&mut visit);
        }
    }
}

impl Set {
    /// The members as inclusive ranges of code points or of bytes.
    pub fn ranges(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        let (chars, bytes) = match self {
            Set::Chars(class) => (class.ranges(), &[][..]),
            Set::Bytes(class) => (&[][..], class.ranges()),
        };
        let chars = chars.iter().map(|r| (r.start().into(), r.end().into()));
        chars.chain(bytes.iter().map(|r| (r.start().into(), r.end().into())))
    }

    /// Those of the ranges that are ASCII.
    pub fn ascii_ranges(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        let ranges = self.ranges().take_while(|&(first, _)| first < 0x80);
        ranges.map(|(first, last)| (first, last.min(0x7F)))
    }

    /// Whether some member takes more than one byte.
    pub fn is_wide(&self) -> bool {
        matches!(self, Set::Chars(class) if !class.is_ascii())
    }

    /// The fewest and the most bytes that a member takes.
    pub fn widths(&self) -> (usize, usize) {
        match self {
            Set::Chars(class) => (
                class.minimum_len().unwrap_or(1),
                class.maximum_len().unwrap_or(1),
            ),
            Set::Bytes(_) => (1, 1),
        }
    }
}

impl Node {
    /// The nodes directly below this one. A look-around body is not among them.
    pub fn children(&self) -> &[Node] {
        match self {
            Node::Empty | Node::Literal(_) | Node::Set(_) | Node::Assert(_) | Node::Graph(_) => &[],
            Node::Repeat(repeat) => std::slice::from_ref(&repeat.body),
            Node::Group(_, body) => std::slice::from_ref(body),
            Node::Concat(nodes) | Node::Alternate(nodes) => nodes,
            Node::Irregular(irregular) => irregular.children(),
        }
    }

    /// Calls `visit` on this node and all below it.
    pub fn walk(&self, visit: &mut impl FnMut(&Node)) {
        visit(self);
        for child in self.children() {
            child.walk(visit);
        }
    }

    /// Whether this node or one below it passes the test.
    pub fn any(&self, test: &impl Fn(&Node) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    pub fn as_irregular(&self) -> Option<&Irregular> {
        match self {
            Node::Irregular(irregular) => Some(irregular),
            _ => None,
        }
    }

    pub fn is_backreference(&self) -> bool {
        matches!(self.as_irregular(), Some(Irregular::Backreference { .. }))
    }

    /// The name of the first construct in this tree that no automaton can run.
    pub fn irregularity(&self) -> Option<&'static str> {
        match self {
            Node::Irregular(irregular) => Some(irregular.name()),
            _ => self.children().iter().find_map(Node::irregularity),
        }
    }

    /// Visits each leaf that can consume the start (behind) or the end (ahead) of a match, and says
    /// whether a match can be empty. A graph is taken to allow that.
    pub fn walk_edge(&self, side: Side, visit: &mut impl FnMut(&Node)) -> bool {
        let mut walk = |node: &Node| node.walk_edge(side, visit);
        match self {
            Node::Empty | Node::Assert(_) => true,
            Node::Group(_, body) => walk(body),
            Node::Repeat(repeat) => walk(&repeat.body) || repeat.min == 0,
            Node::Alternate(nodes) => nodes.iter().fold(false, |empty, node| walk(node) | empty),
            Node::Concat(nodes) if side == Side::Behind => nodes.iter().all(walk),
            Node::Concat(nodes) => nodes.iter().rev().all(walk),
            Node::Literal(_) | Node::Set(_) | Node::Graph(_) | Node::Irregular(_) => {
                visit(self);
                matches!(self, Node::Graph(_) | Node::Irregular(_))
            }
        }
    }

    /// The fewest bytes that a match takes, and the most if there is a bound.
    pub fn lengths(&self, syntax: &Syntax) -> Lengths {
        let exactly = |n| Lengths {
            min: n,
            max: Some(n),
        };
        match self {
            Node::Empty | Node::Assert(_) => exactly(0),
            Node::Literal(bytes) => exactly(bytes.len()),
            Node::Set(id) => {
                let (min, max) = syntax.set(*id).widths();
                Lengths {
                    min,
                    max: Some(max),
                }
            }
            Node::Group(_, body) => body.lengths(syntax),
            Node::Graph(_) => Lengths { min: 0, max: None },
            Node::Repeat(repeat) => repeat.lengths(syntax),
            Node::Irregular(irregular) => match &**irregular {
                Irregular::Atomic(body) => body.lengths(syntax),
                Irregular::Loop(repeat, _) => repeat.lengths(syntax),
                Irregular::Conditional { branches, .. } => Lengths::of_any(branches, syntax),
                Irregular::Backreference { .. } => Lengths { min: 0, max: None },
                Irregular::Around { .. } | Irregular::Keep | Irregular::SearchStart => exactly(0),
            },
            Node::Concat(nodes) => {
                let mut total = exactly(0);
                for node in nodes {
                    let next = node.lengths(syntax);
                    total.min = total.min.saturating_add(next.min);
                    total.max = total.max.zip(next.max).and_then(|(a, b)| a.checked_add(b));
                }
                total
            }
            Node::Alternate(nodes) => Lengths::of_any(nodes, syntax),
        }
    }
}

impl Repeat {
    fn lengths(&self, syntax: &Syntax) -> Lengths {
        let body = self.body.lengths(syntax);
        let max = body.max.zip(self.max);
        Lengths {
            min: body.min.saturating_mul(self.min as usize),
            max: match body.max {
                Some(0) => Some(0),
                _ => max.and_then(|(each, count)| each.checked_mul(count as usize)),
            },
        }
    }
}

/// Bounds on the length of a match, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lengths {
    pub min: usize,
    pub max: Option<usize>,
}

impl Lengths {
    /// The bounds that hold for a match of any of `nodes`.
    pub fn of_any<'a>(nodes: impl IntoIterator<Item = &'a Node>, syntax: &Syntax) -> Lengths {
        let mut bounds = Lengths {
            min: usize::MAX,
            max: Some(0),
        };
        for node in nodes {
            let next = node.lengths(syntax);
            bounds.min = bounds.min.min(next.min);
            bounds.max = bounds.max.zip(next.max).map(|(a, b)| a.max(b));
        }
        bounds
    }
}
