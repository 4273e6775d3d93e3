//! Prints the selected lines of a block with their context, each line once.

use super::{Format, Line, Role};
use crate::input::block::{Block, End};
use crate::search::{Hit, SearchOptions, Step};

/// Prints what `step` calls for. `earlier` is whole lines that end where the block starts.
pub fn print_block(
    format: &mut impl Format,
    options: &SearchOptions,
    step: &Step,
    block: &Block<'_>,
    hits: &[Hit],
    earlier: &[u8],
) {
    let mut printer = Printer {
        format,
        options,
        block,
        printed_to: step.printed_to,
        cursor: 0,
        number: step.lines_before + 1,
    };
    let mut owed = step.context_owed;
    for hit in hits {
        printer.context_after(owed, hit.start);
        let number = step.lines_before + hit.lines_before + 1;
        if options.before > 0 {
            printer.context_before(hit.start, number, earlier);
        }
        printer.number = number;
        printer.print(hit.start, hit.end, Role::Selected);
        owed = options.after;
    }
    printer.context_after(owed, block.text.len());
}

struct Printer<'a, F> {
    format: &'a mut F,
    options: &'a SearchOptions,
    block: &'a Block<'a>,
    /// Where in the input the last line that was printed ends.
    printed_to: Option<u64>,
    /// The same within the block, or 0.
    cursor: usize,
    /// The number of the next line to print.
    number: u64,
}

impl<F: Format> Printer<'_, F> {
    #[inline]
    fn context_after(&mut self, mut count: u64, limit: usize) {
        while count > 0 && self.cursor < limit {
            let end = self.options.framing.line_end(self.block.text, self.cursor);
            self.print(self.cursor, end, Role::Context);
            count -= 1;
        }
    }

    /// Prints the context before line `number`, which starts at `limit`.
    fn context_before(&mut self, limit: usize, number: u64, earlier: &[u8]) {
        let (framing, wanted) = (self.options.framing, self.options.before);
        let (start, found) = framing.last_lines(&self.block.text[self.cursor..limit], wanted);

        let unprinted = self
            .block
            .offset
            .saturating_sub(self.printed_to.unwrap_or(0));
        let earlier = &earlier[(earlier.len() as u64).saturating_sub(unprinted) as usize..];
        let (mut at, found_earlier) = framing.last_lines(earlier, wanted - found);
        self.number = number.wrapping_sub(found + found_earlier);
        while at < earlier.len() {
            let end = framing.line_end(earlier, at);
            let offset = self.block.offset - (earlier.len() - at) as u64;
            self.emit(&earlier[at..end], offset, Role::Context, true);
            at = end;
        }

        self.cursor += start;
        self.context_after(found, limit);
    }

    #[inline(always)]
    fn print(&mut self, start: usize, end: usize, role: Role) {
        let block = self.block;
        let terminated = end < block.text.len() || block.end != End::Unterminated;
        let offset = block.offset + start as u64;
        self.emit(&block.text[start..end], offset, role, terminated);
        self.cursor = end;
    }

    #[inline(always)]
    fn emit(&mut self, text: &[u8], offset: u64, role: Role, terminated: bool) {
        match self.printed_to.replace(offset + text.len() as u64) {
            None => self.format.begin(),
            Some(end) if end != offset => self.format.gap(),
            Some(_) => {}
        }
        self.format.line(Line {
            text,
            terminated,
            number: self.number,
            offset,
            role,
            has_matches: (role == Role::Selected) != self.options.invert,
        });
        self.number = self.number.wrapping_add(1);
    }
}
