//! What kgrep offers beyond grep.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, filter};

#[test]
fn and_and_not_are_conditions_on_the_line() {
    let text = "a\na b\nc b a\na b c d\nb c\nA B C e\n";
    filter(&["a", "--and", "b", "--and", "c"], text).prints("c b a\na b c d\n");
    filter(&["a", "--not", "c", "--not", "^a$"], text).prints("a b\n");
    filter(&["-ic", "a", "--and", "c", "--not", "D"], text).prints("2\n");
    filter(&["-v", "a", "--and", "b"], text).prints("a\nb c\nA B C e\n");
    filter(&["-F", "a", "--not", "."], "a.\nab\n").prints("ab\n");
    filter(&["-w", "a", "--and", "b"], "a bb\na b\n").prints("a b\n");
    filter(&["a", "--and", "b$"], "a b\r\n").prints("a b\r\n");
}

#[test]
fn show_pattern_gives_the_pattern_as_it_was_written() {
    let arguments = ["-nE", "--show-pattern", "-e", "[0-9]+", "-e", "b|c"];
    filter(&arguments, "x\nb 12\n3\n").prints("2:b|c:b 12\n3:[0-9]+:3\n");
    filter(&[&arguments[..], &["-o"]].concat(), "b 12\n").prints("1:b|c:b\n1:[0-9]+:12\n");
}

#[test]
fn long_lists_of_literals_and_of_patterns() {
    let sandbox = Sandbox::with(&[("text", "no id1x\nan id99999z here\nkey9876=42\n")]);
    let list = |count, spell: fn(u32) -> String| String::from_iter((0..count).map(spell));
    sandbox.write("literals", list(100_000, |n| format!("id{n}z\n")));
    sandbox.write("patterns", list(10_000, |n| format!("key{n}=[0-9]+\n")));
    let shown = |syntax, file| sandbox.kgrep(&[syntax, file, "--show-pattern", "text"]);
    shown("-Ff", "literals").prints("id99999z:an id99999z here\n");
    shown("-Ef", "patterns").prints("key9876=[0-9]+:key9876=42\n");
}

#[test]
fn a_window_keeps_whole_characters_around_each_match() {
    let window = |size, text: &[u8]| filter(&["--window", size, "X"], text);
    window("2", "абвгXдежз\n".as_bytes()).prints("…вгXде…\n");
    window("2", b"abXcdefXghijkXlm\r\n").prints("abXcdefXgh…jkXlm\r\n");
    window("0", b"aXb\nX\n").prints("…X…\nX\n");
    window("1", b"X\x80\x80\x80\n").prints(b"X\x80\xE2\x80\xA6\n");
    filter(&["--window=3", "-A1", "X"], "X\ncontext\n").prints("X\ncon…\n");
    filter(&["--window=1", "(?=X)"], "abXcd\n").prints("…bX…\n");
}

#[test]
fn replace_changes_the_output_only() {
    let sandbox = Sandbox::with(&[("f", "to ann@example, bo@host.\nnone\n")]);
    let replace = |more: &[&str]| sandbox.kgrep(&[more, &["f"]].concat());
    replace(&[r"(\w+)@(?<at>\w+)", "--replace", "${at}!$1"]).prints("to example!ann, host!bo.\n");
    replace(&["-oG", r"@\([a-z]*\)", "--replace=$1$$"]).prints("example$\nhost$\n");
    replace(&["-A1", "^to ", "--replace="]).prints("ann@example, bo@host.\nnone\n");
    replace(&["^(?=n)", "--replace", "> "]).prints("> none\n");
    replace(&["-c", "ann@example"]).prints("1\n");
}

#[test]
fn smart_case_looks_at_letters_and_not_at_escapes() {
    let text = "foo bar\nFoo Bar\n";
    filter(&["--smart-case", r"foo\Wbar"], text).prints(text);
    filter(&["-S", "Foo"], text).prints("Foo Bar\n");
    filter(&["-S", "-i", "FOO"], text).prints(text);
    filter(&["-i", "-S", "FOO"], text).finds_nothing();
    filter(&["-SF", r"\W"], "\\w\n").finds_nothing();
}

#[test]
fn a_heading_names_each_file_once() {
    let sandbox = Sandbox::with(&[("a", "x\n1\n2\nx\n"), ("b", "y\n"), ("c", "x\n")]);
    let outcome = sandbox.kgrep(&["--heading", "-nA1", "x", "b", "a", "b", "c"]);
    outcome.prints("a\n1:x\n2-1\n--\n4:x\n\nc\n1:x\n");
    sandbox.kgrep(&["--heading", "x", "c"]).prints("x\n");
}

fn messages(sandbox: &Sandbox, arguments: &[&str]) -> Vec<Value> {
    let outcome = sandbox.kgrep(&[&["--json"], arguments].concat());
    let parse = |line| serde_json::from_str(line).unwrap();
    outcome.text().lines().map(parse).collect()
}

#[test]
fn json_has_the_shape_of_ripgreps() {
    let sandbox = Sandbox::with(&[("none", "z\n")]);
    sandbox.write("f", b"\"q\"\t\x01\nab a\n\xFFa");
    let messages = messages(&sandbox, &["-B1", "a", "none", "f"]);
    let path = json!({"text": "f"});
    let a = |start: u32| json!({"match": {"text": "a"}, "start": start, "end": start + 1});
    let line = |kind, lines, number: u32, offset: u32, submatches| {
        json!({"type": kind, "data": {"path": path, "lines": lines, "line_number": number,
            "absolute_offset": offset, "submatches": submatches}})
    };
    let expected = [
        json!({"type": "begin", "data": {"path": path}}),
        line(
            "context",
            json!({"text": "\"q\"\t\u{1}\n"}),
            1,
            0,
            json!([]),
        ),
        line(
            "match",
            json!({"text": "ab a\n"}),
            2,
            6,
            json!([a(0), a(3)]),
        ),
        line("match", json!({"bytes": "/2E="}), 3, 11, json!([a(1)])),
    ];
    assert_eq!(messages[..4], expected);
    let [end, summary] = &messages[4..] else {
        panic!("{messages:?}");
    };
    assert_eq!(
        (&end["type"], &summary["type"]),
        (&json!("end"), &json!("summary"))
    );
    assert_eq!(end["data"]["stats"]["matches"], 3);
    assert_eq!(end["data"]["stats"]["bytes_searched"], 13);
    assert_eq!(summary["data"]["stats"]["searches"], 2);
    assert_eq!(summary["data"]["stats"]["matched_lines"], 2);
    assert!(summary["data"]["elapsed_total"]["nanos"].is_u64());
}

#[test]
fn json_carries_replacements_patterns_and_the_first_nul() {
    let sandbox = Sandbox::with(&[("f", "\0ab\n")]);
    let messages = messages(&sandbox, &["--replace=<$1>", "--show-pattern", "a(.)", "f"]);
    let submatch = &messages[1]["data"]["submatches"][0];
    assert_eq!(submatch["replacement"]["text"], "<b>");
    assert_eq!(submatch["pattern"]["text"], "a(.)");
    assert_eq!(messages[2]["data"]["binary_offset"], 0);
}

#[test]
fn stats_add_up_over_files_and_threads() {
    let sandbox = Sandbox::with(&[("large", &"x x\ny\n".repeat(500_000)), ("none", "y\n")]);
    let outcome = sandbox.kgrep(&["--stats", "-hj3", "x", "large", "none"]);
    let expected = "x x\n\n1000000 matches\n500000 matched lines\n1 files contained matches\n\
                    2 files searched\n2000000 bytes printed\n3000002 bytes searched\n";
    let totals = &outcome.text()[1_999_996..];
    assert!(totals.starts_with(expected), "{totals}");
    let quiet = sandbox.kgrep(&["--stats", "-q", "x", "large"]);
    assert!(quiet.text().starts_with("\n1000000 matches\n"));
}

#[test]
fn json_numbers_the_lines_of_a_binary_file_as_text_does() {
    let text = "a\0\0b\n".repeat(600_000) + "\0x\n";
    let sandbox = Sandbox::with(&[("f", &text)]);
    sandbox.kgrep(&["-an", "x", "f"]).prints("600001:\0x\n");
    for threads in ["-j1", "-j3"] {
        let found = &messages(&sandbox, &[threads, "x", "f"])[1]["data"];
        assert_eq!(
            (&found["line_number"], &found["lines"]["text"]),
            (&json!(600_001), &json!("\0x\n"))
        );
    }
}

#[test]
fn columns_long_lines_and_passthru() {
    let text = "  ab ab\nc\nxxxxxxxxxxab\n";
    filter(&["--column", "ab"], text).prints("1:3:  ab ab\n3:11:xxxxxxxxxxab\n");
    filter(&["--vimgrep", "-hm1", "ab"], text).prints("1:3:  ab ab\n1:6:  ab ab\n");
    filter(&["-M8", "--trim", "ab"], text).prints("ab ab\n[Omitted long matching line]\n");
    filter(&["--passthru", "--replace=Z", "c"], text).prints("  ab ab\nZ\nxxxxxxxxxxab\n");
    filter(&["--count-matches", "ab"], text).prints("3\n");
    filter(&["--stop-on-nonmatch", "ab"], text).prints("  ab ab\n");
}
