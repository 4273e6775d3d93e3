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

/// Our `str` API is regex's, so one definition drives both.
macro_rules! str_engine {
    ($engine:ident, $krate:ident, $name:literal) => {
        pub struct $engine($krate::Regex, $krate::CaptureLocations);

        impl From<$krate::Regex> for $engine {
            fn from(regex: $krate::Regex) -> Self {
                let groups = regex.capture_locations();
                $engine(regex, groups)
            }
        }

        impl Engine<str> for $engine {
            const NAME: &str = $name;

            fn build(query: &Query) -> Result<Self> {
                Ok($krate::Regex::new(&query.patterns.join("|"))?.into())
            }

            fn matches(&mut self, text: &str) -> bool {
                self.0.is_match(text)
            }

            fn tally_matches(&mut self, text: &str, tally: &mut Tally) {
                for found in self.0.find_iter(text) {
                    tally.add(found.start(), found.end());
                }
            }

            fn tally_first_groups(&mut self, text: &str, tally: &mut Tally) {
                let $engine(regex, groups) = self;
                if regex.captures_read(groups, text).is_some() {
                    tally.extend((0..groups.len()).filter_map(|group| groups.get(group)));
                }
            }

            fn tally_groups(&mut self, text: &str, tally: &mut Tally) {
                for groups in self.0.captures_iter(text) {
                    for group in groups.iter().flatten() {
                        tally.add(group.start(), group.end());
                    }
                }
            }
        }
    };
}

str_engine!(KleeneStr, kleene, "kleene");
str_engine!(RegexStr, regex, "regex");

/// fancy-regex, allowed to backtrack as long as it needs. A search that fails all the same ends the
/// tally early, and so shows as a different answer.
pub struct Fancy(fancy_regex::Regex);

impl Engine<str> for Fancy {
    const NAME: &str = "fancy-regex";

    fn build(query: &Query) -> Result<Self> {
        let mut builder = fancy_regex::RegexBuilder::new(&query.patterns.join("|"));
        Ok(Fancy(builder.backtrack_limit(usize::MAX).build()?))
    }

    fn matches(&mut self, text: &str) -> bool {
        matches!(self.0.is_match(text), Ok(true))
    }

    fn tally_matches(&mut self, text: &str, tally: &mut Tally) {
        for found in self.0.find_iter(text).map_while(|found| found.ok()) {
            tally.add(found.start(), found.end());
        }
    }

    fn tally_first_groups(&mut self, text: &str, tally: &mut Tally) {
        if let Ok(Some(groups)) = self.0.captures(text) {
            let groups = groups.iter().flatten();
            tally.extend(groups.map(|group| (group.start(), group.end())));
        }
    }

    fn tally_groups(&mut self, text: &str, tally: &mut Tally) {
        for groups in self.0.captures_iter(text).map_while(|groups| groups.ok()) {
            let groups = groups.iter().flatten();
            tally.extend(groups.map(|group| (group.start(), group.end())));
        }
    }
}
