//! Strings with lone surrogates, which UTF-8 cannot hold.
//!
//! Each surrogate is written as a private-use character, from a block that the string does not use.
//! The pattern is compiled once more, to take that block for the surrogates.

use pyo3::exceptions::PyMemoryError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::failure::reserve;

const SURROGATES: std::ops::Range<u32> = 0xD800..0xE000;
const PRIVATE_USE: u32 = 0xF_0000;
const BLOCK_LEN: u32 = SURROGATES.end - SURROGATES.start;

/// One of the blocks of planes 15 and 16.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Block(u32);

impl Block {
    pub const COUNT: usize = 64;

    fn of(point: u32) -> Option<Block> {
        Some(Block(point.checked_sub(PRIVATE_USE)? / BLOCK_LEN))
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn first(self) -> char {
        char::from_u32(PRIVATE_USE + self.0 * BLOCK_LEN).expect("a private-use character")
    }
}

pub struct Recoded {
    pub utf8: String,
    pub block: Block,
    /// The string uses every block. The characters of the first were moved to the second, which
    /// only a pattern that names one of them, or has a back-reference, can tell.
    pub is_crowded: bool,
}

impl Recoded {
    #[cold]
    pub fn new(string: &Bound<'_, PyString>) -> PyResult<Recoded> {
        let points = code_points(string)?;
        let points = || points.iter().copied();
        let used = (points().filter_map(Block::of)).fold(0u64, |used, block| used | 1 << block.0);
        let block = Block(used.trailing_ones() % Block::COUNT as u32);
        let stand_in = |point: u32| match point {
            _ if SURROGATES.contains(&point) => u32::from(block.first()) + point - SURROGATES.start,
            _ if Block::of(point) == Some(block) => point + BLOCK_LEN,
            _ => point,
        };
        let characters = || points().map(stand_in).filter_map(char::from_u32);
        let mut utf8 = String::new();
        (utf8.try_reserve_exact(characters().map(char::len_utf8).sum()))
            .map_err(|_| PyMemoryError::new_err(()))?;
        utf8.extend(characters());
        Ok(Recoded {
            utf8,
            block,
            is_crowded: used == u64::MAX,
        })
    }
}

/// A codec would call its error handler for each surrogate.
#[allow(unsafe_code)]
fn code_points(string: &Bound<'_, PyString>) -> PyResult<Vec<u32>> {
    // SAFETY: it is a `str`, for which the call cannot fail.
    let len = unsafe { ffi::PyUnicode_GetLength(string.as_ptr()) };
    let mut points = Vec::new();
    reserve(&mut points, len as usize)?;
    points.resize(len as usize, 0);
    // SAFETY: it writes no more than `len` code points, and no terminator.
    let written = unsafe { ffi::PyUnicode_AsUCS4(string.as_ptr(), points.as_mut_ptr(), len, 0) };
    match written.is_null() {
        true => Err(PyErr::fetch(string.py())),
        false => Ok(points),
    }
}

/// Whether a pattern may name a character of the first two blocks, plainly or by an escape.
pub fn may_tell_crowding(source: &[u8]) -> bool {
    let is_escape = |window: &[u8]| window.eq_ignore_ascii_case(br"\U000F0");
    source.windows(7).any(is_escape) || source.windows(2).any(|pair| pair == b"\xF3\xB0")
}
