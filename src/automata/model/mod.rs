//! The objects: sets of characters, NFAs, DFAs and grammars, how they are built and run, and the
//! limits that they carry.

pub(super) mod builder;
pub(super) mod charset;
pub(super) mod dfa;
pub(super) mod draft;
pub(super) mod error;
pub(super) mod grammar;
pub(super) mod label;
pub(super) mod limits;
pub(super) mod lists;
pub(super) mod minterms;
pub(super) mod nfa;
pub(super) mod printable;
pub(super) mod reach;
pub(super) mod run;
pub(super) mod spelling;
pub(super) mod state;
pub(super) mod table;
