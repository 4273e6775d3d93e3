//! The chain of classes that every match of a pattern starts with, for patterns without a rare literal.
//!
//! The chain may pass more than the pattern does: assertions are left out, and a bounded repeat becomes
//! an unbounded one. Its last byte then plays the part of a required literal.

use super::bytes;
use crate::scan::{Chain, Times};
use crate::syntax::{Node, Syntax};

pub(super) fn opening(syntax: &Syntax) -> Option<Chain> {
    let [pattern] = &syntax.patterns[..] else {
        return None;
    };
    let mut chain = Chain::default();
    append(&pattern.root, syntax, &mut chain);
    chain.finished()
}

/// `None` if the chain stops within the node, so that nothing may follow.
fn append(node: &Node, syntax: &Syntax, chain: &mut Chain) -> Option<()> {
    match node {
        Node::Empty | Node::Assert(_) => Some(()),
        Node::Literal(text) => (text.iter())
            .try_for_each(|&byte| chain.push([byte].into_iter().collect(), Times::Once)),
        Node::Set(id) => {
            let set = syntax.set(*id);
            chain.push(bytes::all_bytes(set), Times::Once)?;
            if set.is_wide() {
                chain.push(bytes::all_bytes(set), Times::Any)?;
            }
            Some(())
        }
        Node::Group(..) | Node::Concat(_) => {
            (node.children().iter()).try_for_each(|node| append(node, syntax, chain))
        }
        Node::Repeat(repeat) => {
            // Each copy must add a link, or a large count would take long.
            (repeat.min <= 1 || repeat.body.lengths(syntax).min > 0).then_some(())?;
            (0..repeat.min).try_for_each(|_| append(&repeat.body, syntax, chain))?;
            match &repeat.body {
                _ if repeat.max == Some(repeat.min) => Some(()),
                Node::Set(id) => chain.push(bytes::all_bytes(syntax.set(*id)), Times::Any),
                Node::Literal(text) => chain.push(text.iter().copied().collect(), Times::Any),
                _ => None,
            }
        }
        Node::Alternate(_) | Node::Graph(_) | Node::Irregular(_) => None,
    }
}
