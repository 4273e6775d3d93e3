//! ripgrep's JSON Lines: `begin`, `match`, `context` and `end` for each file, then `summary`.

use std::io::{self, Write};
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::slot::Slot;
use super::stats::{Elapsed, Stats};
use super::{Format, Line, Role, Style, Subject};
use crate::pattern::{List, Matches, Query};

pub struct Json<'a, 'o> {
    query: &'a Query,
    style: &'a Style,
    subject: Subject<'a>,
    out: &'a mut Slot<'o>,
    matches: Matches,
}

impl<'a, 'o> Json<'a, 'o> {
    pub fn new(
        query: &'a Query,
        style: &'a Style,
        subject: Subject<'a>,
        out: &'a mut Slot<'o>,
    ) -> Json<'a, 'o> {
        Json {
            query,
            style,
            subject,
            out,
            matches: Matches::default(),
        }
    }

    /// Comes after the last line of an input that had any.
    pub fn end(&mut self, binary_offset: Option<u64>, stats: Stats) {
        let path = Data(self.subject.name);
        let end = Message::End {
            path,
            binary_offset,
            stats,
        };
        end.write(self.out);
    }
}

impl Format for Json<'_, '_> {
    fn begin(&mut self) {
        let path = Data(self.subject.name);
        Message::Begin { path }.write(self.out);
    }

    fn gap(&mut self) {}

    fn line(&mut self, line: Line<'_>) -> io::Result<()> {
        line.find_matches(self.query, &mut self.matches)?;
        let fields = LineFields {
            path: Data(self.subject.name),
            lines: Data(line.original()),
            line_number: self.style.line_numbers.then_some(line.number),
            absolute_offset: line.offset,
            submatches: Submatches {
                text: line.text,
                matches: &self.matches,
                patterns: self.style.show_pattern.then_some(&self.query.patterns),
            },
        };
        match line.role {
            Role::Selected => Message::Match(fields).write(self.out),
            Role::Context => Message::Context(fields).write(self.out),
        }
        Ok(())
    }
}

/// The last line of the output.
pub fn summary(stats: Stats, total: Duration) -> Vec<u8> {
    let mut line = Vec::new();
    let elapsed_total = Elapsed(total);
    let summary = Message::Summary {
        elapsed_total,
        stats,
    };
    summary.write(&mut line);
    line
}

#[derive(Serialize)]
#[serde(tag = "type", content = "data", rename_all = "lowercase")]
enum Message<'a> {
    Begin {
        path: Data<'a>,
    },
    Match(LineFields<'a>),
    Context(LineFields<'a>),
    End {
        path: Data<'a>,
        binary_offset: Option<u64>,
        stats: Stats,
    },
    Summary {
        elapsed_total: Elapsed,
        stats: Stats,
    },
}

impl Message<'_> {
    fn write(&self, out: &mut impl Write) {
        let written = serde_json::to_writer(&mut *out, self).map_err(io::Error::from);
        (written.and_then(|()| out.write_all(b"\n"))).expect("writing to memory cannot fail");
    }
}

#[derive(Serialize)]
struct LineFields<'a> {
    path: Data<'a>,
    lines: Data<'a>,
    line_number: Option<u64>,
    absolute_offset: u64,
    submatches: Submatches<'a>,
}

struct Submatches<'a> {
    text: &'a [u8],
    matches: &'a Matches,
    /// Present if they are shown.
    patterns: Option<&'a List>,
}

impl Serialize for Submatches<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let spans = self.matches.spans.iter().enumerate();
        serializer.collect_seq(spans.map(|(index, span)| Submatch {
            text: Data(&self.text[span.start..span.end]),
            replacement: self.matches.replacement(index).map(Data),
            start: span.start,
            end: span.end,
            pattern: self.patterns.map(|list| Data(list.get(span.pattern))),
        }))
    }
}

#[derive(Serialize)]
struct Submatch<'a> {
    #[serde(rename = "match")]
    text: Data<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replacement: Option<Data<'a>>,
    start: usize,
    end: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pattern: Option<Data<'a>>,
}

/// `{"text": …}` for UTF-8, and `{"bytes": …}` in base 64 for anything else.
struct Data<'a>(&'a [u8]);

impl Serialize for Data<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(1))?;
        match str::from_utf8(self.0) {
            Ok(text) => map.serialize_entry("text", text)?,
            Err(_) => map.serialize_entry("bytes", &BASE64_STANDARD.encode(self.0))?,
        }
        map.end()
    }
}
