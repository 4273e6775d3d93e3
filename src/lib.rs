//! Regular expressions in linear time.

mod alphabet;
mod dfa;
mod error;
mod nfa;
mod scan;
mod search;
mod syntax;

pub use error::Error;
