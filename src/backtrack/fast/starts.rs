//! The places where an attempt is worth making.
//!
//! The outlook of the first operation gives a set of bytes for the place before a match and for each of
//! its first four. One vector is tested against them all, the two most telling sets first. Only the
//! set of first bytes holds near a byte that is not ASCII.

#![allow(unsafe_code)]

use std::ops::RangeInclusive;

use super::lanes::Vectors;
use crate::backtrack::Query;
use crate::backtrack::class::{CONTINUATIONS, Half, Table, bit, span};
use crate::backtrack::guard::{Guard, Guards};
use crate::backtrack::outlook::{DEPTH, Outlook};
use crate::backtrack::program::Program;
use crate::scan::{Kernel, Mask, Vector, low_bits};

/// From this [`weight`] on, the first place of a search is tried before any is looked for.
const DENSE: u32 = 100;

#[derive(Debug)]
pub(in crate::backtrack) struct Starts {
    guard: Guard,
    pub first: Table,
    /// The most telling comes first.
    probes: [Probe; DEPTH + 1],
    pub anchored: bool,
    /// The fewest bytes that the haystack has from a start on.
    pub least: usize,
    pub(super) are_dense: bool,
}

/// The ASCII bytes that can stand at one distance from a start.
#[derive(Clone, Copy, Debug)]
struct Probe {
    bytes: [u8; 16],
    /// How far that lies before the last byte that is known.
    shift: u32,
}

/// A rough guess at how many of 256 bytes of text are among these.
fn weight(ascii: Half) -> u32 {
    let count = |kind: Half| (ascii & kind).count_ones();
    let others = count(span(b' ', b'~'));
    others + 4 * count(span(b'a', b'z')) + 2 * count(span(b'0', b'9')) + 32 * count(bit(b' '))
}

impl Starts {
    pub const ANYWHERE: Starts = Starts {
        guard: Guard::UNSET,
        first: Table::FULL,
        probes: [Probe {
            bytes: [0xFF; 16],
            shift: 0,
        }; DEPTH + 1],
        anchored: false,
        least: 0,
        are_dense: true,
    };

    pub fn new(mut outlook: Outlook, utf8: bool, guards: &mut Guards) -> Starts {
        if utf8 {
            outlook.high &= !CONTINUATIONS;
        }
        let [first, second, third, fourth] = outlook.ascii;
        let sets = [fourth, third, second, first, outlook.before];
        let mut order: [_; DEPTH + 1] = std::array::from_fn(|shift| (weight(sets[shift]), shift));
        order.sort_unstable();
        Starts {
            guard: guards.add([&outlook].into_iter()),
            first: Table::from_halves([first, outlook.high]),
            probes: order.map(|(_, shift)| Probe {
                bytes: sets[shift].to_le_bytes(),
                shift: shift as u32,
            }),
            anchored: outlook.anchored,
            least: outlook.least as usize,
            are_dense: outlook.ascii.iter().all(|&set| weight(set) >= DENSE),
        }
    }
}

/// Some places that lie close together.
#[derive(Clone, Copy, Debug)]
pub(super) struct Places {
    /// If there is none, a place before which there is none.
    pub first: usize,
    /// A bit for each, by its distance from the first.
    bits: u64,
}

impl Places {
    #[inline(always)]
    pub fn only(first: usize) -> Places {
        Places { first, bits: 1 }
    }

    /// Those that `bits` has, counted from `from`.
    #[inline(always)]
    fn among(from: usize, bits: u64) -> Places {
        let skipped = if bits == 0 { 0 } else { bits.trailing_zeros() };
        Places {
            first: from + skipped as usize,
            bits: bits >> skipped,
        }
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.bits == 0
    }

    /// Those after the first that are at `floor` or later.
    #[inline(always)]
    pub fn later(self, floor: usize) -> Places {
        let from = floor.max(self.first + 1);
        // No window has a place for the top bit.
        Places::among(from, self.bits >> (from - self.first).min(63))
    }

    /// The fuel for having looked for these.
    #[inline(always)]
    pub fn cost_from(self, from: usize) -> usize {
        (self.first - from) / 32
    }
}

impl Program {
    /// The last of `starts` that the query and the text leave room for, if they do for any.
    #[inline(always)]
    pub(in crate::backtrack) fn last_start(
        &self,
        query: &Query<'_>,
        starts: &RangeInclusive<usize>,
    ) -> Option<usize> {
        let room = query.haystack.len().checked_sub(self.starts.least)?;
        let bound = if self.starts.anchored {
            query.start
        } else {
            query.end
        };
        Some(room.min(bound).min(*starts.end())).filter(|last| starts.start() <= last)
    }

    #[inline(always)]
    pub(in crate::backtrack) fn may_start_at(&self, text: &[u8], at: usize) -> bool {
        self.guards.viable(self.starts.guard, text, at) != 0
    }

    /// The first few places of `from..=last`, which has some and lies within the text.
    #[inline(always)]
    pub(super) fn next_places(&self, text: &[u8], from: usize, last: usize) -> Places {
        debug_assert!(from <= last && last <= text.len());
        self.simd.run(
            Finder {
                program: self,
                last,
            },
            text,
            from,
        )
    }
}

struct Finder<'a> {
    program: &'a Program,
    last: usize,
}

/// For each probe, the starts that it rules out: bit `DEPTH - 1` stands for the first lane.
#[inline(always)]
unsafe fn refuted<V: Vector>(probes: &[Probe], bytes: V, real: u64) -> u64 {
    let mut refuted = 0;
    for probe in probes {
        // SAFETY: the caller's contract is the same.
        refuted |= (unsafe { Vectors::ascii_strangers(&probe.bytes, bytes) } & real) << probe.shift;
    }
    refuted
}

impl Kernel for Finder<'_> {
    type Output = Places;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], mut from: usize) -> Places {
        if const { V::LANES > 32 } {
            return self.portable(text, from);
        }
        let Starts { first, probes, .. } = &self.program.starts;
        // The places in a vector that have all their probes in it. The first lane is not one.
        let stride = V::LANES - DEPTH;
        let whole = low_bits(V::LANES);
        while from <= self.last {
            // SAFETY: the CPU has `V`'s instructions, and each load lies within the text.
            unsafe {
                let (bytes, base) = Vectors::<V>::window(text, from.saturating_sub(1));
                let left = text.len() - base;
                let real = (1 << left.min(V::LANES)) - 1;
                // Where the text ends in this vector, it decides every place up to the end.
                let end = if left > V::LANES {
                    base + stride
                } else {
                    text.len()
                };
                let end = end.min(self.last);
                let wanted = (2 << (end - base)) - (1 << (from - base));
                let high = bytes.and(V::splat(0x80)).nonzeros().bits() & real;
                let mut open = !(refuted(&probes[..2], bytes, real) >> (DEPTH - 1) & real);
                if open & wanted | high != 0 {
                    open &= !(refuted(&probes[2..], bytes, real) >> (DEPTH - 1) & real);
                    if high != 0 {
                        open |= high << 1 | high | high >> 1 | high >> 2 | high >> 3;
                        open &= !(Vectors::strangers(first, bytes).bits() & real);
                    }
                    if open & wanted != 0 {
                        return Places::among(base, open & wanted);
                    }
                }
                from = end + 1;
                while from + V::LANES <= self.last {
                    let bytes = V::load(text, from - 1);
                    let open = !refuted(&probes[..2], bytes, whole) & (low_bits(stride) << DEPTH);
                    if open != 0 || bytes.and(V::splat(0x80)).nonzeros().any() {
                        break;
                    }
                    from += stride;
                }
            }
        }
        Places::among(from, 0)
    }

    #[inline(never)]
    fn portable(self, text: &[u8], from: usize) -> Places {
        let first = (from..=self.last).find(|&at| self.program.may_start_at(text, at));
        first.map_or(Places::among(self.last + 1, 0), Places::only)
    }
}
