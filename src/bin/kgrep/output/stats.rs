//! The totals of a search. `--stats` and `--json` report the first seven.

use std::ops::AddAssign;
use std::time::Duration;

use serde::ser::{Serialize, SerializeStruct, Serializer};

/// The fields have the names and the order of ripgrep's JSON.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Stats {
    /// Summed over the inputs.
    pub elapsed: Elapsed,
    pub searches: u64,
    pub searches_with_match: u64,
    pub bytes_searched: u64,
    pub bytes_printed: u64,
    pub matched_lines: u64,
    pub matches: u64,
    /// The inputs that were searched, or that could not be.
    #[serde(skip)]
    pub inputs: u64,
    /// The inputs in which a pattern matched, whether or not that selected a line.
    #[serde(skip)]
    pub inputs_matched: u64,
    /// The inputs that gave what was asked for, and so the exit status 0.
    #[serde(skip)]
    pub successes: u64,
    /// The lines that were not printed because they are not text.
    #[serde(skip)]
    pub withheld: u64,
}

impl Stats {
    pub fn to_text(self, total: Duration) -> String {
        format!(
            "\n{} matches\n{} matched lines\n{} files contained matches\n{} files searched\n\
             {} bytes printed\n{} bytes searched\n\
             {:.6} seconds spent searching\n{:.6} seconds total\n",
            self.matches,
            self.matched_lines,
            self.searches_with_match,
            self.searches,
            self.bytes_printed,
            self.bytes_searched,
            self.elapsed.0.as_secs_f64(),
            total.as_secs_f64(),
        )
    }
}

impl AddAssign for Stats {
    fn add_assign(&mut self, other: Stats) {
        self.elapsed.0 += other.elapsed.0;
        self.searches += other.searches;
        self.searches_with_match += other.searches_with_match;
        self.bytes_searched += other.bytes_searched;
        self.bytes_printed += other.bytes_printed;
        self.matched_lines += other.matched_lines;
        self.matches += other.matches;
        self.inputs += other.inputs;
        self.inputs_matched += other.inputs_matched;
        self.successes += other.successes;
        self.withheld += other.withheld;
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Elapsed(pub Duration);

impl Serialize for Elapsed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Elapsed", 3)?;
        fields.serialize_field("secs", &self.0.as_secs())?;
        fields.serialize_field("nanos", &self.0.subsec_nanos())?;
        fields.serialize_field("human", &format!("{:.6}s", self.0.as_secs_f64()))?;
        fields.end()
    }
}
