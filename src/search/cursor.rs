//! Successive matches in a text that arrives in pieces.
//!
//! The strategy runs on what has arrived, as on any haystack. Near the end, where its answer could
//! change, the DFA takes over, and its run is suspended until more comes. So no byte is read again
//! however small the pieces are.

use super::drive::{self, Lead};
use super::machine::Scratch;
use super::memory::{Flight, Memory};
use super::plan::Strategy;
use super::skipper::Stretch;
use super::{Anchor, Engine, Found, Input};
use crate::alphabet::{Unit, utf8};
use crate::dfa::{Last, Stop, Text};
use crate::nfa::Origin;
use crate::syntax::{Node, Test};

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
    flight: Option<Flight>,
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
            reads_characters |= matches!(node, Node::Assert(assertion)
                if matches!(assertion.test, Test::Look(look) if regex_syntax::hir::LookSet::singleton(look).contains_word_unicode()));
        });
        Ok(Cursor {
            scratch: Scratch::new(engine.machine()),
            memory: Memory::default(),
            at: Some(0),
            last_end: usize::MAX,
            flight: None,
            seen: 0,
            reads_characters,
        })
    }

    /// The next match, if `buffer` decides it. Between calls the buffer may grow, or lose what
    /// [`Self::discard`] is told of.
    #[inline]
    pub fn next(&mut self, engine: &Engine, buffer: &[u8], more: More) -> Option<Found> {
        let waits = more == More::Follows && self.reads_characters;
        let text = if waits {
            &buffer[..utf8::complete_len(buffer)]
        } else {
            buffer
        };
        if text.len() != self.seen {
            self.forget(text.len());
        }
        loop {
            let found = self.search(engine, text, more)?;
            if !engine.drops(text, &found, self.last_end) {
                (self.at, self.last_end) = (Some(found.end), found.end);
                return Some(found);
            }
            self.at = Some(found.end + 1);
        }
    }

    /// Drops what was learnt from a buffer that has changed.
    fn forget(&mut self, seen: usize) {
        self.memory.forget_text();
        self.scratch.arounds.reset();
        self.seen = seen;
    }

    #[inline(always)]
    fn search(&mut self, engine: &Engine, text: &[u8], more: More) -> Option<Found> {
        loop {
            if self.flight.is_none() {
                let at = self.at.filter(|&at| at <= text.len())?;
                match self.lead(engine, text, at, more) {
                    Lead::Match(found) => return Some(found),
                    Lead::Nothing => self.at = None,
                    Lead::Read(stretch) => self.take_off(engine, text, stretch),
                }
            }
            if let Some(found) = self.fly(engine, text, more)? {
                return Some(found);
            }
        }
    }

    /// The strategy's answer as far as it is final, and otherwise where the DFA must start.
    #[inline(always)]
    fn lead(&mut self, engine: &Engine, text: &[u8], mut at: usize, more: More) -> Lead {
        if engine.settings.unit == Unit::Char
            && let Some((_, after)) = utf8::split_char(text, at)
        {
            let input = Input {
                start: at,
                anchor: Anchor::Start,
                ..Input::new(text)
            };
            match engine.search_with_care(&mut self.memory, &mut self.scratch, &input) {
                Some(empty) => return Lead::Match(empty),
                None => at = after,
            }
        }
        let read_from = |floor| Lead::Read(Stretch::all_from(floor));
        if self.memory.doomed.is_some() {
            return read_from(at);
        }
        let lead = engine.lead(&mut self.memory, text, at, text.len());
        match (&engine.plan.strategy, lead) {
            (_, lead) if more == More::Ended => lead,
            (Strategy::Literals(literals), lead) => {
                let unseen = at.max((text.len() + 1).saturating_sub(literals.scanner.longest()));
                match lead {
                    Lead::Match(found) if found.start < unseen => lead,
                    Lead::Read(stretch) if stretch.floor < unseen => lead,
                    _ => read_from(unseen),
                }
            }
            (Strategy::Runs(_), Lead::Match(found)) if found.end < text.len() => Lead::Match(found),
            (Strategy::Runs(_), Lead::Match(found)) => read_from(found.start),
            (Strategy::Runs(runs), _) => read_from(runs.trailing_run(text, at)),
            (Strategy::Factors(skipper), Lead::Read(stretch))
                if stretch.until + skipper.longest() < text.len() =>
            {
                Lead::Read(stretch)
            }
            (Strategy::Factors(skipper), Lead::Read(stretch)) => Lead::Read(Stretch {
                floor: stretch.floor.min(skipper.floor_of_unseen(text, at)),
                ..stretch
            }),
            (Strategy::Factors(skipper), _) => read_from(skipper.floor_of_unseen(text, at)),
            (_, lead) => lead,
        }
    }

    fn take_off(&mut self, engine: &Engine, text: &[u8], stretch: Stretch) {
        let dfa = self.scratch.usual.dfa(&self.scratch.machine, false);
        let origin = engine.origin(Anchor::None);
        let doomed = self.memory.resume_doomed(dfa, origin, text, stretch.floor);
        self.flight = Some(doomed.unwrap_or_else(|| Flight::new(dfa, origin, text, stretch)));
    }

    /// Continues the run. `None` if it waits for more text or there is none, and `Some(None)` if it gives way.
    fn fly(&mut self, engine: &Engine, text: &[u8], more: More) -> Option<Option<Found>> {
        let mut flight = self.flight.take()?;
        let scratch = &mut *self.scratch;
        let dfa = scratch.usual.dfa(&scratch.machine, false);
        let subject = &mut Text {
            bytes: text,
            oracle: &mut scratch.arounds,
        };
        match flight.fly::<Last>(dfa, subject, text.len(), true) {
            Stop::Idle => {
                (self.at, self.memory.origin) = (Some(flight.run.fresh), flight.run.fresh);
                return Some(None);
            }
            Stop::End if more == More::Follows && !dfa.is_decided(&flight.run) => {
                if !matches!(
                    engine.plan.strategy,
                    Strategy::Everywhere | Strategy::FromEnd
                ) {
                    flight.until = flight.run.at;
                }
                self.flight = Some(flight);
                return None;
            }
            Stop::End => {
                dfa.finish::<Last>(&mut flight.run, subject);
            }
            _ => {}
        }
        if !flight.run.accepted() {
            self.at = None;
            return None;
        }
        let found = engine.conclude(&mut self.memory, scratch, text, &flight.run);
        self.memory.origin = found.end;
        if found.end == text.len() {
            self.memory.doomed = None;
        }
        Some(Some(found))
    }

    /// After [`Self::next`] found nothing: no later match starts before this. May read all the
    /// pending bytes again.
    pub fn settled(&mut self, _engine: &Engine, buffer: &[u8]) -> usize {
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
