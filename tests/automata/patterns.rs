//! Patterns to automata and back, against the matcher and the `regex` crate.

use kleene::automata::{CharSet, Error, Nfa, PatternOptions};
use kleene::{Matcher, MatcherBuilder, Syntax};
use proptest::prelude::*;

use crate::model::words;
use crate::{assert_equivalent, pattern};

const ATOMS: &[&str] = &[
    "a",
    "b",
    "é",
    " ",
    r"\n",
    r"\r",
    ".",
    r"\w",
    r"\W",
    r"\s",
    "[ab]",
    "[^a]",
    "(?i:A)",
    "",
    "^",
    "$",
    "(?m:^)",
    "(?m:$)",
    "(?Rm:^)",
    "(?Rm:$)",
    r"\b",
    r"\B",
    r"(?-u:\b)",
    r"\b{start}",
    r"\b{end}",
    r"\b{start-half}",
    r"\b{end-half}",
];

const LOOK_AROUND: &[&str] = &[
    "(?=a)",
    "(?!a)",
    r"(?=\w)",
    r"(?!\s)",
    "(?<=a)",
    "(?<!é)",
    r"(?<!\w)",
    r"(?=\s|$)",
    r"(?<=^|\n)",
    "(?!a|b+)",
    "(?=.)",
];

fn patterns(atoms: Vec<&'static str>) -> impl Strategy<Value = String> {
    prop::sample::select(atoms)
        .prop_map(String::from)
        .prop_recursive(4, 12, 3, |inner| {
            let repeat = prop::sample::select(vec!["*", "+", "?", "*?", "{2}", "{0,2}", "{2,}"]);
            prop_oneof![
                2 => prop::collection::vec(inner.clone(), 2..4).prop_map(|parts| parts.concat()),
                1 => (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("({a}|{b})")),
                1 => (inner, repeat).prop_map(|(body, repeat)| format!("(?:{body}){repeat}")),
            ]
        })
}

#[track_caller]
fn assert_agrees(text: &str, whole: impl Fn(&str) -> bool, somewhere: impl Fn(&str) -> bool) {
    let (nfa, search) = (
        pattern(text),
        PatternOptions::new().search(true).build(text).unwrap(),
    );
    for word in words("abé \n\r", 4) {
        assert_eq!(nfa.accepts(&word), whole(&word), "{text} on {word:?}");
        assert_eq!(
            search.accepts(&word),
            somewhere(&word),
            "a search for {text} in {word:?}"
        );
    }
}

proptest! {
    #![proptest_config(crate::seeded::config(256))]

    #[test]
    fn patterns_mean_what_they_do_in_regex(text in patterns(ATOMS.to_vec())) {
        let whole = regex::Regex::new(&format!(r"\A(?:{text})\z")).unwrap();
        let somewhere = regex::Regex::new(&text).unwrap();
        assert_agrees(&text, |word| whole.is_match(word), |word| somewhere.is_match(word));
    }

    #[test]
    fn patterns_with_look_around_mean_what_they_do_in_the_matcher(text in patterns([ATOMS, LOOK_AROUND].concat())) {
        let matcher = Matcher::new(&text).unwrap();
        assert_agrees(&text, |word| matcher.is_whole_match(word), |word| matcher.is_match(word));
    }

    #[test]
    fn a_pattern_comes_back_equal(text in patterns([ATOMS, LOOK_AROUND].concat())) {
        let nfa = pattern(&text);
        assert_equivalent(&nfa, &pattern(&nfa.to_pattern().unwrap()));
    }

    #[test]
    fn an_alphabet_only_removes_words(text in patterns([ATOMS, LOOK_AROUND].concat()), search: bool) {
        let options = PatternOptions::new().search(search);
        let narrow = options.clone().alphabet(CharSet::from_iter("a\n".chars())).build(&text).unwrap();
        assert_equivalent(&narrow, &options.build(&text).unwrap().intersect(&pattern("[a\n]*")).unwrap());
    }
}

#[test]
fn a_pattern_without_assertions_gives_thompsons_automaton() {
    let expected = "alphabet: a b c\nstart: q0\naccept: q2\n\n\
        q0 ε -> q1 q2\nq1 ε -> q3 q4\nq3 a -> q0\nq4 b -> q5\nq5 c -> q0\n";
    let nfa = PatternOptions::new()
        .alphabet('a'..='c')
        .build("(a|bc)*")
        .unwrap();
    assert_eq!(nfa.to_string(), expected);
}

#[test]
fn assertions_and_unicode_are_exact() {
    for impossible in [
        r"a\bb",
        "a^b",
        "a$b",
        r"é\b\d",
        r"(?=a)b",
        r"a(?<!\w)",
        r"\B-\b",
    ] {
        assert!(pattern(impossible).is_empty(), "{impossible}");
    }
    assert_equivalent(&pattern(r"(?![aeiou])[a-z]"), &pattern("[a-z--[aeiou]]"));
    assert_equivalent(&pattern("(?i)k"), &pattern("[kK\u{212A}]"));
    assert_eq!(
        pattern(r"\d")
            .subset_of(&pattern("[0-9]"))
            .unwrap()
            .witness(),
        Some("٠")
    );
    assert_eq!(pattern(r"\pL{50}").minimize().unwrap().state_count(), 51);
}

#[test]
fn longer_look_around_is_refused_by_name() {
    for (text, name) in [
        ("(?=ab)..", "look-ahead"),
        ("..(?<!ab)", "look-behind"),
        (r"(?!a\b).+", "look-ahead"),
    ] {
        let result = PatternOptions::new().build(text);
        assert!(
            matches!(&result, Err(Error::Unsupported(cause)) if cause.contains(name)),
            "{result:?}"
        );
    }
    assert!(matches!(
        PatternOptions::new().build(r"(a+)\1"),
        Err(Error::Pattern(_))
    ));
}

#[test]
fn witnesses_prefer_printable_characters() {
    let witness = |a: &str, b: &str| {
        pattern(a)
            .equivalent_to(&pattern(b))
            .unwrap()
            .witness()
            .map(String::from)
    };
    assert_eq!(witness("(?s).", "[a-z]").unwrap(), "0");
    assert_eq!(witness(r"a\x00|bb|c", "c").unwrap(), "bb");
    assert_eq!(witness(r"[\x00-\x1F\x7F-\xFF]", r"\n").unwrap(), "¡");
    assert_eq!(witness("(?s).", ".").unwrap(), "\n");
    assert_eq!(pattern(r"a\x00|bb").shortest_word().unwrap(), "bb");
    assert_eq!(
        pattern(r"a\x00|bb")
            .disjoint_from(&pattern(".."))
            .unwrap()
            .witness(),
        Some("bb")
    );
}

#[test]
fn patterns_from_minimal_automata_are_readable() {
    let readable = [
        r"[a-z]+@[a-z]+\.(com|org)",
        r"\d{3}-\d{4}",
        r"[\w--\d]\w*",
        r#""([^"\\]|\\.)*""#,
        "a{0,300}",
        "(ab){3,7}c",
        "[01]*1[01]{12}",
        r"[\p{L}--\p{Lu}]\S",
        "()",
        r"[^\s\S]",
    ];
    for text in readable {
        assert_eq!(
            pattern(text)
                .minimize()
                .unwrap()
                .to_nfa()
                .unwrap()
                .to_pattern()
                .unwrap(),
            text
        );
    }
}

#[test]
fn a_matcher_finds_an_intersection_with_a_complement() {
    let no_e = PatternOptions::new()
        .search(true)
        .build("e")
        .unwrap()
        .complement()
        .unwrap();
    let matcher = Matcher::from_automaton(
        &pattern(r"\pL{4,}")
            .intersect(&no_e.to_nfa().unwrap())
            .unwrap(),
    )
    .unwrap();
    let found: Vec<&str> = matcher
        .find_iter("finite автоматы are neat")
        .map(|found| found.as_str())
        .collect();
    assert_eq!(found, ["finit", "автоматы"]);
}

#[test]
fn a_matcher_needs_neither_a_pattern_nor_a_dfa_of_its_automaton() {
    let nfa = pattern("[01]*1[01]{40}")
        .intersect(&pattern("[01]{30}0[01]*"))
        .unwrap();
    let text = format!("x1{}x", "0".repeat(45));
    assert_eq!(
        Matcher::from_automaton(&nfa)
            .unwrap()
            .find(&text)
            .unwrap()
            .range(),
        1..42
    );
    let bytes = kleene::bytes::Matcher::from_automaton(&pattern(".+")).unwrap();
    assert_eq!(bytes.find(b"\xFFa\xC3\xA9\xFF").unwrap().range(), 1..4);
}

fn in_dialect(syntax: Syntax, text: &str) -> Result<Nfa, Error> {
    PatternOptions::new().syntax(syntax).build(text)
}

#[test]
fn each_dialect_keeps_its_meaning() {
    for (syntax, text, language) in [
        (Syntax::PosixBasic, r"\(a\|b+\)\{2\}", r"(a|b\+){2}"),
        (Syntax::PosixExtended, r"[\d]+", r"[\\d]+"),
        (Syntax::Pcre, r"\<[a&&b]", "<[ab&]"),
        (Syntax::Pcre, "(|a)*(b*)+", "a*b*"),
        (Syntax::Pcre, r"a*+a|b++", "b+"),
        (Syntax::Pcre, r"([ab])c\1", "aca|bcb"),
        (Syntax::Python, r"a$\n*", r"a\n?"),
        (Syntax::Python, r"a\Z\n*", "a"),
    ] {
        assert_equivalent(&in_dialect(syntax, text).unwrap(), &pattern(language));
    }
}

#[test]
fn dollar_before_a_final_line_feed_agrees_with_the_matcher() {
    for text in [
        r"a$",
        r"$\n$",
        r"^a*$[\na]*",
        r"a(?!$)\s*",
        r"\b$$\s",
        r"(?!$)$|\n\Z",
    ] {
        let options = PatternOptions::new().syntax(Syntax::Pcre);
        let whole = options.build(text).unwrap();
        let search = options.search(true).build(text).unwrap();
        let matcher = MatcherBuilder::new(text)
            .syntax(Syntax::Pcre)
            .build()
            .unwrap();
        for word in words("a\n ", 4) {
            assert_eq!(
                (whole.accepts(&word), search.accepts(&word)),
                (matcher.is_whole_match(&word), matcher.is_match(&word)),
                "{text} on {word:?}"
            );
        }
    }
}

#[test]
fn what_only_a_backtracker_runs_is_refused_by_name() {
    for (text, name) in [
        (r"(?>a|ab)+b", "an atomic group"),
        (r"(?:(a)|b)+(?(1)b|c)", "a conditional"),
        (r"a\Kb", r"\K"),
        (r"(?=(a))a", "a look-around that holds a group"),
    ] {
        let result = in_dialect(Syntax::Pcre, text);
        assert!(
            matches!(&result, Err(Error::Unsupported(cause)) if cause.contains(name)),
            "{text}: {result:?}"
        );
    }
}
