//! The constructions that join automata with ε-moves, and the one that removes such moves.
//!
//! Each join adds one state, which comes first if it is the start. The operands' states keep
//! their order, and their names unless those were mere numbers.

use std::borrow::Cow;

use crate::automata::model::draft::{Discovery, Draft};
use crate::automata::model::nfa::Move;
use crate::automata::model::run::Closer;
use crate::automata::model::state::Names;
use crate::automata::{CharSet, Error, Nfa, StateId};

/// A run of the result's states: those of an operand, or one new state.
enum Part<'a> {
    Operand(&'a Nfa),
    New(&'static str),
}

fn finish(mut draft: Draft, parts: &[Part<'_>]) -> Result<Nfa, Error> {
    let operands = || {
        parts.iter().filter_map(|part| match part {
            Part::Operand(nfa) => Some(nfa),
            Part::New(_) => None,
        })
    };
    let alphabet = CharSet::union_of(operands().map(|nfa| &nfa.alphabet));
    if operands().all(|nfa| matches!(nfa.names, Names::Numbered)) {
        return draft.finish(alphabet, Names::Numbered);
    }
    let suggestions = parts.iter().flat_map(|part| -> Vec<Cow<'_, str>> {
        match *part {
            Part::Operand(nfa) => nfa.states().map(|state| nfa.name(state)).collect(),
            Part::New(name) => vec![name.into()],
        }
    });
    let names = Names::listing(suggestions, &mut draft.budget)?;
    draft.finish(alphabet, names)
}

/// Adds ε-moves from each of `sources` to `hub`, and from `hub` to each of `targets`.
fn link(
    draft: &mut Draft,
    sources: &[StateId],
    hub: StateId,
    targets: &[StateId],
) -> Result<(), Error> {
    sources
        .iter()
        .try_for_each(|&source| draft.add_epsilon(source, hub))?;
    targets
        .iter()
        .try_for_each(|&target| draft.add_epsilon(hub, target))
}

impl Nfa {
    /// The words that either automaton accepts: a new start state leads to both.
    pub fn union(&self, other: &Nfa) -> Result<Nfa, Error> {
        let (mut draft, start) = self.draft_with_start(false)?;
        for operand in [self, other] {
            let copy = draft.embed(operand)?;
            link(&mut draft, &[], start, &copy.starts)?;
            draft.accept(&copy.accepting);
        }
        finish(
            draft,
            &[
                Part::New("start"),
                Part::Operand(self),
                Part::Operand(other),
            ],
        )
    }

    /// A word of this automaton followed by a word of the other.
    pub fn concat(&self, other: &Nfa) -> Result<Nfa, Error> {
        let mut draft = Draft::new(&self.limits);
        let left = draft.embed(self)?;
        let joint = draft.add_state(false)?;
        let right = draft.embed(other)?;
        link(&mut draft, &left.accepting, joint, &right.starts)?;
        draft.starts = left.starts;
        draft.accept(&right.accepting);
        finish(
            draft,
            &[Part::Operand(self), Part::New("then"), Part::Operand(other)],
        )
    }

    /// Any number of accepted words in a row, none included.
    pub fn star(&self) -> Result<Nfa, Error> {
        let (mut draft, start) = self.draft_with_start(true)?;
        let copy = draft.embed(self)?;
        link(&mut draft, &copy.accepting, start, &copy.starts)?;
        finish(draft, &[Part::New("start"), Part::Operand(self)])
    }

    /// The accepted words, each read backwards.
    pub fn reverse(&self) -> Result<Nfa, Error> {
        let (mut draft, start) = self.draft_with_start(false)?;
        let shift = |state: StateId| StateId::new(state.index() + 1);
        for state in self.states() {
            draft.add_state(self.starts.binary_search(&state).is_ok())?;
        }
        let labels = draft.labels(&self.labels)?;
        for (source, m) in self.all_moves() {
            draft.add_move(shift(m.target), labels[m.label.index()], shift(source))?;
        }
        self.accepting_states()
            .try_for_each(|state| draft.add_epsilon(start, shift(state)))?;
        finish(draft, &[Part::New("start"), Part::Operand(self)])
    }

    /// An equal automaton with one new start state, for formats that allow no more.
    pub(crate) fn with_one_start(&self) -> Result<Cow<'_, Nfa>, Error> {
        if self.starts.len() == 1 {
            return Ok(Cow::Borrowed(self));
        }
        let (mut draft, start) = self.draft_with_start(false)?;
        let copy = draft.embed(self)?;
        link(&mut draft, &[], start, &copy.starts)?;
        draft.accept(&copy.accepting);
        finish(draft, &[Part::New("start"), Part::Operand(self)]).map(Cow::Owned)
    }

    fn draft_with_start(&self, accepting: bool) -> Result<(Draft, StateId), Error> {
        let mut draft = Draft::new(&self.limits);
        let start = draft.add_state(accepting)?;
        draft.starts.push(start);
        Ok((draft, start))
    }

    /// An equal automaton with no ε-moves.
    ///
    /// Each state takes over the labelled moves of its ε-closure, and accepts if any state there
    /// does. States that nothing leads to any more are left out.
    pub fn remove_epsilons(&self) -> Result<Nfa, Error> {
        let mut draft = Draft::new(&self.limits);
        let labels = draft.labels(&self.labels)?;
        let mut closer = Closer::new(self);
        let mut found = Discovery::new();
        for &start in &self.starts {
            draft.starts.push(found.id(start, &mut draft.budget)?);
        }
        let mut row = Vec::new();
        while let Some(state) = found.next_unexplored() {
            let mut closure = vec![state];
            draft.budget.work(closer.close(&mut closure))?;
            let source = draft.add_state(self.any_accepting(&closure))?;
            for m in closure
                .iter()
                .flat_map(|&s| self.moves_from(s))
                .filter(|m| !m.is_epsilon())
            {
                let target = found.id(m.target, &mut draft.budget)?;
                row.push(Move {
                    label: labels[m.label.index()],
                    target,
                });
            }
            draft.add_row(source, &mut row)?;
        }
        let names = Names::listing(found.keys.iter().map(|&s| self.name(s)), &mut draft.budget)?;
        draft.finish(self.alphabet.clone(), names)
    }
}
