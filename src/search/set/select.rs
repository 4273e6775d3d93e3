//! Some patterns of a list, as a list of their own.

use foldhash::HashMap;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::syntax::{Around, AroundId, Assertion, Look, Node, PatternId, Set, SetId, Syntax, Test};

/// A longer haystack is not checked for being ASCII, as its search may read only a little of it.
const LONGEST_CHECKED: usize = 1024;

/// The haystacks on which a selection must match as the patterns do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repertoire {
    Ascii,
    All,
}

impl Repertoire {
    #[inline]
    pub fn of(haystack: &[u8]) -> Repertoire {
        if haystack.len() <= LONGEST_CHECKED && haystack.is_ascii() {
            Repertoire::Ascii
        } else {
            Repertoire::All
        }
    }
}

/// Keeps only the sets and look-arounds that `patterns` use, since each would split the alphabet.
pub(super) fn select(syntax: &Syntax, patterns: &[PatternId], repertoire: Repertoire) -> Syntax {
    let mut selection = Selection {
        from: syntax,
        repertoire,
        to: Syntax {
            patterns: Vec::with_capacity(patterns.len()),
            sets: Vec::new(),
            arounds: Vec::new(),
            ..*syntax
        },
        sets: HashMap::default(),
        arounds: HashMap::default(),
    };
    for id in patterns {
        let mut pattern = syntax.patterns[id.0 as usize].clone();
        selection.renumber(&mut pattern.root);
        selection.to.patterns.push(pattern);
    }
    selection.to
}

struct Selection<'a> {
    from: &'a Syntax,
    repertoire: Repertoire,
    to: Syntax,
    sets: HashMap<SetId, SetId>,
    arounds: HashMap<AroundId, AroundId>,
}

impl Selection<'_> {
    fn renumber(&mut self, node: &mut Node) {
        match node {
            Node::Set(id) => *id = self.set(*id),
            Node::Assert(Assertion {
                test: Test::Around(id),
                ..
            }) => *id = self.around(*id),
            Node::Assert(Assertion {
                test: Test::Look(look),
                ..
            }) if self.repertoire == Repertoire::Ascii => *look = ascii_look(*look),
            Node::Repeat(repeat) => self.renumber(&mut repeat.body),
            Node::Group(_, body) => self.renumber(body),
            Node::Concat(nodes) | Node::Alternate(nodes) => {
                nodes.iter_mut().for_each(|node| self.renumber(node))
            }
            Node::Empty | Node::Literal(_) | Node::Assert(_) => {}
            Node::Graph(_) | Node::Irregular(_) => {
                unreachable!("a set is made of regular pattern texts")
            }
        }
    }

    fn set(&mut self, old: SetId) -> SetId {
        *self.sets.entry(old).or_insert_with(|| {
            let set = self.from.set(old);
            self.to.sets.push(match self.repertoire {
                Repertoire::All => set.clone(),
                Repertoire::Ascii => ascii_part(set),
            });
            SetId(self.to.sets.len() as u32 - 1)
        })
    }

    fn around(&mut self, old: AroundId) -> AroundId {
        if let Some(&new) = self.arounds.get(&old) {
            return new;
        }
        let mut around: Around = self.from.around(old).clone();
        self.renumber(&mut around.body);
        let new = AroundId(self.to.arounds.len() as u32);
        self.to.arounds.push(around);
        self.arounds.insert(old, new);
        new
    }
}

fn ascii_part(set: &Set) -> Set {
    let ranges = set
        .ascii_ranges()
        .map(|(first, last)| [first, last].map(|end| char::from(end as u8)));
    Set::Chars(ClassUnicode::new(
        ranges.map(|[first, last]| ClassUnicodeRange::new(first, last)),
    ))
}

fn ascii_look(look: Look) -> Look {
    match look {
        Look::WordUnicode => Look::WordAscii,
        Look::WordUnicodeNegate => Look::WordAsciiNegate,
        Look::WordStartUnicode => Look::WordStartAscii,
        Look::WordEndUnicode => Look::WordEndAscii,
        Look::WordStartHalfUnicode => Look::WordStartHalfAscii,
        Look::WordEndHalfUnicode => Look::WordEndHalfAscii,
        other => other,
    }
}
