//! Rewrites a tree, mostly so that the automata can run what was irregular.
//!
//! | file | job |
//! |---|---|
//! | `expand` | back-references and conditionals on a small finite choice |
//! | `simplify` | atomic groups, possessive repeats, loops and look-around |
//! | `follow` | which characters can come next, on which `simplify` rests |
//! | `relax` | a regular tree with more matches, to filter with |
//! | `trim` | the least part that decides whether there is a match |

mod expand;
mod follow;
mod relax;
mod simplify;
mod trim;

pub(crate) use trim::trimmed;

use super::anchors::not;
use super::build::Builder;
use super::{Config, Irregular, Look, Node, Pattern, Syntax};

impl Syntax {
    /// A tree of what `change` makes of each pattern, which must have no groups. Sets and look-arounds
    /// keep their ids, and more may follow them.
    fn map_roots(&self, change: &mut dyn FnMut(&mut Builder, &Node) -> Node) -> Syntax {
        let config = Config {
            line_terminator: self.line_terminator,
            within_lines: self.within_lines,
            utf8: self.utf8,
            ..Config::default()
        };
        let mut builder = Builder::new(&config);
        for set in &self.sets {
            builder.sets.append(set.clone());
        }
        for around in &self.arounds {
            builder.arounds.append(around.clone());
        }
        let mut rewrite = |pattern: &Pattern| Pattern {
            root: change(&mut builder, &pattern.root),
            groups: Box::default(),
            static_groups: Some(1),
        };
        Syntax {
            patterns: self.patterns.iter().map(&mut rewrite).collect(),
            sets: builder.sets.into_vec(),
            arounds: builder.arounds.into_vec(),
            ..*self
        }
    }
}

/// A tree with the same matches and groups, and as few irregular nodes as we know how to leave.
pub(super) fn regularize(root: Node, builder: &mut Builder) -> Node {
    let not_at_end = not(Look::End);
    if !root.any(&|node| matches!(node, Node::Irregular(_)) || *node == not_at_end) {
        return root;
    }
    let root = expand::expand(root, builder);
    simplify::simplify(root, builder)
}

/// The group that `node` reads, if it is a back-reference or a conditional.
fn referent(node: &Node) -> Option<u32> {
    match node.as_irregular()? {
        Irregular::Backreference { group, .. } | Irregular::Conditional { group, .. } => {
            Some(*group)
        }
        _ => None,
    }
}

fn has_groups(node: &Node) -> bool {
    node.any(&|node| matches!(node, Node::Group(..)))
}
