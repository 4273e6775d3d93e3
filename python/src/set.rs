//! The engine of `kleene.PatternSet`.

use kleene::bytes::MatcherSet;
use pyo3::prelude::*;

use crate::gil::Pace;
use crate::source::{Matchers, Source};
use crate::text::Text;

#[pyclass(module = "kleene._native", frozen)]
pub struct Set {
    pub matchers: Matchers<MatcherSet>,
    pace: Pace,
}

#[pymethods]
impl Set {
    #[new]
    fn new(source: Source) -> PyResult<Set> {
        Ok(Set {
            matchers: Matchers::new(source)?,
            pace: Pace::default(),
        })
    }

    fn which(&self, string: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
        let (py, text) = (string.py(), Text::new(string)?);
        let (set, bytes) = (self.matchers.for_text(py, &text)?, text.bytes());
        (self.pace).run(py, &text, bytes.len(), || {
            Ok(set.matches(bytes).iter().collect())
        })
    }

    fn contains(&self, string: &Bound<'_, PyAny>) -> PyResult<bool> {
        let (py, text) = (string.py(), Text::new(string)?);
        let (set, bytes) = (self.matchers.for_text(py, &text)?, text.bytes());
        self.pace
            .run(py, &text, bytes.len(), || Ok(set.is_match(bytes)))
    }
}
