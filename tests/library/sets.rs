//! Sets, against their members one by one and against brute force.

use std::cmp::Reverse;

use kleene::{Matcher, MatcherSet, MatcherSetBuilder, Syntax, bytes};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::generate::{byte_pattern, damaged, pattern, short_text, text};
use crate::oracle::{Oracle, every_match};
use crate::seeded::config;

/// Small sets share one DFA, and large ones are filtered by their factors.
fn list(pattern: BoxedStrategy<String>) -> impl Strategy<Value = Vec<String>> {
    prop_oneof![2 => vec(pattern.clone(), 0..5), 1 => vec(pattern, 17..30)]
}

fn with_look_around(pattern: BoxedStrategy<String>) -> BoxedStrategy<String> {
    let arounds = || {
        select(
            &[
                "",
                "",
                "",
                "",
                "(?=.*cab1)",
                "(?!ab)",
                "(?<=bab)",
                "(?<!a.*)",
            ][..],
        )
    };
    (arounds(), pattern, arounds())
        .prop_map(|(before, body, after)| format!("{before}{body}{after}"))
        .boxed()
}

macro_rules! check_members {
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
            let firsts = members
                .iter()
                .enumerate()
                .filter_map(|(i, member)| Some((i, member.find(haystack)?.range())));
            prop_assert!(
                set.find_each(haystack)
                    .map(|m| (m.pattern(), m.range()))
                    .eq(firsts),
                "{:?}",
                haystack
            );
        }
    }};
}

macro_rules! check_overlapping {
    ($set:ty, $utf8:expr, $patterns:expr, $haystack:expr) => {{
        let mut expected = every_match($patterns, $utf8, $haystack.as_ref());
        expected.sort_by_key(|(span, pattern)| (span.end, *pattern, Reverse(span.start)));
        let set = <$set>::new($patterns).unwrap();
        let found: Vec<_> = set
            .find_overlapping_iter($haystack)
            .map(|m| (m.range(), m.pattern()))
            .collect();
        prop_assert_eq!(found, expected);
    }};
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_set_on_str_agrees_with_its_members(
        patterns in list(with_look_around(pattern())),
        cases in vec((text(), any::<Index>()), 1..8),
    ) {
        check_members!(MatcherSet, Matcher, &patterns, &cases);
    }

    #[test]
    fn a_set_on_bytes_agrees_with_its_members(
        patterns in list(byte_pattern()),
        cases in vec((damaged(text()), any::<Index>()), 1..8),
    ) {
        check_members!(bytes::MatcherSet, bytes::Matcher, &patterns, &cases);
    }

    #[test]
    fn overlapping_matches_in_str_agree_with_brute_force(patterns in list(pattern()), haystack in short_text()) {
        check_overlapping!(MatcherSet, true, &patterns, &haystack);
    }

    #[test]
    fn overlapping_matches_in_bytes_agree_with_brute_force(
        patterns in vec(byte_pattern(), 0..4),
        haystack in damaged(short_text()),
    ) {
        if !Oracle::new(&patterns, false).departs_on(&haystack) {
            check_overlapping!(bytes::MatcherSet, false, &patterns, &haystack);
        }
    }
}

/// These rules, and enough others that the set is filtered.
fn large_set(rules: &[&str]) -> MatcherSet {
    let others = (0..40).map(|i| format!("unused-rule-{i}"));
    MatcherSet::new(rules.iter().map(|&rule| rule.to_owned()).chain(others)).unwrap()
}

#[test]
fn a_large_set_finds_a_match_wherever_it_lies_in_a_long_haystack() {
    let set = large_set(&[
        "needle",
        r"\d{3}.needle",
        "<.*needle",
        "<(?=.*needle)",
        "needles",
    ]);
    for gap in (4080..4100).chain(8180..8195) {
        let haystack = format!("<{}123 needle", " ".repeat(gap));
        assert_eq!(
            set.matches(&haystack).iter().collect::<Vec<_>>(),
            [0, 1, 2, 3],
            "gap {gap}"
        );
    }
}

#[test]
fn rules_that_share_their_longest_text_are_told_apart() {
    let shared = "Mozilla/5.0 (compatible; a long stretch of text that every rule has; ";
    let rules = (0..3000).map(|i| match i % 3 {
        0 => format!(r"{}.*(Bot{i})/\d+", kleene::escape(shared)),
        1 => format!("{}Bot{i}/7", kleene::escape(shared)),
        _ => format!(r"(?:Bot|Spider){i}/\d"),
    });
    let set = MatcherSetBuilder::new(rules)
        .case_insensitive(true)
        .build()
        .unwrap();
    for rule in [0, 1, 2, 1500, 2998, 2999] {
        assert_eq!(
            set.matches(&format!("{shared}BOT{rule}/7)"))
                .iter()
                .collect::<Vec<_>>(),
            [rule]
        );
    }
    assert!(!set.is_match(shared));
}

#[test]
fn a_large_set_that_ignores_case_matches_the_rare_forms_of_a_letter() {
    let set = large_set(&["(?i)asks", "(?i)мосты", "(?i)x(?=.*disk)"]);
    for (haystack, rule) in [
        ("ASKS", 0),
        ("aſ\u{212A}s", 0),
        ("МОСТЫ", 1),
        ("мᲂᲃᲄы", 1),
        ("x diſk", 2),
    ] {
        assert_eq!(
            set.matches(haystack).iter().collect::<Vec<_>>(),
            [rule],
            "{haystack}"
        );
    }
    assert!(!set.is_match("aſk"));
}

#[test]
fn an_empty_match_of_bytes_overlaps_inside_a_character() {
    let set = bytes::MatcherSet::new([r"\w*", r"\b"]).unwrap();
    let found: Vec<_> = set
        .find_overlapping_iter("é".as_bytes())
        .map(|m| (m.pattern(), m.range()))
        .collect();
    assert_eq!(
        found,
        [
            (0, 0..0),
            (1, 0..0),
            (0, 1..1),
            (0, 2..2),
            (0, 0..2),
            (1, 2..2)
        ]
    );
}

#[test]
fn an_error_names_the_pattern_at_fault() {
    let message = MatcherSet::new(["a", "b", "c("]).unwrap_err().to_string();
    assert!(
        message.contains("pattern 2") && message.contains("c("),
        "{message}"
    );
}

/// `rules`, and enough others that match nothing to make a large set.
fn padded(rules: &[&str]) -> Vec<String> {
    let padding = (0..20).map(|number| format!("padding{number}"));
    (rules.iter().map(|&rule| rule.into()).chain(padding)).collect()
}

#[test]
fn members_keep_their_dialect_and_may_be_irregular() {
    let pcre = [
        r"\d+$",
        r"key=\K\w+",
        r"(?>a|ab)c",
        r"(?=(\w+))\w\w-",
        r"\Gx",
    ];
    let posix = [r"a\|ab", r"\(b\)\{2\}+"];
    for (syntax, rules, haystack, expected) in [
        (
            Syntax::Pcre,
            &pcre[..],
            "key=12\n",
            &[(0, "12"), (1, "12")][..],
        ),
        (Syntax::Pcre, &pcre, "x abc xy-", &[(3, "xy-"), (4, "x")]),
        (Syntax::Pcre, &pcre, "-xac", &[(2, "ac")]),
        (Syntax::PosixBasic, &posix, "abb+", &[(0, "ab"), (1, "bb+")]),
    ] {
        for rules in [&padded(rules)[..rules.len()], &padded(rules)] {
            let set = MatcherSetBuilder::new(rules)
                .syntax(syntax)
                .build()
                .unwrap();
            let found = set.find_each(haystack).map(|m| (m.pattern(), m.as_str()));
            assert_eq!(Vec::from_iter(found), expected);
        }
    }
    let atomic = MatcherSet::new(["(?>a|ab)+c?"]).unwrap();
    let spans = atomic.find_overlapping_iter("abac").map(|m| m.range());
    assert_eq!(Vec::from_iter(spans), [0..1, 2..3, 2..4]);
    assert!(MatcherSet::new([r"(\w+) \1"]).is_err());
}

#[test]
fn patterns_that_do_not_fit_one_dfa_are_still_all_found() {
    let rules: Vec<String> = (3..15)
        .map(|gap| format!("[0-4][0-9]{{{gap}}}[89]$"))
        .collect();
    let mut builder = MatcherSetBuilder::new(&rules);
    let set = builder.dfa_size_limit(40_000).build().unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let line: Vec<char> = (0..30).map(|_| rng.digit(10)).collect();
        let expected = (0..12).filter(|rule| line[29] > '7' && line[25 - rule] < '5');
        assert!(set.matches(&String::from_iter(&line)).iter().eq(expected));
    }
}

/// The second pattern keeps a run alive past each match of the first, until it gives way.
#[test]
fn an_overlapping_match_is_reported_once_when_the_prefilter_takes_over_again() {
    let text = "bacacbc ".repeat(100);
    let set = MatcherSet::new(["b", "b[a-z]{9}Q"]).unwrap();
    let starts = set.find_overlapping_iter(&text).map(|found| found.start());
    assert!(starts.eq(text.match_indices('b').map(|(at, _)| at)));
}
