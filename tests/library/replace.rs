//! Replacing and splitting.

use std::borrow::Cow;
use std::panic::catch_unwind;

use kleene::{Captures, Matcher, NoExpand, Replacer, bytes};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::short_text;
use crate::seeded::config;

const PATTERNS: &[&str] = &[
    "",
    "a*",
    r"\b",
    "(a)|(b)",
    r"(?<x>\w)(?<x_1>b)?",
    "(?<é.1>a)(.)",
    " +",
];
const TEMPLATE_PARTS: &[&str] = &[
    "$",
    "$",
    "$$",
    "${",
    "{",
    "}",
    "0",
    "1",
    "2",
    "01",
    "x",
    "_1",
    "é",
    ".1",
    "+",
    " ",
    "99999999999999999999",
];

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn replacing_and_splitting_agree_with_regex(
        pattern in select(PATTERNS),
        haystack in short_text(),
        template in vec(select(TEMPLATE_PARTS), 0..7).prop_map(|parts| parts.concat()),
        limit in 0..4usize,
    ) {
        let (ours, theirs) = (Matcher::new(pattern).unwrap(), regex::Regex::new(pattern).unwrap());
        let expected = theirs.replacen(&haystack, limit, &template);
        prop_assert_eq!(&ours.replacen(&haystack, limit, &template), &expected);
        let expanded = ours.replacen(&haystack, limit, |captures: &Captures| {
            let mut text = String::new();
            captures.expand(&template, &mut text);
            text
        });
        prop_assert_eq!(expanded, expected);
        prop_assert!(ours.split(&haystack).eq(theirs.split(&haystack)));
        prop_assert!(ours.splitn(&haystack, limit).eq(theirs.splitn(&haystack, limit)));
    }
}

#[test]
fn a_template_of_bytes_need_not_be_utf8() {
    let replaced = bytes::regex!("(a)").replace_all(b"\xFFa", b"\xFE$1${\xFD}$\xFC");
    assert_eq!(*replaced, *b"\xFF\xFEa${\xFD}$\xFC");
}

#[test]
fn a_name_in_a_template_means_the_group_of_the_pattern_that_matched() {
    let matcher = Matcher::new_many([r"(?<n>\d)(x)", r"(y)(?<n>\d)", "z"]).unwrap();
    assert_eq!(matcher.replace_all("1x y2 z", "[$n|$1]"), "[1|1] [2|y] [|]");
}

#[test]
fn a_haystack_without_a_match_is_not_copied() {
    for template in ["x", "$0", "$1"] {
        assert!(matches!(
            kleene::regex!("(a)").replace_all("b", template),
            Cow::Borrowed("b")
        ));
    }
}

#[test]
fn every_kind_of_text_is_a_replacer() {
    let (matcher, owned, cow) = (
        kleene::regex!("(a)"),
        String::from("$1$1"),
        Cow::from("$1$1"),
    );
    let mut lent = "$1$1";
    let results = [
        matcher.replace("a", &owned),
        matcher.replace("a", owned),
        matcher.replace("a", &cow),
        matcher.replace("a", cow),
        matcher.replace("a", Replacer::by_ref(&mut lent)),
        matcher.replace("a", NoExpand("aa")),
    ];
    assert_eq!(results, ["aa"; 6]);
}

#[test]
fn a_replacer_may_search_with_the_same_matcher() {
    let matcher = Matcher::new(r"(\w)\w*").unwrap();
    let replaced = matcher.replace_all("one two", |word: &Captures| {
        matcher.replace(&word[0][1..], "$1").into_owned()
    });
    assert_eq!(replaced, "n w");
}

#[test]
fn a_panic_in_a_replacer_leaves_the_matcher_usable() {
    let matcher = Matcher::new(r"(\w+)@(\w+)").unwrap();
    for _ in 0..3 {
        let refuse_second = |found: &Captures| {
            if &found[1] == "c" {
                panic!("refused")
            } else {
                ""
            }
        };
        assert!(catch_unwind(|| matcher.replace_all("a@b c@d e@f", refuse_second)).is_err());
        assert_eq!(matcher.replace_all("a@b c@d e@f", "$2@$1"), "b@a d@c f@e");
    }
}
