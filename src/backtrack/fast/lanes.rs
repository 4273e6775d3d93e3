//! Reading the text by windows, in vectors and in plain code.

#![allow(unsafe_code)]
// Each function's whole body rests on the one contract that `Lanes` states.
#![allow(unsafe_op_in_unsafe_fn)]

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use crate::backtrack::assertion::word_at;
use crate::backtrack::class::{Ascii, Table};
use crate::scan::{Mask, Vector};

/// Keeps a call off the loop's main path. The callee is not itself cold: text in other scripts runs it
/// for every word, and it would be compiled for size.
#[inline(always)]
pub(super) fn seldom<T>(value: T) -> T {
    #[cold]
    fn mark() {}
    mark();
    value
}

/// Room for a window.
pub(super) type Room = MaybeUninit<[u8; 32]>;

/// Tests a window of the text at once.
///
/// # Safety
///
/// Every method needs the CPU to have the implementation's instructions. A `window` has `WIDTH` bytes.
pub(super) trait Lanes {
    /// From 8 to 32.
    const WIDTH: usize;

    /// A text that is shorter than a window, with anything after it.
    unsafe fn pad(text: &[u8], room: &mut Room);

    /// How many bytes at the start of the window are in `set`, unless all are.
    unsafe fn count(set: &Ascii, window: &[u8]) -> Option<usize>;

    /// A bit for each byte of the window that is not in `set`.
    unsafe fn outside_ascii(set: &Ascii, window: &[u8]) -> u64;
    unsafe fn outside(set: &Table, window: &[u8]) -> u64;
}

pub(super) struct Scalar;

impl Lanes for Scalar {
    const WIDTH: usize = 8;

    #[inline]
    unsafe fn pad(text: &[u8], room: &mut Room) {
        room.as_mut_ptr()
            .cast::<[u8; 8]>()
            .write(word_at(text, 0).to_le_bytes());
    }

    #[inline(always)]
    unsafe fn count(set: &Ascii, window: &[u8]) -> Option<usize> {
        window.iter().position(|&byte| !set.contains(byte))
    }

    #[inline]
    unsafe fn outside_ascii(set: &Ascii, window: &[u8]) -> u64 {
        (window.iter()).rfold(0, |bits, &byte| bits << 1 | u64::from(!set.contains(byte)))
    }

    #[inline]
    unsafe fn outside(set: &Table, window: &[u8]) -> u64 {
        (window.iter()).rfold(0, |bits, &byte| bits << 1 | u64::from(!set.contains(byte)))
    }
}

pub(super) struct Vectors<V>(PhantomData<V>);

/// The bit that stands for each high nibble in a [`Table`].
static ROWS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

impl<V: Vector> Vectors<V> {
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

    #[inline(always)]
    pub unsafe fn ascii_strangers(set: &Ascii, bytes: V) -> V::Mask {
        (V::table(&set.0).shuffle(bytes).and(Self::rows(bytes))).zeros()
    }
}

impl<V: Vector> Lanes for Vectors<V> {
    const WIDTH: usize = V::LANES;

    #[inline(always)]
    unsafe fn pad(text: &[u8], room: &mut Room) {
        assert!(size_of::<V>() == V::LANES && V::LANES <= size_of::<Room>());
        room.as_mut_ptr()
            .cast::<V>()
            .write_unaligned(V::load_tail(text, 0));
    }

    #[inline(always)]
    unsafe fn count(set: &Ascii, window: &[u8]) -> Option<usize> {
        let strangers = Self::ascii_strangers(set, V::load(window, 0));
        if strangers.any() {
            Some(strangers.first())
        } else {
            None
        }
    }

    #[inline(always)]
    unsafe fn outside_ascii(set: &Ascii, window: &[u8]) -> u64 {
        Self::ascii_strangers(set, V::load(window, 0)).bits()
    }

    #[inline(always)]
    unsafe fn outside(set: &Table, window: &[u8]) -> u64 {
        Self::strangers(set, V::load(window, 0)).bits()
    }
}

/// A text from which a whole window can be read: the haystack, or a padded copy of a short one.
///
/// # Safety
///
/// Every method needs the CPU to have `L`'s instructions, and its positions to be within the text.
pub(super) struct Text<'a, L> {
    start: *const u8,
    len: usize,
    /// Where the last window starts.
    last: usize,
    lanes: PhantomData<&'a L>,
}

impl<'a, L: Lanes> Text<'a, L> {
    #[inline(always)]
    pub unsafe fn new(text: &'a [u8], room: &'a mut Room) -> Text<'a, L> {
        let (start, last) = match text.len().checked_sub(L::WIDTH) {
            Some(last) => (text.as_ptr(), last),
            None => {
                L::pad(text, room);
                (room.as_ptr().cast(), 0)
            }
        };
        Text {
            start,
            len: text.len(),
            last,
            lanes: PhantomData,
        }
    }

    #[inline(always)]
    pub unsafe fn bytes(&self) -> &'a [u8] {
        std::slice::from_raw_parts(self.start, self.len)
    }

    #[inline(always)]
    unsafe fn window(&self, at: usize) -> &'a [u8] {
        debug_assert!(at <= self.last);
        std::slice::from_raw_parts(self.start.add(at), L::WIDTH)
    }

    /// The eight bytes from `at`, which must all be there. The first one is lowest.
    #[inline(always)]
    pub unsafe fn whole_word(&self, at: usize) -> u64 {
        debug_assert!(at + 8 <= self.last + L::WIDTH);
        u64::from_le(self.start.add(at).cast::<u64>().read_unaligned())
    }

    /// The same if at least one is there. Those beyond the text hold anything.
    #[inline(always)]
    pub unsafe fn word(&self, at: usize) -> u64 {
        let from = at.min(self.last + L::WIDTH - 8);
        self.whole_word(from) >> (8 * (at - from))
    }

    /// A bit for each byte from `at` that is not in `set`, as far as a window or the text goes.
    #[inline(always)]
    pub unsafe fn outside(&self, set: &Table, at: usize) -> u64 {
        let from = at.min(self.last);
        L::outside(set, self.window(from)) >> (at - from)
    }

    /// The end of the bytes of `set` from `at` on, but at most `limit`. It is short if the fuel runs out.
    #[inline(always)]
    pub unsafe fn span(&self, set: &Table, mut at: usize, limit: usize, fuel: &mut isize) -> usize {
        while at < limit && *fuel >= 0 {
            let strangers = self.outside(set, at);
            if strangers != 0 {
                at += strangers.trailing_zeros() as usize;
                break;
            }
            (at, *fuel) = (at + L::WIDTH, *fuel - 1);
        }
        at.min(limit)
    }

    /// How many bytes of `from..limit` lead up to one that is not in `set`, and that byte, or zero at
    /// the limit. A count above `enough` may be too low. `None` if the fuel runs out.
    #[inline(always)]
    pub unsafe fn scan(
        &self,
        set: &Ascii,
        (from, limit): (usize, usize),
        enough: usize,
        fuel: &mut isize,
    ) -> Option<(usize, u8)> {
        let mut at = from;
        if at + L::WIDTH <= limit {
            if let Some(count) = L::count(set, self.window(at)) {
                return Some((count, *self.start.add(at + count)));
            }
            at += L::WIDTH;
            while at + L::WIDTH <= limit {
                if let Some(count) = L::count(set, self.window(at)) {
                    return Some((at + count - from, *self.start.add(at + count)));
                }
                (at, *fuel) = (at + L::WIDTH, *fuel - 1);
                if *fuel < 0 {
                    return None;
                }
                if at - from > enough {
                    return Some((at - from, 0));
                }
            }
        }
        // The last window's place is known in advance, so its test need not wait for the last scan's end.
        let strangers = match at.checked_sub(self.last) {
            Some(passed) => L::outside_ascii(set, self.window(self.last)) >> passed,
            None => L::outside_ascii(set, self.window(seldom(at))),
        };
        Some(match at + strangers.trailing_zeros() as usize {
            end if end < limit => (end - from, *self.start.add(end)),
            _ => (limit - from, 0),
        })
    }
}
