//! The groups of a match whose bounds are known.
//!
//! Beside each transition the DFA keeps its links: which thread each new one came from, and which
//! marks it crossed. The steps that change anything are logged, and the winner is followed back.
//! A long match is logged in stretches, and all but the last are read again, from the last to the first.
//! This is the Pike VM with its steps cached, and it gives way to that if the table fills.

use std::ops::Range;

use super::budget::allocated;
use super::table::Transition;
use super::{Dfa, Run, State, Text};
use crate::nfa::{Block, Links, Logged, Origin, PikeVm, Slot};
use crate::tuning::Threshold;

/// A stretch has this many steps that change anything.
const STRETCH: Threshold = Threshold::new(1 << 14, 3);

#[derive(Debug, Default)]
pub(super) struct Tracer {
    pub links: Links,
    /// For each place in the table its links, and whether they change anything.
    blocks: Vec<(Block, bool)>,
    log: Vec<Logged>,
    /// Where each stretch before the logged one starts.
    earlier: Vec<(State, usize)>,
}

impl Tracer {
    /// Notes that the newest links belong to the transition at `place`.
    pub fn note_newest(&mut self, place: usize) {
        if self.blocks.len() <= place {
            self.blocks.resize(place + 1, Default::default());
        }
        self.blocks[place] = (self.links.newest(), !self.links.newest_is_trivial());
    }

    pub fn heap_size(&self) -> usize {
        self.links.heap_size()
            + allocated(&self.blocks)
            + allocated(&self.log)
            + allocated(&self.earlier)
    }
}

impl Dfa {
    /// Sets the slots, which must be empty, of the preferred match that covers exactly `span`. There
    /// must be one, and this DFA must serve no other purpose.
    pub fn groups(&mut self, text: &mut Text<'_>, span: Range<usize>, slots: &mut [Slot]) {
        self.tracer.get_or_insert_default();
        if self.is_thrashing() || self.trace(text, span.clone(), slots).is_none() {
            self.read += span.len() as u64 + 1;
            let mut subject = self.reader.subject(&self.nfa, text);
            let limit = self.budget.allowance() / 2;
            PikeVm::new(&mut self.stepper, limit).groups(&mut subject, span.clone(), slots);
        }
        slots[..2].copy_from_slice(&[Slot::new(span.start), Slot::new(span.end)]);
    }

    fn trace(&mut self, text: &mut Text<'_>, span: Range<usize>, slots: &mut [Slot]) -> Option<()> {
        let mut run = self.start(Origin::Here, text.bytes, span.start);
        self.tracer.as_mut()?.earlier.clear();
        loop {
            let from = (run.state, run.at);
            if self.log_stretch(&mut run, text, span.end)? {
                break;
            }
            self.tracer.as_mut()?.earlier.push(from);
            if self.is_full() {
                self.flush();
                return None;
            }
        }
        let mut place = Links::WINNER;
        loop {
            let tracer = self.tracer.as_mut()?;
            place = tracer.links.trace(&tracer.log, place, slots);
            let Some((state, at)) = tracer.earlier.pop() else {
                return Some(());
            };
            self.log_stretch(&mut Run::new(state, at), text, span.end)?;
        }
    }

    /// Logs the next stretch, and says whether it is the last. `None` if the table was emptied.
    fn log_stretch(&mut self, run: &mut Run, text: &mut Text<'_>, end: usize) -> Option<bool> {
        self.tracer.as_mut()?.log.clear();
        loop {
            let (symbol, width) = self.reader.classifier.after(text.bytes, run.at);
            let mut place = run.state.row() + symbol.index();
            run.state = match self.table.transition(place) {
                Transition::Live(state) | Transition::Dead(state) => state,
                _ => {
                    let step = self.resolve(run, symbol, text);
                    place = step.place;
                    (!step.flushed).then_some(step.state)?
                }
            };
            let (tracer, at) = (self.tracer.as_mut()?, run.at);
            let (block, changes) = tracer.blocks[place];
            run.at += width;
            self.read += width as u64;
            // The match is seen in the step that starts at its end.
            if changes || at == end {
                let grows = tracer.log.len() == tracer.log.capacity();
                tracer.log.push(Logged { block, at });
                if at == end || tracer.log.len() == STRETCH.get(self.settings.tuning) {
                    return Some(at == end);
                }
                if grows && self.is_full() {
                    self.flush();
                    return None;
                }
            }
        }
    }
}
