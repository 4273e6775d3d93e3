//! The scanning algorithms, each written once for all instruction sets.

pub(super) mod aho_corasick;
pub(super) mod chain;
pub(crate) mod class;
pub(super) mod overlap;
pub(super) mod packed;
pub(super) mod qgram;
