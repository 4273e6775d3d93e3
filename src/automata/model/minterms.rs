//! The minterms of an automaton's labels: the largest classes of characters that no label tells
//! apart. A construction that treats one member of each class has treated the whole alphabet.

use super::limits::Budget;
use super::lists::Lists;
use crate::alphabet::partition::{Partition, Ranges};
use crate::automata::{CharSet, Error, Nfa};

#[derive(Clone, Debug)]
pub(crate) struct Minterms {
    /// Disjoint, not empty, and ordered by their least members.
    pub classes: Vec<CharSet>,
    /// For each of the sets, the classes that make it up, in order.
    pub members: Lists<u32>,
}

impl Minterms {
    /// The minterms of `sets`, less the characters that none of them holds.
    pub fn new(sets: &[CharSet], budget: &mut Budget) -> Result<Minterms, Error> {
        budget.keep::<u32>(sets.iter().map(|set| set.bounds().len()).sum())?;
        let codes = |set: &CharSet| -> Ranges {
            let ends = set.ranges().map(|range| range.into_inner());
            ends.map(|(first, last)| (first.into(), last.into()))
                .collect()
        };
        let coded: Vec<Ranges> = sets.iter().map(codes).collect();
        let charge = |intervals: usize| budget.work(8 * intervals);
        let partition = Partition::metered(u32::from(char::MAX) + 1, &coded, &[], charge)?;

        let covered = CharSet::union_of(sets);
        let mut numbers = vec![None; partition.classes()];
        let mut classes: Vec<Vec<_>> = Vec::new();
        for (first, last, symbol) in partition.intervals() {
            let ends = char::from_u32(first).zip(char::from_u32(last));
            if let Some((first, last)) = ends.filter(|&(first, _)| covered.contains(first)) {
                let number = *numbers[symbol.index()].get_or_insert_with(|| {
                    classes.push(Vec::new());
                    classes.len() as u32 - 1
                });
                classes[number as usize].push(first..=last);
            }
        }

        let mut members = Lists::new();
        for ranges in coded {
            let mut parts = Vec::new();
            partition.for_each_class_in(ranges, |symbol| parts.extend(numbers[symbol.index()]));
            parts.sort_unstable();
            parts.dedup();
            budget.keep::<u32>(parts.len())?;
            members.push(&parts);
        }
        Ok(Minterms {
            classes: classes.into_iter().map(CharSet::from_iter).collect(),
            members,
        })
    }
}

impl Nfa {
    /// The classes of the alphabet that no label tells apart. Members are listed by label.
    pub(crate) fn minterms(&self, budget: &mut Budget) -> Result<Minterms, Error> {
        Minterms::new(
            &[&self.labels, std::slice::from_ref(&self.alphabet)].concat(),
            budget,
        )
    }
}
