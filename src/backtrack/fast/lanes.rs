//! The scans of runs, in vectors and in plain code.

#![allow(unsafe_code)]
// Each function's whole body rests on the one contract that `Lanes` states.
#![allow(unsafe_op_in_unsafe_fn)]

use std::marker::PhantomData;

use crate::backtrack::class::Table;
use crate::scan::{Mask, Vector};

/// Looks at a window of the text at once.
///
/// # Safety
///
/// Every method needs the CPU to have the implementation's instructions, and `at <= text.len()`.
pub(super) trait Lanes {
    /// At most 32.
    const WIDTH: usize;

    /// How many bytes from `at` on are in `set`, or `WIDTH` or more if all of the window is. Also needs
    /// the window to lie within the text.
    unsafe fn count(set: &Table, text: &[u8], at: usize) -> usize;

    /// A bit for each byte of the window that is not in `set`. Beyond the text they hold anything.
    unsafe fn outside(set: &Table, text: &[u8], at: usize) -> u64;

    /// The end of the bytes of `set` from `at` on, but at most `most`, which is within the text. It is
    /// short if the fuel runs out.
    #[inline(always)]
    unsafe fn scan(
        set: &Table,
        text: &[u8],
        mut at: usize,
        most: usize,
        fuel: &mut isize,
    ) -> usize {
        let count = loop {
            if at + Self::WIDTH > text.len() {
                break Self::outside(set, text, at).trailing_zeros() as usize;
            }
            let count = Self::count(set, text, at);
            if count < Self::WIDTH {
                break count;
            }
            at += Self::WIDTH;
            *fuel -= 1;
            if at >= most || *fuel < 0 {
                break 0;
            }
        };
        (at + count).min(most)
    }
}

pub(super) struct Scalar;

impl Lanes for Scalar {
    const WIDTH: usize = 8;

    #[inline(always)]
    unsafe fn count(set: &Table, text: &[u8], at: usize) -> usize {
        let mut window = text[at..at + Self::WIDTH].iter();
        (window.position(|&byte| !set.contains(byte))).unwrap_or(Self::WIDTH)
    }

    #[inline]
    unsafe fn outside(set: &Table, text: &[u8], at: usize) -> u64 {
        let window = text[at..].iter().take(Self::WIDTH);
        window.rfold(0, |bits, &byte| bits << 1 | u64::from(!set.contains(byte)))
    }
}

pub(super) struct Vectors<V>(PhantomData<V>);

/// The bit that stands for each high nibble in a [`Table`].
static ROWS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

impl<V: Vector> Vectors<V> {
    /// A vector that holds the window, and the place in the text of its first lane.
    #[inline(always)]
    pub unsafe fn window(text: &[u8], at: usize) -> (V, usize) {
        match text.len().checked_sub(V::LANES) {
            Some(last) => (V::load(text, at.min(last)), at.min(last)),
            None => (V::load_tail(text, 0), 0),
        }
    }

    #[inline(always)]
    unsafe fn rows(bytes: V) -> V {
        V::table(&ROWS).shuffle_nibbles(bytes.high_nibbles())
    }

    /// The lanes that are not in `set`.
    #[inline(always)]
    pub unsafe fn strangers(set: &Table, bytes: V) -> V::Mask {
        let [ascii, high] = &set.0;
        let high = V::table(high).shuffle(bytes.xor(V::splat(0x80)));
        ((V::table(ascii).shuffle(bytes).or(high)).and(Self::rows(bytes))).zeros()
    }

    /// The lanes that are not in a table of ASCII bytes.
    #[inline(always)]
    pub unsafe fn ascii_strangers(table: &[u8; 16], bytes: V) -> u64 {
        (V::table(table)
            .shuffle(bytes)
            .and(Self::rows(bytes))
            .zeros())
        .bits()
    }
}

impl<V: Vector> Lanes for Vectors<V> {
    const WIDTH: usize = V::LANES;

    #[inline(always)]
    unsafe fn count(set: &Table, text: &[u8], at: usize) -> usize {
        Self::strangers(set, V::load(text, at)).first()
    }

    #[inline(always)]
    unsafe fn outside(set: &Table, text: &[u8], at: usize) -> u64 {
        let (bytes, from) = Self::window(text, at);
        Self::strangers(set, bytes).bits() >> (at - from)
    }
}
