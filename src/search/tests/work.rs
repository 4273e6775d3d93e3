//! How many steps the engines take at the shipped thresholds, which is the time guarantee without a clock.

use super::*;

/// The number of matches, the bytes that the forward DFA read for them, and the backtracker's fuel.
fn work(pattern: &str, text: &str) -> (usize, usize, usize) {
    let engine = engine(pattern);
    let matches = engine.iter(Input::new(text.as_bytes())).count();
    let mut loan = engine.driver.lend();
    let searcher = loan.get();
    let (dfa, _) = searcher.cache.dfa(cache::Role::Search, b"");
    (matches, dfa.bytes_read() as usize, searcher.verifier.spent)
}

#[test]
fn no_search_disproves_again_what_the_last_one_did() {
    for (pattern, unit, matches) in [
        (".*[^A-Z]|[A-Z]", "A", 20_000),
        ("(?:.*x)?", "é", 20_001),
        (r"Q(?:\w*!)?", "aaaQ", 20_000),
    ] {
        let text = unit.repeat(20_000);
        let (found, read, fuel) = work(pattern, &text);
        assert_eq!(found, matches, "{pattern}");
        assert!(read + fuel < 12 * text.len(), "{pattern}: {read} + {fuel}");
    }
}

#[test]
fn dense_matches_carry_doomed_threads_until_those_die() {
    let mut random = fastrand::Rng::with_seed(3);
    for pattern in [
        r".*[^A-Zé\n]|[A-Zé]",
        r"A\w*!|\w",
        r"(?:\w\w)*!|AB|é+",
        r"[AB]+é\w*!|[AB]é|B\b",
        r"\w{1,30}!|A+B?",
    ] {
        let bench = Bench::new(&[pattern.into()], true, MatchKind::First).unwrap();
        let bench = bench.at_one_level();
        let mut text = String::new();
        for ending in ["\n", "!", "\n", " ", "é"] {
            text.extend((0..random.usize(40..500)).map(|_| ['A', 'B', 'é'][random.usize(..3)]));
            text += ending;
        }
        let whole = Input::new(text.as_bytes());
        bench.check(whole);
        // This span ends inside a character.
        bench.check(Input {
            end: whole.end - 1,
            ..whole
        });
    }
}

#[test]
fn dense_matches_are_right_across_segments_and_windows() {
    let mut random = fastrand::Rng::with_seed(4);
    let plain: [&[u8]; 10] = [
        b"a", b"bc", b"7", b" ", b"    ", b"\n", b"'s", b"\"", b".", b"x",
    ];
    let wide = ["é", "漢字", "\u{A0}", "\u{3000}"].map(str::as_bytes);
    let odd: [&[u8]; 4] = [b"\xE6\xBC", b"\xA0", b"\xE0\x80\x80", "😀".as_bytes()];
    let alphabets = [
        plain.to_vec(),
        [&plain[..], &wide].concat(),
        [&plain[..], &wide, &odd].concat(),
    ];
    for patterns in [
        &[r"'s| ?\pL+| ?\pN+| ?[^\s\pL\pN]+|\s+\B|\s+"][..],
        &[r"[^\r\n\pL\pN]?\pL+|\pN{1,3}|\s*[\r\n]|\s+\B|\s"],
        // Runs that start out of step stay so.
        &[r"(?s).{5}"],
        &[r#""[^"]*"|\w+"#],
        &[r"\d+(?:\.\d+)?|(?-u:\b[a-x]{2}\b)"],
        &[r"\w+\.|c|\s\s"],
        &[r"\pL+", r"\s+\B", r"\d\.?\d", r"\S"],
    ] {
        let patterns = Vec::from_iter(patterns.iter().map(|it| it.to_string()));
        for (pieces, is_valid) in alphabets.iter().zip([true, true, false]) {
            let bench = Bench::new(&patterns, is_valid, MatchKind::First).unwrap();
            let bench = bench.at_one_level();
            let piece = |_| pieces[random.usize(..pieces.len())];
            let text: Vec<u8> = (0..2500).flat_map(piece).copied().collect();
            bench.check(Input::new(&text));
        }
    }
}

#[test]
fn batches_from_marked_starts_have_the_right_matches_and_groups() {
    let mut random = fastrand::Rng::with_seed(5);
    let pieces = [
        "=1",
        "=٣",
        "=",
        "key",
        "\u{212A}EY",
        "let ",
        "letter",
        "é",
        " ",
        "and so on ",
    ];
    for pattern in [
        r"=(\d+)",
        r"(?i)(k)(ey)+(=\d)?",
        r"\b(?:(let)|key|=)\b",
        r"=.(é|\w*)",
    ] {
        let bench = Bench::new(&[pattern.into()], true, MatchKind::First).unwrap();
        for is_ascii in [true, false] {
            let drawn = std::iter::repeat_with(|| pieces[random.usize(..pieces.len())]);
            let text = String::from_iter(drawn.filter(|it| it.is_ascii() || !is_ascii).take(2500));
            let whole = Input::new(text.as_bytes());
            bench.check(whole);
            bench.check(Input {
                end: whole.end - 200,
                ..whole
            });
        }
    }
}

#[test]
fn patterns_that_explode_in_a_backtracker_take_linear_work() {
    for (pattern, unit, tail) in [
        ("(a*)*b", "a", "-b"),
        ("(a|aa)+$", "a", "!a"),
        ("(.*?,){20}x", "1,", "-x"),
        (r"\w+x", "a", " x"),
        (r"\s+$", " ", "! "),
        (r"(?m)\s+$", " ", "!\n"),
        (r"(\w+\s?)+;", "ab ", "-;"),
        (r"[a-z]*[a-m]*[a-f]*\d", "a", " 1"),
    ] {
        for count in [20_000, 200_000] {
            let text = unit.repeat(count) + tail;
            let (_, read, fuel) = work(pattern, &text);
            let most = 20_000 + 3 * text.len();
            assert!(read + fuel < most, "{pattern} on {count}: {read} + {fuel}");
        }
    }
}

#[test]
fn a_pattern_that_suits_the_backtracker_builds_no_automaton() {
    let engine = engine(r#"^(\S+) \[([^\]]+)\] "(.*?)" (\d{3})$"#);
    let mut slots = vec![Slot::NONE; engine.slot_count()];
    for _ in 0..5000 {
        let line = br#"10.0.0.1 [17/May/2015:10:05:03] "GET /a/b.png" 200"#;
        assert!(engine.captures(Input::new(line), &mut slots).is_some());
    }
    assert_eq!(slots[8].get(), Some(47));
    assert!(!engine.driver.plan.program.has_automata());
}

#[test]
fn a_branch_that_needs_an_edge_makes_no_other_place_worth_a_try() {
    let text = "word ".repeat(2000) + ";";
    for pattern in [r"(?=;|^\s*[\w;]+=)", r"(?<=\})|(?=;)", r"(?m)^\S*=|;?$"] {
        let (engine, input) = (engine(pattern), Input::new(text.as_bytes()));
        assert_eq!(engine.find(input).unwrap().start, text.len() - 1);
        let spent = engine.driver.lend().get().verifier.spent;
        let is_portable = Simd::detect().level() == Level::Portable;
        assert!(spent < text.len() / 8 || is_portable, "{pattern}: {spent}");
        assert!(!engine.driver.plan.program.has_automata(), "{pattern}");
    }
}

#[test]
fn the_engines_read_only_around_the_required_literals() {
    let text = format!("{}me@example", "some words and then ".repeat(5000));
    let (found, read, fuel) = work(r"\w+@\w+", &text);
    assert_eq!(found, 1);
    assert!(read + fuel < 48, "{read} + {fuel}");
}

#[test]
fn a_frequent_needle_does_not_pay_for_the_rewinding_of_another_branch() {
    let text = format!("{}the key to it", "-".repeat(400)).repeat(1000);
    let (found, read, fuel) = work(r"key\s*=|[A-Z](?s:.){0,200}QQQ", &text);
    assert_eq!(found, 0);
    assert!(read + fuel < text.len() / 10, "{read} + {fuel}");
}

#[test]
fn the_groups_of_a_match_that_outgrows_the_log_are_traced_by_the_table() {
    let (engine, text) = (
        engine("(x)(?:(a)|(b))*"),
        format!("x{}", "ab".repeat(600_000)),
    );
    let mut slots = vec![Slot::NONE; engine.slot_count()];
    engine.captures(Input::new(text.as_bytes()), &mut slots);
    let spans = [
        0, 1_200_001, 0, 1, 1_199_999, 1_200_000, 1_200_000, 1_200_001,
    ];
    assert_eq!(slots, spans.map(Slot::new));
    // All but the last stretch are read twice. The Pike VM would count once.
    let mut loan = engine.driver.lend();
    let read = loan
        .get()
        .cache
        .built(cache::Role::Groups)
        .unwrap()
        .bytes_read() as usize;
    assert!(
        (2 * text.len() - 20_000..=2 * text.len()).contains(&read),
        "{read}"
    );
}

#[test]
fn the_longest_match_of_one_greedy_run_tries_no_shorter_one() {
    let config = Config {
        match_kind: MatchKind::Longest,
        ..Config::default()
    };
    let engine = Engine::new(&["[01]*1[01]{24}"], &config).unwrap();
    let text = format!("{}\n", "0110".repeat(50_000));
    let found = engine.find(Input::new(text.as_bytes())).unwrap();
    assert_eq!(found.start..found.end, 0..199_999);
    let mut loan = engine.driver.lend();
    let (dfa, _) = loan.get().cache.dfa(cache::Role::Search, b"");
    assert_eq!(dfa.bytes_read(), 0);
}

#[test]
fn dense_matches_are_read_in_one_pass() {
    let text = "It's  42, naïve    words\n".repeat(2000);
    let (found, read, fuel) = work(r"'s| ?\pL+| ?\pN+| ?[^\s\pL\pN]+|\s+(?!\S)|\s+", &text);
    assert_eq!(found, 9 * 2000);
    assert!(
        read < text.len() * 11 / 10 && fuel < text.len() / 10,
        "{read} + {fuel}"
    );
}

#[test]
fn a_lone_next_reads_no_further_than_its_match() {
    let engine = engine(r" ?\w+|\W");
    let text = "some words, ".repeat(1000);
    assert_eq!(engine.iter(Input::new(text.as_bytes())).count(), 3001);
    let read = || {
        let mut loan = engine.driver.lend();
        (loan.get().cache.dfa(cache::Role::Search, b"").0).bytes_read()
    };
    let before = read();
    assert_eq!(
        engine
            .iter(Input::new(text.as_bytes()))
            .next()
            .map(|found| found.end),
        Some(4)
    );
    assert!(read() - before <= 5);
}
