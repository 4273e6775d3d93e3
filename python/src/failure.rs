//! The exceptions that the library's errors, and its panics, become.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

pyo3::import_exception!(kleene._errors, error);
pyo3::import_exception!(kleene._errors, LimitError);

#[cold]
pub fn refused(cause: kleene::Error) -> PyErr {
    match cause {
        kleene::Error::CompiledTooBig(limit) => LimitError::new_err(format!(
            "the compiled pattern would take over {limit} bytes; use smaller repeat counts"
        )),
        _ => error::new_err(cause.to_string()),
    }
}

#[cold]
pub fn gave_up(_: kleene::WorkLimitExceeded) -> PyErr {
    LimitError::new_err(
        "the search with back-references exceeds its work limit; make the pattern less ambiguous",
    )
}

/// Turns a panic into a `RuntimeError`. PyO3's own exception would pass `except Exception`.
#[inline]
pub fn contained<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let message = (payload.downcast_ref::<String>().map(String::as_str))
            .or_else(|| payload.downcast_ref::<&str>().copied())
            .unwrap_or("no message");
        Err(PyRuntimeError::new_err(format!(
            "a bug in kleene stopped this call: {message}"
        )))
    })
}

/// Makes room for `more` items. A result too large for memory is an exception, not an abort.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> PyResult<()> {
    (items.try_reserve(more)).map_err(|_| pyo3::exceptions::PyMemoryError::new_err(()))
}
