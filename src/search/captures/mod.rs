//! The groups of a match whose bounds are known: by arithmetic if they lie at fixed offsets, and
//! otherwise by tracing the match through the DFA.

mod offsets;

pub(super) use offsets::Offsets;

use super::cache::{Cache, Role};
use super::{Anchor, Found, Input, Slot};
use crate::nfa::Origin;

/// Sets the slots, which must be empty, of the match that a search of `input` found.
pub(super) fn trace(
    cache: &mut Cache,
    input: &Input<'_>,
    not_empty: bool,
    found: Found,
    slots: &mut [Slot],
) {
    let role = match input.anchor {
        Anchor::Both => Role::WholeGroups,
        _ => Role::SearchGroups,
    };
    let origin = match not_empty && found.start == input.start {
        true => Origin::HereNotEmpty,
        false => Origin::Here,
    };
    let (dfa, mut text) = cache.dfa(role, input.haystack);
    dfa.groups(&mut text, found.start..found.end, origin, slots);
}

/// Empties slots that a search has left. A search that sets any sets the first.
#[inline]
pub(super) fn clear(slots: &mut [Slot]) {
    if slots.first().is_some_and(|&first| first != Slot::NONE) {
        slots.fill(Slot::NONE);
    }
}
