//! A regular tree that matches wherever an irregular one does, to filter with before backtracking.
//!
//! Each step only adds matches: an atomic group becomes plain, a conditional takes either branch, a
//! back-reference takes whatever its group could, and an assertion that cannot be kept is dropped.

use foldhash::HashMap;
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange};

use crate::syntax::build::{Builder, repeat, weight};
use crate::syntax::{Case, Irregular, Node, Repeat, Set, Syntax};

/// The largest group that is copied in place of a reference to it. A larger one is "any text".
const MAX_COPIED: usize = 64;

impl Syntax {
    /// A regular tree without groups, which matches wherever this one does, from where its attempt
    /// starts to where it ends.
    pub fn relaxed(&self) -> Syntax {
        let mut has_bytes = self.sets.iter().any(|set| matches!(set, Set::Bytes(_)));
        self.walk(|node| {
            has_bytes |= matches!(node, Node::Literal(text) if str::from_utf8(text).is_err())
        });
        self.map_roots(&mut |builder, root| {
            let mut relaxer = Relaxer {
                bodies: HashMap::default(),
                has_bytes,
            };
            root.walk(&mut |node| relaxer.note_group(node));
            relaxer.node(builder, root.clone(), true)
        })
    }
}

struct Relaxer {
    /// The body of each group, if it is small, refers to nothing, and stands only once.
    bodies: HashMap<u32, Option<Node>>,
    has_bytes: bool,
}

impl Relaxer {
    fn note_group(&mut self, node: &Node) {
        if let Node::Group(group, body) = node {
            let is_simple = || weight(body) <= MAX_COPIED && !body.any(&Node::is_backreference);
            (self.bodies.entry(*group))
                .and_modify(|known| *known = None)
                .or_insert_with(|| is_simple().then(|| (**body).clone()));
        }
    }

    /// Assertions hold `in_place`, but need not where a group's text is repeated.
    fn node(&self, builder: &mut Builder, node: Node, in_place: bool) -> Node {
        let regular = match node {
            Node::Assert(_) if !in_place => Node::Empty,
            Node::Group(_, body) => return self.node(builder, *body, in_place),
            Node::Irregular(irregular) => match *irregular {
                Irregular::Atomic(body) => return self.node(builder, body, in_place),
                Irregular::Loop(counted, _) => Node::Repeat(Box::new(counted)),
                Irregular::Conditional { branches, .. } => Node::Alternate(branches.into()),
                Irregular::Backreference { group, case } => {
                    return self.text_of(builder, group, case);
                }
                Irregular::Around {
                    side,
                    negated: false,
                    body,
                } if in_place => {
                    let body = self.node(builder, body, in_place);
                    return builder.look_around(side, false, body);
                }
                // A negative one whose body is regular but for its groups is regular already.
                Irregular::Around { .. } | Irregular::Keep | Irregular::SearchStart => Node::Empty,
            },
            node => node,
        };
        builder.map_children(regular, &mut |builder, child| {
            self.node(builder, child, in_place)
        })
    }

    fn text_of(&self, builder: &mut Builder, group: u32, case: Case) -> Node {
        if let (Some(Some(body)), Case::Exact) = (self.bodies.get(&group), case) {
            return self.node(builder, body.clone(), false);
        }
        let any = if self.has_bytes {
            Class::Bytes(ClassBytes::new([ClassBytesRange::new(0, u8::MAX)]))
        } else {
            Class::Unicode(ClassUnicode::new([ClassUnicodeRange::new('\0', char::MAX)]))
        };
        repeat(Repeat {
            min: 0,
            max: None,
            greedy: false,
            body: builder.class(any),
        })
    }
}
