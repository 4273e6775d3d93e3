//! Each dialect beside the engine that it is named for: PCRE2, CPython's `re` and GNU grep.

mod errors;
mod examples;
mod field;
mod generate;
mod pcre;
mod pcre2_suite;
mod posix;
mod python;
#[path = "../../src/seeded.rs"]
mod seeded;
mod verdict;
