//! Lists the inputs: each operand in turn, and the files below those that are directories.
//!
//! The walk is depth first, with an explicit stack, and its order depends only on the tree.

use std::ffi::{CStr, CString, OsStr, OsString};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;
use std::sync::Arc;

use ignore::IncrementalIgnore;
use rustix::fs::FileType;

use super::directory::{Directory, Entry};
use super::filter::Filter;

/// GNU grep searches a directory with more entries than this in the order of their inodes.
const INODE_ORDER_ABOVE: usize = 10_000;

/// What is done with a directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directories {
    /// Search it as ripgrep does, in the order of the names.
    Selective,
    /// `-r`: search all of it, in grep's order.
    Recurse,
    /// `-R`: the same, through symbolic links.
    Follow,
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
}

#[derive(Clone, Debug)]
pub enum Operand {
    Stdin,
    Path(OsString),
    /// The working directory when nothing was named, which adds no `./` to names.
    Here,
}

/// Something to search, or to say in its place.
pub enum Input {
    Stdin,
    Named { path: Vec<u8>, is_regular: bool },
    Found(Arc<Directory>, Entry),
    Unreadable(Vec<u8>, io::Error),
    Warning(Vec<u8>, String),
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
    /// The current operand.
    root: PathBuf,
    /// The ignore rules below it, made when they are first needed.
    rules: Option<IncrementalIgnore>,
    /// Trouble with an ignore file, to be told next.
    warning: Option<Input>,
    /// The path that the rules are being asked about.
    relative: Vec<u8>,
}

struct Level {
    directory: Arc<Directory>,
    unvisited: std::vec::IntoIter<Entry>,
    has_rules: bool,
}

impl<'a> Walk<'a> {
    pub fn new(options: &'a WalkOptions, filter: &'a Filter) -> Walk<'a> {
        Walk {
            options,
            filter,
            operands: options.operands.iter(),
            stack: Vec::new(),
            root: PathBuf::new(),
            rules: None,
            warning: None,
            relative: Vec::new(),
        }
    }

    pub fn has_several_operands(&self) -> bool {
        self.options.operands.len() > 1
    }

    fn visit_operand(&mut self, operand: &Operand) -> Option<Input> {
        let path = match operand {
            Operand::Stdin => return Some(Input::Stdin),
            Operand::Here => return self.enter_root(b".", Vec::new()),
            Operand::Path(path) => path.clone().into_vec(),
        };
        let kind = match rustix::fs::stat(&path[..]) {
            Ok(stat) => FileType::from_raw_mode(stat.st_mode),
            Err(error) => return Some(Input::Unreadable(path, error.into())),
        };
        let is_regular = kind == FileType::RegularFile;
        let is_directory = kind == FileType::Directory;
        if !self.filter.admits(&path, is_directory) {
            return None;
        }
        match self.options.directories {
            _ if !is_directory && !is_regular && self.options.skip_devices => None,
            Directories::Skip if is_directory => None,
            directories if is_directory && directories != Directories::Read => {
                let slashes = path.iter().rev().take_while(|&&byte| byte == b'/').count();
                self.enter_root(&path, [&path[..path.len() - slashes], b"/"].concat())
            }
            _ => Some(Input::Named { path, is_regular }),
        }
    }

    fn enter_root(&mut self, path: &[u8], prefix: Vec<u8>) -> Option<Input> {
        (self.root, self.rules) = (OsStr::from_bytes(path).into(), None);
        let name = CString::new(path).map_err(io::Error::from);
        let entered = name.and_then(|name| self.enter(&name, prefix));
        entered.unwrap_or_else(|error| Some(Input::Unreadable(path.to_vec(), error)))
    }

    /// Pushes a directory on the stack, or returns the warning that it is there already.
    fn enter(&mut self, name: &CStr, prefix: Vec<u8>) -> io::Result<Option<Input>> {
        let parent = self.stack.last();
        let mut directory = Directory::open(parent.map(|level| &*level.directory), name, prefix)?;
        if (self.stack.iter()).any(|level| level.directory.identity == directory.identity) {
            directory.prefix.pop();
            let warning = "recursive directory loop".to_owned();
            return Ok(Some(Input::Warning(directory.prefix, warning)));
        }
        let mut entries = directory.entries()?;
        if self.options.directories == Directories::Selective {
            entries.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        } else if entries.len() > INODE_ORDER_ABOVE {
            entries.sort_by_key(|entry| entry.inode);
        }
        let brings_rules = |entry: &Entry| self.filter.brings_rules(entry.name.to_bytes());
        let has_rules = entries.iter().any(brings_rules)
            || parent.map_or_else(
                || self.filter.has_rules_at(&self.root),
                |level| level.has_rules,
            );
        self.stack.push(Level {
            directory: Arc::new(directory),
            unvisited: entries.into_iter(),
            has_rules,
        });
        Ok(None)
    }

    fn visit_entry(&mut self, directory: Arc<Directory>, mut entry: Entry) -> Option<Input> {
        let path = |entry: &Entry| [&directory.prefix, entry.name.to_bytes()].concat();
        let follow = self.options.directories == Directories::Follow;
        let mut broken = None;
        if entry.kind == FileType::Unknown || (follow && entry.kind == FileType::Symlink) {
            match directory.stat(&entry.name, follow) {
                Ok(stat) => {
                    entry.kind = FileType::from_raw_mode(stat.st_mode);
                    entry.inode = stat.st_ino as _;
                }
                Err(error) => broken = Some(error),
            }
        }
        if !self.admits(&directory, &entry) {
            return None;
        }
        match (entry.kind, broken) {
            (_, Some(error)) => Some(Input::Unreadable(path(&entry), error)),
            (FileType::RegularFile, _) => Some(Input::Found(directory, entry)),
            (FileType::Directory, _) => self
                .enter(&entry.name, [&path(&entry)[..], b"/"].concat())
                .unwrap_or_else(|error| Some(Input::Unreadable(path(&entry), error))),
            _ => None,
        }
    }

    fn admits(&mut self, directory: &Directory, entry: &Entry) -> bool {
        let (name, is_directory) = (entry.name.to_bytes(), entry.kind == FileType::Directory);
        if !self.filter.admits(name, is_directory) {
            return false;
        }
        if !self.stack.last().is_some_and(|level| level.has_rules) {
            return !self.filter.hides(name);
        }
        let rules = self
            .rules
            .get_or_insert_with(|| self.filter.rules_below(&self.root));
        let root = &self.stack[0].directory.prefix;
        self.relative.clear();
        self.relative.extend(&directory.prefix[root.len()..]);
        self.relative.extend(name);
        let relative = OsStr::from_bytes(&self.relative);
        let (verdict, error) = rules.matched_with_errors(relative, is_directory);
        if let Some(error) = error {
            let place = self.root.as_os_str().as_bytes().to_vec();
            self.warning = Some(Input::Warning(place, error.to_string()));
        }
        !verdict.is_ignore()
    }
}

impl Iterator for Walk<'_> {
    type Item = Input;

    fn next(&mut self) -> Option<Input> {
        loop {
            if let Some(warning) = self.warning.take() {
                return Some(warning);
            }
            let input = if let Some(level) = self.stack.last_mut() {
                let Some(entry) = level.unvisited.next() else {
                    self.stack.pop();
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
