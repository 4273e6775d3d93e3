//! From the atoms that occur in a haystack to the patterns that match it.
//!
//! It serves the patterns that have a rare enough clause, in one of two ways. Triggers skip most of
//! a text, and confirm each hit where it lies. Watches read every byte, and confirm only patterns
//! whose clauses are all satisfied. A thread starts with triggers, and turns to watches for short
//! texts once it has seen that triggers cost more there.

use std::ops::{ControlFlow, RangeInclusive};
use std::sync::OnceLock;

use super::atom::Letters;
use super::clauses::{Clause, Extractor};
use super::member::{Confirmation, MemberCache, Members};
use super::spelling::Reach;
use super::triggers::{Occurrence, Triggers};
use super::watches::{Conditions, Watches};
use crate::dfa::Budget;
use crate::scan::ByteSet;
use crate::search::Input;
use crate::syntax::PatternId;
use crate::syntax::trimmed;
use crate::tuning::{Threshold, Tuning};

/// A pattern whose best clause costs more than this is left to the shared DFA.
const MOST_COST: f32 = 3e-3;

/// A further clause that costs more than this takes longer to note than it saves.
const MOST_FURTHER_COST: f32 = 1e-3;

/// The scan pauses after each window to confirm what it found, so that a search can stop early.
const FIRST_WINDOW: Threshold = Threshold::new(2 << 10, 3);
const LARGEST_WINDOW: Threshold = Threshold::new(32 << 10, 20);

/// A longer text satisfies too many clauses by chance, and never gets the watches.
const LONGEST_WATCHED: Threshold = Threshold::new(1024, 300);

/// What a hit costs that leads to no match, in bytes that the watches could have read for as much.
/// By the same measure, a pass of the scanner over a short text costs two thirds of its length.
const COST_OF_MISS: usize = 24;

/// The watches are set up once triggers have cost this much more than they would have.
const PATIENCE: Threshold = Threshold::new(100_000, 40);

/// The watches are given up if their table fills at fewer bytes of text for each state than this.
const FEWEST_BYTES_PER_STATE: usize = 100;

/// Up to this many possible starts are simply tried. More are first narrowed by their bytes.
const FEW_STARTS: Threshold = Threshold::new(128, 2);

pub(super) struct Filter {
    patterns: Vec<PatternId>,
    letters: Letters,
    triggers: Triggers,
    /// By pattern, what can lie between the start of a match and its trigger.
    befores: Box<[Reach]>,
    conditions: OnceLock<Conditions>,
}

/// How far one pattern has got in the haystack of the stamp.
#[derive(Clone, Copy, Default)]
struct Progress {
    stamp: u64,
    /// Nothing is left to report that starts before here.
    next_start: usize,
    fuel_spent: usize,
}

enum Method {
    /// With what they have cost beyond the watches' price.
    Triggers(usize),
    /// With the bytes that they have read.
    Watches(Box<Watches>, usize),
    TriggersForGood,
}

/// One thread's memory for the filter.
pub(super) struct FilterCache {
    /// The number of the current haystack.
    stamp: u64,
    progress: Box<[Progress]>,
    occurrences: Vec<Occurrence>,
    candidates: Vec<PatternId>,
    for_short_texts: Method,
    budget: Budget,
}

impl FilterCache {
    pub fn new(filter: &Filter, budget: &Budget) -> FilterCache {
        FilterCache {
            stamp: 0,
            progress: vec![Progress::default(); filter.befores.len()].into(),
            occurrences: Vec::new(),
            candidates: Vec::new(),
            for_short_texts: Method::Triggers(0),
            budget: budget.share(),
        }
    }
}

fn clauses(extractor: &mut Extractor<'_>, members: &Members, pattern: PatternId) -> Vec<Clause> {
    extractor.clauses(&trimmed(members.root(pattern), &members.syntax))
}

impl Filter {
    /// The filter, if it serves any pattern, and the patterns that it does not.
    pub fn new(members: &Members) -> (Option<Filter>, Vec<PatternId>) {
        let mut extractor = Extractor::new(&members.syntax);
        let (mut patterns, mut others, mut atoms) = (Vec::new(), Vec::new(), Vec::new());
        let mut befores: Box<[Reach]> = vec![Reach::NOTHING; members.len()].into();
        for pattern in members.numbers() {
            let mut clauses = clauses(&mut extractor, members, pattern);
            clauses.retain(|clause| clause.cost <= MOST_COST || members.is_irregular(pattern));
            let by_cost =
                |a: &Clause, b: &Clause| a.cost_as_trigger().total_cmp(&b.cost_as_trigger());
            match clauses.into_iter().min_by(by_cost) {
                Some(best) => {
                    patterns.push(pattern);
                    befores[pattern.0 as usize] = best.before;
                    atoms.extend(best.atoms.into_iter().map(|atom| (atom, pattern)));
                }
                None => others.push(pattern),
            }
        }
        let letters = extractor.letters;
        let filter = (!patterns.is_empty()).then(|| Filter {
            triggers: Triggers::new(atoms, &letters, members.program.settings.simd),
            patterns,
            letters,
            befores,
            conditions: OnceLock::new(),
        });
        (filter, others)
    }

    fn conditions(&self, members: &Members) -> &Conditions {
        self.conditions.get_or_init(|| {
            // Finding the clauses again costs less than keeping them for sets that never get here.
            let mut extractor = Extractor::new(&members.syntax);
            let of = |&pattern| {
                let mut clauses = clauses(&mut extractor, members, pattern);
                let useful = clauses.partition_point(|clause| clause.cost <= MOST_FURTHER_COST);
                clauses.truncate(useful.max(1));
                (pattern, clauses)
            };
            let all: Vec<_> = self.patterns.iter().map(of).collect();
            Conditions::new(&all, &extractor.letters)
        })
    }

    /// Calls `visit` once with each of the filter's patterns that matches, in no order. The input
    /// must run to the end of its haystack.
    #[inline]
    pub fn for_each_match(
        &self,
        members: &Members,
        (own, cache): (&mut FilterCache, &mut MemberCache),
        input: &Input<'_>,
        mut visit: impl FnMut(PatternId) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (tuning, len) = (members.program.settings.tuning, input.end - input.start);
        let is_short = len <= LONGEST_WATCHED.get(tuning);
        match &mut own.for_short_texts {
            Method::Watches(watches, read) if is_short => {
                let text = &input.haystack[input.start..];
                own.candidates.clear();
                let states = watches.states();
                watches.select(self.conditions(members), text, &mut own.candidates);
                *read += len;
                if watches.states() != states {
                    own.check_size(self.conditions(members));
                }
                for &pattern in &own.candidates {
                    if members.is_match(cache, pattern, input) {
                        visit(pattern)?;
                    }
                }
                ControlFlow::Continue(())
            }
            _ => {
                let mut misses = 0;
                let flow = self.by_triggers(members, (own, cache), input, &mut misses, visit);
                if let (Method::Triggers(debt), true) = (&mut own.for_short_texts, is_short) {
                    let scanning = self.triggers.passes() * len * 2 / 3;
                    *debt = (*debt + scanning + COST_OF_MISS * misses).saturating_sub(len);
                    if *debt > PATIENCE.get(tuning) {
                        let watches = Watches::new(self.conditions(members));
                        own.for_short_texts = Method::Watches(Box::new(watches), 0);
                    }
                }
                flow
            }
        }
    }

    #[inline]
    fn by_triggers(
        &self,
        members: &Members,
        (own, cache): (&mut FilterCache, &mut MemberCache),
        input: &Input<'_>,
        misses: &mut usize,
        mut visit: impl FnMut(PatternId) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        own.stamp += 1;
        let tuning = members.program.settings.tuning;
        let mut window = FIRST_WINDOW.get(tuning);
        let mut base = input.start;
        while base < input.end {
            let text = &input.haystack[base..];
            (self.triggers).scan(text, window, &self.letters, &mut own.occurrences);
            for &occurrence in &own.occurrences {
                for &pattern in self.triggers.owners(occurrence) {
                    *misses += 1;

                    let progress = &mut own.progress[pattern.0 as usize];
                    if progress.stamp != own.stamp {
                        *progress = Progress {
                            stamp: own.stamp,
                            next_start: input.start,
                            fuel_spent: 0,
                        };
                    }
                    let (before, at) = (&self.befores[pattern.0 as usize], occurrence.at as usize);
                    let Some(starts) = starts(
                        input.haystack,
                        progress.next_start,
                        before,
                        base + at,
                        tuning,
                    ) else {
                        continue;
                    };
                    match members.confirm(cache, pattern, input, starts, &mut progress.fuel_spent) {
                        Confirmation::NoneBefore(next) => progress.next_start = next,
                        Confirmation::Match => {
                            (progress.next_start, *misses) = (usize::MAX, *misses - 1);
                            visit(pattern)?;
                        }
                    }
                }
            }
            base += window;
            window = LARGEST_WINDOW.get(tuning).min(2 * window);
        }
        ControlFlow::Continue(())
    }
}

impl FilterCache {
    /// Keeps the watches' table within the limit.
    #[cold]
    fn check_size(&mut self, conditions: &Conditions) {
        let Method::Watches(watches, read) = &mut self.for_short_texts else {
            return;
        };
        let mut size = watches.heap_size();
        if size > self.budget.allowance() {
            size = 0;
            if *read < FEWEST_BYTES_PER_STATE * watches.states() {
                self.for_short_texts = Method::TriggersForGood;
            } else {
                (**watches, *read) = (Watches::new(conditions), 0);
            }
        }
        self.budget.hold(size);
    }
}

/// Where a match can start, from `floor` on, if its trigger starts at `at`.
///
/// Triggers come from left to right. So a place that this one's bytes rule out lies before a byte
/// that no later trigger can be reached over either.
#[inline]
fn starts(
    haystack: &[u8],
    floor: usize,
    before: &Reach,
    at: usize,
    tuning: Tuning,
) -> Option<RangeInclusive<usize>> {
    let last = at.checked_sub(before.min).filter(|&last| last >= floor)?;
    let mut first = at.saturating_sub(before.max).max(floor);
    if last - first > FEW_STARTS.get(tuning) && before.bytes != ByteSet::FULL {
        let passable = haystack[first..last].iter().rev();
        first = last
            - passable
                .take_while(|&&byte| before.bytes.contains(byte))
                .count();
    }
    Some(first..=last)
}
