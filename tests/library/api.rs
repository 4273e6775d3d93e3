//! The parts of the API that are not searches: traits, options, errors and descriptions.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use kleene::{Error, Matcher, MatcherBuilder, MatcherSet, bytes, regex};

/// The same program must compile against both crates, and print the same.
macro_rules! program {
    ($krate:ident) => {{
        use $krate::{Regex, RegexBuilder, RegexSet, RegexSetBuilder};
        fn shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug>(
            value: T,
        ) -> T {
            value
        }
        fn sendable<T: Send + Sync + Debug>(value: T) -> T {
            value
        }
        let re: Regex = shareable(r"(?<key>\w+)=(\d)?(x)".parse().unwrap());
        let raw = shareable($krate::bytes::Regex::try_from("(?s-u)(?<all>.+)(y)?").unwrap());
        let set = shareable(
            RegexSetBuilder::new(["A", "q", "x$"])
                .case_insensitive(true)
                .build()
                .unwrap(),
        );
        let mut locations = shareable(re.capture_locations());
        let found = re.captures_read_at(&mut locations, "- ab=x", 3);
        let captures = sendable(re.captures("é=1x\n").unwrap());
        vec![
            format!("{re} {re:?} {raw:?} {set:?} {:?}", RegexSet::default()),
            format!(
                "{found:?} {:?} {}",
                [0, 1, 2, 3, 4, usize::MAX].map(|i| locations.get(i)),
                locations.len()
            ),
            format!(
                "{:?} {:?}",
                re.captures_read(&mut locations, "none"),
                locations.get(0)
            ),
            format!(
                "{captures:?} {captures:#?} {:?} {}",
                captures.name("nope"),
                captures.len()
            ),
            format!("{:?} {:?}", captures.iter().len(), captures.get(usize::MAX)),
            format!(
                "{:?}",
                sendable(re.captures_iter("a=x b=2x")).collect::<Vec<_>>()
            ),
            format!(
                "{:?}",
                raw.captures(b"\0\x01\t\n\"'\\\x7F\xFF\xC3\xA9\xE2\x98")
            ),
            format!(
                "{:?}",
                sendable(raw.find_iter(b"a\xFF")).collect::<Vec<_>>()
            ),
            format!(
                "{:?} {}",
                shareable(re.capture_names()).collect::<Vec<_>>(),
                re.capture_names().len()
            ),
            format!(
                "{:?}",
                set.matches("ax").into_iter().rev().collect::<Vec<_>>()
            ),
            format!(
                "{:?}",
                ["", "q", "aqx"].map(|t| set.matches(t)).map(|m| (
                    m.len(),
                    m.matched_any(),
                    m.matched_all(),
                    m.matched(1)
                ))
            ),
            format!(
                "{:?}",
                $krate::regex!("(a)(b)|(c)(d)")
                    .captures("cd")
                    .unwrap()
                    .extract::<2>()
            ),
            format!(
                "{:?}",
                $krate::bytes::regex!("b").split(b"abc").collect::<Vec<_>>()
            ),
            format!(
                "{:?}",
                shareable(RegexBuilder::new(&format!(r"\{:o}", b'a')))
                    .octal(true)
                    .build()
                    .unwrap()
                    .find("a")
            ),
            format!(
                "{:?}",
                RegexBuilder::new("a+ # c")
                    .ignore_whitespace(true)
                    .swap_greed(true)
                    .build()
                    .unwrap()
                    .find("aa")
            ),
            format!(
                "{:?}",
                RegexBuilder::new("^.+$")
                    .multi_line(true)
                    .crlf(true)
                    .build()
                    .unwrap()
                    .find("a\r\nb")
            ),
            format!(
                "{:?}",
                RegexBuilder::new(".+")
                    .dot_matches_new_line(true)
                    .build()
                    .unwrap()
                    .find("a\nb")
            ),
            format!(
                "{:?}",
                RegexBuilder::new("((a))").nest_limit(1).build().is_err()
            ),
            $krate::escape("a.b-c#d&e~ é"),
        ]
    }};
}

#[test]
fn a_program_for_regex_compiles_and_prints_the_same() {
    for (ours, theirs) in program!(kleene).into_iter().zip(program!(regex)) {
        assert_eq!(ours, theirs);
    }
}

#[test]
fn a_match_of_bytes_prints_every_byte_as_regex_does() {
    let all = Vec::from_iter((0..=u8::MAX).chain("é\u{301}\u{85}\u{200B}'".bytes()));
    let ours = bytes::regex!("(?s-u)(.+)").captures(&all).unwrap();
    let theirs = regex::bytes::regex!("(?s-u)(.+)").captures(&all).unwrap();
    assert_eq!(
        format!("{ours:?} {:?}", ours.get(1)),
        format!("{theirs:?} {:?}", theirs.get(1))
    );
}

#[test]
fn a_size_limit_of_nothing_takes_the_literals_that_regex_takes() {
    for pattern in ["a", "needle", "größe", r"a\.b", "one|two|three", "[ab]"] {
        assert!(
            regex::RegexBuilder::new(pattern)
                .size_limit(0)
                .build()
                .is_ok(),
            "{pattern}"
        );
        let ours = MatcherBuilder::new(pattern).size_limit(0).build().unwrap();
        let text = "a needle, a.b, größe two";
        let theirs = regex::Regex::new(pattern).unwrap();
        assert!(
            (ours.find_iter(text).map(|m| m.range())).eq(theirs.find_iter(text).map(|m| m.range()))
        );
        assert!(ours.captures(text).is_some() && !ours.is_whole_match(text));
    }
    assert!(MatcherBuilder::new(r"\w+x").size_limit(0).build().is_err());
}

#[test]
fn an_iterator_may_be_dropped_after_its_haystack() {
    let mut matches;
    let haystack = String::from("ab");
    matches = regex!("b").captures_iter(&haystack);
    assert_eq!(&matches.next().unwrap()[0], "b");
}

#[test]
fn captures_outlive_their_matcher() {
    let captures = Matcher::new("(?<first>a)(?<second>b)")
        .unwrap()
        .captures("ab")
        .unwrap();
    assert_eq!((&captures["first"], &captures["second"]), ("a", "b"));
}

#[test]
fn threads_share_a_matcher_with_many_named_groups() {
    let pattern: String = (0..20).map(|i| format!("(?<g{i}>.)")).collect();
    let matcher = Matcher::new(&pattern).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..20 {
            scope.spawn(|| {
                let captures = matcher.captures("abcdefghijklmnopqrst").unwrap();
                let text: String = (0..20).map(|i| &captures[&*format!("g{i}")]).collect();
                assert_eq!(text, "abcdefghijklmnopqrst");
            });
        }
    });
}

#[test]
fn groups_are_numbered_within_the_pattern_that_matched() {
    let matcher = Matcher::new_many(["(?<x>a)", "(b)(?<x>c)", "a"]).unwrap();
    let found: Vec<_> = matcher.captures_iter("a bc").collect();
    assert_eq!(
        (found[0].len(), &found[0]["x"], found[0].extract()),
        (2, "a", ("a", ["a"]))
    );
    assert_eq!(
        (
            found[1].len(),
            &found[1]["x"],
            found[1].get(1).unwrap().pattern()
        ),
        (3, "c", 1)
    );
    assert!(matcher.capture_names().eq([None, None, Some("x")]));
    assert_eq!(
        (matcher.captures_len(), matcher.static_captures_len()),
        (3, None)
    );
    assert_eq!(matcher.as_str(), "(?<x>a)\n(b)(?<x>c)\na");
}

#[test]
fn an_empty_list_matches_nothing() {
    let matcher = Matcher::new_many([""; 0]).unwrap();
    assert!(!matcher.is_match("") && matcher.captures("a").is_none());
    assert_eq!(
        (matcher.captures_len(), matcher.capture_names().len()),
        (1, 1)
    );
    assert!(!MatcherSet::empty().is_match(""));
}

#[test]
fn locations_from_another_matcher_are_resized() {
    let mut locations = regex!("a").capture_locations();
    regex!("(a)(b)").captures_read(&mut locations, "ab");
    assert_eq!(locations.get(2), Some((1, 2)));
}

#[test]
#[should_panic(expected = "does not lie in a haystack of 2 bytes")]
fn an_offset_far_past_the_end_panics() {
    regex!("").find_at("ab", 4);
}

#[test]
#[should_panic(expected = "asked for 1 groups, but 2 take part")]
fn extracting_the_wrong_number_of_groups_panics() {
    regex!("(a)(b)").captures("ab").unwrap().extract::<1>();
}

#[test]
fn an_error_points_at_the_place() {
    let message = Matcher::new("ab{2,1}").unwrap_err().to_string();
    assert!(message.contains("    ab{2,1}\n      ^^^^^\n"), "{message}");
}

#[test]
fn a_pattern_past_the_size_limit_is_refused_with_the_limit() {
    let refusal = MatcherBuilder::new("[ab]{1000}")
        .size_limit(100)
        .build()
        .unwrap_err();
    assert_eq!(refusal, Error::CompiledTooBig(100));
}

#[test]
fn only_the_bytes_face_takes_a_pattern_for_invalid_utf8() {
    assert!(Matcher::new(r"(?-u:\xFF)").is_err());
    assert!(
        bytes::Matcher::new(r"(?-u:\xFF)")
            .unwrap()
            .is_match(b"\xFF")
    );
}

#[test]
fn the_shortest_match_of_a_repeated_class_ends_as_early_as_it_can() {
    for (pattern, text, end) in [
        ("a+", "aaaaa", 1),
        ("a+", "baaaa", 2),
        ("[a-z]{2,}", "a bcde", 4),
        (r"\w+", "жук", 2),
        (r"\w{2,9}", "ж жaук", 6),
        (r"\w{3}", "жук", 6),
        (r"\b\w+\b", "word up", 4),
    ] {
        let found = kleene::Matcher::new(pattern).unwrap().shortest_match(text);
        assert_eq!(found, Some(end), "{pattern} on {text}");
    }
}

#[test]
fn a_stray_continuation_byte_is_not_part_of_a_word() {
    assert_eq!(bytes::regex!(r"\bx").find(b"a\x80x").unwrap().range(), 2..3);
}

#[test]
fn the_options_of_grep_narrow_the_matches() {
    let texts = |builder: &mut MatcherBuilder, haystack| -> Vec<&str> {
        builder
            .build()
            .unwrap()
            .find_iter(haystack)
            .map(|found| found.as_str())
            .collect()
    };
    assert_eq!(
        texts(MatcherBuilder::new("a.").literal(true), "ab a."),
        ["a."]
    );
    assert_eq!(
        texts(MatcherBuilder::new("a|ab").whole_word(true), "abc ab"),
        ["ab"]
    );
    assert_eq!(
        texts(
            MatcherBuilder::new("a+").whole_line(true).whole_word(true),
            "a b\naa"
        ),
        ["aa"]
    );
    assert_eq!(
        texts(MatcherBuilder::new("^[^x]+").within_lines(true), "a\nb"),
        ["a", "b"]
    );
}
