//! The searches, and how each tool is asked for them.

use std::process::Command;

use crate::corpus::Corpus;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Kgrep,
    Ripgrep,
    Ugrep,
    Grep,
}

impl Tool {
    pub const ALL: [Tool; 4] = [Tool::Kgrep, Tool::Ripgrep, Tool::Ugrep, Tool::Grep];

    pub fn program(self) -> &'static str {
        match self {
            Tool::Kgrep => env!("CARGO_BIN_EXE_kgrep"),
            Tool::Ripgrep => "rg",
            Tool::Ugrep => "ugrep",
            Tool::Grep => "grep",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The C files of `drivers`, joined into one.
    Joined,
    /// The same, with one thread.
    OneThread,
    /// The same, with matches across lines.
    AcrossLines,
    /// The same, packed with gzip.
    Packed,
    Tree,
    Small,
}

pub struct Search {
    pub kind: &'static str,
    flags: &'static str,
    pattern: &'static str,
}

const fn search(kind: &'static str, flags: &'static str, pattern: &'static str) -> Search {
    Search {
        kind,
        flags,
        pattern,
    }
}

/// How many of the first searches are also timed on a small file.
const START_UP: usize = 5;

const SEARCHES: &[Search] = &[
    search("rare literal", "-n", "PM_RESUME"),
    search("ignoring case", "-ni", "pm_resume"),
    search("whole word", "-nw", "resume"),
    search(
        "alternation",
        "-n",
        "ERR_SYS|PME_TURN_OFF|LINK_REQ_RST|CFG_BME_EVT",
    ),
    search("inner literal", "-n", "[A-Z]+_SUSPEND"),
    search("common literal", "-c", "return"),
    search(
        "alternation, ignoring case",
        "-ni",
        "deadlock|overflow|underrun|watchdog",
    ),
    search("inner literal", "-n", r"\w+_lock\(&\w+->\w+\)"),
    search("no literal", "-n", "[0-9a-f]{16}"),
    search(
        "no literal",
        "-n",
        r"[A-Za-z]{9}\s+[A-Za-z]{9}\s+[A-Za-z]{9}",
    ),
    search("heavy output", "-n", "e"),
    // With names, ugrep marks the later matches of a line differently.
    search("heavy output", "-o --no-filename", "0x[0-9a-f]+"),
    search("30,000 words", "-nFf", "words"),
];

const ACROSS_LINES: &[Search] = &[
    search("rare literal", "-n", r"PM_RESUME.*\n.*return"),
    search("common literal", "-n", r"return 0;\n\}\n\nstatic"),
    search("one character", "-n", r"\{\s*\n\s*\}"),
    search("two literals", "-n", r"if \(.*\)\n\s+goto \w+;"),
    search("inner literal", "-n", r"\w+_lock\(.*\n.*\w+_unlock"),
    search("heavy output", "-n", r"(?s)/\*.*?\*/"),
];

impl Target {
    pub const ALL: [Target; 6] = [
        Target::Joined,
        Target::OneThread,
        Target::AcrossLines,
        Target::Packed,
        Target::Tree,
        Target::Small,
    ];

    pub fn searches(self) -> &'static [Search] {
        match self {
            Target::Joined | Target::OneThread | Target::Tree => SEARCHES,
            Target::AcrossLines => ACROSS_LINES,
            Target::Packed => &SEARCHES[..2],
            Target::Small => &SEARCHES[..START_UP],
        }
    }

    /// What kgrep and ripgrep are told besides. Where that is anything, only those two are run.
    pub fn flags(self) -> &'static [&'static str] {
        match self {
            Target::OneThread => &["-j1"],
            Target::AcrossLines => &["--multiline"],
            Target::Packed => &["--search-zip"],
            Target::Joined | Target::Tree | Target::Small => &[],
        }
    }

    pub fn includes(self, tool: Tool) -> bool {
        self.flags().is_empty() || matches!(tool, Tool::Kgrep | Tool::Ripgrep)
    }
}

impl Search {
    pub fn label(&self) -> String {
        format!("{} '{}'", self.flags, self.pattern)
    }

    /// On the tree every tool skips hidden and binary files, as kgrep and ripgrep do unasked.
    /// The other two read bytes, not UTF-8: that is their fastest mode, and the one in which they
    /// do not take a file with invalid UTF-8 for binary.
    pub fn command(&self, tool: Tool, target: Target, corpus: &Corpus) -> Command {
        let mut command = Command::new(tool.program());
        command.current_dir(&corpus.folder).env("LC_ALL", "C");
        match tool {
            Tool::Ripgrep => command.arg("--no-config"),
            Tool::Ugrep => command.arg("-U"),
            Tool::Grep if !self.flags.contains('F') => command.arg("-E"),
            _ => &mut command,
        };
        if target == Target::Tree {
            match tool {
                Tool::Kgrep | Tool::Ripgrep => &mut command,
                Tool::Ugrep => command.arg("-rI"),
                Tool::Grep => command.args(["-rI", "--exclude=.*", "--exclude-dir=.*"]),
            };
        }
        command
            .args(target.flags())
            .args(self.flags.split(' '))
            .arg(self.pattern)
            .arg(corpus.path(target));
        command
    }
}
