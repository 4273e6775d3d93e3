//! Streams, against the same search of the whole input.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::ops::Range;

use kleene::bytes::{Captures, Matcher, MatcherBuilder, StreamError, StreamMatch, regex};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::{byte_pattern, damaged, text};
use crate::seeded::config;

/// A reader that gives one of these for each read.
struct Script<'a>(VecDeque<Result<&'a [u8], ErrorKind>>);

impl<'a> Script<'a> {
    fn of(chunks: &[&'a [u8]]) -> Script<'a> {
        let chunks = chunks.iter().map(|&chunk| {
            if chunk.is_empty() {
                Err(ErrorKind::Interrupted)
            } else {
                Ok(chunk)
            }
        });
        Script(chunks.collect())
    }
}

impl Read for Script<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.pop_front().unwrap_or(Ok(b""))?.read(buffer)
    }
}

/// Cuts into chunks of these sizes, over and over.
fn cut<'a>(mut input: &'a [u8], sizes: &[usize]) -> Vec<&'a [u8]> {
    let sizes = sizes.iter().chain(&[1]).cycle();
    sizes
        .map_while(|&size| {
            (!input.is_empty()).then(|| input.split_off(..size.min(input.len())).unwrap())
        })
        .collect()
}

fn describe(found: impl Into<StreamMatch>) -> (Range<usize>, usize, Vec<u8>) {
    let found: StreamMatch = found.into();
    (
        found.start() as usize..found.end() as usize,
        found.pattern(),
        found.as_bytes().to_vec(),
    )
}

const BEFORE: &[&str] = &["", "", "", r"(?<!\w)", "(?<=é)", r"(?<=\s)"];
const AFTER: &[&str] = &["", "", "", r"(?!\w)", "(?=☃)", "(?![ab])"];

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn a_stream_has_the_matches_of_the_whole_wherever_it_is_cut(
        patterns in vec((select(BEFORE), byte_pattern(), select(AFTER)).prop_map(|(a, b, c)| format!("{a}{b}{c}")), 1..3),
        longest in prop::bool::weighted(0.2),
        cases in vec((damaged(text()), vec(prop_oneof![4 => 0..6usize, 1 => 0..700usize], 0..5)), 1..6),
        taken in select(&[0, 1, usize::MAX, usize::MAX][..]),
    ) {
        let matcher = MatcherBuilder::new_many(&patterns).leftmost_longest(longest).build().unwrap();
        for (input, sizes) in &cases {
            let chunks = cut(input, sizes);
            let expected: Vec<_> = matcher.find_iter(input).map(|m| (m.range(), m.pattern(), m.as_bytes().to_vec())).collect();

            let read: Vec<_> = matcher.find_in_reader(Script::of(&chunks)).map(|found| describe(found.unwrap())).collect();
            prop_assert_eq!(&read, &expected, "reading {:?}", chunks);

            let (mut stream, mut pushed) = (matcher.stream().unwrap(), Vec::new());
            for chunk in &chunks {
                pushed.extend(stream.feed(chunk).take(taken).map(|found| describe(found.unwrap())));
            }
            pushed.extend(stream.finish().map(|found| describe(found.unwrap())));
            prop_assert_eq!(&pushed, &expected, "pushing {:?}", chunks);

            for template in [&b"-"[..], b"<$0>", b"<$2|$1>"] {
                let mut output = Vec::new();
                let count = matcher.replace_in_reader(Script::of(&chunks), &mut output, template).unwrap();
                prop_assert_eq!(count, expected.len() as u64);
                prop_assert_eq!(&output[..], &*matcher.replace_all(input, template), "replacing {:?}", chunks);
            }
        }
    }
}

#[test]
fn a_match_within_a_chunk_is_borrowed_from_it_and_outlives_the_next_feed() {
    let mut stream = regex!(r"\w+").stream().unwrap();
    assert_eq!(stream.feed(b"on").count(), 0);
    let chunk = [&b"e "[..], &b"two ".repeat(200)].concat();
    let found: Vec<_> = stream.feed(&chunk).map(Result::unwrap).collect();
    assert_eq!(stream.finish().count(), 0);
    assert_eq!((found.len(), found[0].as_bytes()), (201, &b"one"[..]));
    for word in &found[1..] {
        let in_chunk = &chunk[word.start() as usize - 2..word.end() as usize - 2];
        assert!(std::ptr::eq(word.as_bytes(), in_chunk), "{word:?}");
    }
}

#[test]
fn assertions_see_back_across_a_cut_before_a_long_chunk() {
    let input = format!("aab 𝛃b ééb a\r\nb{}", "-".repeat(400)).into_bytes();
    for pattern in [r"a+|é+|𝛃+|\bb", r"a+|(?<![aé𝛃])b", r"(?mR)a+|^", r"a+|\Ab"] {
        let matcher = Matcher::new(pattern).unwrap();
        let expected: Vec<_> = matcher.find_iter(&input).map(|m| m.range()).collect();
        for cut in 0..30 {
            let (mut stream, mut found) = (matcher.stream().unwrap(), Vec::new());
            for chunk in [&input[..cut], &input[cut..]] {
                found.extend(stream.feed(chunk).map(|m| describe(m.unwrap()).0));
            }
            found.extend(stream.finish().map(|m| describe(m.unwrap()).0));
            assert_eq!(found, expected, "{pattern} cut at {cut}");
        }
    }
}

#[test]
fn a_run_at_the_end_of_a_chunk_does_not_start_inside_the_letter_before_it() {
    let input = "é7 \u{212A}0 р12 3 ж".as_bytes();
    for pattern in [r"\b\d+\b", r"\b\d{1,2}\b", r"\b[0-9ш]+\b"] {
        let matcher = Matcher::new(pattern).unwrap();
        for size in 1..input.len() {
            let found = matcher.find_in_reader(Script::of(&cut(input, &[size])));
            let found: Vec<_> = found.map(|m| describe(m.unwrap())).collect();
            assert_eq!(found, [(14..15, 0, b"3".to_vec())], "{pattern} by {size}");
        }
    }
}

fn limited(pattern: &str, limit: usize) -> Matcher {
    MatcherBuilder::new(pattern)
        .stream_limit(limit)
        .build()
        .unwrap()
}

#[test]
fn only_what_a_pending_match_needs_is_kept() {
    // Some thread is alive at every position, but none for long.
    let input = b"ab".repeat(50_000);
    for pattern in ["abc", "[ab]{5}c", r"\w\w\w\d", "a.{0,9}c", r"\bx+", "^c"] {
        let matcher = limited(pattern, 64);
        assert_eq!(
            matcher
                .find_in_reader(Script::of(&cut(&input, &[7, 900])))
                .count(),
            0,
            "{pattern}"
        );
        let mut stream = matcher.stream().unwrap();
        assert!(
            cut(&input, &[7, 900])
                .iter()
                .all(|chunk| stream.feed(chunk).next().is_none()),
            "{pattern}"
        );
    }
}

#[test]
fn an_endless_match_ends_a_reader_with_an_error_after_the_earlier_matches() {
    let input = b"<a> <".chain(io::repeat(b'a'));
    let mut matches = limited("<[^>]*>", 1000).find_in_reader(input);
    assert_eq!(matches.next().unwrap().unwrap().range(), 0..3);
    let error = matches.next().unwrap().unwrap_err();
    assert!(error.to_string().contains("limit of 1000 bytes"), "{error}");
    assert!(matches!(
        error.downcast(),
        Ok(StreamError::LimitExceeded {
            offset: 4,
            limit: 1000,
            ..
        })
    ));
    assert!(matches.next().is_none());
}

#[test]
fn a_stream_past_its_limit_keeps_failing() {
    let mut stream = limited("a+", 10).stream().unwrap();
    let error = stream.feed(&[b'a'; 50]).next().unwrap().unwrap_err();
    assert_eq!(
        stream.feed(b" a ").collect::<Vec<_>>(),
        [Err(error.clone())]
    );
    assert_eq!(stream.finish().collect::<Vec<_>>(), [Err(error)]);
}

#[test]
fn a_match_may_span_many_reads() {
    let input = io::repeat(b'a').take(300_000).chain(&b"b"[..]);
    let found = regex!("a+b").find_in_reader(input).next().unwrap().unwrap();
    assert_eq!(
        (found.range(), found.as_bytes().len()),
        (0..300_001, 300_001)
    );
}

#[test]
fn a_read_error_is_passed_on_and_cuts_no_match_short() {
    let script = || Script([Ok(&b"12 34"[..]), Err(ErrorKind::ConnectionReset), Ok(b"5")].into());
    let items = regex!(r"\d+").find_in_reader(script());
    let items: Vec<_> = items
        .map(|item| {
            item.map(|found| found.range())
                .map_err(|error| error.kind())
        })
        .collect();
    assert_eq!(items, [Ok(0..2), Err(ErrorKind::ConnectionReset)]);

    let mut output = Vec::new();
    let error = regex!(r"\d+")
        .replace_in_reader(script(), &mut output, b"#")
        .unwrap_err();
    assert_eq!(
        (error.kind(), &output[..]),
        (ErrorKind::ConnectionReset, &b"# "[..])
    );
}

#[test]
fn a_write_error_is_passed_on() {
    let full: &mut dyn Write = &mut &mut [0u8; 2][..];
    let error = regex!("a")
        .replace_in_reader(&b"a a a"[..], full, b"b")
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WriteZero);
}

#[test]
fn a_closure_replaces_in_a_stream() {
    let mut output = Vec::new();
    let shout = |found: &Captures| found["word"].to_ascii_uppercase();
    regex!(r"\*(?<word>\w+)\*")
        .replace_in_reader(Script::of(&[b"a *b", b"c* d"]), &mut output, shout)
        .unwrap();
    assert_eq!(output, b"a BC d");
}

#[test]
fn a_match_is_reported_without_waiting_for_input_that_cannot_change_it() {
    let mut stream = regex!(r"OK\r\n").stream().unwrap();
    assert_eq!(
        stream.feed(b"220 OK\r\n").next().unwrap().unwrap().range(),
        4..8
    );
}

#[test]
fn a_long_look_around_is_refused_by_name() {
    let matcher = regex!("a(?=bc)");
    assert_eq!(matcher.stream().unwrap_err(), StreamError::LongLookAround);
    let error = matcher
        .find_in_reader(io::empty())
        .next()
        .unwrap()
        .unwrap_err();
    assert!(error.to_string().contains("look-ahead"), "{error}");
}

#[test]
fn a_stream_can_move_to_another_thread_without_its_matcher() {
    let mut stream = Matcher::new("b").unwrap().stream().unwrap();
    let found = std::thread::spawn(move || stream.feed(b"abc").count());
    assert_eq!(found.join().unwrap(), 1);
}
