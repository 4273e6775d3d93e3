//! Ignore files: the rules that hold in the directory that the walk has reached.
//!
//! Each directory that has rules adds a layer. A kind of file that comes earlier in [`Layer::lists`]
//! overrules a later kind at any depth, and within a kind the nearest file decides. Git's files
//! count only up to the root of the nearest repository. Below an operand, the listing says which
//! files there are, so a directory without any costs no system call.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ignore::Match;
use ignore::gitignore::{self, Gitignore, GitignoreBuilder, Glob};

use super::encoding::UTF8_BOM;
use super::glob;
use crate::fault;
use crate::system::{self, Directory, Entry, Kind, SEPARATOR};

/// Which ignore files count.
#[derive(Clone, Debug, Default)]
pub struct RuleOptions {
    /// `.rgignore` and `.ignore`.
    pub dot: bool,
    /// `.gitignore`.
    pub git: bool,
    /// `.git/info/exclude`.
    pub git_exclude: bool,
    pub git_global: bool,
    /// Those above an operand.
    pub parents: bool,
    /// Git's files count only inside a repository.
    pub need_repository: bool,
    /// Git's files are read as Git reads them, with no `{a,b}`.
    pub git_globs: bool,
    pub ignore_case: bool,
    /// More files, whose rules are relative to the working directory and come last.
    pub files: Vec<PathBuf>,
}

pub struct Rules<'a> {
    options: &'a RuleOptions,
    /// From the top down.
    layers: Vec<Layer>,
    /// Read when the first repository is met.
    global: Option<Gitignore>,
    named: Vec<Gitignore>,
    /// The real path of the current directory, with a last separator.
    path: Vec<u8>,
    /// For each directory from the operand down, the length of `path` before it.
    lengths: Vec<usize>,
    /// Files that could not be read and rules that make no sense, each with its file's name.
    pub troubles: Vec<(PathBuf, String)>,
}

struct Layer {
    /// Where the paths that its rules speak of start in [`Rules::path`].
    start: usize,
    /// `.rgignore`, `.ignore`, `.gitignore` and `.git/info/exclude`.
    lists: [Option<Gitignore>; 4],
    is_repository: bool,
}

/// Those of [`Layer::lists`] from this one on are Git's.
const FIRST_OF_GIT: usize = 2;

impl<'a> Rules<'a> {
    pub fn new(options: &'a RuleOptions) -> Rules<'a> {
        let mut rules = Rules {
            options,
            layers: Vec::new(),
            global: None,
            named: Vec::new(),
            path: Vec::new(),
            lengths: Vec::new(),
            troubles: Vec::new(),
        };
        for file in &options.files {
            let list = rules.parse(fs::read(file), file, &working_directory(), false);
            rules.named.extend(list);
        }
        rules
    }

    /// Starts again, just above an operand.
    pub fn begin(&mut self, operand: &Path) {
        self.layers.clear();
        self.lengths.clear();
        self.path.clear();
        if !self.reads_directories() {
            return;
        }
        let Ok(real) = operand.canonicalize() else {
            return;
        };
        for above in Vec::from_iter(real.ancestors().skip(1)).into_iter().rev() {
            self.move_to(above);
            let exists = |name: &str| above.join(name).exists();
            let parents = self.options.parents;
            self.add_layer(above, parents, exists, |name| {
                let file = above.join(name);
                file.is_file().then(|| fs::read(file))
            });
        }
        self.move_to(&real);
    }

    /// Goes down into a directory. An operand has no `name`.
    pub fn enter(&mut self, name: Option<&[u8]>, directory: &Directory, entries: &[Entry]) {
        self.lengths.push(self.path.len());
        if let Some(name) = name {
            self.path.extend(name);
            self.path.push(SEPARATOR);
        }
        if !self.reads_directories() {
            return;
        }
        let dotted = Vec::from_iter(entries.iter().filter(|it| it.name().starts_with(b".")));
        let find = |name: &str| dotted.iter().find(|entry| entry.name() == name.as_bytes());
        let read = |entry: &&Entry| {
            let mut text = Vec::new();
            directory.open_file(entry)?.read_to_end(&mut text)?;
            Ok(text)
        };
        let is_file = |entry: &&&Entry| {
            let status = directory.status(entry, true);
            status.is_ok_and(|status| status.kind == Kind::File)
        };
        let place = system::path(&directory.prefix);
        let exists = |name: &str| find(name).is_some();
        self.add_layer(&place, true, exists, |name| {
            find(name).filter(is_file).map(read)
        });
    }

    pub fn leave(&mut self) {
        let depth = self.path.len();
        self.layers.pop_if(|layer| layer.start == depth);
        self.path.truncate(self.lengths.pop().unwrap_or(0));
    }

    /// The rule that decides about an entry of the current directory. `printed` is its path.
    pub fn matched(&mut self, name: &[u8], printed: &Path, is_directory: bool) -> Match<&Glob> {
        if self.layers.is_empty() && self.named.is_empty() && self.options.need_repository {
            return Match::None;
        }
        let repository = self.layers.iter().rposition(|layer| layer.is_repository);
        let git_from = match self.options.need_repository {
            true => repository.unwrap_or(usize::MAX),
            false => 0,
        };
        let obeys_global = self.options.git_global && git_from != usize::MAX;
        if obeys_global && self.global.is_none() {
            let file = gitignore::gitconfig_excludes_path().filter(|file| file.is_file());
            let list =
                file.and_then(|it| self.parse(fs::read(&it), &it, &working_directory(), true));
            self.global = Some(list.unwrap_or_else(Gitignore::empty));
        }

        let length = self.path.len();
        self.path.extend(name);
        let mut verdict = Match::None;
        'kinds: for kind in 0..4 {
            let from = if kind < FIRST_OF_GIT { 0 } else { git_from };
            for layer in self.layers.iter().skip(from).rev() {
                let Some(list) = &layer.lists[kind] else {
                    continue;
                };
                verdict = list.matched(system::path(&self.path[layer.start..]), is_directory);
                if !verdict.is_none() {
                    break 'kinds;
                }
            }
        }
        self.path.truncate(length);
        let global = self.global.iter().filter(|_| obeys_global);
        for list in global.chain(self.named.iter().rev()) {
            if verdict.is_none() {
                verdict = list.matched(printed, is_directory);
            }
        }
        verdict
    }

    fn reads_directories(&self) -> bool {
        self.options.dot || self.options.git
    }

    fn move_to(&mut self, directory: &Path) {
        self.path = system::bytes(directory).to_vec();
        if self.path.last() != Some(&SEPARATOR) {
            self.path.push(SEPARATOR);
        }
    }

    /// Even a directory whose rules do not `count` may be the root of a repository.
    fn add_layer(
        &mut self,
        directory: &Path,
        counts: bool,
        exists: impl Fn(&str) -> bool,
        read: impl Fn(&str) -> Option<io::Result<Vec<u8>>>,
    ) {
        let RuleOptions {
            dot,
            git,
            git_exclude,
            ..
        } = *self.options;
        let has_git = git && exists(".git");
        let mut lists = [const { None }; 4];
        let names = [(".rgignore", dot), (".ignore", dot), (".gitignore", git)];
        for (kind, (name, wanted)) in names.into_iter().enumerate() {
            if counts
                && wanted
                && let Some(text) = read(name)
            {
                let file = directory.join(name);
                lists[kind] = self.parse(text, &file, ".".as_ref(), kind >= FIRST_OF_GIT);
            }
        }
        if counts && has_git && git_exclude {
            let file = common_git_directory(directory).join("info/exclude");
            if file.is_file() {
                lists[3] = self.parse(fs::read(&file), &file, ".".as_ref(), true);
            }
        }
        let is_repository = has_git || (git && exists(".jj"));
        if is_repository || lists.iter().any(Option::is_some) {
            let start = self.path.len();
            self.layers.push(Layer {
                start,
                lists,
                is_repository,
            });
        }
    }

    fn parse(
        &mut self,
        text: io::Result<Vec<u8>>,
        file: &Path,
        root: &Path,
        is_of_git: bool,
    ) -> Option<Gitignore> {
        let mut complain = |message: String| self.troubles.push((file.to_owned(), message));
        let text = text
            .map_err(|error| complain(fault::describe(&error)))
            .ok()?;
        let text = String::from_utf8_lossy(text.strip_prefix(UTF8_BOM).unwrap_or(&text));
        let mut builder = GitignoreBuilder::new(root);
        builder.case_insensitive(self.options.ignore_case).ok()?;
        for (line, number) in text.lines().zip(1..) {
            let rule = match is_of_git && self.options.git_globs {
                // Git lets a rule that is not well formed match nothing.
                true => glob::translate(line).unwrap_or_default(),
                false => line.to_owned(),
            };
            if let Err(error) = builder.add_line(Some(file.to_owned()), &rule) {
                complain(format!("line {number}: {error}"));
            }
        }
        let list = builder.build().map_err(|error| complain(error.to_string()));
        list.ok().filter(|list| !list.is_empty())
    }
}

pub fn working_directory() -> PathBuf {
    std::env::current_dir().unwrap_or_else(|_| ".".into())
}

/// In a linked work tree or a submodule, `.git` is a file that says where the real one is.
fn common_git_directory(root: &Path) -> PathBuf {
    let first_line = |file: &Path| {
        let text = file.is_file().then(|| fs::read_to_string(file))?.ok()?;
        text.lines().next().map(str::to_owned)
    };
    let git = root.join(".git");
    let Some(pointer) = first_line(&git) else {
        return git;
    };
    let target = Path::new(pointer.trim_start_matches("gitdir: "));
    let own = Some(root.join(target)).filter(|own| own.exists());
    let own = own.unwrap_or_else(|| target.to_owned());
    first_line(&own.join("commondir")).map_or_else(|| own.clone(), |common| own.join(common))
}
