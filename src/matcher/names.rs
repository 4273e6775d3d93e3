//! Looking groups up by name.
//!
//! `Captures` may outlive its matcher, so it must own a share of the table. If all threads counted
//! their shares in one place they would fight over that cache line at every match, so the table is
//! kept in several copies and each thread uses one. Patterns without names have no table at all.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use crate::syntax::{PatternId, Syntax};

/// More copies mean fewer threads to a counter, and a larger matcher. With one copy, two threads
/// take 2.3 times as long for `captures` and `name` on a short text.
const COPIES: usize = 16;

/// The named groups of every pattern.
#[derive(Debug)]
// Keeps the `Arc`'s counter, which is written, off the cache lines that are read.
#[repr(align(128))]
pub(super) struct Names {
    /// Sorted by [`NamedGroup::key`], and then by group.
    entries: Box<[NamedGroup]>,
}

#[derive(Debug)]
struct NamedGroup {
    pattern: PatternId,
    name: Box<str>,
    group: usize,
}

impl NamedGroup {
    /// The length comes first, since it settles most comparisons without reading the name.
    #[inline]
    fn key(&self) -> (PatternId, usize, &str) {
        (self.pattern, self.name.len(), &self.name)
    }
}

impl Names {
    fn new(syntax: &Syntax) -> Names {
        let mut entries = Vec::new();
        for (pattern, source) in (0..).map(PatternId).zip(&syntax.patterns) {
            for (group, name) in (1..).zip(&source.groups) {
                entries.extend(name.clone().map(|name| NamedGroup {
                    pattern,
                    name,
                    group,
                }));
            }
        }
        crate::sort::by(&mut entries, |a, b| a.key().cmp(&b.key()));
        Names {
            entries: entries.into(),
        }
    }

    /// The groups of this name, in order. Only PCRE's flag `J` allows more than one.
    #[inline]
    pub fn groups<'a>(
        &'a self,
        pattern: PatternId,
        name: &'a str,
    ) -> impl Iterator<Item = usize> + 'a {
        let key = (pattern, name.len(), name);
        let first = self.entries.partition_point(|entry| entry.key() < key);
        (self.entries[first..].iter())
            .map_while(move |entry| (entry.key() == key).then_some(entry.group))
    }

    pub fn name(&self, pattern: PatternId, group: usize) -> Option<&str> {
        let entry = self
            .entries
            .iter()
            .find(|e| e.pattern == pattern && e.group == group)?;
        Some(&entry.name)
    }
}

/// The copies of a [`Names`], each made when a thread first needs it.
#[derive(Debug)]
pub(super) struct NameCopies(Option<Box<[OnceLock<Arc<Names>>; COPIES]>>);

impl NameCopies {
    pub fn new(syntax: &Syntax) -> NameCopies {
        let mut groups = syntax.patterns.iter().flat_map(|pattern| &pattern.groups);
        NameCopies(groups.any(Option::is_some).then(Box::default))
    }

    /// This thread's copy, unless no group has a name.
    #[inline]
    pub fn local(&self, syntax: &Syntax) -> Option<&Arc<Names>> {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static COPY: usize = THREADS.fetch_add(1, Ordering::Relaxed));
        let copy = &self.0.as_ref()?[COPY.with(|&copy| copy % COPIES)];
        Some(copy.get_or_init(|| Arc::new(Names::new(syntax))))
    }
}
