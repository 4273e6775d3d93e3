//! Groups that lie at fixed distances from the ends of every match, as in `key="(.*?)"`. They need no tracing.

use crate::search::{Found, Slot};
use crate::syntax::{Node, Power, Syntax};

/// Where a group opens or closes.
#[derive(Clone, Copy, Debug)]
enum Offset {
    AfterStart(usize),
    BeforeEnd(usize),
}

/// The offset of each slot from 2 on.
#[derive(Debug)]
pub(in crate::search) struct Offsets(Vec<Offset>);

impl Offsets {
    /// `None` unless there is one pattern and all its groups have offsets, or no pattern has groups.
    pub fn new(syntax: &Syntax, power: Power) -> Option<Offsets> {
        if syntax
            .patterns
            .iter()
            .all(|pattern| pattern.groups.is_empty())
        {
            return Some(Offsets(Vec::new()));
        }
        let [pattern] = &syntax.patterns[..] else {
            return None;
        };
        // A `\K` would move the start that they count from.
        (power == Power::Regular).then_some(())?;
        let mut offsets = vec![None; 2 * pattern.groups.len()];
        place(&pattern.root, Some(0), Some(0), syntax, &mut offsets);
        offsets.into_iter().collect::<Option<_>>().map(Offsets)
    }

    #[inline(always)]
    pub fn fill(&self, found: Found, slots: &mut [Slot]) {
        (slots[0], slots[1]) = (Slot::new(found.start), Slot::new(found.end));
        for (slot, offset) in slots[2..].iter_mut().zip(&self.0) {
            *slot = Slot::new(match *offset {
                Offset::AfterStart(distance) => found.start + distance,
                Offset::BeforeEnd(distance) => found.end - distance,
            });
        }
    }
}

/// Places the groups that every match of `node` takes once. `before` and `after` are the lengths of
/// the match on each side of the node, where they are fixed.
fn place(
    node: &Node,
    before: Option<usize>,
    after: Option<usize>,
    syntax: &Syntax,
    offsets: &mut [Option<Offset>],
) {
    let extended = |length: Option<usize>, node: &Node| {
        let (length, own) = (length?, node.lengths(syntax));
        length.checked_add(own.max.filter(|&max| max == own.min)?)
    };
    match node {
        Node::Group(group, body) => {
            let offset = |before: Option<usize>, after: Option<usize>| {
                before
                    .map(Offset::AfterStart)
                    .or(after.map(Offset::BeforeEnd))
            };
            let open = 2 * (*group as usize - 1);
            offsets[open] = offset(before, extended(after, body));
            offsets[open + 1] = offset(extended(before, body), after);
            place(body, before, after, syntax, offsets);
        }
        Node::Concat(nodes) => {
            let mut afters = vec![after; nodes.len()];
            for index in (1..nodes.len()).rev() {
                afters[index - 1] = extended(afters[index], &nodes[index]);
            }
            let mut before = before;
            for (node, after) in nodes.iter().zip(afters) {
                place(node, before, after, syntax, offsets);
                before = extended(before, node);
            }
        }
        _ => {}
    }
}
