//! A list of required literals, and the guess at what searching by it costs.

use smallvec::SmallVec;

use super::rewind::Rewind;
use crate::scan::{Cell, Cells};

/// In cycles: what a hit costs, each byte that the DFA reads after rewinding, and a position that
/// passes the probes.
const HIT_COST: f32 = 120.0;
const REWIND_COST: f32 = 5.0;
const CANDIDATE_COST: f32 = 30.0;

/// In cycles a byte: what each needle adds, and a pass for a run.
const NEEDLE_COST: f32 = 0.002;
const RUN_COST: f32 = 0.15;

/// In short texts, setting up the probes makes a needle dearer, and no rewind is longer than this.
const NEEDLE_COST_IF_SHORT: f32 = 0.05;
const SHORT_REWIND: f32 = 16.0;

/// What a needle of one, two or three bytes adds, in proportion to the other branches' hits. It
/// takes a bucket from them, and leaves the scanner less to go by.
const SHORT_NEEDLE_COSTS: [f32; 3] = [200.0, 20.0, 5.0];

/// No needle is trusted to be rarer than this, so among rare ones the least rewinding wins.
const RAREST: f32 = 2e-5;

/// No more needles are counted in a sample, which bounds the time that a large pattern takes.
const MOST_COUNTED: usize = 256;

pub(in crate::search) type Needle = SmallVec<[Cell; 16]>;
pub(in crate::search) type List = SmallVec<[Needle; 1]>;

/// Needles of which every match contains one, and what a match can consume before it.
#[derive(Clone, Debug)]
pub(in crate::search) struct Cover {
    pub needles: List,
    pub rewind: Rewind,
    /// For each needle, how many bytes its own branch can consume before it. The maximum means more.
    pub reaches: SmallVec<[u8; 8]>,
    /// The guessed share of positions that are hits.
    pub rate: f32,
    /// The guessed cost of scanning, in cycles a byte.
    pub scanning: f32,
}

impl Cover {
    pub fn new(needles: List, (rate, scanning): (f32, f32)) -> Cover {
        Cover {
            reaches: smallvec::smallvec![0; needles.len()],
            needles,
            rewind: Rewind::default(),
            rate,
            scanning,
        }
    }

    /// The guessed cost of a search, in cycles a byte.
    pub fn cost(&self, sample: &Sample<'_>) -> f32 {
        self.cost_among(0.0, sample)
    }

    /// Its share of the cost where `others` is the rate of other branches' hits, which all rewind as far.
    pub fn cost_among(&self, others: f32, sample: &Sample<'_>) -> f32 {
        let rewound = sample.bound(self.rewind.guessed_length());
        cost(self.rate, self.scanning, rewound, others)
    }

    /// The cost of the hits alone, which is all that grows with a long list of needles.
    pub fn cost_of_hits(&self) -> f32 {
        self.rate * HIT_COST
    }

    pub fn merge(&mut self, other: Cover) {
        self.needles.extend(other.needles);
        self.reaches.extend(other.reaches);
        self.rewind.merge(other.rewind);
        self.rate += other.rate;
        self.scanning += other.scanning;
    }
}

/// Some short texts of the kind to be searched, joined, or none.
pub(in crate::search) struct Sample<'a> {
    text: &'a [u8],
    counted: std::cell::Cell<usize>,
}

impl Sample<'_> {
    pub fn new(text: &[u8]) -> Sample<'_> {
        Sample {
            text,
            counted: 0.into(),
        }
    }

    /// How much of a guessed rewind its texts have room for.
    pub fn bound(&self, rewound: f32) -> f32 {
        match self.text.is_empty() {
            true => rewound,
            false => rewound.min(SHORT_REWIND),
        }
    }

    /// Corrects a guess at the share of positions where a needle, which is not empty, starts.
    fn rate(&self, needle: &Needle, cells: &Cells, guess: f32) -> f32 {
        if self.text.is_empty() || self.counted.replace(self.counted.get() + 1) >= MOST_COUNTED {
            return guess;
        }
        let sets: Vec<_> = needle.iter().map(|&cell| cells.set(cell)).collect();
        let is_hit = |window: &&[u8]| {
            sets.iter()
                .zip(*window)
                .all(|(set, &byte)| set.contains(byte))
        };
        let (count, len) = (
            self.text.windows(needle.len()).filter(is_hit).count(),
            self.text.len(),
        );
        // What is too rare to be seen is left to the guess.
        count as f32 / len as f32 + guess.min(1.0 / len as f32)
    }
}

pub(in crate::search) fn cost(rate: f32, scanning: f32, rewound: f32, others: f32) -> f32 {
    scanning
        + rate.max(RAREST) * (HIT_COST + REWIND_COST * rewound)
        + others * REWIND_COST * rewound
}

/// Text is far more predictable than its bytes' rates suggest.
pub(super) fn in_real_text(rate: f32) -> f32 {
    let root = rate.sqrt();
    root * root.sqrt().sqrt()
}

/// The rate of hits and the cost of scanning, unless a needle is empty.
pub(in crate::search) fn weigh(
    needles: &[Needle],
    cells: &Cells,
    others: f32,
    sample: &Sample<'_>,
) -> Option<(f32, f32)> {
    let (mut rate, mut scanning) = (0.0, 0.0);
    for needle in needles {
        needle.first()?;
        let guess = in_real_text(needle.iter().map(|&cell| cells.rate(cell)).product());
        rate += sample.rate(needle, cells, guess);
        scanning += others * SHORT_NEEDLE_COSTS.get(needle.len() - 1).unwrap_or(&0.0);
        scanning += if Cells::is_run(needle) {
            RUN_COST
        } else {
            let own = match sample.text.is_empty() {
                true => NEEDLE_COST,
                false => NEEDLE_COST_IF_SHORT,
            };
            own + CANDIDATE_COST * cells.probe_rate(needle)
        };
    }
    Some((rate, scanning))
}
