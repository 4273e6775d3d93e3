//! The rare characters that make ignoring case hard.
//!
//! `(?i)s` also matches `ſ`, which is a byte longer, so a needle cannot run across it: `(?i)asks`
//! would have none longer than two bytes. But a match either contains such a character, or is a
//! match of the pattern without them. So factors are taken from that pattern, and the characters
//! become factors of their own.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::syntax::{Assertion, Node, Set, Syntax, Test};

/// Historic and technical letters that fold to everyday ones of another length in UTF-8.
const RARE: [char; 15] = [
    'ſ', 'ᲀ', 'ᲁ', 'ᲂ', 'ᲃ', 'ᲄ', 'ᲅ', 'ᲆ', 'ᲇ', 'ẞ', '\u{1FBE}', '\u{2126}', '\u{212A}',
    '\u{212B}', 'ẛ',
];

/// A set of [`RARE`] characters, one bit each.
#[derive(Clone, Copy, Default)]
pub(super) struct Rare(u16);

impl Rare {
    pub fn chars(self) -> impl Iterator<Item = char> {
        (0..)
            .zip(RARE)
            .filter(move |(bit, _)| self.0 >> bit & 1 == 1)
            .map(|(_, rare)| rare)
    }
}

/// Takes the rare characters out of the sets whose other members all have one length.
pub(super) struct Removal {
    of_set: Vec<Rare>,
    of_around: Vec<Rare>,
}

impl Removal {
    pub fn new(syntax: &mut Syntax) -> Removal {
        let mut removal = Removal {
            of_set: syntax.sets.iter_mut().map(narrow).collect(),
            of_around: Vec::new(),
        };
        for around in &syntax.arounds {
            removal.of_around.push(removal.from(&around.body));
        }
        removal
    }

    /// What `node` has lost, in its look-arounds too.
    pub fn from(&self, node: &Node) -> Rare {
        let mut lost = 0;
        node.walk(&mut |node| match node {
            Node::Set(id) => lost |= self.of_set[id.0 as usize].0,
            Node::Assert(Assertion {
                test: Test::Around(id),
                ..
            }) => lost |= self.of_around[id.0 as usize].0,
            _ => {}
        });
        Rare(lost)
    }
}

fn narrow(set: &mut Set) -> Rare {
    let Set::Chars(class) = set else {
        return Rare::default();
    };
    let mut common = class.clone();
    common.difference(&ClassUnicode::new(
        RARE.map(|rare| ClassUnicodeRange::new(rare, rare)),
    ));
    if common.minimum_len().is_none() || common.minimum_len() != common.maximum_len() {
        return Rare::default();
    }
    let has = |rare| {
        class
            .iter()
            .any(|range| (range.start()..=range.end()).contains(&rare))
    };
    let lost = (0..)
        .zip(RARE)
        .filter(|&(_, rare)| has(rare))
        .map(|(bit, _)| 1 << bit)
        .sum();
    *class = common;
    Rare(lost)
}
