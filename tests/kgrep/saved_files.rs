//! Inputs and pattern files as people save them.

use std::io::Write;
use std::process::Stdio;

use crate::sandbox::{KGREP, Sandbox, filter};

const TEXT: &str = "café one\ntwo 🦀\nтри\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// A text with each byte-order mark.
fn marked(text: &str) -> [Vec<u8>; 3] {
    let text = format!("\u{FEFF}{text}");
    [
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        text.into(),
    ]
}

#[test]
fn a_byte_order_mark_gives_the_clean_files_result() {
    for bytes in marked(TEXT) {
        filter(&["-n", "^café|🦀$"], &bytes).prints("1:café one\n2:two 🦀\n");
        filter(&["--encoding=latin1", "-x", "три"], &bytes).prints("три\n");
    }
    marked("")
        .iter()
        .for_each(|bytes| filter(&[""], bytes).finds_nothing());
}

#[test]
fn large_files_with_marks() {
    let sandbox = Sandbox::new();
    let long = "x".repeat(200_000) + "\n";
    for bytes in marked(&(long.clone() + &TEXT.repeat(100_000) + "last")) {
        sandbox.write("f", bytes);
        sandbox
            .kgrep(&["-j2", "-n", "^(x+|last)$", "f"])
            .prints(format!("1:{long}300002:last\n"));
        sandbox
            .kgrep(&["-j2", "-c", "two 🦀", "f"])
            .prints("100000\n");
    }
}

#[test]
fn a_mark_may_arrive_a_byte_at_a_time() {
    let sandbox = Sandbox::new();
    for bytes in marked("a\n") {
        let mut child = sandbox
            .command(KGREP, &["^a"])
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        for byte in bytes {
            child.stdin.as_mut().unwrap().write_all(&[byte]).unwrap();
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        assert_eq!(child.wait_with_output().unwrap().stdout, b"a\n");
    }
}

#[test]
fn offsets_count_a_utf8_mark_and_encoding_none_keeps_it() {
    filter(&["-ob", "b"], "\u{FEFF}ab\n").prints("4:b\n");
    filter(&["--encoding=none", "b"], "\u{FEFF}ab\n").prints("\u{FEFF}ab\n");
}

#[test]
fn encoding_names_the_rest() {
    filter(&["--encoding=latin-1", "-i", "CAFÉ"], b"caf\xE9\n").prints("café\n");
    filter(&["--encoding", "shift_jis", "日"], b"\x93\xFA\x96\x7B\n").prints("日本\n");
    filter(
        &["--encoding=utf-16be", "три"],
        utf16(TEXT, u16::to_be_bytes),
    )
    .prints("три\n");
    filter(&["--encoding=klingon", "a"], "").says(2, "utf-16le");
}

#[test]
fn only_a_nul_makes_a_file_binary() {
    filter(&["b"], b"a\n\xFF b \xC3\n").prints(b"\xFF b \xC3\n");
    let outcome = filter(&["b"], "a\0\nb\n");
    assert_eq!(
        outcome
            .says(0, "(standard input): binary file matches")
            .text(),
        ""
    );
}

#[test]
fn crlf_ends_a_line_for_dollar_and_x() {
    let text = "a;\r\n\r\nb \r\nc\n\nd\re\r\nf\r";
    let numbers = |arguments: &[&str]| {
        let outcome = filter(&[&["-n"], arguments].concat(), text);
        String::from_iter(outcome.text().lines().map(|line| &line[..1]))
    };
    assert_eq!(numbers(&["^$"]), "25");
    assert_eq!(numbers(&["-v", "^$"]), "13467");
    assert_eq!(numbers(&["[^;]$"]), "3467");
    assert_eq!(numbers(&["-E", r"\s$"]), "3");
    assert_eq!(numbers(&["-Fx", "a;\nc\nd\nf"]), "147");
    assert_eq!(numbers(&["$"]), "1234567");
    filter(&["-c", "^$"], text).prints("2\n");
    filter(&["-b", ";$"], text).prints("0:a;\r\n");
    filter(&["-o", "a.*$"], text).prints("a;\n");
}

#[test]
fn cr_is_part_of_the_line_under_u_or_when_the_pattern_names_it() {
    filter(&["-U", "a$"], "a\r\n").finds_nothing();
    filter(&["-Ux", "a."], "a\r\n").prints("a\r\n");
    for arguments in [
        ["-P", r"\r$"],
        ["-G", "\r$"],
        ["-Fx", "a\r"],
        ["-P", r"\x0D$"],
    ] {
        filter(&arguments, "a\r\nb\n").prints("a\r\n");
    }
}

#[test]
fn pattern_files_may_have_marks_and_crlf() {
    let sandbox = Sandbox::with(&[("text", TEXT)]);
    for patterns in ["café\nтри\n", "café\r\nтри\r\n", "café\r\nтри"] {
        for bytes in marked(patterns).into_iter().chain([patterns.into()]) {
            sandbox.write("list", bytes);
            sandbox
                .kgrep(&["-Ff", "list", "text"])
                .prints("café one\nтри\n");
        }
    }
}

#[test]
fn accidents_in_pattern_files_are_named() {
    let sandbox = Sandbox::with(&[("text", TEXT)]);
    let with_list = |bytes: &[u8], more: &[&str]| {
        sandbox.write("list", bytes);
        sandbox.kgrep(&[&["-f", "list", "text"], more].concat())
    };
    let blank = with_list(b"zzz\r\n\r\n", &[]);
    assert_eq!(blank.says(0, "list:2: warning: a blank line").text(), TEXT);
    with_list(b"caf\xE9\n", &[]).says(1, "list: warning: this file is not UTF-8");
    with_list(&utf16("two\n", u16::to_le_bytes), &[]).says(1, "--encoding=utf-16le");
    with_list(b"one\rtwo\r", &[]).says(1, "CR alone");
    with_list(b"two\none \n", &[]).says(0, "list:2: warning: the white space");

    sandbox.write("text", b"caf\xE9\n");
    for list in [&b"caf\xE9\n"[..], "café\n".as_bytes()] {
        with_list(list, &["--encoding=latin1"]).prints("café\n");
    }
}

#[test]
fn a_named_file_that_gives_no_match_may_get_advice() {
    let sandbox = Sandbox::new();
    let search = |bytes: &[u8], pattern| {
        sandbox.write("f", bytes);
        sandbox.kgrep(&["-j2", pattern, "f"])
    };
    search(&utf16(TEXT, u16::to_le_bytes), "two").says(1, "--encoding=utf-16le");
    search(&utf16("три слова тут\n", u16::to_be_bytes), "три").says(1, "--encoding=utf-16be");
    search(b"\xFF\xFE\0\0a\0\0\0b\0\0\0", "ab").says(1, "UTF-32");
    search(&utf16("日本語のテキストです\n", u16::to_le_bytes), "日本").says(1, "utf-16le");
    search(b"a\rb\r", "^b").says(1, "CR alone");
    search(b"caf\xE9\n", "café").says(1, "f: warning: no match, but the pattern is not ASCII");
    let late = [&b"plain\n".repeat(600_000), &b"caf\xE9\n"[..]].concat();
    search(&late, "café").says(1, "--encoding");
    sandbox.kgrep(&["-s", "café", "f"]).finds_nothing();
    sandbox.kgrep(&["café", "."]).finds_nothing();

    search(b"caf\xE9\n", "tea").finds_nothing();
    for binary in ["foo\0bar\n", "a\0b\n", "some\n\0more text\n", "a\r\0\0b"] {
        search(binary.as_bytes(), "tea").finds_nothing();
    }
    search(b"\xE9\ncaf\xC3\xA9\n", "café").prints("café\n");
    search(TEXT.repeat(100_000).as_bytes(), "thé").finds_nothing();
    search(b"\x7FELF\x02\x01\x01\0\0\0\0\0\xE9\0", "thé").finds_nothing();
}

#[test]
fn a_replacement_leaves_the_cr_at_the_end_of_its_line() {
    let swap = [r"(\d) to (.*)", "--replace", "$2 from $1"];
    let text = "7 to B\r\n8 to C\n";
    filter(&swap, text).prints("B from 7\r\nC from 8\n");
    filter(&[&swap[..], &["-o"]].concat(), text).prints("B from 7\nC from 8\n");
    filter(&[&swap[..], &["--multiline"]].concat(), text).prints("B from 7\r\nC from 8\n");
    filter(&["-E", "[^ ]*B[^ ]*", "--replace=<$0>"], text).prints("7 to <B>\r\n");
    filter(&["x*", "--replace=-"], "a\r\n").prints("-a-\r\n");
    filter(&[r"\r", "--replace="], text).prints("7 to B\n");
    filter(&["-U", "B.*", "--replace=<$0>"], text).prints("7 to <B\r>\n");
}
