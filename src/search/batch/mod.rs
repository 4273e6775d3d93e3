//! Which of many short haystacks, lying in one buffer, have a match.
//!
//! A search of a short haystack is mostly fixed cost. So the rows go through sieves, a few hundred at
//! a time, and each sieve is one tight loop:
//!
//! 1. The prefilter scans the buffer straight across the rows' edges. A literal that every match
//!    needs lies inside its row, so a row in which none starts has no match. If the patterns are
//!    the literals, a row that holds one needs nothing more.
//! 2. A row's length and its outer bytes must allow a match.
//! 3. The DFA walks the rest together, each from its own start to its own end: see [`Lanes`].
//!
//! What is still open then gets an ordinary search. A sieve that does not pay on these rows rests.

mod ledger;

use std::ops::Range;

use super::Input;
use super::cache::Pool;
use super::driver::{Driver, RivalId, Want};
use super::plan::Plan;
use super::prefilter::Prefilter;
use crate::dfa::{Answer, Lane, Lanes};
use crate::nfa::Origin;
use crate::scan::{Hit, Pace, Scanner};
use crate::syntax::{Power, Side};
use crate::tuning::Threshold;
use ledger::{Extent, Ledger};

/// So many rows' lanes stay in the first-level cache.
const CHUNK: Threshold = Threshold::new(512, 5);

/// Fewer rows than this cannot hide each other's loads.
const FEWEST_LANES: Threshold = Threshold::new(6, 1);

/// Costs are guessed in steps of a lane, which take about a cycle.
const BYTES_SCANNED_PER_STEP: usize = 6;
const COST_OF_HIT: usize = 60;
const COST_OF_ROW: usize = 5;
const COST_OF_SEARCH: usize = 100;

/// For so many chunks the lanes rest after they have left most rows open.
const LANES_REST: usize = 32;

/// The row of a hit is looked for in steps of so many.
const STRIDE: usize = 8;

/// A pattern that is anchored only at its end reads a longer row faster backwards.
const LONGEST_FROM_WRONG_END: usize = 64;

/// What a batch needs besides the plan.
pub(super) struct Sieves {
    /// Only if the strategy has no scanner to lend.
    prefilter: Option<Prefilter>,
    longest_lane: usize,
    pool: Pool<RowCache>,
}

/// One thread's lanes, and what it has learnt of the rows.
#[derive(Default)]
struct RowCache {
    lanes: Option<Lanes>,
    lanes_rest: usize,
    ledger: Ledger,
    /// How many scans have passed many rows in vain.
    poor_scans: usize,
    rival: Option<RivalId>,
    open: Vec<Lane>,
    passed: Vec<Lane>,
    /// The rows for an ordinary search.
    undecided: Vec<usize>,
}

impl Sieves {
    pub fn new(plan: &Plan) -> Sieves {
        let (syntax, settings) = (&plan.program.syntax, &plan.program.settings);
        let is_at_end = |pattern: &crate::syntax::Pattern| {
            pattern.root.distance_from(Side::Ahead, syntax).is_some()
        };
        let from_wrong_end = plan.origin != Origin::Here && syntax.patterns.iter().all(is_at_end);
        Sieves {
            prefilter: (plan.strategy.exact_scanner().is_none()
                && plan.strategy.prefilter().is_none())
            .then(|| Prefilter::new(syntax, settings))
            .flatten(),
            longest_lane: if from_wrong_end {
                LONGEST_FROM_WRONG_END
            } else {
                Lane::LONGEST
            },
            pool: Pool::default(),
        }
    }

    /// Sets each row's answer. The rows lie in the buffer, and there are as many answers.
    pub fn run(&self, driver: &Driver, buffer: &[u8], rows: &[Range<usize>], answers: &mut [bool]) {
        let chunk = CHUNK.get(driver.plan.program.settings.tuning);
        let mut loan = self.pool.lend(|| {
            Box::new(RowCache {
                // An anchored pattern mostly fails within a few bytes.
                ledger: Ledger::new(driver.plan.origin != Origin::Here),
                open: vec![Lane::default(); chunk],
                passed: vec![Lane::default(); chunk],
                ..RowCache::default()
            })
        });
        let scratch = loan.get();
        answers.fill(false);
        let exact = driver.plan.strategy.exact_scanner();
        let planned = driver.plan.strategy.prefilter().or(self.prefilter.as_ref());
        for (rows, answers) in rows.chunks(chunk).zip(answers.chunks_mut(chunk)) {
            let rival = scratch
                .rival
                .and_then(|id| Some(&driver.audit.rival(id)?.0));
            let mut prefilters = rival.into_iter().chain(planned);
            let scanner = exact.or_else(|| prefilters.find_map(Prefilter::row_scanner));
            let extent = scanner.and_then(|_| Extent::of(rows));
            let scanned = extent.filter(|&extent| scratch.ledger.wants_scan(extent));
            scratch.undecided.clear();
            let (count, mut cost) = match scanner.zip(scanned) {
                Some((scanner, Extent { span, .. })) => {
                    let mut hits = 0;
                    let found = scan(scanner, buffer, rows).filter_map(|(id, hit)| {
                        hits += 1;
                        if let (Hit::Needle { at, needle }, Some(exact)) = (hit, exact) {
                            answers[id] = at + exact.len_of(needle) <= rows[id].end;
                        }
                        (!answers[id]).then(|| (id, &rows[id]))
                    });
                    let count = self.admit(&driver.plan, buffer, found, scratch);
                    (count, span / BYTES_SCANNED_PER_STEP + hits * COST_OF_HIT)
                }
                None => {
                    let count = self.admit(&driver.plan, buffer, rows.iter().enumerate(), scratch);
                    (count, rows.len() * COST_OF_ROW)
                }
            };
            cost += scratch.walk(&driver.plan, buffer, count, answers);
            for &row in &scratch.undecided {
                let input = Input::new(&buffer[rows[row].clone()]);
                answers[row] = driver.first(&input, Want::Existence, &mut []).is_some();
                cost += COST_OF_SEARCH + input.end / 2;
            }
            let matching = || answers.iter().filter(|&&answer| answer).count();
            if scanned.is_some() && count > rows.len() / 8 + matching() && scratch.is_audit_due() {
                let mut texts = rows.iter().map(|row| &buffer[row.clone()]);
                scratch.rival = driver.audit.stricter_rival(&driver.plan, &mut texts);
            } else if let Some(extent) = extent {
                scratch.ledger.note(extent, scanned.is_some(), cost);
            }
        }
    }

    /// Gives a lane to each row that the plan admits, and returns their number.
    #[inline]
    fn admit<'r>(
        &self,
        plan: &Plan,
        buffer: &[u8],
        rows: impl Iterator<Item = (usize, &'r Range<usize>)>,
        scratch: &mut RowCache,
    ) -> usize {
        let (shortest, longest, ends) = (plan.lengths.min, plan.longest_span, plan.ends.as_deref());
        let (open, mut count) = (&mut scratch.open[..], 0);
        for (id, row) in rows {
            let text = &buffer[row.clone()];
            let mut is_admitted = (shortest <= text.len()) & (text.len() <= longest);
            if let Some([firsts, lasts]) = ends {
                // Rows too short to have two ends are common, so they get no branch of their own.
                let byte = |at: usize| usize::from(buffer.get(at).copied().unwrap_or(0));
                let ends_fit = firsts[byte(row.start)] & lasts[byte(row.end.wrapping_sub(1))];
                is_admitted &= ends_fit | (text.len() < 2);
            }
            if text.len() > self.longest_lane {
                scratch.undecided.extend(is_admitted.then_some(id));
                continue;
            }
            open[count] = Lane::new(id, row.start, text.len());
            count += usize::from(is_admitted);
        }
        count
    }
}

impl RowCache {
    /// Notes a poor scan. Audits come ever more seldom.
    fn is_audit_due(&mut self) -> bool {
        self.poor_scans += 1;
        self.poor_scans.is_power_of_two()
    }

    /// Answers for the first `count` lanes, or notes them as undecided. Returns the cost.
    fn walk(&mut self, plan: &Plan, buffer: &[u8], count: usize, answers: &mut [bool]) -> usize {
        let open = &mut self.open[..count];
        if self.lanes_rest > 0 || count < FEWEST_LANES.get(plan.program.settings.tuning) {
            self.lanes_rest = self.lanes_rest.saturating_sub(1);
            self.undecided.extend(open.iter().map(|lane| lane.id()));
            return 0;
        }
        let new = || Lanes::new(&plan.program, plan.origin, plan.power == Power::Regular);
        let lanes = self.lanes.get_or_insert_with(new);
        let (passed, read) = lanes.run(buffer, open, &mut self.passed);
        let before = self.undecided.len();
        for lane in &self.passed[..passed] {
            match lane.answer() {
                Answer::Perhaps => self.undecided.push(lane.id()),
                answer => answers[lane.id()] = answer == Answer::Yes,
            }
        }
        if 2 * (self.undecided.len() - before) > count {
            self.lanes_rest = LANES_REST;
            // Its states may be those of earlier rows.
            self.lanes.take_if(|lanes| lanes.is_full());
        }
        read
    }
}

/// The numbers of the rows in which a needle may start, each with its first hit. The rows ascend.
fn scan(
    scanner: &Scanner,
    buffer: &[u8],
    rows: &[Range<usize>],
) -> impl Iterator<Item = (usize, Hit)> {
    let text = &buffer[..rows[rows.len() - 1].end];
    let (mut pace, mut next) = (Pace::default(), 0);
    std::iter::from_fn(move || {
        loop {
            let hit = scanner.find(text, rows.get(next)?.start, &mut pace);
            let (Hit::Needle { at, .. } | Hit::GaveUp { at }) = hit else {
                return None;
            };
            while rows.get(next + STRIDE).is_some_and(|row| row.end <= at) {
                next += STRIDE;
            }
            next += rows[next..].iter().position(|row| at < row.end)?;
            // Otherwise the hit lies between two rows.
            if rows[next].start <= at {
                next += 1;
                return Some((next - 1, hit));
            }
        }
    })
}
