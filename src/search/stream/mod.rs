//! Successive matches in a text that arrives in pieces.
//!
//! The strategy runs on what has arrived, as on any haystack. Past its horizon, where its answer
//! could change, the DFA takes over, and its run is suspended until more comes. So the time is linear
//! however small the pieces are. A look-around of more than one character cannot be served, nor
//! can what needs the backtracker.

mod partial;

use regex_syntax::hir::LookSet;

pub use partial::Partial;

use super::driver::{OpenEnd, Outcome, Searcher, Succession, Task, Want};
use super::strategy::Step;
use super::{Engine, Found, Input};
use crate::alphabet::{Unit, utf8};
use crate::nfa::Origin;
use crate::syntax::{Assertion, Node, Test};

/// Whether the text goes on after the buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum More {
    Follows,
    Ended,
}

/// The patterns have a look-around of more than one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unstreamable;

/// What a stream's search keeps between pieces.
#[derive(Debug)]
pub(crate) struct StreamState {
    searcher: Box<Searcher>,
    succession: Succession,
    open_end: OpenEnd,
    /// How much of the buffer the last call searched.
    seen: usize,
    /// That much has no further match until more comes.
    drained: bool,
    /// Whether assertions or the DFA read whole characters, so that half of one must wait.
    reads_characters: bool,
}

impl StreamState {
    /// How many bytes before [`Self::settled`] assertions may still look at.
    pub const CONTEXT: usize = 8;

    /// For [`Self::next`] to search the whole buffer.
    pub const NO_PAUSE: usize = usize::MAX;

    /// The patterns must be regular. So many bytes as `slack` may count as pending without proof that they are.
    pub fn new(engine: &Engine, slack: usize) -> Result<StreamState, Unstreamable> {
        let (syntax, driver) = (engine.syntax(), &engine.driver);
        let is_one_character = |body: &Node| match body {
            Node::Set(_) => true,
            Node::Literal(bytes) => {
                bytes.len() == utf8::first_char(bytes).map_or(1, char::len_utf8)
            }
            _ => false,
        };
        if !(syntax.arounds.iter()).all(|around| is_one_character(&around.body)) {
            return Err(Unstreamable);
        }
        let mut reads_characters = driver.plan.program.settings.unit == Unit::Char
            || syntax.utf8
            || syntax.conventions.whole_characters
            || !syntax.arounds.is_empty();
        syntax.walk(|node| {
            if let Node::Assert(Assertion {
                test: Test::Look(look),
                ..
            }) = *node
            {
                reads_characters |= LookSet::singleton(look).contains_word_unicode();
            }
        });
        let mut searcher =
            (driver.pool.take_spare()).unwrap_or_else(|| Searcher::new(&driver.plan));
        searcher.reset(&driver.plan);
        Ok(StreamState {
            searcher,
            succession: Succession::new(0),
            open_end: OpenEnd {
                pause: StreamState::NO_PAUSE,
                slack,
                horizon: None,
            },
            seen: 0,
            drained: false,
            reads_characters,
        })
    }

    /// Leaves the DFAs that this stream has built to the next one.
    pub fn retire(self, engine: &Engine) {
        engine.driver.pool.keep_spare(self.searcher);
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
        (self.searcher.batch.pop()).or_else(|| self.advance(engine, buffer, more, pause))
    }

    /// After [`Self::next`] found nothing: whether it got to its pause.
    #[inline]
    pub fn has_paused(&self) -> bool {
        let paused = self.open_end.pause..Succession::OVER;
        !self.searcher.is_suspended && paused.contains(&self.succession.start)
    }

    #[inline(never)]
    fn advance(
        &mut self,
        engine: &Engine,
        buffer: &[u8],
        more: More,
        pause: usize,
    ) -> Option<Found> {
        let (plan, follows) = (&engine.driver.plan, more == More::Follows);
        let text = match follows && self.reads_characters {
            true => &buffer[..utf8::complete_len(buffer)],
            false => buffer,
        };
        self.open_end.pause = pause;
        if text.len() != self.seen {
            self.note_buffer(0, text.len());
        } else if self.drained && follows {
            return None;
        }
        self.drained = false;
        while self.succession.start <= text.len() {
            let mut input = Input {
                start: self.succession.start,
                ..Input::new(text)
            };
            if !self.searcher.is_suspended && input.start < pause {
                input.start = self.searcher.read_ahead(plan, &input, None, 0);
                self.succession.skip_to(input.start);
                if let Some(found) = self.searcher.batch.pop() {
                    return Some(found);
                }
            }
            let task = &mut Task {
                not_empty: self.succession.not_empty,
                open_end: follows.then_some(&mut self.open_end),
                ..Task::new(input, Want::Match)
            };
            match self.searcher.search(plan, task, Step::Undecided) {
                Outcome::Match(found) if self.succession.keep(plan, text, found) => {
                    return Some(found);
                }
                Outcome::Match(_) => {}
                Outcome::Nothing => self.succession.skip_to(Succession::OVER),
                Outcome::Waiting(at) => {
                    self.succession.skip_to(at);
                    break;
                }
            }
        }
        self.drained = !self.has_paused();
        None
    }

    /// Drops what was learnt from a buffer that has lost `lost` bytes, and now has `seen`.
    fn note_buffer(&mut self, lost: usize, seen: usize) {
        self.searcher.shift(lost);
        (self.seen, self.open_end.horizon) = (seen, None);
    }

    /// After [`Self::next`] found nothing: no later match starts before this. May read all the
    /// pending bytes again.
    #[inline]
    pub fn settled(&mut self, buffer: &[u8]) -> usize {
        if !self.searcher.is_suspended {
            return self.succession.start.min(buffer.len());
        }
        let Searcher { run, cache, .. } = &mut *self.searcher;
        if buffer.len() - run.fresh > self.open_end.slack {
            // The eldest threads may be long dead. Those alive have read the start of some match.
            let eldest = cache.read_back(Origin::Inside, &buffer[..self.seen], run.fresh..run.at);
            run.fresh = eldest.unwrap_or(run.fresh);
        }
        run.fresh
    }

    /// Notes that the buffer has lost its first `count` bytes, which leaves [`Self::CONTEXT`] settled ones.
    pub fn discard(&mut self, count: usize) {
        self.succession.shift(count);
        self.note_buffer(count, self.seen.saturating_sub(count));
    }
}
