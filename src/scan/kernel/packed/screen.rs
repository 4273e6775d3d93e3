//! A packed search that only says whether a short text may hold a needle.
//!
//! Most lines hold none, and for them this is the whole search. So it checks no candidate and keeps no
//! count, and its probes are those that pay on a sample of the texts. Any choice of them is sound.

#![allow(unsafe_code)]

use super::loops::{Form, Loaded};
use super::survey::Survey;
use super::{MOST_COMPARED, Packed, Probe, Selection, compares};
use crate::scan::arch::EntryPoints;
use crate::scan::kernel::overlap::{self, Test};
use crate::scan::{Kernel, Level, Mask, Simd, Vector};

/// More probes would cost as much as the search that they spare.
pub(super) const MOST_PROBES: usize = 4;

/// In steps of the DFA: the call, and for each 64 bytes a probe that is compared and one that is looked up.
const COST_OF_CALL: f32 = 3.0;
const COST_OF_COMPARISON: f32 = 0.6;
const COST_OF_LOOKUP: f32 = 1.8;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Screen {
    /// The first is repeated to fill them.
    probes: [Probe; MOST_PROBES],
    /// No needle starts within so many bytes of the end, and no probe lies further in.
    margin: usize,
    count: u8,
    compares: bool,
    /// The number of its loop.
    form: u8,
    simd: Simd,
}

impl Screen {
    /// `None` if no probe lies within the shortest needle.
    pub(in crate::scan) fn fit(
        packed: &Packed,
        shortest: usize,
        texts: &[&[u8]],
    ) -> Option<Screen> {
        let margin = shortest - 1;
        let survey = Survey::new(packed, margin, texts);
        let compared = survey.choose(packed.comparable, packed.comparable);
        let any = survey.choose(u8::MAX, packed.comparable);
        let (_, chosen) = if compared.0 <= any.0 { compared } else { any };
        (chosen != 0).then_some(())?;
        let selection = Selection::new(chosen, packed.comparable);
        let probes = std::array::from_fn(|index| packed.probes[selection.probe(index)].clone());
        assert!(probes.iter().all(|probe| probe.offset <= margin));
        Some(Screen {
            probes,
            margin,
            count: chosen.count_ones() as u8,
            compares: compares(chosen, packed.comparable),
            form: selection.form() as u8,
            simd: packed.simd,
        })
    }

    /// False only if the text has no needle.
    #[inline]
    pub fn passes(&self, text: &[u8]) -> bool {
        let forms = const {
            &[
                EntryPoints::of::<Form<1, true>>(),
                EntryPoints::of::<Form<2, true>>(),
                EntryPoints::of::<Form<MOST_COMPARED, true>>(),
                EntryPoints::of::<Form<1, false>>(),
                EntryPoints::of::<Form<2, false>>(),
                EntryPoints::of::<Form<3, false>>(),
                EntryPoints::of::<Form<MOST_PROBES, false>>(),
                EntryPoints::of::<Form<MOST_PROBES, false>>(),
            ]
        };
        let form = &forms[usize::from(self.form) % forms.len()];
        self.simd.enter(form, self, text, 0)
    }

    /// What that takes for so many bytes, in steps of the DFA.
    pub fn cost(&self, len: usize) -> usize {
        match self.simd.level() {
            Level::Portable => len / 2,
            _ => cost(self.count.into(), self.compares, len as f32).round() as usize,
        }
    }

    #[inline(never)]
    fn passes_one_by_one(&self, text: &[u8]) -> bool {
        let [first, others @ ..] = &self.probes;
        (0..text.len().saturating_sub(self.margin)).any(|at| {
            let passing = first.passing(text, at);
            passing != 0
                && others
                    .iter()
                    .fold(passing, |all, it| all & it.passing(text, at))
                    != 0
        })
    }
}

pub(super) fn cost(count: u32, compares: bool, len: f32) -> f32 {
    let each = match compares {
        true => COST_OF_COMPARISON,
        false => COST_OF_LOOKUP,
    };
    COST_OF_CALL + count as f32 * each * (len / 64.0).max(1.0)
}

impl<const N: usize, const COMPARE: bool> Kernel<Form<N, COMPARE>> for &Screen {
    type Output = bool;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], _: usize) -> bool {
        if text.len() < self.margin + overlap::FEWEST {
            return text.len() > self.margin && self.passes_one_by_one(text);
        }
        let count = text.len() - self.margin;
        // SAFETY: the caller has the instructions, and the margin leaves room for each probe.
        unsafe {
            let loaded = Loaded::<V, N, COMPARE>::of(|index| &self.probes[index]);
            if count <= 64 {
                return overlap::first_block(&loaded, text, count).mask != 0;
            }
            let (mut any, mut base) = (block(&loaded, text, count - 64), 0);
            while base < count - 64 {
                (any, base) = (any.or(block(&loaded, text, base)), base + 64);
            }
            any.nonzeros().any()
        }
    }

    fn portable(self, text: &[u8], _: usize) -> bool {
        self.passes_one_by_one(text)
    }
}

/// Not zero if any of 64 positions passes. The contract is that of [`Test::at`].
#[inline(always)]
unsafe fn block<V: Vector>(test: &impl Test<V>, text: &[u8], base: usize) -> V {
    // SAFETY: the caller's contract is the same.
    unsafe {
        let (mut any, mut lane) = (test.at(text, base), V::LANES);
        while lane < 64 {
            (any, lane) = (any.or(test.at(text, base + lane)), lane + V::LANES);
        }
        any
    }
}
