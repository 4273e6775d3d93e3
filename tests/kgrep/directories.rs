//! Directories that are searched as ripgrep would.

use crate::sandbox::Sandbox;

fn project() -> Sandbox {
    Sandbox::with(&[
        (".git/HEAD", "x\n"),
        (".gitignore", "target/\n*.log\n!keep.log\n"),
        (".env", "x\n"),
        ("a.log", "x\n"),
        ("image.png", "x\0\n"),
        ("keep.log", "x\n"),
        ("src/.ignore", "generated.rs\n"),
        ("src/b.log", "x\n"),
        ("src/generated.rs", "x\n"),
        ("src/lib.rs", "x\n"),
        ("src/tool.py", "x\n"),
        ("target/out.rs", "x\n"),
    ])
}

fn listed(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let outcome = sandbox.kgrep(&[&["-l", "-e", "^x"], arguments].concat());
    assert_eq!(outcome.stderr, "");
    outcome
        .text()
        .replace("./", "")
        .trim_end()
        .replace('\n', " ")
}

#[test]
fn ignored_hidden_and_binary_files_are_skipped() {
    let sandbox = project();
    assert_eq!(listed(&sandbox, &["."]), "keep.log src/lib.rs src/tool.py");
    sandbox
        .kgrep(&["x", "src"])
        .prints("src/lib.rs:x\nsrc/tool.py:x\n");
    sandbox.kgrep(&["-c", "x", "-g*.png", "."]).finds_nothing();
}

#[test]
fn each_kind_of_skipping_can_be_turned_off() {
    let sandbox = project();
    assert!(listed(&sandbox, &["--hidden", "."]).starts_with(".env .git/HEAD keep.log"));
    assert!(listed(&sandbox, &["-a", "."]).starts_with("image.png keep.log"));
    assert_eq!(
        listed(&sandbox, &["--no-ignore", "."]),
        "a.log keep.log src/b.log src/generated.rs src/lib.rs src/tool.py target/out.rs"
    );
    assert_eq!(listed(&sandbox, &["-r", "."]).split(' ').count(), 10);
}

#[test]
fn a_path_that_is_named_is_searched_regardless() {
    let named = listed(&project(), &["a.log", ".env", "image.png", "target"]);
    assert_eq!(named, "a.log .env image.png target/out.rs");
}

#[test]
fn gitignore_counts_only_in_a_repository() {
    let sandbox = Sandbox::with(&[(".gitignore", "*\n"), ("a", "x\n")]);
    assert_eq!(listed(&sandbox, &["."]), "a");
}

#[test]
fn rules_may_begin_above_the_operand_or_far_below_it() {
    let sandbox = Sandbox::with(&[
        ("up/.rgignore", "b\n"),
        ("up/down/a", "x\n"),
        ("up/down/b", "x\n"),
        ("work/.hidden", "x\n"),
        ("work/b", "x\n"),
        ("work/repo/.git/HEAD", ""),
        ("work/repo/.gitignore", "b\n"),
        ("work/repo/src/a", "x\n"),
        ("work/repo/src/b", "x\n"),
    ]);
    assert_eq!(listed(&sandbox, &["."]), "up/down/a work/b work/repo/src/a");
    assert_eq!(
        listed(&sandbox, &["up/down", "work/repo/src"]),
        "up/down/a work/repo/src/a"
    );
}

#[test]
fn globs_and_types_narrow_the_search() {
    let sandbox = project();
    assert_eq!(listed(&sandbox, &["-g", "*.py", "."]), "src/tool.py");
    assert_eq!(listed(&sandbox, &["-g", "!src/**", "."]), "keep.log");
    assert_eq!(
        listed(&sandbox, &["-g", "src/{lib,none}.rs", "src"]),
        "src/lib.rs"
    );
    assert_eq!(listed(&sandbox, &["-t", "rust", "."]), "src/lib.rs");
    assert_eq!(listed(&sandbox, &["--type-not=rust", "src"]), "src/tool.py");
    assert_eq!(listed(&sandbox, &["--exclude-dir=src", "."]), "keep.log");
    assert_eq!(
        listed(&sandbox, &["-rtrust", "target", "."])
            .split(' ')
            .count(),
        4
    );
    sandbox
        .kgrep(&["-tnonsense", "x", "."])
        .says(2, "--type-list");
    assert!(
        sandbox
            .kgrep(&["--type-list"])
            .text()
            .contains("\nrust: *.rs\n")
    );
}

#[cfg(unix)]
#[test]
fn with_no_path_a_terminal_user_searches_the_working_directory() {
    use crate::sandbox::{KGREP, on_terminal};
    let sandbox = project();
    let shown = on_terminal(sandbox.command(KGREP, &["--color=never", "x"]));
    assert_eq!(shown, "keep.log:x\nsrc/lib.rs:x\nsrc/tool.py:x\n");
}

#[test]
fn the_order_does_not_depend_on_the_threads() {
    let sandbox = Sandbox::new();
    let mut expected = String::new();
    for index in 0..600 {
        let name = format!("tree/{:02}/{index:03}", index / 7);
        // A few files print more than may be held back, and are large enough to be split.
        let lines = if index % 250 == 3 { 150_000 } else { index % 5 };
        let line = "x".repeat(50) + "\n";
        sandbox.write(&name, line.repeat(lines));
        expected.extend((1..=lines).map(|number| format!("{name}:{number}:{line}")));
    }
    for threads in ["-j1", "-j2", "-j7", "-j64"] {
        let outcome = sandbox.kgrep(&[threads, "-n", "x", "tree"]);
        assert!(outcome.text() == expected, "{threads}: {}", outcome.stderr);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn files_that_the_kernel_makes_up_are_read_to_their_end() {
    // This one has a size of 0, and comes a page or so at a time.
    let arguments = [
        "-rhc",
        "--include=smaps",
        "--exclude-dir=task",
        r"\[stack\]",
        "/proc/self",
    ];
    assert_eq!(Sandbox::new().kgrep(&arguments).text(), "1\n");
}

fn files(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let outcome = sandbox.kgrep(&[&["--files"], arguments].concat());
    assert_eq!(outcome.stderr, "");
    outcome.text().trim_end().replace('\n', " ")
}

#[test]
fn gits_files_are_read_as_git_reads_them() {
    let names = [
        "a.c",
        "a.c{}",
        "b.h",
        "{b,c}.h",
        "[x",
        "]1",
        "-2",
        "7z",
        "un{closed",
    ];
    let sandbox = Sandbox::with(&names.map(|name| (name, "")));
    let rules = "*.c{}\n{b,c}.h\n[x\n[a\\]]1\n[a\\-z]2\n[[:digit:]]z\r\nun{closed\n";
    for file in [".gitignore", ".git/info/exclude", ".config/git/ignore"] {
        sandbox.write(".git/HEAD", "");
        sandbox.write(file, rules);
        if cfg!(unix) || !file.starts_with(".config") {
            assert_eq!(files(&sandbox, &[]), "[x a.c b.h", "{file}");
        }
        sandbox.write(file, "");
    }
    // ripgrep's own files keep ripgrep's braces.
    sandbox.write(".ignore", "*.{c,h}\n");
    assert_eq!(files(&sandbox, &[]), "-2 7z [x ]1 a.c{} un{closed");
}

#[test]
fn each_kind_of_ignore_file_can_be_turned_off() {
    let sandbox = Sandbox::with(&[
        (".git/info/exclude", "excluded\n"),
        (".gitignore", "above\n"),
        ("more", "NAMED\n"),
        ("d/.gitignore", "git\n!dot\n"),
        ("d/.ignore", "dot\n"),
    ]);
    for name in ["above", "dot", "excluded", "git", "named"] {
        sandbox.write(format!("d/{name}"), "");
    }
    let with = |flags: &[&str]| files(&sandbox, &[flags, &["d"]].concat()).replace("d/", "");
    assert_eq!(with(&[]), "named");
    assert_eq!(with(&["--no-ignore-dot"]), "dot named");
    assert_eq!(with(&["--no-ignore-exclude"]), "excluded named");
    assert_eq!(with(&["--no-ignore-parent"]), "above excluded named");
    assert_eq!(with(&["--no-ignore-vcs"]), "above excluded git named");
    assert_eq!(with(&["--ignore-file=more"]), "named");
    assert_eq!(
        with(&["--ignore-file=more", "--ignore-file-case-insensitive"]),
        ""
    );
    let explained = sandbox.kgrep(&["--files", "--debug", "d"]);
    explained.says(0, ".ignore has the rule dot");
}

#[test]
fn depth_size_types_and_order() {
    let sandbox = Sandbox::with(&[("b.X", "12345"), ("d/a.x", ""), ("d/e/c.y", "")]);
    assert_eq!(files(&sandbox, &["--max-depth=2"]), "b.X d/a.x");
    assert_eq!(files(&sandbox, &["--max-filesize=4"]), "d/a.x d/e/c.y");
    assert_eq!(files(&sandbox, &["--iglob=*.x"]), "b.X d/a.x");
    assert_eq!(files(&sandbox, &["--type-add=new:*.y", "-tnew"]), "d/e/c.y");
    assert_eq!(files(&sandbox, &["--sortr=path"]), "d/e/c.y d/a.x b.X");
    for (name, seconds) in [("d/a.x", 1000), ("b.X", 2000), ("d/e/c.y", 3000)] {
        let file = std::fs::File::options()
            .write(true)
            .open(sandbox.path(name));
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(seconds);
        file.unwrap().set_modified(time).unwrap();
    }
    assert_eq!(files(&sandbox, &["--sort=modified"]), "d/a.x b.X d/e/c.y");
    sandbox
        .kgrep(&["--sortr=modified", "-c", "1", "."])
        .prints("./d/e/c.y:0\n./b.X:1\n./d/a.x:0\n");
}

#[test]
fn a_late_nul_in_a_file_that_was_found_gets_a_warning() {
    let sandbox = Sandbox::new();
    let short = "filler\n".repeat(30_000);
    for filler in [&short, &short.repeat(15), &"long".repeat(700_000)] {
        sandbox.write("d/log", format!("x 1\n{filler}\0\nx 2\n"));
        let search = |flag| sandbox.kgrep(&[flag, "-j3", "x", "d"]);
        let warning = format!(
            "log: warning: the search stopped at a NUL at offset {}",
            filler.len() + 4
        );
        assert_eq!(search("-n").says(0, &warning).text(), "d/log:1:x 1\n");
        assert_eq!(search("-c").says(0, &warning).text(), "d/log:1\n");
        assert!(
            search("--json")
                .says(0, &warning)
                .text()
                .contains(r#""type":"end""#)
        );
        search("-a").prints("d/log:x 1\nd/log:x 2\n");
    }
}
