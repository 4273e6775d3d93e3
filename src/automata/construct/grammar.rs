//! Automaton to right-linear grammar.
//!
//! A derivation from a state's nonterminal spells a run from that state, rule for move, and ends
//! only where the run may. So the start symbol derives exactly the accepted words.

use crate::automata::model::grammar::{Rule, check_nonterminal};
use crate::automata::{Error, Grammar, Nfa, StateId};

impl Nfa {
    /// A grammar for the same words: a nonterminal for each useful state, a rule for each move,
    /// and an ε-rule for each accepting state. A state that can only accept needs no nonterminal.
    ///
    /// The nonterminals take the states' names, or numbers if a name would not fit the format.
    pub fn to_grammar(&self) -> Result<Grammar, Error> {
        let trimmed = self.trim()?;
        let nfa = trimmed.with_one_start()?;
        let names_fit = nfa
            .states()
            .all(|state| check_nonterminal(&nfa.name(state)).is_ok());
        let mut grammar = Grammar::blank(&self.limits);
        grammar.alphabet = self.alphabet.clone();
        let start = nfa.starts[0];
        let mut nonterminal = |state: StateId| match names_fit {
            _ if state != start && nfa.moves_from(state).is_empty() => Ok(None),
            true => grammar.nonterminal(&nfa.name(state)).map(Some),
            false => grammar
                .nonterminal(&format!("q{}", state.index()))
                .map(Some),
        };
        nonterminal(start)?;
        let nonterminals: Vec<_> = nfa.states().map(nonterminal).collect::<Result<_, _>>()?;
        for state in nfa.states() {
            let Some(left) = nonterminals[state.index()] else {
                continue;
            };
            let mut moves: Vec<_> = nfa.moves(state).collect();
            crate::sort::by(&mut moves, Ord::cmp);
            for (label, target) in moves {
                let terminals = label.into_iter().cloned().collect();
                grammar.push(Rule {
                    left,
                    terminals,
                    next: nonterminals[target.index()],
                })?;
            }
            if nfa.is_accepting(state) {
                grammar.push(Rule {
                    left,
                    terminals: Vec::new(),
                    next: None,
                })?;
            }
        }
        Ok(grammar)
    }
}
