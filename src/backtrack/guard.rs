//! Guards: tables that tell from the next four bytes which paths can still succeed.
//!
//! A table has eight lanes, one for each path, and is shared by as many choices as fit. Beyond the
//! first byte it speaks of ASCII text alone, where the offset of each character is known.

#![allow(unsafe_code)]

use super::class::{Half, ROW};
use super::outlook::{DEPTH, Outlook};

/// An entry for every first byte, and for every ASCII byte at each later offset.
const TABLE: usize = 128 * (DEPTH + 1);
const LANES: usize = 8;

/// Some neighbouring lanes of a table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guard {
    table: u32,
    /// A bit for each lane, and the lowest of those bits.
    lanes: u8,
    pub first: u8,
    /// The later bytes are not worth reading: the first tells the paths apart, or they tell nothing.
    is_shallow: bool,
}

impl Guard {
    /// Stands in until the guards are made. It names the first table, which every program has.
    pub const UNSET: Guard = Guard {
        table: 0,
        lanes: 0,
        first: 0,
        is_shallow: false,
    };

    pub fn first_lane(self) -> usize {
        self.first.trailing_zeros() as usize
    }
}

#[derive(Debug, Default)]
pub(super) struct Guards {
    tables: Vec<u8>,
    /// How many lanes of the last table are not in use.
    free: usize,
}

impl Guards {
    /// A guard with a lane for each of up to eight paths.
    pub fn add<'a>(&mut self, paths: impl ExactSizeIterator<Item = &'a Outlook> + Clone) -> Guard {
        let count = paths.len();
        if count > self.free {
            self.tables.resize(self.tables.len() + TABLE, 0);
            self.free = LANES;
        }
        let (table, first) = (self.tables.len() - TABLE, LANES - self.free);
        self.free -= count;
        let mut seen = 0;
        let is_shallow = paths.clone().all(|path| match count {
            1 => path.ascii[1..].iter().all(|set| set.count_zeros() <= 1),
            _ => {
                let is_new = seen & path.ascii[0] == 0;
                seen |= path.ascii[0];
                is_new
            }
        });
        let (parts, _) = self.tables[table..].as_chunks_mut();
        let parts = &mut parts[..if is_shallow { 2 } else { DEPTH + 1 }];
        for (lane, path) in (first..).zip(paths) {
            let [first, second, third, fourth] = path.ascii;
            for (part, half) in parts
                .iter_mut()
                .zip([first, path.high, second, third, fourth])
            {
                open_lane(part, half, lane);
            }
        }
        Guard {
            table: table as u32,
            lanes: u8::MAX >> (LANES - count) << first,
            first: 1 << first,
            is_shallow,
        }
    }

    /// Those of the guard's lanes whose paths can succeed from `at`.
    #[inline(always)]
    pub fn viable(&self, guard: &Guard, text: &[u8], at: usize) -> u8 {
        let table = guard.table as usize;
        debug_assert!(table + TABLE <= self.tables.len());
        // SAFETY: a guard names a whole table of the program that it was made for.
        let table = unsafe { &*self.tables.as_ptr().add(table).cast::<[u8; TABLE]>() };
        if !guard.is_shallow && at + DEPTH <= text.len() {
            // SAFETY: the bytes lie within the text, and an ASCII one within each part of the table.
            unsafe {
                let bytes = text.as_ptr().add(at);
                if bytes.cast::<u32>().read_unaligned() & 0x8080_8080 == 0 {
                    // Loading each byte again is quicker than taking the word apart, as the compiler would.
                    let entry = |part: usize, offset: usize| {
                        *table.get_unchecked(
                            128 * part + usize::from(bytes.add(offset).read_volatile()),
                        )
                    };
                    return guard.lanes & entry(0, 0) & entry(2, 1) & entry(3, 2) & entry(4, 3);
                }
            }
        }
        (text.get(at)).map_or(guard.lanes, |&first| {
            guard.lanes & table[usize::from(first)]
        })
    }
}

/// Sets a lane's bit in the entry of each of these bytes.
fn open_lane(part: &mut [u8; 128], bytes: Half, lane: usize) {
    if bytes == 0 {
        return;
    }
    let columns = [bytes as u64, (bytes >> 64) as u64];
    for (index, entries) in part.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let added = (columns[index % 2] >> (index / 2) & ROW as u64) << lane;
        *entries = (u64::from_le_bytes(*entries) | added).to_le_bytes();
    }
}
