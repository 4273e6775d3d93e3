//! ripgrep's JSON Lines: `begin`, `match`, `context` and `end` for each file, then `summary`.

use std::io::Write;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use kleene::bytes::Match;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::slot::Slot;
use super::stats::{Elapsed, Stats};
use super::{Format, Line, Role, Style, Subject};
use crate::pattern::Query;

pub struct Json<'a, 'o> {
    pub query: &'a Query,
    pub style: &'a Style,
    pub subject: Subject<'a>,
    pub out: &'a mut Slot<'o>,
}

impl Json<'_, '_> {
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

    fn line(&mut self, line: Line<'_>) {
        let fields = LineFields {
            path: Data(self.subject.name),
            lines: Data(if line.terminated {
                line.text
            } else {
                line.content()
            }),
            line_number: line.number,
            absolute_offset: line.offset,
            submatches: Submatches {
                query: self.query,
                style: self.style,
                line: line.has_matches.then(|| self.query.visible(line.content())),
            },
        };
        match line.role {
            Role::Selected => Message::Match(fields).write(self.out),
            Role::Context => Message::Context(fields).write(self.out),
        }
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
        let written = serde_json::to_writer(&mut *out, self).map_err(std::io::Error::from);
        (written.and_then(|()| out.write_all(b"\n"))).expect("writing to memory cannot fail");
    }
}

#[derive(Serialize)]
struct LineFields<'a> {
    path: Data<'a>,
    lines: Data<'a>,
    line_number: u64,
    absolute_offset: u64,
    submatches: Submatches<'a>,
}

/// The matches in a line, found as they are written: a long line may have very many.
struct Submatches<'a> {
    query: &'a Query,
    style: &'a Style,
    line: Option<&'a [u8]>,
}

impl Serialize for Submatches<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let matcher = &self.query.matcher;
        let lines = self.line.into_iter();
        let Some(template) = &self.style.replacement else {
            let matches = lines.flat_map(|line| matcher.find_iter(line));
            return serializer.collect_seq(matches.map(|found| self.describe(found, None)));
        };
        let matches = lines.flat_map(|line| matcher.captures_iter(line));
        serializer.collect_seq(matches.map(|groups| {
            let mut replacement = Vec::new();
            groups.expand(template, &mut replacement);
            self.describe(groups.get_match(), Some(replacement))
        }))
    }
}

impl<'a> Submatches<'a> {
    fn describe(&self, found: Match<'a>, replacement: Option<Vec<u8>>) -> Submatch<'a> {
        let pattern = || Data(self.query.patterns.get(found.pattern()));
        Submatch {
            text: Data(found.as_bytes()),
            replacement: replacement.map(OwnedData),
            start: found.start(),
            end: found.end(),
            pattern: self.style.show_pattern.then(pattern),
        }
    }
}

#[derive(Serialize)]
struct Submatch<'a> {
    #[serde(rename = "match")]
    text: Data<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replacement: Option<OwnedData>,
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

struct OwnedData(Vec<u8>);

impl Serialize for OwnedData {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Data(&self.0).serialize(serializer)
    }
}
