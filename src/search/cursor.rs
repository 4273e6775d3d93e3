//! Successive matches in a text that arrives in pieces.
//!
//! The strategy runs on what has arrived, as on any haystack. Near the end, where its answer could
//! change, the DFA takes over, and its run is suspended until more comes. So no byte is read again
//! however small the pieces are.
//!
//! Matches are found a batch at a time, which spreads the cost of taking up the search again.

use regex_syntax::hir::LookSet;

use super::drive::{self, Lead};
use super::literals::Literals;
use super::machine::Scratch;
use super::memory::{Flight, Memory};
use super::plan::Strategy;
use super::runs::Runs;
use super::skipper::Stretch;
use super::{Anchor, Engine, Found, Input};
use crate::alphabet::{Unit, utf8};
use crate::dfa::{Dfa, Last, Run, Stop, Text};
use crate::nfa::Origin;
use crate::scan::Hit;
use crate::syntax::{Assertion, Node, Test};

/// More matches to a batch save little, and delay the first of them.
const BATCH: usize = 64;

/// Whether the text goes on after the buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum More {
    Follows,
    Ended,
}

/// The patterns have a look-around of more than one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unstreamable;

#[derive(Debug)]
pub(crate) struct Cursor {
    scratch: Box<Scratch>,
    memory: Memory,
    /// Where the next search starts. `None` once no match can come.
    at: Option<usize>,
    last_end: usize,
    /// The run that waits for more text.
    flight: Option<Flight>,
    batch: Vec<Found>,
    /// How many of the batch have been given out.
    taken: usize,
    /// How much of the buffer the last call searched.
    seen: usize,
    /// Whether assertions or the DFA read whole characters, so that half of one must wait.
    reads_characters: bool,
}

impl Cursor {
    /// How many bytes before [`Self::settled`] assertions may still look at.
    pub const CONTEXT: usize = 8;

    pub fn new(engine: &Engine) -> Result<Cursor, Unstreamable> {
        let syntax = engine.syntax();
        let is_one_character = |body: &Node| match body {
            Node::Set(_) => true,
            Node::Literal(bytes) => {
                bytes.len() == utf8::first_char(bytes).map_or(1, char::len_utf8)
            }
            _ => false,
        };
        if !syntax
            .arounds
            .iter()
            .all(|around| is_one_character(&around.body))
        {
            return Err(Unstreamable);
        }
        let mut reads_characters =
            engine.settings.unit == Unit::Char || syntax.utf8 || !syntax.arounds.is_empty();
        syntax.walk(|node| {
            if let Node::Assert(Assertion {
                test: Test::Look(look),
                ..
            }) = *node
            {
                reads_characters |= LookSet::singleton(look).contains_word_unicode();
            }
        });
        let mut scratch = engine
            .pool
            .take_spare()
            .unwrap_or_else(|| Scratch::new(engine.machine()));
        scratch.arounds.reset();
        Ok(Cursor {
            scratch,
            memory: Memory::default(),
            at: Some(0),
            last_end: usize::MAX,
            flight: None,
            batch: Vec::with_capacity(BATCH),
            taken: 0,
            seen: 0,
            reads_characters,
        })
    }

    /// Leaves the DFAs that this cursor has built to the next one.
    pub fn retire(self, engine: &Engine) {
        engine.pool.keep_spare(self.scratch);
    }

    /// The next match, if `buffer` decides it. Between calls the buffer may grow, or lose what
    /// [`Self::discard`] is told of.
    #[inline]
    pub fn next(&mut self, engine: &Engine, buffer: &[u8], more: More) -> Option<Found> {
        if self.taken == self.batch.len() {
            self.refill(engine, buffer, more);
        }
        let found = *self.batch.get(self.taken)?;
        self.taken += 1;
        Some(found)
    }

    #[inline(never)]
    fn refill(&mut self, engine: &Engine, buffer: &[u8], more: More) {
        let waits = more == More::Follows && self.reads_characters;
        let text = if waits {
            &buffer[..utf8::complete_len(buffer)]
        } else {
            buffer
        };
        if text.len() != self.seen {
            self.forget(text.len());
        }
        self.batch.clear();
        self.taken = 0;
        while self.batch.len() < BATCH
            && let Some(found) = self.search(engine, text, more)
        {
            if engine.drops(text, &found, self.last_end) {
                self.at = Some(found.end + 1);
            } else {
                (self.at, self.last_end) = (Some(found.end), found.end);
                self.batch.push(found);
            }
        }
    }

    /// Drops what was learnt from a buffer that has changed.
    fn forget(&mut self, seen: usize) {
        self.memory.forget_text();
        self.scratch.arounds.reset();
        self.seen = seen;
    }

    /// Alternates between the strategy and the DFA until a match is certain or the text runs out.
    #[inline(always)]
    fn search(&mut self, engine: &Engine, text: &[u8], more: More) -> Option<Found> {
        if engine.settings.unit == Unit::Char
            && self.flight.is_none()
            && let Some(start) = self.at
            && let Some((_, after)) = utf8::split_char(text, start)
        {
            let input = Input {
                start,
                anchor: Anchor::Start,
                ..Input::new(text)
            };
            match engine.search_with_care(&mut self.memory, &mut self.scratch, &input) {
                Some(empty) => return Some(empty),
                None => self.at = Some(after),
            }
        }
        let mut was_idle = false;
        loop {
            let (stop, mut run, until) = if self.flight.is_some() || self.memory.doomed.is_some() {
                self.resume(engine, text)?
            } else {
                let at = self.at.filter(|&at| at <= text.len())?;
                let stretch = match self.lead(engine, text, at, more, was_idle) {
                    Lead::Match(found) => return Some(found),
                    Lead::Read(stretch) => stretch,
                    Lead::Nothing => {
                        self.at = None;
                        return None;
                    }
                };
                let (dfa, mut subject) = forward(&mut self.scratch, text);
                let mut run = dfa.start(engine.origin(Anchor::None), text, stretch.floor);
                (
                    dfa.forward::<Last>(&mut run, &mut subject, text.len(), stretch.until),
                    run,
                    stretch.until,
                )
            };
            let (dfa, mut subject) = forward(&mut self.scratch, text);
            match stop {
                Stop::Idle => {
                    (self.at, self.memory.origin, was_idle) = (Some(run.fresh), run.fresh, true);
                    continue;
                }
                // With no thread alive there is nothing to suspend.
                Stop::End if more == More::Follows && dfa.is_idle(&run) => {
                    (self.at, self.memory.origin) = (Some(run.at), run.at);
                    return None;
                }
                Stop::End if more == More::Follows && !dfa.is_decided(&run) => {
                    let can_skip = !matches!(
                        engine.plan.strategy,
                        Strategy::Everywhere | Strategy::FromEnd
                    );
                    self.flight = Some(Flight {
                        run,
                        until: if can_skip { run.at } else { until },
                    });
                    return None;
                }
                Stop::End => _ = dfa.finish::<Last>(&mut run, &mut subject),
                _ => {}
            }
            if !run.accepted() {
                self.at = None;
                return None;
            }
            let found = engine.conclude(&mut self.memory, &mut self.scratch, text, &run);
            self.memory.origin = found.end;
            if found.end == text.len() {
                self.memory.doomed = None;
            }
            return Some(found);
        }
    }

    /// Continues the run that waited, or starts one that carries the doomed threads. Returns why it
    /// stopped, the run, and where it may give way.
    #[inline(never)]
    fn resume(&mut self, engine: &Engine, text: &[u8]) -> Option<(Stop, Run, usize)> {
        let (dfa, mut subject) = forward(&mut self.scratch, text);
        let mut flight = match self.flight.take() {
            Some(flight) => flight,
            None => {
                let at = self.at.filter(|&at| at <= text.len())?;
                let origin = engine.origin(Anchor::None);
                let doomed = self.memory.resume_doomed(dfa, origin, text, at);
                doomed.unwrap_or_else(|| Flight::new(dfa, origin, text, Stretch::all_from(at)))
            }
        };
        let stop = flight.fly::<Last>(dfa, &mut subject, text.len(), true);
        Some((stop, flight.run, flight.until))
    }

    /// The strategy's answer as far as it is final, and otherwise where the DFA must start.
    #[inline(always)]
    fn lead(
        &mut self,
        engine: &Engine,
        text: &[u8],
        at: usize,
        more: More,
        was_idle: bool,
    ) -> Lead {
        let skipper = match &engine.plan.strategy {
            Strategy::Runs(runs) => return self.take_runs(engine, runs, text, at, more),
            Strategy::Literals(literals) => return self.take_literals(literals, text, at, more),
            Strategy::Factors(skipper) => skipper,
            _ => return engine.lead(&mut self.memory, text, at, text.len()),
        };
        let lead = if was_idle {
            let (dfa, mut subject) = forward(&mut self.scratch, text);
            engine.next_lead::<Last>(&mut self.memory, dfa, &mut subject, at, text.len())
        } else {
            engine.lead(&mut self.memory, text, at, text.len())
        };
        match lead {
            _ if more == More::Ended => lead,
            Lead::Read(stretch) if stretch.until + skipper.longest() < text.len() => lead,
            Lead::Read(stretch) => Lead::Read(Stretch {
                floor: stretch.floor.min(skipper.floor_of_unseen(text, at)),
                ..stretch
            }),
            _ => read_from(skipper.floor_of_unseen(text, at)),
        }
    }

    /// Adds runs to the batch, and returns the one that fills it or what comes after the last.
    #[inline(never)]
    fn take_runs(
        &mut self,
        engine: &Engine,
        runs: &Runs,
        text: &[u8],
        mut at: usize,
        more: More,
    ) -> Lead {
        let lead = loop {
            match runs.find(engine, text, at..text.len(), &mut self.memory) {
                Some(found) if found.end == text.len() && more == More::Follows => {
                    break read_from(found.start);
                }
                Some(found) if self.batch.len() + 1 == BATCH => break Lead::Match(found),
                Some(found) => {
                    self.batch.push(found);
                    at = found.end;
                }
                None if more == More::Ended => break Lead::Nothing,
                None => break read_from(runs.trailing_run(text, at)),
            }
        };
        self.at = Some(at);
        lead
    }

    /// The same for literals.
    #[inline(never)]
    fn take_literals(
        &mut self,
        literals: &Literals,
        text: &[u8],
        mut at: usize,
        more: More,
    ) -> Lead {
        // From here on, a literal that outranks the one found may be cut off by the end of the text.
        let unseen = match more {
            More::Follows => (text.len() + 1).saturating_sub(literals.scanner.longest()),
            More::Ended => usize::MAX,
        };
        let lead = loop {
            match literals
                .scanner
                .find(text, at, &mut self.memory.progress.pace)
            {
                Hit::Needle { at: start, needle } if start < unseen => {
                    let found = literals.found(start, needle);
                    if self.batch.len() + 1 == BATCH {
                        break Lead::Match(found);
                    }
                    self.batch.push(found);
                    at = found.end;
                }
                Hit::GaveUp { at: floor } if floor < unseen => {
                    break Lead::Read(Stretch {
                        floor,
                        until: floor + drive::RELIEF,
                    });
                }
                _ if more == More::Ended => break Lead::Nothing,
                _ => break read_from(unseen.max(at)),
            }
        };
        self.at = Some(at);
        lead
    }

    /// After [`Self::next`] found nothing: no later match starts before this. May read all the
    /// pending bytes again.
    pub fn settled(&mut self, buffer: &[u8]) -> usize {
        let Some(Flight { run, .. }) = &mut self.flight else {
            return self.at.map_or(buffer.len(), |at| at.min(buffer.len()));
        };
        // The eldest threads may be long dead. Those alive have read the start of some match.
        let pending = run.fresh..run.at;
        run.fresh = drive::read_back::<Last>(
            &mut self.scratch,
            Origin::Inside,
            &buffer[..self.seen],
            pending,
        )
        .unwrap_or(run.fresh);
        run.fresh
    }

    /// Notes that the buffer has lost its first `count` bytes, which leaves [`Self::CONTEXT`] settled ones.
    pub fn discard(&mut self, count: usize) {
        if let Some(flight) = &mut self.flight {
            flight.run.shift(count);
            flight.until = flight.until.saturating_sub(count);
        }
        self.at = self.at.map(|at| at.saturating_sub(count));
        self.last_end = self.last_end.checked_sub(count).unwrap_or(usize::MAX);
        self.memory.shift(count);
        self.forget(self.seen.saturating_sub(count));
    }
}

/// The forward DFA, and the text as it reads it.
#[inline(always)]
fn forward<'a>(scratch: &'a mut Scratch, bytes: &'a [u8]) -> (&'a mut Dfa, Text<'a>) {
    let oracle = &mut scratch.arounds;
    (
        scratch.usual.dfa(&scratch.machine, false),
        Text { bytes, oracle },
    )
}

fn read_from(floor: usize) -> Lead {
    Lead::Read(Stretch::all_from(floor))
}
