//! One search after another through one haystack: the strategy finds a place, the DFA decides.

use std::ops::Range;

use super::machine::Scratch;
use super::plan::Strategy;
use super::runs::Block;
use super::skipper::{Progress, Stretch};
use super::{Anchor, Engine, Found, Input, Slot};
use crate::alphabet::{Unit, utf8};
use crate::dfa::{Dfa, Earliest, Goal, Last, Run, State, Stop, Text, Traced};
use crate::nfa::{Direction, Origin, Preference, Subject};
use crate::scan::Hit;
use crate::syntax::PatternId;

/// A search reads a symbol or two past its match before it knows that the match is over.
const FREE_OVERRUN: usize = if cfg!(any(test, fuzzing)) { 0 } else { 8 };

/// Failed threads are carried from search to search once the reading past the ends of matches
/// exceeds twice the progress by this much. Until then they would only make more states.
const FREE_OVERRUNS: usize = if cfg!(any(test, fuzzing)) { 0 } else { 64 };

/// How often a run that carries failed threads looks whether it still does, in bytes.
const DOOMED_STRIDE: usize = 256;

/// Gives a search its scratch when it first needs it.
pub(super) trait Supply {
    fn scratch(&mut self) -> &mut Scratch;
}

/// What the searches in one haystack pass on to each other.
#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    /// Where the strategy last took over, which may be within a run.
    pub origin: usize,
    pub progress: Progress,
    pub block: Block,
    /// How far they have read past the ends of their matches, less twice their progress since.
    overrun: usize,
    /// Where the last of those matches ended.
    pub reckoned_at: usize,
    /// The threads that outranked the last winner and then failed, and their position.
    pub doomed: Option<(State, usize)>,
    /// The current search started with such threads.
    carried: bool,
}

/// A run of the forward DFA, and when it may give way to the strategy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flight {
    pub run: Run,
    pub until: usize,
}

impl Memory {
    #[inline(always)]
    pub fn new(origin: usize) -> Memory {
        Memory {
            origin,
            reckoned_at: origin,
            ..Memory::default()
        }
    }

    #[inline(always)]
    fn is_wary(&self) -> bool {
        self.overrun > FREE_OVERRUNS
    }

    #[inline(always)]
    fn note_overrun(&mut self, run: &Run) {
        let progress = run.accept_at.saturating_sub(self.reckoned_at);
        let overrun = (run.at - run.accept_at).saturating_sub(FREE_OVERRUN);
        (self.overrun, self.reckoned_at) = (
            self.overrun.saturating_sub(2 * progress) + overrun,
            run.accept_at,
        );
    }

    /// Starts a run that knows which threads are doomed, if any are.
    #[inline(always)]
    pub fn resume_doomed(
        &mut self,
        dfa: &mut Dfa,
        origin: Origin,
        text: &[u8],
        at: usize,
    ) -> Option<Flight> {
        let (failed, position) = self.doomed.take()?;
        let ahead = position != at;
        let usable = !ahead || position == at + dfa.reader().classifier.after(text, at).1;
        self.carried = usable;
        usable.then(|| Flight {
            run: dfa.restart(failed, ahead, origin, text, at),
            until: at + DOOMED_STRIDE,
        })
    }
}

impl Flight {
    #[inline(always)]
    pub fn new(dfa: &mut Dfa, origin: Origin, text: &[u8], stretch: Stretch) -> Flight {
        Flight {
            run: dfa.start(origin, text, stretch.floor),
            until: stretch.until,
        }
    }

    /// Runs on until `end`, or an idle place with no doomed threads to lose.
    #[inline(always)]
    pub fn fly<G: Goal>(
        &mut self,
        dfa: &mut Dfa,
        text: &mut Text<'_>,
        end: usize,
        wary: bool,
    ) -> Stop {
        loop {
            let stop = dfa.forward::<G>(&mut self.run, text, end, self.until);
            if stop != Stop::Idle || !wary || dfa.view(self.run.state).head.doomed == 0 {
                return stop;
            }
            self.until = self.run.at + DOOMED_STRIDE;
        }
    }
}

/// What a strategy has to say without an automaton.
pub(super) enum Lead {
    Nothing,
    Match(Found),
    Read(Stretch),
}

/// How the forward DFA ended.
enum Outcome {
    Nothing,
    Match(Found),
    Accepted(Run),
    Lost,
}

impl Engine {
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
                    Hit::GaveUp { at: reached } => Lead::Read(Stretch {
                        floor: reached,
                        until: reached + (1 << 16),
                    }),
                }
            }
            Strategy::Runs(runs) => {
                match runs.find(self, haystack, memory.origin, at, end, &mut memory.block) {
                    Some(Range { start, end }) => Lead::Match(Found {
                        start,
                        end,
                        pattern: PatternId(0),
                    }),
                    None => Lead::Nothing,
                }
            }
            Strategy::Factors(skipper) => skipper
                .next(haystack, at, end, &mut memory.progress)
                .map_or(Lead::Nothing, Lead::Read),
            Strategy::FromStart if at > 0 => Lead::Nothing,
            _ => Lead::Read(Stretch {
                floor: at,
                until: usize::MAX,
            }),
        }
    }

    #[inline(always)]
    pub(super) fn origin(&self, anchor: Anchor) -> Origin {
        if anchor == Anchor::None && !matches!(self.plan.strategy, Strategy::FromStart) {
            Origin::Anywhere
        } else {
            Origin::Here
        }
    }

    /// Alternates between the strategy and the forward DFA until one of them has the answer.
    #[inline(always)]
    fn drive<G: Goal>(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        input: &Input<'_>,
        mut stretch: Option<Stretch>,
    ) -> Outcome {
        let Input {
            haystack,
            start: mut at,
            end,
            anchor,
        } = *input;
        let origin = self.origin(anchor);
        let dfa = scratch.usual.dfa(&scratch.machine, G::TRACED);
        let text = &mut Text {
            bytes: haystack,
            oracle: &mut scratch.arounds,
        };
        loop {
            let doomed = if G::TRACED || G::EARLIEST {
                None
            } else {
                memory.resume_doomed(dfa, origin, haystack, at)
            };
            let mut flight = match (doomed, stretch.take()) {
                (Some(flight), _) => flight,
                (None, Some(stretch)) => Flight::new(dfa, origin, haystack, stretch),
                (None, None) => match self.next_lead(memory, haystack, at, end, anchor) {
                    Lead::Nothing => return Outcome::Nothing,
                    Lead::Match(found) => return Outcome::Match(found),
                    Lead::Read(stretch) => Flight::new(dfa, origin, haystack, stretch),
                },
            };
            match flight.fly::<G>(dfa, text, end, doomed.is_some()) {
                Stop::Idle => at = flight.run.fresh,
                Stop::Lost => return Outcome::Lost,
                Stop::End if !dfa.finish::<G>(&mut flight.run, text) => return Outcome::Lost,
                _ if flight.run.accepted() => return Outcome::Accepted(flight.run),
                _ => return Outcome::Nothing,
            }
        }
    }

    #[inline(never)]
    fn next_lead(
        &self,
        memory: &mut Memory,
        haystack: &[u8],
        at: usize,
        end: usize,
        anchor: Anchor,
    ) -> Lead {
        self.first_lead(
            memory,
            &Input {
                haystack,
                start: at,
                end,
                anchor,
            },
        )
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
        let carried = std::mem::take(&mut memory.carried) && dfa.view(run.accept).head.doomed > 0;
        if (memory.is_wary() || carried) && !dfa.view(run.accept).threads.is_empty() {
            memory.doomed = Some((
                run.accept,
                end + dfa.reader().classifier.after(haystack, end).1,
            ));
        }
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

    /// Whether the DFA can take the span as it is: neither end is inside a character that it reads whole.
    #[inline(always)]
    fn is_plain(&self, input: &Input<'_>) -> bool {
        let splits = |at: usize| {
            input
                .haystack
                .get(at)
                .is_some_and(|&byte| utf8::is_continuation(byte))
        };
        let reads_forward = input.anchor == Anchor::Start
            || (input.anchor == Anchor::None && !matches!(self.plan.strategy, Strategy::FromEnd));
        reads_forward
            && (self.settings.unit == Unit::Byte || !(splits(input.start) || splits(input.end)))
    }

    #[inline(always)]
    fn first_lead(&self, memory: &mut Memory, input: &Input<'_>) -> Lead {
        match input.anchor {
            Anchor::None => self.lead(memory, input.haystack, input.start, input.end),
            _ => Lead::Read(Stretch {
                floor: input.start,
                until: usize::MAX,
            }),
        }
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
            return self.search_with_care(memory, supply.scratch(), input);
        }
        let stretch = match memory.doomed {
            Some(_) => None,
            None => match self.first_lead(memory, input) {
                Lead::Nothing => return None,
                Lead::Match(found) => return Some(found),
                Lead::Read(stretch) => Some(stretch),
            },
        };
        self.search_with_dfa(memory, supply.scratch(), input, stretch)
    }

    #[inline(never)]
    fn search_with_dfa(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        input: &Input<'_>,
        stretch: Option<Stretch>,
    ) -> Option<Found> {
        match self.drive::<Last>(memory, scratch, input, stretch) {
            Outcome::Match(found) => Some(found),
            Outcome::Accepted(run) => Some(self.conclude(memory, scratch, input.haystack, &run)),
            Outcome::Nothing | Outcome::Lost => None,
        }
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
            _ => self.search_with_dfa(
                memory,
                scratch,
                &Input {
                    start,
                    end,
                    ..*input
                },
                None,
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
            return self
                .search_with_care(memory, supply.scratch(), input)
                .map(|found| found.end);
        }
        match self.first_lead(memory, input) {
            Lead::Nothing => None,
            Lead::Match(found) => Some(found.end),
            Lead::Read(stretch) => self.earliest_with_dfa(memory, supply.scratch(), input, stretch),
        }
    }

    #[inline(never)]
    fn earliest_with_dfa(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        input: &Input<'_>,
        stretch: Stretch,
    ) -> Option<usize> {
        match self.drive::<Earliest>(memory, scratch, input, Some(stretch)) {
            Outcome::Match(found) => Some(found.end),
            Outcome::Accepted(run) => Some(run.accept_at),
            Outcome::Nothing | Outcome::Lost => None,
        }
    }

    /// The leftmost match in `input`, with its groups in `slots`, which must be empty.
    #[inline(always)]
    pub(super) fn search_groups(
        &self,
        memory: &mut Memory,
        supply: &mut impl Supply,
        input: &Input<'_>,
        slots: &mut [Slot],
    ) -> Option<Found> {
        if self.slot_count == 2
            || !self.is_plain(input)
            || memory.is_wary()
            || memory.doomed.is_some()
        {
            return self.search_then_trace(memory, supply, input, slots);
        }
        match self.first_lead(memory, input) {
            Lead::Nothing => None,
            Lead::Match(found) => Some(trace(supply.scratch(), input, found, slots)),
            Lead::Read(stretch) => {
                self.groups_with_dfa(memory, supply.scratch(), input, stretch, slots)
            }
        }
    }

    #[inline(never)]
    fn search_then_trace(
        &self,
        memory: &mut Memory,
        supply: &mut impl Supply,
        input: &Input<'_>,
        slots: &mut [Slot],
    ) -> Option<Found> {
        let found = self.search(memory, supply, input)?;
        if self.syntax.patterns[found.pattern.0 as usize]
            .groups
            .is_empty()
        {
            slots[..2].copy_from_slice(&[Slot::new(found.start), Slot::new(found.end)]);
            return Some(found);
        }
        Some(trace(supply.scratch(), input, found, slots))
    }

    /// Finds the match and its groups in one pass, if the log and the cache allow.
    #[inline(never)]
    fn groups_with_dfa(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        input: &Input<'_>,
        stretch: Stretch,
        slots: &mut [Slot],
    ) -> Option<Found> {
        let found = match self.drive::<Traced>(memory, scratch, input, Some(stretch)) {
            Outcome::Nothing => return None,
            Outcome::Match(found) => found,
            Outcome::Accepted(run) => {
                memory.note_overrun(&run);
                let dfa = scratch.usual.dfa(&scratch.machine, true);
                let start = dfa.groups(&run, slots);
                return Some(Found {
                    start,
                    end: run.accept_at,
                    pattern: dfa.verdict(run.accept).0,
                });
            }
            Outcome::Lost => {
                // The strategy may have moved on, and is asked again from the start.
                (memory.progress, memory.block) = Default::default();
                self.search_with_dfa(memory, scratch, input, Some(stretch))?
            }
        };
        Some(trace(scratch, input, found, slots))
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
fn read_span<G: Goal>(dfa: &mut Dfa, text: &mut Text<'_>, span: Range<usize>) -> Option<Run> {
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

/// Sets the slots of a match that is known.
#[inline(never)]
fn trace(scratch: &mut Scratch, input: &Input<'_>, found: Found, slots: &mut [Slot]) -> Found {
    let Scratch {
        machine, arounds, ..
    } = scratch;
    let engines = if input.anchor == Anchor::Both {
        &mut scratch.whole
    } else {
        &mut scratch.usual
    };
    let span = found.start..found.end;
    let dfa = engines.dfa(machine, true);
    if dfa.is_thrashing() {
        dfa.rest(span.len() + 1);
    } else if let Some(run) = read_span::<Traced>(
        dfa,
        &mut Text {
            bytes: input.haystack,
            oracle: arounds,
        },
        span.clone(),
    ) {
        dfa.groups(&run, slots);
        return found;
    }
    let reader = &machine.reader;
    let mut subject = Subject {
        nfa: machine.nfa(Direction::Forward),
        alphabet: &reader.alphabet,
        classifier: &reader.classifier,
        text: input.haystack,
        oracle: arounds,
    };
    engines
        .simulation(machine)
        .groups(&mut subject, span, slots);
    found
}
