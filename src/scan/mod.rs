//! Vector kernels that find candidates. They know bytes, not patterns.
//!
//! A [`Scanner`] shares a list of needles out among three kernels: probes for a few, hashed words
//! for many, and class masks for runs. No kernel reads outside its slice.

mod byte_set;
mod class;
mod grams;
#[cfg(test)]
mod model;
mod needles;
mod pace;
mod parts;
mod portable;
mod probes;
pub(crate) mod rarity;
mod scanner;
#[cfg(test)]
mod tests;
mod vector;
#[cfg(all(target_arch = "x86_64", not(kleene_portable)))]
mod x86;

pub(crate) use byte_set::ByteSet;
pub(crate) use class::RunFinder;
pub(crate) use needles::{Cell, Cells, Needles};
pub(crate) use pace::Pace;
pub(crate) use probes::Candidates;
pub(crate) use scanner::{Hit, Scanner};
pub(crate) use vector::{Level, Simd, low_bits};
