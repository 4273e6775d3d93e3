//! Candidates for a few needles on CPUs without our kernels, from `memchr` and `aho-corasick`.

use aho_corasick::packed;
use memchr::memmem;

use super::needles::{Cell, Needles};

/// The packed searcher takes few literals, and looks at this many bytes of each.
const MOST_LITERALS: usize = 64;
const PACKED_BYTES: usize = 4;

#[derive(Clone, Debug)]
pub(super) enum Portable {
    /// The one needle has these bytes at this offset.
    Substring(Box<memmem::Finder<'static>>, usize),
    /// Every needle has one of these literals at this offset.
    Packed(packed::Searcher, usize),
}

impl Portable {
    pub fn new(needles: &Needles, numbers: &[u32]) -> Option<Portable> {
        let rate = |cells: &[Cell]| {
            cells
                .iter()
                .map(|&cell| needles.cells.rate(cell))
                .product::<f32>()
        };
        let shortest = numbers
            .iter()
            .map(|&number| needles.get(number).len())
            .min()?;
        let budget = MOST_LITERALS / numbers.len();
        let window = |number: u32, offset: usize| {
            let cells = &needles.get(number)[offset..];
            let mut count = 1;
            let fitting = cells.iter().take(PACKED_BYTES).take_while(|&&cell| {
                count *= needles.cells.set(cell).len();
                count <= budget.max(8)
            });
            &cells[..fitting.count()]
        };
        let total = |offset| {
            numbers
                .iter()
                .map(|&number| rate(window(number, offset)))
                .sum::<f32>()
        };
        let offset = (0..shortest.min(32)).min_by(|&a, &b| total(a).total_cmp(&total(b)))?;

        if let [only] = *numbers {
            let needle = needles.get(only);
            let mut starts = 0;
            let runs = needle.split(|cell| cell.as_byte().is_none()).map(|run| {
                starts += run.len() + 1;
                (starts - run.len() - 1, run)
            });
            let (start, run) = runs.min_by(|a, b| rate(a.1).total_cmp(&rate(b.1)))?;
            if !run.is_empty() && rate(run) <= 8.0 * total(offset) {
                let bytes: Vec<u8> = run.iter().filter_map(|cell| cell.as_byte()).collect();
                return Some(Portable::Substring(
                    Box::new(memmem::Finder::new(&bytes).into_owned()),
                    start,
                ));
            }
        }

        let mut builder = packed::Config::new()
            .heuristic_pattern_limits(false)
            .builder();
        for &number in numbers {
            let mut literals = vec![Vec::new()];
            for &cell in window(number, offset) {
                let set = needles.cells.set(cell);
                literals = literals
                    .iter()
                    .flat_map(|literal| set.iter().map(|byte| [&literal[..], &[byte]].concat()))
                    .collect();
            }
            builder.extend(literals);
        }
        builder
            .build()
            .map(|searcher| Portable::Packed(searcher, offset))
    }

    /// The first candidate among the first `count` positions of `text`.
    pub fn find(&self, text: &[u8], count: usize) -> Option<usize> {
        let window = |offset: usize, width: usize| {
            text.get(offset..text.len().min(offset + count + width - 1))
        };
        let found = match self {
            Portable::Substring(finder, offset) => {
                finder.find(window(*offset, finder.needle().len())?)
            }
            Portable::Packed(searcher, offset) => searcher
                .find(window(*offset, PACKED_BYTES)?)
                .map(|found| found.start()),
        };
        found.filter(|&at| at < count)
    }
}
