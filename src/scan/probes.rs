//! The probe kernel: a few needles, tested at their rarest offsets only.
//!
//! The needles share eight buckets, a bit each. A probe looks up the bytes at one offset, and a
//! position is a candidate if some bucket passes every probe. A lone needle is compared directly.

#![allow(unsafe_code)]

use super::needles::{Cell, Needles};
use super::portable::Portable;
use super::vector::{Kernel, Level, Lookup, Simd, Vector, low_bits};
use super::{ByteSet, rarity};

const MOST_PROBES: usize = 6;

/// Probes are chosen among this many offsets. More find rarer bytes, and lengthen the slow tail of
/// each text.
const MOST_OFFSETS: usize = 32;

/// What one more probe costs, in cycles a byte: compared directly, and looked up.
const COMPARE_COST: f32 = 0.02;
const LOOKUP_COST: f32 = 0.06;

/// What a candidate costs, in cycles. Bytes of real text are not independent, so this is generous.
const CANDIDATE_COST: f32 = 120.0;

#[derive(Clone, Debug)]
pub(super) struct Probes {
    offsets: [usize; MOST_PROBES],
    /// A mask and a value for each probe, if there is one needle and they describe it well.
    bits: Option<[(u8, u8); MOST_PROBES]>,
    lookups: Vec<Lookup>,
    /// The needles, bucket by bucket, and for each bucket a bit for each of its places there.
    numbers: Vec<u32>,
    buckets: [u64; 8],
    /// How many probes to start with.
    usual: usize,
    /// The guessed cost, in cycles a byte.
    pub cost: f32,
    portable: Option<Portable>,
}

/// Some of 64 positions.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Candidates {
    pub base: usize,
    pub mask: u64,
}

impl Probes {
    pub const MOST_NEEDLES: usize = 64;

    pub fn new(needles: &Needles, numbers: &[u32], simd: Simd) -> Probes {
        // Needles that are alike share a bucket, since a bucket passes any mix of its needles' bytes.
        let mut sorted = numbers.to_vec();
        sorted.sort_by_key(|&number| (needles.get(number).len().min(4), needles.get(number)));
        let bound = |bucket: usize| (bucket * numbers.len().max(8) / 8).min(numbers.len());
        let buckets: [&[u32]; 8] =
            std::array::from_fn(|bucket| &sorted[bound(bucket)..bound(bucket + 1)]);
        let used = numbers.len().min(8);
        let longest = numbers
            .iter()
            .map(|&number| needles.get(number).len())
            .max()
            .unwrap_or(1);
        let cell = |number: u32, offset: usize| {
            needles
                .get(number)
                .get(offset)
                .copied()
                .unwrap_or(Cell::ANY)
        };
        let bucket_set = |bucket: &[u32], offset| {
            bucket.iter().fold(ByteSet::EMPTY, |set, &number| {
                set.union(&needles.cells.set(cell(number, offset)))
            })
        };
        let mut columns: Vec<(usize, [f32; 8])> = (0..longest.min(MOST_OFFSETS))
            .map(|offset| {
                let rates = buckets.each_ref().map(|bucket| match bucket[..] {
                    [] => 0.0,
                    [number] => needles.cells.rate(cell(number, offset)),
                    _ => rarity::of_set(&nibble_closure(&bucket_set(bucket, offset))),
                });
                (offset, rates)
            })
            .collect();

        let mut offsets = [0usize; MOST_PROBES];
        let mut lookups: Vec<Lookup> = Vec::with_capacity(columns.len().min(MOST_PROBES));
        let mut passing = [1.0; 8];
        let mut rates = Vec::with_capacity(MOST_PROBES);
        while lookups.len() < MOST_PROBES && !columns.is_empty() {
            let chosen = &offsets[..lookups.len()];
            let rate = |(offset, rates): &(usize, [f32; 8])| {
                // Neighbours say less about each other than chance would.
                let kinship = if chosen.iter().any(|own| own.abs_diff(*offset) <= 1) {
                    1.5
                } else {
                    1.0
                };
                kinship
                    * rates
                        .iter()
                        .zip(&passing)
                        .map(|(rate, passing)| rate * passing)
                        .sum::<f32>()
            };
            let scored = columns.iter().map(rate).enumerate();
            let (best, _) = scored.fold(
                (0, f32::MAX),
                |best, next| if next.1 < best.1 { next } else { best },
            );
            let (offset, column) = columns.remove(best);
            passing = std::array::from_fn(|bucket| passing[bucket] * column[bucket]);
            rates.push(passing.iter().sum::<f32>());
            let mut lookup = Lookup::EMPTY;
            for (index, bucket) in buckets[..used].iter().enumerate() {
                bucket_set(bucket, offset)
                    .iter()
                    .for_each(|byte| lookup.add(byte, 1 << index));
            }
            offsets[lookups.len()..].fill(offset);
            lookups.push(lookup);
        }

        let bits = match *numbers {
            [only] => {
                let bits = offsets.map(|offset| needles.cells.bits(cell(only, offset)));
                bits[..3]
                    .iter()
                    .all(|&(.., exact)| exact)
                    .then(|| bits.map(|(mask, value, _)| (mask, value)))
            }
            _ => None,
        };
        let probe_cost = if bits.is_some() {
            COMPARE_COST
        } else {
            LOOKUP_COST
        };
        let costs = (1..)
            .zip(&rates)
            .map(|(count, rate)| (count, count as f32 * probe_cost + rate * CANDIDATE_COST));
        let (usual, cost) =
            costs
                .skip(usize::from(rates.len() > 1))
                .fold(
                    (1, f32::MAX),
                    |best, next| if next.1 < best.1 { next } else { best },
                );
        let portable = (simd.level() == Level::Portable)
            .then(|| Portable::new(needles, numbers))
            .flatten();
        let buckets =
            std::array::from_fn(|bucket| low_bits(bound(bucket + 1)) & !low_bits(bound(bucket)));
        Probes {
            offsets,
            bits,
            lookups,
            numbers: sorted,
            buckets,
            usual,
            cost,
            portable,
        }
    }

    /// The first candidates among the first `count` positions of `text`, by the usual probes and
    /// up to `extra` more.
    #[inline(always)]
    pub fn next(&self, simd: Simd, extra: u8, text: &[u8], count: usize) -> Candidates {
        match self.lookups.len().min(self.usual + usize::from(extra)) {
            1 => simd.run(Using::<1>::of(self), text, count),
            2 => simd.run(Using::<2>::of(self), text, count),
            3 => simd.run(Using::<3>::of(self), text, count),
            4 => simd.run(Using::<4>::of(self), text, count),
            _ => simd.run(Using::<MOST_PROBES>::of(self), text, count),
        }
    }

    /// The needles that may stand at `at`.
    #[inline(always)]
    pub fn suspects(&self, text: &[u8], at: usize) -> impl Iterator<Item = u32> {
        let mut suspects = 1;
        if self.numbers.len() > 1 {
            let mut passing = self.passing(text, at, 3);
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

    /// The buckets that pass the first `probes` probes. Past the end of the text anything passes.
    #[inline(always)]
    fn passing(&self, text: &[u8], at: usize, probes: usize) -> u8 {
        let probes = self.lookups.iter().zip(self.offsets).take(probes);
        probes.fold(0xFF, |passing, (lookup, offset)| {
            passing & text.get(at + offset).map_or(0xFF, |&byte| lookup.get(byte))
        })
    }
}

/// The bytes that a lookup by nibbles cannot tell from the members of `set`.
fn nibble_closure(set: &ByteSet) -> ByteSet {
    let (halves, _) = set.0.as_chunks::<16>();
    let rows = [0, 1].map(|half| halves[half].iter().fold(0, |rows, entry| rows | entry));
    ByteSet(std::array::from_fn(|entry| {
        if halves[0][entry % 16] | halves[1][entry % 16] == 0 {
            0
        } else {
            rows[entry / 16]
        }
    }))
}

/// The kernel with its first `N` probes.
#[repr(transparent)]
struct Using<const N: usize>(Probes);

impl<const N: usize> Using<N> {
    #[inline(always)]
    fn of(probes: &Probes) -> &Using<N> {
        // SAFETY: the type is transparent.
        unsafe { &*std::ptr::from_ref(probes).cast() }
    }
}

/// The probes' registers, and how they are applied.
#[derive(Clone, Copy)]
struct Loaded<V, const N: usize, const COMPARE: bool> {
    offsets: [usize; N],
    registers: [[V; 2]; N],
}

impl<V: Vector, const N: usize, const COMPARE: bool> Loaded<V, N, COMPARE> {
    /// The candidates among one vector of positions. Unless `TAIL`, every probe's load must fit.
    #[inline(always)]
    unsafe fn test<const TAIL: bool>(&self, text: &[u8], at: usize) -> u64 {
        // SAFETY: the caller has the instructions and has checked the bounds.
        unsafe {
            let mut all = V::splat(if COMPARE { 0 } else { 0xFF });
            for probe in 0..N {
                let from = at + self.offsets[probe];
                let bytes = if TAIL {
                    V::load_tail(text, from)
                } else {
                    V::load(text, from)
                };
                let [mask, value] = self.registers[probe];
                all = if COMPARE {
                    all.or(bytes.and(mask).xor(value))
                } else {
                    all.and(bytes.look_up([mask, value]))
                };
            }
            if COMPARE { all.zeros() } else { all.nonzeros() }
        }
    }

    #[inline(always)]
    unsafe fn block(&self, text: &[u8], at: usize) -> u64 {
        // SAFETY: the caller has the instructions and has checked the bounds for 64 positions.
        unsafe {
            let first = self.test::<false>(text, at);
            if V::LANES == 64 {
                first
            } else {
                first | self.test::<false>(text, at + 32) << 32
            }
        }
    }

    #[inline(always)]
    unsafe fn scan(&self, text: &[u8], count: usize) -> Candidates {
        let furthest = self
            .offsets
            .iter()
            .fold(0, |furthest, &offset| offset.max(furthest));
        // Every probe can be read at the positions before this.
        let whole = text.len().saturating_sub(furthest).min(count);
        let mut base = 0;
        // SAFETY: the caller has the instructions, and whole loads stay below `whole + furthest`.
        unsafe {
            while base + 128 <= whole {
                let (first, second) = (self.block(text, base), self.block(text, base + 64));
                if first | second != 0 {
                    return std::hint::select_unpredictable(
                        first != 0,
                        Candidates { base, mask: first },
                        Candidates {
                            base: base + 64,
                            mask: second,
                        },
                    );
                }
                base += 128;
            }
            while base + V::LANES <= whole {
                let mask = self.test::<false>(text, base);
                if mask != 0 {
                    return Candidates { base, mask };
                }
                base += V::LANES;
            }
            // A probe past the end reads anything. That fails no needle short enough to fit.
            loop {
                let mask = self.test::<true>(text, base) & low_bits(count - base);
                if mask != 0 || base + V::LANES >= count {
                    return Candidates { base, mask };
                }
                base += V::LANES;
            }
        }
    }
}

impl<const N: usize> Kernel for Using<N> {
    type Output = Candidates;

    #[inline(always)]
    unsafe fn vector<V: Vector>(&self, text: &[u8], count: usize) -> Candidates {
        let probes = &self.0;
        let offsets = std::array::from_fn(|probe| probes.offsets[probe]);
        // SAFETY: the caller has the instructions.
        unsafe {
            let mut registers = [[V::splat(0); 2]; N];
            if let Some(bits) = &probes.bits {
                for probe in 0..N {
                    registers[probe] = [V::splat(bits[probe].0), V::splat(bits[probe].1)];
                }
                return Loaded::<V, N, true> { offsets, registers }.scan(text, count);
            }
            for (probe, registers) in registers.iter_mut().enumerate() {
                *registers = V::load_lookup(&probes.lookups[probe.min(probes.lookups.len() - 1)]);
            }
            Loaded::<V, N, false> { offsets, registers }.scan(text, count)
        }
    }

    fn portable(&self, text: &[u8], count: usize) -> Candidates {
        let found = match &self.0.portable {
            Some(portable) => portable.find(text, count),
            None => (0..count).find(|&at| self.0.passing(text, at, N) != 0),
        };
        found.map_or(Candidates::default(), |base| Candidates { base, mask: 1 })
    }
}
