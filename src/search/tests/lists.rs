//! Lists of literals, whole words and whole lines.

use super::plans::describe;
use super::*;
use crate::syntax::Extent;

fn check_all_spans(
    patterns: &[String],
    utf8: bool,
    text: &[u8],
    rng: &mut fastrand::Rng,
) -> String {
    let bench = Bench::new(patterns, utf8, MatchKind::First).unwrap();
    bench.check(Input::new(text));
    let start = rng.usize(..=text.len());
    let end = rng.usize(start..=text.len());
    bench.check(Input {
        start,
        end,
        ..Input::new(text)
    });
    describe(&bench.engines[0].1)
}

#[test]
fn periodic_literals_need_no_dfa() {
    let near_misses: Vec<String> = (1..60)
        .map(|n| format!("{}b", "a".repeat(100 + n)))
        .collect();
    let long = format!("{}b", "ab".repeat(3000));
    let cases = [
        (near_misses.join("|"), format!("{}b", "a".repeat(3000)), 1),
        (long.clone(), format!("{}b", "ab".repeat(50_000)), 1),
        (
            format!("(?i-u){}", &long[2000..]),
            format!("{}B", "aB".repeat(50_000)),
            1,
        ),
        (
            format!("{}b|a", "a".repeat(2000)),
            "a".repeat(20_000),
            20_000,
        ),
    ];
    for (pattern, text, count) in cases {
        let engine = engine(&pattern);
        let all: Vec<Found> = engine.iter(Input::new(text.as_bytes())).collect();
        assert_eq!(
            (all.len(), all[count - 1].end),
            (count, text.len()),
            "{pattern:.20}"
        );
        assert!(!engine.driver.plan.program.has_automata(), "{pattern:.20}");
    }
}

#[test]
fn the_scanner_and_the_automaton_take_turns_without_losing_a_match() {
    let mut rng = fastrand::Rng::with_seed(5);
    for round in 0..12 {
        let mut piece =
            |most: usize| "a".repeat(rng.usize(1..most)) + ["b", "cb", "ba", "c"][rng.usize(..4)];
        let mut needles: Vec<String> = (0..[3, 70][round % 2]).map(|_| piece(300)).collect();
        needles.push("a".into());
        let text: String = (0..6).map(|_| piece(400)).collect();
        let (mut expected, mut start) = (Vec::new(), 0);
        while start < text.len() {
            let needle = needles
                .iter()
                .find(|needle| text[start..].starts_with(*needle));
            let (end, pattern) = (start + needle.map_or(1, String::len), PatternId(0));
            expected.extend(needle.map(|_| Found {
                start,
                end,
                pattern,
            }));
            start = end;
        }
        let mut config = Config::default();
        config.syntax.case_insensitive = round % 3 == 0;
        config.force.tuning = [Tuning::Eager, Tuning::Shipped][round / 6];
        let engine = Engine::new(&[needles.join("|")], &config).unwrap();
        assert_eq!(
            engine.iter(Input::new(text.as_bytes())).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn periodic_needles_with_overlapping_classes_are_left_to_the_dfa() {
    let engine = engine(&format!("{0}[ab]c|{0}d", "a".repeat(100)));
    let text = format!("{}c", "a".repeat(3000));
    let found = engine.find(Input::new(text.as_bytes())).unwrap();
    assert_eq!(found.start, 3000 - 101);
    assert!(engine.driver.plan.program.has_automata());
}

#[test]
fn needles_that_start_with_others_are_not_needed_to_say_that_there_is_a_match() {
    let numbers: Vec<String> = (10..5000).rev().map(|number| number.to_string()).collect();
    let engine = Engine::new(&numbers, &Config::default()).unwrap();
    assert_eq!(engine.shortest_end(Input::new(b"7 09 4321")), Some(7));
    assert!(!engine.is_match(Input::new(b"7 09 4-3")));
    assert_eq!(describe(&engine), "prefixes alone");
    let found = engine.find(Input::new(b"7 09 4321")).unwrap();
    assert_eq!(
        (found.start, found.end, found.pattern),
        (5, 9, PatternId(4999 - 4321))
    );
    assert_eq!(describe(&engine), "prefixes whole");
}

const ENTRIES: [&str; 14] = [
    "a", "ab", "k", "ks", "é", "aé", "1.2", "1.2.3", "1", "-a", "a-", "a b", "—", "я—я",
];

fn text(rng: &mut fastrand::Rng, is_valid: bool) -> Vec<u8> {
    let others = [
        " ",
        " ",
        "\n",
        "\n",
        "\n",
        ".",
        "AB",
        "\u{212A}\u{17F}",
        "É",
    ];
    let mut text = Vec::new();
    for _ in 0..rng.usize(..70) {
        text.extend(match rng.usize(..20) {
            0 if !is_valid => &b"\xFF"[..],
            ..10 => others[rng.usize(..others.len())].as_bytes(),
            _ => ENTRIES[rng.usize(..ENTRIES.len())].as_bytes(),
        });
    }
    text
}

#[test]
fn a_dictionary_finds_what_the_oracle_finds() {
    let mut rng = fastrand::Rng::with_seed(6);
    let forms = [
        r"\b(?:#)\b",
        r"(?i)\b(#)\b",
        r"(?-u:\b)(?:#)(?-u:\b)",
        "(?m)^(?:#)$",
        "(?im)^(?:#|)$",
    ];
    for round in 0..60 {
        let form = forms[round % forms.len()];
        let mut entries = rng.choose_multiple(ENTRIES.map(regex_syntax::escape), 4);
        entries.push("ab".into());
        rng.shuffle(&mut entries);
        let patterns: Vec<String> = entries
            .iter()
            .map(|entry| form.replace('#', entry))
            .collect();
        let utf8 = round % 2 == 0;
        let plan = check_all_spans(&patterns, utf8, &text(&mut rng, utf8), &mut rng);
        assert_eq!(plan, "dictionary", "{patterns:?}");
    }
}

/// The oracle has no look-around and no longest match, so here the DFA is one.
#[test]
fn a_dictionary_of_whole_words_agrees_with_the_dfa() {
    let mut rng = fastrand::Rng::with_seed(7);
    for round in 0..40 {
        let patterns = rng.choose_multiple(ENTRIES.map(regex_syntax::escape), 6);
        let [planned, plain] = [Tier::Planned, Tier::Dfa].map(|tier| {
            let mut config = Config::default();
            (config.syntax.extent, config.syntax.utf8) = (Extent::Word, false);
            config.syntax.case_insensitive = round % 3 == 0;
            config.match_kind = [MatchKind::First, MatchKind::Longest][round % 2];
            (config.force.engine, config.force.tuning) = (tier, Tuning::Eager);
            Engine::new(&patterns, &config).unwrap()
        });
        assert_eq!(describe(&planned), "dictionary");
        for _ in 0..5 {
            let text = text(&mut rng, false);
            let all = |engine: &Engine| engine.iter(Input::new(&text)).collect::<Vec<_>>();
            assert_eq!(
                all(&planned),
                all(&plain),
                "{patterns:?} on {}",
                text.escape_ascii()
            );
        }
    }
}
