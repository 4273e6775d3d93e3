//! Which files and directories are searched: grep's globs, and ripgrep's globs and types.

use std::fmt;
use std::path::Path;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use ignore::Match;
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};

use super::glob;
use super::rules::{self, Rules};
use crate::fault::Fault;
use crate::system::{self, Entry, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Include,
    Exclude,
}

/// One flag about file types. They take effect in order.
#[derive(Clone, Debug)]
pub enum TypeChange {
    Choose(Verdict, String),
    /// `name:glob`, or `name:include:type,type`.
    Add(String),
    Clear(String),
}

#[derive(Debug, Default)]
pub struct FilterOptions {
    /// `--include` and `--exclude`, in order.
    pub files: Vec<(Verdict, String)>,
    /// `--exclude-dir`.
    pub directories: Vec<String>,
    /// `-g`.
    pub globs: Vec<String>,
    /// `--iglob`, which come after those.
    pub caseless_globs: Vec<String>,
    pub types: Vec<TypeChange>,
    pub skip_hidden: bool,
}

pub struct Filter {
    files: NameRules,
    directories: NameRules,
    /// Even an empty one of these takes several system calls to make.
    globs: Option<Override>,
    types: Option<Types>,
    skip_hidden: bool,
}

/// Why an entry of a directory is passed over.
pub enum Reason<'r> {
    Glob,
    Rule(&'r ignore::gitignore::Glob),
    Type,
    Hidden,
    Size,
}

impl fmt::Display for Reason<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Glob => f.write_str("the globs leave it out"),
            Reason::Rule(rule) => {
                let file = rule.from().unwrap_or("".as_ref()).display();
                write!(f, "{file} has the rule {}", rule.original())
            }
            Reason::Type => f.write_str("the types leave it out"),
            Reason::Hidden => f.write_str("it is hidden"),
            Reason::Size => f.write_str("it is too large"),
        }
    }
}

impl Filter {
    pub fn new(options: &FilterOptions) -> Result<Filter, Fault> {
        let files = options.files.iter();
        let files = files.map(|(verdict, glob)| (*verdict, &**glob));
        let directories = options.directories.iter();
        let directories = directories.map(|glob| (Verdict::Exclude, glob.trim_end_matches('/')));
        Ok(Filter {
            files: NameRules::new(files).map_err(Fault::new)?,
            directories: NameRules::new(directories).map_err(Fault::new)?,
            globs: overrides(&options.globs, &options.caseless_globs)?,
            types: match options.types.is_empty() {
                true => None,
                false => Some(types(&options.types)?),
            },
            skip_hidden: options.skip_hidden,
        })
    }

    /// Whether grep's globs admit a path. They may match the whole of it, or what follows a `/`.
    pub fn admits(&self, path: &[u8], is_directory: bool) -> bool {
        let rules = if is_directory {
            &self.directories
        } else {
            &self.files
        };
        rules.verdict(path) == Verdict::Include
    }

    /// Why an entry with this path is not to be searched. `-g` overrules all that follows it, and
    /// a rule or a type that asks for a hidden file gets it.
    pub fn objection<'r>(
        &self,
        entry: &Entry,
        path: &Path,
        rules: &'r mut Rules<'_>,
    ) -> Option<Reason<'r>> {
        let is_directory = entry.kind == Some(Kind::Directory);
        if !self.admits(entry.name(), is_directory) {
            return Some(Reason::Glob);
        }
        match self
            .globs
            .as_ref()
            .map_or(Match::None, |globs| globs.matched(path, is_directory))
        {
            Match::Ignore(_) => return Some(Reason::Glob),
            Match::Whitelist(_) => return None,
            Match::None => {}
        }
        let by_rule = rules.matched(entry.name(), path, is_directory);
        let by_type = self
            .types
            .as_ref()
            .map(|types| types.matched(path, is_directory));
        match (by_rule, by_type.unwrap_or(Match::None)) {
            (Match::Ignore(rule), _) => Some(Reason::Rule(rule)),
            (_, Match::Ignore(_)) => Some(Reason::Type),
            (Match::None, Match::None) if self.skip_hidden && entry.is_hidden() => {
                Some(Reason::Hidden)
            }
            _ => None,
        }
    }
}

/// The text of `--type-list`.
pub fn type_list(changes: &[TypeChange]) -> Result<String, Fault> {
    let line = |kind: &ignore::types::FileTypeDef| {
        format!("{}: {}\n", kind.name(), kind.globs().join(", "))
    };
    Ok(types(changes)?.definitions().iter().map(line).collect())
}

/// Globs in the syntax of `.gitignore`, but for `!`, which leaves out.
pub fn overrides(globs: &[String], caseless: &[String]) -> Result<Option<Override>, Fault> {
    if globs.is_empty() && caseless.is_empty() {
        return Ok(None);
    }
    let mut builder = OverrideBuilder::new(rules::working_directory());
    for (globs, ignore_case) in [(globs, false), (caseless, true)] {
        builder.case_insensitive(ignore_case).map_err(Fault::new)?;
        for glob in globs {
            builder.add(glob).map_err(Fault::new)?;
        }
    }
    builder.build().map(Some).map_err(Fault::new)
}

fn types(changes: &[TypeChange]) -> Result<Types, Fault> {
    let mut builder = TypesBuilder::new();
    builder.add_defaults();
    for change in changes {
        match change {
            TypeChange::Choose(Verdict::Include, name) => _ = builder.select(name),
            TypeChange::Choose(Verdict::Exclude, name) => _ = builder.negate(name),
            TypeChange::Add(definition) => builder.add_def(definition).map_err(Fault::new)?,
            TypeChange::Clear(name) => _ = builder.clear(name),
        }
    }
    (builder.build()).map_err(|error| Fault::new(format!("{error}; --type-list shows the types")))
}

/// grep's rule: the last glob that matches decides. If none does, the opposite of the first.
struct NameRules {
    globs: GlobSet,
    verdicts: Vec<Verdict>,
}

impl NameRules {
    fn new<'g>(
        rules: impl Iterator<Item = (Verdict, &'g str)>,
    ) -> Result<NameRules, globset::Error> {
        let mut globs = GlobSetBuilder::new();
        let mut verdicts = Vec::new();
        for (verdict, glob) in rules {
            let glob = glob::translate_leniently(glob);
            globs.add(GlobBuilder::new(&glob).backslash_escape(true).build()?);
            verdicts.push(verdict);
        }
        let globs = globs.build()?;
        Ok(NameRules { globs, verdicts })
    }

    fn verdict(&self, path: &[u8]) -> Verdict {
        let otherwise = match self.verdicts.first() {
            None => return Verdict::Include,
            Some(Verdict::Include) => Verdict::Exclude,
            Some(Verdict::Exclude) => Verdict::Include,
        };
        let starts = (0..path.len()).filter(|&at| at == 0 || system::is_separator(path[at - 1]));
        let matching = starts.flat_map(|at| self.globs.matches(system::path(&path[at..])));
        matching.max().map_or(otherwise, |last| self.verdicts[last])
    }
}
