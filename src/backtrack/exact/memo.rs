//! What is known of each choice at each position: that it fails, or how it ends its scope.
//!
//! A failure takes a bit and a success four bytes, in pages that are made on demand. All of it
//! together stays within [`limit`]. Forgetting changes no answer, and is done so as to cost little:
//!
//! - Failures are kept in two generations, and those not used for a generation go. One holds several
//!   choices at every position of the haystack.
//! - Successes are noted only near where their scope was opened, and all go when their share is full.
//!   Both that distance and that share grow with the haystack, so the number of times that a long
//!   path is walked again does not.

use foldhash::HashMap;

use crate::backtrack::program::OpId;
use crate::nfa::Slot;

const FAILURES_PER_PAGE: usize = 512;
const SUCCESSES_PER_PAGE: usize = 64;

/// The limit is this much, and so much more for each byte of the haystack.
const BASE_LIMIT: usize = 32 << 20;
const LIMIT_PER_BYTE: usize = 16;

/// The most bytes of a memo for a haystack of this length.
pub(in crate::backtrack) fn limit(haystack: usize) -> usize {
    BASE_LIMIT.saturating_add(haystack.saturating_mul(LIMIT_PER_BYTE))
}

/// A choice, and all besides the position that decides what becomes of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub op: OpId,
    /// The low bits of where the enclosing look-behind must end, if that is near but not fixed.
    pub goal: u32,
    /// A bit for each test of a register or of the query that would pass.
    pub context: u64,
    /// The search's start, if a `\G` can see it from here.
    pub origin: usize,
}

/// A way to the end of a scope: a list of writes, and last the position there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Success(u32);

impl Success {
    const NONE: Success = Success(u32::MAX);
}

#[derive(Clone, Copy, Debug)]
struct Link {
    /// The cell that is written. The last link has none, and its value is the end.
    cell: u32,
    value: Slot,
    rest: Success,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    Nothing,
    Fails,
    Succeeds(Success),
}

type Pages<T> = HashMap<(Row, usize), T>;
type Failures = [u64; FAILURES_PER_PAGE / 64];
type Successes = [Success; SUCCESSES_PER_PAGE];

#[derive(Debug, Default)]
pub(super) struct Memo {
    failures: Pages<Failures>,
    older_failures: Pages<Failures>,
    successes: Pages<Box<Successes>>,
    links: Vec<Link>,
    /// Nothing is known from here on.
    horizon: usize,
    /// The bytes for each generation, and for the successes. The rest of the limit is for a table that
    /// grows, and so holds its old and its doubled room at once.
    share: usize,
}

impl Memo {
    pub fn new(limit: usize) -> Memo {
        Memo {
            share: limit / 5,
            ..Memo::default()
        }
    }

    /// How far from its scope's opening a success is noted, in a program with so many choices.
    pub fn reach(&self, choices: usize) -> usize {
        // With its place in the table, a success takes up to eight bytes.
        self.share / 2 / (8 * choices.max(1))
    }

    pub fn get(&mut self, row: Row, at: usize) -> Known {
        if at >= self.horizon {
            return Known::Nothing;
        }
        let key = (row, at / FAILURES_PER_PAGE);
        let failures = match self.failures.get(&key) {
            None if self.older_failures.contains_key(&key) => Some(&*self.failures_of(key)),
            failures => failures,
        };
        if failures.is_some_and(|bits| bits[at % FAILURES_PER_PAGE / 64] >> (at % 64) & 1 != 0) {
            return Known::Fails;
        }
        let page = self.successes.get(&(row, at / SUCCESSES_PER_PAGE));
        match page.map(|page| page[at % SUCCESSES_PER_PAGE]) {
            None | Some(Success::NONE) => Known::Nothing,
            Some(success) => Known::Succeeds(success),
        }
    }

    pub fn note(&mut self, row: Row, at: usize, known: Known) {
        self.horizon = self.horizon.max(at + 1);
        match known {
            Known::Nothing => {}
            Known::Fails => {
                let bits = self.failures_of((row, at / FAILURES_PER_PAGE));
                bits[at % FAILURES_PER_PAGE / 64] |= 1 << (at % 64);
            }
            Known::Succeeds(success) => {
                let page = self.successes.entry((row, at / SUCCESSES_PER_PAGE));
                let page = page.or_insert_with(|| Box::new([Success::NONE; SUCCESSES_PER_PAGE]));
                page[at % SUCCESSES_PER_PAGE] = success;
            }
        }
    }

    /// A page, which joins the younger generation.
    fn failures_of(&mut self, key: (Row, usize)) -> &mut Failures {
        let is_full = self.failures.len() == self.failures.capacity();
        if is_full && 2 * table_size(&self.failures) > self.share {
            self.older_failures = std::mem::take(&mut self.failures);
        }
        let older = || self.older_failures.get(&key).copied().unwrap_or_default();
        self.failures.entry(key).or_insert_with(older)
    }

    /// Makes room for the successes of one more scope. It ends all [`Success`]es.
    pub fn make_room(&mut self) {
        if self.size_of_successes() > self.share / 2 || self.links.len() > 1 << 31 {
            (self.successes, self.links) = Default::default();
        }
    }

    /// The success that writes nothing, and ends at `end`.
    pub fn ending_at(&mut self, end: usize) -> Success {
        self.writing(u32::MAX, Slot::new(end), Success::NONE)
    }

    /// The success that is `rest` with one more write.
    pub fn writing(&mut self, cell: u32, value: Slot, rest: Success) -> Success {
        self.links.push(Link { cell, value, rest });
        Success(self.links.len() as u32 - 1)
    }

    /// The first write of a success and the rest of it, or its end if it has no write.
    pub fn first_of(&self, success: Success) -> Result<(u32, Slot, Success), usize> {
        let Link { cell, value, rest } = self.links[success.0 as usize];
        match rest {
            Success::NONE => Err(value.get().expect("a success has an end")),
            _ => Ok((cell, value, rest)),
        }
    }

    pub fn horizon(&self) -> usize {
        self.horizon
    }

    fn size_of_successes(&self) -> usize {
        table_size(&self.successes)
            + self.successes.len() * size_of::<Successes>()
            + self.links.capacity() * size_of::<Link>()
    }

    pub fn heap_size(&self) -> usize {
        table_size(&self.failures) + table_size(&self.older_failures) + self.size_of_successes()
    }
}

fn table_size<T>(table: &Pages<T>) -> usize {
    table.capacity() * (size_of::<((Row, usize), T)>() + 1) * 8 / 7
}
