//! Groups from back-links.
//!
//! For each step a block of links says which old thread each new one came from, and which marks it
//! crossed. A search logs the blocks of its steps. Following the winner back through the log gives
//! its groups, so no thread ever carries any.

use std::fmt;

/// A position that a group opened or closed at, if it did.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot(usize);

impl Slot {
    pub const NONE: Slot = Slot(0);

    #[inline]
    pub fn new(at: usize) -> Slot {
        Slot(at + 1)
    }

    #[inline]
    pub fn get(self) -> Option<usize> {
        self.0.checked_sub(1)
    }

    /// Empties them all. For a few, two stores that may overlap cost less than a call of `memset`.
    #[inline]
    pub fn clear(slots: &mut [Slot]) {
        fn ends<const N: usize>(slots: &mut [Slot]) {
            let last = slots.len() - N;
            slots[..N].copy_from_slice(&[Slot::NONE; N]);
            slots[last..].copy_from_slice(&[Slot::NONE; N]);
        }
        match slots.len() {
            2..=4 => ends::<2>(slots),
            6..=12 => ends::<6>(slots),
            _ => slots.fill(Slot::NONE),
        }
    }
}

impl fmt::Debug for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// A place within a block: the winner's, or that of a thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place(u32);

impl Place {
    /// The thread started in this step.
    pub const NEW: Place = Place(u32::MAX);

    pub fn thread(index: usize) -> Place {
        Place(index as u32 + 1)
    }
}

/// The marks that a path has crossed in one closure, as a list that shares its tail with other paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Trail(u32);

impl Trail {
    pub const EMPTY: Trail = Trail(u32::MAX);
}

/// The slot of the match's end is written last, so it serves as the mark that means nothing.
const NO_MARK: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Link {
    source: Place,
    /// Two marks are written without a branch; few links have more.
    marks: [u32; 2],
    more: Trail,
}

/// The links of one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Block(pub u32);

/// A logged step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Logged {
    pub block: Block,
    pub at: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Links {
    links: Vec<Link>,
    trails: Vec<(u32, Trail)>,
    newest: Block,
}

impl Links {
    /// The place of the thread that accepted.
    pub const WINNER: Place = Place(0);

    pub fn clear(&mut self) {
        self.links.clear();
        self.trails.clear();
    }

    /// The bytes in use. As many again may be allocated.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.links[..]) + size_of_val(&self.trails[..])
    }

    pub fn heap_size(&self) -> usize {
        self.links.capacity() * size_of::<Link>()
            + self.trails.capacity() * size_of::<(u32, Trail)>()
    }

    pub fn newest(&self) -> Block {
        self.newest
    }

    /// Whether the newest step leaves each thread in its place and marks nothing. Such a step need
    /// not be logged.
    pub fn newest_is_trivial(&self) -> bool {
        let threads = &self.links[self.newest.0 as usize + 1..];
        threads
            .iter()
            .enumerate()
            .all(|(index, &link)| link == self.link(Place::thread(index), Trail::EMPTY))
    }

    pub(super) fn open_block(&mut self) {
        self.newest = Block(self.links.len() as u32);
        self.add_thread(Place::NEW, Trail::EMPTY);
    }

    pub(super) fn extend(&mut self, trail: Trail, slot: u32) -> Trail {
        self.trails.push((slot, trail));
        Trail(self.trails.len() as u32 - 1)
    }

    pub(super) fn add_thread(&mut self, source: Place, trail: Trail) {
        self.links.push(self.link(source, trail));
    }

    pub(super) fn set_winner(&mut self, source: Place, trail: Trail) {
        self.links[self.newest.0 as usize] = self.link(source, trail);
    }

    fn link(&self, source: Place, mut more: Trail) -> Link {
        let marks = [(); 2].map(|()| {
            let (slot, rest) = self
                .trails
                .get(more.0 as usize)
                .copied()
                .unwrap_or((NO_MARK, more));
            more = rest;
            slot
        });
        Link {
            source,
            marks,
            more,
        }
    }

    /// Follows the thread at `place` back through `steps`, and sets the slots that no later step has
    /// set. Returns where it was before them.
    pub fn trace(&self, steps: &[Logged], mut place: Place, slots: &mut [Slot]) -> Place {
        for step in steps.iter().rev() {
            let link = self.links[(step.block.0 + place.0) as usize];
            let here = Slot::new(step.at);
            let mut mark = |slot: u32| {
                let slot = &mut slots[slot as usize];
                *slot = here.max(*slot);
            };
            mark(link.marks[0]);
            mark(link.marks[1]);
            let mut more = link.more;
            while more != Trail::EMPTY {
                let slot;
                (slot, more) = self.trails[more.0 as usize];
                mark(slot);
            }
            place = link.source;
        }
        place
    }
}
