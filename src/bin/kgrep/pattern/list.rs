//! Gathers patterns, one a line, from arguments and from files as people save them.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use crate::fault::Fault;
use crate::input::encoding::{self, Decoding};

/// Where some patterns are to be found.
#[derive(Clone, Debug)]
pub enum Source {
    Argument(Vec<u8>),
    /// `-` is standard input.
    File(PathBuf),
}

#[derive(Clone, Copy, Debug)]
pub struct ListOptions {
    /// How files are decoded. Unless they are raw, their lines may end with CRLF.
    pub decoding: Decoding,
    /// A newline in an argument divides two patterns.
    pub splits_arguments: bool,
}

/// Patterns as the user wrote them, in order.
#[derive(Default)]
pub struct List {
    /// The patterns, each followed by a newline.
    text: Vec<u8>,
    /// Where each pattern's newline is.
    ends: Vec<usize>,
    /// Each file's name and the numbers of its patterns.
    files: Vec<(PathBuf, std::ops::Range<usize>)>,
}

impl List {
    /// Reads the sources. What looks like an accident in a file is added to `warnings`.
    pub fn read(
        sources: &[Source],
        options: ListOptions,
        warnings: &mut Vec<String>,
    ) -> Result<List, Fault> {
        let mut list = List::default();
        for source in sources {
            match source {
                Source::Argument(text) if options.splits_arguments => {
                    list.add_lines(text, |line| line)
                }
                Source::Argument(text) => list.add(text),
                Source::File(path) => list.add_file(path, options.decoding, warnings)?,
            }
        }
        Ok(list)
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |last| self.ends[last] + 1);
        &self.text[start..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// `file:line` for a pattern that came from a file.
    pub fn place(&self, index: usize) -> Option<String> {
        let (path, range) = self.files.iter().find(|file| file.1.contains(&index))?;
        Some(format!("{}:{}", path.display(), index - range.start + 1))
    }

    fn add_lines(&mut self, text: &[u8], trim: impl Fn(&[u8]) -> &[u8]) {
        self.text.reserve(text.len() + 1);
        for line in text.split(|&byte| byte == b'\n') {
            self.add(trim(line));
        }
    }

    fn add(&mut self, pattern: &[u8]) {
        self.text.extend_from_slice(pattern);
        self.ends.push(self.text.len());
        self.text.push(b'\n');
    }

    fn add_file(
        &mut self,
        path: &Path,
        decoding: Decoding,
        warnings: &mut Vec<String>,
    ) -> Result<(), Fault> {
        let name = path.display();
        let bytes = read_whole(path).map_err(|error| Fault::about(path, &error))?;
        let text = decode(bytes, decoding, |warning| {
            warnings.push(format!("{name}: warning: {warning}"));
        });
        if text.is_empty() {
            return Ok(());
        }
        let first = self.len();
        let lines = text.strip_suffix(b"\n").unwrap_or(&text);
        self.add_lines(lines, |line| match decoding {
            Decoding::Raw => line,
            _ => line.strip_suffix(b"\r").unwrap_or(line),
        });
        self.files.push((path.to_owned(), first..self.len()));
        let mut warn_of_first = |is_odd: fn(&[u8]) -> bool, warning: &str| {
            let odd = (first..self.len()).find(|&index| is_odd(self.get(index)));
            let place = odd.and_then(|index| self.place(index));
            warnings.extend(place.map(|place| format!("{place}: warning: {warning}")));
        };
        warn_of_first(
            <[u8]>::is_empty,
            "a blank line is an empty pattern, which matches every line",
        );
        warn_of_first(
            is_padded,
            "the white space around this pattern is part of it",
        );
        Ok(())
    }
}

fn is_padded(pattern: &[u8]) -> bool {
    let edges = [pattern.first(), pattern.last()];
    if edges.into_iter().flatten().all(u8::is_ascii_graphic) {
        return false;
    }
    let text = String::from_utf8_lossy(pattern);
    text.trim().len() < text.len()
}

/// `-` is standard input.
pub fn read_whole(path: &Path) -> io::Result<Vec<u8>> {
    if path != Path::new("-") {
        return std::fs::read(path);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// `--encoding` describes the files to be searched, so it is applied to a pattern file only if
/// that cannot be UTF-8.
fn decode(bytes: Vec<u8>, decoding: Decoding, mut warn: impl FnMut(&str)) -> Vec<u8> {
    let foreign = encoding::suspect_wide(&bytes).or_else(|| {
        let advice = "this file is not UTF-8, so its patterns match its exact bytes; \
                      name its encoding with --encoding";
        str::from_utf8(&bytes).is_err().then(|| advice.to_owned())
    });
    let marked = Encoding::for_bom(&bytes).filter(|_| !encoding::is_utf32(&bytes));
    let encoding = match (decoding, marked, foreign) {
        (Decoding::Raw, ..) => return bytes,
        (_, Some((encoding, _)), _) | (Decoding::Named(encoding), _, Some(_)) => Some(encoding),
        (Decoding::Detect, None, Some(advice)) => {
            warn(&advice);
            None
        }
        (_, None, None) => None,
    };
    let text = match encoding {
        Some(encoding) => encoding.decode(&bytes).0.into_owned().into_bytes(),
        None => bytes,
    };
    if encoding::has_cr_lines(&text) {
        warn(encoding::CR_LINES);
    }
    text
}
