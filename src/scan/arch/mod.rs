//! One vector type for each instruction set, and the choice among them.
//!
//! An algorithm is written once, as a [`Kernel`] over the [`Vector`] trait. A [`Simd`] proves that
//! the CPU has an instruction set, and runs the copy of a kernel that was compiled for it.

#![allow(unsafe_code)]
#![cfg_attr(
    any(
        kleene_portable,
        target_endian = "big",
        not(any(
            target_arch = "x86",
            target_arch = "x86_64",
            all(target_arch = "aarch64", target_feature = "neon"),
            target_feature = "simd128"
        ))
    ),
    allow(dead_code, reason = "this target has no vector type to use the trait")
)]

#[cfg(all(target_arch = "x86_64", not(kleene_portable)))]
mod avx2;
#[cfg(all(target_arch = "x86_64", not(kleene_portable)))]
mod avx512;
#[cfg(test)]
mod model;
mod vector;

// The target's instruction set of 16 lanes.
#[cfg_attr(
    all(any(target_arch = "x86", target_arch = "x86_64"), not(kleene_portable)),
    path = "ssse3.rs"
)]
#[cfg_attr(
    all(
        target_arch = "aarch64",
        target_endian = "little",
        target_feature = "neon",
        not(kleene_portable)
    ),
    path = "neon.rs"
)]
#[cfg_attr(
    all(
        target_arch = "wasm32",
        target_feature = "simd128",
        not(kleene_portable)
    ),
    path = "simd128.rs"
)]
mod narrow;

use std::sync::OnceLock;

pub(super) use vector::Lookup;
pub(crate) use vector::{Mask, Vector, low_bits};

/// A whole loop over a text, so that choosing the instruction set costs one branch for all of it.
///
/// The value holds what the loop looks for. Up to two words of it travel in registers. A kernel that
/// is compiled in several forms has a marker type for each.
pub(crate) trait Kernel<Form = ()>: Sized {
    type Output;

    /// Must be `#[inline(always)]`, like all that it calls with a `V`: only code that is inlined into
    /// the entry point is compiled with the instruction set. `count` is the kernel's to define.
    ///
    /// # Safety
    ///
    /// The CPU has `V`'s instructions.
    unsafe fn vector<V: Vector>(self, text: &[u8], count: usize) -> Self::Output;

    fn portable(self, text: &[u8], count: usize) -> Self::Output;
}

/// An instruction set, in ascending order of width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Portable,
    /// 16 lanes: SSSE3, NEON or WebAssembly's SIMD.
    Narrow,
    Avx2,
    Avx512,
    /// AVX-512's operations in plain code, to test the kernels at that width on any CPU.
    #[cfg(test)]
    Model,
}

/// A level that this CPU has. Holding one is the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Simd(Level);

impl Simd {
    /// The best level that the CPU has and `KLEENE_SIMD` allows.
    pub fn detect() -> Simd {
        static DETECTED: OnceLock<Simd> = OnceLock::new();
        *DETECTED.get_or_init(|| {
            let cap = std::env::var("KLEENE_SIMD").unwrap_or_default();
            Simd::at_most(match cap.trim().to_ascii_lowercase().as_str() {
                "portable" => Level::Portable,
                "ssse3" | "neon" | "simd128" => Level::Narrow,
                "avx2" => Level::Avx2,
                _ => Level::Avx512,
            })
        })
    }

    /// The best level that the CPU has, up to `cap`.
    pub fn at_most(cap: Level) -> Simd {
        #[cfg(test)]
        if cap == Level::Model {
            return Simd(cap);
        }
        Simd(cap.min(best_level()))
    }

    /// Every level that can run here.
    #[cfg(test)]
    pub fn all() -> Vec<Simd> {
        use Level::*;
        let mut all = [Portable, Narrow, Avx2, Avx512, Model]
            .map(Simd::at_most)
            .to_vec();
        all.dedup();
        all
    }

    pub fn level(self) -> Level {
        self.0
    }

    #[inline]
    pub fn run<K: Kernel>(self, kernel: K, text: &[u8], count: usize) -> K::Output {
        self.enter(const { &EntryPoints::of::<()>() }, kernel, text, count)
    }

    /// Runs one form of a kernel. A table costs one call, where a `match` would add its own jump.
    #[inline]
    pub(super) fn enter<K, O>(
        self,
        form: &EntryPoints<K, O>,
        kernel: K,
        text: &[u8],
        count: usize,
    ) -> O {
        // SAFETY: `self` proves its level.
        unsafe { form.0[self.0 as usize](kernel, text, count) }
    }
}

const LEVELS: usize = if cfg!(test) { 5 } else { 4 };

type EntryPoint<K, O> = unsafe fn(K, &[u8], usize) -> O;

/// The entry points of one form of a kernel, by level.
pub(super) struct EntryPoints<K, O>([EntryPoint<K, O>; LEVELS]);

impl<K, O> EntryPoints<K, O> {
    pub const fn of<F>() -> EntryPoints<K, O>
    where
        K: Kernel<F, Output = O>,
    {
        let mut entries = [K::portable as EntryPoint<K, O>; LEVELS];
        entries[Level::Narrow as usize] = narrow::run::<K, F>;
        #[cfg(all(target_arch = "x86_64", not(kleene_portable)))]
        {
            entries[Level::Avx2 as usize] = avx2::run::<K, F>;
            entries[Level::Avx512 as usize] = avx512::run::<K, F>;
        }
        #[cfg(test)]
        {
            entries[Level::Model as usize] = model::run::<K, F>;
        }
        EntryPoints(entries)
    }
}

fn best_level() -> Level {
    #[cfg(all(target_arch = "x86_64", not(kleene_portable)))]
    if avx2::is_available() {
        return if avx512::is_available() {
            Level::Avx512
        } else {
            Level::Avx2
        };
    }
    if narrow::is_available() {
        Level::Narrow
    } else {
        Level::Portable
    }
}
