//! A search of the part of a stream that still matters.
//!
//! The caller holds the text. It always runs from `base` in the stream, and between calls it may
//! only grow, or lose the bytes that [`Window::spent`] gave up.

use std::sync::Arc;

use super::StreamError;
use crate::matcher::compiled::Compiled;
use crate::search::{Found, More, StreamState};
use crate::tuning::Threshold;

pub(super) struct Window {
    pub compiled: Arc<Compiled>,
    /// Taken only when the window is dropped.
    state: Option<StreamState>,
    /// The offset in the stream of the text's first byte.
    pub base: u64,
}

/// What a search that waits for more text no longer needs.
#[derive(Clone, Copy)]
pub(super) struct Spent {
    /// No later match starts before this.
    pub settled: usize,
    /// Nor does one look at the bytes before this.
    pub unneeded: usize,
}

/// Whether to find all that is spent, or to leave a little that is cheaper to keep.
#[derive(Clone, Copy)]
pub(super) enum Thrift {
    Exact,
    Rough,
}

/// How much that is.
const SLACK: Threshold = Threshold::new(256, 4);

impl Window {
    pub fn new(compiled: &Arc<Compiled>, thrift: Thrift) -> Result<Window, StreamError> {
        if let Some(construct) = compiled.engine.syntax().irregularity() {
            return Err(StreamError::Unsupported(construct));
        }
        let slack = match thrift {
            Thrift::Exact => 0,
            // Half a character may come on top.
            Thrift::Rough => SLACK
                .get(compiled.tuning)
                .min(compiled.stream_limit.saturating_sub(char::MAX.len_utf8())),
        };
        let state =
            StreamState::new(&compiled.engine, slack).map_err(|_| StreamError::LongLookAround)?;
        Ok(Window {
            compiled: Arc::clone(compiled),
            state: Some(state),
            base: 0,
        })
    }

    /// The next match that no further text can change.
    #[inline]
    pub fn next(&mut self, text: &[u8], more: More) -> Option<Found> {
        self.next_until(text, more, StreamState::NO_PAUSE)
    }

    /// The same, unless the search first gets to a place from `pause` on where nothing is pending.
    #[inline]
    pub fn next_until(&mut self, text: &[u8], more: More, pause: usize) -> Option<Found> {
        self.state
            .as_mut()?
            .next(&self.compiled.engine, text, more, pause)
    }

    /// Whether that is why [`Self::next_until`] found nothing.
    pub fn has_paused(&self) -> bool {
        self.state.as_ref().is_some_and(StreamState::has_paused)
    }

    /// To be called when [`Self::next`] found nothing. It may read all that is pending.
    pub fn spent(&mut self, text: &[u8]) -> Result<Spent, StreamError> {
        let limit = self.compiled.stream_limit;
        let settled = self.state.as_mut().map_or(0, |state| state.settled(text));
        if text.len() - settled > limit {
            return Err(StreamError::LimitExceeded {
                offset: self.base + settled as u64,
                limit,
            });
        }
        Ok(Spent {
            settled,
            unneeded: settled.saturating_sub(StreamState::CONTEXT),
        })
    }

    /// Notes that the text has lost its first `len` bytes.
    pub fn discard(&mut self, len: usize) {
        if let Some(state) = &mut self.state {
            state.discard(len);
        }
        self.base += len as u64;
    }

    /// How far a text of `kept` bytes may grow before [`Self::spent`] is next called. Growing by a
    /// share of itself keeps all those calls linear in the stream, however small its pieces are.
    pub fn growth(&self, kept: usize) -> usize {
        let to_limit = self.compiled.stream_limit.saturating_sub(kept);
        kept.min(to_limit).max(kept / 8) + 1
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // A reader that panicked has left the state between searches, so its DFAs are sound.
        if let Some(state) = self.state.take() {
            state.retire(&self.compiled.engine);
        }
    }
}
