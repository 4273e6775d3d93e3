//! What the fuzz targets share: cases made from the fuzzer's bytes, and the oracle's answers.

pub mod case;
#[path = "../../tests/lookaround/dice.rs"]
pub mod dice;
pub mod oracle;
pub mod pattern;

// The builders' `force` takes one of these four engines, with or without `EAGER`.
pub const PLANNED: u8 = 0;
pub const DFA: u8 = 1;
pub const SIMULATION: u8 = 2;
pub const BACKTRACKER: u8 = 3;
/// Lowers every threshold, so that a short text reaches the code behind it.
pub const EAGER: u8 = 4;
/// The unit of the backtracker's fuel, of which there may be up to 31.
pub const FUEL: u8 = 8;
/// How many vector levels there are.
pub const LEVELS: u8 = 4;
