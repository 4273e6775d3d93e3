//! Syntax, help, terminals, and standard input.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::sandbox::{KGREP, Sandbox, filter};

#[test]
fn cases_that_other_greps_got_wrong() {
    for line in include_str!("cases.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let arguments = case["args"].as_array().unwrap().iter();
        let arguments = Vec::from_iter(arguments.map(|argument| argument.as_str().unwrap()));
        let outcome = filter(&arguments, case["stdin"].as_str().unwrap());
        assert_eq!(outcome.text(), case["stdout"], "{}", case["kind"]);
        assert_eq!(outcome.status, case["exit"], "{}", case["kind"]);
    }
}

#[test]
fn the_default_syntax_prefers_the_first_branch_and_posix_the_longest() {
    filter(&["-o", r"a|a\d+?"], "a12\n").prints("a\n");
    filter(&["-Po", r"a\d+?"], "a12\n").prints("a1\n");
    filter(&["-Eo", "a|a[0-9]+"], "a12\n").prints("a12\n");
    filter(&["-Fo", "-e", "a", "-e", "a1"], "a12\n").prints("a1\n");
}

#[test]
fn slips_of_gnu_grep_are_not_copied() {
    filter(&["-owE", "xxxx|a|a-b"], "xxxx a a-bc\n").prints("xxxx\na\na\n");
    filter(&["-wE", "[*]?"], "*B\n").prints("*B\n");
    filter(&["c", "-", "-21"], "a\nb\nc\n").prints("a\nb\nc\n");
}

#[test]
fn a_pattern_sees_only_its_line() {
    let text = "a\nb\nab\n";
    for pattern in [
        r"a\sb",
        "(?s)a.b",
        r"a(?=\s)",
        r"(?<=a[^x]+)b",
        r"a(?=[^x]+b)",
    ] {
        filter(&[pattern], text).finds_nothing();
    }
    filter(&["-n", "a(?![^x]*b)"], text).prints("1:a\n");
    filter(&["-n", r"(?<!a[\s\S]*)b"], text).prints("2:b\n");
    filter(&["-n", r"\Ab\z"], text).prints("2:b\n");
    filter(&["-o", r"(?<=\$)\d+"], "$\n12 $34\n").prints("34\n");
    filter(&["-z", r"a(?=\nb)"], "a\nb\0a\0\nb\0").prints("a\nb\0");
}

#[test]
fn a_bad_pattern_in_a_file_is_given_its_line() {
    let sandbox = Sandbox::with(&[
        ("list", "a\nb\nc\nd(\ne\n"),
        ("huge", "a\nb{1000}{1000}{1000}\nc\n"),
        ("sum", "a{600}{1000}\nb{600}{1000}\n"),
    ]);
    for syntax in ["-P", "-E"] {
        sandbox
            .kgrep(&[syntax, "-e", "x", "-f", "list"])
            .says(2, "list:4: ");
        sandbox.kgrep(&[syntax, "-f", "huge"]).says(2, "huge:2: ");
        let together = sandbox.kgrep(&[syntax, "-f", "sum"]);
        together.says(2, "kgrep: the compiled");
    }
}

#[test]
fn a_pattern_past_the_limits_is_refused() {
    let nested = "(".repeat(20_000) + "a" + &")".repeat(20_000);
    for syntax in ["-P", "-E"] {
        filter(&[syntax, &nested], "a\n").says(2, "nest");
        filter(&[syntax, "a{1000}{1000}{1000}"], "a\n").says(2, "limit");
    }
}

#[test]
fn the_help_the_man_page_the_completions_and_the_manual_have_every_flag() {
    let sandbox = Sandbox::new();
    let help = sandbox.kgrep(&["--help"]);
    assert!(help.text().contains("\nContext:\n") && help.text().contains("\nExamples:\n"));
    let words = help
        .text()
        .split(|c: char| !c.is_ascii_lowercase() && c != '-');
    let flags = Vec::from_iter(words.filter(|word| word.len() > 2 && word.starts_with("--")));
    assert!(flags.len() > 60);
    let generated = |what| {
        sandbox
            .kgrep(&["--generate", what])
            .text()
            .replace('\\', "")
    };
    let documents = [
        generated("man"),
        generated("bash"),
        generated("zsh"),
        generated("fish").replace("-l ", "--"),
        include_str!("../../docs/kgrep.md").to_owned(),
    ];
    for (index, document) in documents.iter().enumerate() {
        let missing = |flag: &&&str| !document.contains(**flag) && **flag != "--silent";
        assert_eq!(flags.iter().find(missing), None, "document {index}");
    }
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_colour_unless_it_is_declined() {
    let sandbox = Sandbox::with(&[("f", "a b\n")]);
    let shown = |arguments: &[&str], (variable, value)| {
        let mut command = sandbox.command(KGREP, arguments);
        command.env(variable, value);
        crate::sandbox::on_terminal(command)
    };
    let colored = "a \x1B[01;31m\x1B[Kb\x1B[m\x1B[K\n";
    assert_eq!(shown(&["b", "f"], ("NO_COLOR", "")), colored);
    assert_eq!(shown(&["b", "f"], ("NO_COLOR", "1")), "a b\n");
    assert_eq!(shown(&["b", "f"], ("TERM", "dumb")), "a b\n");
    assert_eq!(
        shown(&["--color=always", "b", "f"], ("NO_COLOR", "1")),
        colored
    );
}

#[test]
fn each_line_of_a_pipe_is_printed_as_it_comes() {
    let sandbox = Sandbox::with(&[("first", "x\n")]);
    let mut command = sandbox.command(KGREP, &["-hA1", "x", "first", "-"]);
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    for (written, expected) in [
        ("", "x"),
        ("x\n", "--"),
        ("", "x"),
        ("y\nz", "y"),
        ("x\n", "zx"),
    ] {
        input.write_all(written.as_bytes()).unwrap();
        assert_eq!(output.next().unwrap().unwrap(), expected);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[cfg(unix)]
#[test]
fn an_endless_pipe_is_left_once_the_answer_is_known() {
    let script = r#"for flag in -q -l -m1; do yes 2>/dev/null | "$0" $flag y; done"#;
    Sandbox::new()
        .script(script)
        .prints("(standard input)\ny\n");
}

#[cfg(unix)]
#[test]
fn standard_input_is_left_just_after_the_last_line_taken() {
    let sandbox = Sandbox::with(&[("f", "head\na1\nb\na2\nrest\n")]);
    let script = r#"{ read line; "$0" -bm2 a; cat; } <f"#;
    sandbox.script(script).prints("0:a1\n5:a2\nrest\n");

    sandbox.write(
        "f",
        "head\n".to_owned() + &"b\n".repeat(2_000_000) + "a\nrest\n",
    );
    let script = r#"{ read line; "$0" -j3 -nbm1 a; cat; } <f"#;
    sandbox.script(script).prints("2000001:4000000:a\nrest\n");
    sandbox
        .script(r#"{ "$0" -j3 a; cat; } <f"#)
        .prints("head\na\n");
}

#[cfg(target_os = "linux")]
#[test]
fn standard_input_may_be_a_file_that_the_kernel_makes_up() {
    let sandbox = Sandbox::new();
    sandbox
        .script(r#""$0" -c MemTotal </proc/meminfo"#)
        .prints("1\n");
    sandbox
        .script(r#"{ "$0" -l Name; cat; } </proc/self/status"#)
        .prints("(standard input)\n");
    sandbox
        .script(r#""$0" -m1 -o ^Name </proc/self/status"#)
        .prints("Name\n");
}
