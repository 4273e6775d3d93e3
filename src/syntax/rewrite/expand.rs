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
use crate::syntax::sets::{Fold, Sets};
use crate::syntax::{Case, Irregular, Node, Set};

/// The most ways in which a group may match. A search may have to follow all the copies at once.
const MAX_WAYS: usize = 128;

/// The most states that the copies in one pattern may add up to.
const BUDGET: usize = 1 << 13;

/// The most states that are handled in listing the ways of all groups, with or without success.
const WORK: usize = 1 << 20;

/// One way to match: a tree with no choice in it, and what the group then holds.
type Way = (Node, Option<Vec<u8>>);

/// The expanded tree if no back-reference remains in it, and otherwise `root` as it is.
pub(super) fn expand(root: Node, builder: &mut Builder) -> Node {
    if !root.any(&|node| referent(node).is_some()) {
        return root;
    }
    let mut expander = Expander {
        room: BUDGET,
        work: WORK,
    };
    let expanded = expander.node(builder, root.clone(), false);
    if expanded.any(&Node::is_backreference) {
        return root;
    }
    expanded
}

struct Expander {
    room: usize,
    work: usize,
}

/// What lies at the start of a node.
enum Opening {
    /// A wanted group with no choice before it, and the node for each of its ways.
    Group(u32, Vec<Way>),
    /// No such group, and no choice either.
    Fixed,
    Choice,
}

impl Opening {
    fn wrapped(self, wrap: impl Fn(Node) -> Node) -> Opening {
        let Opening::Group(group, ways) = self else {
            return self;
        };
        Opening::Group(
            group,
            ways.into_iter()
                .map(|(way, word)| (wrap(way), word))
                .collect(),
        )
    }
}

impl Expander {
    /// In a `repeated` node, a group that is skipped may hold the text of an earlier iteration.
    fn node(&mut self, builder: &mut Builder, node: Node, repeated: bool) -> Node {
        let repeats = match (&node, node.as_irregular()) {
            (Node::Concat(_), _) => return self.concat(builder, node, repeated),
            (Node::Repeat(repeat), _) => repeat.max != Some(1),
            (_, irregular) => matches!(irregular, Some(Irregular::Loop(..))),
        };
        builder.map_children(node, &mut |builder, child| {
            self.node(builder, child, repeated || repeats)
        })
    }

    fn concat(&mut self, builder: &mut Builder, node: Node, repeated: bool) -> Node {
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
            if let Opening::Group(group, ways) =
                self.lead(&builder.sets, &nodes[index], &is_wanted, repeated)
            {
                let stretch = &nodes[index..stretch_end(&nodes, index, &last_use)];
                copies = self.copies(builder, stretch, group, ways, repeated);
                if copies.is_some() {
                    end = index + stretch.len();
                }
            }
            let node = std::mem::replace(&mut nodes[index], Node::Empty);
            sequence.push(copies.unwrap_or_else(|| self.node(builder, node, repeated)));
            index = end;
        }
        sequence.take()
    }

    fn copies(
        &mut self,
        builder: &mut Builder,
        stretch: &[Node],
        group: u32,
        ways: Vec<Way>,
        repeated: bool,
    ) -> Option<Node> {
        let each = weight_of(stretch);
        let Some(room) = self.room.checked_sub(each.saturating_mul(ways.len())) else {
            self.room = 0;
            return None;
        };
        self.room = room;
        if sets_group(&stretch[1..], group) {
            return None;
        }
        let mut branches = Vec::with_capacity(ways.len());
        for (head, word) in ways {
            let mut copy = Sequence::default();
            copy.push(head);
            for node in &stretch[1..] {
                copy.push(substitute(builder, node.clone(), group, word.as_deref()));
            }
            branches.push(self.node(builder, copy.take(), repeated));
        }
        Some(builder.alternate(branches))
    }

    fn lead(
        &mut self,
        sets: &Sets,
        node: &Node,
        is_wanted: &dyn Fn(u32) -> bool,
        repeated: bool,
    ) -> Opening {
        match node {
            _ if self.room == 0 => Opening::Choice,
            Node::Group(group, _) if is_wanted(*group) => {
                (self.ways(sets, node)).map_or(Opening::Choice, |ways| Opening::Group(*group, ways))
            }
            Node::Group(outer, body) => (self.lead(sets, body, is_wanted, repeated))
                .wrapped(|way| Node::Group(*outer, Box::new(way))),
            Node::Concat(nodes) => {
                for (index, node) in nodes.iter().enumerate() {
                    // A repeat that is written out has its groups several times, and the last counts.
                    let is_wanted =
                        |group| is_wanted(group) && !sets_group(&nodes[index + 1..], group);
                    match self.lead(sets, node, &is_wanted, repeated) {
                        Opening::Fixed => {}
                        Opening::Group(_, ways)
                            if self.spend(weight_of(nodes), ways.len()).is_none() =>
                        {
                            return Opening::Choice;
                        }
                        lead => {
                            let (before, after) = (&nodes[..index], &nodes[index + 1..]);
                            return lead.wrapped(|way| concat([before, &[way], after].concat()));
                        }
                    }
                }
                Opening::Fixed
            }
            Node::Repeat(repeat) if (repeat.min, repeat.max) == (0, Some(1)) && !repeated => {
                let Opening::Group(group, mut ways) =
                    self.lead(sets, &repeat.body, is_wanted, repeated)
                else {
                    return Opening::Choice;
                };
                ways.insert(
                    if repeat.greedy { ways.len() } else { 0 },
                    (Node::Empty, None),
                );
                Opening::Group(group, ways)
            }
            _ if node.children().is_empty() => Opening::Fixed,
            _ => Opening::Choice,
        }
    }

    fn spend(&mut self, states: usize, copies: usize) -> Option<()> {
        self.work = self.work.saturating_sub(states.saturating_mul(copies));
        (self.work > 0).then_some(())
    }

    /// Every way in which `node` matches, with its text, in order of preference, if they are few.
    fn ways(&mut self, sets: &Sets, node: &Node) -> Option<Vec<Way>> {
        let text = |bytes: &[u8]| (Node::Literal(bytes.into()), Some(bytes.to_vec()));
        let nothing = |node: &Node| vec![(node.clone(), Some(Vec::new()))];
        let ways = match node {
            Node::Empty | Node::Assert(_) => nothing(node),
            Node::Literal(bytes) if bytes.len() <= self.room => vec![text(bytes)],
            Node::Set(id) => {
                let set = sets.get(*id);
                let members = set.ranges().flat_map(|(low, high)| low..=high);
                let way = |member| match set {
                    Set::Chars(_) => Some(text(char::from_u32(member)?.to_string().as_bytes())),
                    Set::Bytes(_) => Some(text(&[member as u8])),
                };
                members.filter_map(way).take(MAX_WAYS + 1).collect()
            }
            Node::Group(group, body) => (self.ways(sets, body)?.into_iter())
                .map(|(way, word)| (Node::Group(*group, Box::new(way)), word))
                .collect(),
            Node::Alternate(branches) => {
                let mut all = Vec::new();
                for branch in branches {
                    all.extend(self.ways(sets, branch).filter(|_| all.len() <= MAX_WAYS)?);
                }
                all
            }
            Node::Concat(nodes) => {
                let mut all = nothing(&Node::Empty);
                for node in nodes {
                    let next = self.ways(sets, node)?;
                    all = self.product(&all, &next)?;
                }
                all
            }
            Node::Repeat(repeat) => {
                let max = repeat.max.filter(|&max| max as usize <= MAX_WAYS)?;
                let body = self.ways(sets, &repeat.body)?;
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
        self.spend(1, ways.len())?;
        (ways.len() <= MAX_WAYS).then_some(ways)
    }

    fn product(&mut self, heads: &[Way], tails: &[Way]) -> Option<Vec<Way>> {
        let total = |ways: &[Way]| ways.iter().map(|way| weight(&way.0)).sum::<usize>();
        let size = total(heads) * tails.len() + total(tails) * heads.len();
        if heads.len() * tails.len() > MAX_WAYS || size > self.room {
            return None;
        }
        self.spend(size, 1)?;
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

fn sets_group(nodes: &[Node], group: u32) -> bool {
    let sets_it = |node: &Node| matches!(node, Node::Group(other, _) if *other == group);
    nodes.iter().any(|node| node.any(&sets_it))
}

fn weight_of(nodes: &[Node]) -> usize {
    nodes.iter().map(weight).fold(0, usize::saturating_add)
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
