//! Building an automaton from named states, in code or for a file's reader.

use std::sync::Arc;

use super::draft::Draft;
use super::nfa::LabelId;
use super::state::{NameList, Names, check_name};
use crate::automata::{CharSet, Dfa, Error, Limits, Nfa, StateId};

/// Builds an [`Nfa`] or a [`Dfa`] in code.
///
/// Naming a state creates it. The first mistake is kept, and reported at the end.
///
/// ```
/// use kleene::automata::Builder;
///
/// let even_ones = Builder::new()
///     .start("even")
///     .accept("even")
///     .on("even", '1', "odd")
///     .on("odd", '1', "even")
///     .on("even", '0', "even")
///     .on("odd", '0', "odd")
///     .build_dfa()?;
/// assert!(even_ones.accepts("1001"));
/// # Ok::<(), kleene::automata::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder(Result<NamedDraft, Error>);

impl Builder {
    /// An automaton with no states yet, under the default limits.
    pub fn new() -> Builder {
        Builder::with_limits(&Limits::new())
    }

    /// An automaton with no states yet, under the given limits.
    pub fn with_limits(limits: &Limits) -> Builder {
        Builder(Ok(NamedDraft::new(limits)))
    }

    /// Sets the alphabet, which otherwise is the characters that the moves use.
    pub fn alphabet(&mut self, alphabet: impl Into<CharSet>) -> &mut Builder {
        self.edit(|named| {
            named.alphabet = Some(alphabet.into());
            Ok(())
        })
    }

    /// Adds a state, unless it exists. A name is any word without spaces.
    pub fn state(&mut self, name: &str) -> &mut Builder {
        self.edit(|named| named.state(name).map(drop))
    }

    /// Makes a state a start state.
    pub fn start(&mut self, name: &str) -> &mut Builder {
        self.edit(|named| {
            named
                .state(name)
                .map(|state| named.draft.starts.push(state))
        })
    }

    /// Makes a state accepting.
    pub fn accept(&mut self, name: &str) -> &mut Builder {
        self.edit(|named| named.state(name).map(|state| named.draft.accept(&[state])))
    }

    /// Adds a move on each character of `label`.
    pub fn on(&mut self, from: &str, label: impl Into<CharSet>, to: &str) -> &mut Builder {
        self.edit(|named| {
            let (from, to) = (named.state(from)?, named.state(to)?);
            named.draft.add_on(from, &label.into(), to)
        })
    }

    /// Adds an ε-move.
    pub fn epsilon(&mut self, from: &str, to: &str) -> &mut Builder {
        self.edit(|named| {
            let (from, to) = (named.state(from)?, named.state(to)?);
            named.draft.add_epsilon(from, to)
        })
    }

    /// The automaton, unless a name is invalid or a move leaves the alphabet.
    pub fn build(&self) -> Result<Nfa, Error> {
        self.0.clone()?.finish()
    }

    /// As [`build`](Builder::build), but the automaton must also be deterministic.
    pub fn build_dfa(&self) -> Result<Dfa, Error> {
        Dfa::try_from(&self.build()?)
    }

    fn edit(&mut self, change: impl FnOnce(&mut NamedDraft) -> Result<(), Error>) -> &mut Builder {
        if let Ok(named) = &mut self.0
            && let Err(error) = change(named)
        {
            self.0 = Err(error);
        }
        self
    }
}

impl Default for Builder {
    fn default() -> Builder {
        Builder::new()
    }
}

/// A draft whose states are known by name.
#[derive(Clone, Debug)]
pub(crate) struct NamedDraft {
    pub draft: Draft,
    pub names: NameList,
    /// The alphabet, if one was declared.
    pub alphabet: Option<CharSet>,
}

impl NamedDraft {
    pub fn new(limits: &Limits) -> NamedDraft {
        NamedDraft {
            draft: Draft::new(limits),
            names: NameList::new(),
            alphabet: None,
        }
    }

    /// The state called `name`, which is added if it is new.
    pub fn state(&mut self, name: &str) -> Result<StateId, Error> {
        self.names
            .find(name)
            .map_or_else(|| self.new_state(name.into()), Ok)
    }

    /// A new state, called `name` or as near to it as is free.
    pub fn new_state(&mut self, name: String) -> Result<StateId, Error> {
        check_name(&name)?;
        self.names.push_distinct(name, &mut self.draft.budget)?;
        self.draft.add_state(false)
    }

    /// Adds a chain of moves through new states, or an ε-move if there are no labels.
    pub fn add_path(&mut self, from: StateId, path: &[CharSet], to: StateId) -> Result<(), Error> {
        let Some((last, before)) = path.split_last() else {
            return self.draft.add_move(from, LabelId::EPSILON, to);
        };
        let mut state = from;
        for label in before {
            let next = self.new_state(format!("{}.{}", self.names.get(from), self.names.len()))?;
            self.draft.add_on(state, label, next)?;
            state = next;
        }
        self.draft.add_on(state, last, to)
    }

    pub fn finish(self) -> Result<Nfa, Error> {
        let used = self.draft.used_characters();
        let alphabet = self.alphabet.unwrap_or_else(|| used.clone());
        check_within(&used, &alphabet)?;
        self.draft
            .finish(alphabet, Names::Listed(Arc::new(self.names)))
    }
}

pub(crate) fn check_within(label: &CharSet, alphabet: &CharSet) -> Result<(), Error> {
    match label.difference(alphabet).first() {
        None => Ok(()),
        Some(c) => Err(Error::Invalid(format!(
            "{c:?} is not in the alphabet {alphabet}"
        ))),
    }
}
