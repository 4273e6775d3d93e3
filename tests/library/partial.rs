//! Partial matches.

use kleene::Partial::{Complete, Impossible, Incomplete, Undecided};
use kleene::automata::Nfa;
use kleene::{Matcher, bytes};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::generate::{pattern, short_text};
use crate::seeded::config;

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn a_partial_match_agrees_with_the_automaton_of_the_pattern(pattern in pattern(), texts in vec(short_text(), 1..6)) {
        let (matcher, raw) = (Matcher::new(&pattern).unwrap(), bytes::Matcher::new(&pattern).unwrap());
        let language = Nfa::from_pattern(&pattern).unwrap();
        let found = texts.iter().flat_map(|text| matcher.find_iter(text)).map(|found| found.as_str().to_owned());
        for word in found.take(4).chain(language.shortest_word()).map(|word| word + "a") {
            for prefix in (0..=word.len()).filter_map(|end| word.get(..end)) {
                let extensions = Nfa::from_pattern(&format!("{}(?s:.+)", kleene::escape(prefix))).unwrap();
                let expected = match language.disjoint_from(&extensions).unwrap().holds() {
                    _ if language.accepts(prefix) => Complete,
                    false => Incomplete,
                    true => Impossible,
                };
                prop_assert_eq!(matcher.partial_match(prefix), expected, "{:?}", prefix);
                let on_bytes = raw.partial_match(prefix.as_bytes());
                prop_assert!([expected, Undecided].contains(&on_bytes), "{:?} on bytes", prefix);
            }
        }
    }

    #[test]
    fn every_prefix_of_a_whole_match_can_be_completed(pattern in pattern(), texts in vec(short_text(), 1..8)) {
        let matcher = bytes::Matcher::new(&pattern).unwrap();
        for found in texts.iter().flat_map(|text| matcher.find_iter(text.as_bytes())) {
            let word = found.as_bytes();
            let is_match = matcher.is_whole_match(word);
            prop_assert_eq!(matcher.partial_match(word) == Complete, is_match);
            for end in (0..word.len()).filter(|_| is_match) {
                prop_assert_ne!(matcher.partial_match(&word[..end]), Impossible, "{:?}", &word[..end]);
            }
        }
    }
}

#[test]
fn assertions_that_cannot_be_met_make_a_text_impossible() {
    for (pattern, text, expected) in [
        (r"a\bb", "a", Impossible),
        (r"a\b.", "a", Incomplete),
        ("ab$c", "", Impossible),
        ("(?m)a$[^a]^b", "a", Incomplete),
        (r"aé\B", "a", Impossible),
        ("a[b&&c]", "", Impossible),
        (r"a(?=\d)[a-z]", "a", Impossible),
        (r"a(?!\d)\w", "a", Incomplete),
        ("a|ab", "ab", Complete),
        ("a+?", "aa", Complete),
        ("a", "ab", Impossible),
    ] {
        assert_eq!(
            Matcher::new(pattern).unwrap().partial_match(text),
            expected,
            "{pattern} on {text}"
        );
    }
}

#[test]
fn half_a_character_is_incomplete_only_if_some_ending_matches() {
    for (pattern, text, expected) in [
        (r"\p{Cyrillic}", &b"\xD0"[..], Incomplete),
        (r"\p{Cyrillic}", b"\xC3", Impossible),
        ("[☃é]", b"\xE2\x98", Incomplete),
        ("[☃é]", b"\xE2\x99", Impossible),
        ("☃", b"\xE2", Incomplete),
        (".", b"\xED", Incomplete),
        (".", b"\xF4\x8F", Incomplete),
        (".", b"\xF4\x90", Impossible),
        (r"a\b[é☃]", b"a\xC3", Impossible),
        (r"a\b[é☃]", b"a\xE2", Incomplete),
    ] {
        assert_eq!(
            bytes::Matcher::new(pattern).unwrap().partial_match(text),
            expected,
            "{pattern} on {text:?}"
        );
    }
}

#[test]
fn a_long_look_around_gives_the_right_answer_or_says_that_it_has_none() {
    for (pattern, text, expected) in [
        (r"(?=.*\d)\w{4}", "abc1", Complete),
        (r"(?=.*\d)\w{4}", "ab!", Impossible),
        (r"(?=.*\d)\w{4}", "ab", Undecided),
        (r"(?!ab)\w{4}", "abc", Impossible),
        (r"(?!ab)\w{4}", "acc", Incomplete),
        (r"\w\w(?<=ab)cd", "bbc", Impossible),
        (r"\w\w(?<=ab)cd", "abc", Incomplete),
    ] {
        assert_eq!(
            Matcher::new(pattern).unwrap().partial_match(text),
            expected,
            "{pattern} on {text}"
        );
    }
}
