//! What every engine says of a match.

use crate::syntax::PatternId;

/// A match. Its ends are kept apart: side by side they would be read with one load just after two
/// stores wrote them, and the CPU stalls on that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Found {
    /// Where the attempt began, unless `\K` moved it.
    pub start: usize,
    pub pattern: PatternId,
    pub end: usize,
}
