//! Arrow's PyCapsule interface. Arrays cross it without a copy.
//!
//! The Arrow crates read and write streams of record batches only, and a column is a stream of plain
//! arrays. So the few callbacks of a stream are here.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{ArrayRef, make_array, new_empty_array};
use arrow_schema::{DataType, Field};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::{Job, invalid};
use crate::failure::contained;

const SCHEMA: &CStr = c"arrow_schema";
const ARRAY: &CStr = c"arrow_array";
const STREAM: &CStr = c"arrow_array_stream";
const EINVAL: c_int = 22;

/// The result of a job: a chunk for each of the column's.
#[pyclass(module = "kleene._native", frozen)]
pub struct Chunks {
    field: Field,
    arrays: Vec<ArrayRef>,
}

/// Does a job for each chunk of a column, without the GIL.
#[pyfunction]
pub fn apply(job: &Job, column: &Bound<'_, PyAny>, is_stream: bool) -> PyResult<Chunks> {
    let py = column.py();
    let mut arrays = Vec::new();
    let (field, mut source) = match is_stream {
        true => open_stream(column)?,
        false => open_array(column)?,
    };
    let run = |array: ArrayRef| contained(|| job.run(&array));
    // This also refuses a column of the wrong type, before any of it is read.
    let data_type = run(new_empty_array(field.data_type()))?.data_type().clone();
    // A producer may need the GIL on another thread, and takes it itself where it does.
    while let Some(array) = py.detach(|| source.next(field.data_type())?.map(run).transpose())? {
        arrays.push(array);
        py.check_signals()?;
    }
    Ok(Chunks {
        field: Field::new(field.name(), data_type, true),
        arrays,
    })
}

enum Source {
    Array(FFI_ArrowArray),
    Stream(FFI_ArrowArrayStream),
}

fn open_array(column: &Bound<'_, PyAny>) -> PyResult<(Field, Source)> {
    let (schema, array): (Bound<'_, PyCapsule>, Bound<'_, PyCapsule>) =
        column.call_method0("__arrow_c_array__")?.extract()?;
    // SAFETY: the capsules' names promise these types. The array is moved out, as the protocol asks.
    let (schema, array): (&FFI_ArrowSchema, _) = unsafe {
        (
            schema.pointer_checked(Some(SCHEMA))?.cast().as_ref(),
            FFI_ArrowArray::from_raw(array.pointer_checked(Some(ARRAY))?.cast().as_ptr()),
        )
    };
    if array.is_released() || schema.release().is_none() {
        return Err(invalid("the array has already been consumed"));
    }
    Ok((
        Field::try_from(schema).map_err(invalid)?,
        Source::Array(array),
    ))
}

fn open_stream(column: &Bound<'_, PyAny>) -> PyResult<(Field, Source)> {
    let capsule = column
        .call_method0("__arrow_c_stream__")?
        .cast_into::<PyCapsule>()?;
    let pointer = capsule.pointer_checked(Some(STREAM))?;
    // SAFETY: the capsule's name promises this type. It is moved out, as the protocol asks.
    let mut stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast().as_ptr()) };
    let mut schema = FFI_ArrowSchema::empty();
    call(stream.get_schema(), &mut stream, &mut schema)?;
    Ok((
        Field::try_from(&schema).map_err(invalid)?,
        Source::Stream(stream),
    ))
}

type Callback<T> = unsafe extern "C" fn(*mut FFI_ArrowArrayStream, *mut T) -> c_int;

/// `callback` is the stream's own.
fn call<T>(
    callback: Option<Callback<T>>,
    stream: &mut FFI_ArrowArrayStream,
    out: &mut T,
) -> PyResult<()> {
    let (Some(callback), Some(_)) = (callback, stream.release()) else {
        return Err(invalid("the stream has already been consumed"));
    };
    // SAFETY: the stream is live, and a message is a C string until its next call.
    unsafe {
        let code = callback(stream, out);
        if code == 0 {
            return Ok(());
        }
        let message = stream.get_last_error().map(|describe| describe(stream));
        let message = message.filter(|message| !message.is_null());
        let message = message.map_or(c"no message", |message| CStr::from_ptr(message));
        Err(invalid(format_args!(
            "the stream failed with code {code}: {}",
            message.to_string_lossy()
        )))
    }
}

impl Source {
    fn next(&mut self, data_type: &DataType) -> PyResult<Option<ArrayRef>> {
        let mut array = FFI_ArrowArray::empty();
        match self {
            Source::Array(only) => std::mem::swap(only, &mut array),
            Source::Stream(stream) => call(stream.get_next(), stream, &mut array)?,
        }
        if array.is_released() {
            return Ok(None);
        }
        // SAFETY: the producer promises an array of its schema's type.
        let data = unsafe { from_ffi_and_data_type(array, data_type.clone()) };
        Ok(Some(make_array(data.map_err(invalid)?)))
    }
}

#[pymethods]
impl Chunks {
    fn export_schema<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let schema = FFI_ArrowSchema::try_from(&self.field).map_err(invalid)?;
        PyCapsule::new_with_value(py, schema, SCHEMA)
    }

    fn export_array<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let [only] = &self.arrays[..] else {
            return Err(invalid("the column is not a single array"));
        };
        PyCapsule::new_with_value(py, FFI_ArrowArray::new(&only.to_data()), ARRAY)
    }

    fn export_stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let rest: Box<Rest> = Box::new((self.field.clone(), self.arrays.clone().into_iter()));
        // SAFETY: the callbacks below keep the protocol, and own the box.
        let stream = unsafe {
            FFI_ArrowArrayStream::new_unchecked(
                Some(get_schema),
                Some(get_next),
                Some(get_last_error),
                Some(release),
                Box::into_raw(rest).cast(),
            )
        };
        PyCapsule::new_with_value(py, stream, STREAM)
    }

    fn __len__(&self) -> usize {
        self.arrays.iter().map(|array| array.len()).sum()
    }
}

/// The private data of an exported stream.
type Rest = (Field, std::vec::IntoIter<ArrayRef>);

unsafe extern "C" fn get_schema(
    stream: *mut FFI_ArrowArrayStream,
    out: *mut FFI_ArrowSchema,
) -> c_int {
    // SAFETY: the consumer passes a live stream of ours, and room for a schema.
    unsafe {
        let (field, _) = &*(*stream).private_data().cast::<Rest>();
        FFI_ArrowSchema::try_from(field)
            .map(|schema| out.write(schema))
            .map_or(EINVAL, |()| 0)
    }
}

unsafe extern "C" fn get_next(
    stream: *mut FFI_ArrowArrayStream,
    out: *mut FFI_ArrowArray,
) -> c_int {
    // SAFETY: the consumer passes a live stream of ours, and room for an array.
    unsafe {
        let (_, arrays) = &mut *(*stream).private_data().cast::<Rest>();
        let next = arrays
            .next()
            .map(|array| FFI_ArrowArray::new(&array.to_data()));
        out.write(next.unwrap_or_else(FFI_ArrowArray::empty));
    }
    0
}

extern "C" fn get_last_error(_: *mut FFI_ArrowArrayStream) -> *const c_char {
    std::ptr::null()
}

unsafe extern "C" fn release(stream: *mut FFI_ArrowArrayStream) {
    // SAFETY: the consumer releases a stream of ours once, after which it is marked as released.
    unsafe {
        drop(Box::from_raw((*stream).private_data().cast::<Rest>()));
        stream.write(FFI_ArrowArrayStream::empty());
    }
}
