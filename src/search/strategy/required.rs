//! Patterns with required literals, such as `\w+@\w+` or `\d{4}-\d\d`: the prefilter names the candidates.
//!
//! It does not serve a pattern with a branch that has no rare literal, such as `\w+\s\w+|foo`.

use super::{Progress, Step, Strategy};
use crate::alphabet::utf8;
use crate::dfa::{Goal, Stop};
use crate::nfa::Origin;
use crate::search::Input;
use crate::search::cache::{Cache, Role};
use crate::search::prefilter::{Candidate, Prefilter};

/// A trial that has not refuted its hit after so many bytes probably never will.
const LONGEST_TRIAL: usize = 128;

#[derive(Debug)]
pub(in crate::search) struct Required(pub Prefilter);

impl Strategy for Required {
    fn first(&self, input: &Input<'_>) -> Step {
        self.0.first(input).map_or(Step::Nothing, Step::Candidate)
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

    #[cfg(test)]
    fn describe(&self) -> String {
        format!("required {}", self.0.scanner.kernels().join(" "))
    }
}
