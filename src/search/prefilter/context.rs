//! The required literals of a whole list of patterns, with what their outer assertions add.

use super::cover::{Cover, Sample};
use super::extract::Analysis;
use crate::syntax::{Assertion, Look, Node, Side, Syntax, Test};

/// The guessed share of positions where the literal of an unknown branch occurs.
const BRANCH_RATE: f32 = 2e-5;

/// What scanning for the outliers as well costs, in cycles a byte.
const OUTLIER_COST: f32 = 0.15;

/// A look-behind or `(?m:^)` that opens a pattern lends it literals if it is at most this long.
const LONGEST_LAG: usize = 64;

/// What reaching outside the match costs, in cycles a byte: short texts can no longer be rejected at a glance.
const REACHING_COST: f32 = 0.05;

/// A cover whose needles may reach outside the match, into what its assertions require there.
pub(in crate::search) struct ContextCover {
    pub cover: Cover,
    /// A literal may start this far before its match.
    pub lag: usize,
    /// A literal may end with a line terminator that the end of the text stands in for.
    pub ends_line: bool,
}

impl ContextCover {
    /// The cheapest cover of a pattern.
    fn new(root: &Node, syntax: &Syntax, analysis: &mut Analysis<'_>) -> Option<ContextCover> {
        let own = analysis
            .cover(std::slice::from_ref(root))
            .map(|cover| ContextCover {
                cover,
                lag: 0,
                ends_line: false,
            });
        let Node::Concat(nodes) = root else {
            return own;
        };
        let terminator = Node::Literal([syntax.line_terminator].into());
        let test = |node: Option<&Node>| match node {
            Some(&Node::Assert(Assertion {
                test,
                negated: false,
            })) => Some(test),
            _ => None,
        };
        let behind = match test(nodes.first()) {
            Some(Test::Look(Look::StartLF)) => Some(&terminator),
            Some(Test::Around(id)) if syntax.around(id).side == Side::Behind => {
                Some(&syntax.around(id).body)
            }
            _ => None,
        };
        let behind = behind.and_then(|node| {
            Some((
                node,
                node.lengths(syntax).max.filter(|&lag| lag <= LONGEST_LAG)?,
            ))
        });
        let ends_line = test(nodes.last()) == Some(Test::Look(Look::EndLF));
        if behind.is_none() && !ends_line {
            return own;
        }
        // Those texts and the match are adjacent, so together they are a match of their concatenation.
        let joined = behind
            .map(|(node, _)| node)
            .into_iter()
            .chain(nodes)
            .chain(ends_line.then_some(&terminator));
        let cover = analysis.cover(&joined.cloned().collect::<Vec<_>>());
        // The DFA skips to a lone byte faster by itself.
        let cover = cover.filter(|cover| cover.needles.iter().all(|needle| needle.len() > 1));
        match (own, cover) {
            (Some(own), Some(cover))
                if own.cover.cost(&analysis.sample)
                    <= cover.cost(&analysis.sample) + REACHING_COST =>
            {
                Some(own)
            }
            (own, None) => own,
            (_, Some(cover)) => Some(ContextCover {
                cover,
                lag: behind.map_or(0, |(_, lag)| lag),
                ends_line,
            }),
        }
    }

    fn merge(&mut self, other: ContextCover) {
        self.cover.merge(other.cover);
        self.lag = self.lag.max(other.lag);
        self.ends_line |= other.ends_line;
    }
}

/// The cheapest cover of all the patterns, and the analysis that found it. It includes that
/// analysis's outliers.
pub(in crate::search) fn cover_all<'a>(
    syntax: &'a Syntax,
    sample: &'a [u8],
) -> Option<(ContextCover, Analysis<'a>)> {
    let branches = |root: &Node| {
        if let Node::Alternate(nodes) = root {
            nodes.len()
        } else {
            1
        }
    };
    let branches: usize = syntax
        .patterns
        .iter()
        .map(|pattern| branches(&pattern.root))
        .sum();
    let covered = |mut analysis: Analysis<'a>| {
        analysis.sample = Sample::new(sample);
        analysis.others = BRANCH_RATE * branches.saturating_sub(1).min(100) as f32;
        let mut covers = syntax
            .patterns
            .iter()
            .map(|pattern| ContextCover::new(&pattern.root, syntax, &mut analysis));
        let mut all = covers.next()??;
        for own in covers {
            all.merge(own?);
        }
        Some((all, analysis))
    };
    let narrow = Analysis::without_outliers(syntax).and_then(covered);
    // A few needles are compared faster without the outliers' own beside them, if they are rare enough.
    let exact = narrow
        .as_ref()
        .is_none_or(|(all, _)| all.cover.needles.len() <= 8)
        .then(|| covered(Analysis::new(syntax)))
        .flatten();
    let (mut all, analysis) = match (narrow, exact) {
        (Some(narrow), Some(exact))
            if exact.0.cover.cost(&exact.1.sample)
                < narrow.0.cover.cost(&narrow.1.sample) + OUTLIER_COST =>
        {
            exact
        }
        (narrow, exact) => narrow.or(exact)?,
    };
    for outlier in &analysis.outliers {
        all.cover.needles.push(outlier.clone());
        all.cover.reaches.push(u8::MAX);
    }
    Some((all, analysis))
}
