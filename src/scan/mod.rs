//! Vector kernels that find candidates. They know bytes, not patterns.
//!
//! `kernel` holds the algorithms, each written once, and `arch` one vector type for each instruction
//! set. A [`Scanner`] shares a list of needles out among three kernels: packed search for a few, a
//! q-gram filter for many, and class masks for runs. It can also follow a [`Chain`] of classes. Where
//! it gives up, [`AhoCorasick`] is linear. No kernel reads outside its slice.

mod arch;
mod byte_set;
pub(crate) mod kernel;
mod needles;
mod pace;
mod parts;
pub(crate) mod rarity;
mod scanner;
#[cfg(test)]
mod tests;

pub(crate) use arch::{Kernel, Level, Mask, Simd, Vector, low_bits};
pub(crate) use byte_set::ByteSet;
pub(crate) use kernel::aho_corasick::{AhoCorasick, NO_NEEDLE};
pub(crate) use kernel::chain::{Chain, Times};
pub(crate) use kernel::class::RunFinder;
pub(crate) use kernel::packed::Screen;
pub(crate) use needles::{Cell, Cells, Needles};
pub(crate) use pace::Pace;
pub(crate) use scanner::{Glance, Hit, Scanner};
