//! Every shape at every level against a plain search. A plan would choose only a few of them.

use std::collections::HashSet;

use super::*;
use crate::scan::Cell;

#[test]
fn every_shape_suspects_every_needle_that_is_there() {
    let mut rng = fastrand::Rng::with_seed(3);
    let alphabet = b"abcdABC01\0\xE1\xFF";
    for round in 0..8 {
        let mut byte = || alphabet[rng.usize(..alphabet.len())];
        let mut needles = Needles::default();
        let mut samples = Vec::new();
        for number in 0..60 {
            let sample: Vec<u8> = (0..=number % 40).map(|_| byte()).collect();
            let cell = |(index, &own): (usize, &u8)| match (round % 2, (index + number) % 7) {
                (1, 0) => needles
                    .cells
                    .intern([own, byte(), byte()].into_iter().collect()),
                (1, 1) if number % 3 == 0 => Cell::ANY,
                _ => own.into(),
            };
            let cells: Vec<Cell> = sample.iter().enumerate().map(cell).collect();
            needles.push(cells);
            samples.push(sample);
        }
        let numbers: Vec<u32> = needles.numbers().collect();
        let mut plan = Plan::new(&needles, &numbers).unwrap();
        for (q, stride) in (1..=8).flat_map(|q| [(q, 1), (q, 2), (q, 4)]) {
            (plan.shape.q, plan.shape.stride) = (q, stride);
            let mut taken = numbers.clone();
            taken.retain(|&number| plan.takes(&needles, number));
            let (mut text, mut planted) = (Vec::new(), Vec::new());
            for _ in 0..rng.usize(1..12 << (round / 2)) {
                // A calm stretch lets the batches grow, and the needles after it overfill one.
                let calm = if rng.u8(..24) == 0 { 2000 } else { 6 };
                text.resize(text.len() + rng.usize(..calm), b'.');
                let number = taken[rng.usize(..taken.len())];
                planted.push((text.len(), number));
                text.extend(&samples[number as usize]);
            }
            for simd in Simd::all() {
                let filter = QGrams::with_shape(&needles, &taken, plan.shape, simd);
                let (mut block, mut suspects) = (Sampled::default(), HashSet::new());
                while block.end < text.len() {
                    filter.refill(&text, text.len(), &mut block);
                    for passed in block.remaining() {
                        filter.for_each_suspect(&text, passed, |at, needle| {
                            suspects.insert((at, needle));
                        });
                    }
                }
                let missed: Vec<_> = planted
                    .iter()
                    .filter(|hit| !suspects.contains(hit))
                    .collect();
                assert!(
                    missed.is_empty(),
                    "{missed:?} with {:?} at {simd:?}",
                    plan.shape
                );
            }
        }
    }
}
