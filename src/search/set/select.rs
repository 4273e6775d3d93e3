//! Some patterns of a list, as a list of their own.

use foldhash::HashMap;

use crate::syntax::{Around, AroundId, Assertion, Node, PatternId, SetId, Syntax, Test};

/// Keeps only the sets and look-arounds that `patterns` use, since each would split the alphabet.
pub(super) fn select(syntax: &Syntax, patterns: &[PatternId]) -> Syntax {
    let mut selection = Selection {
        from: syntax,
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
            Node::Repeat(repeat) => self.renumber(&mut repeat.body),
            Node::Group(_, body) => self.renumber(body),
            Node::Concat(nodes) | Node::Alternate(nodes) => {
                nodes.iter_mut().for_each(|node| self.renumber(node))
            }
            Node::Empty | Node::Literal(_) | Node::Assert(_) => {}
            Node::Graph(_) => unreachable!("a set is made of pattern texts"),
        }
    }

    fn set(&mut self, old: SetId) -> SetId {
        *self.sets.entry(old).or_insert_with(|| {
            self.to.sets.push(self.from.set(old).clone());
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
