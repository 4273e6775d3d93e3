//! The vector operations that kernels are written over, and the choice of instruction set.

#![allow(unsafe_code)]

use std::sync::OnceLock;

use super::grams::sieve::Sieve;

/// A register of bytes.
///
/// # Safety
///
/// Every method needs the CPU to have the implementation's instructions. Only [`Simd::entry`] names
/// an implementation, and it has checked that, so a [`Kernel`] may call them all.
#[cfg_attr(any(not(target_arch = "x86_64"), kleene_portable), allow(dead_code))]
pub(super) trait Vector: Copy {
    /// 32 or 64.
    const LANES: usize;

    /// Also needs `at + LANES <= text.len()`.
    unsafe fn load(text: &[u8], at: usize) -> Self;
    /// Loads what `text` has from `at` on, which may be nothing, though `at` is within a few vectors
    /// of it. The other lanes hold anything.
    unsafe fn load_tail(text: &[u8], at: usize) -> Self;
    unsafe fn splat(byte: u8) -> Self;
    /// The 16 bytes, repeated.
    unsafe fn table(bytes: &[u8; 16]) -> Self;
    unsafe fn and(self, other: Self) -> Self;
    unsafe fn or(self, other: Self) -> Self;
    unsafe fn xor(self, other: Self) -> Self;
    unsafe fn min(self, other: Self) -> Self;
    unsafe fn high_nibbles(self) -> Self;
    /// Asks for the cache line at `at`, which may be beyond the text. Reads nothing.
    unsafe fn prefetch(text: &[u8], at: usize);
    /// For each index, this table's entry for its low nibble, or zero if its top bit is set.
    unsafe fn shuffle(self, indices: Self) -> Self;
    /// A bit for each lane that is zero.
    unsafe fn zeros(self) -> u64;

    /// A bit for each lane that is not zero.
    #[inline(always)]
    unsafe fn nonzeros(self) -> u64 {
        // SAFETY: the caller's contract is the same.
        unsafe { self.zeros() ^ low_bits(Self::LANES) }
    }

    /// The two registers for [`Self::look_up`].
    #[inline(always)]
    unsafe fn load_lookup(lookup: &Lookup) -> [Self; 2] {
        // SAFETY: the caller's contract is the same.
        unsafe { [Self::table(&lookup.low), Self::table(&lookup.high)] }
    }

    /// For each lane, at least the bits that the [`Lookup`] has for its byte.
    #[inline(always)]
    unsafe fn look_up(self, [low, high]: [Self; 2]) -> Self {
        // SAFETY: the caller's contract is the same.
        unsafe {
            low.shuffle(self.and(Self::splat(15)))
                .and(high.shuffle(self.high_nibbles()))
        }
    }

    /// A bit for each of the samples from `at` on that passes the sieve. Unless `TAIL`, also needs
    /// `at + Sieve::READ <= text.len()`. It is slow unless [`Sieve::suits`] the level.
    unsafe fn sift<const TAIL: bool>(sieve: &Sieve, text: &[u8], at: usize) -> u64 {
        sieve.sift(text.get(at..).unwrap_or_default())
    }
}

/// Eight bits for each byte, in the two lossy forms that one or two shuffles can read.
#[derive(Clone, Debug)]
pub(super) struct Lookup {
    pub low: [u8; 16],
    pub high: [u8; 16],
    /// By the low seven bits.
    pub folded: [u8; 128],
}

impl Lookup {
    pub const EMPTY: Lookup = Lookup {
        low: [0; 16],
        high: [0; 16],
        folded: [0; 128],
    };

    pub fn add(&mut self, byte: u8, bits: u8) {
        self.low[usize::from(byte & 15)] |= bits;
        self.high[usize::from(byte >> 4)] |= bits;
        self.folded[usize::from(byte & 127)] |= bits;
    }

    #[inline(always)]
    pub fn get(&self, byte: u8) -> u8 {
        self.folded[usize::from(byte & 127)]
    }
}

/// The lowest `count` bits, or all 64.
#[inline(always)]
pub(crate) fn low_bits(count: usize) -> u64 {
    if count >= 64 {
        u64::MAX
    } else {
        (1 << count) - 1
    }
}

/// A whole loop over a text, so that choosing the instruction set costs one branch for all of it.
pub(super) trait Kernel {
    /// What it looks for.
    type Data;
    type Output;

    /// # Safety
    ///
    /// The CPU has `V`'s instructions.
    #[cfg_attr(any(not(target_arch = "x86_64"), kleene_portable), allow(dead_code))]
    unsafe fn vector<V: Vector>(data: &Self::Data, text: &[u8], count: usize) -> Self::Output;

    fn portable(data: &Self::Data, text: &[u8], count: usize) -> Self::Output;
}

/// A kernel at a level that this CPU has.
#[derive(Debug)]
pub(super) struct Entry<D, O>(unsafe fn(&D, &[u8], usize) -> O);

impl<D, O> Clone for Entry<D, O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D, O> Copy for Entry<D, O> {}

impl<D, O> Entry<D, O> {
    #[inline(always)]
    pub fn run(self, data: &D, text: &[u8], count: usize) -> O {
        // SAFETY: only a `Simd`, which proves its level, makes an entry.
        unsafe { self.0(data, text, count) }
    }
}

/// An instruction set, in ascending order of width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Portable,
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
        #[cfg(all(target_arch = "x86_64", not(kleene_portable)))]
        return Simd(cap.min(super::x86::best_level()));
        #[cfg(not(all(target_arch = "x86_64", not(kleene_portable))))]
        Simd(cap.min(Level::Portable))
    }

    /// Every level that can run here.
    #[cfg(test)]
    pub fn all() -> Vec<Simd> {
        let mut all = [Level::Portable, Level::Avx2, Level::Avx512, Level::Model]
            .map(Simd::at_most)
            .to_vec();
        all.dedup();
        all
    }

    pub fn level(self) -> Level {
        self.0
    }

    #[inline(always)]
    pub(super) fn entry<K: Kernel>(self) -> Entry<K::Data, K::Output> {
        Entry(match self.0 {
            #[cfg(all(target_arch = "x86_64", not(kleene_portable)))]
            Level::Avx2 => super::x86::with_avx2::<K>,
            #[cfg(all(target_arch = "x86_64", not(kleene_portable)))]
            Level::Avx512 => super::x86::with_avx512::<K>,
            #[cfg(test)]
            Level::Model => super::model::run::<K>,
            _ => portable::<K>,
        })
    }
}

#[inline(never)]
fn portable<K: Kernel>(data: &K::Data, text: &[u8], count: usize) -> K::Output {
    K::portable(data, text, count)
}
