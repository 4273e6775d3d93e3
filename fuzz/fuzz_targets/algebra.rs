//! The laws of the automata algebra, and its agreement with the matcher.

#![no_main]

#[expect(
    dead_code,
    reason = "the matcher, not the definition, is the reference here"
)]
#[path = "../../tests/lookaround/expression.rs"]
mod expression;

use expression::{Expression, random_text};
use kleene::Matcher;
use kleene::automata::{Error, Limits, Nfa, PatternOptions};
use kleene_fuzz::dice::{self, Dice};

/// An error means that a limit was reached, or that a pattern has a long look-around.
fn check(patterns: &[String; 2], words: &[String]) -> Result<(), Error> {
    let options = PatternOptions::new().limits(Limits::new().max_states(300).max_memory(1 << 20));
    let (a, b) = (options.build(&patterns[0])?, options.build(&patterns[1])?);
    let [left, right] = patterns
        .each_ref()
        .map(|pattern| Matcher::new(pattern).unwrap());
    let same = |law: &str, x: &Nfa, y: &Nfa| -> Result<(), Error> {
        assert_eq!(x.equivalent_to(y)?.witness(), None, "{law}: {patterns:?}");
        Ok(())
    };
    let not = |x: &Nfa| x.complement()?.to_nfa();

    let (either, both, joined) = (a.union(&b)?, a.intersect(&b)?, a.concat(&b)?);
    let (minimal, reversed) = (a.minimize()?, a.reverse()?);
    let containing = options.search(true).build(&patterns[0])?;
    for word in words
        .iter()
        .chain(&a.shortest_word())
        .chain(&b.shortest_word())
    {
        let (in_a, in_b) = (left.is_whole_match(word), right.is_whole_match(word));
        let mut cuts = (0..=word.len()).filter_map(|at| word.split_at_checked(at));
        let in_joined = cuts.any(|(x, y)| left.is_whole_match(x) && right.is_whole_match(y));
        let backwards: String = word.chars().rev().collect();
        let context = format!("{patterns:?} on {word:?}");
        let of_a = [
            a.accepts(word),
            minimal.accepts(word),
            reversed.accepts(&backwards),
        ];
        assert_eq!(of_a, [in_a; 3], "{context}");
        let combined = [&either, &both, &joined, &containing].map(|nfa| nfa.accepts(word));
        assert_eq!(
            combined,
            [in_a || in_b, in_a && in_b, in_joined, left.is_match(word)],
            "{context}"
        );
    }

    match a.subset_of(&b)?.witness() {
        Some(word) => assert!(
            a.accepts(word) && !b.accepts(word),
            "{patterns:?} on {word:?}"
        ),
        None => same("absorption", &either, &b)?,
    }
    assert_eq!(
        a.disjoint_from(&b)?.holds(),
        both.is_empty(),
        "{patterns:?}"
    );
    same("De Morgan", &not(&either)?, &not(&a)?.intersect(&not(&b)?)?)?;
    same(
        "reversal",
        &joined.reverse()?,
        &b.reverse()?.concat(&reversed)?,
    )?;
    same(
        "star of a union",
        &either.star()?,
        &a.star()?.concat(&b.star()?)?.star()?,
    )?;
    same("ε-removal", &a.remove_epsilons()?.trim()?, &a)?;
    same("grammar", &a.to_grammar()?.to_nfa()?, &a)?;
    let brzozowski = reversed.determinize()?.to_nfa()?.reverse()?.minimize()?;
    assert_eq!(
        brzozowski.state_count(),
        minimal.state_count(),
        "{patterns:?}"
    );
    same(
        "state elimination",
        &a,
        &Nfa::from_pattern(&a.to_pattern()?)?,
    )
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut dice = Dice(data);
    let patterns = [(); 2].map(|()| Expression::random(&mut dice).to_string());
    let words = [(); 6].map(|()| random_text(&mut dice, 4, 3));
    if let Err(error @ (Error::Pattern(_) | Error::Invalid(_) | Error::Parse { .. })) =
        check(&patterns, &words)
    {
        panic!("{patterns:?}: {error}");
    }
});
