//! The engines of one pattern of a set, each built when first needed.
//!
//! Thousands of patterns may get one, and most of what an engine costs to build and to keep is the
//! table that classifies all of Unicode for a `\w` or a `\b`. Lines are usually ASCII, so there is
//! a second engine for those alone, which needs no such table.

use std::sync::OnceLock;

use super::SetEngine;
use super::select::{Repertoire, select};
use crate::search::{Config, Engine};
use crate::syntax::PatternId;

/// The engines divide the cache limit between them, but each may have this many bytes.
const SMALLEST_CACHE: usize = 64 << 10;

/// An engine for each [`Repertoire`].
pub(super) type Member = [OnceLock<Box<Engine>>; 2];

impl SetEngine {
    /// The engine of one pattern, which is its pattern 0.
    #[inline]
    pub(super) fn member(&self, pattern: PatternId, repertoire: Repertoire) -> &Engine {
        self.members[pattern.0 as usize][repertoire as usize].get_or_init(|| {
            let limit = self
                .config
                .cache_limit
                .unwrap_or(crate::search::BASE_CACHE_LIMIT);
            let share = (limit / self.members.len()).max(SMALLEST_CACHE).min(limit);
            let config = Config {
                cache_limit: Some(share),
                ..self.config.clone()
            };
            Box::new(super::compile(
                select(&self.syntax, &[pattern], repertoire),
                &config,
            ))
        })
    }
}
