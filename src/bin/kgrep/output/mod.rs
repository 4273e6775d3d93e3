//! Formats what was found, and writes it in the order of the inputs.

pub mod colors;
pub mod context;
pub mod json;
pub mod order;
pub mod sink;
pub mod slot;
pub mod stats;
pub mod text;

use colors::Colors;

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
    pub line_numbers: bool,
    pub byte_offsets: bool,
    pub show_pattern: bool,
    pub initial_tab: bool,
    pub only_matching: bool,
    pub replacement: Option<Vec<u8>>,
    /// How many characters are kept on each side of a match.
    pub window: Option<usize>,
    /// The line between groups of lines that are not adjacent.
    pub group_separator: Option<Vec<u8>>,
    pub colors: Colors,
}

/// An input as the output speaks of it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub name: &'a [u8],
    pub shows_name: bool,
    /// The width to which `-T` pads numbers.
    pub number_width: usize,
}

/// A line to print.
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
    /// The patterns may match in it: it is selected, or else is context under `-v`.
    pub has_matches: bool,
}

impl<'a> Line<'a> {
    /// The text without its terminator.
    pub fn content(&self) -> &'a [u8] {
        &self.text[..self.text.len() - 1]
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
    fn line(&mut self, line: Line<'_>);
}
