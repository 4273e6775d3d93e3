//! A chunk of a column, read in place and handed to the library's batch search.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, OffsetSizeTrait, StringViewArray};
use arrow_buffer::bit_iterator::BitIndexIterator;
use arrow_buffer::{BooleanBuffer, NullBuffer};
use arrow_schema::DataType;
use kleene::bytes::{BackrefMatcher, Matcher};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::failure::gave_up;

/// So many rows are sifted at a time, and are then still in the cache for a second look.
const BLOCK: usize = 2048;

/// A view is a length, and then either the string or a prefix, a buffer's number and an offset.
const VIEW: usize = 16;
pub const LONGEST_INLINE: usize = 12;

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

/// Room for sifting a block.
#[derive(Default)]
struct Sieve {
    answers: Vec<bool>,
    bits: Vec<u8>,
    /// The rows of one call of the library, and its answers if those rows do not fill the block.
    ranges: Vec<Range<usize>>,
    some_answers: Vec<bool>,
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
            bits.extend_from_slice(sieve.sift(self, matcher, block));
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
                Some(matcher) if sifts => sieve.sift(self, matcher, block.clone()),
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

impl Sieve {
    /// A bit for each row of the block.
    fn sift(&mut self, rows: &Rows<'_>, matcher: &Matcher, block: Range<usize>) -> &[u8] {
        self.answers.clear();
        self.answers.resize(block.len().next_multiple_of(8), false);
        match rows.strings {
            Strings::Small(ends, data) => {
                self.sift_packed(matcher, &ends[block.start..=block.end], data)
            }
            Strings::Large(ends, data) => {
                self.sift_packed(matcher, &ends[block.start..=block.end], data)
            }
            Strings::Views(array) => self.sift_views(matcher, rows, array, block),
        }
        // The product gathers the low bit of each byte in the top one.
        let pack = |eight: &[bool; 8]| {
            (u64::from_le_bytes(eight.map(u8::from)).wrapping_mul(0x0102_0408_1020_4080) >> 56)
                as u8
        };
        self.bits.clear();
        self.bits
            .extend(self.answers.as_chunks().0.iter().map(pack));
        &self.bits
    }

    fn sift_packed<O: OffsetSizeTrait>(&mut self, matcher: &Matcher, ends: &[O], data: &[u8]) {
        let ranges = &mut self.ranges;
        ranges.clear();
        ranges.extend(
            ends.iter()
                .zip(&ends[1..])
                .map(|(start, end)| start.as_usize()..end.as_usize()),
        );
        matcher.is_match_batch(data, ranges, &mut self.answers[..ranges.len()]);
    }

    /// Searches the strings that lie in the views themselves, and then each run of those that lie
    /// in one buffer.
    #[inline(never)]
    fn sift_views(
        &mut self,
        matcher: &Matcher,
        rows: &Rows<'_>,
        array: &StringViewArray,
        block: Range<usize>,
    ) {
        let bytes = &array.views().inner().as_slice()[VIEW * block.start..VIEW * block.end];
        let views = &array.views()[block.clone()];
        let field =
            |row: u16, field: u32| (views[usize::from(row)] >> (32 * field)) as u32 as usize;
        let (mut inline, mut outer, mut inlines, mut outers) = ([0; BLOCK], [0; BLOCK], 0, 0);
        // Both lists are written and one grows, since the lengths follow no pattern.
        let mut sort = |row: usize| {
            (inline[inlines % BLOCK], outer[outers % BLOCK]) = (row as u16, row as u16);
            let is_outer = usize::from(views[row] as u32 as usize > LONGEST_INLINE);
            (inlines, outers) = (inlines + 1 - is_outer, outers + is_outer);
        };
        match &rows.nulls {
            None => (0..views.len()).for_each(&mut sort),
            Some(nulls) => nulls
                .slice(block.start, block.len())
                .valid_indices()
                .for_each(&mut sort),
        }
        self.sift_some(matcher, bytes, &inline[..inlines], |row| {
            (
                VIEW * usize::from(row) + VIEW - LONGEST_INLINE,
                field(row, 0),
            )
        });
        for run in outer[..outers].chunk_by(|&row, &next| field(row, 2) == field(next, 2)) {
            let buffer = &array.data_buffers()[field(run[0], 2)];
            self.sift_some(matcher, buffer, run, |row| (field(row, 3), field(row, 0)));
        }
    }

    /// `place` gives a row's start and length in the buffer.
    #[inline]
    fn sift_some(
        &mut self,
        matcher: &Matcher,
        buffer: &[u8],
        rows: &[u16],
        place: impl Fn(u16) -> (usize, usize),
    ) {
        self.ranges.clear();
        (self.ranges).extend(
            rows.iter()
                .map(|&row| place(row))
                .map(|(start, len)| start..start + len),
        );
        self.some_answers.resize(rows.len(), false);
        matcher.is_match_batch(buffer, &self.ranges, &mut self.some_answers);
        let (some, all) = (&self.some_answers[..], &mut self.answers[..]);
        if some.iter().fold(false, |any, answer| any | answer) {
            for (&row, &answer) in rows.iter().zip(some) {
                all[usize::from(row)] = answer;
            }
        }
    }
}
