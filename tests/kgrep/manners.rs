//! How a manner is chosen, and the command lines that editors and scripts give to the real tools.

use std::time::{Duration, UNIX_EPOCH};

use serde_json::Value;

use crate::sandbox::{KGREP, Outcome, Sandbox, filter};

/// The tree on which ripgrep 15.2 and GNU grep 3.8 gave the answers in `clients.jsonl`.
fn clients_tree() -> Sandbox {
    let long = "x".repeat(1200) + " Widget\n";
    let files = [
        (".git/HEAD", "Widget\n"),
        (".gitignore", "*.log\n"),
        (".hidden.txt", "a hidden Widget\n"),
        ("a.txt", "a Widget here\nplain text\nTODO: new(widget)\n"),
        ("build.log", "Widget built\n"),
        ("data.bin", "Widget\0\n"),
        ("dos.txt", "the last Widget\r\nWidgets\r\n"),
        ("long.js", &long),
        (
            "src/lib.rs",
            "pub struct Widget;\n// FIXME é Widget\nfn new() {}\n",
        ),
    ];
    let sandbox = Sandbox::with(&files);
    for ((name, _), age) in files.iter().zip(1..) {
        let file = std::fs::File::options()
            .write(true)
            .open(sandbox.path(name));
        file.unwrap()
            .set_modified(UNIX_EPOCH + Duration::from_secs(1000 * age))
            .unwrap();
    }
    sandbox
}

/// The lines of some output, without the times in JSON. Unless asked, the tools order files freely.
pub fn comparable(output: &str, is_ordered: bool) -> Vec<String> {
    let without_times = |line: &str| {
        let Ok(mut message @ Value::Object(_)) = serde_json::from_str(line) else {
            return line.to_owned();
        };
        message["data"]["elapsed_total"].take();
        message["data"]["stats"]["elapsed"].take();
        message.to_string()
    };
    let mut lines = Vec::from_iter(output.split_inclusive('\n').map(without_times));
    if !is_ordered {
        lines.sort();
    }
    lines
}

#[test]
fn every_client_gets_the_real_tools_answer() {
    let sandbox = clients_tree();
    for line in include_str!("clients.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let mut arguments = vec![format!("--as={}", case["tool"].as_str().unwrap())];
        arguments.extend(
            case["args"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| it.as_str().unwrap().to_owned()),
        );
        let outcome = Outcome::without_input(&mut sandbox.command(KGREP, &arguments));
        assert_eq!(
            (&*outcome.stderr, &outcome.status.into()),
            ("", &case["exit"]),
            "{}",
            case["client"]
        );
        // Windows has other separators, and ripgrep another colour there.
        if cfg!(unix) {
            let is_ordered = arguments
                .iter()
                .any(|argument| argument.starts_with("--sort"));
            let expected = case["stdout"]
                .as_str()
                .unwrap()
                .replace("<1200 x>", &"x".repeat(1200));
            assert_eq!(
                comparable(outcome.text(), is_ordered),
                comparable(&expected, is_ordered),
                "{}",
                case["client"]
            );
        }
    }
}

#[test]
fn the_links_choose_the_manner() {
    let sandbox = Sandbox::with(&[("f", "a+\naa\n")]);
    let run = |name: &str, arguments: &[&str]| {
        let link = sandbox.path(format!("bin/{name}{}", std::env::consts::EXE_SUFFIX));
        Outcome::without_input(&mut sandbox.command(link.to_str().unwrap(), arguments))
    };
    assert_eq!(
        sandbox
            .kgrep(&["--make-links", "bin"])
            .text()
            .lines()
            .count(),
        4
    );
    run("grep", &["-x", "a+", "f"]).prints("a+\n");
    run("egrep", &["-x", "a+", "f"]).prints("aa\n");
    run("fgrep", &["-c", ".", "f"]).says(1, "");
    run("rg", &["-r", "b", "a+$", "f"]).prints("b\n");
    run("rg", &["--as=grep", "-r", "a+$", "f"]).prints("a+\n");
    assert!(run("rg", &["--version"]).text().starts_with("ripgrep 15."));
    run("grep", &["a", "absent"]).says(2, "grep: absent: ");
}

#[test]
fn make_links_replaces_nothing() {
    let name = format!("bin/grep{}", std::env::consts::EXE_SUFFIX);
    let sandbox = Sandbox::with(&[(&name, "mine")]);
    sandbox
        .kgrep(&["--make-links", "bin"])
        .says(2, "is another file");
    assert_eq!(std::fs::read_dir(sandbox.path("bin")).unwrap().count(), 1);
    assert_eq!(std::fs::read(sandbox.path(name)).unwrap(), b"mine");
}

#[test]
fn the_manner_is_named_first_or_not_at_all() {
    filter(&["--as=ack", "a"], "").says(2, "use grep, egrep, fgrep, rg or kgrep");
    filter(&["a", "--as=rg"], "").says(2, "as the first argument");
    filter(&["-e", "--as=rg"], "--as=rg\n").prints("--as=rg\n");
}

#[test]
fn ripgreps_long_flags_take_no_abbreviation_and_no_name_from_kgreps() {
    filter(&["--col=never", "a"], "a\n").prints("a\n");
    filter(&["--ignore", "A"], "a\n").prints("a\n");
    filter(&["--max", "1", "a"], "a\na\n").prints("a\n");
    filter(&["--binary", "a$"], "a\r\n").finds_nothing();
    filter(&["--color", "a"], "a\n").prints("a\n");
    filter(&["--colu", "b"], "ab\n").prints("1:2:ab\n");
    filter(&["--no-ignore-", "a"], "a\n").prints("a\n");
    filter(&["--mul", "a"], "").says(2, "ambiguous");
}

#[test]
fn kgrep_has_each_of_ripgreps_long_flags() {
    let flags = |manner| {
        let script = filter(&[manner, "--generate=fish"], "");
        let names = script
            .text()
            .split(" -l ")
            .skip(1)
            .map(|rest| rest.split(' ').next().unwrap());
        Vec::from_iter(names.map(str::to_owned))
    };
    let (theirs, ours) = (flags("--as=rg"), flags("--as=kgrep"));
    assert!(theirs.len() >= 104);
    assert_eq!(theirs.iter().find(|name| !ours.contains(name)), None);
}
