//! The size of an NFA, worked out from the tree so that a huge one is refused before it is built.

use regex_syntax::utf8::Utf8Sequences;

use crate::Error;
use crate::alphabet::Unit;
use crate::syntax::{Node, Set, Syntax};

/// A state, and its share of the tables that a closure needs.
const BYTES_PER_STATE: usize = 16;
const BYTES_PER_RANGE: usize = 8;

/// State numbers leave their top bits free for tags.
const MOST_STATES: usize = 1 << 28;

/// Returns the size in bytes of the automata of all patterns and look-arounds, if within `limit`.
pub(crate) fn check_size(syntax: &Syntax, unit: Unit, limit: usize) -> Result<usize, Error> {
    let limit = limit.min(MOST_STATES.saturating_mul(BYTES_PER_STATE));
    let set_states: Vec<usize> = syntax
        .sets
        .iter()
        .map(|set| states_of_set(set, unit))
        .collect();
    let roots = syntax.patterns.iter().map(|pattern| &pattern.root);
    let roots = roots.chain(syntax.arounds.iter().map(|around| &around.body));
    let states = roots.fold(0, |sum: usize, root| {
        sum.saturating_add(states(root, &set_states))
            .saturating_add(2)
    });
    let ranges: usize = syntax
        .sets
        .iter()
        .map(|set| set.ranges().size_hint().0)
        .sum();
    let size = states
        .saturating_mul(BYTES_PER_STATE)
        .saturating_add(ranges * BYTES_PER_RANGE);
    if size > limit {
        Err(Error::CompiledTooBig(limit))
    } else {
        Ok(size)
    }
}

/// Whether there is one pattern, and it is a short list of words or an alternation of plain texts.
/// The `regex` crate needs no automaton for those, and takes them under any size limit.
pub(crate) fn is_word_list(syntax: &Syntax) -> bool {
    const MOST_WORDS: u32 = 250;
    /// How many words a node stands for.
    fn words(node: &Node, syntax: &Syntax) -> Option<u32> {
        /// The most members of a class, and copies in a repeat.
        const FEW: u32 = 10;
        let mut below = node.children().iter().map(|node| words(node, syntax));
        let count = match node {
            Node::Empty | Node::Literal(_) => Some(1),
            Node::Set(id) => {
                let members = syntax
                    .set(*id)
                    .ranges()
                    .map(|(first, last)| last - first + 1);
                Some(members.sum()).filter(|&members| members <= FEW)
            }
            Node::Concat(_) => below.try_fold(1, |all: u32, next| all.checked_mul(next?)),
            Node::Alternate(_) => below.try_fold(0, |all: u32, next| all.checked_add(next?)),
            Node::Repeat(repeat) => match (repeat.min, repeat.max?) {
                (0, 1) => Some(below.next()?? + 1),
                (min, max) if min == max && max <= FEW => below.next()??.checked_pow(max),
                _ => None,
            },
            _ => None,
        };
        count.filter(|&count| count <= MOST_WORDS)
    }
    let [pattern] = &syntax.patterns[..] else {
        return false;
    };
    let is_text = |node: &Node| matches!(node, Node::Literal(_));
    matches!(&pattern.root, Node::Alternate(nodes) if nodes.iter().all(is_text))
        || words(&pattern.root, syntax).is_some()
}

fn states_of_set(set: &Set, unit: Unit) -> usize {
    match set {
        Set::Chars(class) if unit == Unit::Byte && set.is_wide() => {
            let sequences = class
                .iter()
                .flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
            // Sharing leaves about a split and a step for each sequence.
            2 * sequences.count() + 4
        }
        _ => 1,
    }
}

fn states(node: &Node, set_states: &[usize]) -> usize {
    let mut below: usize = 0;
    for child in node.children() {
        below = below.saturating_add(states(child, set_states));
    }
    match node {
        Node::Empty | Node::Assert(_) => 1,
        Node::Literal(bytes) => bytes.len(),
        Node::Set(id) => set_states[id.0 as usize],
        Node::Group(..) => below.saturating_add(2),
        Node::Concat(_) => below.max(1),
        Node::Alternate(nodes) => below.saturating_add(nodes.len()),
        Node::Repeat(repeat) => {
            let copies = repeat.max.unwrap_or(repeat.min.max(1)) as usize;
            let splits = repeat.max.map_or(2, |max| (max - repeat.min) as usize);
            below.saturating_mul(copies).saturating_add(splits).max(1)
        }
        Node::Irregular(_) => unreachable!("an automaton is built from a regular tree"),
        Node::Graph(graph) => {
            let steps = graph.edges.iter().filter_map(|&(_, set, _)| set);
            let steps: usize = steps.map(|id| set_states[id.0 as usize]).sum();
            steps + graph.edges.len() + 2 * graph.states as usize
        }
    }
}
