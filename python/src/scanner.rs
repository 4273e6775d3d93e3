//! What `Pattern.finditer` and `Pattern.scanner` return.
//!
//! It keeps the library's iterator between calls, which is what makes a whole iteration linear.
#![allow(unsafe_code)]

use std::sync::Arc;

use kleene::bytes::BackrefMatcher;
use pyo3::prelude::*;

use crate::found::Match;
use crate::pattern::Pattern;
use crate::text::{Text, Window};
use crate::walk::{Route, Spans, Walk};

/// The matches of a pattern in a string, one after another.
#[pyclass(module = "kleene", name = "_Scanner", immutable_type)]
pub struct Scanner {
    // Each of these four borrows from those after it, and so is dropped before them.
    /// The walk, and whether it is anchored.
    walk: Option<(Walk<'static>, bool)>,
    /// None once the matches have ended, so that a buffer is free to grow again.
    text: Option<Arc<Text<'static>>>,
    string: Py<PyAny>,
    /// The pattern whose matches these are.
    #[pyo3(get)]
    pattern: Py<Pattern>,
    window: Window,
    /// The last match, in bytes.
    last: Option<[usize; 2]>,
}

impl Scanner {
    pub fn new(
        pattern: &Bound<'_, Pattern>,
        string: &Bound<'_, PyAny>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Scanner> {
        let text = Text::new(string)?;
        pattern.get().matchers.for_text(string.py(), &text)?;
        Ok(Scanner {
            walk: None,
            window: text.window(string, pos, endpos),
            // SAFETY: the text borrows from the Python object, which `string` keeps alive.
            text: Some(Arc::new(unsafe {
                std::mem::transmute::<Text<'_>, Text<'static>>(text)
            })),
            string: string.clone().unbind(),
            pattern: pattern.clone().unbind(),
            last: None,
        })
    }

    #[inline]
    fn step<'py>(
        &mut self,
        py: Python<'py>,
        is_anchored: bool,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        let Some(text) = &self.text else {
            return Ok(None);
        };
        let walk = match &mut self.walk {
            Some((walk, was_anchored)) if *was_anchored == is_anchored => walk,
            walk => {
                let matcher = self.pattern.get().matchers.for_text(py, text)?;
                // SAFETY: both lie on the heap, where fields that outlive `walk` keep them.
                let (matcher, text): (&BackrefMatcher, &Text<'_>) =
                    unsafe { (&*std::ptr::from_ref(matcher), &*Arc::as_ptr(text)) };
                let start = self.last.map_or(self.window.bytes.start, |[_, end]| end);
                let route = Route {
                    is_anchored,
                    is_lazy: true,
                    ..Route::ALL
                };
                let new = Walk::new(matcher, text, start..self.window.bytes.end, route);
                &mut walk.insert((new, is_anchored)).0
            }
        };
        while let Some(spans) = walk.next(py)? {
            // A new walk finds once more the empty match at which the old one stopped.
            let whole = Some([spans[0], spans[1]]);
            if std::mem::replace(&mut self.last, whole) != whole {
                text.convert(&mut self.window, spans);
                let (pattern, string) = (self.pattern.bind(py), self.string.bind(py));
                return Match::create(pattern, string, &self.window, Spans::from_slice(spans))
                    .map(Some);
            }
        }
        self.walk = None;
        self.text = None;
        Ok(None)
    }
}

#[pymethods]
impl Scanner {
    /// The next match, or None.
    fn search<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        self.step(py, false)
    }

    /// The match that starts where the last one ended, or None.
    #[pyo3(name = "match")]
    fn match_start<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        self.step(py, true)
    }

    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        self.step(py, false)
    }
}
