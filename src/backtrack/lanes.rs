//! The scans of the fast interpreter, in vectors and in plain code.

#![allow(unsafe_code)]
// Each method's whole body rests on the one contract that `Lanes` states.
#![allow(unsafe_op_in_unsafe_fn)]

use super::class::Table;
use super::guard::Starts;

/// Looks at a window of the text at once.
///
/// # Safety
///
/// Every method needs the CPU to have the implementation's instructions, and `at <= text.len()`.
pub(super) trait Lanes {
    /// At most 32.
    const WIDTH: usize;

    /// How many bytes from `at` on are in `set`. If the window has no other byte before the end of
    /// the text, any number that is not too small.
    unsafe fn count(set: &Table, text: &[u8], at: usize) -> usize;

    /// A bit for each byte of the window that is not in `set`. Beyond the text they hold anything.
    unsafe fn outside(set: &Table, text: &[u8], at: usize) -> u64;

    /// A bit for each place in the window where a match may start, and perhaps for others.
    unsafe fn starts(starts: &Starts, text: &[u8], at: usize) -> u64;
}

pub(super) struct Scalar;

impl Lanes for Scalar {
    const WIDTH: usize = 8;

    #[inline(always)]
    unsafe fn count(set: &Table, text: &[u8], at: usize) -> usize {
        let mut window = text[at..].iter().take(Self::WIDTH);
        (window.position(|&byte| !set.contains(byte))).unwrap_or(Self::WIDTH)
    }

    #[inline(always)]
    unsafe fn outside(set: &Table, text: &[u8], at: usize) -> u64 {
        let window = text[at..].iter().take(Self::WIDTH);
        window.rfold(0, |bits, &byte| bits << 1 | u64::from(!set.contains(byte)))
    }

    #[inline(always)]
    unsafe fn starts(starts: &Starts, text: &[u8], at: usize) -> u64 {
        Self::outside(&starts.first, text, at) ^ 0xFF
    }
}
