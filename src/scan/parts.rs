//! Which kernel gets which needles.

use super::kernel::packed::Packed;
use super::kernel::qgram::{Plan, QGrams};
use super::{Cells, Chain, Needles, RunFinder, Simd};

/// Each run is a pass of its own over the text, so further ones go to the other kernels.
const MOST_RUNS: usize = 2;

/// Past this many passes over the text, the DFA is faster.
const MOST_PARTS: usize = 6;

#[derive(Debug)]
pub(super) enum Part {
    Packed(Box<Packed>),
    QGrams(Box<QGrams>),
    Run(RunFinder, u32),
    /// Always the only part. Its last byte stands for a needle.
    Chain(Chain),
}

/// `None` if the needles would take too many passes.
pub(super) fn parts(needles: &Needles, simd: Simd) -> Option<Vec<Part>> {
    let mut parts = Vec::new();
    let mut rest = Vec::with_capacity(needles.len());
    for number in needles.numbers() {
        let needle = needles.get(number);
        if Cells::is_run(needle) && parts.len() < MOST_RUNS {
            parts.push(Part::Run(
                RunFinder::new(needles.cells.set(needle[0]), needle.len()),
                number,
            ));
        } else {
            rest.push(number);
        }
    }
    share_out(needles, rest, simd, &mut parts);
    (parts.len() <= MOST_PARTS).then_some(parts)
}

/// Gives needles to packed search and q-gram filters, whichever is guessed to be cheaper.
fn share_out(needles: &Needles, mut numbers: Vec<u32>, simd: Simd, parts: &mut Vec<Part>) {
    let pack = |numbers: &[u32]| Box::new(Packed::new(needles, numbers, simd));
    while !numbers.is_empty() && parts.len() <= MOST_PARTS {
        let packed = (numbers.len() <= Packed::MOST_NEEDLES).then(|| pack(&numbers));
        // With a bucket for each needle, packed search is as exact as the filter.
        let cost = match &packed {
            Some(_) if numbers.len() <= 8 => 0.0,
            Some(packed) => packed.cost,
            None => f32::INFINITY,
        };
        let plan = (cost > Plan::LEAST_COST).then(|| Plan::new(needles, &numbers));
        let Some(plan) = plan.flatten().filter(|plan| plan.cost < cost) else {
            match packed {
                Some(packed) => parts.push(Part::Packed(packed)),
                None => {
                    let chunks = numbers.chunks(Packed::MOST_NEEDLES).take(MOST_PARTS + 1);
                    parts.extend(chunks.map(|chunk| Part::Packed(pack(chunk))));
                }
            }
            return;
        };
        let taken: Vec<u32> = numbers
            .extract_if(.., |number| plan.takes(needles, *number))
            .collect();
        let mut filter = QGrams::new(needles, &taken, &plan, simd);
        filter.is_first = !parts.iter().any(|part| matches!(part, Part::QGrams(_)));
        parts.push(Part::QGrams(Box::new(filter)));
    }
}
