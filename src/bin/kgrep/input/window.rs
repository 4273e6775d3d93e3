//! Reads the block of any one window of a regular file, so that threads can share the file.
//!
//! A line belongs to the window in which it ends. Only that window reads back to the line's
//! start, so a very long line is held in memory once.

use std::fs::File;
use std::io;

use super::block::{self, Block, End, Framing, WINDOW};
use super::source::fill_at;

/// How much of the text before a window is read with it, in the hope of finding there the start
/// of its first line. More costs copying; less costs a second read more often.
const LEAD: usize = 512;

/// A regular file whose text is searched as it is.
#[derive(Clone, Copy)]
pub struct Windows<'f> {
    pub file: &'f File,
    /// The place in the file that offsets count from.
    pub base: u64,
    /// The offset of the first line, which follows the byte-order mark.
    pub first_line: u64,
    pub framing: Framing,
}

impl Windows<'_> {
    /// The lines that end in the window at `offset`, which is past the first.
    pub fn read<'b>(&self, offset: u64, buffer: &'b mut Vec<u8>) -> io::Result<Block<'b>> {
        let window = block::place_window(buffer, LEAD)?;
        let lead = window - LEAD;
        let wanted = &mut buffer[lead..window + self.framing.window];
        let filled = fill_at(self.file, wanted, self.base + offset - LEAD as u64)?;
        let Some(length) = filled.checked_sub(LEAD) else {
            return Ok(empty(offset, None, End::Terminated));
        };
        self.framing.replace_nuls(&mut buffer[lead..window]);
        let fresh = &mut buffer[window..window + length];
        let is_last = length < self.framing.window;
        let (nul, lines) = self.framing.take_in(fresh, is_last);
        let nul = nul.map(|at| offset + at as u64);
        let (mut stop, mut end) = match self.framing.last_line_start(fresh) {
            _ if is_last => (window + length, End::Terminated),
            Some(whole) => (window + whole, End::NotYet),
            None => return Ok(empty(offset, nul, End::NotYet)),
        };
        if buffer[stop - 1] != self.framing.terminator {
            buffer[stop] = self.framing.terminator;
            (stop, end) = (stop + 1, End::Unterminated);
        }
        let (start, line_offset) = match self.framing.last_line_start(&buffer[lead..window]) {
            Some(start) => (lead + start, offset - (LEAD - start) as u64),
            None => {
                let line_offset = self.start_of_lines(offset, 1, self.first_line)?;
                let head = to_length(offset - line_offset)?;
                block::grow(buffer, head + stop - window)?;
                buffer.copy_within(window..stop, head);
                stop = head + stop - window;
                self.read_again(&mut buffer[..head], line_offset)?;
                (0, line_offset)
            }
        };
        Ok(Block {
            text: &buffer[start..stop],
            offset: line_offset,
            nul,
            lines,
            end,
        })
    }

    /// The `count` lines before the one at `offset`, but none before `floor`.
    pub fn lines_before(&self, offset: u64, count: u64, floor: u64) -> io::Result<Vec<u8>> {
        let floor = floor.max(self.first_line);
        let start = self.start_of_lines(offset, count.saturating_add(1), floor)?;
        let mut lines = Vec::new();
        block::grow(&mut lines, to_length(offset.saturating_sub(start))?)?;
        self.read_again(&mut lines, start)?;
        // It is a terminator already, unless the file has changed.
        if let Some(last) = lines.last_mut() {
            *last = self.framing.terminator;
        }
        Ok(lines)
    }

    /// The offset just after the `count`th terminator before `offset`, or else `floor`.
    fn start_of_lines(&self, mut offset: u64, mut count: u64, floor: u64) -> io::Result<u64> {
        let mut piece = Vec::new();
        while offset > floor {
            let step = (piece.len() * 2).clamp(4 * LEAD, WINDOW) as u64;
            piece.resize(step.min(offset - floor) as usize, 0);
            offset -= piece.len() as u64;
            self.read_again(&mut piece, offset)?;
            for end in memchr::memrchr_iter(self.framing.terminator, &piece) {
                count -= 1;
                if count == 0 {
                    return Ok(offset + end as u64 + 1);
                }
            }
        }
        Ok(floor)
    }

    /// Reads text that comes before some that was read a moment ago.
    fn read_again(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        if fill_at(self.file, bytes, self.base + offset)? < bytes.len() {
            return Err(io::Error::other("the file shrank during the search"));
        }
        self.framing.replace_nuls(bytes);
        Ok(())
    }
}

fn empty(offset: u64, nul: Option<u64>, end: End) -> Block<'static> {
    Block {
        text: &[],
        offset,
        nul,
        lines: 0,
        end,
    }
}

fn to_length(bytes: u64) -> io::Result<usize> {
    usize::try_from(bytes).map_err(|_| io::ErrorKind::OutOfMemory.into())
}
