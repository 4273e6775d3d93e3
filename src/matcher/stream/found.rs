//! One match in a stream: borrowed from the caller's chunk, or copied from a reader's buffer.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use crate::matcher::bytes::quoted;
use crate::search::Found;

/// A match of up to this many bytes needs no allocation. More would slow every move.
const INLINE: usize = 32;

/// A match in a reader, with its own copy of the bytes.
///
/// Offsets count bytes from the start of the stream.
// In this order an error in a `Result` overlaps `start` alone. If it or `long` overlapped `short`,
// that would be written in parts, and each move of a match would stall.
#[derive(Clone)]
#[repr(C)]
pub struct StreamMatch {
    start: u64,
    len: usize,
    /// The match and then bytes that mean nothing, unless `long` has it.
    short: [u8; INLINE],
    long: Option<Box<[u8]>>,
    pattern: usize,
}

impl StreamMatch {
    /// The match `found` in `text`, which starts at `base` in the stream.
    #[inline]
    pub(super) fn new(text: &[u8], base: u64, found: Found) -> StreamMatch {
        let len = found.end - found.start;
        // A copy of a fixed size is two instructions, where one of `len` bytes is a call.
        let (short, long) = match text[found.start..].first_chunk() {
            Some(block) if len <= INLINE => (*block, None),
            _ => ([0; INLINE], Some(text[found.start..found.end].into())),
        };
        StreamMatch {
            start: base + found.start as u64,
            len,
            short,
            long,
            pattern: found.pattern.0 as usize,
        }
    }

    /// The length in bytes.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The bytes that matched.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        match &self.long {
            None => &self.short[..self.len],
            Some(bytes) => bytes,
        }
    }
}

/// A match in a [`Stream`](super::Stream). It borrows its bytes if the chunk holds them all.
///
/// Offsets count bytes from the start of the stream. To keep a match for longer than the chunk,
/// turn it [into](Into) a [`StreamMatch`].
#[derive(Clone)]
pub struct ChunkMatch<'a> {
    pub(super) start: u64,
    pub(super) bytes: Cow<'a, [u8]>,
    pub(super) pattern: usize,
}

impl ChunkMatch<'_> {
    /// The length in bytes.
    #[inline]
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// The bytes that matched.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl From<ChunkMatch<'_>> for StreamMatch {
    fn from(found: ChunkMatch<'_>) -> StreamMatch {
        StreamMatch {
            start: found.start,
            len: found.len(),
            short: [0; INLINE],
            long: Some(found.bytes.into()),
            pattern: found.pattern,
        }
    }
}

/// What follows from a match's `start`, `pattern` and bytes.
macro_rules! shared {
    ($name:ident $(<$lifetime:lifetime>)?) => {
        impl $name$(<$lifetime>)? {
            /// The offset of the first byte.
            #[inline]
            pub fn start(&self) -> u64 {
                self.start
            }

            /// The offset just past the last byte.
            #[inline]
            pub fn end(&self) -> u64 {
                self.start + self.len() as u64
            }

            /// `start()..end()`.
            #[inline]
            pub fn range(&self) -> Range<u64> {
                self.start()..self.end()
            }

            /// Whether the length is zero.
            #[inline]
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Which pattern of the list matched, counting from 0.
            #[inline]
            pub fn pattern(&self) -> usize {
                self.pattern
            }
        }

        impl PartialEq for $name$(<$lifetime>)? {
            fn eq(&self, other: &Self) -> bool {
                (self.start, self.pattern, self.as_bytes())
                    == (other.start, other.pattern, other.as_bytes())
            }
        }

        impl Eq for $name$(<$lifetime>)? {}

        impl fmt::Debug for $name$(<$lifetime>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name))
                    .field("start", &self.start())
                    .field("end", &self.end())
                    .field("bytes", &quoted(self.as_bytes()))
                    .field("pattern", &self.pattern())
                    .finish()
            }
        }
    };
}

shared!(StreamMatch);
shared!(ChunkMatch<'_>);
