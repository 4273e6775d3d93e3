//! Which files and directories are searched: grep's globs, and ripgrep's ignore rules.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};
use ignore::{IncrementalIgnore, WalkBuilder};

use crate::fault::Fault;

/// Ignore files, and the marks of a repository, without which a `.gitignore` does not count.
const RULE_MARKS: [&str; 4] = [".git", ".jj", ".ignore", ".rgignore"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Include,
    Exclude,
}

#[derive(Debug, Default)]
pub struct FilterOptions {
    /// `--include` and `--exclude`, in order.
    pub files: Vec<(Verdict, String)>,
    /// `--exclude-dir`.
    pub directories: Vec<String>,
    /// `-g`.
    pub globs: Vec<String>,
    /// `-t` and `--type-not`.
    pub types: Vec<(Verdict, String)>,
    pub skip_hidden: bool,
    pub obey_ignore_files: bool,
}

pub struct Filter {
    files: NameRules,
    directories: NameRules,
    globs: Override,
    types: Types,
    skip_hidden: bool,
    obey_ignore_files: bool,
}

impl Filter {
    pub fn new(options: &FilterOptions) -> Result<Filter, Fault> {
        let files = options
            .files
            .iter()
            .map(|(verdict, glob)| (*verdict, &**glob));
        let directories = options.directories.iter();
        let directories = directories.map(|glob| (Verdict::Exclude, glob.trim_end_matches('/')));
        Ok(Filter {
            files: NameRules::new(files).map_err(Fault::new)?,
            directories: NameRules::new(directories).map_err(Fault::new)?,
            globs: overrides(&options.globs).map_err(Fault::new)?,
            types: types(&options.types)
                .map_err(|error| Fault::new(format!("{error}; --type-list shows the types")))?,
            skip_hidden: options.skip_hidden,
            obey_ignore_files: options.obey_ignore_files,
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

    /// Whether the rules that reach `root` from outside it can say more than [`Filter::hides`].
    /// Where they cannot, the walk is spared a look for ignore files in every directory.
    pub fn has_rules_at(&self, root: &Path) -> bool {
        let has_mark = |folder: &Path| RULE_MARKS.iter().any(|mark| folder.join(mark).exists());
        let is_marked = || {
            root.canonicalize()
                .map_or(true, |path| path.ancestors().any(has_mark))
        };
        !self.globs.is_empty() || !self.types.is_empty() || (self.obey_ignore_files && is_marked())
    }

    /// Whether an entry with this name brings rules to its directory and those below.
    pub fn brings_rules(&self, name: &[u8]) -> bool {
        self.obey_ignore_files && RULE_MARKS.iter().any(|mark| mark.as_bytes() == name)
    }

    pub fn hides(&self, name: &[u8]) -> bool {
        self.skip_hidden && name.starts_with(b".")
    }

    /// The rules for the paths below `root`.
    pub fn rules_below(&self, root: &Path) -> IncrementalIgnore {
        let mut builder = WalkBuilder::new(root);
        builder
            .standard_filters(self.obey_ignore_files)
            .hidden(self.skip_hidden)
            .overrides(self.globs.clone())
            .types(self.types.clone());
        if self.obey_ignore_files {
            builder.add_custom_ignore_filename(".rgignore");
        }
        builder.build_matchers().swap_remove(0)
    }
}

/// The text of `--type-list`.
pub fn type_list() -> String {
    let types = TypesBuilder::new().add_defaults().definitions();
    let line = |kind: &ignore::types::FileTypeDef| {
        format!("{}: {}\n", kind.name(), kind.globs().join(", "))
    };
    types.iter().map(line).collect()
}

fn overrides(globs: &[String]) -> Result<Override, ignore::Error> {
    if globs.is_empty() {
        return Ok(Override::empty());
    }
    let mut builder = OverrideBuilder::new(std::env::current_dir()?);
    for glob in globs {
        builder.add(glob)?;
    }
    builder.build()
}

fn types(choices: &[(Verdict, String)]) -> Result<Types, ignore::Error> {
    if choices.is_empty() {
        return Ok(Types::empty());
    }
    let mut builder = TypesBuilder::new();
    builder.add_defaults();
    for (verdict, name) in choices {
        match verdict {
            Verdict::Include => builder.select(name),
            Verdict::Exclude => builder.negate(name),
        };
    }
    builder.build()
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
            let glob = without_extensions(glob);
            globs.add(GlobBuilder::new(&glob).allow_unclosed_class(true).build()?);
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
        let after_slashes = memchr::memchr_iter(b'/', path).map(|slash| &path[slash + 1..]);
        let suffixes = std::iter::once(path).chain(after_slashes);
        let matching = suffixes.flat_map(|name| self.globs.matches(OsStr::from_bytes(name)));
        matching.max().map_or(otherwise, |last| self.verdicts[last])
    }
}

/// Rewrites a shell glob so that `globset` sees no `{a,b}` or `**` in it, which grep lacks.
fn without_extensions(glob: &str) -> String {
    let mut plain = String::new();
    let mut chars = glob.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' => plain.extend([c, chars.next().unwrap_or(c)]),
            '{' | '}' => plain.extend(['\\', c]),
            '*' if chars.peek() == Some(&'*') => {}
            _ => plain.push(c),
        }
    }
    plain
}
