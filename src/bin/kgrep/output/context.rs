//! Prints the selected lines of a block with their context, each line once.

use std::io;

use super::{Format, Line, Located, Role};
use crate::input::block::{Block, End};
use crate::pattern::{Matches, Query};
use crate::search::{Hit, SearchOptions, Step};

/// A block that has been searched.
#[derive(Clone, Copy)]
pub struct Searched<'a> {
    pub block: &'a Block<'a>,
    /// Whole lines that end where the block starts.
    pub earlier: &'a [u8],
    /// Its matches, if they are known already. Those that cross lines always are.
    pub matches: Option<&'a Matches>,
}

/// Prints what `step` calls for.
pub fn print_block(
    format: &mut impl Format,
    (query, options): (&Query, &SearchOptions),
    step: &Step,
    searched: Searched<'_>,
    hits: &[Hit],
) -> io::Result<()> {
    let mut printer = Printer {
        format,
        query,
        options,
        searched,
        printed_to: step.printed_to,
        cursor: 0,
        next_match: 0,
        number: step.lines_before + 1,
    };
    let mut owed = step.context_owed;
    for hit in hits {
        printer.context_after(owed, hit.start)?;
        let number = step.lines_before + hit.lines_before + 1;
        if options.before > 0 {
            printer.context_before(hit.start, number)?;
        }
        printer.number = number;
        printer.print(hit.start, hit.end, Role::Selected)?;
        if query.is_multiline {
            printer.number = number
                + options
                    .framing
                    .count_lines(&searched.block.text[hit.start..hit.end]);
        }
        owed = options.after;
    }
    match options.selects_past_limit && options.max_count.is_some() && !query.is_multiline {
        true => printer.context_past_limit(owed, step.reach),
        false => printer.context_after(owed, step.reach),
    }
}

struct Printer<'a, F> {
    format: &'a mut F,
    query: &'a Query,
    options: &'a SearchOptions,
    searched: Searched<'a>,
    /// Where in the input the last line that was printed ends.
    printed_to: Option<u64>,
    /// The same within the block, or 0.
    cursor: usize,
    /// The block's matches before this one are in lines that have been passed.
    next_match: usize,
    /// The number of the next line to print.
    number: u64,
}

impl<'a, F: Format> Printer<'a, F> {
    #[inline]
    fn context_after(&mut self, mut count: u64, limit: usize) -> io::Result<()> {
        while count > 0 && self.cursor < limit {
            let end = self
                .options
                .framing
                .line_end(self.searched.block.text, self.cursor);
            self.print(self.cursor, end, Role::Context)?;
            count -= 1;
        }
        Ok(())
    }

    /// The same, but a line that only `-m` kept from being selected is shown as if it had been.
    fn context_past_limit(&mut self, mut count: u64, limit: usize) -> io::Result<()> {
        let text = self.searched.block.text;
        while count > 0 && self.cursor < limit {
            let end = self.options.framing.line_end(text, self.cursor);
            let matches = self
                .query
                .engine
                .is_match(self.query.visible(&text[self.cursor..end - 1]))?;
            let role = if matches == self.options.invert {
                Role::Context
            } else {
                Role::Selected
            };
            self.print(self.cursor, end, role)?;
            count -= 1;
        }
        Ok(())
    }

    /// Prints the context before line `number`, which starts at `limit`.
    fn context_before(&mut self, limit: usize, number: u64) -> io::Result<()> {
        let Searched { block, earlier, .. } = self.searched;
        let (framing, wanted) = (self.options.framing, self.options.before);
        let (start, found) = framing.last_lines(&block.text[self.cursor..limit], wanted);

        let unprinted = block.offset.saturating_sub(self.printed_to.unwrap_or(0));
        let earlier = &earlier[(earlier.len() as u64).saturating_sub(unprinted) as usize..];
        let (mut at, found_earlier) = framing.last_lines(earlier, wanted - found);
        self.number = number.wrapping_sub(found + found_earlier);
        while at < earlier.len() {
            let end = framing.line_end(earlier, at);
            let offset = block.offset - (earlier.len() - at) as u64;
            let matches = self.locate(Role::Context, None);
            self.emit(&earlier[at..end], offset, Role::Context, true, matches)?;
            at = end;
        }

        self.cursor += start;
        self.context_after(found, limit)
    }

    /// The patterns may match in a line that is selected, or else is context under `-v`.
    #[inline]
    fn locate(&mut self, role: Role, start: Option<usize>) -> Located<'a> {
        match (self.searched.matches, start) {
            _ if (role == Role::Selected) == self.options.invert => Located::Nowhere,
            (Some(all), Some(start)) => {
                self.next_match = all.first_from(start, self.next_match);
                Located::InBlock {
                    all,
                    first: self.next_match,
                    start,
                }
            }
            (Some(_), None) => Located::Nowhere,
            (None, _) => Located::InLine,
        }
    }

    #[inline(always)]
    fn print(&mut self, start: usize, end: usize, role: Role) -> io::Result<()> {
        let block = self.searched.block;
        let terminated = end < block.text.len() || block.end != End::Unterminated;
        let offset = block.offset + start as u64;
        self.cursor = end;
        let matches = self.locate(role, Some(start));
        self.emit(&block.text[start..end], offset, role, terminated, matches)
    }

    #[inline(always)]
    fn emit(
        &mut self,
        text: &[u8],
        offset: u64,
        role: Role,
        terminated: bool,
        matches: Located<'_>,
    ) -> io::Result<()> {
        match self.printed_to.replace(offset + text.len() as u64) {
            None => self.format.begin(),
            Some(end) if end != offset => self.format.gap(),
            Some(_) => {}
        }
        let number = self.number;
        self.number = number.wrapping_add(1);
        self.format.line(Line {
            text,
            terminated,
            number,
            offset,
            role,
            matches,
        })
    }
}
