//! Patterns whose every match touches one end of the haystack, such as `^\w+|^-` and `\.txt$`.
//!
//! Only that end is read. `(?m)^` and `(?m)$` do not qualify; they lend literals to the prefilter.

use super::{Progress, Step, Strategy};
use crate::nfa::Origin;
use crate::search::cache::Cache;
use crate::search::prefilter::Candidate;
use crate::search::{Found, Input};
use crate::syntax::{Assertion, Look, Node, PatternId, Test};

/// Whether every match of `node` crosses `anchor`, which is `\A` or `\z`.
///
/// An anchor anywhere on a path will do: nothing can be consumed before `\A` or after `\z`.
pub(in crate::search) fn is_anchored(node: &Node, anchor: Look) -> bool {
    match node {
        Node::Assert(Assertion { test, negated }) => *test == Test::Look(anchor) && !negated,
        Node::Repeat(repeat) if repeat.min == 0 => false,
        Node::Alternate(nodes) => nodes.iter().all(|node| is_anchored(node, anchor)),
        _ => node.children().iter().any(|node| is_anchored(node, anchor)),
    }
}

/// Every match starts at the start of the haystack.
#[derive(Debug)]
pub(in crate::search) struct AnchoredStart;

impl Strategy for AnchoredStart {
    fn first(&self, input: &Input<'_>) -> Step {
        match input.start {
            0 => Step::Candidate(Candidate::all_from(0)),
            _ => Step::Nothing,
        }
    }

    fn horizon(&self, _: &[u8], _: usize) -> usize {
        usize::MAX
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        "anchored-start".into()
    }
}

/// Every match ends at the end of the haystack, so the reversed DFA finds the leftmost start.
#[derive(Debug)]
pub(in crate::search) struct AnchoredEnd {
    /// Then that start is all there is to know.
    pub is_one_regular_pattern: bool,
}

impl Strategy for AnchoredEnd {
    fn first(&self, _: &Input<'_>) -> Step {
        Step::Undecided
    }

    fn next(&self, input: &Input<'_>, _: &mut Progress, cache: &mut Cache) -> Step {
        match cache.read_back(Origin::Here, input.haystack, input.start..input.end) {
            None => Step::Nothing,
            Some(start) if self.is_one_regular_pattern && start < input.end => Step::Match(Found {
                start,
                end: input.end,
                pattern: PatternId(0),
            }),
            Some(start) => Step::Candidate(Candidate::all_from(start)),
        }
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        "anchored-end".into()
    }
}
