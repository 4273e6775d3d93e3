//! Cuts an input into blocks, from its start to its end.
//!
//! The buffer holds earlier lines that may be wanted as context, then the unfinished line, then
//! the newest window. It grows only for a line, or a context, that is longer than a window.

use std::io;

use super::block::{self, Block, End, Framing, WINDOW};
use super::encoding::{self, Decoding, UTF8_BOM};
use super::source::Source;

/// Room for the unfinished line that spares most inputs a second allocation.
const USUAL_LEAD: usize = 4096;

pub struct Reader<'a> {
    source: Source<'a>,
    buffer: &'a mut Vec<u8>,
    framing: Framing,
    /// How many lines before each block are kept.
    context: u64,
    /// `buffer[kept..start]` is earlier lines and `buffer[start..end]` is not yet handed out.
    kept: usize,
    start: usize,
    end: usize,
    /// `buffer[start..examined]` holds no terminator.
    examined: usize,
    /// Old lines are dropped when `end` passes this. It doubles with what must be kept, so that
    /// moving a long context costs no more than reading it.
    crowded: usize,
    /// Where `buffer[start]` is in the input.
    offset: u64,
    exhausted: bool,
}

impl<'a> Reader<'a> {
    /// Reads the first window, and deals with the byte-order mark.
    pub fn open(
        source: Source<'a>,
        buffer: &'a mut Vec<u8>,
        framing: Framing,
        decoding: Decoding,
        context: u64,
    ) -> io::Result<Reader<'a>> {
        let start = block::place_window(buffer, USUAL_LEAD)?;
        let mut reader = Reader {
            source,
            buffer,
            framing,
            context,
            kept: start,
            start,
            end: start,
            examined: start,
            crowded: start + WINDOW / 2,
            offset: 0,
            exhausted: false,
        };
        reader.read_window()?;
        while !reader.exhausted && encoding::may_become_bom(reader.unread()) {
            reader.read_window()?;
        }
        let first = &reader.buffer[start..reader.end];
        if let Some(encoding) = decoding.conversion(first) {
            reader.source.convert(encoding, first);
            reader.end = start;
            reader.read_window()?;
        } else if decoding != Decoding::Raw && first.starts_with(UTF8_BOM) {
            reader.start += UTF8_BOM.len();
            reader.offset += UTF8_BOM.len() as u64;
            (reader.kept, reader.examined) = (reader.start, reader.start);
        }
        Ok(reader)
    }

    /// What has been read but is not yet part of a block.
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Whether the end of the input has been read.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    /// Whether offsets count bytes of UTF-8 that the file does not hold.
    pub fn is_converted(&self) -> bool {
        self.source.is_converted()
    }

    /// How much of the input has been read.
    pub fn position(&self) -> u64 {
        self.offset + self.unread().len() as u64
    }

    /// The next block, and the lines just before it. Not to be called after the last block.
    pub fn next_block(&mut self) -> io::Result<(Block<'_>, &[u8])> {
        let (mut nul, mut lines);
        let (length, end) = loop {
            if self.examined == self.end && !self.exhausted {
                self.make_room()?;
                self.read_window()?;
            }
            let seen = self.examined - self.start;
            let fresh = &mut self.buffer[self.examined..self.end];
            (nul, lines) = self.framing.take_in(fresh, self.exhausted);
            nul = nul.map(|at| seen + at);
            let whole = self.framing.last_line_start(fresh).map(|at| seen + at);
            self.examined = self.end;
            let length = self.end - self.start;
            match whole {
                Some(whole) if !self.exhausted => break (whole, End::NotYet),
                None if !self.exhausted => {}
                _ if whole.unwrap_or(0) == length => break (length, End::Terminated),
                _ => {
                    self.buffer[self.end] = self.framing.terminator;
                    self.end += 1;
                    break (length + 1, End::Unterminated);
                }
            }
        };
        let (earlier, rest) = self.buffer[self.kept..].split_at(self.start - self.kept);
        let block = Block {
            text: &rest[..length],
            offset: self.offset,
            nul: nul.map(|at| self.offset + at as u64),
            lines,
            end,
        };
        self.start += length;
        self.offset += length as u64;
        Ok((block, earlier))
    }

    fn read_window(&mut self) -> io::Result<()> {
        block::grow(self.buffer, self.end + WINDOW + 1)?;
        let (length, exhausted) = self.source.fill(&mut self.buffer[self.end..][..WINDOW])?;
        self.end += length;
        self.exhausted = exhausted;
        Ok(())
    }

    fn make_room(&mut self) -> io::Result<()> {
        if self.end <= self.crowded {
            return Ok(());
        }
        let earlier = &self.buffer[self.kept..self.start];
        let from = self.kept + self.framing.last_lines(earlier, self.context).0;
        let length = self.end - from;
        let end = block::place_window(self.buffer, length.max(USUAL_LEAD))?;
        self.buffer.copy_within(from..self.end, end - length);
        self.kept = end - length;
        self.start = self.kept + (self.start - from);
        (self.end, self.examined) = (end, end);
        self.crowded = end + length.max(WINDOW / 2);
        Ok(())
    }
}
