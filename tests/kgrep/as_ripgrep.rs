//! What differs when it is called `rg`. The expected values are ripgrep 15.2's.

use crate::sandbox::{KGREP, Outcome, Sandbox, filter};

#[test]
fn the_letters_are_ripgreps() {
    let sandbox = Sandbox::with(&[("f", "a\nA\n"), (".g", "a\n")]);
    sandbox.rg(&["-is", "a"]).prints("f:a\n");
    sandbox.rg(&["-.Ir", "b", "a"]).prints("b\nb\n");
    sandbox.rg(&["-0l", "a"]).prints("f\0");
    sandbox.rg(&["-Uc", r"a\nA", "f"]).prints("1\n");
    sandbox
        .rg(&["-e=A", "-E", "latin1", "--color", "never", "f"])
        .prints("A\n");
    sandbox
        .rg(&["--colu", "a"])
        .says(2, "rg: unrecognized flag --colu");
}

#[test]
fn statuses_and_counts() {
    let sandbox = Sandbox::with(&[("no", "b\n"), ("yes", "a a\n")]);
    sandbox.rg(&["-c", "a"]).prints("yes:1\n");
    sandbox
        .rg(&["-co", "--include-zero", "a"])
        .prints("no:0\nyes:2\n");
    sandbox.rg(&["-l", "-c", "a"]).prints("yes:1\n");
    sandbox
        .rg(&["--files-without-match", "a", "no"])
        .prints("no\n");
    sandbox
        .rg(&["--files-without-match", "a", "yes"])
        .finds_nothing();
    sandbox
        .rg(&["-g", "none", "a"])
        .says(2, "No files were searched");
    sandbox.rg(&["a", "absent"]).says(2, "(os error 2)");
}

#[test]
fn the_configuration_file_comes_before_the_arguments() {
    let sandbox = Sandbox::with(&[
        ("f", "a\nA\n"),
        ("config", "# comment\n\n  --ignore-case\r\n--replace\nb c\n"),
    ]);
    let run = |arguments: &[&str]| {
        let mut command = sandbox.command(KGREP, &[arguments, &["a", "f"]].concat());
        Outcome::without_input(command.env("RIPGREP_CONFIG_PATH", "config"))
    };
    run(&["--as=rg"]).prints("b c\nb c\n");
    run(&["--as=rg", "-s"]).prints("b c\n");
    run(&["--as=rg", "--no-config"]).prints("a\n");
    run(&[]).prints("a\n");
}

#[test]
fn binary_files_are_spoken_of_in_the_output() {
    let late = format!("a 1\n{}\0\na 2\na \0\na 3\n", "filler\n".repeat(10_000));
    let sandbox = Sandbox::with(&[("early", "a\0\n"), ("late", &late)]);
    let found = |offset| format!("(found \"\\0\" byte around offset {offset})\n");
    sandbox
        .rg(&["a", "early"])
        .prints(format!("binary file matches {}", found(1)));
    let stopped = "late: WARNING: stopped searching binary file after match";
    sandbox
        .rg(&["a"])
        .prints(format!("late:a 1\n{stopped} {}", found(70_004)));
    sandbox
        .rg(&["a", "late"])
        .prints(format!("a 1\na 2\nbinary file matches {}", found(70_012)));
    sandbox
        .rg(&["--no-mmap", "a", "late"])
        .prints(format!("a 1\nbinary file matches {}", found(70_004)));
    sandbox.rg(&["-c", "a"]).finds_nothing();
}

#[test]
fn a_pattern_that_can_never_match_is_refused() {
    let sandbox = Sandbox::with(&[("f", "a\0\n")]);
    sandbox.rg(&[r"a\nb", "f"]).says(2, "--multiline");
    sandbox.rg(&[r"a\x00", "f"]).says(2, "--text");
    sandbox.rg(&["-ac", r"a\x00[^\n]*", "f"]).prints("1\n");
}

#[test]
fn groups_are_numbered_on_through_the_patterns() {
    filter(
        &["--as=rg", "-e", "(a)", "-e", "(b)", "-r", "[$1|$2]"],
        "ab\n",
    )
    .prints("[a|][|b]\n");
    filter(&["-e", "(a)", "-e", "(b)", "--replace", "[$1|$2]"], "ab\n").prints("[a|][b|]\n");
}

#[test]
fn colours_and_links() {
    let sandbox = Sandbox::with(&[("f g", "baab\n")]);
    let specs = [
        "--colors=path:none",
        "--colors=match:bg:0x1,2,3",
        "--colors=match:style:nobold",
    ];
    let outcome = sandbox.rg(&[&specs[..], &["-p", "a"]].concat());
    outcome.prints(
        "\x1B[0mf g\x1B[0m\n\x1B[0m\x1B[32m1\x1B[0m:b\x1B[0m\x1B[31m\x1B[48;2;1;2;3maa\x1B[0mb\n",
    );
    let linked = sandbox.rg(&[
        "--color=always",
        "--vimgrep",
        "--hyperlink-format=vscode",
        "aa",
    ]);
    assert!(
        linked.text().starts_with("\x1B]8;;vscode://file/")
            && linked.text().contains("/f%20g:1:2\x1B\\")
    );
    sandbox
        .rg(&["--hyperlink-format=x:{name}", "a"])
        .says(2, "'{name}' is not");
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_headings_and_numbers() {
    let sandbox = Sandbox::with(&[("f", "a\n"), ("g", "b\na\n")]);
    let command = sandbox.command(KGREP, &["--as=rg", "--color=never", "a"]);
    assert_eq!(crate::sandbox::on_terminal(command), "f\n1:a\n\ng\n2:a\n");
}
