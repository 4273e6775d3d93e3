//! Kleene under the name of the regex crate. Two lines in a program's manifest move the program and
//! all its dependencies over:
//!
//! ```toml
//! [patch.crates-io]
//! regex = { path = "../kleene/shim/regex" }
//! ```

pub use kleene::*;
