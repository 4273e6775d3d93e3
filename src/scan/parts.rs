//! Which kernel gets which needles.

use super::kernel::packed::Packed;
use super::kernel::qgram::{Grams, Shape};
use super::{Cells, Needles, RunFinder, Simd};

/// Each run is a pass of its own over the text, so further ones go to the other kernels.
const MOST_RUNS: usize = 2;

/// Needles shorter than this would slow the hash kernel down for all the others.
const SHORTEST_HASHED: usize = 4;

/// Past this many passes over the text, the DFA is faster.
const MOST_PARTS: usize = 6;

#[derive(Clone, Debug)]
pub(super) enum Part {
    Packed(Box<Packed>),
    Grams(Grams),
    Run(RunFinder, u32),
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

/// Gives needles to the probe and hash kernels, whichever is guessed to be cheaper.
fn share_out(needles: &Needles, numbers: Vec<u32>, simd: Simd, parts: &mut Vec<Part>) {
    if numbers.is_empty() {
        return;
    }
    let packed = |numbers: &[u32]| Box::new(Packed::new(needles, numbers, simd));
    let all_probed = (numbers.len() <= Packed::MOST_NEEDLES).then(|| packed(&numbers));
    if numbers.len() <= 8 {
        return parts.extend(all_probed.map(Part::Packed));
    }
    let (mut short, long): (Vec<u32>, Vec<u32>) = numbers
        .iter()
        .partition(|&&number| needles.get(number).len() < SHORTEST_HASHED);
    let shape = Shape::new(needles, &long);
    if let Some(all) = all_probed.filter(|all| long.len() <= 8 || all.cost < shape.cost()) {
        return parts.push(Part::Packed(all));
    }
    let mut hash = |numbers: &[u32], shape| {
        let (mut grams, refused) = Grams::new(needles, numbers, shape, simd);
        if refused.len() < numbers.len() {
            grams.is_first = !parts.iter().any(|part| matches!(part, Part::Grams(_)));
            parts.push(Part::Grams(grams));
        }
        refused
    };
    let mut rest = hash(&long, shape);
    if short.len() > Packed::MOST_NEEDLES {
        short = hash(&short, Shape::new(needles, &short));
    }
    rest.extend(short);
    if rest.len() > Packed::MOST_NEEDLES {
        // Shorter words have fewer variants.
        let shape = Shape::new(needles, &rest).narrowed();
        rest = hash(&rest, shape);
    }
    parts.extend(
        rest.chunks(Packed::MOST_NEEDLES)
            .take(MOST_PARTS + 1)
            .map(|chunk| Part::Packed(packed(chunk))),
    );
}
