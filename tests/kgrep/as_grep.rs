//! What differs when it is called `grep`. `beside_grep` compares much more with the real one.

use crate::sandbox::{KGREP, Outcome, Sandbox};

fn in_locale(locale: &str, arguments: &[&str], text: &[u8]) -> Outcome {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(KGREP, &[&["--as=grep"], arguments].concat());
    Outcome::of(command.env("LC_ALL", locale), text)
}

#[test]
fn in_the_c_locale_a_character_is_a_byte() {
    in_locale("C", &["-n", "[^ -~]"], b"plain\nbad \xFF\n").prints(b"2:bad \xFF\n");
    in_locale("POSIX", &["-cP", r"\x89PNG"], b"\x89PNG\r\n\0").prints("1\n");
    in_locale("C", &["-x", ".."], "é\n".as_bytes()).prints("é\n");
    in_locale("en_US.UTF-8", &["-x", "."], "é\n".as_bytes()).prints("é\n");
    in_locale("C", &["-i", "É"], "é\n".as_bytes()).finds_nothing();
}

#[test]
fn in_another_a_line_that_is_not_utf8_is_withheld() {
    let outcome = in_locale("C.UTF-8", &["a"], b"a\na\xE9\nab\n");
    assert_eq!(
        outcome
            .says(0, "grep: (standard input): binary file matches")
            .text(),
        "a\nab\n"
    );
}

#[test]
fn marks_crlf_and_directories_get_no_special_care() {
    let sandbox = Sandbox::with(&[("d/f", "\u{FEFF}a\r\n"), ("list", "a\r\n")]);
    sandbox.grep(&["^a", "d/f"]).finds_nothing();
    sandbox.grep(&["a$", "d/f"]).finds_nothing();
    sandbox.grep(&["-of", "list", "d/f"]).prints("a\r\n");
    sandbox.grep(&["a", "d"]).says(2, "grep: d: ");
    sandbox.grep(&[r"b\|c", "d/f"]).finds_nothing();
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_no_colour_and_a_closed_pipe_kills() {
    let sandbox = Sandbox::with(&[("f", "a\n"), ("large", &"a\n".repeat(1_000_000))]);
    let shown = crate::sandbox::on_terminal(sandbox.command(KGREP, &["--as=grep", "a", "f"]));
    assert_eq!(shown, "a\n");
    let script = r#"{ "$0" --as=grep a large; echo $? >status; } | head -1; cat status"#;
    sandbox.script(script).prints("a\n141\n");
}
