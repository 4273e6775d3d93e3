//! Hyperscan as a peer for single searches.

use hyperscan::PatternFlags;
use hyperscan::prelude::{BlockDatabase, Builder, Matching, Pattern, Patterns, Scratch};

use crate::Result;
use crate::contest::{Runner, Tally};
use crate::workload::{Engine, Model, Query, Text, Workload};

/// A runner, if Hyperscan accepts the patterns and offers the model.
pub fn runner<T: Text + ?Sized>(workload: &Workload<T>) -> Option<Runner> {
    // Hyperscan's UTF-8 mode is undefined on invalid text.
    let readable = !workload.query.unicode || str::from_utf8((*workload.text).as_ref()).is_ok();
    if !readable || !matches!(workload.model, Model::Find | Model::Grep) {
        return None;
    }
    Some(Runner {
        comparable: workload.model == Model::Grep,
        ..workload.runner::<Hyperscan>().ok()?
    })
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
