//! Look-ahead and look-behind, through the public API.

mod check;
mod definition;
mod dice;
mod errors;
mod examples;
mod expression;
#[path = "../../src/seeded.rs"]
mod seeded;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use dice::Dice;
use expression::{Expression, random_text};

/// Checks `cases` seeded expressions, each on a text of so many pieces and such runs.
fn for_random_cases(
    cases: u32,
    pieces: usize,
    longest_run: usize,
    check: impl Fn(&Expression, &str),
) {
    let mut runner = TestRunner::new(seeded::config(cases));
    let rolls = || prop::collection::vec(any::<u8>(), 20..100);
    let outcome = runner.run(&(rolls(), rolls()), |(for_expression, for_text)| {
        let expression = Expression::random(&mut Dice(&for_expression));
        check(
            &expression,
            &random_text(&mut Dice(&for_text), pieces, longest_run),
        );
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

#[test]
fn matches_and_groups_follow_the_definition() {
    for_random_cases(4000, 16, 3, check::against_definition);
}

#[test]
fn look_around_sees_across_long_runs() {
    for_random_cases(400, 24, 100, check::against_definition);
}

#[test]
fn matches_and_groups_agree_with_a_backtracking_engine() {
    let answered = Cell::new(0);
    for_random_cases(2000, 16, 3, |expression, text| {
        answered.set(answered.get() + u32::from(check::against_backtracking(expression, text)));
    });
    assert!(
        answered.get() > 1000,
        "the oracle answered only {} cases",
        answered.get()
    );
}
