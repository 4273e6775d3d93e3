//! Fills the folded table from the plain one, a step at a time.
//!
//! Some matches are seen to be over a byte late, as those of `\s+(?!\S)` are. To fold that step, a state
//! must know where a new search would have gone on the byte before. So it gets a [`Twin`] for each answer.

use super::folded::{Fold, Twin, USUAL};
use crate::alphabet::Symbol;
use crate::dfa::table::Transition;
use crate::dfa::{Dfa, State};
use crate::nfa::Origin;

/// Twins are searched one by one.
const MOST_TWINS: usize = 32;

impl Dfa {
    /// Adds a step, if it asks no question and is live or ends a match just here.
    pub(super) fn learn_fold(&mut self, from: State, symbol: Symbol) {
        if let Some(step) = self.fold(from, symbol) {
            self.add_fold(from, symbol, step);
        }
    }

    /// Learns from a dead step out of an accepting state, given the step that led there.
    pub(super) fn learn_overrun(
        &mut self,
        before: Option<(State, Symbol)>,
        from: State,
        symbol: Symbol,
    ) -> Option<()> {
        // A step that asks a question is not dead for every text.
        let transition = self.table.transition(from.row() + symbol.index());
        matches!(transition, Transition::Dead(_)).then_some(())?;
        if let Some(twin) = self.table.folded.twin(from) {
            let step = self.fold(twin.restarted, symbol)?;
            (step.flags() & Fold::UNUSUAL == 0).then_some(())?;
            self.add_fold(from, symbol, step.with(Fold::END_BEFORE, true));
            return Some(());
        }
        let (earlier, symbol) = before?;
        let step = self.fold(earlier, symbol)?;
        let is_plain = self.verdict(from) == USUAL && self.view(from).head.doomed == 0;
        (is_plain && step.state() == from && step.flags() == Fold::ACCEPTS).then_some(())?;
        let restarted = self.first_step(earlier, from, symbol)?;
        restarted.is_fresh().then_some(())?;
        let twin = self.twin(from, restarted)?;
        self.add_fold(earlier, symbol, Fold::to(twin).with(Fold::ACCEPTS, true));
        Some(())
    }

    fn twin(&mut self, original: State, restarted: State) -> Option<State> {
        let mut twins = self.table.folded.twins.iter();
        if let Some(twin) = twins.find(|it| (it.original, it.restarted) == (original, restarted)) {
            return Some(twin.state);
        }
        (self.table.folded.twins.len() < MOST_TWINS && !self.is_full()).then_some(())?;
        let state = self.table.duplicate(original);
        self.table.folded.twins.push(Twin {
            state,
            original,
            restarted,
        });
        Some(state)
    }

    fn fold(&mut self, from: State, symbol: Symbol) -> Option<Fold> {
        let (next, verdict) = match self.table.transition(from.row() + symbol.index()) {
            Transition::Live(next) => (next, None),
            Transition::Dead(accept) if accept.accepts() => {
                let next = self.first_step(from, accept, symbol)?;
                (next, Some(self.verdict(accept)))
            }
            _ => return None,
        };
        let step = (Fold::to(next).with(Fold::FRESH, next.is_fresh()))
            .with(Fold::ACCEPTS, next.accepts())
            .with(Fold::END, verdict.is_some());
        Some(step.with(Fold::UNUSUAL, verdict.is_some_and(|it| it != USUAL)))
    }

    /// Where the next search goes on `symbol`, if the step on it from `from` to `accept` ended a match.
    fn first_step(&mut self, from: State, accept: State, symbol: Symbol) -> Option<State> {
        let context = self.view(from).head.context;
        let start = match self.view(accept).head.doomed {
            0 => *self.table.start_mut(Origin::Anywhere, context),
            _ => (self.table).restart(accept, (context, true, Origin::Anywhere))?,
        };
        (start != State::NONE).then_some(())?;
        Transition::live(self.table.cells[start.row() + symbol.index()])
    }

    /// A table that has just been flushed stays empty, which is how the loop knows.
    fn add_fold(&mut self, from: State, symbol: Symbol, step: Fold) {
        if self.table.folded.len() > 0 && self.is_folded_whole(from) {
            self.table.folded.set(from.row() + symbol.index(), step);
        }
    }
}
