//! The engine of `kleene.columns`.
//!
//! `exchange` crosses Arrow's C interface, `rows` reads a chunk of strings in place, `sieve` finds those
//! that match, `job` does what was asked with them, and `output` builds the strings of the result.

mod exchange;
mod job;
mod output;
mod rows;
mod sieve;

pub use exchange::{Chunks, apply};
pub use job::Job;

use pyo3::PyErr;
use pyo3::exceptions::PyValueError;

fn invalid(cause: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}
