//! Inclusion, equivalence and disjointness, explored on the fly.
//!
//! A word escapes inclusion if some run of one automaton accepts it and no run of the other
//! does. So the search is over pairs of one state and one subset, and only the other side is
//! ever determinised. Equivalence searches in both directions at once.

use foldhash::HashMap;

use super::witness::{OpenSet, Visit, Ways};
use crate::automata::construct::product::{Pair, Pairs};
use crate::automata::construct::subset::{Members, Subsets};
use crate::automata::model::draft::Draft;
use crate::automata::model::limits::Budget;
use crate::automata::model::printable::example;
use crate::automata::model::state::Names;
use crate::automata::{Error, Nfa, StateId};

/// How many explored subsets each state remembers for pruning. Every visit is compared with
/// them all, and forgetting one only loses a shortcut.
const REMEMBERED_SUBSETS: usize = 8;

/// The answer to a question about two automata.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// The property holds.
    Yes,
    /// The property fails.
    No {
        /// A shortest word that shows it, with printable characters wherever there is a choice.
        witness: String,
        /// Which of the automata accept the witness.
        accepted_by: Side,
    },
}

impl Verdict {
    /// Whether the property holds.
    pub fn holds(&self) -> bool {
        *self == Verdict::Yes
    }

    /// The word that shows that the property fails.
    pub fn witness(&self) -> Option<&str> {
        match self {
            Verdict::Yes => None,
            Verdict::No { witness, .. } => Some(witness),
        }
    }
}

/// Which of two automata accept a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Only the one that was asked: `self`.
    Left,
    /// Only the other.
    Right,
    /// Both.
    Both,
}

impl Nfa {
    /// A shortest accepted word, with printable characters wherever there is a choice.
    pub fn shortest_word(&self) -> Option<String> {
        let ways = Ways::new(self);
        let (_, start) = self
            .starts
            .iter()
            .filter_map(|&s| Some((ways.cost(s)?, s)))
            .min()?;
        Some(ways.word(start))
    }

    /// Do both automata accept the same words?
    ///
    /// ```
    /// use kleene::automata::{Nfa, Side, Verdict};
    ///
    /// let old = Nfa::from_pattern(r"[0-9]+(\.[0-9]+)?")?;
    /// let new = Nfa::from_pattern(r"[0-9]+\.?[0-9]*")?;
    /// let verdict = Verdict::No { witness: "0.".into(), accepted_by: Side::Right };
    /// assert_eq!(old.equivalent_to(&new)?, verdict);
    /// assert!(old.subset_of(&new)?.holds());
    /// # Ok::<(), kleene::automata::Error>(())
    /// ```
    pub fn equivalent_to(&self, other: &Nfa) -> Result<Verdict, Error> {
        self.find_escape(other, Side::Both)
    }

    /// Does the other automaton accept every word that this one does?
    pub fn subset_of(&self, other: &Nfa) -> Result<Verdict, Error> {
        self.find_escape(other, Side::Left)
    }

    /// Is there no word that both automata accept?
    pub fn disjoint_from(&self, other: &Nfa) -> Result<Verdict, Error> {
        let mut budget = Budget::new(&self.limits);
        let (ours, theirs) = (Ways::new(self), Ways::new(other));
        let remaining = |(p, q): Pair| Some(ours.cost(p)?.max(theirs.cost(q)?));
        let mut pairs = Pairs::new(self, other);
        let mut open = OpenSet::default();
        for (pair, remaining) in pairs
            .starts()
            .filter_map(|pair| Some((pair, remaining(pair)?)))
        {
            open.offer(pair, None, remaining, 0, &mut budget)?;
        }
        while let Some(visit) = open.pop() {
            if pairs.is_accepting(visit.node) {
                return Ok(Verdict::No {
                    witness: open.word(visit),
                    accepted_by: Side::Both,
                });
            }
            budget.add_state()?;
            for (label, pair) in pairs.moves(visit.node, &mut budget, |set| example(&set))? {
                let Some(remaining) = remaining(pair) else {
                    continue;
                };
                let (rank, read) = label.map_or((0, None), |(rank, c)| (rank, Some(c)));
                open.offer(pair, Some((visit, read)), remaining, rank, &mut budget)?;
            }
        }
        Ok(Verdict::Yes)
    }

    /// Looks for a word that only one automaton accepts, where `suspects` may be that one.
    fn find_escape(&self, other: &Nfa, suspects: Side) -> Result<Verdict, Error> {
        // Laying the operands side by side builds nothing new, so it has no state limit.
        let mut draft = Draft::new(&self.limits.clone().max_states(usize::MAX));
        let (left, right) = (draft.embed(self)?, draft.embed(other)?);
        draft.accept(&left.accepting);
        draft.accept(&right.accepting);
        let both = draft.finish(self.alphabet.union(&other.alphabet), Names::Numbered)?;

        let mut search = Escape::new(&both, Budget::new(&self.limits))?;
        search.start(&left.starts, &right.starts)?;
        if suspects == Side::Both {
            search.start(&right.starts, &left.starts)?;
        }
        Ok(search.run()?.map_or(Verdict::Yes, |(witness, state)| {
            let is_ours = state.index() < self.state_count();
            Verdict::No {
                witness,
                accepted_by: if is_ours { Side::Left } else { Side::Right },
            }
        }))
    }
}

/// The search for a word on which one run accepts while its rivals, a subset, all reject.
struct Escape<'a> {
    nfa: &'a Nfa,
    budget: Budget,
    ways: Ways,
    open: OpenSet,
    subsets: Subsets<'a>,
    /// For each label, one character from each of its classes, the best examples first.
    examples: Vec<Vec<char>>,
    successors: HashMap<(StateId, char), StateId>,
    /// For each state, some of the subsets that it has been explored against.
    explored: Vec<Vec<StateId>>,
}

impl<'a> Escape<'a> {
    fn new(nfa: &'a Nfa, mut budget: Budget) -> Result<Escape<'a>, Error> {
        let minterms = nfa.minterms(&mut budget)?;
        let ranked: Vec<_> = minterms.classes.iter().filter_map(example).collect();
        let examples = (0..nfa.labels.len()).map(|label| {
            let mut ranked: Vec<_> = minterms.members[label]
                .iter()
                .map(|&i| ranked[i as usize])
                .collect();
            ranked.sort_unstable();
            ranked.into_iter().map(|(_, c)| c).collect()
        });
        Ok(Escape {
            nfa,
            budget,
            ways: Ways::new(nfa),
            open: OpenSet::default(),
            subsets: Subsets::new(nfa, Members::Important),
            examples: examples.collect(),
            successors: HashMap::default(),
            explored: vec![Vec::new(); nfa.state_count()],
        })
    }

    fn start(&mut self, states: &[StateId], rivals: &[StateId]) -> Result<(), Error> {
        let rivals = self.subset(rivals.to_vec())?;
        states
            .iter()
            .try_for_each(|&state| self.offer((state, rivals), None))
    }

    /// The best escaping word, and the state that accepts it.
    fn run(&mut self) -> Result<Option<(String, StateId)>, Error> {
        while let Some(visit) = self.open.pop() {
            let (state, rivals) = visit.node;
            if self.nfa.is_accepting(state) && !self.nfa.any_accepting(self.subsets.get(rivals)) {
                return Ok(Some((self.open.word(visit), state)));
            }
            if self.is_subsumed(visit.node)? {
                continue;
            }
            for m in self.nfa.moves_from(state) {
                if m.is_epsilon() {
                    self.offer((m.target, rivals), Some((visit, None)))?;
                } else if self.ways.cost(m.target).is_some() {
                    for i in 0..self.examples[m.label.index()].len() {
                        let c = self.examples[m.label.index()][i];
                        let rivals = self.successor(rivals, c)?;
                        self.offer((m.target, rivals), Some((visit, Some(c))))?;
                    }
                }
            }
        }
        Ok(None)
    }

    fn offer(&mut self, node: Pair, via: Option<(Visit, Option<char>)>) -> Result<(), Error> {
        let Some(remaining) = self.ways.cost(node.0) else {
            return Ok(());
        };
        // Small subsets go first, as they subsume the most.
        let rank = self.subsets.get(node.1).len();
        self.open
            .offer(node, via, remaining, rank, &mut self.budget)
    }

    /// Whether the state has been explored against only some of these rivals. Whatever escapes
    /// them all escapes those, and the earlier visit came by a word at least as good.
    fn is_subsumed(&mut self, (state, rivals): Pair) -> Result<bool, Error> {
        let explored = &mut self.explored[state.index()];
        let members = self.subsets.get(rivals);
        self.budget.work(members.len() * (explored.len() + 1))?;
        if explored
            .iter()
            .any(|&earlier| is_subset(self.subsets.get(earlier), members))
        {
            return Ok(true);
        }
        explored.retain(|&earlier| !is_subset(members, self.subsets.get(earlier)));
        if explored.len() < REMEMBERED_SUBSETS {
            explored.push(rivals);
        }
        Ok(false)
    }

    fn successor(&mut self, subset: StateId, c: char) -> Result<StateId, Error> {
        if let Some(&known) = self.successors.get(&(subset, c)) {
            return Ok(known);
        }
        let members = self.subsets.get(subset);
        self.budget.work(
            members
                .iter()
                .map(|&s| 2 * self.nfa.moves_from(s).len())
                .sum(),
        )?;
        let successor = self.subset(self.nfa.targets(members, c).collect())?;
        self.budget.keep::<[StateId; 4]>(1)?;
        self.successors.insert((subset, c), successor);
        Ok(successor)
    }

    fn subset(&mut self, mut states: Vec<StateId>) -> Result<StateId, Error> {
        let (subset, is_new) = self.subsets.closure(&mut states, &mut self.budget)?;
        if is_new {
            self.budget.add_state()?;
        }
        Ok(subset)
    }
}

/// Both lists are in order.
fn is_subset(small: &[StateId], large: &[StateId]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len() && small.iter().all(|s| rest.find(|&l| l >= s) == Some(s))
}
