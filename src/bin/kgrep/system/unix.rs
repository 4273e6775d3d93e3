//! Unix. A directory's entries are opened by name relative to it, which spares the kernel from
//! resolving a whole path for each, and works at any depth.

use std::borrow::Cow;
use std::ffi::{CStr, CString, OsStr, OsString};
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rustix::fs::{self, AtFlags, FileType, Mode, OFlags, Stat};

use super::{Identity, Kind, ShortRead, Status};

/// The path that is printed as `bytes`.
pub fn path(bytes: &[u8]) -> Cow<'_, Path> {
    Path::new(OsStr::from_bytes(bytes)).into()
}

/// The paths that an operand stands for. The shell has seen to that.
pub fn expand_wildcards(operand: OsString) -> Vec<OsString> {
    vec![operand]
}

/// Follows a symbolic link.
pub fn status(path: &Path) -> io::Result<Status> {
    Ok(convert(&fs::stat(path)?))
}

pub fn status_of(file: impl AsFd) -> io::Result<Status> {
    Ok(convert(&fs::fstat(file)?))
}

fn convert(stat: &Stat) -> Status {
    Status {
        kind: kind(FileType::from_raw_mode(stat.st_mode)).unwrap_or(Kind::Device),
        identity: Identity {
            device: stat.st_dev as _,
            inode: stat.st_ino as _,
        },
        size: stat.st_size as _,
    }
}

fn kind(file_type: FileType) -> Option<Kind> {
    match file_type {
        FileType::RegularFile => Some(Kind::File),
        FileType::Directory => Some(Kind::Directory),
        FileType::Symlink => Some(Kind::Link),
        FileType::Fifo | FileType::Socket => Some(Kind::Pipe),
        FileType::CharacterDevice | FileType::BlockDevice => Some(Kind::Device),
        FileType::Unknown => None,
    }
}

pub fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(bytes, offset)
}

/// Standard input, with no buffer.
pub fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Standard output, with no buffer. `Stdout` would look for line ends in all that is written.
pub fn standard_output() -> io::Result<Box<dyn Write + Send>> {
    let handle = io::stdout().as_fd().try_clone_to_owned()?;
    Ok(Box::new(File::from(handle)))
}

/// From now on, a write to a pipe that nobody reads ends the process as it ends a C program.
pub fn end_at_closed_pipe() {
    sigpipe::reset();
}

/// With heavy output, a pipe of the usual 64 KiB stops the writer several times in each piece.
pub fn widen_output_pipe() {
    // This fails if the output is no pipe or the user's quota is spent, and neither matters.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(io::stdout(), 1 << 20);
}

/// Has the terminal obey escape sequences, and says whether it will.
pub fn enable_colors() -> bool {
    true
}

pub fn host_name() -> String {
    let names = rustix::system::uname();
    names.nodename().to_string_lossy().into_owned()
}

/// Gives a program one more name.
pub fn link(program: &Path, name: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(program, name)
}

/// A name in a directory.
pub struct Entry {
    name: CString,
    /// Some file systems do not say.
    pub kind: Option<Kind>,
    pub inode: u64,
}

impl Entry {
    pub fn name(&self) -> &[u8] {
        self.name.to_bytes()
    }

    pub fn is_hidden(&self) -> bool {
        self.name().starts_with(b".")
    }

    /// Takes on what a link leads to.
    pub fn resolve(&mut self, status: &Status) {
        (self.kind, self.inode) = (Some(status.kind), status.identity.inode);
    }

    /// False if the listing shows that this is another file.
    pub fn may_be(&self, file: Identity) -> bool {
        self.inode == file.inode
    }
}

pub struct Directory {
    handle: OwnedFd,
    /// The path as it is printed, with the separator that an entry's name follows.
    pub prefix: Vec<u8>,
    pub identity: Identity,
    /// What a short read of one of its regular files means.
    pub short_read: ShortRead,
}

impl Directory {
    const FLAGS: OFlags = OFlags::DIRECTORY.union(OFlags::CLOEXEC);

    pub fn open(path: &Path, prefix: Vec<u8>) -> io::Result<Directory> {
        let handle = fs::open(path, Self::FLAGS, Mode::empty())?;
        Ok(Directory {
            identity: status_of(&handle)?.identity,
            short_read: short_read_in(&handle),
            handle,
            prefix,
        })
    }

    pub fn open_directory(&self, entry: &Entry, prefix: Vec<u8>) -> io::Result<Directory> {
        let handle = fs::openat(&self.handle, &entry.name, Self::FLAGS, Mode::empty())?;
        let identity = status_of(&handle)?.identity;
        let short_read = match identity.device == self.identity.device {
            true => self.short_read,
            false => short_read_in(&handle),
        };
        Ok(Directory {
            handle,
            prefix,
            identity,
            short_read,
        })
    }

    /// Opens a regular file, without waiting should it have become a FIFO since it was listed.
    pub fn open_file(&self, entry: &Entry) -> io::Result<File> {
        let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
        Ok(fs::openat(&self.handle, &entry.name, flags, Mode::empty())?.into())
    }

    /// The entries but for `.` and `..`, in the order that the system keeps them.
    pub fn entries(&self) -> io::Result<Vec<Entry>> {
        let mut entries = Vec::new();
        list(&self.handle, |name, file_type, inode| {
            if name != c"." && name != c".." {
                let (name, kind) = (name.to_owned(), kind(file_type));
                entries.push(Entry { name, kind, inode });
            }
        })?;
        Ok(entries)
    }

    pub fn status(&self, entry: &Entry, follow_links: bool) -> io::Result<Status> {
        let mut flags = AtFlags::empty();
        flags.set(AtFlags::SYMLINK_NOFOLLOW, !follow_links);
        Ok(convert(&fs::statat(&self.handle, &entry.name, flags)?))
    }

    pub fn path_of(&self, entry: &Entry) -> PathBuf {
        path(&[&self.prefix, entry.name()].concat()).into_owned()
    }
}

#[cfg(target_os = "linux")]
fn list(handle: &OwnedFd, mut visit: impl FnMut(&CStr, FileType, u64)) -> io::Result<()> {
    let mut buffer = [std::mem::MaybeUninit::uninit(); 32 * 1024];
    let mut listing = fs::RawDir::new(handle, &mut buffer);
    while let Some(entry) = listing.next().transpose()? {
        visit(entry.file_name(), entry.file_type(), entry.ino());
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn list(handle: &OwnedFd, mut visit: impl FnMut(&CStr, FileType, u64)) -> io::Result<()> {
    for entry in fs::Dir::read_from(handle)? {
        let entry = entry?;
        visit(entry.file_name(), entry.file_type(), entry.ino());
    }
    Ok(())
}

/// On the file systems named here a short read is the end, which saves a read for every file.
/// It is not so on `/proc`, FUSE or some network file systems.
#[cfg(target_os = "linux")]
fn short_read_in(handle: &OwnedFd) -> ShortRead {
    const EXT4: u32 = 0xEF53;
    const XFS: u32 = 0x5846_5342;
    const BTRFS: u32 = 0x9123_683E;
    const TMPFS: u32 = 0x0102_1994;
    match fs::fstatfs(handle).map(|system| system.f_type as u32) {
        Ok(EXT4 | XFS | BTRFS | TMPFS) => ShortRead::End,
        _ => ShortRead::Nothing,
    }
}

#[cfg(not(target_os = "linux"))]
fn short_read_in(_: &OwnedFd) -> ShortRead {
    ShortRead::Nothing
}
