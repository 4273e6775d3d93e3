//! The engine of `kleene.equal` and `kleene.subset`.

use kleene::Syntax;
use kleene::automata::{Error, PatternOptions};
use pyo3::prelude::*;

use crate::failure::{LimitError, contained, error};

/// A shortest string that `left` matches whole and `right` does not, or with `both_ways` the
/// other way round too.
#[pyfunction]
pub fn find_witness(
    py: Python<'_>,
    left: &str,
    right: &str,
    both_ways: bool,
) -> PyResult<Option<String>> {
    let compare = || {
        let options = PatternOptions::new().syntax(Syntax::Python);
        let (left, right) = (options.build(left)?, options.build(right)?);
        match both_ways {
            true => left.equivalent_to(&right),
            false => left.subset_of(&right),
        }
    };
    let refused = |cause: Error| match cause {
        Error::Pattern(_) | Error::Unsupported(_) => error::new_err(cause.to_string()),
        _ => LimitError::new_err(cause.to_string()),
    };
    let verdict = py.detach(|| contained(|| compare().map_err(refused)))?;
    Ok(verdict.witness().map(str::to_owned))
}
