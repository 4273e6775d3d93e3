//! The right answers, from `regex-automata`'s PikeVM, which has no optimisations to go wrong.

use std::ops::Range;

use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input, MatchKind};

/// The pattern that matched, and the span of each of its groups.
pub type Groups = (usize, Vec<Option<Range<usize>>>);

/// The [`Groups`] of a `Captures` of either face.
macro_rules! groups {
    ($captures:expr) => {{
        let captures = $captures;
        let spans = captures
            .iter()
            .map(|group| group.map(|group| group.range()));
        (captures.get_match().pattern(), spans.collect::<Vec<_>>())
    }};
}
pub(crate) use groups;

pub struct Oracle(PikeVM);

impl Oracle {
    pub fn new<S: AsRef<str>>(patterns: &[S], utf8: bool) -> Oracle {
        Oracle::with_kind(patterns, utf8, MatchKind::LeftmostFirst)
    }

    fn with_kind<S: AsRef<str>>(patterns: &[S], utf8: bool, kind: MatchKind) -> Oracle {
        let machine = PikeVM::builder()
            .configure(PikeVM::config().match_kind(kind))
            .syntax(syntax::Config::new().utf8(utf8))
            .thompson(thompson::Config::new().utf8(utf8))
            .build_many(patterns);
        Oracle(machine.unwrap())
    }

    pub fn all<'h>(&self, input: impl Into<Input<'h>>) -> Vec<Groups> {
        let mut cache = self.0.create_cache();
        let matches = self
            .0
            .captures_iter(&mut cache, input.into())
            .map(|captures| {
                let spans = captures.iter().map(|span| span.map(|span| span.range()));
                (captures.pattern().unwrap().as_usize(), spans.collect())
            });
        matches.collect()
    }

    /// Whether `regex`'s Unicode word assertions would look back past a stray continuation byte,
    /// which is the one place where the answers differ on purpose.
    pub fn departs_on(&self, haystack: &[u8]) -> bool {
        let stray = |chunk: std::str::Utf8Chunk<'_>| {
            !chunk.valid().is_empty() && matches!(chunk.invalid(), [0x80..=0xBF, ..])
        };
        self.0.get_nfa().look_set_any().contains_word_unicode() && haystack.utf8_chunks().any(stray)
    }
}

/// Every span that a pattern can match, by trying them all, as `(span, pattern)`.
pub fn every_match(patterns: &[String], utf8: bool, haystack: &[u8]) -> Vec<(Range<usize>, usize)> {
    let mut matches = Vec::new();
    for (number, pattern) in patterns.iter().enumerate() {
        // With this kind, an anchored search reports the last end in its span.
        let Oracle(machine) = Oracle::with_kind(&[pattern], utf8, MatchKind::All);
        let mut cache = machine.create_cache();
        for start in 0..=haystack.len() {
            let mut input = Input::new(haystack).range(start..).anchored(Anchored::Yes);
            while let Some(found) = machine.find(&mut cache, input.clone()) {
                matches.push((found.range(), number));
                if found.is_empty() {
                    break;
                }
                input.set_end(found.end() - 1);
            }
        }
    }
    matches
}
