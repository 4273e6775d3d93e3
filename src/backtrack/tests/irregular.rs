//! Irregular trees give PCRE2's matches and groups, and the model's for every kind of query.

use super::generate::{Grammar, REPEATS, text};
use super::*;
use crate::syntax::Dialect;

fn dialect(dialect: Dialect) -> Config {
    Config {
        dialect,
        ..config(true)
    }
}

const FRAMES: &[&str] = &[
    "({})",
    "({})",
    "(?>{})",
    "(?>{})",
    "({})*",
    "(?:{})+?",
    "({})*+",
    "(?=({}))",
    "(?={})",
    "(?!{})",
    "(?(1){}|b)",
    "(?(2)a|{})",
];

const GRAMMAR: Grammar<'_> = Grammar {
    atoms: &[
        "a", "b", "é", "[ab]", ".", "(a)", "(b?)", "()", "(?:ab)", r"\w", "(?:|a)",
    ],
    others: &[
        "",
        r"\b",
        "$",
        r"\K",
        r"\G",
        "a*+",
        "b?+",
        "(?<=(a))",
        "(?<=(a|éb))",
        "(?<=(a?)(.{1,2}))",
        "(?<!(b)a)",
        r"(?<=\G.)",
    ],
    repeats: REPEATS,
    frames: FRAMES,
};

const WITH_REFERENCES: Grammar<'_> = Grammar {
    atoms: &[
        "a", "b", "[ab]", "(a*)", "(.+)", r"(\w+?)", r"\1", r"\1", r"\2", r"(?i:\1)",
    ],
    ..GRAMMAR
};

const PIECES: &[&[u8]] = &[b"a", b"a", b"b", b"ab", b" ", "é".as_bytes(), b"\n", b"A"];

/// A random pattern that the dialect takes.
fn subject(rng: &mut fastrand::Rng, grammar: &Grammar<'_>, config: &Config) -> Subject {
    loop {
        let depth = rng.u32(1..=3);
        let pattern = grammar.pattern(rng, depth) + &grammar.pattern(rng, 1);
        if let Some(subject) = Subject::new(&[pattern], config) {
            return subject;
        }
    }
}

#[cfg(not(kleene_lean))]
#[test]
fn irregular_constructs_give_pcre2s_groups() {
    let mut compared = 0;
    for mut rng in cases(1200) {
        let grammar = rng.choice([&GRAMMAR, &GRAMMAR, &WITH_REFERENCES]).unwrap();
        let subject = subject(&mut rng, grammar, &dialect(Dialect::Pcre));
        // Each of these shortcuts of PCRE2's changes some answers.
        let pattern = format!("(*NO_START_OPT)(*NO_AUTO_POSSESS){}", subject.patterns[0]);
        let Ok(peer) = pcre2::bytes::RegexBuilder::new().ucp(true).build(&pattern) else {
            continue;
        };
        let mut groups = peer.capture_locations();
        for most in [2, 4, 6, 12] {
            let text = text(&mut rng, PIECES, most);
            let start = rng.usize(..=text.len()) * usize::from(rng.bool());
            let start = crate::alphabet::utf8::floor(&text, start);
            let Ok(found) = peer.captures_read_at(&mut groups, &text, start) else {
                continue;
            };
            let spans = (0..groups.len()).map(|group| groups.get(group));
            let slots = spans.flat_map(|span| [span.map(|span| span.0), span.map(|span| span.1)]);
            let expected = found.map(|_| (0, slots.collect()));
            subject.check(&Query::new(&text, start, text.len()), text.len(), &expected);
            compared += 1;
        }
    }
    assert_enough(compared, 4000, 1200);
}

#[test]
fn each_dialect_agrees_with_the_model_on_every_kind_of_query() {
    let mut answered = 0;
    for mut rng in cases(900) {
        let config = Config {
            utf8: rng.bool(),
            ..dialect(
                rng.choice([Dialect::Rust, Dialect::Pcre, Dialect::Python])
                    .unwrap(),
            )
        };
        let grammar = rng.choice([&GRAMMAR, &GRAMMAR, &WITH_REFERENCES]).unwrap();
        let subject = subject(&mut rng, grammar, &config);
        let model = Model::new(&subject.syntax);
        for most in [3, 6] {
            answered += subject.check_by_model(&model, &text(&mut rng, PIECES, most), &mut rng);
        }
    }
    assert_enough(answered, 6500, 900);
}

#[test]
fn one_memo_serves_a_whole_iteration_however_small_it_is() {
    let mut compared = 0;
    for mut rng in cases(400) {
        let config = dialect(rng.choice([Dialect::Rust, Dialect::Pcre]).unwrap());
        let subject = subject(&mut rng, &GRAMMAR, &config);
        let (program, text) = (subject.program(), text(&mut rng, &PIECES[..7], 20));
        let mut caches = [0, 20_000, usize::MAX].map(|limit| (limit, Cache::default()));
        let mut query = Query {
            longest: rng.u8(..4) == 0,
            ..Query::new(&text, 0, text.len())
        };
        loop {
            let starts = query.start..=query.end;
            let fresh = subject.budgeted(
                program,
                &mut Cache::default(),
                &query,
                starts.clone(),
                20_000,
            );
            let Ok(expected) = fresh else { break };
            for (limit, cache) in &mut caches {
                let slots = &mut subject.slots();
                let found =
                    exact::search_with_memo(program, cache, &query, starts.clone(), slots, *limit);
                let case = || format!("limit {limit}: {}", subject.describe(&query, query.end));
                assert_eq!(subject.groups(found, slots), expected, "{}", case());
            }
            compared += 1;
            let Some((_, slots)) = expected else { break };
            (query.start, query.not_empty) = (slots[1].unwrap(), slots[0] == slots[1]);
        }
    }
    assert_enough(compared, 4000, 400);
}

/// The spans of the groups of the first match, written as `start..end` or `-`.
fn spans(dialect_of: Dialect, pattern: &str, text: &str) -> String {
    let subject = Subject::new(&[pattern], &dialect(dialect_of)).unwrap();
    let query = Query {
        longest: dialect_of.is_posix(),
        ..Query::new(text.as_bytes(), 0, text.len())
    };
    let cache = &mut Cache::default();
    let found = subject.budgeted(subject.program(), cache, &query, 0..=text.len(), AMPLE_FUEL);
    subject.check(&query, text.len(), found.as_ref().unwrap());
    let slots = found.unwrap().map_or(vec![], |found| found.1);
    let spans = slots.chunks(2).map(|span| match span {
        [Some(start), Some(end)] => format!("{start}..{end}"),
        _ => "-".into(),
    });
    spans.collect::<Vec<_>>().join(" ")
}

#[test]
fn each_dialect_ends_a_loop_on_an_empty_iteration_in_its_own_way() {
    assert_eq!(spans(Dialect::Rust, "(a|)*", "aa"), "0..2 1..2");
    assert_eq!(spans(Dialect::Pcre, "(a|)*", "aa"), "0..2 2..2");
    assert_eq!(spans(Dialect::Python, "(a|)*", "aa"), "0..2 2..2");
    assert_eq!(spans(Dialect::Pcre, "(?:()|a){0,2}b", "ab"), "0..2 0..0");
    assert_eq!(spans(Dialect::Python, "(?:()|a){0,2}b", "ab"), "0..2 1..1");
}

#[test]
fn a_look_behind_of_any_length_fills_its_groups_from_the_right() {
    assert_eq!(
        spans(Dialect::Pcre, r"(?<=(\w+)(\w+))!", "aébc!"),
        "5..6 0..1 1..5"
    );
    assert_eq!(
        spans(Dialect::Pcre, r"(?<=\1 (\w+))!", "ab b! ab ab!"),
        "4..5 3..4"
    );
}

#[test]
fn a_reference_that_ignores_case_may_differ_in_width() {
    assert_eq!(
        spans(Dialect::Pcre, r"(?i)(\w+) \1!", "kÉ \u{212A}é!"),
        "0..10 0..3"
    );
    assert_eq!(spans(Dialect::Pcre, r"(?i)(\w+) \1!", "kÉ \u{212A}e!"), "");
    let long = "aB".repeat(50);
    let text = format!("{long} {}", long.to_uppercase());
    assert_eq!(
        spans(Dialect::Pcre, r"(?ia)^(\w+) \1", &text),
        "0..201 0..100"
    );
}

#[test]
fn the_longest_match_is_found_through_references() {
    assert_eq!(
        spans(Dialect::PosixExtended, r"(a+|a+b)\1", "aabaab"),
        "0..6 0..3"
    );
    assert_eq!(spans(Dialect::Pcre, r"(a+|a+b)\1", "aabaab"), "0..2 0..1");
}
