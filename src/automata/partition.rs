//! The coarsest split of some sets' members into classes that no set tells apart.
//!
//! The sets' bounds cut the characters into intervals. Each set in turn then moves the
//! intervals that it covers out of their classes and into new ones.

use foldhash::HashMap;

use super::limits::Budget;
use super::lists::Lists;
use super::{CharSet, Error};

#[derive(Clone, Debug)]
pub(super) struct Partition {
    /// Disjoint, not empty, and ordered by their least members.
    pub classes: Vec<CharSet>,
    /// For each of the sets, the classes that make it up, in order.
    pub members: Lists<u32>,
}

impl Partition {
    pub fn new(sets: &[CharSet], budget: &mut Budget) -> Result<Partition, Error> {
        let mut cuts: Vec<u32> = sets.iter().flat_map(CharSet::bounds).copied().collect();
        budget.keep::<u32>(cuts.len())?;
        cuts.sort_unstable();
        cuts.dedup();
        let intervals_of = |set: &CharSet| -> Vec<usize> {
            let index = |bound| cuts.partition_point(|&cut| cut < bound);
            set.spans()
                .flat_map(|span| index(span.start)..index(span.end))
                .collect()
        };

        // Colour 0 is for the intervals that no set covers.
        let mut colours = vec![0; cuts.len()];
        let mut last_colour = 0_usize;
        for set in sets {
            let intervals = intervals_of(set);
            budget.work(8 * intervals.len())?;
            let mut moved = HashMap::default();
            for i in intervals {
                colours[i] = *moved.entry(colours[i]).or_insert_with(|| {
                    last_colour += 1;
                    last_colour
                });
            }
        }

        let mut class_of = HashMap::default();
        let mut spans: Vec<Vec<_>> = Vec::new();
        for (i, &colour) in colours
            .iter()
            .enumerate()
            .filter(|&(_, &colour)| colour != 0)
        {
            let class = *class_of.entry(colour).or_insert_with(|| {
                spans.push(Vec::new());
                spans.len() - 1
            });
            spans[class].push(cuts[i]..cuts[i + 1]);
        }

        let mut members = Lists::new();
        for set in sets {
            let class = |i: usize| class_of[&colours[i]] as u32;
            let mut classes: Vec<u32> = intervals_of(set).into_iter().map(class).collect();
            classes.sort_unstable();
            classes.dedup();
            budget.keep::<u32>(classes.len())?;
            members.push(&classes);
        }
        Ok(Partition {
            classes: spans.into_iter().map(CharSet::from_spans).collect(),
            members,
        })
    }
}
