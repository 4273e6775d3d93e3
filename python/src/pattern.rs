//! `kleene.Pattern`.

use std::sync::{Mutex, OnceLock};

use kleene::bytes::BackrefMatcher;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyMappingProxy, PyString, PyTuple};

use crate::failure::gave_up;
use crate::found::{Closing, Match};
use crate::gil::Pace;
use crate::offsets::ABSENT;
use crate::scanner::Scanner;
use crate::source::{Matchers, Source};
use crate::template::{self, Template};
use crate::text::{Text, slice};
use crate::walk::{Route, Spans, Walk, push_groups};

/// A compiled regular expression.
#[pyclass(module = "kleene", frozen, immutable_type, weakref, generic)]
pub struct Pattern {
    /// The text from which the pattern was compiled.
    #[pyo3(get)]
    pattern: Py<PyAny>,
    /// The flags that were given, and those that start the pattern.
    #[pyo3(get)]
    flags: i32,
    /// The number of capturing groups.
    #[pyo3(get)]
    pub groups: usize,
    pub matchers: Matchers<BackrefMatcher>,
    pub numbers: Py<PyDict>,
    /// By group number.
    pub names: Vec<Option<Py<PyString>>>,
    closings: OnceLock<Vec<Closing>>,
    /// The last template, which is mostly the next one too.
    pub template: Mutex<Option<(Py<PyAny>, Py<Template>)>>,
    hash: isize,
    pace: Pace,
}

#[pyfunction]
pub fn build(pattern: Bound<'_, PyAny>, flags: i32, source: Source) -> PyResult<Pattern> {
    let py = pattern.py();
    let matchers = Matchers::<BackrefMatcher>::new(source)?;
    let names: Vec<_> = (matchers.plain.capture_names())
        .map(|name| name.map(|name| PyString::intern(py, name).unbind()))
        .collect();
    let numbers = PyDict::new(py);
    for (number, name) in names.iter().enumerate() {
        if let Some(name) = name {
            numbers.set_item(name, number)?;
        }
    }
    Ok(Pattern {
        hash: (&pattern, flags).into_pyobject(py)?.hash()?,
        pattern: pattern.unbind(),
        flags,
        groups: names.len() - 1,
        matchers,
        numbers: numbers.unbind(),
        names,
        closings: OnceLock::new(),
        template: Mutex::default(),
        pace: Pace::default(),
    })
}

/// Which ends of the window a match must touch.
#[derive(Clone, Copy)]
enum Anchor {
    None,
    Start,
    Both,
}

/// A search of the window, by a `Matcher` or a `BackrefMatcher`.
macro_rules! search {
    ($matcher:expr, $haystack:expr, $start:expr, $anchor:expr) => {{
        let search = $matcher.search($haystack).range($start..);
        match $anchor {
            Anchor::None => search,
            Anchor::Start => search.anchored(),
            Anchor::Both => search.whole(),
        }
    }};
}

impl Pattern {
    fn first<'py>(
        this: &Bound<'py, Self>,
        string: &Bound<'py, PyAny>,
        (pos, endpos): (isize, isize),
        anchor: Anchor,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        let (py, pattern) = (this.py(), this.get());
        let text = Text::new(string)?;
        let matcher = pattern.matchers.for_text(py, &text)?;
        let mut window = text.window(string, pos, endpos);
        if window.pos > window.endpos {
            return Ok(None);
        }
        let (haystack, start) = (&text.bytes()[..window.bytes.end], window.bytes.start);
        let mut spans = Spans::new();
        pattern.pace.run(py, &text, window.bytes.len(), || {
            let Some(linear) = matcher.as_linear() else {
                let captures = search!(matcher, haystack, start, anchor).captures();
                if let Some(captures) = &captures.map_err(gave_up)? {
                    push_groups(captures, |offset| spans.push(offset));
                }
                return Ok(());
            };
            let search = search!(linear, haystack, start, anchor);
            if pattern.groups == 0 {
                if let Some(found) = search.find() {
                    spans.push(found.start());
                    spans.push(found.end());
                }
                return Ok(());
            }
            let mut groups = linear.capture_locations();
            if search.captures_read(&mut groups).is_some() {
                spans.reserve_exact(2 * groups.len());
                for group in 0..groups.len() {
                    let (start, end) = groups.get(group).unwrap_or((ABSENT, ABSENT));
                    spans.push(start);
                    spans.push(end);
                }
            }
            Ok(())
        })?;
        if spans.is_empty() {
            return Ok(None);
        }
        text.convert(&mut window, &mut spans);
        Match::create(this, string, &window, spans).map(Some)
    }

    /// The groups, from the last closing parenthesis to the first.
    pub fn closings(&self, py: Python<'_>) -> PyResult<&[Closing]> {
        if let Some(closings) = self.closings.get() {
            return Ok(closings);
        }
        let module = py.import("kleene._source")?;
        let closings = module
            .call_method1("closings", (&self.pattern, self.flags))?
            .extract()?;
        Ok(self.closings.get_or_init(|| closings))
    }
}

/// What `count` and `maxsplit` allow.
pub fn most(count: isize) -> usize {
    match count {
        0 => usize::MAX,
        _ => count.max(0) as usize,
    }
}

#[pymethods]
impl Pattern {
    /// The first match anywhere in the string, or None.
    #[pyo3(signature = (string, pos = 0, endpos = isize::MAX))]
    fn search<'py>(
        this: &Bound<'py, Self>,
        string: &Bound<'py, PyAny>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        Pattern::first(this, string, (pos, endpos), Anchor::None)
    }

    /// The match that starts at `pos`, or None.
    #[pyo3(name = "match", signature = (string, pos = 0, endpos = isize::MAX))]
    fn match_start<'py>(
        this: &Bound<'py, Self>,
        string: &Bound<'py, PyAny>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        Pattern::first(this, string, (pos, endpos), Anchor::Start)
    }

    /// The match of everything from `pos` to `endpos`, or None.
    #[pyo3(signature = (string, pos = 0, endpos = isize::MAX))]
    fn fullmatch<'py>(
        this: &Bound<'py, Self>,
        string: &Bound<'py, PyAny>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        Pattern::first(this, string, (pos, endpos), Anchor::Both)
    }

    /// The text of each match: of its group if there is one, and a tuple if there are several.
    #[pyo3(signature = (string, pos = 0, endpos = isize::MAX))]
    fn findall<'py>(
        &self,
        string: &Bound<'py, PyAny>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Bound<'py, PyList>> {
        let (py, text) = (string.py(), Text::new(string)?);
        let matcher = self.matchers.for_text(py, &text)?;
        let mut window = text.window(string, pos, endpos);
        let mut walk = Walk::new(matcher, &text, window.bytes.clone(), Route::ALL);
        let part = |&[start, end]: &[usize; 2]| match start {
            ABSENT => slice(string, 0, 0),
            _ => slice(string, start, end),
        };
        let list = PyList::empty(py);
        while let Some(spans) = walk.next(py)? {
            let spans = &mut spans[2 * self.groups.min(1)..];
            text.convert(&mut window, spans);
            match spans.as_chunks().0 {
                [only] => list.append(part(only)?)?,
                groups => list.append(tuple(py, groups.iter().map(part))?)?,
            }
        }
        Ok(list)
    }

    /// An iterator over the matches that do not overlap.
    #[pyo3(signature = (string, pos = 0, endpos = isize::MAX))]
    fn finditer(
        this: &Bound<'_, Self>,
        string: &Bound<'_, PyAny>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Scanner> {
        Scanner::new(this, string, pos, endpos)
    }

    /// An object whose `match` and `search` each go on from the last match.
    #[pyo3(signature = (string, pos = 0, endpos = isize::MAX))]
    fn scanner(
        this: &Bound<'_, Self>,
        string: &Bound<'_, PyAny>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Scanner> {
        Scanner::new(this, string, pos, endpos)
    }

    /// The parts between matches, with the groups of each match between them.
    #[pyo3(signature = (string, maxsplit = 0))]
    fn split<'py>(
        &self,
        string: &Bound<'py, PyAny>,
        maxsplit: isize,
    ) -> PyResult<Bound<'py, PyList>> {
        let (py, text) = (string.py(), Text::new(string)?);
        let matcher = self.matchers.for_text(py, &text)?;
        let mut window = text.window(string, 0, isize::MAX);
        let route = Route {
            most: most(maxsplit),
            ..Route::ALL
        };
        let mut walk = Walk::new(matcher, &text, window.bytes.clone(), route);
        let (list, mut done) = (PyList::empty(py), 0);
        while let Some(spans) = walk.next(py)? {
            text.convert(&mut window, spans);
            list.append(slice(string, done, spans[0])?)?;
            for &[start, end] in spans[2..].as_chunks().0 {
                list.append(
                    (start != ABSENT)
                        .then(|| slice(string, start, end))
                        .transpose()?,
                )?;
            }
            done = spans[1];
        }
        list.append(slice(string, done, text.len)?)?;
        Ok(list)
    }

    /// The string with each match replaced by a template, or by what a function makes of it.
    #[pyo3(signature = (repl, string, count = 0))]
    fn sub<'py>(
        this: &Bound<'py, Self>,
        repl: &Bound<'py, PyAny>,
        string: &Bound<'py, PyAny>,
        count: isize,
    ) -> PyResult<Bound<'py, PyAny>> {
        Ok(template::substitute(this, repl, string, most(count))?.0)
    }

    /// The result of `sub`, and the number of replacements.
    #[pyo3(signature = (repl, string, count = 0))]
    fn subn<'py>(
        this: &Bound<'py, Self>,
        repl: &Bound<'py, PyAny>,
        string: &Bound<'py, PyAny>,
        count: isize,
    ) -> PyResult<(Bound<'py, PyAny>, usize)> {
        template::substitute(this, repl, string, most(count))
    }

    /// The number of each named group.
    #[getter]
    fn groupindex<'py>(&self, py: Python<'py>) -> Bound<'py, PyMappingProxy> {
        PyMappingProxy::new(py, self.numbers.bind(py).as_mapping())
    }

    /// Whether searches take linear time. If not, they run under the work limit.
    #[getter]
    fn linear(&self) -> bool {
        self.matchers.plain.as_linear().is_some()
    }

    fn __repr__<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        this.py()
            .import("kleene._compiler")?
            .call_method1("describe", (this,))
    }

    fn __eq__(&self, other: &Bound<'_, Self>) -> PyResult<bool> {
        let (py, other) = (other.py(), other.get());
        Ok(self.flags == other.flags
            && self.matchers.is_str() == other.matchers.is_str()
            && self.pattern.bind(py).eq(&other.pattern)?)
    }

    fn __hash__(&self) -> isize {
        self.hash
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let compile = py.import("kleene")?.getattr("compile")?;
        (compile, (&self.pattern, self.flags)).into_pyobject(py)
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }
}

pub fn tuple<'py>(
    py: Python<'py>,
    items: impl Iterator<Item = PyResult<Bound<'py, PyAny>>>,
) -> PyResult<Bound<'py, PyTuple>> {
    let mut made = smallvec::SmallVec::<[_; 16]>::new();
    for item in items {
        made.push(item?);
    }
    PyTuple::new(py, made.drain(..))
}
