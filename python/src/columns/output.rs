//! Builds columns of strings, and of lists, in the layout of the column that was searched.
//!
//! Rows are set in order and those left out are null, so a rare match costs next to nothing.
#![allow(unsafe_code)]

use std::sync::Arc;

use arrow_array::{
    ArrayRef, GenericListArray, GenericStringArray, OffsetSizeTrait, StringViewArray,
};
use arrow_buffer::{BooleanBuffer, Buffer, NullBuffer, OffsetBuffer};
use arrow_schema::Field;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;

use super::invalid;
use super::rows::Layout;
use super::sieve::LONGEST_INLINE;
use crate::failure::reserve;
use crate::template::append;

/// A bit for each row that has been set.
#[derive(Default)]
pub struct Validity(Vec<u8>);

impl Validity {
    #[inline]
    pub fn set(&mut self, row: usize) {
        if self.0.len() <= row / 8 {
            self.0.resize(2 * (row / 8 + 1), 0);
        }
        self.0[row / 8] |= 1 << (row % 8);
    }

    pub fn finish(mut self, len: usize) -> Option<NullBuffer> {
        self.0.resize(len.div_ceil(8), 0);
        let nulls = NullBuffer::new(BooleanBuffer::new(self.0.into(), 0, len));
        (nulls.null_count() > 0).then_some(nulls)
    }
}

pub struct Strings {
    places: Places,
    data: Vec<u8>,
    validity: Validity,
}

enum Places {
    /// Where each row starts.
    Small(Vec<i32>),
    Large(Vec<i64>),
    /// With the buffers before the one that is being filled.
    Views(Vec<u128>, Vec<Buffer>),
}

fn offset<O: OffsetSizeTrait>(at: usize) -> PyResult<O> {
    O::from_usize(at).ok_or_else(|| {
        PyOverflowError::new_err(
            "the result is too large for 32-bit offsets; cast the column to large_string",
        )
    })
}

/// If there is no room, that shows when the items come.
fn room_for<T>(count: usize) -> Vec<T> {
    let mut items = Vec::new();
    let _ = items.try_reserve_exact(count);
    items
}

/// Adds copies of `item` until there are `len` items.
#[inline]
fn extend<T: Clone>(items: &mut Vec<T>, len: usize, item: T) -> PyResult<()> {
    reserve(items, len.saturating_sub(items.len()))?;
    items.resize(len, item);
    Ok(())
}

impl Strings {
    /// About `rows` rows are to come.
    pub fn new(layout: Layout, rows: usize) -> Strings {
        let places = match layout {
            Layout::Small => Places::Small(room_for(rows + 1)),
            Layout::Large => Places::Large(room_for(rows + 1)),
            Layout::Views => Places::Views(room_for(rows), Vec::new()),
        };
        Strings {
            places,
            data: Vec::new(),
            validity: Validity::default(),
        }
    }

    /// `row` comes after all that have been set. `text` is UTF-8 if the searched column was.
    #[inline]
    pub fn set(&mut self, row: usize, text: &[u8]) -> PyResult<()> {
        self.validity.set(row);
        match &mut self.places {
            Places::Small(starts) => extend(starts, row + 1, offset(self.data.len())?)?,
            Places::Large(starts) => extend(starts, row + 1, offset(self.data.len())?)?,
            Places::Views(views, full) => {
                extend(views, row + 1, 0)?;
                let len = offset::<i32>(text.len())? as u128;
                if text.len() <= LONGEST_INLINE {
                    views[row] = len | inline(text) << 32;
                    return Ok(());
                }
                if self.data.len() + text.len() > i32::MAX as usize {
                    full.push(std::mem::take(&mut self.data).into());
                }
                let (number, start) = (full.len() as u128, self.data.len() as u128);
                views[row] = len | inline(&text[..4]) << 32 | number << 64 | start << 96;
            }
        }
        append(&mut self.data, text, 0)
    }

    pub fn finish(mut self, len: usize) -> PyResult<ArrayRef> {
        let nulls = self.validity.finish(len);
        self.data.shrink_to_fit();
        match self.places {
            Places::Small(starts) => packed(starts, len, self.data, nulls),
            Places::Large(starts) => packed(starts, len, self.data, nulls),
            Places::Views(mut views, mut buffers) => {
                extend(&mut views, len, 0)?;
                buffers.push(self.data.into());
                // SAFETY: `set` made each view from whole characters, and the others are empty.
                Ok(Arc::new(unsafe {
                    StringViewArray::new_unchecked(views.into(), buffers.into(), nulls)
                }))
            }
        }
    }
}

/// Up to twelve bytes as a number, by reads that overlap.
#[inline]
fn inline(text: &[u8]) -> u128 {
    let four = |at: usize| {
        u128::from(u32::from_le_bytes(
            text[at..at + 4].try_into().expect("four bytes"),
        )) << (8 * at)
    };
    let one = |at: usize| u128::from(text[at]) << (8 * at);
    match text.len() {
        0 => 0,
        len @ 1..4 => one(0) | one(len / 2) | one(len - 1),
        len => four(0) | four((len - 4).min(4)) | four(len - 4),
    }
}

fn packed<O: OffsetSizeTrait>(
    mut starts: Vec<O>,
    len: usize,
    data: Vec<u8>,
    nulls: Option<NullBuffer>,
) -> PyResult<ArrayRef> {
    extend(&mut starts, len + 1, offset(data.len())?)?;
    // SAFETY: the offsets ascend to the end of the data, and `set` put whole characters between them.
    Ok(Arc::new(unsafe {
        GenericStringArray::<O>::new_unchecked(
            OffsetBuffer::new_unchecked(starts.into()),
            data.into(),
            nulls,
        )
    }))
}

/// Where each row's items start. Rows that are left out have none.
#[derive(Default)]
pub struct Lists {
    starts: Vec<usize>,
    /// How many items there are.
    pub items: usize,
}

impl Lists {
    /// Adds an item to `row`, which is the last so far, and returns the item's number.
    #[inline]
    pub fn push(&mut self, row: usize) -> usize {
        self.starts.resize(row + 1, self.items);
        self.items += 1;
        self.items - 1
    }

    pub fn finish(
        mut self,
        layout: Layout,
        len: usize,
        items: ArrayRef,
        nulls: Option<NullBuffer>,
    ) -> PyResult<ArrayRef> {
        self.starts.resize(len + 1, self.items);
        match layout {
            Layout::Large => self.array::<i64>(items, nulls),
            _ => self.array::<i32>(items, nulls),
        }
    }

    fn array<O: OffsetSizeTrait>(
        self,
        items: ArrayRef,
        nulls: Option<NullBuffer>,
    ) -> PyResult<ArrayRef> {
        offset::<O>(self.items)?;
        let offsets = OffsetBuffer::new(self.starts.into_iter().map(O::usize_as).collect());
        let field = Arc::new(Field::new_list_field(items.data_type().clone(), true));
        Ok(Arc::new(
            GenericListArray::<O>::try_new(field, offsets, items, nulls).map_err(invalid)?,
        ))
    }
}
