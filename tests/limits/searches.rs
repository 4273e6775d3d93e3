//! Searches stay within their memory, however many automata they need.

use kleene::{Matcher, MatcherBuilder, Partial};
use proptest::prelude::*;

use crate::generate::{pattern, text};
use crate::heap::{kept, peak};

/// What a search may hold beside its cache: the NFAs, and the tables that read text.
const FIXED: usize = 192 << 10;

/// What it may hold as well while it runs: the backtracker's stack, and its copy while that grows.
const STACK: usize = 1280 << 10;

fn random_bits(count: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| random.digit(2)).collect()
}

/// Uses every kind of search on one thread.
fn search_in_every_way(matcher: &Matcher, text: &str) {
    let found = matcher.find(text).map(|found| found.range());
    assert_eq!(
        matcher
            .captures(text)
            .map(|groups| groups.get_match().range()),
        found
    );
    assert_eq!(matcher.shortest_match(text).is_some(), found.is_some());
    let whole = matcher.search(text).whole();
    assert_eq!(whole.captures().is_some(), whole.is_match());
    assert_eq!(
        matcher.partial_match(text) == Partial::Complete,
        whole.is_match()
    );
}

#[test]
fn the_cache_limit_bounds_all_of_a_threads_automata_together() {
    let text = format!("{0}1{1}1{0}", "0".repeat(20), random_bits(40_000));
    for pattern in [
        "x?([01]{20}1)([01]*)(1[01]{20})",
        "((?:0|1)*?)(1(?:0|1){18})((?:0|1)*)(1(?:0|1){20})$",
        "(?:(?=[01]*1[01]{15}2)2|(?<!1[01]{17}0[01]*2)([01]))*",
    ] {
        for limit in [0, 100 << 10, 2 << 20] {
            let matcher = MatcherBuilder::new(pattern)
                .dfa_size_limit(limit)
                .build()
                .unwrap();
            let ((), held) = peak(|| search_in_every_way(&matcher, &text));
            let kept = kept();
            assert!(kept < limit + FIXED, "{pattern} kept {kept} under {limit}");
            assert!(held < limit + FIXED + STACK, "{pattern} held {held}");
        }
    }
}

#[test]
fn the_default_cache_limit_holds_on_a_text_that_would_fill_many_times_as_much() {
    let text = format!("{0}1{1}1{0}", "0".repeat(20), random_bits(400_000));
    let matcher = Matcher::new("x?([01]{20}1)([01]*)(1[01]{20})").unwrap();
    let ((), held) = peak(|| search_in_every_way(&matcher, &text));
    assert!(held < (16 << 20) + FIXED + STACK, "held {held}");
}

proptest! {
    #![proptest_config(crate::seeded::config(60))]

    #[test]
    fn memory_does_not_grow_with_the_text(pattern in pattern(), unit in text()) {
        const LIMIT: usize = 32 << 10;
        let held = |len: usize| {
            let matcher = MatcherBuilder::new(&pattern).dfa_size_limit(LIMIT).build().unwrap();
            let text = unit.repeat(len / (unit.len() + 1));
            peak(|| assert_eq!(matcher.captures_iter(&text).count(), matcher.find_iter(&text).count()));
            kept()
        };
        // The backtracker may keep a stack of 128 KiB.
        prop_assert!(held(100_000) <= held(1000) + LIMIT + FIXED + (128 << 10));
    }
}

fn many_look_arounds(count: u32) -> String {
    let characters = (0x4E00..0x4E00 + count).filter_map(char::from_u32);
    characters.map(|c| format!("(?<!{c})(?!{c})")).collect()
}

#[test]
fn a_partial_match_with_many_look_arounds_is_decided_in_little_memory() {
    for (tail, answer) in [
        (r".*\b\B", Partial::Impossible),
        (r".+\b", Partial::Incomplete),
    ] {
        let matcher = Matcher::new(&(many_look_arounds(500) + tail)).unwrap();
        let ((), held) = peak(|| assert_eq!(matcher.partial_match(""), answer));
        assert!(held < 8 << 20, "{tail} held {held}");
    }
}

#[test]
fn a_partial_match_that_is_too_hard_is_undecided() {
    let matcher = Matcher::new(&format!(r"(?:.{})+\b\B", many_look_arounds(500))).unwrap();
    let ((), held) = peak(|| assert_eq!(matcher.partial_match(""), Partial::Undecided));
    assert!(held < 40 << 20, "held {held}");
}
