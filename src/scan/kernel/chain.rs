//! A chain of classes, some of them repeated, such as `[A-Z][a-z]+\s*[A-Z]`, run on 64 positions at once.
//!
//! This is the bit-stream simulation of Parabix. A mask marks the positions that some attempt has
//! reached. One byte of a class moves the marks on by a shift, and any number of them by an addition,
//! whose carry runs through the class's mask. What leaves a block at its top enters the next one.
//!
//! It serves patterns whose every part is common, though their sequence is rare. It knows no alternatives.

#![allow(unsafe_code)]

use super::class::Members;
use crate::scan::{ByteSet, Kernel, Simd, Vector, rarity};

/// More of either would refuse more, and cost more for every block.
const MOST_CLASSES: usize = 4;
const MOST_LINKS: usize = 18;

/// What a class and a link cost, in cycles a byte.
const CLASS_COST: f32 = 0.1;
const LINK_COST: f32 = 0.04;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Times {
    Once,
    Any,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Chain {
    classes: Vec<ByteSet>,
    links: Vec<(u8, Times)>,
}

impl Chain {
    /// Adds a link, unless the chain is full.
    pub fn push(&mut self, set: ByteSet, times: Times) -> Option<()> {
        let class = self
            .classes
            .iter()
            .position(|own| *own == set)
            .unwrap_or(self.classes.len());
        (class < MOST_CLASSES && self.links.len() < MOST_LINKS).then_some(())?;
        self.classes
            .extend((class == self.classes.len()).then_some(set));
        if times == Times::Once || self.links.last() != Some(&(class as u8, times)) {
            self.links.push((class as u8, times));
        }
        Some(())
    }

    /// The chain up to its last single byte, if it has a repeat before that.
    pub fn finished(mut self) -> Option<Chain> {
        let last = self
            .links
            .iter()
            .rposition(|&(_, times)| times == Times::Once)?;
        self.links.truncate(last + 1);
        self.links
            .iter()
            .any(|&(_, times)| times == Times::Any)
            .then_some(self)
    }

    /// All bytes that the chain can pass.
    pub fn bytes(&self) -> ByteSet {
        self.classes
            .iter()
            .fold(ByteSet::EMPTY, |all, set| all.union(set))
    }

    /// The share of positions where it is guessed to end, if bytes were independent.
    pub fn rate(&self) -> f32 {
        let factors = self.links.iter().map(|&(class, times)| {
            let rate = rarity::of_set(&self.classes[usize::from(class)]);
            match times {
                Times::Once => rate,
                Times::Any => 1.0 / (1.0 - rate).max(0.01),
            }
        });
        factors.product::<f32>().min(1.0)
    }

    /// The cost of scanning, in cycles a byte.
    pub fn cost(&self) -> f32 {
        self.classes.len() as f32 * CLASS_COST + self.links.len() as f32 * LINK_COST
    }

    /// The first position in `text` where the last byte of the chain can stand.
    pub(in crate::scan) fn find(&self, simd: Simd, text: &[u8]) -> Option<usize> {
        simd.run(self, text, 0)
    }

    /// The positions in a block where the chain ends. `carries` has a flag for each link.
    #[inline]
    fn ends(&self, masks: &[u64; MOST_CLASSES], carries: &mut [bool; MOST_LINKS]) -> u64 {
        let (mut marks, mut passed) = (u64::MAX, 0);
        for (&(class, times), carry) in self.links.iter().zip(carries) {
            let members = masks[usize::from(class) % MOST_CLASSES];
            passed = marks & members;
            (marks, *carry) = match times {
                Times::Once => (passed << 1 | u64::from(*carry), passed >> 63 != 0),
                Times::Any => {
                    let sum = u128::from(passed) + u128::from(members) + u128::from(*carry);
                    (sum as u64 ^ members | marks, sum >> 64 != 0)
                }
            };
        }
        passed
    }
}

impl Kernel for &Chain {
    type Output = Option<usize>;

    #[inline(always)]
    unsafe fn vector<V: Vector>(self, text: &[u8], _: usize) -> Option<usize> {
        let (mut masks, mut carries, mut at) = ([0; _], [false; _], 0);
        while at < text.len() {
            for (mask, set) in masks.iter_mut().zip(&self.classes) {
                // SAFETY: the caller has the instructions.
                *mask = unsafe { Members::<V>::new(set).block(text, at) };
            }
            let ends = self.ends(&masks, &mut carries);
            if ends != 0 {
                return Some(at + ends.trailing_zeros() as usize);
            }
            at += 64;
        }
        None
    }

    fn portable(self, text: &[u8], _: usize) -> Option<usize> {
        let (mut masks, mut carries) = ([0; _], [false; _]);
        text.chunks(64).enumerate().find_map(|(index, block)| {
            for (mask, set) in masks.iter_mut().zip(&self.classes) {
                *mask = block
                    .iter()
                    .rfold(0, |mask, &byte| mask << 1 | u64::from(set.contains(byte)));
            }
            let ends = self.ends(&masks, &mut carries);
            (ends != 0).then(|| 64 * index + ends.trailing_zeros() as usize)
        })
    }
}
