//! From a pattern to an automaton, and back.

pub(super) mod eliminate;
mod expression;
mod graph;
pub(super) mod translate;
