//! Successive matches in a text that arrives in pieces.
//!
//! The strategy runs on what has arrived, as on any haystack. Near the end, where its answer could
//! change, the DFA takes over, and its run is suspended until more comes. So no byte is read again
//! however small the pieces are. If the scanner finds nothing near the end and little is pending,
//! the DFA is spared: that little is scanned again with the next piece.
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
use crate::dfa::{Dfa, Last, Run, State, Stop, Text};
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
    /// That much has no further match until more comes.
    drained: bool,
    /// The last call's `pause`.
    pause: usize,
    /// So many bytes may count as pending without proof that they are.
    slack: usize,
    /// Whether assertions or the DFA read whole characters, so that half of one must wait.
    reads_characters: bool,
}

impl Cursor {
    /// How many bytes before [`Self::settled`] assertions may still look at.
    pub const CONTEXT: usize = 8;

    /// For [`Self::next`] to search the whole buffer.
    pub const NO_PAUSE: usize = usize::MAX;

    pub fn new(engine: &Engine, slack: usize) -> Result<Cursor, Unstreamable> {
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
            drained: false,
            pause: Cursor::NO_PAUSE,
            slack,
            reads_characters,
        })
    }

    /// Leaves the DFAs that this cursor has built to the next one.
    pub fn retire(self, engine: &Engine) {
        engine.pool.keep_spare(self.scratch);
    }

    /// The next match, if `buffer` decides it. Between calls the buffer may grow, or lose what
    /// [`Self::discard`] is told of.
    ///
    /// The search stops early if nothing is pending at some place from `pause` on.
    #[inline]
    pub fn next(
        &mut self,
        engine: &Engine,
        buffer: &[u8],
        more: More,
        pause: usize,
    ) -> Option<Found> {
        if self.taken == self.batch.len() {
            self.refill(engine, buffer, more, pause);
        }
        let found = *self.batch.get(self.taken)?;
        self.taken += 1;
        Some(found)
    }

    /// After [`Self::next`] found nothing: whether it got to its pause.
    #[inline]
    pub fn has_paused(&self) -> bool {
        self.flight.is_none() && self.at.is_some_and(|at| at >= self.pause)
    }

    #[inline(never)]
    fn refill(&mut self, engine: &Engine, buffer: &[u8], more: More, pause: usize) {
        let waits = more == More::Follows && self.reads_characters;
        let text = if waits {
            &buffer[..utf8::complete_len(buffer)]
        } else {
            buffer
        };
        self.pause = pause;
        if text.len() != self.seen {
            self.forget(text.len());
        } else if self.drained && more == More::Follows {
            return;
        }
        self.batch.clear();
        (self.taken, self.drained) = (0, false);
        while self.batch.len() < BATCH {
            if self.search(engine, text, more).is_none() {
                self.drained = !self.has_paused();
                break;
            }
        }
    }

    /// Adds a match to the batch, unless it is one to drop, and moves past it.
    #[inline(always)]
    fn keep(&mut self, engine: &Engine, text: &[u8], found: Found) -> Option<()> {
        if engine.drops(text, &found, self.last_end) {
            self.at = Some(found.end + 1);
        } else {
            (self.at, self.last_end) = (Some(found.end), found.end);
            self.batch.push(found);
        }
        Some(())
    }

    /// Drops what was learnt from a buffer that has changed.
    fn forget(&mut self, seen: usize) {
        self.memory.forget_text();
        self.scratch.arounds.reset();
        self.seen = seen;
    }

    /// Alternates between the strategy and the DFA until it can keep a match. `None` if the text
    /// runs out first.
    #[inline(always)]
    fn search(&mut self, engine: &Engine, text: &[u8], more: More) -> Option<()> {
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
                Some(empty) => return self.keep(engine, text, empty),
                None => self.at = Some(after),
            }
        }
        // The run stays in one place, since a copy of it would stall.
        let mut flight = Flight {
            run: Run::new(State::NONE, 0),
            until: 0,
        };
        let mut was_idle = false;
        loop {
            let stop = if self.flight.is_some() || self.memory.doomed.is_some() {
                self.resume(engine, text, &mut flight)?
            } else {
                let at = self.at.filter(|&at| at <= text.len() && at < self.pause)?;
                let mut stretch = match self.lead(engine, text, at, more, was_idle)? {
                    Lead::Match(found) => return self.keep(engine, text, found),
                    Lead::Read(stretch) => stretch,
                    Lead::Nothing => {
                        self.at = None;
                        return None;
                    }
                };
                // A floor that was worked out from bytes may split a character. Started there, the
                // DFA would take the rest of it for invalid bytes, and misjudge the next assertion.
                if engine.settings.unit == Unit::Char {
                    stretch.floor = utf8::floor(text, stretch.floor);
                }
                let (dfa, mut subject) = forward(&mut self.scratch, text);
                flight = Flight::new(dfa, engine.origin(Anchor::None), text, stretch);
                flight.until = flight.until.min(self.pause);
                flight.fly::<Last>(dfa, &mut subject, text.len(), false)
            };
            let Flight { run, until } = &mut flight;
            let (dfa, mut subject) = forward(&mut self.scratch, text);
            match stop {
                Stop::Idle => {
                    (self.at, self.memory.origin, was_idle) = (Some(run.fresh), run.fresh, true);
                    continue;
                }
                // With no thread alive there is nothing to suspend.
                Stop::End if more == More::Follows && dfa.is_idle(run) => {
                    (self.at, self.memory.origin) = (Some(run.at), run.at);
                    return None;
                }
                Stop::End if more == More::Follows && !dfa.is_decided(run) => {
                    let can_skip = !matches!(
                        engine.plan.strategy,
                        Strategy::Everywhere | Strategy::FromEnd
                    );
                    self.flight = Some(Flight {
                        run: *run,
                        until: if can_skip { run.at } else { *until },
                    });
                    return None;
                }
                Stop::End => _ = dfa.finish::<Last>(run, &mut subject),
                _ => {}
            }
            if !run.accepted() {
                self.at = None;
                return None;
            }
            let found = engine.conclude(&mut self.memory, &mut self.scratch, text, run);
            self.memory.origin = found.end;
            if found.end == text.len() {
                self.memory.doomed = None;
            }
            return self.keep(engine, text, found);
        }
    }

    /// Continues the run that waited, or starts one that carries the doomed threads.
    #[inline(never)]
    fn resume(&mut self, engine: &Engine, text: &[u8], flight: &mut Flight) -> Option<Stop> {
        let (dfa, mut subject) = forward(&mut self.scratch, text);
        *flight = match self.flight.take() {
            Some(waiting) => waiting,
            None => {
                let at = self.at.filter(|&at| at <= text.len())?;
                let origin = engine.origin(Anchor::None);
                let doomed = self.memory.resume_doomed(dfa, origin, text, at);
                doomed.unwrap_or_else(|| Flight::new(dfa, origin, text, Stretch::all_from(at)))
            }
        };
        if self.pause != Cursor::NO_PAUSE {
            flight.until = self.pause;
        }
        Some(flight.fly::<Last>(dfa, &mut subject, text.len(), true))
    }

    /// The strategy's answer as far as it is final, and otherwise where the DFA must start. `None`
    /// if it waits for more text.
    #[inline(always)]
    fn lead(
        &mut self,
        engine: &Engine,
        text: &[u8],
        at: usize,
        more: More,
        was_idle: bool,
    ) -> Option<Lead> {
        let skipper = match &engine.plan.strategy {
            Strategy::Runs(runs) => return Some(self.take_runs(engine, runs, text, at, more)),
            Strategy::Literals(literals) => return self.take_literals(literals, text, at, more),
            Strategy::Factors(skipper) => skipper,
            _ => return Some(engine.lead(&mut self.memory, text, at, text.len())),
        };
        let lead = if was_idle {
            let (dfa, mut subject) = forward(&mut self.scratch, text);
            engine.next_lead::<Last>(&mut self.memory, dfa, &mut subject, at, text.len())
        } else {
            engine.lead(&mut self.memory, text, at, text.len())
        };
        let Lead::Read(Stretch { mut floor, until }) = lead else {
            return match more {
                More::Follows => self.wait_at(skipper.floor_of_unseen(text, at), text),
                More::Ended => Some(Lead::Nothing),
            };
        };
        if more == More::Follows && until + skipper.longest() >= text.len() {
            floor = floor.min(skipper.floor_of_unseen(text, at));
        }
        Some(Lead::Read(Stretch { floor, until }))
    }

    /// For a text that would have no further match if it ended here, so that none is certain yet,
    /// and where none can start before `floor`.
    #[inline(always)]
    fn wait_at(&mut self, floor: usize, text: &[u8]) -> Option<Lead> {
        if text.len() - floor > self.slack {
            return Some(read_from(floor));
        }
        self.at = Some(floor);
        None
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
    ) -> Option<Lead> {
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
                Hit::None => {
                    self.at = Some(at);
                    return self.wait_at(unseen.clamp(at, text.len()), text);
                }
                _ => break read_from(unseen.max(at)),
            }
        };
        self.at = Some(at);
        Some(lead)
    }

    /// After [`Self::next`] found nothing: no later match starts before this. May read all the
    /// pending bytes again.
    #[inline]
    pub fn settled(&mut self, buffer: &[u8]) -> usize {
        let Some(Flight { run, .. }) = &mut self.flight else {
            return self.at.map_or(buffer.len(), |at| at.min(buffer.len()));
        };
        if buffer.len() - run.fresh <= self.slack {
            return run.fresh;
        }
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
