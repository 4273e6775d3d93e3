//! A stream that is handed its chunks.
//!
//! Chunks are searched where they lie. Only what is pending at the end of one is copied, and then
//! just enough of the next to settle it.

use std::borrow::Cow;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use super::window::{Thrift, Window};
use super::{ChunkMatch, StreamError};
use crate::matcher::bytes::Matcher;
use crate::search::{More, StreamState};
use crate::tuning::Threshold;

/// The least of a chunk that is copied to settle what is pending. Less means more rounds.
const SEAM: Threshold = Threshold::new(192, 16);

impl Matcher {
    /// Starts a search of input that the caller hands over chunk by chunk, as async code does.
    ///
    /// # Errors
    ///
    /// If a pattern has a look-around of more than one character.
    pub fn stream(&self) -> Result<Stream, StreamError> {
        let window = Window::new(&self.compiled, Thrift::Rough)?;
        Ok(Stream {
            window,
            held: Vec::new(),
            trim_at: 0,
            more: More::Follows,
            failure: None,
        })
    }
}

/// A search of input that is fed to it, from [`Matcher::stream`].
///
/// However the input is cut, the matches are those of [`Matcher::find_iter`] on the whole of it.
/// Each is reported once no further input can change it.
///
/// ```
/// let mut stream = kleene::bytes::regex!(r"\d+").stream()?;
/// assert_eq!(stream.feed(b"port 80").count(), 0);
/// assert_eq!(stream.feed(b"80, pid 7").next().unwrap()?.as_bytes(), b"8080");
/// assert_eq!(stream.finish().next().unwrap()?.range(), 15..16);
/// # Ok::<(), kleene::bytes::StreamError>(())
/// ```
pub struct Stream {
    window: Window,
    /// The window's text, unless that lies in the chunk being searched.
    held: Vec<u8>,
    /// The length at which `held` is next trimmed.
    trim_at: usize,
    more: More,
    failure: Option<StreamError>,
}

impl Stream {
    /// Adds a chunk, and gives the matches that are now certain.
    ///
    /// Matches that are not taken from the iterator come first in the next one. After an error
    /// there are no more matches, and every later call gives that error again.
    ///
    /// # Panics
    ///
    /// If the stream has been [finished](Self::finish).
    pub fn feed<'s, 'c>(&'s mut self, chunk: &'c [u8]) -> ChunkMatches<'s, 'c> {
        assert!(
            matches!(self.more, More::Follows),
            "a finished stream was fed"
        );
        ChunkMatches::new(self, chunk)
    }

    /// Ends the input, and gives the remaining matches.
    pub fn finish(&mut self) -> ChunkMatches<'_, 'static> {
        self.more = More::Ended;
        ChunkMatches::new(self, &[])
    }

    /// An offset before which no later match starts, so that a caller who keeps the input can let
    /// go of what precedes it. It may lag a little behind the best such offset.
    ///
    /// ```
    /// let mut stream = kleene::bytes::regex!(r"<[^>]*>").stream()?;
    /// let text = "x".repeat(10_000) + "<open";
    /// assert_eq!(stream.feed(text.as_bytes()).count(), 0);
    /// assert!((9_000..=10_000).contains(&stream.settled()));
    /// # Ok::<(), kleene::bytes::StreamError>(())
    /// ```
    pub fn settled(&self) -> u64 {
        self.window.base
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("matcher", &self.window.compiled)
            .finish_non_exhaustive()
    }
}

/// The matches that one chunk settles, from [`Stream::feed`] and [`Stream::finish`].
#[derive(Debug)]
#[must_use = "the chunk is searched only as matches are taken, and is stored until then"]
pub struct ChunkMatches<'s, 'c> {
    stream: &'s mut Stream,
    chunk: &'c [u8],
    place: Place,
}

/// Where the window's text lies.
#[derive(Clone, Copy, Debug)]
enum Place {
    /// In the stream, where it ends with this many bytes of the chunk.
    Held { copied: usize },
    /// It is the chunk.
    Chunk,
    /// In the stream, and this chunk has no more to give.
    Done,
    /// Nowhere: the stream has failed, which is still to be reported.
    Failed,
}

impl<'s, 'c> ChunkMatches<'s, 'c> {
    fn new(stream: &'s mut Stream, chunk: &'c [u8]) -> ChunkMatches<'s, 'c> {
        let place = match stream.failure {
            None => Place::Held { copied: 0 },
            Some(_) => Place::Failed,
        };
        ChunkMatches {
            stream,
            chunk,
            place,
        }
    }

    #[cold]
    fn fail(&mut self) -> Option<StreamError> {
        self.place = Place::Done;
        self.stream.failure.clone()
    }

    /// A range of what the stream holds, from the chunk if that has it too.
    #[inline]
    fn held_bytes(&self, range: Range<usize>, copied: usize) -> Cow<'c, [u8]> {
        let held = &self.stream.held;
        match (range.start + copied).checked_sub(held.len()) {
            Some(start) => Cow::Borrowed(&self.chunk[start..start + range.len()]),
            None => Cow::Owned(held[range].to_vec()),
        }
    }

    /// Gives the search more text, after it found nothing in what it had.
    fn extend(&mut self) -> Result<(), StreamError> {
        let Stream {
            window,
            held,
            trim_at,
            more,
            ..
        } = &mut *self.stream;
        match std::mem::replace(&mut self.place, Place::Done) {
            Place::Chunk => {
                let unneeded = window.spent(self.chunk)?.unneeded;
                window.discard(unneeded);
                held.extend_from_slice(&self.chunk[unneeded..]);
                *trim_at = held.len() + window.growth(held.len());
            }
            Place::Held { copied } if window.has_paused() => {
                window.discard(held.len() - copied);
                held.clear();
                self.place = Place::Chunk;
            }
            Place::Held { copied } if matches!(more, More::Follows) => {
                if held.len() >= *trim_at {
                    let unneeded = window.spent(held)?.unneeded;
                    window.discard(unneeded);
                    held.drain(..unneeded);
                    *trim_at = held.len() + window.growth(held.len());
                }
                let rest = &self.chunk[copied..];
                if rest.is_empty() {
                    return Ok(());
                }
                if let Some(start) = copied.checked_sub(held.len()) {
                    held.clear();
                    (self.chunk, self.place) = (&self.chunk[start..], Place::Chunk);
                } else {
                    let len = rest
                        .len()
                        .min(SEAM.get(window.compiled.tuning).max(*trim_at - held.len()));
                    held.extend_from_slice(&rest[..len]);
                    self.place = Place::Held {
                        copied: copied + len,
                    };
                }
            }
            Place::Held { .. } | Place::Done | Place::Failed => {}
        }
        Ok(())
    }
}

impl<'c> Iterator for ChunkMatches<'_, 'c> {
    type Item = Result<ChunkMatch<'c>, StreamError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let Stream {
                window, held, more, ..
            } = &mut *self.stream;
            let (text, pause) = match self.place {
                Place::Chunk => (self.chunk, StreamState::NO_PAUSE),
                // Once the search needs nothing from before the chunk, it goes on in there.
                Place::Held { copied } if 0 < copied && copied < self.chunk.len() => {
                    (&held[..], held.len() - copied + StreamState::CONTEXT)
                }
                Place::Held { .. } => (&held[..], StreamState::NO_PAUSE),
                Place::Failed => return self.fail().map(Err),
                Place::Done => return None,
            };
            if let Some(found) = window.next_until(text, *more, pause) {
                let start = window.base + found.start as u64;
                let bytes = match self.place {
                    Place::Held { copied } => self.held_bytes(found.start..found.end, copied),
                    _ => Cow::Borrowed(&self.chunk[found.start..found.end]),
                };
                return Some(Ok(ChunkMatch {
                    start,
                    bytes,
                    pattern: found.pattern.0 as usize,
                }));
            }
            if let Err(error) = self.extend() {
                (self.stream.failure, self.place) = (Some(error), Place::Failed);
            }
        }
    }
}

impl FusedIterator for ChunkMatches<'_, '_> {}

impl Drop for ChunkMatches<'_, '_> {
    /// Keeps what has not been searched, so that stopping early loses nothing.
    fn drop(&mut self) {
        let rest = match self.place {
            Place::Held { copied } => &self.chunk[copied..],
            Place::Chunk => self.chunk,
            Place::Done | Place::Failed => return,
        };
        self.stream.held.extend_from_slice(rest);
    }
}
