//! Expands references to a group that is a small finite choice: `(["']).*?\1` becomes
//! `(").*?"|(').*?'`.
//!
//! The stretch from the group to its last reference is copied for each way in which the group can
//! match, in order of preference. No choice lies between the start of the stretch and the group, so
//! paths keep their order. The group still captures in every copy, so a reference from outside the
//! stretch would read what it did before. `(\w+) \1` has too many words, and is left alone.

use foldhash::HashMap;

use super::referent;
use crate::syntax::build::{Builder, Sequence, concat, weight};
use crate::syntax::sets::Fold;
use crate::syntax::{Case, Irregular, Node, Set};

/// The most ways in which a group may match. A search may have to follow all the copies at once.
const MAX_WAYS: usize = 128;

/// The most states that the copies in one pattern may add up to.
const BUDGET: usize = 1 << 13;

/// One way to match: a tree with no choice in it, and what the group then holds.
type Way = (Node, Option<Vec<u8>>);

/// The expanded tree if no back-reference remains in it, and otherwise `root` as it is.
pub(super) fn expand(root: Node, builder: &mut Builder) -> Node {
    if !root.any(&|node| referent(node).is_some()) {
        return root;
    }
    let mut expander = Expander {
        builder,
        room: BUDGET,
    };
    let expanded = expander.node(root.clone(), false);
    if expanded.any(&Node::is_backreference) {
        return root;
    }
    expanded
}

struct Expander<'b, 'c> {
    builder: &'b mut Builder<'c>,
    room: usize,
}

impl Expander<'_, '_> {
    /// In a `repeated` node, a group that is skipped may hold the text of an earlier iteration.
    fn node(&mut self, node: Node, repeated: bool) -> Node {
        let repeats = match (&node, node.as_irregular()) {
            (Node::Concat(_), _) => return self.concat(node, repeated),
            (Node::Repeat(repeat), _) => repeat.max != Some(1),
            (_, irregular) => matches!(irregular, Some(Irregular::Loop(..))),
        };
        let room = &mut self.room;
        self.builder.map_children(node, &mut |builder, child| {
            let mut inner = Expander {
                builder,
                room: *room,
            };
            let child = inner.node(child, repeated || repeats);
            *room = inner.room;
            child
        })
    }

    fn concat(&mut self, node: Node, repeated: bool) -> Node {
        let Node::Concat(mut nodes) = node else {
            return node;
        };
        // For each group, the last of the nodes that refers to it.
        let mut last_use = HashMap::default();
        for (index, node) in nodes.iter().enumerate() {
            node.walk(&mut |node| last_use.extend(referent(node).map(|group| (group, index))));
        }
        let mut sequence = Sequence::default();
        let mut index = 0;
        while index < nodes.len() {
            let is_wanted = |group| last_use.get(&group).is_some_and(|&last| last > index);
            let mut end = index + 1;
            let mut copies = None;
            if let Some((group, ways)) = self.leading_group(&nodes[index], &is_wanted, repeated) {
                let stretch = &nodes[index..stretch_end(&nodes, index, &last_use)];
                copies = self.copies(stretch, group, ways, repeated);
                if copies.is_some() {
                    end = index + stretch.len();
                }
            }
            let node = std::mem::replace(&mut nodes[index], Node::Empty);
            sequence.push(copies.unwrap_or_else(|| self.node(node, repeated)));
            index = end;
        }
        sequence.take()
    }

    fn copies(
        &mut self,
        stretch: &[Node],
        group: u32,
        ways: Vec<Way>,
        repeated: bool,
    ) -> Option<Node> {
        let each = stretch.iter().map(weight).fold(0, usize::saturating_add);
        let Some(room) = self.room.checked_sub(each.saturating_mul(ways.len())) else {
            self.room = 0;
            return None;
        };
        self.room = room;
        let sets_it = |node: &Node| matches!(node, Node::Group(other, _) if *other == group);
        if stretch[1..].iter().any(|node| node.any(&sets_it)) {
            return None;
        }
        let mut branches = Vec::with_capacity(ways.len());
        for (head, word) in ways {
            let mut copy = Sequence::default();
            copy.push(head);
            for node in &stretch[1..] {
                copy.push(substitute(
                    self.builder,
                    node.clone(),
                    group,
                    word.as_deref(),
                ));
            }
            branches.push(self.node(copy.take(), repeated));
        }
        Some(self.builder.alternate(branches))
    }

    /// The first wanted group that `node` comes to without a choice, and `node` for each of its ways.
    fn leading_group(
        &mut self,
        node: &Node,
        is_wanted: &dyn Fn(u32) -> bool,
        repeated: bool,
    ) -> Option<(u32, Vec<Way>)> {
        match node {
            _ if self.room == 0 => None,
            Node::Group(group, _) if is_wanted(*group) => Some((*group, self.ways(node)?)),
            Node::Group(outer, body) => {
                let (group, ways) = self.leading_group(body, is_wanted, repeated)?;
                let wrap = |(way, word)| (Node::Group(*outer, Box::new(way)), word);
                Some((group, ways.into_iter().map(wrap).collect()))
            }
            Node::Concat(nodes) => {
                for (index, node) in nodes.iter().enumerate() {
                    if let Some((group, ways)) = self.leading_group(node, is_wanted, repeated) {
                        let (before, after) = (&nodes[..index], &nodes[index + 1..]);
                        let wrap = |(way, word)| (concat([before, &[way], after].concat()), word);
                        return Some((group, ways.into_iter().map(wrap).collect()));
                    }
                    if node.any(&|node| {
                        !node.children().is_empty()
                            && !matches!(node, Node::Group(..) | Node::Concat(_))
                    }) {
                        break;
                    }
                }
                None
            }
            Node::Repeat(repeat) if (repeat.min, repeat.max) == (0, Some(1)) && !repeated => {
                let (group, mut ways) = self.leading_group(&repeat.body, is_wanted, repeated)?;
                ways.insert(
                    if repeat.greedy { ways.len() } else { 0 },
                    (Node::Empty, None),
                );
                Some((group, ways))
            }
            _ => None,
        }
    }

    /// Every way in which `node` matches, with its text, in order of preference, if they are few.
    fn ways(&self, node: &Node) -> Option<Vec<Way>> {
        let text = |bytes: &[u8]| (Node::Literal(bytes.into()), Some(bytes.to_vec()));
        let nothing = |node: &Node| vec![(node.clone(), Some(Vec::new()))];
        let ways = match node {
            Node::Empty | Node::Assert(_) => nothing(node),
            Node::Literal(bytes) if bytes.len() <= self.room => vec![text(bytes)],
            Node::Set(id) => {
                let set = self.builder.sets.get(*id);
                let members = set.ranges().flat_map(|(low, high)| low..=high);
                let way = |member| match set {
                    Set::Chars(_) => Some(text(char::from_u32(member)?.to_string().as_bytes())),
                    Set::Bytes(_) => Some(text(&[member as u8])),
                };
                members.filter_map(way).take(MAX_WAYS + 1).collect()
            }
            Node::Group(group, body) => (self.ways(body)?.into_iter())
                .map(|(way, word)| (Node::Group(*group, Box::new(way)), word))
                .collect(),
            Node::Alternate(branches) => {
                let mut all = Vec::new();
                for branch in branches {
                    all.extend(self.ways(branch).filter(|_| all.len() <= MAX_WAYS)?);
                }
                all
            }
            Node::Concat(nodes) => {
                let mut all = nothing(&Node::Empty);
                for node in nodes {
                    all = self.product(&all, &self.ways(node)?)?;
                }
                all
            }
            Node::Repeat(repeat) => {
                let max = repeat.max.filter(|&max| max as usize <= MAX_WAYS)?;
                let body = self.ways(&repeat.body)?;
                let mut all = nothing(&Node::Empty);
                for count in (0..max).rev() {
                    all = self.product(&body, &all)?;
                    if count >= repeat.min {
                        let place = if repeat.greedy { all.len() } else { 0 };
                        all.splice(place..place, nothing(&Node::Empty));
                    }
                }
                all
            }
            _ => return None,
        };
        (ways.len() <= MAX_WAYS).then_some(ways)
    }

    fn product(&self, heads: &[Way], tails: &[Way]) -> Option<Vec<Way>> {
        let total = |ways: &[Way]| ways.iter().map(|way| weight(&way.0)).sum::<usize>();
        let size = total(heads) * tails.len() + total(tails) * heads.len();
        if heads.len() * tails.len() > MAX_WAYS || size > self.room {
            return None;
        }
        let join = |head: &Way, tail: &Way| {
            let word = [&head.1, &tail.1]
                .into_iter()
                .flatten()
                .flatten()
                .copied()
                .collect();
            (concat([head.0.clone(), tail.0.clone()]), Some(word))
        };
        let pairs = heads
            .iter()
            .flat_map(|head| tails.iter().map(move |tail| join(head, tail)));
        Some(pairs.collect())
    }
}

/// The end of the shortest stretch from `start` that holds the later references to all its groups.
fn stretch_end(nodes: &[Node], start: usize, last_use: &HashMap<u32, usize>) -> usize {
    let (mut index, mut end) = (start, start + 1);
    while index < end {
        nodes[index].walk(&mut |node| {
            if let Node::Group(group, _) = node {
                end = end.max(last_use.get(group).map_or(0, |last| last + 1));
            }
        });
        index += 1;
    }
    end
}

/// `node`, given that `group` holds `word`, or has not matched.
fn substitute(builder: &mut Builder, node: Node, group: u32, word: Option<&[u8]>) -> Node {
    let mut below = |builder: &mut Builder, node| substitute(builder, node, group, word);
    match node
        .as_irregular()
        .filter(|_| referent(&node) == Some(group))
    {
        Some(Irregular::Conditional { branches, .. }) => {
            below(builder, branches[usize::from(word.is_none())].clone())
        }
        Some(Irregular::Backreference { case, .. }) => match word {
            Some(word) => spell(builder, word, *case),
            None => builder.fail(),
        },
        _ => builder.map_children(node, &mut below),
    }
}

fn spell(builder: &mut Builder, word: &[u8], case: Case) -> Node {
    let fold = match case {
        Case::Exact => None,
        Case::IgnoreAscii => Some(Fold::Ascii),
        Case::IgnoreUnicode => Some(Fold::Unicode),
    };
    let mut sequence = Sequence::default();
    for chunk in word.utf8_chunks() {
        builder.push_text(&mut sequence, chunk.valid(), fold);
        builder.push_bytes(&mut sequence, chunk.invalid());
    }
    sequence.take()
}
