//! The product construction: two automata run side by side, on reachable pairs of states only.
//!
//! A word leads to a pair exactly when it leads each automaton to its half. For NFAs that gives the
//! intersection alone. DFAs have one run on each word, so any Boolean operation follows from which
//! pairs accept.

use foldhash::HashMap;

use crate::automata::model::draft::{Discovery, Draft};
use crate::automata::model::limits::Budget;
use crate::automata::model::minterms::Minterms;
use crate::automata::model::nfa::LabelId;
use crate::automata::model::state::Names;
use crate::automata::model::table::Table;
use crate::automata::{CharSet, Dfa, Error, Nfa, StateId};

pub(crate) type Pair = (StateId, StateId);

/// The moves of the product of two NFAs, worked out on demand.
///
/// `L` is what the user of the product needs of a label.
pub(crate) struct Pairs<'a, L> {
    left: &'a Nfa,
    right: &'a Nfa,
    shared: HashMap<(LabelId, LabelId), Option<L>>,
}

impl<'a, L: Clone> Pairs<'a, L> {
    pub fn new(left: &'a Nfa, right: &'a Nfa) -> Pairs<'a, L> {
        Pairs {
            left,
            right,
            shared: HashMap::default(),
        }
    }

    pub fn starts(&self) -> impl Iterator<Item = Pair> + use<'a, L> {
        let right = self.right;
        self.left
            .starts
            .iter()
            .flat_map(move |&p| right.starts.iter().map(move |&q| (p, q)))
    }

    pub fn is_accepting(&self, (p, q): Pair) -> bool {
        self.left.is_accepting(p) && self.right.is_accepting(q)
    }

    /// One side takes an ε-move alone, or both move on a character that their labels share.
    /// `digest` sees each shared set once, and gives nothing for an empty one.
    pub fn moves(
        &mut self,
        (p, q): Pair,
        budget: &mut Budget,
        digest: impl Fn(CharSet) -> Option<L>,
    ) -> Result<Vec<(Option<L>, Pair)>, Error> {
        let (ours, theirs) = (self.left.moves_from(p), self.right.moves_from(q));
        let (our_silent, ours) = ours.split_at(ours.partition_point(|m| m.is_epsilon()));
        let (their_silent, theirs) = theirs.split_at(theirs.partition_point(|m| m.is_epsilon()));
        let mut moves: Vec<_> = our_silent.iter().map(|m| (None, (m.target, q))).collect();
        moves.extend(their_silent.iter().map(|m| (None, (p, m.target))));
        for a in ours {
            budget.work(4 * theirs.len())?;
            for b in theirs {
                if !self.shared.contains_key(&(a.label, b.label)) {
                    let set = self
                        .left
                        .label(a.label)
                        .intersect(self.right.label(b.label));
                    budget.keep::<u32>(set.bounds().len() + 8)?;
                    self.shared.insert((a.label, b.label), digest(set));
                }
                if let Some(label) = &self.shared[&(a.label, b.label)] {
                    budget.keep::<(Option<L>, Pair)>(usize::from(moves.len() > LONG_ROW))?;
                    moves.push((Some(label.clone()), (a.target, b.target)));
                }
            }
        }
        Ok(moves)
    }
}

/// A pair's moves are dropped after use, and only more than this many are worth charging for.
const LONG_ROW: usize = 1 << 16;

impl Nfa {
    /// The words that both automata accept. The states are pairs, named `(p,q)`.
    ///
    /// ```
    /// use kleene::automata::Nfa;
    ///
    /// let both = Nfa::from_pattern("1*00*")?.intersect(&Nfa::from_pattern("0([01]0)*")?)?;
    /// assert_eq!(both.to_pattern()?, "0(00)*");
    /// # Ok::<(), kleene::automata::Error>(())
    /// ```
    pub fn intersect(&self, other: &Nfa) -> Result<Nfa, Error> {
        let mut draft = Draft::new(&self.limits);
        let mut pairs = Pairs::new(self, other);
        let mut found = Discovery::new();
        for pair in pairs.starts() {
            draft.starts.push(found.id(pair, &mut draft.budget)?);
        }
        while let Some(pair) = found.next_unexplored() {
            let source = draft.add_state(pairs.is_accepting(pair))?;
            let unless_empty = |set: CharSet| (!set.is_empty()).then_some(set);
            for (label, pair) in pairs.moves(pair, &mut draft.budget, unless_empty)? {
                let target = found.id(pair, &mut draft.budget)?;
                match label {
                    Some(set) => draft.add_on(source, &set, target)?,
                    None => draft.add_epsilon(source, target)?,
                }
            }
        }
        let name = |&(p, q): &Pair| format!("({},{})", self.name(p), other.name(q));
        let names = Names::listing(found.keys.iter().map(name), &mut draft.budget)?;
        draft.finish(self.alphabet.union(&other.alphabet), names)
    }
}

impl Dfa {
    /// The words that both automata accept.
    ///
    /// In this and the other products the states are pairs, named `(p,q)`, with `{}` for a side
    /// that has run out of moves.
    pub fn intersect(&self, other: &Dfa) -> Result<Dfa, Error> {
        self.product(other, |left, right| left && right)
    }

    /// The words that either automaton accepts.
    pub fn union(&self, other: &Dfa) -> Result<Dfa, Error> {
        self.product(other, |left, right| left || right)
    }

    /// The words that this automaton accepts and the other does not.
    pub fn difference(&self, other: &Dfa) -> Result<Dfa, Error> {
        self.product(other, |left, right| left && !right)
    }

    /// The words that exactly one of the automata accepts.
    pub fn symmetric_difference(&self, other: &Dfa) -> Result<Dfa, Error> {
        self.product(other, |left, right| left != right)
    }

    fn product(&self, other: &Dfa, accept: fn(bool, bool) -> bool) -> Result<Dfa, Error> {
        let mut budget = Budget::new(&self.limits);
        let minterms = Minterms::new(&[&self.classes[..], &other.classes].concat(), &mut budget)?;
        // For each class of the product, the operands' own classes that hold it.
        let mut columns = vec![(None, None); minterms.classes.len()];
        for set in 0..minterms.members.len() {
            for &class in &minterms.members[set] {
                match set.checked_sub(self.classes.len()) {
                    None => columns[class as usize].0 = Some(set),
                    theirs => columns[class as usize].1 = theirs,
                }
            }
        }
        let step =
            |dfa: &Dfa, state: Option<StateId>, class: Option<usize>| dfa.table.get(state?, class?);
        let accepts =
            |dfa: &Dfa, state: Option<StateId>| state.is_some_and(|s| dfa.is_accepting(s));

        let mut table = Table::new(columns.len());
        let mut found = Discovery::new();
        let start = found.id((Some(self.start), Some(other.start)), &mut budget)?;
        while let Some((p, q)) = found.next_unexplored() {
            let source =
                table.add_state(accept(accepts(self, p), accepts(other, q)), &mut budget)?;
            for (class, &(ours, theirs)) in columns.iter().enumerate() {
                let (p, q) = (step(self, p, ours), step(other, q, theirs));
                // A side that has stopped rejects from now on, which may settle the matter.
                let (left, right) = (p.is_some(), q.is_some());
                if accept(left, right) || accept(left, false) || accept(false, right) {
                    table.set(source, class, found.id((p, q), &mut budget)?);
                }
            }
        }
        let side = |dfa: &Dfa, state: Option<StateId>| {
            state.map_or("{}".into(), |s| dfa.name(s).into_owned())
        };
        let name = |&(p, q): &_| format!("({},{})", side(self, p), side(other, q));
        let names = Names::listing(found.keys.iter().map(name), &mut budget)?;
        Ok(Dfa {
            classes: minterms.classes,
            table,
            start,
            names,
            limits: budget.limits,
        })
    }
}
