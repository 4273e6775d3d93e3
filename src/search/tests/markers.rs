//! Marker streams on every length of short text, at every vector level.

use super::*;

const PATTERNS: [&str; 22] = [
    r"^[\w.-]+$",
    r"^\s*$",
    r"^[^:]+:[^:]+$",
    r"\b([[:alpha:]_]\w*)\s*(:)",
    r"\B\w{3}\b{end}",
    r"\b{start}a.{2,9}b",
    r"a[ab]{0,40}:",
    r"^[^:]{17,}",
    r"(?s:.){62}.?$",
    r"(?m)^a*$",
    r"(a|b |:)+\.$",
    r"(?:a\w?)*?-\d?",
    r"(ab|a){2,3}\b",
    r"\w+(\.\w+)*\.(\w*)",
    r"é|b\.",
    r"(?<![\w.])a+(?!b)",
    r"(?<=ab|:|^ )\w",
    r"(?<!a:)(?=\w*\.|$)",
    r":(?!\s*\S\S)",
    r"(?=(?<!a)b+(?<=bb))",
    r"(?>a+|b)b:",
    r"a+\Kb",
];

#[test]
fn markers_agree_with_the_engines_on_every_short_length() {
    let mut random = fastrand::Rng::with_seed(7);
    for pattern in PATTERNS {
        let engine = |engine, level| {
            let mut config = Config::default();
            config.syntax.power = syntax::Power::Linear;
            (config.force.engine, config.force.level) = (engine, level);
            Engine::new(&[pattern], &config).unwrap()
        };
        let plain = engine(Tier::Dfa, None);
        let levels = Simd::all().into_iter();
        let marked: Vec<_> = levels
            .map(|simd| engine(Tier::Planned, Some(simd.level())))
            .collect();
        let mut matches = 0;
        for length in (0..=66).cycle().take(67 * 6) {
            let letters = &b"aaab:. -\n7"[..random.usize(2..=10)];
            let mut text: Vec<u8> = (0..length)
                .map(|_| *random.choice(letters).unwrap())
                .collect();
            if random.u8(..10) == 0 {
                text.extend("é".bytes());
            }
            let (start, end) = (
                random.usize(..=length / 3),
                random.usize(length * 2 / 3..=length),
            );
            for input in [
                Input::new(&text),
                Input {
                    start,
                    end,
                    ..Input::new(&text)
                },
            ] {
                let expected = all_groups(&plain, input);
                matches += expected.len();
                for engine in &marked {
                    let case = format!("{pattern} in {input:?}");
                    assert_eq!(all_groups(engine, input), expected, "{case}");
                    assert_eq!(engine.find(input), plain.find(input), "{case}");
                    assert_eq!(engine.is_match(input), !expected.is_empty(), "{case}");
                }
            }
        }
        assert!(matches > 0, "{pattern} never matched");
    }
}

#[test]
fn a_short_line_is_checked_without_an_engine() {
    let engine = engine(r"^[\w.-]+@\w+$");
    assert!(engine.is_match(Input::new(b"ann.lee@host")));
    assert!(!engine.is_match(Input::new(b"ann lee@host")));
    let used_an_engine = engine.driver.lend().get().verifier.spent > 0;
    assert_eq!(used_an_engine, Simd::detect().level() == Level::Portable);
}
