//! The flags, as `clap` reads them and as `--help` shows them.

use std::ffi::OsString;
use std::num::{IntErrorKind, ParseIntError};

use clap::{ArgAction, Parser, ValueEnum, ValueHint};

use super::document::Document;
use crate::input::encoding::Decoding;

const USAGE: &str = "kgrep [OPTIONS] PATTERN [PATH]...
       kgrep [OPTIONS] -e PATTERN... [PATH]...
       kgrep [OPTIONS] -f FILE... [PATH]...";

const EXAMPLES: &str = r"Examples:
  kgrep -n 'fn \w+' src                 Search a directory, obeying .gitignore
  kgrep -rniE 'colou?r' /etc            Search everything, as grep does
  kgrep ERROR --and db --not retry log  Combine conditions on a line
  kgrep -Ff words --show-pattern text   Say which of many strings matched
  kgrep -o '(\w+)@(\w+)' --replace '$2' Print one group of each match
  kgrep --window 40 token bundle.js     Keep very long lines short

The exit status is 0 if a line is selected, 1 if none is, and 2 after an error.";

/// Print the lines that match a pattern, in linear time and on all cores
#[derive(Debug, Parser)]
#[command(name = "kgrep", version, override_usage = USAGE, after_help = EXAMPLES)]
#[command(
    disable_help_flag = true,
    disable_version_flag = true,
    max_term_width = 100
)]
#[command(args_override_self = true, infer_long_args = true)]
pub struct Flags {
    /// The pattern, unless -e or -f gives it; then files and directories, or - for standard input
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub operands: Vec<OsString>,

    #[command(flatten)]
    pub patterns: PatternFlags,
    #[command(flatten)]
    pub report: ReportFlags,
    #[command(flatten)]
    pub lines: LineFlags,
    #[command(flatten)]
    pub context: ContextFlags,
    #[command(flatten)]
    pub files: FileFlags,
    #[command(flatten)]
    pub reading: ReadingFlags,

    /// List the file types that -t knows
    #[arg(long, help_heading = "Information")]
    pub type_list: bool,
    /// Print the man page, or the completions for a shell
    #[arg(long, value_name = "WHAT", help_heading = "Information")]
    pub generate: Option<Document>,
    /// Print the version
    #[arg(short = 'V', long, action = ArgAction::Version, help_heading = "Information")]
    version: (),
    /// Print this help
    #[arg(long, action = ArgAction::Help, help_heading = "Information")]
    help: (),
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Patterns")]
pub struct PatternFlags {
    /// Search for this pattern; may be repeated
    #[arg(short = 'e', long, value_name = "PATTERN")]
    pub regexp: Vec<OsString>,
    /// Read patterns from a file, one a line; may be repeated
    #[arg(short = 'f', long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub file: Vec<OsString>,
    /// Lines must match this pattern too; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub and: Vec<OsString>,
    /// Lines must not match this pattern; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub not: Vec<OsString>,
    /// Patterns are POSIX extended regular expressions
    #[arg(short = 'E', long, group = "syntax")]
    pub extended_regexp: bool,
    /// Patterns are POSIX basic regular expressions
    #[arg(short = 'G', long, group = "syntax")]
    pub basic_regexp: bool,
    /// Patterns are plain strings
    #[arg(short = 'F', long, group = "syntax")]
    pub fixed_strings: bool,
    /// Patterns have Perl-like syntax, with look-around (the default)
    #[arg(short = 'P', long, group = "syntax")]
    pub perl_regexp: bool,
    /// Ignore case
    #[arg(short = 'i', short_alias = 'y', long, overrides_with_all = ["smart_case", "no_ignore_case"])]
    pub ignore_case: bool,
    /// Ignore case unless the pattern has an upper-case letter
    #[arg(short = 'S', long, overrides_with = "no_ignore_case")]
    pub smart_case: bool,
    /// Respect case (the default)
    #[arg(long)]
    pub no_ignore_case: bool,
    /// Match whole words only
    #[arg(short = 'w', long)]
    pub word_regexp: bool,
    /// Match whole lines only
    #[arg(short = 'x', long)]
    pub line_regexp: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long)]
    pub invert_match: bool,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "What is reported")]
pub struct ReportFlags {
    /// Print the number of selected lines in each file
    #[arg(short = 'c', long)]
    pub count: bool,
    /// Print the names of files that have a selected line
    #[arg(short = 'l', long, overrides_with = "files_without_match")]
    pub files_with_matches: bool,
    /// Print the names of files that have none
    #[arg(short = 'L', long)]
    pub files_without_match: bool,
    /// Print nothing, and stop at the first selected line
    #[arg(short = 'q', long, visible_alias = "silent")]
    pub quiet: bool,
    /// Stop each file after NUM selected lines
    #[arg(short = 'm', long, value_name = "NUM", value_parser = limit)]
    pub max_count: Option<u64>,
    /// Say nothing about files that cannot be read, and give no warnings
    #[arg(short = 's', long)]
    pub no_messages: bool,
    /// Print JSON Lines, in ripgrep's format
    #[arg(long, conflicts_with_all = ["count", "files_with_matches", "files_without_match", "window"])]
    pub json: bool,
    /// End with totals of matches, files, bytes and time
    #[arg(long)]
    pub stats: bool,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "How lines are printed")]
pub struct LineFlags {
    /// Print each match on a line of its own, and nothing else of the line
    #[arg(short = 'o', long)]
    pub only_matching: bool,
    /// Print TEXT in place of each match; $1 and ${name} are groups. Files are not changed
    #[arg(long, value_name = "TEXT")]
    pub replace: Option<OsString>,
    /// Print only NUM characters on each side of a match
    #[arg(long, value_name = "NUM", value_parser = count)]
    pub window: Option<u64>,
    /// Print the line number
    #[arg(short = 'n', long)]
    pub line_number: bool,
    /// Print the byte offset of the line, or with -o of the match
    #[arg(short = 'b', long)]
    pub byte_offset: bool,
    /// Print the pattern that matched
    #[arg(long)]
    pub show_pattern: bool,
    /// Print the file name (the default for more than one file)
    #[arg(short = 'H', long, overrides_with = "no_filename")]
    pub with_filename: bool,
    /// Never print the file name
    #[arg(short = 'h', long)]
    pub no_filename: bool,
    /// Print the file name once, above its lines
    #[arg(long, overrides_with = "no_heading")]
    pub heading: bool,
    /// Print the file name on each line (the default)
    #[arg(long)]
    pub no_heading: bool,
    /// Call standard input NAME
    #[arg(long, value_name = "NAME")]
    pub label: Option<OsString>,
    /// Put a NUL after each file name
    #[arg(short = 'Z', long)]
    pub null: bool,
    /// Start the text of each line at a tab stop
    #[arg(short = 'T', long)]
    pub initial_tab: bool,
    /// Use colour; auto does on a terminal, unless NO_COLOR is set
    #[arg(long, alias = "colour", value_name = "WHEN", ignore_case = true)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    pub color: Option<When>,
    /// Write lines as soon as they are found (always so for a pipe's lines, or to a terminal)
    #[arg(long)]
    pub line_buffered: bool,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Context")]
pub struct ContextFlags {
    /// Print NUM lines after each selected line
    #[arg(short = 'A', long, value_name = "NUM", value_parser = count)]
    pub after_context: Option<u64>,
    /// Print NUM lines before each selected line
    #[arg(short = 'B', long, value_name = "NUM", value_parser = count)]
    pub before_context: Option<u64>,
    /// Print NUM lines on both sides; -NUM is the same
    #[arg(short = 'C', long, value_name = "NUM", value_parser = count)]
    pub context: Option<u64>,
    /// Print TEXT between groups of lines, in place of --
    #[arg(long, value_name = "TEXT", overrides_with = "no_group_separator")]
    pub group_separator: Option<OsString>,
    /// Print nothing between groups of lines
    #[arg(long)]
    pub no_group_separator: bool,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Which files are searched")]
pub struct FileFlags {
    /// Search every file below each directory. Without this, hidden, ignored and binary files there are skipped
    #[arg(short = 'r', long, overrides_with = "directories")]
    pub recursive: bool,
    /// The same, following symbolic links
    #[arg(short = 'R', long)]
    pub dereference_recursive: bool,
    /// Search hidden files and directories too
    #[arg(long)]
    pub hidden: bool,
    /// Disregard .gitignore, .ignore and .rgignore
    #[arg(long)]
    pub no_ignore: bool,
    /// In directories, search only paths that match GLOB, or skip those that match !GLOB
    #[arg(short = 'g', long, value_name = "GLOB")]
    pub glob: Vec<String>,
    /// In directories, search only files of this type, such as rust or py
    #[arg(short = 't', long = "type", value_name = "TYPE")]
    pub types: Vec<String>,
    /// In directories, skip files of this type
    #[arg(long, value_name = "TYPE")]
    pub type_not: Vec<String>,
    /// Search only files whose names match GLOB
    #[arg(long, value_name = "GLOB")]
    pub include: Vec<String>,
    /// Skip files whose names match GLOB
    #[arg(long, value_name = "GLOB")]
    pub exclude: Vec<String>,
    /// Skip files whose names match a glob in FILE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub exclude_from: Vec<OsString>,
    /// Skip directories whose names match GLOB
    #[arg(long, value_name = "GLOB")]
    pub exclude_dir: Vec<String>,
    /// What to do with a directory
    #[arg(short = 'd', long, value_name = "ACTION")]
    pub directories: Option<DirectoryAction>,
    /// What to do with a device, FIFO or socket that is named
    #[arg(short = 'D', long, value_name = "ACTION")]
    pub devices: Option<DeviceAction>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "How files are read")]
pub struct ReadingFlags {
    /// How to treat a file that holds a NUL
    #[arg(long, value_name = "TYPE", overrides_with_all = ["text", "skip_binary"])]
    pub binary_files: Option<BinaryFiles>,
    /// The same as --binary-files=text
    #[arg(short = 'a', long, overrides_with = "skip_binary")]
    pub text: bool,
    /// The same as --binary-files=without-match
    #[arg(short = 'I')]
    pub skip_binary: bool,
    /// The encoding of files with no byte-order mark, such as latin1 or utf-16le; none ignores marks too
    #[arg(long, value_name = "NAME", value_parser = Decoding::from_label)]
    pub encoding: Option<Decoding>,
    /// Treat the CR of a CRLF as part of the line
    #[arg(short = 'U', long)]
    pub binary: bool,
    /// Lines end with NUL, in the input and the output
    #[arg(short = 'z', long)]
    pub null_data: bool,
    /// Use NUM threads; 0 is one for each core, up to 12 (the default)
    #[arg(short = 'j', long, value_name = "NUM")]
    pub threads: Option<usize>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum When {
    #[value(aliases = ["tty", "if-tty"])]
    Auto,
    #[value(aliases = ["yes", "force"])]
    Always,
    #[value(aliases = ["no", "none"])]
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum BinaryFiles {
    Binary,
    Text,
    WithoutMatch,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum DirectoryAction {
    Read,
    Recurse,
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum DeviceAction {
    Read,
    Skip,
}

/// A number that is too large to hold is as good as the largest.
fn count(text: &str) -> Result<u64, ParseIntError> {
    match text.trim_start().parse::<u64>() {
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Ok(u64::MAX),
        parsed => parsed,
    }
}

/// A negative limit is none.
fn limit(text: &str) -> Result<u64, ParseIntError> {
    match text.strip_prefix('-') {
        Some(digits) => count(digits).map(|size| if size == 0 { 0 } else { u64::MAX }),
        None => count(text),
    }
}
