//! Stands in for the instruction set of 16 lanes on a target that has none.

use super::Kernel;

pub(super) fn is_available() -> bool {
    false
}

pub(super) fn run<K: Kernel<F>, F>(kernel: K, text: &[u8], count: usize) -> K::Output {
    kernel.portable(text, count)
}
