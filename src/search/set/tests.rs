//! Sets against their patterns taken one by one, with every mechanism made to set in early.

use fastrand::Rng;

use super::SetEngine;
use super::clauses::Extractor;
use crate::backtrack::{self, Query};
use crate::search::{Config, Engine, Force, Input, Tier};
use crate::syntax::trimmed;
use crate::syntax::{self, Dialect, PatternId, Power, Syntax};
use crate::tuning::Tuning;

#[rustfmt::skip]
const LEAVES: &[&str] = &[
    "a", "b", "k", "ab", "qz", "zqj", "abkqzjabkq", "é", "Q", " ", "-", "(?i:kq)", "(?i:é)", "[ab]",
    "[qé]", r"\s", r"\w", ".", r"\d", "[^a]", r"\b", r"\B", "^", "$", "(?m:$)", "", r"[^\s\S]",
];

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "a", "b", "k", "K", "\u{212A}", "ab", "q", "Q", "qz", "zqj", "abkqzjabkq", "é", "É", " ", "\u{A0}",
    "-", "7", "\n", "aaaaaaaaaaaa",
];

fn pick<'a>(rng: &mut Rng, items: &[&'a str]) -> &'a str {
    items[rng.usize(..items.len())]
}

fn pattern(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return pick(rng, LEAVES).into();
    }
    let mut part = || pattern(&mut rng.fork(), depth - 1);
    let parts = [part(), part(), part()];
    let [a, b, _] = &parts;
    let repeats = ["?", "*", "+", "*?", "{2}", "{0,2}", "{1,5}", "{3,}", "{9}"];
    match rng.u8(..16) {
        0..7 => parts.concat(),
        7..9 => format!("({a}|{b})"),
        9..13 => format!("(?:{a}){}", pick(rng, &repeats)),
        13 => format!("({}{a}){b}", pick(rng, &["?=", "?=", "?!", "?>"])),
        _ => pattern(rng, 0),
    }
}

fn text(rng: &mut Rng, utf8: bool) -> Vec<u8> {
    let most = [3, 12, 40, 160][rng.usize(..4)];
    let mut text = Vec::new();
    for _ in 0..rng.usize(..most) {
        text.extend(pick(rng, PIECES).bytes());
        text.extend((!utf8 && rng.u8(..20) == 0).then_some(0xC3));
    }
    text
}

fn parse(patterns: &[&str]) -> Syntax {
    syntax::parse(patterns, &syntax::Config::default()).unwrap()
}

/// The first match of one pattern.
type Oracle = Box<dyn Fn(Input<'_>) -> Option<(usize, usize)>>;

fn oracle(pattern: &str, config: &Config) -> Option<Oracle> {
    let syntax = syntax::parse(&[pattern], &config.syntax).ok()?;
    if syntax.irregularity().is_none() {
        let engine = Engine::from_syntax(syntax, config).ok()?;
        return Some(Box::new(move |input| {
            engine.find(input).map(|found| (found.start, found.end))
        }));
    }
    let program = backtrack::Program::new(&syntax, 1 << 18).ok()?;
    Some(Box::new(move |input| {
        let query = Query::new(input.haystack, input.start, input.end);
        let starts = input.start..=input.end;
        let found = program.search_exactly(&mut Default::default(), &query, starts, &mut [])?;
        Some((found.start, found.end))
    }))
}

#[test]
fn a_set_agrees_with_its_patterns() {
    let rounds = std::env::var("KLEENE_SET_ROUNDS").map_or(48, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let rng = &mut Rng::with_seed(seed);
        let mut config = Config::default();
        config.syntax.power = Power::Linear;
        config.syntax.utf8 = rng.bool();
        config.syntax.dialect = [Dialect::Rust, Dialect::Rust, Dialect::Pcre][rng.usize(..3)];
        let candidates = (0..24).map(|number| pattern(rng, 1 + number % 3));
        let (patterns, oracles): (Vec<String>, Vec<Oracle>) = candidates
            .filter_map(|pattern| Some((pattern.clone(), oracle(&pattern, &config)?)))
            .unzip();
        config.cache_limit = [None, None, Some(100_000), Some(0)][rng.usize(..4)];
        config.force = Force {
            level: None,
            engine: [Tier::Planned, Tier::Planned, Tier::Dfa][rng.usize(..3)],
            tuning: [Tuning::Eager, Tuning::Eager, Tuning::Shipped][rng.usize(..3)],
        };
        let set = SetEngine::new(&patterns, &config).unwrap();
        for round in 0..40 {
            let haystack = &text(rng, config.syntax.utf8);
            let start = rng.usize(..=haystack.len()) * usize::from(round % 4 == 3);
            let input = Input {
                start,
                ..Input::new(haystack)
            };
            let matched = set.matches(input);
            assert!(matched.is_sorted_by(|a, b| a < b), "{matched:?}");
            assert_eq!(set.is_match(input), !matched.is_empty());
            for ((id, pattern), oracle) in (0..).map(PatternId).zip(&patterns).zip(&oracles) {
                let (expected, shown) = (oracle(input), String::from_utf8_lossy(haystack));
                let case = || format!("seed {seed}: {pattern} on {shown:?} from {start}");
                assert_eq!(matched.contains(&id), expected.is_some(), "{}", case());
                if round % 16 == 0 {
                    let found = set.find(id, haystack).map(|found| (found.start, found.end));
                    assert_eq!(found, expected, "{}", case());
                }
            }
        }
    }
}

#[test]
fn only_what_decides_a_match_is_kept() {
    for (pattern, least) in [
        (r"[\w.-]{0,50}?(key)=\d+", r"key=\d"),
        (r"a{3,}b*c(\.\d+|)", "a{3}b*c"),
        (r"^a*b(?:c+|d?e)", "^a*b(?:c|d?e)"),
        ("(?:a[^a]*){3,}", "(?:a[^a]*){2}a"),
        (r"\b(a+)\b", r"\ba+\b"),
    ] {
        let whole = parse(&[pattern]);
        let mut kept = whole.patterns[0].clone();
        kept.root = trimmed(&kept.root, &whole);
        let (kept, least) = (super::select::select(&whole, [kept]), parse(&[least]));
        let leaves = |syntax: &Syntax| {
            let mut leaves = String::new();
            syntax.walk(|node| match node {
                syntax::Node::Literal(bytes) => leaves += str::from_utf8(bytes).unwrap(),
                syntax::Node::Repeat(repeat) => {
                    leaves += &format!("{:?}", (repeat.min, repeat.max))
                }
                syntax::Node::Set(_) | syntax::Node::Assert(_) => leaves += "_",
                _ => {}
            });
            leaves
        };
        assert_eq!(leaves(&kept), leaves(&least), "{pattern}");
    }
}

/// The clauses of the first pattern, with `?` for a class and without the atoms beyond ASCII.
fn clauses(patterns: &[&str]) -> Vec<String> {
    let syntax = parse(patterns);
    let mut extractor = Extractor::new(&syntax);
    let clauses = extractor.clauses(&syntax.patterns[0].root);
    let letters = &extractor.letters;
    let spell = |atom: &super::atom::Atom| -> String {
        let folded = atom.letters().map(|letter| letters.get(letter).folded);
        folded
            .map(|byte| char::from(byte.unwrap_or(b'?')))
            .collect()
    };
    let plain = |clause: &super::clauses::Clause| {
        let atoms = clause.atoms.iter().filter(|&&atom| !letters.is_high(atom));
        Vec::from_iter(atoms.map(spell)).join("|")
    };
    clauses.iter().map(plain).collect()
}

#[test]
fn a_pattern_is_known_by_several_clauses() {
    let mut found = clauses(&["Mozilla.*(?:iPod|iPad).*Safari"]);
    found.sort();
    assert_eq!(found, ["ipad|ipod", "mozilla", "safari"]);
    assert_eq!(clauses(&[r"(?i)ask\s\d"]), ["ask??"]);
    assert_eq!(clauses(&["^(?=.*token)"]), ["token"]);
    assert!(clauses(&[r"\w+|key"]).is_empty());
}

#[test]
fn the_best_clause_is_one_that_other_patterns_lack() {
    let rules = ["MOZILLA.*opera", "MOZILLA.*other", "MOZILLA.*third"];
    assert_eq!(clauses(&rules[..1])[0], "mozilla");
    assert_eq!(clauses(&rules)[0], "opera");
}
