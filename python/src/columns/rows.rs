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
pub const VIEW: usize = 16;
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
struct Sieve {
    answers: Vec<bool>,
    bits: Vec<u8>,
    /// Of views, those that hold their strings and those that point into one buffer.
    lists: [List; 2],
}

#[derive(Default)]
struct List {
    ranges: Vec<Range<usize>>,
    rows: Vec<u16>,
    answers: Vec<bool>,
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
        let (mut sieve, mut bits) = (Sieve::new(self), Vec::with_capacity(self.len().div_ceil(8)));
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
        let (mut sieve, mut sifts) = (Sieve::new(self), true);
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
    fn new(rows: &Rows<'_>) -> Sieve {
        let len = BLOCK.min(rows.len());
        let list = |_| match rows.layout() {
            Layout::Views => List {
                ranges: vec![0..0; len],
                rows: vec![0; len],
                answers: vec![false; len],
            },
            _ => List::default(),
        };
        Sieve {
            answers: Vec::new(),
            bits: Vec::new(),
            lists: std::array::from_fn(list),
        }
    }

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
        let ranges = &mut self.lists[0].ranges;
        ranges.clear();
        ranges.extend(
            ends.iter()
                .zip(&ends[1..])
                .map(|(start, end)| start.as_usize()..end.as_usize()),
        );
        matcher.is_match_batch(data, ranges, &mut self.answers[..ranges.len()]);
    }

    fn sift_views(
        &mut self,
        matcher: &Matcher,
        rows: &Rows<'_>,
        array: &StringViewArray,
        block: Range<usize>,
    ) {
        let views = array.views().inner().as_slice();
        let views = &views[VIEW * block.start..VIEW * block.end];
        let buffer = |number: u32| {
            array
                .data_buffers()
                .get(number as usize)
                .map_or(&[][..], |it| it)
        };
        let [inline, outer] = &mut self.lists;
        let (mut inlines, mut outers, mut current) = (0, 0, 0);
        for (row, view) in views.as_chunks::<VIEW>().0.iter().enumerate() {
            if !rows.is_valid(block.start + row) {
                continue;
            }
            let [len, _, number, offset] =
                std::array::from_fn(|i| u32::from_le_bytes(view.as_chunks().0[i]));
            let (len, offset) = (len as usize, offset as usize);
            let is_outer = len > LONGEST_INLINE;
            if std::hint::select_unpredictable(is_outer, number, current) != current {
                outer.search(matcher, buffer(current), outers, &mut self.answers);
                (outers, current) = (0, number);
            }
            // Both lists are written and one grows, since the lengths follow no pattern.
            let start = VIEW * row + VIEW - LONGEST_INLINE;
            (inline.ranges[inlines], inline.rows[inlines]) = (start..start + len, row as u16);
            (outer.ranges[outers], outer.rows[outers]) = (offset..offset + len, row as u16);
            inlines += usize::from(!is_outer);
            outers += usize::from(is_outer);
        }
        outer.search(matcher, buffer(current), outers, &mut self.answers);
        inline.search(matcher, views, inlines, &mut self.answers);
    }
}

impl List {
    /// Answers for the first `count` rows.
    fn search(&mut self, matcher: &Matcher, buffer: &[u8], count: usize, answers: &mut [bool]) {
        let own = &mut self.answers[..count];
        matcher.is_match_batch(buffer, &self.ranges[..count], own);
        if own.iter().fold(false, |any, answer| any | answer) {
            for (&row, &answer) in self.rows.iter().zip(&*own) {
                answers[usize::from(row)] = answer;
            }
        }
    }
}
