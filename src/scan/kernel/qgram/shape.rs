//! The length of the grams, the distance between samples and the use of the buckets, from a guess at
//! what each choice costs.

use super::windows;
use crate::scan::kernel::packed::Packed;
use crate::scan::{Needles, low_bits};

/// A chain has at most this many grams: an entry of the table has a byte for each.
pub(super) const CHAIN: usize = 4;

/// No shape uses more of a needle.
pub(super) const LONGEST_WINDOW: usize = 8 + CHAIN * 4;

/// Sizes of the table, and what a sample costs with each, in cycles: within the first-level cache, within
/// the second, and beyond.
const TABLES: [(usize, f32); 4] = [
    (1 << 12, 0.8),
    (1 << 15, 1.2),
    (1 << 18, 2.6),
    (1 << 21, 6.0),
];
const SAMPLE_COST: f32 = TABLES[0].1;

/// More entries than this for each chain would refuse little more.
const MOST_ENTRIES_PER_CHAIN: usize = 32;

/// What a sample that passes costs, in cycles.
const CANDIDATE_COST: f32 = 50.0;

/// What a pass over the text costs besides, in cycles a byte. It is mostly the set-up on short lines.
const PASS_COST: f32 = 0.25;

/// What packed search for a few short needles costs, in cycles a byte.
const PACKED_COST: f32 = 0.2;

/// A second filter costs this much more than it would alone: it shares the cache, and starts afresh after each hit.
const SECOND_FILTER: f32 = 1.5;

/// A longer stride multiplies the index and the time to build it. It may go up to this many chains.
const MOST_CHAINS: usize = 1 << 19;

/// So many needles are enough to show how varied their bytes are.
const MOST_SURVEYED: usize = 64;

/// How many needles have each usable length.
pub(super) type Lengths = [usize; LONGEST_WINDOW + 1];
pub(super) const NO_LENGTHS: Lengths = [0; _];

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub q: usize,
    /// 1, 2 or 4.
    pub stride: usize,
    /// The bits of a byte that count: all, or all but that of case if any needle has a class.
    pub byte_mask: u8,
    /// The chance that a byte of the text equals one from a needle.
    coincidence: f32,
}

impl Shape {
    /// The shortest window that has a gram on some sample wherever it stands.
    pub fn shortest(self) -> usize {
        self.q + self.stride - 1
    }

    /// The most bytes that one chain and its key cover.
    fn longest_span(self) -> usize {
        (self.q + (CHAIN - 1) * self.stride).max(8)
    }

    /// A longer window would add nothing.
    pub fn longest(self) -> usize {
        self.longest_span() + self.stride - 1
    }

    /// The bits of eight bytes that count.
    #[inline]
    pub fn significant(self) -> u64 {
        u64::from_ne_bytes([self.byte_mask; 8])
    }

    /// The bits of a gram that count.
    pub fn gram_mask(self) -> u64 {
        self.significant() & low_bits(8 * self.q)
    }

    /// The shape for the same needles that samples every position.
    pub fn dense(self) -> Shape {
        Shape { stride: 1, ..self }
    }

    /// The chance that so many bytes of the text equal those of a needle. After the first, each is
    /// more likely than chance would have it.
    fn chance(self, bytes: usize) -> f32 {
        self.coincidence * (1.7 * self.coincidence).min(0.9).powi(bytes as i32 - 1)
    }
}

/// The chains that have as many grams and as long a key, and their buckets.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Group {
    pub grams: usize,
    pub width: usize,
    chains: usize,
    first_bucket: usize,
    bucket_count: usize,
}

impl Group {
    pub fn bucket(&self, hash: usize) -> usize {
        self.first_bucket + ((hash % 256 * self.bucket_count) >> 8)
    }

    /// A bit for each of its buckets.
    pub fn buckets(&self) -> u8 {
        (low_bits(self.bucket_count) << self.first_bucket) as u8
    }

    /// The share of samples that pass by a mix of different needles' grams or by a clash of hashes.
    fn false_rate(&self, gram_chance: f32, buckets: usize) -> f32 {
        let each = (self.chains as f32 / buckets as f32 * gram_chance).min(1.0);
        buckets as f32 * each.powi(self.grams as i32)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Buckets {
    groups: [Group; 8],
    group_count: usize,
    /// The group for each number of bytes that a chain may use.
    of_span: [u8; LONGEST_WINDOW + 1],
    /// The number of entries in the table, a power of two.
    pub table_len: usize,
    /// The guessed cost of scanning, in cycles a byte.
    cost: f32,
}

impl Buckets {
    /// Lengths that are too short for the shape are passed over.
    pub fn new(shape: Shape, lengths: &Lengths) -> Buckets {
        let (mut groups, mut count) = ([Group::default(); 8], 0usize);
        let mut of_span = [0; _];
        let mut spans = NO_LENGTHS;
        for (len, needles) in lengths.iter().enumerate().skip(shape.shortest()) {
            (0..shape.stride).for_each(|cut| spans[len - cut] += needles);
        }
        for (span, &chains) in spans.iter().enumerate().filter(|&(_, &chains)| chains > 0) {
            let (grams, width) = (
                ((span - shape.q) / shape.stride + 1).min(CHAIN),
                span.min(8),
            );
            // Without a bucket of its own, a chain is cut to the length of those before.
            let last = &groups[count.saturating_sub(1)];
            if (last.grams, last.width) != (grams, width) && count < 8 {
                groups[count] = Group {
                    grams,
                    width,
                    bucket_count: 1,
                    ..Group::default()
                };
                count += 1;
            }
            groups[count - 1].chains += chains;
            of_span[span] = count as u8 - 1;
        }

        let ample = (MOST_ENTRIES_PER_CHAIN * spans.iter().sum::<usize>())
            .next_power_of_two()
            .max(1 << 10);
        let mut best = Buckets {
            groups,
            group_count: count,
            of_span,
            table_len: 0,
            cost: f32::INFINITY,
        };
        let unshared = best.clone();
        for (len, sample_cost) in TABLES {
            let mut buckets = Buckets {
                table_len: len.min(ample),
                ..unshared
            };
            let hashing = if shape.q > 4 { 0.15 } else { 0.0 };
            buckets.cost = (sample_cost + hashing + buckets.share_out(shape) * CANDIDATE_COST)
                / shape.stride as f32;
            if buckets.cost < best.cost {
                best = buckets;
            }
            if len >= ample {
                break;
            }
        }
        best
    }

    /// Gives the spare buckets to the groups that gain most. Returns the share of samples that pass.
    fn share_out(&mut self, shape: Shape) -> f32 {
        let (table_len, count) = (self.table_len, self.group_count);
        let gram_chance = shape.chance(shape.q) + 1.0 / table_len as f32;
        let rate = |group: &Group, more| group.false_rate(gram_chance, group.bucket_count + more);
        let used = &mut self.groups[..count];
        for _ in count..8 {
            // Where more buckets change nothing, the fullest get them.
            let gain = |group: &Group| {
                rate(group, 0) - rate(group, 1) + 1e-9 * (group.chains / group.bucket_count) as f32
            };
            if let Some(neediest) = used.iter_mut().max_by(|a, b| gain(a).total_cmp(&gain(b))) {
                neediest.bucket_count += 1;
            }
        }
        let (mut next, mut passing) = (0, 0.0);
        for group in used {
            (group.first_bucket, next) = (next, next + group.bucket_count);
            let covered = shape.q + (group.grams - 1) * shape.stride;
            passing += rate(group, 0).max(group.chains as f32 * shape.chance(covered));
        }
        passing
    }

    pub fn group(&self, span: usize) -> &Group {
        &self.groups[usize::from(self.of_span[span])]
    }

    pub fn groups(&self) -> &[Group] {
        &self.groups[..self.group_count]
    }

    /// For each bucket, the length of its keys and a bit for each bucket with keys as long.
    pub fn widths(&self) -> [(u8, u8); 8] {
        let mut widths = [(8, 0xFF); 8];
        for group in self.groups() {
            let alike = self
                .groups()
                .iter()
                .filter(|other| other.width == group.width);
            let alike = alike.fold(0, |all, other| all | other.buckets());
            widths[group.first_bucket..][..group.bucket_count].fill((group.width as u8, alike));
        }
        widths
    }
}

/// The best shape for a list, which may leave its shortest needles to another pass.
#[derive(Debug)]
pub(in crate::scan) struct Plan {
    pub(super) shape: Shape,
    /// The guessed cost of all passes, in cycles a byte.
    pub cost: f32,
}

impl Plan {
    /// No plan is guessed to cost less.
    pub const LEAST_COST: f32 = PASS_COST + SAMPLE_COST / 4.0;

    /// `None` if every needle is all wide classes.
    pub fn new(needles: &Needles, numbers: &[u32]) -> Option<Plan> {
        let is_plain = numbers.iter().all(|&number| needles.is_plain(number));
        let byte_mask = if is_plain { 0xFF } else { !0x20 };
        let mut lengths = NO_LENGTHS;
        for &number in numbers {
            lengths[windows::usable_len(needles, number, byte_mask)] += 1;
        }
        let coincidence = coincidence(needles, numbers, byte_mask);
        let mut best: Option<Plan> = None;
        for stride in [1, 2, 4] {
            for q in [1, 2, 3, 4, 5, 6, 8] {
                let shape = Shape {
                    q,
                    stride,
                    byte_mask,
                    coincidence,
                };
                let (left, taken) = lengths.split_at(shape.shortest());
                let taken: usize = taken.iter().sum();
                if taken == 0 || (stride > 1 && taken * stride > MOST_CHAINS) {
                    break;
                }
                let besides = PASS_COST + cost_of_rest(shape, left);
                let bound = best.as_ref().map_or(f32::INFINITY, |best| best.cost);
                if besides + SAMPLE_COST / (stride as f32) < bound {
                    let cost = besides + Buckets::new(shape, &lengths).cost;
                    if cost < bound {
                        best = Some(Plan { shape, cost });
                    }
                }
            }
        }
        best
    }

    pub fn takes(&self, needles: &Needles, number: u32) -> bool {
        windows::usable_len(needles, number, self.shape.byte_mask) >= self.shape.shortest()
    }
}

/// The cost of a pass for the needles that a shape leaves, given how many have each length.
fn cost_of_rest(shape: Shape, lengths: &[usize]) -> f32 {
    let count: usize = lengths.iter().sum();
    if count == 0 {
        return 0.0;
    }
    if count > Packed::MOST_NEEDLES {
        let shortest = lengths.iter().position(|&needles| needles > 0).unwrap_or(1);
        let mut rest = NO_LENGTHS;
        rest[..lengths.len()].copy_from_slice(lengths);
        let shape = Shape {
            q: shortest.clamp(1, 4),
            ..shape.dense()
        };
        return PASS_COST + SECOND_FILTER * Buckets::new(shape, &rest).cost;
    }
    let sharing = (count as f32 / 8.0).max(1.0);
    let rates = lengths.iter().enumerate().skip(1).map(|(len, &needles)| {
        // A bucket of the packed search passes any mix of its needles' bytes.
        let mixed = (1.5 * sharing * shape.coincidence)
            .min(1.0)
            .powi(len.min(4) as i32)
            / sharing;
        needles as f32 * mixed.max(shape.chance(len))
    });
    PASS_COST + PACKED_COST + rates.sum::<f32>() * CANDIDATE_COST
}

/// The chance that two bytes of the needles are equal. The text is taken to be like them, and no more
/// varied than source code.
fn coincidence(needles: &Needles, numbers: &[u32], byte_mask: u8) -> f32 {
    let (mut counts, mut pairs, mut all) = ([0u32; 256], 0, 0);
    for &number in numbers.iter().step_by(numbers.len() / MOST_SURVEYED + 1) {
        for &cell in needles.get(number).iter().take(LONGEST_WINDOW) {
            let (common, value, _) = needles.cells.bits(cell);
            if common.count_ones() >= 6 {
                let count = &mut counts[usize::from(value & byte_mask)];
                (pairs, all, *count) = (pairs + *count, all + 1, *count + 1);
            }
        }
    }
    (2.0 * pairs as f32 / (all * all).max(1) as f32).max(0.05)
}
