//! Regular expressions in linear time.

mod alphabet;
mod error;
mod nfa;
mod syntax;

pub use error::Error;
