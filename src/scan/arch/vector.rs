//! The vector operations that kernels are written over.

// Each method's whole body rests on the one contract that `Vector` states.
#![allow(unsafe_op_in_unsafe_fn)]

/// A register of bytes.
///
/// # Safety
///
/// Every method needs the CPU to have the implementation's instructions. Only a [`Simd`] runs an
/// implementation, and it has checked that, so a [`Kernel`] may call them all.
///
/// [`Simd`]: super::Simd
/// [`Kernel`]: super::Kernel
pub(crate) trait Vector: Copy {
    /// 16, 32 or 64.
    const LANES: usize;

    type Mask: Mask;

    /// Also needs `at + LANES <= text.len()`.
    unsafe fn load(text: &[u8], at: usize) -> Self;
    /// Loads what `text` has from `at` on, which may be nothing. The other lanes hold anything. No byte outside `text` is touched.
    unsafe fn load_tail(text: &[u8], at: usize) -> Self;
    unsafe fn splat(byte: u8) -> Self;
    /// The 16 bytes, repeated.
    unsafe fn table(bytes: &[u8; 16]) -> Self;
    unsafe fn and(self, other: Self) -> Self;
    unsafe fn or(self, other: Self) -> Self;
    unsafe fn xor(self, other: Self) -> Self;
    /// All ones in the lanes that are equal, and zero in the others.
    unsafe fn equals(self, other: Self) -> Self;
    unsafe fn high_nibbles(self) -> Self;
    /// For each index, this table's entry for its low nibble, or zero if its top bit is set.
    unsafe fn shuffle(self, indices: Self) -> Self;
    /// Each 32-bit lane holds `word`.
    unsafe fn splat_words(word: u32) -> Self;
    /// The wrapping product of each pair of 32-bit lanes.
    unsafe fn multiply_words(self, other: Self) -> Self;
    /// Each 32-bit lane shifted right by fewer than 32 bits.
    unsafe fn shift_words(self, bits: u32) -> Self;
    /// The lanes that are zero.
    unsafe fn zeros(self) -> Self::Mask;
    /// The lanes that are not zero.
    unsafe fn nonzeros(self) -> Self::Mask;

    /// Sixteen bytes from each place, which must all be there, as far as there are lanes. Not for 64 lanes.
    #[inline(always)]
    unsafe fn load_pieces(text: &[u8], at: [usize; 2]) -> Self {
        Self::load(text, at[0])
    }

    /// The words in the first 16 lanes, and anything in the others.
    #[inline(always)]
    unsafe fn from_words(words: [u32; 4]) -> Self {
        Self::table(&std::mem::transmute::<[u32; 4], [u8; 16]>(words))
    }

    /// [`Self::shuffle`] for indices below 16, which some instruction sets do faster.
    #[inline(always)]
    unsafe fn shuffle_nibbles(self, indices: Self) -> Self {
        self.shuffle(indices)
    }

    /// Asks for the cache line at `at`, which may be beyond the text. Reads nothing.
    #[inline(always)]
    unsafe fn prefetch(_text: &[u8], _at: usize) {}

    /// The two registers for [`Self::look_up`].
    #[inline(always)]
    unsafe fn load_lookup(lookup: &Lookup) -> [Self; 2] {
        [Self::table(&lookup.low), Self::table(&lookup.high)]
    }

    /// For each lane, at least the bits that the [`Lookup`] has for its byte.
    #[inline(always)]
    unsafe fn look_up(self, [low, high]: [Self; 2]) -> Self {
        low.shuffle_nibbles(self.and(Self::splat(15)))
            .and(high.shuffle_nibbles(self.high_nibbles()))
    }
}

/// Some lanes of a vector, in the form that its instruction set makes most cheaply.
pub(crate) trait Mask: Copy {
    fn any(self) -> bool;
    /// The lowest lane. If there is none, the number of lanes or more.
    fn first(self) -> usize;
    /// A bit for each lane. On NEON this costs several times as much as the other two.
    fn bits(self) -> u64;
}

/// A bit for each lane.
impl Mask for u64 {
    #[inline(always)]
    fn any(self) -> bool {
        self != 0
    }

    #[inline(always)]
    fn first(self) -> usize {
        self.trailing_zeros() as usize
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        self
    }
}

/// Eight bits for each byte, in the two lossy forms that one or two shuffles can read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lookup {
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

    /// What two shuffles by its nibbles make of a byte.
    #[inline]
    pub fn by_nibbles(&self, byte: u8) -> u8 {
        self.low[usize::from(byte & 15)] & self.high[usize::from(byte >> 4)]
    }

    #[inline]
    pub fn get(&self, byte: u8) -> u8 {
        self.folded[usize::from(byte & 127)]
    }
}

/// The lowest `count` bits, or all 64.
#[inline]
pub(crate) fn low_bits(count: usize) -> u64 {
    if count >= 64 {
        u64::MAX
    } else {
        (1 << count) - 1
    }
}

/// Sixteen bytes from `n` on are the indices of a shuffle that moves lanes down by `n`.
pub(super) static SLIDE: [u8; 32] = {
    let (mut indices, mut lane) = ([0; 32], 0);
    while lane < 32 {
        indices[lane] = lane as u8 % 16;
        lane += 1;
    }
    indices
};

/// Where to load the 16 bytes that hold what a text of at least 16 has from `at` on, and the place in
/// [`SLIDE`] that moves them to the first lanes.
#[inline(always)]
pub(super) fn last_load(text: &[u8], at: usize) -> (usize, usize) {
    let from = at.min(text.len() - 16);
    (from, (at - from) % 16)
}

/// A text of fewer than 16 bytes as four words, with anything after its end.
///
/// From four bytes on no branch depends on the length, which varies from one short text to the next.
#[inline(always)]
pub(super) fn short_words(text: &[u8]) -> [u32; 4] {
    let Some(last) = text.len().checked_sub(4) else {
        let byte = |at: usize| text.get(at).map_or(0, |&byte| u32::from(byte) << (8 * at));
        return [byte(0) | byte(1) | byte(2), 0, 0, 0];
    };
    let word = |at: usize| {
        let from = at.min(last);
        // SAFETY: four bytes from `last` or before lie within the text.
        let word = unsafe { text.as_ptr().add(from).cast::<u32>().read_unaligned() };
        u32::from_le(word).wrapping_shr(8 * (at - from) as u32)
    };
    [word(0), word(4), word(8), word(12)]
}

/// [`Vector::load_tail`] for 16 lanes.
#[inline(always)]
pub(super) unsafe fn narrow_tail<V: Vector>(text: &[u8], at: usize) -> V {
    let (bytes, slide) = if text.len() >= 16 {
        let (from, slide) = last_load(text, at);
        (V::load(text, from), slide)
    } else {
        (V::from_words(short_words(text)), at % 16)
    };
    bytes.shuffle_nibbles(V::load(&SLIDE, slide))
}
