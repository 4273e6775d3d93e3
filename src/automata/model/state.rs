//! States and their names.
//!
//! No two states of an automaton share a name, and a name is one printable word. Where a
//! construction would repeat a name, it adds primes.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::Write;
use std::sync::Arc;

use super::limits::Budget;
use super::lists::Interner;
use crate::automata::Error;

/// A state of one automaton. A method that is given another automaton's state may panic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(u32);

impl StateId {
    pub(crate) const fn new(index: usize) -> StateId {
        StateId(index as u32)
    }

    /// The state's place in its automaton, counted from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Names {
    /// `q0`, `q1` and so on.
    Numbered,
    Listed(Arc<NameList>),
}

impl Names {
    pub fn get(&self, state: StateId) -> Cow<'_, str> {
        match self {
            Names::Numbered => format!("q{}", state.0).into(),
            Names::Listed(list) => list.get(state).into(),
        }
    }

    /// The state called `name`, in an automaton of `count` states.
    pub fn find(&self, name: &str, count: usize) -> Option<StateId> {
        match self {
            Names::Numbered => Some(StateId(name.strip_prefix('q')?.parse().ok()?))
                .filter(|&state| state.index() < count && self.get(state) == name),
            Names::Listed(list) => list.find(name),
        }
    }

    /// The names in the order that a person would list them: `q2` before `q10`.
    pub fn sorted(&self, states: &[StateId]) -> Vec<Cow<'_, str>> {
        let mut names: Vec<_> = states.iter().map(|&state| self.get(state)).collect();
        crate::sort::by(&mut names, |left, right| natural_order(left, right));
        names
    }

    /// A set of states, written `{q0,q1}`.
    pub fn of_set(&self, states: &[StateId]) -> String {
        // The subset construction may ask for a million of these.
        if matches!(self, Names::Numbered) && states.is_sorted() {
            let mut name = String::from('{');
            for state in states {
                // Writing to a string cannot fail.
                let _ = write!(name, "q{},", state.0);
            }
            name.truncate(name.trim_end_matches(',').len());
            return name + "}";
        }
        format!("{{{}}}", self.sorted(states).join(","))
    }

    /// Names states in order from suggestions, which may repeat.
    pub fn listing<S: Into<String>>(
        suggestions: impl IntoIterator<Item = S>,
        budget: &mut Budget,
    ) -> Result<Names, Error> {
        let mut list = NameList::new();
        for name in suggestions {
            list.push_distinct(name.into(), budget)?;
        }
        Ok(Names::Listed(Arc::new(list)))
    }
}

/// Compares runs of digits as numbers, and everything else as text.
fn natural_order(left: &str, right: &str) -> Ordering {
    fn key(name: &str) -> impl Iterator<Item = (usize, &[u8])> {
        let runs = name
            .as_bytes()
            .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| {
            (
                if run[0].is_ascii_digit() {
                    run.len()
                } else {
                    usize::MAX
                },
                run,
            )
        })
    }
    key(left).cmp(key(right))
}

/// Distinct names, in the order of their states.
#[derive(Clone, Debug)]
pub(crate) struct NameList(Interner<u8>);

impl NameList {
    pub fn new() -> NameList {
        NameList(Interner::new())
    }

    pub fn len(&self) -> usize {
        self.0.lists.len()
    }

    pub fn get(&self, state: StateId) -> &str {
        str::from_utf8(&self.0.lists[state.index()]).expect("only strings are stored")
    }

    pub fn find(&self, name: &str) -> Option<StateId> {
        self.0.find(name.as_bytes()).map(StateId::new)
    }

    pub fn push_distinct(
        &mut self,
        mut name: String,
        budget: &mut Budget,
    ) -> Result<StateId, Error> {
        loop {
            budget.keep::<u8>(name.len() + Interner::<u8>::OVERHEAD)?;
            match self.0.intern(name.as_bytes()) {
                (index, true) => return Ok(StateId::new(index)),
                _ => name.push('\''),
            }
        }
    }
}

/// Whether `c` can be part of a name: it is no space, and no format loses or hides it.
pub(crate) fn is_name_char(c: char) -> bool {
    let hidden = matches!(
        c,
        '\u{200B}' | '\u{2060}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}'
    );
    !(c.is_whitespace() || c.is_control() || hidden)
}

pub(crate) fn check_name(name: &str) -> Result<(), Error> {
    match name.chars().find(|&c| !is_name_char(c)) {
        None if name.is_empty() => Err(Error::Invalid("a name cannot be empty".into())),
        None => Ok(()),
        Some(c) => Err(Error::Invalid(format!(
            "the name {name:?} holds U+{:04X}; a name is one word of printable characters",
            c as u32
        ))),
    }
}
