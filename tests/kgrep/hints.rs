//! A search that finds nothing says what was probably meant, and leaves the status alone.

use crate::sandbox::{Sandbox, filter};

#[test]
fn an_operator_of_the_basic_syntax() {
    for pattern in [r"TODO\|FIXME", r"x\{7\}", r"x\{2,\}", r"[0-9]\+", r"\w\?"] {
        for syntax in ["--engine=default", "-E", "-P"] {
            assert_eq!(
                filter(&[syntax, pattern], "TODO xxxxxxx 1\n")
                    .says(1, "use -G")
                    .text(),
                ""
            );
        }
    }
    filter(&[r"a\|b"], "a|b\n").prints("a|b\n");
    for arguments in [
        &[r"c\+\+"][..],
        &[r"\{x\}"],
        &[r"[\|]"],
        &[r"\\|x"],
        &["-F", r"a\|b"],
        &["-s", r"a\|b"],
        &["--as=rg", r"a\|b"],
    ] {
        filter(arguments, "a\n").finds_nothing();
    }
}

#[test]
fn a_line_feed_without_multiline() {
    for arguments in [&[r"a\nb"][..], &["-P", r"a\x0Ab"], &["-E", r"a\nb"]] {
        filter(arguments, "a\nb\n").says(1, "--multiline");
    }
    for arguments in [
        &[r"c[^\n]"][..],
        &[r"a\\nb"],
        &["--multiline", r"b\na"],
        &["-z", r"b\na"],
    ] {
        filter(arguments, "a\nb\n").finds_nothing();
    }
}

#[test]
fn a_byte_order_mark() {
    for pattern in [
        "\u{FEFF}",
        r"^\x{FEFF}",
        r"\xEF\xBB\xBF",
        r"(?-u:\xEF\xBB\xBF)",
    ] {
        filter(&[pattern], "\u{FEFF}a\n").says(1, "--encoding=none");
    }
    filter(&[r"(?-u:\xFF\xFE)"], b"\xFF\xFEa\0").says(1, "--encoding=none");
    filter(&["--encoding=none", "-c", r"\x{FEFF}"], "\u{FEFF}a\n").prints("1\n");
}

#[test]
fn bytes_that_are_not_utf8() {
    let sandbox = Sandbox::with(&[("clean", "cafe\n")]);
    sandbox.write("f", b"caf\xE9\n");
    for pattern in [
        "[^ -~]",
        r"[^\x00-\x7F]",
        r"\P{ASCII}",
        "[[:^ascii:]]",
        r"f\S",
    ] {
        sandbox
            .kgrep(&[pattern, "f"])
            .says(1, "f: warning: no match, but this file is not UTF-8");
    }
    sandbox.kgrep(&["[^ -~]", "clean"]).finds_nothing();
    sandbox.kgrep(&[r"\xE9", "f"]).says(1, r"(?-u:\xE9)");
    sandbox
        .kgrep(&["--no-unicode", "-c", "[^ -~]", "f"])
        .prints("1\n");
}

#[test]
fn a_bad_pattern_suggests_fixed_strings() {
    filter(&["new("], "").says(2, "use -F");
    filter(&["-E", "a[0"], "").says(2, "use -F");
}
