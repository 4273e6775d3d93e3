//! What each construct and each dialect means, on cases that need no other engine.

use kleene::Syntax::{self, Pcre, PosixBasic, PosixExtended, Python, Rust};
use kleene::{BackrefMatcher, Matcher, MatcherBuilder, MatcherSetBuilder, Partial, bytes};

fn matcher(syntax: Syntax, pattern: &str) -> Matcher {
    MatcherBuilder::new(pattern).syntax(syntax).build().unwrap()
}

fn all<'t>(syntax: Syntax, pattern: &str, text: &'t str) -> Vec<&'t str> {
    (matcher(syntax, pattern)
        .find_iter(text)
        .map(|found| found.as_str()))
    .collect()
}

#[test]
fn a_repeat_is_possessive_where_regex_refuses_the_pattern() {
    assert_eq!(
        all(Rust, r"\d{1,3}+|\s+(?!\S)", "1234567"),
        ["123", "456", "7"]
    );
    assert_eq!(all(Rust, r"\d{1,3}+", "1234567"), ["1234567"]);
    for repeat in ["a++", "a*+", "a{1,5}+", "(?:a|aa)++", "(a)*+", "(?x)a + +"] {
        assert!(
            !matcher(Rust, &format!("(?<!b){repeat}a")).is_match("aaa"),
            "{repeat}"
        );
        assert!(
            matcher(Rust, &format!("{repeat}a")).is_match("aaa"),
            "{repeat}"
        );
    }
    assert!(!matcher(Rust, "(?<!b)a?+a").is_match("a"));
}

#[test]
fn a_reference_to_a_repeated_group_inside_a_small_choice_reads_its_last_turn() {
    for syntax in [Rust, Pcre, Python] {
        assert_eq!(all(syntax, r"((a|b){2})\2\1", "abaab abbab"), ["abbab"]);
        assert_eq!(all(syntax, r"((b|cc){2})-\2\1?", "ccb-cc ccb-b"), ["ccb-b"]);
    }
}

#[test]
fn pcre_tries_a_repeated_look_around_once_more_than_it_must() {
    for (pattern, found) in [
        (r"(?=(\1?a))*\1", "a"),
        (r"(?=(\1?a))+\1", "aa"),
        (r"(?=(\1?a)){2,}\1", "aaa"),
        (r"(?:(?=(\1?a)))+\1", "a"),
    ] {
        let matcher = MatcherBuilder::new(pattern).syntax(Pcre).build_backref();
        let first = matcher.unwrap().find("aaaaa").unwrap();
        assert_eq!(first.map(|first| first.as_str()), Some(found), "{pattern}");
    }
}

#[test]
fn the_default_takes_the_added_constructs() {
    assert_eq!(all(Rust, r"(?>a|ab)c", "abc ac"), ["ac"]);
    assert_eq!(all(Rust, r"id=\K\d+", "id=1 2 id=34"), ["1", "34"]);
    assert_eq!(all(Rust, r"\G\d,?", "1,2 3"), ["1,", "2"]);
    assert_eq!(all(Rust, r"(\(+)?\d(?(1)\))", "(1) (2"), ["(1)", "2"]);
    assert_eq!(
        all(Rust, r"\Q1+[\E\h\e(?#escape)\R", "1+[\t\x1B\r\n"),
        ["1+[\t\x1B\r\n"]
    );
    assert_eq!(all(Rust, r"[\h\Q]-\E]+", "a ]-b"), [" ]-"]);
    let windows = matcher(Rust, r"(?=(\w\w))");
    assert!(
        windows
            .captures_iter("abc")
            .map(|groups| groups[1].to_owned())
            .eq(["ab", "bc"])
    );
}

#[test]
fn a_reference_to_a_quote_is_linear_in_every_dialect() {
    let text = r#"say "it's" or 'a "b"'"#;
    for syntax in [Rust, Pcre, Python] {
        assert_eq!(
            all(syntax, r#"(["']).*?\1"#, text),
            [r#""it's""#, r#"'a "b"'"#]
        );
    }
    assert_eq!(all(PosixBasic, r"\([ab]\)\1", "abba"), ["bb"]);
    assert_eq!(
        matcher(Rust, r"(?<q>[*_])(\w)\k<q>").replace_all("*a* *b_", "$2$q"),
        "a* *b_"
    );
}

#[test]
fn other_references_search_through_results() {
    let tag = BackrefMatcher::new(r"<(?<tag>\w+)>.*?</\k<tag>>").unwrap();
    let text = "<a><em>x</em></b> <b></b>";
    let found: Result<Vec<_>, _> = tag.find_iter(text).map(|m| m.map(|m| m.as_str())).collect();
    assert_eq!(found.unwrap(), ["<em>x</em>", "<b></b>"]);
    assert_eq!(&tag.captures(text).unwrap().unwrap()["tag"], "em");
    assert_eq!(tag.search(text).anchored().is_match(), Ok(false));
    assert_eq!(tag.search(text).range(3..13).whole().is_match(), Ok(true));
}

#[test]
fn running_out_of_work_is_an_error_and_the_last_item() {
    let matcher = MatcherBuilder::new(r"(?:(a+)+\1)+(?!\1|a|b)")
        .work_limit(10_000)
        .build_backref()
        .unwrap();
    let text = format!("aa {}b aa", "a".repeat(80));
    let items: Vec<_> = matcher
        .find_iter(&text)
        .map(|m| m.ok().map(|m| m.range()))
        .collect();
    assert_eq!(items, [Some(0..2), None]);
    assert!(
        matcher
            .captures_iter(&text)
            .map(|item| item.is_ok())
            .eq([true, false])
    );
    let rest = matcher.search(&text).range(3..);
    assert!(rest.is_match().is_err() && rest.find().is_err() && rest.captures().is_err());
}

#[test]
fn perl_dialects_iterate_as_perl_does() {
    assert_eq!(matcher(Rust, "x*").replace_all("axb", "-"), "-a-b-");
    for syntax in [Pcre, Python] {
        assert_eq!(matcher(syntax, "x*").replace_all("axb", "-"), "-a--b-");
        assert_eq!(all(syntax, "|a", "a"), ["", "a", ""]);
        assert!(
            matcher(syntax, r"\W*")
                .split("a,b")
                .eq(["", "a", "", "b", ""])
        );
        assert_eq!(matcher(syntax, "a*").find_iter("baé").count(), 4);
    }
}

#[test]
fn dollar_and_capital_z_differ_on_a_final_line_feed() {
    let holds = |pattern| [Pcre, Python].map(|syntax| matcher(syntax, pattern).is_match("a\n"));
    assert_eq!((holds("a$"), holds(r"a\Z")), ([true, true], [true, false]));
    assert_eq!(holds(r"(?m)\n^"), [false, true]);
    assert!(!matcher(Rust, "a$").is_match("a\n"));
    assert!(!matcher(Python, "a$").is_whole_match("a\n"));
}

#[test]
fn posix_takes_the_longest_match_unless_told_otherwise() {
    assert_eq!(all(PosixExtended, "a|ab", "ab"), ["ab"]);
    assert_eq!(all(PosixBasic, r"*a\|a+\{2\}", "*a a++"), ["*a", "a++"]);
    let mut first = MatcherBuilder::new("a|ab");
    first.leftmost_longest(false).syntax(PosixExtended);
    assert_eq!(first.build().unwrap().find("ab").unwrap().as_str(), "a");
}

#[test]
fn without_unicode_a_character_is_a_byte_only_on_bytes() {
    for syntax in [Pcre, Python, PosixExtended] {
        let on_str = MatcherBuilder::new(r"\w\W")
            .syntax(syntax)
            .unicode(false)
            .build()
            .unwrap();
        assert_eq!(on_str.find("éaé").unwrap().as_str(), "aé");
        let mut builder = bytes::MatcherBuilder::from_bytes([b"[\x80-\xFF]{2}"]);
        let on_bytes = builder.syntax(syntax).unicode(false).build().unwrap();
        assert_eq!(on_bytes.find("aé".as_bytes()).unwrap().range(), 1..3);
    }
}

#[test]
fn a_stray_byte_in_a_pattern_stands_for_itself() {
    for syntax in [Rust, Pcre, Python, PosixBasic, PosixExtended] {
        for literal in [false, true] {
            let mut builder = bytes::MatcherBuilder::from_bytes([b"\xC3\xA9\xE9"]);
            let matcher = builder
                .syntax(syntax)
                .literal(literal)
                .case_insensitive(true)
                .build()
                .unwrap();
            assert!(matcher.is_match(b"\xC3\x89\xE9") && !matcher.is_match("éé".as_bytes()));
        }
    }
}

#[test]
fn pcre_sees_lines_inside_records_as_grep_does() {
    let records = |pattern| {
        let mut builder = MatcherBuilder::new(pattern);
        let matcher = builder
            .syntax(Pcre)
            .within_lines(true)
            .line_terminator(0)
            .build()
            .unwrap();
        Vec::from_iter(
            matcher
                .find_iter("a\nb\nc\n\0d")
                .map(|found| found.as_str()),
        )
    };
    assert_eq!(records(r"a\n.*"), ["a\nb"]);
    assert_eq!(records(r"^\w"), ["a", "d"]);
    assert_eq!(records(r"\G\w\n"), ["a\n", "b\n", "c\n"]);
    assert_eq!(records(r"\G\w"), ["a", "d"]);
    assert_eq!(records(r"\w$"), ["d"]);
    assert_eq!(records(r"\w\Z"), ["c", "d"]);
    assert_eq!(records(r"(?m)^\w$"), ["a", "b", "c", "d"]);
    assert_eq!(records(r"(?s)c.*"), ["c\n"]);
}

#[test]
fn a_shared_name_means_the_first_of_its_groups_that_matched() {
    let unit = matcher(Pcre, r"(?J)(?<n>\d)m|km(?<n>\d)");
    assert_eq!(&unit.captures("km2").unwrap()["n"], "2");
    assert_eq!(unit.replace_all("1m km2", "$n"), "1 2");
}

#[test]
fn surrogates_match_their_stand_ins() {
    let matches = |pattern, text| {
        let mut builder = MatcherBuilder::new(pattern);
        builder
            .syntax(Python)
            .surrogates_at('\u{F0000}')
            .build()
            .unwrap()
            .is_whole_match(text)
    };
    assert!(matches(
        r"\ud800[\ud000-\ue000].\W",
        "\u{F0000}\u{F07FF}\u{F0001}\u{F0002}"
    ));
    assert!(
        !matches(r"[^\ud800]", "\u{F0000}") && !matches(r"[\U00010000-\U0010FFFF]", "\u{F0000}")
    );
    assert!(!matcher(Python, r"\ud800").is_match("\u{F0000}"));
    assert!(MatcherBuilder::new("").surrogates_at('a').build().is_err());
}

#[test]
fn sets_and_lists_take_every_dialect_and_construct() {
    let patterns = [r"a$", r"(?>a|ab)c", r"b\K\n", r"(?=(\w+))\w{3}", r"(x*)*y"];
    let set = MatcherSetBuilder::new(patterns)
        .syntax(Pcre)
        .build()
        .unwrap();
    assert!(set.matches("abc a\n").iter().eq([0, 3]));
    assert!(set.is_match("y") && !set.is_match("ab"));
    assert!(
        set.find_each("ac b\n")
            .map(|m| (m.pattern(), m.range()))
            .eq([(1, 0..2), (2, 4..5)])
    );
    let list = MatcherBuilder::new_many(patterns)
        .syntax(Pcre)
        .build()
        .unwrap();
    assert!(
        list.find_iter("ac y a\n")
            .map(|m| m.pattern())
            .eq([1, 4, 0])
    );
}

#[test]
fn a_partial_match_is_never_wrong_about_an_atomic_group() {
    let atomic = matcher(Rust, r"(?>a|ab)c");
    assert_eq!(atomic.partial_match("ac"), Partial::Complete);
    assert_eq!(atomic.partial_match("b"), Partial::Impossible);
    assert!(matches!(
        atomic.partial_match("a"),
        Partial::Incomplete | Partial::Undecided
    ));
    assert!(matches!(
        atomic.partial_match("abc"),
        Partial::Impossible | Partial::Undecided
    ));
}
