//! Whether a list of patterns is read in characters or in bytes.

use foldhash::HashSet;
use regex_syntax::hir::LookSet;

use crate::syntax::{Iteration, Look, Node, Set, Syntax, Test};

/// What one symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Byte,
    Char,
}

/// A DFA state has a column for each symbol. Past this many distinct characters, as in a CJK word
/// list, spelling the classes out in bytes makes the smaller DFA.
const MOST_CHARACTERS: usize = 1024;

impl Unit {
    /// The unit that is right for these patterns and, where both are, the faster.
    pub fn choose(syntax: &Syntax) -> Unit {
        let usage = Usage::new(syntax);
        let decodes = usage.wide_sets > 0 || usage.looks.contains_word_unicode();
        let raw_terminator = usage.looks.contains_anchor_lf() && !syntax.line_terminator.is_ascii();
        if !decodes
            || usage.raw_bytes
            || raw_terminator
            || usage.wide_chars.len() + usage.wide_sets > MOST_CHARACTERS
            || may_match_inside_characters(syntax)
        {
            Unit::Byte
        } else {
            Unit::Char
        }
    }

    /// One more than the greatest member.
    pub(super) fn limit(self) -> u32 {
        match self {
            Unit::Byte => 0x100,
            Unit::Char => 0x11_0000,
        }
    }
}

/// On bytes, an empty match may lie inside a character. An automaton that steps over whole
/// characters misses none as long as it also matches at that character's start, and the search
/// after an empty match starts a byte further.
fn may_match_inside_characters(syntax: &Syntax) -> bool {
    let retries = syntax.conventions.iteration == Iteration::Perl;
    !syntax.utf8
        && !syntax.conventions.whole_characters
        && syntax.patterns.iter().any(|pattern| {
            matches_empty(&pattern.root, holds_inside_characters)
                && (retries || !matches_empty(&pattern.root, |_, _| false))
        })
}

fn holds_inside_characters(test: Test, negated: bool) -> bool {
    match test {
        Test::Look(Look::WordAsciiNegate | Look::WordStartHalfAscii | Look::WordEndHalfAscii) => {
            !negated
        }
        Test::Look(_) => negated,
        Test::Around(_) => true,
    }
}

/// Whether `node` matches the empty string at a place where `holds` decides the assertions.
fn matches_empty(node: &Node, holds: fn(Test, bool) -> bool) -> bool {
    match node {
        Node::Literal(_) | Node::Set(_) => false,
        Node::Assert(assertion) => holds(assertion.test, assertion.negated),
        Node::Repeat(repeat) if repeat.min == 0 => true,
        Node::Alternate(nodes) => nodes.iter().any(|node| matches_empty(node, holds)),
        _ => node
            .children()
            .iter()
            .all(|node| matches_empty(node, holds)),
    }
}

/// What the patterns use.
pub(super) struct Usage {
    pub looks: LookSet,
    /// How many sets have a member of several bytes.
    pub wide_sets: usize,
    raw_bytes: bool,
    literal_bytes: [bool; 256],
    wide_chars: HashSet<char>,
}

impl Usage {
    pub fn new(syntax: &Syntax) -> Usage {
        let mut usage = Usage {
            looks: LookSet::empty(),
            wide_sets: syntax.sets.iter().filter(|set| set.is_wide()).count(),
            raw_bytes: syntax.sets.iter().any(|set| matches!(set, Set::Bytes(_))),
            literal_bytes: [false; 256],
            wide_chars: HashSet::default(),
        };
        syntax.walk(|node| match node {
            Node::Literal(bytes) => usage.add_literal(bytes),
            Node::Assert(assertion) => {
                if let Test::Look(look) = assertion.test {
                    usage.looks.set_insert(look);
                }
            }
            _ => {}
        });
        usage
    }

    fn add_literal(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.literal_bytes[usize::from(byte)] = true;
        }
        if !bytes.is_ascii() {
            match str::from_utf8(bytes) {
                Ok(text) => self
                    .wide_chars
                    .extend(text.chars().filter(|c| !c.is_ascii())),
                Err(_) => self.raw_bytes = true,
            }
        }
    }

    /// The bytes or code points that literals use.
    pub fn literal_members(&self, unit: Unit) -> Vec<u32> {
        let bytes = |limit| (0..limit).filter(|&byte: &u32| self.literal_bytes[byte as usize]);
        match unit {
            Unit::Byte => bytes(0x100).collect(),
            Unit::Char => bytes(0x80)
                .chain(self.wide_chars.iter().map(|&c| c.into()))
                .collect(),
        }
    }
}
