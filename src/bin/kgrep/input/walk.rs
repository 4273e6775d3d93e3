//! Lists the inputs: each operand in turn, and the files below those that are directories.
//!
//! The walk is depth first, with an explicit stack, and its order depends only on the tree.

use std::collections::VecDeque;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::filter::{Filter, Reason};
use super::rules::{RuleOptions, Rules};
use super::sort::Sort;
use crate::system::{self, Directory, Entry, Kind, SEPARATOR};

/// GNU grep searches a directory with more entries than this in the order of their inodes.
const INODE_ORDER_ABOVE: usize = 10_000;

/// What is done with a directory that is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directories {
    Recurse,
    Skip,
    /// Read it like a file, which fails.
    Read,
}

#[derive(Debug)]
pub struct WalkOptions {
    pub operands: Vec<Operand>,
    pub directories: Directories,
    /// Skip devices, FIFOs and sockets even when they are operands.
    pub skip_devices: bool,
    pub follow_links: bool,
    /// A link to a directory above is an error, and not only worth a warning.
    pub loop_is_error: bool,
    /// A directory's entries come in the order of their names, and not in the system's.
    pub by_name: bool,
    pub sort: Option<Sort>,
    /// An operand's own entries are at depth 1.
    pub max_depth: Option<usize>,
    pub max_size: Option<u64>,
    pub one_file_system: bool,
    pub rules: RuleOptions,
    /// Say what is wrong with an ignore file.
    pub tells_of_rules: bool,
    /// Say why each entry that is passed over is.
    pub explains: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operand {
    Stdin,
    Path(PathBuf),
    /// The working directory when nothing was named, which adds no `./` to names.
    Here,
}

/// Something to search, or to say in its place.
pub enum Input {
    Stdin,
    Named {
        path: PathBuf,
        is_regular: bool,
    },
    Found(Arc<Directory>, Entry),
    /// The same, when its directory has been closed.
    Listed(PathBuf),
    Unreadable(PathBuf, io::Error),
    Remark(PathBuf, String),
}

impl Input {
    /// Whether `next` holds no directory open that this input does not.
    pub fn is_beside(&self, next: &Input) -> bool {
        match (self, next) {
            (Input::Found(ours, _), Input::Found(theirs, _)) => Arc::ptr_eq(ours, theirs),
            (_, next) => !matches!(next, Input::Found(..)),
        }
    }
}

pub struct Walk<'a> {
    options: &'a WalkOptions,
    filter: &'a Filter,
    operands: std::slice::Iter<'a, Operand>,
    /// The directories from the operand down.
    stack: Vec<Level>,
    rules: Rules<'a>,
    /// What comes before the walk goes on.
    ready: VecDeque<Input>,
    /// The path of the entry that is being visited.
    path: Vec<u8>,
}

struct Level {
    directory: Arc<Directory>,
    unvisited: std::vec::IntoIter<Entry>,
}

impl<'a> Walk<'a> {
    pub fn new(options: &'a WalkOptions, filter: &'a Filter) -> Walk<'a> {
        let mut walk = Walk {
            options,
            filter,
            operands: options.operands.iter(),
            stack: Vec::new(),
            rules: Rules::new(&options.rules),
            ready: VecDeque::new(),
            path: Vec::new(),
        };
        if let Some(sort) = options.sort {
            walk.ready = sort.apply(&mut walk).into();
        }
        walk
    }

    pub fn has_several_operands(&self) -> bool {
        self.options.operands.len() > 1
    }

    fn visit_operand(&mut self, operand: &Operand) -> Option<Input> {
        let path = match operand {
            Operand::Stdin => return Some(Input::Stdin),
            Operand::Here => return self.enter_root(".".as_ref(), Vec::new()),
            Operand::Path(path) => path.clone(),
        };
        let kind = match system::status(&path) {
            Ok(status) => status.kind,
            Err(error) => return Some(Input::Unreadable(path, error)),
        };
        let (is_regular, is_directory) = (kind == Kind::File, kind == Kind::Directory);
        let name = system::bytes(&path);
        if !self.filter.admits(name, is_directory) {
            return None;
        }
        match self.options.directories {
            _ if !is_directory && !is_regular && self.options.skip_devices => None,
            Directories::Skip if is_directory => None,
            Directories::Recurse if is_directory => {
                let last = name.iter().rposition(|&byte| !system::is_separator(byte));
                let bare = last.map_or(0, |last| last + 1);
                let separator = name.get(bare).unwrap_or(&SEPARATOR);
                self.enter_root(&path, [&name[..bare], &[*separator]].concat())
            }
            _ => Some(Input::Named { path, is_regular }),
        }
    }

    fn enter_root(&mut self, path: &Path, prefix: Vec<u8>) -> Option<Input> {
        if self.options.max_depth == Some(0) {
            return None;
        }
        self.rules.begin(path);
        let entered = Directory::open(path, prefix).and_then(|root| self.enter(root, None));
        entered
            .err()
            .map(|error| Input::Unreadable(path.to_owned(), error))
    }

    fn enter(&mut self, directory: Directory, name: Option<&[u8]>) -> io::Result<()> {
        let mut entries = directory.entries()?;
        if self.options.by_name {
            entries.sort_unstable_by(|a, b| a.name().cmp(b.name()));
        } else if entries.len() > INODE_ORDER_ABOVE {
            entries.sort_by_key(|entry| entry.inode);
        }
        self.rules.enter(name, &directory, &entries);
        self.stack.push(Level {
            directory: Arc::new(directory),
            unvisited: entries.into_iter(),
        });
        Ok(())
    }

    fn visit_entry(&mut self, directory: Arc<Directory>, mut entry: Entry) -> Option<Input> {
        let follow = self.options.follow_links;
        let mut broken = None;
        if entry.kind.is_none() || (follow && entry.kind == Some(Kind::Link)) {
            match directory.status(&entry, follow) {
                Ok(status) => entry.resolve(&status),
                Err(error) => broken = Some(error),
            }
        }
        self.path.clear();
        self.path.extend(&directory.prefix);
        self.path.extend(entry.name());
        let is_too_large = |most| {
            let status = || directory.status(&entry, follow);
            entry.kind == Some(Kind::File) && status().is_ok_and(|status| status.size > most)
        };
        let objection = self
            .filter
            .objection(&entry, &system::path(&self.path), &mut self.rules);
        let by_size = || {
            self.options
                .max_size
                .is_some_and(is_too_large)
                .then_some(Reason::Size)
        };
        if let Some(reason) = objection.or_else(by_size) {
            let remark = || Input::Remark(directory.path_of(&entry), format!("skipped: {reason}"));
            return self.options.explains.then(remark);
        }
        match (entry.kind, broken) {
            (_, Some(error)) => Some(Input::Unreadable(directory.path_of(&entry), error)),
            (Some(Kind::File), _) => Some(Input::Found(directory, entry)),
            (Some(Kind::Directory), _) => self
                .descend(&directory, &entry)
                .unwrap_or_else(|error| Some(Input::Unreadable(directory.path_of(&entry), error))),
            _ => None,
        }
    }

    /// Pushes a directory on the stack, or returns the warning that it is there already.
    fn descend(&mut self, parent: &Directory, entry: &Entry) -> io::Result<Option<Input>> {
        if self
            .options
            .max_depth
            .is_some_and(|most| self.stack.len() >= most)
        {
            return Ok(None);
        }
        let directory = parent.open_directory(entry, [&self.path[..], &[SEPARATOR]].concat())?;
        let identity = directory.identity;
        if self.options.one_file_system && identity.device != parent.identity.device {
            return Ok(None);
        }
        if !self
            .stack
            .iter()
            .any(|level| level.directory.identity == identity)
        {
            self.enter(directory, Some(entry.name()))?;
            Ok(None)
        } else if self.options.loop_is_error {
            Err(io::Error::other("File system loop found"))
        } else {
            let warning = "warning: recursive directory loop".to_owned();
            Ok(Some(Input::Remark(parent.path_of(entry), warning)))
        }
    }
}

impl Iterator for Walk<'_> {
    type Item = Input;

    fn next(&mut self) -> Option<Input> {
        loop {
            for (file, trouble) in self.rules.troubles.drain(..) {
                let remark = Input::Remark(file, format!("warning: {trouble}"));
                self.ready
                    .extend(self.options.tells_of_rules.then_some(remark));
            }
            if let Some(input) = self.ready.pop_front() {
                return Some(input);
            }
            let input = if let Some(level) = self.stack.last_mut() {
                let Some(entry) = level.unvisited.next() else {
                    self.stack.pop();
                    self.rules.leave();
                    continue;
                };
                let directory = Arc::clone(&level.directory);
                self.visit_entry(directory, entry)
            } else {
                let operand = self.operands.next()?;
                self.visit_operand(operand)
            };
            if input.is_some() {
                return input;
            }
        }
    }
}
