//! A refusal names the construct, and the way out.

use kleene::Syntax::{self, Pcre, PosixBasic, PosixExtended, Python, Rust};
use kleene::{MatcherBuilder, MatcherSet, bytes};

fn cause(syntax: Syntax, pattern: &str) -> String {
    let error = MatcherBuilder::new(pattern)
        .syntax(syntax)
        .build()
        .unwrap_err();
    error
        .to_string()
        .rsplit("error: ")
        .next()
        .unwrap()
        .to_owned()
}

#[track_caller]
fn assert_says(syntax: Syntax, pattern: &str, phrase: &str) {
    let cause = cause(syntax, pattern);
    assert!(cause.contains(phrase), "{pattern} in {syntax:?}: {cause}");
}

#[test]
fn what_no_linear_search_can_run_is_refused_by_name() {
    for syntax in [Rust, Pcre] {
        for pattern in [
            r"\((?>[^()]|(?R))*\)",
            "(a)(?1)",
            "(a)(?-1)",
            "(?<n>a)(?&n)",
            "(?P<n>a)(?P>n)",
            r"(a)\g<1>",
        ] {
            assert_says(syntax, pattern, "recursion");
        }
        assert_says(syntax, "a(*SKIP)(*F)|b", "verbs");
        assert_says(syntax, "a(?C1)", "callouts");
        assert_says(syntax, "(?|(a)|(b))", "branch reset");
        assert_says(syntax, r"(?=a\K)", r"\K is not allowed in a look-around");
    }
    assert_says(Rust, "(?R)(?=a)", "recursion");
    assert_says(Python, "(?R)", "recursion");
}

#[test]
fn too_many_conditionals_are_refused_for_that_and_not_for_their_size() {
    let pattern: String = (1..=13).map(|n| format!("(a+)?(?({n})b)")).collect();
    assert_says(Pcre, &pattern, "12 groups in conditionals");
}

#[test]
fn a_general_back_reference_points_to_the_other_face() {
    for (syntax, pattern) in [
        (Rust, r"(\w+)\1"),
        (Pcre, r"(a*)\g1"),
        (Python, "(?P<n>.)(?P=n)"),
        (PosixBasic, r"\(a*\)\1"),
        (PosixExtended, r"(a+)\1"),
    ] {
        assert_says(syntax, pattern, "build_backref");
    }
    assert!(
        MatcherSet::new(["a", r"(a+)\1"])
            .unwrap_err()
            .to_string()
            .contains("linear time")
    );
    assert_says(Rust, r"(a)\2", "does not have");
}

#[test]
fn the_default_says_when_pcre_would_take_the_pattern() {
    for pattern in [
        "[[]",
        "a{",
        "x{,3}",
        "(?a)x",
        r"\0",
        r"a\Z",
        r"\X",
        "(?'n'a)",
        r"(?=a)\cA",
    ] {
        assert_says(Rust, pattern, "Syntax::Pcre");
    }
    for pattern in ["(", "[z-a]", r"\y", "(?1)"] {
        assert!(!cause(Rust, pattern).contains("Syntax::Pcre"), "{pattern}");
    }
}

#[test]
fn an_octal_escape_is_not_called_a_back_reference() {
    for pattern in [r"\033", r"\0", r"(a)\141", r"[\033]"] {
        assert_says(Rust, pattern, "octal");
    }
}

#[test]
fn a_stream_names_what_it_cannot_run() {
    for (pattern, name) in [
        (r"a\Kb", r"\K"),
        (r"\Ga", r"\G"),
        ("(?>a|ab)c", "atomic"),
        ("(?=(a))", "look-around"),
    ] {
        let error = bytes::Matcher::new(pattern).unwrap().stream().unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
    }
}

#[test]
fn the_caret_stands_under_the_fault_in_any_encoding() {
    let message = |pattern: &[u8], unicode| {
        let mut builder = bytes::MatcherBuilder::from_bytes([pattern]);
        builder
            .syntax(Python)
            .unicode(unicode)
            .build()
            .unwrap_err()
            .to_string()
    };
    assert!(message(b"\xC3\xA9\xFF\\q", true).contains("é\u{FFFD}\\q\n      ^^\n"));
    assert!(message("[é-a]".as_bytes(), false).contains("[é-a]\n     ^^^\n"));
}
