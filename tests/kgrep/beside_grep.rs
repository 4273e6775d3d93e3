//! The same command line goes to kgrep and to GNU grep, and all that they print is compared.

use std::ffi::OsStr;
use std::fmt::Debug;
use std::os::unix::fs::symlink;

use fastrand::Rng;

use crate::generate::{self, Syntax, cases, pick};
use crate::sandbox::{KGREP, Outcome, Sandbox};

/// One command line for both.
struct Trial<'a> {
    sandbox: &'a Sandbox,
    stdin: &'a [u8],
    environment: &'a [(&'a str, &'a str)],
    /// Flags for kgrep alone.
    ours: &'a [&'a str],
}

impl<'a> Trial<'a> {
    fn new(sandbox: &'a Sandbox) -> Trial<'a> {
        Trial {
            sandbox,
            stdin: b"",
            environment: &[],
            ours: &[],
        }
    }

    /// Returns the status on which they agree.
    #[track_caller]
    fn agree(&self, arguments: &[impl AsRef<OsStr> + Debug]) -> i32 {
        let run = |program, first: &[&str]| {
            let mut command = self.sandbox.command(program, first);
            command
                .args(arguments)
                .envs(self.environment.iter().copied());
            Outcome::of(&mut command, self.stdin)
        };
        let (ours, theirs) = (run(KGREP, self.ours), run("grep", &[]));
        let same = ours
            .stdout
            .iter()
            .zip(&theirs.stdout)
            .take_while(|(a, b)| a == b);
        let from = same.count().saturating_sub(100);
        let excerpt = |outcome: &Outcome| {
            let bytes = &outcome.stdout[from..outcome.stdout.len().min(from + 300)];
            (
                bytes.escape_ascii().to_string(),
                outcome.status,
                messages(outcome),
            )
        };
        let context = (self.ours, arguments, self.environment);
        assert_eq!(
            excerpt(&ours),
            excerpt(&theirs),
            "{context:?}: {}",
            ours.stderr
        );
        ours.status
    }
}

/// What standard error says about files. Warnings, and the words for a bad pattern, may differ.
fn messages(outcome: &Outcome) -> Vec<String> {
    let about_file = |line: &&str| {
        ["file matches", "directory"]
            .iter()
            .any(|s| line.contains(s))
    };
    let lines = outcome.stderr.lines().filter(about_file);
    lines
        .map(|line| line.trim_start_matches('k').to_owned())
        .collect()
}

fn group(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

/// Whether GNU grep finds the pattern on an empty line, once its word assertions are gone.
fn may_be_empty(sandbox: &Sandbox, syntax: Syntax, pattern: &str) -> bool {
    let assertions = [r"\b", r"\B", r"\<", r"\>"].into_iter();
    let bare = assertions.fold(pattern.to_owned(), |text, gone| text.replace(gone, ""));
    let mut command = sandbox.command("grep", &[syntax.flag(), "-e", &bare]);
    Outcome::of(&mut command, b"\n").status != 1
}

#[test]
fn random_flags_patterns_and_files() {
    let sandbox = Sandbox::new();
    let mut statuses = [0; 3];
    for mut rng in cases(600) {
        let rng = &mut rng;
        let syntax = pick(rng, &[Syntax::Basic, Syntax::Extended, Syntax::Fixed]);
        let mut groups = generate::flags(rng, 30);
        // Under -w, GNU grep overlooks an empty match where a longer one has failed.
        let words = (groups.iter()).any(|flag| ["-w", "--word-regexp"].contains(&&*flag[0]));
        // Nor does it always try the shorter matches, once it has shown one match of a line.
        let shows =
            |flag: &Vec<String>| ["-o", "--only-matching", "--color=always"].contains(&&*flag[0]);
        let fixed = words && groups.iter().any(shows);
        let syntax = if fixed { Syntax::Fixed } else { syntax };
        let pattern = |rng: &mut Rng| loop {
            let pattern = generate::pattern(rng, syntax);
            if !words || !may_be_empty(&sandbox, syntax, &pattern) {
                break pattern;
            }
        };
        groups.push(group(&[syntax.flag()]));
        for _ in 0..pick(rng, &[1, 1, 1, 2, 3]) {
            groups.push(group(&["-e", &pattern(rng)]));
        }
        if rng.u8(..8) == 0 {
            let lines = (0..rng.u8(..4)).map(|_| pattern(rng) + "\n");
            sandbox.write("patterns", String::from_iter(lines));
            groups.push(group(&["-f", "patterns"]));
        }
        for name in ["one", "two"] {
            sandbox.write(name, generate::small_text(rng));
        }
        let operands: [&[&str]; 7] = [
            &[],
            &["one"],
            &["one"],
            &["one", "two"],
            &["one", "two"],
            &["two", "-", "one"],
            &["one", "absent", "two"],
        ];
        groups.extend(pick(rng, &operands).iter().map(|name| group(&[name])));
        rng.shuffle(&mut groups);
        let colors = [
            "",
            "",
            "sl=1:cx=2",
            "mt=4:fn=:ne",
            "ms=:mc=5:rv:sl=3",
            "ln=1:se=x:bn=2",
        ];
        let manners: [(&[&str], _); 4] = [
            (&[], "C.UTF-8"),
            (&[], "C.UTF-8"),
            (&["--as=grep"], "C.UTF-8"),
            (&["--as=grep"], "C"),
        ];
        let (ours, locale) = pick(rng, &manners);
        let trial = Trial {
            stdin: &generate::small_text(rng),
            environment: &[("GREP_COLORS", pick(rng, &colors)), ("LC_ALL", locale)],
            ours,
            ..Trial::new(&sandbox)
        };
        statuses[trial.agree(&groups.concat()) as usize] += 1;
    }
    assert!(statuses.iter().all(|&count| count > 30), "{statuses:?}");
}

#[test]
fn files_split_between_threads() {
    const ACROSS_SEAMS: &[&str] = &[
        "-n",
        "-b",
        "-nbC2",
        "-nA3",
        "-bB4",
        "-nbA9000",
        "-nB9000",
        "-nm17",
        "-m9 -A2",
        "-cm30",
        "-vnm40000",
        "-vc",
        "-c",
        "-nbo",
        "-vbC1",
    ];
    let sandbox = Sandbox::with(&[("small", "a needle1\n")]);
    for mut rng in cases(6) {
        let rng = &mut rng;
        let terminator = pick(rng, b"\n\n\n\0");
        let text = generate::large_text(rng, terminator);
        sandbox.write("large", &text);
        for chosen in ACROSS_SEAMS {
            let mut arguments: Vec<String> = chosen.split(' ').map(str::to_owned).collect();
            if rng.u8(..3) == 0 {
                arguments.extend(generate::flags(rng, 20_000).concat());
            }
            arguments.extend((terminator == 0).then(|| "-z".to_owned()));
            let patterns = [
                "needle",
                "needle",
                "needle[0-9]$",
                "^$|le1",
                "^so.*le2",
                "y $",
            ];
            arguments.extend(group(&["-E", pick(rng, &patterns)]));
            let operands: [&[&str]; 4] =
                [&["large"], &["large"], &["small", "large", "large"], &[]];
            arguments.extend(group(pick(rng, &operands)));
            let trial = Trial {
                stdin: &text,
                ours: &[pick(rng, &["-j1", "-j2", "-j2", "-j5"])],
                environment: &[("LC_ALL", "C")],
                sandbox: &sandbox,
            };
            trial.agree(&arguments);
        }
    }
}

#[test]
fn a_file_that_turns_binary_late() {
    let sandbox = Sandbox::new();
    for nul in [98_303, 98_304, 500_000, 2_999_990] {
        let mut text = b"needle 1\nhay\n".repeat(240_000);
        text[nul] = 0;
        sandbox.write("late", text);
        for flags in [
            "-n", "-c", "-I", "-Ic", "-Il", "-IL", "-m20000", "-a", "-vc",
        ] {
            let trial = Trial {
                ours: &["-j3"],
                ..Trial::new(&sandbox)
            };
            trial.agree(&[flags, "needle", "late"]);
        }
    }
}

#[test]
fn line_numbers_after_windows_that_are_all_line_ends() {
    let sandbox = Sandbox::with(&[("blank", &("\n".repeat(3_000_001) + "x"))]);
    assert_eq!(Trial::new(&sandbox).agree(&["-n", "x", "blank"]), 0);
}

#[test]
fn corners_of_the_posix_grammars() {
    const PATTERNS: &[&str] = &[
        "*a",
        "^*",
        "a**",
        "a|*b",
        r"\(*a\)",
        r"a\|*b",
        r"\+a",
        r"\{1\}a",
        "a{",
        "a{1",
        "a{1,x}",
        "a{,}",
        "a{}",
        "a{2,1}",
        "a{1,2,3}",
        "a{1}{2}",
        r"a\{1",
        r"a\{,2\}",
        r"a\{x\}",
        "a{99999}",
        r"a\{99999\}",
        "(",
        ")",
        "a)",
        r"\(",
        r"\)",
        "()",
        r"\(\)",
        "a||b",
        "(|a)b",
        "a^b",
        "a$b",
        r"\(^a\)",
        r"\(a$\)",
        r"b\|^a",
        "^^a",
        "a$$",
        "[",
        "[a",
        "[]",
        "[^]",
        "[]]",
        "[b-a]",
        "[a-c-e]",
        "[--/]",
        "[%--]",
        "[[:foo:]]",
        "[:space:]",
        "[::]",
        "[[:alpha:]-z]",
        "[[:alpha:]",
        "[[=a=]]",
        "[[.ab.]]",
        "[[.a.]-c]",
        "[a[b]",
        "[a&&b]",
        "[~~]",
        r"[\]",
        r"[\n]",
        "\\",
        r"\d",
        r"\-",
        r"\`a",
        r"a\'",
        "a+?",
        "#",
        "a b",
        "[[:print:]]+",
        "[[:graph:]]*",
        "[[:cntrl:]]",
        "[[:xdigit:]]",
        "(a|ab)(c|bcd)",
    ];
    let text = "a\n*a\n+a\n{1}a\na{\na{1\na{1,x}\naaa\na)\n(a)\na^b\na$b\n^a\na$\n]\n-\n.\n[\n&\n~\n\
                \\\nn\nd\n7\n#\na b\n\tb\nabcd\n:\né«\n\n";
    let sandbox = Sandbox::with(&[("text", text)]);
    for pattern in PATTERNS {
        for syntax in ["-G", "-E"] {
            Trial::new(&sandbox).agree(&[syntax, "-n", "-e", pattern, "text"]);
        }
    }
}

#[test]
fn bytes_that_are_not_utf8_as_in_the_c_locale() {
    use std::os::unix::ffi::OsStrExt;
    let sandbox = Sandbox::new();
    sandbox.write("text", b"caf\xE9 au lait\n\xFF tea \x80\ncafe\n");
    let trial = Trial {
        environment: &[("LC_ALL", "C")],
        ..Trial::new(&sandbox)
    };
    for pattern in [&b"caf"[..], b"tea", b"f\xE9", b"\x80"] {
        for flags in ["-Fn", "-Gob", "-Ev", "-Pc"] {
            let arguments = [flags.as_ref(), OsStr::from_bytes(pattern), "text".as_ref()];
            assert_eq!(trial.agree(&arguments), 0);
        }
    }
}

#[test]
fn recursion_and_its_globs() {
    let names = [
        "a.c",
        "b.h",
        ".hidden",
        "{x}.c",
        "src/a.c",
        "src/n.txt",
        "src/deep/z.c",
        "lib/a.h",
        "lib/src/q.c",
        ".git/config",
        "sp ace/f.c",
    ];
    let sandbox = Sandbox::with(&names.map(|name| (name, "x\nfound\ny\n")));
    sandbox.write(".gitignore", "*.c\n");
    sandbox.write("lib/data", "found\0");
    sandbox.write("skips", "*.h\nz.*\n");
    symlink("../lib", sandbox.path("src/link")).unwrap();
    symlink("..", sandbox.path("lib/loop")).unwrap();
    symlink("nowhere", sandbox.path("lib/dangling")).unwrap();
    let flags = [
        "--include=*.c",
        "--include=a.*",
        "--include=[ab].?",
        "--include={x}.c",
        "--exclude=*.h",
        "--exclude=a*",
        "--exclude=src/*",
        "--exclude=[!a].c",
        "--exclude=.*",
        "--exclude=[",
        "--exclude=[[:lower:]].h",
        "--include=[{]*",
        r"--include=[\]a].c",
        "--exclude-dir=src",
        "--exclude-dir=l*/",
        "--exclude-dir=.git",
        "--exclude-from=skips",
        "-l",
        "-L",
        "-c",
        "-h",
        "-H",
        "-Z",
        "-I",
        "-A1",
        "-s",
    ];
    let operands: [&[&str]; 7] = [
        &[],
        &["."],
        &["src/"],
        &["a.c"],
        &["./src", "b.h"],
        &["src/a.c", "lib//"],
        &["src/link"],
    ];
    for mut rng in cases(250) {
        let mut arguments = vec![pick(&mut rng, &["-r", "-r", "-R", "-drecurse", "-dskip"])];
        arguments.extend((0..rng.u8(..4)).map(|_| pick(&mut rng, &flags)));
        arguments.push("found");
        arguments.extend(pick(&mut rng, &operands));
        let ours = pick(&mut rng, &[&[][..], &["--as=grep"]]);
        Trial {
            ours,
            ..Trial::new(&sandbox)
        }
        .agree(&arguments);
    }
}

#[test]
fn spellings_of_the_command_line() {
    let sandbox = Sandbox::with(&[("f", "1\n=a\n--\n-5\nA\na\n2\n3\n"), ("-n", "a\n")]);
    for line in [
        "-e=a f",
        "-e -- f",
        "-e -5 f",
        "--regexp -5 f",
        "--reg -5 f",
        "-- -5 f",
        "a -- -n f",
        "-1 -2 A f",
        "-1n2 A f",
        "-12 A f",
        "-A0 -C2 A f",
        "-ie a f",
        "-iea f",
        "-y a f",
        "-m -1 a f",
        "-m 99999999999999999999 a f",
        "-m0 -L a f",
        "-m0 -c a f",
        "-m x a f",
        "-A -1 a f",
        "-EF a f",
        "-EE a f",
        "--silent a f",
        "--color=ALWAYS a f",
        "-lL a f",
        "-Ll a f",
        "-cl a f",
        "-hH a f",
        "-Hh a f f",
        "-aI a f",
        "-n- a f",
        "--nonsense a f",
        "-e",
        "-n",
        "-f absent f",
        "-d read a .",
        "-D skip a /dev/null",
        "--group-separator -1 -0 a f",
    ] {
        for ours in [&[][..], &["--as=grep"]] {
            Trial {
                ours,
                ..Trial::new(&sandbox)
            }
            .agree(&Vec::from_iter(line.split(' ')));
        }
    }
}

/// Here standard error is compared whole.
#[test]
fn as_grep_the_messages_are_greps() {
    let sandbox = Sandbox::with(&[("f", "a\n"), ("d/f", "a\n"), ("list", "a[\nb\n\\(\n")]);
    sandbox.write("latin", b"a\na\xE9\nab\n");
    for line in [
        "--nonsense",
        "-k",
        "-e",
        "--regexp",
        "--count=3 a",
        "-n",
        "-m x a",
        "-A x a",
        "-D x a",
        "--binary-files=x a",
        "-EF a",
        "-u a f",
        "a absent",
        "a d",
        "-c a d",
        "-f absent",
        "-f list f",
        r"\( f",
        r"\) f",
        "[ f",
        "[b-a] f",
        "[:space:] f",
        "[[:foo:]] f",
        "[[.ab.]] f",
        r"\ f",
        r"\1 f",
        r"a\{2,1\} f",
        r"a\{99999\} f",
        "-E ( f",
        "-P ( f",
        "-P ) f",
        r"-P (a)\2 f",
        "-P *a f",
        "a latin",
        "-I a latin",
        "-a a latin",
        "-o a latin",
        "-c a latin",
        "-s a latin",
        "--json a f",
        "--hidden a f",
    ] {
        let arguments = Vec::from_iter(line.split(' '));
        let theirs = Outcome::without_input(&mut sandbox.command("grep", &arguments));
        let all = |it: Outcome| (it.stdout, it.stderr, it.status);
        assert_eq!(all(sandbox.grep(&arguments)), all(theirs), "{line}");
    }
}
