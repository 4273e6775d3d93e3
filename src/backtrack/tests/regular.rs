//! Regular trees give the Pike VM's matches and groups.

use regex_automata::nfa::thompson::{self, pikevm::PikeVM};

use super::generate::{Grammar, REPEATS, all_patterns, all_texts, text};
use super::*;
use crate::backtrack::{Collector, Feed, Supply};

fn pike_vm(patterns: &[String], utf8: bool) -> PikeVM {
    PikeVM::builder()
        .syntax(regex_automata::util::syntax::Config::new().utf8(utf8))
        .thompson(thompson::Config::new().utf8(utf8))
        .build_many(patterns)
        .unwrap()
}

/// Its answer to each plain query.
fn oracle(vm: &PikeVM) -> impl FnMut(&Query<'_>) -> Option<Groups> {
    let (mut cache, mut captures) = (vm.create_cache(), vm.create_captures());
    move |query| {
        let input = regex_automata::Input::new(query.haystack).range(query.start..query.end);
        vm.search(&mut cache, &input, &mut captures);
        let slots = (captures.iter())
            .flat_map(|span| [span.map(|span| span.start), span.map(|span| span.end)]);
        Some((captures.pattern()?.as_u32(), slots.collect()))
    }
}

fn check_all(atoms: &[&str], frames: &[&str], largest: usize, texts: &[Vec<u8>], utf8: bool) {
    for pattern in (1..=largest).flat_map(|size| all_patterns(atoms, frames, size)) {
        let subject = Subject::new(&[&pattern], &config(utf8)).unwrap();
        let vm = pike_vm(&subject.patterns, utf8);
        let mut oracle = oracle(&vm);
        for text in texts {
            let query = Query::new(text, 0, text.len());
            subject.check(&query, text.len(), &oracle(&query));
        }
    }
}

#[test]
fn every_small_pattern_gives_the_pike_vms_groups() {
    let frames = ["({})*", "({})+?", "({})?", "(?:{})*?", "(?:{})+"];
    check_all(
        &["a", "b", ""],
        &frames,
        4,
        &all_texts(&[b"a", b"b"], 3),
        true,
    );
}

#[test]
fn every_assertion_holds_where_the_pike_vms_does() {
    let looks = r"^ $ (?m:^) (?m:$) (?Rm:^) (?Rm:$) \b \B \< \> \b{start-half} \b{end-half}";
    let letters = [
        &b"a"[..],
        "é".as_bytes(),
        "☃".as_bytes(),
        b"\r",
        b"\n",
        b"\xFF",
    ];
    let frames = [
        "{}",
        "(?-u:{})",
        r"{}\w+",
        r"(?-u:{})[^a]",
        r"\w*{}",
        "(?s:.)+?{}",
    ];
    for look in looks.split(' ') {
        let patterns = frames.map(|frame| frame.replace("{}", look));
        let atoms = patterns.each_ref().map(String::as_str);
        check_all(&atoms, &[], 1, &all_texts(&letters, 3), false);
        check_all(&atoms, &[], 1, &all_texts(&letters[..5], 2), true);
    }
}

#[test]
fn empty_iterations_keep_the_pike_vms_order() {
    let grammar = Grammar {
        atoms: &["a", "b", "()", "(a)", "[ab]", "(?:|a)", "(b|)"],
        others: &["", r"\b", "$", "a*", "b*?", "a??"],
        repeats: &["*", "*", "+", "?", "*?", "+?", "??", "{2,}", "{0,2}"],
        frames: &["({})*", "(?:{})*", "({})+", "(?:{})*?b", "({})"],
    };
    let texts = all_texts(&[b"a", b"b"], 3);
    let mut built = 0;
    for mut rng in cases(600) {
        let depth = rng.u32(2..=3);
        let Some(subject) = Subject::new(&[grammar.pattern(&mut rng, depth)], &config(true)) else {
            continue;
        };
        let (vm, model) = (
            pike_vm(&subject.patterns, true),
            Model::new(&subject.syntax),
        );
        let mut oracle = oracle(&vm);
        for text in &texts {
            let query = Query::new(text, 0, text.len());
            if let Some(expected) = model.search(&query, text.len()) {
                assert_eq!(expected, oracle(&query), "{}", subject.describe(&query, 0));
                subject.check(&query, text.len(), &expected);
            }
        }
        subject.check_by_model(&model, &text(&mut rng, &[b"a", b"b"], 4), &mut rng);
        built += 1;
    }
    assert_enough(built, 550, 600);
}

const ATOMS: &[&str] = &[
    "a",
    "b",
    " ",
    "é",
    "☃",
    "7",
    "(?:ab)",
    "(?:abababab7)",
    "(?i:k)",
    "(?i:ab)",
    ".",
    "(?s:.)",
    r"\w",
    r"\W",
    r"\d",
    r"\s",
    r"\S",
    "[ab]",
    "[^a]",
    r"\pL",
    "[a-z]",
    "[é-ш]",
    r"(?-u:\w)",
    "[𝛃a]",
    r"(?-u:\xFF)",
    r"(?-u:[^a])",
    r"(?-u:[a\xC3])",
];
const LOOKS: &[&str] = &[
    "",
    r"\b",
    r"\b",
    r"\B",
    r"(?-u:\b)",
    "^",
    "$",
    "(?m:^)",
    "(?m:$)",
    r"\<",
    r"\>",
];

/// No invalid byte is a continuation byte, where we depart from the oracle.
const PIECES: &[&[u8]] = &[
    b"a",
    b"a",
    b"b",
    b"ab",
    b"abababab7",
    b" ",
    b"\n",
    b"7",
    b"K",
    "é".as_bytes(),
    "ш".as_bytes(),
    "☃".as_bytes(),
    "𝛃".as_bytes(),
    "\u{212A}".as_bytes(),
    b"\xFF",
    b"\xC3",
];

/// A random list of patterns, and the pieces of its texts.
fn subject(rng: &mut fastrand::Rng, frames: &[&str]) -> (Subject, &'static [&'static [u8]]) {
    let utf8 = rng.bool();
    let grammar = Grammar {
        atoms: &ATOMS[..ATOMS.len() - if utf8 { 3 } else { 0 }],
        others: LOOKS,
        repeats: REPEATS,
        frames,
    };
    let (count, depth) = rng
        .choice([(1, 1), (1, 2), (1, 2), (1, 3), (3, 2), (10, 1)])
        .unwrap();
    let patterns: Vec<_> = (0..count).map(|_| grammar.pattern(rng, depth)).collect();
    let pieces = rng
        .choice([9, PIECES.len() - if utf8 { 2 } else { 0 }])
        .unwrap();
    let regular = Config {
        power: Power::Regular,
        ..config(utf8)
    };
    match Subject::new(&patterns, &regular) {
        Some(subject) => (subject, &PIECES[..pieces]),
        None => subject(rng, frames),
    }
}

#[test]
fn long_texts_give_the_pike_vms_groups_with_any_fuel() {
    for mut rng in cases(300) {
        let (subject, pieces) = subject(&mut rng, &["({})"]);
        let vm = pike_vm(&subject.patterns, subject.syntax.utf8);
        let mut oracle = oracle(&vm);
        let text = text(&mut rng, pieces, 40);
        let end = rng.usize(text.len() / 2..=2 * text.len()).min(text.len());
        let mut start = 0;
        while start <= end {
            let query = Query::new(&text, start, end);
            let expected = oracle(&query);
            subject.check(&query, end, &expected);
            if start == 0 {
                subject.check_every_fuel(&query, end, &expected);
            }
            let Some((_, slots)) = expected else { break };
            start = slots[1].unwrap() + rng.usize(1..24);
            while crate::alphabet::utf8::split_char(&text, start).is_some() {
                start += 1;
            }
        }
    }
}

#[test]
fn skipped_turns_of_a_loop_leave_the_same_groups() {
    let grammar = Grammar {
        atoms: &[
            "a",
            "[ab]",
            ".",
            "[^a]",
            "(b)",
            "(.)",
            "(?:a.)",
            "(?:(?!ab).)",
            "(?:(?!b7|a+ )[^7])",
            "(?:(?=[ab]).)",
        ],
        others: &["7", "é", r"(?:(?!7)\w)"],
        repeats: &["", "", "", "?"],
        frames: &["({})"],
    };
    let mut skipping = 0;
    for mut rng in cases(500) {
        let branches: Vec<_> = (0..rng.u8(1..4))
            .map(|_| grammar.pattern(&mut rng, 0))
            .collect();
        let frame = rng.choice([
            "({})*",
            "(?:{})+7",
            "({})*?7",
            "(?:{})* ",
            "(?>({})*)7",
            "(?=(?:{})*$)",
        ]);
        let pattern = frame.unwrap().replace("{}", &branches.join("|"));
        let subject = Subject::new(&[pattern], &config(rng.bool())).unwrap();
        let skips = |op: &program::Op| matches!(op, program::Op::Split { skip: Some(_), .. });
        skipping += usize::from(subject.program().ops.iter().any(skips));
        let model = Model::new(&subject.syntax);
        for most in [6, 20] {
            subject.check_by_model(&model, &text(&mut rng, &PIECES[..10], most), &mut rng);
        }
    }
    assert_enough(skipping, 150, 500);
}

#[test]
fn a_lone_match_is_found_at_every_distance() {
    let cases = [
        ("ab", "", "ab"),
        (r"\d=-", "", "٣=-"),
        ("(?<==)a", "=", "a"),
        ("..=-", "", "éé=-"),
        (r#"(?<!\\)""#, "", "\""),
        ("(?<![a-z])=", "é", "="),
    ];
    for (pattern, before, found) in cases {
        let subject = Subject::new(&[pattern], &config(true)).unwrap();
        for distance in 0..170 {
            let text = format!("{}{before}{found}{}", "b".repeat(distance), "b".repeat(100));
            let start = distance + before.len();
            let expected = Some((0, vec![Some(start), Some(start + found.len())]));
            subject.check(
                &Query::new(text.as_bytes(), 0, text.len()),
                text.len(),
                &expected,
            );
        }
    }
}

/// Gives the starts up to `end` a few at a time.
struct Drip {
    width: usize,
    end: usize,
}

impl Feed for Drip {
    fn starts(&mut self, from: usize) -> Option<(usize, usize)> {
        (from <= self.end).then_some((from, self.end.min(from + self.width)))
    }
}

#[test]
fn a_branch_that_needs_an_edge_is_tried_at_every_edge() {
    let patterns = [
        r";|^\s*\w",
        r"(?m)^.?x|;;",
        r"(?Rm)(^|;)[^q]",
        r"(?<=\})|(?=;)",
        r"(?<=[}é])\S|;",
        r"(?<=x\})()|(?=$|;|^x)",
        r"(?i)(?<=x).|(?<!^);",
        r"(?:(?<=\})|^|;)+\w",
    ];
    let letters = ["x", "X", "}", ";", "é", "\n", "\r"];
    let mut matched = 0;
    for (mut rng, pattern) in cases(800).zip(patterns.iter().cycle()) {
        let subject = Subject::new(&[pattern], &config(rng.bool())).unwrap();
        let mut text = String::new();
        for _ in 0..rng.usize(..6) {
            text += &"qq q".repeat(20)[..rng.usize(..70) * rng.usize(..2)];
            text += letters[rng.usize(..letters.len())];
        }
        let start =
            (rng.usize(..=text.len()) * rng.usize(..2)..).find(|&at| text.is_char_boundary(at));
        let query = Query::new(text.as_bytes(), start.unwrap(), text.len());
        let expected = Model::new(&subject.syntax).search(&query, text.len());
        subject.check(&query, text.len(), expected.as_ref().unwrap());
        matched += usize::from(expected.unwrap().is_some());
    }
    assert_enough(matched, 400, 800);
}

#[test]
fn a_run_that_is_not_decoded_stops_at_the_first_stranger_of_every_lead() {
    let all = || ('\u{80}'..=char::MAX).filter(|&c| c < '\u{3100}' || u32::from(c) % 1024 < 2);
    let edges = "\u{D7FF}\u{FFFF}\u{3FFFF}\u{10FFFF}";
    let text: String = all().chain(edges.chars()).collect();
    let classes = [
        r"\w",
        r"\S",
        r"\p{Han}",
        r"[^\u{7FF}\u{D7FF}\u{3FFFF}]",
        r"[\u{81}-\u{10FFFE}--\u{800}\u{10000}]",
    ];
    for class in classes {
        let subject = Subject::new(&[format!(r"({class}+)(\W?)")], &config(true)).unwrap();
        let vm = pike_vm(&subject.patterns, true);
        let (mut oracle, mut start) = (oracle(&vm), 0);
        loop {
            let query = Query::new(text.as_bytes(), start, text.len());
            let expected = oracle(&query);
            subject.check(&query, text.len(), &expected);
            let Some((_, slots)) = expected else { break };
            start = slots[1].unwrap();
        }
        assert!(start > text.len() / 8, "{class}");
    }
}

#[test]
fn a_batch_has_the_matches_of_single_searches() {
    for mut rng in cases(200) {
        let (subject, pieces) = subject(&mut rng, &["({})"]);
        let (text, cache) = (text(&mut rng, pieces, 40), &mut Cache::default());
        let (query, room) = (Query::new(&text, 0, text.len()), rng.usize(..30));
        for program in &subject.programs {
            let mut drip = Drip {
                width: [0, 3, 40, query.end][rng.usize(..4)],
                end: query.end,
            };
            let (starts, mut fuel) = (0..=drip.width.min(query.end), rng.usize(..2000));
            let mut batch = Vec::with_capacity(room);
            let places =
                (*starts.end() + 1..=query.end).filter(|&at| program.may_start(&query, at));
            let places = Vec::from_iter(places.take(rng.usize(..8)));
            let mut supply = Supply {
                places: &places,
                feed: Some(&mut drip),
                collector: Some(Collector {
                    matches: &mut batch,
                    groups: &mut Vec::new(),
                    most: room,
                    takes_empty: true,
                }),
            };
            let last = program.search_fed(
                cache,
                &query,
                starts,
                (&mut [], Some(&mut supply)),
                &mut fuel,
            );
            let mut search = |from| {
                program.search(cache, &query, from..=query.end, &mut [], &mut {
                    AMPLE_FUEL
                })
            };
            let (mut from, case) = (0, subject.describe(&query, query.end));
            for found in batch {
                assert_eq!(search(from), Outcome::Matched(found), "{case}");
                from = found.end.max(found.start + 1);
            }
            match last {
                Outcome::OutOfFuel { resume } => assert_eq!(search(resume), search(from), "{case}"),
                _ => assert_eq!(last, search(from), "{case}"),
            }
        }
    }
}

#[test]
fn look_around_and_every_kind_of_query_agree_with_the_model() {
    let frames = ["({})", "({})", "(?={})", "(?!{})", "(?<={})", "(?<!{})"];
    let mut answered = 0;
    for mut rng in cases(1000) {
        let (subject, pieces) = subject(&mut rng, &frames);
        let model = Model::new(&subject.syntax);
        for most in [3, 8, 8] {
            answered += subject.check_by_model(&model, &text(&mut rng, pieces, most), &mut rng);
        }
    }
    assert_enough(answered, 11_000, 1000);
}
