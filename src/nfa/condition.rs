//! Assertions as tests on the two symbols beside a position.
//!
//! Those two decide every anchor, word boundary and one-character look-around. They also refute
//! a longer look-around at most positions; the rest is left to whoever can read the text.

use std::hash::Hash;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;

use super::Direction;
use crate::alphabet::{Alphabet, Symbol, Traits, Unit, utf8};
use crate::syntax::{Assertion, Look, Node, Side, Syntax, Test};

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub assertion: Assertion,
    /// Set exactly for a look-around.
    neighbour: Option<Neighbour>,
}

/// What the adjacent symbol says about a look-around.
#[derive(Clone, Debug)]
struct Neighbour {
    side: Side,
    /// The body can match only beside one of these.
    needed: FixedBitSet,
    /// The body matches beside each of these.
    enough: FixedBitSet,
}

impl Condition {
    pub(super) fn new(assertion: Assertion, syntax: &Syntax, alphabet: &Alphabet) -> Condition {
        let neighbour = match assertion.test {
            Test::Look(_) => None,
            Test::Around(id) => {
                let around = syntax.around(id);
                let mut needed = FixedBitSet::with_capacity(alphabet.len());
                let mut enough = whole_matches(&around.body, syntax, alphabet);
                if add_nearest(&around.body, around.side, syntax, alphabet, &mut needed) {
                    match around.body.distance_from(around.side, syntax) {
                        // It is empty only at the edge, as in `(?=\n?\z)`.
                        Some(0) => needed.insert(alphabet.edge().index()),
                        _ => needed.insert_range(..),
                    }
                }
                enough.set(
                    alphabet.edge().index(),
                    matches_at_edge(&around.body, around.side),
                );
                Some(Neighbour {
                    side: around.side,
                    needed,
                    enough,
                })
            }
        };
        Condition {
            assertion,
            neighbour,
        }
    }

    /// Whether this holds between two symbols, in the text's order. `None` if they don't tell.
    pub fn decide(&self, alphabet: &Alphabet, before: Symbol, after: Symbol) -> Option<bool> {
        let holds = match (&self.neighbour, self.assertion.test) {
            (Some(neighbour), _) => neighbour.decide(match neighbour.side {
                Side::Behind => before,
                Side::Ahead => after,
            }),
            (None, Test::Look(look)) => {
                Traits::decide(look, alphabet.traits(before), alphabet.traits(after))
            }
            (None, Test::Around(_)) => None,
        };
        holds.map(|holds| holds != self.assertion.negated)
    }
}

impl Neighbour {
    fn decide(&self, symbol: Symbol) -> Option<bool> {
        let enough = self.enough.contains(symbol.index());
        (enough || !self.needed.contains(symbol.index())).then_some(enough)
    }
}

/// The symbols that are a whole match of `body`, if it is one character.
fn whole_matches(body: &Node, syntax: &Syntax, alphabet: &Alphabet) -> FixedBitSet {
    let bytes = alphabet.unit() == Unit::Byte;
    match body {
        Node::Set(id) if bytes && syntax.set(*id).is_wide() => {
            alphabet.symbols_in(syntax.set(*id).ascii_ranges())
        }
        Node::Set(id) => alphabet.symbols_in(syntax.set(*id).ranges()),
        Node::Literal(literal) => {
            let (member, width) = nearest_member(literal, Side::Ahead, alphabet.unit());
            alphabet.symbols_in((width == literal.len()).then_some((member, member)))
        }
        _ => alphabet.symbols_in([]),
    }
}

/// Whether `node` surely matches nothing at the start (behind) or the end (ahead) of the text.
fn matches_at_edge(node: &Node, side: Side) -> bool {
    let mut below = node
        .children()
        .iter()
        .map(|node| matches_at_edge(node, side));
    match node {
        Node::Assert(Assertion {
            test,
            negated: false,
        }) => {
            *test
                == Test::Look(if side == Side::Ahead {
                    Look::End
                } else {
                    Look::Start
                })
        }
        Node::Repeat(repeat) if repeat.min == 0 => true,
        Node::Alternate(_) => below.any(|matches| matches),
        Node::Empty | Node::Concat(_) | Node::Group(..) => below.all(|matches| matches),
        _ => false,
    }
}

/// The first (ahead) or last (behind) byte or character of a literal, and its width.
pub(super) fn nearest_member(literal: &[u8], side: Side, unit: Unit) -> (u32, usize) {
    let byte = match side {
        Side::Ahead => literal[0],
        Side::Behind => literal[literal.len() - 1],
    };
    let decoded = match side {
        _ if byte.is_ascii() || unit == Unit::Byte => None,
        Side::Ahead => utf8::first_char(literal),
        Side::Behind => utf8::last_char(literal),
    };
    decoded.map_or((byte.into(), 1), |c| (c.into(), c.len_utf8()))
}

/// Adds the symbols that can lie nearest to the position in a match of `node`, and says whether a
/// match can be empty.
fn add_nearest(
    node: &Node,
    side: Side,
    syntax: &Syntax,
    alphabet: &Alphabet,
    symbols: &mut FixedBitSet,
) -> bool {
    let edge = match side {
        Side::Ahead => Side::Behind,
        Side::Behind => Side::Ahead,
    };
    node.walk_edge(edge, &mut |leaf| match leaf {
        Node::Literal(literal) => {
            let (member, _) = nearest_member(literal, side, alphabet.unit());
            symbols.insert(alphabet.symbol(member).index());
        }
        Node::Set(id) => {
            symbols.union_with(&whole_matches(leaf, syntax, alphabet));
            if alphabet.unit() == Unit::Byte && syntax.set(*id).is_wide() {
                symbols.union_with(&alphabet.symbols_in([(0x80, 0xFF)]));
            }
        }
        _ => symbols.insert_range(..),
    })
}

/// A kind of symbol, as far as an NFA's conditions can tell once it has been read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Context(pub u32);

/// The symbols, grouped by [`Context`].
#[derive(Clone, Debug)]
pub(crate) struct Contexts {
    of_symbol: Vec<Context>,
    examples: Vec<Symbol>,
}

impl Contexts {
    pub(super) fn new(
        conditions: &[Condition],
        alphabet: &Alphabet,
        direction: Direction,
    ) -> Contexts {
        let mut contexts = Contexts {
            of_symbol: vec![Context(0); alphabet.len()],
            examples: vec![Symbol(0)],
        };
        let read_side = match direction {
            Direction::Forward => Side::Behind,
            Direction::Backward => Side::Ahead,
        };
        let mut kinds: Vec<Traits> = Vec::new();
        for traits in alphabet.symbols().map(|symbol| alphabet.traits(symbol)) {
            if !kinds.contains(&traits) {
                kinds.push(traits);
            }
        }
        for condition in conditions {
            match (&condition.neighbour, condition.assertion.test) {
                (Some(neighbour), _) if neighbour.side == read_side => {
                    contexts.refine(|symbol| neighbour.decide(symbol));
                }
                // Two symbols are alike if the look answers alike for them, whatever comes next.
                (_, Test::Look(look)) => contexts.refine(|symbol| {
                    let read = alphabet.traits(symbol);
                    let answers = kinds.iter().map(|&next| match direction {
                        Direction::Forward => Traits::decide(look, read, next),
                        Direction::Backward => Traits::decide(look, next, read),
                    });
                    answers.fold(0, |all, answer| all * 3 + answer.map_or(2, u64::from))
                }),
                _ => {}
            }
        }
        contexts
    }

    fn refine<K: Eq + Hash>(&mut self, key: impl Fn(Symbol) -> K) {
        let mut refined = HashMap::default();
        self.examples.clear();
        for (symbol, context) in (0..).map(Symbol).zip(&mut self.of_symbol) {
            *context = *refined.entry((*context, key(symbol))).or_insert_with(|| {
                self.examples.push(symbol);
                Context(self.examples.len() as u32 - 1)
            });
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.examples.len()
    }

    #[inline]
    pub fn of(&self, symbol: Symbol) -> Context {
        self.of_symbol[symbol.index()]
    }

    pub fn example(&self, context: Context) -> Symbol {
        self.examples[context.0 as usize]
    }
}
