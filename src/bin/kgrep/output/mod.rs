//! Formats what was found, and writes it in the order of the inputs.

pub mod colors;
pub mod context;
pub mod fields;
pub mod hyperlink;
pub mod json;
pub mod order;
pub mod sink;
pub mod slot;
pub mod stats;
pub mod text;

use std::io;

use colors::Colors;
use hyperlink::Hyperlinks;

use crate::pattern::{Matches, Query};

/// How output looks.
#[derive(Debug)]
pub struct Style {
    pub json: bool,
    /// `None` shows the name of a file that is not the only operand.
    pub names: Option<bool>,
    /// The name of standard input.
    pub label: Vec<u8>,
    pub heading: bool,
    pub nul_after_name: bool,
    /// Stands for the system's in names.
    pub path_separator: Option<u8>,
    pub line_numbers: bool,
    pub columns: bool,
    pub byte_offsets: bool,
    pub show_pattern: bool,
    pub initial_tab: bool,
    pub parts: Parts,
    /// How many characters are kept on each side of a match.
    pub window: Option<usize>,
    /// White space at the start of a line is left out.
    pub trim: bool,
    /// A line of more bytes than this is not printed.
    pub max_columns: Option<usize>,
    /// Its start is.
    pub previews: bool,
    /// What follows each field of a selected line, and of a line of context.
    pub field_separators: [Vec<u8>; 2],
    /// The line between groups of lines that are not adjacent.
    pub group_separator: Option<Vec<u8>>,
    /// What follows a part of a line, or a last line that had no terminator.
    pub line_ending: Vec<u8>,
    /// What follows a name, a count or a separator.
    pub report_ending: Vec<u8>,
    /// A count of 0 is printed.
    pub zero_counts: bool,
    /// Text that is not UTF-8 is not printed.
    pub withholds_invalid: bool,
    /// What is said of a binary file is part of the output, and not a message.
    pub binary_notes_in_output: bool,
    pub colors: Colors,
    pub hyperlinks: Option<Hyperlinks>,
}

impl Style {
    /// Whether anything that is printed depends on where a line's matches lie.
    pub fn needs_matches(&self, query: &Query) -> bool {
        let paints = [&self.colors.selected, &self.colors.context];
        self.json
            || self.parts != Parts::Line
            || self.columns
            || self.show_pattern
            || self.window.is_some()
            || query.replacement.is_some()
            || paints.iter().any(|paints| !paints.matches.is_plain())
    }
}

/// What is printed of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parts {
    Line,
    /// The line, once for each match.
    LinePerMatch,
    /// Each match that is not empty.
    Matches,
    /// Each match, or the line if it has none.
    MatchesOrLine,
}

/// An input as the output speaks of it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub name: &'a [u8],
    /// The name is a path.
    pub is_file: bool,
    pub shows_name: bool,
    /// The width to which `-T` pads numbers.
    pub number_width: usize,
}

/// A line to print, or all the lines that some matches across lines join.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// With its terminator.
    pub text: &'a [u8],
    /// The input had that terminator.
    pub terminated: bool,
    /// Meaningless unless line numbers are shown.
    pub number: u64,
    pub offset: u64,
    pub role: Role,
    pub matches: Located<'a>,
}

/// Where a line's matches are to be had.
#[derive(Clone, Copy)]
pub enum Located<'a> {
    Nowhere,
    /// By searching it again.
    InLine,
    /// Among `all` those of a block, from number `first` on. The line is at `start` in the block.
    InBlock {
        all: &'a Matches,
        first: usize,
        start: usize,
    },
}

impl<'a> Line<'a> {
    /// The text without its terminator.
    pub fn content(&self) -> &'a [u8] {
        &self.text[..self.text.len() - 1]
    }

    /// The text as the input had it.
    pub fn original(&self) -> &'a [u8] {
        if self.terminated {
            self.text
        } else {
            self.content()
        }
    }

    /// Makes `matches` the line's.
    #[inline]
    fn find_matches(&self, query: &Query, matches: &mut Matches) -> io::Result<()> {
        matches.clear();
        match self.matches {
            Located::Nowhere => {}
            Located::InLine => {
                let text = query.visible(self.content());
                query
                    .engine
                    .collect(text, query.replacement.as_deref(), matches)?;
            }
            Located::InBlock { all, first, start } => {
                matches.copy_part(all, first, start..start + self.text.len())
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Selected,
    Context,
}

/// One way to print the lines of an input.
pub trait Format {
    /// Comes before the input's first line.
    fn begin(&mut self);
    /// Comes between lines that are not adjacent.
    fn gap(&mut self);
    fn line(&mut self, line: Line<'_>) -> io::Result<()>;
}
