//! Matches that cross lines.

use crate::sandbox::{Sandbox, filter};

const TEXT: &str = "x\nab\ncd ab\ncd\ny\nab";

fn search(arguments: &[&str]) -> crate::sandbox::Outcome {
    filter(&[&["--multiline"], arguments].concat(), TEXT)
}

#[test]
fn every_line_that_a_match_touches_is_selected() {
    search(&["-n", r"b\nc"]).prints("2:ab\n3:cd ab\n4:cd\n");
    search(&["-n", "b\nc"]).prints("2:ab\n3:cd ab\n4:cd\n");
    search(&["-nF", "d\ny"]).prints("4:cd\n5:y\n");
    search(&["-n", r"x\n"]).prints("1:x\n");
    search(&["-nv", r"b\nc"]).prints("1:x\n5:y\n6:ab\n");
    search(&["-nC1", r"d\ny"]).prints("3-cd ab\n4:cd\n5:y\n6-ab\n");
    search(&["-nE", r"y\s+a"]).prints("5:y\n6:ab\n");
    search(&["-n", r"\Aab|b\z"]).prints("6:ab\n");
    search(&[r"ab\n\z"]).finds_nothing();
    search(&["x.a"]).finds_nothing();
    search(&["--multiline-dotall", "x.a"]).prints("x\nab\n");
}

#[test]
fn counts_limits_parts_and_replacements_go_by_matches() {
    search(&["-c", r"b\nc"]).prints("2\n");
    search(&["-nm1", r"b\nc"]).prints("2:ab\n3:cd ab\n");
    search(&["-no", r"b\nc"]).prints("2:b\n3:c\n3:b\n4:c\n");
    search(&["--vimgrep", "-h", r"b\nc"]).prints("2:2:ab\n3:5:cd ab\n");
    search(&["--replace=$2$1", r"(b)\n(c)"]).prints("acbd acbd\n");
    assert!(
        search(&["--json", r"d\ny"])
            .text()
            .contains(r#""lines":{"text":"cd\ny\n"},"line_number":4"#)
    );
    search(&["a", "--and", "b"]).says(2, "--multiline");
}

/// The regex crate finds the matches in the whole text, and the lines follow from those.
#[test]
fn the_seams_between_blocks_do_not_show() {
    let mut rng = fastrand::Rng::with_seed(1);
    let pieces = [
        "a",
        "b",
        "\n",
        "\n",
        "filler text",
        "some more filler\n",
        "é",
    ];
    let mut text = String::new();
    while text.len() < 450_000 {
        text.push_str(match rng.u16(..6000) {
            0 => "<",
            1 => ">",
            _ => pieces[rng.usize(..pieces.len())],
        });
    }
    text.push('\n');
    let sandbox = Sandbox::with(&[("f", &text)]);
    let lines = Vec::from_iter(text.split_inclusive('\n'));
    let ends = Vec::from_iter(text.match_indices('\n').map(|end| end.0));
    for (ours, theirs) in [
        (r"a\n+b", None),
        ("<[^>]*>", None),
        (r"^\n", None),
        (r"(?=<[^>])<[^>]*>", Some("<[^>]+>")),
    ] {
        let oracle = regex::Regex::new(&format!("(?m){}", theirs.unwrap_or(ours))).unwrap();
        let mut touched = vec![false; lines.len()];
        let line_of = |at: usize| ends.partition_point(|&end| end < at);
        for found in oracle.find_iter(&text) {
            touched[line_of(found.start())..=line_of(found.end() - 1)].fill(true);
        }
        let run = |flag| sandbox.kgrep(&["--multiline", flag, ours, "f"]);
        for (flag, wanted) in [("-n", true), ("-nv", false)] {
            let chosen = (0..lines.len()).filter(|&index| touched[index] == wanted);
            let expected =
                String::from_iter(chosen.map(|index| format!("{}:{}", index + 1, lines[index])));
            assert!(run(flag).text() == expected, "{flag} {ours}");
        }
        run("-c").prints(format!("{}\n", oracle.find_iter(&text).count()));
        let replaced = sandbox.kgrep(&["--multiline", "--passthru", "--replace=[$0]\n", ours, "f"]);
        assert!(
            replaced.text() == oracle.replace_all(&text, "[$0]\n"),
            "{ours}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_grow_with_the_input() {
    let line = "x".repeat(999);
    let script = format!(
        r#"ulimit -v 150000; (yes {line} | head -200000; printf 'a\nb\n') | "$0" --multiline -n 'a\nb'"#
    );
    Sandbox::new()
        .script(&script)
        .prints("200001:a\n200002:b\n");
}

#[cfg(unix)]
#[test]
fn an_endless_pipe_is_left_once_the_answer_is_known() {
    let script = r#"yes 2>/dev/null | "$0" --multiline -m1 'y\ny'"#;
    Sandbox::new().script(script).prints("y\ny\n");
}
