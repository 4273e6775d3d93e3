//! `kleene.Match`.

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString, PyTuple};

use crate::offsets::ABSENT;
use crate::pattern::{Pattern, tuple};
use crate::template::Template;
use crate::text::{Window, slice};
use crate::walk::Spans;

/// Where a group closes in its pattern, from `kleene._source.closings`.
#[derive(FromPyObject)]
pub struct Closing {
    group: usize,
    /// It is the same for the groups inside one outermost repeat.
    repeat: Option<usize>,
}

/// The result of a successful search.
#[pyclass(module = "kleene", frozen, immutable_type, generic, mapping)]
pub struct Match {
    /// The pattern that matched.
    #[pyo3(get)]
    re: Py<Pattern>,
    /// The string that was searched.
    #[pyo3(get)]
    string: Py<PyAny>,
    /// Where the search started.
    #[pyo3(get)]
    pos: usize,
    /// Where the search took the string to end.
    #[pyo3(get)]
    endpos: usize,
    spans: Spans,
}

impl Match {
    #[inline]
    pub fn create<'py>(
        pattern: &Bound<'py, Pattern>,
        string: &Bound<'py, PyAny>,
        window: &Window,
        spans: Spans,
    ) -> PyResult<Bound<'py, Match>> {
        let found = Match {
            re: pattern.clone().unbind(),
            string: string.clone().unbind(),
            pos: window.pos,
            endpos: window.endpos,
            spans,
        };
        Bound::new(pattern.py(), found)
    }

    #[inline]
    fn bounds(&self) -> &[[usize; 2]] {
        self.spans.as_chunks().0
    }

    /// The number of a group that is given by number or by name.
    #[inline]
    fn number(&self, group: &Bound<'_, PyAny>) -> PyResult<usize> {
        let py = group.py();
        let is_number = group.is_exact_instance_of::<PyInt>()
            || !group.is_instance_of::<PyString>() && group.hasattr("__index__")?;
        let number = if is_number {
            group.extract().ok()
        } else {
            let number = self.re.get().numbers.bind(py).get_item(group)?;
            number.map(|number| number.extract()).transpose()?
        };
        (number.filter(|&number| number < self.bounds().len()))
            .ok_or_else(|| PyIndexError::new_err("no such group"))
    }

    #[inline]
    fn text<'py>(
        &self,
        py: Python<'py>,
        number: usize,
        default: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        match self.bounds()[number] {
            [ABSENT, _] => Ok(default.map_or_else(|| py.None().into_bound(py), Bound::clone)),
            [start, end] => slice(self.string.bind(py), start, end),
        }
    }
}

/// A group, or 0 if the argument was left out. `None` is no group.
enum Group<'a, 'py> {
    Whole,
    Given(Borrowed<'a, 'py, PyAny>),
}

impl<'a, 'py> FromPyObject<'a, 'py> for Group<'a, 'py> {
    type Error = PyErr;

    #[inline]
    fn extract(object: Borrowed<'a, 'py, PyAny>) -> PyResult<Self> {
        Ok(Group::Given(object))
    }
}

#[pymethods]
impl Match {
    /// The text of a group, or a tuple for several. It is None for one that took no part.
    #[pyo3(signature = (*groups))]
    fn group<'py>(&self, groups: &Bound<'py, PyTuple>) -> PyResult<Bound<'py, PyAny>> {
        match groups.as_slice() {
            [] => self.text(groups.py(), 0, None),
            [only] => self.__getitem__(only),
            all => Ok(tuple(groups.py(), all.iter().map(|it| self.__getitem__(it)))?.into_any()),
        }
    }

    fn __getitem__<'py>(&self, group: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        self.text(group.py(), self.number(group)?, None)
    }

    /// The texts of all groups from 1 on.
    #[pyo3(signature = (default = None))]
    fn groups<'py>(
        &self,
        py: Python<'py>,
        default: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        tuple(
            py,
            (1..self.bounds().len()).map(|number| self.text(py, number, default)),
        )
    }

    /// The texts of the named groups, by name.
    #[pyo3(signature = (default = None))]
    fn groupdict<'py>(
        &self,
        py: Python<'py>,
        default: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let texts = PyDict::new(py);
        for (number, name) in self.re.get().names.iter().enumerate() {
            if let Some(name) = name {
                texts.set_item(name, self.text(py, number, default)?)?;
            }
        }
        Ok(texts)
    }

    /// Where a group starts and ends, or (-1, -1).
    #[pyo3(signature = (group = Group::Whole, /))]
    fn span(&self, group: Group<'_, '_>) -> PyResult<(isize, isize)> {
        let [start, end] = self.bounds()[match group {
            Group::Whole => 0,
            Group::Given(group) => self.number(&group)?,
        }];
        Ok((start as isize, end as isize))
    }

    /// Where a group starts, or -1.
    #[pyo3(signature = (group = Group::Whole, /))]
    fn start(&self, group: Group<'_, '_>) -> PyResult<isize> {
        Ok(self.span(group)?.0)
    }

    /// Where a group ends, or -1.
    #[pyo3(signature = (group = Group::Whole, /))]
    fn end(&self, group: Group<'_, '_>) -> PyResult<isize> {
        Ok(self.span(group)?.1)
    }

    /// The template with its escapes and groups filled in, as by `sub`.
    fn expand<'py>(&self, template: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let py = template.py();
        let template = Template::parse(self.re.bind(py), template)?;
        template.get().expand(self.string.bind(py), &self.spans)
    }

    /// The spans of all groups.
    #[getter]
    fn regs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let signed = |&[start, end]: &[usize; 2]| (start as isize, end as isize);
        PyTuple::new(py, self.bounds().iter().map(signed))
    }

    /// The number of the group that was closed last, or None.
    #[getter]
    fn lastindex(&self, py: Python<'_>) -> PyResult<Option<usize>> {
        // Groups close in the order of their parentheses, unless a repeat goes back. Then the one
        // that ends furthest on closed last, and an empty one closed after another that ends there.
        let bounds = self.bounds();
        let closings = self.re.get().closings(py)?.iter();
        let mut closings = closings.filter(|it| bounds[it.group][0] != ABSENT);
        let Some(&Closing { mut group, repeat }) = closings.next() else {
            return Ok(None);
        };
        for earlier in closings.take_while(|it| repeat.is_some() && it.repeat == repeat) {
            let ([start, end], [last_start, last_end]) = (bounds[earlier.group], bounds[group]);
            let is_inside = earlier.group > group;
            if end > last_end || !is_inside && start == last_end && last_start < last_end {
                group = earlier.group;
            }
        }
        Ok(Some(group))
    }

    /// The name of the group that was closed last, or None.
    #[getter]
    fn lastgroup(&self, py: Python<'_>) -> PyResult<Option<&Py<PyString>>> {
        let names = &self.re.get().names;
        Ok(self.lastindex(py)?.and_then(|group| names[group].as_ref()))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let ([start, end], text) = (self.bounds()[0], self.text(py, 0, None)?.repr()?);
        let text = text.to_str()?;
        Ok(format!(
            "<kleene.Match object; span=({start}, {end}), match={text:.50}>"
        ))
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }
}
