//! Random patterns in the shapes that the shortcuts serve, on texts that cross several blocks.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::*;
use crate::search::cache::Role;

const WORDS: [&str; 21] = [
    "ask",
    "aſ\u{212A}",
    "\u{212A}",
    "a",
    "b",
    "ab",
    "aba",
    "Qx",
    "xyzzy",
    "K",
    "é",
    "Шер",
    "шер",
    "Осёл",
    "\u{1C82}\u{1C83}ёл",
    "☃",
    "0",
    "42",
    " ",
    "@",
    "\n",
];
const CLASSES: [&str; 12] = [
    ".",
    r"\w",
    r"\d",
    r"\s",
    "[a-z]",
    "[ab]",
    "[^a]",
    r"\pL",
    r"(?-u:\w)",
    "[0-9]",
    "(?s:.)",
    "[éШш]",
];
const LOOKS: [&str; 8] = [
    r"\b",
    r"\B",
    r"(?-u:\b)",
    "^",
    "$",
    "(?m:^)",
    "(?m:$)",
    r"\b{start}",
];
const REPEATS: [&str; 13] = [
    "*", "+", "?", "*?", "+?", "??", "{2}", "{1,3}", "{0,5}", "{3,}", "{5}", "{6,9}", "{2,4}?",
];

fn word() -> impl Strategy<Value = String> + Clone {
    vec(select(&WORDS[..]), 1..4).prop_map(|parts| parts.concat())
}

fn repeated_class() -> impl Strategy<Value = String> + Clone {
    (select(&CLASSES[..]), select(&REPEATS[..]))
        .prop_map(|(class, repeat)| format!("{class}{repeat}"))
}

fn pattern() -> BoxedStrategy<String> {
    let leaf = prop_oneof![
        5 => word(),
        1 => word().prop_map(|word| format!("(?i:{word})")),
        1 => select(&CLASSES[..]).prop_map(String::from),
        3 => repeated_class(),
        1 => select(&LOOKS[..]).prop_map(String::from),
    ];
    let nested = leaf.prop_recursive(3, 12, 4, |inner| {
        prop_oneof![
            4 => vec(inner.clone(), 2..5).prop_map(|parts| parts.concat()),
            2 => vec(inner.clone(), 2..4).prop_map(|parts| format!("(?:{})", parts.join("|"))),
            1 => inner.clone().prop_map(|inner| format!("({inner})")),
            2 => (inner, select(&REPEATS[..])).prop_map(|(inner, repeat)| format!("({inner}){repeat}")),
        ]
    });
    let list = (
        vec(word(), 2..90),
        select(&["{}", "(?i){}", r"\b(?:{})\b", "(?i-u:x)({})"][..]),
    );
    let run = (
        repeated_class(),
        select(&["{}", "({})", r"\b{}\b", r"(?-u:\b){}(?-u:\b)"][..]),
    );
    prop_oneof![
        8 => nested.clone(),
 1 => (nested, select(&["(?m:^){}", "{}(?m:$)", "(?m:^){}(?m:$)"][..])).prop_map(|(inner, frame)| frame.replace("{}", &inner)),
        1 => list.prop_map(|(words, frame)| frame.replace("{}", &words.join("|"))),
        2 => run.prop_map(|(run, frame)| frame.replace("{}", &run)),
    ]
    .boxed()
}

/// Words between fillers. No invalid byte is a continuation byte, where we depart from the oracle.
fn text(utf8: bool) -> impl Strategy<Value = Vec<u8>> {
    let invalid: &[&[u8]] = if utf8 {
        &[b"-"]
    } else {
        &[b"\xFF", b"\xD0", b"\xE2"]
    };
    let piece = prop_oneof![
        20 => select(&WORDS[..]).prop_map(|word| word.as_bytes().to_vec()),
        2 => (select(&["-", "a", "ш", "7", "𝛃"][..]), 1..70usize).prop_map(|(filler, count)| filler.repeat(count).into_bytes()),
        1 => select(invalid).prop_map(<[u8]>::to_vec),
    ];
    vec(piece, 0..60).prop_map(|pieces| pieces.concat())
}

fn case() -> impl Strategy<Value = (Vec<String>, bool, Vec<Vec<u8>>)> {
    let patterns =
        prop_oneof![6 => vec(pattern(), 1), 2 => vec(pattern(), 2..4), 1 => vec(pattern(), 8..12)];
    (patterns, any::<bool>())
        .prop_flat_map(|(patterns, utf8)| (Just(patterns), Just(utf8), vec(text(utf8), 3)))
}

/// The leftmost-longest matches by definition, from an oracle that reports the last end from a start.
fn leftmost_longest(bench: &Bench, text: &[u8], utf8: bool) -> Vec<Groups> {
    let mut cache = bench.oracle.create_cache();
    let (mut all, mut at, mut last_end) = (Vec::new(), 0, None);
    while at <= text.len() {
        let input = regex_automata::Input::new(text).range(at..);
        let ends = bench.oracle.get_nfa().patterns().filter_map(|pattern| {
            let found = bench.oracle.find(
                &mut cache,
                input.clone().anchored(Anchored::Pattern(pattern)),
            )?;
            Some((std::cmp::Reverse(found.end()), pattern.as_u32()))
        });
        let splits = utf8 && !input.is_char_boundary(at);
        match ends
            .min()
            .filter(|&(end, _)| !splits && last_end != Some(end.0))
        {
            Some((end, pattern)) => {
                all.push((pattern, vec![Some(at), Some(end.0)]));
                (at, last_end) = (end.0, Some(end.0));
            }
            None => at += 1,
        }
    }
    all
}

proptest! {
    #![proptest_config(crate::seeded::config(500))]

    #[test]
    fn leftmost_first_agrees_in_every_engine((patterns, utf8, texts) in case()) {
        let bench = Bench::new(&patterns, utf8, MatchKind::First).unwrap();
        for text in &texts {
            bench.check(Input::new(text));
        }
        bench.check_batch(&texts[0]);
        if !utf8 {
            let haystack = &texts[0];
            bench.check(Input { haystack, start: haystack.len() / 4, end: haystack.len() * 3 / 4, anchor: Anchor::None });
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded::config(150))]

    #[test]
    fn leftmost_longest_agrees_in_every_engine((patterns, utf8, texts) in case()) {
        let bench = Bench::new(&patterns, utf8, MatchKind::Longest).unwrap();
        for text in &texts {
            bench.check_against(Input::new(text), &leftmost_longest(&bench, text, utf8));
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded::config(150))]

    /// A quadratic search of such a text would take thousands of steps for each byte.
    #[test]
    fn an_iteration_takes_few_steps_for_each_byte(pattern in pattern(), unit in word(), tail in word()) {
        let (engine, text) = (engine(&pattern), unit.repeat(30_000 / unit.len()) + &tail);
        let input = Input::new(text.as_bytes());
        prop_assert_eq!(engine.iter(input).count(), all_groups(&engine, input).len());
        let mut loan = engine.driver.lend();
        let searcher = loan.get();
        let dfas = [Role::Search, Role::Backward, Role::Groups].map(|role| searcher.cache.built(role));
        let read: u64 = dfas.into_iter().flatten().map(|dfa| dfa.bytes_read()).sum();
        let steps = read as usize + searcher.verifier.spent;
        prop_assert!(steps < 200 * text.len(), "{steps} steps");
    }
}

#[test]
fn the_generated_patterns_reach_every_plan() {
    let (mut runner, cases) = (TestRunner::new(crate::seeded::config(0)), case());
    let mut missing = vec![
        "literals",
        "runs",
        "required",
        "anchored-start",
        "anchored-end",
        "everywhere",
        "packed",
        "q-grams",
        "run",
    ];
    // So many tries that a plan which one pattern in 500 gets is met under any seed.
    for _ in 0..10_000 {
        let (patterns, ..) = cases.new_tree(&mut runner).unwrap().current();
        let plan = plans::describe(&Engine::new(&patterns, &Config::default()).unwrap());
        missing.retain(|&name| !plan.split(' ').any(|part| part == name));
        if missing.is_empty() {
            return;
        }
    }
    panic!("no pattern got {missing:?}");
}
