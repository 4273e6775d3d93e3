//! Where the search of one input stands between two blocks.

use super::select::{Hit, Request, Summary};
use super::{Binary, Report, SearchOptions};
use crate::input::block::Block;

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub binary: Binary,
    /// NULs are looked for only in selected lines.
    watches_hits: bool,
    /// How many selected lines end the search.
    limit: u64,
    lines: u64,
    /// Lines, or matches if those may cross lines.
    pub selected: u64,
    /// Where the last selected line ends, if hits are listed.
    pub selected_to: u64,
    searched_to: u64,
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
    /// No line of the block from here on is printed.
    pub reach: usize,
    pub prints: bool,
    pub lines_before: u64,
    pub printed_to: Option<u64>,
    pub context_owed: u64,
}

impl Progress {
    pub fn new(options: &SearchOptions, binary: Binary, checks_utf8: bool) -> Progress {
        Progress {
            binary,
            watches_hits: false,
            limit: options.limit(),
            lines: 0,
            selected: 0,
            selected_to: 0,
            searched_to: 0,
            printed_to: None,
            context_owed: if options.passthru { u64::MAX } else { 0 },
            matched: false,
            utf8: checks_utf8.then_some(true),
            nul: None,
            withheld: false,
            ended: false,
        }
    }

    pub fn watch_hits(&mut self) {
        self.watches_hits = true;
    }

    pub fn is_done(&self) -> bool {
        self.ended || (self.selected == self.limit && self.context_owed == 0)
    }

    /// What to ask of the next block. It is safe to ask the same of any later one.
    pub fn request(&self) -> Request {
        Request {
            limit: self.limit - self.selected,
            checks_utf8: self.utf8 == Some(true) && !self.matched,
            watches_hits: self.watches_hits && self.nul.is_none(),
        }
    }

    /// Whether [`Progress::absorb`] can take the place of [`Progress::advance`] for a block.
    pub fn summary_suffices(options: &SearchOptions, hits: &[Hit]) -> bool {
        hits.is_empty() && options.after == 0 && !options.stops_at_gap
    }

    /// Takes in the next block's summary, and returns how many of its selected lines count.
    pub fn absorb(&mut self, options: &SearchOptions, summary: &Summary) -> u64 {
        self.ended = summary.is_last;
        self.nul = self.nul.or(summary.nul);
        if self.stopped_at_nul() {
            if self.binary == Binary::NoMatch {
                self.selected = 0;
            }
            (self.context_owed, self.ended) = (0, true);
            return 0;
        }
        let mut taken = summary.selected.min(self.limit - self.selected);
        if self.is_muted(options) {
            (taken, self.context_owed) = (taken.min(1), 0);
            self.withheld = taken > 0;
            self.ended |= self.withheld;
        }
        self.selected += taken;
        self.lines += summary.lines;
        self.matched |= summary.matched;
        self.utf8 = self.utf8.map(|valid| valid && !summary.not_utf8);
        self.searched_to = summary.reach.unwrap_or(self.searched_to);
        taken
    }

    /// Takes in the next block, and says what it is to print.
    pub fn advance(
        &mut self,
        options: &SearchOptions,
        summary: &Summary,
        block: &Block<'_>,
        hits: &[Hit],
    ) -> Step {
        let (lines_before, printed_to) = (self.lines, self.printed_to);
        let mut summary = *summary;
        let mut reach = block.text.len();
        if options.stops_at_gap
            && let Some((run, gap)) = self.first_gap(block, hits)
        {
            (summary.selected, summary.is_last) = (run as u64, true);
            reach = options.framing.line_end(block.text, gap);
            summary.reach = summary.reach.min(Some(block.offset + reach as u64));
        }
        let mut taken = self.absorb(options, &summary).min(hits.len() as u64) as usize;
        let visible = options.report == Report::Lines && !self.is_muted(options);
        if let Some((index, nul)) = summary
            .binary_hit
            .filter(|hit| hit.0 < taken && self.nul.is_none())
        {
            self.nul = Some(nul);
            if self.binary != Binary::Print {
                (taken, reach, self.ended) = (index, hits[index].start, true);
                self.selected -= u64::from(self.binary == Binary::Stop);
            }
        }
        let last = hits[..taken].last();
        let step = Step {
            taken,
            reach,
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
            while owed > 0 && end < reach {
                (end, owed) = (options.framing.line_end(block.text, end), owed - 1);
            }
            self.printed_to = Some(block.offset + end as u64)
                .filter(|_| end > 0)
                .or(printed_to);
            self.context_owed = owed;
        }
        step
    }

    /// If a line of the block is the first not to be selected after one that is, how many hits come
    /// before it, and where it starts.
    fn first_gap(&self, block: &Block<'_>, hits: &[Hit]) -> Option<(usize, usize)> {
        let mut end = if self.selected > 0 {
            0
        } else {
            hits.first()?.start
        };
        let mut run = 0;
        while let Some(hit) = hits.get(run).filter(|hit| hit.start == end) {
            (run, end) = (run + 1, hit.end);
        }
        (end < block.text.len()).then_some((run, end))
    }

    pub fn stopped_at_nul(&self) -> bool {
        self.nul.is_some() && matches!(self.binary, Binary::NoMatch | Binary::Stop)
    }

    pub fn bytes_searched(&self) -> u64 {
        match self.selected == self.limit {
            true => self
                .printed_to
                .unwrap_or(self.selected_to)
                .min(self.searched_to),
            false => self.searched_to,
        }
    }

    fn is_muted(&self, options: &SearchOptions) -> bool {
        self.nul.is_some() && self.binary == Binary::Announce && options.report == Report::Lines
    }
}
