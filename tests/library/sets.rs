//! Sets, against their members one by one.

use kleene::{Matcher, MatcherSet, bytes};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::generate::{byte_pattern, config, damaged, pattern, text};

macro_rules! check_set {
    ($set:ty, $matcher:ty, $patterns:expr, $cases:expr) => {{
        let set = <$set>::new($patterns).unwrap();
        let members: Vec<_> = $patterns
            .iter()
            .map(|pattern| <$matcher>::new(pattern).unwrap())
            .collect();
        for (haystack, start) in $cases {
            for start in [0, start.index(haystack.len() + 2)] {
                let expected: Vec<_> = (0..members.len())
                    .filter(|&i| members[i].is_match_at(haystack, start))
                    .collect();
                prop_assert_eq!(
                    set.is_match_at(haystack, start),
                    !expected.is_empty(),
                    "{:?} at {}",
                    haystack,
                    start
                );
                let found: Vec<_> = set.matches_at(haystack, start).into_iter().collect();
                prop_assert_eq!(found, expected, "{:?} at {}", haystack, start);
            }
        }
    }};
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn a_set_on_str_agrees_with_its_members(patterns in vec(pattern(), 0..12), cases in vec((text(), any::<Index>()), 1..8)) {
        check_set!(MatcherSet, Matcher, &patterns, &cases);
    }

    #[test]
    fn a_set_on_bytes_agrees_with_its_members(patterns in vec(byte_pattern(), 0..12), cases in vec((damaged(text()), any::<Index>()), 1..8)) {
        check_set!(bytes::MatcherSet, bytes::Matcher, &patterns, &cases);
    }
}

#[test]
fn an_error_names_the_pattern_at_fault() {
    let message = MatcherSet::new(["a", "b", "c("]).unwrap_err().to_string();
    assert!(
        message.contains("pattern 2") && message.contains("c("),
        "{message}"
    );
}
