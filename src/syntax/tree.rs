//! The syntax tree that every later stage reads.
//!
//! Flags are already applied, equal sets share one id, and no tree is deeper than
//! [`MAX_DEPTH`], counting through look-around bodies, so a stage may recurse over it.

pub(crate) use regex_syntax::hir::Look;
use regex_syntax::hir::{ClassBytes, ClassUnicode};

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
}

impl Node {
    /// The nodes directly below this one. A look-around body is not among them.
    pub fn children(&self) -> &[Node] {
        match self {
            Node::Empty | Node::Literal(_) | Node::Set(_) | Node::Assert(_) => &[],
            Node::Repeat(repeat) => std::slice::from_ref(&repeat.body),
            Node::Group(_, body) => std::slice::from_ref(body),
            Node::Concat(nodes) | Node::Alternate(nodes) => nodes,
        }
    }
}
