//! What the flags have said, before it is worked out what that means together.
//!
//! An `Option` is `None` where the manner's habit is to decide.

use std::ffi::OsString;
use std::path::PathBuf;

use super::document::Document;
use super::manner::Manner;
use crate::input::encoding::Decoding;
use crate::input::filter::{TypeChange, Verdict};
use crate::input::sort::Sort;
use crate::input::walk::Directories;
use crate::output::colors::Spec;
use crate::output::hyperlink::Hyperlinks;
use crate::pattern::{Case, Extent, Source, Syntax};
use crate::search::Report;

#[derive(Clone, Default)]
pub struct Settings {
    pub manner: Manner,
    pub errand: Option<Errand>,
    pub no_config: bool,
    pub operands: Vec<OsString>,

    pub sources: Vec<Source>,
    pub required: Vec<Source>,
    pub forbidden: Vec<Source>,
    /// From `-E`, `-F`, `-G` or grep's `-P`, which exclude one another.
    pub syntax: Option<Syntax>,
    pub syntaxes_conflict: bool,
    /// From ripgrep's flags, and for when those say nothing.
    pub engine: Option<Syntax>,
    pub case: Option<Case>,
    pub extent: Option<Extent>,
    pub invert: bool,
    pub no_unicode: bool,
    pub multiline: bool,
    pub dot_all: bool,
    pub size_limit: Option<usize>,
    pub dfa_size_limit: Option<usize>,

    /// In the order given.
    pub modes: Vec<Mode>,
    pub quiet: bool,
    pub max_count: Option<u64>,
    pub stops_at_gap: bool,
    pub zero_counts: Option<bool>,
    pub stats: bool,
    pub no_messages: bool,
    pub no_ignore_messages: bool,
    pub debug: bool,

    pub only_matching: bool,
    pub vimgrep: bool,
    pub replacement: Option<Vec<u8>>,
    pub window: Option<usize>,
    pub trim: bool,
    pub max_columns: Option<usize>,
    pub previews: bool,
    pub line_numbers: Option<bool>,
    pub columns: Option<bool>,
    pub byte_offsets: bool,
    pub show_pattern: bool,
    pub names: Option<bool>,
    pub heading: Option<bool>,
    pub label: Option<Vec<u8>>,
    pub nul_after_name: bool,
    pub path_separator: Option<u8>,
    pub initial_tab: bool,
    pub match_separator: Option<Vec<u8>>,
    pub context_separator: Option<Vec<u8>>,
    pub color: Option<When>,
    pub color_specs: Vec<Spec>,
    pub hyperlinks: Option<Hyperlinks>,
    pub hostname_program: Option<OsString>,
    pub line_buffered: Option<bool>,

    pub after: Option<u64>,
    pub before: Option<u64>,
    pub context: Option<u64>,
    pub passthru: bool,
    pub group_separator: Option<Option<Vec<u8>>>,

    /// From grep's flags, which turn off all that makes a walk selective.
    pub directories: Option<Directories>,
    pub follow_links: bool,
    pub skip_devices: bool,
    pub hidden: bool,
    pub unrestricted: u8,
    pub disregard: Disregard,
    pub no_require_git: bool,
    pub ignore_files: Vec<PathBuf>,
    pub caseless_ignore_files: bool,
    pub globs: Vec<String>,
    pub caseless_globs: Vec<String>,
    pub all_globs_caseless: bool,
    pub types: Vec<TypeChange>,
    pub name_globs: Vec<(Verdict, String)>,
    pub directory_globs: Vec<String>,
    pub max_depth: Option<usize>,
    pub max_size: Option<u64>,
    pub one_file_system: bool,
    pub sort: Option<Sort>,

    pub binary_files: Option<BinaryFiles>,
    pub decoding: Option<Decoding>,
    /// Whether CRLF ends a line.
    pub crlf: Option<bool>,
    pub null_data: bool,
    pub search_zip: bool,
    pub preprocessor: Option<OsString>,
    pub preprocessor_globs: Vec<String>,
    /// Binary files are to be told as ripgrep tells them in a file that it maps.
    pub mmap: Option<bool>,
    pub threads: usize,
}

/// Something to do in place of a search.
#[derive(Clone)]
pub enum Errand {
    Help,
    Version,
    PcreVersion,
    TypeList,
    Generate(Document),
    MakeLinks(PathBuf),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Plain(Report),
    Json,
}

/// The ignore files that do not count.
#[derive(Clone, Copy, Default)]
pub struct Disregard {
    pub dot: bool,
    pub git: bool,
    pub git_exclude: bool,
    pub git_global: bool,
    pub parents: bool,
    pub named: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum When {
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BinaryFiles {
    Binary,
    Text,
    WithoutMatch,
}

impl Settings {
    pub fn choose_syntax(&mut self, syntax: Syntax) {
        self.syntaxes_conflict |= self.syntax.replace(syntax).is_some_and(|old| old != syntax);
    }

    /// To grep `-x` overrides `-w`. To ripgrep the last wins.
    pub fn choose_extent(&mut self, extent: Extent) {
        if self.extent != Some(Extent::Line) || self.manner == Manner::Ripgrep {
            self.extent = Some(extent);
        }
    }

    pub fn choose_report(&mut self, report: Report) {
        self.modes.push(Mode::Plain(report));
    }

    pub fn disregard_all(&mut self, yes: bool) {
        let named = self.disregard.named;
        self.disregard = Disregard {
            dot: yes,
            git: yes,
            git_exclude: yes,
            git_global: yes,
            parents: yes,
            named,
        };
    }

    /// Each `-u` searches more: ignored files, then hidden ones, then binary ones.
    pub fn unrestrict(&mut self) {
        self.unrestricted = self.unrestricted.saturating_add(1);
        match self.unrestricted {
            1 => self.disregard_all(true),
            2 => self.hidden = true,
            _ => self.binary_files = Some(BinaryFiles::Binary),
        }
    }
}
