//! The planner: what the patterns allow a search to leave out.
//!
//! A tree that no automaton can run is planned by its relaxed form, which matches wherever it does.
//! Its strategy and its DFA then only name candidates, and the backtracker decides them.

use std::sync::{Arc, OnceLock};

use super::captures::Offsets;
use super::input::Want;
use super::prefilter::{Candidate, Prefilter, bytes};
use super::strategy::{self, AnchoredEnd, Markers, Step, Strategy};
use super::{Anchor, Config, Input, Tier};
use crate::alphabet::{Unit, utf8};
use crate::dfa::{Program, Settings};
use crate::nfa::Origin;
use crate::scan::ByteSet;
use crate::syntax::{Irregular, Lengths, Node, Power, Side, Syntax};
use crate::{Error, backtrack};

/// A regular tree gets no backtracker of more bytes than this. A larger one is mostly a long list,
/// whose branches it would try one by one.
const LARGEST_BACKTRACKER: usize = 2 << 20;

#[derive(Debug)]
pub(super) struct Plan {
    /// The patterns as they were given.
    pub syntax: Arc<Syntax>,
    /// What it takes to run them.
    pub power: Power,
    /// Their automata, or those of their relaxed form.
    pub program: Arc<Program>,
    backtracker: OnceLock<Option<backtrack::Program>>,
    pub strategy: Box<dyn Strategy>,
    /// Its first step may say more than that a match can start where the search does.
    pub is_worth_asking: bool,
    pub has_prefilter: bool,
    pub batches: Batches,
    pub lengths: Lengths,
    pub offsets: Option<Offsets>,
    /// Where an unanchored search lets matches start.
    pub origin: Origin,
    /// The patterns have a `\G`.
    pub sees_search_start: bool,
    /// Some look-around has no bound on its length.
    pub has_long_lookarounds: bool,
    pub work_limit: Option<usize>,
    pub tier: Tier,
    /// No longer span can match. Bounded only if every match covers the whole haystack.
    pub longest_span: usize,
    /// The bytes that the haystack can start and end with, if every match lies at an end of it.
    pub ends: Option<Box<[[bool; 256]; 2]>>,
}

/// Who can find several matches at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Batches {
    Nobody,
    Strategy,
    /// The backtracker or the DFA, where they are dense.
    Engines,
}

impl Plan {
    pub fn new(syntax: Syntax, config: &Config, size_limit: usize) -> Result<Plan, Error> {
        let syntax = Arc::new(syntax);
        let (power, regular) = match syntax.irregularity() {
            None => (Power::Regular, syntax.clone()),
            Some(_) if syntax.has_backreferences() => {
                (Power::Backreferences, syntax.relaxed().into())
            }
            Some(_) => (Power::Linear, syntax.relaxed().into()),
        };
        let settings = config.settings(&regular, size_limit)?;
        let mut plan = Plan {
            syntax,
            power,
            work_limit: config.work_limit,
            tier: config.force.engine,
            ..Plan::bare(regular.clone(), settings)
        };
        if power != Power::Regular {
            let program = plan.compile_backtracker(size_limit)?;
            if program.is_anchored() {
                plan.origin = Origin::Here;
            }
            plan.backtracker = Some(program).into();
            plan.syntax.walk(|node| {
                plan.sees_search_start |=
                    matches!(node, Node::Irregular(it) if **it == Irregular::SearchStart)
            });
        } else if matches!(plan.tier, Tier::Dfa | Tier::Simulation) {
            plan.backtracker = None.into();
        }
        if plan.tier == Tier::Planned {
            plan.refine(&regular, &settings);
        }
        Ok(plan)
    }

    /// A plan that leaves nothing out.
    fn bare(regular: Arc<Syntax>, settings: Settings) -> Plan {
        Plan {
            syntax: regular.clone(),
            power: Power::Regular,
            program: Arc::new(Program::new(regular, settings)),
            backtracker: OnceLock::new(),
            strategy: Box::new(strategy::Everywhere),
            is_worth_asking: false,
            has_prefilter: false,
            batches: Batches::Nobody,
            lengths: Lengths { min: 0, max: None },
            offsets: None,
            origin: Origin::Anywhere,
            sees_search_start: false,
            has_long_lookarounds: false,
            work_limit: None,
            tier: Tier::Planned,
            longest_span: usize::MAX,
            ends: None,
        }
    }

    /// The plan for the [trimmed](crate::syntax::trimmed) patterns, if they are regular and that changes them.
    pub fn trimmed(&self) -> Option<Box<Plan>> {
        let is_planned = self.power == Power::Regular && self.tier == Tier::Planned;
        let syntax = Arc::new(is_planned.then(|| self.syntax.trimmed())??);
        let mut plan = Box::new(Plan::bare(syntax.clone(), self.program.settings));
        plan.refine(&syntax, &self.program.settings);
        Some(plan)
    }

    fn refine(&mut self, syntax: &Syntax, settings: &Settings) {
        let roots = || syntax.patterns.iter().map(|pattern| &pattern.root);
        let distance = |side| {
            roots().try_fold(0, |most, root| {
                Some(root.distance_from(side, syntax)?.max(most))
            })
        };
        let from_start = distance(Side::Behind) == Some(0);
        let to_end = distance(Side::Ahead).filter(|&bytes| bytes <= AnchoredEnd::MOST_DISTANCE);
        let is_regular = self.power == Power::Regular;
        self.lengths = Lengths::of_any(roots(), syntax);
        self.has_long_lookarounds =
            (syntax.arounds.iter()).any(|around| around.body.lengths(syntax).max.is_none());
        self.offsets = Offsets::new(&self.syntax, self.power);
        let markers = || Markers::new(syntax, settings, is_regular, from_start || to_end.is_some());
        self.is_worth_asking = true;
        if from_start {
            let markers = markers();
            (self.origin, self.is_worth_asking) = (Origin::Here, markers.is_some());
            self.strategy = Markers::around(markers, strategy::AnchoredStart);
        } else if self.origin == Origin::Here {
            self.is_worth_asking = false;
        } else if let Some(distance) = to_end {
            self.strategy = Markers::around(
                markers(),
                AnchoredEnd {
                    distance,
                    is_one_regular_pattern: is_regular && syntax.patterns.len() == 1,
                },
            );
        } else if is_regular && let Some(runs) = strategy::Runs::new(&self.program) {
            self.strategy = Box::new(runs);
        } else if is_regular && let Some(literals) = strategy::for_literals(syntax, settings) {
            self.strategy = literals;
        } else if is_regular && let Some(dictionary) = strategy::Dictionary::new(syntax, settings) {
            self.strategy = Box::new(dictionary);
        } else if let Some(prefilter) = Prefilter::new(syntax, settings) {
            self.has_prefilter = true;
            // A longer literal rules out most short haystacks sooner than markers would.
            let markers = (prefilter.scanner.shortest() == 1).then(markers).flatten();
            let markers =
                markers.map(|markers| markers.unless_start_is_found(prefilter.hits_starts()));
            self.strategy = Markers::around(markers, strategy::Required(prefilter));
        } else {
            self.strategy = Markers::around(markers(), strategy::Everywhere);
        }
        if self.strategy.fills() {
            self.batches = Batches::Strategy;
        } else if self.origin == Origin::Anywhere
            && (self.lengths.min > 0 || self.lengths.max == Some(0))
            && !self.sees_search_start
        {
            self.batches = Batches::Engines;
        }
        // If every match covers the haystack, an empty one leaves no bytes but those of a look-ahead.
        let outermost = |side| match to_end.filter(|_| from_start) {
            Some(0) => bytes::outermost_if_any(syntax, side).0,
            Some(_) if self.lengths.min == 0 => {
                let (own, _) = bytes::outermost_if_any(syntax, side);
                own.union(&bytes::in_lookarounds(syntax))
            }
            _ => bytes::outermost(syntax, side),
        };
        let mut ends = [ByteSet::FULL; 2];
        if from_start {
            ends[0] = outermost(Side::Behind);
        }
        if let Some(distance) = to_end {
            ends[1] = outermost(Side::Ahead);
            if distance > 0 {
                ends[1] = ends[1].union(&bytes::in_lookarounds(syntax));
            }
            let longest = self.lengths.max.filter(|_| from_start);
            self.longest_span = longest.map_or(usize::MAX, |most| most.saturating_add(distance));
        }
        let table = |set: ByteSet| {
            let mut table = [false; 256];
            set.iter().for_each(|byte| table[usize::from(byte)] = true);
            table
        };
        self.ends = (from_start || to_end.is_some()).then(|| Box::new(ends.map(table)));
    }

    /// The backtracker's program, unless the patterns are regular and do not suit it.
    #[inline]
    pub fn backtracker(&self) -> Option<&backtrack::Program> {
        let compile = || self.compile_backtracker(LARGEST_BACKTRACKER).ok();
        self.backtracker.get_or_init(compile).as_ref()
    }

    /// The prefilter, if it can feed the backtracker's batches.
    #[inline]
    pub fn feeder(&self) -> Option<&Prefilter> {
        self.strategy.prefilter().filter(|it| it.suits_prefixes())
    }

    /// The fuel that a test gives each search of the backtracker, in place of its credit.
    #[inline]
    pub fn forced_fuel(&self) -> Option<usize> {
        match self.tier {
            Tier::Backtracker { fuel } if cfg!(any(test, fuzzing)) => Some(fuel),
            _ => None,
        }
    }

    /// The last start of a candidate, and whether no match can start after it.
    #[inline]
    pub fn last_start(
        &self,
        input: &Input<'_>,
        Candidate { floor, until }: Candidate,
    ) -> (usize, bool) {
        match input.anchor != Anchor::None || self.origin == Origin::Here {
            true => (floor, true),
            false => (
                until.max(floor).min(input.end),
                until.max(floor) >= input.end,
            ),
        }
    }

    fn compile_backtracker(&self, size_limit: usize) -> Result<backtrack::Program, Error> {
        backtrack::Program::with_simd(&self.syntax, size_limit, self.program.settings.simd)
    }

    /// Whether the span's length and the haystack's outer bytes allow a match.
    #[inline(always)]
    pub fn admits(&self, input: &Input<'_>) -> bool {
        let length = input.end.checked_sub(input.start);
        length.is_some_and(|length| self.lengths.min <= length && length <= self.longest_span)
            && match (self.ends.as_deref(), input.haystack) {
                (Some([firsts, lasts]), &[first, .., last]) => {
                    firsts[usize::from(first)] && lasts[usize::from(last)]
                }
                _ => true,
            }
    }

    /// What the strategy can say of an input with no cache.
    #[inline(always)]
    pub fn first_step(&self, input: &Input<'_>, want: Want) -> Step {
        match input.anchor {
            Anchor::None if self.is_worth_asking => match want {
                Want::Match => self.strategy.first(input),
                Want::Existence => self.strategy.any(input),
                _ => self.strategy.first_end(input),
            },
            _ => Step::Candidate(Candidate::all_from(input.start)),
        }
    }

    /// What [`Self::first_step`] is guessed to cost on a short text, in steps of the DFA.
    pub fn cost_of_step(&self, input: &Input<'_>, want: Want, is_hit: bool) -> usize {
        match self.is_worth_asking {
            true => self.strategy.cost(input, want, is_hit),
            false => 0,
        }
    }

    /// Whether every match starts where its search does.
    pub fn is_anchored(&self) -> bool {
        self.origin == Origin::Here
    }

    /// The strategy's [horizon](Strategy::horizon), at a place where the DFA can start.
    pub fn horizon(&self, text: &[u8], at: usize) -> usize {
        let horizon = self.strategy.horizon(text, at);
        match self.program.settings.unit {
            Unit::Char => utf8::floor(text, horizon),
            Unit::Byte => horizon,
        }
    }

    /// The first place after `at` where the DFA can start.
    #[inline]
    pub fn after(&self, text: &[u8], at: usize) -> usize {
        match utf8::split_char(text, at + 1) {
            Some((_, end)) if self.program.settings.unit == Unit::Char => end,
            _ => at + 1,
        }
    }

    /// Whether a match that ends at `end` is dropped for ending inside a character. Only an empty one can.
    #[inline]
    pub fn splits_character(&self, haystack: &[u8], end: usize) -> bool {
        utf8::split_char(haystack, end).is_some()
            && (self.syntax.utf8 || self.syntax.conventions.whole_characters)
    }
}
