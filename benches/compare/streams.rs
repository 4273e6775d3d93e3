//! A text searched in pieces, against the same matcher on the whole slice.

use std::hint::black_box;
use std::io::{self, Read};
use std::rc::Rc;

use kleene::bytes::Matcher;

use crate::contest::{Contest, Entry, Runner, Tally};
use crate::corpus::{self, Corpus};
use crate::{Result, heap};

const TEXT_LEN: usize = 4 << 20;
const PIECE: usize = 64 << 10;

/// How much passes through a reader when its memory is measured.
const LONG_STREAM: u64 = 10_000_000_000;

#[rustfmt::skip]
const SEARCHES: &[(&str, Corpus, &str)] = &[
    ("literal", corpus::APP_LOG, "Connection Timed Out"),
    ("alternation", corpus::APP_LOG, "(?i)timed out|refused|panic|fatal"),
    ("inner-literal", corpus::PROSE, r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+"),
    ("addresses", corpus::APP_LOG, r"\b(?:\d{1,3}\.){3}\d{1,3}\b"),
    ("whole-lines", corpus::APP_LOG, r"(?m)^.*ERROR.*$"),
    ("every-word", corpus::PROSE, r"\w+"),
];

/// How the pieces get to the search.
#[derive(Clone, Copy)]
enum Form {
    Fed,
    /// This includes copying the text, which the search of one slice is spared.
    Read,
}

fn fed(matcher: &Matcher, text: &[u8]) -> Tally {
    let mut tally = Tally::default();
    let mut stream = matcher.stream().expect("there is no look-around");
    for piece in text.chunks(PIECE).map(Some).chain([None]) {
        let matches = match piece {
            Some(piece) => stream.feed(piece),
            None => stream.finish(),
        };
        for found in matches {
            let found = found.expect("no match nears the stream limit");
            black_box(found.as_bytes());
            tally.add(found.start() as usize, found.end() as usize);
        }
    }
    tally
}

fn read(matcher: &Matcher, text: &[u8]) -> Tally {
    let mut tally = Tally::default();
    for found in matcher.find_in_reader(text) {
        let found = found.expect("no match nears the stream limit");
        black_box(found.as_bytes());
        tally.add(found.start() as usize, found.end() as usize);
    }
    tally
}

fn contest(form: Form, corpus: Corpus, pattern: &str) -> Result<Contest> {
    let matcher = Matcher::new(pattern)?;
    let text: Rc<[u8]> = corpus.generate(TEXT_LEN).into_bytes().into();
    let (same_matcher, same_text) = (matcher.clone(), text.clone());
    let in_pieces = Runner::new("kleene", move || match form {
        Form::Fed => fed(&matcher, &text),
        Form::Read => read(&matcher, &text),
    });
    let whole = Runner::new("one slice", move || {
        let mut tally = Tally::default();
        for found in same_matcher.find_iter(&same_text) {
            black_box(found.as_bytes());
            tally.add(found.start(), found.end());
        }
        tally
    });
    Ok(Contest::new(in_pieces, whole))
}

pub fn entries() -> Vec<Entry> {
    let suite = |(suite, form)| {
        SEARCHES.iter().map(move |&(name, corpus, pattern)| {
            Entry::new(suite, name, move || contest(form, corpus, pattern))
        })
    };
    let forms = [("streams", Form::Fed), ("readers", Form::Read)];
    forms.into_iter().flat_map(suite).collect()
}

/// One text, over and over.
struct Endless<'t> {
    text: &'t [u8],
    rest: &'t [u8],
}

impl Read for Endless<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.rest.is_empty() {
            self.rest = self.text;
        }
        self.rest.read(buffer)
    }
}

pub fn reader_memory() -> Result<String> {
    let log = corpus::APP_LOG.generate(TEXT_LEN);
    let (text, rest) = (log.as_bytes(), &[][..]);
    let (count, bytes) = heap::peak(|| -> Result<u64> {
        let reader = Endless { text, rest }.take(LONG_STREAM);
        let mut matches = Matcher::new(r"ERROR \[\w+\] .*")?.find_in_reader(reader);
        matches.try_fold(0, |count, found| Ok(found.map(|_| count + 1)?))
    });
    Ok(format!(
        "{} GB through a reader, with {} matches, takes {} KB of heap at the peak",
        LONG_STREAM / 1_000_000_000,
        count?,
        bytes.div_ceil(1000)
    ))
}
