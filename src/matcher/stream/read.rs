//! A stream that pulls from a reader.

use std::fmt;
use std::io::{self, Read};
use std::iter::FusedIterator;

use super::window::{Spent, Thrift, Window};
use super::{StreamError, StreamMatch};
use crate::matcher::bytes::Matcher;
use crate::search::More;

/// The size of one read: large enough to hide the call, and small enough to stay in the CPU's cache.
pub(super) const READ: usize = 64 << 10;

/// Searching a reader.
///
/// The matches are those of [`find_iter`](Self::find_iter) on the whole input, but only the bytes
/// that a pending match may need are kept, up to the
/// [`stream_limit`](crate::bytes::MatcherBuilder::stream_limit). The reader needs no buffering.
impl Matcher {
    /// All matches in a reader, each as soon as it is certain.
    ///
    /// A read that is [interrupted](io::ErrorKind::Interrupted) is tried again. Any other error of
    /// the reader, or a [`StreamError`], is the last item.
    ///
    /// ```
    /// let log: &[u8] = b"ok\nERROR 17\nok\n";
    /// let found = kleene::bytes::regex!(r"ERROR \d+").find_in_reader(log).next().unwrap()?;
    /// assert_eq!((found.start(), found.as_bytes()), (3, &b"ERROR 17"[..]));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn find_in_reader<R: Read>(&self, reader: R) -> ReaderMatches<R> {
        ReaderMatches {
            reader,
            state: BufferedWindow::new(self, Thrift::Rough).map_err(Some),
        }
    }
}

/// A window, and the buffer that a reader fills for it.
pub(super) struct BufferedWindow {
    pub window: Window,
    /// The window's text, and then room to read into.
    pub buffer: Vec<u8>,
    pub len: usize,
    /// The length at which the text is next trimmed.
    trim_at: usize,
    pub more: More,
}

/// A text of up to this many bytes is trimmed before every read, which costs more than that does.
const ALWAYS_TRIMMED: usize = 1024;

impl BufferedWindow {
    pub fn new(matcher: &Matcher, thrift: Thrift) -> Result<BufferedWindow, StreamError> {
        let window = Window::new(&matcher.compiled, thrift)?;
        Ok(BufferedWindow {
            window,
            buffer: Vec::new(),
            len: 0,
            trim_at: 0,
            more: More::Follows,
        })
    }

    /// What can be dropped, if it is time to ask.
    pub fn spent(&mut self) -> Result<Option<Spent>, StreamError> {
        let due = self.len >= self.trim_at || self.len <= ALWAYS_TRIMMED;
        due.then(|| self.window.spent(&self.buffer[..self.len]))
            .transpose()
    }

    pub fn discard(&mut self, len: usize) {
        self.window.discard(len);
        self.buffer.copy_within(len..self.len, 0);
        self.len -= len;
        self.trim_at = self.len + self.window.growth(self.len);
    }

    pub fn read(&mut self, reader: &mut dyn Read) -> io::Result<()> {
        let end = self.len + READ;
        if self.buffer.len() < end {
            self.buffer.resize(end, 0);
        }
        loop {
            match reader.read(&mut self.buffer[self.len..end]) {
                Ok(0) => self.more = More::Ended,
                Ok(len) => self.len += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            }
            return Ok(());
        }
    }

    fn refill(&mut self, reader: &mut dyn Read) -> io::Result<()> {
        if let Some(spent) = self.spent()? {
            self.discard(spent.unneeded);
        }
        self.read(reader)
    }
}

/// The matches in a reader, from [`Matcher::find_in_reader`].
pub struct ReaderMatches<R> {
    reader: R,
    /// Once the search is over, the error that is still to be reported.
    state: Result<BufferedWindow, Option<StreamError>>,
}

impl<R: Read> Iterator for ReaderMatches<R> {
    type Item = io::Result<StreamMatch>;

    #[inline]
    fn next(&mut self) -> Option<io::Result<StreamMatch>> {
        let source = match &mut self.state {
            Ok(source) => source,
            Err(refusal) => return refusal.take().map(|error| Err(error.into())),
        };
        let failure = loop {
            let text = &source.buffer[..source.len];
            if let Some(found) = source.window.next(text, source.more) {
                return Some(Ok(StreamMatch::new(text, source.window.base, found)));
            }
            if matches!(source.more, More::Ended) {
                break None;
            }
            if let Err(error) = source.refill(&mut self.reader) {
                break Some(Err(error));
            }
        };
        self.state = Err(None);
        failure
    }
}

impl<R: Read> FusedIterator for ReaderMatches<R> {}

impl<R> fmt::Debug for ReaderMatches<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReaderMatches").finish_non_exhaustive()
    }
}
