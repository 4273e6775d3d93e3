//! Patterns with required literals, such as `\w+@\w+` or `\d{4}-\d\d`: the prefilter names the candidates.
//!
//! It does not serve a pattern with a branch that has no rare literal, such as `\w+\s\w+|foo`.

use super::{Progress, Step, Strategy};
use crate::alphabet::utf8;
use crate::dfa::{Goal, Stop};
use crate::nfa::Origin;
use crate::scan::Glance;
use crate::search::Input;
use crate::search::cache::{Cache, Role};
use crate::search::prefilter::{Candidate, Prefilter};

/// A trial that has not refuted its hit after so many bytes probably never will.
const LONGEST_TRIAL: usize = 128;

#[derive(Debug)]
pub(in crate::search) struct Required(pub Prefilter);

// These are apart, so that a line which a glance refutes does not pay for their registers.
impl Required {
    #[inline(never)]
    fn first_of_any_span(&self, input: &Input<'_>) -> Step {
        self.0.first(input).map_or(Step::Nothing, Step::Candidate)
    }

    #[inline(never)]
    fn first_after(&self, input: &Input<'_>, glance: Glance) -> Step {
        let hit = (self.0.scanner).first_after_glance(input.text(), input.start, glance);
        let candidate = self.0.first_candidate(input.haystack, input.start, hit);
        candidate.map_or(Step::Nothing, Step::Candidate)
    }
}

impl Strategy for Required {
    fn first(&self, input: &Input<'_>) -> Step {
        if !self.0.suits_glance(input) {
            return self.first_of_any_span(input);
        }
        match self.0.scanner.glance(input.haystack, input.start) {
            None => Step::Nothing,
            Some(glance) => self.first_after(input, glance),
        }
    }

    fn next(&self, input: &Input<'_>, progress: &mut Progress, cache: &mut Cache) -> Step {
        let mut refute = |Candidate { floor, until }| {
            let (dfa, mut text) = cache.dfa(Role::Search, input.haystack);
            let mut run = dfa.start(Origin::Anywhere, input.haystack, floor);
            let end = utf8::floor(input.haystack, until + LONGEST_TRIAL).max(floor);
            let stop = dfa.forward(
                Goal::Earliest,
                &mut run,
                &mut text,
                end.min(input.end),
                until,
            );
            (stop == Stop::Idle).then_some(run.fresh)
        };
        let candidate = (self.0).next(input, &mut progress.prefilter, Some(&mut refute));
        candidate.map_or(Step::Nothing, Step::Candidate)
    }

    fn horizon(&self, text: &[u8], at: usize) -> usize {
        self.0.floor_of_unseen(text, at)
    }

    fn prefilter(&self) -> Option<&Prefilter> {
        Some(&self.0)
    }

    #[cfg(test)]
    fn describe(&self) -> String {
        format!("required {}", self.0.scanner.kernels().join(" "))
    }
}
