//! Whether a text is a match, the start of one, or neither.
//!
//! The DFA reads the text. That threads survive it is not enough, since their assertions may be
//! impossible to meet, as in `a\bb`. So a search of the NFA, paired with the kind of symbol before
//! each position and the set of those that may follow it, looks for a way on to the end of a match.
//!
//! An assertion that its two neighbours do not decide may depend on text that is not there yet. If
//! a match can be completed with all of those failing, or cannot with all of them holding, the
//! answer is certain all the same.

use fixedbitset::FixedBitSet;
use foldhash::{HashMap, HashSet};

use crate::alphabet::{Symbol, Unit, utf8};
use crate::dfa::{Goal, Program, Stop, Text};
use crate::nfa::{Context, Direction, Oracle, Origin, State, StateId, View};
use crate::search::cache::Role;
use crate::search::{Anchor, Engine, Input};
use crate::syntax::{Assertion, Node, Power, Side, Syntax, Test};

/// The search for a way on may take this much work, and so much more for each state of the NFA. A
/// visit to a state costs one for each symbol, and `VISIT` more. Eight units hold a byte at most.
const FREE_WORK: usize = 1 << 27;
const VISITS_PER_STATE: usize = 4;
const VISIT: usize = 1024;

/// How a text stands to the matches of a pattern, from
/// [`Matcher::partial_match`](crate::Matcher::partial_match).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Partial {
    /// The text matches whole.
    Complete,
    /// It does not, but it would with some more text after it.
    Incomplete,
    /// It does not, whatever is put after it.
    Impossible,
    /// It does not, and whether more text could help depends on something that is not analysed:
    /// a construct that needs the backtracker, such as an atomic group; a look-around of more
    /// than one character; or a Unicode word boundary or look-around in a
    /// pattern that is read byte by byte. That is one that names bytes above `\x7F` or over a
    /// thousand different characters or, on bytes, can match empty inside a character. It is
    /// also the answer if the analysis is cut short, which takes a pattern with many thousands of
    /// assertions on hundreds of different characters.
    Undecided,
}

impl Engine {
    pub fn partial(&self, text: &[u8]) -> Partial {
        if self.is_match(Input {
            anchor: Anchor::Both,
            ..Input::new(text)
        }) {
            return Partial::Complete;
        }
        let mut hopeful = Guess {
            holds: true,
            was_made: false,
        };
        let mut wary = Guess {
            holds: false,
            was_made: false,
        };
        match self.can_complete(text, &mut hopeful) {
            Some(false) => Partial::Impossible,
            // The automaton is that of the relaxed patterns, which match more.
            _ if self.driver.plan.power != Power::Regular => Partial::Undecided,
            Some(true) if !hopeful.was_made || self.can_complete(text, &mut wary) == Some(true) => {
                Partial::Incomplete
            }
            _ => Partial::Undecided,
        }
    }

    /// `None` if that takes too much work to tell.
    fn can_complete(&self, text: &[u8], guess: &mut Guess) -> Option<bool> {
        let (program, known) = (&self.driver.plan.program, utf8::complete_len(text));
        let (bytes, unfinished) = text.split_at(match program.settings.unit {
            Unit::Char => known,
            Unit::Byte => text.len(),
        });
        let mut searcher = self.driver.lend();
        let (dfa, text) = searcher.get().cache.dfa(Role::Whole, bytes);
        let oracle = &mut Foresight {
            reaches: reaches(&program.syntax),
            known,
            lookarounds: text.oracle,
            guess,
        };
        let mut run = dfa.start(Origin::Here, bytes, 0);
        let text = &mut Text { bytes, oracle };
        match dfa.forward(Goal::Last, &mut run, text, bytes.len(), usize::MAX) {
            Stop::End => can_go_on(program, dfa.view(run.state), unfinished, guess),
            _ => Some(false),
        }
    }
}

/// What is assumed of every assertion that cannot be decided.
struct Guess {
    holds: bool,
    was_made: bool,
}

impl Guess {
    fn make(&mut self) -> bool {
        self.was_made = true;
        self.holds
    }
}

/// Decides the assertions that more text cannot change, and guesses the others.
struct Foresight<'a> {
    reaches: Vec<usize>,
    /// The length of the text without an unfinished character.
    known: usize,
    lookarounds: &'a mut dyn Oracle,
    guess: &'a mut Guess,
}

impl Oracle for Foresight<'_> {
    fn holds(&mut self, assertion: Assertion, text: &[u8], at: usize) -> bool {
        if at.saturating_add(reach(assertion, &self.reaches)) <= self.known {
            self.lookarounds.holds(assertion, text, at)
        } else {
            self.guess.make()
        }
    }
}

/// For each look-around, how many bytes after its position can bear on it.
fn reaches(syntax: &Syntax) -> Vec<usize> {
    let mut reaches = Vec::new();
    for around in &syntax.arounds {
        let mut nested = 0;
        around.body.walk(&mut |node| {
            if let Node::Assert(assertion) = node {
                nested = reach(*assertion, &reaches).max(nested);
            }
        });
        reaches.push(match around.side {
            Side::Behind => nested,
            Side::Ahead => around
                .body
                .lengths(syntax)
                .max
                .map_or(usize::MAX, |own| own.saturating_add(nested)),
        });
    }
    reaches
}

fn reach(assertion: Assertion, reaches: &[usize]) -> usize {
    match assertion.test {
        Test::Look(_) => 1,
        Test::Around(id) => reaches[id.0 as usize],
    }
}

/// Whether some symbols, at least one, lead from `frontier` to a match at the end of the text. The
/// first must be a character that starts with the bytes `unfinished`.
fn can_go_on(
    program: &Program,
    frontier: View<'_>,
    unfinished: &[u8],
    guess: &mut Guess,
) -> Option<bool> {
    let (nfa, alphabet) = (program.nfa(Direction::Forward), &program.reader().alphabet);
    let mut first = alphabet.symbols_in(completions(unfinished));
    if unfinished.is_empty() {
        first.insert_range(..alphabet.invalid().index());
    }
    let mut any = alphabet.symbols_in([]);
    any.insert_range(..);
    let mut visits = FREE_WORK / (VISIT + any.len()) + VISITS_PER_STATE * nfa.states().len();

    // A state, the kind of symbol before it, and the symbols that may come next.
    let threads = frontier.threads.iter();
    let mut pending: Vec<(StateId, Context, FixedBitSet)> = threads
        .map(|thread| (thread.state(), frontier.head.context, first.clone()))
        .collect();
    let mut visited: HashMap<_, FixedBitSet> = HashMap::default();
    let mut entered = HashSet::default();
    while let Some((state, before, mut next_symbols)) = pending.pop() {
        let seen = visited.entry((state, before)).or_default();
        next_symbols.difference_with(seen);
        seen.union_with(&next_symbols);
        if next_symbols.is_clear() {
            continue;
        }
        let waiting = pending.len();
        let mut step = |symbol: usize, next| {
            let context = nfa.contexts().of(Symbol(symbol as u32));
            if entered.insert((next, context)) {
                pending.push((next, context, any.clone()));
            }
        };
        match nfa.state(state) {
            State::Step(symbol, next) if next_symbols.contains(symbol.index()) => {
                step(symbol.index(), next)
            }
            State::StepAny(label, next) => {
                (nfa.label(label).intersection(&next_symbols)).for_each(|symbol| step(symbol, next))
            }
            State::Split(first, second) => pending.extend([
                (first, before, next_symbols.clone()),
                (second, before, next_symbols),
            ]),
            State::Mark(_, next) => pending.push((next, before, next_symbols)),
            State::Assert(condition, next) => {
                let mut passing = next_symbols.clone();
                for symbol in next_symbols.ones() {
                    let decision = nfa.decide(alphabet, condition, before, Symbol(symbol as u32));
                    passing.set(symbol, decision.unwrap_or_else(|| guess.make()));
                }
                pending.push((next, before, passing));
            }
            State::Accept(_) if next_symbols.contains(alphabet.edge().index()) => {
                return Some(true);
            }
            State::Step(..) | State::Accept(_) | State::Fail => {}
        }
        visits = visits.checked_sub(pending.len() - waiting)?;
    }
    Some(false)
}

/// The first and last characters whose encodings start with `unfinished`, unless that is empty.
fn completions(unfinished: &[u8]) -> Option<(u32, u32)> {
    let width = unfinished.first()?.leading_ones() as usize;
    let complete = |next: u8, others: u8| {
        let mut bytes = [others; 4];
        bytes[..unfinished.len()].copy_from_slice(unfinished);
        bytes[unfinished.len()] = next;
        utf8::first_char(&bytes[..width]).map(u32::from)
    };
    let first = (0x80..=0xBF).find_map(|next| complete(next, 0x80))?;
    Some((
        first,
        (0x80..=0xBF).rev().find_map(|next| complete(next, 0xBF))?,
    ))
}
