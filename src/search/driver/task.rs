//! What the driver is asked, and how it answers.

use crate::dfa::Goal;
use crate::nfa::Origin;
use crate::search::cache::Role;
use crate::search::input::Want;
use crate::search::plan::Plan;
use crate::search::prefilter::Candidate;
use crate::search::strategy::Step;
use crate::search::{Anchor, Found, Input, Slot};
use crate::syntax::Power;

/// One search.
pub(in crate::search) struct Task<'a> {
    pub input: Input<'a>,
    pub want: Want,
    /// An empty match at the start of the span does not count.
    pub not_empty: bool,
    /// Room for the groups, all empty. It has no length if they are not wanted.
    pub slots: &'a mut [Slot],
    /// Set if the text goes on after the haystack.
    pub open_end: Option<&'a mut OpenEnd>,
}

/// How a search treats the end of a text that goes on.
#[derive(Debug)]
pub(in crate::search) struct OpenEnd {
    /// The search stops early if nothing is pending at some place from here on.
    pub pause: usize,
    /// So many bytes without a match may be left pending, to spare the DFA.
    pub slack: usize,
    /// The strategy's horizon in this text, once it has been asked.
    pub horizon: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::search) enum Outcome {
    Nothing,
    /// Its start is right only for [`Want::Match`].
    Match(Found),
    /// More text must come. No match starts before this position.
    Waiting(usize),
}

impl<'a> Task<'a> {
    #[inline]
    pub fn new(input: Input<'a>, want: Want) -> Task<'a> {
        Task {
            input,
            want,
            not_empty: false,
            slots: &mut [],
            open_end: None,
        }
    }

    /// The DFA that does the task, and when it stops.
    #[inline]
    pub(super) fn dfa(&self, plan: &Plan) -> (Role, Goal) {
        match self.want {
            Want::Match if plan.power == Power::Regular => (Role::Search, Goal::Last),
            Want::EveryEnd => (Role::EveryEnd, Goal::Earliest),
            _ => (Role::Search, Goal::Earliest),
        }
    }

    /// Where matches may start in a run that begins at `at`.
    #[inline]
    pub(super) fn origin(&self, plan: &Plan, at: usize) -> Origin {
        let origin = match self.input.anchor {
            Anchor::None => plan.origin,
            _ => Origin::Here,
        };
        match self.not_empty && at == self.input.start {
            true => origin.not_empty(),
            false => origin,
        }
    }
}

impl OpenEnd {
    /// As much of the strategy's step from `at` as holds whatever follows `text`. The error is
    /// where to wait.
    pub(super) fn trim(
        &mut self,
        plan: &Plan,
        text: &[u8],
        at: usize,
        step: Step,
    ) -> Result<Step, usize> {
        let horizon = self.horizon.get_or_insert_with(|| plan.horizon(text, at));
        let horizon = at.max(*horizon);
        Ok(match step {
            Step::Match(found) if found.start < horizon => step,
            Step::Nothing if horizon == usize::MAX => step,
            Step::Nothing if text.len() - horizon <= self.slack => return Err(horizon),
            Step::Candidate(Candidate { floor, until }) => Step::Candidate(Candidate {
                floor: floor.min(horizon),
                until,
            }),
            _ => Step::Candidate(Candidate::all_from(horizon)),
        })
    }
}
