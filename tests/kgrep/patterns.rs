//! What patterns mean, in each syntax.

use crate::sandbox::{Sandbox, filter};

const SYNTAXES: [&str; 3] = ["--engine=default", "-P", "-E"];

#[test]
fn an_empty_match_never_falls_inside_a_character() {
    for syntax in SYNTAXES {
        filter(&[syntax, "-w", "[0-9]*"], "cafe\ncafé\n日本\n").finds_nothing();
        filter(&[syntax, "-wvc", "[0-9]*"], "cafe\ncafé\n").prints("2\n");
        filter(&[syntax, "-w", "c", "--not", "[0-9]*"], "c é\n").prints("c é\n");
        filter(&[syntax, "x*", "--replace", "-"], "é🦀\n").prints("-é-🦀-\n");
        filter(&[syntax, "x*", "--replace", "-"], b"\xC3\xFF\x80\n").prints(b"-\xC3-\xFF-\x80-\n");
        filter(&[syntax, "--multiline", r"x*|\s", "--replace=-"], "é").prints("-é-\n");
        filter(&[syntax, "--count-matches", "x*"], "é\n").prints("2\n");
    }
    filter(&["-Fw", ""], "café\n").finds_nothing();
    filter(&[r"(?-u:\B)"], "aéa\n").finds_nothing();
    filter(&["--no-unicode", "x*", "--replace=-"], "é\n").prints(b"-\xC3-\xA9-\n");
    filter(&["-c", r"(?-u:\xC3)"], "é\n").prints("1\n");
}

#[test]
fn pcre_steps_through_a_line_as_the_other_syntaxes_do() {
    filter(&["-P", ".*", "--replace=<$0>"], "a\n").prints("<a>\n");
    filter(&["-P", "|é|b", "--replace=<$0>"], "éb\n").prints("<>é<>b<>\n");
    filter(&["-Po", "a*?"], "aa\n").prints("");
}

#[test]
fn in_a_line_that_ends_with_nul_a_line_feed_is_still_one_to_perl() {
    for syntax in &SYNTAXES[..2] {
        let search = |flags, pattern| filter(&[syntax, flags, pattern], "a\nb\nc\n");
        search("-zo", r"a\n.*").prints("a\nb\0");
        search("-zo", "(?m)^b$").prints("b\0");
        search("-zo", "(?s)b.*").prints("b\nc\n\0");
        search("-z", "^b").finds_nothing();
        search("-zx", "b").finds_nothing();
        search("-zxc", "[a-c\\n]+").prints("1\n");
    }
    filter(&["-Ezo", "a.*b"], "a\nb\nc\n").prints("a\nb\0");
}

#[test]
fn smart_case_respects_a_class_that_is_about_case() {
    for class in [
        r"\p{Ll}",
        r"\p{Lowercase}",
        r"\p{gc=Lowercase_Letter}",
        "[[:lower:]]",
        r"\P{Lu}",
        "[[:^upper:]]",
    ] {
        filter(&["-S", &format!("^{class}+$")], "abc\nABC\n").prints("abc\n");
    }
    for syntax in ["-P", "-E", "-G"] {
        filter(&["-S", syntax, "^a[[:lower:]]"], "abc\nABC\n").prints("abc\n");
    }
    filter(&["-S", r"\x41bc"], "abc\nAbc\n").prints("Abc\n");
    filter(&["-S", r"a\pL[b-c]"], "abc\nABC\n").prints("abc\nABC\n");
}

#[test]
fn pcre_is_read_as_pcre_reads_it() {
    filter(&["-Po", r"id=\K\d+"], "id=12 id=3\n").prints("12\n3\n");
    filter(&["-Po", r"\<a\>"], "a <a>\n").prints("<a>\n");
    filter(&["-Pc", r"a++a"], "aaa\n").says(1, "");
    filter(&["-Po", "-e", r"(?<=a.*)c", "-e", r"\w$"], "c a c é\n").prints("c\né\n");
    filter(&["-Pc", r"(?-u:\xE9)"], b"\xE9\n").prints("1\n");
    filter(&["-P", r"\((?:[^()]|(?R))*\)"], "()\n").says(2, "ecursion");
}

#[test]
fn each_line_is_a_search_of_its_own() {
    for syntax in &SYNTAXES[..2] {
        filter(&[syntax, "-no", r"\Ga"], "b\naa\nba\n").prints("2:a\n2:a\n");
        filter(&[syntax, "-c", r"\G\w"], ",\na\n,\nb\n").prints("2\n");
    }
}

#[test]
fn back_references_are_matched() {
    let text = "one two\nthe the end\n";
    for [syntax, pattern] in [
        ["-P", r"\b(\w+) \1"],
        ["-E", r"\b(\w+) \1"],
        ["-G", r"\b\(\w\+\) \1"],
    ] {
        filter(&[syntax, "-n", pattern], text).prints("2:the the end\n");
        filter(&[syntax, "-v", pattern], text).prints("one two\n");
        filter(&[syntax, "--replace=$1", pattern], text).prints("the end\n");
        filter(&[syntax, "--not", pattern, "e"], text).prints("one two\n");
    }
    filter(&["-P", "--multiline", r"(\w+)\n\1"], "a b\nb c\nd\n").prints("a b\nb c\n");
    filter(&[r"(\w+) \1"], text).says(2, "-P matches back-references");
}

#[test]
fn running_out_of_work_is_an_error_and_never_no_match() {
    let hard = format!("aab\n{}cb\naab\n", "a".repeat(300));
    let sandbox = Sandbox::with(&[("hard", &hard), ("easy", "aab\n")]);
    let search = |flag| {
        sandbox.kgrep(&[
            flag,
            "-P",
            r"^(a*)(a*)(a*)(a*)(a*)(a*)\6\5\4\3\2\1(?:b|c\1(?!\1))",
            "hard",
            "easy",
        ])
    };
    let expectations = [("-n", "hard:1:aab\neasy:1:aab\n"), ("-vL", "easy\n")];
    for (flag, expected) in expectations {
        assert_eq!(
            search(flag)
                .says(2, "hard: the back-references took too much work")
                .text(),
            expected
        );
    }
}
