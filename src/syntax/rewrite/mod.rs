//! Rewrites irregular constructs as regular ones, so that the automata can run them.
//!
//! | file | job |
//! |---|---|
//! | `expand` | back-references and conditionals on a small finite choice |
//! | `simplify` | atomic groups, possessive repeats, loops and look-around |
//! | `follow` | which characters can come next, on which `simplify` rests |
//! | `relax` | a regular tree with more matches, to filter with |

mod expand;
mod follow;
mod relax;
mod simplify;

use super::anchors::not;
use super::build::Builder;
use super::{Irregular, Look, Node};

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
