//! Property tests that try the same cases on every run.
//!
//! `PROPTEST_CASES` makes them longer and `PROPTEST_RNG_SEED` makes them different.

use proptest::test_runner::{Config, RngSeed};

pub fn config(cases: u32) -> Config {
    let from_environment = Config::default();
    Config {
        cases: std::env::var_os("PROPTEST_CASES").map_or(cases, |_| from_environment.cases),
        rng_seed: match from_environment.rng_seed {
            RngSeed::Random => RngSeed::Fixed(1951),
            fixed => fixed,
        },
        failure_persistence: None,
        max_shrink_iters: 4000,
        max_shrink_time: 20_000,
        ..from_environment
    }
}
