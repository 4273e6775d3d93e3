//! The constructions, told round by round as a textbook would.

use foldhash::HashMap;

use crate::automata::model::limits::Budget;
use crate::automata::model::spelling::Speller;
use crate::automata::pattern::eliminate::Elimination;
use crate::automata::{Dfa, Error, Nfa, StateId};

/// A construction that [`Nfa::explain`] can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construction {
    /// [`Nfa::remove_epsilons`]: each state's closure, and the moves that it takes over.
    EpsilonRemoval,
    /// [`Nfa::determinize`]: the subsets that each round finds.
    Subsets,
    /// [`Nfa::minimize`]: the subsets if they are needed, then the blocks of states that no word
    /// of up to k characters tells apart.
    Minimization,
    /// [`Nfa::to_pattern`]: the edges that replace each state.
    StateElimination,
}

impl Nfa {
    /// Lines of text that show a construction at work on this automaton.
    ///
    /// They are for people to read, and their wording may change.
    pub fn explain(&self, construction: Construction) -> Result<Vec<String>, Error> {
        let budget = Budget::new(&self.limits);
        let mut story = Story {
            lines: Vec::new(),
            speller: Speller::default(),
            budget,
        };
        match construction {
            Construction::EpsilonRemoval => story.epsilon_removal(self)?,
            Construction::Subsets => drop(story.subsets(self)?),
            Construction::Minimization if self.is_deterministic() => {
                story.blocks(&self.try_into()?)?
            }
            Construction::Minimization => {
                let dfa = story.subsets(self)?;
                story.blocks(&dfa)?;
            }
            Construction::StateElimination => story.elimination(self)?,
        }
        Ok(story.lines)
    }
}

struct Story {
    lines: Vec<String>,
    speller: Speller,
    budget: Budget,
}

impl Story {
    fn say(&mut self, line: String) -> Result<(), Error> {
        self.budget
            .keep::<u8>(line.capacity() + size_of::<String>())?;
        self.lines.push(line);
        Ok(())
    }

    /// The labelled moves out of `state`, as a line and a target, in the order of their labels.
    fn moves(&mut self, nfa: &Nfa, state: StateId) -> Vec<(String, StateId)> {
        let mut moves: Vec<_> = nfa
            .moves(state)
            .filter_map(|(set, to)| Some((set?, to)))
            .collect();
        crate::sort::by(&mut moves, Ord::cmp);
        let source = nfa.name(state);
        (moves.into_iter())
            .map(|(set, to)| {
                (
                    format!("  {source} {} -> {}", self.speller.label(set), nfa.name(to)),
                    to,
                )
            })
            .collect()
    }

    fn epsilon_removal(&mut self, nfa: &Nfa) -> Result<(), Error> {
        self.say("Removing ε-moves: each state takes over the moves of its ε-closure.".into())?;
        let result = nfa.remove_epsilons()?;
        for state in result.states() {
            let name = result.name(state);
            let closure = nfa.set_name(&nfa.closure(nfa.state(&name).as_slice()));
            let verdict = if result.is_accepting(state) {
                ", so it accepts"
            } else {
                ""
            };
            self.say(format!("the closure of {name} is {closure}{verdict}"))?;
            for (line, _) in self.moves(&result, state) {
                self.say(line)?;
            }
        }
        Ok(())
    }

    fn subsets(&mut self, nfa: &Nfa) -> Result<Dfa, Error> {
        let dfa = nfa.determinize()?;
        let result = dfa.to_nfa()?;
        let (starts, first) = (nfa.set_name(nfa.starts()), dfa.name(dfa.start()));
        self.say(format!(
            "Subset construction: the start is the ε-closure of {starts}, {first}."
        ))?;
        // States are numbered as they were found, so each round is a range of them.
        let (mut explored, mut found, mut round) = (0, 1, 0);
        while explored < found {
            round += 1;
            self.say(format!("round {round}"))?;
            let this_round = std::mem::replace(&mut explored, found)..found;
            for state in this_round {
                let state = StateId::new(state);
                let moves = self.moves(&result, state);
                if moves.is_empty() {
                    self.say(format!("  {} has no moves", dfa.name(state)))?;
                }
                for (line, target) in moves {
                    let is_new = target.index() == found;
                    found += usize::from(is_new);
                    self.say(if is_new { line + "  (new)" } else { line })?;
                }
            }
        }
        self.say(format!(
            "Nothing new in round {round}. Subsets found: {found}."
        ))?;
        Ok(dfa)
    }

    /// Moore's rounds, which reach the blocks that Hopcroft's algorithm does in an order that is
    /// easier to follow.
    fn blocks(&mut self, dfa: &Dfa) -> Result<(), Error> {
        self.say(
            "Minimisation: round k parts the states that a word of k characters tells apart."
                .into(),
        )?;
        let dfa = dfa.complete()?;
        let reachable: Vec<StateId> = dfa.to_nfa()?.reachable().ones().map(StateId::new).collect();
        let mut block_of: Vec<usize> = dfa.states().map(|s| dfa.is_accepting(s).into()).collect();
        let mut blocks: Vec<Vec<StateId>> = Vec::new();
        for round in 0.. {
            self.budget.work(4 * reachable.len() * dfa.table.width())?;
            let mut numbers = HashMap::default();
            let mut refined: Vec<Vec<StateId>> = Vec::new();
            for &state in &reachable {
                let targets = dfa
                    .table
                    .row(state)
                    .map(|(_, target)| target)
                    .filter(|_| round > 0);
                let signature: Vec<_> = targets
                    .chain([state])
                    .map(|s| block_of[s.index()])
                    .collect();
                let number = *numbers.entry(signature).or_insert(refined.len());
                refined.resize(refined.len().max(number + 1), Vec::new());
                refined[number].push(state);
            }
            if refined.len() == blocks.len() {
                self.say(format!(
                    "Nothing parts in round {round}, so each block becomes a state."
                ))?;
                break;
            }
            blocks = refined;
            for (number, block) in blocks.iter().enumerate() {
                block
                    .iter()
                    .for_each(|state| block_of[state.index()] = number);
            }
            let written: Vec<_> = blocks.iter().map(|block| members(&dfa, block)).collect();
            self.say(format!("round {round}: {}", written.join(" ")))?;
        }
        self.name_blocks(&dfa, &blocks, &block_of)
    }

    /// Says which state of the minimal DFA each block becomes, by walking both automata.
    fn name_blocks(
        &mut self,
        dfa: &Dfa,
        blocks: &[Vec<StateId>],
        block_of: &[usize],
    ) -> Result<(), Error> {
        let minimal = dfa.minimize()?;
        let mut origins = vec![dfa.start()];
        for state in minimal.states() {
            let origin = origins[state.index()];
            for (class, target) in minimal.table.row(state) {
                if target.index() == origins.len() {
                    origins.extend(dfa.table.get(origin, class));
                }
            }
            let block = members(dfa, &blocks[block_of[origin.index()]]);
            self.say(format!("  {} = {block}", minimal.name(state)))?;
        }
        if blocks.len() > minimal.state_count() {
            self.say("The remaining block accepts nothing: it is the sink.".into())?;
        }
        Ok(())
    }

    fn elimination(&mut self, given: &Nfa) -> Result<(), Error> {
        let (_, better) = given.best_elimination()?;
        self.say(
            "State elimination: (in) leads to the start, and accepting states lead to (out)."
                .into(),
        )?;
        if let Some(nfa) = &better {
            self.say("This equal automaton gives a shorter pattern than the one given:".into())?;
            nfa.to_string()
                .lines()
                .filter(|line| !line.is_empty())
                .try_for_each(|line| self.say(format!("  {line}")))?;
        }
        let nfa = better.as_ref().unwrap_or(given);
        let name = |index: usize| match index.checked_sub(nfa.state_count()) {
            None => nfa.name(StateId::new(index)),
            Some(0) => "(in)".into(),
            Some(_) => "(out)".into(),
        };
        let mut graph = Elimination::new(nfa)?;
        let mut number = 0;
        while let Some(round) = graph.round()? {
            number += 1;
            self.say(format!(
                "round {number}: remove {}",
                nfa.name(round.removed)
            ))?;
            for (from, expr, to) in round.edges {
                let pattern = graph.expressions.pattern(expr);
                self.say(format!("  {} {pattern} -> {}", name(from), name(to)))?;
            }
        }
        Ok(())
    }
}

/// A block, in square brackets because its members' names may be sets.
fn members(dfa: &Dfa, block: &[StateId]) -> String {
    format!("[{}]", dfa.names.sorted(block).join(" "))
}
