//! Regular expressions in linear time.

mod alphabet;
pub mod automata;
mod dfa;
mod error;
mod matcher;
mod nfa;
mod scan;
mod search;
mod syntax;

pub use error::Error;
pub use matcher::string::*;
pub use matcher::{bytes, escape};
pub use search::Partial;
