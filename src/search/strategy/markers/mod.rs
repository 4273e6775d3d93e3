//! Short ASCII haystacks, such as the lines and fields that most calls are made on: marker streams.
//!
//! A haystack of under 64 bytes has a word's worth of positions. Each class of the pattern becomes a
//! word with a bit for each byte, and the pattern is evaluated from its end on a word of *markers*:
//! the positions from which the rest of it can match. What is left at the pattern's start is exactly
//! the set of places where a match starts. No branch depends on the text, and no cache is needed.
//!
//! It serves one small pattern, such as `^[\w.-]+$` or `\b(\w+)\s*:`, and leaves every other haystack
//! to the strategy that it wraps. Markers have no priorities, so an engine must still find where a
//! match ends, unless all have one length.

mod compile;
mod machine;

use super::{Progress, Step, Strategy};
use crate::dfa::Settings;
use crate::scan::{Level, Simd};
use crate::search::cache::Cache;
use crate::search::input::Want;
use crate::search::prefilter::{Candidate, Prefilter};
use crate::search::{Found, Input};
use crate::syntax::{PatternId, Syntax};
use crate::tuning::Threshold;
use machine::Program;

/// A haystack is short if it has fewer bytes than this.
const SHORT: Threshold = Threshold::new(64, 3);

/// The most that a pattern may cost, in instructions. An anchored attempt often fails at once, and
/// is harder to beat.
const AFFORDABLE: usize = 280;
const AFFORDABLE_IF_ANCHORED: usize = 180;

/// What any program costs besides, and how many of those instructions take as long as a step of the DFA.
const COST_OF_ENTRY: usize = 110;
const INSTRUCTIONS_PER_STEP: usize = 10;

#[derive(Debug)]
pub(in crate::search) struct Markers {
    program: Program,
    simd: Simd,
    short: usize,
    /// They serve searches that need the bounds of a match too.
    finds: bool,
    /// The tree is the pattern's own, not a relaxed one.
    is_exact: bool,
    /// The length of every match, if that and its start are all there is to know.
    length: Option<usize>,
}

#[derive(Debug)]
struct Marked<S> {
    markers: Markers,
    inner: S,
}

impl Markers {
    pub fn new(
        syntax: &Syntax,
        settings: &Settings,
        is_exact: bool,
        is_anchored: bool,
    ) -> Option<Markers> {
        let [pattern] = &syntax.patterns[..] else {
            return None;
        };
        (settings.simd.level() != Level::Portable).then_some(())?;
        let budget = if is_anchored {
            AFFORDABLE_IF_ANCHORED
        } else {
            AFFORDABLE
        };
        let program = compile::compile(&pattern.root, syntax, budget)?;
        Some(Markers {
            program,
            simd: settings.simd,
            short: SHORT.get(settings.tuning),
            finds: true,
            is_exact,
            length: compile::ascii_length(&pattern.root).filter(|_| is_exact),
        })
    }

    /// If the other strategy finds the starts too, markers that tell no more are left to `is_match`.
    pub fn unless_start_is_found(self, is_found: bool) -> Markers {
        let finds = !is_found || self.length.is_some();
        Markers { finds, ..self }
    }

    #[inline]
    fn serve(&self, input: &Input<'_>, any: bool) -> bool {
        input.haystack.len() < self.short && (any || self.finds)
    }

    /// A strategy that uses the markers, if there are any, on the haystacks that they serve.
    pub fn around<S: Strategy + 'static>(markers: Option<Markers>, inner: S) -> Box<dyn Strategy> {
        match markers {
            Some(markers) => Box::new(Marked { markers, inner }),
            None => Box::new(inner),
        }
    }
}

impl<S: Strategy> Marked<S> {
    /// With `any`, a match may have any bounds.
    #[inline(always)]
    fn step(&self, input: &Input<'_>, any: bool) -> Step {
        let Marked { markers, inner } = self;
        if !markers.serve(input, any) {
            return inner.first(input);
        }
        let Some(starts) = markers
            .program
            .starts(markers.simd, input.haystack, input.end)
        else {
            return inner.first(input);
        };
        let starts = starts & u64::MAX >> input.start;
        if starts == 0 {
            return Step::Nothing;
        }
        let start = starts.leading_zeros() as usize;
        match markers.length.or((any && markers.is_exact).then_some(0)) {
            Some(length) => Step::Match(Found {
                start,
                end: start + length,
                pattern: PatternId(0),
            }),
            None => Step::Candidate(Candidate {
                floor: start,
                until: if markers.is_exact { start } else { input.end },
            }),
        }
    }
}

impl<S: Strategy> Strategy for Marked<S> {
    fn first(&self, input: &Input<'_>) -> Step {
        self.step(input, false)
    }

    fn any(&self, input: &Input<'_>) -> Step {
        self.step(input, true)
    }

    fn cost(&self, input: &Input<'_>, want: Want, is_hit: bool) -> usize {
        let Marked { markers, inner } = self;
        match markers.serve(input, want == Want::Existence) && input.haystack.is_ascii() {
            true => (COST_OF_ENTRY + markers.program.cost) / INSTRUCTIONS_PER_STEP,
            false => inner.cost(input, want, is_hit),
        }
    }

    fn next(&self, input: &Input<'_>, progress: &mut Progress, cache: &mut Cache) -> Step {
        self.inner.next(input, progress, cache)
    }

    fn horizon(&self, text: &[u8], at: usize) -> usize {
        self.inner.horizon(text, at)
    }

    fn prefilter(&self) -> Option<&Prefilter> {
        self.inner.prefilter()
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        self.inner.describe()
    }
}
