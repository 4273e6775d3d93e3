//! Kleene, regex and fancy-regex, each driven in the way that its own users would.

use regex_automata::util::captures::Captures;
use regex_automata::{Input, meta, util::syntax};

use crate::Result;
use crate::contest::Tally;
use crate::workload::{Engine, Query};

/// The size limit that rebar gives every engine.
const SIZE_LIMIT: usize = 100 << 20;

/// Steps through the matches. `search` finds the next from an offset on, and gives its span.
#[inline]
pub fn each_match(len: usize, mut search: impl FnMut(usize) -> Option<(usize, usize)>) {
    let mut at = 0;
    while at <= len
        && let Some((start, end)) = search(at)
    {
        at = end + usize::from(start == end);
    }
}

pub struct KleeneBytes(kleene::bytes::Matcher, kleene::bytes::CaptureLocations);

impl Engine<[u8]> for KleeneBytes {
    const NAME: &str = "kleene";

    fn build(query: &Query) -> Result<Self> {
        let matcher = kleene::bytes::MatcherBuilder::new_many(&query.patterns)
            .unicode(query.unicode)
            .case_insensitive(query.case_insensitive)
            .size_limit(SIZE_LIMIT)
            .build()?;
        let groups = matcher.capture_locations();
        Ok(KleeneBytes(matcher, groups))
    }

    fn matches(&mut self, text: &[u8]) -> bool {
        self.0.is_match(text)
    }

    fn tally_matches(&mut self, text: &[u8], tally: &mut Tally) {
        for found in self.0.find_iter(text) {
            tally.add(found.start(), found.end());
        }
    }

    fn tally_groups(&mut self, text: &[u8], tally: &mut Tally) {
        let KleeneBytes(matcher, groups) = self;
        each_match(text.len(), |at| {
            let found = matcher.captures_read_at(groups, text, at)?;
            for (start, end) in (0..groups.len()).filter_map(|group| groups.get(group)) {
                tally.add(start, end);
            }
            Some((found.start(), found.end()))
        });
    }
}

/// The regex crate's engine, set up as rebar does it.
pub struct RegexBytes(meta::Regex, Captures);

impl Engine<[u8]> for RegexBytes {
    const NAME: &str = "regex";

    fn build(query: &Query) -> Result<Self> {
        let config = meta::Config::new()
            .utf8_empty(false)
            .nfa_size_limit(Some(SIZE_LIMIT));
        let syntax = syntax::Config::new()
            .utf8(false)
            .unicode(query.unicode)
            .case_insensitive(query.case_insensitive);
        let regex = meta::Builder::new()
            .configure(config)
            .syntax(syntax)
            .build_many(&query.patterns)?;
        let groups = regex.create_captures();
        Ok(RegexBytes(regex, groups))
    }

    fn matches(&mut self, text: &[u8]) -> bool {
        self.0.is_match(text)
    }

    fn tally_matches(&mut self, text: &[u8], tally: &mut Tally) {
        for found in self.0.find_iter(text) {
            tally.add(found.start(), found.end());
        }
    }

    fn tally_groups(&mut self, text: &[u8], tally: &mut Tally) {
        let RegexBytes(regex, groups) = self;
        each_match(text.len(), |at| {
            regex.search_captures(&Input::new(text).range(at..), groups);
            let found = groups.get_match()?;
            for span in (0..groups.group_len()).filter_map(|group| groups.get_group(group)) {
                tally.add(span.start, span.end);
            }
            Some((found.start(), found.end()))
        });
    }
}

/// The three `str` APIs differ only in that fancy-regex's answers can fail; `$answer` opens one.
macro_rules! str_engine {
    ($engine:ty, $name:literal, $answer:expr) => {
        impl Engine<str> for $engine {
            const NAME: &str = $name;

            fn build(query: &Query) -> Result<Self> {
                Ok(Self::new(&query.patterns.join("|"))?)
            }

            fn matches(&mut self, text: &str) -> bool {
                $answer(self.is_match(text))
            }

            fn tally_matches(&mut self, text: &str, tally: &mut Tally) {
                for found in self.find_iter(text).map($answer) {
                    tally.add(found.start(), found.end());
                }
            }

            fn tally_groups(&mut self, text: &str, tally: &mut Tally) {
                for groups in self.captures_iter(text).map($answer) {
                    for group in groups.iter().flatten() {
                        tally.add(group.start(), group.end());
                    }
                }
            }
        }
    };
}

str_engine!(kleene::Matcher, "kleene", std::convert::identity);
str_engine!(regex::Regex, "regex", std::convert::identity);

/// fancy-regex, allowed to backtrack as long as it needs.
pub struct Fancy(fancy_regex::Regex);

impl Fancy {
    fn new(pattern: &str) -> fancy_regex::Result<Fancy> {
        let mut builder = fancy_regex::RegexBuilder::new(pattern);
        Ok(Fancy(builder.backtrack_limit(usize::MAX).build()?))
    }
}

impl std::ops::Deref for Fancy {
    type Target = fancy_regex::Regex;

    fn deref(&self) -> &fancy_regex::Regex {
        &self.0
    }
}

str_engine!(Fancy, "fancy-regex", fancy_regex::Result::unwrap);
