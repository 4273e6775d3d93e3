//! A stream under arbitrary cuts against `find_iter`, and a set against its members.

#![no_main]

use std::io::Read;

use kleene::bytes::{ChunkMatch, Matcher, StreamError, StreamMatch};
use kleene_fuzz::case::Case;
use kleene_fuzz::dice::Dice;
use kleene_fuzz::engines::{EAGER, LEVELS, PLANNED};

/// Hands out its pieces one at a time.
struct Pieces<'a>(std::slice::Iter<'a, &'a [u8]>, &'a [u8]);

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.1.is_empty() {
            self.1 = self
                .0
                .find(|piece| !piece.is_empty())
                .copied()
                .unwrap_or(&[]);
        }
        self.1.read(buffer)
    }
}

fn check_stream(matcher: &Matcher, case: &Case, lengths: &[usize], context: &str) {
    let (mut rest, mut pieces) = (&case.haystack[..], Vec::new());
    for &len in lengths.iter().chain(&[1]).cycle() {
        if rest.is_empty() {
            break;
        }
        pieces.extend(rest.split_off(..len.min(rest.len())));
    }
    let expected: Vec<_> = (matcher.find_iter(&case.haystack))
        .map(|m| (m.pattern(), m.start() as u64, m.as_bytes().to_vec()))
        .collect();
    let plain = |m: StreamMatch| (m.pattern(), m.start(), m.as_bytes().to_vec());
    let settled = |m: Result<ChunkMatch<'_>, StreamError>| plain(m.unwrap().into());

    let (mut stream, mut pushed) = (matcher.stream().unwrap(), Vec::new());
    for piece in &pieces {
        pushed.extend(stream.feed(piece).map(settled));
    }
    pushed.extend(stream.finish().map(settled));
    assert_eq!(pushed, expected, "pushed in {lengths:?}, {context}: {case}");

    let pulled = matcher.find_in_reader(Pieces(pieces.iter(), &[]));
    let pulled: Vec<_> = pulled.map(|m| plain(m.unwrap())).collect();
    assert_eq!(pulled, expected, "read in {lengths:?}, {context}: {case}");

    let (mut copy, template) = (Vec::new(), &b"<$1>"[..]);
    matcher
        .replace_in_reader(Pieces(pieces.iter(), &[]), &mut copy, template)
        .unwrap();
    let replaced = matcher.replace_all(&case.haystack, template);
    assert_eq!(
        copy, *replaced,
        "replaced in {lengths:?}, {context}: {case}"
    );
}

fn check_set(case: &Case, engine: u8, level: u8) {
    let set = case.set_builder().force(engine, level).build().unwrap();
    let members = case.members();
    let lines = case.haystack.split(|&byte| byte == b'\n').take(8);
    for text in lines.chain([&case.haystack[..]]) {
        let context = format!("in b\"{}\": {case}", text.escape_ascii());
        let expected: Vec<_> = (members.iter().enumerate())
            .filter_map(|(number, member)| Some((number, member.find(text)?.range())))
            .collect();
        let found: Vec<_> = set
            .find_each(text)
            .map(|m| (m.pattern(), m.range()))
            .collect();
        assert_eq!(found, expected, "{context}");
        assert!(
            set.matches(text).iter().eq(expected.iter().map(|m| m.0)),
            "{context}"
        );
        assert_eq!(set.is_match(text), !expected.is_empty(), "{context}");
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut dice = Dice(data);
    let options @ [longest, word, tiny_cache] = [4, 8, 8].map(|times| dice.one_in(times));
    let lengths = [(); 3].map(|()| dice.pick(&[1, 0, 2, 3, 5, 7, 31, 64, 100, 257, 700]));
    let (engine, level) = (
        dice.pick(&[PLANNED | EAGER, PLANNED]),
        dice.roll(LEVELS.into()) as u8,
    );
    let case = Case::random(&mut dice);
    let mut builder = case.builder();
    builder
        .leftmost_longest(longest)
        .whole_word(word)
        .force(engine, level);
    if tiny_cache {
        builder.dfa_size_limit(0);
    }
    if let Ok(matcher) = builder.build() {
        let context =
            format!("engine {engine}, level {level}, [longest, word, tiny cache] {options:?}");
        check_stream(&matcher, &case, &lengths, &context);
        check_set(&case, engine, level);
    }
});
