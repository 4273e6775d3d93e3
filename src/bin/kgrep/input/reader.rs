//! Cuts an input into blocks, from its start to its end.
//!
//! The buffer holds earlier lines that may be wanted as context, then the unfinished line, then
//! the newest window. It grows only for a line, or a context, that is longer than a window.

use std::io;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::block::{self, Block, End, Framing, Nuls, WINDOW};
use super::encoding::{self, Decoding, UTF8_BOM};
use super::source::{Source, Stage};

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
    /// `buffer[start..examined]` holds no terminator, unless it was given back.
    examined: usize,
    /// Old lines are dropped when `end` passes this. It doubles with what must be kept, so that
    /// moving a long context costs no more than reading it.
    crowded: usize,
    /// Where `buffer[start]` is in the input.
    offset: u64,
    exhausted: bool,
}

impl<'a> Reader<'a> {
    /// Reads the first window.
    pub fn open(
        source: Source<'a>,
        buffer: &'a mut Vec<u8>,
        framing: Framing,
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
        Ok(reader)
    }

    /// The input's start, which is long enough to tell whether it is one of `marks`.
    pub fn peek(&mut self, marks: &[&[u8]]) -> io::Result<&[u8]> {
        let may_become =
            |start: &[u8], mark: &[u8]| mark.len() > start.len() && mark.starts_with(start);
        while !self.exhausted && marks.iter().any(|mark| may_become(self.unread(), mark)) {
            self.read_window()?;
        }
        Ok(self.unread())
    }

    /// Starts again, on what `stage` makes of the input. No block has been taken yet.
    pub fn restart(
        &mut self,
        stage: impl FnOnce(Stage<'a>) -> io::Result<Stage<'a>>,
    ) -> io::Result<()> {
        let start = self.buffer[self.start..self.end].to_vec();
        self.source.add_stage(start, stage)?;
        self.end = self.start;
        self.read_window()
    }

    /// Deals with the encoding and the byte-order mark.
    pub fn decode(&mut self, decoding: Decoding) -> io::Result<()> {
        if decoding == Decoding::Raw {
            return Ok(());
        }
        let first = self.peek(&encoding::MARKS)?;
        if let Some(encoding) = decoding.conversion(first) {
            let mut builder = DecodeReaderBytesBuilder::new();
            builder.encoding(Some(encoding));
            self.restart(|bytes| Ok(Box::new(builder.build(bytes))))?;
        } else if first.starts_with(UTF8_BOM) {
            self.start += UTF8_BOM.len();
            self.offset += UTF8_BOM.len() as u64;
            (self.kept, self.examined) = (self.start, self.start);
        }
        Ok(())
    }

    /// Stops looking for NULs.
    pub fn ignore_nuls(&mut self) {
        self.framing.nuls = Nuls::Ignored;
    }

    pub fn framing(&self) -> Framing {
        self.framing
    }

    /// What has been read but is not yet part of a block.
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Whether the end of the input has been read.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    /// Whether offsets count bytes that the file does not hold.
    pub fn is_converted(&self) -> bool {
        self.source.is_converted()
    }

    /// How much of the input has been read.
    pub fn position(&self) -> u64 {
        self.offset + self.unread().len() as u64
    }

    /// The next block, and the same with the lines that come just before it. Not to be called after
    /// the last block.
    pub fn next_block(&mut self) -> io::Result<(Block<'_>, &[u8])> {
        let (mut nul, mut lines) = (None, 0);
        let (length, end) = loop {
            if self.examined == self.end && !self.exhausted {
                self.make_room()?;
                self.read_window()?;
            }
            let seen = self.examined - self.start;
            let fresh = &mut self.buffer[self.examined..self.end];
            let (new_nul, new_lines) = self.framing.take_in(fresh, self.exhausted);
            (nul, lines) = (nul.or(new_nul.map(|at| seen + at)), lines + new_lines);
            let whole = self.framing.last_line_start(fresh).map(|at| seen + at);
            self.examined = self.end;
            let length = self.end - self.start;
            match whole {
                Some(whole) if !self.exhausted => break (whole, End::NotYet),
                None if !self.exhausted => {}
                _ if length == 0 || self.buffer[self.end - 1] == self.framing.terminator => {
                    break (length, End::Terminated);
                }
                _ => {
                    self.buffer[self.end] = self.framing.terminator;
                    self.end += 1;
                    break (length + 1, End::Unterminated);
                }
            }
        };
        let with_earlier = &self.buffer[self.kept..self.start + length];
        let block = Block {
            text: &self.buffer[self.start..][..length],
            offset: self.offset,
            nul: nul.map(|at| self.offset + at as u64),
            lines,
            end,
        };
        self.start += length;
        self.offset += length as u64;
        Ok((block, with_earlier))
    }

    /// Has the next block begin with the last `length` bytes of this one, which are whole lines.
    /// [`Block::lines`] will not count them again.
    pub fn give_back(&mut self, length: usize) {
        self.start -= length;
        self.offset -= length as u64;
    }

    fn read_window(&mut self) -> io::Result<()> {
        block::grow(self.buffer, self.end + WINDOW + 1)?;
        let window = &mut self.buffer[self.end..][..self.framing.window];
        let (length, exhausted) = self.source.fill(window)?;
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
