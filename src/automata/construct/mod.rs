//! The constructions that make one automaton, or a grammar, out of others.

mod epsilon;
mod grammar;
mod hopcroft;
pub(super) mod product;
pub(super) mod subset;
