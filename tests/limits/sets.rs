//! The memory and the stack that large sets take.

use kleene::{MatcherSet, MatcherSetBuilder};

use crate::heap::{kept, peak};
use crate::{nested, on_a_small_stack};

#[test]
fn members_need_no_class_tables_of_their_own() {
    let set = MatcherSet::new((0..2000).map(|n| format!(r"k{n}z\w+\b"))).unwrap();
    let text: String = (0..2000).map(|n| format!("k{n}zé ")).collect();
    peak(|| assert_eq!(set.matches(&text).iter().count(), 2000));
    assert!(kept() < 8 << 20, "{} KiB", kept() >> 10);
}

#[test]
fn the_cache_limit_bounds_the_dfas_of_all_members_together() {
    const LIMIT: usize = 512 << 10;
    // The backtracker gives up on these, and each DFA alone would outgrow the limit.
    let filtered = (0..30).map(|n| format!("rule{n}:(?:[01]+)+1[01]{{14}}x"));
    let shared = (0..4).map(|n| format!(r"[0-4]\d{{{}}}[5-9]\d{{9}}$", 12 + n));
    let mut builder = MatcherSetBuilder::new(filtered.chain(shared));
    let set = builder.dfa_size_limit(LIMIT).build().unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let mut search = |len: usize| {
        for n in 0..30 {
            let bits: String = (0..len).map(|_| random.digit(2)).collect();
            let line = format!("rule{n}:{bits}100000000000000{}", ["x", "y"][n % 2]);
            assert!(set.matches(&line).iter().eq((n % 2 == 0).then_some(n)));
        }
    };
    // The first round builds the programs, which all threads share.
    search(100);
    peak(|| search(2000));
    assert!(kept() < LIMIT, "{} KiB", kept() >> 10);
}

#[test]
fn the_deepest_patterns_allowed_can_be_filtered() {
    on_a_small_stack(|| {
        let deep = [
            nested("(", "a", ")+", 495),
            nested("(a", "a", ")", 495),
            nested("(b|", "a", ")", 495),
            nested("(?:a", "a", "|b)?", 245),
            nested("(?=a", "a", ")", 495),
        ];
        let rules = deep.iter().map(|deep| format!("<{deep}"));
        let padding = (0..20).map(|n| format!("padding{n}"));
        let mut builder = MatcherSetBuilder::new(rules.chain(padding));
        let set = builder.nest_limit(1000).build().unwrap();
        assert!(
            set.matches(&format!("<{}", "a".repeat(500)))
                .iter()
                .eq(0..5)
        );
    });
}
