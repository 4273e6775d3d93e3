//! A packed search that only says whether a short text may hold a needle.
//!
//! Most lines hold none, and for them this is the whole search. So it checks no candidate and keeps no
//! count, and its probes are those that pay on a sample of the texts. Any choice of them is sound.

use std::sync::Arc;

use super::{Packed, Probe, Selection, compares, loops};
use crate::scan::rarity;

/// More probes would cost as much as the search that they spare.
const MOST_PROBES: usize = 4;

/// In steps of the DFA: the call, and for each 64 bytes a probe that is compared and one that is looked up.
const COST_OF_CALL: f32 = 4.0;
const COST_OF_COMPARISON: f32 = 0.6;
const COST_OF_LOOKUP: f32 = 1.8;

/// By the same measure, what a text is taken to cost if it passes.
const COST_OF_PASSING: f32 = 30.0;

/// The guess at how rare each byte is weighs as much as so many bytes of the sample.
const WEIGHT_OF_GUESS: f32 = 300.0;

/// Bytes stand together so many times more often than chance would have it.
const KINSHIP: f32 = 3.0;

#[derive(Clone, Debug)]
pub(crate) struct Screen {
    packed: Arc<Packed>,
    selection: Selection,
    /// No needle starts within so many bytes of the end.
    margin: usize,
}

impl PartialEq for Screen {
    fn eq(&self, other: &Screen) -> bool {
        Arc::ptr_eq(&self.packed, &other.packed) && self.selection == other.selection
    }
}

impl Screen {
    /// `None` if no probe lies within the shortest needle.
    pub(in crate::scan) fn fit(
        packed: &Arc<Packed>,
        shortest: usize,
        texts: &[&[u8]],
    ) -> Option<Screen> {
        let margin = shortest - 1;
        let survey = Survey::new(packed, margin, texts);
        let compared = survey.choose(packed.comparable, packed.comparable);
        let any = survey.choose(u8::MAX, packed.comparable);
        let (_, probes) = if compared.0 <= any.0 { compared } else { any };
        (probes != 0).then(|| Screen {
            packed: packed.clone(),
            selection: Selection::new(probes, packed.comparable),
            margin,
        })
    }

    /// False only if the text has no needle.
    #[inline]
    pub fn passes(&self, text: &[u8]) -> bool {
        let count = text.len().saturating_sub(self.margin);
        loops::run(&self.packed, self.selection, text, count).mask != 0
    }

    /// What that takes for so many bytes, in steps of the DFA.
    pub fn cost(&self, len: usize) -> usize {
        cost(self.selection.probes(), self.packed.comparable, len as f32).round() as usize
    }
}

fn cost(probes: u8, comparable: u8, len: f32) -> f32 {
    let each = match compares(probes, comparable) {
        true => COST_OF_COMPARISON,
        false => COST_OF_LOOKUP,
    };
    COST_OF_CALL + probes.count_ones() as f32 * each * (len / 64.0).max(1.0)
}

/// What a probe makes of a sample.
struct Column {
    /// The probe's bit in a selection.
    bit: u8,
    /// The buckets that pass at each position.
    passing: Vec<u8>,
    /// For each bucket, the share of all bytes that pass.
    rates: [f32; 8],
}

struct Survey {
    columns: Vec<Column>,
    /// How many positions each text has.
    counts: Vec<usize>,
}

impl Survey {
    fn new(packed: &Packed, margin: usize, texts: &[&[u8]]) -> Survey {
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
    fn choose(&self, allowed: u8, comparable: u8) -> (f32, u8) {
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
            let cost = cost(chosen.bit, comparable, len) + share * COST_OF_PASSING;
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
