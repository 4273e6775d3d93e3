//! What only Windows has.

use crate::sandbox::{KGREP, Outcome, Sandbox};

fn run(sandbox: &Sandbox, arguments: &[&str]) -> Outcome {
    Outcome::without_input(&mut sandbox.command(KGREP, arguments))
}

#[test]
fn operands_have_wildcards_and_patterns_do_not() {
    let sandbox = Sandbox::with(&[
        ("a.txt", "a*\n"),
        ("B.TXT", "a*\n"),
        ("[c].md", "a*\n"),
        ("d/é.txt", "a*\n"),
    ]);
    run(&sandbox, &["-lF", "a*", "*.txt"]).prints("B.TXT\na.txt\n");
    run(&sandbox, &["-l", "a", "[c].m?", r"d\*"]).prints("[c].md\nd\\é.txt\n");
    run(&sandbox, &["a", "*.none"]).says(2, "*.none: ");
}

#[test]
fn paths_keep_the_separator_that_was_typed() {
    let sandbox = Sandbox::with(&[
        ("d/e/f", "a\r\n"),
        ("d/e/g", "a\n"),
        ("d/.ignore", "/e/g\r\n"),
    ]);
    run(&sandbox, &["a$", "d"]).prints("d\\e\\f:a\r\n");
    run(&sandbox, &["-l", "a", "d/e/"]).prints("d/e/f\n");
    run(&sandbox, &["-rl", "--exclude=e/f", "a", r"d\e\f", r"d\e\g"]).prints("d\\e\\g\n");
}
