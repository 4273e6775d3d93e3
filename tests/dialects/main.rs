//! Each dialect beside the engine that it is named for: regex, PCRE2, CPython's `re` and GNU grep.
//! `fuzz/scale` runs these tests at length, on every engine.

mod default;
#[path = "../lookaround/dice.rs"]
mod dice;
#[cfg(fuzzing)]
#[path = "../../fuzz/src/engines.rs"]
mod engines;
mod errors;
mod examples;
mod field;
mod generate;
mod mutants;
#[path = "../../fuzz/src/pattern.rs"]
mod pattern;
mod pcre;
mod pcre2_suite;
mod posix;
mod python;
#[path = "../../src/seeded.rs"]
mod seeded;
mod verdict;
