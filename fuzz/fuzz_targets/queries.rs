//! Partial matches, overlapping matches, stream limits and abandoned iterators, each against plain
//! searches.

#![no_main]

use kleene::Partial;
use kleene::bytes::{Matcher, StreamError};
use kleene_fuzz::all_groups;
use kleene_fuzz::case::Case;
use kleene_fuzz::dice::Dice;
use kleene_fuzz::engines::{EAGER, LEVELS, PLANNED};

/// The longest text of which every prefix, or every span, is tried.
const SHORT: usize = 24;

fn check_partial(matcher: &Matcher, case: &Case) {
    let found = matcher.find_iter(&case.haystack).map(|m| m.as_bytes());
    for text in found.take(3).chain([&case.haystack[..]]) {
        let text = &text[..text.len().min(SHORT)];
        let mut can_complete = false;
        for prefix in (0..=text.len()).rev().map(|end| &text[..end]) {
            let (verdict, is_whole) = (
                matcher.partial_match(prefix),
                matcher.is_whole_match(prefix),
            );
            can_complete |= is_whole;
            assert!(
                (verdict == Partial::Complete) == is_whole
                    && !(can_complete && verdict == Partial::Impossible),
                "{verdict:?} for b\"{}\": {case}",
                prefix.escape_ascii()
            );
        }
    }
}

fn check_overlapping(case: &Case, engine: u8, level: u8) {
    let text = &case.haystack[..case.haystack.len().min(SHORT)];
    let (members, mut expected) = (case.members(), Vec::new());
    for end in 0..=text.len() {
        for (number, member) in members.iter().enumerate() {
            let fills = |&start: &usize| member.search(text).range(start..end).whole().is_match();
            expected.extend(
                (0..=end)
                    .rev()
                    .filter(fills)
                    .map(|start| (number, start..end)),
            );
        }
    }
    let set = case.set_builder().force(engine, level).build().unwrap();
    let found = set
        .find_overlapping_iter(text)
        .map(|m| (m.pattern(), m.range()));
    assert_eq!(Vec::from_iter(found), expected, "overlapping: {case}");
}

/// A stream gives the matches of the whole text, or all those before the offset in its error.
fn check_limit(matcher: &Matcher, case: &Case, limit: usize, chunk: usize) {
    let (mut stream, mut items) = (matcher.stream().unwrap(), Vec::new());
    for piece in case.haystack.chunks(chunk) {
        items.extend(stream.feed(piece).map(|item| item.map(|m| m.range())));
    }
    items.extend(stream.finish().map(|item| item.map(|m| m.range())));
    let found: Vec<_> = items.iter().map_while(|item| item.clone().ok()).collect();
    let expected = matcher
        .find_iter(&case.haystack)
        .map(|m| m.start() as u64..m.end() as u64);
    let expected: Vec<_> = expected.collect();
    let is_right = match items.get(found.len()) {
        Some(Err(StreamError::LimitExceeded { offset, .. })) => {
            let missed = expected.get(found.len());
            limit < case.haystack.len()
                && expected.starts_with(&found)
                && missed.is_none_or(|next| next.start >= *offset)
        }
        other => other.is_none() && found == expected,
    };
    assert!(
        is_right,
        "limit {limit}, chunks of {chunk}, {items:?}: {case}"
    );
}

/// What an iterator has learnt of a text must not outlive it, even for another at the same address.
fn check_abandoned(matcher: &Matcher, case: &Case, taken: usize) {
    let mut text = case.haystack.to_vec();
    for with_groups in [false, true] {
        if with_groups {
            matcher.captures_iter(&text).take(taken).for_each(drop);
        } else {
            matcher.find_iter(&text).take(taken).for_each(drop);
        }
        text.rotate_left(case.haystack.len() / 3);
        let fresh = case.builder().build().unwrap();
        assert!(
            matcher.find_iter(&text).eq(fresh.find_iter(&text)),
            "after {taken}: {case}"
        );
        assert_eq!(
            all_groups!(matcher, &text),
            all_groups!(fresh, &text),
            "after {taken}: {case}"
        );
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut dice = Dice(data);
    let (engine, level) = (
        dice.pick(&[PLANNED, PLANNED | EAGER]),
        dice.roll(LEVELS.into()) as u8,
    );
    let (limit, chunk) = (
        dice.pick(&[0, 1, 4, 9, 60, 300, 5000]),
        dice.pick(&[1, 3, 17, 250]),
    );
    let taken = dice.roll(12);
    let case = Case::random(&mut dice);
    if let Ok(matcher) = case
        .builder()
        .force(engine, level)
        .stream_limit(limit)
        .build()
    {
        check_partial(&matcher, &case);
        check_overlapping(&case, engine, level);
        check_limit(&matcher, &case, limit, chunk);
        check_abandoned(&matcher, &case, taken);
    }
});
