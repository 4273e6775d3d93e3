//! Look-around against its brute-force definition and a backtracking engine.

#![no_main]

#[path = "../../tests/lookaround/check.rs"]
mod check;
#[path = "../../tests/lookaround/definition.rs"]
mod definition;
#[path = "../../tests/lookaround/expression.rs"]
mod expression;

use expression::{Expression, random_text};
use kleene_fuzz::dice;
use kleene_fuzz::fenced::Fenced;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut dice = dice::Dice(data);
    let expression = Expression::random(&mut dice);
    let longest_run = if dice.one_in(16) { 40 } else { 3 };
    let text = random_text(&mut dice, 16, longest_run);
    let fenced = Fenced::new(text.as_bytes());
    let text = str::from_utf8(&fenced).unwrap();
    check::against_definition(&expression, text);
    if text.len() < 40 {
        check::against_backtracking(&expression, text);
    }
});
