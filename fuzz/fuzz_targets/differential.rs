//! Matches and groups against the regex crate's, on `str` and on bytes.

#![no_main]

use kleene_fuzz::all_groups;
use kleene_fuzz::case::{Case, Found};
use kleene_fuzz::dice::Dice;
use kleene_fuzz::oracle::Oracle;
use regex_automata::{Anchored, Input};

fn whole((pattern, groups): &Found) -> (usize, usize, usize) {
    let (start, end) = groups[0].expect("group 0 is the match");
    (*pattern, start, end)
}

macro_rules! compare {
    ($case:expr, $oracle:expr, $matcher:expr, $text:expr, $range:expr) => {{
        let (case, matcher, text, range) = (&$case, $matcher, $text, $range);
        let expected = $oracle.all_groups(&case.haystack);
        let found: Vec<_> = matcher
            .find_iter(text)
            .map(|m| (m.pattern(), m.start(), m.end()))
            .collect();
        assert_eq!(
            found,
            Vec::from_iter(expected.iter().map(whole)),
            "find_iter: {case}"
        );
        assert_eq!(
            all_groups!(matcher, text),
            expected,
            "captures_iter: {case}"
        );
        assert_eq!(
            matcher.is_match(text),
            !expected.is_empty(),
            "is_match: {case}"
        );
        let first = matcher
            .find(text)
            .map(|m| (m.pattern(), m.start(), m.end()));
        assert_eq!(first, found.first().copied(), "find: {case}");

        for anchored in [Anchored::No, Anchored::Yes] {
            let input = Input::new(&case.haystack[..])
                .range(range.clone())
                .anchored(anchored);
            let expected = $oracle.groups(input);
            let mut search = matcher.search(text).range(range.clone());
            if anchored.is_anchored() {
                search = search.anchored();
            }
            let found = search.captures().map(|groups| {
                let spans = groups
                    .iter()
                    .map(|group| group.map(|m| (m.start(), m.end())));
                (groups.get_match().pattern(), spans.collect())
            });
            assert_eq!(found, expected, "{range:?}, anchored {anchored:?}: {case}");
            assert_eq!(
                search.is_match(),
                expected.is_some(),
                "is_match in {range:?}, anchored {anchored:?}: {case}"
            );
        }
    }};
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut dice = Dice(data);
    let [skipped, dropped] = [(); 2].map(|()| dice.roll(64));
    let case = Case::random(&mut dice);
    let Some(mut oracle) = Oracle::new(&case) else {
        return;
    };
    let end = case.haystack.len().saturating_sub(dropped);
    let start = skipped.min(end);
    if case.utf8 {
        let text = str::from_utf8(&case.haystack).unwrap();
        let matcher = kleene::MatcherBuilder::new_many(&case.patterns)
            .case_insensitive(case.case_insensitive)
            .line_terminator(case.line_terminator)
            .build();
        let range = text.floor_char_boundary(start)..text.floor_char_boundary(end);
        compare!(case, oracle, matcher.unwrap(), text, range);
    } else {
        compare!(
            case,
            oracle,
            case.builder().build().unwrap(),
            &case.haystack[..],
            start..end
        );
    }
});
