//! What the fuzz targets share: cases made from the fuzzer's bytes, and the oracle's answers.

pub mod case;
#[path = "../../tests/lookaround/dice.rs"]
pub mod dice;
pub mod engines;
#[path = "../../src/fenced.rs"]
pub mod fenced;
pub mod oracle;
pub mod pattern;
