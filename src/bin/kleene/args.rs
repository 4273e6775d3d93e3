//! The command line. Its doc comments are the help, the man page and the completions.

use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueEnum};
use kleene::automata::CharSet;

use crate::document::Document;

const AFTER_HELP: &str = "\
An operand is a pattern, @FILE, or @- for standard input. A pattern stands for the words that it
matches whole. A file holds an automaton or a grammar, as text, JSON or JFLAP 7 or 8.

Exit status: 0 for yes, 1 for no, 2 for an error or a limit that ran out.

Examples:
  kleene equal '[0-9]+(\\.[0-9]+)?' '[0-9]+\\.?[0-9]*'
  kleene convert '(a|b)*abb' --to min --steps
  kleene intersect '1*00*' '0([01]0)*' | kleene convert @- --to pattern
  kleene convert @decimal.fa --to dfa -o decimal.svg
  kleene lint routes.txt";

/// Build, combine, compare and draw finite automata
#[derive(Parser)]
#[command(name = "kleene", version, after_help = AFTER_HELP, arg_required_else_help = true)]
pub struct Args {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Print the man page, or the completions for a shell
    #[arg(long, value_name = "WHAT")]
    pub generate: Option<Document>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(clap::Args)]
pub struct Reading {
    /// The dialect in which patterns are read. They are always printed in rust's
    #[arg(long, global = true, value_name = "NAME", help_heading = "Patterns")]
    #[arg(value_enum, default_value_t)]
    pub syntax: Syntax,
    /// A pattern stands for the words that contain a match
    #[arg(long, global = true, help_heading = "Patterns")]
    pub search: bool,
    /// Narrow the patterns' alphabet to these characters, or to a class such as [a-z]
    #[arg(long, global = true, value_name = "CHARS", help_heading = "Patterns")]
    #[arg(value_parser = alphabet, allow_hyphen_values = true)]
    pub alphabet: Option<CharSet>,
    /// Stop when a construction needs more states than this
    #[arg(
        long,
        global = true,
        value_name = "N",
        default_value_t = 1_000_000,
        help_heading = "Limits"
    )]
    pub max_states: usize,
    /// Stop when a construction or a file needs more memory than this
    #[arg(
        long,
        global = true,
        value_name = "MIB",
        default_value_t = 256,
        help_heading = "Limits"
    )]
    pub max_memory: usize,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Syntax {
    /// The regex crate's, with look-around
    #[default]
    Rust,
    /// PCRE2's, as in grep -P
    Pcre,
    /// That of Python's re
    Python,
    /// POSIX basic, as in grep
    #[value(alias = "basic")]
    PosixBasic,
    /// POSIX extended, as in grep -E
    #[value(alias = "extended")]
    PosixExtended,
}

impl From<Syntax> for kleene::Syntax {
    fn from(syntax: Syntax) -> kleene::Syntax {
        match syntax {
            Syntax::Rust => kleene::Syntax::Rust,
            Syntax::Pcre => kleene::Syntax::Pcre,
            Syntax::Python => kleene::Syntax::Python,
            Syntax::PosixBasic => kleene::Syntax::PosixBasic,
            Syntax::PosixExtended => kleene::Syntax::PosixExtended,
        }
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Print A in another form or format
    Convert(Unary),
    /// The words of A or of B
    Union(Binary),
    /// The words of both A and B
    Intersect(Binary),
    /// The words of A that are not in B
    Minus(Binary),
    /// A word of A followed by a word of B
    Concat(Binary),
    /// Any number of words of A in a row
    Star(Unary),
    /// The words over A's alphabet that are not in A
    Complement(Unary),
    /// The words of A, read backwards
    Reverse(Unary),
    /// Show the states that A goes through on a word, and exit 0 if it accepts
    Run {
        #[command(flatten)]
        operand: One,
        /// The word, taken as it is
        #[arg(allow_hyphen_values = true)]
        word: String,
        /// Show one accepting run, as configurations, instead of the sets
        #[arg(long)]
        path: bool,
        #[command(flatten)]
        style: Style,
    },
    /// Print the ε-closure of some states of A
    Closure {
        #[command(flatten)]
        operand: One,
        /// The name of a state
        #[arg(required = true, value_name = "STATE")]
        states: Vec<String>,
        #[command(flatten)]
        style: Style,
    },
    /// Do A and B have the same words?
    Equal(Question),
    /// Is every word of A in B?
    Subset(Question),
    /// Do A and B have no word in common?
    Disjoint(Question),
    /// Has A no word at all?
    Empty {
        #[command(flatten)]
        operand: One,
        #[command(flatten)]
        style: Style,
    },
    /// Print the size and the properties of A
    Info {
        #[command(flatten)]
        operand: One,
        #[command(flatten)]
        style: Style,
    },
    /// List words of A, shortest first
    Words {
        #[command(flatten)]
        operand: One,
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        style: Style,
    },
    /// Count the words of A that have one length
    Count {
        #[command(flatten)]
        operand: One,
        /// The length, in characters
        #[arg(long, value_name = "N")]
        length: usize,
        #[command(flatten)]
        style: Style,
    },
    /// Find the rules that can never fire in a file of patterns in priority order
    Lint(Lint),
}

#[derive(clap::Args)]
pub struct One {
    /// A pattern, @FILE, or @- for standard input
    #[arg(allow_hyphen_values = true, value_parser = operand)]
    pub a: String,
}

#[derive(clap::Args)]
pub struct Two {
    #[command(flatten)]
    pub first: One,
    /// Another pattern or file
    #[arg(allow_hyphen_values = true, value_parser = operand)]
    pub b: String,
}

#[derive(clap::Args)]
pub struct Unary {
    #[command(flatten)]
    pub operand: One,
    #[command(flatten)]
    pub delivery: Delivery,
}

#[derive(clap::Args)]
pub struct Binary {
    #[command(flatten)]
    pub operands: Two,
    #[command(flatten)]
    pub delivery: Delivery,
}

#[derive(clap::Args)]
pub struct Question {
    #[command(flatten)]
    pub operands: Two,
    #[command(flatten)]
    pub style: Style,
}

#[derive(clap::Args)]
pub struct Delivery {
    /// The form of the result
    #[arg(long, value_name = "FORM", default_value = "enfa")]
    pub to: Form,
    /// With --to dfa or min: add the sink, so that no move is missing
    #[arg(long)]
    pub complete: bool,
    /// Show the conversion round by round
    #[arg(long)]
    pub steps: bool,
    /// How to write the result [default: by the output file's extension, or else text]
    #[arg(long)]
    pub format: Option<Format>,
    /// Write to a file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Form {
    /// The automaton as it is, with any ε-moves
    Enfa,
    /// Without ε-moves
    Nfa,
    /// By the subset construction
    Dfa,
    /// The minimal DFA
    Min,
    /// A right-linear grammar
    Grammar,
    /// A pattern
    Pattern,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Table,
    Json,
    Jff,
    #[value(alias = "gv")]
    Dot,
    #[value(alias = "mmd")]
    Mermaid,
    Svg,
    Png,
}

#[derive(Clone, Copy, clap::Args)]
pub struct Style {
    /// Answer in JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Selection {
    /// List at most this many
    #[arg(short = 'n', long, value_name = "N", default_value_t = 20)]
    pub limit: usize,
    /// List only words of this length
    #[arg(long, value_name = "N")]
    pub length: Option<usize>,
}

#[derive(clap::Args)]
pub struct Lint {
    /// A file with one pattern a line, or - for standard input
    pub rules: String,
    /// Also report each pair of rules that share a word
    #[arg(long)]
    pub overlaps: bool,
    #[command(flatten)]
    pub style: Style,
}

fn alphabet(text: &str) -> Result<CharSet, kleene::automata::Error> {
    let is_class = text.len() > 2 && text.starts_with('[') && text.ends_with(']');
    if is_class {
        text.parse()
    } else {
        Ok(text.chars().collect())
    }
}

/// A pattern may start with a hyphen, but a mistyped option must not be given a verdict.
fn operand(text: &str) -> Result<String, String> {
    let name = text.strip_prefix("--").unwrap_or("");
    if name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphabetic() || c == '-')
    {
        return Err(format!(
            r"there is no such option here; as a pattern, write \{text}"
        ));
    }
    Ok(text.into())
}
