//! Opens an input, and puts between it and the search whatever unpacks or decodes it.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};

use super::SearchOptions;
use crate::input::archive::{self, Archives, Format};
use crate::input::block::Framing;
use crate::input::preprocessor::Output;
use crate::input::reader::Reader;
use crate::input::source::Source;
use crate::system::{self, Directory, Entry, Identity, Kind, ShortRead};

/// How an input came to be searched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Stdin,
    Named,
    Found,
}

/// An open input.
pub struct Opened {
    pub file: File,
    pub origin: Origin,
    pub short_read: ShortRead,
    /// Fetched only when it is needed, which for most files of a tree is never.
    pub identity: Option<Identity>,
}

impl Opened {
    pub fn new(file: File, origin: Origin) -> io::Result<Opened> {
        let status = system::status_of(&file)?;
        Ok(Opened {
            file,
            origin,
            short_read: match status.kind {
                Kind::File => ShortRead::Nothing,
                _ => ShortRead::Pause,
            },
            identity: Some(status.identity),
        })
    }

    /// `output` is the file that it must not be.
    pub fn found(
        directory: &Directory,
        entry: &Entry,
        output: Option<Identity>,
    ) -> io::Result<Opened> {
        let file = directory.open_file(entry)?;
        let identity = match output.is_some_and(|output| entry.may_be(output)) {
            true => Some(system::status_of(&file)?.identity),
            false => None,
        };
        Ok(Opened {
            file,
            origin: Origin::Found,
            short_read: directory.short_read,
            identity,
        })
    }

    pub fn is_stream(&self) -> bool {
        self.short_read == ShortRead::Pause
    }

    /// Whether it is a file in which another program has a place, before us and after us.
    pub fn is_shared(&self) -> bool {
        self.origin == Origin::Stdin && !self.is_stream()
    }

    /// As POSIX asks, the next reader of standard input starts after the last line taken, if
    /// `place` gives that, and otherwise at the end.
    pub fn leave(&self, place: Option<u64>) -> io::Result<()> {
        let mut file = &self.file;
        match place {
            Some(place) => file.seek(SeekFrom::Start(place)).map(drop),
            // A file that the kernel makes up has no end until it is read.
            None => (file.seek(SeekFrom::End(0)).map(drop))
                .or_else(|_| io::copy(&mut file, &mut io::sink()).map(drop)),
        }
    }

    /// The digits in the largest number that could be printed for this input.
    pub fn number_width(&self, line_numbers: bool) -> io::Result<usize> {
        let largest = match self.short_read {
            ShortRead::Pause => i64::MAX as u64,
            _ => self.file.metadata()?.len() + u64::from(line_numbers),
        };
        Ok(largest.to_string().len())
    }

    /// A reader of the text that is to be searched, with `context` lines kept before each block.
    pub fn reader<'a>(
        &'a self,
        name: &[u8],
        options: &SearchOptions,
        buffer: &'a mut Vec<u8>,
        (framing, context): (Framing, u64),
    ) -> io::Result<Reader<'a>> {
        let mut source = Source::new(&self.file, self.short_read);
        let output = self.run_command(name, options)?;
        let unpacks = options.archives != Archives::None && output.is_none();
        if let Some(output) = output {
            source.add_stage(Vec::new(), |_| Ok(Box::new(output)))?;
        }
        let mut reader = Reader::open(source, buffer, framing, context)?;
        if unpacks {
            let by_content = match options.archives {
                Archives::ByContent => Format::by_content(reader.peek(&archive::MARKS)?),
                _ => None,
            };
            let by_name = Format::by_name(name).filter(|_| self.origin != Origin::Stdin);
            if let Some(format) = by_content.or(by_name) {
                reader.restart(|packed| format.unpack(packed))?;
            }
        }
        reader.decode(options.decoding)?;
        Ok(reader)
    }

    fn run_command(&self, name: &[u8], options: &SearchOptions) -> io::Result<Option<Output>> {
        let path = || system::path(name);
        let (program, flags) = match &options.preprocessor {
            _ if self.origin == Origin::Stdin => return Ok(None),
            Some(command) if command.applies_to(&path()) => (&*command.program, &[][..]),
            // No well-kept crate reads the format of `compress`.
            _ if options.archives != Archives::None && name.ends_with(b".Z") => {
                ("gzip".as_ref(), &["-dc"][..])
            }
            _ => return Ok(None),
        };
        Output::of(program, flags, &path(), self.file.try_clone()?).map(Some)
    }
}
