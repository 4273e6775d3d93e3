//! Inputs and outputs that fail, change or never end.

use std::fs::{self, File};
use std::io::Read;

use crate::sandbox::{KGREP, Outcome, Sandbox};

#[cfg(unix)]
#[test]
fn an_unreadable_file_is_reported_in_its_place_and_the_rest_are_searched() {
    let sandbox = Sandbox::with(&[("a", "x\n"), ("b", "x\n")]);
    let outcome = sandbox.script(r#""$0" x a absent a/a b 2>&1"#);
    let expected = "a:x\nkgrep: absent: No such file or directory\n\
                    kgrep: a/a: Not a directory\nb:x\n";
    assert_eq!((outcome.text(), outcome.status), (expected, 2));
    let silent = sandbox.kgrep(&["-s", "x", "absent", "b"]);
    assert_eq!(
        (silent.text(), &*silent.stderr, silent.status),
        ("b:x\n", "", 2)
    );
    sandbox.kgrep(&["-q", "x", "absent", "b"]).says(0, "absent");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::with(&[("large", &"x\n".repeat(4_000_000))]);
    for operands in [&["large"][..], &["large", "large", "large"]] {
        let mut child = sandbox
            .command(KGREP, &["-nj3", "x"])
            .args(operands)
            .spawn()
            .unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let sandbox = Sandbox::with(&[("small", "x\n"), ("large", &"x\n".repeat(2_000_000))]);
    for arguments in [
        "x small",
        "x large",
        "-c x small",
        "--json x small",
        "--help",
        "-V",
    ] {
        let outcome = sandbox.script(&format!(r#""$0" {arguments} >/dev/full"#));
        outcome.says(2, "write error: No space left on device");
    }
}

#[test]
fn a_file_may_be_truncated_during_the_search() {
    let line = "x".repeat(99) + "\n";
    let sandbox = Sandbox::new();
    for threads in ["-j1", "-j3"] {
        sandbox.write("f", line.repeat(400_000));
        let mut child = sandbox
            .command(KGREP, &[threads, "x", "f"])
            .spawn()
            .unwrap();
        // It cannot get far ahead of what is read here.
        child
            .stdout
            .as_mut()
            .unwrap()
            .read_exact(&mut [0; 500_000])
            .unwrap();
        File::create(sandbox.path("f")).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(0));
        assert!(output.stdout.len() < 20_000_000 && output.stdout.ends_with(b"x\n"));
    }
}

#[cfg(unix)]
#[test]
fn loops_fifos_and_sockets_in_a_tree_are_passed_over() {
    let sandbox = Sandbox::with(&[("tree/f", "x\n")]);
    std::os::unix::fs::symlink(".", sandbox.path("tree/loop")).unwrap();
    sandbox
        .script("mkfifo tree/fifo && ln -s fifo tree/to-fifo")
        .prints("");
    std::os::unix::net::UnixListener::bind(sandbox.path("tree/socket")).unwrap();
    sandbox.kgrep(&["x", "tree"]).prints("tree/f:x\n");
    sandbox.kgrep(&["-r", "x", "tree"]).prints("tree/f:x\n");
    let followed = sandbox.kgrep(&["-R", "x", "tree"]);
    followed.says(0, "tree/loop: warning: recursive directory loop");
    assert_eq!(followed.text(), "tree/f:x\n");
    sandbox
        .script(r#"echo x >tree/fifo & "$0" x tree/fifo"#)
        .prints("x\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_utf8_is_printed_as_it_is() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    let sandbox = Sandbox::new();
    sandbox.write(OsStr::from_bytes(b"d\xFF/f\xE9.c"), "x\n");
    sandbox.kgrep(&["x", "."]).prints(b"./d\xFF/f\xE9.c:x\n");
    sandbox
        .kgrep(&["-rl", "--include=*.c", "x"])
        .prints(b"d\xFF/f\xE9.c\n");
    let json = sandbox.kgrep(&["--json", "-r", "x"]);
    assert!(json.text().contains(r#""path":{"bytes":"ZP8vZukuYw=="}"#));
}

#[cfg(unix)]
#[test]
fn a_tree_may_be_deeper_than_a_path_can_be_long() {
    use rustix::fs::{Mode, OFlags, mkdirat, openat};
    let sandbox = Sandbox::new();
    let name = "d".repeat(200);
    let mut directory = std::os::fd::OwnedFd::from(File::open(sandbox.path(".")).unwrap());
    for _ in 0..30 {
        mkdirat(&directory, &name, Mode::RWXU).unwrap();
        directory = openat(&directory, &name, OFlags::RDONLY, Mode::empty()).unwrap();
    }
    let file = openat(&directory, "f", OFlags::CREATE | OFlags::WRONLY, Mode::RWXU).unwrap();
    rustix::io::write(file, b"x\n").unwrap();
    sandbox.kgrep(&["-rh", "x"]).prints("x\n");
}

#[test]
fn output_into_the_searched_tree_is_not_searched() {
    let sandbox = Sandbox::with(&[("a", &"x\n".repeat(100_000)), ("z", "x\n")]);
    for arguments in ["x .", "-r x", "x a out z"] {
        let mut command = sandbox.command(KGREP, &Vec::from_iter(arguments.split(' ')));
        command
            .arg("-h")
            .stdout(File::create(sandbox.path("out")).unwrap());
        let outcome = Outcome::without_input(&mut command);
        outcome.says(2, "out: input file is also the output");
        assert_eq!(fs::metadata(sandbox.path("out")).unwrap().len(), 200_002);
    }
}

#[test]
fn a_very_long_line_is_searched_whole() {
    let line = "a".repeat(20_000_000) + "b" + &"c".repeat(1_000_000) + "\n";
    let sandbox = Sandbox::with(&[("f", &format!("first\n{line}last\n"))]);
    for threads in ["-j1", "-j3"] {
        let search = |arguments: &[&str]| sandbox.kgrep(&[arguments, &[threads, "f"]].concat());
        search(&["-nbo", "abc"]).prints("2:20000005:abc\n");
        search(&["--window=2", "-C1", "b"]).prints("fi…\n…aabcc…\nla…\n");
        assert!(search(&["^a+bc+$"]).text() == line);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_line_that_does_not_fit_in_memory_is_an_error_for_its_file_alone() {
    let sandbox = Sandbox::with(&[("small", "x\n")]);
    File::create(sandbox.path("zeros"))
        .unwrap()
        .set_len(300_000_000)
        .unwrap();
    let limited = |arguments| sandbox.script(&format!(r#"ulimit -v 200000; "$0" {arguments}"#));
    let outcome = limited("-aj1 x zeros small");
    assert_eq!(outcome.says(2, "zeros: a line of over").text(), "small:x\n");
    // Without -a, each NUL ends a line.
    limited("-j1 x zeros small").prints("small:x\n");
}
