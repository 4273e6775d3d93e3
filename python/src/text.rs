//! A `str` or a bytes-like object, as the bytes that the library searches.
//!
//! Nothing is converted twice. CPython keeps a string's UTF-8, which for ASCII is the string itself.
//! What else a long string needs is kept here for the last few, since a lexer comes back to the
//! same one with a new `pos` at every token.
#![allow(unsafe_code)]

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::offsets::{self, Cursor, Milestones};
use crate::recode::Recoded;

/// Up to this many characters, counting afresh is about as quick as a look-up.
const SHORT: usize = 128;
/// Enough for a lexer that hands parts of its text to others.
const REMEMBERED: usize = 4;

/// What is known of a string that is not ASCII.
struct Notes {
    /// Held so that no other string can take its address.
    string: Py<PyAny>,
    recoded: Option<Recoded>,
    milestones: OnceLock<Milestones>,
}

static RECENT: Mutex<Vec<Arc<Notes>>> = Mutex::new(Vec::new());
/// Spares other strings the lock.
static ANY_RECODED: AtomicBool = AtomicBool::new(false);

fn recent() -> MutexGuard<'static, Vec<Arc<Notes>>> {
    RECENT.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Notes {
    fn new(string: &Bound<'_, PyAny>, recoded: Option<Recoded>) -> Arc<Notes> {
        Arc::new(Notes {
            string: string.clone().unbind(),
            recoded,
            milestones: OnceLock::new(),
        })
    }

    fn recall(string: &Bound<'_, PyAny>) -> Option<Arc<Notes>> {
        (recent().iter().rfind(|notes| notes.string.is(string))).cloned()
    }

    /// Takes the place of the oldest, and of those whose strings nobody else holds.
    fn remember(self: Arc<Notes>) -> Arc<Notes> {
        // SAFETY: the pointer is to an object that the notes keep alive.
        let is_orphan =
            |notes: &mut Arc<Notes>| unsafe { ffi::Py_REFCNT(notes.string.as_ptr()) } == 1;
        let mut list = recent();
        let mut dropped: Vec<_> = list.extract_if(.., is_orphan).collect();
        if list.len() == REMEMBERED {
            dropped.push(list.remove(0));
        }
        list.push(self.clone());
        ANY_RECODED.store(list.iter().any(|notes| notes.recoded.is_some()), Relaxed);
        // Freeing a string may run a finaliser that searches.
        drop(list);
        self
    }
}

/// Lets go of the strings that were searched last.
#[pyfunction]
pub fn forget_texts() {
    let dropped = std::mem::take(&mut *recent());
    drop(dropped);
}

enum Storage {
    Str,
    Recoded(Arc<Notes>),
    Bytes,
    Buffer(PyUntypedBuffer),
}

pub struct Text<'a> {
    /// They may lie in `storage`, so they are lent for no longer than `self`.
    bytes: &'a [u8],
    /// As Python counts.
    pub len: usize,
    storage: Storage,
}

/// The part of a text between `pos` and `endpos`.
#[derive(Clone)]
pub struct Window {
    pub pos: usize,
    pub endpos: usize,
    pub bytes: Range<usize>,
    cursor: Cursor,
}

impl<'a> Text<'a> {
    #[inline(always)] // Returning it through memory is 4% of a trivial match.
    pub fn new(object: &'a Bound<'_, PyAny>) -> PyResult<Text<'a>> {
        if let Ok(string) = object.cast::<PyString>() {
            return Text::of_str(string);
        }
        match object.cast::<PyBytes>() {
            Ok(bytes) => Ok(Text::of_bytes(bytes.as_bytes(), Storage::Bytes)),
            Err(_) => Text::of_buffer(object),
        }
    }

    #[inline]
    fn of_bytes(bytes: &'a [u8], storage: Storage) -> Text<'a> {
        let len = bytes.len();
        Text {
            bytes,
            len,
            storage,
        }
    }

    #[inline]
    fn of_str(string: &'a Bound<'_, PyString>) -> PyResult<Text<'a>> {
        // SAFETY: it is a `str`, for which the call cannot fail.
        let len = unsafe { ffi::PyUnicode_GetLength(string.as_ptr()) } as usize;
        if len > SHORT
            && ANY_RECODED.load(Relaxed)
            && let Some(text) = Notes::recall(string).and_then(|it| Text::of_recoded(it, len))
        {
            return Ok(text);
        }
        if let Ok(utf8) = string.to_str() {
            return Ok(Text {
                bytes: utf8.as_bytes(),
                len,
                storage: Storage::Str,
            });
        }
        Text::recode(string, len)
    }

    #[cold]
    fn recode(string: &'a Bound<'_, PyString>, len: usize) -> PyResult<Text<'a>> {
        let notes = Notes::new(string, Some(Recoded::new(string)?));
        let notes = if len > SHORT { notes.remember() } else { notes };
        Ok(Text::of_recoded(notes, len).expect("it has just been recoded"))
    }

    fn of_recoded(notes: Arc<Notes>, len: usize) -> Option<Text<'a>> {
        // SAFETY: the bytes never change or move, and `storage` keeps them.
        let bytes = unsafe { &*std::ptr::from_ref(notes.recoded.as_ref()?.utf8.as_bytes()) };
        Some(Text {
            bytes,
            len,
            storage: Storage::Recoded(notes),
        })
    }

    #[inline(never)]
    fn of_buffer(object: &'a Bound<'_, PyAny>) -> PyResult<Text<'a>> {
        let buffer = PyUntypedBuffer::get(object).ok();
        let Some(buffer) = buffer.filter(PyUntypedBuffer::is_c_contiguous) else {
            return Err(PyTypeError::new_err(format!(
                "expected string or bytes-like object, got '{}'",
                object.get_type().name()?
            )));
        };
        let bytes = match buffer.len_bytes() {
            0 => &[][..],
            // SAFETY: the buffer is contiguous, and stays in place until `storage` releases it.
            // A writable one is searched only under the GIL, so no Python code writes meanwhile.
            len => unsafe { std::slice::from_raw_parts(buffer.buf_ptr().cast(), len) },
        };
        Ok(Text::of_bytes(bytes, Storage::Buffer(buffer)))
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        self.bytes
    }

    #[inline]
    pub fn is_str(&self) -> bool {
        matches!(self.storage, Storage::Str | Storage::Recoded(_))
    }

    #[inline]
    pub fn is_writable(&self) -> bool {
        matches!(&self.storage, Storage::Buffer(buffer) if !buffer.readonly())
    }

    #[inline]
    pub fn recoded(&self) -> Option<&Recoded> {
        match &self.storage {
            Storage::Recoded(notes) => notes.recoded.as_ref(),
            _ => None,
        }
    }

    /// `object` is the one that this text was made from.
    #[inline]
    pub fn window(&self, object: &Bound<'_, PyAny>, pos: isize, endpos: isize) -> Window {
        let clamp = |offset: isize| (offset.max(0) as usize).min(self.len);
        let (pos, endpos) = (clamp(pos), clamp(endpos));
        let bytes = match self.len == self.bytes.len() {
            true => pos..endpos,
            false => self.byte_of(object, pos)..self.byte_of(object, endpos),
        };
        let cursor = Cursor {
            byte: bytes.start,
            character: pos,
        };
        Window {
            pos,
            endpos,
            bytes,
            cursor,
        }
    }

    fn byte_of(&self, object: &Bound<'_, PyAny>, character: usize) -> usize {
        if character == self.len {
            return self.bytes.len();
        } else if character <= SHORT {
            return offsets::advance(self.bytes, 0, character);
        }
        let look_up = |notes: &Notes| {
            let milestones = notes.milestones.get_or_init(|| Milestones::new(self.bytes));
            milestones.byte_of(self.bytes, character)
        };
        if let Storage::Recoded(notes) = &self.storage {
            return look_up(notes);
        }
        let known = (recent().iter().rfind(|it| it.string.is(object))).map(|it| look_up(it));
        known.unwrap_or_else(|| look_up(&Notes::new(object, None).remember()))
    }

    /// Replaces the library's offsets by Python's.
    #[inline]
    pub fn convert(&self, window: &mut Window, offsets: &mut [usize]) {
        if self.len != self.bytes.len() {
            window.cursor.convert(self.bytes, offsets);
        }
    }
}

/// `object[start:end]` as a plain `str` or `bytes`. A buffer may have shrunk since it was searched.
#[inline]
pub fn slice<'py>(
    object: &Bound<'py, PyAny>,
    start: usize,
    end: usize,
) -> PyResult<Bound<'py, PyAny>> {
    let py = object.py();
    if object.is_instance_of::<PyString>() {
        // SAFETY: it is a `str`. The call clamps the offsets, and gives a new reference or an error.
        return unsafe {
            let part = ffi::PyUnicode_Substring(object.as_ptr(), start as isize, end as isize);
            Bound::from_owned_ptr_or_err(py, part)
        };
    }
    let text = Text::new(object)?;
    let end = end.min(text.len);
    Ok(PyBytes::new(py, &text.bytes()[start.min(end)..end]).into_any())
}
