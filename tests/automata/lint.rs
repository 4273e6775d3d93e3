//! `kleene lint`.

use crate::command::kleene;
use crate::utf16;

const RULES: &str = "# keywords come too late\n[a-z]+\nif\n\n[0-4]\n[5-9]\n[0-9]\n[a-z][a-z]*\na\\bb\n#.*\n[a-z0-9]+\n";

const FINDINGS: &str = "\
(standard input):3: hidden by line 2: if
(standard input):7: hidden by lines 5, 6 together: [0-9]
(standard input):8: repeats line 2: [a-z][a-z]*
(standard input):9: matches nothing: a\\bb
";

#[test]
fn each_rule_that_can_never_fire_is_found_however_the_file_was_saved() {
    let saved = format!("\u{FEFF}{}", RULES.replace('\n', "\r\n"));
    for bytes in [
        RULES.into(),
        utf16(&saved, u16::to_le_bytes),
        saved.into_bytes(),
    ] {
        let outcome = kleene("lint -", bytes);
        assert_eq!((outcome.status, outcome.out.as_str()), (1, FINDINGS));
    }
}

#[test]
fn overlaps_are_findings_only_on_request() {
    let rules = "if\n[a-z]+\n[0-9]+\n";
    let quiet = kleene("lint -", rules);
    assert_eq!((quiet.status, quiet.out.as_str()), (0, ""));
    let outcome = kleene("lint - --overlaps --json", rules);
    let expected = r#"{"rules": 3, "findings": [{"line": 2, "pattern": "[a-z]+", "kind": "overlaps", "earlier": [1], "witness": "if"}]}"#;
    assert_eq!((outcome.status, outcome.out.trim_end()), (1, expected));
}

#[test]
fn search_changes_what_is_hidden() {
    assert_eq!(kleene("lint -", "error\nfatal error\n").status, 0);
    assert!(
        kleene("lint - --search", "error\nfatal error\n")
            .out
            .contains(":2: hidden by line 1")
    );
}

#[test]
fn an_invalid_rule_is_a_finding_and_the_rest_are_still_checked() {
    let outcome = kleene("lint -", "a\n(\na\n");
    assert_eq!(outcome.status, 1);
    assert!(
        outcome.out.contains(":2: invalid: ") && outcome.out.contains(":3: repeats line 1"),
        "{outcome:?}"
    );
}

#[test]
fn a_rule_that_cannot_be_analysed_is_never_called_clean() {
    let outcome = kleene("lint -", "(?=ab)..\nb\n");
    assert_eq!(outcome.status, 2);
    assert!(
        outcome.out.contains(":1: not checked: a look-ahead"),
        "{outcome:?}"
    );
}

#[test]
fn stray_spaces_and_legacy_encodings_are_named() {
    assert!(
        kleene("lint -", "a\na \n")
            .err
            .contains(":2: the white space around this rule")
    );
    assert!(
        kleene("lint -", b"a\ncaf\xE9\n")
            .err
            .contains("line 2, column 4: the byte 0xE9 is not UTF-8")
    );
}
