//! Whether a text is a match, the start of one, or neither.
//!
//! The DFA reads the text. That threads survive it is not enough, since their assertions may be
//! impossible to meet, as in `a\bb`. So a search of the NFA, paired with the kinds of symbol on both
//! sides of each position, looks for a way on to the end of a match.
//!
//! An assertion that its two neighbours do not decide may depend on text that is not there yet. If
//! a match can be completed with all of those failing, or cannot with all of them holding, the
//! answer is certain all the same.

use fixedbitset::FixedBitSet;
use foldhash::HashSet;

use super::around::Arounds;
use super::machine::Machine;
use super::{Anchor, Engine, Input};
use crate::alphabet::{Symbol, Unit, utf8};
use crate::dfa::{Last, Stop, Text};
use crate::nfa::{Context, Direction, Oracle, Origin, State, StateId, View};
use crate::syntax::{Assertion, Node, Side, Syntax, Test};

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
    /// It does not, and whether more text could help depends on an assertion that is not analysed:
    /// a look-around of more than one character, or a Unicode word boundary or look-around in a
    /// pattern that is read byte by byte. That is one that names bytes above `\x7F` or over a
    /// thousand different characters or, on bytes, can match empty inside a character.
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
        if !self.can_complete(text, &mut hopeful) {
            Partial::Impossible
        } else if !hopeful.was_made
            || self.can_complete(
                text,
                &mut Guess {
                    holds: false,
                    was_made: false,
                },
            )
        {
            Partial::Incomplete
        } else {
            Partial::Undecided
        }
    }

    fn can_complete(&self, text: &[u8], guess: &mut Guess) -> bool {
        let mut loan = self.lend();
        let scratch = loan.get();
        let (machine, known) = (&*scratch.machine, utf8::complete_len(text));
        let (read, unfinished) = text.split_at(if self.settings.unit == Unit::Char {
            known
        } else {
            text.len()
        });
        let oracle = &mut Foresight {
            reaches: reaches(&self.syntax),
            known,
            arounds: &mut scratch.arounds,
            guess,
        };
        let dfa = scratch.whole.dfa(machine, false);
        let mut run = dfa.start(Origin::Here, read, 0);
        dfa.forward::<Last>(
            &mut run,
            &mut Text {
                bytes: read,
                oracle,
            },
            read.len(),
            usize::MAX,
        ) == Stop::End
            && can_go_on(machine, dfa.view(run.state), unfinished, guess)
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
    arounds: &'a mut Arounds,
    guess: &'a mut Guess,
}

impl Oracle for Foresight<'_> {
    fn holds(&mut self, assertion: Assertion, text: &[u8], at: usize) -> bool {
        if at.saturating_add(reach(assertion, &self.reaches)) <= self.known {
            self.arounds.holds(assertion, text, at)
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
fn can_go_on(machine: &Machine, frontier: View<'_>, unfinished: &[u8], guess: &mut Guess) -> bool {
    let (nfa, alphabet) = (machine.nfa(Direction::Forward), &machine.reader.alphabet);
    // What the reversed automaton must remember of a symbol is what assertions see of the next one.
    let ahead = machine.nfa(Direction::Backward).contexts();
    let mut kinds = vec![alphabet.symbols_in([]); ahead.len()];
    for symbol in alphabet.symbols() {
        kinds[ahead.of(symbol).0 as usize].insert(symbol.index());
    }
    let mut first = alphabet.symbols_in(completions(unfinished));
    if unfinished.is_empty() {
        first.insert_range(..alphabet.invalid().index());
    }
    let narrowed: Vec<FixedBitSet> = kinds.iter().map(|kind| kind & &first).collect();
    kinds.extend(narrowed);

    // A state, the kind of symbol before it, and the place in `kinds` of those that may come next.
    let mut pending: Vec<(StateId, Context, usize)> = Vec::new();
    for thread in frontier.threads {
        pending.extend(
            (ahead.len()..kinds.len()).map(|kind| (thread.state(), frontier.head.context, kind)),
        );
    }
    let mut visited = HashSet::default();
    while let Some(node @ (state, before, kind)) = pending.pop() {
        let Some(example) = kinds[kind].minimum().filter(|_| visited.insert(node)) else {
            continue;
        };
        let mut step = |symbol: usize, next| {
            let context = nfa.contexts().of(Symbol(symbol as u32));
            pending.extend((0..ahead.len()).map(|kind| (next, context, kind)));
        };
        match nfa.state(state) {
            State::Step(symbol, next) if kinds[kind].contains(symbol.index()) => {
                step(symbol.index(), next)
            }
            State::StepAny(label, next) => nfa
                .label(label)
                .intersection(&kinds[kind])
                .for_each(|symbol| step(symbol, next)),
            State::Split(first, second) => {
                pending.extend([(first, before, kind), (second, before, kind)])
            }
            State::Mark(_, next) => pending.push((next, before, kind)),
            State::Assert(condition, next) => {
                let decision = nfa.decide(alphabet, condition, before, Symbol(example as u32));
                if decision.unwrap_or_else(|| guess.make()) {
                    pending.push((next, before, kind));
                }
            }
            State::Accept(_) if kinds[kind].contains(alphabet.edge().index()) => return true,
            State::Step(..) | State::Accept(_) | State::Fail => {}
        }
    }
    false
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
