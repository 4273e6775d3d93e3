//! Questions about a language: how it compares with another, and which words it has.

pub(super) mod count;
pub(super) mod inclusion;
mod witness;
pub(super) mod words;
