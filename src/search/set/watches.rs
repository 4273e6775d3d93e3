//! Finds the patterns whose clauses a short text satisfies, without looking at most patterns.
//!
//! As in a SAT solver, each pattern watches one of its clauses, and is looked at only if the text
//! satisfies that one. If another of its clauses is then unsatisfied, it moves its watch there. So
//! the watches drift to the clauses that this kind of text has least, whatever was guessed of them.

use foldhash::HashMap;

use super::atom::{Atom, Letters};
use super::atom_dfa::{AtomDfa, CHUNK, OVERLAP, Trie};
use super::clauses::{Clause, MOST_CLAUSES};
use super::lists::Lists;
use crate::syntax::PatternId;

/// Ends a list of watchers.
const NOBODY: u32 = u32::MAX;

/// What all threads share. Equal clauses have one number.
#[derive(Debug)]
pub(super) struct Conditions {
    trie: Trie,
    /// By atom, the clauses that it satisfies.
    satisfied_by: Lists<u32>,
    clause_count: usize,
    /// Each pattern with its clauses. One with fewer repeats its first.
    patterns: Vec<(PatternId, [u32; MOST_CLAUSES])>,
}

impl Conditions {
    /// Each pattern must have a clause.
    pub fn new<'c>(patterns: &'c [(PatternId, Vec<Clause>)], letters: &Letters) -> Conditions {
        let mut numbers = HashMap::<&[Atom], u32>::default();
        let mut members: Vec<(Atom, u32)> = Vec::new();
        let mut number = |Clause { atoms, .. }: &'c Clause| {
            let next = numbers.len() as u32;
            *numbers.entry(atoms).or_insert_with(|| {
                members.extend(atoms.iter().map(|&atom| (atom, next)));
                next
            })
        };
        let patterns = Vec::from_iter(patterns.iter().map(|(pattern, clauses)| {
            let clause = |rank| number(clauses.get(rank).unwrap_or(&clauses[0]));
            (*pattern, std::array::from_fn(clause))
        }));
        let (atoms, satisfied_by) = Lists::group(members);
        Conditions {
            trie: Trie::new(&atoms, letters),
            satisfied_by,
            clause_count: numbers.len(),
            patterns,
        }
    }
}

#[derive(Clone, Copy)]
struct ClauseState {
    /// The last text that satisfied it.
    stamp: u32,
    first_watcher: u32,
}

/// One thread's watches. A watcher is a place in [`Conditions::patterns`].
pub(super) struct Watches {
    dfa: AtomDfa,
    clauses: Box<[ClauseState]>,
    next_watcher: Box<[u32]>,
    /// The number of the current text.
    stamp: u32,
    /// The watched clauses that it satisfies.
    woken: Box<[u32]>,
}

impl Watches {
    pub fn new(conditions: &Conditions) -> Watches {
        let unwatched = ClauseState {
            stamp: 0,
            first_watcher: NOBODY,
        };
        let mut clauses: Box<[_]> = vec![unwatched; conditions.clause_count].into();
        let watch = |(watcher, (_, own)): (usize, &(_, [u32; MOST_CLAUSES]))| {
            std::mem::replace(&mut clauses[own[0] as usize].first_watcher, watcher as u32)
        };
        Watches {
            dfa: AtomDfa::new(&conditions.trie),
            next_watcher: conditions.patterns.iter().enumerate().map(watch).collect(),
            clauses,
            stamp: 0,
            woken: vec![0; conditions.clause_count + 1].into(),
        }
    }

    pub fn heap_size(&self) -> usize {
        let lists = size_of_val(&*self.next_watcher) + size_of_val(&*self.woken);
        self.dfa.heap_size() + size_of_val(&*self.clauses) + lists
    }

    pub fn states(&self) -> usize {
        self.dfa.states()
    }

    /// Adds the patterns all of whose clauses `text` satisfies to `candidates`.
    pub fn select(
        &mut self,
        conditions: &Conditions,
        text: &[u8],
        candidates: &mut Vec<PatternId>,
    ) {
        if self.stamp == u32::MAX {
            *self = Watches::new(conditions);
        }
        self.stamp += 1;

        let (clauses, stamp, mut count) = (&mut self.clauses[..], self.stamp, 0);
        for start in (0..text.len().saturating_sub(OVERLAP).max(1)).step_by(CHUNK - OVERLAP) {
            let chunk = &text[start..text.len().min(start + CHUNK)];
            let note = |satisfied: &[u32]| {
                for &number in satisfied {
                    let clause = &mut clauses[number as usize];
                    self.woken[count] = number;
                    count +=
                        usize::from((clause.stamp != stamp) & (clause.first_watcher != NOBODY));
                    clause.stamp = stamp;
                }
            };
            (self.dfa).read(&conditions.trie, &conditions.satisfied_by, chunk, note);
        }
        for &number in &self.woken[..count] {
            let mut watcher =
                std::mem::replace(&mut clauses[number as usize].first_watcher, NOBODY);
            while watcher != NOBODY {
                let (pattern, own) = conditions.patterns[watcher as usize];
                let mut own = own.into_iter();
                let unsatisfied = own.find(|&other| clauses[other as usize].stamp != stamp);
                candidates.extend(unsatisfied.is_none().then_some(pattern));
                let watched = &mut clauses[unsatisfied.unwrap_or(number) as usize];
                let others = std::mem::replace(&mut watched.first_watcher, watcher);
                watcher = std::mem::replace(&mut self.next_watcher[watcher as usize], others);
            }
        }
    }
}
