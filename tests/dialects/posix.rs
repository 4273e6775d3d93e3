//! The POSIX dialects beside GNU grep: the lines that it selects, and the matches that `-o` prints.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use kleene::Syntax;
use kleene::bytes::MatcherBuilder;

use crate::generate::{Grammar, seeded, soup, texts};
use crate::verdict::{Tally, Verdict, matchers};

/// Sorts what is printed at each offset of `text` by its line.
fn by_line(text: &str, printed: Vec<(usize, String)>) -> Verdict {
    let ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let mut lines = vec![String::new(); ends.len()];
    for (offset, shown) in printed {
        let line = &mut lines[ends.partition_point(|&end| end < offset)];
        write!(line, "{offset}:{shown};").unwrap();
    }
    Ok(lines.into_iter().map(Some).collect())
}

/// What `grep -b` and then `grep -ob` print for the file.
fn theirs(syntax: Syntax, pattern: &str, unicode: bool, file: &Path) -> Verdict {
    let dialect = match syntax {
        Syntax::PosixBasic => "-G",
        _ => "-E",
    };
    let mut printed = Vec::new();
    for flags in ["-ab", "-aob"] {
        // The C library takes hours over a few patterns, which then get no answer.
        let output = Command::new("sh")
            .args(["-c", r#"ulimit -t 2; exec grep "$@""#, "grep"])
            .env("LC_ALL", if unicode { "C.UTF-8" } else { "C" })
            .args([dialect, flags, "-e", pattern])
            .arg(file)
            .output()
            .unwrap();
        match output.status.code() {
            Some(0 | 1) => {}
            Some(2) => return Err(String::from_utf8_lossy(&output.stderr).into()),
            _ => return Ok(Vec::new()),
        }
        for line in String::from_utf8_lossy(&output.stdout).lines() {
            let (offset, shown) = line.split_once(':').unwrap();
            printed.push((offset.parse().unwrap(), shown.to_owned()));
        }
    }
    by_line(&std::fs::read_to_string(file).unwrap(), printed)
}

fn ours(syntax: Syntax, pattern: &str, unicode: bool, text: &str) -> Verdict {
    let mut builder = MatcherBuilder::new(pattern);
    let matchers = matchers(builder.syntax(syntax).unicode(unicode).within_lines(true))?;
    let (mut printed, mut offset) = (Vec::new(), 0);
    for (matcher, line) in matchers.iter().cycle().zip(text.lines()) {
        if matcher.is_match(line.as_bytes()).unwrap() {
            printed.push((offset, line.to_owned()));
        }
        offset += line.len() + 1;
    }
    let matcher = &matchers[text.len() % matchers.len()];
    for found in matcher.find_iter(text.as_bytes()).map(Result::unwrap) {
        if !found.is_empty() {
            let shown = String::from_utf8_lossy(found.as_bytes());
            printed.push((found.start(), shown.into()));
        }
    }
    by_line(text, printed)
}

fn has_gnu_grep() -> bool {
    let version = Command::new("grep").arg("--version").output();
    let found = version.is_ok_and(|output| output.stdout.starts_with(b"grep (GNU grep)"));
    if !found {
        println!("skipped: GNU grep is not installed");
    }
    found
}

fn check(syntax: Syntax, cases: u32, letters: &str, pattern: impl Fn(&mut Rng) -> String) {
    if !has_gnu_grep() {
        return;
    }
    let (mut rng, cases) = seeded(cases);
    let mut tally = Tally::default();
    let file = tempfile::NamedTempFile::new().unwrap();
    for _ in 0..cases {
        let lines = texts(&mut rng, letters);
        let text = lines.join("\n") + "\n";
        std::fs::write(&file, &text).unwrap();
        let (pattern, unicode) = (pattern(&mut rng), rng.bool());
        let ours = ours(syntax, &pattern, unicode, &text);
        tally.add(
            &pattern,
            &lines,
            ours,
            theirs(syntax, &pattern, unicode, file.path()),
        );
    }
    tally.assert_agreed(cases / 5);
}

const EXTENDED: Grammar = Grammar {
    atoms: r"a a a b b é . [ab] [^a] [[:alpha:]] \w \W \s",
    // The C library, which finds what `-o` prints, misplaces assertions inside repeats.
    assertions: "c",
    openers: "(",
    closer: ")",
    bar: "|",
    repeats: "* * + ? {2} {,2} {1,2} {2,}",
    greeds: "? +",
};

const BASIC: Grammar = Grammar {
    openers: r"\(",
    closer: r"\)",
    bar: r"\|",
    repeats: r"* * \+ \? \{2\} \{,2\} \{1,2\}",
    greeds: r"\?",
    ..EXTENDED
};

const LETTERS: &str = "a a a b b c é _ ␣";

/// The C library can also overlook an assertion after a group with repeats that it writes out.
fn with_edges(rng: &mut Rng, grammar: &Grammar) -> String {
    let pattern = soup(rng, r"^ \< \b", 1) + &grammar.pattern(rng);
    let edge = soup(rng, r"$ \> \b", 1);
    match regex::regex!(r"\(.*\{|\)[*?\\]*\+").is_match(&pattern) {
        true => pattern,
        false => pattern + &edge,
    }
}

#[test]
fn extended_patterns_agree_with_grep() {
    check(Syntax::PosixExtended, 200, LETTERS, |rng| {
        with_edges(rng, &EXTENDED)
    });
}

#[test]
fn basic_patterns_agree_with_grep() {
    check(Syntax::PosixBasic, 200, LETTERS, |rng| {
        with_edges(rng, &BASIC)
    });
}

#[test]
fn back_references_agree_with_grep() {
    check(Syntax::PosixExtended, 100, LETTERS, |rng| {
        let mut part = |most| soup(rng, r"a b . [ab] a* .* \w+ b?", most);
        format!(r"{}({}.){}\1{}", part(1), part(2), part(2), part(1))
    });
}

#[test]
fn any_spelling_is_read_or_refused_as_in_grep() {
    let pieces = r"a a b 1 - , [ [ ] ] [^ ( ) \( \) a{ } \{ \} a{1} \{1\} a* a+ a\+ a? a\? | \| . ^a $ \\ \.
        \1 [:alpha:] [.a.] [=a=]";
    let letters = r"a a a b 1 - , [ ] ( ) { } * + ? | ^ $ \ . :";
    for syntax in [Syntax::PosixBasic, Syntax::PosixExtended] {
        check(syntax, 250, letters, |rng| soup(rng, pieces, 4));
    }
}

#[test]
fn classes_agree_with_grep_on_the_old_scripts() {
    if !has_gnu_grep() {
        return;
    }
    // Other blocks have changed between the versions of Unicode that C libraries have.
    let letters = ('\u{E}'..'\u{340}')
        .chain('\u{370}'..'\u{860}')
        .chain('\u{2000}'..'\u{2200}');
    let text: String = letters.flat_map(|c| [c, '\n']).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &text).unwrap();
    let names = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit";
    let classes = names.split(' ').map(|name| format!("[[:{name}:]]"));
    let mut tally = Tally::default();
    for class in classes.chain([r"\w", r"\s", r"\<."].map(String::from)) {
        for unicode in [true, false] {
            let (ours, theirs) = (
                ours(Syntax::PosixBasic, &class, unicode, &text),
                theirs(Syntax::PosixBasic, &class, unicode, file.path()),
            );
            tally.add(&class, &Vec::from_iter(text.lines()), ours, theirs);
        }
    }
    tally.assert_agreed(30);
}
