//! The least part of a pattern that decides whether it matches anywhere.
//!
//! A set, like `is_match`, asks neither where a pattern matches nor what its groups hold. So
//! `\w*(key)=\d+` may become `key=\d`. Each match of the short form is one of the long, and each match
//! of the long contains one of the short. That shortens confirmation, and spares a shared DFA many
//! states. Irregular patterns stay as they are, since their meaning rests on what is consumed first.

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

impl Syntax {
    /// The same patterns [`trimmed`] and in normal form, unless all that they lose is their groups.
    pub fn trimmed(&self) -> Option<Syntax> {
        let mut is_changed = false;
        let syntax = self.map_roots(&mut |builder, root| {
            let least = builder.without_groups(trimmed(root, self));
            is_changed |= least != builder.without_groups(root.clone());
            least
        });
        is_changed.then_some(syntax)
    }
}

pub(crate) fn trimmed(root: &Node, syntax: &Syntax) -> Node {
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

// The recursion goes through plain loops, whose frames are small enough for the deepest trees.
fn trim(node: &Node, free: Free) -> Node {
    match node {
        Node::Group(_, body) => trim(body, free),
        Node::Repeat(repeat) => repetition(repeat, free),
        Node::Alternate(branches) => union(branches, free),
        Node::Concat(nodes) => concatenation(nodes, free),
        leaf => leaf.clone(),
    }
}

fn repetition(repeat: &Repeat, free: Free) -> Node {
    let copies = |min, max| {
        let (body, greedy) = (trim(&repeat.body, Free::NEITHER), repeat.greedy);
        Node::Repeat(Box::new(Repeat {
            min,
            max,
            greedy,
            body,
        }))
    };
    match repeat.min {
        min if !free.start && !free.end => copies(min, repeat.max),
        0 => Node::Empty,
        1 => trim(&repeat.body, free),
        // A DFA would otherwise accept at every byte of the last copy's tail.
        min if free.end && ends_in_optional(&repeat.body) => {
            let last = trim(
                &repeat.body,
                Free {
                    start: false,
                    ..free
                },
            );
            Node::Concat([copies(min - 1, Some(min - 1)), last].into())
        }
        min => copies(min, Some(min)),
    }
}

fn union(branches: &[Node], free: Free) -> Node {
    let mut kept = Vec::with_capacity(branches.len());
    for branch in branches {
        kept.push(trim(branch, free));
    }
    match (free.start || free.end) && kept.contains(&Node::Empty) {
        true => Node::Empty,
        false => Node::Alternate(kept.into()),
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
    let mut kept = Vec::with_capacity(nodes.len());
    for (place, node) in nodes.iter().enumerate() {
        let free = Free {
            start: free.start && place == 0,
            end: free.end && place + 1 == nodes.len(),
        };
        kept.push(trim(node, free));
    }
    match kept.len() {
        ..=1 => kept.pop().unwrap_or(Node::Empty),
        _ => Node::Concat(kept.into()),
    }
}

/// Whether a node is a few leaves and repeats of leaves, of which the last is optional.
fn ends_in_optional(node: &Node) -> bool {
    let is_flat = |node: &Node| {
        node.children()
            .iter()
            .all(|child| child.children().is_empty())
    };
    match node {
        Node::Group(_, body) => ends_in_optional(body),
        Node::Concat(nodes) => nodes.last().is_some_and(is_optional) && nodes.iter().all(is_flat),
        _ => false,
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
