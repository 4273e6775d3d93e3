//! Guards: tables that tell from the next four bytes which paths can still succeed.
//!
//! A table has eight lanes, one for each path, and is shared by as many choices as fit. Beyond the
//! first byte it speaks of ASCII text alone, where the offset of each character is known.

#![allow(unsafe_code)]

use super::class::{CONTINUATIONS, Half, ROW, Table};
use super::outlook::{DEPTH, Outlook};

/// An entry for every first byte, and for every ASCII byte at each later offset.
const TABLE: usize = 128 * (DEPTH + 1);
const LANES: usize = 8;

/// The place of a table, plus the first of some lanes in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guard(u32);

impl Guard {
    /// Stands in until the guards are made. It names the first table, which every program has.
    pub const UNSET: Guard = Guard(0);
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
        Guard((table + first) as u32)
    }

    /// A bit for each of the guard's paths that can succeed from `at`. Higher bits hold anything.
    #[inline(always)]
    pub fn viable(&self, guard: Guard, text: &[u8], at: usize) -> u32 {
        let (table, lane) = (guard.0 as usize & !(LANES - 1), guard.0 % LANES as u32);
        debug_assert!(table + TABLE <= self.tables.len());
        // SAFETY: a guard names a whole table of the program that it was made for.
        let table = unsafe { &*self.tables.as_ptr().add(table).cast::<[u8; TABLE]>() };
        let lanes = match text.get(at..at + DEPTH) {
            Some(&[a, b, c, d]) if u32::from_le_bytes([a, b, c, d]) & 0x8080_8080 == 0 => {
                table[usize::from(a)]
                    & table[256 + usize::from(b)]
                    & table[384 + usize::from(c)]
                    & table[512 + usize::from(d & 0x7F)]
            }
            _ => viable_near_edge(table, text, at),
        };
        u32::from(lanes) >> lane
    }

    /// Whether the guard's first path can succeed from `at`.
    #[inline(always)]
    pub fn admits(&self, guard: Guard, text: &[u8], at: usize) -> bool {
        self.viable(guard, text, at) & 1 != 0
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

/// Where an attempt is worth making.
#[derive(Debug)]
pub(super) struct Starts {
    pub guard: Guard,
    pub first: Table,
    /// In ASCII text, the bytes that can stand before the first and at each offset after it.
    pub before: [u8; 16],
    pub later: [[u8; 16]; DEPTH - 1],
    pub anchored: bool,
    pub may_be_empty: bool,
}

impl Starts {
    pub const ANYWHERE: Starts = Starts {
        guard: Guard::UNSET,
        first: Table::FULL,
        before: [0xFF; 16],
        later: [[0xFF; 16]; DEPTH - 1],
        anchored: false,
        may_be_empty: true,
    };

    pub fn new(mut outlook: Outlook, utf8: bool, guards: &mut Guards) -> Starts {
        if utf8 {
            outlook.high &= !CONTINUATIONS;
        }
        let [first, later @ ..] = outlook.ascii;
        Starts {
            guard: guards.add([&outlook].into_iter()),
            first: Table::from_halves([first, outlook.high]),
            before: outlook.before.to_le_bytes(),
            later: later.map(Half::to_le_bytes),
            anchored: outlook.anchored,
            may_be_empty: outlook.may_be_empty,
        }
    }
}
