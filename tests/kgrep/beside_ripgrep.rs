//! The same command line goes to kgrep as `rg` and to ripgrep 15, which has to be on the path.

use crate::generate::{cases, pick};
use crate::manners::comparable;
use crate::sandbox::{KGREP, Outcome, Sandbox};

const FLAGS: &[&str] = &[
    "-n",
    "-b",
    "--column",
    "--vimgrep",
    "-o",
    "-v",
    "-i",
    "-S",
    "-w",
    "-x",
    "-c",
    "--count-matches",
    "-l",
    "--files-without-match",
    "--include-zero",
    "-q",
    "-m2",
    "-A1",
    "-B1",
    "-C2",
    "--passthru",
    "--heading",
    "-H",
    "-I",
    "-0",
    "--trim",
    "-M9",
    "--max-columns-preview",
    "--color=always",
    "--json",
    "-r<$0>",
    "-r",
    "-U",
    "-U",
    "--multiline-dotall",
    "-P",
    "--no-context-separator",
    "--field-match-separator=\\t",
    "--colors=highlight:bg:blue",
];

const PATTERNS: &[&str] = &[
    "a", "ab+", "B|c ", "^a", "b$", r"\w+", "a.*c", "é", r"b\s+a", r"[^a]c", "(a)(b)",
];

#[test]
#[ignore = "needs ripgrep"]
fn random_flags_patterns_and_files() {
    let sandbox = Sandbox::new();
    let mut statuses = [0; 3];
    for mut rng in cases(1000) {
        let rng = &mut rng;
        for name in ["one", "two"] {
            let pieces =
                (0..rng.u8(..40)).map(|_| pick(rng, &["a", "b", "B", "c", " ", "é", "\n", "ab\n"]));
            sandbox.write(name, String::from_iter(pieces) + "\n");
        }
        let mut arguments = vec!["-j1", "-e", pick(rng, PATTERNS)];
        for flag in Vec::from_iter((0..rng.u8(..5)).map(|_| pick(rng, FLAGS))) {
            arguments.extend([flag].into_iter().chain((flag == "-r").then_some("")));
        }
        // There ripgrep searches each line of context again, alone, and so marks other matches.
        if arguments.contains(&"-U") {
            arguments.retain(|argument| *argument != "-v");
        }
        arguments.extend(pick(rng, &[&["one"][..], &["one", "two"]]));
        let run = |program, first: &[&str]| {
            let outcome = Outcome::without_input(sandbox.command(program, first).args(&arguments));
            (comparable(outcome.text(), true), outcome.status)
        };
        let ours = run(KGREP, &["--as=rg"]);
        let text = std::fs::read_to_string(sandbox.path("one")).unwrap();
        assert_eq!(ours, run("rg", &[]), "{arguments:?} on {text:?}");
        statuses[ours.1 as usize] += 1;
    }
    assert!(statuses[0] > statuses[1] && statuses[1] > 0, "{statuses:?}");
}
