//! The real `kleene` binary.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::EXAMPLES;

const KLEENE: &str = env!("CARGO_BIN_EXE_kleene");

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

fn finish(command: &mut Command, input: &[u8]) -> Outcome {
    command
        .current_dir(EXAMPLES)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Outcome {
        status: output.status.code().unwrap(),
        out: text(&output.stdout),
        err: text(&output.stderr),
    }
}

/// Runs the command with arguments that hold no spaces.
pub fn kleene(args: &str, input: impl AsRef<[u8]>) -> Outcome {
    finish(Command::new(KLEENE).args(args.split(' ')), input.as_ref())
}

/// Runs commands joined by ` | `, and checks the last one's status and output.
#[track_caller]
fn check(pipeline: &str, status: i32, out: &str) {
    let start = Outcome {
        status: 0,
        out: String::new(),
        err: String::new(),
    };
    let last = pipeline
        .split(" | ")
        .fold(start, |before, args| kleene(args, before.out));
    assert_eq!(
        (last.status, last.out.as_str()),
        (status, out),
        "{}",
        last.err
    );
}

#[track_caller]
fn check_error(outcome: Outcome, words: &str) {
    assert!(
        outcome.status == 2 && outcome.out.is_empty() && outcome.err.contains(words),
        "{outcome:?}"
    );
}

#[test]
fn run_prints_a_line_for_the_start_and_each_symbol() {
    check(
        "run @decimal.fa 5.6",
        0,
        "start  {q0,q1}\n5      {q1,q4}\n.      {q2,q3,q5}\n6      {q3,q5}  accepted\n",
    );
    check(
        "run @decimal.fa -\n",
        1,
        "start  {q0,q1}\n-      {q1}\n\"\\n\"   {}  rejected\n",
    );
    check(
        "run @closures.fa a --path",
        0,
        "(1, \"a\")\n(4, \"a\")\n(5, \"\")\n(7, \"\")\naccepted\n",
    );
    check(
        "run @ends-in-01.fa 0 --json",
        1,
        "{\"accepted\": false, \"trace\": [[\"q0\"], [\"q0\", \"q1\"]]}\n",
    );
}

#[test]
fn closure_prints_the_set() {
    check("closure @decimal.fa q3 q0", 0, "{q0,q1,q3,q5}\n");
    check_error(kleene("closure @decimal.fa q9", ""), "no state `q9`");
}

#[test]
fn a_no_has_a_witness_and_a_side() {
    check("equal @two-starts.fa b|b*a", 0, "equal\n");
    check(
        "equal a+ a*",
        1,
        "not equal\nwitness: \"\"\naccepted by: second\n",
    );
    check(
        "subset -?\" \"",
        1,
        "not a subset\nwitness: \"-\\\"\"\naccepted by: first\n",
    );
    check("disjoint a+ b+", 0, "disjoint\n");
    check(
        "disjoint a+ b+ --search --json",
        1,
        "{\"holds\": false, \"witness\": \"ab\", \"accepted_by\": \"both\"}\n",
    );
    check(r"empty a\bb --json", 0, "{\"holds\": true}\n");
    check(
        r"empty \t",
        1,
        "not empty\nwitness: \"\\t\"\naccepted by: first\n",
    );
}

#[test]
fn operations_pipe() {
    for (operation, expected) in [
        ("union a b", "[ab]"),
        ("intersect 1*00* 0([01]0)*", "0(00)*"),
        ("minus a* (aa)*", "a(aa)*"),
        ("concat @ends-in-01.fa x", "[01]*01x"),
        ("star ab", "(ab)*"),
        ("complement a* --alphabet ab", "a*b[ab]*"),
        ("complement @ends-in-01.fa", "1?|[01]*(0|11)"),
        ("reverse @binary.grammar", "1|0[01]*0"),
        (
            "convert aba|abb|bab --search --alphabet [a-b]",
            "[ab]*(aba|abb|bab)[ab]*",
        ),
    ] {
        check(&format!("{operation} | equal @- {expected}"), 0, "equal\n");
    }
    check(r"convert \@a --to pattern", 0, "\\@a\n");
    check("convert a | equal @- @-", 0, "equal\n");
}

#[test]
fn every_conversion_and_its_steps_read_back() {
    for form in [
        "enfa",
        "nfa",
        "dfa",
        "min",
        "grammar",
        "dfa --format json",
        "min --format jff",
    ] {
        check(
            &format!("convert @decimal.fa --steps --to {form} | equal @- @decimal.fa"),
            0,
            "equal\n",
        );
    }
    assert!(
        kleene("convert @decimal.fa --to dfa --steps", "")
            .out
            .contains("# round 3\n")
    );
}

#[test]
fn the_sink_is_left_out_unless_asked_for() {
    let info = |states, moves, complete, minimal| {
        format!(
            "states: {states}\nmoves: {moves}\nalphabet: [+\\-.0-9]\ndeterministic: yes\n\
             complete: {complete}\nminimal: {minimal}\nempty: no\nfinite: no\n"
        )
    };
    check(
        "convert @decimal.fa --to dfa | info @-",
        0,
        &info(6, 10, "no", "no"),
    );
    check(
        "convert @decimal.fa --to min | info @-",
        0,
        &info(5, 9, "no", "yes"),
    );
    check(
        "convert @decimal.fa --to min --complete | info @-",
        0,
        &info(6, 14, "yes", "yes"),
    );
}

#[test]
fn words_and_counts() {
    check("words (ab|c)* -n 4", 0, "\"\"\nc\nab\ncc\n");
    check(
        "words (ab|c)* --length 3 --json",
        0,
        "{\"words\": [\"abc\", \"cab\", \"ccc\"]}\n",
    );
    check(
        "count @ends-in-01.fa --length 72",
        0,
        "1180591620717411303424\n",
    );
}

#[test]
fn errors_exit_2_and_say_what_to_do() {
    check_error(kleene("info @missing.fa", ""), "missing.fa");
    check_error(
        kleene("info @-", "start: p\np ab -> p"),
        "(standard input): line 2, column 3",
    );
    check_error(kleene("info (", ""), "unclosed group");
    check_error(kleene("empty (?=ab)", ""), "look-ahead");
    check_error(kleene("equal a --jsno", ""), "no such option");
    check_error(kleene("convert a --complete", ""), "--to dfa");
    check_error(
        kleene("convert a --to pattern --format dot", ""),
        "only as text",
    );
    check_error(
        kleene("convert [01]*1[01]{40} --to min --max-states 999", ""),
        "999 states; --max-states",
    );
    check_error(
        kleene("convert [01]*1[01]{40} --to min --max-memory 1", ""),
        "1 MiB; --max-memory",
    );
    check_error(
        kleene("convert a{500} --format svg", ""),
        "too many to draw",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn blow_ups_stop_within_a_gibibyte_and_a_small_stack() {
    for (args, cause) in [
        ("convert '[01]*1[01]{40}' --to dfa", "1000000 states"),
        ("info @/dev/zero", "256 MiB"),
    ] {
        let script = format!("ulimit -v 1048576 && ulimit -s 2048 && exec \"$0\" {args}");
        check_error(
            finish(Command::new("sh").args(["-c", &script, KLEENE]), b""),
            cause,
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let script = "(\"$0\" words '.*' -n 100000000; echo $? >&2) | head -n 1";
    let outcome = finish(Command::new("sh").args(["-c", script, KLEENE]), b"");
    assert_eq!(
        (outcome.out.as_str(), outcome.err.as_str()),
        ("\"\"\n", "0\n")
    );
    check_error(kleene("convert a -o /dev/full", ""), "/dev/full");
}

#[test]
fn graphviz_draws_pictures_or_is_asked_for() {
    let without_dot = finish(
        Command::new(KLEENE)
            .args(["convert", "a", "--format", "svg"])
            .env("PATH", EXAMPLES),
        b"",
    );
    check_error(without_dot, "install the package graphviz");
    if Command::new("dot").arg("-V").output().is_err() {
        return eprintln!("Graphviz is not installed, so no picture was drawn");
    }
    let svg = kleene(
        "convert @- --format svg",
        "start: <a>\naccept: &lt;\\N\n<a> [\\w] -> &lt;\\N",
    )
    .out;
    for text in [">&lt;a&gt;<", ">&amp;lt;\\N<", ">\\w<"] {
        assert!(svg.contains(text), "{text} in {svg}");
    }
    let path = format!("{}/parity.png", env!("CARGO_TARGET_TMPDIR"));
    assert_eq!(
        finish(
            Command::new(KLEENE).args(["convert", "@parity.fa", "-o", &path]),
            b""
        )
        .status,
        0
    );
    assert!(std::fs::read(path).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn the_man_page_and_completions_cover_the_commands() {
    for document in ["man", "bash", "zsh", "fish", "elvish", "powershell"] {
        let text = kleene(&format!("--generate {document}"), "").out;
        assert!(
            ["disjoint", "overlaps", "alphabet"]
                .iter()
                .all(|word| text.contains(word)),
            "{document}"
        );
    }
}

#[test]
#[cfg(unix)]
fn the_tour_shows_what_the_command_prints() {
    let tour = include_str!("../../docs/automata.md");
    let blocks = tour
        .split("```console")
        .skip(1)
        .filter_map(|rest| rest.split("\n```").next());
    let sessions: Vec<&str> = blocks
        .flat_map(|block| block.split("\n$ ").skip(1))
        .collect();
    assert!(sessions.len() > 10);
    for session in sessions {
        let (line, expected) = session.split_once('\n').unwrap();
        let script = line.replace("kleene ", "\"$0\" ");
        let outcome = finish(Command::new("sh").args(["-c", &script, KLEENE]), b"");
        assert_eq!(outcome.out.trim_end(), expected, "{line}: {}", outcome.err);
    }
}

#[test]
fn patterns_are_read_in_the_named_dialect() {
    assert_eq!(kleene(r"equal --syntax posix-basic a\+ aa*", "").status, 0);
    assert_eq!(kleene(r"equal a\+ aa*", "").status, 1);
    assert_eq!(kleene("lint - --syntax pcre", "<\n\\<\n").status, 1);
    check_error(kleene(r"info --syntax pcre a\Kb", ""), r"\K");
}
