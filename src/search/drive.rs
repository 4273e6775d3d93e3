//! One search: the strategy finds a place, and the DFA decides.

use std::ops::Range;

use super::machine::Scratch;
use super::memory::Memory;
use super::plan::Strategy;
use super::skipper::Stretch;
use super::{Anchor, Engine, Found, Input};
use crate::alphabet::{Unit, utf8};
use crate::dfa::{Dfa, Earliest, Goal, Last, Run, State, Stop, Text};
use crate::nfa::{Direction, Origin, Preference};
use crate::scan::Hit;
use crate::syntax::PatternId;

/// How far the DFA reads for a list of literals whose scanner gave up, before that gets another try.
pub(super) const RELIEF: usize = 1 << 16;

/// A trial that has not refuted its hit after so many bytes probably never will.
const LONGEST_TRIAL: usize = 128;

/// Gives a search its scratch if it gets as far as the DFA.
pub(super) trait Supply {
    fn with<T>(&mut self, task: impl FnOnce(&mut Scratch) -> T) -> T;
}

/// What a strategy has to say without an automaton.
pub(super) enum Lead {
    Nothing,
    Match(Found),
    Read(Stretch),
}

/// How the forward DFA ended.
pub(super) enum Outcome {
    Nothing,
    /// The strategy found the match itself.
    Match(Found),
    Accepted,
    Lost,
}

impl Engine {
    /// What the strategy says about `haystack[at..end]`.
    #[inline(always)]
    pub(super) fn lead(&self, memory: &mut Memory, haystack: &[u8], at: usize, end: usize) -> Lead {
        match &self.plan.strategy {
            Strategy::Literals(literals) => {
                match literals
                    .scanner
                    .find(&haystack[..end], at, &mut memory.progress.pace)
                {
                    Hit::None => Lead::Nothing,
                    Hit::Needle { at, needle } => Lead::Match(literals.found(at, needle)),
                    Hit::GaveUp { at } => Lead::Read(Stretch {
                        floor: at,
                        until: at + RELIEF,
                    }),
                }
            }
            Strategy::Runs(runs) => runs
                .find_out_of_line(self, haystack, at..end, memory)
                .map_or(Lead::Nothing, Lead::Match),
            Strategy::Factors(skipper) => skipper
                .next(haystack, at, end, &mut memory.progress)
                .map_or(Lead::Nothing, Lead::Read),
            Strategy::FromStart if at > 0 => Lead::Nothing,
            _ => Lead::Read(Stretch::all_from(at)),
        }
    }

    #[inline(always)]
    pub(super) fn first_lead(&self, memory: &mut Memory, input: &Input<'_>) -> Lead {
        match input.anchor {
            Anchor::None => self.lead(memory, input.haystack, input.start, input.end),
            _ => Lead::Read(Stretch::all_from(input.start)),
        }
    }

    /// The lead from `at` on, now that a DFA is at hand to try hits with.
    #[inline(never)]
    pub(super) fn next_lead<G: Goal>(
        &self,
        memory: &mut Memory,
        dfa: &mut Dfa,
        text: &mut Text<'_>,
        at: usize,
        end: usize,
    ) -> Lead {
        let haystack = text.bytes;
        let Strategy::Factors(skipper) = &self.plan.strategy else {
            return self.lead(memory, haystack, at, end);
        };
        let mut refute = |stretch: Stretch| {
            let mut run = dfa.start(Origin::Anywhere, haystack, stretch.floor);
            let bound =
                end.min(utf8::floor(haystack, stretch.until + LONGEST_TRIAL).max(stretch.floor));
            (dfa.forward::<G>(&mut run, text, bound, stretch.until) == Stop::Idle)
                .then_some(run.fresh)
        };
        skipper
            .next_unrefuted(haystack, at, end, &mut memory.progress, &mut refute)
            .map_or(Lead::Nothing, Lead::Read)
    }

    #[inline(always)]
    pub(super) fn origin(&self, anchor: Anchor) -> Origin {
        if anchor == Anchor::None {
            self.plan.origin
        } else {
            Origin::Here
        }
    }

    /// Alternates between the forward DFA and the strategy until one of them has the answer.
    /// The last run is left in `run`, since returning it would stall on the copy.
    #[inline(always)]
    pub(super) fn drive<G: Goal>(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        input: &Input<'_>,
        mut stretch: Stretch,
        run: &mut Run,
    ) -> Outcome {
        let origin = self.origin(input.anchor);
        let dfa = scratch.usual.dfa(&scratch.machine, G::TRACED);
        let text = &mut Text {
            bytes: input.haystack,
            oracle: &mut scratch.arounds,
        };
        loop {
            *run = dfa.start(origin, input.haystack, stretch.floor);
            return match dfa.forward::<G>(run, text, input.end, stretch.until) {
                Stop::Idle => match self.next_lead::<G>(memory, dfa, text, run.fresh, input.end) {
                    Lead::Nothing => Outcome::Nothing,
                    Lead::Match(found) => Outcome::Match(found),
                    Lead::Read(next) => {
                        stretch = next;
                        continue;
                    }
                },
                Stop::Lost => Outcome::Lost,
                Stop::End if !dfa.finish::<G>(run, text) => Outcome::Lost,
                _ if run.accepted() => Outcome::Accepted,
                _ => Outcome::Nothing,
            };
        }
    }

    /// The match of a plain run that accepted.
    #[inline(always)]
    pub(super) fn conclude(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        haystack: &[u8],
        run: &Run,
    ) -> Found {
        let dfa = scratch.usual.dfa(&scratch.machine, false);
        let (pattern, late) = dfa.verdict(run.accept);
        let end = run.accept_at;
        memory.note_overrun(run);
        memory.keep_doomed(dfa, haystack, run);
        let start = if late {
            self.start_of_match(scratch, haystack, run.fresh..end)
        } else {
            run.fresh
        };
        Found {
            start,
            end,
            pattern,
        }
    }

    /// The start of the leftmost match, which ends at the end of `span` and starts within it.
    #[inline(never)]
    fn start_of_match(&self, scratch: &mut Scratch, haystack: &[u8], span: Range<usize>) -> usize {
        let lengths = self.plan.lengths;
        if lengths.max == Some(lengths.min) {
            return span.end - lengths.min;
        }
        read_back::<Last>(scratch, Origin::Here, haystack, span)
            .expect("the reversed automaton accepts the match")
    }

    /// Whether the forward DFA can take the span as it is. It cannot start or end inside a character
    /// that it reads whole.
    #[inline(always)]
    pub(super) fn is_plain(&self, input: &Input<'_>) -> bool {
        let splits = |at: usize| {
            input
                .haystack
                .get(at)
                .is_some_and(|&byte| utf8::is_continuation(byte))
        };
        let reads_forward = match input.anchor {
            Anchor::None => !matches!(self.plan.strategy, Strategy::FromEnd),
            anchor => anchor == Anchor::Start,
        };
        reads_forward
            && (self.settings.unit == Unit::Byte || !(splits(input.start) || splits(input.end)))
    }

    /// The leftmost match in `input`.
    #[inline(always)]
    pub(super) fn search(
        &self,
        memory: &mut Memory,
        supply: &mut impl Supply,
        input: &Input<'_>,
    ) -> Option<Found> {
        if !self.is_plain(input) {
            return supply
                .with(|scratch| self.search_with_care(memory, scratch, input))
                .map(Found::unpacked);
        }
        if memory.doomed.is_some() {
            return supply
                .with(|scratch| self.search_warily(memory, scratch, input))
                .map(Found::unpacked);
        }
        match self.first_lead(memory, input) {
            Lead::Nothing => None,
            Lead::Match(found) => Some(found),
            Lead::Read(stretch) => supply.with(
                #[inline(always)]
                |scratch| self.search_with_dfa(memory, scratch, input, stretch),
            ),
        }
    }

    #[inline(always)]
    fn search_with_dfa(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        input: &Input<'_>,
        stretch: Stretch,
    ) -> Option<Found> {
        let mut run = Run::new(State::NONE, 0);
        match self.drive::<Last>(memory, scratch, input, stretch, &mut run) {
            Outcome::Match(found) => Some(found),
            Outcome::Accepted => Some(self.conclude(memory, scratch, input.haystack, &run)),
            Outcome::Nothing | Outcome::Lost => None,
        }
    }

    /// One copy of the DFA's search for the rare paths.
    #[inline(never)]
    pub(super) fn search_from(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        input: &Input<'_>,
        stretch: Stretch,
    ) -> Option<Found> {
        self.search_with_dfa(memory, scratch, input, stretch)
    }

    /// A search that carries the doomed threads, if there are any, for as long as they live.
    #[inline(never)]
    fn search_warily(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        input: &Input<'_>,
    ) -> Option<Found> {
        let dfa = scratch.usual.dfa(&scratch.machine, false);
        let mut rest = *input;
        if let Some(mut flight) =
            memory.resume_doomed(dfa, self.origin(input.anchor), input.haystack, input.start)
        {
            let text = &mut Text {
                bytes: input.haystack,
                oracle: &mut scratch.arounds,
            };
            let stop = flight.fly::<Last>(dfa, text, input.end, true);
            if stop == Stop::End {
                dfa.finish::<Last>(&mut flight.run, text);
            }
            if stop != Stop::Idle {
                return flight
                    .run
                    .accepted()
                    .then(|| self.conclude(memory, scratch, input.haystack, &flight.run));
            }
            rest.start = flight.run.fresh;
        }
        self.search_from(
            memory,
            scratch,
            &rest,
            Stretch {
                floor: rest.start,
                until: rest.start,
            },
        )
    }

    /// A search that is anchored at its end, or whose span may split a character.
    #[inline(never)]
    pub(super) fn search_with_care(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        input: &Input<'_>,
    ) -> Option<Found> {
        let Input {
            haystack,
            mut start,
            mut end,
            anchor,
        } = *input;
        if self.settings.unit == Unit::Char {
            if let Some((_, after)) = utf8::split_char(haystack, start) {
                // Only an empty match can start here, and if none does, none does in the rest of the character.
                let may_be_empty = !self.syntax.utf8 && (anchor != Anchor::Both || start == end);
                let empty = may_be_empty
                    .then(|| match_whole(scratch, haystack, start..start))
                    .flatten();
                if empty.is_some() || anchor != Anchor::None || after > end {
                    return empty;
                }
                start = after;
            }
            end = utf8::floor(haystack, end);
            memory.progress.pace = Default::default();
        }
        match (anchor, &self.plan.strategy) {
            (Anchor::Both, _) => {
                match_whole(scratch, haystack, start..end).filter(|_| end == input.end)
            }
            (Anchor::None, Strategy::FromEnd) => {
                let start = read_back::<Last>(scratch, Origin::Here, haystack, start..end)?;
                if self.syntax.patterns.len() == 1 {
                    return Some(Found {
                        start,
                        end,
                        pattern: PatternId(0),
                    });
                }
                match_whole(scratch, haystack, start..end)
            }
            (Anchor::None, Strategy::Runs(runs)) => {
                runs.find_out_of_line(self, haystack, start..end, memory)
            }
            _ => self.search_warily(
                memory,
                scratch,
                &Input {
                    start,
                    end,
                    ..*input
                },
            ),
        }
    }

    /// The end of some match in `input`. On `str`, an empty one may split a character.
    #[inline(always)]
    pub(super) fn search_earliest(
        &self,
        memory: &mut Memory,
        supply: &mut impl Supply,
        input: &Input<'_>,
    ) -> Option<usize> {
        if !self.is_plain(input) {
            return supply
                .with(|scratch| self.search_with_care(memory, scratch, input))
                .map(|found| found.end);
        }
        if let (Strategy::Runs(runs), Anchor::None) = (&self.plan.strategy, input.anchor) {
            let (haystack, span) = (input.haystack, input.start..input.end);
            if !span.is_empty() && runs.accepts_alone(haystack[span.start]) {
                return Some(span.start + 1);
            }
            let found = runs.find_out_of_line(self, haystack, span, memory)?;
            return Some(runs.earliest_end(haystack, found));
        }
        let mut run = Run::new(State::NONE, 0);
        match self.first_lead(memory, input) {
            Lead::Nothing => None,
            Lead::Match(found) => Some(found.end),
            Lead::Read(stretch) => supply.with(|scratch| {
                match self.drive::<Earliest>(memory, scratch, input, stretch, &mut run) {
                    Outcome::Match(found) => Some(found.end),
                    Outcome::Accepted => Some(run.accept_at),
                    Outcome::Nothing | Outcome::Lost => None,
                }
            }),
        }
    }
}

/// Reads `span` backwards from its end, and returns where the reversed automaton accepts.
pub(super) fn read_back<G: Goal>(
    scratch: &mut Scratch,
    origin: Origin,
    haystack: &[u8],
    span: Range<usize>,
) -> Option<usize> {
    let dfa = scratch
        .backward
        .get_or_insert_with(|| scratch.machine.dfa(Direction::Backward, Preference::All));
    let mut run = dfa.start(origin, haystack, span.end);
    dfa.backward::<G>(
        &mut run,
        &mut Text {
            bytes: haystack,
            oracle: &mut scratch.arounds,
        },
        span.start,
    );
    run.accepted().then_some(run.accept_at)
}

/// Runs a DFA from the start of `span` through its end, unless it is lost.
#[inline(always)]
pub(super) fn read_span<G: Goal>(
    dfa: &mut Dfa,
    text: &mut Text<'_>,
    span: Range<usize>,
) -> Option<Run> {
    let mut run = dfa.start(Origin::Here, text.bytes, span.start);
    match dfa.forward::<G>(&mut run, text, span.end, usize::MAX) {
        Stop::Lost => None,
        Stop::End => dfa.finish::<G>(&mut run, text).then_some(run),
        _ => Some(run),
    }
}

fn match_whole(scratch: &mut Scratch, haystack: &[u8], span: Range<usize>) -> Option<Found> {
    let dfa = scratch.whole.dfa(&scratch.machine, false);
    let run = read_span::<Last>(
        dfa,
        &mut Text {
            bytes: haystack,
            oracle: &mut scratch.arounds,
        },
        span.clone(),
    )?;
    (run.accepted() && run.accept_at == span.end).then(|| Found {
        start: span.start,
        end: span.end,
        pattern: dfa.verdict(run.accept).0,
    })
}
