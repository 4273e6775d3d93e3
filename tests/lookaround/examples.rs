//! The uses that people write, and the places where look-around meets other features.

use kleene::{Matcher, MatcherBuilder, MatcherSet, bytes};

fn found<'t>(pattern: &str, text: &'t str) -> Vec<&'t str> {
    let matcher = Matcher::new(pattern).unwrap();
    matcher
        .find_iter(text)
        .map(|found| found.as_str())
        .collect()
}

#[test]
fn several_look_aheads_check_a_password() {
    let rules = Matcher::new(r"^(?=.*[a-z])(?=.*[A-Z])(?=.*\d).{8,}$").unwrap();
    assert!(rules.is_match("7horsesUp"));
    for weak in ["7horsesup", "7HORSESUP", "sevenHorses", "7Horses"] {
        assert!(!rules.is_match(weak), "{weak}");
    }
}

#[test]
fn look_behind_leaves_the_currency_sign_out() {
    assert_eq!(
        found(r"(?<=\$)\d+(?:\.\d\d)?", "3 for $12.50, or $4 each"),
        ["12.50", "4"]
    );
}

#[test]
fn negative_look_around_picks_whole_numbers() {
    assert_eq!(
        found(r"(?<![\w.])\d+(?![\w.])", "12 x3 4.5 67é (89)"),
        ["12", "89"]
    );
}

#[test]
fn look_ahead_in_a_loop_stops_at_the_first_closer() {
    let text = "/* a * b */ c /**/ d /* e";
    assert_eq!(found(r"/\*(?:(?!\*/).)*\*/", text), ["/* a * b */", "/**/"]);
}

#[test]
fn nested_look_ahead_separates_thousands() {
    let gaps = Matcher::new(r"\B(?=(?:\d{3})+(?!\d))").unwrap();
    assert_eq!(
        gaps.replace_all("1234567 and 999 or 1000", ","),
        "1,234,567 and 999 or 1,000"
    );
}

#[test]
fn look_behind_has_any_length() {
    let log = "1 ERROR 22 in 333\n4444 INFO";
    assert_eq!(found(r"(?<=ERROR.*)\d+", log), ["22", "333"]);
    let far = format!("ERROR{}5", " ".repeat(300_000));
    assert_eq!(found(r"(?<=ERROR.*)\d+", &far), ["5"]);
}

// Reading to the `b` afresh for each `a` would take 10^11 steps.
#[test]
fn a_far_look_ahead_is_not_read_again_for_each_match() {
    let text = "a".repeat(500_000) + "b";
    assert_eq!(found("a(?=.*b)", &text).len(), 500_000);
    assert_eq!(found("a(?!.*b)", &text).len(), 0);
    assert_eq!(found("(?<=^a*)a", &text).len(), 500_000);
}

#[test]
fn flags_reach_into_a_look_around_and_end_with_it() {
    assert_eq!(found("(?i)(?<=ab)c", "ABC"), ["C"]);
    assert_eq!(found("(?<=(?i)a)b", "Ab AB"), ["b"]);
    assert_eq!(found("(?<=a)b+", "abb"), ["bb"]);
}

#[test]
fn look_around_takes_no_group_number() {
    let matcher = Matcher::new("(?<=a)(b)(?!x)(?<last>c)").unwrap();
    let groups = matcher.captures("abc").unwrap();
    assert_eq!((groups.len(), &groups[1], &groups["last"]), (3, "b", "c"));
}

#[test]
fn look_behind_sees_before_the_start_of_a_search() {
    let matcher = Matcher::new("(?<=ab)c").unwrap();
    assert_eq!(
        matcher.find_at("abc", 2).map(|found| found.range()),
        Some(2..3)
    );
}

#[test]
fn within_lines_look_around_sees_only_its_line() {
    for (pattern, text, starts) in [
        (r"a(?=[^x]*b)", "a\nb\nab", [4]),
        (r"(?<!\s)b", " b\nb", [3]),
        (r"(?<=^a.*)c", "ba c\nac", [6]),
    ] {
        let matcher = MatcherBuilder::new(pattern)
            .within_lines(true)
            .build()
            .unwrap();
        assert!(
            matcher
                .find_iter(text)
                .map(|found| found.start())
                .eq(starts),
            "{pattern}"
        );
    }
}

#[test]
fn the_members_of_a_set_look_around_independently() {
    let set = MatcherSet::new([r"a(?=bc)", r"a(?!bc)", r"(?<=a.*)c"]).unwrap();
    assert_eq!(set.matches("abc").into_iter().collect::<Vec<_>>(), [0, 2]);
    assert_eq!(set.matches("cab").into_iter().collect::<Vec<_>>(), [1]);
}

#[test]
fn an_invalid_byte_is_no_character_but_can_be_named() {
    let starts = |pattern| -> Vec<usize> {
        let matcher = bytes::Matcher::new(pattern).unwrap();
        matcher
            .find_iter(b"\xFFa \xC3\xA9a")
            .map(|found| found.start())
            .collect()
    };
    assert_eq!(starts(r"(?<=.)a"), [5]);
    assert_eq!(starts(r"(?<!.)a"), [1]);
    assert_eq!(starts(r"(?<=(?-u:\xFF))a"), [1]);
    assert_eq!(starts(r"(?<=(?-u:\xA9))a"), [5]);
    assert_eq!(starts(r"(?<= é)a|(?-u:\xFF)(?=a\s)"), [0, 5]);
}
