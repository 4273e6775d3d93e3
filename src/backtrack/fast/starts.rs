//! The places where an attempt is worth making.
//!
//! The outlook of the first operation gives a set of bytes for the place before a match and for each of
//! its first four. One vector is tested against them all, the two most telling sets first. Only the
//! set of first bytes holds near a byte that is not ASCII.

#![allow(unsafe_code)]

use std::ops::RangeInclusive;

use super::lanes::Vectors;
use crate::backtrack::class::{Ascii, CONTINUATIONS, Half, Table, bit, only_byte, span};
use crate::backtrack::guard::Guard;
use crate::backtrack::outlook::{DEPTH, Outlook, Usual};
use crate::backtrack::program::Program;
use crate::backtrack::{Query, Supply};
use crate::scan::{Kernel, Mask, Vector, low_bits};

/// So many bytes, as a power of two, are looked through in the time of one step of the DFA: with
/// tables, and with a [`Pair`].
const TABLES_PACE: u32 = 4;
const PAIR_PACE: u32 = 5;

/// The fuel for each range of starts that a feed gives.
const COST_OF_FEEDING: isize = 12;

/// A probe of this [`weight`] rules out too little to be worth a table.
const WEAK: u32 = 200;

/// A comparison may stand for a set whose members differ in so many bits, as the digits do.
const MOST_IGNORED_BITS: u32 = 4;

/// From this [`weight`] on, the first place of a search is tried before any is looked for.
const DENSE: u32 = 100;

#[derive(Debug)]
pub(in crate::backtrack) struct Starts {
    guard: Guard,
    first: Table,
    /// The most telling comes first.
    probes: [Probe; DEPTH + 1],
    /// After these bytes a match may start whatever the probes say.
    openers: Option<Ascii>,
    pair: Option<Pair>,
    pace: u32,
    pub anchored: bool,
    /// No match starts after this.
    latest: usize,
    /// The fewest bytes that the haystack has from a start on.
    pub least: usize,
    /// If a search starts before this, its first place is tried before any is looked for.
    tried_first: usize,
}

/// The ASCII bytes that can stand at one distance from a start.
#[derive(Clone, Copy, Debug)]
struct Probe {
    bytes: Ascii,
    /// How far that lies before the last byte that is known.
    shift: u32,
}

/// Two probes that need no table, with their shifts: one byte, and the bits that some bytes share.
#[derive(Clone, Copy, Debug)]
struct Pair {
    probes: [(u8, u8); 2],
    mask: u8,
}

impl Pair {
    /// From the two most telling sets and their shifts, unless comparing them would pass too much.
    fn new([(best, best_shift), (next, next_shift)]: [(Half, u8); 2]) -> Option<Pair> {
        let first = only_byte(best)?;
        let members = || (0..0x80).filter(|&byte| next & bit(byte) != 0);
        let (mask, second) = match only_byte(next) {
            Some(byte) => (0xFF, byte),
            None if weight(next) >= WEAK => (0, 0),
            None => {
                let one = members().next()?;
                let mask = members().fold(0xFF, |mask: u8, byte| mask & !(byte ^ one));
                (mask.count_zeros() <= MOST_IGNORED_BITS).then_some((mask, one & mask))?
            }
        };
        let probes = [(first, best_shift), (second, next_shift)];
        Some(Pair { probes, mask })
    }

    /// The first place from `from` on, which is not zero, that it does not rule out, or an earlier one.
    ///
    /// # Safety
    ///
    /// The CPU has `V`'s instructions, and `last` is within the text.
    #[inline(always)]
    unsafe fn skip<V: Vector>(&self, text: &[u8], mut from: usize, last: usize) -> usize {
        let [(a, a_shift), (b, b_shift)] = self.probes;
        // SAFETY: the caller has the instructions, and no load ends after `last`.
        unsafe {
            let (a, b, top) = (V::splat(a), V::splat(b), V::splat(0x80));
            let mask = V::splat(self.mask);
            while from + 2 * V::LANES + DEPTH <= last {
                let deepest = from + DEPTH - 1;
                let (a_at, b_at) = (
                    deepest - usize::from(a_shift),
                    deepest - usize::from(b_shift),
                );
                let near =
                    (V::load(text, a_at).equals(a)).and(V::load(text, b_at).and(mask).equals(b));
                let far = (V::load(text, a_at + V::LANES).equals(a))
                    .and(V::load(text, b_at + V::LANES).and(mask).equals(b));
                let all = (V::load(text, from - 1).or(V::load(text, from - 1 + V::LANES)))
                    .or(V::load(text, deepest + V::LANES));
                if near.or(far).or(all).and(top).nonzeros().any() {
                    if all.and(top).nonzeros().any() {
                        break;
                    }
                    let hits = near.nonzeros().bits() | far.nonzeros().bits() << V::LANES;
                    return from + hits.trailing_zeros() as usize;
                }
                from += 2 * V::LANES;
            }
        }
        from
    }
}

/// A rough guess at how many of 256 bytes of text are among these.
fn weight(ascii: Half) -> u32 {
    let count = |kind: Half| (ascii & kind).count_ones();
    let others = count(span(b' ', b'~'));
    others + 4 * count(span(b'a', b'z')) + 2 * count(span(b'0', b'9')) + 32 * count(bit(b' '))
}

/// The same as a share of all bytes.
fn share(ascii: Half) -> f32 {
    weight(ascii) as f32 / weight(Half::MAX) as f32
}

/// The share of places that an outlook is guessed to allow.
fn share_of_places(outlook: &Outlook) -> f32 {
    outlook.ascii.into_iter().map(share).product::<f32>() * share(outlook.before)
}

impl Starts {
    pub const ANYWHERE: Starts = Starts {
        guard: Guard::UNSET,
        first: Table::FULL,
        probes: [Probe {
            bytes: Ascii([0xFF; 16]),
            shift: 0,
        }; DEPTH + 1],
        openers: None,
        pair: None,
        pace: TABLES_PACE,
        anchored: false,
        latest: usize::MAX,
        least: 0,
        tried_first: usize::MAX,
    };

    pub fn new(mut outlook: Outlook, usual: Option<Usual>, program: &mut Program) -> Starts {
        if program.utf8 {
            outlook.high &= !CONTINUATIONS;
        }
        let usual = usual.filter(|usual| {
            let apart = share(usual.unless_after);
            2.0 * (share_of_places(&usual.outlook) + apart) < share_of_places(&outlook)
        });
        let sought = usual.map_or(outlook, |usual| usual.outlook);
        let openers = usual.map(|usual| usual.unless_after).filter(|&it| it != 0);
        let [first, second, third, fourth] = sought.ascii;
        let sets = [fourth, third, second, first, sought.before];
        let mut order: [_; DEPTH + 1] = std::array::from_fn(|shift| (weight(sets[shift]), shift));
        order.sort_unstable();
        let [best, next, ..] = order.map(|(_, shift)| (sets[shift], shift as u8));
        let pair = Pair::new([best, next]).filter(|_| openers.is_none());
        Starts {
            guard: program.guards.add([&outlook].into_iter()),
            first: Table::from_halves([outlook.ascii[0], outlook.high]),
            openers: openers.map(Ascii::new),
            probes: order.map(|(_, shift)| Probe {
                bytes: Ascii::new(sets[shift]),
                shift: shift as u32,
            }),
            pair,
            pace: if pair.is_some() {
                PAIR_PACE
            } else {
                TABLES_PACE
            },
            anchored: outlook.anchored,
            latest: if program.starts_with_anchor() {
                0
            } else {
                usize::MAX
            },
            least: outlook.least as usize,
            tried_first: match sought.ascii.iter().all(|&set| weight(set) >= DENSE) {
                true => usize::MAX,
                false => usize::from(usual.is_some()),
            },
        }
    }
}

/// Some places that lie close together.
#[derive(Clone, Copy, Debug)]
pub(super) struct Places {
    /// If there is none, about how far the search has come.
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
    pub fn cost_from(self, from: usize, starts: &Starts) -> usize {
        self.first.saturating_sub(from) >> starts.pace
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
        Some(room.min(bound).min(self.starts.latest).min(*starts.end()))
            .filter(|last| starts.start() <= last)
    }

    #[inline(always)]
    pub(in crate::backtrack) fn may_start_at(&self, text: &[u8], at: usize) -> bool {
        self.guards.viable(&self.starts.guard, text, at) != 0
    }

    /// Whether an attempt at `at` is worth making, which must be the query's start or later.
    #[inline(always)]
    pub fn may_start(&self, query: &Query<'_>, at: usize) -> bool {
        self.last_start(query, &(at..=at)).is_some() && self.may_start_at(query.haystack, at)
    }

    /// The first few places of `starts`, if it has any, and the last start worth trying.
    #[inline(always)]
    pub(super) fn first_places(
        &self,
        query: &Query<'_>,
        starts: &RangeInclusive<usize>,
        fuel: &mut isize,
    ) -> (Places, usize) {
        let (text, first) = (query.haystack, *starts.start());
        let Some(last) = self.last_start(query, starts) else {
            return (Places::among(first, 0), first);
        };
        if (first == last || first < self.starts.tried_first) && self.may_start_at(text, first) {
            return (Places::only(first), last);
        }
        if first == last {
            return (Places::among(first, 0), last);
        }
        let places = self.next_places(text, first, last);
        *fuel -= places.cost_from(first, &self.starts) as isize;
        (places, last)
    }

    /// The same for the starts that a supply has from `from` on.
    #[inline(never)]
    pub(super) fn supplied_places(
        &self,
        query: &Query<'_>,
        supply: &mut Supply<'_>,
        mut from: usize,
        fuel: &mut isize,
    ) -> (Places, usize) {
        if let Some(place) = supply.next_place(from..=self.limit(query)) {
            return (Places::only(place), place);
        }
        while let Some((first, last)) = supply.feed.as_mut().and_then(|feed| feed.starts(from)) {
            *fuel -= COST_OF_FEEDING;
            let found = self.first_places(query, &(first..=last), fuel);
            if !found.0.is_empty() {
                return found;
            }
            from = last + 1;
        }
        (Places::among(from, 0), from)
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

/// The lanes at which one of the probes rules out a start. Only the `real` lanes hold text.
#[inline(always)]
unsafe fn refuted<V: Vector>(probes: &[Probe], bytes: V, real: u64) -> u64 {
    let mut refuted = 0;
    for probe in probes {
        // SAFETY: the caller's contract is the same.
        let strangers = unsafe { Vectors::ascii_strangers(&probe.bytes, bytes).bits() };
        refuted |= (strangers & real) << probe.shift;
    }
    refuted >> (DEPTH - 1) & real
}

impl Starts {
    /// Those of the `wanted` lanes at which a match may start.
    #[inline(always)]
    unsafe fn among<V: Vector>(&self, bytes: V, real: u64, wanted: u64) -> u64 {
        // SAFETY: the caller has `V`'s instructions.
        unsafe {
            let high = bytes.and(V::splat(0x80)).nonzeros().bits() & real;
            let mut open = !refuted(&self.probes[..2], bytes, real) & wanted;
            if open | high != 0 {
                // A short search should not load the other tables before it needs them.
                let starts = std::hint::black_box(self);
                open &= !refuted(&starts.probes[2..], bytes, real);
                if high != 0 {
                    open |= high << 1 | high | high >> 1 | high >> 2 | high >> 3;
                    open &= !(Vectors::strangers(&starts.first, bytes).bits() & real) & wanted;
                }
            }
            if let Some(openers) = &self.openers {
                open |= (!Vectors::ascii_strangers(openers, bytes).bits() & real) << 1 & wanted;
            }
            open
        }
    }
}

impl Kernel for Finder<'_> {
    type Output = Places;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], mut from: usize) -> Places {
        if const { V::LANES > 32 } {
            return self.portable(text, from);
        }
        let (starts, last) = (&self.program.starts, self.last);
        let lanes = |from: usize, to: usize| (2 << to) - (1 << from);
        // SAFETY: the CPU has `V`'s instructions, and each load lies within the text.
        unsafe {
            let Some(final_base) = text.len().checked_sub(V::LANES) else {
                let real = (1 << text.len()) - 1;
                let open = starts.among(V::load_tail(text, 0), real, lanes(from, last));
                return Places::among(0, open);
            };
            // A vector has all the probes of its lanes from the second to this one.
            let (stride, real) = (V::LANES - DEPTH, low_bits(V::LANES));
            let mut base = from.saturating_sub(1);
            let mut wanted = lanes(from - base, stride);
            while base < final_base {
                let open = starts.among(V::load(text, base), real, wanted);
                from = base + stride + 1;
                if open != 0 || from > last {
                    return Places::among(base, open & lanes(0, stride.min(last - base)));
                }
                if let Some(pair) = &starts.pair {
                    from = pair.skip::<V>(text, from, last);
                }
                (base, wanted) = (from - 1, lanes(1, stride));
            }
            let wanted = lanes(from - final_base, last - final_base);
            Places::among(
                final_base,
                starts.among(V::load(text, final_base), real, wanted),
            )
        }
    }

    #[inline(never)]
    fn portable(self, text: &[u8], from: usize) -> Places {
        let first = (from..=self.last).find(|&at| self.program.may_start_at(text, at));
        first.map_or(Places::among(self.last + 1, 0), Places::only)
    }
}
