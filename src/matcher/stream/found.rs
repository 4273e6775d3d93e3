//! One match in a stream.

use std::fmt;
use std::ops::Range;

use crate::matcher::bytes::quoted;
use crate::search::Found;
use crate::syntax::PatternId;

/// A match of up to this many bytes needs no allocation. More would slow every move.
const INLINE: usize = 32;

/// A match in a stream, with its own copy of the bytes.
///
/// Offsets count bytes from the start of the stream.
#[derive(Clone)]
pub struct StreamMatch {
    start: u64,
    len: usize,
    pattern: PatternId,
    bytes: Bytes,
}

#[derive(Clone)]
enum Bytes {
    /// The match, and then bytes that mean nothing.
    Inline([u8; INLINE]),
    Heap(Box<[u8]>),
}

impl StreamMatch {
    /// The match `found` in `text`, which starts at `base` in the stream.
    #[inline(always)]
    pub(super) fn new(text: &[u8], base: u64, found: Found) -> StreamMatch {
        let len = found.end - found.start;
        // A copy of a fixed size is two instructions, where one of `len` bytes is a call.
        let bytes = match text[found.start..].first_chunk() {
            Some(block) if len <= INLINE => Bytes::Inline(*block),
            _ => Bytes::Heap(text[found.start..found.end].into()),
        };
        StreamMatch {
            start: base + found.start as u64,
            len,
            pattern: found.pattern,
            bytes,
        }
    }

    /// The offset of the first byte.
    #[inline]
    pub fn start(&self) -> u64 {
        self.start
    }

    /// The offset just past the last byte.
    #[inline]
    pub fn end(&self) -> u64 {
        self.start + self.len as u64
    }

    /// `start()..end()`.
    #[inline]
    pub fn range(&self) -> Range<u64> {
        self.start()..self.end()
    }

    /// The length in bytes.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the length is zero.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bytes that matched.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Inline(block) => &block[..self.len],
            Bytes::Heap(bytes) => bytes,
        }
    }

    /// Which pattern of the list matched, counting from 0.
    #[inline]
    pub fn pattern(&self) -> usize {
        self.pattern.0 as usize
    }
}

impl PartialEq for StreamMatch {
    fn eq(&self, other: &StreamMatch) -> bool {
        (self.start, self.pattern, self.as_bytes())
            == (other.start, other.pattern, other.as_bytes())
    }
}

impl Eq for StreamMatch {}

impl fmt::Debug for StreamMatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StreamMatch")
            .field("start", &self.start())
            .field("end", &self.end())
            .field("bytes", &quoted(self.as_bytes()))
            .field("pattern", &self.pattern())
            .finish()
    }
}
