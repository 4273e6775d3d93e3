//! Some patterns of a list, as a list of their own.

use foldhash::HashMap;

use crate::syntax::{Around, AroundId, Assertion, Node, Pattern, SetId, Syntax, Test};

/// `patterns` refer to the sets and look-arounds of `syntax`. Only those that they use are kept,
/// since each would split the alphabet.
pub(super) fn select(syntax: &Syntax, patterns: impl IntoIterator<Item = Pattern>) -> Syntax {
    let mut selection = Selection {
        from: syntax,
        to: Syntax {
            patterns: Vec::new(),
            sets: Vec::new(),
            arounds: Vec::new(),
            ..*syntax
        },
        sets: HashMap::default(),
        arounds: HashMap::default(),
    };
    for mut pattern in patterns {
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
        let children = match node {
            Node::Set(id) => return *id = self.set(*id),
            Node::Assert(Assertion {
                test: Test::Around(id),
                ..
            }) => return *id = self.around(*id),
            Node::Empty | Node::Literal(_) | Node::Assert(_) => return,
            Node::Repeat(repeat) => std::slice::from_mut(&mut repeat.body),
            Node::Group(_, body) => std::slice::from_mut(&mut **body),
            Node::Concat(nodes) | Node::Alternate(nodes) => nodes,
            Node::Irregular(irregular) => irregular.children_mut(),
            Node::Graph(_) => unreachable!("a set is made of pattern texts"),
        };
        children.iter_mut().for_each(|child| self.renumber(child));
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
