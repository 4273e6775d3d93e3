//! Random patterns, against `regex` and against brute force.

use std::cmp::Reverse;

use kleene::{Matcher, MatcherBuilder, bytes};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use regex_automata::{Anchored, Input};

use crate::generate::{byte_pattern, damaged, pattern, short_text, text};
use crate::oracle::{Groups, Oracle, every_match, groups};
use crate::seeded::config;

/// Checks every search of a whole haystack against the list of all its matches.
macro_rules! check_searches {
    ($matcher:expr, $haystack:expr, $expected:expr) => {{
        let (matcher, haystack, expected): (_, _, &[Groups]) = ($matcher, $haystack, $expected);
        let spans: Vec<_> = expected
            .iter()
            .map(|(id, groups)| (*id, groups[0].clone().unwrap()))
            .collect();
        let found: Vec<_> = matcher
            .find_iter(haystack)
            .map(|m| (m.pattern(), m.range()))
            .collect();
        prop_assert_eq!(&found, &spans, "find_iter in {:?}", haystack);
        let captured: Vec<_> = matcher
            .captures_iter(haystack)
            .map(|c| groups!(c))
            .collect();
        prop_assert_eq!(&captured[..], expected, "captures_iter in {:?}", haystack);
        prop_assert_eq!(
            matcher.find_iter(haystack).count(),
            spans.len(),
            "count in {:?}",
            haystack
        );
        let first = matcher.find(haystack).map(|m| (m.pattern(), m.range()));
        prop_assert_eq!(first.as_ref(), spans.first(), "find in {:?}", haystack);
        let captured = matcher.captures(haystack).map(|c| groups!(c));
        prop_assert_eq!(
            captured.as_ref(),
            expected.first(),
            "captures in {:?}",
            haystack
        );
        prop_assert_eq!(
            matcher.is_match(haystack),
            first.is_some(),
            "is_match in {:?}",
            haystack
        );
        let (shortest, end) = (
            matcher.shortest_match(haystack),
            first.map(|(_, span)| span.end),
        );
        prop_assert!(
            shortest.is_some() == end.is_some() && shortest <= end,
            "shortest in {:?}",
            haystack
        );
    }};
}

/// Checks a face against `regex`. Where they differ the PikeVM decides, as `regex` has had bugs.
macro_rules! check_against_regex {
    ($face:path, $peer:path, $utf8:expr, $pattern:expr, $haystacks:expr) => {{
        let (ours, theirs) = (
            <$face>::new($pattern).unwrap(),
            <$peer>::new($pattern).unwrap(),
        );
        prop_assert_eq!(ours.captures_len(), theirs.captures_len());
        prop_assert_eq!(ours.static_captures_len(), theirs.static_captures_len());
        for haystack in $haystacks {
            let spans = theirs.captures_iter(haystack).map(|captures| {
                (
                    0,
                    captures
                        .iter()
                        .map(|group| group.map(|group| group.range()))
                        .collect(),
                )
            });
            let mut expected: Vec<Groups> = spans.collect();
            if !ours
                .captures_iter(haystack)
                .map(|c| groups!(c))
                .eq(expected.iter().cloned())
            {
                let oracle = Oracle::new(&[$pattern], $utf8);
                if oracle.departs_on(haystack.as_ref()) {
                    continue;
                }
                expected = oracle.all(haystack);
            }
            check_searches!(&ours, haystack, &expected);
        }
    }};
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn str_searches_agree_with_regex(pattern in pattern(), haystacks in vec(text(), 1..8)) {
        check_against_regex!(Matcher, regex::Regex, true, &pattern, &haystacks);
    }

    #[test]
    fn byte_searches_agree_with_regex(pattern in byte_pattern(), haystacks in vec(damaged(text()), 1..8)) {
        check_against_regex!(bytes::Matcher, regex::bytes::Regex, false, &pattern, &haystacks);
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_list_agrees_with_the_pikevm(patterns in vec(pattern(), 0..5), haystacks in vec(text(), 1..6)) {
        let (matcher, oracle) = (Matcher::new_many(&patterns).unwrap(), Oracle::new(&patterns, true));
        for haystack in &haystacks {
            check_searches!(&matcher, haystack, &oracle.all(haystack));
        }
    }

    #[test]
    fn a_tiny_cache_changes_no_answer(pattern in pattern(), haystacks in vec(text(), 1..6)) {
        let matcher = MatcherBuilder::new(&pattern).dfa_size_limit(0).build().unwrap();
        let oracle = Oracle::new(&[&pattern], true);
        for haystack in &haystacks {
            check_searches!(&matcher, haystack, &oracle.all(haystack));
        }
    }

    #[test]
    fn a_range_of_bytes_agrees_with_the_pikevm(
        pattern in byte_pattern(),
        cases in vec((damaged(text()), any::<[Index; 2]>(), any::<bool>()), 1..12),
    ) {
        let (matcher, oracle) = (bytes::Matcher::new(&pattern).unwrap(), Oracle::new(&[&pattern], false));
        for (haystack, ends, anchored) in cases.iter().filter(|case| !oracle.departs_on(&case.0)) {
            let [a, b] = ends.map(|end| end.index(haystack.len() + 1));
            let range = a.min(b)..a.max(b);
            let (mut search, mut input) = (matcher.search(haystack).range(range.clone()), Input::new(haystack).range(range));
            if *anchored {
                (search, input) = (search.anchored(), input.anchored(Anchored::Yes));
            }
            let expected = oracle.all(input);
            let captured: Vec<_> = search.captures_iter().map(|c| groups!(c)).collect();
            prop_assert_eq!(&captured, &expected, "{:?}", search);
            let first = expected.first().and_then(|(_, groups)| groups[0].clone());
            prop_assert_eq!(search.is_match(), first.is_some(), "{:?}", search);
            prop_assert_eq!(search.find().map(|m| m.range()), first, "{:?}", search);
        }
    }

    #[test]
    fn a_search_of_str_may_start_at_any_byte(pattern in pattern(), haystack in short_text()) {
        let (matcher, oracle) = (Matcher::new(&pattern).unwrap(), Oracle::new(&[&pattern], true));
        for start in 0..=haystack.len() + 1 {
            let expected = oracle.all(Input::new(&haystack).range(start..)).into_iter().next();
            prop_assert_eq!(matcher.is_match_at(&haystack, start), expected.is_some(), "at {}", start);
            prop_assert_eq!(matcher.captures_at(&haystack, start).map(|c| groups!(c)), expected, "at {}", start);
        }
    }

    #[test]
    fn a_span_matches_whole_if_any_path_fills_it(patterns in vec(pattern(), 1..3), haystack in short_text()) {
        let matcher = Matcher::new_many(&patterns).unwrap();
        let every = every_match(&patterns, true, haystack.as_bytes());
        for span in (0..=haystack.len()).flat_map(|end| (0..=end).map(move |start| start..end)) {
            let expected = every.iter().find(|(found, _)| *found == span).cloned();
            let search = matcher.search(&haystack).range(span).whole();
            prop_assert_eq!(search.is_match(), expected.is_some(), "{:?}", search);
            let captured = search.captures().map(|c| c.get_match());
            prop_assert_eq!(search.find(), captured, "{:?}", search);
            prop_assert_eq!(captured.map(|m| (m.range(), m.pattern())), expected, "{:?}", search);
        }
    }

    #[test]
    fn leftmost_longest_agrees_with_brute_force(patterns in vec(pattern(), 1..4), haystack in short_text()) {
        let matcher = MatcherBuilder::new_many(&patterns).leftmost_longest(true).build().unwrap();
        let mut every = every_match(&patterns, true, haystack.as_bytes());
        every.sort_by_key(|(span, pattern)| (span.start, Reverse(span.end), *pattern));
        let mut last_end = None;
        every.retain(|(span, _)| {
            let follows = last_end.is_none_or(|end| span.start >= end && span.end > end);
            last_end = if follows { Some(span.end) } else { last_end };
            follows
        });
        // The groups are those of the most preferred path that fills the span.
        let first = Matcher::new_many(&patterns).unwrap();
        let filled = every.into_iter().map(|(span, pattern)| {
            (pattern, groups!(first.search(&haystack).range(span).whole().captures().unwrap()).1)
        });
        check_searches!(&matcher, &haystack, &filled.collect::<Vec<_>>());
    }
}
