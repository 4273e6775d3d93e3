//! The planner: what the patterns allow a search to leave out.

use std::sync::Arc;

use super::captures::Offsets;
use super::prefilter::{Candidate, Prefilter, bytes};
use super::strategy::{self, Step, Strategy, is_anchored};
use super::{Anchor, Input, Tier};
use crate::alphabet::{Unit, utf8};
use crate::dfa::{Program, Settings};
use crate::nfa::Origin;
use crate::scan::ByteSet;
use crate::syntax::{Lengths, Look, Side, Syntax};

#[derive(Debug)]
pub(super) struct Plan {
    pub program: Arc<Program>,
    pub strategy: Box<dyn Strategy>,
    /// Whether that [fills](Strategy::fills) batches.
    pub fills: bool,
    pub lengths: Lengths,
    pub offsets: Option<Offsets>,
    /// Where an unanchored search lets matches start.
    pub origin: Origin,
    /// No longer span can match. Bounded only if every match covers the whole haystack.
    longest_span: usize,
    /// The bytes that the haystack can start and end with, if every match touches an end of it.
    ends: Option<[ByteSet; 2]>,
}

impl Plan {
    pub fn new(syntax: Arc<Syntax>, settings: Settings, tier: Tier) -> Plan {
        let program = Arc::new(Program::new(syntax.clone(), settings));
        let mut plan = Plan {
            program,
            strategy: Box::new(strategy::Everywhere),
            fills: false,
            lengths: Lengths { min: 0, max: None },
            offsets: None,
            origin: Origin::Anywhere,
            longest_span: usize::MAX,
            ends: None,
        };
        if tier == Tier::Planned {
            plan.refine(&syntax, &settings);
        }
        plan
    }

    fn refine(&mut self, syntax: &Syntax, settings: &Settings) {
        let roots = || syntax.patterns.iter().map(|pattern| &pattern.root);
        let [from_start, from_end] =
            [Look::Start, Look::End].map(|anchor| roots().all(|root| is_anchored(root, anchor)));
        self.lengths = Lengths::of_any(roots(), syntax);
        self.offsets = Offsets::new(syntax);
        if from_start {
            self.origin = Origin::Here;
            self.strategy = Box::new(strategy::AnchoredStart);
        } else if from_end {
            self.strategy = Box::new(strategy::AnchoredEnd {
                is_one_regular_pattern: syntax.patterns.len() == 1,
            });
        } else if let Some(runs) = strategy::Runs::new(&self.program) {
            self.strategy = Box::new(runs);
        } else if let Some(literals) = strategy::Literals::new(syntax, settings) {
            self.strategy = Box::new(literals);
        } else if let Some(prefilter) = Prefilter::new(syntax, settings) {
            self.strategy = Box::new(strategy::Required(prefilter));
        }
        self.fills = self.strategy.fills();
        if from_start && from_end {
            self.longest_span = self.lengths.max.unwrap_or(usize::MAX);
        }
        let outermost = |(is_touched, side)| match is_touched {
            true => bytes::outermost(syntax, side),
            false => ByteSet::FULL,
        };
        self.ends = (from_start || from_end)
            .then(|| [(from_start, Side::Behind), (from_end, Side::Ahead)].map(outermost));
    }

    /// Whether the span's length and the haystack's outer bytes allow a match.
    #[inline]
    pub fn admits(&self, input: &Input<'_>) -> bool {
        let length = input.end.checked_sub(input.start);
        length.is_some_and(|length| self.lengths.min <= length && length <= self.longest_span)
            && match (&self.ends, input.haystack) {
                (Some([firsts, lasts]), [first, .., last]) => {
                    firsts.contains(*first) & lasts.contains(*last)
                }
                _ => true,
            }
    }

    /// What the strategy can say of an input with no cache.
    #[inline]
    pub fn first_step(&self, input: &Input<'_>, needs_start: bool) -> Step {
        match input.anchor {
            Anchor::None if needs_start => self.strategy.first(input),
            Anchor::None => self.strategy.first_end(input),
            _ => Step::Candidate(Candidate::all_from(input.start)),
        }
    }

    /// The strategy's [horizon](Strategy::horizon), at a place where the DFA can start.
    pub fn horizon(&self, text: &[u8], at: usize) -> usize {
        let horizon = self.strategy.horizon(text, at);
        match self.program.settings.unit {
            Unit::Char => utf8::floor(text, horizon),
            Unit::Byte => horizon,
        }
    }

    /// Whether a match that ends at `end` is dropped for ending inside a character. Only an empty one can.
    #[inline]
    pub fn splits_character(&self, haystack: &[u8], end: usize) -> bool {
        let syntax = &self.program.syntax;
        utf8::split_char(haystack, end).is_some()
            && (syntax.utf8 || syntax.conventions.whole_characters)
    }
}
