//! Trees that a search derives from the real one, to run on faster machinery.

use foldhash::HashMap;
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange};

use crate::syntax::anchors::{byte, final_newline, look};
use crate::syntax::build::{Builder, repeat, weight};
use crate::syntax::compact::Compactor;
use crate::syntax::{
    AroundId, Assertion, Case, Config, Irregular, Look, Node, Pattern, Repeat, Set, Side, Syntax,
    Test,
};

/// The largest group that is copied in place of a reference to it. A larger one is "any text".
const MAX_COPIED: usize = 64;

impl Syntax {
    /// The tree for haystacks that do not end in a line feed, where PCRE's and Python's `$` is `\z`.
    /// `None` if it has no such `$`.
    pub fn without_final_line_feed(&self) -> Option<Syntax> {
        let body = final_newline(byte(b'\n'), Look::End);
        let dollar = (self.arounds.iter())
            .position(|around| around.side == Side::Ahead && around.body == body)?;
        let config = self.config();
        let mut builder = self.builder(&config);
        // By id, what each look-around becomes. A body refers only to earlier ones.
        let mut bodies: Vec<(Side, Node)> = Vec::with_capacity(self.arounds.len());
        for (id, around) in self.arounds.iter().enumerate() {
            let body = match id == dollar {
                true => look(Look::End),
                false => with_bodies(&mut builder, around.body.clone(), &bodies),
            };
            bodies.push((around.side, body));
        }
        let mut compactor = Compactor::default();
        let mut patterns = self.patterns.clone();
        for Pattern { root, .. } in &mut patterns {
            *root = with_bodies(&mut builder, std::mem::replace(root, Node::Empty), &bodies);
            compactor.renumber(root, &builder).ok()?;
        }
        let (sets, arounds) = compactor.finish(builder);
        Some(Syntax {
            patterns,
            sets,
            arounds,
            ..*self
        })
    }

    /// A regular tree without groups, which matches wherever this one does, from where its attempt
    /// starts to where it ends. Sets and look-arounds keep their ids.
    pub fn relaxed(&self) -> Syntax {
        let config = self.config();
        let mut builder = self.builder(&config);
        let mut has_bytes = self.sets.iter().any(|set| matches!(set, Set::Bytes(_)));
        self.walk(|node| {
            has_bytes |= matches!(node, Node::Literal(text) if str::from_utf8(text).is_err())
        });
        let mut relax = |pattern: &Pattern| {
            let mut relaxer = Relaxer {
                bodies: HashMap::default(),
                has_bytes,
            };
            pattern.root.walk(&mut |node| relaxer.note_group(node));
            Pattern {
                root: relaxer.node(&mut builder, pattern.root.clone(), true),
                groups: Box::default(),
                static_groups: Some(1),
            }
        };
        Syntax {
            patterns: self.patterns.iter().map(&mut relax).collect(),
            sets: builder.sets.into_vec(),
            arounds: self.arounds.clone(),
            ..*self
        }
    }

    fn config(&self) -> Config {
        Config {
            line_terminator: self.line_terminator,
            within_lines: self.within_lines,
            utf8: self.utf8,
            ..Config::default()
        }
    }

    /// A builder in which the sets have the ids that they have here.
    fn builder<'c>(&self, config: &'c Config) -> Builder<'c> {
        let mut builder = Builder::new(config);
        self.sets
            .iter()
            .for_each(|set| builder.sets.append(set.clone()));
        builder
    }
}

/// `node`, with each look-around built anew from its entry in `bodies`.
fn with_bodies(builder: &mut Builder, node: Node, bodies: &[(Side, Node)]) -> Node {
    match node {
        Node::Assert(Assertion {
            test: Test::Around(AroundId(id)),
            negated,
        }) => {
            let (side, body) = bodies[id as usize].clone();
            builder.look_around(side, negated, body)
        }
        node => builder.map_children(node, &mut |builder, child| {
            with_bodies(builder, child, bodies)
        }),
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
