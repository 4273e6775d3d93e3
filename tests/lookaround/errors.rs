//! Refusals say why, and point into the text that the user wrote.

use kleene::Matcher;

/// Checks the part of `pattern` that the carets mark, and a phrase of the cause.
fn assert_refused(pattern: &str, marked: &str, cause: &str) {
    let message = Matcher::new(pattern).unwrap_err().to_string();
    let [_, shown, carets, reason] = message.lines().collect::<Vec<_>>()[..] else {
        panic!("{message}");
    };
    let under = shown
        .chars()
        .zip(carets.chars())
        .filter(|&(_, caret)| caret == '^');
    assert_eq!(shown.trim_start(), pattern);
    assert_eq!(
        under.map(|(c, _)| c).collect::<String>(),
        marked,
        "{message}"
    );
    assert!(reason.contains(cause), "{message}");
}

#[test]
fn every_spelling_of_a_backreference_is_refused_with_the_reason() {
    assert_refused(r"(?<=x)(a+)\1", r"\1", "linear time");
    assert_refused(r"(?<n>a+)\k<n>", r"\k<n>", "linear time");
    assert_refused(r"(a+)\g{1}", r"\g{1}", "linear time");
    assert_refused(r"(?P<n>a+)(?P=n)", "(?P=n)", "linear time");
}

#[test]
fn other_faults_keep_their_place_after_a_look_around() {
    assert_refused(r"(?<=a)(?!b)[z-a]", "z-a", "range");
    assert_refused(r"(?<!a)\p{Nope}", r"\p{Nope}", "property");
    assert_refused(r"(?=a)(?<=b", "(", "unclosed group");
    assert_refused(r"(?=*)", "*", "repetition");
}

#[test]
fn an_error_in_a_list_names_the_pattern() {
    let error = Matcher::new_many(["a", "b", "(?=[c)"]).unwrap_err();
    assert!(error.to_string().contains("in pattern 2"), "{error}");
}

#[test]
fn an_error_in_a_long_pattern_shows_only_its_surroundings() {
    let pattern = format!("a\n{}\\y{}", "(?=é)".repeat(1000), "b".repeat(9000));
    let message = Matcher::new(&pattern).unwrap_err().to_string();
    assert!(
        message.contains("line 2, column 5001") && message.len() < 500,
        "{message}"
    );
    assert!(message.contains(r"(?=é)\ybbb"), "{message}");
}
