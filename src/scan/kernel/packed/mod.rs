//! Packed search: up to 64 needles, tested at a few offsets for a vector of positions at once.
//!
//! A *probe* tests the byte at one offset. Where the needles agree on it, that is a comparison, and two
//! of those are the packed pair of `memchr`. Otherwise the needles share eight buckets, a bit each, and
//! the byte is looked up by its nibbles, as in Teddy. A position is a candidate if some bucket passes
//! every probe in use. Each probe passes every byte that a needle can have there, so any choice of them is
//! sound, and [`Tuner`] changes the choice to suit the text.
//!
//! Longer lists crowd the buckets, and are for the [q-gram filter](super::qgram).

mod habit;
mod loops;
mod marks;
mod pieces;
mod screen;
mod survey;
mod tuner;

use memchr::memmem;

pub(in crate::scan) use marks::Marks;
pub(crate) use screen::Screen;
pub(in crate::scan) use tuner::Tuner;

use super::overlap::Candidates;
use crate::scan::arch::Lookup;
use crate::scan::{ByteSet, Cell, Level, Needles, Simd, low_bits, rarity};
use habit::Habit;

/// So many probes are prepared, and at most so many of them are in use.
const PROBES: usize = 8;
const MOST_IN_USE: usize = 6;

/// More probes than this are looked up even if they could be compared.
const MOST_COMPARED: usize = 3;

/// Probes are chosen among this many offsets. More find rarer bytes, and lengthen the slow tail of
/// each text.
const MOST_OFFSETS: usize = 32;

/// What one more probe costs, in cycles a byte: compared directly, and looked up.
const COMPARE_COST: f32 = 0.02;
const LOOKUP_COST: f32 = 0.06;

/// What a candidate costs, in cycles. Bytes of real text are not independent, so this is generous.
const CANDIDATE_COST: f32 = 120.0;

#[derive(Debug)]
pub(in crate::scan) struct Packed {
    /// The best guess first, and then each that adds most to those before it.
    probes: [Probe; PROBES],
    /// A bit for each probe that exists, and for each that a comparison decides.
    prepared: u8,
    comparable: u8,
    /// The probes to start a long text with, and those for short ones.
    usual: Selection,
    habit: Habit,
    /// The needles, bucket by bucket, and for each bucket a bit for each of its places there.
    numbers: Vec<u32>,
    buckets: [u64; 8],
    /// The guessed cost, in cycles a byte.
    pub cost: f32,
    simd: Simd,
    /// Without vectors, a lone needle is sought by these bytes at this offset.
    substring: Option<Box<(memmem::Finder<'static>, usize)>>,
}

#[derive(Clone, Debug, PartialEq)]
struct Probe {
    offset: usize,
    /// The bits that all needles agree on, and their value. Each is there four times, since a word is
    /// cheaper to spread over a vector than a byte.
    mask: u32,
    value: u32,
    lookup: Lookup,
}

/// The probes in use. Its bytes are the number of the loop, a bit for each probe, and their numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::scan) struct Selection(u64);

impl Selection {
    /// `probes` has a bit for each, and at least one.
    fn new(probes: u8, comparable: u8) -> Selection {
        let count = probes.count_ones() as usize;
        // A loop for more probes than there are repeats the first.
        let mut bytes = [probes.trailing_zeros() as u8; 8];
        (bytes[0], bytes[1]) = (loops::form(count, compares(probes, comparable)), probes);
        let members = (0..8).filter(|probe| probes >> probe & 1 != 0);
        for (byte, probe) in bytes[2..].iter_mut().zip(members) {
            *byte = probe;
        }
        Selection(u64::from_le_bytes(bytes))
    }

    fn form(self) -> usize {
        self.0 as usize % loops::FORMS
    }

    fn probes(self) -> u8 {
        (self.0 >> 8) as u8
    }

    #[inline]
    fn probe(self, index: usize) -> usize {
        (self.0 >> (16 + 8 * index)) as usize % PROBES
    }
}

/// Whether these probes are compared rather than looked up. Both sets have a bit for each probe.
fn compares(probes: u8, comparable: u8) -> bool {
    probes.count_ones() as usize <= MOST_COMPARED && probes & !comparable == 0
}

/// What these probes cost, in cycles a byte.
fn loop_cost(probes: u8, comparable: u8) -> f32 {
    probes.count_ones() as f32
        * if compares(probes, comparable) {
            COMPARE_COST
        } else {
            LOOKUP_COST
        }
}

impl Packed {
    /// In so many bytes the probes are not yet dropped.
    pub const SHORT_TEXT: usize = tuner::FIRST_WAIT;
    pub const MOST_NEEDLES: usize = 64;

    pub fn new(needles: &Needles, numbers: &[u32], simd: Simd) -> Packed {
        let Some((pieces, owners)) = pieces::cut(needles, numbers) else {
            return Packed::of_whole(needles, numbers, simd);
        };
        let mut packed = Packed::of_whole(&pieces, &Vec::from_iter(pieces.numbers()), simd);
        for number in &mut packed.numbers {
            *number = owners[*number as usize];
        }
        packed
    }

    fn of_whole(needles: &Needles, numbers: &[u32], simd: Simd) -> Packed {
        // Needles that are alike share a bucket, since a bucket passes any mix of its needles' bytes.
        let mut sorted = numbers.to_vec();
        crate::sort::by_key(&mut sorted, |&number| {
            (needles.get(number).len().min(4), needles.get(number))
        });
        let bound = |bucket: usize| (bucket * numbers.len().max(8) / 8).min(numbers.len());
        let buckets: [&[u32]; 8] =
            std::array::from_fn(|bucket| &sorted[bound(bucket)..bound(bucket + 1)]);
        let buckets = &buckets[..numbers.len().min(8)];

        let mut probes = [const { Probe::UNUSED }; PROBES];
        let (ranked, mut comparable) = (rank_offsets(needles, buckets), 0);
        for (index, &(offset, _)) in ranked.iter().enumerate() {
            let (probe, mut all) = (&mut probes[index], ByteSet::EMPTY);
            for (bit, bucket) in buckets.iter().enumerate() {
                let set = bytes_at(needles, bucket, offset);
                set.iter().for_each(|byte| probe.lookup.add(byte, 1 << bit));
                all = all.union(&set);
            }
            let (mask, value) = all.common_bits();
            probe.offset = offset;
            [probe.mask, probe.value] = [mask, value].map(|byte| u32::from_ne_bytes([byte; 4]));
            // A comparison forgets the buckets, which only matter if the needles differ here.
            let is_shared = bytes_at(needles, &buckets[0][..1], offset) == all;
            comparable |= u8::from(is_shared && all.len() == 1 << mask.count_zeros()) << index;
        }

        let first = |count: usize| low_bits(count) as u8;
        let cost = |count: usize| {
            loop_cost(first(count), comparable) + ranked[count - 1].1 * CANDIDATE_COST
        };
        // A second comparison is nearly free, and saves much where the guess is wrong.
        let is_second_cheap = comparable & 3 == 3 || (numbers.len() > 1 && comparable & 1 == 0);
        let fewest = ranked.len().min(1 + usize::from(is_second_cheap));
        let count = (fewest..=ranked.len().min(MOST_IN_USE))
            .min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
            .unwrap_or(1);
        let usual = Selection::new(first(count), comparable);
        Packed {
            probes,
            prepared: first(ranked.len()),
            comparable,
            usual,
            habit: Habit::new(usual),
            buckets: std::array::from_fn(|bucket| {
                low_bits(bound(bucket + 1)) & !low_bits(bound(bucket))
            }),
            cost: cost(count),
            simd,
            substring: match *numbers {
                [only] if simd.level() == Level::Portable => substring(needles, only),
                _ => None,
            },
            numbers: sorted,
        }
    }

    /// The first candidates in `from..end`, by the probes for short texts.
    #[inline]
    pub fn next(&self, text: &[u8], from: usize, end: usize) -> Option<Candidates> {
        let count = end.saturating_sub(from);
        let found = loops::run(self, self.habit.selection(), text.get(from..)?, count);
        (found.mask != 0).then_some(Candidates {
            base: from + found.base,
            ..found
        })
    }

    /// How many of those probes are looked up.
    pub fn lookups(&self) -> usize {
        let probes = self.habit.selection().probes();
        usize::from(!compares(probes, self.comparable)) * probes.count_ones() as usize
    }

    /// Notes that a candidate from [`Self::next`] was false.
    #[inline]
    pub fn miss(&self, text: &[u8], at: usize) {
        self.habit.miss(self, text, at);
    }

    /// Up to where candidates that were sought before `end` account for every position.
    #[inline]
    pub fn known_end(&self, found: Candidates, end: usize) -> usize {
        let block = if self.simd.level() == Level::Portable {
            1
        } else {
            64
        };
        (found.base + block).min(end)
    }

    /// The needles that may stand at `at`.
    #[inline]
    pub fn suspects(&self, text: &[u8], at: usize) -> impl Iterator<Item = u32> {
        // Telling a few needles apart costs more than checking them all.
        let mut suspects = u64::MAX >> (64 - self.numbers.len());
        if self.numbers.len() > 3 {
            let mut passing = self.probes[..3]
                .iter()
                .fold(0xFF, |passing, probe| passing & probe.passing(text, at));
            suspects = 0;
            while passing != 0 {
                suspects |= self.buckets[passing.trailing_zeros() as usize];
                passing &= passing - 1;
            }
        }
        std::iter::from_fn(move || {
            let place = std::num::NonZero::<u64>::new(suspects)?.trailing_zeros();
            suspects &= suspects - 1;
            Some(self.numbers[place as usize])
        })
    }
}

impl Probe {
    /// It lies past the end of any text, so it passes everything.
    const UNUSED: Probe = Probe {
        offset: usize::MAX / 2,
        mask: 0,
        value: 0,
        lookup: Lookup::EMPTY,
    };

    /// How many of a few hundred bytes its comparison passes.
    fn count_in(&self, bytes: &[u8]) -> u16 {
        let passes = |&byte: &u8| u16::from(byte & self.mask as u8 == self.value as u8);
        bytes.iter().map(passes).sum()
    }

    /// The buckets that pass at a position. Past the end of the text all do.
    #[inline]
    fn passing(&self, text: &[u8], at: usize) -> u8 {
        text.get(at + self.offset)
            .map_or(0xFF, |&byte| self.lookup.get(byte))
    }
}

/// A needle that ends before the offset allows any byte there.
fn cell_at(needles: &Needles, number: u32, offset: usize) -> Cell {
    needles
        .get(number)
        .get(offset)
        .copied()
        .unwrap_or(Cell::ANY)
}

fn bytes_at(needles: &Needles, bucket: &[u32], offset: usize) -> ByteSet {
    bucket.iter().fold(ByteSet::EMPTY, |set, &number| {
        set.union(&needles.cells.set(cell_at(needles, number, offset)))
    })
}

/// The offsets to probe, each with the share of positions that are guessed to pass it and all before it.
fn rank_offsets(needles: &Needles, buckets: &[&[u32]]) -> Vec<(usize, f32)> {
    let lengths = buckets
        .iter()
        .copied()
        .flatten()
        .map(|&number| needles.get(number).len());
    let mut columns: Vec<(usize, [f32; 8])> = (0..lengths.max().unwrap_or(1).min(MOST_OFFSETS))
        .map(|offset| {
            let rates = std::array::from_fn(|bucket| match buckets.get(bucket) {
                None => 0.0,
                Some(&&[number]) => needles.cells.rate(cell_at(needles, number, offset)),
                Some(bucket) => rarity::of_set(&nibble_closure(&bytes_at(needles, bucket, offset))),
            });
            (offset, rates)
        })
        .collect();
    let mut ranked: Vec<(usize, f32)> = Vec::with_capacity(PROBES);
    let (mut passing, mut neighbours) = ([1.0; 8], 0u64);
    while ranked.len() < PROBES && !columns.is_empty() {
        let mut best = (0, f32::MAX);
        for (index, (offset, rates)) in columns.iter().enumerate() {
            // Neighbours say less about each other than chance would.
            let kinship = if neighbours >> offset & 1 != 0 {
                1.5
            } else {
                1.0
            };
            let rate = kinship
                * (0..8)
                    .map(|bucket| rates[bucket] * passing[bucket])
                    .sum::<f32>();
            if rate < best.1 {
                best = (index, rate);
            }
        }
        let (offset, rates) = columns.remove(best.0);
        passing = std::array::from_fn(|bucket| passing[bucket] * rates[bucket]);
        neighbours |= 0b111 << offset >> 1;
        ranked.push((offset, passing.iter().sum()));
    }
    ranked
}

/// The bytes that a lookup by nibbles cannot tell from the members of `set`.
fn nibble_closure(set: &ByteSet) -> ByteSet {
    let halves = set.tables();
    let rows = [0, 1].map(|half| halves[half].iter().fold(0, |rows, entry| rows | entry));
    ByteSet(std::array::from_fn(|entry| {
        if halves[0][entry % 16] | halves[1][entry % 16] == 0 {
            0
        } else {
            rows[entry / 16]
        }
    }))
}

/// The rarest stretch of plain bytes near a needle's start, and its offset.
fn substring(needles: &Needles, number: u32) -> Option<Box<(memmem::Finder<'static>, usize)>> {
    let needle = needles.get(number);
    let (mut best, mut start) = ((1.0, 0, &needle[..0]), 0);
    for cells in needle[..needle.len().min(MOST_OFFSETS)].split(|cell| cell.as_byte().is_none()) {
        let rate: f32 = cells.iter().map(|&cell| needles.cells.rate(cell)).product();
        if rate < best.0 {
            best = (rate, start, cells);
        }
        start += cells.len() + 1;
    }
    let (rate, offset, cells) = best;
    let bytes: Vec<u8> = cells.iter().filter_map(|cell| cell.as_byte()).collect();
    // A common byte would stop `memmem` more often than the probes stop a plain loop.
    (rate * CANDIDATE_COST < 2.0 || cells.len() == needle.len())
        .then(|| Box::new((memmem::Finder::new(&bytes).into_owned(), offset)))
}
