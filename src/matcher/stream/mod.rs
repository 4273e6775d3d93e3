//! Searching input that arrives in pieces.
//!
//! One resumable search, the [`Window`](window::Window), serves three forms: chunks that are pushed,
//! a reader that is pulled, and a copy from a reader to a writer.

mod error;
mod found;
mod push;
mod read;
mod replace;
mod window;

pub use error::StreamError;
pub use found::{ChunkMatch, StreamMatch};
pub use push::{ChunkMatches, Stream};
pub use read::ReaderMatches;

/// How many bytes a pending match may need by default: far more than a record or a line, and
/// little enough that a stream's memory is no concern.
pub(super) const DEFAULT_LIMIT: usize = 8 << 20;
