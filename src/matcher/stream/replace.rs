//! A copy from a reader to a writer that replaces the matches.

use std::io::{self, Read, Write};

use super::read::{BufferedWindow, READ};
use super::window::{Spent, Thrift};
use crate::matcher::bytes::{Captures, Matcher, Replacer};
use crate::matcher::template::{Sealed, Template};
use crate::search::{Found, More};

impl Matcher {
    /// Copies a reader to a writer with every match replaced, as
    /// [`replace_all`](Self::replace_all) would, and returns how many there were.
    ///
    /// It reads as [`find_in_reader`](Self::find_in_reader) does, and the writer needs no buffering
    /// either. What is certain is written before each read, so it can filter a live stream. The
    /// offsets in the `Captures` that a closure sees do not count from the start of the stream.
    ///
    /// # Errors
    ///
    /// An error of the reader or the writer, or a [`StreamError`](super::StreamError). What was
    /// written until then is the start of the right output.
    ///
    /// ```
    /// let (input, mut output): (&[u8], _) = (b"token=abc123 ok", Vec::new());
    /// kleene::bytes::regex!(r"(token)=\w+").replace_in_reader(input, &mut output, b"$1=***")?;
    /// assert_eq!(output, b"token=*** ok");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn replace_in_reader(
        &self,
        mut reader: impl Read,
        mut writer: impl Write,
        mut rep: impl Replacer,
    ) -> io::Result<u64> {
        let (reader, writer) = (&mut reader, &mut writer);
        if let Some(fixed) = rep.no_expansion() {
            return self.splice_stream(reader, writer, |_, _, out| out.extend_from_slice(&fixed));
        }
        let Some(source) = rep.expansion_template(Sealed) else {
            return self.splice_stream(reader, writer, |text, found, out| {
                rep.replace_append(&self.groups_of(text, found), out);
            });
        };
        let template = Template::new(source, &self.compiled);
        let needs_groups = template.needs_groups();
        self.splice_stream(reader, writer, |text, found, out| {
            if needs_groups {
                self.groups_of(text, found)
                    .append_template(source, &template, out);
            } else {
                let parts = template.parts(source, &text[found.start..found.end]);
                parts.for_each(|part| out.extend_from_slice(part));
            }
        })
    }

    /// The most preferred way to match exactly this span is the one that the search took.
    fn groups_of<'h>(&self, text: &'h [u8], found: Found) -> Captures<'h> {
        let search = self.search(text).range(found.start..found.end).whole();
        search.captures().expect("a match fills its own span")
    }

    /// Copies the stream, calling `replace` in place of each match.
    fn splice_stream(
        &self,
        reader: &mut dyn Read,
        writer: &mut dyn Write,
        mut replace: impl FnMut(&[u8], Found, &mut Vec<u8>),
    ) -> io::Result<u64> {
        let mut source = BufferedWindow::new(self, Thrift::Exact)?;
        let mut out = Vec::new();
        // The text before `copied` has gone to `out`.
        let (mut copied, mut count) = (0, 0);
        loop {
            let text = &source.buffer[..source.len];
            while let Some(found) = source.window.next(text, source.more) {
                out.extend_from_slice(&text[copied..found.start]);
                replace(text, found, &mut out);
                (copied, count) = (found.end, count + 1);
                if out.len() >= READ {
                    writer.write_all(&out)?;
                    out.clear();
                }
            }
            writer.write_all(&out)?;
            out.clear();
            if matches!(source.more, More::Ended) {
                writer.write_all(&text[copied..])?;
                return writer.flush().map(|()| count);
            }
            if let Some(Spent { settled, unneeded }) = source.spent()? {
                let certain = settled.max(copied);
                writer.write_all(&source.buffer[copied..certain])?;
                source.discard(unneeded);
                copied = certain - unneeded;
            }
            writer.flush()?;
            source.read(reader)?;
        }
    }
}
