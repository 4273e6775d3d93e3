//! PCRE2 with its JIT.

use crate::Result;
use crate::contest::Tally;
use crate::engines::each_match;
use crate::workload::{Engine, Query, Text};

pub struct Pcre2(pcre2::bytes::Regex, pcre2::bytes::CaptureLocations);

// A search that gives up ends the tally early, and so shows as a different answer.
impl<T: Text + ?Sized> Engine<T> for Pcre2 {
    const NAME: &str = "PCRE2-JIT";

    fn build(query: &Query) -> Result<Self> {
        let [pattern] = &query.patterns[..] else {
            return Err("PCRE2 takes one pattern".into());
        };
        let regex = pcre2::bytes::RegexBuilder::new()
            .jit(true)
            .max_jit_stack_size(Some(10 << 20))
            .ucp(query.unicode)
            .caseless(query.case_insensitive)
            .build(pattern)?;
        let groups = regex.capture_locations();
        Ok(Pcre2(regex, groups))
    }

    fn matches(&mut self, text: &T) -> bool {
        matches!(
            self.0.captures_read(&mut self.1, text.as_ref()),
            Ok(Some(_))
        )
    }

    fn tally_matches(&mut self, text: &T, tally: &mut Tally) {
        for found in self
            .0
            .find_iter(text.as_ref())
            .map_while(|found| found.ok())
        {
            tally.add(found.start(), found.end());
        }
    }

    fn tally_first_groups(&mut self, text: &T, tally: &mut Tally) {
        let Pcre2(regex, groups) = self;
        if let Ok(Some(_)) = regex.captures_read(groups, text.as_ref()) {
            tally.extend((0..groups.len()).filter_map(|group| groups.get(group)));
        }
    }

    fn tally_groups(&mut self, text: &T, tally: &mut Tally) {
        let (Pcre2(regex, groups), text) = (self, text.as_ref());
        each_match(text.len(), |at| {
            let found = regex.captures_read_at(groups, text, at).ok()??;
            for (start, end) in (0..groups.len()).filter_map(|group| groups.get(group)) {
                tally.add(start, end);
            }
            Some((found.start(), found.end()))
        });
    }
}
