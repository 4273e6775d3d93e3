//! An open directory. Its entries are opened by name relative to it, which spares the kernel
//! from resolving a whole path for each, and works at any depth.

use std::ffi::{CStr, CString};
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, OwnedFd};

use rustix::fs::{self, AtFlags, FileType, Mode, OFlags, Stat};

use super::source::ShortRead;

/// What tells one file from every other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity {
    device: u64,
    pub inode: u64,
}

impl Identity {
    pub fn of(stat: &Stat) -> Identity {
        Identity {
            device: stat.st_dev as _,
            inode: stat.st_ino as _,
        }
    }
}

/// A name in a directory.
pub struct Entry {
    pub name: CString,
    pub kind: FileType,
    pub inode: u64,
}

pub struct Directory {
    handle: OwnedFd,
    /// The path as it is printed, with the `/` that an entry's name follows.
    pub prefix: Vec<u8>,
    pub identity: Identity,
    /// What a short read of one of its regular files means.
    pub short_read: ShortRead,
}

impl Directory {
    /// Opens `name` in `parent`, or else in the working directory.
    pub fn open(parent: Option<&Directory>, name: &CStr, prefix: Vec<u8>) -> io::Result<Directory> {
        let at = parent.map_or(fs::CWD, |parent| parent.handle.as_fd());
        let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let handle = fs::openat(at, name, flags, Mode::empty())?;
        let identity = Identity::of(&fs::fstat(&handle)?);
        let short_read = match parent {
            Some(parent) if parent.identity.device == identity.device => parent.short_read,
            _ => short_read_in(&handle),
        };
        Ok(Directory {
            handle,
            prefix,
            identity,
            short_read,
        })
    }

    /// The entries but for `.` and `..`, in the order that the system keeps them.
    pub fn entries(&self) -> io::Result<Vec<Entry>> {
        let mut entries = Vec::new();
        list(&self.handle, |name, kind, inode| {
            if name != c"." && name != c".." {
                let name = name.to_owned();
                entries.push(Entry { name, kind, inode });
            }
        })?;
        Ok(entries)
    }

    pub fn stat(&self, name: &CStr, follow_links: bool) -> io::Result<Stat> {
        let mut flags = AtFlags::empty();
        flags.set(AtFlags::SYMLINK_NOFOLLOW, !follow_links);
        Ok(fs::statat(&self.handle, name, flags)?)
    }

    /// Opens a regular file, without waiting should it have become a FIFO since it was listed.
    pub fn open_file(&self, name: &CStr) -> io::Result<File> {
        let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
        Ok(fs::openat(&self.handle, name, flags, Mode::empty())?.into())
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
