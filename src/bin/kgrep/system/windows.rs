//! Windows. Files are opened by their whole paths, which `std` lengthens past `MAX_PATH`.

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::os::windows::fs::{FileExt, MetadataExt};
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};

use winapi_util::console::Console;
use winapi_util::{Handle, file, sysinfo};

use super::{Identity, Kind, ShortRead, Status};

const HIDDEN_ATTRIBUTE: u32 = 2;

/// The path that is printed as `bytes`.
pub fn path(bytes: &[u8]) -> Cow<'_, Path> {
    match String::from_utf8_lossy(bytes) {
        Cow::Borrowed(text) => Path::new(text).into(),
        Cow::Owned(text) => PathBuf::from(text).into(),
    }
}

/// The paths that an operand stands for. No name may hold `*` or `?` here, so those are always
/// wildcards, while `[` is not. An operand that matches nothing is left to be reported as missing.
pub fn expand_wildcards(operand: OsString) -> Vec<OsString> {
    let is_wild = |text: &&str| text.trim_start_matches(r"\\?\").contains(['*', '?']);
    let Some(text) = operand.to_str().filter(is_wild) else {
        return vec![operand];
    };
    let options = glob::MatchOptions {
        case_sensitive: false,
        ..glob::MatchOptions::new()
    };
    let paths = glob::glob_with(&text.replace('[', "[[]"), options);
    let paths = Vec::from_iter(paths.into_iter().flatten().flatten().map(OsString::from));
    if paths.is_empty() {
        vec![operand]
    } else {
        paths
    }
}

/// Follows a symbolic link.
pub fn status(path: &Path) -> io::Result<Status> {
    status_of(Handle::from_path_any(path)?.as_file())
}

pub fn status_of(file: impl AsHandle) -> io::Result<Status> {
    let file = File::from(file.as_handle().try_clone_to_owned()?);
    let file_type = file::typ(&file)?;
    if !file_type.is_disk() {
        let (device, inode) = (0, 0);
        return Ok(Status {
            kind: if file_type.is_pipe() {
                Kind::Pipe
            } else {
                Kind::Device
            },
            identity: Identity { device, inode },
            size: 0,
        });
    }
    let information = file::information(&file)?;
    Ok(Status {
        kind: kind(file.metadata()?.file_type()),
        identity: Identity {
            device: information.volume_serial_number(),
            inode: information.file_index(),
        },
        size: information.file_size(),
    })
}

fn kind(file_type: fs::FileType) -> Kind {
    match (file_type.is_symlink(), file_type.is_dir()) {
        (true, _) => Kind::Link,
        (false, true) => Kind::Directory,
        (false, false) => Kind::File,
    }
}

/// This moves the file's position too.
pub fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
    file.seek_read(bytes, offset)
}

/// Standard input, with no buffer.
pub fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_handle().try_clone_to_owned()?.into())
}

/// Standard output. A pipe or a file gets the bytes as they are, with no CR added.
pub fn standard_output() -> io::Result<Box<dyn Write + Send>> {
    if io::stdout().is_terminal() {
        return Ok(Box::new(Screen::default()));
    }
    let handle = io::stdout().as_handle().try_clone_to_owned()?;
    Ok(Box::new(File::from(handle)))
}

/// The console, which shows UTF-8 in any code page through `Stdout`, but refuses other bytes.
#[derive(Default)]
struct Screen {
    /// The start of a character that the next write may finish.
    unfinished: Vec<u8>,
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unfinished.extend(bytes);
        let last = self.unfinished.utf8_chunks().last();
        let tail = last.map_or(0, |chunk| chunk.invalid().len());
        let whole = self.unfinished.len() - tail;
        let text = String::from_utf8_lossy(&self.unfinished[..whole]);
        io::stdout().write_all(text.as_bytes())?;
        self.unfinished.drain(..whole);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// There is no signal for it: the write fails with `BrokenPipe`.
pub fn end_at_closed_pipe() {}

/// The size of a pipe is fixed when it is made.
pub fn widen_output_pipe() {}

/// Has the terminal obey escape sequences, and says whether it will. One that is no console, such
/// as MSYS's, names itself in `TERM`.
pub fn enable_colors() -> bool {
    let enabled = Console::stdout().and_then(|mut it| it.set_virtual_terminal_processing(true));
    enabled.is_ok() || std::env::var_os("TERM").is_some()
}

pub fn host_name() -> String {
    let name = sysinfo::get_computer_name(sysinfo::ComputerNameKind::PhysicalDnsHostname);
    name.unwrap_or_default().to_string_lossy().into_owned()
}

/// Gives a program one more name. A symbolic link would need a privilege.
pub fn link(program: &Path, name: &Path) -> io::Result<()> {
    fs::hard_link(program, name).or_else(|_| fs::copy(program, name).map(drop))
}

/// A name in a directory.
pub struct Entry {
    name: OsString,
    has_hidden_attribute: bool,
    pub kind: Option<Kind>,
    /// A listing does not give the file's index, so this is its place in the listing.
    pub inode: u64,
}

impl Entry {
    pub fn name(&self) -> &[u8] {
        self.name.as_encoded_bytes()
    }

    pub fn is_hidden(&self) -> bool {
        self.has_hidden_attribute || self.name().starts_with(b".")
    }

    /// Takes on what a link leads to.
    pub fn resolve(&mut self, status: &Status) {
        self.kind = Some(status.kind);
    }

    /// A listing never shows that this is another file.
    pub fn may_be(&self, _file: Identity) -> bool {
        true
    }
}

pub struct Directory {
    path: PathBuf,
    /// The path as it is printed, with the separator that an entry's name follows.
    pub prefix: Vec<u8>,
    pub identity: Identity,
    /// What a short read of one of its regular files means.
    pub short_read: ShortRead,
}

impl Directory {
    pub fn open(path: &Path, prefix: Vec<u8>) -> io::Result<Directory> {
        Ok(Directory {
            identity: status(path)?.identity,
            path: match prefix.is_empty() {
                true => PathBuf::new(),
                false => path.to_owned(),
            },
            prefix,
            short_read: ShortRead::Nothing,
        })
    }

    pub fn open_directory(&self, entry: &Entry, prefix: Vec<u8>) -> io::Result<Directory> {
        Directory::open(&self.path_of(entry), prefix)
    }

    pub fn open_file(&self, entry: &Entry) -> io::Result<File> {
        File::open(self.path_of(entry))
    }

    /// The entries but for `.` and `..`, in the order that the system keeps them.
    pub fn entries(&self) -> io::Result<Vec<Entry>> {
        let listing = fs::read_dir(Path::new(".").join(&self.path))?;
        let convert = |(entry, inode): (io::Result<fs::DirEntry>, u64)| {
            let entry = entry?;
            let metadata = entry.metadata()?;
            Ok(Entry {
                name: entry.file_name(),
                has_hidden_attribute: metadata.file_attributes() & HIDDEN_ATTRIBUTE != 0,
                kind: Some(kind(metadata.file_type())),
                inode,
            })
        };
        listing.zip(0..).map(convert).collect()
    }

    /// The listing tells every link, so this is asked about one only to follow it.
    pub fn status(&self, entry: &Entry, _follow_links: bool) -> io::Result<Status> {
        status(&self.path_of(entry))
    }

    pub fn path_of(&self, entry: &Entry) -> PathBuf {
        self.path.join(&entry.name)
    }
}
