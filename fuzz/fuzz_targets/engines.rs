//! Every engine, vector level and a tiny cache against the simulation, under every search option.

#![no_main]

use kleene_fuzz::all_groups;
use kleene_fuzz::case::Case;
use kleene_fuzz::dice::Dice;

const PLANNED: u8 = 0;
const DFA: u8 = 1;
const SIMULATION: u8 = 2;
const LEVELS: u8 = 3;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut dice = Dice(data);
    let options @ [longest, lines, crlf, word, line] =
        [3, 4, 8, 8, 16].map(|times| dice.one_in(times));
    let case = Case::random(&mut dice);
    let text = &case.haystack[..];
    let answers = |engine, level, tiny_cache| {
        let mut builder = case.builder();
        builder.leftmost_longest(longest).force(engine, level);
        builder
            .within_lines(lines)
            .crlf(crlf)
            .whole_word(word)
            .whole_line(line);
        if tiny_cache {
            builder.dfa_size_limit(0);
        }
        let matcher = builder.build().ok()?;
        let spans: Vec<_> = matcher
            .find_iter(text)
            .map(|m| (m.pattern(), m.range()))
            .collect();
        let verdicts = (matcher.is_match(text), matcher.is_whole_match(text));
        Some((spans, verdicts, all_groups!(matcher, text)))
    };
    let Some(expected) = answers(SIMULATION, 0, false) else {
        return;
    };
    let planned = (0..LEVELS).map(|level| (PLANNED, level, level == 1));
    for (engine, level, tiny) in planned.chain([(DFA, 0, false), (DFA, 0, true)]) {
        assert_eq!(
            answers(engine, level, tiny).as_ref(),
            Some(&expected),
            "engine {engine}, level {level}, tiny cache {tiny}, \
             [longest, lines, crlf, word, line] {options:?}: {case}"
        );
    }
});
