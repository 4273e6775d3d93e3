//! The optional peers, PCRE2 with its JIT and Hyperscan.

use hyperscan::PatternFlags;
use hyperscan::prelude::{BlockDatabase, Builder, Matching, Pattern, Patterns, Scratch};

use crate::Result;
use crate::contest::{Runner, Tally};
use crate::engines::each_match;
use crate::workload::{Engine, Model, Query, Text, Workload};

/// A runner for each of the two that accepts the patterns and offers the model.
pub fn runners<T: Text + ?Sized>(workload: &Workload<T>) -> Vec<Runner> {
    let mut runners = Vec::from_iter(workload.runner::<Pcre2>());
    // Hyperscan's UTF-8 mode is undefined on invalid text.
    let readable = !workload.query.unicode || str::from_utf8((*workload.text).as_ref()).is_ok();
    if readable && matches!(workload.model, Model::Find | Model::Grep) {
        runners.extend(workload.runner::<Hyperscan>().map(|runner| Runner {
            comparable: workload.model == Model::Grep,
            ..runner
        }));
    }
    runners
}

struct Pcre2(pcre2::bytes::Regex, pcre2::bytes::CaptureLocations);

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

/// Asked for the ends of matches only, which is its fastest mode.
struct Hyperscan(BlockDatabase, Scratch);

impl<T: Text + ?Sized> Engine<T> for Hyperscan {
    const NAME: &str = "Hyperscan";

    fn build(query: &Query) -> Result<Self> {
        let mut flags = PatternFlags::ALLOWEMPTY;
        flags.set(PatternFlags::UTF8 | PatternFlags::UCP, query.unicode);
        flags.set(PatternFlags::CASELESS, query.case_insensitive);
        let mut patterns = Vec::new();
        for pattern in &query.patterns {
            patterns.push(Pattern::with_flags(pattern.as_str(), flags)?);
        }
        let database: BlockDatabase = Patterns(patterns).build()?;
        let scratch = database.alloc_scratch()?;
        Ok(Hyperscan(database, scratch))
    }

    fn matches(&mut self, text: &T) -> bool {
        // Stopping at a match is reported as an error.
        (self.0.scan(text, &self.1, |_, _, _, _| Matching::Terminate)).is_err()
    }

    fn tally_matches(&mut self, text: &T, tally: &mut Tally) {
        let on_match = |_, start, end, _| {
            tally.add(start as usize, end as usize);
            Matching::Continue
        };
        self.0
            .scan(text, &self.1, on_match)
            .expect("nothing stops the scan");
    }

    fn tally_groups(&mut self, _: &T, _: &mut Tally) {
        unreachable!("Hyperscan has no groups, and is not entered for those models")
    }
}
