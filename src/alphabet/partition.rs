//! The coarsest partition of a range of numbers in which each given set is a union of classes.
//!
//! The sets' bounds cut the range into intervals. Each set then splits every class into the
//! intervals inside the set and those outside.

use std::convert::Infallible;
use std::ops::Range;

use super::Symbol;

/// Inclusive ranges, ascending and disjoint.
pub(crate) type Ranges = Vec<(u32, u32)>;

const SURROGATES: Range<u32> = 0xD800..0xE000;

#[derive(Clone, Debug)]
pub(crate) struct Partition {
    /// Where each interval starts, and then the limit.
    bounds: Vec<u32>,
    /// The class of each interval. Classes are numbered by their least member.
    class: Vec<Symbol>,
    classes: usize,
}

/// The number after `last`. Surrogates are no characters, so they must not form a class.
fn successor(last: u32) -> u32 {
    if last + 1 == SURROGATES.start {
        SURROGATES.end
    } else {
        last + 1
    }
}

impl Partition {
    /// Partitions `0..limit` by `sets`, with each of `singles` in a class of its own.
    pub fn new(limit: u32, sets: &[Ranges], singles: &[u32]) -> Partition {
        let Ok(partition) = Partition::metered(limit, sets, singles, |_| Ok::<_, Infallible>(()));
        partition
    }

    /// As `new`, but tells `charge` how many intervals each set covers, and stops if that fails.
    pub fn metered<E>(
        limit: u32,
        sets: &[Ranges],
        singles: &[u32],
        mut charge: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Partition, E> {
        let mut bounds = vec![0, limit];
        for &(first, last) in sets.iter().flatten() {
            bounds.extend([first, successor(last)]);
        }
        for &single in singles {
            bounds.extend([single, successor(single)]);
        }
        // The stable sort merges the runs that the sets leave.
        bounds.sort();
        bounds.dedup();
        bounds.shrink_to_fit();
        let intervals = bounds.len() - 1;
        let mut partition = Partition {
            bounds,
            class: vec![Symbol(0); intervals],
            classes: 1,
        };

        let mut spans = Vec::new();
        let mut split_off = Vec::new();
        for set in sets {
            spans.clear();
            partition.for_each_span(set.iter().copied(), |span| spans.push(span));
            let covered = spans.iter().map(Range::len).sum();
            charge(covered)?;
            if covered > intervals / 2 {
                // The complement splits the classes alike, with less work.
                spans = gaps(&spans, intervals);
            }
            partition.split(&spans, &mut split_off);
            if partition.classes > 4 * intervals {
                partition.renumber();
                split_off.clear();
            }
        }
        for &single in singles {
            let interval = partition.interval_of(single);
            partition.class[interval] = partition.fresh_class();
        }
        partition.renumber();
        Ok(partition)
    }

    fn fresh_class(&mut self) -> Symbol {
        self.classes += 1;
        Symbol(self.classes as u32 - 1)
    }

    /// Moves the intervals of `spans` to new classes. `split_off` holds each class's newest child.
    fn split(&mut self, spans: &[Range<usize>], split_off: &mut Vec<Symbol>) {
        let existing = self.classes;
        split_off.resize(existing, Symbol(0));
        for interval in spans.iter().cloned().flatten() {
            let child = &mut split_off[self.class[interval].index()];
            if child.index() < existing {
                *child = self.fresh_class();
            }
            self.class[interval] = *child;
        }
    }

    fn renumber(&mut self) {
        let mut numbers = vec![None; self.classes];
        self.classes = 0;
        for interval in 0..self.class.len() {
            let number = &mut numbers[self.class[interval].index()];
            self.class[interval] = *number.get_or_insert_with(|| self.fresh_class());
        }
    }

    fn interval_of(&self, member: u32) -> usize {
        self.bounds.partition_point(|&bound| bound <= member) - 1
    }

    /// Calls `visit` with the intervals that each of the ascending `ranges` touches.
    fn for_each_span(
        &self,
        ranges: impl IntoIterator<Item = (u32, u32)>,
        mut visit: impl FnMut(Range<usize>),
    ) {
        let mut at = 0;
        let mut seek = |member: u32| {
            // The next interval is nearly always close by.
            for _ in 0..4 {
                if self.bounds[at] <= member && member < self.bounds[at + 1] {
                    return at;
                }
                at = (at + 1).min(self.class.len() - 1);
            }
            at = self.interval_of(member);
            at
        };
        for (first, last) in ranges {
            visit(seek(first)..seek(last) + 1);
        }
    }

    pub fn for_each_class_in(
        &self,
        ranges: impl IntoIterator<Item = (u32, u32)>,
        mut visit: impl FnMut(Symbol),
    ) {
        self.for_each_span(ranges, |span| {
            self.class[span].iter().copied().for_each(&mut visit)
        });
    }

    pub fn classes(&self) -> usize {
        self.classes
    }

    pub fn class_of(&self, member: u32) -> Symbol {
        self.class[self.interval_of(member)]
    }

    pub fn intervals(&self) -> impl Iterator<Item = (u32, u32, Symbol)> + '_ {
        self.bounds
            .windows(2)
            .zip(&self.class)
            .map(|(pair, &class)| {
                let end = if pair[1] == SURROGATES.end {
                    SURROGATES.start
                } else {
                    pair[1]
                };
                (pair[0], end - 1, class)
            })
    }
}

/// The parts of `0..len` outside `spans`.
fn gaps(spans: &[Range<usize>], len: usize) -> Vec<Range<usize>> {
    let starts = std::iter::once(0).chain(spans.iter().map(|span| span.end));
    let ends = spans.iter().map(|span| span.start).chain([len]);
    starts.zip(ends).map(|(start, end)| start..end).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_share_a_class_exactly_when_no_set_parts_them() {
        let sets = [vec![(2, 9), (20, 29)], vec![(0, 4), (6, 39)], vec![(8, 21)]];
        let partition = Partition::new(40, &sets, &[25]);
        let signature = |n: u32| {
            let inside = sets
                .each_ref()
                .map(|set| set.iter().any(|r| (r.0..=r.1).contains(&n)));
            (inside, n == 25)
        };
        for a in 0..40 {
            for b in 0..40 {
                let together = partition.class_of(a) == partition.class_of(b);
                assert_eq!(together, signature(a) == signature(b), "{a} and {b}");
            }
        }
    }

    #[test]
    fn surrogates_form_no_class() {
        let sets = [vec![(0, 0xD7FF)], vec![(0xE000, 0x10_FFFF)]];
        let partition = Partition::new(0x11_0000, &sets, &[]);
        let intervals: Vec<_> = partition.intervals().collect();
        assert_eq!(
            intervals,
            [(0, 0xD7FF, Symbol(0)), (0xE000, 0x10_FFFF, Symbol(1))]
        );
    }
}
