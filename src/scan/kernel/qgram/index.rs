//! From the last bytes of a chain to the needles that have them: a hash table in two flat arrays,
//! behind a Bloom filter.

/// The hash of up to eight bytes, with their number in its lowest bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Key(u32, u16);

impl Key {
    #[inline]
    pub fn new(word: u64, width: usize) -> Key {
        let hash = (word ^ word >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Key(
            (hash >> 32) as u32,
            (hash >> 16) as u16 & !7 | (width % 8) as u16,
        )
    }

    /// Two of 32, by its check.
    #[inline]
    fn bits(self) -> u32 {
        1 << (self.1 >> 11) | 1 << (self.1 >> 6 & 31)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Posting {
    /// The part of the key that does not choose the slot.
    check: u16,
    offset: u16,
    needle: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Index {
    /// Where the entries of each slot start, and then their end.
    slots: Vec<u32>,
    shift: u32,
    entries: Vec<Posting>,
    /// For each slot, the [bits](Key::bits) of all its keys.
    summaries: Vec<u32>,
}

impl Index {
    /// Each key comes with a needle and an offset in it. Those of one key keep their order.
    pub fn new(keys: &[(Key, u32, u16)]) -> Index {
        let count = keys.len().next_power_of_two().max(2);
        let shift = 32 - count.ilog2();
        let mut slots = vec![0; count + 1];
        let mut summaries = vec![0; count];
        for (key, ..) in keys {
            slots[(key.0 >> shift) as usize] += 1;
            summaries[(key.0 >> shift) as usize] |= key.bits();
        }
        for slot in 1..=count {
            slots[slot] += slots[slot - 1];
        }
        let mut entries = vec![Posting::default(); keys.len()];
        for &(Key(hash, check), needle, offset) in keys.iter().rev() {
            let slot = &mut slots[(hash >> shift) as usize];
            *slot -= 1;
            entries[*slot as usize] = Posting {
                check,
                offset,
                needle,
            };
        }
        Index {
            slots,
            shift,
            entries,
            summaries,
        }
    }

    /// How many entries the average one shares its slot with, itself included.
    pub fn crowd(&self) -> usize {
        let sizes = self
            .slots
            .windows(2)
            .map(|bounds| u64::from(bounds[1] - bounds[0]));
        (sizes.map(|size| size * size).sum::<u64>() / self.entries.len().max(1) as u64) as usize
    }

    /// False for nearly every key that no needle has.
    #[inline]
    pub fn may_have(&self, key: Key) -> bool {
        key.bits() & !self.summaries[(key.0 >> self.shift) as usize] == 0
    }

    /// The needles that may have a key, each with its offset.
    #[inline]
    pub fn get(&self, Key(hash, check): Key) -> impl Iterator<Item = (u32, usize)> {
        let slot = (hash >> self.shift) as usize;
        let entries = &self.entries[self.slots[slot] as usize..self.slots[slot + 1] as usize];
        let alike = entries.iter().filter(move |entry| entry.check == check);
        alike.map(|entry| (entry.needle, entry.offset.into()))
    }
}
