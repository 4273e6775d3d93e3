//! Learns from the texts of lone searches how best to begin one.
//!
//! The planner knows only the patterns. It cannot know that ` Build` is in half of all user agents, that
//! every line of a log matches, or that the first few bytes mostly decide. So now and then some short
//! texts are kept as a sample. Each [`Lead`] is tried on them, alone and behind each [`Screen`], and the
//! cheapest pair begins the searches until the next audit. Every pair is sound for any text.
//!
//! The first audit comes after a thousand searches. Each later one waits until a thread has done twice
//! as much work as before the last, so threads seldom write to what they share.

#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::lead::{COST_OF_DETOUR, COST_OF_SPRINT, Lead};
use super::{Driver, Want};
use crate::scan::Screen;
use crate::search::input::Bounds;
use crate::search::plan::Plan;
use crate::search::prefilter::Prefilter;
use crate::search::strategy::{Required, Step, Strategy};
use crate::search::{Input, Slot, Tier};
use crate::syntax::Power;
use crate::tuning::{Threshold, Tuning};

/// So many searches come before the first sample.
const NOVICE: Threshold = Threshold::new(640, 1);

/// A sample has so many texts, and takes one search in so many: neighbouring lines are too much alike.
const SAMPLE: Threshold = Threshold::new(48, 1);
const SPACING: Threshold = Threshold::new(8, 1);

/// The work before the second audit, and before a later one at most, in steps of the DFA.
const FIRST_WAIT: Threshold = Threshold::new(1 << 17, 64);
const LONGEST_WAIT: Threshold = Threshold::new(1 << 23, 256);

/// A rival is worth building if so many texts of a sample are passed in vain, or if the plan's prefilter
/// has this [weight](crate::scan::Scanner::weight).
const FEWEST_MISSES: Threshold = Threshold::new(4, 0);
const HEAVY: usize = 6;

/// A sample may mislead, so a later one gets a rival of its own while none is better.
const MOST_RIVALS: usize = 3;

/// Other threads may be using a screen, so each that was ever chosen is kept. Then the choice is among those.
const MOST_SCREENS: usize = 7;

/// No new screen is fitted unless it could refuse one text in so many.
const FEWEST_REFUSED: usize = 6;

/// Another lead must save one step in so many.
const LEAST_GAIN: usize = 12;

#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct RivalId(usize);

#[derive(Debug)]
struct Specimen {
    text: Box<[u8]>,
    want: Want,
    slot_count: usize,
}

#[derive(Debug, Default)]
pub(in crate::search) struct Audit {
    lead: AtomicU8,
    /// The searches that the sampler has led. An update may be lost.
    searches: AtomicUsize,
    sample: Mutex<Vec<Specimen>>,
    rivals: [OnceLock<Option<Box<Required>>>; MOST_RIVALS],
    /// The number of the screen in use. The first stays empty.
    screen: AtomicU8,
    screens: [OnceLock<Box<Screen>>; 1 + MOST_SCREENS],
    trimmed: OnceLock<Option<Box<Plan>>>,
}

/// The work of one thread's lone searches, in steps of the DFA.
#[derive(Debug)]
pub(super) struct Meter {
    work: u64,
    /// When the next audit is due, and how long the wait for it is.
    due: u64,
    wait: usize,
}

impl Meter {
    pub fn new(tuning: Tuning) -> Meter {
        let wait = FIRST_WAIT.get(tuning);
        let due = wait as u64;
        Meter { work: 0, due, wait }
    }
}

impl Audit {
    #[inline]
    pub(super) fn lead(&self) -> Lead {
        Lead::from_number(self.lead.load(Relaxed))
    }

    #[inline]
    pub fn rival(&self, RivalId(number): RivalId) -> Option<&Required> {
        self.rivals.get(number)?.get()?.as_deref()
    }

    #[inline]
    pub(super) fn screen(&self) -> Option<&Screen> {
        self.screens[usize::from(self.screen.load(Relaxed)) % self.screens.len()]
            .get()
            .map(|it| &**it)
    }

    /// A new screen is left out if there is no room for it.
    fn begin_with(&self, screen: Option<&Screen>, lead: Lead) {
        let mut slots = (0..).zip(&self.screens).skip(1);
        let slot = screen.and_then(|it| {
            slots.find(|(_, slot)| **slot.get_or_init(|| Box::new(it.clone())) == *it)
        });
        self.screen
            .store(slot.map_or(0, |(number, _)| number), Relaxed);
        self.lead.store(lead as u8, Relaxed);
    }

    #[inline]
    pub(super) fn trimmed(&self) -> Option<&Plan> {
        self.trimmed.get()?.as_deref()
    }

    /// The first rival that `is_better`. If none is, one more is fitted to the sample while there is room.
    fn find_rival(
        &self,
        plan: &Plan,
        sample: &[&[u8]],
        is_better: &mut dyn FnMut(&Required) -> bool,
    ) -> Option<RivalId> {
        (plan.tier == Tier::Planned).then_some(())?;
        let (syntax, settings) = (&plan.program.syntax, &plan.program.settings);
        let fit = || Prefilter::fitted(syntax, settings, &sample.concat());
        for (id, slot) in (0..).map(RivalId).zip(&self.rivals) {
            let is_new = slot.get().is_none();
            let rival = slot.get_or_init(|| fit().map(|it| Box::new(Required(it))));
            if rival.as_ref().is_some_and(|rival| is_better(rival)) {
                return Some(id);
            }
            (!is_new).then_some(())?;
        }
        None
    }

    /// A rival that rules out clearly more of a sample of these texts than the plan's strategy does.
    #[cold]
    pub fn stricter_rival(
        &self,
        plan: &Plan,
        texts: &mut dyn ExactSizeIterator<Item = &[u8]>,
    ) -> Option<RivalId> {
        let tuning = plan.program.settings.tuning;
        let spacing = texts.len().div_ceil(SAMPLE.get(tuning)).max(1);
        let sample: Vec<_> = (texts.step_by(spacing))
            .filter(|text| Driver::is_short(&Input::new(text)))
            .collect();
        let passed = |first: &dyn Fn(&Input<'_>) -> Step| {
            let steps = sample.iter().map(|text| first(&Input::new(text)));
            steps.filter(|step| !matches!(step, Step::Nothing)).count()
        };
        let own = passed(&|input| plan.first_step(input, Want::Match));
        let most = own.checked_sub(FEWEST_MISSES.get(tuning))?;
        self.find_rival(plan, &sample, &mut |rival| {
            passed(&|input| rival.first(input)) <= most
        })
    }

    /// Notes a search's work, and starts a sample if one is due.
    #[inline]
    pub(super) fn charge(&self, plan: &Plan, meter: &mut Meter, work: usize) {
        meter.work += work as u64;
        if meter.work > meter.due {
            self.start_sample(plan, meter);
        }
    }

    #[cold]
    fn start_sample(&self, plan: &Plan, meter: &mut Meter) {
        meter.wait = (2 * meter.wait).min(LONGEST_WAIT.get(plan.program.settings.tuning));
        meter.due = meter.work + meter.wait as u64;
        self.begin_with(None, Lead::Sampler);
    }
}

impl Driver {
    /// Notes a search that the sampler leads, and holds the audit once the sample is complete.
    #[inline]
    pub(super) fn offer(&self, input: &Input<'_>, want: Want, slot_count: usize) {
        let tuning = self.plan.program.settings.tuning;
        let count = self.audit.searches.load(Relaxed).wrapping_add(1);
        self.audit.searches.store(count, Relaxed);
        if count > NOVICE.get(tuning) && count.is_multiple_of(SPACING.get(tuning)) {
            self.add_to_sample(&input.text()[input.start..], want, slot_count);
        }
    }

    #[cold]
    fn add_to_sample(&self, text: &[u8], want: Want, slot_count: usize) {
        let mut sample = (self.audit.sample.lock()).unwrap_or_else(PoisonError::into_inner);
        sample.push(Specimen {
            text: text.into(),
            want,
            slot_count,
        });
        if sample.len() >= SAMPLE.get(self.plan.program.settings.tuning) {
            let (screen, lead) = self.judge(&std::mem::take(&mut *sample));
            self.audit.begin_with(screen.as_ref(), lead);
        }
    }

    /// The cheapest way to begin. Nothing is built for one that has no prospect.
    fn judge(&self, sample: &[Specimen]) -> (Option<Screen>, Lead) {
        let (plan, audit) = (&self.plan, &self.audit);
        let own = self.try_lead(Lead::Strategy, sample);
        let screenings = self.screenings(sample, &own);
        let cheapest = |records: &[Record], cost: fn(&Record) -> usize| {
            let costs = screenings.iter().map(|it| it.cost_with(records, cost));
            costs.zip(0..).min().expect("one has no screen")
        };
        let mut best = (cheapest(&own, |it| it.cost), Lead::Strategy);
        // A sample is small and costs are guesses, so the strategy gives way only to a clear gain.
        let handicapped = |it: &Record| it.cost + it.cost / LEAST_GAIN;
        for lead in [Lead::Trimmed, Lead::Backtracker, Lead::Dfa] {
            let has_prospect = match lead {
                Lead::Trimmed => {
                    sample.iter().any(|it| it.want == Want::Existence)
                        && audit.trimmed.get_or_init(|| plan.trimmed()).is_some()
                }
                Lead::Backtracker => {
                    plan.power != Power::Backreferences && own.iter().any(|it| it.is_engaged)
                }
                _ => {
                    plan.power == Power::Regular
                        && cheapest(&own, |it| COST_OF_SPRINT + it.reading).0 < best.0.0
                }
            };
            if has_prospect {
                let cost = cheapest(&self.try_lead(lead, sample), handicapped);
                best = if cost.0 < best.0.0 {
                    (cost, lead)
                } else {
                    best
                };
            }
        }
        let ((_, number), lead) = best;
        (screenings[number].screen.clone(), lead)
    }

    /// No screen, those that were chosen before, and while there is room new ones: by the plan's literals,
    /// and by a rival's.
    fn screenings(&self, sample: &[Specimen], own: &[Record]) -> Vec<Screening> {
        let (plan, audit) = (&self.plan, &self.audit);
        let texts: Vec<_> = sample.iter().map(|it| &*it.text).collect();
        let screening = |screen: Screen| Screening::new(Some(screen), &texts);
        let fitted = |strategy: &dyn Strategy| strategy.screen(&texts).map(screening);
        let mut all = vec![Screening::new(None, &texts)];
        let known = audit.screens.iter().filter_map(OnceLock::get);
        all.extend(known.map(|it| screening(Screen::clone(it))));
        let misses = |it: &Screening| it.sum(own, |it| (!it.is_match).into());
        if all.len() > MOST_SCREENS || misses(&all[0]) * FEWEST_REFUSED < own.len() {
            return all;
        }
        all.extend(fitted(&*plan.strategy));
        if (plan.strategy.row_scanner()).is_some_and(|it| it.weight() >= HEAVY)
            || all.iter().map(misses).min() >= Some(FEWEST_MISSES.get(plan.program.settings.tuning))
        {
            let cost = |it: &Screening| it.cost_with(own, |it| it.cost);
            let least = all.iter().map(cost).min();
            audit.find_rival(plan, &texts, &mut |rival| {
                all.extend(fitted(rival));
                all.last().map(cost) < least
            });
        }
        all
    }

    fn try_lead(&self, lead: Lead, sample: &[Specimen]) -> Vec<Record> {
        let (plan, mut records) = (&self.plan, Vec::with_capacity(sample.len()));
        let work = || self.borrow().get().meter.work;
        for specimen in sample {
            let (input, want) = (&Input::new(&specimen.text), specimen.want);
            let (slots, before) = (&mut vec![Slot::NONE; specimen.slot_count], work());
            let found = Bounds::found(|pattern| self.follow(lead, input, want, slots, pattern));
            // A thread without a searcher of its own may have been lent two.
            let engines = work().saturating_sub(before) as usize;
            let is_hit = found.is_some() || engines > 0;
            let strategy = match (lead, self.audit.trimmed()) {
                (Lead::Backtracker | Lead::Dfa, _) => 0,
                (Lead::Trimmed, Some(trimmed)) if want == Want::Existence => {
                    COST_OF_DETOUR + trimmed.cost_of_step(input, want, is_hit)
                }
                _ => plan.cost_of_step(input, want, is_hit),
            };
            records.push(Record {
                cost: strategy + engines,
                is_engaged: engines > 0,
                is_match: found.is_some(),
                reading: match found {
                    Some(found) if want == Want::Match => found.end,
                    Some(found) => found.start + plan.lengths.min,
                    None if plan.is_anchored() => 0,
                    None => input.end,
                },
            });
        }
        records
    }
}

#[cfg(test)]
impl Driver {
    /// Calls `check` once with each screen and each lead in place that can serve the patterns. The screens
    /// and rivals are fitted to the first few texts that this is called with.
    pub fn with_each_lead(&self, text: &[u8], mut check: impl FnMut(&dyn std::fmt::Debug)) {
        let (plan, audit) = (&self.plan, &self.audit);
        let mut begin = |screen: Option<Screen>, lead: Lead| {
            self.borrow().get().meter.due = u64::MAX;
            audit.begin_with(screen.as_ref(), lead);
            check(&(screen.is_some(), lead));
        };
        if audit.screens[MOST_SCREENS].get().is_none() {
            let add = |strategy: &dyn Strategy| {
                audit.begin_with(strategy.screen(&[text]).as_ref(), Lead::Strategy);
                false
            };
            add(&*plan.strategy);
            audit.find_rival(plan, &[text], &mut |rival| add(rival));
        }
        for screen in audit.screens.iter().filter_map(OnceLock::get) {
            begin(Some(Screen::clone(screen)), Lead::Strategy);
        }
        audit.trimmed.get_or_init(|| plan.trimmed());
        begin(None, Lead::Trimmed);
        begin(None, Lead::Backtracker);
        if plan.power == Power::Regular {
            begin(None, Lead::Dfa);
        }
        begin(None, Lead::Strategy);
    }
}

/// What a lead made of one text.
struct Record {
    /// In steps of the DFA.
    cost: usize,
    /// It went to an engine.
    is_engaged: bool,
    is_match: bool,
    /// The DFA would read at least about so many bytes.
    reading: usize,
}

/// What a screen, or none, makes of a sample.
struct Screening {
    screen: Option<Screen>,
    passes: Vec<bool>,
    cost: usize,
}

impl Screening {
    fn new(screen: Option<Screen>, texts: &[&[u8]]) -> Screening {
        let (mut passes, mut cost) = (Vec::with_capacity(texts.len()), 0);
        for text in texts {
            passes.push(screen.as_ref().is_none_or(|it| it.passes(text)));
            cost += screen.as_ref().map_or(0, |it| it.cost(text.len()));
        }
        Screening {
            screen,
            passes,
            cost,
        }
    }

    /// Over the texts that pass.
    fn sum(&self, records: &[Record], value: fn(&Record) -> usize) -> usize {
        let passed = records
            .iter()
            .zip(&self.passes)
            .filter(|&(_, &passes)| passes);
        passed.map(|(record, _)| value(record)).sum()
    }

    fn cost_with(&self, records: &[Record], cost: fn(&Record) -> usize) -> usize {
        self.cost + self.sum(records, cost)
    }
}
