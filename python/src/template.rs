//! Replacement templates, and `sub`.

use std::sync::PoisonError;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyList, PyString};

use crate::failure::reserve;
use crate::found::Match;
use crate::offsets::ABSENT;
use crate::pattern::Pattern;
use crate::text::{Text, slice};
use crate::walk::{Route, Spans, Walk};

#[derive(FromPyObject)]
enum Piece {
    Group(usize),
    Literal(Py<PyAny>),
}

/// A piece that is ready to be copied.
pub enum RawPiece {
    Group(usize),
    Literal(Box<[u8]>),
}

/// A template that `kleene._template` has parsed.
#[pyclass(module = "kleene._native", frozen)]
pub struct Template {
    pieces: Vec<Piece>,
    /// None if a literal has a surrogate.
    pub raw: Option<Vec<RawPiece>>,
    is_str: bool,
    pub has_groups: bool,
}

#[pymethods]
impl Template {
    #[new]
    fn new(py: Python<'_>, pieces: Vec<Piece>, is_str: bool) -> Template {
        let raw = |piece: &Piece| match piece {
            Piece::Group(group) => Some(RawPiece::Group(*group)),
            Piece::Literal(literal) => {
                let text = Text::new(literal.bind(py)).ok()?;
                (text.recoded().is_none()).then(|| RawPiece::Literal(text.bytes().into()))
            }
        };
        Template {
            raw: pieces.iter().map(raw).collect(),
            has_groups: pieces
                .iter()
                .any(|piece| matches!(piece, Piece::Group(1..))),
            pieces,
            is_str,
        }
    }
}

impl Template {
    pub fn parse<'py>(
        pattern: &Bound<'py, Pattern>,
        template: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, Template>> {
        static PARSE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let py = pattern.py();
        let last = || (pattern.get().template.lock()).unwrap_or_else(PoisonError::into_inner);
        if let Some((_, parsed)) = last().as_ref().filter(|(text, _)| text.is(template)) {
            return Ok(parsed.bind(py).clone());
        }
        // Both caches need a plain key that cannot change. For a plain `str` it is the same object.
        let text = match template.is_exact_instance_of::<PyBytes>() {
            true => template.clone(),
            false => slice(template, 0, isize::MAX as usize)?,
        };
        let parse = PARSE.import(py, "kleene._template", "parse")?;
        let parsed = parse.call1((pattern, &text))?.cast_into::<Template>()?;
        *last() = Some((text.unbind(), parsed.clone().unbind()));
        Ok(parsed)
    }

    /// `spans` are in Python's offsets.
    pub fn expand<'py>(
        &self,
        string: &Bound<'py, PyAny>,
        spans: &[usize],
    ) -> PyResult<Bound<'py, PyAny>> {
        let parts = PyList::empty(string.py());
        self.append(&parts, string, spans)?;
        join(string, &parts)
    }

    fn append(
        &self,
        parts: &Bound<'_, PyList>,
        string: &Bound<'_, PyAny>,
        spans: &[usize],
    ) -> PyResult<()> {
        self.pieces.iter().try_for_each(|piece| match *piece {
            Piece::Literal(ref literal) => parts.append(literal),
            Piece::Group(group) if spans[2 * group] == ABSENT => Ok(()),
            Piece::Group(group) => {
                parts.append(slice(string, spans[2 * group], spans[2 * group + 1])?)
            }
        })
    }
}

fn join<'py>(like: &Bound<'py, PyAny>, parts: &Bound<'py, PyList>) -> PyResult<Bound<'py, PyAny>> {
    slice(like, 0, 0)?.call_method1(intern!(like.py(), "join"), (parts,))
}

/// The string with at most `most` matches replaced, and their number.
pub fn substitute<'py>(
    pattern: &Bound<'py, Pattern>,
    repl: &Bound<'py, PyAny>,
    string: &Bound<'py, PyAny>,
    most: usize,
) -> PyResult<(Bound<'py, PyAny>, usize)> {
    let py = pattern.py();
    let template = (!repl.is_callable())
        .then(|| Template::parse(pattern, repl))
        .transpose()?;
    let template = template.as_ref().map(Bound::get);
    let text = Text::new(string)?;
    let matcher = pattern.get().matchers.for_text(py, &text)?;
    let mut window = text.window(string, 0, isize::MAX);
    let route = Route {
        with_groups: template.is_none_or(|template| template.has_groups),
        is_lazy: template.is_none() && text.is_writable(),
        most,
        ..Route::ALL
    };
    let mut walk = Walk::new(matcher, &text, window.bytes.clone(), route);
    if let Some(Template {
        raw: Some(pieces),
        is_str,
        ..
    }) = template
        && *is_str == text.is_str()
        && text.recoded().is_none()
    {
        return splice(&mut walk, pieces, string, &text);
    }
    let (parts, mut done, mut count) = (PyList::empty(py), 0, 0);
    while let Some(spans) = walk.next(py)? {
        text.convert(&mut window, spans);
        if done < spans[0] {
            parts.append(slice(string, done, spans[0])?)?;
        }
        if let Some(template) = template {
            template.append(&parts, string, spans)?;
        } else {
            let found = Match::create(pattern, string, &window, Spans::from_slice(spans))?;
            let replacement = repl.call1((found,))?;
            if !replacement.is_none() {
                parts.append(replacement)?;
            }
        }
        (done, count) = (spans[1], count + 1);
    }
    if done < text.len {
        parts.append(slice(string, done, text.len)?)?;
    }
    Ok((join(string, &parts)?, count))
}

/// Substitutes in bytes, with no Python object for each part.
fn splice<'py>(
    walk: &mut Walk<'_>,
    pieces: &[RawPiece],
    string: &Bound<'py, PyAny>,
    text: &Text<'_>,
) -> PyResult<(Bound<'py, PyAny>, usize)> {
    let (py, bytes) = (string.py(), text.bytes());
    let (mut result, mut done, mut count) = (Vec::new(), 0, 0);
    while let Some(spans) = walk.next(py)? {
        if count == 0 {
            append(&mut result, &[], bytes.len())?;
        }
        append(&mut result, &bytes[done..spans[0]], 0)?;
        for piece in pieces {
            let part = match *piece {
                RawPiece::Literal(ref literal) => literal,
                RawPiece::Group(group) if spans[2 * group] == ABSENT => continue,
                RawPiece::Group(group) => &bytes[spans[2 * group]..spans[2 * group + 1]],
            };
            append(&mut result, part, 0)?;
        }
        (done, count) = (spans[1], count + 1);
    }
    if count == 0 {
        return Ok((slice(string, 0, text.len)?, 0));
    }
    append(&mut result, &bytes[done..], 0)?;
    let result = match text.is_str() {
        true => PyString::from_bytes(py, &result)?.into_any(),
        false => PyBytes::new(py, &result).into_any(),
    };
    Ok((result, count))
}

/// Leaves room for `spare` more bytes.
#[inline]
pub fn append(buffer: &mut Vec<u8>, part: &[u8], spare: usize) -> PyResult<()> {
    reserve(buffer, part.len() + spare)?;
    buffer.extend_from_slice(part);
    Ok(())
}
