//! What the clones of a matcher share: the engine, and what is known of its patterns.

use std::fmt;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::names::{NameCopies, Names};
use super::options::Options;
use crate::Error;
use crate::search::{Engine, Slot};
use crate::syntax::{self, Pattern, PatternId, Power};
use crate::tuning::Tuning;

/// Slots for the whole match and seven groups need no allocation. More would slow every move.
const INLINE_SLOTS: usize = 16;

/// Where each group starts and ends.
#[derive(Clone)]
pub(super) struct Slots(SmallVec<[Slot; INLINE_SLOTS]>);

impl Slots {
    #[inline]
    pub fn new(engine: &Engine) -> Slots {
        let count = engine.slot_count();
        Slots(if count <= INLINE_SLOTS {
            SmallVec::from_buf_and_len([Slot::NONE; INLINE_SLOTS], count)
        } else {
            SmallVec::from_vec(vec![Slot::NONE; count])
        })
    }

    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [Slot] {
        &mut self.0
    }

    /// As many as the engine has, though they may have been made for another.
    #[inline]
    pub fn fit(&mut self, engine: &Engine) -> &mut [Slot] {
        if self.0.len() != engine.slot_count() {
            self.renew(engine);
        }
        &mut self.0
    }

    #[cold]
    #[inline(never)]
    fn renew(&mut self, engine: &Engine) {
        *self = Slots::new(engine);
    }

    #[inline]
    pub fn groups(&self) -> usize {
        self.0.len() / 2
    }

    #[inline]
    pub fn span(&self, group: usize) -> Option<(usize, usize)> {
        let [start, end] = self.0.as_chunks().0.get(group)?;
        Some((start.get()?, end.get()?))
    }
}

pub(super) struct Compiled {
    pub engine: Engine,
    pub patterns: Arc<[String]>,
    pub stream_limit: usize,
    pub tuning: Tuning,
    names: NameCopies,
    /// A list of patterns as one text, which few callers ask for.
    joined: OnceLock<String>,
}

impl Compiled {
    pub fn new(options: &Options, power: Power) -> Result<Compiled, Error> {
        let mut config = options.resolve(power);
        let engine = match &options.raw_patterns {
            None => Engine::new(&options.patterns, &config)?,
            Some(raw) => {
                config.size_limit = Some(config.size_limit_for(&options.patterns));
                let patterns = &mut raw.iter().map(Vec::as_slice);
                Engine::from_syntax(syntax::parse_bytes(patterns, &config.syntax)?, &config)?
            }
        };
        Ok(Compiled {
            names: NameCopies::new(engine.syntax()),
            engine,
            patterns: Arc::clone(&options.patterns),
            stream_limit: options.stream_limit,
            tuning: options.config.force.tuning,
            joined: OnceLock::new(),
        })
    }

    #[inline]
    pub fn source(&self) -> &str {
        match &*self.patterns {
            [only] => only,
            list => self.joined.get_or_init(|| list.join("\n")),
        }
    }

    #[inline]
    pub fn pattern(&self, id: PatternId) -> &Pattern {
        &self.engine.syntax().patterns[id.0 as usize]
    }

    #[inline]
    pub fn names(&self) -> Option<&Arc<Names>> {
        self.names.local(self.engine.syntax())
    }

    /// The groups of the first pattern among those that have the most.
    pub fn most_groups(&self) -> &[Option<Box<str>>] {
        let most = (self.engine.slot_count() / 2).saturating_sub(1);
        let mut lists = self
            .engine
            .syntax()
            .patterns
            .iter()
            .map(|pattern| &*pattern.groups);
        lists
            .find(|groups| groups.len() == most)
            .unwrap_or_default()
    }

    /// How many groups take part in a match, if that is the same for every match of every pattern.
    pub fn static_groups(&self) -> Option<usize> {
        let mut counts = self
            .engine
            .syntax()
            .patterns
            .iter()
            .map(|pattern| pattern.static_groups);
        let first = counts.next()??;
        counts
            .all(|count| count == Some(first))
            .then_some(first as usize)
    }
}

impl fmt::Debug for Compiled {
    /// As in `regex`, since programs that switch have it in their messages and snapshots.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple("Regex");
        for pattern in self.patterns.iter() {
            tuple.field(pattern);
        }
        tuple.finish()
    }
}
