//! Compressed files, unpacked as they are read.
//!
//! A decoder holds only its format's window, and a file that asks for a huge one is refused. A file
//! of several members is read to its end. One that stops short, or fails its checksum, is an error.

use std::io::{self, BufRead, BufReader, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::source::Stage;

/// The most memory that an xz or LZMA file may ask for, in KiB. `xz -9` asks for a quarter of it.
const LZMA_MEMORY: u32 = 256 * 1024;

/// How much of the compressed file is read at a time.
const INPUT: usize = 64 * 1024;

/// Which inputs are unpacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Archives {
    None,
    ByName,
    /// By their first bytes, and failing that by name.
    ByContent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Gzip,
    Zstd,
    Xz,
    Lz4,
    Bzip2,
    Lzma,
    Brotli,
}

/// What the formats start with, in their order. LZMA and Brotli have no mark.
pub const MARKS: [&[u8]; 5] = [
    b"\x1F\x8B\x08",
    b"\x28\xB5\x2F\xFD",
    b"\xFD7zXZ\0",
    b"\x04\x22\x4D\x18",
    b"BZh",
];

impl Format {
    pub fn by_content(start: &[u8]) -> Option<Format> {
        use Format::*;
        let index = MARKS.iter().position(|mark| start.starts_with(mark))?;
        let format = [Gzip, Zstd, Xz, Lz4, Bzip2][index];
        // Text may start with bzip2's mark, but not with that of its first block as well.
        (format != Bzip2 || start.get(4..10) == Some(b"1AY&SY")).then_some(format)
    }

    pub fn by_name(name: &[u8]) -> Option<Format> {
        match &name[memchr::memrchr(b'.', name)? + 1..] {
            b"gz" | b"tgz" => Some(Format::Gzip),
            b"zst" | b"zstd" => Some(Format::Zstd),
            b"xz" | b"txz" => Some(Format::Xz),
            b"lz4" => Some(Format::Lz4),
            b"bz2" | b"tbz2" => Some(Format::Bzip2),
            b"lzma" => Some(Format::Lzma),
            b"br" => Some(Format::Brotli),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        ["gzip", "zstd", "xz", "lz4", "bzip2", "LZMA", "Brotli"][self as usize]
    }

    pub fn unpack<'f>(self, packed: Stage<'f>) -> io::Result<Stage<'f>> {
        let packed = BufReader::with_capacity(INPUT, packed);
        let decoder: Stage<'f> = match self {
            Format::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            Format::Zstd => Box::new(Zstd {
                packed,
                frame: FrameDecoder::new(),
                is_open: false,
            }),
            Format::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(
                packed,
                true,
                LZMA_MEMORY,
            )),
            Format::Lz4 => Box::new(Lz4(lz4_flex::frame::FrameDecoder::new(Unended(packed)))),
            Format::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(packed)),
            Format::Lzma => {
                let decoder = lzma_rust2::LzmaReader::new_mem_limit(packed, LZMA_MEMORY, None);
                Box::new(decoder.map_err(|error| self.blame(error))?)
            }
            Format::Brotli => Box::new(brotli_decompressor::Decompressor::new(packed, INPUT)),
        };
        Ok(Box::new(Unpacked(self, decoder)))
    }

    fn blame(self, error: io::Error) -> io::Error {
        if error.raw_os_error().is_some() {
            return error;
        }
        io::Error::other(format!("cannot unpack this as {}: {error}", self.name()))
    }
}

/// A decoder whose errors name the format.
struct Unpacked<'f>(Format, Stage<'f>);

impl Read for Unpacked<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.1.read(out).map_err(|error| self.0.blame(error))
    }
}

/// The crate decodes one frame, and leaves its checksum to the caller.
struct Zstd<R> {
    packed: R,
    frame: FrameDecoder,
    is_open: bool,
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if !self.is_open {
                if self.packed.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.open_frame()?;
            } else if self.frame.can_collect() > 0 {
                return self.frame.read(out);
            } else if self.frame.is_finished() {
                self.is_open = false;
                let stored = self.frame.get_checksum_from_data();
                if stored.is_some() && stored != self.frame.get_calculated_checksum() {
                    return Err(io::Error::other("the checksum is wrong"));
                }
            } else {
                let one = BlockDecodingStrategy::UptoBlocks(1);
                let decoded = self.frame.decode_blocks(&mut self.packed, one);
                decoded.map_err(io::Error::other)?;
            }
        }
    }
}

impl<R: BufRead> Zstd<R> {
    fn open_frame(&mut self) -> io::Result<()> {
        match self.frame.reset(&mut self.packed) {
            Ok(()) => self.is_open = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let mut skipped = Unended(&mut self.packed).take(length.into());
                io::copy(&mut skipped, &mut io::sink())?;
            }
            Err(error) => return Err(io::Error::other(error)),
        }
        Ok(())
    }
}

/// The crate reports an end after each frame, and takes a file that is cut short for a whole one.
struct Lz4<R: Read>(lz4_flex::frame::FrameDecoder<Unended<R>>);

impl<R: BufRead> Read for Lz4<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.0.read(out)?;
            if length > 0 || self.0.get_mut().0.fill_buf()?.is_empty() {
                return Ok(length);
            }
        }
    }
}

/// Input that must have whatever is asked of it.
struct Unended<R>(R);

impl<R: Read> Read for Unended<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.0.read(out)? {
            0 if !out.is_empty() => Err(io::Error::other("it ends too soon")),
            length => Ok(length),
        }
    }
}
