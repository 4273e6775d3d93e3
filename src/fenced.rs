//! A text between two unreadable pages, for tests and fuzzers. A read outside it is a crash.

#![allow(unsafe_code)]

use std::ops::{Deref, Range};

use memmap2::MmapMut;

/// A multiple of every page size.
const PAGE: usize = 1 << 16;

pub struct Fenced {
    map: MmapMut,
    text: Range<usize>,
}

impl Fenced {
    /// A copy of `text` that ends at the end of a page.
    pub fn new(text: &[u8]) -> Fenced {
        let room = text.len().next_multiple_of(PAGE).max(PAGE);
        let mut map = MmapMut::map_anon(room + 2 * PAGE).unwrap();
        for fence in [0, PAGE + room] {
            // SAFETY: the page lies within the mapping, and is never borrowed.
            let status = unsafe {
                libc::mprotect(map.as_mut_ptr().add(fence).cast(), PAGE, libc::PROT_NONE)
            };
            assert_eq!(status, 0);
        }
        let mut fenced = Fenced { map, text: 0..0 };
        fenced.place(text, usize::MAX);
        fenced
    }

    /// Replaces the text by one that starts `gap` bytes after the first fence, or ends at the second.
    pub fn place(&mut self, text: &[u8], gap: usize) -> &[u8] {
        let start = PAGE + gap.min(self.map.len() - 2 * PAGE - text.len());
        self.text = start..start + text.len();
        self.map[self.text.clone()].copy_from_slice(text);
        self
    }
}

impl Deref for Fenced {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map[self.text.clone()]
    }
}
