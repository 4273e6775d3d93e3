//! A batch gives each row the answer that a search of that row alone does.

use std::ops::Range;

use super::{Bench, setups};
use crate::alphabet::utf8;
use crate::search::{Engine, Input, MatchKind};
use crate::syntax::Power;

/// Cuts a text at arbitrary places, into rows with and without gaps, and in both orders.
fn layouts(text: &[u8], seed: u64) -> [Vec<Range<usize>>; 3] {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut cuts = vec![0];
    while cuts[cuts.len() - 1] < text.len() {
        let longest = [3, 10, 40, 90][random.usize(..4)];
        let cut = cuts[cuts.len() - 1] + random.usize(..longest);
        cuts.push(utf8::floor(text, cut.min(text.len())));
    }
    let rows: Vec<_> = cuts.windows(2).map(|cut| cut[0]..cut[1]).collect();
    let gapped = rows
        .iter()
        .filter(|_| random.u8(..3) > 0)
        .cloned()
        .collect();
    let reversed = rows
        .iter()
        .rev()
        .cloned()
        .chain(Some(0..text.len()))
        .collect();
    [rows, gapped, reversed]
}

/// Returns how many rows match and how many do not.
fn check(engine: &Engine, text: &[u8], seed: u64, case: impl std::fmt::Debug) -> [usize; 2] {
    let mut tally = [0; 2];
    for rows in layouts(text, seed) {
        let mut answers = vec![true; rows.len()];
        engine.is_match_batch(text, &rows, &mut answers);
        for (row, answer) in rows.into_iter().zip(answers) {
            let row = &text[row];
            let expected = engine.is_match(Input::new(row));
            assert_eq!(answer, expected, "{case:?} on b\"{}\"", row.escape_ascii());
            tally[usize::from(!answer)] += 1;
        }
    }
    tally
}

impl Bench {
    pub(super) fn check_batch(&self, text: &[u8]) {
        for ((config, engine), seed) in self.engines.iter().zip(0..) {
            check(engine, text, seed, (&self.patterns, config));
        }
    }
}

#[test]
fn matches_and_assertions_stop_at_the_edges_of_rows() {
    let patterns = [
        "abab",
        r"[A-Za-z]+\s[A-Za-z]+\s[A-Za-z]+\s[A-Za-z]",
        "abab|ab|bé",
        r"ab[ab]*\s+é",
        "^ab",
        "^$",
        r"b\z",
        r"\bab\b",
        r"(?m)^aba",
        r"(?m)bab$",
        r"(?<=ab)a",
        r"(?<!ab)ab(?!a )",
        r"^(?!.*ba).*a(?=\n?\z)",
        r"(?=(a+))\Kab",
        r"(?>a|ab) ",
        r"\Ga",
        r"(?-u:\B)",
        r"(?i)É\w",
        r"(?-u:\xFF)a",
        r"a[ab]{9}\s",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for utf8 in [true, false] {
        let mut pieces = ["a", "b", "ab", "ba", "a", "b", " ", "\n", "é"]
            .map(str::as_bytes)
            .to_vec();
        pieces.extend((!utf8).then_some(&b"\xFF"[..]));
        let text: Vec<u8> = (0..1500)
            .flat_map(|_| pieces[random.usize(..pieces.len())])
            .copied()
            .collect();
        for pattern in patterns.iter().filter(|it| !utf8 || !it.contains("xFF")) {
            let mut tally = [0; 2];
            for (mut config, seed) in setups(utf8, MatchKind::First).into_iter().zip(0..) {
                config.syntax.power = Power::Linear;
                let engine = Engine::new(&[pattern], &config).unwrap();
                let [yes, no] = check(&engine, &text, seed, (pattern, &config));
                tally = [tally[0] + yes, tally[1] + no];
            }
            assert!(tally[0] > 0 && tally[1] > 0, "{pattern}: {tally:?}");
        }
    }
}
