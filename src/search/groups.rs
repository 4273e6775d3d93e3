//! Searches that report groups.
//!
//! The traced DFA finds the match and its groups in one pass. Where it cannot, the match is found
//! first and only its span is traced, by that DFA or else by the simulation.

use super::drive::{Lead, Outcome, Supply, read_span};
use super::machine::Scratch;
use super::memory::Memory;
use super::skipper::Stretch;
use super::{Anchor, Engine, Found, Input, Slot};
use crate::dfa::{Run, State, Text, Traced};
use crate::nfa::{Direction, Subject};

impl Engine {
    /// The leftmost match in `input`, with its groups in `slots`, which must be empty.
    #[inline(always)]
    pub(super) fn search_groups(
        &self,
        memory: &mut Memory,
        supply: &mut impl Supply,
        input: &Input<'_>,
        slots: &mut [Slot],
    ) -> Option<Found> {
        if self.plan.offsets.is_some() || !self.is_plain(input) || memory.is_wary() {
            return self
                .search_then_trace(memory, supply, input, slots)
                .map(Found::unpacked);
        }
        match self.first_lead(memory, input) {
            Lead::Nothing => None,
            Lead::Match(found) => Some(
                supply
                    .with(|scratch| trace(scratch, input, found, slots))
                    .unpacked(),
            ),
            Lead::Read(stretch) => supply.with(
                #[inline(always)]
                |scratch| self.search_and_trace(memory, scratch, input, stretch, slots),
            ),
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
        if let Some(offsets) = &self.plan.offsets {
            offsets.fill(found, slots);
            return Some(found);
        }
        Some(supply.with(|scratch| trace(scratch, input, found, slots)))
    }

    #[inline(always)]
    fn search_and_trace(
        &self,
        memory: &mut Memory,
        scratch: &mut Scratch,
        input: &Input<'_>,
        stretch: Stretch,
        slots: &mut [Slot],
    ) -> Option<Found> {
        let mut run = Run::new(State::NONE, 0);
        let found = match self.drive::<Traced>(memory, scratch, input, stretch, &mut run) {
            Outcome::Nothing => return None,
            Outcome::Match(found) => found,
            Outcome::Accepted => {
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
                memory.forget_text();
                self.search_from(memory, scratch, input, stretch)?
            }
        };
        Some(trace(scratch, input, found, slots).unpacked())
    }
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
