//! Removes the irregular nodes that make no difference, or that an assertion can replace.
//!
//! - An atomic group is plain if all its matches have one length and no groups, or if the next
//!   character decides each of its choices: `\d++,` is `\d+,`. A path that it would cut off then
//!   fails at its next character, or ends the match where the preferred path would end a longer one.
//! - Any other possessive repeat of one class stops where the class does: `a++\b` is `a+(?!a)\b`.
//! - Perl ends a loop at an empty iteration, and an automaton drops that iteration. The two agree
//!   if it is the last thing that the body tries, and sets no group: `(?:a*b?)*`, but not `(a*)*`.
//! - A look-around whose groups nobody can read asks only whether its body matches.

use super::follow::First;
use super::{has_groups, referent};
use crate::syntax::anchors::not;
use crate::syntax::build::{
    Builder, atomic, concat, is_single, is_zero_width, may_be_empty, repeat,
};
use crate::syntax::sets::Sets;
use crate::syntax::{EmptyIteration, Irregular, Look, Node, Repeat, Set, Side};

pub(super) fn simplify(root: Node, builder: &mut Builder) -> Node {
    let mut pass = Simplifier {
        builder,
        ordered: true,
    };
    pass.node(root, &First::empty())
}

struct Simplifier<'b, 'c> {
    builder: &'b mut Builder<'c>,
    /// Whether it matters in which order paths are tried.
    ordered: bool,
}

impl Simplifier<'_, '_> {
    /// `next` is how the rest of the pattern can begin.
    fn node(&mut self, node: Node, next: &First) -> Node {
        match node {
            Node::Concat(nodes) => self.concat(nodes.into(), next),
            Node::Alternate(branches) => self.alternate(branches.into(), next),
            Node::Group(group, body) => Node::Group(group, Box::new(self.node(*body, next))),
            Node::Repeat(counted) => self.repeat(*counted, None, next),
            Node::Irregular(irregular) => self.irregular(*irregular, next),
            leaf => leaf,
        }
    }

    fn concat(&mut self, mut nodes: Vec<Node>, next: &First) -> Node {
        let mut next = next.clone();
        for node in nodes.iter_mut().rev() {
            let first = First::of(node);
            *node = self.node(std::mem::replace(node, Node::Empty), &next);
            next = first.then(&next);
        }
        concat(nodes)
    }

    fn alternate(&mut self, mut branches: Vec<Node>, next: &First) -> Node {
        // PCRE's `(?m)^` and Python's `\B` ask for more text, which what follows may do anyway.
        let is_assertion = |node: &Node| matches!(node, Node::Assert(_));
        if !next.nullable && branches.contains(&not(Look::End)) && branches.iter().all(is_assertion)
        {
            return Node::Empty;
        }
        for branch in &mut branches {
            *branch = self.node(std::mem::replace(branch, Node::Empty), next);
        }
        self.builder.alternate(branches)
    }

    fn repeat(&mut self, mut counted: Repeat, rule: Option<EmptyIteration>, next: &First) -> Node {
        let next = next.after_body(&counted);
        counted.body = self.node(counted.body, &next);
        match rule {
            Some(rule) if self.ordered && !tries_nothing_last(&counted.body) => {
                Irregular::Loop(counted, rule).into()
            }
            _ => repeat(counted),
        }
    }

    fn irregular(&mut self, irregular: Irregular, next: &First) -> Node {
        match irregular {
            Irregular::Atomic(body) => self.atomic(body, next),
            Irregular::Loop(counted, rule) => self.repeat(counted, Some(rule), next),
            Irregular::Around {
                side,
                negated,
                body,
            } => self.around(side, negated, body),
            mut other => {
                for child in other.children_mut() {
                    *child = self.node(std::mem::replace(child, Node::Empty), next);
                }
                other.into()
            }
        }
    }

    /// Simplifies the body of something that keeps the first way in which it matches.
    fn scope(&mut self, body: Node, ordered: bool, next: &First) -> Node {
        let outside = std::mem::replace(&mut self.ordered, ordered);
        let body = self.node(body, next);
        self.ordered = outside;
        body
    }

    fn around(&mut self, side: Side, negated: bool, mut body: Node) -> Node {
        if negated && !body.any(&|node| referent(node).is_some()) {
            body = self.builder.without_groups(body);
        }
        let next = match side {
            Side::Ahead => First::empty(),
            Side::Behind => First::unknown(),
        };
        let ordered = has_groups(&body);
        let body = self.scope(body, ordered, &next);
        self.builder.any_look_around(side, negated, body)
    }

    fn atomic(&mut self, body: Node, next: &First) -> Node {
        let sets = &self.builder.sets;
        if is_decided(&body, next, sets) || has_one_length(&body, sets) {
            return self.node(body, next);
        }
        match body {
            Node::Group(group, body) => Node::Group(group, Box::new(self.atomic(*body, next))),
            Node::Repeat(run) if run.greedy && is_single(&run.body) => self.possessive(*run),
            body => atomic(self.scope(body, true, &First::empty())),
        }
    }

    fn possessive(&mut self, run: Repeat) -> Node {
        let stop = self
            .builder
            .look_around(Side::Ahead, true, run.body.clone());
        let Some(max) = run.max else {
            return concat([repeat(run), stop]);
        };
        let full = repeat(Repeat {
            min: max,
            ..run.clone()
        });
        let short = repeat(Repeat {
            max: Some(max - 1),
            ..run
        });
        self.builder.alternate(vec![full, concat([short, stop])])
    }
}

/// Whether the next character decides each choice in `node`, and each prefers to consume.
fn is_decided(node: &Node, next: &First, sets: &Sets) -> bool {
    match node {
        Node::Group(_, body) => is_decided(body, next, sets),
        Node::Concat(nodes) => {
            let mut next = next.clone();
            nodes.iter().rev().all(|node| {
                let decided = is_decided(node, &next, sets);
                next = First::of(node).then(&next);
                decided
            })
        }
        Node::Alternate(branches) => {
            let mut earlier = First::of(&branches[0]);
            let distinct = branches[1..].iter().all(|branch| {
                let first = First::of(branch);
                let yields = first.clone().then(next).yields_to(&earlier, sets);
                earlier = first.or(&earlier);
                yields
            });
            distinct && branches.iter().all(|branch| is_decided(branch, next, sets))
        }
        Node::Repeat(counted) => {
            (counted.max == Some(counted.min)
                || counted.greedy && next.yields_to(&First::of(&counted.body), sets))
                && is_decided(&counted.body, &next.after_body(counted), sets)
        }
        _ => !matches!(
            node.as_irregular(),
            Some(Irregular::Loop(..) | Irregular::Conditional { .. })
        ),
    }
}

/// Whether `node` is regular and has no groups, and all its matches at one place end together.
fn has_one_length(node: &Node, sets: &Sets) -> bool {
    let characters = |leaf: &Node| match leaf {
        Node::Literal(bytes) => str::from_utf8(bytes).ok().map(|text| text.chars().count()),
        Node::Set(id) => matches!(sets.get(*id), Set::Chars(_)).then_some(1),
        _ => None,
    };
    let bytes = |leaf: &Node| match leaf {
        Node::Literal(bytes) => Some(bytes.len()),
        Node::Set(id) => (!sets.get(*id).is_wide()).then_some(1),
        _ => None,
    };
    length(node, &characters).is_some() || length(node, &bytes).is_some()
}

fn length(node: &Node, of_leaf: &dyn Fn(&Node) -> Option<usize>) -> Option<usize> {
    let mut below = node.children().iter().map(|child| length(child, of_leaf));
    match node {
        Node::Empty | Node::Assert(_) => Some(0),
        Node::Concat(_) => below.try_fold(0usize, |sum, length| sum.checked_add(length?)),
        Node::Alternate(_) => below
            .next()?
            .filter(|&first| below.all(|other| other == Some(first))),
        Node::Repeat(counted) if counted.max == Some(counted.min) => {
            below.next()??.checked_mul(counted.min as usize)
        }
        leaf => of_leaf(leaf),
    }
}

/// Whether no path that consumes nothing sets a group, or comes before one that consumes.
fn tries_nothing_last(node: &Node) -> bool {
    if !may_be_empty(node) {
        return true;
    }
    match node {
        Node::Group(..) | Node::Irregular(_) => false,
        Node::Repeat(counted) if !counted.greedy && counted.max != Some(counted.min) => false,
        Node::Alternate(branches) => {
            let mut later = branches
                .iter()
                .skip_while(|branch| !may_be_empty(branch))
                .skip(1);
            later.all(is_zero_width) && branches.iter().all(tries_nothing_last)
        }
        _ => node.children().iter().all(tries_nothing_last),
    }
}
