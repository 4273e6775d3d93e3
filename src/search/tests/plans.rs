//! Which plan a pattern gets, and the inputs that would break each shortcut.

use super::*;

/// The strategy, and the kernels of its scanner.
pub(super) fn describe(engine: &Engine) -> String {
    engine.driver.plan.strategy.describe().trim_end().into()
}

fn words(count: usize) -> String {
    (0..count)
        .map(|n| format!("w{}x{n}yz", n * 7919))
        .collect::<Vec<_>>()
        .join("|")
}

#[test]
fn patterns_get_the_plans_that_suit_them() {
    let cases = [
        ("Sherlock Holmes", "literals packed"),
        ("aba|abb|bab", "literals packed"),
        ("(?i-u)colou?r", "literals packed"),
        ("Шерлок|Холмс", "literals packed"),
        (&words(1000), "literals q-grams"),
        (&format!(r"\b(?:{})\b", words(500)), "required q-grams"),
        (&format!(r"\b(?:{})\b", words(1000)), "dictionary"),
        (&format!(r"(?im)^(?:{})$", words(100)), "dictionary"),
        ("(?i)Шерлок Холмс", "required packed"),
        (r"\w+@\w+", "required packed"),
        (r"\d{4}-\d{2}-\d{2}", "required packed"),
        (r"\pL+herloc\pL+|\pL+olme\pL+", "required packed"),
        (r"\s[a-f0-9]{32}\W", "required packed"),
        (r"\W*[a-z]{20}\d*", "required run"),
        (r"(?<=user=)\w+", "required packed"),
        (r"\w+(?=\.html)", "required packed"),
        ("[A-Za-z]{8,13}", "runs"),
        (r"\b\w+\b", "runs"),
        (r"\b\d{4}\b", "runs"),
        (r"\b[a-z-]+\b", "everywhere"),
        (r"^\w+|^-", "anchored-start"),
        (r"\w+$", "anchored-end"),
        (r"\w*", "everywhere"),
        (r"(?:[A-Z][a-z]+\s*){10,100}", "required chain"),
    ];
    for (pattern, plan) in cases {
        assert_eq!(describe(&engine(pattern)), plan, "{pattern:.60}");
    }
}

#[test]
fn a_list_of_literals_builds_no_automaton() {
    let engine = engine(&words(1000));
    assert!(engine.is_match(Input::new(b"a w7919x1yz b")));
    assert!(!engine.driver.plan.program.has_automata());
}

fn check(pattern: &str, text: &str) {
    Bench::new(&[pattern.to_string()], true, MatchKind::First)
        .unwrap()
        .check(Input::new(text.as_bytes()));
}

#[test]
fn a_match_may_start_before_that_of_the_first_hit() {
    check(".bb|b", "zabb");
    check(r"\w+\s+QQ|Z", "abc aZc   QQ");
    check(
        r"[a-z]{2,40}QQ|[0-9]+ZZ|@@",
        &format!("{}QQ 1{}ZZ", "a".repeat(45), "2".repeat(100)),
    );
}

#[test]
fn needles_that_all_hold_the_shortest_are_found_by_that_alone() {
    let pattern = r"(=\s*)?(![sraf])?\}";
    let engine = engine(pattern);
    let prefilter = engine.driver.plan.strategy.prefilter().unwrap();
    assert_eq!(prefilter.scanner.longest(), 1);
    let text = "{a} {b!r} {c= !s} {d=} !x} !r }".repeat(20);
    check(pattern, &text);
    check(
        r"[a-c]?(xqy|q|zzqz)\d*",
        &"axqy1 q bzzqz zq xq7 ".repeat(20),
    );
}

#[test]
fn a_chain_of_classes_is_followed_across_blocks() {
    let pattern = r"(?:[A-Z][a-z]+\s?){5}\b";
    assert_eq!(describe(&engine(pattern)), "required chain");
    for gap in [0, 55, 58, 63] {
        let long = "z".repeat(gap + 10);
        check(
            pattern,
            &format!("{:-<gap$}Ab Cd\u{A0}Ef{long}GhIj. Ab  CdEfGhIj", ""),
        );
    }
}

#[test]
fn a_batch_loses_no_match_where_its_text_is_cut() {
    for (pattern, sample) in [
        (r"\w+@\w+", "me@here @ é@é"),
        (r"(?:xQQQQy|Q)\d", "xQQQQy1 Q2 QQ"),
        (r"\w+(?= *;;)", "ab   ;; c ;"),
        (r"(?i)(?:task|QQ)\d+", "ta\u{17F}\u{212A}1 TASK2 task"),
        (r"(?=;;)", ";;; ;"),
    ] {
        let matcher = engine(pattern);
        assert!(matcher.driver.plan.feeder().is_some(), "{pattern}");
        let padded = |gap| format!("{sample}{:gap$}", "");
        let text: String = (20..120).map(padded).collect();
        let dfa = Config {
            force: Force {
                engine: Tier::Dfa,
                ..Force::default()
            },
            ..Config::default()
        };
        let dfa = Engine::new(&[pattern], &dfa).unwrap();
        for start in 0..100 {
            let input = Input {
                start,
                ..Input::new(text.as_bytes())
            };
            assert!(matcher.iter(input).eq(dfa.iter(input)), "{pattern} {start}");
        }
    }
}

#[test]
fn a_pattern_that_covers_the_haystack_is_refuted_by_its_ends_even_if_it_can_be_empty() {
    for pattern in [r"^\s*$", r"^(?:a\d*)?$|^b*$", r"^a*(?=\r?\n?\z)"] {
        assert!(!engine(pattern).driver.plan.admits(&Input::new(b"x ")));
    }
    for text in ["", " ", " \n", "a1", "bb", "ab", "1a"] {
        check(r"^\s*$", text);
        check(r"^(?:a\d*)?$|^b*$", text);
    }
    for text in ["", "\r\n", "a\r\n", "aa"] {
        assert!(engine(r"^a*(?=\r?\n?\z)").is_match(Input::new(text.as_bytes())));
    }
}

#[test]
fn a_class_that_is_cut_into_pieces_keeps_its_members_and_its_priority() {
    let text: String = ('\0'..'\u{100}').flat_map(|c| [c, '=', c]).collect();
    check("!=|==|[-~+/*%=<>&^|.]|:=", &text);
    check(r"[\[\](),.=*]=|=", &text);
}

#[test]
fn skipping_to_a_rare_first_byte_loses_no_match() {
    for pattern in [
        r"<\d+ msec",
        r"(?m)<\d* ms$",
        r"(?:<\d+)? msec",
        r"(?:<\w+ msec|<\d{0,3}QQ)",
    ] {
        let sample = "1 msec <x <22 msec 3 msec <<4 msec<1QQ <5 ms";
        check(pattern, &format!("{sample}\n{sample:>260}"));
    }
}

#[test]
fn rewinding_stops_at_a_character_boundary() {
    check(r"\b.{0,2}QQ", "шшшшшшaQQ шшшшшшQQ");
    check(r"(?i)\bshQ|[a-z]{0,1}\bxQ", "ééxQ ſhQ éſhQ");
}

#[test]
fn a_thrashing_cache_gives_the_same_answers() {
    let bits = (0..6000u64).map(|n| {
        if n.wrapping_mul(n).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 63 == 0 {
            '0'
        } else {
            '1'
        }
    });
    check("([01]*)1([01]{24})", &bits.collect::<String>());
}

#[test]
fn a_refuted_hit_does_not_hide_a_match_that_starts_before_it() {
    let pattern = r"(?s:.){0,60}QQQ|key=\d";
    check(
        pattern,
        &format!(
            "key= key= {0} key=x key=y QQQ {0} key=key=1",
            "-".repeat(100)
        ),
    );
}

#[test]
fn letters_that_fold_to_ascii_are_found_in_long_lists() {
    let words: Vec<String> = (0..100).map(|n| format!("kiss{n}task")).collect();
    let pattern = format!("(?i){}|QQ", words.join("|"));
    assert_eq!(describe(&engine(&pattern)), "required q-grams packed");
    check(
        &pattern,
        "-- \u{212A}iss7task KISS99TAS\u{212A} kis\u{17F}3ta\u{17F}k QQ kiss1task",
    );
    check(
        r"(?i)xQQ-kisses|asks|QQ",
        "-- xqq-kisse\u{17F} a\u{17F}\u{212A}s",
    );
}

#[test]
fn rare_forms_of_other_letters_are_found_in_long_lists() {
    for (word, rare) in [
        ("отсвет", "\u{1C82}\u{1C84}\u{1C83}\u{1C80}е\u{1C85}"),
        ("ιστορίω", "\u{1FBE}στορί\u{2126}"),
        ("große-tår", "gro\u{1E9E}e-t\u{212B}r"),
    ] {
        let words: Vec<String> = (0..100).map(|n| format!("{n:02}{word}{n}")).collect();
        let pattern = format!("(?i){}", words.join("|"));
        assert_eq!(describe(&engine(&pattern)), "required q-grams packed");
        let text = format!("-- 07{rare}7 99{word}99 13{rare}13 01{rare}2 42{rare}42");
        assert_eq!(
            engine(&pattern).iter(Input::new(text.as_bytes())).count(),
            4
        );
        check(&pattern, &text);
    }
}

#[test]
fn groups_at_fixed_distances_from_the_ends_are_not_traced() {
    for (pattern, fixed) in [
        (r#"é="((.*?))"(;)"#, true),
        (r"\b(\w+)\b", true),
        (r"(\w+) (\w+)", false),
        ("a(b)?c", false),
        ("(a)+", false),
    ] {
        assert_eq!(
            engine(pattern).driver.plan.offsets.is_some(),
            fixed,
            "{pattern}"
        );
        check(pattern, r#"é="ac aa"; abc é="";"#);
    }
}

#[test]
fn the_first_line_needs_no_terminator_before_it() {
    check("(?m)^[a-z]x", &format!("ax{0}\nbx{0} cx", " ".repeat(100)));
}

#[test]
fn the_last_line_needs_no_terminator_after_it() {
    assert_eq!(describe(&engine("(?m)^$")), "required packed");
    for pattern in ["(?m)[a-z];$", "(?m)^$", "(?m)[ ;]+$", "(?m) c;$|c;"] {
        check(pattern, &format!("a;{0}\n\nb;\n{0} c;", " ".repeat(100)));
        check(pattern, &format!("{}\n", "a;".repeat(100)));
    }
    let list = ["(?m)[a-z][a-z];$", r";\s*x"].map(String::from);
    Bench::new(&list, true, MatchKind::First)
        .unwrap()
        .check(Input::new(format!("{:>99}", "ab;").as_bytes()));
}

#[test]
fn a_trial_refutes_only_the_branches_whose_starts_it_covers() {
    let cases = [
        // A later hit, within the stretch that the first one's trial read.
        (r"abc\w*=", "-[a-z]{3,9}ZZZ", "-xxabcdZZZ"),
        // Two needles at one position.
        (r"abcX=\s*;", "-[0-9]{0,9}abc[XY]", "-12abcX=?"),
        // One needle that starts with the other.
        (r"abcX\s*;", "-[0-9]{0,9}abcXY", "-12abcXY"),
    ];
    for (refuted, matching, sample) in cases {
        let patterns = [refuted, matching, "[A-P](?s:.){0,200}QQQ"].map(String::from);
        let text = format!("QQQ{0}{sample}{0}", " ".repeat(300));
        let bench = Bench::new(&patterns, true, MatchKind::First).unwrap();
        assert_eq!(bench.expected(Input::new(text.as_bytes())).len(), 1);
        bench.check(Input::new(text.as_bytes()));
    }
}

#[test]
fn a_branch_joins_no_earlier_one_past_a_rival() {
    check("[ab]x|b|[ab]y|c|dd|ee|ff|gg|hh", "by");
}

#[test]
fn a_run_that_the_span_cuts_is_no_word() {
    let bench = Bench::new(&[r"\b\w+\b".to_string()], false, MatchKind::First).unwrap();
    let haystack = "first слово and last".as_bytes();
    for cut in 0..=haystack.len() {
        bench.check(Input {
            start: cut,
            ..Input::new(haystack)
        });
        bench.check(Input {
            end: cut,
            ..Input::new(haystack)
        });
    }
}
