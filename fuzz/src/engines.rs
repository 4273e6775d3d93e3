//! The arguments of the builders' `force`, which exists under `--cfg fuzzing`.

// It takes one of these four engines, with or without `EAGER`.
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

/// The planned search at each level with each tuning, and each engine alone.
pub fn variety() -> impl Iterator<Item = (u8, u8)> {
    let planned = (0..LEVELS).flat_map(|level| [(PLANNED, level), (PLANNED | EAGER, level)]);
    planned.chain([
        (DFA, 2),
        (DFA | EAGER, 0),
        (SIMULATION, 0),
        (BACKTRACKER | (31 * FUEL), 2),
        (BACKTRACKER | EAGER | (3 * FUEL), 1),
    ])
}
