//! Which patterns of a set match.

use smallvec::SmallVec;

use super::{Config, Engine, Input};
use crate::Error;
use crate::syntax::{self, PatternId};

/// Patterns in increasing order. Few usually match, and those need no allocation.
pub(crate) type PatternList = SmallVec<[PatternId; 6]>;

pub(crate) struct SetEngine {
    members: Vec<Engine>,
}

impl SetEngine {
    pub fn new(patterns: &[String], config: &Config) -> Result<SetEngine, Error> {
        // Parsing the list as a whole gives a faulty pattern its number.
        syntax::parse(patterns, &config.syntax)?;
        let members = patterns
            .iter()
            .map(|pattern| Engine::new(&[pattern], config));
        Ok(SetEngine {
            members: members.collect::<Result<_, _>>()?,
        })
    }

    pub fn is_match(&self, input: Input<'_>) -> bool {
        self.members.iter().any(|member| member.is_match(input))
    }

    pub fn matches(&self, input: Input<'_>) -> PatternList {
        let members = (0..).map(PatternId).zip(&self.members);
        members
            .filter(|(_, member)| member.is_match(input))
            .map(|(id, _)| id)
            .collect()
    }
}
