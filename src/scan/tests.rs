//! Every kernel at every level against a plain search, at every length, between guard pages.

use proptest::prelude::*;

use super::*;

fn needles_of(lists: &[Vec<Vec<u8>>]) -> Needles {
    let mut needles = Needles::default();
    for list in lists {
        let cells: Vec<Cell> = list
            .iter()
            .map(|set| needles.cells.intern(set.iter().copied().collect()))
            .collect();
        needles.push(cells);
    }
    needles
}

fn literal(text: &str) -> Vec<Vec<u8>> {
    text.bytes().map(|byte| vec![byte]).collect()
}

fn occurrences(lists: &[Vec<Vec<u8>>], text: &[u8]) -> Vec<(usize, u32)> {
    let stands = |list: &[Vec<u8>], at: usize| {
        list.len() <= text.len() - at
            && list
                .iter()
                .zip(&text[at..])
                .all(|(set, byte)| set.contains(byte))
    };
    (0..text.len())
        .flat_map(|at| {
            (0..)
                .zip(lists)
                .filter(move |(_, list)| stands(list, at))
                .map(move |(needle, _)| (at, needle))
        })
        .collect()
}

/// Scans from each hit to the next, as a search does.
fn check_scanner(scanner: &Scanner, expected: &[(usize, u32)], text: &[u8]) {
    let (mut from, mut pace) = (0, Pace::default());
    for sample in [text, b"other text"] {
        let screen = scanner.screen(&[sample]);
        assert!(expected.is_empty() || screen.is_none_or(|it| it.passes(text)));
    }
    let (mut places, whole) = (Vec::new(), (text, 0..text.len()));
    if let Some((end, _)) = scanner.gather(whole, &mut Pace::default(), &mut places, |_| true) {
        assert!(places.is_sorted() && places.iter().all(|&at| at < end));
        assert!(
            expected
                .iter()
                .all(|(at, _)| *at >= end || places.contains(at))
        );
    }
    while from <= text.len() {
        let next = expected.iter().copied().find(|&(at, _)| at >= from);
        let alone = scanner.first(text, from);
        let wanted = next.map_or(Hit::None, |(at, needle)| Hit::Needle { at, needle });
        assert!(
            alone == wanted || matches!(alone, Hit::GaveUp { .. }),
            "{alone:?} for {wanted:?}"
        );
        match scanner.find(text, from, &mut pace) {
            Hit::None => return assert_eq!(next, None),
            Hit::Needle { at, needle } => {
                assert_eq!(Some((at, needle)), next);
                from = at + 1;
            }
            Hit::GaveUp { at } => {
                assert!(at >= from && next.is_none_or(|(first, _)| at <= first));
                from = at + 1;
            }
        }
    }
}

/// Calls `check` with `text` placed against an unreadable page on each side in turn.
#[cfg(unix)]
fn between_guard_pages(texts: impl Iterator<Item = Vec<u8>>, check: impl Fn(&[u8])) {
    let mut fenced = crate::fenced::Fenced::new(&[]);
    for text in texts {
        for gap in [0, text.len() % 64, usize::MAX] {
            check(fenced.place(&text, gap));
        }
    }
}

/// Texts of every length up to several blocks: without `needle`, ending in it, and ending in most of it.
#[cfg(unix)]
fn texts_ending_in(needle: &str) -> impl Iterator<Item = Vec<u8>> {
    (0..300).flat_map(move |len| {
        [0, needle.len() - 1, needle.len()]
            .map(|kept| [&b".".repeat(len), &needle.as_bytes()[..kept]].concat())
    })
}

#[cfg(unix)]
#[test]
fn no_scanner_reads_outside_its_text_or_misses_its_end() {
    let numbered = |count, form: &str| -> Vec<_> {
        let needle = |n| literal(&form.replace('#', &format!("{n:04}")));
        (0..count).map(needle).collect()
    };
    let cases = [
        ("packed", vec![literal("n")], "n"),
        (
            "packed",
            vec![literal("needle in a haystack")],
            "needle in a haystack",
        ),
        (
            "packed",
            vec![literal("xq"), literal("a much longer needle")],
            "xq",
        ),
        ("run", vec![vec![b"0123456789".to_vec(); 9]], "123456789"),
        ("q-grams", numbered(300, "word#needle"), "word0007needle"),
        ("q-grams", numbered(1300, "#"), "0007"),
        ("q-grams", numbered(1300, "a#b"), "a0007b"),
        ("q-grams", numbered(100, "#"), "0007"),
        ("q-grams", numbered(250, "ab#cd"), "ab0007cd"),
    ];
    for (kernel, lists, sample) in cases {
        for simd in Simd::all() {
            let scanner = Scanner::new(&needles_of(&lists), simd).unwrap();
            assert_eq!(scanner.kernels(), [kernel]);
            let needle = occurrences(&lists, sample.as_bytes())[0].1;
            between_guard_pages(texts_ending_in(sample), |text| {
                let expected = text
                    .ends_with(sample.as_bytes())
                    .then(|| (text.len() - sample.len(), needle));
                check_scanner(&scanner, expected.as_slice(), text);
            });
        }
    }
}

#[cfg(unix)]
#[test]
fn no_class_kernel_reads_outside_its_text_or_sees_past_its_end() {
    // A vector's unused lanes may hold zeros or copies of the last bytes.
    let set: ByteSet = [0, 0xA9].into_iter().collect();
    for simd in Simd::all() {
        between_guard_pages(texts_ending_in("é"), |text| {
            let mask = |test: &dyn Fn(u8) -> bool| {
                text.iter()
                    .take(64)
                    .rfold(0, |mask, &byte| mask << 1 | u64::from(test(byte)))
            };
            assert_eq!(
                simd.find(&set, text),
                text.iter().position(|&byte| set.contains(byte))
            );
            assert_eq!(
                simd.rfind(&set, text),
                text.iter().rposition(|&byte| set.contains(byte))
            );
            assert_eq!(
                simd.masks(&set, text),
                (mask(&|byte| set.contains(byte)), mask(&|byte| byte >= 0x80))
            );
        });
    }
}

#[cfg(not(kleene_portable))]
#[cfg(any(target_feature = "neon", target_feature = "simd128"))]
#[test]
fn a_target_with_vectors_of_16_lanes_uses_them() {
    assert_eq!(Simd::at_most(Level::Avx512).level(), Level::Narrow);
}

#[test]
fn the_class_kernel_tells_all_bytes_apart() {
    let text: Vec<u8> = (0..=u8::MAX).collect();
    for simd in Simd::all() {
        for byte in 0..=u8::MAX {
            let set: ByteSet = [byte].into_iter().collect();
            assert_eq!(set.iter().collect::<Vec<_>>(), [byte]);
            assert_eq!(simd.find(&set, &text), Some(byte.into()));
        }
    }
}

/// Texts long enough for probes to come and go, with stretches where each of them is useless.
#[test]
fn the_planes_of_a_block_are_its_top_bits() {
    let block: [u8; 64] = std::array::from_fn(|at| (at * at * 37 + at * 11) as u8);
    let plane =
        |bit: u8| (block.iter()).rfold(0, |plane, byte| plane << 1 | u64::from(byte >> bit & 1));
    for simd in Simd::all() {
        assert_eq!(simd.planes(&block), [7, 6, 5, 4].map(plane));
    }
}

#[test]
fn changing_the_probes_loses_no_needle() {
    let mut rng = fastrand::Rng::with_seed(7);
    for words in [&["qzjxk"][..], &["<1 ms"], &["qzj", "xzqk", "jjxq", "kq"]] {
        let lists: Vec<_> = words.iter().map(|word| literal(word)).collect();
        let mut text = Vec::new();
        for stretch in 0..12 {
            for _ in 0..40 {
                let mut word = words[rng.usize(..words.len())].as_bytes().to_vec();
                if rng.bool() && stretch % 3 != 0 {
                    let place = stretch % word.len();
                    word[place] = b'.';
                }
                text.extend(word);
                text.resize(text.len() + rng.usize(..[400, 8, 100][stretch % 3]), b'.');
            }
        }
        let expected = occurrences(&lists, &text);
        for simd in Simd::all() {
            check_scanner(
                &Scanner::new(&needles_of(&lists), simd).unwrap(),
                &expected,
                &text,
            );
        }
    }
}

#[test]
fn a_needle_is_found_wherever_it_lies_about_the_first_trial() {
    let scanner = Scanner::new(&needles_of(&[literal("q-z")]), Simd::detect()).unwrap();
    for at in 4000..4400 {
        let mut text = vec![b'.'; 4600];
        let places = [at, at + 40, at + 70];
        places
            .iter()
            .for_each(|&at| text[at..at + 3].copy_from_slice(b"q-z"));
        check_scanner(&scanner, &places.map(|at| (at, 0)), &text);
    }
}

#[test]
fn the_probes_follow_the_text() {
    let scanner = Scanner::new(&needles_of(&[literal("qzea")]), Simd::detect()).unwrap();
    let after = |text: &[u8]| {
        let mut pace = Pace::default();
        assert_eq!(scanner.find(text, 0, &mut pace), Hit::None);
        scanner.probed_offsets(&pace)
    };
    assert_eq!(after(b".").len(), 2);
    assert_eq!(after(&b".".repeat(10_000)).len(), 1);
    if Simd::detect().level() != Level::Portable {
        assert!(after(&b"qze.............".repeat(100)).contains(&3));
        assert_eq!(after(&b"qze.............".repeat(100_000)), [3]);
    }
}

#[test]
fn a_burst_of_false_candidates_leaves_no_more_probes_in_use() {
    let scanner = Scanner::new(&needles_of(&[literal("qzeaxj")]), Simd::detect()).unwrap();
    let near_misses = [
        b"qzeax...",
        b"qzea.j..",
        b"qze.xj..",
        b"qz.axj..",
        b"q.eaxj..",
        b".zeaxj..",
    ];
    let mut text = Vec::new();
    for _ in 0..8 {
        text.extend(near_misses.map(|it| *it).concat().repeat(200));
        text.extend([b'.'; 100_000]);
    }
    let mut pace = Pace::default();
    let mut at = 0;
    while let Hit::GaveUp { at: reached } = scanner.find(&text, at, &mut pace) {
        at = reached + 1;
    }
    assert_eq!(scanner.probed_offsets(&pace).len(), 1);
}

#[test]
fn a_screen_probes_for_what_its_sample_lacks() {
    for simd in Simd::all() {
        let scanner = Scanner::new(&needles_of(&[literal("qzea")]), simd).unwrap();
        for near_miss in [&b"..qze..."[..], b"...zea..", b"..q.ea.."] {
            let screen = scanner.screen(&[near_miss; 8]).unwrap();
            assert!(!screen.passes(near_miss) && screen.passes(b"..qzea.."));
        }
    }
}

#[test]
fn the_probes_follow_many_short_texts() {
    let scanner = Scanner::new(&needles_of(&[literal("qzea")]), Simd::detect()).unwrap();
    let near_miss = b"..qze...";
    assert!(scanner.glance(near_miss, 0).is_some() || Simd::detect().level() == Level::Portable);
    for _ in 0..300 {
        assert_eq!(scanner.first(near_miss, 0), Hit::None);
        assert_eq!(
            scanner.first(b"qze qzea", 0),
            Hit::Needle { at: 4, needle: 0 }
        );
    }
    assert!(scanner.glance(near_miss, 0).is_none());
}

#[test]
fn a_chain_ends_where_a_plain_simulation_says() {
    let mut rng = fastrand::Rng::with_seed(8);
    let sets = ["a", "b", "ab", "bc"].map(|members| members.bytes().collect::<ByteSet>());
    for _ in 0..300 {
        let mut link = |times| {
            (
                sets[rng.usize(..4)],
                if rng.bool() { Times::Any } else { times },
            )
        };
        let mut links: Vec<_> = (0..9).map(|_| link(Times::Once)).collect();
        links.extend([
            (sets[2], Times::Any),
            (b"c".iter().copied().collect(), Times::Once),
        ]);
        links.retain(|&(set, _)| set != sets[3]);
        let run = |_| [b"abc-"[rng.usize(..4)]].repeat([1, 1, 1, 2, 70][rng.usize(..5)]);
        let text: Vec<u8> = (0..30).flat_map(run).collect();
        // Which links some attempt stands before.
        let mut reached = vec![false; links.len() + 1];
        let expected = text.iter().position(|&byte| {
            let mut next = vec![false; reached.len()];
            reached[0] = true;
            for (index, &(set, times)) in links.iter().enumerate() {
                reached[index + 1] |= reached[index] && times == Times::Any;
                next[index + usize::from(times == Times::Once)] |=
                    reached[index] && set.contains(byte);
            }
            reached = next;
            reached[links.len()]
        });
        let mut chain = Chain::default();
        links
            .iter()
            .for_each(|&(set, times)| chain.push(set, times).unwrap());
        let chain = chain.finished().unwrap();
        for simd in Simd::all() {
            assert_eq!(
                chain.find(simd, &text),
                expected,
                "{links:?} in {}",
                text.escape_ascii()
            );
        }
    }
}

fn byte() -> impl Strategy<Value = u8> {
    prop::sample::select(b"aaabbbAB0\0\xE1\xC1".to_vec())
}

fn needle_lists() -> impl Strategy<Value = Vec<Vec<Vec<u8>>>> {
    let set = || prop_oneof![6 => prop::collection::vec(byte(), 1), 1 => prop::collection::vec(byte(), 2..5)];
    let run =
        (prop::collection::vec(byte(), 4..9), 5..33usize).prop_map(|(set, len)| vec![set; len]);
    (
        1..12usize,
        prop_oneof![1..4usize, 4..30usize, 60..300usize],
        prop::collection::vec(run, 0..2),
    )
        .prop_flat_map(move |(shortest, count, runs)| {
            let needle = prop::collection::vec(set(), shortest..shortest + 8);
            prop::collection::vec(needle, count)
                .prop_map(move |lists| [lists, runs.clone()].concat())
        })
}

proptest! {
    #![proptest_config(crate::seeded::config(300))]

    #[test]
    fn a_scanner_finds_what_a_plain_search_finds(
        lists in needle_lists(),
        pieces in prop::collection::vec((prop::collection::vec(byte(), 0..150), any::<prop::sample::Index>()), 0..8),
    ) {
        let mut text = Vec::new();
        for (noise, planted) in pieces {
            text.extend(noise);
            text.extend(planted.get(&lists).iter().map(|set| set[set.len() - 1]));
        }
        let expected = occurrences(&lists, &text);
        for simd in Simd::all() {
            let Some(scanner) = Scanner::new(&needles_of(&lists), simd) else { continue };
            check_scanner(&scanner, &expected, &text);
            let mut all = Vec::new();
            scanner.for_each(&text, |at, needle| all.push((at, needle)));
            all.sort_unstable();
            all.dedup();
            if !scanner.kernels().contains(&"run") {
                prop_assert_eq!(&all, &expected);
            }
        }
    }
}
