//! `Syntax::Python` beside CPython's `re`, of version 3.11 to 3.13.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use fastrand::Rng;
use kleene::Syntax;
use kleene::bytes::MatcherBuilder;

use crate::generate::{Grammar, LOOPS, has_inside, pick, seeded, soup, texts};
use crate::verdict::{Tally, Verdict, ours};

pub struct Python {
    child: Child,
    answers: BufReader<ChildStdout>,
    texts: Vec<String>,
}

impl Python {
    pub fn start() -> Option<Python> {
        let check = "import signal, sys; signal.setitimer; sys.exit(not (3, 11) <= sys.version_info < (3, 14))";
        let status = Command::new("python3").args(["-c", check]).status();
        if !status.is_ok_and(|status| status.success()) {
            println!("skipped: python3 is not of version 3.11 to 3.13, with timers");
            return None;
        }
        let mut child = Command::new("python3")
            .args(["-c", include_str!("oracle.py")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        Some(Python {
            answers: BufReader::new(child.stdout.take().unwrap()),
            child,
            texts: Vec::new(),
        })
    }

    fn send(&mut self, kind: &str, fields: &[impl AsRef<str>]) {
        let mut line = kind.to_owned();
        for field in fields {
            line.push(' ');
            line.extend(field.as_ref().bytes().map(|byte| format!("{byte:02x}")));
        }
        line.push('\n');
        self.child
            .stdin
            .as_ref()
            .unwrap()
            .write_all(line.as_bytes())
            .unwrap();
    }

    pub fn set_texts(&mut self, texts: Vec<String>) {
        self.send("texts", &texts);
        self.texts = texts;
    }

    fn verdict(&mut self, pattern: &str, unicode: bool) -> Verdict {
        self.send(if unicode { "str" } else { "bytes" }, &[pattern]);
        let mut line = String::new();
        self.answers.read_line(&mut line).unwrap();
        let line = line.strip_suffix('\n').expect("Python has stopped");
        match line.strip_prefix('!') {
            Some(error) => Err(error.to_owned()),
            None => Ok(line
                .split(' ')
                .map(|all| (all != "?").then(|| all.to_owned()))
                .collect()),
        }
    }

    pub fn compare(&mut self, tally: &mut Tally, pattern: &str, unicode: bool) {
        let mut builder = MatcherBuilder::new(pattern);
        let ours = ours(builder.syntax(Syntax::Python).unicode(unicode), &self.texts);
        let theirs = self.verdict(pattern, unicode);
        let mode = if unicode { "" } else { "(bytes)" };
        tally.add(&format!("{mode}{pattern}"), &self.texts, ours, theirs);
    }
}

impl Drop for Python {
    fn drop(&mut self) {
        // This closes its input first.
        let _ = self.child.wait();
    }
}

fn check(cases: u32, share: usize, letters: &str, pattern: impl Fn(&mut Rng) -> String) {
    let Some(mut python) = Python::start() else {
        return;
    };
    let (mut rng, cases) = seeded(cases);
    let mut tally = Tally::default();
    for _ in 0..cases {
        python.set_texts(texts(&mut rng, letters));
        python.compare(&mut tally, &pattern(&mut rng), rng.usize(..4) > 0);
    }
    tally.assert_agreed(cases / share);
}

/// CPython fails to restore the groups inside a possessive repeat, and forgets that a group has
/// matched while it is open again.
pub fn misleads_python(pattern: &str) -> bool {
    let captures = |group: &str| !group.starts_with("(?") || group.starts_with("(?P<");
    let has_groups = pattern
        .match_indices('(')
        .any(|(at, _)| captures(&pattern[at..]));
    has_groups && regex::regex!(r"\)([*+?]|\{[\d,]+\})\+").is_match(pattern)
        || has_inside(pattern, "(?(", captures)
}

#[test]
fn loops_and_atomic_groups_agree_with_python() {
    check(2500, 4, "a a a b b c ␣", |rng| {
        LOOPS.pattern_without(rng, misleads_python)
    });
}

#[test]
fn every_construct_agrees_with_python() {
    let grammar = Grammar {
        atoms: r"a a a b b B é . [ab] [^a] \w \W \s \d \n \1 \2 (?P=n)",
        assertions: r"^ $ $ \A \Z \b \B",
        openers: "( ( ( ( (?P<n> (?: (?> (?i: (?m: (?a: (?s: (?= (?! (?<= (?<! (?(1) (?(n)",
        repeats: "* + ? ? {2} {0} {,2} {1,2} {2,}",
        ..LOOPS
    };
    check(3000, 5, "a a a b b A B é É 1 ␣ ⏎", |rng| {
        pick(rng, "(?#) (?#) (?i) (?m) (?a) ([ab]) (a*)")
            + &grammar.pattern_without(rng, misleads_python)
    });
}

#[test]
fn any_spelling_is_read_or_refused_as_in_python() {
    let pieces = r"a b A 1 8 - - , ␣ ⏎ # é [ [ [ ] ] ] [^ ( ) ) { } {1} {,2} {,} {␣1} * + ? | . ^ $ \ && --
        \A \Z \b \d \v \e \< \0 \1 \12 \101 \400 \8 \x \x41 \u00e9 \U00000061 \pL [:alpha:] (?i) (?x)
        (?a) (?u) (?-i: (?x: (?i-i: (?# (?: (?P<a> (?<a> (?P=a) (?(a) (?(1) (?=";
    let letters = "a a b A 1 8 - , ␣ ⏎ # é É [ ] { } & < : \\ \u{8} \u{1} \u{301}";
    check(6000, 5, letters, |rng| soup(rng, pieces, 6));
}

#[test]
fn classes_and_case_agree_with_python_on_the_old_scripts() {
    let Some(mut python) = Python::start() else {
        return;
    };
    // Later blocks have grown since the Unicode of Python 3.11.
    let text = ('\0'..'\u{860}')
        .chain('\u{1E00}'..'\u{2200}')
        .chain('\u{3000}'..'\u{3100}');
    python.set_texts(vec![text.collect()]);
    let classes = r"\w \d \s \b.\b (?a)\w (?a)\s (?i)i (?i)ı (?i)İ (?i)[h-t] (?i)[^k] (?ai)[h-t] (?i)ß
        (?i)[à-þα-ω] (?i)ΐ (?i)µ (?i)ǅ (?i)\W";
    let mut tally = Tally::default();
    for class in classes.split_whitespace() {
        python.compare(&mut tally, class, true);
    }
    tally.assert_agreed(18);
}
