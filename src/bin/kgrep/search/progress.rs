//! Where the search of one input stands between two blocks.

use super::select::{Hit, Request, Survey};
use super::{Binary, Report, SearchOptions};
use crate::input::block::Block;

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    binary: Binary,
    /// How many selected lines end the search.
    limit: u64,
    lines: u64,
    pub selected: u64,
    /// Where the last selected line ends, if hits are listed.
    pub selected_to: u64,
    pub searched_to: u64,
    pub printed_to: Option<u64>,
    /// Lines of context after the last selected line that are still to be printed.
    context_owed: u64,
    pub matched: bool,
    /// Whether, as far as it was asked and is known, the input is UTF-8.
    pub utf8: Option<bool>,
    pub nul: Option<u64>,
    /// A line was selected but, as the input is binary, not printed.
    pub withheld: bool,
    ended: bool,
}

/// What one block is to print, and what came before it.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// How many of the block's hits count.
    pub taken: usize,
    pub prints: bool,
    pub lines_before: u64,
    pub printed_to: Option<u64>,
    pub context_owed: u64,
}

impl Progress {
    pub fn new(options: &SearchOptions, binary: Binary, checks_utf8: bool) -> Progress {
        Progress {
            binary,
            limit: options.limit(),
            lines: 0,
            selected: 0,
            selected_to: 0,
            searched_to: 0,
            printed_to: None,
            context_owed: 0,
            matched: false,
            utf8: checks_utf8.then_some(true),
            nul: None,
            withheld: false,
            ended: false,
        }
    }

    pub fn is_done(&self) -> bool {
        self.ended || (self.selected == self.limit && self.context_owed == 0)
    }

    /// What to ask of the next block. It is safe to ask the same of any later one.
    pub fn request(&self) -> Request {
        Request {
            limit: self.limit - self.selected,
            checks_utf8: self.utf8 == Some(true) && !self.matched,
        }
    }

    /// Whether [`Progress::absorb`] can take the place of [`Progress::advance`] for a block.
    pub fn survey_suffices(options: &SearchOptions, hits: &[Hit]) -> bool {
        hits.is_empty() && options.after == 0
    }

    /// Takes in the next block's survey, and returns how many of its selected lines count.
    pub fn absorb(&mut self, options: &SearchOptions, survey: &Survey) -> u64 {
        self.ended = survey.is_last;
        self.nul = self.nul.or(survey.nul);
        if self.nul.is_some() && matches!(self.binary, Binary::NoMatch | Binary::Omit) {
            (self.selected, self.context_owed, self.ended) = (0, 0, true);
            return 0;
        }
        let mut taken = survey.selected.min(self.limit - self.selected);
        if self.is_muted(options) {
            (taken, self.context_owed) = (taken.min(1), 0);
            self.withheld = taken > 0;
            self.ended |= self.withheld;
        }
        self.selected += taken;
        self.lines += survey.lines;
        self.matched |= survey.matched;
        self.utf8 = self.utf8.map(|valid| valid && !survey.not_utf8);
        self.searched_to = survey.reach.unwrap_or(self.searched_to);
        taken
    }

    /// Takes in the next block, and says what it is to print.
    pub fn advance(
        &mut self,
        options: &SearchOptions,
        survey: &Survey,
        block: &Block<'_>,
        hits: &[Hit],
    ) -> Step {
        let (lines_before, printed_to) = (self.lines, self.printed_to);
        let taken = self.absorb(options, survey).min(hits.len() as u64) as usize;
        let last = hits[..taken].last();
        let visible = options.report == Report::Lines && !self.is_muted(options);
        let step = Step {
            taken,
            prints: visible && (taken > 0 || self.context_owed > 0) && !block.text.is_empty(),
            lines_before,
            printed_to,
            context_owed: self.context_owed,
        };
        if let Some(last) = last {
            self.selected_to = block.offset + last.end as u64;
        }
        if step.prints {
            let (mut end, mut owed) =
                last.map_or((0, self.context_owed), |last| (last.end, options.after));
            while owed > 0 && end < block.text.len() {
                (end, owed) = (options.framing.line_end(block.text, end), owed - 1);
            }
            (self.printed_to, self.context_owed) = (Some(block.offset + end as u64), owed);
        }
        step
    }

    /// Whether the input is to be treated as if it had not been there.
    pub fn is_omitted(&self) -> bool {
        self.nul.is_some() && self.binary == Binary::Omit && self.printed_to.is_none()
    }

    fn is_muted(&self, options: &SearchOptions) -> bool {
        self.nul.is_some() && self.binary == Binary::Announce && options.report == Report::Lines
    }
}
