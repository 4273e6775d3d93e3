//! Regular expressions in linear time.

mod error;
mod syntax;

pub use error::Error;
