//! The least part of a pattern that decides whether it matches anywhere.
//!
//! A set asks neither where a pattern matches nor what its groups hold. So `\w*(key)=\d+` may become
//! `key=\d`: each match of either contains a match of the other. That shortens confirmation, and
//! spares a shared DFA many states. Irregular patterns stay as they are, since their meaning rests
//! on what is consumed first.

use crate::syntax::{Node, Repeat, Syntax};

/// The ends of a node beyond which the pattern has nothing.
#[derive(Clone, Copy)]
struct Free {
    start: bool,
    end: bool,
}

impl Free {
    const NEITHER: Free = Free {
        start: false,
        end: false,
    };
}

pub(super) fn trimmed(root: &Node, syntax: &Syntax) -> Node {
    // A dialect may count a match that ends inside a character only if it is not empty.
    let may_trim = !syntax.conventions.whole_characters || root.lengths(syntax).min > 0;
    let free = Free {
        start: may_trim,
        end: may_trim,
    };
    match root.irregularity() {
        None => trim(root, free),
        Some(_) => root.clone(),
    }
}

fn trim(node: &Node, free: Free) -> Node {
    let is_free = free.start || free.end;
    match node {
        Node::Group(_, body) => trim(body, free),
        Node::Repeat(repeat) => match repeat.min {
            0 if is_free => Node::Empty,
            1 if is_free => trim(&repeat.body, free),
            min => Node::Repeat(Box::new(Repeat {
                max: if is_free { Some(min) } else { repeat.max },
                body: trim(&repeat.body, Free::NEITHER),
                ..**repeat
            })),
        },
        Node::Alternate(branches) => {
            let branches: Box<[Node]> = branches.iter().map(|branch| trim(branch, free)).collect();
            match is_free && branches.contains(&Node::Empty) {
                true => Node::Empty,
                false => Node::Alternate(branches),
            }
        }
        Node::Concat(nodes) => concatenation(nodes, free),
        leaf => leaf.clone(),
    }
}

fn concatenation(mut nodes: &[Node], free: Free) -> Node {
    while let [first, rest @ ..] = nodes
        && free.start
        && is_optional(first)
    {
        nodes = rest;
    }
    while let [rest @ .., last] = nodes
        && free.end
        && is_optional(last)
    {
        nodes = rest;
    }
    let part = |(place, node)| {
        let free = Free {
            start: free.start && place == 0,
            end: free.end && place + 1 == nodes.len(),
        };
        trim(node, free)
    };
    match nodes {
        [] => Node::Empty,
        [only] => trim(only, free),
        _ => Node::Concat(nodes.iter().enumerate().map(part).collect()),
    }
}

/// Whether a node matches the empty text everywhere.
fn is_optional(node: &Node) -> bool {
    match node {
        Node::Empty => true,
        Node::Repeat(repeat) => repeat.min == 0 || is_optional(&repeat.body),
        Node::Group(..) | Node::Concat(_) => node.children().iter().all(is_optional),
        Node::Alternate(branches) => branches.iter().any(is_optional),
        _ => false,
    }
}
