//! The groups of a match whose bounds are known: by arithmetic if they lie at fixed offsets, and
//! otherwise by tracing the match through the DFA.

mod offsets;

pub(super) use offsets::Offsets;

use super::cache::{Cache, Role};
use super::{Found, Slot};

/// Sets the slots, which must be empty, of a match.
pub(super) fn trace(cache: &mut Cache, haystack: &[u8], found: Found, slots: &mut [Slot]) {
    let (dfa, mut text) = cache.dfa(Role::Groups, haystack);
    dfa.groups(&mut text, found.start..found.end, slots);
}

/// Empties slots that a search has left. A search that sets any sets the first.
#[inline]
pub(super) fn clear(slots: &mut [Slot]) {
    if slots.first().is_some_and(|&first| first != Slot::NONE) {
        Slot::clear(slots);
    }
}
