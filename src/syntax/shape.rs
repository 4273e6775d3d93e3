//! How near to an end of the haystack the matches of a tree lie.

use super::{Assertion, Look, Node, Side, Syntax, Test};

impl Node {
    /// The most bytes between a match and the start (behind) or the end (ahead) of the haystack, if
    /// that is bounded. It is 0 for `a\z`, and 1 for `a(?=\n?\z)`.
    ///
    /// An anchor anywhere on a path will do: nothing can be consumed before `\A` or after `\z`.
    pub fn distance_from(&self, side: Side, syntax: &Syntax) -> Option<usize> {
        let mut below = (self.children().iter()).map(|node| node.distance_from(side, syntax));
        match self {
            Node::Assert(Assertion { negated: true, .. }) | Node::Irregular(_) => None,
            Node::Assert(Assertion { test, .. }) => match (*test, side) {
                (Test::Look(Look::Start), Side::Behind) | (Test::Look(Look::End), Side::Ahead) => {
                    Some(0)
                }
                (Test::Around(id), _) if syntax.around(id).side == side => {
                    let body = &syntax.around(id).body;
                    (body.distance_from(side, syntax)?).checked_add(body.lengths(syntax).max?)
                }
                _ => None,
            },
            Node::Repeat(repeat) if repeat.min == 0 => None,
            Node::Alternate(_) => below.try_fold(0, |most, next| Some(next?.max(most))),
            _ => below.flatten().min(),
        }
    }
}
