//! Every engine, vector level, tuning and a tiny cache against one another, under every search
//! option. Where regex has the options too, its Pike VM decides, which shares no code with us.

#![no_main]

use kleene_fuzz::all_groups;
use kleene_fuzz::case::Case;
use kleene_fuzz::dice::Dice;
use kleene_fuzz::engines::{BACKTRACKER, DFA, EAGER, FUEL, LEVELS, PLANNED, SIMULATION};
use kleene_fuzz::oracle::Oracle;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut dice = Dice(data);
    let options @ [longest, lines, crlf, word, line] =
        [4, 6, 12, 12, 24].map(|times| dice.one_in(times));
    let (fuel, some_level) = (FUEL * dice.roll(32) as u8, dice.roll(LEVELS.into()) as u8);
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
        let first = matcher.find(text).map(|m| (m.pattern(), m.range()));
        let verdicts = (matcher.is_match(text), matcher.is_whole_match(text));
        Some((all_groups!(matcher, text), spans, first, verdicts))
    };
    let Some(expected) = answers(SIMULATION, 0, false) else {
        return;
    };
    if !options.contains(&true)
        && let Some(mut oracle) = Oracle::on_bytes(&case)
    {
        assert_eq!(
            expected.0,
            oracle.all_groups(text),
            "the simulation: {case}"
        );
    }
    let planned = (0..LEVELS).flat_map(|level| {
        [
            (PLANNED, level, false),
            (PLANNED | EAGER, level, level == 1),
        ]
    });
    for (engine, level, tiny) in planned.chain([
        (DFA, 0, false),
        (DFA | EAGER, 0, true),
        (BACKTRACKER | fuel, some_level, false),
        (BACKTRACKER | EAGER | fuel, some_level, true),
    ]) {
        assert_eq!(
            answers(engine, level, tiny).as_ref(),
            Some(&expected),
            "engine {engine}, level {level}, tiny cache {tiny}, \
             [longest, lines, crlf, word, line] {options:?}: {case}"
        );
    }
});
