//! The last pass: keeps only the sets and look-arounds still in use, and bounds the depth.
//!
//! Simplification leaves unused sets behind, and each would split the alphabet for nothing.

use super::build::Builder;
use super::fault::Fault;
use super::{Around, AroundId, Assertion, MAX_DEPTH, Node, Set, SetId, Test};

/// Numbers sets and look-arounds afresh, in order of first use.
#[derive(Default)]
pub(super) struct Compactor {
    /// By old id, the new one.
    set_ids: Vec<Option<SetId>>,
    set_count: u32,
    /// By old id, the new one and the height of the body.
    around_ids: Vec<Option<(AroundId, usize)>>,
    arounds: Vec<Around>,
}

/// The entry at `index`, in a table that grows on demand.
fn entry<T: Clone>(table: &mut Vec<Option<T>>, index: u32) -> &mut Option<T> {
    let index = index as usize;
    if table.len() <= index {
        table.resize(index + 1, None);
    }
    &mut table[index]
}

impl Compactor {
    pub fn renumber(&mut self, root: &mut Node, builder: &Builder) -> Result<(), Fault> {
        match self.visit(root, builder, MAX_DEPTH) {
            Some(_) => Ok(()),
            None => Err(Fault::too_deep(0..0)),
        }
    }

    /// The height of `node`, unless it is more than `room`.
    fn visit(&mut self, node: &mut Node, builder: &Builder, room: usize) -> Option<usize> {
        let room = room.checked_sub(1)?;
        let mut below = 0;
        match node {
            Node::Set(id) => {
                *id = *entry(&mut self.set_ids, id.0).get_or_insert_with(|| {
                    self.set_count += 1;
                    SetId(self.set_count - 1)
                });
            }
            Node::Assert(Assertion {
                test: Test::Around(id),
                ..
            }) => (*id, below) = self.visit_around(*id, builder, room)?,
            Node::Empty | Node::Literal(_) | Node::Assert(_) | Node::Graph(_) => {}
            Node::Irregular(irregular) => {
                for node in irregular.children_mut() {
                    below = below.max(self.visit(node, builder, room)?);
                }
            }
            Node::Repeat(repeat) => below = self.visit(&mut repeat.body, builder, room)?,
            Node::Group(_, body) => below = self.visit(body, builder, room)?,
            Node::Concat(nodes) | Node::Alternate(nodes) => {
                for node in nodes {
                    below = below.max(self.visit(node, builder, room)?);
                }
            }
        }
        (below <= room).then_some(below + 1)
    }

    fn visit_around(
        &mut self,
        old: AroundId,
        builder: &Builder,
        room: usize,
    ) -> Option<(AroundId, usize)> {
        if let Some(known) = *entry(&mut self.around_ids, old.0) {
            return Some(known);
        }
        let mut around = builder.arounds.get(old).clone();
        let height = self.visit(&mut around.body, builder, room)?;
        let new = AroundId(self.arounds.len() as u32);
        self.arounds.push(around);
        Some(*entry(&mut self.around_ids, old.0).insert((new, height)))
    }

    pub fn finish(self, builder: Builder) -> (Vec<Set>, Vec<Around>) {
        let mut used: Vec<(SetId, Set)> = (self.set_ids.into_iter())
            .zip(builder.sets.into_vec())
            .filter_map(|(id, set)| Some((id?, set)))
            .collect();
        crate::sort::by_key(&mut used, |(id, _)| id.0);
        (used.into_iter().map(|(_, set)| set).collect(), self.arounds)
    }
}
