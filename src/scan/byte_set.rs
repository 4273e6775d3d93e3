//! A set of bytes, laid out as the two tables that a vector shuffle looks them up in.

use std::fmt;

/// Byte `b` is bit `(b >> 4) & 7` of entry `b & 15`, in the first half if it is ASCII.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ByteSet(pub(super) [u8; 32]);

impl ByteSet {
    pub const EMPTY: ByteSet = ByteSet([0; 32]);
    pub const FULL: ByteSet = ByteSet([0xFF; 32]);
    /// The bytes from 0x80 on.
    pub const HIGH: ByteSet = ByteSet::from_halves([0, u128::MAX]);
    /// The bytes from 0xC0 on, which include all that start a character of several bytes.
    pub const LEADS: ByteSet = ByteSet::from_halves([0, u128::MAX << 64]);

    /// The set with a bit for each byte: the ASCII ones in the first half, and the others in the second.
    pub const fn from_halves(halves: [u128; 2]) -> ByteSet {
        let (mut set, mut half) = (ByteSet::EMPTY, 0);
        while half < 2 {
            let mut bits = halves[half];
            while bits != 0 {
                let byte = bits.trailing_zeros() as usize;
                set.0[16 * half + byte % 16] |= 1 << (byte / 16);
                bits &= bits - 1;
            }
            half += 1;
        }
        set
    }

    /// The table for the ASCII bytes, and the one for the others.
    #[inline]
    pub const fn tables(&self) -> &[[u8; 16]] {
        self.0.as_chunks().0
    }

    #[inline]
    fn place(byte: u8) -> (usize, u8) {
        (
            usize::from(byte >> 7 << 4 | byte & 15),
            1 << (byte >> 4 & 7),
        )
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        let (entry, bit) = ByteSet::place(byte);
        self.0[entry] & bit != 0
    }

    #[inline]
    pub fn insert(&mut self, byte: u8) {
        let (entry, bit) = ByteSet::place(byte);
        self.0[entry] |= bit;
    }

    pub fn union(&self, other: &ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|entry| self.0[entry] | other.0[entry]))
    }

    pub fn intersection(&self, other: &ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|entry| self.0[entry] & other.0[entry]))
    }

    pub const fn minus(&self, other: &ByteSet) -> ByteSet {
        let (mut rest, mut entry) = (*self, 0);
        while entry < 32 {
            rest.0[entry] &= !other.0[entry];
            entry += 1;
        }
        rest
    }

    #[inline]
    fn words(&self) -> [u64; 4] {
        let (words, _) = self.0.as_chunks();
        std::array::from_fn(|word| u64::from_le_bytes(words[word]))
    }

    #[inline]
    pub fn len(&self) -> usize {
        let [a, b, c, d] = self.words();
        (a.count_ones() + b.count_ones() + c.count_ones() + d.count_ones()) as usize
    }

    /// The members, in no useful order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = u8> + use<> {
        let (mut words, mut word) = (self.words(), 0);
        std::iter::from_fn(move || {
            while *words.get(word)? == 0 {
                word += 1;
            }
            let bit = words[word].trailing_zeros() as usize;
            words[word] &= words[word] - 1;
            let entry = 8 * word + bit / 8;
            Some((entry >> 4 << 7 | (bit % 8) << 4 | entry & 15) as u8)
        })
    }

    /// The bits that all members agree on, and their value.
    pub(super) fn common_bits(&self) -> (u8, u8) {
        let (all, any) = self
            .iter()
            .fold((0xFF, 0), |(all, any), byte| (all & byte, any | byte));
        (all | !any, all)
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> ByteSet {
        let mut set = ByteSet::EMPTY;
        bytes.into_iter().for_each(|byte| set.insert(byte));
        set
    }
}

impl fmt::Debug for ByteSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let members: Vec<u8> = (0..=u8::MAX).filter(|&byte| self.contains(byte)).collect();
        write!(f, "[{}]", members.escape_ascii())
    }
}
