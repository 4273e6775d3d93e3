//! Production patterns with small changes, on their own lines with small changes.

use fastrand::Rng;
use kleene::Syntax;
use kleene::bytes::MatcherBuilder;

use crate::field::{Set, sets};
use crate::generate::{distinct, pick, seeded};
use crate::python::{Python, misleads_python};
use crate::verdict::Tally;
use crate::{default, pcre};

const PIECES: &str =
    r"* + ? *? +? {2} {1,3} | ^ $ \b \B . .* \w \w+ \d+ \s* \S (?:) (.) [^a] é (?i)";

/// The last boundary of a character up to `at`.
fn boundary(text: &str, at: usize) -> usize {
    (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap()
}

/// `text` with a short stretch removed, doubled or replaced by `new`, or with `new` put in.
fn mutate(rng: &mut Rng, text: &str, new: &str) -> String {
    let start = boundary(text, rng.usize(..=text.len()));
    let end = boundary(text, start + rng.usize(1..6));
    let (before, old, after) = (&text[..start], &text[start..end], &text[end..]);
    match rng.usize(..4) {
        0 => [before, after].concat(),
        1 => [before, old, old, after].concat(),
        2 => [before, new, after].concat(),
        _ => [before, new, old, after].concat(),
    }
}

fn mutant(rng: &mut Rng, set: &Set, original: &str) -> String {
    let mut pattern = original.to_owned();
    for _ in 0..rng.usize(1..3) {
        let new = match rng.usize(..8) {
            0 => format!("(?:{})", set.patterns[rng.usize(..set.patterns.len())]),
            _ => pick(rng, PIECES),
        };
        pattern = mutate(rng, &pattern, &new);
    }
    pattern
}

/// Lines of the set, with a large share for those that `original` matches.
fn texts(rng: &mut Rng, lines: &[&str], original: &str, syntax: Syntax) -> Vec<String> {
    let mut likely = Vec::new();
    if let Ok(matcher) = MatcherBuilder::new(original).syntax(syntax).build_backref() {
        let matches = |line: &&str| matcher.is_match(line.as_bytes()) == Ok(true);
        likely.extend(lines.iter().copied().filter(matches).take(100));
    }
    distinct(|turn| {
        let from = if turn % 2 == 0 && !likely.is_empty() {
            &likely
        } else {
            lines
        };
        let line = from[rng.usize(..from.len())];
        let line = &line[..boundary(line, 300)];
        let new = ["", "a", "0", " ", "é", "\n", "-", "\""][rng.usize(..8)];
        match rng.usize(..4) {
            0 => line.to_owned(),
            _ => mutate(rng, line, new),
        }
    })
}

fn check(syntax: Syntax, mut compare: impl FnMut(&mut Tally, &str, Vec<String>)) {
    let sets = sets();
    let sets: Vec<(&Set, Vec<&str>)> = (sets.iter())
        .filter(|set| syntax != Syntax::Python || set.dialect == "python")
        .map(|set| {
            (
                set,
                set.texts.iter().flat_map(|text| text.lines()).collect(),
            )
        })
        .collect();
    let (mut rng, cases) = seeded(1000);
    let mut tally = Tally::default();
    for _ in 0..cases {
        let (set, lines) = &sets[rng.usize(..sets.len())];
        let original = &set.patterns[rng.usize(..set.patterns.len())];
        let pattern = mutant(&mut rng, set, original);
        compare(
            &mut tally,
            &pattern,
            texts(&mut rng, lines, original, syntax),
        );
    }
    tally.assert_agreed(cases / 4);
}

#[test]
#[ignore = "needs KLEENE_FIELD"]
fn mutants_agree_with_the_pike_vm() {
    check(Syntax::default(), |tally, pattern, texts| {
        default::compare(tally, pattern, &texts);
    });
}

#[test]
#[ignore = "needs KLEENE_FIELD"]
fn mutants_agree_with_pcre2() {
    check(Syntax::Pcre, |tally, pattern, texts| {
        if !pcre::is_known_to_differ(pattern) {
            pcre::compare(tally, pattern.as_bytes(), true, &texts);
        }
    });
}

#[test]
#[ignore = "needs KLEENE_FIELD"]
fn mutants_agree_with_python() {
    let mut python = Python::start().expect("this needs Python");
    check(Syntax::Python, |tally, pattern, texts| {
        if !misleads_python(pattern) {
            python.set_texts(texts);
            python.compare(tally, pattern, true);
        }
    });
}
