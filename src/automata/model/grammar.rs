//! Right-linear grammars, which are automata by another notation: a nonterminal is a state, and
//! a rule is a path.

use super::builder::NamedDraft;
use super::label::is_epsilon;
use super::limits::Budget;
use super::state::{NameList, check_name};
use crate::automata::{CharSet, Error, Limits, Nfa, StateId};

/// `left -> terminals next`. Nonterminals are numbered as their states will be.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub left: StateId,
    pub terminals: Vec<CharSet>,
    pub next: Option<StateId>,
}

/// A right-linear grammar: each rule gives some terminals, and then at most one nonterminal.
///
/// It parses from the grammar format, and prints in it.
///
/// ```
/// use kleene::automata::Grammar;
///
/// let mut built = Grammar::new("S")?;
/// built.add_rule("S", "ab".chars(), Some("S"))?;
/// built.add_rule("S", "".chars(), None)?;
/// assert_eq!(built.to_string(), "S -> a b S | ε\n");
///
/// let read: Grammar = "S -> abS | ε".parse()?;
/// assert_eq!(read.to_nfa()?.to_pattern()?, "(ab)*");
/// # Ok::<(), kleene::automata::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grammar {
    /// The first is the start symbol.
    pub(crate) nonterminals: NameList,
    pub(crate) rules: Vec<Rule>,
    /// Characters of the alphabet, beyond which it has those that the rules use.
    pub(crate) alphabet: CharSet,
    pub(crate) budget: Budget,
}

/// A nonterminal's name must not be mistaken for any other part of a rule.
pub(crate) fn check_nonterminal(name: &str) -> Result<(), Error> {
    check_name(name)?;
    if name.contains(['|', '[', '\\', '#', '→', ':']) || name.contains("->") || is_epsilon(name) {
        return Err(Error::Invalid(format!(
            r"`{name}` cannot name a nonterminal: it must not be ε, or hold an arrow or any of | [ \ # :"
        )));
    }
    Ok(())
}

impl Grammar {
    /// A grammar with a start symbol and no rules yet.
    pub fn new(start: &str) -> Result<Grammar, Error> {
        let mut grammar = Grammar::blank(&Limits::new());
        grammar.nonterminal(start)?;
        Ok(grammar)
    }

    /// Adds the rule `left -> terminals next`. With no terminals and no `next`, it is an ε-rule.
    pub fn add_rule<T: Into<CharSet>>(
        &mut self,
        left: &str,
        terminals: impl IntoIterator<Item = T>,
        next: Option<&str>,
    ) -> Result<(), Error> {
        let left = self.nonterminal(left)?;
        let next = next.map(|name| self.nonterminal(name)).transpose()?;
        self.push(Rule {
            left,
            terminals: terminals.into_iter().map(T::into).collect(),
            next,
        })
    }

    /// An automaton for the same words, with a state for each nonterminal.
    pub fn to_nfa(&self) -> Result<Nfa, Error> {
        let mut named = NamedDraft::new(&self.budget.limits);
        for index in 0..self.nonterminals.len() {
            named.state(self.nonterminals.get(StateId::new(index)))?;
        }
        named.draft.starts.push(StateId::new(0));
        let mut end = None;
        for rule in &self.rules {
            let target = match (rule.next, end) {
                (Some(next), _) => next,
                (None, _) if rule.terminals.is_empty() => {
                    named.draft.accept(&[rule.left]);
                    continue;
                }
                (None, Some(end)) => end,
                (None, None) => *end.insert(named.new_state("end".into())?),
            };
            named.add_path(rule.left, &rule.terminals, target)?;
        }
        named.draft.accept(end.as_slice());
        named.alphabet = Some(self.alphabet.union(&named.draft.used_characters()));
        named.finish()
    }

    /// A grammar that still lacks its start symbol.
    pub(crate) fn blank(limits: &Limits) -> Grammar {
        let (alphabet, budget) = (CharSet::default(), Budget::new(limits));
        Grammar {
            nonterminals: NameList::new(),
            rules: Vec::new(),
            alphabet,
            budget,
        }
    }

    pub(crate) fn nonterminal(&mut self, name: &str) -> Result<StateId, Error> {
        if let Some(known) = self.nonterminals.find(name) {
            return Ok(known);
        }
        check_nonterminal(name)?;
        self.budget.add_state()?;
        self.nonterminals
            .push_distinct(name.into(), &mut self.budget)
    }

    pub(crate) fn push(&mut self, rule: Rule) -> Result<(), Error> {
        self.budget.keep::<Rule>(1)?;
        self.budget.keep::<CharSet>(rule.terminals.len())?;
        self.rules.push(rule);
        Ok(())
    }
}
