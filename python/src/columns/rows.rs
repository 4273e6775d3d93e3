//! A chunk of a column, read in place and handed to the library's batch search.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, StringViewArray};
use arrow_buffer::bit_iterator::BitIndexIterator;
use arrow_buffer::{BooleanBuffer, NullBuffer};
use arrow_schema::DataType;
use kleene::bytes::{BackrefMatcher, Matcher};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::sieve::{BLOCK, Sieve};
use crate::failure::gave_up;

/// Arrow's three layouts of strings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Small,
    Large,
    Views,
}

pub struct Rows<'a> {
    array: &'a dyn Array,
    strings: Strings<'a>,
    pub nulls: Option<NullBuffer>,
}

enum Strings<'a> {
    Small(&'a [i32], &'a [u8]),
    Large(&'a [i64], &'a [u8]),
    Views(&'a StringViewArray),
}

impl<'a> Rows<'a> {
    pub fn new(array: &'a dyn Array) -> PyResult<Rows<'a>> {
        let strings = match array.data_type() {
            DataType::Utf8 => {
                let array = array.as_string::<i32>();
                Strings::Small(array.value_offsets(), array.value_data())
            }
            DataType::LargeUtf8 => {
                let array = array.as_string::<i64>();
                Strings::Large(array.value_offsets(), array.value_data())
            }
            DataType::Utf8View => Strings::Views(array.as_string_view()),
            // A table of one column, which is all that some engines export.
            DataType::Struct(fields) if fields.len() == 1 => {
                let rows = Rows::new(array.as_struct().column(0))?;
                return Ok(Rows {
                    nulls: NullBuffer::union(array.nulls(), rows.nulls.as_ref()),
                    ..rows
                });
            }
            other => {
                return Err(PyTypeError::new_err(format!(
                    "expected a column of string, large_string or string_view, got {other}"
                )));
            }
        };
        Ok(Rows {
            array,
            strings,
            nulls: array.nulls().cloned(),
        })
    }

    pub fn len(&self) -> usize {
        self.array.len()
    }

    pub fn layout(&self) -> Layout {
        match self.strings {
            Strings::Small(..) => Layout::Small,
            Strings::Large(..) => Layout::Large,
            Strings::Views(_) => Layout::Views,
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<&'a [u8]> {
        self.is_valid(row).then(|| match self.strings {
            Strings::Small(ends, data) => &data[ends[row] as usize..ends[row + 1] as usize],
            Strings::Large(ends, data) => &data[ends[row] as usize..ends[row + 1] as usize],
            Strings::Views(array) => array.value(row).as_bytes(),
        })
    }

    #[inline]
    fn is_valid(&self, row: usize) -> bool {
        self.nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row))
    }

    fn blocks(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.len())
            .step_by(BLOCK)
            .map(|start| start..self.len().min(start + BLOCK))
    }

    /// A bit for each row of the block, which is set if it has a match.
    fn sift<'s>(&self, sieve: &'s mut Sieve, matcher: &Matcher, block: Range<usize>) -> &'s [u8] {
        match self.strings {
            Strings::Small(ends, data) => {
                sieve.packed(matcher, &ends[block.start..=block.end], data)
            }
            Strings::Large(ends, data) => {
                sieve.packed(matcher, &ends[block.start..=block.end], data)
            }
            Strings::Views(array) => sieve.views(matcher, array, self.nulls.as_ref(), block),
        }
    }

    /// Which rows have a match. The bit of a null means nothing.
    pub fn matching(&self, matcher: &BackrefMatcher) -> PyResult<BooleanBuffer> {
        let Some(matcher) = matcher.as_linear() else {
            let is_match = |row| {
                self.get(row)
                    .map_or(Ok(false), |text| matcher.is_match(text))
            };
            return (0..self.len())
                .map(|row| is_match(row).map_err(gave_up))
                .collect();
        };
        let (mut sieve, mut bits) = (Sieve::default(), Vec::with_capacity(self.len().div_ceil(8)));
        for block in self.blocks() {
            bits.extend_from_slice(self.sift(&mut sieve, matcher, block));
        }
        Ok(BooleanBuffer::new(bits.into(), 0, self.len()))
    }

    /// Visits in order each row that may have a match. `visit` says whether it had one.
    #[inline]
    pub fn candidates(
        &self,
        matcher: &BackrefMatcher,
        mut visit: impl FnMut(usize, &'a [u8]) -> PyResult<bool>,
    ) -> PyResult<()> {
        let (mut sieve, mut sifts) = (Sieve::default(), true);
        let all = [u8::MAX; BLOCK / 8];
        // A short first block tells soon whether sifting pays.
        let probe = self.len().min(BLOCK / 16);
        let blocks = self.blocks().map(|block| block.start.max(probe)..block.end);
        for block in std::iter::once(0..probe).chain(blocks) {
            let bits = match matcher.as_linear() {
                Some(matcher) if sifts => self.sift(&mut sieve, matcher, block.clone()),
                _ => &all,
            };
            let mut matched = 0;
            for row in BitIndexIterator::new(bits, 0, block.len()).map(|row| block.start + row) {
                if let Some(text) = self.get(row) {
                    matched += usize::from(visit(row, text)?);
                }
            }
            sifts = 2 * matched <= block.len();
        }
        Ok(())
    }
}
