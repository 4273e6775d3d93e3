//! From the literals that occur in a haystack to the patterns that may match it.

use std::ops::{ControlFlow, Range};

use super::choice::RequiredLiterals;
use super::{Marks, Repertoire, SetEngine, numbers};
use crate::scan::{ByteSet, Cell, Cells, Needles, Scanner, Simd};
use crate::search::cache::Pool;
use crate::search::{Config, Input};
use crate::syntax::{Node, PatternId, Syntax};

/// The scan pauses after this many bytes to run the patterns that it found. That lets a search
/// stop early, and tells each pattern a place before which it need not look.
const WINDOW: usize = if cfg!(fuzzing) { 16 } else { 4096 };

pub(super) struct Filter {
    /// Each with the number of its first needle.
    scanners: Vec<(Scanner, u32)>,
    /// The same for the outliers, which would cost ASCII text a pass of their own for nothing.
    outlier_scanners: Vec<(Scanner, u32)>,
    /// The patterns of needle `n` are `owners[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<u32>,
    owners: Vec<Owner>,
    /// A literal may lie after its match.
    looks_ahead: bool,
    simd: Simd,
    pool: Pool<Seen>,
}

#[derive(Clone, Copy)]
struct Owner {
    pattern: PatternId,
    /// The needle is the whole pattern, so finding it is a match.
    is_whole: bool,
}

#[repr(align(128))]
struct Seen {
    seen_needles: Marks,
    tried_patterns: Marks,
    new_needles: Vec<u32>,
}

impl Filter {
    /// The filter, if any pattern has a rare literal, and the patterns that have none.
    pub fn new(syntax: &Syntax, config: &Config) -> (Option<Filter>, Vec<PatternId>) {
        let required = RequiredLiterals::new(syntax);
        let mut unfiltered = Vec::new();
        let mut owned: Vec<(&[Cell], Owner)> = Vec::with_capacity(syntax.patterns.len());
        for ((pattern, needles), source) in
            numbers(syntax).zip(&required.needles).zip(&syntax.patterns)
        {
            let Some(needles) = needles else {
                unfiltered.push(pattern);
                continue;
            };
            owned.extend(needles.iter().map(|needle| {
                let is_whole =
                    matches!(&source.root, Node::Literal(bytes) if bytes.len() == needle.len());
                (&needle[..], Owner { pattern, is_whole })
            }));
        }
        let is_outlier = |needle: &[Cell]| {
            required
                .outliers
                .iter()
                .any(|outlier| outlier[..] == *needle)
        };
        owned.sort_by_cached_key(|&(needle, _)| (is_outlier(needle), needle));
        let (mut needles, mut bounds) = (Vec::new(), vec![0]);
        for owners in owned.chunk_by(|a, b| a.0 == b.0) {
            needles.push(owners[0].0);
            bounds.push(bounds[bounds.len() - 1] + owners.len() as u32);
        }
        let simd = config.force.level.map_or_else(Simd::detect, Simd::at_most);
        let first_outlier = needles.partition_point(|needle| !is_outlier(needle));
        let filter = (!needles.is_empty()).then(|| Filter {
            scanners: scanners(&needles, 0..first_outlier, &required.cells, simd),
            outlier_scanners: scanners(
                &needles,
                first_outlier..needles.len(),
                &required.cells,
                simd,
            ),
            bounds,
            owners: owned.iter().map(|&(_, owner)| owner).collect(),
            looks_ahead: required.looks_ahead,
            simd,
            pool: Pool::default(),
        });
        (filter, unfiltered)
    }

    /// Calls `visit` once with each of the filter's patterns that matches, in no order. The input
    /// must run to the end of its haystack.
    #[inline]
    pub fn for_each_match(
        &self,
        set: &SetEngine,
        input: &Input<'_>,
        mut visit: impl FnMut(PatternId) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut loan = self.pool.lend(|| {
            Box::new(Seen {
                seen_needles: Marks::new(self.bounds.len()),
                tried_patterns: Marks::new(set.members.len()),
                new_needles: Vec::new(),
            })
        });
        let seen = loan.get();
        seen.seen_needles.clear();
        seen.tried_patterns.clear();
        let mut window = input.start;
        while window < input.end {
            self.scan(&input.haystack[window..], seen);
            for &needle in &seen.new_needles {
                let [first, end] = [needle, needle + 1].map(|n| self.bounds[n as usize] as usize);
                for &Owner { pattern, is_whole } in &self.owners[first..end] {
                    if seen.tried_patterns.insert(pattern.0)
                        && (is_whole || self.confirm(set, pattern, input, window))
                    {
                        visit(pattern)?;
                    }
                }
            }
            window += WINDOW;
        }
        ControlFlow::Continue(())
    }

    /// Lists the needles that start in the first window of `text` and have not been seen before.
    fn scan(&self, text: &[u8], seen: &mut Seen) {
        seen.new_needles.clear();
        let may_have_outliers = !self.outlier_scanners.is_empty()
            && self
                .simd
                .find(&ByteSet::HIGH, &text[..text.len().min(WINDOW)])
                .is_some();
        let outliers = if may_have_outliers {
            &self.outlier_scanners[..]
        } else {
            &[]
        };
        for (scanner, first) in self.scanners.iter().chain(outliers) {
            scanner.for_each(
                &text[..text.len().min(WINDOW + scanner.longest())],
                |_, needle| {
                    if seen.seen_needles.insert(first + needle) {
                        seen.new_needles.push(first + needle);
                    }
                },
            );
        }
    }

    /// Whether a pattern matches, given that none of its literals starts before `window`.
    fn confirm(
        &self,
        set: &SetEngine,
        pattern: PatternId,
        input: &Input<'_>,
        window: usize,
    ) -> bool {
        let member = set.member(pattern, Repertoire::of(input.haystack));
        let reach = member.driver.plan.lengths.max.filter(|_| !self.looks_ahead);
        let start = reach
            .map_or(0, |reach| window.saturating_sub(reach))
            .max(input.start);
        member.is_match(Input { start, ..*input })
    }
}

/// As few scanners as can hold these needles.
fn scanners(
    needles: &[&[Cell]],
    range: Range<usize>,
    cells: &Cells,
    simd: Simd,
) -> Vec<(Scanner, u32)> {
    if range.is_empty() {
        return Vec::new();
    }
    let mut list = Needles::default();
    list.cells = cells.clone();
    needles[range.clone()]
        .iter()
        .for_each(|needle| list.push(needle.iter().copied()));
    if let Some(scanner) = Scanner::new(&list, simd) {
        return vec![(scanner, range.start as u32)];
    }
    let middle = range.start.midpoint(range.end);
    [range.start..middle, middle..range.end]
        .into_iter()
        .flat_map(|half| scanners(needles, half, cells, simd))
        .collect()
}
