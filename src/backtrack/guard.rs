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
}

impl Guard {
    /// Stands in until the guards are made. It names the first table, which every program has.
    pub const UNSET: Guard = Guard {
        table: 0,
        lanes: 0,
        first: 0,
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
    pub fn add<'a>(&mut self, paths: impl ExactSizeIterator<Item = &'a Outlook>) -> Guard {
        if paths.len() > self.free {
            self.tables.resize(self.tables.len() + TABLE, 0);
            self.free = LANES;
        }
        let (table, first) = (self.tables.len() - TABLE, LANES - self.free);
        self.free -= paths.len();
        let guard = Guard {
            table: table as u32,
            lanes: u8::MAX >> (LANES - paths.len()) << first,
            first: 1 << first,
        };
        for (lane, path) in (first..).zip(paths) {
            let [first, second, third, fourth] = path.ascii;
            let (parts, _) = self.tables[table..].as_chunks_mut::<128>();
            for (part, half) in parts
                .iter_mut()
                .zip([first, path.high, second, third, fourth])
            {
                for (row, entries) in part.as_chunks_mut::<16>().0.iter_mut().enumerate() {
                    let added = (half >> row & ROW) << lane;
                    *entries = (Half::from_le_bytes(*entries) | added).to_le_bytes();
                }
            }
        }
        guard
    }

    /// Those of the guard's lanes whose paths can succeed from `at`.
    #[inline(always)]
    pub fn viable(&self, guard: Guard, text: &[u8], at: usize) -> u8 {
        let table = guard.table as usize;
        debug_assert!(table + TABLE <= self.tables.len());
        // SAFETY: a guard names a whole table of the program that it was made for.
        let table = unsafe { &*self.tables.as_ptr().add(table).cast::<[u8; TABLE]>() };
        if at + DEPTH <= text.len() {
            // SAFETY: the bytes lie within the text.
            let bytes = unsafe { &*text.as_ptr().add(at).cast::<[u8; DEPTH]>() };
            if u32::from_ne_bytes(*bytes) & 0x8080_8080 == 0 {
                // SAFETY: an ASCII byte lies within each part of the table.
                let entry = |part: usize, byte: u8| unsafe {
                    *table.get_unchecked(128 * part + usize::from(byte))
                };
                return guard.lanes
                    & entry(0, bytes[0])
                    & entry(2, bytes[1])
                    & entry(3, bytes[2])
                    & entry(4, bytes[3]);
            }
        }
        guard.lanes & viable_near_edge(table, text, at)
    }

    pub fn heap_size(&self) -> usize {
        self.tables.capacity()
    }
}

/// The lanes that are open where the text ends, or leaves ASCII, within four bytes.
#[inline(always)]
fn viable_near_edge(table: &[u8; TABLE], text: &[u8], at: usize) -> u8 {
    let Some(&first) = text.get(at) else {
        return u8::MAX;
    };
    match text.get(at + 1) {
        Some(&second) if (first | second).is_ascii() => {
            table[usize::from(first)] & table[256 + usize::from(second)]
        }
        _ => table[usize::from(first)],
    }
}
