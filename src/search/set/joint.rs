//! Patterns that share one DFA, in which no match outranks another.

use std::panic::AssertUnwindSafe;

use super::select::{Repertoire, select};
use super::{Marks, PatternList, compile};
use crate::alphabet::{Unit, utf8};
use crate::dfa::{Dfa, Earliest, State, Stop, Text};
use crate::nfa::{Direction, Preference};
use crate::search::around::Arounds;
use crate::search::drive::Lead;
use crate::search::memory::{Flight, Memory};
use crate::search::plan::Strategy;
use crate::search::pool::{Loan, Pool};
use crate::search::skipper::Stretch;
use crate::search::{Anchor, Config, Engine, Input};
use crate::syntax::{PatternId, Syntax};

pub(in crate::search) struct Joint {
    engine: Engine,
    /// The number in the set of each of the engine's patterns.
    numbers: Vec<PatternId>,
    pool: AssertUnwindSafe<Pool<Scratch>>,
}

#[repr(align(128))]
struct Scratch {
    dfa: Box<Dfa>,
    arounds: Arounds,
    matched: Marks,
}

impl Joint {
    pub(super) fn new(syntax: &Syntax, numbers: Vec<PatternId>, config: &Config) -> Joint {
        Joint {
            engine: compile(select(syntax, &numbers, Repertoire::All), config),
            numbers,
            pool: AssertUnwindSafe(Pool::default()),
        }
    }

    #[inline]
    pub(super) fn is_match(&self, input: Input<'_>) -> bool {
        self.engine.is_match(input)
    }

    pub(super) fn add_matches(&self, input: Input<'_>, matched: &mut PatternList) {
        if let [only] = self.numbers[..] {
            return matched.extend(self.is_match(input).then_some(only));
        }
        let complete = matched.len() + self.numbers.len();
        let mut ends = self.ends(input);
        ends.scratch.get().matched.clear();
        while matched.len() < complete && ends.advance().is_some() {
            let Scratch {
                dfa,
                matched: marks,
                ..
            } = ends.scratch.get();
            for pattern in dfa.view(ends.accept).accepted {
                if marks.insert(pattern.0) {
                    matched.push(self.numbers[pattern.0 as usize]);
                }
            }
        }
    }

    /// Whether [`Ends`] steps over whole characters, and so sees no empty match inside one.
    pub fn reads_characters(&self) -> bool {
        self.engine.settings.unit == Unit::Char
    }

    /// The input must be unanchored, and run to the end of its haystack.
    #[inline]
    pub fn ends<'e, 'h>(&'e self, input: Input<'h>) -> Ends<'e, 'h> {
        let mut scratch = self.pool.lend(|| {
            let machine = self.engine.machine();
            Box::new(Scratch {
                dfa: machine.dfa(Direction::Forward, Preference::All),
                arounds: Arounds::new(machine.clone()),
                matched: Marks::new(self.numbers.len()),
            })
        });
        scratch.get().arounds.reset();
        // Where characters are read whole, a pattern that matches inside one matches everywhere.
        let start = match utf8::split_char(input.haystack, input.start) {
            Some((_, after)) if self.reads_characters() => after,
            _ => input.start,
        };
        Ends {
            engine: &self.engine,
            scratch,
            haystack: input.haystack,
            memory: Memory::new(start),
            phase: if self.engine.plan.admits(&input) {
                Phase::Idle(start)
            } else {
                Phase::Over
            },
            accept: State::NONE,
        }
    }
}

/// The positions at which some match ends, from left to right.
pub(in crate::search) struct Ends<'e, 'h> {
    engine: &'e Engine,
    scratch: Loan<'e, Scratch>,
    haystack: &'h [u8],
    memory: Memory,
    phase: Phase,
    /// The state that accepted at the last position.
    accept: State,
}

enum Phase {
    /// No match that starts before here is left.
    Idle(usize),
    Reading(Flight),
    Over,
}

impl Ends<'_, '_> {
    /// The engine's patterns that have a match ending at the last position.
    pub fn patterns(&mut self) -> &[PatternId] {
        self.scratch.get().dfa.view(self.accept).accepted
    }

    #[inline]
    pub fn advance(&mut self) -> Option<usize> {
        let Ends {
            engine, haystack, ..
        } = *self;
        let Scratch { dfa, arounds, .. } = self.scratch.get();
        let text = &mut Text {
            bytes: haystack,
            oracle: arounds,
        };
        loop {
            let mut flight = match std::mem::replace(&mut self.phase, Phase::Over) {
                Phase::Over => return None,
                Phase::Reading(flight) => flight,
                Phase::Idle(at) => {
                    let stretch = next_stretch(engine, &mut self.memory, haystack, at)?;
                    Flight::new(dfa, engine.origin(Anchor::None), haystack, stretch)
                }
            };
            let stop = flight.fly::<Earliest>(dfa, text, haystack.len(), false);
            if stop == Stop::End {
                dfa.finish::<Earliest>(&mut flight.run, text);
            }
            // A run that holds no match may give way to the scanner again.
            self.accept = std::mem::replace(&mut flight.run.accept, State::NONE);
            self.phase = match stop {
                Stop::Accepted => Phase::Reading(flight),
                Stop::Idle => Phase::Idle(flight.run.fresh),
                _ => Phase::Over,
            };
            let end = flight.run.accept_at;
            if self.accept != State::NONE && !engine.splits_character(haystack, end) {
                return Some(end);
            }
        }
    }
}

#[inline]
fn next_stretch(
    engine: &Engine,
    memory: &mut Memory,
    haystack: &[u8],
    at: usize,
) -> Option<Stretch> {
    if matches!(engine.plan.strategy, Strategy::Runs(_)) {
        return Some(Stretch {
            floor: at,
            until: usize::MAX,
        });
    }
    match engine.lead(memory, haystack, at, haystack.len()) {
        Lead::Nothing => None,
        // No match starts before the leftmost one.
        Lead::Match(found) => Some(Stretch {
            floor: found.start,
            until: found.start,
        }),
        Lead::Read(stretch) => Some(stretch),
    }
}
