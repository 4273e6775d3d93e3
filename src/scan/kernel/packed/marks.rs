//! All candidates of a stretch at once, with a bit for each position.
//!
//! Where they come every few hundred bytes, leaving the loop for each and coming back costs more than the
//! probes do, and the CPU cannot guess when. This loop has no branch on what it finds.

#![allow(unsafe_code)]

use super::loops::{Form, Loaded, Search};
use super::{MOST_COMPARED, MOST_OFFSETS, Packed, Tuner, compares};
use crate::scan::arch::EntryPoints;
use crate::scan::kernel::overlap::Test;
use crate::scan::{Kernel, Level, Mask, Vector};

const BLOCK: usize = 64;

pub(in crate::scan) struct Marks {
    blocks: [u64; 64],
    /// A bit for each block that has any.
    marked: u64,
}

impl Marks {
    #[inline]
    pub fn new() -> Marks {
        Marks {
            blocks: [0; _],
            marked: 0,
        }
    }

    /// Marks the candidates among the first `count` positions, as far as whole blocks and the room go.
    /// Returns how many positions that was, unless it was none or there are no vectors.
    pub fn fill(
        &mut self,
        packed: &Packed,
        tuner: &Tuner,
        text: &[u8],
        count: usize,
    ) -> Option<usize> {
        let count = count.min(text.len().saturating_sub(MOST_OFFSETS));
        let blocks = (count / BLOCK).min(self.blocks.len());
        (blocks > 0 && packed.simd.level() != Level::Portable).then_some(())?;
        let selection = tuner.selection(packed);
        let probes = selection.probes();
        assert!((0..4).all(|index| packed.probes[selection.probe(index)].offset <= MOST_OFFSETS));
        // Fewer loops than the search has will do: one with more probes repeats the first.
        let form = match (compares(probes, packed.comparable), probes.count_ones()) {
            (true, ..=2) => const { &EntryPoints::of::<Form<2, true>>() },
            (true, _) => const { &EntryPoints::of::<Form<MOST_COMPARED, true>>() },
            (false, ..=3) => const { &EntryPoints::of::<Form<3, false>>() },
            (false, _) => const { &EntryPoints::of::<Form<4, false>>() },
        };
        let marker = Marker(Search { packed, selection }, &mut self.blocks);
        self.marked = packed.simd.enter(form, marker, text, blocks);
        Some(blocks * BLOCK)
    }

    /// In ascending order.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        let (mut marked, mut base, mut bits) = (self.marked, 0, 0_u64);
        // One loop, not one in another, whose end would be guessed wrong at each block.
        while marked | bits != 0 {
            let next = marked.trailing_zeros() as usize % self.blocks.len();
            let taken = (
                marked & marked.wrapping_sub(1),
                next * BLOCK,
                self.blocks[next],
            );
            (marked, base, bits) =
                std::hint::select_unpredictable(bits == 0, taken, (marked, base, bits));
            visit(base + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    }
}

struct Marker<'a>(Search<'a>, &'a mut [u64; 64]);

impl<const N: usize, const COMPARE: bool> Kernel<Form<N, COMPARE>> for Marker<'_> {
    type Output = u64;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], count: usize) -> u64 {
        let (mut block, mut marked) = (count, 0);
        // SAFETY: the caller has the instructions, and has left room for each probe after the last block.
        unsafe {
            let loaded = Loaded::<V, N, COMPARE>::new(&self.0);
            while block > 0 {
                let (mut bits, mut lane) = (0, 0);
                while lane < BLOCK {
                    let at = (count - block) * BLOCK + lane;
                    bits |= loaded.at(text, at).nonzeros().bits() << lane;
                    lane += V::LANES;
                }
                *self.1.get_unchecked_mut(count - block) = bits;
                marked = marked << 1 | u64::from(bits != 0);
                block -= 1;
            }
        }
        marked.reverse_bits() >> (64 - count)
    }

    fn portable(self, _: &[u8], _: usize) -> u64 {
        unreachable!("only vectors mark")
    }
}
