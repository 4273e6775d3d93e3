//! The transition table as a textbook prints it: `->` marks a start state, and `*` an accepting one.

use std::fmt;

use crate::automata::model::limits::Budget;
use crate::automata::model::minterms::Minterms;
use crate::automata::model::spelling::Speller;
use crate::automata::{Error, Nfa, StateId};

/// A wider cell runs over, rather than padding a whole column.
const WIDEST_COLUMN: usize = 60;

pub(super) struct Grid<'a> {
    nfa: &'a Nfa,
    minterms: Minterms,
    has_epsilon: bool,
    is_deterministic: bool,
}

impl<'a> Grid<'a> {
    pub fn new(nfa: &'a Nfa) -> Result<Grid<'a>, Error> {
        let mut budget = Budget::new(&nfa.limits);
        let minterms = nfa.minterms(&mut budget)?;
        budget.keep::<StateId>(nfa.state_count().saturating_mul(minterms.classes.len()))?;
        let has_epsilon = nfa.all_moves().any(|(_, m)| m.is_epsilon());
        Ok(Grid {
            nfa,
            minterms,
            has_epsilon,
            is_deterministic: nfa.is_deterministic(),
        })
    }

    fn heading(&self) -> Vec<String> {
        let mut speller = Speller::default();
        let classes = self
            .minterms
            .classes
            .iter()
            .map(|class| speller.label(class));
        let epsilon = self.has_epsilon.then(|| "ε".into());
        ["    state".into()]
            .into_iter()
            .chain(epsilon)
            .chain(classes)
            .collect()
    }

    fn row(&self, state: StateId) -> Vec<String> {
        let nfa = self.nfa;
        let first_class = usize::from(self.has_epsilon);
        let mut targets = vec![Vec::new(); first_class + self.minterms.classes.len()];
        for m in nfa.moves_from(state) {
            let classes = self.minterms.members[m.label.index()].iter();
            let columns = classes.map(|&class| first_class + class as usize);
            columns
                .chain(m.is_epsilon().then_some(0))
                .for_each(|column| targets[column].push(m.target));
        }
        let cells = targets.iter().map(|states| match states[..] {
            [] => "-".into(),
            [only] if self.is_deterministic => nfa.name(only).into_owned(),
            _ => nfa.set_name(states),
        });
        let start = if nfa.starts.binary_search(&state).is_ok() {
            "->"
        } else {
            "  "
        };
        let accepting = if nfa.is_accepting(state) { "*" } else { " " };
        [format!("{start}{accepting} {}", nfa.name(state))]
            .into_iter()
            .chain(cells)
            .collect()
    }
}

impl fmt::Display for Grid<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heading = self.heading();
        let rows =
            || std::iter::once(heading.clone()).chain(self.nfa.states().map(|s| self.row(s)));
        let mut widths = vec![0; heading.len()];
        for row in rows() {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell.chars().count().min(WIDEST_COLUMN).max(*width);
            }
        }
        for row in rows() {
            let cells = row
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{cell:width$}  "));
            writeln!(f, "{}", cells.collect::<String>().trim_end())?;
        }
        Ok(())
    }
}
