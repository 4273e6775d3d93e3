//! Chooses a [screen](super::screen)'s probes by what they make of a sample of texts.

use super::screen::{MOST_PROBES, cost};
use super::{Packed, Probe, compares};
use crate::scan::rarity;

/// In steps of the DFA, what a text is taken to cost if it passes.
const COST_OF_PASSING: f32 = 30.0;

/// The guess at how rare each byte is weighs as much as so many bytes of the sample.
const WEIGHT_OF_GUESS: f32 = 300.0;

/// Bytes stand together so many times more often than chance would have it.
const KINSHIP: f32 = 3.0;

/// What a probe makes of a sample.
struct Column {
    /// The probe's bit in a selection.
    bit: u8,
    /// The buckets that pass at each position.
    passing: Vec<u8>,
    /// For each bucket, the share of all bytes that pass.
    rates: [f32; 8],
}

pub(super) struct Survey {
    columns: Vec<Column>,
    /// How many positions each text has.
    counts: Vec<usize>,
}

impl Survey {
    pub fn new(packed: &Packed, margin: usize, texts: &[&[u8]]) -> Survey {
        let counts = Vec::from_iter(texts.iter().map(|text| text.len().saturating_sub(margin)));
        let mut seen: [f32; 256] =
            std::array::from_fn(|byte| WEIGHT_OF_GUESS * rarity::of_byte(byte as u8));
        let mut total = WEIGHT_OF_GUESS;
        for &byte in texts.iter().copied().flatten() {
            (seen[usize::from(byte)], total) = (seen[usize::from(byte)] + 1.0, total + 1.0);
        }
        let column = |number: usize, Probe { offset, lookup, .. }: &Probe| {
            let table: [u8; 256] = std::array::from_fn(|byte| lookup.by_nibbles(byte as u8));
            let buckets = |byte: u8| table[usize::from(byte)];
            let (mut passing, mut rates) = (Vec::new(), [0.0; 8]);
            for (text, &count) in texts.iter().zip(&counts) {
                passing.extend(text.iter().skip(*offset).take(count).map(|&it| buckets(it)));
            }
            for byte in (0..=u8::MAX).filter(|&byte| buckets(byte) != 0) {
                for (bucket, rate) in rates.iter_mut().enumerate() {
                    *rate +=
                        f32::from(buckets(byte) >> bucket & 1) * seen[usize::from(byte)] / total;
                }
            }
            Column {
                bit: 1 << number,
                passing,
                rates,
            }
        };
        let mut columns = Vec::new();
        for (number, probe) in packed.probes.iter().enumerate() {
            columns.extend((probe.offset <= margin).then(|| column(number, probe)));
        }
        Survey { columns, counts }
    }

    /// The cheapest choice among the allowed probes, and its cost for a text. Each next probe is the one
    /// that leaves fewest texts.
    pub fn choose(&self, allowed: u8, comparable: u8) -> (f32, u8) {
        let positions: usize = self.counts.iter().sum();
        let len = positions as f32 / self.counts.len() as f32;
        let mut chosen = Column {
            bit: 0,
            passing: vec![u8::MAX; positions],
            rates: [1.0; 8],
        };
        let mut best = (f32::INFINITY, 0);
        for _ in 0..MOST_PROBES {
            let mut next: Option<(f32, Column)> = None;
            for column in (self.columns.iter()).filter(|it| it.bit & allowed & !chosen.bit != 0) {
                let both = chosen.and(column);
                let share = self.share(&both, len);
                if next.as_ref().is_none_or(|(least, _)| share < *least) {
                    next = Some((share, both));
                }
            }
            let Some((share, both)) = next else { break };
            chosen = both;
            let cost = cost(
                chosen.bit.count_ones(),
                compares(chosen.bit, comparable),
                len,
            ) + share * COST_OF_PASSING;
            if cost < best.0 {
                best = (cost, chosen.bit);
            }
        }
        best
    }

    /// The share of texts that pass. What is too rare to be seen is left to chance.
    fn share(&self, column: &Column, len: f32) -> f32 {
        let (mut rest, mut passed) = (&column.passing[..], 0.0);
        for &count in &self.counts {
            let own;
            (own, rest) = rest.split_at(count);
            passed += f32::from(own.iter().fold(0, |any, buckets| any | buckets) != 0);
        }
        let texts = self.counts.len() as f32;
        let expected = KINSHIP * len * column.rates.iter().sum::<f32>();
        passed / texts + expected / (1.0 + expected * texts / 4.0)
    }
}

impl Column {
    fn and(&self, other: &Column) -> Column {
        let both = self.passing.iter().zip(&other.passing);
        Column {
            bit: self.bit | other.bit,
            passing: both.map(|(own, other)| own & other).collect(),
            rates: std::array::from_fn(|bucket| self.rates[bucket] * other.rates[bucket]),
        }
    }
}
