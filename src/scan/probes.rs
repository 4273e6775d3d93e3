//! The probe kernel: a few needles, tested at their rarest offsets only.
//!
//! The needles share eight buckets, a bit each. A probe looks up the bytes at one offset, and a
//! position is a candidate if some bucket passes every probe. A lone needle is compared directly.

#![allow(unsafe_code)]

use super::needles::{Cell, Needles};
use super::portable::Portable;
use super::vector::{Entry, Kernel, Level, Lookup, Simd, Vector, low_bits};
use super::{ByteSet, rarity};

const MOST_PROBES: usize = 6;
const ESCALATIONS: usize = 4;

/// How far ahead of the probes the text is fetched.
const PREFETCH: usize = 1024;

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
    /// A mask and a value for each probe, for a lone needle.
    bits: [(u8, u8); MOST_PROBES],
    lookups: [Lookup; MOST_PROBES],
    /// The needles, bucket by bucket, and for each bucket a bit for each of its places there.
    numbers: Vec<u32>,
    buckets: [u64; 8],
    /// The kernel with the usual number of probes, and then with one more each.
    kernels: [Entry<Probes, Candidates>; ESCALATIONS],
    /// The guessed cost, in cycles a byte.
    pub cost: f32,
    portable: Option<Portable>,
}

/// Some of 64 positions.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Candidates {
    pub(super) base: usize,
    pub(super) mask: u64,
}

impl Probes {
    pub const MOST_NEEDLES: usize = 64;
    pub const MOST_EXTRA: u32 = ESCALATIONS as u32 - 1;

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
        let mut lookups = [Lookup::EMPTY; MOST_PROBES];
        let mut passing = [1.0; 8];
        let mut rates = Vec::with_capacity(MOST_PROBES);
        for probe in 0..columns.len().min(MOST_PROBES) {
            let chosen = &offsets[..probe];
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
            // A short needle has its last probe repeated.
            offsets[probe..].fill(offset);
            lookups[probe..].fill(lookup);
        }

        let bits = offsets.map(|offset| needles.cells.bits(cell(numbers[0], offset)));
        let comparable = if numbers.len() == 1 {
            bits.iter().take_while(|&&(.., exact)| exact).count()
        } else {
            0
        };
        let bits = bits.map(|(mask, value, _)| (mask, value));
        let cost = |count: usize| {
            let each = if count <= comparable {
                COMPARE_COST
            } else {
                LOOKUP_COST
            };
            count as f32 * each + rates[count - 1] * CANDIDATE_COST
        };
        // A second comparison is nearly free, and saves much where the guess is wrong.
        let fewest = if comparable >= 2 || numbers.len() > 1 {
            rates.len().min(2)
        } else {
            1
        };
        let usual = (fewest..=rates.len())
            .min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
            .unwrap_or(1);
        let cost = cost(usual);
        let kernels =
            std::array::from_fn(|extra| kernel(simd, rates.len().min(usual + extra), comparable));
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
            kernels,
            cost,
            portable,
        }
    }

    /// The first candidates among the first `count` positions of `text`, by the usual probes and
    /// up to `extra` more.
    #[inline(always)]
    pub fn next(&self, extra: u32, text: &[u8], count: usize) -> Candidates {
        self.kernels[(extra as usize).min(ESCALATIONS - 1)].run(self, text, count)
    }

    /// The needles that may stand at `at`.
    #[inline(always)]
    pub fn suspects(&self, text: &[u8], at: usize) -> impl Iterator<Item = u32> {
        // Telling a few needles apart costs more than checking them all.
        let mut suspects = low_bits(self.numbers.len());
        if self.numbers.len() > 3 {
            let mut passing = self.passing::<3>(text, at);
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

    /// The buckets that pass the first `N` probes. Past the end of the text anything passes.
    #[inline(always)]
    fn passing<const N: usize>(&self, text: &[u8], at: usize) -> u8 {
        let mut passing = 0xFF;
        for probe in 0..N {
            if let Some(&byte) = text.get(at + self.offsets[probe]) {
                passing &= self.lookups[probe].get(byte);
            }
        }
        passing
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

/// The kernel for `count` probes, of which the first `comparable` need no lookup.
fn kernel(simd: Simd, count: usize, comparable: usize) -> Entry<Probes, Candidates> {
    match (count, count <= comparable) {
        (1, true) => simd.entry::<Using<1, true>>(),
        (2, true) => simd.entry::<Using<2, true>>(),
        (3, true) => simd.entry::<Using<3, true>>(),
        (_, true) if comparable == MOST_PROBES => simd.entry::<Using<MOST_PROBES, true>>(),
        (1, _) => simd.entry::<Using<1, false>>(),
        (2, _) => simd.entry::<Using<2, false>>(),
        (3, _) => simd.entry::<Using<3, false>>(),
        (4, _) => simd.entry::<Using<4, false>>(),
        _ => simd.entry::<Using<MOST_PROBES, false>>(),
    }
}

/// The kernel with its first `N` probes, compared directly or looked up.
struct Using<const N: usize, const COMPARE: bool>;

/// The probes in registers.
struct Loaded<V, const N: usize, const COMPARE: bool> {
    offsets: [usize; N],
    registers: [[V; 2]; N],
}

impl<V: Vector, const N: usize, const COMPARE: bool> Loaded<V, N, COMPARE> {
    /// The verdicts on one vector of positions. Unless `TAIL`, every probe's load must fit.
    #[inline(always)]
    unsafe fn test<const TAIL: bool>(&self, text: &[u8], at: usize) -> V {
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
            all
        }
    }

    /// The candidates among some verdicts.
    #[inline(always)]
    unsafe fn mask(verdicts: V) -> u64 {
        // SAFETY: the caller has the instructions.
        unsafe {
            if COMPARE {
                verdicts.zeros()
            } else {
                verdicts.nonzeros()
            }
        }
    }

    /// Verdicts that pass wherever either does.
    #[inline(always)]
    unsafe fn merge(a: V, b: V) -> V {
        // SAFETY: the caller has the instructions.
        unsafe { if COMPARE { a.min(b) } else { a.or(b) } }
    }

    /// The first candidates among 128 positions, whose loads must fit.
    #[inline(always)]
    unsafe fn stride(&self, text: &[u8], base: usize) -> Option<Candidates> {
        // SAFETY: the caller has the instructions and has checked the bounds.
        unsafe {
            let (a, b) = (
                self.test::<false>(text, base),
                self.test::<false>(text, base + V::LANES),
            );
            let (mut verdicts, mut any) = ([a, b, a, b], Self::merge(a, b));
            if V::LANES == 32 {
                (verdicts[2], verdicts[3]) = (
                    self.test::<false>(text, base + 64),
                    self.test::<false>(text, base + 96),
                );
                any = Self::merge(any, Self::merge(verdicts[2], verdicts[3]));
            }
            if Self::mask(any) == 0 {
                return None;
            }
            let (first, second) = match V::LANES {
                64 => (Self::mask(verdicts[0]), Self::mask(verdicts[1])),
                _ => (
                    Self::mask(verdicts[0]) | Self::mask(verdicts[1]) << 32,
                    Self::mask(verdicts[2]) | Self::mask(verdicts[3]) << 32,
                ),
            };
            let (base, mask) =
                std::hint::select_unpredictable(first != 0, (base, first), (base + 64, second));
            Some(Candidates { base, mask })
        }
    }

    #[inline(always)]
    unsafe fn scan(&self, text: &[u8], count: usize) -> Candidates {
        // SAFETY: the caller has the instructions, and whole loads stay below `whole + furthest`.
        unsafe {
            // A probe past the end reads anything. That fails no needle short enough to fit.
            if count <= V::LANES {
                let mask = Self::mask(self.test::<true>(text, 0)) & u64::MAX >> (64 - count);
                return Candidates { base: 0, mask };
            }
            let mut furthest = 0;
            for offset in self.offsets {
                furthest = offset.max(furthest);
            }
            // Every probe can be read at the positions before this.
            let whole = text.len().saturating_sub(furthest).min(count);
            let mut base = 0;
            if whole >= 128 {
                if let Some(found) = self.stride(text, 0) {
                    return found;
                }
                // From here on the first probe's loads cross no cache line.
                base = 128 - (text.as_ptr().addr() + self.offsets[0]) % V::LANES;
                while base + 128 <= whole {
                    // One probe keeps up with the cache, and would only be slowed by asking.
                    if N > 1 {
                        V::prefetch(text, base + PREFETCH);
                        V::prefetch(text, base + PREFETCH + 64);
                    }
                    if let Some(found) = self.stride(text, base) {
                        return found;
                    }
                    base += 128;
                }
            }
            if let Some(last) = whole.checked_sub(V::LANES) {
                // The last vector may overlap positions that are known to be no candidates.
                loop {
                    base = base.min(last);
                    let mask = Self::mask(self.test::<false>(text, base));
                    if mask != 0 || base + V::LANES == count {
                        return Candidates { base, mask };
                    }
                    base += V::LANES;
                    if base == whole {
                        break;
                    }
                }
            }
            loop {
                let mask = Self::mask(self.test::<true>(text, base)) & low_bits(count - base);
                if mask != 0 || base + V::LANES >= count {
                    return Candidates { base, mask };
                }
                base += V::LANES;
            }
        }
    }
}

impl<const N: usize, const COMPARE: bool> Kernel for Using<N, COMPARE> {
    type Data = Probes;
    type Output = Candidates;

    /// `count` is at least 1.
    #[inline(always)]
    unsafe fn vector<V: Vector>(probes: &Probes, text: &[u8], count: usize) -> Candidates {
        if text.len() < 4 {
            // Too short to be worth refining.
            return Candidates {
                base: 0,
                mask: low_bits(count),
            };
        }
        let mut offsets = [0; N];
        offsets.copy_from_slice(&probes.offsets[..N]);
        // SAFETY: the caller has the instructions.
        unsafe {
            let mut registers = [[V::splat(0); 2]; N];
            #[expect(
                clippy::needless_range_loop,
                reason = "an iterator is not always inlined here"
            )]
            for probe in 0..N {
                let (mask, value) = probes.bits[probe];
                registers[probe] = if COMPARE {
                    [V::splat(mask), V::splat(value)]
                } else {
                    V::load_lookup(&probes.lookups[probe])
                };
            }
            Loaded::<V, N, COMPARE> { offsets, registers }.scan(text, count)
        }
    }

    fn portable(probes: &Probes, text: &[u8], count: usize) -> Candidates {
        let found = match &probes.portable {
            Some(portable) => portable.find(text, count),
            None => (0..count).find(|&at| probes.passing::<N>(text, at) != 0),
        };
        found.map_or(Candidates::default(), |base| Candidates { base, mask: 1 })
    }
}
